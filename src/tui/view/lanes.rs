//! The Trace pane of a program with threads: a column for each, with what it reads and writes.

use ratatui::layout::Rect;

use crate::debugger::snapshot::TraceRow;
use crate::render::{Charset, Ink, Text};
use crate::tui::scene::Scene;

const NARROWEST: usize = 12;

/// Where the columns are, from the left edge of the pane's inside.
pub(super) struct Columns {
    left: usize,
    /// The width of one lane, or 0 if there are too many threads for each to have a column.
    lane: usize,
    count: usize,
    width: usize,
}

impl Columns {
    /// Shares `width` among `count` lanes. The heap gets a column too, if there is room.
    pub fn new(left: usize, width: usize, count: usize) -> Columns {
        const ROOMY: usize = 22;
        let (left, room) = (left.max(8), width.saturating_sub(left.max(8)));
        let lane = if room / (count + 1) >= ROOMY {
            (room / (count + 1)).min(2 * ROOMY)
        } else {
            room / count
        };
        Columns { left, lane: if lane < NARROWEST { 0 } else { lane }, count, width }
    }

    /// Writes the lanes' headings on the pane's upper border.
    pub fn add_headings(&self, scene: &mut Scene, area: Rect, charset: Charset) {
        for lane in (0..self.count).filter(|_| self.lane > 0) {
            scene.put(
                area.x + 1 + (self.left + lane * self.lane) as u16,
                area.y,
                lane_heading(charset, lane),
            );
        }
    }

    /// `edit` names what was set by hand after the step, if anything was.
    pub fn fill(&self, text: &mut Text, (row, store): (&TraceRow, &Text), rule: &str, edit: &str) {
        let edit = Text::of(text.charset, Ink::Bad, format!(" {edit}").trim_end());
        let room = if self.lane == 0 || row.lane.is_none() {
            self.width.saturating_sub(self.left + 12)
        } else {
            self.lane - 2
        };
        let room = room.saturating_sub(edit.width());
        let fitting =
            row.accesses.iter().find(|words| words.width() <= room).unwrap_or(&row.accesses[1]);
        let accesses = if fitting.width() == 0 {
            Text::of(text.charset, Ink::Faint, rule)
        } else {
            fitting.clone()
        }
        .cut_to(room);
        let mut words = Text::new(text.charset);
        words.append(&accesses).append(&edit);
        match row.lane {
            Some(lane) if self.lane == 0 => {
                let heading = lane_heading(text.charset, lane);
                _ = text.pad_to(self.left).append(&heading).symbol(" ").append(&words)
            }
            Some(active) => {
                for lane in 0..self.count {
                    text.pad_to(self.left + lane * self.lane);
                    if lane == active {
                        text.push(Ink::Lane(lane), "┃ ").append(&words)
                    } else {
                        text.push(Ink::Faint, "│")
                    };
                }
            }
            None => _ = text.pad_to(self.left).append(&words),
        }
        let heap = self.left + self.count * self.lane;
        if self.lane > 0 && heap + NARROWEST <= self.width && text.width() <= heap {
            text.pad_to(heap).push(Ink::Faint, "│ ").append(store);
        }
    }
}

/// The heading of a thread's column.
pub(super) fn lane_heading(charset: Charset, lane: usize) -> Text {
    Text::of(charset, Ink::Lane(lane), "┃").push(Ink::Meta, &format!(" thread {lane} ")).clone()
}
