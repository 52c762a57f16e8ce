//! Source text and positions in it.

use std::ops::Range;
use std::path::{Path, PathBuf};

/// A range of bytes in a [`Source`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Span {
    start: u32,
    end: u32,
}

impl Span {
    pub fn new(start: usize, end: usize) -> Span {
        Span { start: start as u32, end: end as u32 }
    }

    pub fn at(offset: usize) -> Span {
        Span::new(offset, offset)
    }

    pub fn start(self) -> usize {
        self.start as usize
    }

    pub fn end(self) -> usize {
        self.end as usize
    }

    pub fn range(self) -> Range<usize> {
        self.start()..self.end()
    }

    pub fn to(self, last: Span) -> Span {
        Span { start: self.start, end: last.end }
    }

    pub fn contains(self, inner: Span) -> bool {
        self.start <= inner.start && inner.end <= self.end
    }
}

/// Text whose lines end in `\n`, and which is safe to write to a terminal.
#[derive(Debug)]
pub(crate) struct Source {
    name: String,
    /// The file that it was read from.
    path: Option<PathBuf>,
    text: String,
    line_starts: Vec<u32>,
}

impl Source {
    pub fn new(name: &str, text: &str) -> Source {
        // DOS editors end a file with Ctrl-Z.
        let text = text.trim_start_matches('\u{FEFF}').trim_end_matches('\u{1A}');
        let text: String = (text.replace("\r\n", "\n").chars())
            .map(|character| match character {
                '\n' | '\r' | '\u{85}' | '\u{2028}' | '\u{2029}' => '\n',
                '\u{B}' | '\u{C}' => ' ',
                '\t' => '\t',
                other => visible(other),
            })
            .collect();
        let later_starts = text.match_indices('\n').map(|(offset, _)| offset as u32 + 1);
        let line_starts = std::iter::once(0).chain(later_starts).collect();
        Source { name: printable(name), path: None, text, line_starts }
    }

    pub fn read_from(self, path: Option<&Path>) -> Source {
        Source { path: path.map(Path::to_owned), ..self }
    }

    pub fn path(&self) -> Option<&Path> {
        self.path.as_deref()
    }

    pub fn name(&self) -> &str {
        &self.name
    }

    pub fn text(&self) -> &str {
        &self.text
    }

    /// The number of lines; a final line break starts none.
    pub fn line_count(&self) -> usize {
        self.line_starts.len() - usize::from(self.text.ends_with('\n'))
    }

    /// Lines count from 1.
    pub fn line_of(&self, offset: usize) -> usize {
        self.line_starts.partition_point(|&start| start as usize <= offset)
    }

    /// Columns count characters, from 1.
    pub fn column_of(&self, offset: usize) -> usize {
        self.text[self.line_span(self.line_of(offset)).start()..offset].chars().count() + 1
    }

    /// A line without its line break; empty past the end.
    pub fn line_span(&self, line: usize) -> Span {
        let start_of = |index: usize| self.line_starts.get(index).map(|&start| start as usize);
        let start = start_of(line.saturating_sub(1)).unwrap_or(self.text.len());
        Span::new(start, start_of(line.max(1)).map_or(self.text.len(), |next| next - 1))
    }

    /// The text of a span on one line, with its middle left out if it is long.
    pub fn excerpt(&self, span: Span) -> String {
        const KEPT_BYTES: usize = 30;
        let text = &self.text[span.range()];
        let squeeze = |part: &str| part.split_whitespace().collect::<Vec<_>>().join(" ");
        if text.len() <= 2 * KEPT_BYTES {
            return squeeze(text);
        }
        let head = &text[..text.floor_char_boundary(KEPT_BYTES)];
        let tail = &text[text.ceil_char_boundary(text.len() - KEPT_BYTES)..];
        format!("{} ... {}", squeeze(head), squeeze(tail))
    }
}

/// `text` with a visible stand-in for every character that would control a terminal.
pub(crate) fn printable(text: &str) -> String {
    text.chars().map(visible).collect()
}

fn visible(character: char) -> char {
    const CONTROL_PICTURES: u32 = 0x2400;
    match character {
        '\0'..='\u{1F}' => char::from_u32(CONTROL_PICTURES + character as u32).unwrap_or('�'),
        '\u{7F}'..='\u{9F}' | '\u{202A}'..='\u{202E}' | '\u{2066}'..='\u{2069}' => '�',
        _ => character,
    }
}
