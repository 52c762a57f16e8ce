//! The Trace pane.

use ratatui::layout::Rect;

use super::lanes::Columns;
use crate::debugger::snapshot::{Status, TraceRow, TraceWindow};
use crate::render::{Ink, Text, configuration};
use crate::tui::scene::{Panel, Row, Scene, Target, inside};
use crate::tui::state::app::App;

impl App {
    pub fn trace_panel(
        &self,
        scene: &mut Scene,
        status: &Status,
        trace: &TraceWindow,
        area: Rect,
    ) -> Panel {
        let (charset, width, here) = (self.charset(), inside(area).0, status.step);
        let digits = trace.furthest.to_string().len().max(2);
        let label_width = 3 + digits + status.sizes.longest_rule.max("start".len()) + 1;
        let room = width.saturating_sub(label_width + 4);
        let lanes =
            (status.sizes.lanes > 0).then(|| Columns::new(3 + digits, width, status.sizes.lanes));
        lanes.iter().for_each(|lanes| lanes.add_headings(scene, area, charset));
        let heaps = Vec::from_iter(trace.rows.iter().map(|row| match lanes {
            Some(_) => fitted_heap(row, room / 3),
            None => fitted_heap(row, room.saturating_sub(row.program.width()).max(room * 11 / 20)),
        }));
        let program_width = room.saturating_sub(heaps.iter().map(Text::width).max().unwrap_or(0));

        let rows = trace.rows.iter().zip(&heaps).map(|(row, heap)| {
            let step = row.step;
            let mut text = self.text(Ink::Accent, if step == here { "▶" } else { " " });
            let is_in_cycle =
                trace.cycle.is_some_and(|(first, last)| (first..=last).contains(&step));
            text.push(Ink::Bad, if is_in_cycle { "↻" } else { " " });
            text.push(
                if step == here { Ink::Meta } else { Ink::Prose },
                &format!("{step:>digits$} "),
            );
            let rule = row.rule.as_deref().unwrap_or("start");
            let edit = row.edit.as_ref().map_or_else(String::new, |name| format!("set {name} "));
            if let Some(lanes) = &lanes {
                lanes.fill(&mut text, (row, heap), rule, &edit);
            } else {
                let ink = if row.rule.is_some() { Ink::Rule } else { Ink::Faint };
                text.push(ink, rule).pad_to(label_width).push(Ink::Bad, &edit);
                let program = row
                    .program
                    .cut_to(program_width.saturating_sub(text.width() - label_width).max(1));
                text.append(&configuration(trace.template, &program, heap));
            }
            let text = if step > here { text.in_ink(Ink::Faint) } else { text };
            Row {
                text,
                is_selected: self.selection.step == Some(step),
                target: Some(Target::Step(step)),
            }
        });
        Panel::new(area, "Trace", rows)
    }
}

/// If not all of the heap fits, what was written last matters most.
fn fitted_heap(row: &TraceRow, width: usize) -> Text {
    row.latest.as_ref().filter(|_| row.heap.width() > width).unwrap_or(&row.heap).cut_to(width)
}
