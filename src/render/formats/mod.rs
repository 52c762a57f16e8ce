//! The forms that other programs read.

pub(crate) mod csv;
pub(crate) mod dot;
pub(crate) mod json;
pub(crate) mod latex;
pub(crate) mod trace;
