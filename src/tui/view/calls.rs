//! The rows of the Heap pane for open calls. The selected call is whole, and each other has one row.

use crate::render::{Ink, Text, words};
use crate::semantics::Activation;
use crate::syntax::VarId;
use crate::tui::state::app::App;

/// The indentation of the rows after a call's first.
const HANG: usize = 5;

impl App {
    /// At most `height` rows, outermost first, so that the list grows downward as calls open.
    pub fn call_rows(&self, width: usize, height: usize) -> Vec<Text> {
        let (count, selected) = (self.session.open_calls(), self.session.selected_depth());
        if count == 0 || height == 0 {
            return Vec::new();
        }
        let first = selected.saturating_sub(height / 3);
        let calls = self.session.call_stack(first..(first + height).min(count.max(selected + 1)));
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
                .for_each(|&var| _ = row.symbol("  ").append(&self.local(call, var, false)));
            rows.push(row);
        }
        rows
    }

    /// The call's name and all its variables, on as many rows as they need.
    fn whole_call(&self, call: &Activation, width: usize) -> Vec<Text> {
        let mut rows = Vec::new();
        let mut row = self.text(Ink::Accent, " ▶ ").push(Ink::Meta, &call.name).clone();
        for &var in &call.locals {
            let local = self.local(call, var, call.depth == 0);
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

    /// `n ↦ 3`. Only an assignment has a value before it: a call's variables are new.
    fn local(&self, call: &Activation, var: VarId, is_innermost: bool) -> Text {
        let here = &self.session.here;
        let is_written = is_innermost && call.heap.written_at(var) == here.run.step;
        let mut text = self
            .text(Ink::Bad, if is_innermost && self.session.stops.watches(var) { "◆" } else { "" });
        text.append(
            &self
                .text(Ink::Name, self.session.machine().name(var))
                .marked(is_innermost && self.selection.variable == Some(var)),
        );
        match call.heap.get(var) {
            Some(value) => text
                .symbol(" ↦ ")
                .push(if is_written { Ink::Accent } else { Ink::Number }, &value.brief()),
            None => text.push(Ink::Faint, " unset"),
        };
        let assignment = here.transition().filter(|(_, step, _)| {
            is_written && step.callee.is_none() && step.thread == here.thread
        });
        let old = assignment.and_then(|(before, step, _)| {
            self.session.machine().view(before, step.thread).get(var).cloned()
        });
        if let Some(old) = old.filter(|old| Some(old) != call.heap.get(var)) {
            text.push(Ink::Prose, &format!(" (was {})", old.brief()));
        }
        text
    }
}
