//! The LaTeX compiles. Without pdflatex these tests are left out, except under `.ci/run`.

use std::process::Command;

use crate::common::{has_tool, save, share, whilst};

#[track_caller]
fn assert_compiles(arguments: &[&str]) {
    let (folder, ran) =
        (tempfile::tempdir().unwrap(), whilst(&[arguments, &["--standalone"]].concat()));
    assert!(ran.out.contains(r"\end{document}"), "{ran:?}");
    if has_tool("pdflatex") {
        let file = save(folder.path(), "test.tex", ran.out);
        let mut command = Command::new("pdflatex");
        let log = command.args(["-halt-on-error", &file]).current_dir(&folder).output().unwrap();
        assert!(log.status.success(), "{arguments:?}: {}", String::from_utf8_lossy(&log.stdout));
    }
}

#[test]
fn traces_and_derivations_compile() {
    let awkward = "ΔΣΓΑąėșǖ := 1; print \"`a\\\"\\n\"; v := [1, 2, 3, 4, 5, 6]; a_b := 7 % 4; x' := a_b; größe := 1; λ字 := 1; print x'; assert ∀i. i < 0 ∨ x' / 0 = 1";
    assert_compiles(&["trace", "-e", awkward]);
    assert_compiles(&["derive", "-e", awkward]);
    assert_compiles(&["trace", "--sample", "three-address"]);
    assert_compiles(&["derive", "--sample", "fine-factorial"]);
    assert_compiles(&["derive", "--sample", "two-locks", "--step", "1"]);
}

#[test]
fn paths_and_proofs_by_induction_compile() {
    assert_compiles(&["explore", "--sample", "loop-meaning"]);
    assert_compiles(&["explore", "-e", "print \"}$\"; y_1 := 1 / x % 2", "--set", "x=größe_1"]);
    assert_compiles(&["derive", "--sample", "loop-meaning", "--claim=y = m * n!", "--induction=n"]);
}

#[test]
fn outlines_compile() {
    assert_compiles(&["prove", "--sample", "factorial-lemma"]);
    assert_compiles(&[
        "prove",
        "-e",
        "{a_b % 2 = 0} print \"}\\\\input $#\"; größe := a_b {größe = 1}",
    ]);
}

#[test]
fn each_rule_book_compiles_and_so_do_its_traces_and_derivations() {
    for line in share(whilst(&["rules"]).out.lines()) {
        let name = line.split(' ').next().unwrap();
        assert_compiles(&["rules", name]);
        assert_compiles(&["trace", "--sample", "block", "--semantics", name]);
        assert_compiles(&["derive", "--sample", "c1", "--semantics", name]);
    }
}

#[test]
fn names_and_signs_from_a_file_stay_text() {
    let folder = tempfile::tempdir().unwrap();
    let text = "version = 1\ntitle = '$%}'\n[names]\nassign = '\\input{x} & _#^~'\n[notation]\nstep = '\\end{document}%'";
    let file = save(folder.path(), "odd.toml", text);
    assert_compiles(&["rules", &file]);
    assert_compiles(&["trace", "-e", "x := 1", "--semantics", &file]);
    assert!(!whilst(&["rules", &file, "--standalone"]).out.contains(r"\input"));
}

#[test]
fn greek_capitals_and_accented_letters_are_set_as_they_are() {
    let latex = whilst(&["trace", "-e", "ΔΣΓąė := 1", "--format", "latex"]).out;
    assert!(
        latex.contains(r"$\Delta$$\Sigma$$\Gamma$")
            && latex.contains(r"\.{e}")
            && !latex.contains("U+"),
        "{latex}"
    );
}
