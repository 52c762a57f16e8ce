//! The passes from text to a tree.

pub(crate) mod annotations;
pub(crate) mod braces;
pub(crate) mod comments;
mod compound;
pub(crate) mod definitions;
pub(crate) mod encoding;
pub(crate) mod expression;
pub(crate) mod grammar;
pub(crate) mod heap;
pub(crate) mod hints;
pub(crate) mod layout;
pub(crate) mod misleading;
pub(crate) mod nesting;
pub(crate) mod phrase;
pub(crate) mod procedures;
pub(crate) mod readings;
pub(crate) mod scope;
mod simple;
