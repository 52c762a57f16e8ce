//! The variables that can be selected.

use crate::debugger::Session;
use crate::syntax::{Scope, VarId};

/// The globals that are set, watched or selected, by name; then the locals in scope. Of a large
/// heap, only those within `reach` of its ends, of the selected one and of the one written last.
pub(crate) fn heap_variables(
    session: &Session,
    selected: Option<VarId>,
    reach: usize,
) -> Vec<VarId> {
    let (heap, tree) = (&session.here.run.state.heap, session.machine().tree());
    let anchors = selected
        .into_iter()
        .chain(heap.latest().map(|latest| latest.var))
        .map(|var| heap.position(var));
    let near = anchors.chain([0, usize::MAX]).flat_map(|anchor| {
        let before = heap.numbers_within(0..anchor).rev().take(reach);
        before.chain(heap.numbers_within(anchor..usize::MAX).take(reach.saturating_add(1)))
    });
    let mut globals: Vec<_> =
        near.map(|(var, _)| var).chain(selected).chain(session.stops.watched()).collect();
    globals.extend(session.inputs.iter().copied().chain(session.blamed_variables()));
    globals.extend(heap.arrays().map(|(var, _)| var));
    globals.retain(|&var| tree[var].scope == Scope::Global);
    globals.sort_by_key(|&var| heap.position(var));
    globals.dedup();
    globals.extend(session.locals());
    globals
}

/// How many there are in all, given the part that [`heap_variables`] has listed.
pub(crate) fn count_variables(session: &Session, listed: &[VarId]) -> usize {
    let (heap, tree) = (&session.here.run.state.heap, session.machine().tree());
    let is_extra = |&&var: &&VarId| tree[var].scope != Scope::Global || heap.get(var).is_none();
    heap.size() - heap.cell_count() + listed.iter().filter(is_extra).count()
}
