//! `prove` and `equiv`, with Z3 and with stand-ins for it. Without Z3 those that need it are left
//! out, except under `.ci/run`.

use serde_json::json;

use crate::common::{has_tool, json, whilst};

#[test]
fn invariants_that_are_found_prove_the_program_when_they_are_written_in() {
    let loops = [
        (
            "{n >= 0} i := 0; s := 0; while i < n",
            "do (i := i + 1; s := s + i) {2 * s = n * (n + 1)}",
            "int",
        ),
        ("{x = N} y := 0; while x > 0", "do (x := x - 1; y := y + 1) {y = N}", "nat"),
        ("k := 3; while k < 900", "do (k := k + 7) {k <= 906}", "u32"),
        ("{n >= 0} s := 0; for i := n downto 1", "do (s := s + 2) {s = 2 * n}", "int"),
    ];
    for (head, rest, numbers) in loops.into_iter().filter(|_| has_tool("z3")) {
        let prove = |text: String| json(&["prove", "--numbers", numbers, "-e", &text]);
        let found = prove(format!("{head} {rest}"));
        let again = prove(format!(
            "{head} invariant {} {rest}",
            found["invariants"][0]["invariant"].as_str().unwrap()
        ));
        assert_eq!(
            (&again["verdict"], again.get("invariants")),
            (&json!("proved"), None),
            "{found}"
        );
    }
}

#[test]
fn a_weak_invariant_is_shown_with_its_heap_and_what_it_lacks() {
    if has_tool("z3") {
        let result = json(&["prove", "--sample", "weak-invariant"]);
        let weak = &result["obligations"][2];
        let number = |name: &str| weak["heap"][name].as_str().unwrap().parse::<i64>().unwrap();
        assert_eq!((&weak["kind"], &weak["verdict"]), (&json!("postcondition"), &json!("weak")));
        assert!(number("s") == 2 * number("i") && number("i") > number("n"), "{weak}");
        assert_eq!(result["missing"], json!([{"line": 6, "invariant": "i <= n"}]));
    }
}

#[test]
fn what_rests_on_a_false_annotation_is_not_called_proved() {
    if has_tool("z3") {
        let result = json(&["prove", "-e", "x := 1;\n{x = 2}\ny := x\n{y = 2}"]);
        let expected = json!([
            {"line": 2, "kind": "assertion", "verdict": "refuted"},
            {"line": 4, "kind": "postcondition", "verdict": "unknown", "follows": true},
        ]);
        assert_eq!(result["obligations"], expected);
    }
}

#[test]
fn every_command_says_why_an_annotation_has_no_value() {
    let jobs: [&[&str]; 3] =
        [&["run"], &["prove", "--solver=none"], &["debug", "--batch", "-x", "continue"]];
    for job in jobs {
        let ran = whilst(&[job, &["-e", "d := 0 {d = 0 or 1 / d = 1} {2 / d = 1}"]].concat());
        let said = format!("{}{}", ran.out, ran.err);
        assert!(said.contains("as it has no value: division by zero in `2 / d`"), "{ran:?}");
    }
}

#[test]
fn a_precondition_that_nothing_meets_is_pointed_out() {
    for (pin, is_vacuous) in
        [("--set=n=-1", true), ("--set=n=1", false)].into_iter().filter(|_| has_tool("z3"))
    {
        let result = json(&["prove", "-e", "{n >= 0} x := n {x >= 0}", pin]);
        assert_eq!((&result["verdict"], result["vacuous"] == true), (&json!("proved"), is_vacuous));
    }
}

#[test]
fn a_claim_that_no_run_reaches_is_pointed_out() {
    let cases = [
        ("{x > 3} assume x < 2; y := 1 {y = 2}", json!([{"line": 1, "certain": true}])),
        ("{x > 3} if x < 2 then (y := 1 {y = 2})", json!([{"line": 1, "certain": true}])),
        (
            "x := 1; y := 2; while x > 0 do (x := x + 1) {y = 2}",
            json!([{"line": 1, "certain": false}]),
        ),
        ("{n = 7919 * 7} x := 0; while x < n do (x := x + 1) {x = n}", json!(null)),
        ("{x * 3 = 37035} y := x {y > 0}", json!(null)),
    ];
    for (text, expected) in cases.into_iter().filter(|_| has_tool("z3")) {
        let result = json(&["prove", "-e", text]);
        assert_eq!(
            (&result["verdict"], &result["unreached"]),
            (&json!("proved"), &expected),
            "{text}"
        );
    }
}

