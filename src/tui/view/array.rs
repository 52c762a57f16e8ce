//! An array, as one row of the Heap pane and as a bar chart.

use ratatui::layout::Rect;

use super::plot::bars;
use crate::debugger::snapshot::{Cell, Cells, Chart, Snapshot};
use crate::render::{Charset, Ink, Text, words};
use crate::tui::scene::{Panel, inside};

/// `[5, 2, 7]`, or `[… 40: 5, 2, …]`.
pub(super) fn array_row(array: &Cells, charset: Charset, width: usize) -> Text {
    let written = |most: usize, comma: &str| {
        let (cells, mut text, mut expected) =
            (array.around(most), Text::of(charset, Ink::Symbol, "["), 0);
        for (position, Cell { index, value, is_touched }) in cells.iter().enumerate() {
            text.symbol(if position > 0 { comma } else { "" });
            if std::mem::replace(&mut expected, index.saturating_add(1)) != *index {
                text.push(Ink::Faint, &format!("{index}: "));
            }
            text.append(&Text::of(charset, Ink::Number, &value.brief()).marked(*is_touched));
        }
        text.symbol(if cells.len() < array.length { ", …]" } else { "]" }).clone()
    };
    let (mut most, mut row) = (width / 3 + 1, written(width / 3 + 1, ", "));
    // Spaces go before cells do, if that lets the whole array fit.
    if row.width() > width && array.length <= width && written(array.length, ",").width() <= width {
        return written(array.length, ",");
    }
    while row.width() > width && most > 1 {
        most = (most * width / row.width()).clamp(1, most - 1);
        row = written(most, ", ");
    }
    row
}

pub(super) fn chart_panel(snapshot: &Snapshot, charset: Charset, area: Rect) -> Option<Panel> {
    const WIDEST_BAR: usize = 8;
    let (Chart { name, length, cells, heights }, (width, height)) =
        (snapshot.chart.as_ref()?, inside(area));
    let pitch = (width.saturating_sub(2) / cells.len().max(1)).clamp(1, WIDEST_BAR);
    let bar_width = (pitch * 3 / 4).max(1);
    let inks = cells.iter().map(|cell| if cell.is_touched { Ink::Accent } else { Ink::Faint });
    let inked = Vec::from_iter(heights.iter().copied().zip(inks));

    let has_labels = cells.iter().all(|cell| cell.value.brief().len() < pitch);
    let (mut labels, mut indices) = (Text::new(charset), Text::new(charset));
    for (position, Cell { index, value, is_touched }) in cells.iter().enumerate() {
        let label = match has_labels {
            true => format!("{:^bar_width$}", value.brief()),
            false => if *is_touched { "▲" } else { "" }.to_owned(),
        };
        labels
            .pad_to(position * pitch)
            .append(&Text::of(charset, Ink::Meta, &label).marked(*is_touched && has_labels));
        // Narrow bars have an index wherever there is room for one.
        if position == 0 || indices.width() < position * pitch {
            indices
                .pad_to(position * pitch)
                .push(Ink::Faint, &format!("{:^bar_width$}", format!("[{index}]")));
        }
    }
    let rows = bars(&inked, [bar_width, pitch], height.saturating_sub(2), charset)
        .into_iter()
        .chain([labels, indices]);
    let note = match (cells.first(), cells.last()) {
        (Some(first), Some(last)) if cells.len() < *length => {
            format!(
                "cells {} to {}, of {}",
                first.index,
                last.index,
                words::grouped(*length as u64)
            )
        }
        _ => snapshot.status.taken.iter().map(|taken| taken.sentence.as_str()).collect(),
    };
    Some(Panel::new(area, &format!("Array {name}"), rows.map(|row| row.indented())).noting(note))
}
