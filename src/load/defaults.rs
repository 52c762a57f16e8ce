//! The settings that a program can carry in a `// whilst:` comment, and a command line can override.

use std::sync::Arc;

use super::words::{choose, unquoted};
use super::{LoadError, RuleSource};
use crate::analysis::{Fixed, Trial};
use crate::semantics::{
    Behaviour, Choice, Numbers, Semantics, Sign, Unset, read_assumption, read_symbolic_heap,
};
use crate::syntax::{
    Assignments, Binding, Diagnostic, Extension, Parsed, ParsedProgram, Source, lex, read_numbers,
};
use crate::value::{Proposition, Value};

#[derive(Clone, Debug, Default)]
pub(crate) struct Overrides {
    pub rule_set: Option<RuleSource>,
    pub numbers: Option<Numbers>,
    pub unset: Option<Unset>,
    /// The initial values. A later binding overrides an earlier one.
    pub set: Vec<Binding>,
    pub input: Option<Vec<Value>>,
    /// What is known of the symbols.
    pub assume: Option<Vec<Proposition>>,
}

impl Overrides {
    pub fn heap(&self) -> Assignments {
        let mut heap = Assignments::new();
        self.set.iter().for_each(|binding| binding.clone().apply_to(&mut heap));
        heap
    }

    /// The flags that choose the rules, with their values.
    pub fn rule_flags(&self) -> impl Iterator<Item = (&'static str, String)> {
        let flags = [
            ("--semantics", self.rule_set.as_ref().map(RuleSource::word)),
            ("--numbers", self.numbers.map(|numbers| numbers.name().to_owned())),
            ("--unset", self.unset.map(|unset| unset.name().to_owned())),
        ];
        flags.into_iter().filter_map(|(flag, value)| Some((flag, value?)))
    }

    pub fn fixed(&self) -> Fixed {
        Fixed { heap: self.heap(), input: self.input.clone() }
    }

    pub fn for_trial(&self, trial: &Trial) -> Overrides {
        let set =
            trial.initial.iter().map(|(name, value)| Binding::One(name.clone(), value.clone()));
        let input =
            if trial.input.is_empty() { self.input.clone() } else { Some(trial.input.clone()) };
        Overrides { set: set.collect(), input, assume: Some(Vec::new()), ..self.clone() }
    }

    pub fn over(&self, mut weaker: Overrides) -> Overrides {
        weaker.set.extend(self.set.clone());
        Overrides {
            rule_set: self.rule_set.clone().or(weaker.rule_set),
            numbers: self.numbers.or(weaker.numbers),
            unset: self.unset.or(weaker.unset),
            set: weaker.set,
            input: self.input.clone().or(weaker.input),
            assume: self.assume.clone().or(weaker.assume),
        }
    }

    pub fn semantics(&self, program: &ParsedProgram) -> Result<Semantics, LoadError> {
        let mut semantics = self.rule_set.clone().unwrap_or_default().load()?;
        let behaviour = &mut semantics.behaviour;
        // WHILE3ADDR has its own rules and notation, in every textbook.
        if program.listing.is_some() {
            *behaviour = Behaviour {
                unset: Unset::Stuck,
                numbers: behaviour.numbers,
                ..Behaviour::default()
            };
            let answer = semantics.notation.remove_entry(&Sign::Answer);
            semantics.notation = RuleSource::default().load()?.notation;
            semantics.notation.extend(answer);
            semantics
                .notation
                .extend([(Sign::Step, "⇝"), (Sign::Configuration, "⟨{heap}, {program}⟩")]);
        }
        behaviour.numbers = self.numbers.unwrap_or(behaviour.numbers);
        behaviour.unset = self.unset.unwrap_or(behaviour.unset);
        Ok(semantics)
    }

    fn apply(&mut self, flag: &str, value: &str) -> Result<(), String> {
        match flag {
            "semantics" => self.rule_set = Some(RuleSource::parse(value)?),
            "numbers" => self.numbers = Some(choose(value)?),
            "unset" => self.unset = Some(choose(value)?),
            "input" => self.input = Some(read_numbers(value)?),
            "set" => self.set.extend(read_symbolic_heap(value)?),
            "assume" => self.assume.get_or_insert_default().push(read_assumption(value)?),
            _ => return Err(format!("`--{flag:.40}` cannot be given in a file")),
        }
        Ok(())
    }
}

pub(super) fn of(program: &ParsedProgram) -> Parsed<Overrides> {
    let mut defaults = Overrides::default();
    for (comment, span) in program.comment_lines() {
        // A comment that only starts with `whilst:` is prose unless a flag follows.
        let Some(flags) =
            comment.strip_prefix("whilst:").and_then(|rest| rest.trim_start().strip_prefix("--"))
        else {
            continue;
        };
        for flag in flags.split("--") {
            let (name, value) =
                flag.split_once(|c: char| c == '=' || c.is_whitespace()).unwrap_or((flag, ""));
            defaults.apply(name, unquoted(value.trim())).map_err(|message| {
                Diagnostic::error(span, message).help(
                    "a `// whilst:` line takes --semantics, --numbers, --unset, --set, --assume and --input",
                )
            })?;
        }
    }
    defaults.rule_set = defaults.rule_set.map(|source| source.beside(program.source.path()));
    Ok(defaults)
}

/// The forms and rules that `source` is to be read with, by `overrides` or its own `// whilst:` line.
pub(crate) fn extension_for(
    source: &Arc<Source>,
    overrides: &Overrides,
) -> Result<Arc<Extension>, LoadError> {
    let own = || {
        let comments = source.text().contains("whilst:").then(|| lex(source).ok())??.comments;
        of(&ParsedProgram::unread(source, comments)).ok()?.rule_set
    };
    Ok(match overrides.rule_set.clone().or_else(own) {
        Some(file @ RuleSource::File(_)) => file.load()?.extension,
        Some(RuleSource::BuiltIn(_)) | None => Arc::default(),
    })
}
