//! What the screen remembers, and what keys do to it. Knows no view.

pub(crate) mod app;
pub(crate) mod editor;
pub(crate) mod keys;
pub(crate) mod mouse;
pub(crate) mod overlay;
pub(crate) mod prompt;
pub(crate) mod quiz;
pub(crate) mod typing;
pub(crate) mod update;
pub(crate) mod variables;
