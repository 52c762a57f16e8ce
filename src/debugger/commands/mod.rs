//! The debugger's commands.
//!
//! A typed line goes in, and a change to the session and a report come out. Read `table.rs` first:
//! it lists every command with its keys and help. `command.rs` parses a line, and `execute.rs`
//! carries it out.

mod call_stack;
pub(crate) mod command;
pub(crate) mod completion;
mod display;
pub(crate) mod execute;
mod prove;
pub(super) mod symbols;
pub(crate) mod table;
