//! What replay cannot know: the moves chosen by hand, and the edits to the heap.

use std::collections::{BTreeMap, BTreeSet};

use crate::semantics::{Machine, Run};
use crate::syntax::{Location, VarId};
use crate::value::{PathCondition, Value};

#[derive(Clone, Debug, Default)]
pub(crate) struct Script {
    /// The move taken from the configuration at each of these steps.
    pub choices: BTreeMap<u64, usize>,
    /// Made on arriving at each of these steps. The configuration there is the edited one.
    pub edits: BTreeMap<u64, Vec<(Location, Value)>>,
    /// The arrays that are emptied first, at some of those steps.
    cleared: BTreeSet<(u64, VarId)>,
}

pub(crate) enum Edit {
    Set(Location, Value),
    Fill(VarId, Vec<Value>),
}

impl Edit {
    pub fn var(&self) -> VarId {
        let (Edit::Set(Location { var, .. }, _) | Edit::Fill(var, _)) = self;
        *var
    }

    pub fn values(&self) -> &[Value] {
        match self {
            Edit::Set(_, value) => std::slice::from_ref(value),
            Edit::Fill(_, values) => values,
        }
    }
}

impl Script {
    /// The script without what happens after the configuration at `step`.
    pub fn until(&self, step: u64) -> Script {
        let mut script = self.clone();
        script.choices.retain(|&at, _| at < step);
        script.edits.retain(|&at, _| at <= step);
        script.cleared.retain(|&(at, _)| at <= step);
        script
    }

    pub fn add(&mut self, step: u64, edit: Edit) {
        let edits = self.edits.entry(step).or_default();
        match edit {
            Edit::Set(location, value) => edits.push((location, value)),
            Edit::Fill(var, values) => {
                self.cleared.insert((step, var));
                edits.retain(|(earlier, _)| earlier.var != var);
                edits.extend(
                    (0..)
                        .map(|index| Location { var, index: Some(Value::Small(index)) })
                        .zip(values),
                );
            }
        }
    }

    pub fn edits_at(&self, step: u64) -> &[(Location, Value)] {
        self.edits.get(&step).map_or(&[], Vec::as_slice)
    }

    /// Whether the heap was changed by hand on the way, so that no initial heap gives this run.
    pub fn edits_after_start(&self) -> bool {
        self.edits.keys().any(|&step| step > 0)
    }

    /// Whether the edits at `step` replace all of `array`.
    pub fn empties(&self, step: u64, array: VarId) -> bool {
        self.cleared.contains(&(step, array))
    }

    pub fn apply_edits(&self, machine: &Machine, run: &mut Run) {
        for &(step, array) in self.cleared.iter().filter(|&&(at, _)| at == run.step) {
            run.state.heap.fill(array, [], step);
        }
        for (location, value) in self.edits_at(run.step) {
            if value.is_symbolic() && !run.state.heap.has_symbols() {
                run.state.heap.set_path(PathCondition::default());
            }
            run.state.heap.assign(location, value.clone(), run.step);
        }
        if run.step == 0 && self.edits.contains_key(&0) {
            machine.start_again(&mut run.state);
        }
    }

    /// The first step after `step` at which replay has to consult the script.
    pub fn next_event(&self, step: u64) -> u64 {
        let after = step.saturating_add(1);
        let choice = self.choices.range(after..).next().map(|(&at, _)| at);
        let edit = self.edits.range(after..).next().map(|(&at, _)| at);
        choice.into_iter().chain(edit).min().unwrap_or(u64::MAX)
    }

    /// The step after the last choice or edit. Only from there on does a repeat prove divergence.
    pub fn settles_at(&self) -> u64 {
        let choice = self.choices.last_key_value().map(|(&at, _)| at + 1);
        choice.max(self.edits.last_key_value().map(|(&at, _)| at)).unwrap_or(0)
    }
}
