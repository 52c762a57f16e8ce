//! A large, sparse table of slots. A copy shares every page that neither side goes on to write.

use std::ops::RangeBounds;
use std::sync::Arc;

use imbl::OrdMap;
use imbl::ordmap::DiffItem;

use super::slot::Slot;
use crate::value::Value;

pub(super) const PAGE_BITS: u32 = 6;
pub(super) const PAGE_SIZE: i64 = 1 << PAGE_BITS;

/// A table of slots. Equality compares the values, and ignores when they were written.
#[derive(Clone, Debug, Default)]
pub(crate) struct Cells {
    pages: OrdMap<i64, Page>,
}

/// A shared page. Pages are equal only if they are the same allocation, so that a diff finds the
/// unshared ones quickly.
#[derive(Clone, Debug, Default)]
struct Page(Arc<WrittenPage>);

/// The contents of a page. Only the slots that have been written take room, and `mask` says which.
#[derive(Clone, Debug, Default)]
struct WrittenPage {
    mask: u64,
    slots: Vec<Slot>,
}

impl PartialEq for Page {
    fn eq(&self, other: &Page) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }
}

impl WrittenPage {
    /// Where the slot at `offset` is, or would be put.
    #[inline]
    fn find(&self, offset: i64) -> Result<usize, usize> {
        if self.mask == u64::MAX {
            return Ok(offset as usize);
        }
        let position = (self.mask & ((1 << offset) - 1)).count_ones() as usize;
        if self.mask >> offset & 1 == 1 { Ok(position) } else { Err(position) }
    }

    fn value(&self, offset: i64) -> Option<&Value> {
        self.slots[self.find(offset).ok()?].value.as_ref()
    }

    fn slot_mut(&mut self, offset: i64) -> &mut Slot {
        let position = self.find(offset).unwrap_or_else(|gap| {
            // A page of a sparse array may never get a second slot.
            self.slots.reserve_exact(usize::from(self.mask == 0));
            self.mask |= 1 << offset;
            self.slots.insert(gap, Slot::default());
            gap
        });
        &mut self.slots[position]
    }

    fn values(&self) -> impl DoubleEndedIterator<Item = (i64, &Value)> {
        (0..PAGE_SIZE).filter_map(|offset| Some((offset, self.value(offset)?)))
    }
}

impl Cells {
    pub fn get(&self, index: i64) -> Option<&Slot> {
        let page = &self.pages.get(&(index >> PAGE_BITS))?.0;
        page.slots.get(page.find(index & (PAGE_SIZE - 1)).ok()?)
    }

    pub fn slot_mut(&mut self, index: i64) -> &mut Slot {
        let page = Arc::make_mut(&mut self.pages.entry(index >> PAGE_BITS).or_default().0);
        page.slot_mut(index & (PAGE_SIZE - 1))
    }

    /// Visits the values of one page, with their offsets.
    pub fn each_in_page(&self, number: i64, mut visit: impl FnMut(usize, &Value)) {
        let Some(Page(page)) = self.pages.get(&number) else { return };
        let mut mask = page.mask;
        for slot in &page.slots {
            slot.value.iter().for_each(|value| visit(mask.trailing_zeros() as usize, value));
            mask &= mask - 1;
        }
    }

    /// Writes the slots of one page whose offsets are in `mask`. Returns how many had no value before.
    pub fn write_page(
        &mut self,
        number: i64,
        mut mask: u64,
        slot: impl Fn(usize) -> Slot,
    ) -> usize {
        let page = Arc::make_mut(&mut self.pages.entry(number).or_default().0);
        let mut added = 0;
        while mask != 0 {
            let offset = mask.trailing_zeros() as usize;
            let place = if page.mask == u64::MAX {
                &mut page.slots[offset]
            } else {
                page.slot_mut(offset as i64)
            };
            added += usize::from(place.value.is_none());
            *place = slot(offset);
            mask &= mask - 1;
        }
        added
    }

    /// The values that are set, in the order of their indices.
    pub fn range(
        &self,
        indices: impl RangeBounds<i64> + Clone,
    ) -> impl DoubleEndedIterator<Item = (i64, &Value)> {
        let page = |bound: std::ops::Bound<&i64>, outermost: i64| match bound {
            std::ops::Bound::Included(index) | std::ops::Bound::Excluded(index) => {
                index >> PAGE_BITS
            }
            std::ops::Bound::Unbounded => outermost,
        };
        let pages = page(indices.start_bound(), i64::MIN)..=page(indices.end_bound(), i64::MAX);
        let all = self.pages.range(pages).flat_map(|(&number, page)| {
            page.0.values().map(move |(offset, value)| (number << PAGE_BITS | offset, value))
        });
        all.filter(move |(index, _)| indices.contains(index))
    }

    /// An index at which the two differ.
    pub fn difference(&self, other: &Cells) -> Option<i64> {
        self.pages.diff(&other.pages).find_map(|difference| {
            let (number, one, other) = match difference {
                DiffItem::Add(number, page) | DiffItem::Remove(number, page) => {
                    (number, page, None)
                }
                DiffItem::Update { old, new } => (old.0, old.1, Some(new.1)),
            };
            let differs = |&offset: &i64| {
                one.0.value(offset) != other.and_then(|other| other.0.value(offset))
            };
            (0..PAGE_SIZE).find(differs).map(|offset| number << PAGE_BITS | offset)
        })
    }

    /// The memory that this table does not share with `other`.
    pub fn bytes_beside(&self, other: &Cells) -> usize {
        // A page's own header, and its share of the map's nodes above it.
        const OVERHEAD: usize = 200;
        let own = other.pages.diff(&self.pages).filter_map(|difference| match difference {
            DiffItem::Add(_, page) | DiffItem::Update { new: (_, page), .. } => Some(&page.0.slots),
            DiffItem::Remove(..) => None,
        });
        own.map(|slots| OVERHEAD + slots.iter().map(|slot| slot.bytes_beside(None)).sum::<usize>())
            .sum()
    }
}

impl PartialEq for Cells {
    fn eq(&self, other: &Cells) -> bool {
        self.difference(other).is_none()
    }
}

impl Eq for Cells {}
