//! Reads the statements and the rules that a rule-set file adds. docs/own-rules.md describes them.

use std::fmt::Write;
use std::sync::Arc;

use rustc_hash::FxHashSet;
use toml::de::DeTable;

use super::items::{LONGEST_NAME, TomlItem, interned, span, unknown};
use super::items::{list, text, within};
use crate::semantics::{Chapter, Rule, Rules, Semantics};
use crate::syntax::{
    CustomRule, Diagnostic, ExprId, Extension, Form, Letter, Parsed, RuleEffect, Span, Stmt, Term,
    Tree, VarId, read_forms, read_letters_expression, read_letters_statement,
};

const KEYS: [&str; 8] = ["name", "from", "if", "let", "set", "to", "inside", "says"];
const MAX_FORMS: usize = 32;

/// Adds what `document` has under `statements` and `rule` to `semantics`.
pub(super) fn read(document: &DeTable<'_>, semantics: &mut Semantics) -> Parsed<()> {
    let mut extension = Extension {
        has_dereference: semantics.sign(crate::semantics::Sign::Read).starts_with('!'),
        ..Extension::default()
    };
    let statements = list(
        document.get("statements"),
        r#"write `statements = ["loop a times S"]`, above the first heading"#,
    )?;
    if let Some(extra) = statements.get(MAX_FORMS) {
        return Err(Diagnostic::error(
            span(extra),
            format!("a file has at most {MAX_FORMS} forms"),
        ));
    }
    let texts = statements.iter().map(text).collect::<Parsed<Vec<_>>>()?;
    extension.forms = read_forms(&Vec::from_iter(texts.iter().map(String::as_str))).map_err(
        |(number, cause)| {
            Diagnostic::error(span(&statements[number]), cause)
                .help("write words, with S, a, b and x for the parts, as in `loop a times S`")
        },
    )?;
    if !texts.is_empty() {
        writeln!(extension.text, "statements = {}", toml::Value::from(texts)).ok();
    }
    super::big_steps::read_results(document, &mut extension)?;
    for item in list(document.get("rule"), "start each rule with `[[rule]]`")? {
        let no_table = || {
            Diagnostic::error(span(item), "this is not a rule")
                .help("start each rule with `[[rule]]`")
        };
        let table = item.get_ref().as_table().ok_or_else(no_table)?;
        let (name, rule) = RuleReader {
            table,
            place: span(item),
            forms: &extension.forms,
            tree: Tree::default(),
            bound: FxHashSet::default(),
        }
        .rule()?;
        check_congruence(&rule, &extension, span(item))?;
        let chapter = if matches!(rule.effect, RuleEffect::Inside(_)) {
            Chapter::Congruences
        } else {
            Chapter::Custom
        };
        let id = new_rule(semantics, &name, chapter, span(item))?;
        semantics.custom_rules.push(id);
        extension.rules.push(rule);
        write_rule(&mut extension.text, table)?;
    }
    super::big_steps::read_rules(document, &mut extension, semantics)?;
    semantics.extension = Arc::new(extension);
    Ok(())
}

/// Gives `name` to a rule that is not in use yet.
pub(super) fn new_rule(
    semantics: &mut Semantics,
    name: &str,
    chapter: Chapter,
    place: Span,
) -> Parsed<Rule> {
    let is_free = |id: &Rule| id.is_custom() && id.row().chapter == chapter && !semantics.has(*id);
    let too_many =
        || Diagnostic::error(place, "a file has at most 40 rules, and 12 more with `inside`");
    let id = Rules::all().iter().find(is_free).ok_or_else(too_many)?;
    semantics.names.insert(id, interned(name));
    Ok(id)
}

/// Refuses a key that a rule does not have.
pub(super) fn check_keys(table: &DeTable<'_>, keys: &[&str]) -> Parsed<()> {
    let Some((key, _)) = table.iter().find(|(key, _)| !keys.contains(&key.get_ref().as_ref()))
    else {
        return Ok(());
    };
    let error = unknown(span(key), "a key of a rule", key.get_ref(), keys);
    let is_misplaced = matches!(key.get_ref().as_ref(), "statements" | "results");
    Err(if is_misplaced {
        error.help("move it to the top, above the first heading")
    } else {
        error
    })
}

pub(super) fn required<'a>(
    table: &'a DeTable<'a>,
    key: &str,
    example: &str,
    place: Span,
) -> Parsed<&'a TomlItem<'a>> {
    table.get(key).ok_or_else(|| {
        Diagnostic::error(place, format!("this rule has no `{key}`"))
            .help(format!("add `{key} = \"{example}\"`"))
    })
}

