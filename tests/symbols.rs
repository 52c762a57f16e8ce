//! Heaps with symbols, through the real binary. The answers here are model-written.

use serde_json::{Value, json};

use crate::common::{has_tool, json, json_lines, piped, share, whilst};

const FACTORIAL: &str = "while x > 1 do (y := y * x; x := x - 1)";

fn marked(question: &[&str], answer: &str) -> Value {
    let ran = piped(&[&["grade", "--format=json"], question, &["-"]].concat(), answer.as_bytes());
    serde_json::from_str::<Value>(&ran.out).unwrap()["verdict"].clone()
}

fn debugged(program: &str, commands: &[&str]) -> Vec<Value> {
    let commands = Vec::from_iter(commands.iter().flat_map(|command| ["-x", command]));
    json_lines(&[&["debug", "--batch", "-e", program], &commands[..]].concat())
}

#[test]
fn a_value_is_written_as_in_a_book() {
    for (expression, value) in [
        ("y * x * (x - 1)", "m * n^2 - m * n"),
        ("0 - x", "-n"),
        ("(2 * x + 4) / 2", "n + 2"),
        ("x / 2 + x / 2", "2 * (n / 2)"),
        ("x - x", "0"),
    ] {
        let result = json(&["run", "-e", &format!("z := {expression}"), "--set", "x=n,y=m"]);
        assert_eq!(result["store"]["z"], value);
    }
}

#[test]
fn what_cannot_be_followed_says_why() {
    for (program, outcome, reason) in [
        ("while true do x := x * x + y", "limit", "more than 1,000 terms"),
        ("v[x] := 1", "limit", "has a symbol in it"),
        ("if x > y then skip else skip", "undecided", "whether m < n"),
        ("z := 1 / y", "undecided", "m != 0"),
    ] {
        let result = json(&["run", "-e", program, "--set", "x=n,y=m"]);
        assert_eq!(result["outcome"], outcome, "{program}");
        assert!(result["reason"].as_str().unwrap().contains(reason), "{result}");
    }
    for (arguments, cause) in [
        (&["run", "-e", "skip", "--set", "x=a", "--assume", "a > 1, a < 0"][..], "no initial heap"),
        (&["run", "-e", "skip", "--set", "x=a>1"], "is a condition"),
        (&["run", "--sample", "three-address", "--set", "x=a"], "WHILE3ADDR"),
        (&["prove", "-e", "skip", "--set", "x=a"], "symbol"),
        (
            &["derive", "-e", "x := 1", "--set", "x=n", "--claim", "x = 1", "--induction", "n"],
            "one `while`",
        ),
    ] {
        let ran = whilst(arguments);
        assert!(ran.status == 2 && ran.err.contains(cause), "{ran:?}");
    }
}

#[test]
fn a_loop_that_does_not_end_is_never_proved() {
    for (program, assumed) in [
        ("while x > 0 do skip", "n >= 0"),
        ("while x != 0 do x := x - 1", "true"),
        ("while x > 0 do x := x + 1", "n >= 0"),
    ] {
        for measure in share(["n", "0 - n"]) {
            let lemma =
                ["--set=x=n", "--assume", assumed, "--claim", "x = 0", "--induction", measure];
            assert_ne!(
                json(&[&["derive", "-e", program], &lemma[..]].concat())["verdict"],
                "proved"
            );
        }
    }
}

#[test]
fn a_long_run_refutes_a_lemma_only_with_enough_effort() {
    let program = "while x < 100000 do x := x + 1";
    let lemma = ["--set=x=n", "--assume=n = 0", "--claim=x = 0", "--induction=n"];
    for (effort, verdict) in [("--effort=0.001", "unknown"), ("--effort=1", "refuted")] {
        let result = json(&[&["derive", "-e", program, effort], &lemma[..]].concat());
        assert_eq!(result["verdict"], verdict, "{effort}");
    }
}

#[test]
fn the_usual_lemmas_are_proved() {
    let lemmas = [
        ("while x > 0 do (y := y + x; x := x - 1)", "n >= 0", "y = m + n(n + 1) / 2"),
        ("while x > 0 do (y := y + x * x; x := x - 1)", "n >= 0", "y = m + n(n + 1)(2n + 1) / 6"),
        ("while x > 0 do (y := 2 * y; x := x - 1)", "n >= 0", "y = m * 2^n, x = 0"),
        ("while x >= d do (x := x - d; y := y + 1)", "n >= 0, d > 0", "y = m + n / d, x = n % d"),
        ("while x != 0 do (t := x; x := y % x; y := t)", "n >= 0, m >= 0", "y = gcd(m, n)"),
    ];
    for (program, assumed, claim) in lemmas.into_iter().filter(|_| has_tool("z3")) {
        let lemma = [
            "--set=x=n,y=m",
            "--assume",
            assumed,
            "--claim",
            claim,
            "--induction=n",
            "--timeout=280",
            "--effort=1",
        ];
        let result = json(&[&["derive", "-e", program], &lemma[..]].concat());
        assert_eq!(result["verdict"], "proved", "{}", result["reason"]);
    }
}

