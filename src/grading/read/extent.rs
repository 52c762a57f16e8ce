//! Finds where a configuration or a statement ends, without reading the statement.

use std::cell::Cell;

use rustc_hash::FxHashSet;

use super::answer::Written;
use super::grammar::{Production, length, prefix, starts_with};
use super::heap::{Base, WrittenHeap};
use super::vocabulary::{Vocabulary, is_brief, key};
use crate::grading::labels::RuleNames;
use crate::syntax::Keywords;

/// The names that an answer defines.
#[derive(Default)]
pub(super) struct Defined {
    pub heaps: FxHashSet<String>,
    pub statements: FxHashSet<String>,
}

pub(super) struct ExtentFinder<'a> {
    pub vocabulary: &'a Vocabulary,
    pub rule_names: &'a RuleNames,
    pub defined: &'a Defined,
    /// How many bytes have been looked at. It is limited, because crafted text could make every
    /// attempt scan to the end, which takes quadratic time.
    pub work: Cell<usize>,
}

/// How surely some text is a heap, and not a statement.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Likelihood {
    No,
    Possible,
    Likely,
    Certain,
}

/// What may end a statement, apart from a bracket that closes around it.
#[derive(Clone, Copy, PartialEq)]
enum StatementEnd {
    Nothing,
    Arrows,
    /// Arrows, labels, remarks and the end of a row.
    Anything,
}

/// A part of an answer, with its length.
pub(super) type Found<T> = Option<(T, usize)>;

/// Whether a statement could not end with `text`.
fn is_unfinished(text: &str) -> bool {
    let text = text.trim_end();
    let word = text.rsplit(|c: char| !c.is_alphanumeric() && c != '_').next().unwrap_or_default();
    text.is_empty()
        || text.ends_with(|c| ";=+-*/<≤≥∧∨¬←|&?".contains(c))
        || Keywords::UNFINISHED.iter().any(|link| link.eq_ignore_ascii_case(word))
}

