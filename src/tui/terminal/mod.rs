//! The real terminal.
//!
//! Events come in from crossterm, signals and file changes, and frames go out. Read `main_loop.rs`
//! first. `screen.rs` takes the terminal over and always gives it back.

pub(crate) mod editor;
pub(crate) mod events;
pub(crate) mod main_loop;
mod paste;
pub(crate) mod rescue;
pub(crate) mod screen;
pub(crate) mod signals;
