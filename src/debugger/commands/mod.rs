//! From a typed line to its effect.

pub(crate) mod command;
pub(crate) mod completion;
pub(crate) mod execute;
pub(crate) mod table;
