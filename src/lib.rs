//! Operational semantics of the WHILE language, one step at a time, forward and back.
//!
//! This library is a small facade over the `whilst` command: parse a [`Program`], and then step,
//! inspect and rewind it in a [`Debugger`].
//!
//! ```
#![doc = include_str!("example.rs")]
//! ```

// Without the command line, the commands that only it offers have no caller.
#![cfg_attr(not(feature = "cli"), allow(dead_code, unused_imports))]

mod analysis;
#[cfg(feature = "cli")]
mod cli;
mod debugger;
mod facade;
mod grading;
mod host;
mod load;
#[cfg(all(feature = "browser", not(feature = "cli")))]
mod page;
mod proving;
mod render;
mod semantics;
mod stack;
mod syntax;
#[cfg(test)]
mod testing;
#[cfg(feature = "cli")]
mod tui;
mod value;

#[cfg(feature = "cli")]
#[doc(hidden)]
pub use cli::main;
pub use debugger::Stop;
pub use facade::{Debugger, Error, Options, Program, RuleSet};
pub use semantics::{Numbers, Outcome, Unset};
