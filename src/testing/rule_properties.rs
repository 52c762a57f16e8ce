//! The engine against the naive rewriter, and the notes' theorems.

use proptest::prelude::*;

use super::generate::{CONCURRENT, Case, Features, SEQUENTIAL, case};
use super::naive::{CONSUMED, Move, S};
use super::reading_properties::reprinted;
use super::styles::{Dress, declared};
use super::{for_all, load, run_to_end, store};
use crate::render::exact;
use crate::semantics::{
    BigResult, Ending, Judgment, Outcome, Output, Rule, Rules, Run, Schedule, derive_program,
    derive_step,
};

/// Takes the same moves in both, and compares all that can be seen after each.
fn walk_beside_the_rewriter(case: &Case, picks: &[usize]) {
    let loaded = load(&case.text(), &case.overrides());
    let machine = &*loaded.machine;
    let mut run = Run::new(loaded.start(), Output::keeping_all());
    let (mut program, mut heap) = (case.program.clone(), case.heap.clone());
    for pick in picks {
        let before = run.state.clone();
        let mut moves = case.rules.moves(&program, &heap);
        assert_eq!(run.moves(machine).len(), moves.len());
        let choice = pick % moves.len().max(1);
        let taken = run.step_by(machine, &Schedule::default(), Some(choice)).cloned();
        let expected_ending = match (moves.is_empty(), &program) {
            (true, S::Skip | S::Done) => Some(Outcome::Terminated),
            (true, S::Abort) => Some(Outcome::Aborted),
            (true, _) => Some(Outcome::Deadlock),
            _ => (moves[choice] == Move::Stuck).then_some(Outcome::Stuck),
        };
        assert_eq!(taken.as_ref().err().map(Ending::outcome), expected_ending);
        let Ok(taken) = taken else { return assert_eq!(run.state, before) };
        let (rules, output);
        (rules, program, heap, output) = match moves.swap_remove(choice) {
            Move::Step { rules, program, heap, output } => (rules, program, heap, output),
            Move::Abort(heap) => (vec!["S-ABORT"], S::Abort, heap, Vec::new()),
            Move::Stuck => panic!("the engine took a step that is stuck"),
        };
        let mut used: Vec<Rule> = machine.congruences(&before.program, &taken);
        assert_eq!(Rules::from_iter(used.clone()), taken.congruences);
        used.push(taken.rule);
        assert_eq!(used.iter().map(|&rule| machine.rule_name(rule)).collect::<Vec<_>>(), rules);
        let residual = exact(machine.tree(), &machine.residual(&run.state));
        if program == S::Done {
            assert_eq!(residual, "");
        } else if !format!("{program:?}").contains("Inside") {
            assert_eq!(
                residual,
                reprinted(&declared(&program, case.rules.procedure, Dress::Lines))
            );
        }
        let values = heap.iter().filter(|(name, _)| *name != CONSUMED);
        assert_eq!(
            store(machine, &run),
            Vec::from_iter(values.map(|(name, value)| (name.clone(), value.to_string())))
        );
        assert!(run.effects.output.drain().map(|item| item.to_string()).eq(output));
        let derivation = derive_step(machine, &before, &taken, &run.state, 1000);
        let derived = derivation.nodes.iter().map(|node| machine.rule_name(node.rule.unwrap()));
        let is_excerpt =
            rules.iter().filter(|rule| ["S-CALL.BODY", "S-RETURN"].contains(rule)).count() > 4;
        assert!(is_excerpt || derived.take(rules.len()).eq(rules.iter().copied()), "{rules:?}");
    }
}

#[test]
fn every_rule_set_steps_as_the_naive_rewriter_does() {
    for_all(60, case(SEQUENTIAL), |case| walk_beside_the_rewriter(&case, &[0; 40]));
}

#[test]
fn a_false_assertion_keeps_the_number_that_its_guard_reduced_to() {
    let loaded = load("// whilst: --semantics fine\nassert 0 - 1", &Default::default());
    let (_, run) = run_to_end(&loaded, &Schedule::default(), 10);
    assert_eq!(exact(loaded.machine.tree(), &loaded.machine.residual(&run.state)), "assert -1");
}

#[test]
fn threads_have_the_moves_of_the_naive_rewriter() {
    for_all(60, (case(CONCURRENT), prop::collection::vec(0..60usize, 30)), |(case, picks)| {
        walk_beside_the_rewriter(&case, &picks)
    });
}

#[test]
fn every_size_of_step_agrees_with_the_big_step() {
    for_all(40, case(SEQUENTIAL), |mut case| {
        let mut results = Vec::new();
        let chosen = case.rules;
        let coarse = super::naive::Rules { bare: false, steps: false, unfold: false, ..chosen };
        for (rules, limit) in [(coarse, 300), (chosen, 30_000)] {
            case.rules = rules;
            let loaded = load(&case.text(), &case.overrides());
            let machine = &*loaded.machine;
            let (ending, run) = run_to_end(&loaded, &Schedule::default(), limit);
            if results.is_empty() && matches!(ending, Ending::StepLimit | Ending::Diverges(_)) {
                return;
            }
            let derivation =
                derive_program(machine, &loaded.start(), &Schedule::default(), 100_000).unwrap();
            match &derivation.nodes[0].conclusion {
                Judgment::Executes {
                    result: Some(result @ (BigResult::Heap(heap) | BigResult::Aborted(heap))),
                    ..
                } => {
                    assert_eq!(
                        ending.outcome(),
                        if matches!(result, BigResult::Aborted(_)) {
                            Outcome::Aborted
                        } else {
                            Outcome::Terminated
                        }
                    );
                    assert!(
                        heap.entries
                            .iter()
                            .map(|(var, value)| (var.clone(), value))
                            .eq(run.state.heap.store())
                    );
                }
                _ => assert_eq!(derivation.failure.map(Ending::Failed), Some(ending.clone())),
            }
            results.push((
                ending.outcome(),
                store(machine, &run),
                run.effects.output.latest().clone(),
            ));
        }
        assert!(results.iter().all(|result| *result == results[0]), "{results:?}");
    });
}

#[test]
fn a_cycle_is_the_first_repeat_of_a_configuration() {
    let cycles = std::cell::Cell::new(0);
    for_all(40, case(Features { is_finite: true, aborts: false, ..SEQUENTIAL }), |mut case| {
        case.program = S::While(super::naive::A::Bool(true), Box::new(case.program));
        let loaded = load(&case.text(), &case.overrides());
        let (Ending::Diverges(cycle), end) = run_to_end(&loaded, &Schedule::default(), 3000) else {
            return;
        };
        let mut run = Run::new(loaded.start(), Output::keeping(0));
        let mut seen = std::collections::HashMap::new();
        while *seen.entry(run.state.clone()).or_insert(run.step) == run.step {
            run.step_by(&loaded.machine, &Schedule::default(), None).unwrap();
        }
        assert_eq!(
            (cycle.start, cycle.closes_at(), end.step),
            (seen[&run.state], run.step, run.step)
        );
        cycles.set(cycles.get() + 1);
    });
    assert!(cycles.get() > 10, "only {} programs diverged", cycles.get());
}