pub(super) fn name_of(table: &DeTable<'_>, place: Span) -> Parsed<String> {
    let item = required(table, "name", "MY-RULE", place)?;
    let too_long =
        || Diagnostic::error(span(item), format!("a name has at most {LONGEST_NAME} characters"));
    Some(text(item)?).filter(|name| name.chars().count() <= LONGEST_NAME).ok_or_else(too_long)
}

/// Writes a rule as TOML, in one spelling.
fn write_rule(out: &mut String, table: &DeTable<'_>) -> Parsed<()> {
    *out += "\n[[rule]]\n";
    for (key, item) in KEYS.iter().filter_map(|key| Some((key, table.get(*key)?))) {
        let value = match item.get_ref().as_table() {
            Some(_) => {
                let entries = entries(item)?.into_iter().map(|(name, _, value)| {
                    Ok(format!("{name} = {}", toml::Value::from(text(value)?)))
                });
                format!("{{ {} }}", entries.collect::<Parsed<Vec<_>>>()?.join(", "))
            }
            None => toml::Value::from(text(item)?).to_string(),
        };
        writeln!(out, "{key} = {value}").ok();
    }
    Ok(())
}

/// The keys of `let` or `set` with their places and values, in the order written.
fn entries<'a>(item: &'a TomlItem<'a>) -> Parsed<Vec<(&'a str, Span, &'a TomlItem<'a>)>> {
    let no_table = || {
        Diagnostic::error(span(item), "this must be a table")
            .help(r#"write `{ n = "a - 1" }` for `let`, or `{ x = "a" }` for `set`"#)
    };
    let table = item.get_ref().as_table().ok_or_else(no_table)?;
    let mut entries =
        Vec::from_iter(table.iter().map(|(key, value)| (key.get_ref().as_ref(), span(key), value)));
    entries.sort_by_key(|(_, place, _)| place.start());
    Ok(entries)
}

/// The engine steps inside one body at a time, so two congruences must not apply together.
fn check_congruence(rule: &CustomRule, extension: &Extension, place: Span) -> Parsed<()> {
    let is_open = |rule: &CustomRule, body: usize| {
        rule.from.stmt.bodies().nth(body).is_some_and(|body| !body.is_skip())
    };
    let clashes = extension.rules.iter().any(|other| match (&rule.effect, &other.effect) {
        (&RuleEffect::Inside(one), &RuleEffect::Inside(two)) => {
            rule.from.stmt.has_form_of(&other.from.stmt)
                && is_open(rule, two)
                && is_open(other, one)
        }
        _ => false,
    });
    let error = Diagnostic::error(
        place,
        "this congruence and an earlier one can apply to the same statement",
    );
    if clashes {
        Err(error.help("write `skip` for the part that has finished first; to interleave two parts, step to `S1 par S2`"))
    } else {
        Ok(())
    }
}

struct RuleReader<'a> {
    table: &'a DeTable<'a>,
    place: Span,
    forms: &'a [Arc<Form>],
    tree: Tree,
    /// The letters that `from` and `let` have given a meaning so far.
    bound: FxHashSet<VarId>,
}

