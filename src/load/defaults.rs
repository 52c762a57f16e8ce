//! The settings that a program can carry in a `// whilst:` comment, and a command line can override.

use crate::semantics::{Numbers, RuleSet, Settings, Unset};
use crate::syntax::{Assignments, Diagnostic, ParsedProgram, read_heap};

#[derive(Clone, Debug, Default)]
pub(crate) struct Overrides {
    pub rule_set: Option<RuleSet>,
    pub numbers: Option<Numbers>,
    pub unset: Option<Unset>,
    pub set: Assignments,
}

impl Overrides {
    pub(super) fn over(&self, mut weaker: Overrides) -> Overrides {
        weaker.set.extend(self.set.clone());
        Overrides {
            rule_set: self.rule_set.or(weaker.rule_set),
            numbers: self.numbers.or(weaker.numbers),
            unset: self.unset.or(weaker.unset),
            set: weaker.set,
        }
    }

    pub(super) fn settings(&self) -> Settings {
        Settings {
            rule_set: self.rule_set.unwrap_or_default(),
            numbers: self.numbers.unwrap_or_default(),
            unset: self.unset,
        }
    }

    fn apply(&mut self, flag: &str, value: &str) -> Result<(), String> {
        match flag {
            "semantics" => self.rule_set = Some(choose(value, &RuleSet::ALL, RuleSet::name)?),
            "numbers" => self.numbers = Some(choose(value, &Numbers::ALL, Numbers::name)?),
            "unset" => self.unset = Some(choose(value, &Unset::ALL, Unset::name)?),
            "set" => self.set.extend(read_heap(value).map_err(|error| error.to_string())?),
            _ => return Err(format!("`--{flag:.40}` cannot be given in a file")),
        }
        Ok(())
    }
}

/// The option that is called `word`.
pub(crate) fn choose<T: Copy>(
    word: &str,
    options: &[T],
    name: fn(T) -> &'static str,
) -> Result<T, String> {
    options.iter().copied().find(|&option| name(option).eq_ignore_ascii_case(word)).ok_or_else(
        || {
            let names: Vec<_> = options.iter().map(|&option| name(option)).collect();
            format!("`{word:.40}` is not one of {}", names.join(", "))
        },
    )
}

/// For text that no shell has seen: drops one pair of quotes around it.
pub(crate) fn unquoted(text: &str) -> &str {
    let inside = |quote| text.strip_prefix(quote)?.strip_suffix(quote);
    ['"', '\''].into_iter().find_map(inside).unwrap_or(text)
}

pub(super) fn of(program: &ParsedProgram) -> Result<Overrides, Diagnostic> {
    let mut defaults = Overrides::default();
    for (comment, span) in program.comment_lines() {
        // Prose that merely starts with our name has no flag after it.
        let Some(flags) =
            comment.strip_prefix("whilst:").and_then(|rest| rest.trim_start().strip_prefix("--"))
        else {
            continue;
        };
        for flag in flags.split("--") {
            let (name, value) =
                flag.split_once(|c: char| c == '=' || c.is_whitespace()).unwrap_or((flag, ""));
            defaults.apply(name, unquoted(value.trim())).map_err(|message| {
                Diagnostic::error(span, message)
                    .help("a `// whilst:` line takes --semantics, --numbers, --unset and --set")
            })?;
        }
    }
    Ok(defaults)
}
