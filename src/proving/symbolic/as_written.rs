//! Symbolic execution of an outline as it is written: at each annotation, everything else that is
//! known is forgotten.

use super::executor::{CountingLoop, Executor, Point};
use super::loops::{Round, changed_by};
use super::{StateVar, SymbolicState};
use crate::proving::solver::logic::{Formula, Type};
use crate::syntax::{Annotation, ExprId, ParsedProgram, Role, Stmt, Term};

/// The program, in which each loop without an invariant has the one that the outline implies.
pub(crate) fn with_implied_invariants(program: &ParsedProgram) -> Term {
    let preconditions = program.annotations.iter().filter(|(_, role)| *role == Role::Precondition);
    let mut root = program.root.clone();
    imply_invariants(program, &mut root, &mut preconditions.map(|&(claim, _)| claim).collect());
    root
}

/// The implied invariant is the last annotation of a body, or else the one before the loop.
/// `latest` are the annotations that were passed last, before `term` and then after it.
fn imply_invariants(program: &ParsedProgram, mut term: &mut Term, latest: &mut Vec<Annotation>) {
    let closing = term.closing_annotation();
    loop {
        let before = term.attached.as_ref().and_then(|attached| attached.before.last());
        if let Some(&claim) =
            before.filter(|claim| program.role_at(claim.span) != Role::Precondition)
        {
            *latest = vec![claim];
        }
        if !matches!(term.stmt, Stmt::Seq(..)) {
            break;
        }
        let Stmt::Seq(first, rest) = term.stmt_mut() else { return };
        imply_invariants(program, first, latest);
        term = rest;
    }
    if term.stmt.is_loop() && term.invariants().is_empty() && !is_cut_in_its_body(term) {
        // The last annotation of a `repeat` comes before the test, and so is no invariant.
        let last =
            if let Stmt::While(_, body) = &term.stmt { body.closing_annotation() } else { None };
        let implied = last.map_or_else(|| latest.clone(), |last| vec![last]);
        *term = term.clone().annotated(|attached| attached.invariants = implied);
    }
    if !term.invariants().is_empty() {
        *latest = term.invariants().to_vec();
    }
    let is_while = matches!(term.stmt, Stmt::While(..));
    let ends = Vec::from_iter(term.stmt_mut().parts_mut().2.into_iter().map(|body| {
        let mut inside = latest.clone();
        imply_invariants(program, body, &mut inside);
        inside
    }));
    let reads_as =
        |one: &Annotation, other: &Annotation| program.tree.reads_as(one.formula, other.formula);
    if let Some((first, others)) = ends.split_first().filter(|_| !is_while) {
        let is_shared =
            |claim: &&Annotation| others.iter().flatten().any(|other| reads_as(claim, other));
        *latest =
            first.iter().filter(|claim| others.is_empty() || is_shared(claim)).copied().collect();
    }
    if let Some(closing) = closing {
        *latest = vec![closing];
    }
}

/// Whether `term` is a `for` loop that needs no invariant, because every round passes an annotation
/// and the counter says which round it is.
pub(super) fn is_cut_in_its_body(term: &Term) -> bool {
    let Stmt::For(counting, body) = &term.stmt else { return false };
    let is_annotated =
        |item: &Term| item.opening_annotation().or(item.closing_annotation()).is_some();
    term.invariants().is_empty()
        && body.sequence().chain([body]).any(is_annotated)
        && !changed_by(body).contains(&StateVar::Var(counting.counter))
}

impl Executor<'_> {
    /// Makes `claims` all that is known of `state`, if the outline is taken as written.
    pub fn restart_after(&mut self, claims: &[Annotation], state: &mut SymbolicState) {
        let Some(last) = claims.last().filter(|_| self.is_as_written) else { return };
        self.forget_outline(state);
        let claims = Vec::from_iter(claims.iter().map(|claim| claim.formula));
        *state = state.provided(self.encoder.logic, self.encoder.all_hold(&claims, state));
        self.note_restart(Point::After(last.span), claims, state);
    }

    /// Forgets all that is known of `state`, except that each counter is within its bounds.
    pub fn forget_outline(&self, state: &mut SymbolicState) {
        let logic = self.encoder.logic;
        self.encoder.forget_all(state);
        state.set(StateVar::Restart, logic.small(self.execution.restarts.len() as i64));
        for CountingLoop { term, first, current, last } in self.counting_in(state) {
            let bounds =
                [self.counts_up_to(&term, first, current), self.counts_up_to(&term, current, last)];
            *state = state.provided(logic, logic.all(bounds));
        }
    }

    /// The `for` loops around here, from the outermost. After a restart, their bounds and counters
    /// are tied to the variables of `state` again, as far as each loop leaves those alone.
    pub fn counting_in(&self, state: &SymbolicState) -> Vec<CountingLoop> {
        self.counting.iter().map(|counting| self.recovered(counting, state)).collect()
    }

    pub fn recovered(&self, known: &CountingLoop, state: &SymbolicState) -> CountingLoop {
        let (Stmt::For(counting, body), true) = (&known.term.stmt, self.is_as_written) else {
            return known.clone();
        };
        let (changed, counter) = (changed_by(body), StateVar::Var(counting.counter));
        let bound = |bound: ExprId| {
            let mut read = self.encoder.tree.mentions(bound).map(StateVar::Var);
            let is_kept = read.all(|var| var != counter && !changed.contains(&var));
            is_kept.then(|| self.encoder.translator(&state.values).number(bound))
        };
        CountingLoop {
            term: known.term.clone(),
            first: bound(counting.first).unwrap_or(known.first),
            current: if changed.contains(&counter) { known.current } else { state.get(counter) },
            last: bound(counting.last).unwrap_or(known.last),
        }
    }

    /// The runs that leave `term`, if the annotations in its body stand in for an invariant. The
    /// second round starts from the last of them, and so stands for all later rounds.
    pub fn rounds_between_annotations(
        &mut self,
        term: &Term,
        state: SymbolicState,
    ) -> SymbolicState {
        let Round { mut again, exit } = self.round(term, state);
        for key in changed_by(term) {
            let survives_restart = matches!(key, StateVar::IsSet(_) | StateVar::Consumed);
            if survives_restart && again.values.contains_key(&key) {
                self.encoder.forget(&mut again, key);
            }
        }
        let later_exit = self.round(term, again).exit;
        self.either(exit, later_exit)
    }

    /// Joins the runs of two branches, of which `guard` chose.
    pub fn merged(&self, guard: Formula, yes: SymbolicState, no: SymbolicState) -> SymbolicState {
        // A branch that has restarted no longer knows of the guard.
        match yes.get(StateVar::Restart) == no.get(StateVar::Restart) {
            true => SymbolicState::merged(self.encoder.logic, guard, yes, no),
            false => self.either(yes, no),
        }
    }

    fn either(&self, one: SymbolicState, other: SymbolicState) -> SymbolicState {
        let logic = self.encoder.logic;
        let side = logic.unknown(Type::Bool);
        SymbolicState::merged(
            logic,
            side,
            one.provided(logic, side),
            other.provided(logic, logic.not(side)),
        )
    }
}
