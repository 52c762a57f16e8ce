//! The syntax of WHILE.
//!
//! Bytes go in, and a `ParsedProgram` of shared terms comes out, or a diagnostic that points into
//! the source. Read `term.rs` and `tree.rs` first, for statements and expressions. `program.rs`
//! runs the passes of `read/` in order. Nothing here knows how a program runs.

mod annotation;
mod big_step_rule;
mod building;
mod call;
mod diagnostic;
mod extension;
mod form;
mod grown;
mod inputs;
mod instruction;
mod letters;
mod lints;
mod listing;
mod procedure;
mod program;
mod properties;
mod read;
mod roles;
mod source;
mod template;
mod term;
mod tree;

pub(crate) use annotation::{Annotation, AnnotationSet, Role};
pub(crate) use big_step_rule::PartKind;
pub(crate) use big_step_rule::{
    BigStepRule, Claim, HeapPattern, PartPattern, Premise, ResultForm, ResultPattern,
};
pub(crate) use building::Summands;
pub(crate) use call::Argument;
pub(crate) use call::Call;
pub(crate) use call::Held;
pub(crate) use call::OpenCall;
pub(crate) use diagnostic::{Diagnostic, Parsed, Severity, nearest};
pub(crate) use extension::{CustomRule, Extension, RuleEffect};
pub(crate) use form::{Custom, Filler, Form, Letter, Part, tokens};
pub(crate) use instruction::Address;
pub(crate) use instruction::InstructionKind;
pub(crate) use listing::Listing;
pub(crate) use procedure::{ParameterMode, Procedure};
pub(crate) use program::{PREDEFINED_NAMES, ParsedProgram, read_expression};
pub(crate) use properties::Property;
pub(crate) use read::big_steps::{RuleLanguage, read_big_step_rule, read_result_form};
pub(crate) use read::encoding::{MAX_SOURCE_BYTES, decode, encoding_of};
pub(crate) use read::heap::{
    Assignments, Binding, cell_name, read_heap_with, read_numbers, split_cell,
};
use read::hints;
pub(crate) use read::keywords::{Keywords, is_keyword};
pub(crate) use read::layout::next_tab_stop;
pub(crate) use read::lexer::lex;
pub(crate) use read::misleading::MAX_WARNINGS;
pub(crate) use read::templates::{read_forms, read_letters_expression, read_letters_statement};
pub(crate) use source::{Source, Span, printable};
pub(crate) use template::{JudgmentForms, JudgmentParts, Template, outer_places};
pub(crate) use term::{Counting, Piece, PrintItem, Progress, Provenance, Stmt, Term};
pub(crate) use tree::*;

pub(crate) use crate::value::{Operator, OperatorKind, Predefined, Sort};

/// How deep brackets, bodies and operator chains may nest.
pub(crate) const MAX_NESTING: usize = crate::stack::depth_limit(1000, 400);
