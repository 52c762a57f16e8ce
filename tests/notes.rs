//! The worked examples of the lecture notes, step for step.

use serde_json::Value;

use crate::common::{heap, is_full_run, json, json_lines, whilst};

/// Compares the program and heap at each of the given steps.
fn check_trace(arguments: &[&str], expected: &[(usize, &str, &str)]) {
    let lines = json_lines(&[&["trace"], arguments].concat());
    for &(step, program, store) in expected {
        assert_eq!(
            (lines[step]["program"].as_str().unwrap(), heap(&lines[step]["store"]).as_str()),
            (program, store),
            "step {step}"
        );
    }
}

/// The tree as an outline, without the premises that evaluate expressions if `depth` runs out.
fn outline(node: &Value, depth: usize, lines: &mut Vec<String>) {
    lines.push(format!(
        "{} {}",
        node["rule"].as_str().unwrap(),
        node["conclusion"].as_str().unwrap()
    ));
    node["premises"]
        .as_array()
        .unwrap()
        .iter()
        .filter(|_| depth > 0)
        .for_each(|premise| outline(premise, depth - 1, lines));
}

fn check_tree(arguments: &[&str], depth: usize, expected: &[&str]) {
    let mut lines = Vec::new();
    outline(&json(&[&["derive"], arguments].concat()), depth, &mut lines);
    assert_eq!(lines, expected);
}

fn verdict(left: &str, right: &str) -> Value {
    json(&["equiv", "-e", left, "-e", right])["verdict"].clone()
}

#[test]
fn hennessy_c1_in_small_steps() {
    let (body, guard) = ("L2 := L2 + 1; L3 := L3 + 1", "not (L1 = L2)");
    let w = format!("while {guard} do ({body})");
    check_trace(
        &["-e", &format!("(L2 := 1; L3 := 0); {w}"), "--set", "L1=3,L2=7,L3=7"],
        &[
            (1, &format!("(skip; L3 := 0); {w}"), "{L1 ↦ 3, L2 ↦ 1, L3 ↦ 7}"),
            (2, &format!("L3 := 0; {w}"), "{L1 ↦ 3, L2 ↦ 1, L3 ↦ 7}"),
            (4, &w, "{L1 ↦ 3, L2 ↦ 1, L3 ↦ 0}"),
            (5, &format!("({body}); {w}"), "{L1 ↦ 3, L2 ↦ 1, L3 ↦ 0}"),
            (9, &w, "{L1 ↦ 3, L2 ↦ 2, L3 ↦ 1}"),
            (14, &w, "{L1 ↦ 3, L2 ↦ 3, L3 ↦ 2}"),
            (15, "skip", "{L1 ↦ 3, L2 ↦ 3, L3 ↦ 2}"),
        ],
    );
}

#[test]
fn hennessy_derivations() {
    check_tree(
        &["--sample", "two-assignments", "--step", "1"],
        1,
        &[
            "S-SEQ.LEFT ⟨L2 := 1; L3 := 0, {L2 ↦ 7, L3 ↦ 7}⟩ → ⟨skip; L3 := 0, {L2 ↦ 1, L3 ↦ 7}⟩",
            "S-ASS ⟨L2 := 1, {L2 ↦ 7, L3 ↦ 7}⟩ → ⟨skip, {L2 ↦ 1, L3 ↦ 7}⟩",
        ],
    );
    check_tree(
        &["-e", "begin loc L := 2; K := L end", "--set", "L=1"],
        1,
        &[
            "B-BLOCK ⟨begin loc L := 2; K := L end, {L ↦ 1}⟩ ⇓ {K ↦ 2, L ↦ 1}",
            "B-NUM ⟨2, {L ↦ 1}⟩ ⇓ 2",
            "B-ASSIGN ⟨K := L, {L ↦ 2}⟩ ⇓ {K ↦ 2, L ↦ 2}",
        ],
    );
    check_tree(
        &["-e", "(2 + 3) - (2 - 6)", "--numbers", "nat"],
        1,
        &[
            "B-PROP.R ⟨2 + 3 - (2 - 6), {}⟩ ⇓ abort",
            "B-ADD ⟨2 + 3, {}⟩ ⇓ 5",
            "B-MINUS.ABORT ⟨2 - 6, {}⟩ ⇓ abort",
        ],
    );
    check_tree(
        &["-e", "while true do abort"],
        3,
        &[
            "B-WHILE.UN ⟨while true do abort, {}⟩ ⇓ ⟨abort, {}⟩",
            "B-IF.T ⟨if true then (abort; while true do abort) else skip, {}⟩ ⇓ ⟨abort, {}⟩",
            "B-TRUE ⟨true, {}⟩ ⇓ true",
            "B-SEQ.A ⟨abort; while true do abort, {}⟩ ⇓ ⟨abort, {}⟩",
            "B-ABORT ⟨abort, {}⟩ ⇓ ⟨abort, {}⟩",
        ],
    );
}

