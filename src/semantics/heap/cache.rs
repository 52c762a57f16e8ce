//! The fast tier's working copy of an array: the pages that are in use, as plain numbers.

use rustc_hash::FxHashMap;

use super::cells::{Cells, PAGE_BITS, PAGE_SIZE};
use super::slot::Slot;
use crate::value::Value;

/// Pages with numbers below this are found without hashing.
const NEAR_PAGES: i64 = 1 << 14;
/// The most pages that are cached, which bounds the memory of a sparse array.
const MAX_PAGES: usize = 1 << 15;

#[derive(Default)]
pub(crate) struct ArrayCache {
    source: Cells,
    cached_pages: Vec<CachedPage>,
    /// The number of each cached page.
    pages: Vec<i64>,
    max_pages: usize,
    /// For each page number, its place in the cache, or `NOWHERE`.
    near: Vec<u32>,
    far: FxHashMap<i64, u32>,
}

/// What the fast tier has done to an array.
#[derive(Default)]
pub(super) struct Writes {
    /// How many cells had no value before.
    pub added: usize,
    /// The step and the index of the last write.
    pub last: Option<(u64, i64)>,
}

const NOWHERE: u32 = u32::MAX;

/// Each cell with a stamp: `NOT_SMALL`, `COPIED`, or `COPIED` plus the step that wrote it here.
type CachedPage = [(i64, u64); PAGE_SIZE as usize];
const NOT_SMALL: u64 = 0;
const COPIED: u64 = 1;

impl ArrayCache {
    /// An empty cache of `source`, which will take at most `room` cells.
    pub fn new(source: &Cells, room: usize) -> ArrayCache {
        ArrayCache {
            source: source.clone(),
            max_pages: MAX_PAGES.min(room >> PAGE_BITS),
            ..ArrayCache::default()
        }
    }

    #[inline]
    fn cached(&mut self, index: i64) -> Option<&mut CachedPage> {
        let page = index >> PAGE_BITS;
        let place = match self.near.get(page as usize) {
            Some(&place) if place != NOWHERE => place,
            _ => self.fetch(page)?,
        };
        self.cached_pages.get_mut(place as usize)
    }

    #[inline(never)]
    fn fetch(&mut self, page: i64) -> Option<u32> {
        if let Some(&place) = self.far.get(&page) {
            return Some(place);
        }
        let place = u32::try_from(self.cached_pages.len())
            .ok()
            .filter(|_| self.cached_pages.len() < self.max_pages)?;
        let cached = self.cached_pages.push_mut([(0, NOT_SMALL); PAGE_SIZE as usize]);
        self.source.each_in_page(page, |offset, value| {
            cached[offset] = value.to_small().map_or((0, NOT_SMALL), |number| (number, COPIED));
        });
        self.pages.push(page);
        if (0..NEAR_PAGES).contains(&page) {
            self.near.resize(self.near.len().max(page as usize + 1), NOWHERE);
            self.near[page as usize] = place;
        } else {
            self.far.insert(page, place);
        }
        Some(place)
    }

    /// Reads a cell, or returns `None` if its number is not small. An unset cell reads as `unset`.
    #[inline]
    pub fn get(&mut self, index: i64, unset: Option<i64>) -> Option<i64> {
        match self.cached(index)?[(index & (PAGE_SIZE - 1)) as usize] {
            (_, NOT_SMALL) => unset.filter(|_| self.source.get(index).is_none()),
            (number, _) => Some(number),
        }
    }

    /// Writes a cell, or returns `None` if the cache is full.
    #[inline]
    pub fn set(&mut self, index: i64, number: i64, step: u64) -> Option<()> {
        self.cached(index)?[(index & (PAGE_SIZE - 1)) as usize] = (number, step + COPIED);
        Some(())
    }

    /// Writes the changed cells back into `cells`.
    pub(super) fn put_back(self, cells: &mut Cells) -> Writes {
        drop(self.source);
        let mut writes = Writes::default();
        for (cached, page) in self.cached_pages.iter().zip(self.pages) {
            let (mut written, mut latest) = (0u64, COPIED);
            for (offset, &(_, stamp)) in cached.iter().enumerate() {
                written |= u64::from(stamp > COPIED) << offset;
                latest = latest.max(stamp);
            }
            if written == 0 {
                continue;
            }
            if writes.last.is_none_or(|(step, _)| step < latest - COPIED) {
                let offset = cached.iter().take_while(|&&(_, stamp)| stamp != latest).count();
                writes.last = Some((latest - COPIED, page << PAGE_BITS | offset as i64));
            }
            writes.added += cells.write_page(page, written, |offset| {
                let (number, stamp) = cached[offset];
                Slot::new(Some(Value::Small(number)), stamp - COPIED)
            });
        }
        writes
    }
}
