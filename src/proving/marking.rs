//! Marks an outline: whether each annotation follows from the one before it. A proof trusts this file.

use super::examples::{HeapQuery, small_model};
use super::solver::Satisfiability;
use super::solver::logic::Logic;
use super::symbolic::Theory;
use super::symbolic::as_written::AsWritten;
use super::symbolic::executor::{Executor, Invariants, LoopTreatment};
use super::symbolic::statements::beyond_formulas;
use super::{
    Deadline, Obligation, ObligationKind, ObligationStatus, Problem, ProofResult, ProofVerdict,
    Solver, UnknownReason, termination,
};
use crate::syntax::Role;

pub(crate) fn prove(problem: &Problem, solver: &mut Solver, deadline: &Deadline) -> ProofResult {
    if !problem.is_as_written {
        let mut proof = termination::prove(problem, solver, deadline);
        let is_decorated =
            problem.machine.program.annotations.iter().any(|&(_, role)| role == Role::Assertion);
        if is_decorated && proof.verdict() == ProofVerdict::Proved {
            let steps = steps(problem, solver, &deadline.share(0.2)).unwrap_or_default();
            proof.has_false_step =
                steps.iter().any(|step| step.status.verdict() == ProofVerdict::Weak);
        }
        return proof;
    }
    let Some(steps) = steps(problem, solver, &deadline.share(0.4)) else {
        return termination::prove(problem, solver, deadline).at_best_unknown();
    };
    // The usual proof has what is no step of the outline, such as a divisor or a variant, and any bad run.
    let has_false_step = steps.iter().any(|step| step.status.verdict() == ProofVerdict::Weak);
    let mut proof = termination::prove(
        problem,
        solver,
        &deadline.share(if has_false_step { 0.3 } else { 1.0 }),
    );
    if proof.verdict() == ProofVerdict::Refuted {
        return proof;
    }
    let is_proved = proof.verdict() == ProofVerdict::Proved;
    let has_failed = proof.obligations.is_empty() && !is_proved;
    proof.obligations.retain(|checked| !is_step(checked.kind));
    proof
        .obligations
        .iter_mut()
        .filter(|_| !is_proved)
        .for_each(|checked| checked.status = ObligationStatus::Unknown);
    let others_are_open = has_failed || !is_proved && !proof.obligations.is_empty();
    proof.obligations.extend(steps);
    proof.obligations.sort_by_key(|checked| checked.span.start());
    proof.found.clear();
    let reason = proof.reason.take();
    let is_open = others_are_open && !has_false_step || proof.verdict() == ProofVerdict::Unknown;
    proof.reason =
        is_open.then(|| reason.filter(|_| others_are_open).unwrap_or(UnknownReason::Undecided));
    proof
}

fn is_step(kind: ObligationKind) -> bool {
    matches!(
        kind,
        ObligationKind::Entry
            | ObligationKind::Kept
            | ObligationKind::Assertion
            | ObligationKind::Postcondition
    )
}

/// The status of each step, or `None` if the program cannot be put into formulas.
fn steps(problem: &Problem, solver: &mut Solver, deadline: &Deadline) -> Option<Vec<Obligation>> {
    let (program, none) = (&problem.machine.program, Invariants::new());
    (beyond_formulas(program).is_none() && solver.is_working()).then_some(())?;
    let (logic, theory) =
        (&Logic::new(deadline), &Theory::of(&problem.machine, solver, &deadline.share(0.2)));
    let encoder = problem.encoder(logic, &program.tree, theory);
    let start = encoder.start(&problem.fixed.heap);
    let start = start.provided(
        logic,
        logic.all(program.preconditions().map(|formula| encoder.may_hold(formula, &start))),
    );
    let latest = program
        .annotations
        .iter()
        .filter(|(_, role)| *role == Role::Precondition)
        .map(|&(annotation, _)| annotation);
    let mut executor = Executor::new(encoder, Some(program), LoopTreatment::Cut(&none));
    executor.as_written =
        Some(AsWritten { restarts: vec![start.clone()], latest: latest.collect() });
    executor.statement(&program.root, start);
    let restarts = executor.as_written.filter(|_| !logic.is_abandoned())?.restarts;

    let steps =
        executor.execution.obligations.iter().filter(|step| is_step(step.kind)).map(|step| {
            let answer =
                solver.solve(logic, encoder.explained(step.fails), &[], &deadline.share(0.3));
            let mut counterexample = || {
                let parts = logic.parts_of(step.restart);
                let places =
                    (0..restarts.len()).filter(|&place| parts.contains(&logic.small(place as i64)));
                let queries =
                    Vec::from_iter(places.map(|place| {
                        (place, HeapQuery::new(encoder, &restarts[place], step.fails))
                    }));
                let wanted = queries
                    .iter()
                    .flat_map(|(_, query)| query.formulas())
                    .chain([step.restart])
                    .collect();
                let chosen = queries.iter().flat_map(|(_, query)| query.contents()).collect();
                let model = small_model(
                    encoder,
                    solver,
                    step.fails,
                    (wanted, chosen),
                    &deadline.share(0.3),
                )?;
                let (_, query) = queries.iter().find(|(place, _)| {
                    model.value(step.restart).to_small() == Some(*place as i64)
                })?;
                Some(query.shown_heap(encoder, &model))
            };
            let status = match answer {
                Satisfiability::Impossible => ObligationStatus::Proved,
                Satisfiability::Possible(_) => counterexample()
                    .map_or(ObligationStatus::Unknown, ObligationStatus::DoesNotFollow),
                Satisfiability::Unknown => ObligationStatus::Unknown,
            };
            Obligation { kind: step.kind, span: step.span, is_found: false, status }
        });
    Some(steps.collect())
}