impl ExtentFinder<'_> {
    pub fn heap<'t>(&self, text: &'t str) -> Option<WrittenHeap<'t>> {
        let heap = WrittenHeap::at(text)?;
        self.work.set(self.work.get() + heap.text.len());
        // `s1 →2` is a heap and an arrow.
        match heap.bindings.first().filter(|_| heap.base == Base::Loose && !heap.is_evident()) {
            Some(first) if self.vocabulary.variable(first.variable).is_none() => {
                WrittenHeap::at(first.variable)
            }
            _ => Some(heap),
        }
    }

    pub fn likelihood(&self, heap: &WrittenHeap<'_>) -> Likelihood {
        match heap.name() {
            Some(name) if self.defined.heaps.contains(&key(name)) => Likelihood::Certain,
            Some(name) if self.is_statement(name) || name == "abort" => Likelihood::No,
            Some(name) if self.vocabulary.suggests_heap(name) => Likelihood::Likely,
            None if heap.is_evident() => Likelihood::Certain,
            _ => Likelihood::Possible,
        }
    }

    fn is_statement(&self, name: &str) -> bool {
        self.defined.statements.contains(&key(name))
    }

    pub fn is_code(&self, text: &str) -> bool {
        self.vocabulary.is_code(text, |word| self.is_statement(word))
    }

    pub fn starts_statement(&self, text: &str) -> bool {
        let text = text.trim_start_matches(' ');
        let is_abbreviation = || {
            let inner = text[..text.floor_char_boundary(200)].trim_start_matches(['(', ' ']);
            let Some((name, rest)) =
                length(Production::maybe_symbol, inner).map(|end| inner.split_at(end))
            else {
                return false;
            };
            let goes_on = [";", "/", ",", ")", "par", "|", "∥", "[]", "or"]
                .iter()
                .any(|sign| rest.trim_start().starts_with(sign));
            self.is_statement(name)
                || is_brief(name) && goes_on && self.vocabulary.variable(name).is_none()
        };
        starts_with(Production::maybe_statement_start, text) || is_abbreviation()
    }

    pub fn starts_definition(&self, text: &str) -> bool {
        let name = prefix(Production::maybe_definition, text)
            .and_then(|head| head.into_inner().find(|part| part.as_rule() == Production::symbol));
        name.is_some_and(|name| {
            self.vocabulary.variable(name.as_str()).is_none()
                && !text[name.as_span().end()..].trim_start().starts_with(":=")
        })
    }

    /// Calls `visit` on each character outside brackets and quotes, until it gives a result. If the
    /// statement ends first, the error is where.
    fn walk<T>(
        &self,
        text: &str,
        fence: StatementEnd,
        mut visit: impl FnMut(usize, char) -> Option<T>,
    ) -> Result<T, usize> {
        let (mut depth, mut offset, mut previous) = (0usize, 0, ' ');
        let result = loop {
            let rest = &text[offset..];
            let Some(character) = rest.chars().next() else { break Err(offset) };
            if depth == 0
                && let Some(found) = visit(offset, character)
            {
                break Ok(found);
            }
            let is_fenced = depth == 0 && self.is_fenced(&text[..offset], rest, previous, fence);
            match character {
                _ if is_fenced => break Err(offset),
                '⟨' | '⟩' | '⇓' => break Err(offset),
                ')' | ']' | '}' if depth == 0 => break Err(offset),
                ')' | ']' | '}' => depth -= 1,
                '(' | '[' | '{' => depth += 1,
                '"' => {
                    offset += length(Production::maybe_quoted, rest).map_or(0, |length| length - 1)
                }
                _ => {}
            }
            (offset, previous) = (offset + character.len_utf8(), character);
        };
        self.work.set(self.work.get() + offset);
        result
    }

    fn is_fenced(&self, before: &str, rest: &str, previous: char, fence: StatementEnd) -> bool {
        let may_be_arrow = rest.starts_with(|c: char| "-=~".contains(c) || !c.is_ascii())
            && !"<|-=".contains(previous);
        if fence != StatementEnd::Nothing
            && may_be_arrow
            && let Some(end) = length(Production::maybe_arrow, rest)
        {
            // In `-> 0 < x`, the 0 counts no steps.
            let end = rest[..end].find(' ').unwrap_or(end);
            return !self.is_implication(before, &rest[..end], rest[end..].trim_start_matches(' '));
        }
        if fence != StatementEnd::Anything {
            return false;
        }
        let is_final =
            |sign: &str| rest.strip_prefix(sign).is_some_and(|next| next.starts_with([' ', '\n']));
        let binds = || {
            ["forall", "exists", "∀", "∃"].iter().any(|word| {
                before.rsplit(['.', ';']).next().is_some_and(|head| head.contains(word))
            })
        };
        match rest.as_bytes() {
            [b'\n', ..] if previous == '\n' && rest.starts_with("\n\n") => true,
            [b'\n', ..] => {
                !is_unfinished(before) && !starts_with(Production::maybe_continuation, rest)
            }
            [b'#', ..] => previous == ' ',
            [b'.', ..] => is_final(".") && !binds(),
            [b' ', ..] => false,
            _ => {
                previous == ' '
                    && !is_unfinished(before)
                    && (starts_with(Production::maybe_aside, rest)
                        && !self.compares_variables(rest)
                        || self.starts_label(rest))
            }
        }
    }

    /// Whether `rest` starts like `and y = b;`, which goes on with a condition and defines nothing.
    fn compares_variables(&self, rest: &str) -> bool {
        let words = Vec::from_iter(rest.split([' ', ';', '[']).take(4));
        let is_variable = |word| self.vocabulary.variable(word).is_some();
        matches!(words[..], ["and", left, "=", right] if is_variable(left) && is_variable(right))
    }

    fn is_implication(&self, before: &str, arrow: &str, next: &str) -> bool {
        let is_heap = |heap: WrittenHeap<'_>| {
            let goes_on = next[heap.text.len()..].trim_start_matches(' ').starts_with([';', ',']);
            let is_variable =
                heap.name().is_some_and(|name| self.vocabulary.variable(name).is_some());
            heap.is_evident()
                || goes_on && !is_variable && self.likelihood(&heap) >= Likelihood::Likely
        };
        let leads_on = || {
            next.starts_with(['⟨', '<', '[', '\n'])
                || self.heap(next).is_some_and(is_heap)
                || self.starts_statement(next) && !starts_with(Production::maybe_equation, next)
        };
        self.vocabulary.has_implications
            && ["->", "→"].contains(&arrow)
            && !before.trim_end_matches(' ').ends_with('\n')
            && !leads_on()
    }

    fn starts_label(&self, text: &str) -> bool {
        let inner = text.strip_prefix('(').unwrap_or(text);
        let Some(end) = length(Production::maybe_phrase, inner)
            .filter(|_| !inner.starts_with("skip") && !inner.starts_with("abort"))
        else {
            return false;
        };
        let (word, rest) = (&inner[..end], inner[end..].trim_start_matches(' '));
        let is_link = ["par", "or", "and", "not", "for", "if"].contains(&word)
            && !rest.starts_with([')', '\n']);
        rest.starts_with([')', ',', '\n', '/', '+', '|'])
            && !is_link
            && self.vocabulary.variable(word).is_none()
            && self.rule_names.is_known(word)
    }

    /// The length of the statement that `text` starts with, where no bracket closes it.
    pub fn statement(&self, text: &str) -> usize {
        let is_next_definition = |offset: usize| {
            let next = text[offset + 1..].trim_start();
            next.starts_with("and ")
                || self.starts_definition(next)
                || !self.is_code(next.split([' ', '\n']).next().unwrap_or_default())
        };
        let end = self.walk(text, StatementEnd::Anything, |offset, character| {
            (character == ',' && is_next_definition(offset)).then_some(offset)
        });
        text[..end.unwrap_or_else(|end| end)].trim_end().len()
    }

    /// A configuration in brackets of any kind, with its heap on either side.
    pub fn bracketed<'t>(&self, text: &'t str) -> Found<Written<'t>> {
        const BRACKETS: [(char, char); 6] =
            [('⟨', '⟩'), ('<', '>'), ('(', ')'), ('[', ']'), ('{', '}'), ('⟦', '⟧')];
        let (open, close) = BRACKETS.into_iter().find(|(open, _)| text.starts_with(*open))?;
        let inside = text[open.len_utf8()..].trim_start();
        let fence = if open == '⟨' { StatementEnd::Nothing } else { StatementEnd::Arrows };
        let is_angled = "⟨<".contains(open);
        let least = if is_angled { Likelihood::Possible } else { Likelihood::Likely };
        let sides = |(program, heap, rest): (&'t str, WrittenHeap<'t>, &'t str)| {
            let is_plausible = self.likelihood(&heap) >= least
                && (is_angled
                    || self.is_code(program)
                    || self.starts_statement(program) && heap.is_evident());
            is_plausible.then(|| {
                (
                    self.likelihood(&heap),
                    Written::new(Some(program), heap.text),
                    text.len() - rest.len(),
                )
            })
        };
        let first = self.heap_first(inside, close).and_then(sides);
        let may_be_program = open == '⟨'
            || inside[..inside.floor_char_boundary(200)].contains('⇓')
            || self.starts_statement(inside)
            || inside.starts_with(|c: char| c.is_ascii_digit());
        let last =
            may_be_program.then(|| self.heap_last(inside, close, fence)).flatten().and_then(sides);
        let sides = if self.vocabulary.is_heap_first { [last, first] } else { [first, last] };
        sides
            .into_iter()
            .flatten()
            .max_by_key(|side| side.0)
            .map(|(_, written, length)| (written, length))
    }

    /// The program, the heap, and what follows the bracket.
    fn heap_last<'t>(
        &self,
        inside: &'t str,
        close: char,
        fence: StatementEnd,
    ) -> Option<(&'t str, WrittenHeap<'t>, &'t str)> {
        let split = |offset: usize, character: char| {
            let rest = inside[offset..].strip_prefix([',', '|', ';', '/'])?.trim_start();
            // After any other sign than a comma, a name may well be part of the program.
            let heap = self.heap(rest).filter(|heap| character == ',' || heap.is_evident())?;
            let rest = rest[heap.text.len()..].trim_start();
            Some((&inside[..offset], heap, closed(rest, close)?))
        };
        self.walk(inside, fence, split).ok()
    }

    fn heap_first<'t>(
        &self,
        inside: &'t str,
        close: char,
    ) -> Option<(&'t str, WrittenHeap<'t>, &'t str)> {
        let heap = self.heap(inside)?;
        let rest = inside[heap.text.len()..].trim_start();
        let program = rest.strip_prefix(',').or_else(|| {
            rest.strip_prefix([';', '|']).filter(|_| self.likelihood(&heap) >= Likelihood::Likely)
        })?;
        let end = if close == '>' {
            // Comparisons come before the bracket, so it is the last `>`.
            let mut last = None;
            let _: Result<(), _> = self.walk(program, StatementEnd::Arrows, |offset, character| {
                let is_sign = program[..offset].ends_with(['-', '='])
                    || program[offset..].starts_with(">=") && !program[offset..].starts_with(">=>");
                last = if character == '>' && !is_sign { Some(offset) } else { last };
                let ends_row = character == '\n'
                    && last.is_some_and(|last| {
                        !is_unfinished(&program[last + 1..offset])
                            || program[last + 1..offset].trim().is_empty()
                    });
                (ends_row && !starts_with(Production::maybe_continuation, &program[offset..])
                    || program[offset..].starts_with("//"))
                .then_some(())
            });
            last?
        } else {
            self.walk(program, StatementEnd::Nothing, |offset, character| {
                (character == close).then_some(offset)
            })
            .ok()?
        };
        Some((&program[..end], heap, closed(&program[end..], close)?))
    }

    /// `H ; s`, given its heap.
    pub fn after_heap<'t>(&self, heap: &WrittenHeap<'t>, text: &'t str) -> Found<Written<'t>> {
        let rest = text[heap.text.len()..].trim_start_matches(' ');
        let program = rest
            .strip_prefix(';')
            .or_else(|| {
                rest.strip_prefix([',', '|'])
                    .filter(|_| heap.base != Base::Loose && self.vocabulary.is_heap_first)
            })?
            .trim_start();
        if self.starts_definition(program) {
            return None;
        }
        let end = self.statement(program);
        let is_statement =
            self.starts_statement(program) || self.is_code(&program[..end]) && end > 0;
        is_statement.then(|| {
            (Written::new(Some(&program[..end]), heap.text), text.len() - program.len() + end)
        })
    }

    /// `c / st`, or a statement and a heap with no brackets around them.
    pub fn before_heap<'t>(&self, text: &'t str) -> Found<Written<'t>> {
        let split = |offset: usize, character: char| {
            let rest = text[offset..].strip_prefix(['/', ',', '|'])?.trim_start();
            let heap = self.heap(rest)?;
            let is_operand = character != ','
                && self.vocabulary.variable(heap.name().unwrap_or_default()).is_some();
            let is_heap = self.likelihood(&heap) >= Likelihood::Likely
                || character == '|' && heap.base == Base::Loose;
            let program = &text[..offset];
            (is_heap && !is_operand && self.is_code(program)).then(|| {
                (Written::new(Some(program), heap.text), text.len() - rest.len() + heap.text.len())
            })
        };
        self.walk(text, StatementEnd::Anything, split).ok()
    }
}

/// What follows the closing bracket at the start of `text`. The two kinds of angles may be mixed.
fn closed(text: &str, close: char) -> Option<&str> {
    text.strip_prefix(|found: char| found == close || "⟩>".contains(close) && "⟩>".contains(found))
}
