//! The E of a big-step judgment: a heap, with the locals that are in scope.

use std::sync::{Arc, OnceLock};

use super::Work;
use crate::semantics::{Bindings, Heap, Machine};
use crate::syntax::{Assignments, Location, Scope, VarId};
use crate::value::Value;

/// What a copy of one variable counts as. This bounds the memory that a tree's heaps take.
const EFFORT_PER_VARIABLE: u64 = 50;

/// It is shared, and never changed. Two are equal if their heaps and their outputs are.
#[derive(Clone, Debug)]
pub(crate) struct Environment(Arc<Contents>);

#[derive(Clone, Debug)]
pub(super) struct Contents {
    pub heap: Heap,
    /// The innermost last.
    pub locals: Vec<VarId>,
    /// The place in [`Work::printed`] of what was printed last on the way here.
    pub last_printed: Option<usize>,
    bindings: OnceLock<Bindings>,
}

impl Environment {
    pub fn new(heap: Heap, locals: Vec<VarId>) -> Environment {
        Environment(Arc::new(Contents {
            heap,
            locals,
            last_printed: None,
            bindings: OnceLock::new(),
        }))
    }

    pub fn heap(&self) -> &Heap {
        &self.0.heap
    }

    pub fn locals(&self) -> &[VarId] {
        &self.0.locals
    }

    pub(super) fn last_printed(&self) -> Option<usize> {
        self.0.last_printed
    }

    /// The heap as a judgment shows it.
    pub fn bindings(&self, machine: &Machine) -> Bindings {
        let Contents { heap, locals, bindings, .. } = &*self.0;
        bindings
            .get_or_init(|| Bindings::of(heap, usize::MAX).with_locals(machine, heap, locals))
            .clone()
    }

    pub(super) fn changed(
        &self,
        work: &mut Work,
        change: impl FnOnce(&mut Contents),
    ) -> Environment {
        let mut contents = Contents { bindings: OnceLock::new(), ..Contents::clone(&self.0) };
        change(&mut contents);
        let copied = if work.is_shown { contents.heap.size() + contents.locals.len() } else { 1 };
        work.effort += EFFORT_PER_VARIABLE * copied as u64;
        Environment(Arc::new(contents))
    }

    /// E[x ↦ n]. A local comes into scope by this.
    pub fn with(
        &self,
        machine: &Machine,
        work: &mut Work,
        location: Location,
        value: Value,
    ) -> Environment {
        work.effort += EFFORT_PER_VARIABLE * (value.spilled_bytes() / size_of::<Value>()) as u64;
        let (now, is_hidden) = (work.now, !self.sees(machine, location.var));
        self.changed(work, |contents| {
            contents.locals.extend(is_hidden.then_some(location.var));
            contents.heap.assign(&location, value, now);
        })
    }

    /// What it holds, by name.
    pub fn named(&self, machine: &Machine) -> Assignments {
        let bindings = self.bindings(machine);
        bindings
            .entries
            .iter()
            .map(|(place, value)| (machine.label(place), value.clone()))
            .collect()
    }

    /// Whether `heap` says by name what this holds. Where an unset variable is 0, a 0 may be left out.
    pub fn agrees_with(&self, machine: &Machine, heap: &Assignments) -> bool {
        let counts = |value: &Value| Some(value) != machine.behaviour.unset.value();
        let bindings = self.bindings(machine);
        let mut own = bindings.entries.iter().filter(|(_, value)| counts(value));
        own.clone().count() == heap.values().filter(|value| counts(value)).count()
            && own.all(|(location, value)| heap.get(&machine.label(location)) == Some(value))
    }

    /// This scope, with the values that `heap` gives by name. A name that is not in scope is left out.
    pub fn rebound(&self, machine: &Machine, heap: &Assignments) -> Environment {
        if self.agrees_with(machine, heap) {
            return self.clone();
        }
        self.changed(&mut Work::default(), |contents| {
            for (Location { var, index }, _) in self.bindings(machine).entries.iter() {
                match index {
                    Some(_) => contents.heap.fill(*var, [], 0),
                    None => contents.heap.write(*var, None, 0),
                }
            }
            for (name, value) in heap {
                let local = self.locals().iter().rfind(|&&local| machine.name(local) == name);
                let place =
                    local.map(|&local| local.into()).or_else(|| machine.tree().location(name));
                place.into_iter().for_each(|place| contents.heap.assign(&place, value.clone(), 0));
            }
        })
    }

    pub(super) fn sees(&self, machine: &Machine, var: VarId) -> bool {
        machine.tree()[var].scope == Scope::Global || self.locals().contains(&var)
    }

    /// This environment without the locals that have come into scope since `outer`.
    pub(super) fn back_in(&self, outer: &Environment, work: &mut Work) -> Environment {
        if self.locals().len() <= outer.locals().len() {
            return self.clone();
        }
        let now = work.now;
        self.changed(work, |contents| {
            for local in contents.locals.split_off(outer.locals().len()) {
                contents.heap.write(local, outer.heap().get(local).cloned(), now);
            }
        })
    }
}

impl PartialEq for Environment {
    fn eq(&self, other: &Environment) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
            || self.last_printed() == other.last_printed() && self.heap() == other.heap()
    }
}

impl Eq for Environment {}
