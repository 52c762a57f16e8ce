//! Which variables may still be read, at each point.

use fixedbitset::FixedBitSet;

use crate::semantics::{Machine, PointId};
use crate::syntax::VarId;

/// Beyond this many points times slots, the table is not worth its memory.
const MAX_TABLE_BITS: usize = 1 << 26;

/// For each point, the slots whose present value can matter. `None` for a very large program.
///
/// A slot that is live for no thread is dead: whoever reads it later has written it first.
pub(crate) fn live_slots(machine: &Machine, observed: &[VarId]) -> Option<Vec<FixedBitSet>> {
    let code = &machine.code;
    if code.ops.len().saturating_mul(code.slot_count) > MAX_TABLE_BITS {
        return None;
    }
    let mut always = FixedBitSet::with_capacity(code.slot_count);
    always.extend(observed.iter().map(|var| var.index()));
    // Operand slots empty themselves when they are used.
    always.insert_range(machine.tree().variables().len()..);
    let mut predecessors = vec![Vec::new(); code.ops.len()];
    for (point, _) in code.points() {
        code.successors(point).for_each(|next| predecessors[next.index()].push(point));
    }
    let mut live = vec![FixedBitSet::with_capacity(code.slot_count); code.ops.len()];
    let mut pending: Vec<PointId> = code.points().rev().map(|(point, _)| point).collect();
    while let Some(point) = pending.pop() {
        let mut here = FixedBitSet::with_capacity(code.slot_count);
        code.successors(point).for_each(|next| here.union_with(&live[next.index()]));
        if let Some(overwritten) = code[point].writes() {
            here.remove(overwritten.index());
        }
        here.extend(code[point].reads(machine.tree()).map(VarId::index));
        here.union_with(&always);
        if here != live[point.index()] {
            live[point.index()] = here;
            pending.extend(&predecessors[point.index()]);
        }
    }
    Some(live)
}
