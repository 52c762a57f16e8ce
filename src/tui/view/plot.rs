//! A variable's values over the run so far, as bars.

use crate::debugger::snapshot::Plot;
use crate::render::{Charset, Ink, Text};

const EIGHTHS: [&str; 9] = [" ", "▁", "▂", "▃", "▄", "▅", "▆", "▇", "█"];

/// The bars, and under them their range if there is room.
pub(super) fn plot_lines(plot: &Plot, charset: Charset, width: usize, height: usize) -> Vec<Text> {
    let rows = height.saturating_sub(1).max(height.min(1));
    let inked: Vec<_> = plot.heights.iter().map(|&height| (height, Ink::Lane(0))).collect();
    let mut lines = bars(&inked, [(width / inked.len()).clamp(1, 3); 2], rows, charset);
    lines.push(Text::of(charset, Ink::Faint, &plot.caption));
    lines.truncate(height);
    lines
}

/// One bar every `pitch` columns.
pub(super) fn bars(
    heights: &[(Option<f64>, Ink)],
    [width, pitch]: [usize; 2],
    rows: usize,
    charset: Charset,
) -> Vec<Text> {
    let level = |height: f64| 1 + (height * (8 * rows).saturating_sub(1) as f64).round() as usize;
    let line = |row: usize| {
        let mut text = Text::new(charset);
        for (position, &(height, ink)) in heights.iter().enumerate() {
            let eighths = height.map_or(0, level).saturating_sub(8 * row).min(8);
            text.pad_to(position * pitch).push(ink, &EIGHTHS[eighths].repeat(width));
        }
        text
    };
    (0..rows).rev().map(line).collect()
}
