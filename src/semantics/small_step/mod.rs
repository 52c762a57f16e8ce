//! The small-step semantics. `rules.rs` is the definition; the rest holds its configurations.

mod annotations;
pub(crate) mod atomic;
pub(crate) mod calls;
pub(crate) mod context;
pub(crate) mod moves;
pub(crate) mod residual;
pub(crate) mod rules;
pub(crate) mod step;
pub(crate) mod thread;
