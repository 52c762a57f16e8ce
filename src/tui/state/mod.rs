//! What the screen remembers, and what keys do to it.
//!
//! An event goes in, and a changed `App` comes out. Read `app.rs` first for the state, and then
//! `update.rs` for the keys. Nothing here knows how it is drawn.

pub(crate) mod app;
mod editing;
pub(crate) mod editor;
mod exercise;
pub(crate) mod keys;
pub(crate) mod mouse;
pub(crate) mod overlay;
mod overlay_keys;
pub(crate) mod picker;
pub(crate) mod prompt;
pub(crate) mod quiz;
pub(crate) mod source;
pub(crate) mod typing;
pub(crate) mod update;
