//! The moves of a configuration, and the endings of one that has none.

use super::action::{Action, Move, Moves};
use super::step::Step;
use super::thread::{Focus, Side, State, Thread, ThreadId};
use crate::semantics::ending::Fallible;
use crate::semantics::{Effects, Ending, Fault, FaultKind, Machine};
use crate::syntax::{InstructionKind, Property, Stmt};

impl Machine {
    /// The moves, left to right through the program.
    pub fn moves(&self, state: &State, now: u64, effects: &mut Effects) -> Moves {
        let mut moves = Moves::new();
        if self.finished(state, effects).is_some() {
            return moves;
        }
        // Inside an `await` a guard stays open, so that the whole step is split by it.
        let splits = state.heap.has_symbols() && effects.atomic_depth == 0;
        self.movers(&state.program, 0, &mut |thread, _| match splits {
            true => self.add_moves_on_paths(state, thread, now, effects, &mut moves),
            false => self.add_moves(state, thread, now, effects, &mut moves),
        });
        moves
    }

    /// Adds the moves of one thread.
    pub(in crate::semantics) fn add_moves(
        &self,
        state: &State,
        thread: ThreadId,
        now: u64,
        effects: &mut Effects,
        moves: &mut Moves,
    ) {
        let mover = state.program.get(thread);
        effects.effort += 1;
        let custom = self
            .is_extended
            .then(|| self.custom_actions(mover, &self.view(state, thread), effects));
        match mover.term() {
            _ if let Some(actions) = custom.filter(|actions| !actions.is_empty()) => {
                moves.extend(actions.into_iter().map(|action| Move { thread, action }))
            }
            Some(term) if let Stmt::Await(guard, body) = &term.stmt => {
                let heap = self.view(state, thread);
                let actions = self.await_actions(&heap, term.span, *guard, body, now, effects);
                moves.extend(actions.into_iter().map(|action| Move { thread, action }));
            }
            Some(term)
                if self.is_extended && self.program.extension.has_only_big_steps(&term.stmt) =>
            {
                let actions =
                    self.big_step_actions(&self.goal_at(state, thread, term), now, effects);
                moves.extend(actions.into_iter().map(|action| Move { thread, action }));
            }
            Some(term) if let Stmt::Choice(..) = term.stmt => {
                let choose = |side| Move { thread, action: Action::Choose(side) };
                moves.extend([Side::Left, Side::Right].map(choose));
            }
            _ => moves.push(Move { thread, action: Action::Reduce }),
        }
    }

    /// Takes `next` from a copy of `state`. Every search over configurations steps with this.
    pub fn successor(
        &self,
        state: &State,
        next: &Move,
        effects: &mut Effects,
    ) -> Fallible<(Step, State)> {
        let mut after = state.clone();
        Ok((self.apply(&mut after, next, 0, effects)?, after))
    }

    /// Whether the only move is to reduce the one redex. That is quicker than listing the moves.
    #[inline]
    pub fn has_one_move(&self, state: &State, effects: &Effects) -> bool {
        state.program.term().is_some_and(|term| !term.stmt.has(Property::Branches))
            && !self.is_extended
            && !state.heap.has_symbols()
            && self.finished(state, effects).is_none()
    }

    /// Visits the threads that may have a move. The first thread inside `thread` has the number
    /// `first`.
    pub fn movers<'a>(
        &self,
        thread: &'a Thread,
        first: usize,
        visit: &mut impl FnMut(ThreadId, &'a Thread),
    ) {
        let Focus::Par(fork) = &thread.focus else { return visit(ThreadId(first), thread) };
        let [left, right] = [&fork.left, &fork.right]
            .map(|side| side.is_skip() && !self.behaviour.has_bare_states());
        // `skip par skip` has one move. A lone `skip` has none, if it has to wait for the other side.
        if !(left && !right && self.behaviour.joins_both()) {
            self.movers(&fork.left, first, visit);
        }
        if !(right && (left || self.behaviour.joins_both())) {
            self.movers(&fork.right, first + fork.left.count(), visit);
        }
    }

    /// The ending of a configuration that has no moves.
    pub fn ending_without_moves(&self, state: &State, effects: &Effects) -> Ending {
        self.finished(state, effects).unwrap_or(Ending::Deadlock)
    }

    /// The ending, if the configuration is final.
    #[inline]
    pub fn finished(&self, state: &State, effects: &Effects) -> Option<Ending> {
        let term =
            state.program.term().filter(|_| state.program.context.congruences().is_empty())?;
        if matches!(term.stmt, Stmt::Abort) {
            let statement = Fault { kind: FaultKind::AbortStatement, span: term.span };
            let cause = effects.abort_cause.filter(|_| !term.is_source());
            return Some(Ending::Aborted(cause.unwrap_or(statement)));
        }
        let is_over =
            matches!(term.stmt, Stmt::Finished | Stmt::At(_, Some(InstructionKind::Halt)))
                || matches!(term.stmt, Stmt::Expression(a) if self.is_value(a, &term.progress));
        (is_over || term.is_skip() && !self.behaviour.has_bare_states())
            .then_some(Ending::Terminated)
    }
}
