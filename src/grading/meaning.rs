//! What the heaps and statements of an answer stand for, once its names are filled in.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::read::heap::{Base, WrittenHeap, WrittenValue};
use super::read::vocabulary::{Vocabulary, is_brief, key, tokens};
use super::read::{Answer, Claim, Written};
use crate::syntax::{Assignments, Binding, MAX_NESTING, MAX_SOURCE_BYTES, cell_name};
use crate::value::Value;

/// The most that may be expanded: the bindings of all named heaps, and the bytes of all
/// abbreviations.
const MAX_EXPANDED: usize = 50_000_000;

pub(super) struct NameResolver<'a> {
    answer: &'a Answer<'a>,
    vocabulary: &'a Vocabulary,
    initial: &'a Assignments,
    heaps: FxHashMap<String, Arc<Assignments>>,
    /// The name that the first configuration gives to the program, with its text.
    whole: Option<(String, String)>,
    /// `s` and the variables, if names such as `s377` spell out their values.
    digits: Option<(String, Vec<&'a str>)>,
    /// The keys of the heaps that a configuration or another heap refers to.
    used: FxHashSet<String>,
    expanded: usize,
    /// The last heap that was written out in full, with its text. Most steps leave it as it is.
    latest: Option<(String, Assignments)>,
}

