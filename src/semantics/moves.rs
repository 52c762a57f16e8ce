//! The moves of a configuration: the rules of `par`, `await` and `abort`.

use super::atomic::AtomicResult;
use super::ending::Fallible;
use super::step::{Halt, Stepper};
use super::{
    Effects, Ending, Fault, FaultKind, Machine, Op, PointId, Rule, Rules, State, Taken, ThreadId,
};

#[derive(Clone, Debug)]
pub(crate) struct Move {
    pub thread: ThreadId,
    /// The congruences of `par` around it.
    pub sides: Rules,
    pub action: Action,
}

#[derive(Clone, Debug)]
pub(crate) enum Action {
    /// The thread's own next step, which may turn out to be stuck.
    Reduce,
    /// `skip par S → S` or `S par skip → S`: `parent` goes on in the place of `survivor`.
    Join {
        rule: Rule,
        parent: ThreadId,
        survivor: ThreadId,
    },
    /// One result of an `await`.
    Atomic(Box<AtomicResult>),
    Fail(Box<Fault>),
}

impl Machine {
    /// The moves, left to right through the program.
    pub fn moves(&self, state: &State, now: u64, effects: &mut Effects) -> Vec<Move> {
        let mut moves = Vec::new();
        if self.finished(state, effects).is_none() {
            self.collect_moves(state, ThreadId::MAIN, now, &mut effects.effort, &mut moves);
        }
        moves
    }

    /// Fills the empty list `moves` with those of `root` and the threads under it.
    pub(super) fn collect_moves(
        &self,
        state: &State,
        root: ThreadId,
        now: u64,
        effort: &mut u64,
        moves: &mut Vec<Move>,
    ) {
        // About what a move costs here, beside a step in `Run::sprint`.
        const OVERHEAD: u64 = 10;
        self.candidates(state, root, Rules::NONE, moves);
        *effort += OVERHEAD * moves.len() as u64;
        if !moves
            .iter()
            .any(|candidate| matches!(self.code[state.point(candidate.thread)], Op::Await { .. }))
        {
            return;
        }
        for candidate in std::mem::take(moves) {
            let Move { thread, sides, .. } = candidate;
            let Op::Await { guard, body, .. } = self.code[state.point(thread)] else {
                moves.push(candidate);
                continue;
            };
            let actions = self.await_actions(state, thread, guard.expr, body, now, effort);
            moves.extend(actions.into_iter().map(|action| Move { thread, sides, action }));
        }
    }

    /// The moves under `thread`, except that an `await` is listed once, as `Reduce`, without being run.
    pub fn candidates(&self, state: &State, thread: ThreadId, sides: Rules, moves: &mut Vec<Move>) {
        match self.code[state.point(thread)] {
            Op::ThreadEnd { .. } | Op::Final => {}
            Op::Fork { left, right } => {
                let join = |rule, finished, survivor| Move {
                    thread: finished,
                    sides,
                    action: Action::Join { rule, parent: thread, survivor },
                };
                let left_is_done = self.is_done(state, left);
                if left_is_done {
                    moves.push(join(Rule::LeftDone, left, right));
                }
                self.candidates(state, left, sides.with(Rule::InLeft), moves);
                self.candidates(state, right, sides.with(Rule::InRight), moves);
                if self.is_done(state, right) && !left_is_done {
                    moves.push(join(Rule::RightDone, right, left));
                }
            }
            _ => moves.push(Move { thread, sides, action: Action::Reduce }),
        }
    }

    pub(super) fn is_done(&self, state: &State, thread: ThreadId) -> bool {
        matches!(self.code[state.point(thread)], Op::ThreadEnd { .. })
    }

