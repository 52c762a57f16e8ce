//! The commands, their formats and their exit status.

use std::io::Read;
use std::process::{Command, Stdio};

use crate::common::{BINARY, factor, heap, json, json_lines, piped, save, whilst};

/// Compares the outcome of each program, and words of its reason.
fn check_endings(cases: &[(&str, &str, &str)]) {
    for &(program, outcome, words) in cases {
        let result = json(&["run", "-e", program]);
        assert_eq!(result["outcome"], outcome, "{program}");
        assert!(
            result["reason"].as_str().unwrap_or_default().contains(words),
            "{program}: {result}"
        );
    }
}

#[test]
fn the_json_of_a_trace_is_exactly_as_promised() {
    let expected = r#"{"step":0,"rule":null,"context":[],"program":"x := 1; print x","store":{}}
{"step":1,"rule":"S-ASS","context":["S-SEQ.LEFT"],"program":"skip; print x","store":{"x":"1"}}
{"step":2,"rule":"S-SEQ.SKIP","context":[],"program":"print x","store":{"x":"1"}}
{"step":3,"rule":"S-PRINT","context":[],"program":"skip","store":{"x":"1"}}
{"outcome":"terminated","steps":3,"store":{"x":"1"},"output":["1"]}
"#;
    assert_eq!(whilst(&["trace", "-e", "x := 1; print x", "--format", "json"]).out, expected);
}

