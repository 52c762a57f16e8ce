//! A run with symbols is all the ordinary runs at once.

use std::cell::Cell;

use proptest::prelude::*;
use proptest::sample::select;

use super::generate::{CONCURRENT, Case, Features, NAMES, SEQUENTIAL, case};
use super::{for_all, load, run_to_end, setup, solver_with, store};
use crate::analysis::{Exploration, Feasibility, PathSearch};
use crate::debugger::{Command, Session};
use crate::grading::tree::TreeGrader;
use crate::grading::{GradeVerdict, Grader};
use crate::load::{Loaded, Origin, Overrides};
use crate::proving::PathSolver;
use crate::proving::lemma::Lemma;
use crate::render::{Charset, Colors, DerivationFigure, TraceFormat, TraceWriter, page};
use crate::semantics::{
    Ending, Numbers, Outcome, Output, Run, Schedule, Substitution, derive_program, read_assumption,
    read_symbolic_heap, read_value,
};
use crate::syntax::Binding;
use crate::value::Value;

const POINTS: [[i64; 2]; 7] = [[0, 0], [1, 2], [2, 1], [-3, 1], [3, 3], [1, -1], [4, 0]];

fn at([m, n]: [i64; 2]) -> Substitution {
    Substitution([("m".to_owned(), Value::Small(m)), ("n".to_owned(), Value::Small(n))].into())
}

/// The settings of `case` on the integers, with these values for its first variables.
fn starting_with(case: &Case, values: [Value; 3]) -> Overrides {
    let mut overrides = Overrides { numbers: Some(Numbers::Int), ..case.overrides() };
    let bind = |(name, value): (&&str, Value)| Binding::One((*name).to_owned(), value);
    overrides.set.extend(NAMES.iter().zip(values).map(bind));
    overrides
}

fn formulas() -> [Value; 3] {
    ["n", "m", "n - m + 1"].map(|text| read_value(text).unwrap())
}

fn paths(
    loaded: &Loaded,
    examine: &mut dyn FnMut(&crate::value::Proposition) -> Feasibility,
) -> Exploration {
    let observed = loaded.machine.globals().iter().map(|&var| var.into()).collect();
    let mut search = PathSearch::new(loaded.start(), observed, 3, Some(600));
    while !search.is_done() {
        search.work(&loaded.machine, examine);
    }
    search.finish(&loaded.machine)
}

#[test]
fn exactly_one_path_applies_and_it_agrees_with_the_ordinary_run() {
    let compared = Cell::new(0);
    let solver = std::cell::RefCell::new(solver_with(100.0).map(PathSolver::new));
    for_all(20, (case(SEQUENTIAL), 0..8), |(case, turn)| {
        let loaded = load(&case.text(), &starting_with(&case, formulas()));
        let mut solver = solver.borrow_mut();
        let mut solver = solver.as_mut().filter(|_| turn == 0);
        let found = paths(&loaded, &mut |claim| {
            solver.as_mut().map_or(Feasibility::Unknown, |solver| solver.examine(claim))
        });
        let conditions = Vec::from_iter(found.outcomes.iter().map(|row| {
            read_assumption(&row.condition.as_ref().unwrap().proposition().to_string()).unwrap()
        }));
        for point in POINTS.map(at) {
            let rows = found.outcomes.iter().zip(&conditions);
            let rows = Vec::from_iter(rows.filter(|(_, condition)| point.satisfies(condition)));
            let [(row, _)] = rows[..] else { panic!("{} rows apply at {point}", rows.len()) };
            if row.ending.outcome() == Outcome::Limit {
                continue;
            }
            let values = formulas().map(|value| point.value(&value).unwrap());
            let ordinary = load(&case.text(), &starting_with(&case, values));
            let (ending, run) = run_to_end(&ordinary, &Schedule::default(), 10_000);
            let mut expected = Vec::from_iter(row.store.iter().map(|(location, value)| {
                let read_back = read_value(&value.to_string()).unwrap();
                assert_eq!(&read_back, value);
                (loaded.machine.label(location), point.value(value).unwrap().to_string())
            }));
            expected.sort();
            assert_eq!(
                (ending.outcome(), store(&ordinary.machine, &run)),
                (row.ending.outcome(), expected),
                "{point}"
            );
            compared.set(compared.get() + 1);
        }
    });
    assert!(compared.get() > 70, "{compared:?}");
}

#[test]
fn an_example_takes_the_same_steps_and_a_link_comes_back_to_either_run() {
    let compared = Cell::new(0);
    for_all(8, (case(CONCURRENT), prop::collection::vec(0..6usize, 1..12)), |(case, choices)| {
        let origin = Origin::text("test", &case.text()).unwrap();
        let (settings, loaded) = setup(origin.clone(), starting_with(&case, formulas()));
        let mut session = Session::new(settings, loaded);
        for choice in choices {
            let moves = session.status().moves.max(1);
            session.complete(Command::Choose(choice % moves)).ok();
        }
        let summary = |session: &Session| {
            (session.step(), session.status().taken.map(|taken| taken.rule), session.next_line())
        };
        let assert_reopens = |session: &Session| {
            let link = crate::debugger::Link::of_place(&session.place()).unwrap();
            let mut again = Session::load(link.setup(origin.clone())).unwrap();
            link.commands.into_iter().for_each(|command| _ = again.complete(command).unwrap());
            assert_eq!(
                store(again.machine(), &again.here.run),
                store(session.machine(), &session.here.run)
            );
            assert_eq!(summary(&again), summary(session));
        };
        let (before, heap) = (summary(&session), session.here.run.state.heap.clone());
        assert_reopens(&session);
        if session.complete(Command::Example).is_ok() {
            while session.work().unwrap().is_none() {}
            assert_eq!((session.step(), summary(&session).1), (before.0, before.1.clone()));
            assert_reopens(&session);
            session.complete(Command::Example).unwrap();
            while session.work().unwrap().is_none() {}
            assert!(summary(&session) == before && session.here.run.state.heap == heap);
            compared.set(compared.get() + 1);
        }
    });
    assert!(compared.get() > 5, "{compared:?}");
}

