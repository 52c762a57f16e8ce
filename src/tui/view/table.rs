//! The loop table, in the place of the Rule and Trace panes.

use ratatui::layout::Rect;

use crate::debugger::snapshot::{TableCell, TableWindow};
use crate::render::{Ink, Text};
use crate::tui::scene::{Panel, Row, Target, inside};
use crate::tui::state::app::App;

const GAP: usize = 2;

impl App {
    pub fn table_panel(&self, table: &TableWindow, area: Rect) -> Panel {
        let (charset, rows, width) = (self.charset(), &table.rows, inside(area).0);
        let cell = |TableCell { text, holds }: &TableCell| match holds {
            Some(true) => Text::of(charset, Ink::Good, "✓").push(Ink::Prose, " true").clone(),
            Some(false) => Text::verdict(charset, false, text),
            None if text == "false" => Text::of(charset, Ink::Prose, "  false"),
            None => Text::of(charset, Ink::Number, text),
        };
        let heading = Vec::from_iter(table.heading.iter().map(|name| self.text(Ink::Meta, name)));
        let cells =
            Vec::from_iter(rows.iter().map(|row| Vec::from_iter(row.cells.iter().map(cell))));
        let widths = fitted(&heading, &cells, width.saturating_sub(2));
        let line = |sign, cells: &[Text]| {
            let mut text = Text::of(charset, Ink::Accent, sign);
            for (cell, width) in cells.iter().zip(&widths) {
                let end = text.width() + width + GAP;
                text.append(&cell.cut_to(*width)).pad_to(end.min(inside(area).0));
            }
            text
        };
        let body = rows.iter().zip(&cells).map(|(row, cells)| Row {
            text: line(if Some(row.step) == table.current { "▶ " } else { "  " }, cells),
            is_selected: self.selection.step == Some(row.step),
            target: Some(Target::Step(row.step)),
        });
        let nothing = rows
            .is_empty()
            .then(|| Text::of(charset, Ink::Prose, "  No test of this loop is near here.").into());
        let panel = Panel::new(
            area,
            "Table",
            [line("  ", &heading).into()].into_iter().chain(body).chain(nothing),
        );
        panel.noting(format!("at each test of the loop on line {}", table.line))
    }
}

/// The widths of the columns. Headings give way before values do.
fn fitted(heading: &[Text], rows: &[Vec<Text>], width: usize) -> Vec<usize> {
    const NARROWEST: usize = 7;
    let of_values = |column: usize| rows.iter().map(|row| row[column].width()).max().unwrap_or(0);
    let mut widths: Vec<_> = heading
        .iter()
        .enumerate()
        .map(|(column, name)| name.width().max(of_values(column)).min(width))
        .collect();
    while widths.iter().map(|width| width + GAP).sum::<usize>() > width + GAP {
        let wide = (1..widths.len()).filter(|&column| widths[column] > NARROWEST);
        let Some(column) =
            wide.max_by_key(|&column| (widths[column] > of_values(column), widths[column]))
        else {
            break;
        };
        widths[column] -= 1;
    }
    widths
}
