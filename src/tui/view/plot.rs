//! A variable's values over the run so far, as bars.

use crate::debugger::Session;
use crate::render::{Ink, Text};
use crate::syntax::VarId;
use crate::value::Value;

const EIGHTHS: [&str; 9] = [" ", "▁", "▂", "▃", "▄", "▅", "▆", "▇", "█"];

/// Bars from step 0 to here, and under them their range if there is room.
pub(in crate::tui) fn plot(
    session: &Session,
    var: VarId,
    width: usize,
    height: usize,
) -> Vec<Text> {
    let (samples, charset) =
        (session.history.sample(var, &session.here.run, width), session.setup.charset);
    let (Some(lowest), Some(highest)) =
        (samples.iter().flatten().min(), samples.iter().flatten().max())
    else {
        return Vec::new();
    };
    // Big numbers are drawn by their length, or all but the last would be flat.
    let is_logarithmic = lowest.bits().max(highest.bits()) > 63;
    let size = |value: &Value| match value {
        Value::Small(number) if !is_logarithmic => *number as f64,
        _ if value.is_positive() => value.bits() as f64,
        _ => -(value.bits() as f64),
    };
    let rows = height.saturating_sub(1).max(height.min(1));
    let span = (size(highest) - size(lowest)).max(1.0);
    let level = |value: &Value| {
        1 + ((size(value) - size(lowest)) / span * (8 * rows).saturating_sub(1) as f64).round()
            as usize
    };
    let bar_width = (width / samples.len()).clamp(1, 3);
    let bars = (0..rows).rev().map(|row| {
        let eighths = samples
            .iter()
            .map(|sample| sample.as_ref().map_or(0, level).saturating_sub(8 * row).min(8));
        Text::of(
            charset,
            Ink::Number,
            &eighths.map(|eighths| EIGHTHS[eighths].repeat(bar_width)).collect::<String>(),
        )
    });
    let range = match is_logarithmic {
        true => format!("log scale, up to {}", highest.brief()),
        false => format!("{lowest} to {highest}, steps 0 to {}", session.step()),
    };
    bars.chain([Text::of(charset, Ink::Faint, &range)]).take(height).collect()
}
