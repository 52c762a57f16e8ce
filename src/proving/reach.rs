//! A claim that no run reaches is proved whatever it says. This looks for such claims, so that the
//! verdict can say so.

use super::check::ExecutedProgram;
use super::invariants::LITTLE_WORK;
use super::runs::Runner;
use super::solver::Satisfiability;
use super::symbolic::executor::VerificationCondition;
use super::{Budget, ObligationKind, Problem, Solver, Unreached};
use crate::syntax::Stmt;

const MAX_CLAIMS: usize = 8;

/// Whether no heap meets the precondition, and otherwise the claims that no run reaches.
pub(super) fn unreached_claims(
    problem: &Problem,
    executed: &ExecutedProgram<'_>,
    solver: &mut Solver,
    runner: &mut Runner<'_>,
    budget: &Budget,
) -> (bool, Vec<Unreached>) {
    let (encoder, logic) = (executed.encoder, executed.encoder.logic);
    let some_run_ends = runner.finds_ending(&budget.share(0.1));
    if !runner.has_met_precondition
        && solver.is_impossible(logic, encoder.explained(executed.assumed), &budget.share(0.3))
    {
        return (true, Vec::new());
    }
    let statements = problem.machine.program.root.sequence();
    let last_assert = statements.last().filter(|last| matches!(last.stmt, Stmt::Assert(_)));
    let is_last = |claim: &VerificationCondition| {
        claim.kind == ObligationKind::Postcondition
            || last_assert.is_some_and(|last| last.span == claim.span)
    };
    let claims = executed.execution.obligations.iter().rev().filter(|claim| {
        matches!(claim.kind, ObligationKind::Postcondition | ObligationKind::Assertion)
            && !(some_run_ends && is_last(claim))
    });
    let (mut unreached, share) = (Vec::new(), budget.share(0.1));
    let share = if some_run_ends { share.within(LITTLE_WORK) } else { share };
    for claim in claims.take(MAX_CLAIMS) {
        let is_certain =
            match solver.solve(logic, encoder.explained(claim.path), &[], &share.share(0.5)) {
                Satisfiability::Impossible => true,
                // Past a loop, the solver's run may not be a real one.
                Satisfiability::Possible(_) if claim.loops_before == 0 => continue,
                Satisfiability::Possible(_) | Satisfiability::Unknown if is_last(claim) => false,
                Satisfiability::Possible(_) | Satisfiability::Unknown => continue,
            };
        unreached.insert(0, Unreached { kind: claim.kind, span: claim.span, is_certain });
    }
    (false, unreached)
}
