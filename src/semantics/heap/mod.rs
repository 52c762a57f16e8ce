//! The heap: one slot for each global and local. Copying it costs the same however many there are.

mod cells;

use std::hash::{Hash, Hasher};
use std::ops::Range;
use std::sync::Arc;

use self::cells::Cells;
use crate::syntax::{Scope, Tree, VarId};
use crate::value::Value;

/// So many slots are held directly, which is all of them in most programs.
const NEAR: usize = 64;

/// Two heaps are equal if their values are, whenever those were written.
#[derive(Clone, Debug)]
pub(crate) struct Heap {
    layout: Arc<Layout>,
    near: Vec<Slot>,
    far: Cells,
    /// How many globals are set.
    size: usize,
    latest: Option<VarId>,
}

/// The globals come first, by name, so that any part of the store can be listed by itself.
#[derive(Debug)]
struct Layout {
    order: Vec<VarId>,
    positions: Vec<usize>,
    globals: usize,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Slot {
    value: Option<Value>,
    /// Lets a search back through history skip every stretch that did not write the slot.
    written_at: u64,
}

impl Slot {
    fn bytes_beside(&self, other: Option<&Slot>) -> usize {
        let spilled = match (&self.value, other.and_then(|other| other.value.as_ref())) {
            (Some(Value::Big(ours)), Some(Value::Big(theirs))) if Arc::ptr_eq(ours, theirs) => 0,
            (value, _) => value.as_ref().map_or(0, Value::spilled_bytes),
        };
        size_of::<Slot>() + spilled
    }
}

impl Heap {
    pub fn new(tree: &Tree) -> Heap {
        let mut order: Vec<_> = tree.variables().map(|(var, _)| var).collect();
        order.sort_by_key(|&var| (tree[var].scope != Scope::Global, &tree[var].name));
        let mut positions = vec![0; order.len()];
        order.iter().enumerate().for_each(|(position, var)| positions[var.index()] = position);
        let globals = order.partition_point(|&var| tree[var].scope == Scope::Global);
        Heap {
            near: vec![Slot::default(); order.len().min(NEAR)],
            far: Cells::default(),
            layout: Arc::new(Layout { order, positions, globals }),
            size: 0,
            latest: None,
        }
    }

    #[inline]
    fn slot(&self, var: VarId) -> Option<&Slot> {
        let position = *self.layout.positions.get(var.index())?;
        self.near.get(position).or_else(|| self.far.get(position as i64))
    }

    #[inline]
    pub fn get(&self, var: VarId) -> Option<&Value> {
        self.slot(var)?.value.as_ref()
    }

    pub fn write(&mut self, var: VarId, value: Option<Value>, step: u64) {
        let position = self.position(var);
        let is_global = position < self.layout.globals;
        if is_global && self.latest.is_none_or(|latest| self.written_at(latest) <= step) {
            self.latest = Some(var);
        }
        let slot = match self.near.get_mut(position) {
            Some(slot) => slot,
            None => self.far.slot_mut(position as i64),
        };
        if is_global {
            self.size =
                self.size + usize::from(value.is_some()) - usize::from(slot.value.is_some());
        }
        *slot = Slot { value, written_at: step };
    }

    /// The step that last wrote `var`, or 0.
    pub fn written_at(&self, var: VarId) -> u64 {
        self.slot(var).map_or(0, |slot| slot.written_at)
    }

    /// The global that was written last.
    pub fn latest(&self) -> Option<VarId> {
        self.latest
    }

    /// Every variable that has a slot, the globals first.
    pub fn variables(&self) -> &[VarId] {
        &self.layout.order
    }

    /// By name.
    pub fn globals(&self) -> &[VarId] {
        &self.layout.order[..self.layout.globals]
    }

    /// Where `var` is in [`Heap::variables`].
    pub fn position(&self, var: VarId) -> usize {
        self.layout.positions[var.index()]
    }

    /// How many globals are set.
    pub fn size(&self) -> usize {
        self.size
    }

    /// The globals that are set, by name.
    pub fn store(&self) -> impl DoubleEndedIterator<Item = (VarId, &Value)> {
        self.store_within(0..usize::MAX)
    }

    pub fn store_within(
        &self,
        Range { start, end }: Range<usize>,
    ) -> impl DoubleEndedIterator<Item = (VarId, &Value)> {
        let end = end.min(self.layout.globals);
        let near = (start..end.min(NEAR))
            .filter_map(|position| Some((position, self.near[position].value.as_ref()?)));
        let far = self.far.range(start.min(end) as i64..end as i64);
        near.chain(far.map(|(position, value)| (position as usize, value)))
            .map(|(position, value)| (self.layout.order[position], value))
    }

    /// The memory that a copy takes, if it shares what it can with `other`.
    pub fn bytes_beside(&self, other: Option<&Heap>) -> usize {
        let near = self.near.iter().enumerate().map(|(position, slot)| {
            slot.bytes_beside(other.and_then(|other| other.near.get(position)))
        });
        near.sum::<usize>()
            + self.far.bytes_beside(other.map_or(&Cells::default(), |other| &other.far))
    }

    fn near_values(&self) -> impl Iterator<Item = &Option<Value>> {
        self.near.iter().map(|slot| &slot.value)
    }
}

impl PartialEq for Heap {
    fn eq(&self, other: &Heap) -> bool {
        self.near_values().eq(other.near_values()) && self.far == other.far
    }
}

impl Eq for Heap {}

impl Hash for Heap {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        self.near_values().for_each(|value| value.hash(hasher));
    }
}
