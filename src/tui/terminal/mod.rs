//! What touches the real terminal.

pub(crate) mod editor;
pub(crate) mod events;
pub(crate) mod paint;
pub(crate) mod rescue;
pub(crate) mod screen;
pub(crate) mod signals;
