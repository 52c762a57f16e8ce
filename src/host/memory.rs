//! The host without an operating system. Files are kept in memory, and anything else comes from
//! the program that embeds whilst, if there is one.

use std::cell::{Cell, RefCell};
use std::collections::BTreeMap;
use std::io::{self, Cursor, Read, Write};
use std::path::{Path, PathBuf};
use std::sync::mpsc::{Receiver, RecvTimeoutError, TryRecvError};
use std::time::Duration;

use super::{FileKind, IfExists, ReplyError};

/// What a program that embeds whilst can do for it.
pub(crate) trait Embedder: Sync {
    /// Hands a saved file to the user.
    fn deliver(&self, path: &Path, contents: &[u8]);
    /// Starts a solver that has forgotten everything. Returns whether there is one.
    fn start_solver(&self) -> bool;
    fn ask_solver(&self, commands: &str, time: Duration) -> Result<String, ReplyError>;
}

thread_local! {
    static FILES: RefCell<BTreeMap<PathBuf, Vec<u8>>> = const { RefCell::new(BTreeMap::new()) };
    static EMBEDDER: Cell<Option<&'static dyn Embedder>> = const { Cell::new(None) };
}

/// Memory is all that there is, so an export is limited.
const MAX_SCRATCH_BYTES: usize = 64 << 20;

pub(crate) const SOLVER_HELP: &str = "so this only looked for a counterexample, by running";

pub(crate) fn set_embedder(embedder: &'static dyn Embedder) {
    EMBEDDER.set(Some(embedder));
}

/// Makes these the only files, and returns those that there were.
pub(crate) fn replace_files(files: BTreeMap<PathBuf, Vec<u8>>) -> BTreeMap<PathBuf, Vec<u8>> {
    FILES.replace(files)
}

#[derive(Default)]
pub(crate) struct Scratch(Cursor<Vec<u8>>);

impl Scratch {
    pub fn into_reader(self) -> io::Result<impl Read> {
        Ok(Cursor::new(self.0.into_inner()))
    }
}

impl Write for Scratch {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if self.0.get_ref().len() + bytes.len() > MAX_SCRATCH_BYTES {
            return Err(io::Error::other(
                "it is larger than 64 MiB, which is the limit in a browser",
            ));
        }
        self.0.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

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

/// The user's own system decides where the file goes, and so whether it replaces one.
pub(crate) fn save(path: &Path, mut contents: impl Read, _: IfExists) -> io::Result<()> {
    let mut bytes = Vec::new();
    contents.read_to_end(&mut bytes)?;
    EMBEDDER.get().inspect(|embedder| embedder.deliver(path, &bytes));
    Ok(())
}

pub(crate) fn scratch_beside(_: &Path) -> io::Result<Scratch> {
    Ok(Scratch::default())
}

/// There is no other thread, so the work is done at once. The page gives such work a worker of its
/// own, and ends that to cancel it.
pub(crate) fn in_background(mut work: impl FnMut() + Send + 'static) -> io::Result<()> {
    work();
    Ok(())
}

pub(crate) fn wait_for<T>(results: &Receiver<T>, _: Duration) -> Result<T, RecvTimeoutError> {
    results.try_recv().map_err(|error| match error {
        TryRecvError::Empty => RecvTimeoutError::Timeout,
        TryRecvError::Disconnected => RecvTimeoutError::Disconnected,
    })
}

pub(crate) fn is_interrupted() -> bool {
    false
}

pub(crate) fn is_fast_tier_off() -> bool {
    false
}

pub(crate) struct SolverProcess(&'static dyn Embedder);

impl SolverProcess {
    pub fn start(_: &Path) -> io::Result<SolverProcess> {
        let embedder = EMBEDDER.get().filter(|embedder| embedder.start_solver());
        Ok(SolverProcess(embedder.ok_or(io::ErrorKind::NotFound)?))
    }

    /// Z3 is several times as slow in a browser, and takes seconds to start again.
    pub fn patience_for(&self, rlimit: u64) -> Duration {
        Duration::from_secs(2) + Duration::from_micros(10 * rlimit)
    }

    pub fn stopwatch(&self) -> impl Fn() -> Duration + use<> {
        let started = super::Instant::now();
        move || started.elapsed()
    }

    pub fn first_words(&self) -> String {
        String::new()
    }

    pub fn ask(
        &mut self,
        commands: &str,
        time_left: impl Fn() -> Duration,
    ) -> Result<String, ReplyError> {
        self.0.ask_solver(commands, time_left())
    }
}
