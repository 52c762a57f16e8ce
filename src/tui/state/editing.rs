//! Changes to the editor's text that follow the language: indentation, and undo by the word.

use ratatui_textarea::TextArea;
use unicode_width::UnicodeWidthChar;

use crate::syntax::{Keywords, next_tab_stop};

const SPACES: &str = "  ";

pub(super) fn uses_tabs(lines: &[String]) -> bool {
    lines.iter().any(|line| line.starts_with('\t'))
}

fn before_cursor(area: &TextArea<'_>) -> String {
    let cursor = area.cursor();
    area.lines()[cursor.0].chars().take(cursor.1).collect()
}

/// Breaks the line. The new one keeps the indentation, or is deeper if a body starts there.
pub(super) fn new_line(area: &mut TextArea<'_>) {
    let before = before_cursor(area);
    let indentation = &before[..before.len() - before.trim_start().len()];
    let code = before.split("//").next().unwrap_or_default().trim_end();
    let word = code.rsplit(|c: char| !c.is_alphanumeric() && c != '_').next().unwrap_or_default();
    let deeper =
        match code.ends_with(['(', '{']) || Keywords::BEFORE_BODY.contains(&word.to_lowercase()) {
            true if uses_tabs(area.lines()) => "\t",
            true => SPACES,
            false => "",
        };
    area.insert_str(format!("\n{indentation}{deeper}"));
}

/// Takes one level off the indentation, if only that stands before the cursor. Returns whether it did.
pub(super) fn outdent(area: &mut TextArea<'_>) -> bool {
    let before = before_cursor(area);
    let count = match before.chars().next_back() {
        _ if !before.trim().is_empty() => 0,
        Some(' ') => SPACES.len() - before.len() % SPACES.len(),
        Some(_) => 1,
        None => 0,
    };
    (0..count).for_each(|_| _ = area.delete_char());
    count > 0
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum HistoryStep {
    Undo,
    Redo,
}

/// Undoes or redoes one edit. If that is a typed character, the rest of its word goes with it.
pub(super) fn step_by_word(area: &mut TextArea<'_>, direction: HistoryStep) {
    let step = |area: &mut TextArea<'_>, direction| {
        if direction == HistoryStep::Undo { area.undo() } else { area.redo() }
    };
    for taken in 0.. {
        let (cursor, line) = (area.cursor(), area.lines()[area.cursor().0].clone());
        if !step(area, direction) {
            return;
        }
        let (after, changed) = (area.cursor(), &area.lines()[area.cursor().0]);
        let (longer, shorter, column) = match direction {
            HistoryStep::Undo => (&line, changed, after.1),
            HistoryStep::Redo => (changed, &line, after.1.saturating_sub(1)),
        };
        let is_one_more =
            after.0 == cursor.0 && longer.chars().count() == shorter.chars().count() + 1;
        let typed =
            longer.chars().nth(column).filter(|_| is_one_more && after.1.abs_diff(cursor.1) == 1);
        match typed {
            None if taken == 0 => return,
            Some(character) if taken == 0 || !character.is_whitespace() => {}
            _ => {
                step(
                    area,
                    if direction == HistoryStep::Undo {
                        HistoryStep::Redo
                    } else {
                        HistoryStep::Undo
                    },
                );
                return;
            }
        }
    }
}

/// How many characters of `line` stand before screen column `wanted`.
pub(super) fn characters_before(line: &str, wanted: usize) -> usize {
    let ends = line.chars().scan(0, |column, character| {
        *column = if character == '\t' {
            next_tab_stop(*column)
        } else {
            *column + character.width().unwrap_or(0)
        };
        Some(*column)
    });
    ends.take_while(|&end| end <= wanted).count()
}
