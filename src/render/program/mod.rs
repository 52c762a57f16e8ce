//! Programs and expressions as text.

pub(crate) mod indented;
pub(crate) mod lowered;
pub(crate) mod names;
pub(crate) mod outline;
pub(crate) mod printer;
pub(crate) mod source;
