//! The big-step tree: the run's as far as it has got, or the one that the student is building.

use ratatui::layout::Rect;

use crate::debugger::TreeView;
use crate::debugger::snapshot::{Snapshot, window};
use crate::render::{DerivationFigure, Ink, Text, legend_of, packed_legend};
use crate::tui::scene::{Panel, inside};
use crate::tui::state::app::App;

const TITLE: &str = "Big-step tree";

/// The figure, with the present node highlighted and each mark before its judgment.
fn marked_figure(view: &TreeView, width: usize) -> DerivationFigure {
    let mut figure = view.tree.figure(width);
    for (node, inference) in figure.inferences.iter_mut().enumerate() {
        let mut conclusion = match view.marks.get(node) {
            Some(&Some(is_right)) => Text::verdict(view.tree.charset, is_right, ""),
            _ => Text::new(view.tree.charset),
        };
        conclusion.append(&inference.conclusion.marked(view.here == Some(node)));
        inference.conclusion = conclusion;
    }
    figure
}

/// One row for each judgment, with its premises indented below it.
fn outline(figure: &DerivationFigure, here: usize, width: usize) -> Vec<Text> {
    let mut depths = vec![0usize; figure.inferences.len()];
    let rows = figure.inferences.iter().enumerate().map(|(node, inference)| {
        let (depth, charset) = (depths[node], inference.conclusion.charset);
        inference.premises.iter().for_each(|&premise| depths[premise] = depth + 1);
        let mut row = Text::of(charset, Ink::Accent, if node == here { "▶" } else { " " });
        if depth > width / 4 {
            row.push(Ink::Faint, &depth.to_string());
        }
        row.pad_to(2 + depth.min(width / 4));
        inference.rule.iter().for_each(|rule| _ = row.append(rule).symbol(" "));
        row.append(&inference.conclusion).cut_to(width)
    });
    rows.collect()
}

/// The names in `rows`. If those do not all fit, the ones nearest to row `here` are kept.
fn legend(
    rows: &[Text],
    here: usize,
    figure: &DerivationFigure,
    (width, height): (usize, usize),
) -> Vec<Text> {
    let within = |reach: usize| {
        let near =
            &rows[here.saturating_sub(reach).min(rows.len())..(here + reach + 1).min(rows.len())];
        packed_legend(&legend_of(near, &figure.legend, width), width.saturating_sub(1), height)
    };
    let fitting = [rows.len(), 8, 4, 2, 1].into_iter().find_map(|reach| within(reach).ok());
    fitting
        .unwrap_or_else(|| within(0).unwrap_or_else(|longer| longer))
        .iter()
        .map(Text::indented)
        .collect()
}

impl App {
    pub fn tree_panel(&self, snapshot: &Snapshot, area: Rect) -> Option<Panel> {
        let (width, height) = inside(area);
        let view = match snapshot.tree.as_ref()? {
            Ok(view) => view,
            Err(reason) => {
                return Some(Panel::new(
                    area,
                    TITLE,
                    self.text(Ink::Prose, &format!(" {reason}.")).wrapped(width, 1),
                ));
            }
        };
        let figure = marked_figure(view, width * 2 / 3);
        if figure.stacked_width() < width {
            let rows = Vec::from_iter(figure.stacked().iter().map(Text::indented));
            let room = height.saturating_sub(rows.len() + 1);
            if let (true, Ok(legend)) = (
                rows.len() <= height,
                packed_legend(&legend_of(&rows, &figure.legend, width), width - 1, room),
            ) {
                // The root stays on the lowest row, and the tree grows upward as on a board.
                let legend = Vec::from_iter(legend.iter().map(Text::indented));
                let gap = vec![Text::new(self.charset()); height - rows.len() - legend.len()];
                return Some(Panel::new(area, TITLE, [legend, gap, rows].concat()));
            }
        }
        let here = view.here.unwrap_or(0);
        let (all, legend_rows) =
            (outline(&figure, here, width), (height / 4).min(figure.legend.len()));
        let first = window(here, all.len(), height - legend_rows);
        let rows = Vec::from_iter(all.into_iter().skip(first).take(height - legend_rows));
        let legend = legend(&rows, here - first.min(here), &figure, (width, height - rows.len()));
        Some(
            Panel::new(area, TITLE, [rows, legend].concat())
                .noting("premises are indented".to_owned()),
        )
    }
}
