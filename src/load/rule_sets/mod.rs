//! Rule sets.
//!
//! A name or a TOML file goes in, and a `Semantics` comes out. Read `file.rs` first. The built-in
//! rule sets are the TOML files in this folder, read in the same way as a user's.

mod big_steps;
mod file;
mod items;
mod own_rules;
mod starter;

use std::path::{Path, PathBuf};
use std::sync::{Arc, LazyLock};

use super::words::suggestion;
use super::{LoadError, Origin, samples, unquoted};
use crate::semantics::Semantics;
use crate::syntax::{Source, printable};

pub(crate) use self::starter::starter;

macro_rules! built_in {
    ($($name:literal),*) => { [$(($name, include_str!(concat!($name, ".toml")))),*] };
}

/// The built-in rule sets. The first is the default, and the base of a file that names no other.
const BUILT_IN: [(&str, &str); 10] = built_in!(
    "classic", "imp", "fine", "nielson", "eth", "concrete", "sf", "cornell", "hennessy", "cmu"
);

/// What `--semantics` names.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum RuleSource {
    BuiltIn(&'static str),
    File(PathBuf),
}

pub(crate) fn names() -> impl Iterator<Item = &'static str> {
    BUILT_IN.into_iter().map(|(name, _)| name)
}

pub(crate) fn built_in() -> &'static [Semantics] {
    static ALL: LazyLock<Vec<Semantics>> = LazyLock::new(|| {
        names().filter_map(|name| RuleSource::BuiltIn(name).load().ok()).collect()
    });
    &ALL
}

impl Default for RuleSource {
    fn default() -> RuleSource {
        RuleSource::BuiltIn(BUILT_IN[0].0)
    }
}

impl RuleSource {
    pub fn parse(word: &str) -> Result<RuleSource, String> {
        let word = unquoted(word);
        if word.to_lowercase().ends_with(".toml") || word.contains(std::path::is_separator) {
            return Ok(RuleSource::File(word.into()));
        }
        let name = names().find(|name| name.eq_ignore_ascii_case(word));
        name.map(RuleSource::BuiltIn).ok_or_else(|| {
            let hint = suggestion(word, names());
            let all =
                format!("; give a FILE.toml or one of {}", names().collect::<Vec<_>>().join(", "));
            format!(
                "there is no rule set `{:.40}`{}",
                printable(word),
                if hint.is_empty() { all } else { hint }
            )
        })
    }

    /// Resolves a rule-set path in a `// whilst:` line against the folder of the program.
    pub fn beside(self, program: Option<&Path>) -> RuleSource {
        match (self, program.and_then(Path::parent)) {
            (RuleSource::File(path), Some(folder)) => RuleSource::File(folder.join(path)),
            (other, _) => other,
        }
    }

    /// The name or the path, as it is typed after `--semantics`.
    pub fn word(&self) -> String {
        match self {
            RuleSource::BuiltIn(name) => (*name).to_owned(),
            RuleSource::File(path) => path.to_string_lossy().into_owned(),
        }
    }

    pub fn load(&self) -> Result<Semantics, LoadError> {
        let source = match self {
            RuleSource::BuiltIn(name) => {
                let text =
                    BUILT_IN.iter().find(|(known, _)| known == name).map_or("", |(_, text)| text);
                Arc::new(Source::new(name, text))
            }
            RuleSource::File(path) if let Some(text) = samples::rule_file(path) => {
                Arc::new(Source::new(&path.to_string_lossy(), text))
            }
            RuleSource::File(path) => Origin::File(path.clone()).source()?,
        };
        let base = Some(RuleSource::default()).filter(|base| base != self);
        let mut semantics = file::read(&source, base)?;
        let name = source.name().rsplit(std::path::is_separator).next().unwrap_or_default();
        semantics.name = name.to_owned();
        if let RuleSource::File(path) = self
            && samples::rule_file(path).is_none()
        {
            semantics.file = Some((path.clone(), source.text().to_owned()));
        }
        Ok(semantics)
    }
}
