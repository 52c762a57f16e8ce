//! Big-step rules from a file, and the tests of rules and of laws.

use serde_json::Value;

use crate::common::{Ran, json, save, share, whilst};

const SAMPLES: [&str; 4] = ["counted-loop", "exceptions", "break", "simultaneous"];

fn sample(name: &str) -> String {
    whilst(&["samples", &format!("{name}.toml")]).out
}

/// A rule-set file. Each rule is `NAME: premise & premise / conclusion`.
fn file(top: &str, rules: &[&str]) -> String {
    let rules = rules.iter().map(|rule| {
        let (name, claims) = rule.split_once(": ").unwrap();
        let (premises, conclusion) = claims.rsplit_once("/ ").unwrap();
        let premises = Vec::from_iter(
            premises.split('&').map(str::trim).filter(|premise| !premise.is_empty()),
        );
        format!(
            "[[big-step]]\nname = {name:?}\npremises = {premises:?}\nconclusion = {conclusion:?}\n"
        )
        .replace("\\'", "'")
    });
    format!("version = 1\n{top}\n{}", String::from_iter(rules))
}

fn under(rules: &str, arguments: &[&str]) -> Ran {
    let folder = tempfile::tempdir().unwrap();
    whilst(&[arguments, &["--semantics", &save(folder.path(), "mine.toml", rules)]].concat())
}

fn tested(rules: &str, key: Option<&str>) -> Value {
    let folder = tempfile::tempdir().unwrap();
    let (own, key) = (
        save(folder.path(), "mine.toml", rules),
        key.map(|key| save(folder.path(), "key.toml", key)),
    );
    let against = key.iter().flat_map(|key| ["--against", key]);
    json(&Vec::from_iter(["rules", &own, "--test"].into_iter().chain(against)))
}

