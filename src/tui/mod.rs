//! The full-screen debugger.
//!
//! Key and mouse events go in, and a painted frame comes out. `state/` turns an event into a change
//! of `App`, `view/` builds a scene from that, and `paint.rs` draws the scene. Read
//! `state/update.rs` first. Only `terminal/` touches a real terminal, and nothing here knows a
//! rule.

mod paint;
mod scene;
mod state;
mod terminal;
#[cfg(test)]
mod tests;
mod view;

pub(crate) use self::paint::Appearance;
pub(crate) use self::state::{app::App, editor::Editor};
pub(crate) use self::terminal::{main_loop::run, signals};
