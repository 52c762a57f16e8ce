//! Reads a rule-set file. This is a stored format: docs/rule-sets.md describes version 1.

use std::sync::Arc;

use toml::de::DeTable;

use super::RuleSource;
use super::items::{LONGEST_NAME, TomlItem, interned, span, string, unknown};
use crate::load::LoadError;
use crate::semantics::{Behaviour, Choice, Rule, SIGNS, Semantics, Shape};
use crate::stack::on_large_stack;
use crate::syntax::{Diagnostic, Parsed, Source, Span, printable};

pub(super) const VERSION: &str = "1";
const LONGEST_SIGN: usize = 80;
const TOP_KEYS: [&str; 11] = [
    "version",
    "title",
    "extends",
    "statements",
    "results",
    "behaviour",
    "derivations",
    "names",
    "notation",
    "rule",
    "big-step",
];

/// A key of `[behaviour]` or `[derivations]`.
pub(super) struct Switch {
    pub table: &'static str,
    pub key: &'static str,
    pub help: &'static str,
    pub options: fn() -> Vec<&'static str>,
    pub get: fn(Behaviour) -> &'static str,
    set: fn(&mut Behaviour, &str) -> Option<()>,
}

fn options_of<C: Choice>(_: fn(Behaviour) -> C) -> Vec<&'static str> {
    C::names()
}

macro_rules! switches {
    ($($table:literal $key:literal $field:ident $help:literal;)*) => {
        pub(super) const SWITCHES: &[Switch] = &[$(Switch {
            table: $table,
            key: $key,
            help: $help,
            options: || options_of(|behaviour| behaviour.$field),
            get: |behaviour| behaviour.$field.name(),
            set: |behaviour, word| Choice::named(word).map(|choice| behaviour.$field = choice),
        }),*];
    };
}

switches! {
    "behaviour" "final" finals "whether a statement ends as skip, or finishes in a bare state";
    "behaviour" "expressions" expressions "evaluated inside a step, or one operator a step";
    "behaviour" "while" loops "a loop tests its guard, or unfolds to an if";
    "behaviour" "connectives" connectives "whether `false and P` evaluates P";
    "behaviour" "par-ends" par_ends "whether a side that is skip is dropped, or waits for the other";
    "behaviour" "guards" guards "when a number counts as true";
    "behaviour" "unset" unset "what reading an unset variable does";
    "behaviour" "numbers" numbers "what values are";
    "derivations" "expressions" premises "an expression's value is derived, or a side condition";
    "derivations" "while" rounds "the premises of a true while, after its guard";
}

/// Reads a rule set. `base` is what it extends if it has no `extends` key.
pub(super) fn read(source: &Arc<Source>, base: Option<RuleSource>) -> Result<Semantics, LoadError> {
    let invalid = LoadError::at(source);
    let document = DeTable::parse(source.text()).map_err(|error| {
        let text = source.text();
        let place = error.span().unwrap_or_default();
        let place =
            Span::new(text.floor_char_boundary(place.start), text.ceil_char_boundary(place.end));
        let help = "a rule set is TOML: lines such as `assign = \"Zuw\"`, under headings such \
                    as `[names]`";
        invalid(Diagnostic::error(place, printable(error.message())).help(help))
    })?;
    let document = document.get_ref();
    check_version(document.get("version")).map_err(&invalid)?;
    let extended = document.get("extends").map(|item| {
        let (word, names) = (string(item)?, super::names().collect::<Vec<_>>());
        let name = names.iter().find(|name| name.eq_ignore_ascii_case(&word));
        name.map(|name| RuleSource::BuiltIn(name))
            .ok_or_else(|| unknown(span(item), "a built-in rule set", &word, &names))
    });
    let base = extended.transpose().map_err(&invalid)?.or(base);
    let mut semantics = base.map(|base| base.load()).transpose()?.unwrap_or_default();
    for (key, item) in document {
        read_top(&mut semantics, (key.get_ref(), span(key)), item).map_err(&invalid)?;
    }
    on_large_stack(|| super::own_rules::read(document, &mut semantics)).map_err(&invalid)?;
    Ok(semantics)
}

fn check_version(item: Option<&TomlItem<'_>>) -> Parsed<()> {
    let first_line = format!("start the file with `version = {VERSION}`");
    let missing =
        || Diagnostic::error(Span::at(0), "this rule set has no version").help(&first_line);
    let item = item.ok_or_else(missing)?;
    match item.get_ref().as_integer().map(|number| number.as_str()) {
        Some(VERSION) => Ok(()),
        Some(other) => {
            let message = format!(
                "this is a version {other:.20} rule set, and this whilst reads version {VERSION}"
            );
            Err(Diagnostic::error(span(item), message).help("use a later release of whilst"))
        }
        None => {
            Err(Diagnostic::error(span(item), "the version must be a whole number")
                .help(first_line))
        }
    }
}

