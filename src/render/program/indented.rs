//! The residual program over several lines, with a column for each thread. Only as many lines are
//! built as are asked for, and a front end then fits them to its width.

use serde::Serialize;

use crate::render::{Ink, Printer, Signs, Style, Text};
use crate::semantics::ThreadId;
use crate::syntax::{Piece, Provenance, Span, Stmt, Term, Tree};

/// A line is cut off here, where it would fill any screen.
const LONGEST_LINE: usize = 8000;
/// More threads than this never stand side by side, so they share the lines.
const MAX_COLUMNS: usize = 32;

/// What stands beside a thread's next redex.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[cfg_attr(feature = "browser", derive(tsify::Tsify))]
#[serde(tag = "kind", rename_all = "snake_case")]
pub(crate) enum Marker {
    /// There is no choice.
    Next,
    /// The thread has `count` moves, numbered from `first`.
    Moves {
        first: usize,
        count: usize,
    },
    Waiting,
    /// The thread has finished, and another move removes it.
    Idle,
}

pub(crate) trait ThreadMarkers {
    fn marker(&self, thread: ThreadId) -> Marker;
    /// The number of the thread that is `side` of the `par` at `whole`.
    fn lane(&self, whole: Span, side: &Term, is_right: bool) -> Option<usize>;
}

/// A program, or one of its threads.
#[derive(Default, Serialize)]
#[cfg_attr(feature = "browser", derive(tsify::Tsify))]
pub(crate) struct Column {
    pub lane: Option<usize>,
    pub blocks: Vec<Block>,
    /// Whether lines have been left out at the end.
    pub is_cut: bool,
}

#[derive(Serialize)]
#[cfg_attr(feature = "browser", derive(tsify::Tsify))]
#[serde(tag = "kind", rename_all = "snake_case")]
pub(crate) enum Block {
    Line {
        depth: usize,
        marker: Option<Marker>,
        text: Text,
    },
    /// The sides of a `par`, and whether a `;` follows them.
    Threads {
        depth: usize,
        columns: Vec<Column>,
        is_followed: bool,
    },
}

struct Indenter<'a> {
    tree: &'a Tree,
    signs: Signs<'a>,
    markers: &'a dyn ThreadMarkers,
    /// How many lines each thread may show from its redex on.
    share: usize,
    /// How many more lines the present thread may show.
    remaining: usize,
    column: Column,
    /// The marker for the next line.
    pending: Option<Marker>,
}

/// The lines up to each thread's redex, and `lines` more from there.
pub(crate) fn indented(
    tree: &Tree,
    term: &Term,
    signs: Signs<'_>,
    lines: usize,
    markers: &dyn ThreadMarkers,
) -> Column {
    let column = Column::default();
    let mut page = Indenter {
        tree,
        signs,
        markers,
        share: lines,
        remaining: usize::MAX,
        column,
        pending: None,
    };
    page.term(term, 0, "");
    page.column
}

impl Indenter<'_> {
    fn line(&mut self, depth: usize, write: impl FnOnce(&mut Printer<'_>)) {
        if self.remaining == 0 {
            self.column.is_cut = true;
            return;
        }
        let (marker, mut text) =
            (self.pending.take(), Text::limited(self.signs.charset, LONGEST_LINE));
        text.is_marking = matches!(marker, Some(Marker::Next | Marker::Moves { .. }));
        write(&mut Printer::new(self.tree, &mut text, Style::BRIEF).with_signs(self.signs));
        self.remaining -= 1;
        self.column.blocks.push(Block::Line { depth, marker, text });
    }

    fn term(&mut self, term: &Term, depth: usize, suffix: &str) {
        if let Provenance::Next(thread) = term.provenance {
            (self.pending, self.remaining) =
                (Some(self.markers.marker(ThreadId(thread))), self.share);
        }
        let mut items = term.sequence().peekable();
        while let Some(item) = items.next() {
            let suffix = if items.peek().is_some() { ";" } else { suffix };
            if self.remaining == 0 && item.is_source() {
                self.column.is_cut = true;
                return;
            } else if matches!(term.stmt, Stmt::Seq(..)) {
                self.term(item, depth, suffix);
            } else if matches!(term.stmt, Stmt::Par(..)) && !term.is_source() {
                let (columns, is_followed) = (self.threads(term), !suffix.is_empty());
                self.column.blocks.push(Block::Threads { depth, columns, is_followed });
                self.remaining = self.share;
            } else {
                self.compound(term, depth, suffix);
            }
        }
    }

    fn threads(&self, term: &Term) -> Vec<Column> {
        let (mut sides, mut last, mut whole) = (Vec::new(), term, term.span);
        while let Stmt::Par(left, right) = &last.stmt {
            sides.push((left, self.markers.lane(last.span, left, false)));
            (whole, last) = (last.span, right);
        }
        sides.push((last, self.markers.lane(whole, last, true)));
        let share =
            if sides.len() > MAX_COLUMNS { self.share.div_ceil(sides.len()) } else { self.share };
        let column = |(side, lane)| Column {
            lane,
            ..indented(self.tree, side, self.signs, share, self.markers)
        };
        sides.into_iter().map(column).collect()
    }

    /// The words of a statement on lines of their own, with its bodies indented between them.
    fn compound(&mut self, term: &Term, depth: usize, suffix: &str) {
        let pieces = term.stmt.pieces();
        let is_infix = matches!(pieces.first(), Some(Piece::Body(_)));
        let (mut rest, mut close) = (pieces.as_slice(), "");
        while !rest.is_empty() {
            let is_later = rest.len() < pieces.len();
            let length = match rest {
                // `else skip` gets no line for its `skip`.
                [_, Piece::Body(body)] if is_later && !is_infix && body.is_skip() => rest.len(),
                _ => rest.iter().position(|piece| piece.body().is_some()).unwrap_or(rest.len()),
            };
            let (words, body) = (&rest[..length], rest.get(length).copied());
            rest = rest.get(length + 1..).unwrap_or_default();
            let is_bracketed = matches!(body, Some(Piece::Body(body))
                if is_infix || matches!(body.stmt.pieces().first(), Some(Piece::Body(_))));
            let ending = match (body, is_bracketed) {
                (None, _) => suffix,
                (_, true) if words.is_empty() => "(",
                (_, true) => " (",
                (_, false) => "",
            };
            self.words(term, depth, [close, ending], words);
            close = if is_bracketed { ") " } else { "" };
            if let Some(body) = body.and_then(Piece::body) {
                self.term(
                    body,
                    depth + 1,
                    if rest.is_empty() && !is_bracketed { suffix } else { "" },
                );
            }
        }
        if !close.is_empty() {
            self.line(depth, |printer| _ = printer.symbol(")").symbol(suffix));
        }
    }

    /// Writes one line of a statement. A redex inside an expression is highlighted instead of the
    /// whole line.
    fn words(
        &mut self,
        term: &Term,
        depth: usize,
        [before, after]: [&str; 2],
        words: &[Piece<'_>],
    ) {
        let marker = self.pending;
        self.line(depth, |printer| {
            printer.text.is_marking &= term.progress.redex.is_none();
            printer.symbol(before).line(words, &term.progress).text.is_marking = false;
            printer.symbol(after);
            match marker {
                Some(Marker::Waiting) => _ = printer.text.push(Ink::Bad, " (waits)"),
                Some(Marker::Moves { count: count @ 2.., .. }) => {
                    _ = printer.text.push(Ink::Accent, &format!(" ({count} moves)"))
                }
                _ => {}
            }
        });
    }
}
