//! Rule sets as files, and the textbooks that are built in.

use crate::common::{json_lines, piped, save, whilst};

fn built_in() -> Vec<String> {
    whilst(&["rules"]).out.lines().map(|line| line.split(' ').next().unwrap().to_owned()).collect()
}

#[test]
fn each_book_shows_a_step_in_its_own_notation() {
    let cases = [
        ("nielson", "⟨x := 1, [x ↦ 0]⟩ ⇒ [x ↦ 1]", "[assₛₒₛ]"),
        ("eth", "⟨x := 1, [x ↦ 0]⟩ →₁ [x ↦ 1]", "(Ass)"),
        ("concrete", "(x := 1, <x := 0>) → (skip, <x := 1>)", "Assign"),
        ("sf", "x := 1 / (x !-> 0) --> skip / (x !-> 1)", "CS_Asgn"),
        ("cornell", "⟨{x ↦ 0}, x := 1⟩ → ⟨{x ↦ 1}, skip⟩", "S-ASS"),
    ];
    for (name, judgment, label) in cases {
        let tree =
            whilst(&["derive", "-e", "x := 1", "--set", "x=0", "--step", "1", "--semantics", name])
                .out;
        assert!(tree.contains(judgment) && tree.contains(label), "{tree}");
    }
    let last = &json_lines(&["trace", "-e", "x := 1", "--semantics", "nielson"])[1];
    assert!(last["program"].is_null() && last.get("program").is_some());
}

#[test]
fn software_foundations_names_steps_by_operator() {
    let lines =
        json_lines(&["trace", "-e", "if x + 1 <= 0 and true then skip", "--semantics", "sf"]);
    let steps: Vec<_> = lines[1..5]
        .iter()
        .map(|line| format!("{} {}", line["context"], line["rule"]).replace('"', ""))
        .collect();
    let expected = [
        "[CS_IfStep,BS_AndStep,BS_LtEq1,AS_Plus1] AS_Id",
        "[CS_IfStep,BS_AndStep,BS_LtEq1] AS_Plus",
        "[CS_IfStep,BS_AndStep] BS_LtEq",
        "[CS_IfStep] BS_AndFalse",
    ];
    assert_eq!(steps, expected);
}

#[test]
fn the_file_to_start_from_is_the_same_rule_set_and_its_traces_are_correct() {
    let folder = tempfile::tempdir().unwrap();
    assert_eq!(built_in().len(), 10);
    for name in built_in() {
        let file =
            save(folder.path(), "mine.toml", whilst(&["rules", &name, "--format", "toml"]).out);
        let book =
            |source: &str| whilst(&["rules", source]).out.split_once('\n').unwrap().1.to_owned();
        assert_eq!(book(&file), book(&name));
        let trace = whilst(&["trace", "--sample", "c1", "--semantics", &file]).out;
        let graded =
            piped(&["grade", "--sample", "c1", "--semantics", &name, "-"], trace.as_bytes());
        assert_eq!(graded.status, 0, "{name}: {graded:?}");
    }
}

#[test]
fn a_stored_version_1_file_with_every_key_is_read() {
    let path = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/stored/rule-set-1.toml");
    let trace = whilst(&["trace", "-e", "x := 1; skip", "--semantics", path]).out;
    assert!(trace.contains("Zuw") && trace.contains("⇝ [x ↦ 1]"), "{trace}");
}

#[test]
fn a_path_in_a_program_is_relative_to_the_program() {
    let folder = tempfile::tempdir().unwrap();
    save(folder.path(), "mine.toml", "version = 1\nnames.assign = 'Zuw'");
    let program = save(folder.path(), "p.while", "// whilst: --semantics mine.toml\nx := 1");
    assert_eq!(json_lines(&["trace", &program])[1]["rule"], "Zuw");
}

#[test]
fn a_bad_file_gets_its_line_the_cause_and_a_suggestion() {
    let folder = tempfile::tempdir().unwrap();
    let cases = [
        ("[names]", 1, "`version = 1`"),
        ("version = 2", 1, "a later release"),
        ("version = 1\nextends = 'nielsen'", 2, "did you mean `nielson`"),
        ("version = 1\n[behavior]", 2, "did you mean `behaviour`"),
        ("version = 1\n[behaviour]\nwhile = 'unfolds'", 3, "did you mean `unfold`"),
        ("version = 1\n[behaviour]\nfinal = true", 3, "double quotes"),
        ("version = 1\nfinal = 'state'", 2, "under `[behaviour]`"),
        ("version = 1\n[names]\nextends = 'sf'", 3, "to the top"),
        ("version = 1\n[names]\nS-ASS = 'Zuw'", 3, "did you mean `assign`"),
        (
            "version = 1\n[names]\nassign = 'a-name-that-is-far-too-long-to-be-shown'",
            3,
            "1 to 32 characters",
        ),
        ("version = 1\n[names]\nassign = Zuw", 3, "is TOML"),
        ("version = 1\n[notation]\nconfiguration = '<{program}>'", 3, "`{heap}`"),
    ];
    for (text, line, words) in cases {
        let ran =
            whilst(&["run", "-e", "skip", "--semantics", &save(folder.path(), "bad.toml", text)]);
        assert!(
            ran.status == 2
                && ran.err.contains(&format!("bad.toml:{line}:"))
                && ran.err.contains(words),
            "{text}\n{}",
            ran.err
        );
    }
}

#[test]
fn a_name_stays_text_in_dot_and_on_the_terminal() {
    let folder = tempfile::tempdir().unwrap();
    let file = save(folder.path(), "odd.toml", "version = 1\nnames.assign = \"a\\\"];\\u001b[2J\"");
    let dot = whilst(&["explore", "-e", "x := 1", "--format", "dot", "--semantics", &file]).out;
    assert!(dot.contains(r#"[label=" a\"];␛[2J"];"#), "{dot}");
}

#[test]
fn a_form_may_have_an_operator_after_an_expression() {
    let folder = tempfile::tempdir().unwrap();
    let rule = |side| {
        format!(
            "[[rule]]\nname = 'G{side}'\nfrom = 'if b1 -> S1 [] b2 -> S2 fi'\nif = 'b{side}'\nto = 'S{side}'\n"
        )
    };
    let rules =
        format!("version = 1\nstatements = ['if b1 -> S1 [] b2 -> S2 fi']\n{}{}", rule(1), rule(2));
    let file = save(folder.path(), "guarded.toml", &rules);
    let trace = |program: &str| json_lines(&["trace", "-e", program, "--semantics", &file]);
    let steps = trace("if (x = 0 -> x > 0) -> m := 1 [] x - 1 <= 0 -> m := 2; n := 3 fi");
    assert_eq!((&steps[1]["rule"], &steps[1]["program"]), (&"G2".into(), &"m := 2; n := 3".into()));
    assert_eq!(trace(steps[0]["program"].as_str().unwrap()), steps);
}
