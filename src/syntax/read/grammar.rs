//! The pest parser, generated from `grammars/`.

use pest::Parser;

use crate::syntax::{Diagnostic, Span};

pub(crate) use self::Rule as Production;

pub(crate) type Pair<'a> = pest::iterators::Pair<'a, Rule>;

#[derive(pest_derive::Parser)]
#[grammar = "../grammars/tokens.pest"]
#[grammar = "../grammars/comments.pest"]
#[grammar = "../grammars/expressions.pest"]
#[grammar = "../grammars/statements.pest"]
#[grammar = "../grammars/listing.pest"]
#[grammar = "../grammars/heaps.pest"]
pub(crate) struct Grammar;

/// What `rule` matches at the very start of `text`.
pub(crate) fn prefix(rule: Rule, text: &str) -> Option<Pair<'_>> {
    Grammar::parse(rule, text).ok()?.next()
}

pub(crate) fn is_blank(character: char) -> bool {
    character.is_whitespace() || matches!(character, '\u{200B}' | '\u{FEFF}')
}

/// The first offset at or after `offset` that is not white space.
pub(crate) fn skip_blanks(text: &str, offset: usize) -> usize {
    text.len() - text[offset..].trim_start_matches(is_blank).len()
}

/// The span of a pair parsed from `base` on, without the white space that pest leaves at its end.
pub(crate) fn span_of(pair: &Pair<'_>, base: usize) -> Span {
    let start = base + pair.as_span().start();
    Span::new(start, start + pair.as_str().trim_end_matches(is_blank).len())
}

/// A name with its primes in one spelling.
pub(crate) fn name_of(pair: &Pair<'_>) -> String {
    let name = pair.as_str();
    if name.is_ascii() { name.to_owned() } else { name.replace(['′', '’'], "'") }
}

/// Each word of `code`, with its offset.
pub(crate) fn words(code: &str) -> impl Iterator<Item = (usize, &str)> {
    let is_apart = |c: char| !(c.is_alphanumeric() || matches!(c, '_' | '\'' | '′' | '’'));
    let words = code.split(is_apart).filter(|word| !word.is_empty());
    words.map(|word| (word.as_ptr().addr() - code.as_ptr().addr(), word))
}

pub(crate) fn child<'i>(pair: &Pair<'i>, rule: Production) -> Option<Pair<'i>> {
    children(pair, rule).next()
}

pub(crate) fn children<'i>(
    pair: &Pair<'i>,
    rule: Production,
) -> impl Iterator<Item = Pair<'i>> + use<'i> {
    pair.clone().into_inner().filter(move |inner| inner.as_rule() == rule)
}

/// The error for a production that this file does not know, so that no phrase is dropped in
/// silence.
pub(super) fn unknown(production: Production, span: Span) -> Diagnostic {
    Diagnostic::error(span, format!("this phrase ({production:?}) cannot be used here"))
}
