//! Lowering and exploring, against what they must agree with.

use std::cell::Cell;
use std::collections::{BTreeSet, HashMap, HashSet};

use proptest::prelude::*;
use proptest::sample::{select, subsequence};

use super::generate::{CONCURRENT, Case, Features, NAMES, SEQUENTIAL, case};
use super::naive::{Heap, Move, S};
use super::{for_all, load, run_to_end, store};
use crate::analysis::{Search, SearchLimits, lower};
use crate::load::{Loaded, Overrides};
use crate::render::{Charset, lowered};
use crate::semantics::{
    Bound, Effects, Ending, FindingKind, Outcome, Output, Run, Schedule, State, Unobserved,
};
use crate::syntax::split_cell;

#[test]
fn a_lowered_program_agrees_with_its_source() {
    for_all(
        40,
        case(Features {
            aborts: false,
            is_rich: false,
            names: &["x", "t1", "not", "goto"],
            ..SEQUENTIAL
        }),
        |mut case| {
            case.rules.numbers = "int";
            let source = load(&case.text(), &case.overrides());
            let (ending, run) = run_to_end(&source, &Schedule::default(), 500);
            let mut text = Vec::new();
            lowered::write(
                &mut text,
                &source.machine,
                &lower(&source.machine).unwrap(),
                (&source.initial, &source.input),
                Charset::Unicode,
            )
            .unwrap();
            let target = load(&String::from_utf8(text).unwrap(), &Overrides::default());
            if ending == Ending::StepLimit {
                return;
            }
            let (lowered_ending, lowered_run) = run_to_end(&target, &Schedule::default(), 200_000);
            assert_eq!(lowered_ending.outcome(), ending.outcome());
            if ending.outcome() != Outcome::Diverges {
                let mut values = store(&target.machine, &lowered_run);
                values.retain(|(name, _)| source.machine.tree().global(name).is_some());
                assert_eq!(values, store(&source.machine, &run));
                assert_eq!(lowered_run.effects.output.latest(), run.effects.output.latest());
            }
        },
    );
}

type Observed = (Outcome, Vec<(String, String)>);

fn observed(
    case: &Case,
    names: &[&str],
    outcome: Outcome,
    heap: impl IntoIterator<Item = (String, String)>,
) -> Observed {
    let counts = |(name, value): &(String, String)| {
        names.contains(&split_cell(name).0) && !(case.rules.unset_is_zero && value == "0")
    };
    (outcome, heap.into_iter().filter(counts).collect())
}

/// Every outcome, and whether there is a cycle; `None` if there are too many states.
fn naive_search(case: &Case, names: &[&str]) -> Option<(BTreeSet<Observed>, bool)> {
    let see = |outcome, heap: &Heap| {
        observed(
            case,
            names,
            outcome,
            heap.iter().map(|(name, value)| (name.to_string(), value.to_string())),
        )
    };
    let (mut outcomes, mut has_cycle) = (BTreeSet::new(), false);
    let mut is_open = HashMap::new();
    let mut pending = vec![((case.program.clone(), case.heap.clone()), false)];
    while let Some((state, is_leaving)) = pending.pop() {
        // Recursion that never ends makes each state larger than the last.
        let depth = if is_open.len() % 16 == 0 {
            format!("{:?}", state.0).matches("Inside").count()
        } else {
            0
        };
        match is_open.get_mut(&state) {
            Some(open) if is_leaving => *open = false,
            Some(open) => has_cycle |= *open,
            None => {
                is_open.insert(state.clone(), true);
                pending.push((state.clone(), true));
                let moves = case.rules.moves(&state.0, &state.1);
                let outcome = match state.0 {
                    S::Skip | S::Done => Outcome::Terminated,
                    S::Abort => Outcome::Aborted,
                    _ => Outcome::Deadlock,
                };
                outcomes.extend(moves.is_empty().then(|| see(outcome, &state.1)));
                for next in moves {
                    match next {
                        Move::Step { program, heap, .. } => pending.push(((program, heap), false)),
                        Move::Abort(heap) => _ = outcomes.insert(see(Outcome::Aborted, &heap)),
                        Move::Stuck => _ = outcomes.insert(see(Outcome::Stuck, &state.1)),
                    }
                }
            }
        }
        if is_open.len() > 1500 || depth > 12 {
            return None;
        }
    }
    Some((outcomes, has_cycle))
}

