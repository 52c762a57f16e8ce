//! Commands, stops and history. Never touches the terminal.

mod checkpoints;
mod command;
mod completion;
mod execute;
mod export;
mod history;
mod matcher;
mod movement;
mod query;
mod quiz;
mod report;
mod script;
mod search;
mod session;
mod stops;
mod table;
#[cfg(test)]
mod tests;

pub(crate) use command::{Command, CommandError, Direction, Movement};
pub(crate) use completion::completions;
pub(crate) use quiz::{Question, Score};
pub use report::Stop;
pub(crate) use report::{Detail, Report};
pub(crate) use session::{Session, Setup};
pub(crate) use table::{Key, TABLE, Verb};
