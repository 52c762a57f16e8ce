use std::cell::Cell;
use std::sync::Arc;

use proptest::prelude::*;
use proptest::sample::select;

use super::history::checkpoints::CheckpointSpacing;
use super::{Change, Command, Session, Stop, TABLE};
use crate::load::{Origin, Overrides, rule_sets};
use crate::semantics::{Output, Run, Schedule};
use crate::testing::generate::{CONCURRENT, Case, NAMES, case, looping_case, looping_program};
use crate::testing::{for_all, is_full_run, setup};

const STEP_LIMIT: u64 = 120;

/// So tight that the checkpoints are thinned several times in a short run.
const TINY: CheckpointSpacing = CheckpointSpacing { gap: 20, budget_bytes: 9000 };

fn open(
    text: &str,
    overrides: Overrides,
    schedule: Schedule,
    spacing: CheckpointSpacing,
) -> Session {
    let (mut setup, loaded) = setup(Origin::text("test", text).unwrap(), overrides);
    (setup.schedule, setup.step_limit) =
        (schedule, (spacing.gap == TINY.gap).then_some(STEP_LIMIT));
    Session::with_spacing(setup, loaded, spacing)
}

fn plain(text: &str) -> Session {
    open(text, Overrides::default(), Schedule::default(), CheckpointSpacing::default())
}

fn attempt(session: &mut Session, line: &str) -> Result<Option<Stop>, String> {
    Command::parse(line)
        .and_then(|command| session.complete(command))
        .map(|report| report.stop)
        .map_err(|error| error.to_string())
}

/// Runs the commands, and compares the step that each one ends at.
fn check(program: &str, expected: &[(&str, u64)]) {
    let mut session = plain(program);
    for &(line, step) in expected {
        attempt(&mut session, line).unwrap();
        assert_eq!(session.step(), step, "after `{line}`");
    }
}

/// Every configuration, by single steps from the start, with no checkpoint.
fn fresh_run(session: &Session) -> Vec<Run> {
    let (machine, script) = (session.machine(), &session.history.script);
    let mut run = Run::new(session.loaded.start(), Output::keeping_all());
    run.effects.records_reads = session.here.run.effects.records_reads;
    let mut runs = Vec::new();
    loop {
        script.apply_edits(session.machine(), &mut run);
        runs.push(run.clone());
        let chosen = script.choices.get(&run.step).copied();
        if run.step == STEP_LIMIT || run.step_by(machine, &session.setup.schedule, chosen).is_err()
        {
            return runs;
        }
    }
}

fn command() -> impl Strategy<Value = String> {
    let plain = [
        "continue",
        "reverse-continue",
        "next",
        "reverse-next",
        "finish",
        "reverse-finish",
        "start",
        "end",
        "undo",
    ];
    let rules = ["S-ASS", "S-SEQ.LEFT", "S-SKIP", "S-RPAR", "small-var", "S-BLOCK.END", "S-LPARS"];
    prop_oneof![
        4 => select(plain.to_vec()).prop_map(String::from),
        4 => (select(vec!["step", "back", "goto"]), 0..25u64).prop_map(|(verb, count)| format!("{verb} {count}")),
        2 => (0..3usize).prop_map(|choice| format!("choose {choice}")),
        2 => (select(NAMES), 0..3).prop_map(|(name, value)| format!("set {name} = {value}")),
        2 => (select(vec!["watch", "origin"]), select(NAMES)).prop_map(|(verb, name)| format!("{verb} {name}")),
        1 => (select(NAMES), select(vec!["> 1", "% 2", "+ y", "< 9 or j = 20"])).prop_map(|(name, rest)| format!("watch {name} {rest}")),
        1 => (1..6, select(vec!["", " if x < 2", " if j = 17"])).prop_map(|(line, condition)| format!("break {line}{condition}")),
        1 => select(rules.to_vec()).prop_map(|rule| format!("break rule {rule}")),
    ]
}

/// The steps at which `line`, repeated, stops on the way to either end.
fn stops_by(session: &mut Session, line: &str) -> Vec<u64> {
    let mut steps = Vec::new();
    loop {
        match attempt(session, line).unwrap() {
            Some(Stop::Start | Stop::End) => return steps,
            Some(Stop::Diverges) => {}
            _ => steps.push(session.step()),
        }
    }
}

