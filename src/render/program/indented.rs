//! The residual program over several lines, with threads side by side where they fit.
//! Only as many lines are built as can be seen.

use crate::render::{Charset, Ink, Printer, Style, Text};
use crate::semantics::{Progress, Term, ThreadId};
use crate::syntax::{Sort, Stmt, StmtId, Tree};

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

struct Page<'a> {
    tree: &'a Tree,
    charset: Charset,
    marker: &'a dyn Fn(ThreadId) -> Marker,
    gutter: usize,
    width: usize,
    /// How many lines each thread may show from its redex on.
    share: usize,
    /// How many more the present one may show.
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
    charset: Charset,
    (width, height): (usize, usize),
    marker: &dyn Fn(ThreadId) -> Marker,
) -> (Vec<Text>, usize) {
    let mut page = Page {
        tree,
        charset,
        marker,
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

impl Page<'_> {
    fn line(&mut self, depth: usize, write: impl FnOnce(&mut Printer<'_>)) {
        if self.remaining == 0 {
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
        write(&mut Printer::new(self.tree, &mut text, Style::BRIEF));
        let wrapped = text.wrapped(self.width, margin + INDENT);
        if marker.is_some() {
            let marked =
                wrapped.iter().position(|line| line.pieces().any(|(_, _, is_marked)| is_marked));
            self.first_redex.get_or_insert(self.lines.len() + marked.unwrap_or(0));
        }
        self.remaining = self.remaining.saturating_sub(wrapped.len());
        self.lines.extend(wrapped);
    }

    fn words(&mut self, depth: usize, keyword: &str, suffix: &str) {
        self.line(depth, |printer| {
            printer.keyword(keyword).text.is_marking = false;
            printer.symbol(suffix);
        });
    }

    fn term(&mut self, term: &Term, depth: usize, suffix: &str) {
        match term {
            Term::Skip | Term::Instruction(..) => self.words(depth, "skip", suffix),
            Term::Abort => self.words(depth, "abort", suffix),
            Term::Stmt(id, progress) => self.stmt(*id, progress, depth, suffix),
            Term::Unfolded(id, progress) => {
                let Stmt::While(_, body) = self.tree[*id] else { return };
                self.head(*id, progress, true, depth, " (");
                self.sequence(body, depth + 1, ";");
                self.sequence(*id, depth + 1, "");
                self.line(depth, |printer| {
                    _ = printer.symbol(") ").keyword("else skip").symbol(suffix)
                });
            }
            Term::Seq(first, rest) => {
                self.term(first, depth, ";");
                self.sequence(*rest, depth, suffix);
            }
            Term::Block(var, value, body) => {
                self.line(depth, |printer| {
                    _ = printer.block_opening(*var).value(value, Sort::Number).symbol(";")
                });
                self.term(body, depth + 1, "");
                self.words(depth, "end", suffix);
            }
            Term::Par(..) => self.threads(term, depth, depth > 0 || !suffix.is_empty()),
            Term::Next(thread, inner) => {
                let marker = (self.marker)(*thread);
                (self.pending, self.remaining) = (Some(marker), self.share);
                self.term(inner, depth, suffix);
            }
        }
    }

    /// A line under the threads sets them off from whatever follows.
    fn threads(&mut self, term: &Term, depth: usize, is_followed: bool) {
        let (mut sides, mut last) = (Vec::new(), term);
        while let Term::Par(left, right) = last {
            sides.push(&**left);
            last = right;
        }
        sides.push(last);
        let column_width = (self.width + 1) / sides.len();
        let is_side_by_side = column_width >= NARROWEST_COLUMN;
        let (width, share) = match is_side_by_side {
            true => (column_width - 1, self.share),
            false => (self.width, ((self.share + 1) / sides.len()).saturating_sub(1).max(1)),
        };
        let columns = sides.iter().map(|side| {
            let gutter = if sides.len() > 10 { 4 } else { 3 };
            let mut page = Page {
                gutter,
                width,
                share,
                remaining: usize::MAX,
                lines: Vec::new(),
                first_redex: None,
                ..*self
            };
            page.term(side, if is_side_by_side { 0 } else { depth }, "");
            page.lines
        });
        let columns: Vec<_> = columns.collect();
        self.first_redex.get_or_insert(self.lines.len());
        let rule = if is_side_by_side {
            for row in 0..columns.iter().map(Vec::len).max().unwrap_or(0) {
                let mut line = Text::new(self.charset);
                for (index, column) in columns.iter().enumerate() {
                    if index > 0 {
                        line.pad_to(index * column_width - 1).push(Ink::Faint, "│");
                    }
                    column.get(row).into_iter().for_each(|part| _ = line.append(part));
                }
                self.lines.push(line);
            }
            vec!["─".repeat(column_width - 1); columns.len()].join("┴")
        } else {
            let separator = Text::of(self.charset, Ink::Keyword, "par");
            self.lines.extend(columns.join(&separator));
            "─".repeat(self.width)
        };
        self.lines.extend(is_followed.then(|| Text::of(self.charset, Ink::Faint, &rule)));
        self.remaining = self.share;
    }

    fn sequence(&mut self, id: StmtId, depth: usize, suffix: &str) {
        let mut items = self.tree.sequence(id).peekable();
        while let Some(item) = items.next().filter(|_| self.remaining > 0) {
            self.stmt(
                item,
                &Progress::default(),
                depth,
                if items.peek().is_some() { ";" } else { suffix },
            );
        }
    }

    /// The first line of a statement. A redex inside its expression takes the highlight.
    fn head(
        &mut self,
        id: StmtId,
        progress: &Progress,
        is_unfolded: bool,
        depth: usize,
        suffix: &str,
    ) {
        let marker = self.pending;
        self.line(depth, |printer| {
            printer.text.is_marking &= progress.redex.is_none();
            printer.head(id, progress, is_unfolded).text.is_marking = false;
            printer.symbol(suffix);
            match marker {
                Some(Marker::Waiting) => _ = printer.text.push(Ink::Bad, " (waits)"),
                Some(Marker::Moves { count: count @ 2.., .. }) => {
                    _ = printer.text.push(Ink::Accent, &format!(" ({count} moves)"))
                }
                _ => {}
            }
        });
    }

    fn stmt(&mut self, id: StmtId, progress: &Progress, depth: usize, suffix: &str) {
        let brackets = |body: StmtId| match self.tree[body] {
            Stmt::Seq(..) | Stmt::Par(..) => (" (", ")"),
            _ => ("", ""),
        };
        match self.tree[id] {
            _ if self.remaining == 0 => {}
            Stmt::Seq(..) => self.sequence(id, depth, suffix),
            Stmt::While(_, body) => {
                let (open, close) = brackets(body);
                self.head(id, progress, false, depth, open);
                self.last_body(body, depth, close, suffix);
            }
            Stmt::If(_, yes, no) => {
                let ((open, close), (else_open, else_close)) = (brackets(yes), brackets(no));
                self.head(id, progress, false, depth, open);
                self.sequence(yes, depth + 1, "");
                let gap = if close.is_empty() { "" } else { " " };
                if self.tree[no] == Stmt::Skip {
                    return self.line(depth, |printer| {
                        _ = printer.symbol(close).symbol(gap).keyword("else skip").symbol(suffix)
                    });
                }
                self.line(depth, |printer| {
                    _ = printer.symbol(close).symbol(gap).keyword("else").symbol(else_open)
                });
                self.last_body(no, depth, else_close, suffix);
            }
            Stmt::Block(_, _, body) | Stmt::Await(_, body) => {
                self.head(id, progress, false, depth, "");
                self.sequence(body, depth + 1, "");
                self.words(depth, "end", suffix);
            }
            Stmt::Par(left, right) => {
                self.words(depth, "", "(");
                self.sequence(left, depth + 1, "");
                self.line(depth, |printer| _ = printer.symbol(") ").keyword("par").symbol(" ("));
                self.last_body(right, depth, ")", suffix);
            }
            _ => self.head(id, progress, false, depth, suffix),
        }
    }

    fn last_body(&mut self, body: StmtId, depth: usize, close: &str, suffix: &str) {
        self.sequence(body, depth + 1, if close.is_empty() { suffix } else { "" });
        if !close.is_empty() {
            self.line(depth, |printer| _ = printer.symbol(close).symbol(suffix));
        }
    }
}
