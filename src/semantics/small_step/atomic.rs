//! B-AWAIT: runs a protected body to its end, over every interleaving inside it.

use rustc_hash::{FxHashMap, FxHashSet};

use super::action::AtomicResult;
use crate::semantics::{
    Action, Effects, Ending, Evaluator, Fault, FaultKind, FindingKind, Heap, Machine, Move, Moves,
    Output, Printed, Rule, State,
};
use crate::syntax::{ExprId, MAX_NESTING, Span, Term};

pub(crate) const MAX_ATOMIC_STEPS: u64 = 1_000_000;
/// A step cannot be interrupted, so a body of very slow steps is cut short too.
const MAX_ATOMIC_EFFORT: u64 = 1000 * MAX_ATOMIC_STEPS;

struct AtomicSearch<'a> {
    machine: &'a Machine,
    now: u64,
    steps: u64,
    effort: u64,
    /// Paths still to follow, each with the move to take first.
    pending: Vec<(State, Effects, Option<Move>)>,
    /// Each state that has forked, with the annotations that were false on the way there.
    forks_seen: FxHashSet<(State, Vec<Span>)>,
    /// The place of each result in `actions`.
    results_seen: FxHashMap<Result<(Heap, bool), Fault>, usize>,
    actions: Vec<Action>,
}

impl Machine {
    pub fn await_actions(
        &self,
        heap: &Heap,
        span: Span,
        guard: ExprId,
        body: &Term,
        now: u64,
        Effects { effort, atomic_depth, .. }: &mut Effects,
    ) -> Vec<Action> {
        // Only recursion nests them deeper than a program's text can.
        if *atomic_depth > MAX_NESTING {
            return vec![Action::Fail(FaultKind::AtomicTooLong.at(span))];
        }
        let mut evaluator = Evaluator::new(self, heap);
        let holds = evaluator.holds(guard);
        *effort += evaluator.effort;
        match holds {
            Err(fault) => return vec![Action::Fail(fault)],
            Ok(false) => return Vec::new(),
            Ok(true) => {}
        }
        let mut heap = heap.clone();
        let effects =
            Effects { atomic_depth: *atomic_depth + 1, ..Effects::new(Output::keeping_all()) };
        let start = State { program: self.thread(body, &mut heap, now), heap };
        let mut search = AtomicSearch {
            machine: self,
            now,
            steps: 0,
            effort: 0,
            pending: vec![(start, effects, None)],
            forks_seen: FxHashSet::default(),
            results_seen: FxHashMap::default(),
            actions: Vec::new(),
        };
        while let Some((state, effects, first)) =
            search.pending.pop().filter(|_| search.is_within_limits())
        {
            search.follow(state, effects, first);
        }
        *effort += search.effort;
        if !search.is_within_limits() {
            return vec![Action::Fail(FaultKind::AtomicTooLong.at(span))];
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
        // The first mark is made late, because most bodies end before a copy is worth making.
        const FIRST_MARK: u64 = 64;
        let machine = self.machine;
        let mut moves = Moves::from_iter(first);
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
            if let Some(ending) = machine.finished(&state, &effects) {
                let abort_cause =
                    if let Ending::Aborted(cause) = ending { Some(cause) } else { None };
                return self.record(state, effects, Ok(abort_cause));
            }
            if mark.as_ref() == Some(&state) {
                return;
            }
            length += 1;
            if length >= FIRST_MARK && length.is_power_of_two() {
                mark = Some(state.clone());
            }
            moves = machine.moves(&state, self.now, &mut effects);
            self.effort += std::mem::take(&mut effects.effort);
            if moves.len() != 1 {
                return self.fork(&state, &effects, moves);
            }
        }
    }

    fn fork(&mut self, state: &State, effects: &Effects, moves: Moves) {
        // Charging for the copies also bounds the memory that they take.
        let copy = state.bytes_beside(None) + effects.output.latest().len() * size_of::<Printed>();
        self.effort += (copy * (moves.len() + 1)) as u64;
        let failed = state.heap.findings(FindingKind::FalseAnnotation).map(|finding| finding.span);
        if self.forks_seen.insert((state.clone(), failed.collect())) {
            let paths =
                moves.into_iter().rev().map(|first| (state.clone(), effects.clone(), Some(first)));
            self.pending.extend(paths);
        }
    }

    /// Records how a path ended: stuck with a fault, or finished, with the cause if it aborted.
    fn record(&mut self, state: State, mut effects: Effects, end: Result<Option<Fault>, Fault>) {
        let is_only_path = self.forks_seen.is_empty();
        let result = || end.map(|abort_cause| (state.heap.clone(), abort_cause.is_some()));
        let next = self.actions.len();
        let place =
            if is_only_path { next } else { *self.results_seen.entry(result()).or_insert(next) };
        // Paths that end alike are one move, which breaks every annotation that any of them does.
        if let Some(earlier) = self.actions.get_mut(place) {
            if let Action::Atomic(earlier) = earlier {
                earlier.heap.note_failures_of(&state.heap);
            }
            return;
        }
        self.actions.push(match end {
            Ok(abort_cause) => {
                let output = effects.output.drain().collect();
                Action::Atomic(Box::new(AtomicResult {
                    rule: Rule::Await,
                    heap: state.heap,
                    output,
                    abort_cause,
                }))
            }
            Err(fault) => Action::Fail(Box::new(fault)),
        });
    }
}
