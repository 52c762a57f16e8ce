//! The loop table, in the place of the Rule and Trace panes.

use ratatui::layout::Rect;

use crate::debugger::KnownRows;
use crate::render::{Ink, Text};
use crate::tui::scene::{Panel, Row, Target, inside};
use crate::tui::state::app::App;

const GAP: usize = 2;

impl App {
    pub fn table_panel(&mut self, area: Rect, known: &mut KnownRows) -> Option<Panel> {
        let (table, machine, charset) =
            (self.session.table()?, self.session.machine(), self.charset());
        let (here, (width, height)) = (self.session.step(), inside(area));
        let end = if self.session.has_quiz() { here } else { self.session.horizon() };
        let rows = known.around(
            &self.session,
            &table,
            (self.selection.step.unwrap_or(here), end),
            height.saturating_sub(1).max(1),
        );
        let cell = |column: usize, words: &str| match words {
            "true" => Text::of(charset, Ink::Good, "✓").push(Ink::Prose, " true").clone(),
            "false" if Some(column) == table.guard_column() => {
                Text::of(charset, Ink::Prose, "  false")
            }
            "false" => Text::verdict(charset, false, words),
            _ => Text::of(charset, Ink::Number, words),
        };
        let heading: Vec<_> =
            table.heading(machine).iter().map(|name| Text::of(charset, Ink::Meta, name)).collect();
        let cells: Vec<Vec<_>> = rows
            .iter()
            .map(|(_, row)| {
                row.iter().enumerate().map(|(column, words)| cell(column, words)).collect()
            })
            .collect();
        let widths = fitted(&heading, &cells, width.saturating_sub(2));
        let line = |sign, cells: &[Text]| {
            let mut text = Text::of(charset, Ink::Accent, sign);
            for (cell, width) in cells.iter().zip(&widths) {
                let end = text.width() + width + GAP;
                text.append(&cell.cut_to(*width)).pad_to(end.min(inside(area).0));
            }
            text
        };
        let current = rows.iter().map(|&(step, _)| step).rfind(|&step| step <= here);
        let body = rows.iter().zip(&cells).map(|(&(step, _), cells)| Row {
            text: line(if Some(step) == current { "▶ " } else { "  " }, cells),
            is_selected: self.selection.step == Some(step),
            target: Some(Target::Step(step)),
        });
        let nothing = rows
            .is_empty()
            .then(|| Text::of(charset, Ink::Prose, "  No test of this loop is near here.").into());
        let panel = Panel::new(
            area,
            "Table",
            [line("  ", &heading).into()].into_iter().chain(body).chain(nothing),
        );
        let panel =
            panel.noting(format!("at each test of the loop on line {}", table.line(machine)));
        self.view.table_steps = rows.iter().map(|&(step, _)| step).collect();
        Some(panel)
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
