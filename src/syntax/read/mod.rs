//! The reader.
//!
//! Source text goes in, and terms with resolved names come out. `lexer.rs` blanks out comments,
//! `scan.rs` parses one phrase at a time with pest, `nesting.rs` fits the phrases together, and
//! `scope.rs` resolves names. Read `phrase.rs` first. `hints.rs` words the errors.

pub(crate) mod annotations;
pub(crate) mod big_steps;
pub(crate) mod braces;
mod comments;
mod compound;
mod custom;
pub(crate) mod definitions;
pub(crate) mod encoding;
pub(crate) mod expression;
pub(crate) mod functions;
pub(crate) mod grammar;
pub(crate) mod heap;
pub(crate) mod hints;
pub(crate) mod keywords;
pub(crate) mod layout;
pub(crate) mod lexer;
pub(crate) mod misleading;
pub(crate) mod nesting;
pub(crate) mod operators;
pub(crate) mod phrase;
pub(crate) mod procedures;
pub(crate) mod readings;
pub(crate) mod scan;
pub(crate) mod scope;
mod segments;
mod simple;
pub(crate) mod templates;
pub(crate) mod truths;