#[test]
fn the_reduced_search_finds_what_a_naive_one_does_and_its_schedules_replay() {
    let (compared, cyclic) = (Cell::new(0), Cell::new(0));
    for_all(
        40,
        (
            case(Features { is_finite: true, ..CONCURRENT }),
            subsequence([NAMES, &["v"]].concat(), 0..=5),
        ),
        |(case, names)| {
            let Some((expected, has_cycle)) = naive_search(&case, &names) else { return };
            let loaded = load(&case.text(), &case.overrides());
            let machine = &*loaded.machine;
            let variables = names.iter().filter_map(|name| machine.tree().location(name)).collect();
            let mut search =
                Search::new(machine, loaded.start(), variables, SearchLimits::default());
            search.work(machine, u64::MAX);
            let found = search.finish(machine);
            let mut outcomes = Vec::new();
            for witness in &found.outcomes {
                let mut heap: Vec<_> = witness
                    .store
                    .iter()
                    .map(|(var, value)| (machine.label(var), value.to_string()))
                    .collect();
                heap.sort();
                let outcome = observed(&case, &names, witness.ending.outcome(), heap);
                let (ending, run) =
                    run_to_end(&loaded, &Schedule::Listed(witness.route.schedule()), 10_000);
                assert_eq!(
                    observed(&case, &names, ending.outcome(), store(machine, &run)),
                    outcome
                );
                assert_eq!(run.step, witness.route.steps);
                outcomes.push(outcome);
            }
            outcomes.sort();
            assert_eq!(
                (outcomes, found.can_diverge, found.cut),
                (Vec::from_iter(expected), has_cycle, None)
            );
            compared.set(compared.get() + 1);
            cyclic.set(cyclic.get() + u32::from(has_cycle));
        },
    );
    assert!(
        compared.get() > 25 && cyclic.get() > 1,
        "{compared:?} compared, {cyclic:?} with a cycle"
    );
}

/// Threads over few values, with annotations wherever they may stand.
fn annotated_threads() -> impl Strategy<Value = String> {
    let name = || select(&["x", "y", "p", "q"][..]);
    let claim = move || {
        let term = select(&["x", "y", "p", "q", "old(x)", "old(y)"][..]);
        (name(), term, 0..4).prop_map(|(x, y, n)| format!("{{{x} + {y} != {n}}}"))
    };
    let leaf = prop_oneof![
        4 => (name(), name()).prop_map(|(x, y)| format!("{x} := ({y} + 1) % 3")),
        2 => (name(), 0..3).prop_map(|(x, n)| format!("{x} := {n}")),
        1 => Just("skip".to_owned()),
        1 => name().prop_map(|x| format!("await {x} > 0 protect {x} := 0 end")),
    ];
    let statement = leaf.prop_recursive(3, 7, 2, move |inner| {
        prop_oneof![
            3 => (inner.clone(), inner.clone()).prop_map(|(s, t)| format!("({s}; {t})")),
            2 => (inner.clone(), claim()).prop_map(|(s, p)| format!("({s} {p})")),
            2 => (inner.clone(), claim(), inner.clone()).prop_map(|(s, p, t)| format!("({s}; {p} {t})")),
            2 => (inner.clone(), inner.clone()).prop_map(|(s, t)| format!("({s} par {t})")),
            1 => (name(), inner.clone()).prop_map(|(x, s)| format!("(while {x} = 1 invariant y < 2 do {s})")),
            1 => (name(), name(), inner.clone()).prop_map(|(x, y, s)| format!("(while {x} < 2 variant 4 - {x} - {y} do ({s}; {x} := {x} + 1))")),
            1 => (name(), inner.clone(), inner).prop_map(|(x, s, t)| format!("(if {x} = 1 then {s} else {t})")),
        ]
    });
    let rules = select(&["classic", "classic", "nielson", "cmu", "fine"][..]);
    (rules, statement.clone(), claim(), statement).prop_map(|(rules, left, claim, right)| {
        format!("// whilst: --semantics {rules} --unset zero\n({left} {claim}) par {right}")
    })
}