fn twice(premises: &str, result: &str) -> String {
    file(r#"statements = ["twice S"]"#, &[&format!("TWICE: {premises} / <twice S, E> => {result}")])
}

#[test]
fn the_two_semantics_of_each_sample_agree_and_every_rule_is_used() {
    for name in SAMPLES {
        let result = tested(&sample(name), None);
        assert_eq!(
            (&result["verdict"], &result["unused"]),
            (&"same".into(), &Value::Null),
            "{name}"
        );
    }
}

#[test]
fn a_slip_in_any_big_step_rule_of_a_sample_is_found() {
    let slips = [
        ("E1⟩", "E⟩"),
        ("(E1)\"\n", "(E)\"\n"),
        ("⇓ E1\"\n", "⇓ E\"\n"),
        ("n > 0", "n > 1"),
        ("n - 1", "n - 2"),
        ("n - 1", "n"),
        ("↦ n2", "↦ n1"),
        ("true", "false"),
    ];
    for name in SAMPLES {
        let right = sample(name);
        let start = right.find("[[big-step]]").unwrap();
        let changed = slips.iter().flat_map(|(old, new)| {
            let right = &right;
            right
                .match_indices(old)
                .filter(|(at, _)| *at > start)
                .map(move |(at, _)| [&right[..at], new, &right[at + old.len()..]].concat())
        });
        let rules = Vec::from_iter(right.split("[[big-step]]"));
        let dropped = (1..rules.len())
            .filter(|_| rules.len() > 2)
            .map(|gone| [&rules[..gone], &rules[gone + 1..]].concat().join("[[big-step]]"));
        for wrong in share(changed.chain(dropped)) {
            let result = tested(&wrong, Some(&right));
            // A statement that has lost its only rule leaves nothing to compare.
            if result["untested"].is_array() && result["verdict"] == "unknown" {
                continue;
            }
            assert_eq!(result["verdict"], "different", "{wrong}");
            assert!(result["counterexample"]["program"].as_str().unwrap().len() < 70, "{result}");
        }
    }
}

#[test]
fn a_test_that_can_decide_too_little_is_unknown() {
    let right = twice("<S, E> => E1 & <S, E1> => E2", "E2");
    assert_eq!(tested(&right, None)["verdict"], "unknown");
    assert_eq!(tested("version = 1", Some(&right))["verdict"], "unknown");
    // No judgment comes back, so no search can tell that this count never reaches 0.
    let counted = sample("counted-loop");
    assert_eq!(tested(&counted.replace("m = n - 1", "m = n + 1"), None)["verdict"], "unknown");
}

#[test]
fn a_test_tries_the_runs_that_it_is_asked_for_and_too_few_decide_nothing() {
    for test in
        [&["rules", "break.toml", "--test"][..], &["equiv", "--letters", "-eS", "-eskip; S"]]
    {
        for (runs, verdict) in [(0, "unknown"), (50, "unknown"), (600, "same")] {
            let result = json(&[test, &["--runs", &runs.to_string()]].concat());
            assert!((runs..runs + 8).contains(&result["tried"].as_u64().unwrap()), "{result}");
            assert_eq!(result["verdict"], verdict, "{test:?}");
        }
    }
}

#[test]
fn several_results_are_listed_and_are_each_a_move() {
    let rules = file(
        r#"statements = ["maybe S"]"#,
        &["NO: / <maybe S, s> => s", "YES: <S, s> => s' / <maybe S, s> => s'"],
    );
    let derived = under(&rules, &["derive", "-e", "maybe x := 1; maybe y := 2"]);
    assert!(
        derived.err.contains("also give {y ↦ 2}, and {x ↦ 1}, and {x ↦ 1, y ↦ 2}"),
        "{derived:?}"
    );
    assert!(under(&rules, &["run", "-e", "maybe x := 1", "--schedule", "1"]).out.contains("x ↦ 1"));
    assert_eq!(tested(&rules, Some(&rules))["two_results"]["program"], "maybe x := 0");
}

#[test]
fn a_partial_tree_names_the_premise_at_which_each_rule_fails() {
    let rules =
        file(r#"statements = ["half a"]"#, &["EVEN: <a, E> => n & n % 2 = 0 / <half a, E> => E"]);
    let ran = under(&rules, &["derive", "-e", "skip; half 3"]);
    assert!(ran.status == 1 && ran.out.contains("✗ EVEN needs n % 2 = 0"), "{ran:?}");
}

#[test]
fn one_step_has_all_the_effects_of_its_tree() {
    let rules = twice("<S, E> => E1 & <S, E1> => E2", "E2");
    let program = "proc p(val u) is twice print u end; begin loc k := 1; twice (read a[k]; k := k + 1; call p(k)); r := k end";
    let ran = under(&rules, &["run", "-e", program, "--input", "7,8", "--format", "json"]);
    assert!(
        ran.out.contains(r#"{"a[1]":"7","a[2]":"8","r":"3"},"output":["2","2","3","3"]"#),
        "{ran:?}"
    );
    let passing_on = twice("<S; S, E> => r", "r");
    assert!(under(&passing_on, &["run", "-e", "twice abort"]).out.contains("aborted"));
    assert!(
        under(&rules, &["derive", "-e", "twice x := x + 1", "--step", "1"])
            .out
            .contains("B-ASSIGN")
    );
}

#[test]
fn a_derivation_that_never_ends_is_a_limit() {
    for premises in ["<twice S, E> => E2", "<S; twice S, E> => E2", "<twice (S; S), E> => E2"] {
        let rules = twice(premises, "E2");
        assert!(
            under(&rules, &["run", "-e", "twice x := x + 1", "--format=json"])
                .out
                .contains("\"limit\""),
            "{premises}"
        );
        assert_eq!(under(&rules, &["derive", "-e", "twice x := x + 1"]).status, 1);
    }
}

#[test]
fn a_result_that_is_no_heap_stops_a_run_and_points_to_derive() {
    let rules =
        file("statements = [\"fail\"]\nresults = [\"error\"]", &["FAIL: / <fail, E> => error"]);
    assert!(under(&rules, &["run", "-e", "fail"]).out.contains("`derive`"));
    assert!(under(&rules, &["derive", "-e", "x := 1; fail"]).out.contains("⇓ error"));
}

#[test]
fn rules_may_be_in_the_notation_of_their_rule_set() {
    let rules = file(
        "extends = \"sf\"\nstatements = [\"zero x\"]",
        &["ZERO: / st =[ zero x ]=> st[x |-> 0]"],
    );
    assert!(under(&rules, &["run", "-e", "x := 4; zero x"]).out.contains("x ↦ 0"));
}

#[test]
fn a_mistake_in_a_rule_gets_its_line_and_its_cause() {
    for (premises, result, line, cause) in [
        ("<S, E1> => E2", "E2", 5, "nothing binds `E1`"),
        ("<S2, E> => E2", "E2", 5, "nothing binds `S2`"),
        ("<S, E> => E1", "exc(E1)", 6, "not a result"),
        ("<S, F> => E1", "E1", 5, "`F` is not a heap"),
        ("<S, E> => E1 & n > 0", "E1", 5, "nothing binds `n`"),
        ("a > 0", "E", 5, "no value without a heap"),
        ("<thrice S, E> => E1", "E1", 5, "needs its form"),
        ("⟨S, E⟩ E1", "E", 5, "not a judgment"),
    ] {
        let ran = under(&twice(premises, result), &["run", "-e", "skip"]);
        assert!(
            ran.status == 2
                && ran.err.contains(cause)
                && ran.err.contains(&format!("mine.toml:{line}:")),
            "{ran:?}"
        );
    }
}

#[test]
fn a_file_with_big_step_rules_is_printed_so_that_it_reads_back() {
    let printed = whilst(&["rules", "exceptions.toml", "--format", "toml"]).out;
    assert_eq!(tested(&printed, Some(&sample("exceptions")))["verdict"], "same");
}

#[test]
fn laws_are_tested_with_their_letters_filled_in() {
    for (left, right, verdict) in [
        ("while false do S", "skip", "same"),
        ("if b then S1 else S2", "if not b then S2 else S1", "same"),
        ("repeat S until b", "S; while not b do S", "same"),
        ("x := a; x := a", "x := a", "different"),
        ("x1 := 1; x2 := 2", "x2 := 2; x1 := 1", "different"),
        ("k := 1; S", "S; k := 1", "different"),
        ("while b do S", "if b then S else skip", "different"),
    ] {
        assert_eq!(
            json(&["equiv", "--letters", "-e", left, "-e", right])["verdict"],
            verdict,
            "{left}"
        );
    }
    assert!(whilst(&["equiv", "-e", "skip; S", "-e", "skip"]).err.contains("--letters"));
}
