//! Tells whether a sign starts a comment, which for `#` and `(*` depends on the text around it.

use super::functions::Functions;
use super::grammar::{Production, prefix, words};
use super::hints;
use super::keywords::{Keywords, is_keyword};
use crate::syntax::{Diagnostic, Parsed, Span};

/// The comment at the start of `rest`, if there is one. `before` is the text up to there, without
/// its comments.
pub(super) fn comment_at(before: &str, rest: &str, starts_line: bool) -> Parsed<Option<Span>> {
    let offset = before.len();
    let rule = match rest.as_bytes() {
        [b'#' | b'-' | b'%', ..] if starts_line => Production::maybe_whole_line_comment,
        [b'-' | b'%', ..] => return Ok(None),
        [b'#', ..] if is_unequal_sign(before, &rest[1..]) => return Ok(None),
        [b'(', b'*', b')', ..] if is_after_head(before) => {
            return Err(hints::any_value(Span::new(offset + 1, offset + 2)));
        }
        [b'{', ..] => Production::maybe_braced_comment,
        _ => Production::comment,
    };
    match prefix(rule, rest) {
        Some(pair) if pair.as_rule() == Production::unclosed_comment => Err(unclosed(rest, offset)),
        found => Ok(found.map(|pair| Span::new(offset, offset + pair.as_str().len()))),
    }
}

/// In `while (*)` the star is a guard, and starts no comment.
fn is_after_head(before: &str) -> bool {
    let before = before.trim_end_matches(' ');
    ["if", "while"].contains(&&before[before.trim_end_matches(char::is_alphanumeric).len()..])
}

/// Whether a `#` between these two is in a condition, after a number that nothing compares yet.
fn is_unequal_sign(before: &str, after: &str) -> bool {
    const LOOKED_BACK: usize = 200;

    let recent = &before[before.ceil_char_boundary(before.len().saturating_sub(LOOKED_BACK))..];
    let line = recent.rsplit(['\n', ';']).next().unwrap_or_default().to_ascii_lowercase();
    let after_last = |wanted: Keywords| {
        words(&line)
            .filter(|(_, word)| wanted.contains(word))
            .last()
            .map(|(at, word)| at + word.len())
    };
    let Some(start) =
        after_last(Keywords::BEFORE_CONDITION).max(line.rfind(['?', '{']).map(|at| at + 1))
    else {
        return false;
    };
    let is_over = after_last(Keywords::AFTER_CONDITION) > Some(start)
        || line[start..].contains([':', '≔', '←', '}']);
    let start = after_last(Keywords::CONNECTIVES).unwrap_or(0).max(start);
    let operand =
        line[start..].rsplit(['&', '|', '∧', '∨', '→', '¬']).next().unwrap_or_default().trim();
    let is_number = !operand.trim_start_matches(['(', ' ']).is_empty()
        && !operand.contains(['<', '>', '=', '≤', '≥', '≠', '#'])
        && operand.matches(')').count() <= operand.matches('(').count()
        && words(operand).all(|(_, word)| !is_keyword(word) || ["mod", "div"].contains(&word));
    let right = after[..after.floor_char_boundary(LOOKED_BACK)]
        .split(['\n', '#'])
        .next()
        .unwrap_or_default();
    !is_over
        && is_number
        && Functions::default().read(Production::right_side, right.trim_start()).is_some()
}

fn unclosed(comment: &str, start: usize) -> Diagnostic {
    let closer = if comment.starts_with('/') { "*/" } else { "*)" };
    Diagnostic::error(Span::new(start, start + 2), "this comment is never closed")
        .help(format!("end it with `{closer}`"))
}
