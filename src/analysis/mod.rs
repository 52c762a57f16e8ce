//! Questions about whole programs, answered with the engine: it has no rules of its own.

mod equivalence;
mod explore;
mod grade;
mod graph;
mod liveness;
mod lower;
mod reduction;
mod state_set;
mod test_heaps;
mod witness;
mod written;

pub(crate) use equivalence::{Comparison, Finals, Verdict, compare};
pub(crate) use explore::{Cut, Exploration, Search, SearchLimits};
pub(crate) use grade::{Expected, Grade, Mistake, grade};
pub(crate) use graph::{Graph, graph};
pub(crate) use lower::{Line, Lowered, ZeroTest, lower};
pub(crate) use witness::{Route, Witness};

use crate::semantics::Term;
use crate::syntax::Tree;

/// Writes a term so that equal programs give equal text. Printing belongs to a higher layer.
pub(crate) type Spell = fn(&Tree, &Term) -> String;
