//! Finds and reads the answers that `grade` is given.

use std::fs::File;
use std::io;
use std::path::{Path, PathBuf};

use anyhow::{Result, bail};
use walkdir::WalkDir;

use crate::grading::MAX_ANSWER_BYTES;
use crate::host::is_stream;
use crate::load::{LoadError, read_source};
use crate::semantics::Machine;
use crate::syntax::Source;

/// The path of an answer, with the reason if it will not be opened.
pub(super) type Submission = (PathBuf, Option<String>);

/// Lists the answers. A folder stands for the files in it, apart from hidden ones, the program and
/// its rule set.
pub(super) fn files(named: &[PathBuf], machine: &Machine) -> Result<Vec<Submission>> {
    let rules = machine.semantics.file.as_ref().map(|(path, _)| path.as_path());
    let question: Vec<_> = machine
        .source()
        .path()
        .into_iter()
        .chain(rules)
        .filter_map(|path| path.canonicalize().ok())
        .collect();
    let mut files = Vec::new();
    for path in named {
        if !path.is_dir() {
            files.push((path.clone(), None));
            continue;
        }
        let is_shown = |entry: &walkdir::DirEntry| {
            entry.depth() == 0
                || !entry.file_name().to_string_lossy().starts_with('.')
                    && entry.file_name() != "__MACOSX"
        };
        for entry in WalkDir::new(path).sort_by_file_name().into_iter().filter_entry(is_shown) {
            let (path, refusal) = match entry {
                Ok(entry)
                    if entry.path().canonicalize().is_ok_and(|path| question.contains(&path)) =>
                {
                    continue;
                }
                Ok(entry) if entry.file_type().is_dir() => {
                    (entry.into_path(), Some("there is no answer in this folder".to_owned()))
                }
                // Opening a pipe would wait for ever.
                Ok(entry) if is_stream(entry.path()) => {
                    (entry.into_path(), Some("it is not an ordinary file".to_owned()))
                }
                Ok(entry) => (entry.into_path(), None),
                Err(error) => (error.path().unwrap_or(path).to_owned(), Some(error.to_string())),
            };
            // A folder gets a row only if it is empty, so its row is removed when something is
            // found in it.
            files.pop_if(|(folder, _): &mut Submission| {
                path.starts_with(&folder) && folder.is_dir()
            });
            files.push((path, refusal));
        }
    }
    if matches!((named, &files[..]), ([folder], [(only, _)]) if only == folder && only.is_dir()) {
        bail!(
            "there are no answers in `{}`",
            named.iter().map(|path| path.to_string_lossy()).collect::<Vec<_>>().join("`, `")
        );
    }
    Ok(files)
}

pub(super) fn read(path: &Path) -> Result<Source, LoadError> {
    match path.as_os_str() == "-" {
        true => read_source("<stdin>", Ok(io::stdin().lock()), MAX_ANSWER_BYTES),
        false => read_source(&path.to_string_lossy(), File::open(path), MAX_ANSWER_BYTES),
    }
}

/// The text of an answer, or why there is none to grade.
pub(super) fn open((path, refusal): &Submission) -> Result<Source, String> {
    match refusal.clone().map_or_else(
        || read(path),
        |cause| Err(LoadError::Unreadable { name: String::new(), cause }),
    ) {
        Ok(answer) if answer.text().trim().is_empty() => Err("it is empty".to_owned()),
        Ok(answer) => Ok(answer),
        Err(_) if !path.exists() => Err("no such file".to_owned()),
        Err(LoadError::Unreadable { cause, .. }) => Err(cause),
        Err(error) => Err(error.to_string()),
    }
}
