//! The debugger without a screen.
//!
//! A command goes in, and a report and a new position in the run come out. Read `session.rs` first.
//! `commands/` parses and carries out commands, `history/` makes every step reachable, and `stops/`
//! decides where a movement ends. `snapshot/` is what a front end draws. Nothing here touches the
//! terminal, and no message names a key.

mod big_step;
mod commands;
mod exercise;
mod export;
mod findings;
mod growth;
mod history;
mod initial_heap;
mod job;
mod lanes;
mod link;
mod loop_table;
mod marks;
mod movement;
mod pins;
mod proving;
mod quiz;
mod report;
mod search;
mod session;
pub(crate) mod snapshot;
mod stops;
#[cfg(test)]
mod tests;

pub(crate) use big_step::{NoTree, TreeView};
pub(crate) use commands::command::is_assignment;
pub(crate) use commands::command::{
    Command, CommandError, Direction, Layout, Movement, Refuted, path_of,
};
pub(crate) use commands::completion::completions;
pub(crate) use commands::table::{Key, TABLE, Verb};
pub(crate) use findings::{OutcomeList, OutcomeRow, ProofSummary, Warning};
use lanes::{Accesses, Lanes};
#[cfg(any(test, not(feature = "cli")))]
pub(crate) use link::Link;
use loop_table::LoopTable;

pub(crate) use exercise::{BuildAction, ExerciseState, GoalQuestion};
pub(crate) use quiz::{Asked, QuizAction, QuizState};
pub use report::Stop;
pub(crate) use report::{Change, Detail, Report, Tone};
pub(crate) use session::{Session, Setup};
