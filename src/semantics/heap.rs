//! The heap: one slot for each global, local and half-reduced operand.

use std::hash::{Hash, Hasher};

use crate::syntax::VarId;
use crate::value::Value;

/// Two heaps are equal if their values are, whenever those were written.
#[derive(Clone, Debug)]
pub(crate) struct Heap {
    slots: Vec<Slot>,
}

#[derive(Clone, Debug, Default)]
struct Slot {
    value: Option<Value>,
    /// Lets a search back through history skip every stretch that did not write the slot.
    written_at: u64,
}

impl Heap {
    pub fn new(slots: usize) -> Heap {
        Heap { slots: vec![Slot::default(); slots] }
    }

    #[inline(always)]
    pub fn get(&self, var: VarId) -> Option<&Value> {
        self.slots.get(var.index())?.value.as_ref()
    }

    #[inline(always)]
    pub fn small(&self, var: VarId) -> Option<i64> {
        match self.get(var)? {
            Value::Small(number) => Some(*number),
            Value::Big(_) => None,
        }
    }

    #[inline(always)]
    pub fn write(&mut self, var: VarId, value: Option<Value>, step: u64) {
        self.slots[var.index()] = Slot { value, written_at: step };
    }

    /// As `write`, but only over a small number, which needs no dropping. Returns whether it did.
    #[inline(always)]
    pub fn overwrite_small(&mut self, var: VarId, number: i64, step: u64) -> bool {
        let Some(Slot { value: Some(Value::Small(old)), written_at }) =
            self.slots.get_mut(var.index())
        else {
            return false;
        };
        (*old, *written_at) = (number, step);
        true
    }

    #[inline(always)]
    pub fn take(&mut self, var: VarId) -> Option<Value> {
        self.slots[var.index()].value.take()
    }

    /// The step that last wrote `var`, or 0.
    pub fn written_at(&self, var: VarId) -> u64 {
        self.slots[var.index()].written_at
    }

    pub fn values(&self) -> impl ExactSizeIterator<Item = Option<&Value>> {
        self.slots.iter().map(|slot| slot.value.as_ref())
    }

    pub fn slot_count(&self) -> usize {
        self.slots.len()
    }

    pub fn copy_from(&mut self, other: &Heap) {
        self.slots.clone_from(&other.slots);
    }

    pub fn inline_bytes(&self) -> usize {
        size_of_val(self.slots.as_slice())
    }
}

impl PartialEq for Heap {
    fn eq(&self, other: &Heap) -> bool {
        self.values().eq(other.values())
    }
}

impl Eq for Heap {}

impl Hash for Heap {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        self.values().for_each(|value| value.hash(hasher));
    }
}
