//! The Residual program pane, with threads side by side where they fit.

use ratatui::layout::Rect;

use super::lanes::lane_heading;
use crate::debugger::snapshot::{ListingLine, Residual, Snapshot};
use crate::render::{Block, Charset, Column, Ink, Marker, Text};
use crate::tui::scene::{Panel, inside};
use crate::tui::state::app::App;

const TITLE: &str = "Residual program";
const INDENT: usize = 2;
const NARROWEST_COLUMN: usize = 17;

/// The room for one column.
#[derive(Clone, Copy)]
struct Room {
    charset: Charset,
    gutter: usize,
    width: usize,
    /// How many rows each thread may have from its redex on.
    share: usize,
    /// The depth of the column's own first level.
    depth: usize,
}

#[derive(Default)]
struct Rows {
    rows: Vec<Text>,
    first_redex: Option<usize>,
    is_cut: bool,
}

impl App {
    /// One more page is asked for than is shown, to know whether scrolling further is possible.
    pub fn residual_rows(&self, height: usize) -> usize {
        height + 1 + self.selection.scroll + if self.selection.scroll > 0 { height } else { 0 }
    }

    pub fn residual_panel(&mut self, snapshot: &Snapshot, area: Rect) -> Panel {
        let (width, height) = inside(area);
        let column = match &snapshot.residual {
            None | Some(Residual::Finished) => {
                return Panel::new(
                    area,
                    TITLE,
                    [self.text(Ink::Faint, "  none: the run has finished")],
                );
            }
            Some(Residual::Listing { counter, last_address, length, lines }) => {
                self.view.furthest_scroll = *length;
                let digits = last_address.max(counter).to_string().len();
                let rows = lines.iter().map(|line| self.listing_row(line, *counter, digits));
                return Panel::new(area, TITLE, rows).noting(format!("pc = {counter}"));
            }
            Some(Residual::Program(column)) => column,
        };
        let room = Room {
            charset: self.charset(),
            gutter: 2,
            width,
            share: self.residual_rows(height),
            depth: 0,
        };
        let Rows { rows, first_redex, .. } = room.fit(column);
        let top = (first_redex.unwrap_or(0) + height.div_ceil(2))
            .saturating_sub(height)
            .min(rows.len().saturating_sub(height));
        self.view.furthest_scroll = (rows.len() + 1).saturating_sub(top + height);
        let next =
            snapshot.status.has_next.then(|| format!("▶ is step {}", snapshot.status.step + 1));
        let more = (rows.len() > top + self.selection.scroll + height).then(|| "↓ more".to_owned());
        let note = Vec::from_iter(next.into_iter().chain(more)).join("  ");
        Panel::new(area, TITLE, rows.into_iter().skip(top + self.selection.scroll)).noting(note)
    }

    fn listing_row(
        &self,
        ListingLine { address, text }: &ListingLine,
        counter: u64,
        digits: usize,
    ) -> Text {
        let mut row = self.text(Ink::Accent, if *address == counter { "▶ " } else { "  " });
        row.push(Ink::Faint, &format!("{address:>digits$}: ")).append(text);
        row
    }
}

impl Room {
    fn fit(self, column: &Column) -> Rows {
        let (mut fitted, mut remaining) =
            (Rows { is_cut: column.is_cut, ..Rows::default() }, usize::MAX);
        for block in &column.blocks {
            match block {
                Block::Line { marker: None, .. } if remaining == 0 => fitted.is_cut = true,
                Block::Line { depth, marker, text } => {
                    let wrapped = self.line(*depth, *marker, text);
                    if marker.is_some() {
                        let marked = wrapped
                            .iter()
                            .position(|row| row.pieces().any(|(_, _, is_marked)| is_marked));
                        fitted.first_redex.get_or_insert(fitted.rows.len() + marked.unwrap_or(0));
                        remaining = self.share;
                    }
                    remaining = remaining.saturating_sub(wrapped.len());
                    fitted.rows.extend(wrapped);
                }
                Block::Threads { depth, columns, is_followed } => {
                    fitted.first_redex.get_or_insert(fitted.rows.len());
                    let room = Room { depth: self.depth + depth, ..self };
                    fitted.rows.extend(room.threads(columns, *is_followed || room.depth > 0));
                    remaining = self.share;
                }
            }
        }
        fitted
    }

    fn line(self, depth: usize, marker: Option<Marker>, text: &Text) -> Vec<Text> {
        let mut row =
            Text::limited(self.charset, self.width.saturating_mul(self.share.clamp(2, 40)));
        match marker {
            Some(Marker::Moves { first, .. }) => row.push(Ink::Accent, &format!("{first}▶")),
            Some(Marker::Next) => row.push(Ink::Accent, "▶"),
            Some(Marker::Waiting) => row.push(Ink::Bad, "○"),
            Some(Marker::Idle) | None => &mut row,
        };
        let margin = self.gutter + (INDENT * (self.depth + depth)).min(self.width / 2);
        row.pad_to(margin).append(text).wrapped(self.width, margin + INDENT)
    }

    /// The sides of a `par`. If something follows them, a line under them sets it off.
    fn threads(self, columns: &[Column], is_followed: bool) -> Vec<Text> {
        let column_width = (self.width + 1) / columns.len();
        let is_side_by_side = column_width >= NARROWEST_COLUMN;
        let gutter = if columns.len() > 10 { 4 } else { 3 };
        let room = match is_side_by_side {
            true => Room { gutter, width: column_width - 1, depth: 0, ..self },
            false => Room {
                gutter,
                share: (self.share / columns.len()).saturating_sub(1).max(1),
                ..self
            },
        };
        let columns = Vec::from_iter(columns.iter().map(|column| {
            let Rows { mut rows, is_cut, .. } = room.fit(column);
            if let Some(last) = rows.last_mut().filter(|_| is_cut && !is_side_by_side) {
                *last = last
                    .cut_to(room.width.saturating_sub(2))
                    .scrolled(0)
                    .push(Ink::Prose, " …")
                    .clone();
            }
            let heading = column.lane.map_or_else(
                || Text::of(self.charset, Ink::Keyword, "par"),
                |lane| lane_heading(self.charset, lane),
            );
            [vec![heading], rows].concat()
        }));
        let (mut rows, rule) = match is_side_by_side {
            true => (
                self.side_by_side(&columns, column_width),
                vec!["─".repeat(room.width); columns.len()].join("┴"),
            ),
            false => (columns.concat(), "─".repeat(self.width)),
        };
        rows.extend(is_followed.then(|| Text::of(self.charset, Ink::Faint, &rule)));
        rows
    }

    fn side_by_side(self, columns: &[Vec<Text>], column_width: usize) -> Vec<Text> {
        let joined = |row: usize| {
            let mut line = Text::new(self.charset);
            for (index, column) in columns.iter().enumerate() {
                if index > 0 && row > 0 {
                    line.pad_to(index * column_width - 1).push(Ink::Faint, "│");
                }
                line.pad_to((index * column_width).saturating_sub(1));
                column.get(row).into_iter().for_each(|part| _ = line.append(part));
            }
            line
        };
        (0..columns.iter().map(Vec::len).max().unwrap_or(0)).map(joined).collect()
    }
}
