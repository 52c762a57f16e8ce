//! The selected variable as bars: a number over the run so far, or an array cell by cell.

use serde::Serialize;

use super::Cell;
use crate::debugger::Session;
use crate::syntax::VarId;
use crate::value::Value;

#[derive(Serialize)]
#[cfg_attr(feature = "browser", derive(tsify::Tsify))]
pub(crate) struct Plot {
    /// From step 0 to here, each between 0 and 1. `None` where the variable is unset.
    pub heights: Vec<Option<f64>>,
    /// The range of the values, in words.
    pub caption: String,
}

#[derive(Serialize)]
#[cfg_attr(feature = "browser", derive(tsify::Tsify))]
pub(crate) struct Chart {
    pub name: String,
    /// How many cells are set.
    pub length: usize,
    pub cells: Vec<Cell>,
    /// For each of `cells`, between 0 and 1.
    pub heights: Vec<Option<f64>>,
}

impl Session {
    pub(super) fn plot(&self, var: VarId, count: usize) -> Option<Plot> {
        let samples = self.history.sample(var, &self.here.run, count);
        if samples.iter().flatten().any(Value::is_symbolic) {
            return None;
        }
        let (lowest, highest) = (samples.iter().flatten().min()?, samples.iter().flatten().max()?);
        let caption = match is_huge(lowest, highest) {
            true => format!("log scale, up to {}", highest.brief()),
            false => format!("{lowest} to {highest}, steps 0 to {}", self.step()),
        };
        Some(Plot {
            heights: heights(&Vec::from_iter(samples.iter().map(Option::as_ref)), None),
            caption,
        })
    }

    pub(super) fn chart(&self, var: VarId, count: usize) -> Option<Chart> {
        let all = self.machine().tree().is_array(var).then(|| self.cells(var, count))?;
        let cells = all.around(count).to_vec();
        let values = Vec::from_iter(
            cells.iter().map(|cell| Some(&cell.value).filter(|own| !own.is_symbolic())),
        );
        let heights = heights(&values, Some(&Value::ZERO));
        Some(Chart {
            name: self.machine().name(var).to_owned(),
            length: all.length,
            cells,
            heights,
        })
    }
}

fn is_huge(lowest: &Value, highest: &Value) -> bool {
    lowest.bits().max(highest.bits()) > 63
}

/// The bars stand on `floor`, or on the lowest value if that is lower.
fn heights(samples: &[Option<&Value>], floor: Option<&Value>) -> Vec<Option<f64>> {
    let values = || samples.iter().flatten().copied().chain(floor);
    let (Some(lowest), Some(highest)) = (values().min(), values().max()) else { return Vec::new() };
    // Big numbers are drawn by their length, or all but the last would be flat.
    let size = |value: &Value| match value {
        Value::Small(number) if !is_huge(lowest, highest) => *number as f64,
        _ if value.is_positive() => value.bits() as f64,
        _ => -(value.bits() as f64),
    };
    let span = (size(highest) - size(lowest)).max(1.0);
    samples.iter().map(|value| value.map(|value| (size(value) - size(lowest)) / span)).collect()
}
