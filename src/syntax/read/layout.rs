//! Where phrases stand on the page, and the messages for layouts that can be read two ways.

use super::grammar::is_blank;
use crate::syntax::{Diagnostic, Source, Span};

/// The column of the next tab stop. The Source pane uses it too, so that indentation is shown as it
/// is read.
pub(crate) fn next_tab_stop(column: usize) -> usize {
    const TAB_WIDTH: usize = 8;
    (column / TAB_WIDTH + 1) * TAB_WIDTH
}

/// A body is indented if it is this much deeper than its head; one column may be an accident.
pub(crate) const INDENT: usize = 2;

#[derive(Clone, Copy, Default)]
pub(crate) struct Place {
    /// Whether no other phrase ends earlier on the same line.
    pub leads_line: bool,
    /// The indentation of the line that the phrase starts on.
    pub indent: usize,
    /// The column. It is exact for a phrase that leads its line; further on, bytes stand in for
    /// columns.
    pub column: usize,
}

/// Measures phrases in order, looking at each line's indentation once.
pub(crate) struct Ruler<'a> {
    source: &'a Source,
    line: Span,
    indent: usize,
    text_start: usize,
    previous_end: Option<usize>,
}

impl<'a> Ruler<'a> {
    pub fn new(source: &'a Source) -> Ruler<'a> {
        Ruler { source, line: Span::at(0), indent: 0, text_start: 0, previous_end: None }
    }

    pub fn measure(&mut self, span: Span) -> Place {
        if span.start() >= self.line.end() {
            self.line = self.source.line_span(self.source.line_of(span.start()));
            let text = &self.source.text()[self.line.range()];
            let attached = &text[..text.len() - text.trim_start_matches(is_blank).len()];
            self.text_start = self.line.start() + attached.len();
            self.indent = attached.chars().fold(0, |column, blank| match blank {
                '\t' => next_tab_stop(column),
                '\u{200B}' | '\u{FEFF}' => column,
                _ => column + 1,
            });
        }
        let leads_line = self.previous_end.is_none_or(|end| end < self.line.start());
        self.previous_end = Some(span.end());
        let past_margin = if leads_line { 0 } else { span.start().saturating_sub(self.text_start) };
        Place { leads_line, indent: self.indent, column: self.indent + past_margin }
    }
}

/// The warning that `next` looks as if it belonged to `body`. `head` is all that precedes the body,
/// and `joint` is the `;` or `par` before `next`.
pub(crate) fn looks_inside(
    source: &Source,
    [head, body, next]: [Span; 3],
    joint: &str,
) -> Diagnostic {
    let [head, body, after] = [head, body, next].map(|span| source.excerpt(span));
    Diagnostic::warning(next, format!("`{after}` is not part of the body before it"))
        .help(format!("it is read as  ({head} {body}){joint} {after}"))
        .help(format!("to include it, write  {head} ({body}{joint} {after})"))
}

pub(crate) const TWO_ARMS: &str = "this `if` can be read in two ways";

/// Two indented lines under an `if` without `then` may be one arm or two.
pub(crate) fn one_arm_or_two(source: &Source, head: Span, first: Span, second: Span) -> Diagnostic {
    let [head, one, two] = [head, first, second].map(|span| source.excerpt(span));
    Diagnostic::error(second, TWO_ARMS)
        .help(format!("for one branch, write  {head} then ({one}; {two})"))
        .help(format!("for two branches, write  {head} then {one} else {two}"))
}
