//! The heap E, with one slot for each global and local.
//!
//! It is a persistent structure: a copy costs the same however many variables there are, which is
//! what makes checkpoints cheap. Read this file first. `cells.rs` has the shared pages, and
//! `array.rs` the arrays built on them.

mod array;
mod cache;
mod cells;
mod input;
mod slot;

use std::collections::BTreeSet;
use std::hash::{Hash, Hasher};
use std::ops::Range;
use std::sync::Arc;

pub(crate) use self::array::Array;
pub(crate) use self::cache::ArrayCache;
use self::cells::Cells;
pub(crate) use self::input::Input;
pub(crate) use self::slot::Slot;
use crate::semantics::Fault;
use crate::syntax::{Location, Scope, Span, Tree, VarId};
use crate::value::{PathCondition, Value};

/// This many slots are held directly, which is all of them in most programs.
const NEAR: usize = 64;
pub(crate) const MAX_CELLS: usize = 10_000_000;

/// The values of all variables. Equality compares the values, and ignores when they were written.
#[derive(Clone, Debug)]
pub(crate) struct Heap {
    layout: Arc<Layout>,
    near: Vec<Slot>,
    far: Cells,
    /// An array's own slot has no value, and only tells when any of its cells was last written.
    arrays: Vec<Array>,
    /// What `old(a[i])` reads. These never change, and are no part of the store.
    initial_arrays: Option<Arc<Vec<(VarId, Array)>>>,
    /// How many globals are set, apart from cells.
    size: usize,
    latest: Option<Location>,
    pub input: Input,
    findings: Option<Arc<[Finding]>>,
    /// What has been assumed of the symbols. It is `None` in a run that has none.
    path: Option<Arc<PathCondition>>,
}

/// Something to warn of, recorded the first time that it happens. It changes no result.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Finding {
    pub kind: FindingKind,
    pub span: Span,
    pub step: u64,
    /// Why an annotation had no value, if that is what made it false.
    pub cause: Option<Fault>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum FindingKind {
    FalseAnnotation,
    /// The path did not decide an annotation. The cause has what is left of it.
    OpenAnnotation,
    /// A guard was negative. That counts as false here, and as true in some courses.
    NegativeGuard,
}

/// The order of the slots. The globals come first, sorted by name, so that any part of the store
/// can be listed by itself.
#[derive(Debug)]
struct Layout {
    order: Vec<VarId>,
    positions: Vec<usize>,
    globals: usize,
    /// The positions of the arrays, in order.
    arrays: Vec<usize>,
}

impl Heap {
    pub fn new(tree: &Tree) -> Heap {
        let mut order: Vec<_> = tree.variables().map(|(var, _)| var).collect();
        order.sort_by_key(|&var| (tree[var].scope != Scope::Global, &tree[var].name));
        let mut positions = vec![0; order.len()];
        order.iter().enumerate().for_each(|(position, var)| positions[var.index()] = position);
        let globals = order.partition_point(|&var| tree[var].scope == Scope::Global);
        let arrays: Vec<_> =
            (0..globals).filter(|&position| tree.is_array(order[position])).collect();
        Heap {
            arrays: vec![Array::default(); arrays.len()],
            near: vec![Slot::default(); order.len().min(NEAR)],
            far: Cells::default(),
            layout: Arc::new(Layout { order, positions, globals, arrays }),
            initial_arrays: None,
            size: 0,
            latest: None,
            findings: None,
            path: None,
            input: Input::default(),
        }
    }

    #[inline]
    fn slot(&self, var: VarId) -> Option<&Slot> {
        self.slot_at(*self.layout.positions.get(var.index())?)
    }

    #[inline]
    fn slot_at(&self, position: usize) -> Option<&Slot> {
        self.near.get(position).or_else(|| self.far.get(position as i64))
    }

    /// The value of the variable at this position of [`Heap::variables`].
    #[inline]
    pub fn value_at(&self, position: usize) -> Option<&Value> {
        self.slot_at(position)?.value.as_ref()
    }

    #[inline]
    pub fn get(&self, var: VarId) -> Option<&Value> {
        self.slot(var)?.value.as_ref()
    }

