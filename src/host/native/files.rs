//! Real files. A file is saved whole or not at all.

use std::fs::{self, File};
use std::io::{self, Read, Seek};
use std::path::{Path, PathBuf};

use tempfile::NamedTempFile;

use crate::host::{FileKind, IfExists};

/// `path`, and each place that it leads to as a symbolic link, even if nothing is there yet.
pub(crate) fn links(path: &Path) -> impl Iterator<Item = PathBuf> {
    const MAX_LINKS: usize = 40;
    let next = |link: &PathBuf| Some(folder_of(link).join(fs::read_link(link).ok()?));
    std::iter::successors(Some(path.to_owned()), next).take(MAX_LINKS)
}

pub(crate) fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// Writes a file by way of a temporary one. A link stays a link, and a replaced file keeps its
/// permissions.
pub(crate) fn save(path: &Path, mut contents: impl Read, if_exists: IfExists) -> io::Result<()> {
    let path = links(path).last().unwrap_or_default();
    // The file is created as any other is, so that it gets the usual permissions.
    let mut file = tempfile::Builder::new()
        .prefix(".whilst")
        .make_in(folder_of(&path), |path| File::create_new(path))?;
    if let Ok(old) = path.metadata() {
        if !old.is_file() {
            return Err(io::Error::other("it is not an ordinary file"));
        } else if old.permissions().readonly() {
            return Err(io::ErrorKind::PermissionDenied.into());
        }
        file.as_file().set_permissions(old.permissions())?;
    }
    io::copy(&mut contents, &mut file)?;
    file.as_file().sync_all()?;
    if if_exists == IfExists::Replace && has_other_names(&path) {
        return overwrite(&path, file);
    }
    let saved = if if_exists == IfExists::Replace {
        file.persist(&path)
    } else {
        file.persist_noclobber(&path)
    };
    saved.map(drop).map_err(|error| error.error)
}

#[cfg(unix)]
fn has_other_names(path: &Path) -> bool {
    path.metadata().is_ok_and(|found| std::os::unix::fs::MetadataExt::nlink(&found) > 1)
}

#[cfg(not(unix))]
fn has_other_names(_: &Path) -> bool {
    false
}

/// A rename would cut a hard link, so such a file is written in place. If that fails, `whole` stays.
fn overwrite(path: &Path, mut whole: NamedTempFile) -> io::Result<()> {
    let mut file = File::options().write(true).open(path)?;
    whole.rewind()?;
    let written = io::copy(&mut whole, &mut file)
        .and_then(|length| file.set_len(length))
        .and_then(|()| file.sync_all());
    written.map_err(|error| {
        whole.disable_cleanup(true);
        io::Error::other(format!(
            "{}; the new text is in `{}`",
            error.kind(),
            whole.path().display()
        ))
    })
}

pub(crate) fn file_kind(path: &Path) -> Option<FileKind> {
    Some(match path.metadata().ok()? {
        found if found.is_file() => FileKind::File,
        found if found.is_dir() => FileKind::Folder,
        _ => FileKind::Stream,
    })
}

pub(crate) fn is_same_file(one: &Path, other: &Path) -> bool {
    one.canonicalize().is_ok_and(|one| other.canonicalize().is_ok_and(|other| one == other))
}

pub(crate) fn open(path: &Path) -> io::Result<impl Read + use<>> {
    File::open(path)
}

/// A file without a name, which disappears with the process.
pub(crate) struct Scratch(File);

impl Scratch {
    pub fn into_reader(mut self) -> io::Result<impl Read> {
        self.0.rewind().map(|()| self.0)
    }
}

impl io::Write for Scratch {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.0.flush()
    }
}

pub(crate) fn scratch_beside(path: &Path) -> io::Result<Scratch> {
    tempfile::tempfile_in(folder_of(path)).map(Scratch)
}