fn read_top(
    semantics: &mut Semantics,
    (name, place): (&str, Span),
    item: &TomlItem<'_>,
) -> Parsed<()> {
    match name {
        "version" | "extends" | "statements" | "results" | "rule" | "big-step" => return Ok(()),
        "title" => return string(item).map(|title| semantics.title = title),
        _ if TOP_KEYS.contains(&name) => {}
        _ => {
            return Err(misplaced(name, place)
                .unwrap_or_else(|| unknown(place, "a key of a rule set", name, &TOP_KEYS)));
        }
    }
    let no_table = || {
        Diagnostic::error(place, format!("`{name}` is a heading")).help(format!("write `[{name}]`"))
    };
    let keys = keys_of(name);
    for (key, item) in item.get_ref().as_table().ok_or_else(no_table)? {
        let (place, key) = (span(key), key.get_ref().as_ref());
        let Some(index) = keys.iter().position(|known| *known == key) else {
            let by_name = || named_rule(semantics, key, place).filter(|_| name == "names");
            let otherwise = || unknown(place, &format!("a key of [{name}]"), key, &keys);
            return Err(misplaced(key, place).or_else(by_name).unwrap_or_else(otherwise));
        };
        set(semantics, name, index, &string(item)?, span(item))?;
    }
    Ok(())
}

fn keys_of(table: &str) -> Vec<&'static str> {
    match table {
        "names" => Rule::built_in().map(|rule| rule.row().key).collect(),
        "notation" => SIGNS.iter().map(|(_, key, ..)| *key).collect(),
        _ => SWITCHES
            .iter()
            .filter(|switch| switch.table == table)
            .map(|switch| switch.key)
            .collect(),
    }
}

fn misplaced(key: &str, place: Span) -> Option<Diagnostic> {
    let home = match TOP_KEYS.iter().find(|table| keys_of(table).contains(&key)) {
        Some(table) => format!("under `[{table}]`"),
        None => TOP_KEYS[..5]
            .contains(&key)
            .then(|| "to the top, above the first heading".to_owned())?,
    };
    Some(
        Diagnostic::error(place, format!("`{key}` does not belong here"))
            .help(format!("move it {home}")),
    )
}

/// The error for a rule's name written where its key belongs, which is an easy slip.
fn named_rule(semantics: &Semantics, word: &str, place: Span) -> Option<Diagnostic> {
    let rule =
        Rule::built_in().find(|&rule| semantics.rule_name(rule).eq_ignore_ascii_case(word))?;
    let message = format!("`{word}` is the name of a rule, not its key");
    Some(Diagnostic::error(place, message).help(format!("did you mean `{}`?", rule.row().key)))
}

/// Gives key number `index` of `table` its value.
fn set(
    semantics: &mut Semantics,
    table: &str,
    index: usize,
    value: &str,
    place: Span,
) -> Parsed<()> {
    let sized = |longest: usize| match value.chars().count() {
        length if value.trim().is_empty() || length > longest => {
            Err(Diagnostic::error(place, format!("this must have 1 to {longest} characters")))
        }
        _ => Ok(interned(value)),
    };
    if table == "names" {
        // Some books give a rule no name.
        let name = if value.is_empty() { "" } else { sized(LONGEST_NAME)? };
        semantics.names.extend(Rule::built_in().nth(index).zip(Some(name)));
    } else if table == "notation" {
        let (sign, key, shape, _) = SIGNS[index];
        let text = match shape {
            Shape::Optional if value.is_empty() => "",
            Shape::OneOf(options) if !options.contains(&value) => {
                return Err(unknown(place, &format!("a value of `{key}`"), value, options));
            }
            Shape::Template(holes)
                if let Some(hole) =
                    holes.iter().find(|hole| value.matches(**hole).count() != 1) =>
            {
                let example = format!("as in `{key} = \"{}\"`", semantics.sign(sign));
                return Err(Diagnostic::error(
                    place,
                    format!("this must have `{hole}` in it once"),
                )
                .help(example));
            }
            Shape::Optional | Shape::OneOf(_) | Shape::Template(_) => sized(LONGEST_SIGN)?,
        };
        semantics.notation.insert(sign, text);
    } else if let Some(switch) = SWITCHES.iter().filter(|switch| switch.table == table).nth(index) {
        let refused =
            || unknown(place, &format!("a value of `{}`", switch.key), value, &(switch.options)());
        (switch.set)(&mut semantics.behaviour, value).ok_or_else(refused)?;
    }
    Ok(())
}
