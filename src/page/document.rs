//! A document: a program with its rule-set file, and a place in its run.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use tsify::Tsify;
use wasm_bindgen::prelude::wasm_bindgen;

use crate::debugger::{Command, CommandError, Link, Session};
use crate::host;
use crate::load::reencoding::reencode;
use crate::load::{LoadError, Origin, RuleSource, read_source, samples};
use crate::syntax::{MAX_SOURCE_BYTES, Source};

/// What the rule-set file of a link is called.
const RULES_NAME: &str = "rules.toml";

#[derive(Clone, Deserialize, Serialize, Tsify)]
pub(super) struct Document {
    pub program: TextFile,
    pub rules: Option<TextFile>,
    /// The settings, stops and step, in the form of a link.
    pub place: String,
}

#[derive(Clone, Deserialize, Serialize, Tsify)]
pub(super) struct TextFile {
    pub name: String,
    pub text: String,
}

/// Why a document cannot be run.
#[derive(Serialize, Tsify)]
pub(super) struct Problem {
    /// The name of the file that is at fault, and the line, if there is one.
    file: Option<(String, usize)>,
    message: String,
}

impl Problem {
    pub fn of(error: &LoadError) -> Problem {
        match error {
            LoadError::Invalid(source, diagnostic) => Problem {
                file: Some((source.name().to_owned(), source.line_of(diagnostic.span.start()))),
                message: diagnostic.message.clone(),
            },
            LoadError::Unreadable { name, cause } if cause.starts_with("no such file") => Problem {
                file: None,
                message: format!(
                    "there is no file `{name}` here; open it too, or write it under Rules"
                ),
            },
            LoadError::BadFlag { flag, cause } => Problem {
                file: None,
                message: format!("{}: {cause}", flag.trim_start_matches('-')),
            },
            other => Problem { file: None, message: other.to_string() },
        }
    }
}

impl TextFile {
    pub fn origin(&self) -> Result<Origin, LoadError> {
        Origin::text(&self.name, &self.text)
    }
}

impl Document {
    /// The document that a link stands for. It has an empty name if the link has no program.
    pub fn of_link(link: &Link) -> Result<Document, LoadError> {
        let source = link.origin.as_ref().map(Origin::source).transpose()?;
        let (name, text) =
            source.as_ref().map_or(("", ""), |source| (source.name(), source.text()));
        let (mut place, mut rules) = (link.place.clone(), None);
        if let Some(text) = link.rules.clone() {
            place += &format!("&semantics={RULES_NAME}");
            rules = Some(TextFile { name: RULES_NAME.to_owned(), text });
        } else if let Some(&(file, text)) = samples::RULE_FILES
            .iter()
            .find(|(file, _)| name.strip_suffix(".while") == file.strip_suffix(".toml"))
        {
            rules = Some(TextFile { name: file.to_owned(), text: text.to_owned() });
        }
        Ok(Document {
            program: TextFile { name: name.to_owned(), text: text.to_owned() },
            rules,
            place,
        })
    }

    /// Does `work` with this document's rule-set file as the only file. It stays so only if `keeps`
    /// says so of the result, so that the run on show is left as it was.
    pub fn with_files<T>(&self, work: impl FnOnce() -> T, keeps: impl FnOnce(&T) -> bool) -> T {
        let files = self
            .rules
            .iter()
            .map(|rules| (rules.name.clone().into(), rules.text.clone().into_bytes()));
        let before = host::replace_files(BTreeMap::from_iter(files));
        let result = work();
        if !keeps(&result) {
            host::replace_files(before);
        }
        result
    }

    pub fn link(&self) -> Result<Link, CommandError> {
        Ok(Link::of_place(&self.place).map_err(|error| error.to_string())?)
    }

    /// A session at step 0, and the commands that take it to the document's place.
    pub fn open(&self) -> Result<(Session, Vec<Command>), CommandError> {
        let link = self.link()?;
        let session =
            self.with_files(|| Session::load(link.setup(self.program.origin()?)), Result::is_ok)?;
        Ok((session, link.commands))
    }

    /// Restarts `session` on this text. With `takes_rules` the rule-set file becomes its rule set.
    pub fn run_in(&self, session: &mut Session, takes_rules: bool) -> Result<(), CommandError> {
        let before = session.setup.overrides.rule_set.clone();
        let file = self
            .rules
            .as_ref()
            .filter(|_| takes_rules)
            .map(|rules| RuleSource::File(rules.name.clone().into()));
        session.setup.overrides.rule_set = file.or(before.clone());
        let result = self.with_files(|| session.open(self.program.origin()?), Result::is_ok);
        result.inspect_err(|_| session.setup.overrides.rule_set = before)
    }
}

/// The text of a file, in whatever encoding it seems to have.
#[wasm_bindgen]
pub fn decode(name: &str, bytes: &[u8]) -> Result<String, String> {
    let source =
        read_source(name, Ok(bytes), MAX_SOURCE_BYTES).map_err(|error| error.to_string())?;
    Ok(source.text().to_owned())
}

/// The bytes of the file `original` after editing. If its encoding would lose something, they are
/// UTF-8.
#[wasm_bindgen]
pub fn encode(original: &[u8], text: &str) -> Vec<u8> {
    let lines = Vec::from_iter(Source::new("", text).text().lines().map(String::from));
    let encoded = reencode(original, &lines);
    if encoded.lossy_line.is_some() { text.into() } else { encoded.bytes }
}
