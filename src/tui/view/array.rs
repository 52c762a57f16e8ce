//! An array, as one row of the Heap pane and as a bar chart.

use ratatui::layout::Rect;

use super::plot::bars;
use crate::render::{Ink, Text, words};
use crate::syntax::VarId;
use crate::tui::scene::{Panel, inside};
use crate::tui::state::app::App;
use crate::value::Value;

/// A cell, with whether the last step touched it.
type Cell<'a> = (i64, &'a Value, bool);

impl App {
    /// The selected variable, if it is an array.
    pub fn charted(&self) -> Option<VarId> {
        self.selection.variable.filter(|&var| self.session.machine().tree().is_array(var))
    }

    /// Up to `most` cells, around the one that was touched, or else written last.
    fn cells(&self, var: VarId, most: usize) -> Vec<Cell<'_>> {
        let (heap, accesses) = (&self.session.here.heap, self.session.accesses());
        let Some(array) = heap.array(var) else { return Vec::new() };
        let touched: Vec<_> = accesses.cells_of(var).filter_map(Value::to_small).collect();
        let latest = heap
            .latest()
            .filter(|latest| latest.var == var)
            .and_then(|latest| latest.index.as_ref()?.to_small());
        let middle = touched.first().copied().or(latest).unwrap_or(i64::MIN);
        let after = array.range(middle..=i64::MAX).take(most).count();
        let before = array.range(i64::MIN..=middle).rev().filter(|&(index, _)| index < middle);
        let first =
            before.take((most / 2).max(most - after)).last().map_or(middle, |(index, _)| index);
        array
            .range(first..=i64::MAX)
            .take(most)
            .map(|(index, value)| (index, value, touched.contains(&index)))
            .collect()
    }

    /// `[5, 2, 7]`, or `[… 40: 5, 2, …]`.
    pub fn array_row(&self, var: VarId, width: usize) -> Text {
        let charset = self.charset();
        let length = self.session.here.heap.array(var).map_or(0, |array| array.length());
        let written = |most: usize, comma: &str| {
            let (cells, mut text, mut expected) =
                (self.cells(var, most), Text::of(charset, Ink::Symbol, "["), 0);
            for (position, &(index, value, is_touched)) in cells.iter().enumerate() {
                text.symbol(if position > 0 { comma } else { "" });
                if std::mem::replace(&mut expected, index.saturating_add(1)) != index {
                    text.push(Ink::Faint, &format!("{index}: "));
                }
                text.append(&Text::of(charset, Ink::Number, &value.brief()).marked(is_touched));
            }
            text.symbol(if cells.len() < length { ", …]" } else { "]" }).clone()
        };
        let (mut most, mut row) = (width / 3 + 1, written(width / 3 + 1, ", "));
        // Spaces go before cells do, if that lets the whole array fit.
        if row.width() > width && length <= width && written(length, ",").width() <= width {
            return written(length, ",");
        }
        while row.width() > width && most > 1 {
            most = (most * width / row.width()).clamp(1, most - 1);
            row = written(most, ", ");
        }
        row
    }

    pub fn chart_panel(&self, var: VarId, area: Rect) -> Panel {
        const WIDEST_BAR: usize = 8;
        let (charset, (width, height)) = (self.charset(), inside(area));
        let cells = self.cells(var, width.saturating_sub(2).max(1));
        let pitch = (width.saturating_sub(2) / cells.len().max(1)).clamp(1, WIDEST_BAR);
        let bar_width = (pitch * 3 / 4).max(1);
        let samples: Vec<_> = cells
            .iter()
            .map(|&(_, value, is_touched)| {
                (Some(value), if is_touched { Ink::Accent } else { Ink::Faint })
            })
            .collect();
        let has_labels = cells.iter().all(|(_, value, _)| value.brief().len() < pitch);
        let mut labels = Text::new(charset);
        for (position, &(_, value, is_touched)) in cells.iter().enumerate() {
            let label = if has_labels {
                format!("{:^bar_width$}", value.brief())
            } else {
                if is_touched { "▲" } else { "" }.to_owned()
            };
            labels
                .pad_to(position * pitch)
                .append(&Text::of(charset, Ink::Meta, &label).marked(is_touched && has_labels));
        }
        let mut indices = Text::new(charset);
        for (position, (index, ..)) in cells.iter().enumerate() {
            // Narrow bars have an index wherever there is room for one.
            if position == 0 || indices.width() < position * pitch {
                indices
                    .pad_to(position * pitch)
                    .push(Ink::Faint, &format!("{:^bar_width$}", format!("[{index}]")));
            }
        }
        let rows = bars(
            &samples,
            Some(&Value::ZERO),
            [bar_width, pitch],
            height.saturating_sub(2),
            charset,
        )
        .into_iter()
        .chain([labels, indices]);
        let length = self.session.here.heap.array(var).map_or(0, |array| array.length());
        let note = match (cells.first(), cells.last()) {
            (Some(first), Some(last)) if cells.len() < length => {
                format!("cells {} to {}, of {}", first.0, last.0, words::grouped(length as u64))
            }
            _ => self.session.sentence().unwrap_or_default(),
        };
        let title = format!("Array {}", self.session.machine().name(var));
        Panel::new(area, &title, rows.map(|row| row.indented())).noting(note)
    }
}