fn session_of(case: &Case, seed: u64) -> Session {
    let schedule = if seed.is_multiple_of(2) {
        Schedule::Random { seed }
    } else {
        Schedule::Listed(vec![1, 0, 1])
    };
    open(&case.text(), case.overrides(), schedule, TINY)
}

#[test]
fn any_walk_equals_a_fresh_run_and_stops_agree_in_both_directions() {
    let (stops_compared, thinned) = (Cell::new(0), Cell::new(0));
    for_all(
        30,
        (case(CONCURRENT), 0..100u64, prop::collection::vec(command(), 1..16)),
        |(case, seed, commands)| {
            let mut session = session_of(&case, seed);
            for line in &commands {
                let before = session.step();
                if attempt(&mut session, line).is_err() {
                    assert_eq!(session.step(), before);
                }
                let here = &session.here.run;
                let fresh = &fresh_run(&session)[session.step() as usize];
                assert_eq!(
                    (&here.state, &here.last, here.effects.output.count()),
                    (&fresh.state, &fresh.last, fresh.effects.output.count())
                );
            }
            for [forward, backward] in [["continue", "reverse-continue"], ["next", "reverse-next"]]
            {
                attempt(&mut session, "start").unwrap();
                let mut ahead = stops_by(&mut session, forward);
                let last = session.step();
                assert_eq!(last + 1, fresh_run(&session).len() as u64);
                // `next` passes over calls, so a run that ends inside one looks different from its end.
                if forward == "next"
                    && session.here.run.state.program.all().any(|thread| thread.context.calls() > 0)
                {
                    continue;
                }
                let mut behind = stops_by(&mut session, backward);
                behind.reverse();
                // Neither search can find the step that it starts from.
                ahead.retain(|&step| step != last);
                behind.retain(|&step| step != 0);
                assert_eq!(ahead, behind);
                stops_compared.set(stops_compared.get() + ahead.len());
                thinned.set(
                    thinned.get()
                        + usize::from(
                            last > 60 && session.history.checkpoints.count_until(last) < 15,
                        ),
                );
            }
        },
    );
    assert!(
        stops_compared.get() > 100 && thinned.get() > 1,
        "{stops_compared:?} stops, {thinned:?} thinned"
    );
}

#[test]
fn the_fast_tier_changes_no_stop() {
    let stops = Cell::new(0);
    let scripts = prop::collection::vec(command(), 4..14);
    for_all(30, (looping_program(), scripts, 1..4000u64), |((text, overrides), commands, gap)| {
        let [mut fast, mut slow] = [true, false].map(|is_fast| {
            let (mut setup, mut loaded) =
                setup(Origin::text("", &text).unwrap(), overrides.clone());
            Arc::get_mut(&mut loaded.machine).unwrap().tier.take_if(|_| !is_fast);
            setup.step_limit = Some(2500);
            Session::with_spacing(setup, loaded, CheckpointSpacing { gap, budget_bytes: 20_000 })
        });
        for line in commands.iter().flat_map(|line| [line, "continue"]) {
            let stop = attempt(&mut fast, line);
            assert_eq!(stop, attempt(&mut slow, line), "{line}");
            let [ours, theirs] = [&fast, &slow].map(|session| {
                (
                    session.step(),
                    &session.here.run.state,
                    &session.here.run.last,
                    &session.here.ending,
                )
            });
            assert_eq!(ours, theirs, "{line}");
            stops.set(stops.get() + u32::from(matches!(stop, Ok(Some(Stop::Watch | Stop::Break)))));
        }
    });
    assert!(stops.get() > 20, "{stops:?} stops");
}

