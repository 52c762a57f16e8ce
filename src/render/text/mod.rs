//! Styled text: one line, with the role of each part, that cuts itself off at a given width.
//!
//! The cut is what keeps printing cheap for a huge program. Read this file first. `charset.rs` has
//! the ASCII stand-ins, and `colors.rs` the look of each role.

pub(crate) mod charset;
pub(crate) mod colors;

use serde::Serialize;
use unicode_width::{UnicodeWidthChar, UnicodeWidthStr};

use crate::render::Charset;

/// The role of a piece of text. The terminal and LaTeX each choose a look for it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[cfg_attr(feature = "browser", derive(tsify::Tsify))]
#[serde(rename_all = "snake_case")]
pub(crate) enum Ink {
    Symbol,
    Keyword,
    Name,
    Number,
    /// An abbreviation, such as W or E₁.
    Meta,
    Rule,
    Prose,
    Faint,
    /// Something to draw the eye, such as the next redex.
    Accent,
    Good,
    Bad,
    /// The sign of a thread, by its number.
    Lane(usize),
}

#[derive(Clone, Copy, Debug)]
struct Segment {
    end: usize,
    ink: Ink,
    is_marked: bool,
}

#[derive(Clone, Debug)]
pub(crate) struct Text {
    string: String,
    pieces: Vec<Segment>,
    width: usize,
    limit: usize,
    is_cut: bool,
    pub charset: Charset,
    /// While set, what is pushed is highlighted as the redex.
    pub is_marking: bool,
}

impl Text {
    pub fn new(charset: Charset) -> Text {
        Text::limited(charset, usize::MAX)
    }

    pub fn limited(charset: Charset, limit: usize) -> Text {
        Text {
            string: String::new(),
            pieces: Vec::new(),
            width: 0,
            limit,
            is_cut: false,
            charset,
            is_marking: false,
        }
    }

    pub fn of(charset: Charset, ink: Ink, text: &str) -> Text {
        let mut line = Text::new(charset);
        line.push(ink, text);
        line
    }

    /// A line of good or bad news. Only the sign is green, because green words are hard to read on
    /// white.
    pub fn verdict(charset: Charset, is_good: bool, words: &str) -> Text {
        let (sign, ink) = if is_good {
            (Text::of(charset, Ink::Good, "✓ "), Ink::Meta)
        } else {
            (Text::of(charset, Ink::Bad, "✗ "), Ink::Bad)
        };
        sign.clone().push(ink, words).clone()
    }

    pub fn as_str(&self) -> &str {
        &self.string
    }

    pub fn width(&self) -> usize {
        self.width
    }

    /// Whether the limit has been passed. Printing more is then wasted work.
    pub fn is_cut(&self) -> bool {
        self.is_cut
    }

    /// Each piece, with whether it is highlighted.
    pub fn pieces(&self) -> impl Iterator<Item = (&str, Ink, bool)> {
        let starts = std::iter::once(0).chain(self.pieces.iter().map(|piece| piece.end));
        starts
            .zip(&self.pieces)
            .map(|(start, piece)| (&self.string[start..piece.end], piece.ink, piece.is_marked))
    }

    pub fn push(&mut self, ink: Ink, text: &str) -> &mut Text {
        if self.is_cut {
            return self;
        }
        // No more than this can fit, even of four-byte characters.
        let enough = self.limit.saturating_add(2).saturating_mul(4);
        let visible = &text[..text.floor_char_boundary(enough)];
        self.add(ink, &self.charset.convert(visible));
        if self.width > self.limit || visible.len() < text.len() {
            self.cut();
        }
        self
    }

    pub fn symbol(&mut self, text: &str) -> &mut Text {
        self.push(Ink::Symbol, text)
    }

    pub fn append(&mut self, other: &Text) -> &mut Text {
        let was_marking = self.is_marking;
        for (text, ink, is_marked) in other.pieces() {
            self.is_marking = is_marked;
            self.push(ink, text);
        }
        self.is_marking = was_marking;
        self
    }

    pub fn pad_to(&mut self, width: usize) -> &mut Text {
        self.symbol(&" ".repeat(width.saturating_sub(self.width)))
    }