#[test]
fn a_diverging_run_stops_where_its_cycle_closes_with_the_output_so_far() {
    let program = "while i < 400 do (print i; i := i + 1); while true do print 7";
    let result = json(&["run", "-e", program]);
    assert_eq!(
        (&result["steps"], result["cycle"].to_string()),
        (&2005.into(), r#"{"length":3,"start":2002}"#.to_owned())
    );
    assert_eq!(result["output"].as_array().unwrap().len(), 401);
    assert_eq!(json(&["trace", "-e", program]), result);
    let text = whilst(&["run", "-e", program]).out;
    assert!(
        text.starts_with("0\n1\n")
            && text.contains("399\n7\ndiverges: step 2005 repeats step 2002"),
        "{text}"
    );
}

#[test]
fn quantifiers_are_decided_or_stuck_but_never_guessed() {
    check_endings(&[
        ("assert ∀i. 0 < i ∧ i ≤ 5000 → 100 / i ≥ 0", "terminated", ""),
        ("assert ∃i. i > 2000 ∧ 3000 ≥ i ∧ i * i = 6250000", "terminated", ""),
        ("assert ¬∃a. ∃b. 1 < a ∧ a ≤ b ∧ b < 13 ∧ a * b = 13", "terminated", ""),
        ("assert ∀i. 5 < i ∧ i < 2 → false", "terminated", ""),
        ("assert true ∨ ∀i. i = i", "terminated", ""),
        ("assert ∀i. i < 1000", "stuck", "is false"),
        ("assert ∀i. i < 1001", "stuck", "is false"),
        ("assert ∀i. i / 1001 = 0", "stuck", "undecided"),
    ]);
}

#[test]
fn the_body_of_an_await_decides_its_move() {
    check_endings(&[
        ("await true protect while true do skip end", "deadlock", "waits"),
        ("await true protect await false protect skip end end", "deadlock", "waits"),
        ("await true protect x := 1; abort end", "aborted", "abort"),
        ("await true protect x := 1 / 0 end", "stuck", "division by zero"),
        ("await true protect while true do x := x + 1 end", "limit", "1,000,000 steps"),
        ("(while true do skip) par x := 1", "diverges", "under this schedule"),
    ]);
}

#[test]
fn a_random_schedule_is_fixed_by_its_seed_and_proves_no_divergence() {
    let printers = "(print 1; print 1; print 1) par (print 2; print 2; print 2)";
    let output = |seed: &str| {
        json(&["run", "-e", printers, "--schedule", "random", "--seed", seed])["output"].to_string()
    };
    assert_eq!(output("1"), r#"["1","2","1","2","1","2"]"#);
    let unseeded = whilst(&["run", "-e", printers, "--schedule", "random", "--format", "json"]);
    assert!(unseeded.out.contains(&output(unseeded.err.split_whitespace().last().unwrap())));
    let spinning = [
        "run",
        "-e",
        "(while true do skip) par (while true do skip)",
        "--schedule",
        "random",
        "--max-steps",
        "999",
    ];
    assert_eq!(json(&spinning)["outcome"], "limit");
}

#[test]
fn bad_usage_exits_with_2_and_says_why() {
    let cases: &[(&[&str], &str)] = &[
        (&["run"], "no program given"),
        (&["run", "a", "-e", "skip"], "one program only"),
        (&["--sample", "factorial"], "whilst trace"),
        (&["tarce"], "did you mean `whilst trace`"),
        (&["run", "--sample", "factorail"], "did you mean `factorial`"),
        (&["run", "--sample", "race", "--schedule", "5"], "moves here are 0 to 1"),
        (&["run", "-e", "skip", "--format", "dot"], "invalid value"),
        (&["debug", "-e", "skip", "--batch", "-x", "stpe"], "did you mean `step`"),
        (&["debug", "-e", "x := 1", "--batch", "--watch", "q +"], "--watch"),
        (&["derive", "--sample", "race"], "explore"),
        (&["derive", "-e", "x := 1", "--step", "2"], "no step 2"),
        (&["derive", "-e", "whlie x > 0 do skip"], "did you mean `while`"),
        (&["derive", "-e", "whlie   /* ! */ x > 0 do skip"], "did you mean `while`"),
        (&["derive", "-e", "1 + "], "expected a number"),
        (&["derive", "-e", "1+"], "expected a number"),
        (&["lower", "--sample", "abort"], "cannot be lowered"),
        (&["lower", "--sample", "wrap"], "--numbers u32"),
        (&["explore", "--sample", "race", "--observe", "l"], "did you mean `L`"),
        (&["equiv", "-e", "skip"], "two programs"),
        (&["grade", "-e", "skip", "-"], "empty"),
    ];
    for (arguments, words) in cases {
        let ran = whilst(arguments);
        assert!(ran.status == 2 && ran.err.contains(words), "{arguments:?}: {ran:?}");
    }
}

#[test]
fn flags_may_come_before_the_command_and_ascii_is_ascii() {
    for job in ["run", "trace", "derive", "explore", "lower"] {
        let ran = whilst(&["--ascii", "--semantics", "fine", job, "--sample", "c1"]);
        assert!(ran.status == 0 && ran.out.is_ascii() && !ran.out.contains('\u{1b}'), "{ran:?}");
    }
    assert!(whilst(&["trace", "--sample", "c1", "--color", "always"]).out.contains('\u{1b}'));
}

#[test]
fn a_closed_pipe_ends_an_endless_trace_quietly() {
    let mut command = Command::new(BINARY);
    command
        .args(["trace", "--sample", "lp", "--max-steps", "0"])
        .stdout(Stdio::piped())
        .stderr(Stdio::piped());
    let mut child = command.spawn().unwrap();
    child.stdout.take().unwrap().read_exact(&mut [0; 100]).unwrap();
    let output = child.wait_with_output().unwrap();
    assert_eq!((output.status.code(), output.stderr), (Some(0), Vec::new()));
}

#[test]
fn derive_shows_a_stuck_tree_and_refuses_an_endless_one() {
    let stuck = whilst(&["derive", "-e", "x := 1; y := x / 0"]);
    assert_eq!(stuck.status, 1);
    insta::assert_snapshot!(stuck.out);
    for (sample, words) in [("diverge", "diverges"), ("lp", "10,000 nodes")] {
        let ran = whilst(&["derive", "--sample", sample]);
        assert!(ran.status == 1 && ran.out.is_empty() && ran.err.contains(words), "{ran:?}");
    }
    let rounds = format!("n={}", 300 * factor().min(10));
    let long = whilst(&["derive", "--sample", "sum", "--set", &rounds, "--max-nodes", "100000"]);
    assert!(long.status == 0 && long.out.lines().all(|line| line.chars().count() <= 100));
}

#[test]
fn latex_keeps_names_as_text() {
    for job in ["derive", "trace"] {
        let latex =
            whilst(&[job, "-e", "a_b := 7 % 4; x' := a_b; größe := 1; λ字 := 1", "--standalone"])
                .out;
        let body = latex.split_once(r"\begin{document}").unwrap().1;
        for escaped in [
            r"\textit{a\_b}",
            r"\textit{x${'}$}",
            r"\textit{größe}",
            r"\textit{$\lambda$[U+5B57]}",
            r"\%",
        ] {
            assert!(body.contains(escaped), "{job} lacks {escaped}");
        }
        assert_eq!(body.matches('{').count(), body.matches('}').count());
        assert!(!whilst(&[job, "-e", "x := 1", "--format", "latex"]).out.contains("document"));
    }
}

#[test]
fn explore_ends_with_a_command_that_replays_the_bad_outcome() {
    let ran = whilst(&["explore", "--sample", "peterson-broken"]);
    let words = shlex::split(ran.out.lines().last().unwrap()).unwrap();
    let replay: Vec<_> =
        words[1..].iter().map(String::as_str).chain(["--batch", "-x", "end"]).collect();
    assert_eq!((ran.status, json(&replay)["outcome"].as_str()), (1, Some("stuck")));
    assert_eq!(whilst(&["explore", "--sample", "race"]).status, 0);
    insta::assert_snapshot!(whilst(&["explore", "-e", "x := 1 par x := 2", "--format", "dot"]).out);
}

#[test]
fn an_infinite_search_reports_what_it_found() {
    let found =
        json(&["explore", "-e", "(while f = 0 do (x := x + 1)) par f := 1", "--max-states", "200"]);
    assert!(
        found["complete"] == false && found["outcomes"].as_array().unwrap().len() > 10,
        "{found}"
    );
}

#[test]
fn equiv_finds_small_counterexamples_constants_and_edges() {
    let cases = [
        ("y := x / 2 * 2", "y := x", "{x ↦ 1, y ↦ 0}"),
        ("if x = 4711 and y = 42 then z := 1", "skip", "{x ↦ 4711, y ↦ 42, z ↦ 0}"),
        ("if x * x > 1000 * 1000 * 1000 * 1000 then y := 1", "skip", "{x ↦ 1000001, y ↦ 0}"),
    ];
    for (left, right, expected) in cases {
        assert_eq!(
            heap(&json(&["equiv", "-e", left, "-e", right])["counterexample"]["initial"]),
            expected,
            "{left}"
        );
    }
    let pinned = whilst(&["equiv", "-e", "y := x / 2 * 2", "-e", "y := x", "--set", "x=4"]);
    assert!(
        pinned.status == 0 && pinned.out.starts_with("same") && !pinned.out.contains("every heap."),
        "{pinned:?}"
    );
}

#[test]
fn grade_names_the_first_wrong_line_and_what_belongs_there() {
    let cases = [
        (
            "<x := 1 par x := 2, {}>\n\n// right first\n-->^1 <(x := 1) par (skip), {x = 2}>\n->^{2} <skip, {x |-> 1}> # done",
            0,
            "correct",
        ),
        ("⟨x := 1 par x := 2, {}⟩\n→ ⟨skip, {x ↦ 2}⟩", 1, "or ⟨x := 1 par skip, {x ↦ 2}⟩ by S-ASS"),
        ("⟨x := 1 par x := 2, ∅⟩\n→* ⟨skip, {x ↦ 3}⟩", 1, "no number of steps"),
        ("⟨x := 1 par x := 2, {}⟩\n→⁹ ⟨skip, {x ↦ 2}⟩", 1, "the run ends 3 steps after"),
        ("⟨x := 1 par x := 2, {}⟩", 1, "stops early"),
        ("⟨x := 1, {}⟩", 1, "not the start"),
        ("⟨x := 1 par x := 2, {}⟩\n⟨skip, {}⟩ → ⟨skip, {}⟩", 1, "begins with an arrow"),
        ("⟨x := 1 par x := 2, {}⟩\n→ ⟨x :=, {}⟩", 1, "unreadable at line 2"),
    ];
    for (trace, status, words) in cases {
        let ran = piped(&["grade", "-e", "x := 1 par x := 2", "-"], trace.as_bytes());
        assert!(ran.status == status && ran.out.contains(words), "{trace}\n{ran:?}");
    }
    let listing = whilst(&["trace", "--sample", "three-address"]).out;
    assert_eq!(piped(&["grade", "--sample", "three-address", "-"], listing.as_bytes()).status, 0);
}

#[test]
fn export_writes_the_trace_and_overwrites_nothing_unasked() {
    let folder = tempfile::tempdir().unwrap();
    let program = save(folder.path(), "program.txt", "x := 1; print x");
    let export =
        |command: String| whilst(&["debug", &program, "--batch", "-x", "end", "-x", &command]);
    for (name, flags) in
        [("t.txt", "--format=text"), ("t.json", "--format=json"), ("t.tex", "--standalone")]
    {
        let target = save(folder.path(), name, "precious");
        assert_eq!(export(format!("export {target}")).status, 2);
        assert_eq!(std::fs::read_to_string(&target).unwrap(), "precious");
        assert_eq!(export(format!("export! {target}")).status, 0);
        assert_eq!(
            std::fs::read_to_string(&target).unwrap(),
            whilst(&["trace", &program, flags]).out
        );
    }
    assert_eq!(export(format!("export! {program}")).status, 2);
    assert_eq!(std::fs::read_dir(folder.path()).unwrap().count(), 4);
}

#[test]
fn stops_from_flags_give_no_result_of_their_own() {
    let lines = json_lines(&[
        "debug",
        "--sample",
        "factorial",
        "--batch",
        "--watch",
        "y",
        "--break",
        "6",
        "-x",
        "c 2",
        "-x",
        "c",
    ]);
    let stops: Vec<_> =
        lines.iter().map(|line| format!("{} {}", line["step"], line["stop"])).collect();
    assert_eq!(stops, [r#"4 "watch""#, r#"5 "break""#]);
}

#[test]
fn the_manual_and_completions_cover_every_command() {
    for text in [whilst(&["man"]).out.replace("\\-", "-"), whilst(&["completions", "bash"]).out] {
        assert!(
            ["--max-nodes", "--observe", "--batch", "--standalone"]
                .iter()
                .all(|flag| text.contains(flag))
        );
    }
}

#[test]
fn input_comes_from_the_flag_or_standard_input_or_the_debugger() {
    let text = "print \"how many?\"; read n; for i := 1 to n do (read a[i]; print a[i] * 2)";
    let doubled = "how many?\n8\n-10\nterminated";
    assert!(whilst(&["run", "-e", text, "--input", "2,4,-5"]).out.starts_with(doubled));
    assert!(piped(&["run", "-e", text], b"2\r\n\n4 -5\n").out.starts_with(doubled));
    assert!(piped(&["trace", "-e", text], b"1\n7").out.contains("prints 14"));
    assert!(piped(&["run", "-e", text], b"2 4").out.contains("no input left for `read a[i]`"));
    let garbled = piped(&["run", "-e", text], b"two\n");
    assert!(garbled.status == 2 && garbled.err.contains("`two` is not a list of integers"));
    assert_eq!(json(&["run", "-e", "x := read", "--set", "read=4"])["store"]["x"], "4");

    let commands =
        ["end", "input 1,7", "end", "start", "end", "origin a[1]", "back", "input 9", "end"];
    let commands = commands.into_iter().flat_map(|command| ["-x", command]);
    let lines = json_lines(
        &["debug", "--batch", "-e", text].into_iter().chain(commands).collect::<Vec<_>>(),
    );
    assert_eq!(lines[0]["outcome"], "stuck");
    assert_eq!([2, 4, 8].map(|line| &lines[line]["store"]["a[1]"]), ["7", "7", "9"]);
}

#[test]
fn an_annotation_is_checked_where_it_stands_and_takes_no_step() {
    let cases = [
        ("x := 1; {x = 2} x := 2 {x = 2}", vec![2]),
        ("{x = X} x := x + 1 {{ x = X }}", vec![1]),
        ("x := 1 {x = Unknown}", vec![]),
        ("if true then {true} x := 1 {x = 0} else skip {x = 1}", vec![2]),
        ("(x := 1 {x = 0}) par (y := 1 {y = 1})", vec![1]),
        ("for i := 1 to 3 inv s = i - 1 inv i < 3 do s := s + 1", vec![6]),
        ("proc p(val n) is pre n > 0; if n > 0 then p(n - 1) end; p(1)", vec![3]),
        ("@ensures forall i, j: 0 <= i and i < j and j < 2 => a[i] < a[j]\na := [2, 1]", vec![1]),
    ];
    for (text, steps) in cases {
        let failed = json(&["run", "-e", text])["failed"].as_array().unwrap().clone();
        assert_eq!(
            failed.iter().map(|failure| &failure["step"]).collect::<Vec<_>>(),
            Vec::from_iter(&steps),
            "{text}"
        );
        let bare = json(&["run", "-e", text, "--semantics", "nielson"]);
        assert_eq!(bare["failed"].as_array().unwrap().len(), steps.len(), "{text}");
    }
    let text = "while i < 9 do {i < 2} i := i + 1";
    let lines = json_lines(&["debug", "--batch", "-e", text, "-x", "c", "-x", "c", "-x", "rc"]);
    let stops: Vec<_> = lines
        .iter()
        .map(|line| format!("{} {}", line["stop"].as_str().unwrap(), line["step"]))
        .collect();
    assert_eq!(stops, ["annotation 6", "end 28", "annotation 6"]);
}

#[cfg(unix)]
#[test]
fn a_closed_pipe_changes_no_verdict_and_ends_an_endless_trace() {
    let status = |arguments: &[&str]| {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        std::process::Command::new(crate::common::BINARY)
            .args(arguments)
            .stdout(writer)
            .output()
            .unwrap()
            .status
            .code()
    };
    assert_eq!(status(&["equiv", "-e", "x := 1", "-e", "x := 2"]), Some(1));
    assert_eq!(status(&["run", "-e", "abort"]), Some(1));
    assert_eq!(status(&["trace", "--sample", "lp", "--max-steps", "0"]), Some(0));
}

#[test]
fn a_deep_derivation_can_be_written_flat() {
    let command = ["derive", "-e", "i := 0; while i < 100 do i := i + 1"];
    assert!(whilst(&[&command[..], &["--format", "json"]].concat()).err.contains("--flat"));
    let nodes = json_lines(&[&command[..], &["--flat"]].concat());
    let premise = &nodes[nodes[0]["premises"][1].as_u64().unwrap() as usize];
    assert_eq!((nodes.len(), &premise["rule"]), (807, &"B-WHILE.T".into()));
}

#[test]
fn a_search_that_is_cut_short_shows_whole_runs_that_replay() {
    let race = Vec::from_iter((0..8).map(|thread| format!("(t{thread} := x; x := t{thread} + 1)")))
        .join(" par ");
    let command = ["explore", "-e", &race, "--max-states", "500"];
    assert!(whilst(&command).out.contains("--observe x"));
    let found = json(&command);
    let outcomes = found["outcomes"].as_array().unwrap();
    assert!(outcomes.len() > 20 && outcomes.iter().any(|outcome| outcome["store"]["x"] == "8"));
    let replayed = json(&["run", "-e", &race, "--schedule", &outcomes[3]["schedule"].to_string()]);
    assert_eq!(replayed["store"], outcomes[3]["store"]);
    assert!(
        whilst(&["explore", "-e", "(while x = 0 do skip) par x := 1"]).out.contains("No fairness")
    );
}

#[test]
fn a_lone_expression_is_traced_where_expressions_take_steps() {
    let lines = json_lines(&["trace", "-e", "2 * (x + 4)", "--set", "x=3", "--semantics", "fine"]);
    let programs: Vec<_> = lines.iter().filter_map(|line| line["program"].as_str()).collect();
    assert_eq!(programs, ["2 * (x + 4)", "2 * (3 + 4)", "2 * 7", "14"]);
    assert_eq!(lines[2]["context"], serde_json::json!(["small-op-right"]));
    assert!(whilst(&["trace", "-e", "2 * 7"]).err.contains("whilst derive"));
}
