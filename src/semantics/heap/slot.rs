//! One place in the heap.

use std::hash::{Hash, Hasher};
use std::sync::Arc;

use crate::value::Value;

#[derive(Clone, Debug, Default)]
pub(crate) struct Slot {
    pub value: Option<Value>,
    /// The step that last wrote the slot. With it, a search back skips every stretch that did not
    /// write it.
    pub written_at: u64,
}

impl PartialEq for Slot {
    fn eq(&self, other: &Slot) -> bool {
        self.value == other.value
    }
}

impl Eq for Slot {}

impl Hash for Slot {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        self.value.hash(hasher);
    }
}

impl Slot {
    pub fn new(value: Option<Value>, written_at: u64) -> Slot {
        Slot { value, written_at }
    }

    pub fn bytes_beside(&self, other: Option<&Slot>) -> usize {
        let spilled = match (&self.value, other.and_then(|other| other.value.as_ref())) {
            (Some(Value::Big(ours)), Some(Value::Big(theirs))) if Arc::ptr_eq(ours, theirs) => 0,
            (Some(Value::Symbolic(ours)), Some(Value::Symbolic(theirs)))
                if Arc::ptr_eq(ours, theirs) =>
            {
                0
            }
            (value, _) => value.as_ref().map_or(0, Value::spilled_bytes),
        };
        size_of::<Slot>() + spilled
    }
}
