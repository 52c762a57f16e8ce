//! The host on an operating system.
//!
//! `files.rs` reads files and saves them safely, and `solver.rs` runs Z3 as a child process, which
//! `watchdog.rs` ends with whilst. This file has the threads and the environment.

mod files;
mod solver;
mod watchdog;

use std::io;
use std::sync::mpsc::{Receiver, RecvTimeoutError};
use std::time::Duration;

pub(crate) use self::files::{
    Scratch, file_kind, folder_of, is_same_file, links, open, save, scratch_beside,
};
pub(crate) use self::solver::SolverProcess;
use crate::stack::on_large_stack;

pub(crate) const SOLVER_HELP: &str = "install Z3 with `apt-get install z3` or `pip install z3-solver`, or name it with --solver PATH";

pub(crate) fn in_background(work: impl FnMut() + Send + 'static) -> io::Result<()> {
    std::thread::Builder::new().spawn(|| on_large_stack(work)).map(drop)
}

/// Waits up to `time` for a result of work in the background.
pub(crate) fn wait_for<T>(results: &Receiver<T>, time: Duration) -> Result<T, RecvTimeoutError> {
    results.recv_timeout(time)
}

/// Work in the background has a thread of its own here, and is cancelled by a flag instead.
pub(crate) fn is_interrupted() -> bool {
    false
}

pub(crate) fn is_fast_tier_off() -> bool {
    std::env::var_os("WHILST_FAST_TIER").is_some_and(|value| value == "off")
}
