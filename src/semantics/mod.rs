//! The rules, and the one engine that applies them. Does no I/O.
//!
//! A statement's evaluation context is fixed by its place in the tree, so `compile` numbers every
//! residual that a thread can reach. A configuration is then a point for each thread and a heap;
//! `residual` rebuilds the term when someone looks.

mod atomic;
mod big_step;
mod code;
mod compile;
mod derivation;
mod ending;
mod evaluate;
mod formula;
mod heap;
mod machine;
mod moves;
mod residual;
mod rule;
mod run;
mod settings;
mod step;
mod step_derivation;

pub(crate) use atomic::MAX_ATOMIC_STEPS;
pub(crate) use big_step::{DeriveError, derive_expression, derive_program};
pub(crate) use code::{Code, Focus, LoopId, Op, PointId, ThreadId};
pub(crate) use derivation::*;
pub use ending::Outcome;
pub(crate) use ending::{Cycle, Ending, Fault, FaultKind};
pub(crate) use evaluate::Evaluator;
use evaluate::arithmetic;
pub(crate) use evaluate::arithmetic::MAX_BITS;
pub(crate) use evaluate::quantifier::{MAX_INSTANCES, SEARCH_RADIUS};
pub(crate) use heap::Heap;
pub(crate) use machine::{Machine, State};
pub(crate) use moves::{Action, Move};
pub(crate) use residual::{Progress, Term};
pub(crate) use rule::{Rule, Rules};
pub(crate) use run::cycle::{CycleDetector, first_repeat};
pub(crate) use run::output::Output;
pub(crate) use run::schedule::Schedule;
pub(crate) use run::scout::Scout;
pub(crate) use run::{Bound, Observer, Pause, Run, Unobserved};
pub(crate) use settings::Settings;
pub use settings::{Numbers, RuleSet, Unset};
pub(crate) use step::{Effects, Taken};
pub(crate) use step_derivation::derive_step;