impl RuleReader<'_> {
    fn rule(mut self) -> Parsed<(String, CustomRule)> {
        let table = self.table;
        check_keys(table, &KEYS)?;
        let name = name_of(table, self.place)?;
        let from = self.pattern(required(table, "from", "loop a times S", self.place)?)?;
        let effect = match table.get("inside") {
            Some(inside) => self.congruence(&from, inside)?,
            None => RuleEffect::Rewrite {
                condition: table.get("if").map(|item| self.expression(item)).transpose()?,
                lets: self.assignments("let", Letter::Numeral)?,
                sets: self.assignments("set", Letter::Variable)?,
                to: table.get("to").map(|item| self.result(item)).transpose()?,
            },
        };
        if let (RuleEffect::Rewrite { sets, to, .. }, Some(item)) =
            (&effect, table.get("to").or(table.get("set")))
        {
            self.check_scopes(&from, to.as_ref(), sets, span(item))?;
        }
        let says = table.get("says").map(text).transpose()?;
        Ok((name, CustomRule { tree: self.tree, from, effect, says }))
    }

    fn statement(&mut self, item: &TomlItem<'_>) -> Parsed<Term> {
        read_letters_statement(&text(item)?, self.forms, &mut self.tree).map_err(within(item))
    }

    fn pattern(&mut self, item: &TomlItem<'_>) -> Parsed<Term> {
        let term = self.statement(item)?;
        if term.letter().is_some() || term.is_skip() {
            let error =
                Diagnostic::error(span(item), "this would apply to a program that has finished");
            return Err(error.help("write the statement that the rule is for"));
        }
        self.bound.extend(self.tree.bound_by(&term).map_err(within(item))?);
        Ok(term)
    }

    fn result(&mut self, item: &TomlItem<'_>) -> Parsed<Term> {
        let term = self.statement(item)?;
        self.check_bound(self.tree.needed_by(&term).map_err(within(item))?, span(item))
            .map(|()| term)
    }

    /// Refuses a rule that takes a local, or a statement that may use it, out of its block. The name
    /// would then mean another variable, which the program may not even have.
    fn check_scopes(
        &self,
        from: &Term,
        to: Option<&Term>,
        sets: &[(VarId, ExprId)],
        place: Span,
    ) -> Parsed<()> {
        let mut kept = Vec::from_iter(sets.iter().map(|&(letter, _)| letter));
        if let Some(to) = to {
            kept.extend(self.tree.letters_of(to)?.into_iter().map(|(letter, _)| letter));
        }
        for block in from.subterms() {
            let Stmt::Block(local, _, body) = &block.stmt else { continue };
            let mut inside = body.subterms().filter_map(Term::letter).chain([*local]);
            if let Some(letter) = inside.find(|letter| kept.contains(letter)) {
                let message = format!(
                    "this takes `{}` out of the block that it is in",
                    self.tree[letter].name
                );
                return Err(Diagnostic::error(place, message).help(
                    "give the block a form of its own, such as `with x := a do S`; its x is a global",
                ));
            }
        }
        Ok(())
    }

    fn congruence(&self, from: &Term, item: &TomlItem<'_>) -> Parsed<RuleEffect> {
        if let Some((key, _)) = self
            .table
            .iter()
            .find(|(key, _)| !["name", "from", "inside"].contains(&key.get_ref().as_ref()))
        {
            return Err(Diagnostic::error(
                span(key),
                "a rule with `inside` has no other key but `name` and `from`",
            )
            .help("write a second rule for this"));
        }
        let letter = self.tree.interned(text(item)?.trim());
        let place = from.stmt.bodies().position(|body| letter.is_some() && body.letter() == letter);
        let place = place.filter(|_| !matches!(from.stmt, Stmt::Seq(..) | Stmt::Block(..)));
        let error = Diagnostic::error(
            span(item),
            "this is not a part of `from` that can be stepped inside",
        );
        Ok(RuleEffect::Inside(place.ok_or(error.help(
            "name one of its statement letters; `;` and blocks have their congruences already",
        ))?))
    }

    fn expression(&mut self, item: &TomlItem<'_>) -> Parsed<ExprId> {
        let expr = read_letters_expression(&text(item)?, &mut self.tree).map_err(within(item))?;
        self.check_bound(self.tree.letters_in(expr).map_err(within(item))?, span(item))
            .map(|()| expr)
    }

    /// The entries of `let`, whose keys are new numerals, or of `set`, whose keys are variables.
    fn assignments(&mut self, key: &str, wanted: Letter) -> Parsed<Vec<(VarId, ExprId)>> {
        let entries = self.table.get(key).map(entries).transpose()?.unwrap_or_default();
        let assignments = entries.into_iter().map(|(name, place, value)| {
            let (expr, letter) = (self.expression(value)?, self.tree.intern(name.to_owned()));
            let is_new = self.bound.insert(letter);
            if Letter::in_rule(name) == Some(wanted) && is_new == (wanted == Letter::Numeral) {
                return Ok((letter, expr));
            }
            let help = if wanted == Letter::Numeral {
                "`let` names a new value: n or m, with optional digits"
            } else {
                "`set` writes a variable of `from`: x, with optional digits"
            };
            Err(Diagnostic::error(
                place,
                format!("`{key}` cannot give `{:.40}` a value", crate::syntax::printable(name)),
            )
            .help(help))
        });
        assignments.collect()
    }

    fn check_bound(&self, letters: Vec<(VarId, Letter)>, place: Span) -> Parsed<()> {
        let Some((letter, _)) =
            letters.into_iter().find(|(letter, _)| !self.bound.contains(letter))
        else {
            return Ok(());
        };
        let error = Diagnostic::error(place, format!("nothing binds `{}`", self.tree[letter].name));
        Err(error.help(
            "a letter gets its meaning in `from`, or in `let`, which is worked out after `if`",
        ))
    }
}
