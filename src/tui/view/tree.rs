//! The big-step tree of the whole run, with the place of the present small step marked in it.

use std::sync::Arc;

use ratatui::layout::Rect;

use crate::debugger::RunTree;
use crate::debugger::snapshot::{Snapshot, window};
use crate::render::{Ink, Text, legend_of, packed_legend};
use crate::tui::scene::{Panel, Row, inside};
use crate::tui::state::app::{App, Outline};

const TITLE: &str = "Big-step tree";

impl App {
    pub fn tree_panel(&mut self, snapshot: &Snapshot, area: Rect) -> Option<Panel> {
        let (charset, (width, height)) = (self.charset(), inside(area));
        let run = match snapshot.tree.as_ref()? {
            Ok(run) => run,
            Err(reason) => {
                return Some(Panel::new(
                    area,
                    TITLE,
                    self.text(Ink::Prose, &format!(" {reason}.")).wrapped(width, 1),
                ));
            }
        };
        self.view.outline.take_if(|known| !Arc::ptr_eq(&known.run, run) || known.width != width);
        let outline = self.view.outline.get_or_insert_with(|| Outline::of(run, width));
        let step = self.selection.step.unwrap_or(snapshot.status.step);
        let place = run.places.get(step as usize).copied().unwrap_or(0);
        let legend_rows = (height / 4).min(outline.legend.len());
        let first = window(place, outline.rows.len(), height - legend_rows);
        let shown = (first..).zip(outline.rows[first..].iter().take(height - legend_rows));
        let mut lines = Vec::from_iter(shown.map(|(number, row)| {
            Text::of(charset, Ink::Accent, if number == place { "▶" } else { " " })
                .append(&row.marked(number == place))
                .cut_to(width)
        }));
        let legend = packed_legend(
            &legend_of(&lines, &outline.legend, width),
            width.saturating_sub(1),
            height - lines.len(),
        );
        lines.extend(legend.unwrap_or_else(|longer| longer).iter().map(Text::indented));
        let note = format!("premises are indented; ▶ has step {step}");
        Some(Panel::new(area, TITLE, lines.into_iter().map(Row::from)).noting(note))
    }
}

impl Outline {
    fn of(run: &Arc<RunTree>, width: usize) -> Outline {
        // Names are given as for a narrower pane, because the rows are indented.
        let figure = run.tree.figure(width * 2 / 3);
        let rows = run.statements.iter().map(|statement| {
            let (mut row, drawn) =
                (Text::new(run.tree.charset), &figure.inferences[statement.node]);
            if statement.depth > width / 4 {
                row.push(Ink::Faint, &statement.depth.to_string());
            }
            row.pad_to(1 + statement.depth.min(width / 4));
            drawn.rule.iter().for_each(|rule| _ = row.append(rule).symbol(" "));
            row.append(&drawn.conclusion).clone()
        });
        Outline { run: Arc::clone(run), width, rows: rows.collect(), legend: figure.legend }
    }
}
