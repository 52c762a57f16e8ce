//! A line of source as written, with each word coloured by itself and no parsing.

use crate::render::{Charset, Ink, Text};
use crate::syntax::{ParsedProgram, Span, is_keyword, next_tab_stop};

/// Line number `line`, cut off at `width`, with `marked` highlighted and kept in view.
pub(crate) fn source_line(
    program: &ParsedProgram,
    line: usize,
    marked: Option<Span>,
    charset: Charset,
    width: usize,
) -> Text {
    let (whole, span) = (program.source.text(), program.source.line_span(line));
    let mut text = Text::limited(charset, width);
    let mut offset = span.start();
    if let Some(marked) = marked.filter(|marked| span.contains(Span::at(marked.start())))
        && whole[span.start()..marked.start()].chars().nth(width * 3 / 4).is_some()
    {
        text.push(Ink::Faint, "…");
        offset = marked.start();
    }
    let end = whole.ceil_char_boundary(span.end().min(offset + 4 * width + 4));
    for (offset, token, ink) in inked_tokens(program, Span::new(offset, end)) {
        text.is_marking = marked.is_some_and(|marked| marked.range().contains(&offset));
        match token {
            "\t" => text.pad_to(next_tab_stop(text.width())),
            _ => text.push(ink, token),
        };
    }
    text.is_marking = false;
    text
}

/// Each word of `span`, and each other character, with its offset and its ink.
pub(crate) fn inked_tokens(
    program: &ParsedProgram,
    span: Span,
) -> impl Iterator<Item = (usize, &str, Ink)> {
    let mut next = span.start();
    std::iter::from_fn(move || {
        let (offset, rest) = (next, &program.source.text()[next..span.end()]);
        let comment = program
            .comments
            .get(program.comments.partition_point(|comment| comment.end() <= offset));
        let is_word = |c: char| c.is_alphanumeric() || c == '_' || c == '\'';
        let token = &rest
            [..rest.find(|c| !is_word(c)).unwrap_or(rest.len()).max(rest.ceil_char_boundary(1))];
        let ink = match token {
            "" => return None,
            _ if comment.is_some_and(|comment| comment.start() <= offset) => Ink::Faint,
            _ if token.starts_with(|c: char| c.is_ascii_digit()) => Ink::Number,
            _ if program.tree.global(token).is_some() => Ink::Name,
            _ if token.starts_with(is_word)
                && (is_keyword(token) || program.extension.has_word(token)) =>
            {
                Ink::Keyword
            }
            _ => Ink::Symbol,
        };
        next += token.len();
        Some((offset, token, ink))
    })
}
