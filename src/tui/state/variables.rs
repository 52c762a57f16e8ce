//! The variables that can be selected.

use crate::debugger::Session;
use crate::syntax::VarId;

/// The globals that are set, watched or selected, by name; then the locals in scope.
pub(in crate::tui) fn heap_variables(session: &Session, selected: Option<VarId>) -> Vec<VarId> {
    let heap = &session.here.run.state.heap;
    let is_shown = |&var: &VarId| {
        heap.get(var).is_some() || selected == Some(var) || session.stops.watches(var)
    };
    session.machine().globals.iter().copied().filter(is_shown).chain(session.locals()).collect()
}
