//! Tells whether the text that was passed over beside a step may belong to that step.
//! If it may, the step has not been read whole, and cannot be marked wrong.

use super::extent::ExtentFinder;
use super::grammar::{Production, length, starts_with};
use super::vocabulary::tokens;

/// What follows a heap that no bracket of a configuration closes.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum AfterHeap {
    /// A label, an arrow, a reason or the end of the row.
    Unrelated,
    /// Something that may change the heap, as in `s with a set to 1`.
    Doubtful,
    /// An update that cannot be read, as in `s[a ↦ 0 + 1]`.
    UnreadUpdate,
}

/// These start a reason or a new sentence, and so end a heap.
const REASONS: &[&str] =
    &["by", "rule", "rules", "using", "via", "since", "because", "as", "so", "then", "thus", "let"];

fn first_row(text: &str) -> &str {
    const LONGEST: usize = 400;
    text[..text.floor_char_boundary(LONGEST)].split('\n').next().unwrap_or_default()
}

impl ExtentFinder<'_> {
    pub fn what_follows_heap(&self, text: &str) -> AfterHeap {
        if let Some(inside) = text.trim_start().strip_prefix(['[', '{', '(']) {
            let inside = first_row(inside).split([']', '}', ')']).next().unwrap_or_default();
            let has_variable = tokens(inside).any(|word| self.vocabulary.variable(word).is_some());
            let is_label = length(Production::maybe_phrase, inside)
                .is_some_and(|end| self.rule_names.is_known(&inside[..end]));
            return match text.starts_with(char::is_whitespace) {
                _ if is_label => AfterHeap::Unrelated,
                false => AfterHeap::UnreadUpdate,
                true if has_variable
                    && (text.trim_start().starts_with('[')
                        || !text.trim_start_matches(' ').starts_with('\n')) =>
                {
                    AfterHeap::Doubtful
                }
                true => AfterHeap::Unrelated,
            };
        }
        let next = text.trim_start_matches([' ', ',', ';']);
        let word = &next[..length(Production::maybe_phrase, next).unwrap_or(0)];
        let after_word = next[word.len()..].trim_start();
        let is_unrelated = next.starts_with(['\n', '=', '|', ')', '✓', '∎', '↛', '*'])
            || next.strip_prefix('.').is_some_and(|next| next.starts_with([' ', '\n']))
            || starts_with(Production::maybe_arrow, next)
            || starts_with(Production::maybe_comment, next)
            || REASONS.contains(&word)
            || !word.is_empty() && self.rule_names.is_known(word)
            || self.starts_definition(next)
            || ["and", "where"].contains(&word)
                && (self.starts_definition(after_word) || after_word.starts_with("let "));
        if is_unrelated { AfterHeap::Unrelated } else { AfterHeap::Doubtful }
    }
}

/// Whether the text after an arrow, labels aside, may say how many steps it takes, as in `→ⁿ`.
pub(super) fn qualifies_arrow(after_arrow: &str) -> bool {
    let is_plain = |token: &str| REASONS.contains(&token) || " []{}()_^-–>:,|".contains(token);
    !tokens(first_row(after_arrow)).all(is_plain)
}

/// Whether `text` may count steps in words, as in `(two steps)`.
pub(super) fn counts_steps(text: &str) -> bool {
    tokens(text).any(|word| ["steps", "twice", "thrice", "times"].contains(&word))
}

/// Whether the first row of `text` may count steps in words.
pub(super) fn row_counts_steps(text: &str) -> bool {
    counts_steps(first_row(text))
}

/// Whether some row of `text` has both a statement and a sign that could set a heap beside it.
pub(super) fn may_hide_configuration(text: &str) -> bool {
    let has_statement =
        |row: &str| [":=", "≔", "skip", "while", "if "].iter().any(|word| row.contains(word));
    text.lines().any(|row| has_statement(row) && row.contains([',', '|', '/', '{', '[']))
}

/// Whether what follows `text` may be just the end of a statement or a heap that starts in it.
pub(super) fn breaks_off(text: &str) -> bool {
    let last_row = text.rsplit('\n').next().unwrap_or_default();
    let is_open = text.matches(['(', '[', '{']).count() > text.matches([')', ']', '}']).count();
    is_open || text.trim_end().ends_with(';') || may_hide_configuration(&format!("{last_row},"))
}

/// Whether `text` is more than the numbering of a row.
pub(super) fn says_something(text: &str) -> bool {
    !text.chars().all(|c| c.is_ascii_digit() || c.is_whitespace() || ".,:[]()|-".contains(c))
}
