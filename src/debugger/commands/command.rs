//! Commands, and how they are read from a line.

use std::path::PathBuf;

use super::table::entries;
use crate::debugger::{BuildAction, QuizAction, Verb};
use crate::load::words::suggestion;
use crate::load::{LoadError, RuleSource, choose, unquoted};
use crate::semantics::Choice;
use crate::syntax::{printable, read_numbers};
use crate::value::Value;

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Command {
    Move(Movement),
    Watch(String),
    BreakLine {
        line: usize,
        condition: Option<String>,
    },
    BreakRule(String),
    BreakProcedure {
        name: String,
        condition: Option<String>,
    },
    Display(String),
    Undisplay(String),
    Mark(String),
    GotoMark(String),
    Table,
    /// Shows the rules of this name, or all rules if the name is empty.
    Rules(String),
    /// Explains the rule or the command of this name.
    Help(String),
    Derive(String),
    Stops,
    Delete(Option<usize>),
    Origin(String),
    Print(String),
    Set {
        name: String,
        value: String,
    },
    Symbol(String),
    Assume(String),
    Example,
    Undo,
    Input(Vec<Value>),
    Choose(usize),
    Outcomes,
    /// Takes the route to this row of the outcomes that have just been listed.
    Follow(usize),
    /// Restarts on the counterexample of an obligation, and goes to where it fails.
    Replay(Refuted),
    Quiz(QuizAction),
    Build(BuildAction),
    Prove(Vec<ProofOption>),
    /// Tests the rule-set file, against this key if there is one.
    Test(Option<RuleSource>),
    Semantics(RuleSource),
    Reload,
    Share,
    Open(PathBuf),
    Layout(Layout),
    Search(String),
    /// `up` or `down`, by so many calls outward.
    SelectCall(isize),
    Backtrace,
    Export {
        path: PathBuf,
        overwrites: bool,
    },
    /// A verb that only the full-screen debugger can carry out.
    Screen(Verb),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Movement {
    Step(Direction, u64),
    Next(Direction, u64),
    Finish(Direction),
    Continue(Direction, u64),
    /// `end` or `start`: all the way in one direction, ignoring stops.
    All(Direction),
    Goto(u64),
    /// One step of auto-play, which reports a stop if it lands on one.
    Tick(Direction),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Direction {
    Forward,
    Backward,
}

/// Picks an obligation of the last proof.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Refuted {
    InRow(usize),
    OnLine(usize),
}

/// How the full-screen debugger arranges its panes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Layout {
    /// The residual program and the heap, above the last step's rule and the trace.
    #[default]
    Rule,
    /// The source and the heap, at full height.
    Source,
    /// The big-step tree, which grows with the run.
    Tree,
}

impl Choice for Layout {
    const OPTIONS: &'static [(Layout, &'static str)] =
        &[(Layout::Rule, "rule"), (Layout::Source, "source"), (Layout::Tree, "tree")];
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum ProofOption {
    Total,
    AsWritten,
}

impl Choice for ProofOption {
    const OPTIONS: &'static [(ProofOption, &'static str)] =
        &[(ProofOption::Total, "total"), (ProofOption::AsWritten, "as-written")];
}