fn false_in(state: &State) -> impl Iterator<Item = usize> {
    state.heap.findings(FindingKind::FalseAnnotation).map(|finding| finding.span.start())
}

/// Where the annotations start that some run finds false; `None` if there are too many states.
fn false_in_any_run(loaded: &Loaded) -> Option<BTreeSet<usize>> {
    let (machine, mut effects) = (&*loaded.machine, Effects::silent());
    let (mut found, mut seen, mut pending) =
        (BTreeSet::new(), HashSet::new(), vec![loaded.start()]);
    while let Some(state) = pending.pop() {
        found.extend(false_in(&state));
        // Equal states may differ in what their variants were at the last test.
        let residual = machine.residual(&state);
        let loops =
            state.program.all().filter_map(|thread| thread.term()).chain(residual.subterms());
        let key = (
            state.clone(),
            Vec::from_iter(loops.filter_map(|term| term.attached.as_ref()?.measured.clone())),
        );
        for next in machine.moves(&state, 0, &mut effects).iter().filter(|_| !seen.contains(&key)) {
            let mut successor = state.clone();
            pending.extend(machine.apply(&mut successor, next, 0, &mut effects).map(|_| successor));
        }
        seen.insert(key);
        (seen.len() < 2000).then_some(())?;
    }
    Some(found)
}

#[test]
fn a_branch_of_an_await_that_ends_like_another_can_still_break_an_annotation() {
    for body in
        ["skip [] (x := 1 {x = 0} x := 0)", "(skip [] (x := 1 {x = 0} x := 0)); (skip [] skip)"]
    {
        let loaded = load(&format!("x := 0; await true protect {body} end"), &Overrides::default());
        let mut search =
            Search::new(&loaded.machine, loaded.start(), Vec::new(), SearchLimits::default());
        search.work(&loaded.machine, u64::MAX);
        assert_eq!(search.finish(&loaded.machine).false_annotations.len(), 1, "{body}");
    }
}

#[test]
fn the_reduced_search_finds_each_annotation_that_can_be_false() {
    let (false_ones, true_ones) = (Cell::new(0), Cell::new(0));
    for_all(30, annotated_threads(), |text| {
        let loaded = load(&text, &Overrides::default());
        let Some(expected) = false_in_any_run(&loaded) else { return };
        let machine = &*loaded.machine;
        let mut search = Search::new(machine, loaded.start(), Vec::new(), SearchLimits::default());
        search.work(machine, u64::MAX);
        let found = search.finish(machine).false_annotations;
        assert_eq!(BTreeSet::from_iter(found.iter().map(|found| found.span.start())), expected);
        for found in &found {
            // A whole run would stop where a configuration comes back, which a variant may outlast.
            let (mut run, schedule) =
                (Run::new(loaded.start(), Output::keeping(0)), found.route.schedule());
            run.advance(machine, &Schedule::Listed(schedule), Bound::step(1000), &mut Unobserved);
            let mut findings = run.state.heap.findings(FindingKind::FalseAnnotation);
            let step =
                findings.find(|finding| finding.span == found.span).map(|finding| finding.step);
            assert_eq!(step, Some(found.route.steps));
        }
        false_ones.set(false_ones.get() + found.len());
        true_ones.set(true_ones.get() + machine.program.annotations.len() - found.len());
    });
    assert!(false_ones.get() > 10 && true_ones.get() > 10, "{false_ones:?} {true_ones:?}");
}
