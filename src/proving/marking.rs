//! Marks an outline: whether each annotation follows from the one before it. A proof trusts this file.

use super::confirm::Confirmer;
use super::examples::decide;
use super::result::keep_worst;
use super::solver::Satisfiability;
use super::solver::logic::Logic;
use super::symbolic::Theory;
use super::symbolic::as_written::with_implied_invariants;
use super::symbolic::executor::{
    Executor, Invariants, LoopTreatment, Point, VerificationCondition,
};
use super::symbolic::statements::beyond_formulas;
use super::{
    Budget, Obligation, ObligationKind, ObligationStatus, Problem, ProofResult, ProofVerdict,
    Solver, UnknownReason, termination,
};
use crate::syntax::Role;

pub(crate) fn prove(problem: &Problem, solver: &mut Solver, budget: &Budget) -> ProofResult {
    if !problem.is_as_written {
        let mut proof = termination::prove(problem, solver, budget);
        let is_decorated =
            problem.machine.program.annotations.iter().any(|&(_, role)| role == Role::Assertion);
        if is_decorated && proof.verdict() == ProofVerdict::Proved {
            let steps = steps(problem, solver, &budget.share(0.2)).unwrap_or_default();
            proof.has_false_step =
                steps.iter().any(|step| step.status.verdict() == ProofVerdict::Weak);
        }
        return proof;
    }
    let Some(steps) = steps(problem, solver, &budget.share(0.4)) else {
        return termination::prove(problem, solver, budget).at_best_unknown();
    };
    // The usual proof has what is no step of the outline, such as a divisor or a variant, and any bad run.
    let has_false_step = steps.iter().any(|step| step.status.verdict() == ProofVerdict::Weak);
    let mut proof =
        termination::prove(problem, solver, &budget.share(if has_false_step { 0.3 } else { 1.0 }));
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
    let reason = reason.filter(|_| others_are_open).or_else(|| proof.unconfirmed());
    proof.reason = is_open.then(|| reason.unwrap_or(UnknownReason::Undecided));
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
fn steps(problem: &Problem, solver: &mut Solver, budget: &Budget) -> Option<Vec<Obligation>> {
    let (program, none) = (&problem.machine.program, Invariants::new());
    (beyond_formulas(program).is_none() && solver.is_working()).then_some(())?;
    let (logic, theory) =
        (&Logic::new(budget), &Theory::of(&problem.machine, solver, &budget.share(0.2)));
    let encoder = problem.encoder(logic, &program.tree, theory);
    let start = encoder.start(&problem.fixed.heap);
    let start = start.provided(
        logic,
        logic.all(program.preconditions().map(|formula| encoder.may_hold(formula, &start))),
    );
    let root = &with_implied_invariants(program);
    let mut executor = Executor::new(encoder, Some(program), LoopTreatment::Cut(&none));
    executor.is_as_written = true;
    executor.note_restart(Point::Start, program.preconditions().collect(), &start);
    executor.statement(root, start);
    let execution = Some(&executor.execution).filter(|_| !logic.is_abandoned())?;
    let confirmer = Confirmer { problem, root, encoder, execution };
    let mark = |step: &VerificationCondition| {
        let status = match decide(encoder, solver, step.fails, &budget.share(0.3)) {
            Satisfiability::Impossible => ObligationStatus::Proved,
            Satisfiability::Possible(_) => {
                let parts = logic.parts_of(step.restart);
                let numbered = execution
                    .restarts
                    .iter()
                    .zip(0..)
                    .map(|(restart, number)| (restart, logic.small(number)));
                let sources = numbered.filter(|(_, number)| parts.contains(number));
                let sources = Vec::from_iter(
                    sources.map(|(restart, number)| (restart, logic.equal(step.restart, number))),
                );
                let failing = confirmer.failing_start(step, &sources, solver, &budget.share(0.3));
                failing.map_or(ObligationStatus::Unconfirmed, |(_, heap)| {
                    ObligationStatus::DoesNotFollow(heap)
                })
            }
            Satisfiability::Unknown => ObligationStatus::Unknown,
        };
        Obligation { kind: step.kind, span: step.span, is_found: false, status }
    };
    let mut steps =
        Vec::from_iter(execution.obligations.iter().filter(|step| is_step(step.kind)).map(mark));
    keep_worst(&mut steps);
    Some(steps)
}
