//! What the text of one node claims.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::TreeGrader;
use super::phrases::Phrase;
use super::written::has_arrow;
use crate::grading::meaning::NameResolver;
use crate::grading::read::heap::WrittenHeap;
use crate::grading::read::vocabulary::tokens;
use crate::semantics::{BigResult, Machine, ResultPart, Sign};
use crate::syntax::{Assignments, JudgmentParts, PartKind, Template, cell_name, split_cell};
use crate::value::{Proposition, Value};

pub(super) type NamedHeap = Rc<Assignments>;

pub(super) enum Claim {
    /// ⟨S, E⟩ ⇓ E'
    Executes {
        statement: Rc<Phrase>,
        heap: NamedHeap,
        result: BigResult<NamedHeap>,
    },
    /// ⟨a, E⟩ ⇓ n
    Evaluates {
        expression: Rc<Phrase>,
        heap: NamedHeap,
        value: WrittenValue,
    },
    /// A side condition, with each E(x) replaced by its value.
    /// It is read both about variables and about symbols.
    Holds(Option<Rc<Phrase>>, Option<Proposition>),
    Unreadable(String),
}

#[derive(Clone)]
pub(super) enum WrittenValue {
    Number(Value),
    Truth(bool),
    Abort,
}

pub(super) struct ClaimReader<'a> {
    pub grader: &'a TreeGrader,
    pub names: NameResolver<'a>,
    pub heaps: FxHashMap<String, Result<NamedHeap, String>>,
}

pub(super) fn is_heap(text: &str) -> bool {
    WrittenHeap::at(text).is_some_and(|heap| heap.text.trim_end().len() == text.len())
}

