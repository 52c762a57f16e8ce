//! The host without an operating system: files are kept in memory, and there is no solver.

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::io::{self, Cursor, Read};
use std::path::{Path, PathBuf};
use std::sync::mpsc::{Receiver, RecvTimeoutError};
use std::time::Duration;

use super::{FileKind, IfExists, ReplyError};

thread_local! {
    static FILES: RefCell<BTreeMap<PathBuf, Vec<u8>>> = const { RefCell::new(BTreeMap::new()) };
}

pub(crate) type Scratch = Cursor<Vec<u8>>;

pub(crate) fn file_kind(path: &Path) -> Option<FileKind> {
    FILES.with_borrow(|files| files.contains_key(path)).then_some(FileKind::File)
}

pub(crate) fn is_same_file(one: &Path, other: &Path) -> bool {
    one == other
}

pub(crate) fn open(path: &Path) -> io::Result<impl Read + use<>> {
    let bytes = FILES.with_borrow(|files| files.get(path).cloned());
    Ok(Cursor::new(bytes.ok_or(io::ErrorKind::NotFound)?))
}

pub(crate) fn save(path: &Path, mut contents: impl Read, if_exists: IfExists) -> io::Result<()> {
    if if_exists == IfExists::Refuse && file_kind(path).is_some() {
        return Err(io::ErrorKind::AlreadyExists.into());
    }
    let mut bytes = Vec::new();
    contents.read_to_end(&mut bytes)?;
    FILES.with_borrow_mut(|files| files.insert(path.to_owned(), bytes));
    Ok(())
}

pub(crate) fn scratch_beside(_: &Path) -> io::Result<Scratch> {
    Ok(Scratch::default())
}

/// There is no other thread, so the work is done at once.
pub(crate) fn in_background(mut work: impl FnMut() + Send + 'static) -> io::Result<()> {
    work();
    Ok(())
}

pub(crate) fn wait_for<T>(results: &Receiver<T>, _: Duration) -> Result<T, RecvTimeoutError> {
    results.try_recv().map_err(|_| RecvTimeoutError::Disconnected)
}

pub(crate) fn is_fast_tier_off() -> bool {
    false
}

/// No solver can be started here, so this has no values.
pub(crate) enum SolverProcess {}

impl SolverProcess {
    pub fn start(_: &Path) -> io::Result<SolverProcess> {
        Err(io::ErrorKind::NotFound.into())
    }

    pub fn first_words(&self) -> String {
        match *self {}
    }

    pub fn ask(&mut self, _: &str, _: impl Fn() -> Duration) -> Result<String, ReplyError> {
        match *self {}
    }
}
