//! Shrinks a search without losing an outcome or a cycle. Steps that no other thread can observe
//! are taken at once instead of being branched on, and dead variables are forgotten.

use fixedbitset::FixedBitSet;

use super::liveness::live_slots;
use crate::semantics::{
    Action, Effects, Machine, Move, Numbers, Op, Rule, Rules, State, ThreadId, Unset,
};
use crate::syntax::{Expr, Operator, VarId};
use crate::value::Value;

pub(crate) struct Reduction {
    kinds: Vec<StepKind>,
    live: Option<Vec<FixedBitSet>>,
    pub has_loops: bool,
    // Kept between calls, so that the search does not allocate for each state.
    candidates: Vec<Move>,
    live_now: FixedBitSet,
}

/// Is told of each step: its thread, and the state before it if there was a choice.
type Onlooker<'a> = &'a mut dyn FnMut(ThreadId, Option<State>);

#[derive(Clone, Copy, PartialEq)]
enum StepKind {
    /// Commutes with every step of every other thread.
    Private,
    /// Can be taken at once only when no other thread is there.
    Shared,
    /// Never taken at once: an `await`, or a jump back. As every cycle has one of the latter, a
    /// spinning thread cannot starve the others, and the search sees the cycle.
    Barrier,
}

impl Reduction {
    pub fn new(machine: &Machine, observed: &[VarId]) -> Reduction {
        let code = &machine.code;
        let mut visible = shared_slots(machine);
        // A run that ends abruptly shows how far each thread has got.
        if can_end_abruptly(machine) {
            visible.extend(observed.iter().map(|var| var.index()));
        }
        let loops_back = |point, op: &Op| {
            code.repeats_loop(point) || matches!(op, Op::Jump { .. } | Op::Branch { .. })
        };
        let can_underflow =
            |op: &Op| machine.settings.numbers == Numbers::Nat && op.expression().is_some();
        let kinds = code.points().map(|(point, op)| match op {
            Op::Await { .. } => StepKind::Barrier,
            _ if loops_back(point, op) => StepKind::Barrier,
            Op::Abort | Op::Test { .. } => StepKind::Shared,
            _ if can_underflow(op) => StepKind::Shared,
            _ if op.reads(machine.tree()).chain(op.writes()).any(|var| visible[var.index()]) => {
                StepKind::Shared
            }
            _ => StepKind::Private,
        });
        Reduction {
            kinds: kinds.collect(),
            live: live_slots(machine, observed),
            has_loops: code.points().any(|(point, op)| loops_back(point, op)),
            candidates: Vec::new(),
            live_now: FixedBitSet::with_capacity(code.slot_count),
        }
    }

    /// Takes steps that need no branching for as long as there are any.
    pub fn hurry(
        &mut self,
        machine: &Machine,
        state: &mut State,
        effects: &mut Effects,
        mut seen: Option<Onlooker<'_>>,
    ) {
        while machine.finished(state, effects).is_none() {
            self.candidates.clear();
            machine.candidates(state, ThreadId::MAIN, Rules::NONE, &mut self.candidates);
            let is_alone = self.candidates.len() == 1;
            let before = (seen.is_some() && !is_alone).then(|| state.clone());
            let taken = self.candidates.iter().find(|candidate| {
                let is_safe = match self.kinds[state.point(candidate.thread).index()] {
                    _ if matches!(candidate.action, Action::Join { .. }) => true,
                    StepKind::Private => true,
                    StepKind::Shared => is_alone,
                    StepKind::Barrier => false,
                };
                // A stuck step changes nothing, and is left for the search to report.
                is_safe && machine.apply(state, candidate, 0, effects).is_ok()
            });
            let Some(taken) = taken else { return };
            effects.effort += 10 * self.candidates.len() as u64;
            if let Some(seen) = &mut seen {
                seen(taken.thread, before);
            }
        }
    }

    /// The heap's values, with `None` for those that cannot matter.
    pub fn essential<'a>(
        &'a mut self,
        machine: &Machine,
        state: &'a State,
    ) -> impl Iterator<Item = Option<&'a Value>> {
        match &self.live {
            None => self.live_now.insert_range(..),
            Some(live) => {
                self.live_now.clear();
                add_live(machine, state, ThreadId::MAIN, live, &mut self.live_now);
            }
        }
        let zero_is_unset = machine.unset == Unset::Zero;
        let live = &self.live_now;
        (state.heap.values().enumerate()).map(move |(slot, value)| {
            value.filter(|&value| live[slot] && !(zero_is_unset && *value == Value::ZERO))
        })
    }
}

fn add_live(
    machine: &Machine,
    state: &State,
    thread: ThreadId,
    live: &[FixedBitSet],
    union: &mut FixedBitSet,
) {
    match machine.code[state.point(thread)] {
        Op::Fork { left, right } => {
            [left, right].into_iter().for_each(|side| add_live(machine, state, side, live, union))
        }
        _ => union.union_with(&live[state.point(thread).index()]),
    }
}

/// The slots that two sides of `par` use, and that some side writes.
fn shared_slots(machine: &Machine) -> FixedBitSet {
    let code = &machine.code;
    let mut first_user = vec![None; code.slot_count];
    let [mut contended, mut written] = [0, 1].map(|_| FixedBitSet::with_capacity(code.slot_count));
    for (point, op) in code.points() {
        let Some(side) = code.site(point).side else { continue };
        written.extend(op.writes().map(VarId::index));
        for var in op.reads(machine.tree()).chain(op.writes()) {
            if *first_user[var.index()].get_or_insert(side) != side {
                contended.insert(var.index());
            }
        }
    }
    contended.intersect_with(&written);
    contended
}

fn can_end_abruptly(machine: &Machine) -> bool {
    let is_partial = |expr: &Expr| {
        matches!(
            expr,
            Expr::Binary(Operator::Divide | Operator::Remainder, ..) | Expr::Quantified(..)
        )
    };
    machine.unset == Unset::Stuck
        || machine.rules.contains(Rule::Abort)
        || machine.rules.contains(Rule::Assert)
        || machine.tree().exprs().any(|(_, expr)| is_partial(expr))
}
