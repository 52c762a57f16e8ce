//! Operational semantics of the WHILE language, one step at a time, forward and back.
//!
//! This library is a small facade over the `whilst` command: parse a [`Program`], and then step,
//! inspect and rewind it in a [`Debugger`].
//!
//! ```
//! use whilst::{Debugger, Options, Outcome, Program, Stop};
//!
//! let text = "y := 1; while x > 1 do (y := y * x; x := x - 1)";
//! let program = Program::parse(text, &Options::default().set("x", 3))?;
//! let mut debugger = Debugger::new(&program);
//!
//! assert_eq!(debugger.step(), Some("S-ASS"));
//! assert!(debugger.residual().starts_with("skip; while x > 1 do"));
//!
//! debugger.command("end")?;
//! assert_eq!((debugger.steps(), debugger.outcome()), (13, Some(Outcome::Terminated)));
//!
//! debugger.command("watch y")?;
//! assert_eq!(debugger.command("reverse-continue")?, Some(Stop::Watch));
//! assert_eq!(debugger.store()["y"], "6");
//! # Ok::<(), whilst::Error>(())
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
