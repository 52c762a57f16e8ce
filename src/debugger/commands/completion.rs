//! Completes the last word of a command line.

use super::command::verb_named;
use super::table::entries;
use crate::debugger::Verb;
use crate::load::rule_sets;
use crate::semantics::Machine;

const MAX_CANDIDATES: usize = 50;

/// Where the last word starts, and what it could become.
pub(crate) fn completions<'a>(machine: &'a Machine, line: &str) -> (usize, Vec<&'a str>) {
    let verb = line
        .trim_start()
        .split_once(' ')
        .map(|(word, rest)| (verb_named(word).ok(), rest.trim_start()));
    let after = |is_part: fn(char) -> bool| line.trim_end_matches(is_part).len();
    let whole_word = after(|c| c != ' ');
    let (start, candidates): (_, Vec<&str>) = match verb {
        None => (whole_word, entries().filter_map(|entry| entry.names.first().copied()).collect()),
        Some((Some(Verb::Semantics), _)) => (whole_word, rule_sets::names().collect()),
        Some((Some(verb @ (Verb::Break | Verb::Help | Verb::Rules)), rest))
            if verb != Verb::Break || rest.starts_with("rule ") =>
        {
            (
                whole_word,
                machine
                    .semantics
                    .distinct(machine.rules)
                    .into_iter()
                    .map(|rule| machine.rule_name(rule))
                    .collect(),
            )
        }
        Some((Some(Verb::Break), rest)) if !rest.contains(' ') => (
            whole_word,
            machine
                .program
                .procedures
                .iter()
                .map(|procedure| procedure.name.as_str())
                .chain(["rule"])
                .collect(),
        ),
        Some((
            Some(
                Verb::Watch
                | Verb::Break
                | Verb::Origin
                | Verb::Print
                | Verb::Set
                | Verb::Symbol
                | Verb::Display
                | Verb::Derive,
            ),
            _,
        )) => (
            after(|c| c.is_alphanumeric() || c == '_' || c == '\''),
            machine.globals().iter().map(|&var| machine.name(var)).collect(),
        ),
        Some(_) => (line.len(), Vec::new()),
    };
    let typed = line[start..].to_lowercase();
    (
        start,
        candidates
            .into_iter()
            .filter(|candidate| candidate.to_lowercase().starts_with(&typed))
            .take(MAX_CANDIDATES)
            .collect(),
    )
}