    pub fn cut_to(&self, width: usize) -> Text {
        let mut cut = Text::limited(self.charset, width);
        cut.append(self);
        cut
    }

    /// A copy with a space before it, to stand clear of a border.
    pub fn indented(&self) -> Text {
        Text::of(self.charset, Ink::Symbol, " ").append(self).clone()
    }

    /// A copy that is highlighted throughout, or not at all.
    pub fn marked(&self, is_marked: bool) -> Text {
        let mut text = self.clone();
        text.pieces.iter_mut().for_each(|piece| piece.is_marked = is_marked);
        text
    }

    /// A copy without its first `columns` columns.
    pub fn scrolled(&self, columns: usize) -> Text {
        let mut rest = Text::new(self.charset);
        self.copy_range(prefix_of_width(&self.string, columns), self.string.len(), &mut rest);
        rest
    }

    /// The same words in one ink.
    pub fn in_ink(&self, ink: Ink) -> Text {
        Text::of(self.charset, ink, &self.string)
    }

    /// Breaks at spaces where it can. Lines after the first are indented by `hang`.
    pub fn wrapped(&self, width: usize, hang: usize) -> Vec<Text> {
        let (width, hang) = (width.max(2), hang.min(width / 2));
        let (mut lines, mut start) = (Vec::new(), 0);
        while start < self.string.len() || lines.is_empty() {
            let margin = if lines.is_empty() { 0 } else { hang };
            let rest = &self.string[start..];
            let fitting = prefix_of_width(rest, width - margin).max(rest.ceil_char_boundary(1));
            let words_start = rest.len() - rest.trim_start().len();
            let space = rest[..rest.ceil_char_boundary(fitting + 1)]
                .rfind(' ')
                .filter(|&at| at > words_start);
            let length = if fitting == rest.len() { fitting } else { space.unwrap_or(fitting) };
            let mut line = Text::new(self.charset);
            line.pad_to(margin);
            self.copy_range(start, start + length, &mut line);
            lines.push(line);
            start += length + usize::from(rest[length..].starts_with(' '));
        }
        lines
    }

    fn copy_range(&self, start: usize, end: usize, line: &mut Text) {
        let mut from = start;
        for piece in &self.pieces[self.pieces.partition_point(|piece| piece.end <= start)..] {
            if from >= end {
                break;
            }
            line.is_marking = piece.is_marked;
            line.add(piece.ink, &self.string[from..piece.end.min(end)]);
            from = piece.end;
        }
        line.is_marking = false;
    }

    fn add(&mut self, ink: Ink, text: &str) {
        self.string.push_str(text);
        self.width += if text.is_ascii() { text.len() } else { text.width() };
        let (end, is_marked) = (self.string.len(), self.is_marking);
        match self.pieces.last_mut() {
            Some(last) if (last.ink, last.is_marked) == (ink, is_marked) => last.end = end,
            _ => self.pieces.push(Segment { end, ink, is_marked }),
        }
    }

    /// Cuts the text to its limit. It always ends in at least part of an ellipsis, so that it is
    /// not taken for the whole.
    fn cut(&mut self) {
        let ellipsis = self.charset.convert("…");
        let ellipsis = &ellipsis[..prefix_of_width(&ellipsis, self.limit)];
        let mut kept = Text::limited(self.charset, self.limit);
        self.copy_range(0, prefix_of_width(&self.string, self.limit - ellipsis.width()), &mut kept);
        kept.add(Ink::Faint, ellipsis);
        *self = Text { is_cut: true, ..kept };
    }
}

/// The length in bytes of the longest start of `text` that fits `width`.
fn prefix_of_width(text: &str, width: usize) -> usize {
    let mut used = 0;
    let overflow = text.char_indices().find(|&(_, character)| {
        used += character.width().unwrap_or(0);
        used > width
    });
    overflow.map_or(text.len(), |(offset, _)| offset)
}

impl std::fmt::Display for Text {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.write_str(&self.string)
    }
}

/// A text is serialised as its pieces, each as `[words, ink, is_marked]`.
impl Serialize for Text {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_seq(self.pieces())
    }
}
