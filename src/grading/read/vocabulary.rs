//! The words that mean something in an answer: the program's names, and those of heaps.

use rustc_hash::{FxHashMap, FxHashSet};
use unicode_normalization::UnicodeNormalization;
use unicode_normalization::char::is_combining_mark;

use super::grammar::{Production, length};
use crate::render::unscripted;
use crate::semantics::{Machine, Sign};
use crate::syntax::{Expr, Operator, is_keyword};

const HEAP_LETTERS: &str = "s st σ Σ E e H h m M μ ρ env state store sigma mem heap";

pub(crate) struct Vocabulary {
    names: FxHashSet<String>,
    by_key: FxHashMap<String, String>,
    heap_letter: &'static str,
    pub is_heap_first: bool,
    /// The arrow of a big step, if a trace could have it too and the rule set's traces do not.
    big_step_arrow: Option<[&'static str; 4]>,
    /// Whether an arrow can be part of a statement.
    pub has_implications: bool,
}

/// One spelling for `L1`, `L₁` and `L_1`.
pub(crate) fn key(name: &str) -> String {
    if name.bytes().all(|byte| byte.is_ascii_alphanumeric()) {
        return name.to_owned();
    }
    let plain = name
        .chars()
        .filter(|c| !"_^".contains(*c))
        .map(|c| unscripted(c).map_or(c, |(plain, _)| plain));
    plain.nfd().filter(|&c| !is_combining_mark(c)).collect()
}

/// A name without its digits and primes.
fn stem(name: &str) -> String {
    key(name.split('_').next().unwrap_or_default())
        .trim_end_matches(|c: char| c.is_ascii_digit() || c == '\'')
        .to_owned()
}

/// Whether it is like `W`, `C₁₁` or `LP`, and so no word of a sentence.
pub(crate) fn is_brief(name: &str) -> bool {
    let stem = stem(name);
    stem.chars().count() == 1 || stem.len() <= 4 && stem.chars().all(char::is_uppercase)
}

/// `text` in pieces: words, texts in quotes, and single other characters.
pub(crate) fn tokens(mut text: &str) -> impl Iterator<Item = &str> {
    let is_in_word = |c: char| c.is_alphanumeric() || matches!(c, '_' | '\'');
    std::iter::from_fn(move || {
        let first = text.chars().next()?;
        let end = match first {
            '"' => length(Production::maybe_quoted, text).unwrap_or(1),
            _ if is_in_word(first) => text.len() - text.trim_start_matches(is_in_word).len(),
            _ => first.len_utf8(),
        };
        let token;
        (token, text) = text.split_at(end);
        Some(token)
    })
}

impl Vocabulary {
    pub fn of(machine: &Machine) -> Vocabulary {
        let variables = machine.tree().variables().map(|(_, variable)| variable.name.clone());
        let procedures = machine.program.procedures.iter().map(|procedure| procedure.name.clone());
        let forms =
            machine.program.extension.forms.iter().flat_map(|form| form.words()).map(String::from);
        // The sign of a function, such as `^`, is in the tree as a name too.
        let variables =
            variables.filter(|name| name.contains(|c: char| c.is_alphabetic() || c == '_'));
        let names: Vec<_> = variables.chain(procedures).chain(forms).collect();
        let template = machine.semantics.sign(Sign::Configuration);
        let [big, small] = [Sign::BigStep, Sign::Step].map(|sign| machine.semantics.sign(sign));
        let mut arrows = [["→", "⟶", "->", "-->"], ["⇒", "⟹", "=>", "==>"]].into_iter();
        Vocabulary {
            big_step_arrow: arrows
                .find(|[arrow, ..]| big.contains(arrow) && !small.contains(arrow)),
            by_key: names.iter().map(|name| (key(name), name.clone())).collect(),
            names: names.into_iter().collect(),
            heap_letter: machine.semantics.sign(Sign::HeapLetter),
            is_heap_first: template.find("{heap}") < template.find("{program}"),
            has_implications: machine
                .tree()
                .exprs()
                .any(|(_, expr)| matches!(expr, Expr::Binary(Operator::Implies, ..))),
        }
    }

    pub fn starts_with_big_step_arrow(&self, text: &str) -> bool {
        self.big_step_arrow.iter().flatten().any(|arrow| text.starts_with(arrow))
    }

    /// The program's own spelling of one of its names.
    pub fn variable(&self, word: &str) -> Option<&str> {
        self.names.get(word).or_else(|| self.by_key.get(&key(word))).map(String::as_str)
    }

    /// The program's name that differs from `word` only in case, if `word` itself is none.
    pub fn in_other_case(&self, word: &str) -> Option<&str> {
        let mut others = [word.to_lowercase(), word.to_uppercase()].into_iter();
        others.find_map(|other| self.variable(&other)).filter(|_| self.variable(word).is_none())
    }

    /// Whether it is like `s`, `σ₁` or `st'`.
    pub fn suggests_heap(&self, name: &str) -> bool {
        let stem = stem(name);
        stem == self.heap_letter || HEAP_LETTERS.split(' ').any(|letter| letter == stem)
    }

    /// Whether `text` has no word that only a sentence would have.
    pub fn is_code(&self, text: &str, is_defined: impl Fn(&str) -> bool) -> bool {
        let mut words = tokens(text).filter(|token| token.starts_with(char::is_alphabetic));
        words.all(|word| {
            is_brief(word)
                || self.variable(word).is_some()
                || is_keyword(&word.to_lowercase())
                || ["to", "tt", "ff", "calls", "input"].contains(&word)
                || is_defined(word)
        })
    }
}