impl<'a> NameResolver<'a> {
    /// Resolves an answer's names. Those that its first configuration leaves undefined stand for
    /// `program` and `initial`.
    pub fn new(
        answer: &'a Answer<'a>,
        vocabulary: &'a Vocabulary,
        program: &str,
        initial: &'a Assignments,
    ) -> NameResolver<'a> {
        let mut resolver = NameResolver {
            answer,
            vocabulary,
            initial,
            heaps: FxHashMap::default(),
            whole: None,
            digits: None,
            used: FxHashSet::default(),
            expanded: 0,
            latest: None,
        };
        let heaps = answer
            .claims
            .iter()
            .filter(|_| !answer.heaps.is_empty())
            .filter_map(|(claim, _)| claim.heap());
        resolver.used.extend(heaps.filter_map(base));
        let first = answer.claims.iter().find_map(|(claim, _)| {
            if let Claim::Is(written) = claim { Some(*written) } else { None }
        });
        let Some(Written { program: written, heap }) = first else { return resolver };
        if let Some(root) = bases(answer, heap)
            .find(|name| !answer.heaps.contains_key(name) && resolver.pattern(name).is_none())
        {
            let values: String = initial.values().map(Value::to_string).collect();
            let stem = root
                .strip_suffix(&values)
                .filter(|_| initial.len() > 1 && values.len() == initial.len());
            resolver.digits =
                stem.map(|stem| (stem.to_owned(), initial.keys().map(String::as_str).collect()));
            resolver.heaps.insert(root, Arc::new(initial.clone()));
        }
        let name = written.filter(|&name| {
            tokens(name).count() == 1
                && name.starts_with(char::is_alphabetic)
                && (is_brief(name) || name.to_lowercase().starts_with("prog"))
        });
        resolver.whole = name
            .map(key)
            .filter(|name| !answer.phrases.contains_key(name))
            .map(|name| (name, program.to_owned()));
        resolver
    }

    /// Whether anything refers to the heap of that name, or to one of its pattern.
    pub fn is_used(&self, name: &str) -> bool {
        self.used.contains(&key(name))
    }

    pub fn initial(&self) -> &Assignments {
        self.initial
    }

    /// A definition such as that of `s_mnk`, for `s317`, with the digit for each letter.
    fn pattern(&self, name: &str) -> Option<(&'a str, Vec<(char, char)>)> {
        let mut patterns =
            self.answer.heaps.iter().filter(|(pattern, _)| pattern.len() == name.len());
        patterns.find_map(|(pattern, &heap)| {
            let digits: Vec<_> = pattern
                .chars()
                .zip(name.chars())
                .filter(|(letter, digit)| letter != digit)
                .collect();
            let fits = digits
                .iter()
                .all(|(letter, digit)| letter.is_alphabetic() && digit.is_ascii_digit());
            (fits && is_pattern(heap)).then_some((heap, digits))
        })
    }

    /// The bindings of a written heap. `before` is what dots stand for. An error is a sentence for
    /// the student.
    pub fn heap(
        &mut self,
        text: &str,
        before: &dyn Fn() -> Assignments,
    ) -> Result<Assignments, String> {
        self.resolve(text, &[], before, 0)
    }

    fn resolve(
        &mut self,
        text: &str,
        digits: &[(char, char)],
        before: &dyn Fn() -> Assignments,
        depth: usize,
    ) -> Result<Assignments, String> {
        if let Some((_, heap)) = self.latest.as_ref().filter(|(known, _)| known == text) {
            return Ok(heap.clone());
        }
        let written = WrittenHeap::at(text).ok_or("this is not a heap")?;
        let is_in_full = written.base == Base::Empty && digits.is_empty();
        let mut heap = match written.base {
            Base::Empty | Base::Loose => Assignments::new(),
            Base::Earlier => before(),
            Base::Named(name) => Assignments::clone(&*self.named(name, before, depth)?),
        };
        for (position, bound) in written.bindings.into_iter().enumerate() {
            if let Some(meant) = self.vocabulary.in_other_case(bound.variable) {
                return Err(format!(
                    "the program has `{meant:.40}`, and no `{:.40}`",
                    bound.variable
                ));
            }
            let variable = self.vocabulary.variable(bound.variable).unwrap_or(bound.variable);
            let name = bound
                .index
                .map_or_else(|| variable.to_owned(), |index| cell_name(variable, &index));
            if position < written.listed && heap.contains_key(&name) {
                return Err(format!("the heap lists `{name:.40}` twice"));
            }
            let binding = match bound.content {
                WrittenValue::Number(value) => Binding::One(name, value),
                WrittenValue::Cells(values) => Binding::All(name, values),
                WrittenValue::Parameter(letter) => {
                    let digit = digits
                        .iter()
                        .find(|(known, _)| *known == letter)
                        .and_then(|(_, digit)| digit.to_digit(10));
                    Binding::One(
                        name,
                        Value::Small(
                            digit.ok_or_else(|| format!("`{letter}` is not a number"))?.into(),
                        ),
                    )
                }
            };
            binding.apply_to(&mut heap);
        }
        if is_in_full {
            self.latest = Some((text.to_owned(), heap.clone()));
        }
        Ok(heap)
    }

    fn named(
        &mut self,
        written: &str,
        before: &dyn Fn() -> Assignments,
        depth: usize,
    ) -> Result<Arc<Assignments>, String> {
        let name = key(written);
        if let Some(known) = self.heaps.get(&name) {
            return Ok(Arc::clone(known));
        } else if depth > longest_chain(self.answer) {
            return Err(format!("the heap `{written:.40}` is defined by itself"));
        }
        let defined = self
            .answer
            .heaps
            .get(&name)
            .map(|&heap| (heap, Vec::new()))
            .or_else(|| self.pattern(&name));
        let heap = match defined {
            Some((text, digits)) => self.resolve(text, &digits, before, depth + 1)?,
            None => self
                .spelt_out(&name)
                .ok_or_else(|| format!("the heap `{written:.40}` is never defined"))?,
        };
        self.spend(8 * heap.len())?;
        Ok(Arc::clone(self.heaps.entry(name).or_insert(Arc::new(heap))))
    }

    fn spelt_out(&self, name: &str) -> Option<Assignments> {
        let (stem, variables) = self.digits.as_ref()?;
        let digits = name.strip_prefix(stem).filter(|digits| digits.len() == variables.len())?;
        let bind = |(variable, digit): (&&str, char)| {
            Some(((*variable).to_owned(), Value::Small(digit.to_digit(10)?.into())))
        };
        variables.iter().zip(digits.chars()).map(bind).collect()
    }

    fn spend(&mut self, amount: usize) -> Result<(), String> {
        self.expanded += amount;
        if self.expanded > MAX_EXPANDED {
            Err("the names stand for too much to check".to_owned())
        } else {
            Ok(())
        }
    }

    /// The statement `text`, with each abbreviation written out in brackets.
    pub fn statement(&mut self, text: &str) -> Result<String, String> {
        let mut whole = String::with_capacity(text.len());
        self.expand(text, &mut whole, 0).map(|()| whole)
    }

    fn expand(&mut self, text: &str, whole: &mut String, depth: usize) -> Result<(), String> {
        if depth > MAX_NESTING || whole.len() > MAX_SOURCE_BYTES && depth > 0 {
            return Err("an abbreviation here is defined by itself".to_owned());
        }
        self.spend(if depth > 0 { text.len() } else { 0 })?;
        for token in tokens(text) {
            if ["⌜", "⌝"].contains(&token) {
                // The bindings of an open call have corners around their formulas too.
            } else if !token.starts_with(char::is_alphabetic) {
                whole.push_str(token);
            } else if let Some(variable) = self.vocabulary.variable(token) {
                whole.push_str(variable);
            } else if let Some((_, program)) =
                self.whole.as_ref().filter(|(name, _)| *name == key(token))
            {
                whole.extend(["(", program, ")"]);
            } else if let Some(phrase) = self.answer.phrases.get(&key(token)) {
                whole.push('(');
                self.expand(phrase, whole, depth + 1)?;
                whole.push(')');
            } else {
                whole.push_str(token);
            }
        }
        Ok(())
    }
}

/// The key of the heap that `heap` updates.
fn base(heap: &str) -> Option<String> {
    if let Base::Named(name) = WrittenHeap::at(heap)?.base { Some(key(name)) } else { None }
}

/// The keys of all the heaps that `heap` is defined by, the nearest first.
pub(super) fn bases(answer: &Answer<'_>, heap: &str) -> impl Iterator<Item = String> {
    std::iter::successors(base(heap), |name| base(answer.heaps.get(name)?))
        .take(longest_chain(answer))
}

/// The most names that a heap is followed through. Each name but the last needs a definition of its
/// own, so a longer chain is a cycle.
fn longest_chain(answer: &Answer<'_>) -> usize {
    MAX_NESTING.min(answer.heaps.len() + 1)
}

/// Whether the values in `heap` are letters of its name.
pub(super) fn is_pattern(heap: &str) -> bool {
    WrittenHeap::at(heap).is_some_and(|heap| {
        heap.bindings.iter().any(|bound| matches!(bound.content, WrittenValue::Parameter(_)))
    })
}
