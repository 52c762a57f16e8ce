//! The rows of the Heap pane for open calls. The selected call is whole, and each other has one row.

use crate::debugger::snapshot::{Before, CallEntry, CallWindow, HeapEntry};
use crate::render::{Ink, Text, words};
use crate::tui::state::app::App;

/// The indentation of the rows after a call's first.
const HANG: usize = 5;

impl App {
    /// At most `height` rows, outermost first, so that the list grows downward as calls open.
    pub fn call_rows(&self, window: &CallWindow, width: usize, height: usize) -> Vec<Text> {
        let (count, selected) = (window.open, window.selected);
        if count == 0 || height == 0 {
            return Vec::new();
        }
        let first = selected.saturating_sub(height / 3);
        let calls = Vec::from_iter(
            window.entries.iter().filter(|call| (first..first + height).contains(&call.depth)),
        );
        let whole = calls
            .iter()
            .find(|call| call.depth == selected)
            .map(|call| self.whole_call(call, width));
        let mut whole = whole.unwrap_or_default();
        if whole.len() > height {
            whole.truncate(height);
            whole[height - 1] =
                whole[height - 1].cut_to(width.saturating_sub(2)).scrolled(0).symbol(" …").clone();
        }
        let room = height - whole.len();
        // The count of the calls that are left out needs a row too. With no row, the title has it.
        let others =
            if count.max(selected + 1) - 1 <= room { room } else { room.saturating_sub(1) };
        let inner = (selected - first).min(others / 2 + others % 2);
        let shown = selected - inner..=selected + (others - inner);
        let hidden =
            count.saturating_sub(calls.iter().filter(|call| shown.contains(&call.depth)).count());
        let mut rows = Vec::from_iter((others < room).then(|| {
            self.text(Ink::Faint, &format!("   … {} more", words::count(hidden, "call")))
        }));
        for call in calls.iter().rev().filter(|call| shown.contains(&call.depth)) {
            if call.depth == selected {
                rows.append(&mut whole);
                continue;
            }
            let mut row = self.text(Ink::Prose, &format!("   {}", call.name));
            call.locals
                .iter()
                .take(width)
                .for_each(|local| _ = row.symbol("  ").append(&self.local(local, false)));
            rows.push(row);
        }
        rows
    }

    /// The call's name and all its variables, on as many rows as they need.
    fn whole_call(&self, call: &CallEntry, width: usize) -> Vec<Text> {
        let mut rows = Vec::new();
        let mut row = self.text(Ink::Accent, " ▶ ").push(Ink::Meta, &call.name).clone();
        for local in &call.locals {
            let local = self.local(local, call.depth == 0);
            if row.width() + 2 + local.width() > width {
                rows.push(std::mem::replace(
                    &mut row,
                    self.text(Ink::Symbol, &" ".repeat(HANG - 2)),
                ));
            }
            row.symbol("  ").append(&local);
        }
        rows.push(row);
        rows
    }

    /// `n ↦ 3`, with its marks if the call is the one that runs.
    fn local(&self, local: &HeapEntry, has_marks: bool) -> Text {
        let mut text = self.text(Ink::Bad, if has_marks && local.is_watched { "◆" } else { "" });
        text.append(
            &self
                .text(Ink::Name, &local.name)
                .marked(has_marks && self.selection.variable == Some(local.id)),
        );
        let ink = if has_marks && local.is_written { Ink::Accent } else { Ink::Number };
        match local.contents.number() {
            Some(value) => text.symbol(" ↦ ").push(ink, &value.brief()),
            None => text.push(Ink::Faint, " unset"),
        };
        if let Some(Before::Other { value }) = local.before.as_ref().filter(|_| has_marks) {
            text.push(Ink::Prose, &format!(" (was {})", value.brief()));
        }
        text
    }
}
