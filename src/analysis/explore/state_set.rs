//! A set of states, packed into a few bytes each and numbered in the order they were added.

use std::hash::BuildHasher;

use dashu_int::IBig;
use fixedbitset::FixedBitSet;
use hashbrown::HashTable;
use rustc_hash::FxBuildHasher;

use crate::semantics::Heap;
use crate::syntax::Location;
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
    /// One table for each control. A breadth-first search works on few controls at a time, so their
    /// tables stay in the processor's cache.
    tables: Vec<HashTable<(StateId, Key)>>,
    table_bytes: usize,
}

/// The packed heap itself if that is short, as it mostly is, and otherwise its hash.
type Key = [u8; 8];

/// Every hash has this bit set. No short heap does, because the last byte of a number lacks it.
const HASHED: u64 = 1 << 63;

/// Writes a state into `packed`. `live` has the positions in the heap that matter. A global that equals
/// `blank` is packed as unset. A logical variable is not, as it would then have no value.
pub(crate) fn pack(
    control: usize,
    heap: &Heap,
    live: &FixedBitSet,
    blank: Option<i64>,
    packed: &mut Vec<u8>,
) {
    let is_set = |value: &&Value| !matches!(**value, Value::Small(n) if Some(n) == blank);
    packed.clear();
    push(packed, control as u128);
    push(packed, heap.input.consumed as u128);
    let globals = heap.globals().len();
    for position in live.ones() {
        push_value(
            packed,
            heap.value_at(position).filter(|value| position >= globals || is_set(value)),
        );
    }
    for (_, array) in heap.arrays().filter(|&(var, _)| live[heap.position(var)]) {
        for (index, value) in array.iter().filter(|(_, value)| is_set(value)) {
            push_value(packed, Some(&index));
            push_value(packed, Some(value));
        }
        push_value(packed, None);
    }
}

/// Unpacks a state into `heap`, which must belong to the same program. Returns the number of its
/// control, of which `live` gives the positions that were packed.
pub(crate) fn unpack<'a>(
    mut packed: &[u8],
    live: impl FnOnce(usize) -> &'a FixedBitSet,
    heap: &mut Heap,
) -> usize {
    let control = pop(&mut packed) as usize;
    let live = live(control);
    heap.input.consumed = pop(&mut packed) as usize;
    for position in 0..heap.variables().len() {
        let value = if live[position] { pop_value(&mut packed) } else { None };
        // Neighbours in the search differ in few variables.
        if heap.value_at(position) != value.as_ref() {
            heap.write(heap.variables()[position], value, 0);
        }
    }
    for var in heap.arrays().map(|(var, _)| var).collect::<Vec<_>>() {
        heap.fill(var, [], 0);
        while live[heap.position(var)]
            && let index @ Some(_) = pop_value(&mut packed)
            && let Some(value) = pop_value(&mut packed)
        {
            heap.assign(&Location { var, index }, value, 0);
        }
    }
    control
}

#[inline(always)]
fn push_value(packed: &mut Vec<u8>, value: Option<&Value>) {
    match value {
        None => packed.push(UNSET as u8),
        Some(&Value::Small(n)) => {
            push(packed, u128::from(((n << 1) ^ (n >> 63)) as u64) + FIRST_SMALL)
        }
        Some(big) => push_big(packed, big),
    }
}

#[cold]
fn push_big(packed: &mut Vec<u8>, big: &Value) {
    let bytes = big.to_big().to_le_bytes();
    push(packed, BIG);
    push(packed, bytes.len() as u128);
    packed.extend_from_slice(&bytes);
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

#[inline(always)]
fn push(packed: &mut Vec<u8>, mut number: u128) {
    while number >= 0x80 {
        packed.push(number as u8 | 0x80);
        number >>= 7;
    }
    packed.push(number as u8);
}

#[inline]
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
        self.bytes.len() + size_of_val(self.ends.as_slice()) + self.table_bytes
    }

    pub fn packed(&self, id: StateId) -> &[u8] {
        let start = (id as usize).checked_sub(1).map_or(0, |previous| self.ends[previous]);
        &self.bytes[start..self.ends[id as usize]]
    }

    /// Adds a state if it is new, and returns its number.
    pub fn insert(&mut self, packed: &[u8]) -> StateId {
        let mut heap = packed;
        let control = pop(&mut heap) as usize;
        let is_short = heap.len() <= size_of::<Key>();
        let key = match is_short {
            true => heap.iter().rfold(0, |key, &byte| key << 8 | u64::from(byte)),
            false => FxBuildHasher.hash_one(heap) | HASHED,
        }
        .to_le_bytes();
        let hash = |key: Key| FxBuildHasher.hash_one(u64::from_le_bytes(key));
        if self.tables.len() <= control {
            self.tables.resize_with(control + 1, HashTable::new);
        }
        let is_same =
            |&(id, other): &(StateId, Key)| other == key && (is_short || self.packed(id) == packed);
        if let Some(&(known, _)) = self.tables[control].find(hash(key), is_same) {
            return known;
        }
        let (id, table) = (self.ends.len() as StateId, &mut self.tables[control]);
        self.table_bytes -= table.allocation_size();
        table.insert_unique(hash(key), (id, key), |&(_, key)| hash(key));
        self.table_bytes += table.allocation_size();
        self.bytes.extend_from_slice(packed);
        self.ends.push(self.bytes.len());
        id
    }
}
