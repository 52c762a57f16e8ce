//! The small-step semantics.
//!
//! A configuration and a move go in; the next configuration and a record of the step come out. Read
//! `rules.rs` first: it is the definition. A configuration is kept as a focus in an evaluation
//! context (`thread.rs`, `context.rs`), and `refocus.rs` finds the next redex from the last one,
//! which is Danvy's refocusing.

pub(crate) mod action;
mod annotations;
pub(crate) mod atomic;
pub(crate) mod calls;
pub(crate) mod context;
pub(crate) mod moves;
mod refocus;
pub(crate) mod residual;
pub(crate) mod rules;
pub(crate) mod step;
pub(crate) mod thread;