impl ClaimReader<'_> {
    fn machine(&self) -> &Machine {
        &self.grader.machine
    }

    pub fn read(&mut self, text: &str) -> Claim {
        let (grader, text) =
            (self.grader, text.trim().trim_end_matches([',', '.', '✓']).trim_end());
        // Of the ways to cut the text, the one whose heap is a heap has the likeliest mistake.
        let mut errors = [None, None];
        for parts in grader.judgments.cuts(text) {
            match self.heap(parts.heap).map(|heap| self.judgment(parts, heap)) {
                Ok(Ok(claim)) => return claim,
                Ok(Err(error)) => _ = errors[0].get_or_insert(error),
                Err(error) => _ = errors[1].get_or_insert(error),
            }
        }
        match errors.into_iter().flatten().next() {
            Some(error) => Claim::Unreadable(error),
            None => self.condition(text).unwrap_or_else(|| {
                let is_name = tokens(text).count() == 1 && text.starts_with(char::is_alphabetic);
                Claim::Unreadable(match is_name {
                    true => format!("no tree has the name `{text:.40}`"),
                    false if has_arrow(text) => {
                        "this is not a judgment such as ⟨S, E⟩ ⇓ E'".to_owned()
                    }
                    false => format!("`{text:.40}` is neither a judgment nor a condition"),
                })
            }),
        }
    }

    fn heap(&mut self, text: &str) -> Result<NamedHeap, String> {
        if let Some(known) = self.heaps.get(text) {
            return known.clone();
        }
        let usual = self.grader.usual_heap(text);
        let read = match is_heap(&usual) {
            true => self.names.heap(&usual, &Assignments::new).map(Rc::new),
            false => Err(format!("`{text:.40}` is not a heap")),
        };
        // Nothing says what a variable that the program lacks should hold.
        let read = read.and_then(|heap| {
            match heap
                .keys()
                .find(|name| self.grader.vocabulary.variable(split_cell(name).0).is_none())
            {
                Some(name) => Err(format!("the program has no variable `{name:.40}`")),
                None => Ok(heap),
            }
        });
        self.heaps.entry(text.to_owned()).or_insert(read).clone()
    }

    fn expression(&mut self, text: &str) -> Result<Rc<Phrase>, String> {
        self.grader.phrases.expression(&self.grader.machine, &self.names.statement(text)?)
    }

    fn judgment(&mut self, parts: JudgmentParts<'_>, heap: NamedHeap) -> Result<Claim, String> {
        let result = match self.result(parts.result) {
            Ok(result) => result,
            Err(error) => {
                let (expression, value) = self
                    .expression(parts.subject)
                    .ok()
                    .zip(self.value(parts.result))
                    .ok_or(error)?;
                return Ok(Claim::Evaluates { expression, heap, value });
            }
        };
        let text = self.names.statement(parts.subject)?;
        let statement = self
            .grader
            .phrases
            .statement(self.machine(), &text)
            .map_err(|error| format!("in its statement, {error}"))?;
        Ok(Claim::Executes { statement, heap, result })
    }

    fn value(&self, text: &str) -> Option<WrittenValue> {
        Some(match text.to_lowercase().as_str() {
            "true" | "tt" | "⊤" => WrittenValue::Truth(true),
            "false" | "ff" | "⊥" => WrittenValue::Truth(false),
            "abort" => WrittenValue::Abort,
            _ if let Some(number) = self.grader.number(text) => WrittenValue::Number(number),
            // A part of a guard may stay open, although the whole is decided.
            _ => WrittenValue::Number(self.grader.formulas.condition(text)?.into()),
        })
    }

    fn result(&mut self, text: &str) -> Result<BigResult<NamedHeap>, String> {
        let semantics = &self.grader.machine.semantics;
        for (number, form) in semantics.extension.results.iter().enumerate() {
            let Some(parts) = form.template.cuts(text).into_iter().next() else { continue };
            let parts = form.parts.iter().zip(parts).map(|(kind, part)| match kind {
                PartKind::Heap => self.heap(part).map(ResultPart::Heap),
                PartKind::Value => self
                    .grader
                    .number(part)
                    .map(ResultPart::Value)
                    .ok_or_else(|| format!("`{part:.40}` is not a number")),
            });
            return Ok(BigResult::Named(number, parts.collect::<Result<_, _>>()?));
        }
        // Where a program can abort, a result is a configuration.
        let templates = [
            semantics.sign(Sign::Configuration),
            "⟨{program}, {heap}⟩",
            "({program}, {heap})",
            "{program}, {heap}",
        ];
        for template in templates.iter().filter(|_| text.contains("skip") || text.contains("abort"))
        {
            let (template, order) = Template::of(template, &["{program}", "{heap}"]);
            for parts in template.cuts(text) {
                match [parts[order[0]], parts[order[1]]] {
                    ["skip", heap] => return self.heap(heap).map(BigResult::Heap),
                    ["abort", heap] => return self.heap(heap).map(BigResult::Aborted),
                    _ => {}
                }
            }
        }
        if text == "?" {
            Err("its result is left open".to_owned())
        } else {
            self.heap(text).map(BigResult::Heap)
        }
    }

    /// Reads `3 - 1 = 2`, `E(x) > 0` or `x > 0 is false`.
    fn condition(&mut self, text: &str) -> Option<Claim> {
        let text = ["if ", "since ", "as ", "where "]
            .iter()
            .find_map(|word| text.strip_prefix(word))
            .unwrap_or(text);
        let text = self.with_lookups(text);
        let stated = [("true", ""), ("tt", ""), ("false", "not "), ("ff", "not ")].iter().find_map(
            |(truth, negation)| {
                let rest = text.strip_suffix(truth)?.trim_end();
                Some(format!(
                    "{negation}({})",
                    rest.strip_suffix('=').or(rest.strip_suffix(" is"))?
                ))
            },
        );
        let is_claim =
            stated.is_some() || text.contains(['=', '<', '>', '≤', '≥', '≠']) || text == "true";
        let text = stated.unwrap_or(text);
        let (phrase, claim) = (self.expression(&text).ok(), self.grader.formulas.condition(&text));
        (is_claim && phrase.is_some() || claim.is_some()).then_some(Claim::Holds(phrase, claim))
    }

    /// Replaces each `E(x)`, where E is a heap or its name, by the value there.
    fn with_lookups(&mut self, text: &str) -> String {
        let (mut plain, mut at) = (String::new(), 0);
        while at < text.len() {
            let rest = &text[at..];
            let looked_up = rest.match_indices('(').take(8).find_map(|(open, _)| {
                let (name, _) = rest[open + 1..].split_once(')')?;
                let (variable, index) = split_cell(name.trim());
                let variable = self.grader.vocabulary.variable(variable)?;
                let name_there =
                    index.map_or_else(|| variable.to_owned(), |index| cell_name(variable, &index));
                let heap =
                    self.heap(rest[..open].trim_end()).ok().filter(|_| !rest.starts_with(' '))?;
                let value = heap.get(&name_there).or(self.machine().behaviour.unset.value())?;
                Some((format!("({value})"), open + name.len() + 2))
            });
            let token = || {
                tokens(rest)
                    .next()
                    .map_or((String::new(), rest.len()), |token| (token.to_owned(), token.len()))
            };
            let (replacement, length) = looked_up.unwrap_or_else(token);
            plain += &replacement;
            at += length;
        }
        plain
    }
}