#[test]
fn an_annotation_that_can_be_false_opens_as_an_ordinary_run() {
    let program = "if x > 0 then y := x else y := 0 - x\n{y > 0}";
    let lines = debugged(program, &["symbol", "choose 1", "end", "example", "end", "example"]);
    assert_eq!(lines[2]["store"], json!({"x": "a", "y": "-a"}));
    assert_eq!(lines[4]["store"], json!({"x": "0", "y": "0"}));
    assert_eq!(lines[4]["failed"][0]["line"], 2);
    assert_eq!(lines[5]["store"], lines[2]["store"]);
}

#[test]
fn set_reads_variables_and_symbol_reads_symbols() {
    let commands = [
        "symbol x = n + 1",
        "assume n >= 1",
        "step",
        "set y = x * x",
        "symbol x = k",
        "print y - x",
    ];
    let lines = debugged(FACTORIAL, &commands);
    assert_eq!(lines[3]["store"], json!({"x": "n + 1", "y": "n^2 + 2 * n + 1"}));
    assert_eq!(lines[5]["value"], "n^2 - k + 2 * n + 1");
}

#[test]
fn a_trace_is_compared_by_normal_form_and_in_doubt_is_not_wrong() {
    let question = ["-e", "y := 2 * x", "--set", "x=a", "--assume", "a >= 3"];
    for (heap, verdict) in [
        ("{x ↦ a, y ↦ a + a}", "correct"),
        ("[x -> a, y -> 2a]", "correct"),
        ("{x = a, y = a * 2}", "correct"),
        ("s[y ↦ 2·a]", "correct"),
        ("s[a + a/y]", "correct"),
        ("{x ↦ a, y ↦ a * a}", "wrong"),
        ("{x ↦ a, y ↦ 2}", "wrong"),
        ("{x ↦ a, y ↦ 2 * abs(a)}", "unreadable"),
        ("{x ↦ a, y ↦ 2 * x}", "unreadable"),
    ] {
        let answer = format!("s = {{x ↦ a}}\n⟨y := 2 * x, s⟩ → ⟨skip, {heap}⟩");
        assert_eq!(marked(&question, &answer), verdict, "{heap}");
        let answer = format!("⟨y := 2 * x, s⟩ ⇓ {heap}\nwhere s = {{x ↦ a}}");
        assert_eq!(marked(&[&question[..], &["--tree"]].concat(), &answer), verdict, "{heap}");
    }
}

#[test]
fn a_tree_may_take_only_the_side_of_a_guard_that_is_assumed() {
    let answer = "⟨if x > 0 then skip else abort, {x ↦ a}⟩ ⇓ {x ↦ a}\n  ⟨x > 0, {x ↦ a}⟩ ⇓ true\n  ⟨skip, {x ↦ a}⟩ ⇓ {x ↦ a}";
    for (assumed, verdict) in [("a > 1", "correct"), ("a < 0", "wrong"), ("a != 5", "unreadable")] {
        let question =
            ["--tree", "-e", "if x > 0 then skip else abort", "--set=x=a", "--assume", assumed];
        assert_eq!(marked(&question, answer), verdict, "{assumed}");
    }
}

#[test]
fn what_is_printed_in_each_rule_set_and_form_is_correct() {
    let program = "y := x * x - y; if x > 0 and y < x then z := y / 2 else skip";
    for rules in share(["classic", "imp", "fine", "nielson", "eth", "concrete", "cornell", "cmu"]) {
        let question =
            ["-e", program, "--set=x=n,y=m", "--assume=n > 0, n^2 - m < n", "--semantics", rules];
        for form in ["--ascii", "--format=latex"] {
            for (command, flags) in [("trace", &[][..]), ("derive", &["--tree"])] {
                let answer = whilst(&[&[command, form], &question[..]].concat()).out;
                assert_eq!(marked(&[&question, flags].concat(), &answer), "correct", "{answer}");
            }
        }
    }
}

#[test]
fn a_tree_with_symbols_is_built_along_the_chosen_path() {
    let program = "if x > 0 then x := x + x else skip";
    let early = whilst(&["debug", "--batch", "-e", program, "--set=x=a", "-x", "build"]);
    assert!(early.err.contains("first choose a side"), "{early:?}");
    let answers = [
        "rule B-IF.T",
        "result true",
        "rule B-ASSIGN",
        "result a + a",
        "result x = 2a",
        "result x = a",
    ];
    let commands = answers.map(|answer| format!("-xbuild {answer}"));
    let start = ["debug", "--batch", "-e", program, "--set=x=a", "-x", "choose 0"];
    let out = whilst(&[&start[..], &commands.each_ref().map(String::as_str)].concat()).out;
    assert_eq!(out.matches("Right").count(), 3, "{out}");
    assert!(out.trim_end().ends_with("B-IF.T gives {x ↦ 2 * a} here"), "{out}");
}

#[test]
fn a_side_that_no_values_take_is_left_out_only_by_a_solver() {
    let program = "if x * x < 0 then y := 1 else y := 2";
    let rows = |solver: &str| {
        let found = json(&["explore", "-e", program, "--set=x=a", "--solver", solver]);
        found["outcomes"].as_array().unwrap().len()
    };
    assert_eq!(rows("no-such-solver"), 2);
    assert!(!has_tool("z3") || rows("z3") == 1);
}
