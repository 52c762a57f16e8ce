//! The pest parser for answers, generated from `grammars/answers.pest`.

use pest::Parser;

pub(super) use self::Rule as Production;

pub(super) type Pair<'a> = pest::iterators::Pair<'a, Rule>;

#[derive(pest_derive::Parser)]
#[grammar = "../grammars/tokens.pest"]
#[grammar = "../grammars/answers.pest"]
struct AnswerGrammar;

/// What `rule` matches at the very start of `text`.
pub(super) fn prefix(rule: Rule, text: &str) -> Option<Pair<'_>> {
    AnswerGrammar::parse(rule, text).ok()?.next()
}

/// The length of what `rule` matches at the start of `text`.
pub(super) fn length(rule: Rule, text: &str) -> Option<usize> {
    prefix(rule, text).map(|pair| pair.as_str().len())
}

/// Whether `rule` matches at the start of `text`. It is asked so often that it looks only a short
/// way ahead.
pub(super) fn starts_with(rule: Rule, text: &str) -> bool {
    const LOOKAHEAD: usize = 1200;
    prefix(rule, &text[..text.floor_char_boundary(LOOKAHEAD)]).is_some()
}
