//! Programs and expressions as text.
//!
//! A term goes in, and text that reads back as the same term comes out. Read `printer.rs` first,
//! which writes one line; `indented.rs` and `outline.rs` use it to write several.

pub(crate) mod indented;
pub(crate) mod lowered;
pub(crate) mod names;
pub(crate) mod outline;
pub(crate) mod printer;
pub(crate) mod source;
