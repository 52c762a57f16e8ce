//! A set of states, packed into a few bytes each and numbered in the order they were added.

use std::hash::BuildHasher;

use dashu_int::IBig;
use hashbrown::HashTable;
use rustc_hash::FxBuildHasher;

use crate::semantics::Heap;
use crate::syntax::{Location, VarId};
use crate::value::Value;

pub(crate) type StateId = u32;

// Each slot is packed as a variable-length number: `UNSET`, `BIG`, or a zigzag-encoded value from
// `FIRST_SMALL` on.
const UNSET: u128 = 0;
const BIG: u128 = 1;
const FIRST_SMALL: u128 = 2;

#[derive(Default)]
pub(crate) struct StateSet {
    bytes: Vec<u8>,
    ends: Vec<usize>,
    /// The table keeps each state's hash, so that it can grow without reading `bytes`.
    index: HashTable<(StateId, u32)>,
}

/// Writes a state into `packed`. A value for which `matters` is false is packed as unset.
pub(crate) fn pack(
    control: usize,
    heap: &Heap,
    matters: impl Fn(VarId, &Value) -> bool,
    packed: &mut Vec<u8>,
) {
    packed.clear();
    push(packed, control as u128);
    push(packed, heap.input.consumed as u128);
    for (var, value) in heap.near_variables() {
        push_value(packed, value.filter(|value| matters(var, value)));
    }
    for &var in &heap.variables()[heap.near_variables().len()..] {
        push_value(packed, heap.get(var).filter(|value| matters(var, value)));
    }
    for (var, array) in heap.arrays() {
        for (index, value) in array.iter().filter(|(_, value)| matters(var, value)) {
            push_value(packed, Some(&index));
            push_value(packed, Some(value));
        }
        push_value(packed, None);
    }
}

#[inline]
fn push_value(packed: &mut Vec<u8>, value: Option<&Value>) {
    match value {
        None => packed.push(UNSET as u8),
        Some(&Value::Small(n)) => {
            push(packed, u128::from(((n << 1) ^ (n >> 63)) as u64) + FIRST_SMALL)
        }
        Some(big) => {
            let bytes = big.to_big().to_le_bytes();
            push(packed, BIG);
            push(packed, bytes.len() as u128);
            packed.extend_from_slice(&bytes);
        }
    }
}

#[inline]
fn pop_value(packed: &mut &[u8]) -> Option<Value> {
    match pop(packed) {
        UNSET => None,
        BIG => {
            let length = pop(packed) as usize;
            packed.split_off(..length).map(|bytes| Value::from(IBig::from_le_bytes(bytes)))
        }
        folded => {
            let folded = (folded - FIRST_SMALL) as u64;
            Some(Value::Small((folded >> 1) as i64 ^ -((folded & 1) as i64)))
        }
    }
}

#[inline]
fn push(packed: &mut Vec<u8>, mut number: u128) {
    while number >= 0x80 {
        packed.push(number as u8 | 0x80);
        number >>= 7;
    }
    packed.push(number as u8);
}

fn pop(packed: &mut &[u8]) -> u128 {
    let (mut number, mut shift) = (0, 0);
    while let Some(&byte) = packed.split_off_first() {
        number |= u128::from(byte & 0x7F) << shift;
        if byte < 0x80 {
            break;
        }
        shift += 7;
    }
    number
}

impl StateSet {
    pub fn len(&self) -> usize {
        self.ends.len()
    }

    pub fn memory(&self) -> usize {
        self.bytes.len() + size_of_val(self.ends.as_slice()) + self.index.allocation_size()
    }

    pub fn packed(&self, id: StateId) -> &[u8] {
        let start = (id as usize).checked_sub(1).map_or(0, |previous| self.ends[previous]);
        &self.bytes[start..self.ends[id as usize]]
    }

    /// Adds a state if it is new, and returns its number.
    pub fn insert(&mut self, packed: &[u8]) -> StateId {
        let hash = (FxBuildHasher.hash_one(packed) >> 16) as u32;
        let widen = |hash: u32| u64::from(hash).wrapping_mul(0x9E37_79B9_7F4A_7C15);
        if let Some(&(known, _)) =
            self.index.find(widen(hash), |&(id, other)| other == hash && self.packed(id) == packed)
        {
            return known;
        }
        let id = self.len() as StateId;
        self.bytes.extend_from_slice(packed);
        self.ends.push(self.bytes.len());
        self.index.insert_unique(widen(hash), (id, hash), |&(_, hash)| widen(hash));
        id
    }

    /// Unpacks state `id` into `heap`, which must belong to the same program. Returns the number of
    /// its control.
    pub fn unpack(&self, id: StateId, heap: &mut Heap) -> usize {
        let mut packed = self.packed(id);
        let control = pop(&mut packed) as usize;
        heap.input.consumed = pop(&mut packed) as usize;
        for position in 0..heap.variables().len() {
            let (var, value) = (heap.variables()[position], pop_value(&mut packed));
            // Neighbours in the search differ in few variables.
            if heap.get(var) != value.as_ref() {
                heap.write(var, value, 0);
            }
        }
        for var in heap.arrays().map(|(var, _)| var).collect::<Vec<_>>() {
            heap.fill(var, [], 0);
            while let index @ Some(_) = pop_value(&mut packed)
                && let Some(value) = pop_value(&mut packed)
            {
                heap.assign(&Location { var, index }, value, 0);
            }
        }
        control
    }
}
