//! A working copy of the cells of one array that are in use, as plain numbers.

use rustc_hash::FxHashMap;

use super::Slot;
use super::cells::{Cells, PAGE_BITS, PAGE_SIZE};
use crate::value::Value;

/// Pages with these numbers are found without hashing.
const NEAR_PAGES: i64 = 1 << 14;
/// Bounds the memory that a sparse array takes here.
const MOST_SHEETS: usize = 1 << 15;

#[derive(Default)]
pub(crate) struct Desk {
    source: Cells,
    sheets: Vec<Sheet>,
    most_sheets: usize,
    /// For each page, its place among the sheets, or `NOWHERE`.
    near: Vec<u32>,
    far: FxHashMap<i64, u32>,
    /// The index and the step of the last write.
    pub(super) last: Option<(i64, u64)>,
}

const NOWHERE: u32 = u32::MAX;

struct Sheet {
    page: i64,
    /// A bit for each cell that holds a small number, and for each that has been written.
    known: u64,
    written: u64,
    /// Each number, with the step that wrote it.
    cells: [(i64, u64); PAGE_SIZE as usize],
}

impl Desk {
    /// It will take no more than `room` cells.
    pub(super) fn new(source: &Cells, room: usize) -> Desk {
        Desk {
            source: source.clone(),
            most_sheets: MOST_SHEETS.min(room >> PAGE_BITS),
            ..Desk::default()
        }
    }

    #[inline]
    fn sheet(&mut self, index: i64) -> Option<&mut Sheet> {
        let page = index >> PAGE_BITS;
        let place = match self.near.get(page as usize) {
            Some(&place) if place != NOWHERE => place,
            _ => self.fetch(page)?,
        };
        self.sheets.get_mut(place as usize)
    }

    #[inline(never)]
    fn fetch(&mut self, page: i64) -> Option<u32> {
        if let Some(&place) = self.far.get(&page) {
            return Some(place);
        }
        let place = u32::try_from(self.sheets.len())
            .ok()
            .filter(|_| self.sheets.len() < self.most_sheets)?;
        let mut sheet = Sheet { page, known: 0, written: 0, cells: [(0, 0); PAGE_SIZE as usize] };
        for (offset, value) in self.source.page(page) {
            if let Value::Small(number) = *value {
                (sheet.known, sheet.cells[offset as usize].0) = (sheet.known | 1 << offset, number);
            }
        }
        self.sheets.push(sheet);
        if (0..NEAR_PAGES).contains(&page) {
            self.near.resize(self.near.len().max(page as usize + 1), NOWHERE);
            self.near[page as usize] = place;
        } else {
            self.far.insert(page, place);
        }
        Some(place)
    }

    /// `None` for a number that is not small. An unset cell reads as `unset`.
    #[inline]
    pub fn get(&mut self, index: i64, unset: Option<i64>) -> Option<i64> {
        let (sheet, offset) = (self.sheet(index)?, index & (PAGE_SIZE - 1));
        if sheet.known >> offset & 1 == 1 {
            return Some(sheet.cells[offset as usize].0);
        }
        unset.filter(|_| self.source.get(index).is_none())
    }

    /// `None` if there is no room.
    #[inline]
    pub fn set(&mut self, index: i64, number: i64, step: u64) -> Option<()> {
        let (sheet, offset) = (self.sheet(index)?, index & (PAGE_SIZE - 1));
        (sheet.known, sheet.written) = (sheet.known | 1 << offset, sheet.written | 1 << offset);
        sheet.cells[offset as usize] = (number, step);
        self.last = Some((index, step));
        Some(())
    }

    /// Returns how many cells are new.
    pub(super) fn put_back(self, cells: &mut Cells) -> usize {
        drop(self.source);
        let pages = self.sheets.iter().filter(|sheet| sheet.written != 0).map(|sheet| {
            let written =
                (0..).zip(&sheet.cells).filter(|(offset, _)| sheet.written >> offset & 1 == 1);
            cells.write_page(
                sheet.page,
                written.map(|(offset, &(number, step))| {
                    (offset, Slot::new(Some(Value::Small(number)), step))
                }),
            )
        });
        pages.sum()
    }
}
