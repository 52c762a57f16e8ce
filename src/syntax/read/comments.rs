//! Finds comments and blanks them out, keeping every other byte where it was.

use super::grammar::{Production, is_blank, prefix};
use crate::syntax::{Diagnostic, MAX_NESTING, Source, Span};

pub(crate) struct Stripped {
    /// The source with spaces in place of comments, and of the text between quotes.
    pub code: String,
    pub comments: Vec<Span>,
}

pub(crate) fn find(source: &Source) -> Result<Stripped, Diagnostic> {
    let text = source.text();
    let mut stripped = Stripped { code: String::with_capacity(text.len()), comments: Vec::new() };
    let (mut offset, mut starts_line) = (0, true);
    while let Some(character) = text[offset..].chars().next() {
        // The grammar is asked only where a comment could start, which is many times faster.
        let rule = match text.as_bytes()[offset..] {
            [b'#' | b'-' | b'%', ..] if starts_line => Some(Production::whole_line_comment),
            [b'#', ..] | [b'/', b'/' | b'*', ..] | [b'(', b'*', ..] => Some(Production::comment),
            [b'"', ..] | [0xE2, 0x80, 0x9C | 0x9E, ..] => Some(Production::text),
            _ => None,
        };
        starts_line = character == '\n' || starts_line && is_blank(character);
        let Some(pair) = rule.and_then(|rule| prefix(rule, &text[offset..])) else {
            offset += character.len_utf8();
            continue;
        };
        let span = Span::new(offset, offset + pair.as_str().len());
        if pair.as_rule() == Production::text {
            // Blanked too, so that its brackets and words count for nothing.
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

fn unclosed(text: &str, start: usize) -> Diagnostic {
    let closer = if text[start..].starts_with('/') { "*/" } else { "*)" };
    Diagnostic::error(Span::new(start, start + 2), "this comment is never closed")
        .help(format!("end it with `{closer}`"))
}

impl Stripped {
    /// Refuses deep brackets before the grammar recurses into them.
    pub(crate) fn check_bracket_depth(&self) -> Result<(), Diagnostic> {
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
