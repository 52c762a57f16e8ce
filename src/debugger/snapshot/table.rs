//! A window of the loop table.

use serde::Serialize;

use super::Window;
use crate::debugger::Session;

#[derive(Serialize)]
#[cfg_attr(feature = "browser", derive(tsify::Tsify))]
pub(crate) struct TableWindow {
    /// The line of the loop.
    pub line: usize,
    pub heading: Vec<String>,
    pub rows: Vec<TableRow>,
    /// The step of the last row that the run has reached.
    pub current: Option<u64>,
}

#[derive(Serialize)]
#[cfg_attr(feature = "browser", derive(tsify::Tsify))]
pub(crate) struct TableRow {
    pub step: u64,
    pub cells: Vec<TableCell>,
}

#[derive(Serialize)]
#[cfg_attr(feature = "browser", derive(tsify::Tsify))]
pub(crate) struct TableCell {
    pub text: String,
    /// For a claim, whether it holds. A guard that is false is no failure, and so has `None`.
    pub holds: Option<bool>,
}

impl Session {
    pub(super) fn table_window(
        &mut self,
        Window { around, rows }: Window<u64>,
    ) -> Option<TableWindow> {
        let (table, here) = (self.table().filter(|_| rows > 0)?, self.step());
        let end = if self.has_quiz() { here } else { self.horizon() };
        let mut known = std::mem::take(&mut self.known_table);
        let found = known.around(self, &table, (around.unwrap_or(here).min(end), end), rows);
        self.known_table = known;
        let cell = |(column, text): (usize, String)| TableCell {
            holds: text.parse().ok().filter(|&holds| holds || Some(column) != table.guard_column()),
            text,
        };
        let row = |(step, cells): (u64, Vec<String>)| TableRow {
            step,
            cells: cells.into_iter().enumerate().map(cell).collect(),
        };
        Some(TableWindow {
            line: table.line(self.machine()),
            heading: table.heading(self.machine()),
            current: found.iter().map(|&(step, _)| step).rfind(|&step| step <= here),
            rows: found.into_iter().map(row).collect(),
        })
    }
}
