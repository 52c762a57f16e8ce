//! The Heap and Output panes.

use ratatui::layout::Rect;

use super::array::array_row;
use super::path::path_rows;
use super::pins::pin_rows;
use super::plot::plot_lines;
use crate::debugger::snapshot::{
    Before, Contents, HeapEntry, OutputWindow, Sizes, Snapshot, window,
};
use crate::render::{Charset, Ink, Text, words};
use crate::semantics::Printed;
use crate::tui::scene::{Panel, Row, Target, inside};
use crate::tui::state::app::App;
use crate::value::Value;

const WIDEST_NAME: usize = 24;

impl App {
    /// The width that the Heap pane needs. It is the same at every step, so that the panes keep
    /// still.
    pub fn least_heap_width(&self, sizes: &Sizes) -> u16 {
        (sizes.longest_name.min(WIDEST_NAME)
            + self.charset().convert("◆●  ↦ 1  was 0").chars().count()) as u16
    }

    pub fn heap_panel(&self, snapshot: &Snapshot, area: Rect) -> Panel {
        let (width, height) = inside(area);
        let (variables, count, open_calls) =
            (&snapshot.heap.entries, snapshot.heap.count, snapshot.calls.open);
        let others = height
            - variables.len().min(if open_calls > 0 { height / 3 } else { height.div_ceil(2) });
        let path = snapshot.status.path.as_ref();
        let path = path.map_or_else(Vec::new, |path| {
            path_rows(path, self.charset(), width, others.saturating_sub(open_calls.min(2)))
        });
        let (others, height) = (others - path.len(), height - path.len());
        let pins = pin_rows(
            &snapshot.pins,
            self.charset(),
            width,
            others.saturating_sub(open_calls.min(2)),
        );
        let calls = self.call_rows(&snapshot.calls, width, others - pins.len());
        let height = height - pins.len() - calls.len();
        let selected = variables.iter().position(|entry| Some(entry.id) == self.selection.variable);
        let room = match height.saturating_sub(variables.len()) {
            0 => (height / 3).max(1).min(height.saturating_sub(1)),
            spare => spare.min(8),
        };
        let detail = selected
            .filter(|_| self.charted().is_none())
            .map(|position| self.detail(snapshot, &variables[position], width, room))
            .unwrap_or_default();
        let listed = height.saturating_sub(detail.len());
        let shown = most_wanted(variables, selected, listed);
        let values = shown.iter().filter_map(|entry| entry.contents.number());
        let widest_value = values.map(|value| value.brief().chars().count()).max();
        // A name is cut before a value is.
        let name_room =
            width.saturating_sub(6 + widest_value.unwrap_or(0).clamp(6, 20)).max(width / 4);
        let names: Vec<_> = shown.iter().map(|entry| entry.name.as_str()).collect();
        let names: Vec<_> =
            names.iter().map(|name| shortened(name, &names, name_room, self.charset())).collect();
        let name_width = names.iter().map(Text::width).max().unwrap_or(0).min(WIDEST_NAME);
        let mut rows: Vec<_> = shown
            .iter()
            .zip(&names)
            .map(|(entry, name)| self.heap_row(entry, name, name_width, width))
            .collect();
        if variables.is_empty() && calls.is_empty() {
            rows.push(self.text(Ink::Faint, "  empty").into());
        }
        rows.extend([detail, calls, path, pins].concat().into_iter().map(Row::from));
        let note = match open_calls {
            _ if shown.len() < count && open_calls == 0 => format!("{} of {count}", shown.len()),
            _ if shown.len() < count => {
                format!("{} of {count}, {}", shown.len(), words::count(open_calls, "call"))
            }
            0 => String::new(),
            _ => words::count(open_calls, "open call"),
        };
        Panel::new(area, "Heap", rows).noting(note)
    }

    fn heap_row(&self, entry: &HeapEntry, name: &Text, name_width: usize, width: usize) -> Row {
        let mut text = self.text(Ink::Bad, if entry.is_watched { "◆" } else { " " });
        text.push(Ink::Accent, if entry.is_written || entry.is_edited { "● " } else { "  " });
        text.append(&name.marked(self.charted() == Some(entry.id))).pad_to(3 + name_width);
        match &entry.contents {
            Contents::Number { value } => {
                let room = width.saturating_sub(text.symbol(" ↦ ").width());
                text.push(
                    if entry.is_written { Ink::Accent } else { Ink::Number },
                    &fitting(value, room),
                )
            }
            Contents::Array(cells) if cells.length > 0 => {
                let room = width.saturating_sub(text.symbol(" ↦ ").width());
                text.append(&array_row(cells, self.charset(), room))
            }
            Contents::Array(_) | Contents::Unset => text.push(Ink::Faint, "   unset"),
        };

        let was = entry.before.as_ref().map(|before| match before {
            Before::Unset => "new".to_owned(),
            Before::Same => "again".to_owned(),
            Before::Other { value } => format!("was {}", value.brief()),
        });
        let remarks = [
            entry.is_local.then(|| "local".to_owned()),
            entry.is_edited.then(|| "set".to_owned()),
            was,
        ];
        for remark in remarks.into_iter().flatten() {
            if text.width() + 2 + remark.chars().count().min(12) <= width {
                text.push(Ink::Prose, &format!("  {remark}"));
            }
        }
        let when = format!("step {} ", entry.written_at);
        if entry.written_at > 0 && !entry.is_local && text.width() + when.len() < width {
            text.pad_to(width - when.len()).push(Ink::Faint, &when);
        }
        Row {
            text,
            // The whole row in reverse would hide the cell that is marked.
            is_selected: self.selection.variable == Some(entry.id) && self.charted().is_none(),
            target: Some(Target::Variable(entry.id)),
        }
    }

