//! What the rest of whilst asks of an operating system: the time, files, a solver, and a place to
//! work in the background.
//!
//! Requests go in, and bytes come out; nothing here knows the language. There are two hosts with
//! the same functions, and the feature `cli` picks one. Read `memory.rs` first, which needs no
//! operating system. `native/` has real files, threads and a child process.

#[cfg(not(feature = "cli"))]
mod memory;
#[cfg(feature = "cli")]
mod native;

use std::io;
use std::path::Path;

pub(crate) use web_time::Instant;

#[cfg(not(feature = "cli"))]
pub(crate) use self::memory::*;
#[cfg(feature = "cli")]
pub(crate) use self::native::*;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum FileKind {
    File,
    Folder,
    /// A pipe or a device. Reading one again would give nothing, or block.
    Stream,
}

/// Why the solver has given no usable reply.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum ReplyError {
    Late,
    Died,
    Nonsense,
}

pub(crate) fn is_stream(path: &Path) -> bool {
    file_kind(path) == Some(FileKind::Stream)
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum IfExists {
    Refuse,
    Replace,
}

pub(crate) fn why_unwritten(path: &Path, error: &io::Error) -> String {
    let cause = match error.kind() {
        io::ErrorKind::NotFound => "its folder does not exist".to_owned(),
        io::ErrorKind::Other => error.to_string(),
        kind => kind.to_string(),
    };
    format!("cannot write `{}`: {cause}", path.display())
}