    /// Takes a move as step number `now`. If it is stuck, the state is as it was.
    pub fn apply(
        &self,
        state: &mut State,
        chosen: &Move,
        now: u64,
        effects: &mut Effects,
    ) -> Fallible<Taken> {
        let Move { thread, sides, ref action } = *chosen;
        let point = state.point(thread);
        let stepped = match *action {
            Action::Reduce => {
                let stepper =
                    Stepper { machine: self, heap: &mut state.heap, now, effects: Some(effects) };
                match (stepper.reduce(point, &self.code[point]), &self.code[point]) {
                    (Ok((rule, next)), _) => {
                        self.go(state, thread, next);
                        Ok(rule)
                    }
                    (Err(Halt::Fault(fault)), _) => Err(fault),
                    (_, &Op::Missing(address)) => {
                        Err(self.fault(FaultKind::MissingInstruction(address), point))
                    }
                    _ => Err(self.fault(FaultKind::AbortStatement, point)),
                }
            }
            Action::Join { rule, parent, survivor } => {
                self.go(state, parent, state.point(survivor));
                self.rest(state, thread);
                self.rest(state, survivor);
                Ok(rule)
            }
            Action::Atomic(ref result) => {
                state.heap.copy_from(&result.heap);
                result.output.iter().for_each(|value| effects.output.push(value.clone()));
                if let Op::Await { next, .. } = self.code[point] {
                    self.go(state, thread, next);
                }
                result.abort_cause.map_or(Ok(Rule::Await), |cause| Err(Box::new(cause)))
            }
            Action::Fail(ref fault) => Err(fault.clone()),
        };
        match stepped {
            Ok(rule) => Ok(Taken { rule, point, thread, sides }),
            Err(fault) => self.abort(state, fault, point, thread, effects),
        }
    }

    /// S-ABORT takes the whole program to ⟨abort, E⟩. Any other fault is passed on.
    fn abort(
        &self,
        state: &mut State,
        fault: Box<Fault>,
        point: PointId,
        thread: ThreadId,
        effects: &mut Effects,
    ) -> Fallible<Taken> {
        if !fault.kind.aborts() {
            return Err(fault);
        }
        state.threads.clone_from(&self.code.entries);
        state.threads[ThreadId::MAIN.index()] = PointId::ABORTED;
        effects.abort_cause = Some(*fault);
        Ok(Taken { rule: Rule::Abort, point, thread, sides: Rules::NONE })
    }

    /// Moves `thread` to `point`, and past the ends of threads whose place it has taken.
    pub(super) fn go(&self, state: &mut State, thread: ThreadId, mut point: PointId) {
        while let Op::ThreadEnd { thread: owner, next } = self.code[point]
            && owner != thread
        {
            point = next;
        }
        state.threads[thread.index()] = point;
    }

    fn rest(&self, state: &mut State, thread: ThreadId) {
        state.threads[thread.index()] = self.code.entry(thread);
    }

    /// The ending of a configuration that has no moves.
    pub fn standstill(&self, state: &State, effects: &Effects) -> Ending {
        self.finished(state, effects).unwrap_or(Ending::Deadlock)
    }

    /// The ending, if the configuration is final.
    pub fn finished(&self, state: &State, effects: &Effects) -> Option<Ending> {
        let point = state.main();
        let statement =
            || Fault { kind: FaultKind::AbortStatement, span: self.code.site(point).span };
        match self.code[point] {
            Op::Final if point == PointId::ABORTED => {
                Some(Ending::Aborted(effects.abort_cause.unwrap_or_else(statement)))
            }
            Op::Final => Some(Ending::Terminated),
            Op::Abort if self.code.site(point).congruences == Rules::NONE => {
                Some(Ending::Aborted(statement()))
            }
            _ => None,
        }
    }

    /// The points of the threads under `root` that are not waiting for others to join.
    pub fn live_points(&self, state: &State, root: ThreadId) -> Vec<PointId> {
        let (mut live, mut pending) = (Vec::new(), vec![root]);
        while let Some(thread) = pending.pop() {
            match self.code[state.point(thread)] {
                Op::Fork { left, right } => pending.extend([right, left]),
                _ => live.push(state.point(thread)),
            }
        }
        live
    }
}