    /// The rows under the selected variable: its whole value if that was shortened, and its plot.
    fn detail(
        &self,
        snapshot: &Snapshot,
        entry: &HeapEntry,
        width: usize,
        height: usize,
    ) -> Vec<Text> {
        let mut lines = Vec::new();
        let is_long = |value: &&Value| {
            value.bits() > 64 || value.is_symbolic() && value.brief().len() > width / 2
        };
        if let Some(value) = entry.contents.number().filter(is_long).filter(|_| height > 1) {
            // A digit holds a little more than three bits.
            let fits = value.bits() * 10 / 33 + 2 <= width * (height - 1);
            let (ink, whole) = if fits {
                (Ink::Number, value.to_string())
            } else {
                (Ink::Faint, " Enter shows every digit".to_owned())
            };
            lines.extend(self.text(ink, &whole).wrapped(width, 0).into_iter().take(height - 1));
        }
        let rows = height - lines.len();
        let plotted = snapshot
            .plot
            .iter()
            .flat_map(|plot| plot_lines(plot, self.charset(), width.saturating_sub(2), rows));
        lines.extend(plotted.map(|line| line.indented()));
        lines
    }

    pub fn output_panel(&self, output: &OutputWindow, area: Rect) -> Panel {
        let (width, height) = inside(area);
        let line = |ink, words: &str| self.text(ink, &format!(" {}", words.replace('\t', " ")));
        let rows = output.latest.iter().flat_map(|item| match item {
            Printed::Number(value) => {
                vec![line(Ink::Number, &fitting(value, width.saturating_sub(1)))]
            }
            Printed::Text(text) => {
                text.lines().flat_map(|text| line(Ink::Prose, text).wrapped(width, 1)).collect()
            }
        });
        let mut rows: Vec<_> = rows.collect();
        rows.drain(..rows.len().saturating_sub(height));
        let note =
            if output.count > height as u64 { words::grouped(output.count) } else { String::new() };
        Panel::new(area, "Output", rows).noting(note)
    }
}

/// The `rows` entries to show, in their order. What the last message is about comes before the
/// variables around the selected one, or else around the one that was written last.
fn most_wanted(entries: &[HeapEntry], selected: Option<usize>, rows: usize) -> Vec<&HeapEntry> {
    let latest = || (0..entries.len()).rev().max_by_key(|&place| entries[place].written_at);
    let first = window(selected.or_else(latest).unwrap_or(0), entries.len(), rows);
    let mut places = Vec::from_iter(0..entries.len());
    places.sort_by_key(|&place| {
        let HeapEntry { is_blamed, is_written, is_watched, .. } = entries[place];
        let reasons =
            [Some(place) == selected, is_blamed, is_written, is_watched, place >= first, true];
        reasons.iter().position(|&holds| holds)
    });
    places.truncate(rows);
    places.sort_unstable();
    places.into_iter().map(|place| &entries[place]).collect()
}

/// Shortens `name` to `width` columns, keeping the part in which it differs from similar names.
fn shortened(name: &str, others: &[&str], width: usize, charset: Charset) -> Text {
    let whole = Text::of(charset, Ink::Name, name);
    let shared = |other: &&str| {
        name.chars().zip(other.chars()).take_while(|(one, other)| one == other).count()
    };
    let alike = others.iter().filter(|other| **other != name).map(shared).max().unwrap_or(0);
    if whole.width() <= width || alike + 2 < width {
        return whole.cut_to(width.max(1));
    }
    let tail: String =
        name.chars().skip(alike.min(name.chars().count().saturating_sub(width / 2))).collect();
    let head = whole.cut_to(width.saturating_sub(tail.chars().count()).max(width / 3));
    Text::limited(charset, width).append(&head).push(Ink::Name, &tail).clone()
}

/// The value in at most `width` columns, keeping the count of digits for as long as possible.
fn fitting(value: &Value, width: usize) -> String {
    let brief = value.brief();
    if brief.chars().count() <= width {
        return brief.into_owned();
    } else if value.is_symbolic() {
        return format!("{brief:.0$}…", width.saturating_sub(1));
    }
    let digits = brief.split_once(' ').map_or_else(
        || format!("({} digits)", brief.trim_start_matches('-').len()),
        |(_, count)| count.to_owned(),
    );
    match width.checked_sub(digits.len() + 2).filter(|&room| room >= 2) {
        Some(room) => format!("{:.room$}… {digits}", brief.split('…').next().unwrap_or_default()),
        None if digits.len() <= width => digits,
        None => brief.into_owned(),
    }
}
