//! Reads a tree that is drawn in text, with a bar between each conclusion and its premises.

use std::ops::Range;

use unicode_width::UnicodeWidthChar;

use super::rows::{Row, read_reason};
use super::written::{Refusal, WrittenNode, WrittenTree, continues, has_arrow};
use crate::grading::read::tidy::tidy;

const STROKES: [char; 9] = ['-', '─', '━', '_', '=', '—', '―', '‾', '–'];
const SHORTEST_BAR: usize = 4;

/// A stretch of a row that has two spaces, or a bar, on either side.
struct Stretch {
    text: String,
    columns: Range<usize>,
    role: Role,
}

#[derive(Clone, Copy, PartialEq)]
enum Role {
    Bar,
    Words,
    Label,
    /// With whether it is a premise of another.
    Node(usize, bool),
}

/// The length of the bar that `text` starts with, if it does. A long arrow is no bar.
fn bar_at(text: &str) -> Option<usize> {
    let rest = text.trim_start_matches(STROKES);
    let length = text.len() - rest.len();
    (text[..length].chars().nth(SHORTEST_BAR - 1).is_some() && !rest.starts_with('>'))
        .then_some(length)
}

pub(super) fn has_bar(text: &str) -> bool {
    !text.contains(['├', '└']) && text.split([' ', ']', ')']).any(|word| bar_at(word).is_some())
}

fn stretches(mut text: &str) -> Vec<Stretch> {
    let (mut found, mut column, mut gap) = (Vec::<Stretch>::new(), 0, 0);
    while let Some(first) = text.chars().next() {
        let bar = bar_at(text);
        let word = || {
            text.char_indices().skip(1).find(|&(at, c)| {
                c.is_whitespace()
                    || text[..at].ends_with([']', ')']) && bar_at(&text[at..]).is_some()
            })
        };
        let length = if first.is_whitespace() {
            first.len_utf8()
        } else {
            bar.or_else(|| Some(word()?.0)).unwrap_or(text.len())
        };
        let (piece, start) = (&text[..length], column);
        text = &text[length..];
        column += if first == '\t' {
            8 - column % 8
        } else {
            piece.chars().filter_map(UnicodeWidthChar::width).sum()
        };
        if first.is_whitespace() {
            gap += column - start + usize::from(first == '\t');
            continue;
        }
        match found.last_mut() {
            Some(last)
                if bar.is_none()
                    && last.role == Role::Words
                    && (gap < 2
                        || continues(&last.text, piece)
                            && WrittenTree::heading_of(&last.text).is_none()) =>
            {
                last.text.extend([" ", piece]);
                last.columns.end = column;
            }
            _ => {
                let role = if bar.is_some() { Role::Bar } else { Role::Words };
                found.push(Stretch { text: piece.to_owned(), columns: start..column, role });
            }
        }
        gap = 0;
    }
    found
}

/// The places in `row` of the stretches that share a column with `columns`.
fn overlapping(row: &[Stretch], columns: &Range<usize>) -> Range<usize> {
    row.partition_point(|other| other.columns.end <= columns.start)
        ..row.partition_point(|other| other.columns.start < columns.end)
}

/// The rule's name beside the bar at `place`.
fn take_label(row: &mut [Stretch], place: usize, tree: &WrittenTree<'_>) -> Option<String> {
    let bar = row[place].columns.clone();
    let is_label = |other: &Stretch, gap: usize| {
        let is_near = gap < 3 && WrittenTree::heading_of(&tidy(&other.text)).is_none();
        other.role == Role::Words
            && !has_arrow(&other.text)
            && (is_near || gap < 9 && (tree.words.is_rule)(&other.text))
    };
    let right = Some(place + 1)
        .filter(|&at| row.get(at).is_some_and(|next| is_label(next, next.columns.start - bar.end)));
    let left =
        || place.checked_sub(1).filter(|&at| is_label(&row[at], bar.start - row[at].columns.end));
    let label = &mut row[right.or_else(left)?];
    label.role = Role::Label;
    let text = tidy(&label.text);
    // A name may end in a number, as `Seq 1` does.
    read_reason(&text).0.map(|_| text.trim_matches(['(', ')', '[', ']']).to_owned())
}

fn node_of(
    stretch: &mut Stretch,
    line: usize,
    tree: &mut WrittenTree<'_>,
) -> Result<usize, Refusal> {
    if let Role::Node(node, _) = stretch.role {
        return Ok(node);
    }
    let node =
        tree.add(WrittenNode { text: tidy(&stretch.text), line, ..WrittenNode::default() })?;
    stretch.role = Role::Node(node, false);
    Ok(node)
}

pub(super) fn read(rows: &[Row], tree: &mut WrittenTree<'_>) -> Result<(), Refusal> {
    let mut grid = Vec::from_iter(rows.iter().map(|row| stretches(&row.text)));
    grid.push(Vec::new());
    for (at, row) in rows.iter().enumerate() {
        for place in 0..grid[at].len() {
            let Stretch { ref columns, role: Role::Bar, .. } = grid[at][place] else { continue };
            let columns = columns.clone();
            let below = Vec::from_iter(overlapping(&grid[at + 1], &columns));
            let conclusion = match below[..] {
                // A line across the page, or under a title.
                [] => continue,
                [only] if grid[at + 1][only].role == Role::Words => {
                    node_of(&mut grid[at + 1][only], rows[at + 1].line, tree)?
                }
                _ => {
                    return Err((
                        "it is not clear what stands under the bar on this line".to_owned(),
                        Some(row.line),
                    ));
                }
            };
            tree.nodes[conclusion].label = take_label(&mut grid[at], place, tree);
            let Some(above) = at.checked_sub(1) else { continue };
            for place in overlapping(&grid[above], &columns) {
                let premise = &mut grid[above][place];
                match premise.role {
                    Role::Bar | Role::Label => {}
                    Role::Node(_, true) => {
                        return Err((
                            "this stands above two bars".to_owned(),
                            Some(rows[above].line),
                        ));
                    }
                    _ if WrittenTree::heading_of(&tidy(&premise.text)).is_some() => {}
                    _ => {
                        let node = node_of(premise, rows[above].line, tree)?;
                        premise.role = Role::Node(node, true);
                        tree.nodes[conclusion].premises.push(node);
                    }
                }
            }
        }
    }
    for (stretch, line) in grid
        .iter_mut()
        .zip(rows)
        .flat_map(|(stretches, row)| stretches.iter_mut().map(|stretch| (stretch, row.line)))
    {
        let is_loose = stretch.role == Role::Words
            && !tree.take_heading(&tidy(&stretch.text))
            && has_arrow(&stretch.text);
        if is_loose || matches!(stretch.role, Role::Node(_, false)) {
            let root = node_of(stretch, line, tree)?;
            tree.add_root(root);
        }
    }
    Ok(())
}