#[test]
fn a_movement_lands_on_the_same_step_whatever_came_before() {
    let movements = select(vec!["finish", "finish", "reverse-finish", "next", "reverse-next"]);
    let moved = Cell::new(0);
    // An `if` without `else` leaves a `skip` that is not in the source, here only in later rounds.
    let bodies = select(vec!["if i < 9 then y := i", "j := 0; while j < i do j := j + 1"]);
    let plain = (select(Vec::from_iter(rule_sets::names())), bodies).prop_map(|(rules, body)| {
        let text = format!(
            "// whilst: --semantics {rules}\ni := 0; while i < 20 do ({body}; i := i + 1); z := 1"
        );
        (text, Overrides::default())
    });
    let programs =
        prop_oneof![plain, looping_case().prop_map(|case| (case.text(), case.overrides()))];
    for_all(15, (programs, 0..40u64, movements), |((text, overrides), step, movement)| {
        let landings =
            [(true, "start"), (true, "end"), (false, "start")].map(|(is_fast, before)| {
                let (mut setup, mut loaded) =
                    setup(Origin::text("", &text).unwrap(), overrides.clone());
                Arc::get_mut(&mut loaded.machine).unwrap().tier.take_if(|_| !is_fast);
                setup.step_limit = Some(2500);
                let mut session = Session::with_spacing(
                    setup,
                    loaded,
                    CheckpointSpacing { gap: 300, ..CheckpointSpacing::default() },
                );
                for line in [before, &format!("goto {step}"), movement] {
                    attempt(&mut session, line).unwrap();
                }
                (session.step(), session.history.cycle)
            });
        // A movement stops at a cycle only to announce it, which it does once.
        if landings.iter().all(|(_, cycle)| cycle.is_none()) {
            assert_eq!(landings, [landings[0]; 3]);
            moved.set(moved.get() + 1);
        }
    });
    assert!(moved.get() > 10, "{moved:?}");
}

#[test]
fn finish_leaves_the_loop_where_statements_end_in_bare_states() {
    let branching = "x := 3; while x > 0 do (if x = 2 then y := 1; x := x - 1); z := 1";
    check(
        &format!("// whilst: --semantics nielson\n{branching}"),
        &[("step 2", 2), ("finish", 18)],
    );
}

#[test]
fn a_watch_stops_exactly_where_its_variable_changes() {
    for_all(20, (case(CONCURRENT), 0..100u64), |(case, seed)| {
        let mut session = session_of(&case, seed);
        let globals = session.machine().globals();
        let var = globals
            .iter()
            .copied()
            .find(|&var| session.machine().name(var) == "v")
            .filter(|_| seed % 4 == 0)
            .unwrap_or(globals[0]);
        let line = format!("watch {}", session.machine().name(var));
        attempt(&mut session, &line).unwrap();
        let runs = fresh_run(&session);
        let changes = runs.windows(2).filter(|pair| {
            pair[0].state.heap.contents(&var.into()).ne(pair[1].state.heap.contents(&var.into()))
        });
        assert_eq!(
            stops_by(&mut session, "continue"),
            changes.map(|pair| pair[1].step).collect::<Vec<_>>()
        );
    });
}

#[test]
fn a_step_reads_only_what_it_evaluates() {
    for (text, expected) in [
        ("(y := (if 1 = 1 then a else b)) par z := 1", "a"),
        ("// whilst: --semantics sf\n(y := (a = 1 and b = 1)) par z := 1", "a"),
        ("(y := (a = 1 and v[b] = a)) par z := 1", "a b v[0]"),
    ] {
        let mut session = plain(text);
        while session.accesses().writes.is_empty() && session.accesses().reads.is_empty() {
            attempt(&mut session, "step").unwrap();
        }
        let reads = session.accesses().reads;
        let names = Vec::from_iter(reads.iter().map(|(read, _)| session.machine().label(read)));
        assert_eq!(names.join(" "), expected, "{text}");
    }
}

const NESTED: &str =
    "i := 0;\nwhile i < 2 do (\n j := 0;\n while j < 2 do\n  j := j + 1;\n i := i + 1\n);\nr := 1";

#[test]
fn finish_leaves_the_innermost_loop_and_its_reverse_goes_to_the_start() {
    check(
        NESTED,
        &[
            ("goto 6", 6),
            ("finish", 12),
            ("finish", 29),
            ("goto 10", 10),
            ("reverse-finish", 5),
            ("reverse-finish", 2),
            ("reverse-finish", 0),
        ],
    );
}