#[test]
fn a_counterexample_that_cannot_be_run_is_not_blamed_on_the_solver() {
    if has_tool("z3") {
        let ran = whilst(&["prove", "-e", "{forall k. a[k] = 777} x := a[3] {x = 778}"]);
        assert!(
            ran.out.contains("no run confirms it") && ran.out.contains("Nothing was run"),
            "{ran:?}"
        );
    }
}

#[test]
fn a_claim_in_a_comment_and_a_program_without_a_claim_get_a_warning() {
    let warnings =
        |text: &str| whilst(&["prove", "--solver=none", "--effort=0.01", "-e", text]).err;
    for comment in ["#post m == 2", "//@ ensures m > 0;", "(* {m = 2} *)", "-- Invariant: m < 3"] {
        let said = warnings(&format!("m := 1 {{m = 1}}\n{comment}"));
        assert!(said.contains("this is a comment") && !said.contains("no postcondition"), "{said}");
    }
    assert!(warnings("{n > 0} m := n").contains("there is no postcondition"));
    assert_eq!(warnings("// post the result\nm := 1 {m = 1}"), "");
}

#[test]
fn a_counterexample_is_small_and_its_command_stops_at_the_failure() {
    let text = "// whilst: --set a=[7,7,7,7,7,7]\nread n; (y := 0 [] y := n); {y < 3 + a[5]} skip";
    let ran = whilst(&["prove", "-e", text, "--solver=none"]);
    let command = shlex::split(ran.out.split_once("To step through it:\n").unwrap().1).unwrap();
    let stopped = json(
        &[&Vec::from_iter(command[1..].iter().map(String::as_str))[..], &["--batch"]].concat(),
    );
    assert_eq!(
        (ran.status, &stopped["stop"], &stopped["store"]["y"]),
        (1, &json!("annotation"), &json!("3")),
        "{ran:?}"
    );
}

#[test]
fn an_outline_is_a_program_whose_every_assertion_holds() {
    let programs = [
        "{n >= 0} m := n; i := 0; while i < m invariant i <= m do (i := i + 1) {i = n}",
        "{n >= 0} s := 0; for i := 1 to n do (s := s + 2) {s = 2 * n}",
        "{n > 0} i := 0; repeat i := i + 1 until i >= n {i = n}",
        "a := [1, 2]; a[n] := 5; (k := 1 [] k := 2); begin loc k := n; y := k end {forall j. j = n -> a[j] = 5 and y = n and k > 0}",
        "?(n > 1); if n > 2 then x := n else x := 3; assert x > 2; read y; ?(y > x) {y > 3}",
    ];
    for text in programs.into_iter().filter(|_| has_tool("z3")) {
        let ran = whilst(&["prove", "--outline", "-e", text]);
        assert!(
            ran.status == 0
                && ran.out.matches('{').count() > 4
                && !ran.out.contains("from earlier"),
            "{ran:?}"
        );
        let again = whilst(&["run", "-e", &ran.out, "--set=n=3", "--input=9"]);
        assert!(again.status == 0 && !again.err.contains("warning"), "{}\n{again:?}", ran.out);
    }
}

#[test]
fn outlines_and_reports_read_well() {
    if has_tool("z3") {
        let shown = |arguments: &[&str]| whilst(&[&["prove"], arguments].concat()).out;
        let reports = [
            shown(&["--sample", "division", "--outline"]),
            shown(&["--sample", "division"]),
            shown(&["-e", "y := 9 / (x - 2)"]),
        ];
        insta::assert_snapshot!(reports.join("\n"));
    }
}

#[test]
fn without_a_solver_runs_still_refute_and_nothing_is_proved() {
    for text in ["x := 1; assert x = 1", "skip"] {
        let ran = whilst(&["prove", "-e", text, "--solver=none"]);
        assert!(
            ran.status == 1
                && ran.out.starts_with("unknown")
                && ran.out.contains("apt-get install z3"),
            "{ran:?}"
        );
    }
    let result = json(&[
        "prove",
        "-e",
        "{x = a and y = b} x := y; y := x {x = b and y = a}",
        "--solver=none",
    ]);
    assert_eq!(result["verdict"], "refuted");
    assert!(
        whilst(&["equiv", "-e", "skip", "-e", "skip", "--solver=none"])
            .err
            .contains("pip install z3-solver")
    );
}

