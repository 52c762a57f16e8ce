//! The variables, the open calls, the pins and the output.

use serde::Serialize;

use super::Viewport;
use crate::debugger::Session;
use crate::debugger::pins::PinKind;
use crate::semantics::{Activation, Printed};
use crate::syntax::{Role, Scope, Sort, VarId};
use crate::value::Value;

#[derive(Default, Serialize)]
#[cfg_attr(feature = "browser", derive(tsify::Tsify))]
pub(crate) struct HeapWindow {
    /// The globals by name, and then the locals of open blocks.
    pub entries: Vec<HeapEntry>,
    /// How many there are in all.
    pub count: usize,
}

#[derive(Serialize)]
#[cfg_attr(feature = "browser", derive(tsify::Tsify))]
pub(crate) struct HeapEntry {
    pub id: VarId,
    pub name: String,
    pub contents: Contents,
    pub is_local: bool,
    pub is_watched: bool,
    /// Whether an annotation that the last step found false mentions it.
    pub is_blamed: bool,
    /// Whether the last step, or an edit after it, wrote it.
    pub is_written: bool,
    /// Whether it was set by hand at this step.
    pub is_edited: bool,
    /// Whether it is an input that has no value at step 0, and has not been written since.
    pub wants_value: bool,
    /// The step that last wrote it, or 0.
    pub written_at: u64,
    /// What it held before, if it has just been written.
    pub before: Option<Before>,
}

#[derive(Serialize)]
#[cfg_attr(feature = "browser", derive(tsify::Tsify))]
#[serde(tag = "kind", rename_all = "snake_case")]
pub(crate) enum Contents {
    Unset,
    Number { value: Value },
    Array(Cells),
}

#[derive(Serialize)]
#[cfg_attr(feature = "browser", derive(tsify::Tsify))]
#[serde(tag = "kind", rename_all = "snake_case")]
pub(crate) enum Before {
    Unset,
    Same,
    Other { value: Value },
}

#[derive(Default, Serialize)]
#[cfg_attr(feature = "browser", derive(tsify::Tsify))]
pub(crate) struct Cells {
    /// How many cells are set.
    pub length: usize,
    /// Those around the one that the last step touched, or else that was written last.
    pub near: Vec<Cell>,
    /// The place of that one in `near`.
    pub middle: usize,
}

#[derive(Clone, Serialize)]
#[cfg_attr(feature = "browser", derive(tsify::Tsify))]
pub(crate) struct Cell {
    pub index: i64,
    pub value: Value,
    pub is_touched: bool,
}

#[derive(Default, Serialize)]
#[cfg_attr(feature = "browser", derive(tsify::Tsify))]
pub(crate) struct CallWindow {
    pub open: usize,
    /// The depth of the selected call, where 0 is the innermost.
    pub selected: usize,
    /// The calls around the selected one, innermost first.
    pub entries: Vec<CallEntry>,
}

#[derive(Serialize)]
#[cfg_attr(feature = "browser", derive(tsify::Tsify))]
pub(crate) struct CallEntry {
    pub depth: usize,
    pub name: String,
    pub locals: Vec<HeapEntry>,
}

#[derive(Serialize)]
#[cfg_attr(feature = "browser", derive(tsify::Tsify))]
pub(crate) struct PinEntry {
    pub text: String,
    pub source: PinSource,
    pub value: PinValue,
    /// Whether it stays when there is no room for all.
    pub is_essential: bool,
}

#[derive(Clone, Copy, PartialEq, Serialize)]
#[cfg_attr(feature = "browser", derive(tsify::Tsify))]
#[serde(tag = "kind", rename_all = "snake_case")]
pub(crate) enum PinSource {
    Display { number: usize },
    Watch,
    Annotation { role: Role, has_failed: bool },
}

#[derive(PartialEq, Serialize)]
#[cfg_attr(feature = "browser", derive(tsify::Tsify))]
#[serde(tag = "kind", rename_all = "snake_case")]
pub(crate) enum PinValue {
    Number {
        value: Value,
    },
    True,
    False,
    /// An annotation is false, but only between the places where it has to hold.
    NotDue,
    /// The path does not decide it.
    Open,
    Unknown,
}

#[derive(Serialize)]
#[cfg_attr(feature = "browser", derive(tsify::Tsify))]
pub(crate) struct OutputWindow {
    pub count: u64,
    pub latest: Vec<Printed>,
}

