//! The cells of one array. Any integer is an index.

use imbl::OrdMap;

use super::cells::Cells;
use super::slot::Slot;
use crate::value::Value;

/// The cells of an array. Equality compares the values, and ignores when they were written.
#[derive(Clone, Debug, Default)]
pub(crate) struct Array {
    pub(super) cells: Cells,
    /// The cells whose indices do not fit 64 bits.
    beyond: OrdMap<Value, Slot>,
    /// How many cells are set.
    pub(super) length: usize,
    /// The step that last unset every cell.
    cleared_at: u64,
}

impl Array {
    pub fn cleared(step: u64) -> Array {
        Array { cleared_at: step, ..Array::default() }
    }

    fn slot(&self, index: &Value) -> Option<&Slot> {
        match index {
            Value::Small(index) => self.cells.get(*index),
            _ => self.beyond.get(index),
        }
    }

    pub fn write(&mut self, index: Value, value: Value, step: u64) {
        let slot = match index {
            Value::Small(index) => self.cells.slot_mut(index),
            _ => self.beyond.entry(index).or_default(),
        };
        self.length += usize::from(slot.value.is_none());
        *slot = Slot { value: Some(value), written_at: step };
    }

    /// Whether a step has replaced all its cells, and so unset the initial ones.
    pub fn was_replaced(&self) -> bool {
        self.cleared_at > 0
    }

    pub fn length(&self) -> usize {
        self.length
    }

    pub fn get(&self, index: &Value) -> Option<&Value> {
        self.slot(index)?.value.as_ref()
    }

    pub fn written_at(&self, index: &Value) -> u64 {
        self.slot(index).map_or(self.cleared_at, |slot| slot.written_at)
    }

    /// The cells that are set, in the order of their indices.
    pub fn iter(&self) -> impl DoubleEndedIterator<Item = (Value, &Value)> {
        let beyond = |is_above: bool| {
            let side = self.beyond.iter().filter(move |(index, _)| index.is_positive() == is_above);
            side.filter_map(|(index, slot)| Some((index.clone(), slot.value.as_ref()?)))
        };
        let near = self.cells.range(..).map(|(index, value)| (Value::Small(index), value));
        beyond(false).chain(near).chain(beyond(true))
    }

    /// The cells that are set and whose indices are in `indices`.
    pub fn range(
        &self,
        indices: std::ops::RangeInclusive<i64>,
    ) -> impl DoubleEndedIterator<Item = (i64, &Value)> {
        self.cells.range(indices)
    }

    /// An index at which the two differ.
    pub fn difference(&self, other: &Array) -> Option<Value> {
        let mut beyond = self.beyond.keys().chain(other.beyond.keys());
        (self.cells.difference(&other.cells).map(Value::Small))
            .or_else(|| beyond.find(|index| self.get(index) != other.get(index)).cloned())
    }

    pub fn bytes_beside(&self, other: &Array) -> usize {
        let is_shared = self.beyond.ptr_eq(&other.beyond);
        let beyond = self.beyond.len().abs_diff(other.beyond.len()) + usize::from(!is_shared);
        self.cells.bytes_beside(&other.cells) + 200 * beyond
    }
}

impl PartialEq for Array {
    fn eq(&self, other: &Array) -> bool {
        self.length == other.length && self.difference(other).is_none()
    }
}
