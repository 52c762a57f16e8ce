//! From bytes to a tree: decoding, comments, phrases, nesting, scopes. Knows nothing of running.

mod comments;
mod diagnostic;
mod encoding;
mod expression;
mod grammar;
mod heap;
mod hints;
mod layout;
mod listing;
mod nesting;
mod phrase;
mod program;
mod scope;
mod source;
mod tree;

pub(crate) use comments::find as find_comments;
pub(crate) use diagnostic::{Diagnostic, Severity, nearest};
pub(crate) use encoding::{MAX_SOURCE_BYTES, decode};
pub(crate) use heap::{Assignments, read_heap};
pub(crate) use layout::next_tab_stop;
pub(crate) use listing::{Address, Instruction, InstructionKind};
pub(crate) use program::{Body, ParsedProgram, read_expression};
pub(crate) use source::{Source, Span, printable};
pub(crate) use tree::*;

/// How deep brackets, bodies and operator chains may nest.
pub(crate) const MAX_NESTING: usize = 1000;
