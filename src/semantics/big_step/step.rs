//! The one small step of a statement that has only big-step rules.

use super::{BigResult, Choices, Environment, Goal, SearchLimits, Work};
use crate::semantics::small_step::action::AtomicResult;
use crate::semantics::{Action, DeriveError, Effects, FaultKind, Machine, State, ThreadId};
use crate::syntax::Term;

/// A step cannot be interrupted, so this is what takes about a tenth of a second.
pub(crate) const MAX_GOALS_IN_A_STEP: usize = 100_000;
const LIMITS: SearchLimits = SearchLimits { nodes: MAX_GOALS_IN_A_STEP / 2, effort: 100_000_000 };

impl Machine {
    /// The goal of the statement that a thread of `state` is at.
    pub fn goal_at(&self, state: &State, thread: ThreadId, term: &Term) -> Goal {
        let (heap, locals) =
            (self.view(state, thread).into_owned(), self.locals(&state.program, thread));
        Goal { term: term.clone(), environment: Environment::new(heap, locals) }
    }

    /// A move for each result of `goal`.
    pub fn big_step_actions(&self, goal: &Goal, now: u64, effects: &mut Effects) -> Vec<Action> {
        let fail = |kind: FaultKind| Action::Fail(kind.at(goal.term.span));
        let mut work = Work { now, ..Work::default() };
        let limits = SearchLimits { effort: LIMITS.effort.min(self.effort_limit), ..LIMITS };
        let found = self.solve(goal, Choices::All, limits, &mut work);
        effects.effort += work.effort;
        let found = match found {
            Ok(found) => found,
            Err(DeriveError::Concurrent | DeriveError::Custom) => {
                return vec![fail(FaultKind::NoBigStepRules)];
            }
            Err(DeriveError::Unsupported(fault)) => return vec![fail(fault.kind)],
            Err(_) => return vec![fail(FaultKind::DerivationTooLong)],
        };
        let actions = found.solutions.iter().map(|solution| {
            let (after, abort_cause) = match &solution.result {
                BigResult::Heap(after) => (after, None),
                BigResult::Aborted(after) => {
                    (after, Some(*FaultKind::AbortStatement.at(goal.term.span)))
                }
                BigResult::Named(..) => return fail(FaultKind::ResultIsNoHeap),
            };
            let (heap, output) = (after.heap().clone(), work.output(after));
            Action::Atomic(Box::new(AtomicResult {
                rule: solution.rule,
                heap,
                output,
                abort_cause,
            }))
        });
        let failure = found.failure.map(|(_, fault)| Action::Fail(Box::new(fault)));
        actions
            .chain(failure)
            .chain(found.is_cut.then(|| fail(FaultKind::DerivationTooLong)))
            .collect()
    }
}