    pub fn write(&mut self, var: VarId, value: Option<Value>, step: u64) {
        let position = self.position(var);
        let is_global = position < self.layout.globals;
        if is_global
            && self.latest.as_ref().is_none_or(|latest| self.written_at(latest.var) <= step)
        {
            self.latest = Some(var.into());
        }
        let is_set = value.is_some();
        let old = std::mem::replace(self.slot_mut(position), Slot::new(value, step));
        if is_global {
            self.size = self.size + usize::from(is_set) - usize::from(old.value.is_some());
        }
    }

    /// Puts `slot` in the place of a variable, and returns what was there. It is for a local, or for a
    /// global that is put back at once, because it keeps no count of the globals.
    #[inline]
    pub fn exchange(&mut self, local: VarId, slot: Slot) -> Slot {
        std::mem::replace(self.slot_mut(self.position(local)), slot)
    }

    #[inline]
    fn slot_mut(&mut self, position: usize) -> &mut Slot {
        match self.near.get_mut(position) {
            Some(slot) => slot,
            None => self.far.slot_mut(position as i64),
        }
    }

    fn array_number(&self, var: VarId) -> Option<usize> {
        self.layout.arrays.binary_search(self.layout.positions.get(var.index())?).ok()
    }

    pub fn array(&self, var: VarId) -> Option<&Array> {
        match self.array_number(var) {
            Some(number) => self.arrays.get(number),
            None => self
                .initial_arrays
                .as_ref()?
                .iter()
                .rfind(|(old, _)| *old == var)
                .map(|(_, array)| array),
        }
    }

    /// Gives `old`, which names the initial value of an array, these cells.
    pub fn set_initial_array(&mut self, old: VarId, cells: Array) {
        Arc::make_mut(self.initial_arrays.get_or_insert_default()).push((old, cells));
    }

    /// The arrays, sorted by name.
    pub fn arrays(&self) -> impl Iterator<Item = (VarId, &Array)> {
        self.layout.arrays.iter().map(|&position| self.layout.order[position]).zip(&self.arrays)
    }

    pub fn read(&self, Location { var, index }: &Location) -> Option<&Value> {
        index.as_ref().map_or_else(|| self.get(*var), |index| self.array(*var)?.get(index))
    }

    pub fn assign(&mut self, location: &Location, value: Value, step: u64) {
        let Some((index, number)) = location.index.clone().zip(self.array_number(location.var))
        else {
            return self.write(location.var, Some(value), step);
        };
        self.arrays[number].write(index, value, step);
        self.touch(location, step);
    }

    pub fn cache(&self, array: VarId, room: usize) -> ArrayCache {
        self.array(array).map(|array| ArrayCache::new(&array.cells, room)).unwrap_or_default()
    }

    pub fn put_back(&mut self, var: VarId, cache: ArrayCache) {
        let Some(number) = self.array_number(var) else { return };
        let writes = cache.put_back(&mut self.arrays[number].cells);
        self.arrays[number].length += writes.added;
        if let Some((step, index)) = writes.last {
            self.touch(&Location { var, index: Some(Value::Small(index)) }, step);
        }
    }

    /// Notes that a cell has been written.
    fn touch(&mut self, cell: &Location, step: u64) {
        self.write(cell.var, None, step);
        if let Some(latest) = self.latest.as_mut().filter(|latest| latest.var == cell.var) {
            latest.clone_from(cell);
        }
    }

    /// Unsets every cell of an array, and then sets those from 0 on.
    pub fn fill(&mut self, var: VarId, values: impl IntoIterator<Item = Value>, step: u64) {
        let Some(number) = self.array_number(var) else { return };
        self.arrays[number] = Array::cleared(step);
        for (index, value) in (0..).zip(values) {
            self.arrays[number].write(Value::Small(index), value, step);
        }
        self.write(var, None, step);
    }

    #[inline]
    pub fn has_symbols(&self) -> bool {
        self.path.is_some()
    }

    pub fn path(&self) -> Option<&PathCondition> {
        self.path.as_deref()
    }

    pub fn set_path(&mut self, path: PathCondition) {
        self.path = Some(Arc::new(path));
    }

    /// Assumes what `other` assumes.
    pub fn follow(&mut self, other: &Heap) {
        self.path.clone_from(&other.path);
    }

    /// The symbols in the store.
    pub fn symbols(&self) -> BTreeSet<&str> {
        if !self.has_symbols() {
            return BTreeSet::new();
        }
        self.store().flat_map(|(_, value)| value.symbols()).collect()
    }

