//! What is set at step 0 is the initial heap, and so survives a restart as `--set` does.

use super::Session;
use crate::load::{LoadError, Loaded, Overrides, prepare};
use crate::syntax::{Binding, ParsedProgram, Scope, split_cell};

impl Session {
    /// Everything that has been set at step 0, in this run and in earlier ones. A later one wins.
    fn typed_heap(&self) -> Vec<Binding> {
        let (machine, script) = (self.machine(), &self.history.script);
        let edits = script
            .edits_at(0)
            .iter()
            .filter(|(location, _)| machine.tree()[location.var].scope == Scope::Global);
        let emptied = edits.clone().filter(|(location, _)| script.empties(0, location.var));
        let emptied = emptied
            .map(|(location, _)| Binding::All(machine.name(location.var).to_owned(), Vec::new()));
        let set =
            edits.map(|(location, value)| Binding::One(machine.label(location), value.clone()));
        self.setup.typed_heap.iter().cloned().chain(emptied).chain(set).collect()
    }

    /// Prepares `program` for a restart, with the values that have been set at step 0.
    pub fn prepare_again(
        &mut self,
        program: ParsedProgram,
        overrides: &Overrides,
    ) -> Result<Loaded, LoadError> {
        let with_typed = self.with_typed_heap(&program, overrides);
        let loaded = prepare(program, &with_typed)?;
        self.setup.typed_heap = self.typed_heap();
        Ok(loaded)
    }

    /// Starts again under `overrides`, with `bindings` as the last values that are set at step 0.
    pub(super) fn restart_with(
        &mut self,
        overrides: Overrides,
        bindings: Vec<Binding>,
    ) -> Result<(), LoadError> {
        let program = self.machine().program.clone();
        let mut with_typed = self.with_typed_heap(&program, &overrides);
        with_typed.set.extend(bindings.clone());
        let loaded = prepare(program, &with_typed)?;
        (self.setup.typed_heap, self.setup.overrides) =
            ([self.typed_heap(), bindings].concat(), overrides);
        self.restart(loaded);
        Ok(())
    }

    /// `overrides`, with those of the values set at step 0 that `program` has a use for.
    pub fn with_typed_heap(&self, program: &ParsedProgram, overrides: &Overrides) -> Overrides {
        let mut with_typed = overrides.clone();
        with_typed.set.extend(usable_in(program, &self.typed_heap()).cloned());
        with_typed
    }
}

/// The bindings whose variable `program` has. The others are kept, in case an edit brings it back.
pub(super) fn usable_in<'a>(
    program: &'a ParsedProgram,
    bindings: &'a [Binding],
) -> impl Iterator<Item = &'a Binding> {
    bindings.iter().filter(|binding| {
        let (name, is_array) = match binding {
            Binding::One(name, _) => (split_cell(name).0, split_cell(name).1.is_some()),
            Binding::All(name, _) => (name.as_str(), true),
        };
        program.tree.global(name).is_some_and(|var| program.tree.is_array(var) == is_array)
    })
}