#[test]
fn the_trace_and_the_tree_of_a_path_are_correct() {
    let tried = Cell::new(0);
    for_all(12, (case(Features { aborts: false, ..SEQUENTIAL }), any::<u64>()), |(case, seed)| {
        let (overrides, schedule) = (starting_with(&case, formulas()), Schedule::Random { seed });
        let loaded = load(&case.text(), &overrides);
        let (machine, (ending, end)) = (&loaded.machine, run_to_end(&loaded, &schedule, 40));
        if ending != Ending::Terminated {
            return;
        }
        let (mut run, mut text) = (Run::new(loaded.start(), Output::keeping_all()), Vec::new());
        let format = TraceFormat::Text(Charset::Unicode, Colors::Off);
        let mut writer = TraceWriter::begin(&mut text, format).unwrap();
        while writer.step(&mut text, machine, &run, &[]).is_ok()
            && run.step_by(machine, &schedule, None).is_ok()
        {}
        let text = String::from_utf8(text).unwrap();
        let grade = Grader::new(loaded.clone(), overrides, None).grade(&text);
        assert_eq!(grade.verdict(), GradeVerdict::Correct, "line {:?} of\n{text}", grade.line);

        let mut start = loaded.start();
        start.heap.follow(&end.state.heap);
        let Ok(derivation) = derive_program(machine, &start, &Schedule::default(), 120) else {
            return;
        };
        let figure = DerivationFigure::within(machine, &derivation, Charset::Unicode, 400);
        let text = String::from_iter(page(&figure, 400).iter().map(|line| format!("{line}\n")));
        let grade = TreeGrader::new(machine.clone(), machine.root_goal(&start).unwrap(), 10_000)
            .grade(&text);
        assert_eq!(grade.summary(), (GradeVerdict::Correct, None, ""), "{text}");
        tried.set(tried.get() + 1);
    });
    assert!(tried.get() > 2, "{tried:?}");
}

#[test]
fn a_lemma_that_is_proved_holds_of_every_run_that_is_tried() {
    let Some(config) = solver_with(1.0) else { return };
    // The first of each makes a true lemma, and is picked most often.
    let mostly =
        |options: &'static [&'static str]| prop_oneof![3 => Just(options[0]), 2 => select(options)];
    let parts = (
        mostly(&["x > 0", "x != 0", "x > 1", "x >= 0"]),
        mostly(&["y := y + 2", "if x = 3 then skip else y := y + 2", "y := y + 2 * x / x"]),
        mostly(&["x := x - 1", "x := x - 2", "if x < 4 then x := x - 1 else skip"]),
        mostly(&["n >= 0", "n >= 1", "true"]),
        mostly(&["y = m + 2 * n, x = 0", "y = m + 2 * n", "x = 0", "y = m + n * n"]),
        mostly(&["n", "m", "0 - n"]),
    );
    let verdicts = [Cell::new(0), Cell::new(0)];
    for_all(10, parts, |(guard, work, count, assumed, claim, measure)| {
        let program = format!("while {guard} do (({work}); {count})");
        let (assumed, set) =
            (read_assumption(assumed).unwrap(), read_symbolic_heap("x=n,y=m").unwrap());
        let loaded = load(
            &program,
            &Overrides { set, assume: Some(vec![assumed.clone()]), ..Overrides::default() },
        );
        let claim =
            Overrides { set: read_symbolic_heap(claim).unwrap(), ..Overrides::default() }.heap();
        let lemma =
            Lemma::new(&loaded.machine, loaded.start().heap, &claim, read_value(measure).unwrap());
        let proof = lemma.unwrap().prove(&mut PathSolver::new(config.clone()));
        let holds_at = |point: &Substitution| {
            let set =
                read_symbolic_heap(&format!("x={},y={}", point.0["n"], point.0["m"])).unwrap();
            let ordinary = load(&program, &Overrides { set, ..Overrides::default() });
            let (ending, run) = run_to_end(&ordinary, &Schedule::default(), 2000);
            let end = store(&ordinary.machine, &run);
            let has = |(name, value): (&String, &Value)| {
                end.contains(&(name.clone(), point.value(value).unwrap().to_string()))
            };
            ending == Ending::Terminated && claim.iter().all(has)
        };
        if proof.is_proved() {
            let points = (-3..9).map(|n| at([5, n])).filter(|point| point.satisfies(&assumed));
            points.for_each(|point| assert!(holds_at(&point), "{program} at {point}"));
            verdicts[0].set(verdicts[0].get() + 1);
        } else if let Some(found) = &proof.counterexample {
            assert!(found.symbols.satisfies(&assumed) && !holds_at(&found.symbols));
            verdicts[1].set(verdicts[1].get() + 1);
        }
    });
    assert!(verdicts.iter().all(|count| count.get() >= 1), "{verdicts:?}");
}