#[test]
fn imp_factorial_and_sum() {
    let (body, w) = ("y := y * x; x := x - 1", "while x do (y := y * x; x := x - 1)");
    check_trace(
        &["--sample", "imp-factorial"],
        &[
            (1, &format!("skip; y := 1; {w}"), "{x ↦ 3}"),
            (2, &format!("y := 1; {w}"), "{x ↦ 3}"),
            (4, w, "{x ↦ 3, y ↦ 1}"),
            (5, &format!("if x then (({body}); {w}) else skip"), "{x ↦ 3, y ↦ 1}"),
            (8, &format!("x := x - 1; {w}"), "{x ↦ 3, y ↦ 3}"),
            (10, w, "{x ↦ 2, y ↦ 3}"),
            (24, "skip", "{x ↦ 0, y ↦ 6}"),
        ],
    );
    assert!(
        whilst(&["trace", "--sample", "imp-factorial"])
            .out
            .contains(&format!("→ {{x ↦ 3, y ↦ 1}} ; {body}; {w}\n"))
    );
    check_tree(
        &["-e", "(3 + y) + 5", "--semantics", "imp", "--set", "y=4"],
        2,
        &[
            "ADD {y ↦ 4} ; 3 + y + 5 ⇓ 12",
            "ADD {y ↦ 4} ; 3 + y ⇓ 7",
            "CONST {y ↦ 4} ; 3 ⇓ 3",
            "VAR {y ↦ 4} ; y ⇓ 4",
            "CONST {y ↦ 4} ; 5 ⇓ 5",
        ],
    );
    assert_eq!(json(&["run", "--sample", "imp-sum"])["answer"], "12");
}

#[test]
fn aldrich_condition_and_factorial() {
    check_tree(
        &[
            "-e",
            "(false and true) or (x < ((3 * y) + 1))",
            "--semantics",
            "fine",
            "--set",
            "x=5,y=2",
        ],
        1,
        &[
            "eval-op {x ↦ 5, y ↦ 2} ⊢ false and true or x < 3 * y + 1 ⇓ true",
            "eval-op {x ↦ 5, y ↦ 2} ⊢ false and true ⇓ false",
            "eval-op {x ↦ 5, y ↦ 2} ⊢ x < 3 * y + 1 ⇓ true",
        ],
    );
    let w = "while x > 1 do (y := y * x; x := x - 1)";
    check_tree(
        &["--sample", "fine-factorial"],
        1,
        &[
            &format!("reduce-whiletrue {{x ↦ 3, y ↦ 1}} ⊢ {w} ⇓ {{x ↦ 1, y ↦ 6}}"),
            "eval-op {x ↦ 3, y ↦ 1} ⊢ x > 1 ⇓ true",
            &format!(
                "reduce-sequence {{x ↦ 3, y ↦ 1}} ⊢ (y := y * x; x := x - 1); {w} ⇓ {{x ↦ 1, y ↦ 6}}"
            ),
        ],
    );
}