    /// The findings of one kind, in the order found.
    pub fn findings(&self, kind: FindingKind) -> impl Iterator<Item = &Finding> {
        self.findings.iter().flat_map(|all| all.iter()).filter(move |finding| finding.kind == kind)
    }

    pub fn note(&mut self, finding: Finding) {
        self.findings = Some(
            self.findings.iter().flat_map(|all| all.iter().copied()).chain([finding]).collect(),
        );
    }

    /// Adds the false annotations that only `other` has found.
    pub fn note_failures_of(&mut self, other: &Heap) {
        for finding in other.findings(FindingKind::FalseAnnotation) {
            if self.findings(FindingKind::FalseAnnotation).all(|known| known.span != finding.span) {
                self.note(*finding);
            }
        }
    }

    pub fn forget_findings_before(&mut self, step: u64) {
        let later = |all: Arc<[Finding]>| {
            all.iter().copied().filter(|finding| finding.step >= step).collect()
        };
        self.findings = self.findings.take().map(later);
    }

    pub fn cell_count(&self) -> usize {
        self.arrays.iter().map(Array::length).sum()
    }

    /// The step that last wrote `location`, or 0.
    pub fn origin(&self, Location { var, index }: &Location) -> u64 {
        let cell = index.as_ref().zip(self.array(*var));
        cell.map_or_else(|| self.written_at(*var), |(index, array)| array.written_at(index))
    }

    /// What is set of a variable, a cell or a whole array.
    pub fn contents(
        &self,
        location: &Location,
    ) -> impl Iterator<Item = (Location, &Value)> + use<'_> {
        let var = location.var;
        let whole = self.array(var).filter(|_| location.index.is_none());
        let cells = whole.into_iter().flat_map(Array::iter);
        (self.read(location).map(|value| (location.clone(), value)).into_iter())
            .chain(cells.map(move |(index, value)| (Location { var, index: Some(index) }, value)))
    }

    /// The step that last wrote `var`, or 0.
    pub fn written_at(&self, var: VarId) -> u64 {
        self.slot(var).map_or(0, |slot| slot.written_at)
    }

    /// The global that was written last.
    pub fn latest(&self) -> Option<&Location> {
        self.latest.as_ref()
    }

    /// Every variable that has a slot, the globals first.
    pub fn variables(&self) -> &[VarId] {
        &self.layout.order
    }

    /// The globals, sorted by name.
    pub fn globals(&self) -> &[VarId] {
        &self.layout.order[..self.layout.globals]
    }

    /// Where `var` is in [`Heap::variables`].
    #[inline]
    pub fn position(&self, var: VarId) -> usize {
        self.layout.positions[var.index()]
    }

    /// How many globals and cells are set.
    pub fn size(&self) -> usize {
        self.size + self.cell_count()
    }

    /// The globals and cells that are set, by name and index.
    pub fn store(&self) -> impl Iterator<Item = (Location, &Value)> {
        let ends = self.layout.arrays.iter().copied();
        let starts = std::iter::once(0).chain(ends.clone());
        starts.zip(ends.chain([usize::MAX])).flat_map(move |(start, end)| {
            let numbers = self.numbers_within(start..end).map(|(var, value)| (var.into(), value));
            let array = self.layout.order.get(end).into_iter();
            numbers.chain(array.flat_map(|&array| self.contents(&array.into())))
        })
    }

    /// The globals at these positions that hold a number.
    pub fn numbers_within(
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
        let nothing = Array::default();
        let arrays = self.arrays.iter().enumerate().map(|(number, array)| {
            size_of::<Array>()
                + array.bytes_beside(other.map_or(&nothing, |other| &other.arrays[number]))
        });
        near.chain(arrays).sum::<usize>()
            + self.far.bytes_beside(other.map_or(&Cells::default(), |other| &other.far))
    }

    fn near_values(&self) -> impl Iterator<Item = &Option<Value>> {
        self.near.iter().map(|slot| &slot.value)
    }
}

impl PartialEq for Heap {
    fn eq(&self, other: &Heap) -> bool {
        self.near_values().eq(other.near_values())
            && self.far == other.far
            && self.input.consumed == other.input.consumed
            && self.arrays == other.arrays
            && self.path == other.path
    }
}

impl Eq for Heap {}

impl Hash for Heap {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        self.near_values().for_each(|value| value.hash(hasher));
        self.arrays
            .iter()
            .flat_map(|array| array.iter().take(NEAR))
            .for_each(|cell| cell.hash(hasher));
    }
}
