//! What the page can ask without changing the run on show.

use std::sync::Arc;

use serde::{Deserialize, Serialize};
use tsify::Tsify;

use super::document::{Document, TextFile};
use super::jobs::{self, Job, JobResult};
use crate::debugger::snapshot::DerivationTree;
use crate::debugger::{Link, Session, TABLE, Verb, Warning, completions};
use crate::load::{LoadError, RuleSource, TOPICS, extension_for, rule_sets};
use crate::render::{Ink, inked_tokens};
use crate::syntax::{Diagnostic, ParsedProgram, Severity, Source, Span, VarId, lex};

#[derive(Deserialize, Tsify)]
#[serde(tag = "kind", rename_all = "snake_case")]
pub(super) enum Question {
    Catalogue,
    Link {
        fragment: String,
    },
    /// The errors and the colours of `text`, if that were the document's program.
    Check {
        document: Document,
    },
    CheckRules {
        document: Document,
    },
    Starter {
        rule_set: String,
    },
    Completions {
        line: String,
    },
    WholeValue {
        variable: VarId,
    },
    Warnings,
    BigStepTree,
    Job {
        document: Document,
        job: Job,
    },
}

#[derive(Serialize, Tsify)]
#[serde(tag = "kind", content = "content", rename_all = "snake_case")]
pub(super) enum Answer {
    Catalogue(Catalogue),
    Link(Document),
    Check(Checked),
    CheckRules(Checked),
    Starter(String),
    /// Whole command lines.
    Completions(Vec<String>),
    WholeValue(String),
    Warnings(Vec<Warning>),
    BigStepTree(DerivationTree),
    Job(JobResult),
}

/// All that is built in, for the page to list.
#[derive(Serialize, Tsify)]
pub(super) struct Catalogue {
    samples: Vec<(&'static str, Vec<Described>)>,
    rule_sets: Vec<Described>,
    commands: Vec<(&'static str, Vec<CommandEntry>)>,
}

#[derive(Serialize, Tsify)]
struct Described {
    name: String,
    description: String,
}

#[derive(Serialize, Tsify)]
struct CommandEntry {
    verb: Verb,
    keys: Vec<String>,
    name: &'static str,
    arguments: &'static str,
    help: &'static str,
}

/// Offsets count UTF-16 units, as JavaScript does.
#[derive(Default, Serialize, Tsify)]
pub(super) struct Checked {
    remarks: Vec<Remark>,
    inks: Vec<(usize, usize, Ink)>,
}

#[derive(Serialize, Tsify)]
struct Remark {
    from: usize,
    to: usize,
    line: usize,
    is_error: bool,
    message: String,
    help: Vec<String>,
}

pub(super) fn answer(question: Question, session: Option<&Session>) -> Result<Answer, String> {
    let session = || session.ok_or("run a program first");
    Ok(match question {
        Question::Catalogue => Answer::Catalogue(catalogue()),
        Question::Link { fragment } => {
            let link = Link::read(&fragment).map_err(|error| error.to_string())?;
            Answer::Link(Document::of_link(&link).map_err(|error| error.to_string())?)
        }
        Question::Check { document } => {
            Answer::Check(document.with_files(|| check(&document), |_| false))
        }
        Question::CheckRules { document } => Answer::CheckRules(
            document
                .with_files(|| document.rules.as_ref().map(check_rules), |_| false)
                .unwrap_or_default(),
        ),
        Question::Starter { rule_set } => {
            let base = rule_sets::names().find(|&name| name == rule_set).map(RuleSource::BuiltIn);
            let semantics = base.unwrap_or_default().load().map_err(|error| error.to_string())?;
            // The first comments are advice for the command line.
            let lines =
                rule_sets::starter(&semantics).into_iter().skip_while(|line| line.starts_with('#'));
            Answer::Starter(lines.map(|line| line + "\n").collect())
        }
        Question::Completions { line } => {
            let (start, words) = completions(session()?.machine(), &line);
            Answer::Completions(
                words.iter().map(|word| format!("{}{word}", &line[..start])).collect(),
            )
        }
        Question::WholeValue { variable } => Answer::WholeValue(
            session()?.whole_value(variable).unwrap_or_else(|| "unset".to_owned()),
        ),
        Question::Warnings => Answer::Warnings(session()?.warning_list().collect()),
        Question::BigStepTree => Answer::BigStepTree(session()?.big_step_tree()?),
        Question::Job { document, job } => {
            Answer::Job(jobs::run(&document, job).map_err(|error| error.to_string())?)
        }
    })
}

fn catalogue() -> Catalogue {
    let described = |name: &str, description: &str| Described {
        name: name.to_owned(),
        description: description.to_owned(),
    };
    let samples = TOPICS.iter().map(|topic| {
        (
            topic.title,
            topic
                .samples
                .iter()
                .map(|sample| described(sample.name(), sample.description()))
                .collect(),
        )
    });
    let commands = TABLE.iter().map(|&(title, entries)| {
        let entries = entries.iter().map(|entry| CommandEntry {
            verb: entry.verb,
            keys: entry.keys.iter().map(ToString::to_string).collect(),
            name: entry.verb.name(),
            arguments: entry.arguments,
            help: entry.help,
        });
        (title, entries.collect())
    });
    Catalogue {
        samples: samples.collect(),
        rule_sets: rule_sets::built_in()
            .iter()
            .map(|set| described(&set.name, &set.title))
            .collect(),
        commands: commands.collect(),
    }
}

fn check(document: &Document) -> Checked {
    let source = Arc::new(Source::new(&document.program.name, &document.program.text));
    let overrides = document.link().map(|link| link.overrides).unwrap_or_default();
    // An error in the rule set is shown there.
    let read = extension_for(&source, &overrides)
        .ok()
        .map(|extension| ParsedProgram::read(&source, &extension))
        .transpose();
    let error = read.as_ref().err().cloned();
    let comments = || lex(&source).map(|found| found.comments).unwrap_or_default();
    let program = read.ok().flatten().unwrap_or_else(|| ParsedProgram::unread(&source, comments()));

    let (mut inks, mut offset) = (Vec::<(usize, usize, Ink)>::new(), 0);
    for (_, token, ink) in inked_tokens(&program, Span::new(0, source.text().len())) {
        let from = offset;
        offset += token.encode_utf16().count();
        match inks.last_mut() {
            Some((_, to, last)) if (*to, *last) == (from, ink) => *to = offset,
            _ if ink == Ink::Symbol => {}
            _ => inks.push((from, offset, ink)),
        }
    }
    Checked {
        remarks: error
            .iter()
            .chain(&program.warnings)
            .map(|found| remark(&source, found))
            .collect(),
        inks,
    }
}

fn check_rules(rules: &TextFile) -> Checked {
    let remarks = match RuleSource::File(rules.name.clone().into()).load() {
        Err(LoadError::Invalid(source, error)) => vec![remark(&source, &error)],
        _ => Vec::new(),
    };
    Checked { remarks, inks: Vec::new() }
}

fn remark(source: &Source, diagnostic: &Diagnostic) -> Remark {
    let units =
        |offset: usize| source.text().get(..offset).unwrap_or_default().encode_utf16().count();
    Remark {
        from: units(diagnostic.span.start()),
        to: units(diagnostic.span.end()),
        line: source.line_of(diagnostic.span.start()),
        is_error: diagnostic.severity == Severity::Error,
        message: diagnostic.message.clone(),
        help: diagnostic.help.clone(),
    }
}
