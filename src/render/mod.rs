//! Rendering.
//!
//! Programs, configurations, derivations and results go in, and lines of text, JSON, LaTeX or DOT
//! come out. Read `text/mod.rs` first: nearly everything here builds its `Text`. `program/` prints
//! programs, `derivation/` draws trees, and `words.rs` has the sentences. Nothing here steps a
//! program.

pub(crate) mod comparison;
mod derivation;
pub(crate) mod diagnostic;
pub(crate) mod findings;
mod formats;
pub(crate) mod generated;
pub(crate) mod lemma;
pub(crate) mod paths;
mod program;
pub(crate) mod proof_json;
pub(crate) mod proof_report;
pub(crate) mod report;
mod text;
pub(crate) mod words;

pub(crate) use derivation::DerivationFigure;
pub(crate) use derivation::DrawnInference;
pub(crate) use derivation::figure::page;
pub(crate) use derivation::fit::{fit_failure, fit_step, legend_of, packed_legend};
pub(crate) use derivation::notation::{Abbreviate, Notation};
pub(crate) use derivation::rule_book;
pub(crate) use derivation::signs::{Level, Signs, configuration, fill, unscripted};
pub(crate) use formats::trace::{TraceFormat, TraceWriter};
pub(crate) use formats::{csv, dot, json, latex};
pub(crate) use program::indented::{Block, Column, Marker, ThreadMarkers, indented};
pub(crate) use program::lowered;
pub(crate) use program::outline::outline_lines;
pub(crate) use program::printer::{Printer, Style, canonical_text, exact, quoted};
#[cfg(not(feature = "cli"))]
pub(crate) use program::source::inked_tokens;
pub(crate) use program::source::source_line;
pub(crate) use proof_report::brief_reason;
pub(crate) use text::charset::Charset;
pub(crate) use text::colors::{Colors, Hue, Weight};
pub(crate) use text::{Ink, Text};
pub(crate) use words::Audience;