#[test]
fn undo_brings_back_an_edit_that_an_earlier_one_dropped() {
    let edits = [("goto 28", 28), ("set i = 1", 28), ("goto 1", 1), ("set i = 5", 1), ("end", 5)];
    check(NESTED, &[&edits[..], &[("undo", 1), ("undo", 28), ("end", 31)]].concat());
    check(NESTED, &[&edits[..], &[("undo", 1), ("end", 44)]].concat());
}

#[test]
fn counts_repeat_a_movement() {
    check(
        NESTED,
        &[
            ("watch j", 0),
            ("continue 3", 10),
            ("reverse-continue 2", 4),
            ("next 2", 6),
            ("back 100", 0),
            ("step 1000", 31),
        ],
    );
}

#[test]
fn a_block_is_not_entered_again_by_each_round_of_its_loop() {
    check(
        "x := 1;\nbegin loc i := 0;\n while i < 2 do i := i + 1\nend",
        &[("break 2", 0), ("continue", 2), ("continue", 10)],
    );
}

#[test]
fn a_local_can_be_watched_printed_and_set() {
    let mut session = plain("begin loc t := 1; t := t + 1; y := t end");
    for line in ["watch t", "continue", "set t = t * 10", "end"] {
        attempt(&mut session, line).unwrap();
    }
    assert_eq!(session.complete(Command::Print("y".into())).unwrap().message, "y is 20");
    assert_eq!(attempt(&mut session, "print t").unwrap_err(), "the local `t` is not in scope here");
}

#[test]
fn continue_stops_where_a_cycle_closes_and_an_edit_can_break_the_cycle() {
    check(
        "x := 0; while x >= 0 do x := (x + 1) % 3",
        &[
            ("continue", 11),
            ("step", 12),
            ("continue", 21),
            ("goto 5", 5),
            ("set x = -5", 5),
            ("end", 6),
            ("undo", 5),
            ("end", 11),
        ],
    );
}

#[test]
fn a_mistyped_command_gets_a_suggestion_and_changes_nothing() {
    let mut session = plain("count := 1;\n\ny := 2");
    let cases = [
        ("contnue", "did you mean `continue`"),
        ("watch cuont", "did you mean `count`"),
        ("set cuont = 1", "did you mean `count`"),
        ("break rule S-AS", "did you mean `S-ASS`"),
        ("break rule small-var", "no rule"),
        ("break 2", "the next is on line 3"),
        ("break 9", "lines 1 to 3"),
        ("step x", "usage: step [N]"),
        ("re", "could be"),
        ("delete 4", "no stop 4"),
        ("choose 1", "the only move here is 0"),
        ("set y = 1 / 0", "divides by zero"),
        ("set y[0] = 1", "not an array"),
        ("input 3", "reads no input"),
        ("undo", "no `set`"),
    ];
    for (line, expected) in cases {
        let message = attempt(&mut session, line).unwrap_err();
        assert!(message.contains(expected), "`{line}` gave: {message}");
    }
    assert!(session.step() == 0 && session.stops.is_empty() && session.revision == 0);
}

#[test]
fn a_long_run_can_be_paused_and_endless_output_is_not_kept() {
    let mut session = plain("while true do (x := x + 1; print x)");
    assert!(session.execute(Command::parse("continue").unwrap()).unwrap().is_none());
    assert!(session.work().unwrap().is_none());
    session.pause().unwrap();
    let output = &session.here.run.effects.output;
    assert!(output.count() > 10_000 && output.latest().len() <= 64 && !session.is_working());
}

#[test]
fn a_command_that_has_to_run_far_can_be_paused_and_keeps_its_report() {
    let mut session = plain("y := x; i := 0; while i < 25000 do i := i + 1");
    for line in ["symbol", "end", "example"] {
        attempt(&mut session, line).unwrap();
    }
    let last = session.step();
    assert!(session.execute(Command::Example).unwrap().is_none());
    assert!(session.work().unwrap().is_none());
    assert_eq!(session.pause().unwrap().change, Change::Restarted);
    assert!((1..last).contains(&session.step()));

    attempt(&mut session, "end").unwrap();
    let report = session.complete(Command::Example).unwrap();
    assert!(report.message.starts_with("The run for a = ") && session.step() == last);
}

