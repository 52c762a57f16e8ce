//! The snapshot: all that a front end may know of a session.
//!
//! A viewport goes in, and plain data comes out, with no widths, colours or keys. Its cost follows
//! the viewport, and not the run or the program. Read this file first, and then `status.rs`. Each
//! of the other files fills in the parts that it is named for.

mod status;

pub(crate) use self::status::*;
