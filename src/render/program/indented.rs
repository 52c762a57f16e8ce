//! The residual program over several lines, with threads side by side where they fit.
//! Only as many lines are built as can be seen.

use crate::render::{Charset, Ink, Printer, Signs, Style, Text};
use crate::semantics::ThreadId;
use crate::syntax::{Piece, Provenance, Span, Stmt, Term, Tree};

const INDENT: usize = 2;
const NARROWEST_COLUMN: usize = 17;

/// What stands beside a thread's next redex.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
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

/// The heading of a thread's column.
pub(crate) fn lane_heading(charset: Charset, lane: usize) -> Text {
    Text::of(charset, Ink::Lane(lane), "┃").push(Ink::Meta, &format!(" thread {lane} ")).clone()
}

struct Indenter<'a> {
    tree: &'a Tree,
    signs: Signs<'a>,
    charset: Charset,
    markers: &'a dyn ThreadMarkers,
    /// Whether lines have been left out.
    is_cut: bool,
    gutter: usize,
    width: usize,
    /// How many lines each thread may show from its redex on.
    share: usize,
    /// How many more lines the present thread may show.
    remaining: usize,
    lines: Vec<Text>,
    first_redex: Option<usize>,
    /// The marker for the next line.
    pending: Option<Marker>,
}

/// The lines, and the index of the first that holds a redex.
pub(crate) fn indented(
    tree: &Tree,
    term: &Term,
    signs: Signs<'_>,
    (width, height): (usize, usize),
    markers: &dyn ThreadMarkers,
) -> (Vec<Text>, usize) {
    let mut page = Indenter {
        tree,
        signs,
        charset: signs.charset,
        markers,
        is_cut: false,
        gutter: 2,
        width,
        share: height,
        remaining: usize::MAX,
        lines: Vec::new(),
        first_redex: None,
        pending: None,
    };
    page.term(term, 0, "");
    (page.lines, page.first_redex.unwrap_or(0))
}

impl Indenter<'_> {
    fn line(&mut self, depth: usize, write: impl FnOnce(&mut Printer<'_>)) {
        if self.remaining == 0 {
            self.is_cut = true;
            return;
        }
        let marker = self.pending.take();
        let mut text =
            Text::limited(self.charset, self.width.saturating_mul(self.share.clamp(2, 40)));
        match marker {
            Some(Marker::Moves { first, .. }) => text.push(Ink::Accent, &format!("{first}▶")),
            Some(Marker::Next) => text.push(Ink::Accent, "▶"),
            Some(Marker::Waiting) => text.push(Ink::Bad, "○"),
            Some(Marker::Idle) | None => &mut text,
        };
        let margin = self.gutter + (INDENT * depth).min(self.width / 2);
        text.pad_to(margin);
        text.is_marking = matches!(marker, Some(Marker::Next | Marker::Moves { .. }));
        write(&mut Printer::new(self.tree, &mut text, Style::BRIEF).with_signs(self.signs));
        let wrapped = text.wrapped(self.width, margin + INDENT);
        if marker.is_some() {
            let marked =
                wrapped.iter().position(|line| line.pieces().any(|(_, _, is_marked)| is_marked));
            self.first_redex.get_or_insert(self.lines.len() + marked.unwrap_or(0));
        }
        self.remaining = self.remaining.saturating_sub(wrapped.len());
        self.lines.extend(wrapped);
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
                self.is_cut = true;
                return;
            } else if matches!(term.stmt, Stmt::Seq(..)) {
                self.term(item, depth, suffix);
            } else if matches!(term.stmt, Stmt::Par(..)) && !term.is_source() {
                self.threads(term, depth, depth > 0 || !suffix.is_empty());
            } else {
                self.compound(term, depth, suffix);
            }
        }
    }

    /// Lays out the sides of a `par`. If something follows them, a line under them sets it off.
    fn threads(&mut self, term: &Term, depth: usize, is_followed: bool) {
        let (mut sides, mut last, mut whole) = (Vec::new(), term, term.span);
        while let Stmt::Par(left, right) = &last.stmt {
            sides.push((left, self.markers.lane(last.span, left, false)));
            (whole, last) = (last.span, right);
        }
        sides.push((last, self.markers.lane(whole, last, true)));
        let column_width = (self.width + 1) / sides.len();
        let is_side_by_side = column_width >= NARROWEST_COLUMN;
        let (width, share) = match is_side_by_side {
            true => (column_width - 1, self.share),
            false => (self.width, (self.share / sides.len()).saturating_sub(1).max(1)),
        };
        let columns = sides.iter().map(|&(side, lane)| {
            let gutter = if sides.len() > 10 { 4 } else { 3 };
            let mut page = Indenter {
                gutter,
                width,
                share,
                remaining: usize::MAX,
                lines: Vec::new(),
                first_redex: None,
                is_cut: false,
                ..*self
            };
            page.term(side, if is_side_by_side { 0 } else { depth }, "");
            if let Some(last) = page.lines.last_mut().filter(|_| page.is_cut && !is_side_by_side) {
                *last =
                    last.cut_to(width.saturating_sub(2)).scrolled(0).push(Ink::Prose, " …").clone();
            }
            let heading = lane.map_or_else(
                || Text::of(self.charset, Ink::Keyword, "par"),
                |lane| lane_heading(self.charset, lane),
            );
            [vec![heading], page.lines].concat()
        });
        let columns: Vec<_> = columns.collect();
        self.first_redex.get_or_insert(self.lines.len());
        let rule = if is_side_by_side {
            for row in 0..columns.iter().map(Vec::len).max().unwrap_or(0) {
                let mut line = Text::new(self.charset);
                for (index, column) in columns.iter().enumerate() {
                    if index > 0 && row > 0 {
                        line.pad_to(index * column_width - 1).push(Ink::Faint, "│");
                    }
                    line.pad_to((index * column_width).saturating_sub(1));
                    column.get(row).into_iter().for_each(|part| _ = line.append(part));
                }
                self.lines.push(line);
            }
            vec!["─".repeat(column_width - 1); columns.len()].join("┴")
        } else {
            self.lines.extend(columns.concat());
            "─".repeat(self.width)
        };
        self.lines.extend(is_followed.then(|| Text::of(self.charset, Ink::Faint, &rule)));
        self.remaining = self.share;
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
