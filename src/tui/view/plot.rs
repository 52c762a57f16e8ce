//! A variable's values over the run so far, as bars.

use crate::debugger::Session;
use crate::render::{Charset, Ink, Text};
use crate::syntax::VarId;
use crate::value::Value;

const EIGHTHS: [&str; 9] = [" ", "▁", "▂", "▃", "▄", "▅", "▆", "▇", "█"];

/// Bars from step 0 to here, and under them their range if there is room.
pub(crate) fn plot(session: &Session, var: VarId, width: usize, height: usize) -> Vec<Text> {
    let samples = session.history.sample(var, &session.here.run, width);
    let charset = session.setup.charset;
    let (Some(lowest), Some(highest)) =
        (samples.iter().flatten().min(), samples.iter().flatten().max())
    else {
        return Vec::new();
    };
    let rows = height.saturating_sub(1).max(height.min(1));
    let inked: Vec<_> = samples.iter().map(|sample| (sample.as_ref(), Ink::Lane(0))).collect();
    let range = match lowest.bits().max(highest.bits()) > 63 {
        true => format!("log scale, up to {}", highest.brief()),
        false => format!("{lowest} to {highest}, steps 0 to {}", session.step()),
    };
    let mut lines = bars(&inked, None, [(width / samples.len()).clamp(1, 3); 2], rows, charset);
    lines.push(Text::of(charset, Ink::Faint, &range));
    lines.truncate(height);
    lines
}

/// One bar every `pitch` columns. They stand on `floor`, or on the lowest value if that is lower.
pub(super) fn bars(
    samples: &[(Option<&Value>, Ink)],
    floor: Option<&Value>,
    [width, pitch]: [usize; 2],
    rows: usize,
    charset: Charset,
) -> Vec<Text> {
    let values = || samples.iter().filter_map(|&(value, _)| value).chain(floor);
    let (Some(lowest), Some(highest)) = (values().min(), values().max()) else { return Vec::new() };
    // Big numbers are drawn by their length, or all but the last would be flat.
    let is_logarithmic = lowest.bits().max(highest.bits()) > 63;
    let size = |value: &Value| match value {
        Value::Small(number) if !is_logarithmic => *number as f64,
        _ if value.is_positive() => value.bits() as f64,
        _ => -(value.bits() as f64),
    };
    let span = (size(highest) - size(lowest)).max(1.0);
    let level = |value: &Value| {
        1 + ((size(value) - size(lowest)) / span * (8 * rows).saturating_sub(1) as f64).round()
            as usize
    };
    let line = |row: usize| {
        let mut text = Text::new(charset);
        for (position, &(value, ink)) in samples.iter().enumerate() {
            text.pad_to(position * pitch).push(
                ink,
                &EIGHTHS[value.map_or(0, level).saturating_sub(8 * row).min(8)].repeat(width),
            );
        }
        text
    };
    (0..rows).rev().map(line).collect()
}
