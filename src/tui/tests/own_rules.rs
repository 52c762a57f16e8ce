//! The statements and rules of a rule-set file, on the screen.

use proptest::prelude::*;
use proptest::sample::{Index, select};

use super::Driver;
use crate::load::samples::RULE_FILES;
use crate::testing::{for_all, mutated};

#[test]
fn a_rule_of_the_file_is_an_inference_with_its_premises() {
    let mut driver = Driver::new("counted-loop", 80, 24);
    driver
        .keys("3s")
        .shows("step 3: MORE")
        .shows("The count is positive")
        .shows("⟨k - 1, E⟩ ⇓ 2")
        .shows("loop 2 times");
    driver.keys(":rules MORE\r").shows("⟨a - 1, E⟩ ⇓ n");
}

#[test]
fn mutated_rules_never_panic() {
    let pieces = [
        "S",
        "S1",
        " S2 ",
        "a",
        " b ",
        "x",
        "x1",
        "n",
        ";",
        "; S",
        " par S",
        "(",
        ")",
        " end",
        "skip",
        "throw",
        "while b do ",
        "if b then ",
        " := ",
        "\"",
        "\n",
        "",
        "-",
        "/ 0",
        "{",
        "字",
        "\\u001b",
        "[[rule]]",
        "\ninside = \"S\"\n",
        "\nto = \"S; S\"\n",
        "\nif = \"false\"\n",
        " or ",
        "'",
        "é",
    ];
    let mutations =
        prop::collection::vec((any::<Index>(), 0..4usize, select(pieces.to_vec())), 1..3);
    let (folder, opened) = (tempfile::tempdir().unwrap(), std::cell::Cell::new(0));
    let bases = select(&["classic", "fine", "nielson", "sf"][..]);
    for_all(
        24,
        (select(RULE_FILES.to_vec()), bases, mutations),
        |((name, text), base, mutations)| {
            let path = folder.path().join("mutant.toml");
            let (head, rules) = text.split_at(text.find("statements").unwrap());
            std::fs::write(
                &path,
                format!("extends = '{base}'\n{head}{}", mutated(rules, mutations)),
            )
            .unwrap();
            let mut driver = Driver::new(name.trim_end_matches(".toml"), 80, 24);
            let screen = driver.keys(&format!(":semantics {}\r", path.display())).screen();
            opened.set(opened.get() + u32::from(screen.contains("Restarted")));
            for keys in ["\x1b", "2s", "s", "3s", "d", "\x1b9s", "R", "\x1b50s"] {
                assert!(!driver.keys(keys).screen().contains('\x1b'));
            }
        },
    );
    assert!(opened.get() > 1, "{opened:?}");
}