/// Why a command failed. A command that fails has changed nothing.
#[derive(Debug, thiserror::Error)]
pub(crate) enum CommandError {
    #[error("{0}")]
    Refused(String),
    #[error("`{}` exists; `export! FILE` overwrites it", printable(&.0.to_string_lossy()))]
    Exists(PathBuf),
    #[error(transparent)]
    Load(#[from] LoadError),
}

impl<T: Into<String>> From<T> for CommandError {
    fn from(message: T) -> CommandError {
        CommandError::Refused(printable(&message.into()))
    }
}

impl Movement {
    /// The movement of a verb that needs no argument but a count.
    pub fn of(verb: Verb, count: Option<u64>) -> Option<Movement> {
        use Direction::{Backward, Forward};
        let times = count.unwrap_or(1);
        Some(match verb {
            Verb::Step => Movement::Step(Forward, times),
            Verb::Back => Movement::Step(Backward, times),
            Verb::Next => Movement::Next(Forward, times),
            Verb::ReverseNext => Movement::Next(Backward, times),
            Verb::Continue => Movement::Continue(Forward, times),
            Verb::ReverseContinue => Movement::Continue(Backward, times),
            Verb::Finish => Movement::Finish(Forward),
            Verb::ReverseFinish => Movement::Finish(Backward),
            Verb::Start | Verb::End | Verb::Goto if let Some(step) = count => Movement::Goto(step),
            Verb::Start => Movement::All(Backward),
            Verb::End => Movement::All(Forward),
            _ => return None,
        })
    }
}

/// Commands that were added after abbreviations were promised. They lose a shared prefix to an
/// older command, so that no abbreviation changes its meaning.
#[rustfmt::skip]
const NEWER_COMMANDS: &[&str] = &[
    "input", "display", "undisplay", "mark", "table", "type", "rules", "zoom", "reverse-play",
    "prove", "up", "down", "backtrace", "open", "search", "test", "build", "symbol", "assume",
    "example",
];

/// Finds the verb that `word` names: in full, by a short name, or by an unambiguous prefix.
pub(crate) fn verb_named(word: &str) -> Result<Verb, String> {
    let full_names = || entries().filter_map(|entry| entry.names.first().copied());
    if let Some(entry) = entries().find(|entry| entry.names.contains(&word)) {
        return Ok(entry.verb);
    }
    let mut candidates: Vec<_> = full_names().filter(|name| name.starts_with(word)).collect();
    if candidates.iter().any(|name| !NEWER_COMMANDS.contains(name)) {
        candidates.retain(|name| !NEWER_COMMANDS.contains(name));
    }
    match candidates.as_slice() {
        _ if word.is_empty() => Err("expected a command; `help` lists them".to_owned()),
        [only] => verb_named(only),
        [] => Err(format!("there is no command `{word:.40}`{}", suggestion(word, full_names()))),
        several => Err(format!("`{word}` could be {}", several.join(" or "))),
    }
}

impl Command {
    pub fn parse(line: &str) -> Result<Command, CommandError> {
        let line = line.trim().trim_start_matches(':');
        if is_assignment(line) {
            return Command::parse(&format!("set {line}"));
        }
        let (word, rest) = line.split_once(char::is_whitespace).unwrap_or((line, ""));
        let (verb, rest) = (verb_named(word.strip_suffix('!').unwrap_or(word))?, rest.trim());
        let arguments = verb.entry().map_or("", |entry| entry.arguments);
        let usage =
            || format!("usage: {}", verb.entry().map(|entry| entry.usage()).unwrap_or_default());
        let is_optional = arguments.is_empty() || arguments.starts_with('[');
        // GDB users add `breakpoints` to `info`.
        if rest.is_empty() && !is_optional
            || !rest.is_empty() && arguments.is_empty() && verb != Verb::Stops
        {
            return Err(usage().into());
        }
        let number = |text: &str| {
            let digits = text.replace(['_', ','], "");
            digits.parse::<u64>().map_err(|_| {
                format!("`{text:.40}` is not a number that can be used here; {}", usage())
            })
        };
        let index =
            |text: &str| number(text).map(|number| usize::try_from(number).unwrap_or(usize::MAX));
        let is_name = |text: &str| text.starts_with(|c: char| c.is_alphabetic() || c == '_');
        let given = Some(rest).filter(|rest| !rest.is_empty());
        Ok(match verb {
            Verb::Watch => Command::Watch(rest.to_owned()),
            Verb::Break => {
                let (place, rest) = rest
                    .split_once(char::is_whitespace)
                    .map_or((rest, ""), |(place, rest)| (place, rest.trim()));
                let condition =
                    rest.strip_prefix("if").filter(|condition| condition.starts_with([' ', '(']));
                match (place, condition.map(|condition| condition.trim().to_owned())) {
                    ("rule", _) if rest.is_empty() => {
                        return Err("usage: break rule NAME".into());
                    }
                    ("rule", _) => Command::BreakRule(rest.to_owned()),
                    (_, None) if !rest.is_empty() => return Err(usage().into()),
                    (name, condition) if is_name(name) => {
                        Command::BreakProcedure { name: name.to_owned(), condition }
                    }
                    (line, condition) => Command::BreakLine { line: index(line)?, condition },
                }
            }
            Verb::Display => Command::Display(rest.to_owned()),
            Verb::Undisplay => Command::Undisplay(rest.to_owned()),
            Verb::Mark => Command::Mark(rest.to_owned()),
            Verb::Goto if is_name(rest) => Command::GotoMark(rest.to_owned()),
            Verb::Table => Command::Table,
            Verb::Rules => Command::Rules(rest.to_owned()),
            Verb::Help if given.is_some() => Command::Help(rest.to_owned()),
            Verb::Derive if given.is_some() => Command::Derive(rest.to_owned()),
            Verb::Stops => Command::Stops,
            Verb::Delete => Command::Delete(given.map(index).transpose()?),
            Verb::Origin => Command::Origin(rest.to_owned()),
            Verb::Print => Command::Print(rest.to_owned()),
            Verb::Set => {
                let (name, value) = rest.split_once(['=', '←', '↦', '≔']).ok_or_else(usage)?;
                let name = name.trim_end_matches(':').trim();
                Command::Set {
                    name: name.strip_prefix("var ").unwrap_or(name).to_owned(),
                    value: value.trim().to_owned(),
                }
            }
            Verb::Symbol => Command::Symbol(rest.to_owned()),
            Verb::Assume => Command::Assume(rest.to_owned()),
            Verb::Example => Command::Example,
            Verb::Undo => Command::Undo,
            Verb::Input => Command::Input(read_numbers(rest)?),
            Verb::Choose => Command::Choose(index(rest)?),
            Verb::Outcomes => Command::Outcomes,
            Verb::Prove => Command::Prove(
                rest.split_whitespace()
                    .map(|word| choose(word.trim_start_matches("--")))
                    .collect::<Result<_, _>>()?,
            ),
            Verb::Semantics => Command::Semantics(rule_source(rest)?),
            Verb::Test => Command::Test(given.map(rule_source).transpose()?),
            Verb::Build => Command::Build(BuildAction::parse(rest)?),
            Verb::Reload => Command::Reload,
            Verb::Share => Command::Share,
            Verb::OpenProgram if given.is_some() => Command::Open(path_of(rest)),
            Verb::Layout if given.is_some() => Command::Layout(choose(rest)?),
            Verb::Search => Command::Search(rest.to_owned()),
            Verb::Caller | Verb::Callee => {
                let calls = isize::try_from(given.map_or(Ok(1), index)?).unwrap_or(isize::MAX);
                Command::SelectCall(if verb == Verb::Caller { calls } else { -calls })
            }
            Verb::Backtrace => Command::Backtrace,
            Verb::Export => {
                Command::Export { path: path_of(rest), overwrites: word.ends_with('!') }
            }
            _ => Movement::of(verb, given.map(number).transpose()?)
                .map_or(Command::Screen(verb), Command::Move),
        })
    }
}

fn rule_source(text: &str) -> Result<RuleSource, String> {
    Ok(match RuleSource::parse(text)? {
        RuleSource::File(_) => RuleSource::File(path_of(text)),
        built_in => built_in,
    })
}

/// Whether `line` starts like `x = 5` or `a[1] := 5`, which is short for `set`.
pub(crate) fn is_assignment(line: &str) -> bool {
    let Some((target, value)) = line.split_once(['=', '←', '≔']) else { return false };
    let target = target.trim_end_matches(':').trim();
    let name =
        target.split_once('[').filter(|_| target.ends_with(']')).map_or(target, |(array, _)| array);
    let is_name = name.chars().all(|c| c.is_alphanumeric() || c == '_' || c == '\'');
    is_name && !name.is_empty() && !value.starts_with('=')
}

/// Reads a path typed in the debugger. No shell has seen it, so quotes and `~` are handled here.
pub(crate) fn path_of(text: &str) -> PathBuf {
    let text = unquoted(text);
    let in_home = text.strip_prefix("~/").and_then(|rest| Some(std::env::home_dir()?.join(rest)));
    in_home.unwrap_or_else(|| text.into())
}