#[test]
fn the_reference_lists_the_table() {
    let mut expected = String::new();
    for (title, entries) in TABLE {
        expected += &format!(
            "\n### {title}\n\n| keys | command | short names | action |\n|---|---|---|---|\n"
        );
        for entry in *entries {
            let code = |words: Vec<String>| {
                words.iter().map(|word| format!("`{word}`")).collect::<Vec<_>>().join(" ")
            };
            let keys = code(entry.keys.iter().map(ToString::to_string).collect());
            let usage = code(entry.names.iter().take(1).map(|_| entry.usage()).collect());
            let short = code(entry.names.iter().skip(1).map(ToString::to_string).collect());
            expected += &format!("| {keys} | {usage} | {short} | {} |\n", entry.help);
        }
    }
    assert!(
        include_str!("../../docs/debugger.md").contains(&expected),
        "docs/debugger.md should contain:\n{expected}"
    );
}

#[test]
fn a_breakpoint_goes_along_with_its_line() {
    let mut session = plain("a := 1;\nb := 2;\nc := 3");
    attempt(&mut session, "break 2").unwrap();
    let mut after = |text| {
        session.open(Origin::text("test", text).unwrap()).unwrap();
        session.stops.listing(session.machine()).concat()
    };
    assert_eq!(after("z := 0;\na := 1;\nb := 2;\nc := 3"), "1  break 3");
    assert_eq!(after("z := 0;\na := 1;\ny := 9;\nb := 22;\nc := 3"), "1  break 4");
    assert!(after("z := 0;\na := 1;\ny := 9;\nc := 3").contains("its line is gone"));
}

#[test]
fn export_does_not_overwrite_a_file_that_appears_meanwhile() {
    let (folder, mut session) = (tempfile::tempdir().unwrap(), plain("x := 1"));
    let path = folder.path().join("trace.txt");
    assert!(
        session
            .execute(Command::Export { path: path.clone(), overwrites: false })
            .unwrap()
            .is_none()
    );
    assert_eq!(std::fs::read_dir(folder.path()).unwrap().count(), 0);
    std::fs::write(&path, "mine").unwrap();
    assert!(session.work().is_err() && std::fs::read_to_string(path).unwrap() == "mine");
}

fn snapshot_after(text: &str, commands: &[&str]) -> String {
    let (setup, loaded) =
        crate::testing::setup(crate::load::Origin::text("test", text).unwrap(), Default::default());
    let mut session = Session::new(setup, loaded);
    commands.iter().for_each(|line| _ = session.complete(Command::parse(line).unwrap()).unwrap());
    let viewport = serde_json::json!({
        "residual_lines": 9, "source": {"rows": 9}, "heap_rows": 4, "cells": 4, "output_rows": 4,
        "trace": {"rows": 3}, "has_timeline": true, "derivation_parts": 16,
    });
    serde_json::to_string(&session.snapshot(&serde_json::from_value(viewport).unwrap())).unwrap()
}

#[test]
fn a_snapshot_is_plain_data() {
    let snapshot = snapshot_after("x := 2;\nprint x", &["watch x", "continue"]);
    let snapshot: serde_json::Value = serde_json::from_str(&snapshot).unwrap();
    assert_eq!(snapshot["status"]["stopped_by"], "watch x: unset → 2");
    assert_eq!(snapshot["heap"]["entries"][0]["contents"]["value"], "2");
    assert_eq!(snapshot["source"][0]["place"]["kind"], "just_run");
    assert_eq!(snapshot["trace"]["rows"][1]["rule"], "S-ASS");
    assert_eq!(snapshot["derivation"]["tree"]["inferences"][0]["rule"][0][0], "S-SEQ.LEFT");
}

#[test]
fn a_snapshot_does_not_grow_with_the_run_or_the_program() {
    let sizes = if is_full_run() { [1000, 4000] } else { [300, 1200] }.map(|size| {
        let assignments =
            String::from_iter((0..size).map(|n| format!("v{n:04} := 1; a[{n}] := 1; print 1;\n")));
        snapshot_after(&assignments, &[&format!("goto {}", size * 3)]).len()
    });
    assert!(sizes[1] < sizes[0] * 11 / 10, "{sizes:?}");
}