#[cfg(unix)]
mod stand_ins {
    use std::os::unix::fs::PermissionsExt;
    use std::path::Path;
    use std::process::{Command, Stdio};
    use std::time::{Duration, Instant};

    use super::*;
    use crate::common::{BINARY, save};

    /// Answers the first question as Z3 does.
    const HONEST_START: &str = "read line; read line; echo 'sat ((x 7)) unsat'; echo end-of-reply";
    /// Neither the solver nor a child of its own ever answers.
    const HANG: &str = "sleep 600 & echo $$ $! > \"$0.new\"; mv \"$0.new\" \"$0.pids\"; wait";

    fn stand_in(folder: &Path, script: &str) -> String {
        let path = save(folder, "solver", format!("#!/bin/sh\n{script}\n"));
        std::fs::set_permissions(&path, std::fs::Permissions::from_mode(0o755)).unwrap();
        path
    }

    #[track_caller]
    fn wait_until(is_so: impl Fn() -> bool) {
        let started = Instant::now();
        while !is_so() {
            assert!(started.elapsed() < Duration::from_secs(60));
            std::thread::sleep(Duration::from_millis(20));
        }
    }

    /// A zombie only waits to be collected.
    fn are_gone(solver: &str) -> bool {
        std::fs::read_to_string(format!("{solver}.pids")).unwrap().split_whitespace().all(|pid| {
            let is_zombie = std::fs::read_to_string(format!("/proc/{pid}/stat"))
                .is_ok_and(|stat| stat.contains(") Z"));
            is_zombie
                || rustix::process::test_kill_process(
                    rustix::process::Pid::from_raw(pid.parse().unwrap()).unwrap(),
                )
                .is_err()
        })
    }

    #[test]
    fn a_solver_that_hangs_dies_or_prints_nonsense_gives_unknown() {
        let faults = [
            HANG,
            "exit 3",
            "kill -s SEGV $$",
            "yes unsat",
            "yes '('",
            "cat /dev/urandom",
            // Nonsense that comes late.
            "while read line; do case $line in *echo*) sleep 0.2; echo 'what?'; echo end-of-reply;; esac; done",
            "while read line; do case $line in *echo*) echo 'what?'; echo end-of-reply;; esac; done",
            "while read line; do case $line in *echo*) echo '(error \"no\") unsat'; echo end-of-reply;; esac; done",
        ];
        let liar = "while read line; do echo unsat; echo end-of-reply; done".to_owned();
        let scripts = faults
            .into_iter()
            .flat_map(|fault| [fault.to_owned(), format!("{HONEST_START}\n{fault}")]);
        let ask = |script: &str, question: &[&str]| {
            let folder = tempfile::tempdir().unwrap();
            let solver = stand_in(folder.path(), script);
            let result =
                json(&[question, &["--timeout=2", "--effort=0.01", "--solver", &solver]].concat());
            wait_until(|| !script.ends_with(HANG) || are_gone(&solver));
            result
        };
        for script in crate::common::share(scripts).chain([liar]) {
            // Both may wait until the timeout, so they do that side by side.
            std::thread::scope(|scope| {
                scope.spawn(|| {
                    let result = ask(&script, &["prove", "-e", "y := x + 1; assert y > x"]);
                    assert!(
                        result["verdict"] == "unknown" && result["reason"].is_string(),
                        "{script}: {result}"
                    );
                });
                let result = ask(&script, &["equiv", "-e", "x := x + x", "-e", "x := 2 * x"]);
                assert_eq!(
                    (&result["verdict"], &result["proved"]),
                    (&json!("same"), &json!(false)),
                    "{script}"
                );
            });
        }
    }

    #[test]
    fn a_solver_that_fails_is_named_with_its_first_line() {
        let faults = [
            (
                "echo 'libz3.so: not found' >&2; echo more >&2; exit 127",
                "has died (libz3.so: not found)",
            ),
            (
                "echo 'Welcome to the lab'; read line; read line; echo end-of-reply",
                "as Z3 does (Welcome to the lab)",
            ),
        ];
        for (script, expected) in faults {
            let folder = tempfile::tempdir().unwrap();
            let solver = stand_in(folder.path(), script);
            let ran = whilst(&["prove", "-e", "assert x = x", "--solver", &solver]);
            assert!(ran.out.contains(&solver) && ran.out.contains(expected), "{ran:?}");
        }
    }