#[test]
fn le_goues_small_steps_and_three_address_code() {
    check_tree(
        &[
            "-e",
            "if x < 1 then skip else skip",
            "--semantics",
            "fine",
            "--set",
            "x=0",
            "--step",
            "1",
        ],
        2,
        &[
            "small-if-congruence ⟨if x < 1 then skip else skip, {x ↦ 0}⟩ → ⟨if 0 < 1 then skip else skip, {x ↦ 0}⟩",
            "small-op-left ⟨x < 1, {x ↦ 0}⟩ →b 0 < 1",
            "small-var ⟨x, {x ↦ 0}⟩ →a 0",
        ],
    );
    assert!(
        whilst(&["lower", "--sample", "multiply-add"])
            .out
            .ends_with("// w := x * y + z\n1: t1 := x * y\n2: w := t1 + z\n3: halt\n")
    );
    check_tree(&["-e", "1: x := 5", "--step", "1"], 0, &["step-const P ⊢ ⟨{}, 1⟩ ⇝ ⟨{x ↦ 5}, 2⟩"]);
}

#[test]
fn martins_equivalences() {
    assert_eq!(
        [
            verdict("skip", "?true"),
            verdict("abort", "?false"),
            verdict("while false (x ← 1)", "x ← x")
        ],
        ["same"; 3]
    );
    let swaps = ["equiv", "--sample", "swap", "--sample", "swap-temp"];
    assert_eq!(heap(&json(&swaps)["counterexample"]["initial"]), "{x ↦ 1, y ↦ 0, z ↦ 0}");
    assert_eq!(json(&[&swaps[..], &["--observe", "x,y"]].concat())["verdict"], "same");
}

#[test]
fn a_quantifier_that_arithmetic_bounds_is_decided() {
    // No triple starts with 1 or 2, and it takes millions of instances to get past them.
    let above = if is_full_run() { 0 } else { 2 };
    let triple = format!("∃a. ∃b. ∃c. a > {above} ∧ b > 0 ∧ a*a + b*b = c*c");
    let cases = [
        (triple.as_str(), "1"),
        ("∃b. 2 * b = 9999", "0"),
        ("∃b. 2 * b = 10000", "1"),
        ("∃a. ∃b. a > 1 ∧ b > 1 ∧ a * b = 9973", "0"),
        ("∃r. r * r = 15241383936", "1"),
        ("∀r. r * r != 50", "1"),
        ("∃n. n > 5000 ∧ n % 7 = 0", "1"),
    ];
    for (formula, truth) in cases {
        assert_eq!(
            json(&["run", "-e", &format!("t := {formula}")])["store"]["t"],
            truth,
            "{formula}"
        );
    }
}

#[test]
fn definitions_are_applied_within_a_step_and_in_the_debugger() {
    let text = "odd(n) ≜ if n = 0 then false else not odd(n - 1)\ndefine big = x > 9\nx := 7; if odd(x) and not big then y := 1";
    let result = json(&["run", "-e", text]);
    assert_eq!((&result["steps"], &result["store"]["y"]), (&4.into(), &"1".into()));
    let lines = json_lines(&[
        "debug",
        "--batch",
        "-e",
        text,
        "-x",
        "watch odd(x) or big",
        "-x",
        "c",
        "-x",
        "p odd(x + 1)",
    ]);
    assert_eq!((&lines[1]["step"], &lines[2]["value"]), (&1.into(), &"false".into()));
    for endless in ["define f(n) = f(n + 1)\nx := f(0)", "f(n) ≜ ∃i. i = n ∧ f(i + 1)\nx := f(0)"]
    {
        let result = json(&["run", "-e", endless]);
        assert!(
            result["outcome"] == "limit" && result["reason"].as_str().unwrap().contains("recurses")
        );
    }
}
