//! Programs, configurations and derivations as text, JSON, LaTeX and DOT. Never steps a program.

mod charset;
mod colors;
pub(crate) mod diagnostic;
pub(crate) mod dot;
mod figure;
mod fit;
mod indented;
pub(crate) mod json;
pub(crate) mod latex;
pub(crate) mod lowered;
mod names;
mod notation;
mod printer;
mod proof;
pub(crate) mod report;
mod source;
mod text;
mod trace;
pub(crate) mod words;

pub(crate) use charset::Charset;
pub(crate) use colors::{Colors, Hue, Weight};
pub(crate) use figure::page;
pub(crate) use fit::fit_step;
pub(crate) use indented::{Marker, indented};
pub(crate) use notation::{Abbreviate, Notation, heap_text};
pub(crate) use printer::{Printer, Style, exact, spell};
pub(crate) use proof::Proof;
pub(crate) use source::source_line;
pub(crate) use text::{Ink, Text};
pub(crate) use trace::{TraceFormat, TraceWriter};
