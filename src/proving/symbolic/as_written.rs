//! Symbolic execution of an outline as it is written: at each annotation, everything else that is
//! known is forgotten.

use super::executor::Executor;
use super::loops::changed_by;
use super::{StateVar, SymbolicState};
use crate::proving::solver::logic::{Formula, Type};
use crate::syntax::{Annotation, ExprId, Stmt, Term};

#[derive(Default)]
pub(crate) struct AsWritten {
    /// The state after each annotation, and first the initial one. [`StateVar::Restart`] is a place here.
    pub restarts: Vec<SymbolicState>,
    /// The annotations that were passed last.
    pub latest: Vec<Annotation>,
}

impl Executor<'_> {
    /// Makes `claims` all that is known of `state`, if the outline is taken as written.
    pub fn restart_from(&mut self, claims: &[Annotation], state: &mut SymbolicState) {
        let (encoder, logic) = (self.encoder, self.encoder.logic);
        let Some(outline) = &mut self.as_written else { return };
        encoder.forget_all(state);
        state.path = logic.all(
            claims.iter().map(|claim| encoder.holds(claim.formula, state)).chain([state.path]),
        );
        state.set(StateVar::Restart, logic.small(outline.restarts.len() as i64));
        outline.restarts.push(state.clone());
        outline.latest = claims.to_vec();
    }

    /// The invariant that an outline gives a loop which has none of its own: the last annotation of
    /// its body, or else the one before it.
    pub fn implied_invariants(&self, term: &Term) -> Vec<Annotation> {
        let Some(outline) = self.as_written.as_ref().filter(|_| term.invariants().is_empty())
        else {
            return Vec::new();
        };
        let closing = |body: &Term| {
            body.suffixes().find_map(|rest| rest.attached.as_ref()?.after.last().copied())
        };
        // The last annotation of a `repeat` comes before the test, and so is no invariant.
        let last = term
            .stmt
            .bodies()
            .next()
            .filter(|_| !matches!(term.stmt, Stmt::Repeat(..)))
            .and_then(closing);
        last.map_or_else(|| outline.latest.clone(), |last| vec![last])
    }

    /// After a restart inside the `for` loop `term`, ties its bounds to the variables again, as far
    /// as the loop leaves those alone. Returns its first bound, if that can be had.
    pub fn recover_bounds(&self, term: &Term, state: &mut SymbolicState) -> Option<Formula> {
        let Stmt::For(counting, _) = term.stmt else { return None };
        let changed = self.as_written.as_ref().map(|_| changed_by(term))?;
        let value = |bound: ExprId| {
            let is_kept =
                self.encoder.tree.mentions(bound).all(|var| !changed.contains(&StateVar::Var(var)));
            is_kept.then(|| self.encoder.translator(&state.values).number(bound))
        };
        let (first, last) = (value(counting.first), value(counting.last));
        state.values.extend(last.map(|last| (StateVar::Last, last)));
        first
    }

    /// Joins the runs of two branches, of which `guard` chose.
    pub fn merged(&self, guard: Formula, yes: SymbolicState, no: SymbolicState) -> SymbolicState {
        let logic = self.encoder.logic;
        if self.as_written.is_none() {
            return SymbolicState::merged(logic, guard, yes, no);
        }
        // A branch that has restarted no longer knows of the guard.
        let side = logic.unknown(Type::Bool);
        SymbolicState::merged(
            logic,
            side,
            yes.provided(logic, side),
            no.provided(logic, logic.not(side)),
        )
    }
}