impl Contents {
    pub fn number(&self) -> Option<&Value> {
        if let Contents::Number { value } = self { Some(value) } else { None }
    }
}

impl Cells {
    /// Up to `most` cells, with the middle one as near to the middle as the ends allow.
    pub fn around(&self, most: usize) -> &[Cell] {
        let after = (self.near.len() - self.middle).min(most);
        let rest = &self.near[self.middle.saturating_sub((most / 2).max(most - after))..];
        &rest[..most.min(rest.len())]
    }
}

impl Session {
    /// The globals that are set, watched or selected, by name; then the locals in scope. Of a large
    /// heap, only those within `reach` of its ends, of the selected one and of the one written last.
    pub fn variables_near(&self, selected: Option<VarId>, reach: usize) -> Vec<VarId> {
        let (heap, tree) = (&self.here.run.state.heap, self.machine().tree());
        let anchors = selected
            .into_iter()
            .chain(heap.latest().map(|latest| latest.var))
            .map(|var| heap.position(var));
        let near = anchors.chain([0, usize::MAX]).flat_map(|anchor| {
            let before = heap.numbers_within(0..anchor).rev().take(reach);
            before.chain(heap.numbers_within(anchor..usize::MAX).take(reach.saturating_add(1)))
        });
        let mut globals: Vec<_> =
            near.map(|(var, _)| var).chain(selected).chain(self.stops.watched()).collect();
        globals.extend(self.inputs.iter().copied().chain(self.blamed_variables()));
        globals.extend(heap.arrays().map(|(var, _)| var));
        globals.retain(|&var| tree[var].scope == Scope::Global);
        globals.sort_by_key(|&var| heap.position(var));
        globals.dedup();
        globals.extend(self.locals());
        globals
    }

    pub(super) fn heap_window(&self, selected: Option<VarId>, viewport: &Viewport) -> HeapWindow {
        if viewport.heap_rows == 0 {
            return HeapWindow::default();
        }
        let (heap, tree) = (&self.here.run.state.heap, self.machine().tree());
        let mut variables = self.variables_near(selected, viewport.heap_rows);
        // A call's own variables are listed with the call.
        let innermost = self.call_stack(0..self.open_calls().min(1));
        variables.retain(|var| innermost.iter().all(|call| !call.locals.contains(var)));
        let is_extra = |&&var: &&VarId| tree[var].scope != Scope::Global || heap.get(var).is_none();
        let blamed = Vec::from_iter(self.blamed_variables());
        let entry = |&var| HeapEntry {
            is_blamed: blamed.contains(&var),
            ..self.heap_entry(var, viewport.cells)
        };
        HeapWindow {
            count: heap.size() - heap.cell_count() + variables.iter().filter(is_extra).count(),
            entries: variables.iter().map(entry).collect(),
        }
    }

    pub fn wants_value(&self, var: VarId) -> bool {
        self.here.heap.written_at(var) == 0 && self.unset_inputs().any(|input| input == var)
    }

    fn heap_entry(&self, var: VarId, cells: usize) -> HeapEntry {
        let (here, tree) = (&self.here, self.machine().tree());
        let (value, written_at) = (here.heap.get(var), here.heap.written_at(var));
        let earlier = here.before.as_ref().filter(|_| written_at == self.step());
        let is_local = tree[var].scope == Scope::Local;
        // Across a call or a return, the slot of a local held another variable before.
        let is_other_variable =
            is_local && here.run.last.as_ref().is_some_and(|step| step.callee.is_some());
        let old = earlier.filter(|_| !tree.is_array(var) && !is_other_variable);
        HeapEntry {
            id: var,
            name: tree[var].name.clone(),
            contents: match value {
                Some(value) => Contents::Number { value: value.clone() },
                None if tree.is_array(var) => Contents::Array(self.cells(var, cells)),
                None => Contents::Unset,
            },
            is_local,
            is_watched: self.stops.watches(var),
            is_blamed: false,
            is_written: earlier.is_some(),
            is_edited: self.history.is_edited(var, self.step()),
            wants_value: self.wants_value(var),
            written_at,
            before: old.map(|old| match old.heap.get(var) {
                None => Before::Unset,
                old if old == value => Before::Same,
                Some(old) => Before::Other { value: old.clone() },
            }),
        }
    }

