//! The snapshot: all that a front end may know of a session.
//!
//! A viewport goes in, and plain data comes out, with no widths, colours or keys. Its cost follows
//! the viewport, and not the run or the program. Read this file first, and then `status.rs`. Each
//! of the other files fills in the parts that it is named for.

mod bars;
mod derivation;
mod heap;
mod path;
mod residual;
mod source;
mod status;
mod table;
mod trace;
mod whole;

use std::sync::{Arc, PoisonError};

use serde::{Deserialize, Serialize};

pub(crate) use self::bars::*;
pub(crate) use self::derivation::*;
pub(crate) use self::heap::*;
pub(crate) use self::path::*;
pub(crate) use self::residual::*;
pub(crate) use self::source::*;
pub(crate) use self::status::*;
pub(crate) use self::table::*;
pub(crate) use self::trace::*;
pub(crate) use self::whole::*;
use super::{NoTree, Session, TreeView};
use crate::syntax::VarId;

/// A line of the source or the trace is cut off after so many characters.
const LONGEST_TEXT: usize = 600;

/// So many rows, around the one that is given or else the one that matters now.
#[derive(Clone, Copy, Debug, Default, Deserialize)]
#[cfg_attr(feature = "browser", derive(tsify::Tsify))]
pub(crate) struct Window<T> {
    pub around: Option<T>,
    pub rows: usize,
}

/// Which parts a front end wants, and how much of each. By default it gets only the status.
#[derive(Clone, Debug, Default, Deserialize)]
#[cfg_attr(feature = "browser", derive(tsify::Tsify))]
#[serde(default)]
pub(crate) struct Viewport {
    /// How many lines of the residual program, from each thread's redex on.
    pub residual_lines: usize,
    /// How many instructions of WHILE3ADDR, and how far below the program counter they are.
    pub listing_lines: usize,
    pub listing_scroll: usize,
    /// How many of the moves are described, where there is a choice.
    pub moves: usize,
    pub source: Window<usize>,
    /// How many variables, and how many calls, on each side of those that matter now.
    pub heap_rows: usize,
    /// How many cells of each array, on each side of the one that matters now.
    pub cells: usize,
    pub output_rows: usize,
    /// The variable that is selected. It is listed wherever it is in the heap.
    pub variable: Option<VarId>,
    /// How many values the plot of that variable has, or how many cells its chart.
    pub bars: usize,
    pub trace: Window<u64>,
    pub table: Window<u64>,
    pub has_timeline: bool,
    /// How many variables and expression nodes the last step's derivation may have.
    pub derivation_parts: usize,
    pub has_tree: bool,
    #[serde(skip)]
    pub has_whole: bool,
}

#[derive(Serialize)]
#[cfg_attr(feature = "browser", derive(tsify::Tsify))]
pub(crate) struct Snapshot {
    pub status: Status,
    pub residual: Option<Residual>,
    pub moves: Vec<MoveEntry>,
    pub source: Vec<SourceLine>,
    pub heap: HeapWindow,
    pub calls: CallWindow,
    pub pins: Vec<PinEntry>,
    pub output: OutputWindow,
    pub plot: Option<Plot>,
    pub chart: Option<Chart>,
    pub trace: Option<TraceWindow>,
    pub table: Option<TableWindow>,
    pub timeline: Option<Timeline>,
    pub derivation: Option<StepDerivation>,
    pub failure: Option<Failure>,
    pub tree: Option<Result<TreeView, NoTree>>,
    #[serde(skip)]
    pub whole: Option<WholeConfiguration>,
}

impl Session {
    pub fn snapshot(&mut self, viewport: &Viewport) -> Snapshot {
        let exists = |var: &VarId| var.index() < self.machine().tree().variables().len();
        let selected = viewport.variable.filter(exists);
        let parts = Some(viewport.derivation_parts).filter(|&parts| parts > 0);
        let plotted = selected.filter(|_| viewport.bars > 0);
        let snapshot = Snapshot {
            status: self.status(),
            residual: (viewport.residual_lines > 0).then(|| self.residual(viewport)),
            moves: self.move_entries(viewport.moves),
            source: self.source_lines(viewport.source),
            heap: self.heap_window(selected, viewport),
            calls: self.call_window(viewport),
            pins: self.pin_entries(),
            output: self.output_window(viewport.output_rows),
            plot: plotted.and_then(|var| self.plot(var, viewport.bars)),
            chart: plotted.and_then(|var| self.chart(var, viewport.bars)),
            trace: (viewport.trace.rows > 0).then(|| self.trace_window(viewport.trace)),
            table: self.table_window(viewport.table),
            timeline: viewport.has_timeline.then(|| self.timeline()),
            derivation: parts.and_then(|most| self.step_derivation(most)),
            failure: parts.and_then(|most| self.failure(most)),
            tree: viewport.has_tree.then(|| self.tree_view()),
            whole: viewport.has_whole.then(|| WholeConfiguration {
                machine: Arc::clone(&self.loaded.machine),
                state: self.here.run.state.clone(),
            }),
        };
        // The solver's time runs while it is open, so the next snapshot starts it anew.
        self.path_solver.get_mut().unwrap_or_else(PoisonError::into_inner).rest();
        snapshot
    }
}

/// The first row to show, out of `count` in a window of `height`, so that row `wanted` is near the
/// middle.
pub(crate) fn window(wanted: usize, count: usize, height: usize) -> usize {
    wanted.saturating_sub(height.saturating_sub(1) / 2).min(count.saturating_sub(height))
}
