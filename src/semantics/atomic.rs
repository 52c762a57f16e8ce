//! B-AWAIT: runs a protected body to its end, over every interleaving inside it.

use rustc_hash::FxHashSet;

use super::{
    Action, Effects, Fault, FaultKind, Heap, Machine, Move, Output, PointId, State, ThreadId,
};
use crate::syntax::ExprId;
use crate::value::Value;

pub(crate) const MAX_ATOMIC_STEPS: u64 = 1_000_000;
/// A step cannot be interrupted, so a body of very slow steps is cut short too.
const MAX_ATOMIC_EFFORT: u64 = 1000 * MAX_ATOMIC_STEPS;

#[derive(Clone, Debug)]
pub(crate) struct AtomicResult {
    pub(super) heap: Heap,
    pub(super) output: Vec<Value>,
    pub(super) abort_cause: Option<Fault>,
}

struct AtomicSearch<'a> {
    machine: &'a Machine,
    body: ThreadId,
    now: u64,
    steps: u64,
    effort: u64,
    /// Paths still to follow, each with the move to take first.
    pending: Vec<(State, Effects, Option<Move>)>,
    forks_seen: FxHashSet<State>,
    results_seen: FxHashSet<(Heap, Result<PointId, Fault>)>,
    actions: Vec<Action>,
}

impl Machine {
    pub(super) fn await_actions(
        &self,
        state: &State,
        thread: ThreadId,
        guard: ExprId,
        body: ThreadId,
        now: u64,
        effort: &mut u64,
    ) -> Vec<Action> {
        let mut effects = Effects::new(Output::keeping_all());
        let holds = self.evaluate(guard, &state.heap, &mut effects);
        *effort += std::mem::take(&mut effects.effort);
        match holds {
            Err(fault) => return vec![Action::Fail(fault)],
            Ok(truth) if !truth.is_positive() => return Vec::new(),
            Ok(_) => {}
        }
        let mut search = AtomicSearch {
            machine: self,
            body,
            now,
            steps: 0,
            effort: 0,
            pending: vec![(state.clone(), effects, None)],
            forks_seen: FxHashSet::default(),
            results_seen: FxHashSet::default(),
            actions: Vec::new(),
        };
        while let Some((state, effects, first)) =
            search.pending.pop().filter(|_| search.is_within_limits())
        {
            search.follow(state, effects, first);
        }
        *effort += search.effort;
        if !search.is_within_limits() {
            return vec![Action::Fail(self.fault(FaultKind::AtomicTooLong, state.point(thread)))];
        }
        search.actions
    }
}

impl AtomicSearch<'_> {
    fn is_within_limits(&self) -> bool {
        self.steps <= MAX_ATOMIC_STEPS && self.effort <= MAX_ATOMIC_EFFORT
    }

    /// Follows one path until it ends, forks, or repeats itself (by Brent's method).
    fn follow(&mut self, mut state: State, mut effects: Effects, first: Option<Move>) {
        // Most bodies end before a copy is worth making.
        const FIRST_MARK: u64 = 64;
        let machine = self.machine;
        let mut moves = Vec::from_iter(first);
        let (mut mark, mut length) = (None, 0u64);
        while self.is_within_limits() {
            if let Some(only) = moves.pop() {
                self.steps += 1;
                let taken = machine.apply(&mut state, &only, self.now, &mut effects);
                self.effort += std::mem::take(&mut effects.effort);
                if let Err(fault) = taken {
                    return self.record(state, effects, Err(*fault));
                }
            }
            if state.main() == PointId::ABORTED || machine.is_done(&state, self.body) {
                let end = Ok(state.main());
                return self.record(state, effects, end);
            }
            if mark.as_ref() == Some(&state) {
                return;
            }
            length += 1;
            if length >= FIRST_MARK && length.is_power_of_two() {
                mark = Some(state.clone());
            }
            machine.collect_moves(&state, self.body, self.now, &mut self.effort, &mut moves);
            if moves.len() != 1 {
                return self.fork(&state, &effects, moves);
            }
        }
    }

    fn fork(&mut self, state: &State, effects: &Effects, moves: Vec<Move>) {
        // Charging for the copies also bounds the memory that they take.
        let copy = state.bytes_beside(None) + effects.output.latest().len() * size_of::<Value>();
        self.effort += (copy * (moves.len() + 1)) as u64;
        if self.forks_seen.insert(state.clone()) {
            let paths =
                moves.into_iter().rev().map(|first| (state.clone(), effects.clone(), Some(first)));
            self.pending.extend(paths);
        }
    }

    fn record(&mut self, state: State, mut effects: Effects, end: Result<PointId, Fault>) {
        let is_only_path = self.forks_seen.is_empty();
        let seen_heap = || if end.is_ok() { state.heap.clone() } else { Heap::new(0) };
        if !is_only_path && !self.results_seen.insert((seen_heap(), end)) {
            return;
        }
        self.actions.push(match end {
            Ok(_) => {
                let output = effects.output.drain().collect();
                Action::Atomic(Box::new(AtomicResult {
                    heap: state.heap,
                    output,
                    abort_cause: effects.abort_cause,
                }))
            }
            Err(fault) => Action::Fail(Box::new(fault)),
        });
    }
}