    pub(super) fn cells(&self, var: VarId, reach: usize) -> Cells {
        let (heap, accesses) = (&self.here.heap, self.accesses());
        let Some(array) = heap.array(var) else { return Cells::default() };
        let touched: Vec<_> = accesses.cells_of(var).filter_map(Value::to_small).collect();
        let latest = heap
            .latest()
            .filter(|latest| latest.var == var)
            .and_then(|latest| latest.index.as_ref()?.to_small());
        let middle = touched.first().copied().or(latest).unwrap_or(i64::MIN);
        let cell = |(index, value): (i64, &Value)| Cell {
            index,
            value: value.clone(),
            is_touched: touched.contains(&index),
        };
        let before = array.range(i64::MIN..=middle).rev().filter(|&(index, _)| index < middle);
        let mut near = Vec::from_iter(before.take(reach).map(cell));
        near.reverse();
        let place = near.len();
        near.extend(array.range(middle..=i64::MAX).take(reach).map(cell));
        Cells { length: array.length(), near, middle: place }
    }

    pub(super) fn call_window(&self, viewport: &Viewport) -> CallWindow {
        let (open, selected, reach) =
            (self.open_calls(), self.selected_depth(), viewport.heap_rows);
        let end = if open == 0 { 0 } else { (selected + reach).min(open.max(selected + 1)) };
        let entry = |call: &Activation| {
            let most = if call.depth == selected { usize::MAX } else { viewport.cells };
            let locals = call.locals.iter().take(most).map(|&var| self.local_entry(call, var));
            CallEntry { depth: call.depth, name: call.name.clone(), locals: locals.collect() }
        };
        let calls = self.call_stack(selected.saturating_sub(reach)..end);
        CallWindow { open, selected, entries: calls.iter().map(entry).collect() }
    }

    /// Only an assignment has a value before it, because a call's variables are new.
    fn local_entry(&self, call: &Activation, var: VarId) -> HeapEntry {
        let (value, written_at) = (call.heap.get(var), call.heap.written_at(var));
        let is_written = call.depth == 0 && written_at == self.step();
        let assignment = self.here.transition().filter(|(_, step, _)| {
            is_written && step.callee.is_none() && step.thread == self.here.thread
        });
        let old = assignment.and_then(|(before, step, _)| {
            self.machine().view(before, step.thread).get(var).cloned()
        });
        HeapEntry {
            id: var,
            name: self.machine().name(var).to_owned(),
            contents: value
                .map_or(Contents::Unset, |value| Contents::Number { value: value.clone() }),
            is_local: true,
            is_watched: call.depth == 0 && self.stops.watches(var),
            is_blamed: false,
            is_written,
            is_edited: false,
            wants_value: false,
            written_at,
            before: old.filter(|old| Some(old) != value).map(|value| Before::Other { value }),
        }
    }

    pub(super) fn pin_entries(&self) -> Vec<PinEntry> {
        let entries = self.pins().iter().map(|(pin, reading)| PinEntry {
            text: pin.text.clone(),
            source: match pin.kind {
                PinKind::Displayed(number) => PinSource::Display { number },
                PinKind::Watched => PinSource::Watch,
                PinKind::Annotation(role, has_failed) => PinSource::Annotation { role, has_failed },
            },
            value: match (reading, pin.kind) {
                (None, _) => PinValue::Unknown,
                (Some((value, Sort::Number)), _) => PinValue::Number { value: value.clone() },
                (Some((value, _)), kind) => match (self.truth_on_path(&value.positivity()), kind) {
                    (None, _) => PinValue::Open,
                    (Some(true), _) => PinValue::True,
                    (_, PinKind::Annotation(_, false)) => PinValue::NotDue,
                    _ => PinValue::False,
                },
            },
            is_essential: match pin.kind {
                PinKind::Annotation(Role::Postcondition, false) => self.here.next.is_none(),
                PinKind::Annotation(role, has_failed) => has_failed || role == Role::Invariant,
                PinKind::Displayed(_) | PinKind::Watched => true,
            },
        });
        entries.collect()
    }

    pub(super) fn output_window(&self, rows: usize) -> OutputWindow {
        let output = &self.here.run.effects.output;
        OutputWindow { count: output.count(), latest: output.last(rows).cloned().collect() }
    }
}