    #[test]
    fn a_solver_does_not_outlive_a_whilst_that_is_killed() {
        let folder = tempfile::tempdir().unwrap();
        let solver = stand_in(folder.path(), HANG);
        let arguments = ["prove", "-e", "assert x = x", "--timeout=600", "--solver", &solver];
        let mut child = Command::new(BINARY).args(arguments).stdout(Stdio::null()).spawn().unwrap();
        wait_until(|| Path::new(&format!("{solver}.pids")).exists());
        assert!(!are_gone(&solver));
        child.kill().unwrap();
        child.wait().unwrap();
        wait_until(|| are_gone(&solver));
    }
}

#[cfg(unix)]
#[test]
fn z3_is_found_beside_the_file_that_a_link_leads_to() {
    use std::os::unix::fs::{PermissionsExt, symlink};
    // A hard link needs the same file system, and unlike a copy it is never busy.
    let folder = tempfile::tempdir_in(env!("CARGO_TARGET_TMPDIR")).unwrap();
    let at = |name| folder.path().join(name);
    std::fs::create_dir(at("bin")).unwrap();
    std::fs::hard_link(env!("CARGO_BIN_EXE_whilst"), at("bin/whilst")).unwrap();
    symlink(at("bin/whilst"), at("whilst")).unwrap();
    let reason = || {
        let mut whilst = std::process::Command::new(at("whilst"));
        let output =
            whilst.args(["prove", "-e", "x := y {x = y}"]).env("PATH", "/nowhere").output();
        String::from_utf8(output.unwrap().stdout).unwrap()
    };
    assert!(reason().contains("install Z3"));
    std::fs::write(at("bin/z3"), "#!/bin/sh\necho the one beside >&2").unwrap();
    std::fs::set_permissions(at("bin/z3"), PermissionsExt::from_mode(0o755)).unwrap();
    assert!(reason().contains("the one beside"));
}

#[test]
fn an_outline_passes_as_written_until_an_assertion_is_weakened() {
    for sample in
        ["swap-triple", "division", "factorial-lemma"].into_iter().filter(|_| has_tool("z3"))
    {
        let outline = whilst(&["prove", "--sample", sample, "--outline"]).out;
        let marked = |text: &str| json(&["prove", "--as-written", "-e", text])["verdict"].clone();
        assert_eq!(marked(&outline), "proved", "{outline}");
        let lines = Vec::from_iter(outline.lines());
        let before_assignment =
            (1..lines.len()).rfind(|&place| lines[place].contains(":=")).unwrap() - 1;
        let weakened = [&lines[..before_assignment], &["{true}"], &lines[before_assignment + 1..]]
            .concat()
            .join("\n");
        assert_eq!(marked(&weakened), "weak", "{weakened}");
    }
}

#[test]
fn what_prove_prints_can_be_pasted_back() {
    if !has_tool("z3") {
        return;
    }
    let verdict = |text: &str| json(&["prove", "-e", text])["verdict"].clone();
    let outline = whilst(&["prove", "--outline", "--numbers", "nat", "-e", "y := x {y >= 0}"]).out;
    assert_eq!(verdict(&outline), "proved", "{outline}");

    let text = "{true} d := 1; while x > 0 HEAD do (x := x - d; d := d + 1) {x <= 0}";
    let found = json(&["prove", "--total", "-e", &text.replace("HEAD", "")]);
    let [invariant, variant] =
        [&found["invariants"][0]["invariant"], &found["variants"][0]["variant"]]
            .map(|part| part.as_str().unwrap());
    assert_eq!(
        verdict(&text.replace("HEAD", &format!("invariant {invariant} variant {variant}"))),
        "proved"
    );
}

#[test]
fn equiv_says_when_same_rests_on_endings_without_a_result() {
    let said = |other| whilst(&["equiv", "-e", "?(x > 0)", "-e", other]).out;
    assert!(said("while x <= 0 do skip").contains("can abort, but the second can run forever"));
    assert!(!said("if x <= 0 then abort").contains("alike"));
}

#[test]
fn the_timeout_of_equiv_also_bounds_its_runs() {
    let endless = ["-e", "while true do x := x + 1", "-e", "while true do x := x + 1 par skip"];
    let result = json(
        &[&["equiv", "--max-steps=0", "--max-states=0", "--timeout=1"], &endless[..]].concat(),
    );
    assert!(result["reason"].as_str().unwrap().contains("--timeout"), "{result}");
}
