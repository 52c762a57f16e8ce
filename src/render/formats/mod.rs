//! The formats that other programs read: JSON, CSV, LaTeX and DOT.
//!
//! Each file escapes the user's text for its format, so that it stays text. `trace.rs` writes a
//! trace in any of them; read it first.

pub(crate) mod csv;
pub(crate) mod dot;
pub(crate) mod json;
pub(crate) mod latex;
pub(crate) mod trace;
