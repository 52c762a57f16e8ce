//! Finds comments and blanks them out, keeping every other byte where it was.

use super::grammar::{Production, is_blank, prefix, words};
use super::keywords::{Keywords, is_keyword};
use crate::syntax::{Diagnostic, MAX_NESTING, Parsed, Source, Span, hints};

pub(crate) struct Stripped {
    /// The source with spaces in place of comments, and of the text between quotes.
    pub code: String,
    pub comments: Vec<Span>,
}

pub(crate) fn find(source: &Source) -> Parsed<Stripped> {
    let text = source.text();
    let mut stripped = Stripped { code: String::with_capacity(text.len()), comments: Vec::new() };
    let (mut offset, mut starts_line) = (0, true);
    while let Some(character) = text[offset..].chars().next() {
        // The grammar is asked only where a comment could start, which is many times faster than
        // asking everywhere.
        if character == '#' && !starts_line {
            stripped.code.push_str(&text[stripped.code.len()..offset]);
            if is_unequal_sign(&stripped.code, &text[offset + 1..]) {
                stripped.code.push(UNEQUAL);
                offset += 1;
                continue;
            }
        }
        let rule = match text.as_bytes()[offset..] {
            [b'#' | b'-' | b'%', ..] if starts_line => Some(Production::maybe_whole_line_comment),
            [b'(', b'*', b')', ..] if is_after_head(&text[..offset]) => {
                return Err(hints::any_value(Span::new(offset + 1, offset + 2)));
            }
            [b'#', ..] | [b'/', b'/' | b'*', ..] | [b'(', b'*', ..] => Some(Production::comment),
            [b'{', b'-', ..] => Some(Production::maybe_braced_comment),
            [b'"', ..] | [0xE2, 0x80, 0x9C | 0x9E, ..] => Some(Production::maybe_text),
            _ => None,
        };
        starts_line = character == '\n' || starts_line && is_blank(character);
        let Some(pair) = rule.and_then(|rule| prefix(rule, &text[offset..])) else {
            offset += character.len_utf8();
            continue;
        };
        let span = Span::new(offset, offset + pair.as_str().len());
        if pair.as_rule() == Production::text {
            // Quoted text is blanked too, so that its brackets and words count for nothing.
            stripped.code.push_str(&text[stripped.code.len()..offset]);
            stripped.code.push_str(&format!("\"{}\"", " ".repeat(span.range().len() - 2)));
            offset = span.end();
            continue;
        }
        let blank_from = match pair.as_rule() {
            Production::unclosed_comment => return Err(unclosed(text, offset)),
            Production::hash_comment => offset + 1,
            _ => offset,
        };
        stripped.code.push_str(&text[stripped.code.len()..blank_from]);
        let blanks = text[blank_from..span.end()].bytes();
        stripped.code.extend(blanks.map(|byte| if byte == b'\n' { '\n' } else { ' ' }));
        stripped.comments.push(span);
        offset = span.end();
    }
    stripped.code.push_str(&text[stripped.code.len()..]);
    Ok(stripped)
}

/// In `while (*)` the star is a guard, and starts no comment.
fn is_after_head(before: &str) -> bool {
    let before = before.trim_end_matches(' ');
    ["if", "while"].contains(&&before[before.trim_end_matches(char::is_alphanumeric).len()..])
}

/// Stands for a `#` that is no comment.
const UNEQUAL: char = '\u{2}';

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
        && !operand.contains(['<', '>', '=', '≤', '≥', '≠', UNEQUAL])
        && operand.matches(')').count() <= operand.matches('(').count()
        && words(operand).all(|(_, word)| !is_keyword(word) || ["mod", "div"].contains(&word));
    !is_over
        && is_number
        && prefix(
            Production::right_side,
            after[..after.floor_char_boundary(LOOKED_BACK)]
                .split('\n')
                .next()
                .unwrap_or_default()
                .trim_start(),
        )
        .is_some()
}

fn unclosed(text: &str, start: usize) -> Diagnostic {
    let closer = if text[start..].starts_with('/') { "*/" } else { "*)" };
    Diagnostic::error(Span::new(start, start + 2), "this comment is never closed")
        .help(format!("end it with `{closer}`"))
}

impl Stripped {
    /// Refuses deep brackets before the grammar recurses into them.
    pub fn check_bracket_depth(&self) -> Parsed<()> {
        let mut depth = 0usize;
        for (offset, byte) in self.code.bytes().enumerate() {
            match byte {
                b'(' | b'[' | b'{' => depth += 1,
                b')' | b']' | b'}' => depth = depth.saturating_sub(1),
                _ => {}
            }
            if depth > MAX_NESTING {
                return Err(Diagnostic::too_deep(Span::new(offset, offset + 1)));
            }
        }
        Ok(())
    }
}
