//! The semantics, and the engine that applies it.
//!
//! A parsed program and a rule set go in; configurations, steps and derivations come out. Read
//! `small_step/rules.rs` first: it defines the language. `run/` takes steps by a schedule,
//! `big_step/` is the natural semantics, `derive/` builds derivations, `symbols/` decides guards on
//! symbols, and `fast/` only gets to the same configurations sooner. Nothing here does I/O.

mod big_step;
mod custom;
mod derive;
mod ending;
mod evaluate;
mod fast;
mod heap;
mod machine;
mod rule_set;
mod rules_used;
mod run;
mod small_step;
mod symbols;

pub(crate) use big_step::{
    Attempt, BigResult, Choices, Environment, Goal, MAX_GOALS_IN_A_STEP, Need, ResultPart,
    SearchLimits, Setback, Solution, Work,
};
pub(crate) use derive::big_step::{DeriveError, derive_expression, derive_program};
pub(crate) use derive::step::{derive_failure, derive_step};
pub(crate) use derive::{
    Bindings, Condition, Configuration, Derivation, Evaluation, Inference, Judgment,
};
pub use ending::Outcome;
pub(crate) use ending::{Cycle, Ending, Fallible, Fault, FaultKind, NumberNeeded};
pub(crate) use evaluate::arithmetic::MAX_BITS;
pub(crate) use evaluate::quantifier::{Guard, MAX_INSTANCES, SEARCH_RADIUS};
pub(crate) use evaluate::truth::Purpose;
pub(crate) use evaluate::truth::Truth;
pub(crate) use evaluate::{Evaluator, ExternalExpr};
pub(crate) use fast::tier::FastTier;
pub(crate) use fast::tier::Permit;
pub(crate) use fast::tier::StopConditions;
pub(crate) use heap::Slot;
pub(crate) use heap::{Array, ArrayCache, Finding, FindingKind, Heap, Input, MAX_CELLS};
pub(crate) use machine::Machine;
pub(crate) use rule_set::behaviour::{
    Behaviour, Choice, ExpressionPremises, Guards, RoundPremises,
};
pub use rule_set::behaviour::{Numbers, Unset};
pub(crate) use rule_set::rule::{Chapter, Rule, Rules};
pub(crate) use rule_set::{SIGNS, Semantics, Shape, Sign};
pub(crate) use run::batch::BatchRun;
pub(crate) use run::cycle::{CycleDetector, first_repeat};
pub(crate) use run::output::{Output, Printed};
pub(crate) use run::schedule::Schedule;
pub(crate) use run::{Bound, Observer, Pause, Run, Unobserved};

pub(crate) use evaluate::predefined;
pub(crate) use small_step::action::Action;
pub(crate) use small_step::action::{Move, Moves, has_open_guard};
pub(crate) use small_step::atomic::MAX_ATOMIC_STEPS;
pub(crate) use small_step::calls::{MAX_CALLS, MAX_THREADS};
pub(crate) use small_step::context::Frame;
pub(crate) use small_step::residual::Activation;
pub(crate) use small_step::step::{Effects, Step};
pub(crate) use small_step::thread::{Focus, SiteKind, State, Thread, ThreadId};
pub(crate) use symbols::algebra::{Substitution, definedness, on_integers};
pub(crate) use symbols::moves::{MAX_FACTS, MAX_GUARDS_IN_A_STEP};
pub(crate) use symbols::read::{read_assumption, read_symbolic_heap, read_value};
pub(crate) use symbols::{GuardId, OnPath, OpenGuards};
