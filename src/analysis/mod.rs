//! Questions about all the runs of a program, answered with the engine and no rules of its own.
//!
//! A machine goes in, and outcomes, a counterexample or a translation come out. `explore/` searches
//! every interleaving and `paths.rs` every path over symbols. `equivalence.rs` tests two programs on
//! the heaps of `trial.rs`, and `lower.rs` translates to WHILE3ADDR. Read `explore/mod.rs` first.

mod equivalence;
mod examples;
mod explore;
mod finals;

mod generated;
mod lower;
mod paths;
mod test_heaps;
mod trial;

pub(crate) use equivalence::{Comparison, EquivVerdict, Inconclusive, Tester};
pub(crate) use examples::{Feasibility, are_equal, examples};
pub(crate) use explore::graph::{Graph, graph};
pub(crate) use explore::witness::{FalseAnnotation, Route, Witness};
pub(crate) use explore::{Cut, Exploration, Search, SearchLimits};
pub(crate) use finals::FinalStates;
pub(crate) use generated::{
    Exhibit, Gap, GeneratedTest, Law, RuleTest, Side, Steps, TestPlan, Tested, has_letters,
};
pub(crate) use paths::{PathSearch, USUAL_ROUNDS};

pub(crate) use lower::{Line, Lowered, ZeroTest, lower};

pub(crate) use trial::{Fixed, Trial, Trials};

use crate::syntax::{Term, Tree};

/// Writes a term so that equal programs give equal text. Printing belongs to a higher layer.
pub(crate) type CanonicalText = fn(&Tree, &Term) -> String;
