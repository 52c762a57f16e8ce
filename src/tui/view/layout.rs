//! Shares the screen out among the panes. Neighbours overlap by one cell, and share that border.

use ratatui::layout::Rect;

use crate::debugger::Layout;

/// From this width the source and the residual program are both shown.
pub(crate) const WIDE: u16 = 130;

#[derive(Default)]
pub(crate) struct PaneNeeds {
    /// The width of the latest printed lines, or `None` if nothing has been printed.
    pub output_columns: Option<u16>,
    pub has_threads: bool,
    pub layout: Layout,
    pub message_lines: u16,
    /// The columns for a name and a short value.
    pub heap_columns: u16,
    /// The rows for the program and the heap, at any step.
    pub top_rows: u16,
    /// Whether the loop table is open. It also takes the place of the Rule pane.
    pub has_table: bool,
    /// The rows under the tree for the question of the exercise.
    pub question_rows: u16,
}

#[derive(Default)]
pub(crate) struct Areas {
    /// The big-step tree, in the layout that has it.
    pub tree: Option<Rect>,
    /// The Source pane beside the residual program, on a wide screen.
    pub source: Option<Rect>,
    pub program: Rect,
    pub heap: Rect,
    pub output: Option<Rect>,
    pub rule: Option<Rect>,
    pub trace: Option<Rect>,
}

/// The area between the top line and the message and hint lines.
pub(crate) fn body(screen: Rect, message_lines: u16) -> Rect {
    Rect { y: 1, height: screen.height.saturating_sub(2 + message_lines), ..screen }
        .intersection(screen)
}

/// Cuts `rows` inner rows off the bottom of `area`.
fn take_bottom(area: &mut Rect, rows: u16) -> Option<Rect> {
    let rest = area.height.checked_sub(rows + 1).filter(|&rest| rest >= 3 && rows > 0)?;
    area.height = rest;
    Some(Rect { y: area.bottom() - 1, height: rows + 2, ..*area })
}

/// Cuts `columns` inner columns off the right of `area`.
pub(crate) fn take_right(area: &mut Rect, columns: u16) -> Rect {
    let columns = columns.min(area.width.saturating_sub(2));
    area.width = area.width.saturating_sub(columns + 1);
    Rect { x: area.right().saturating_sub(1), width: columns + 2, ..*area }
}

/// The rows of the Rule and Trace panes. They get whatever the panes above do not need.
fn share_out(rows: u32, needs: &PaneNeeds) -> (u32, u32) {
    const TALLEST_RULE: u32 = 18;
    const LANE_ROWS: u32 = 8;
    let rule = if rows < 7 { 0 } else { (rows * 7 / 17).clamp(3, 11) };
    let trace = ((rows - rule) * 3 / 10).max(2);
    let spare = rows.saturating_sub(rule + trace + u32::from(needs.top_rows));
    let lower = rule + trace + spare;
    let rule = match rule {
        0 => 0,
        _ if needs.has_table => return (0, lower + 1),
        _ if needs.has_threads => {
            lower.saturating_sub(LANE_ROWS).min(lower / 2).clamp(rule.min(5), TALLEST_RULE)
        }
        _ => (rule + (spare * 2).div_ceil(3)).min(TALLEST_RULE),
    };
    (rule, lower - rule)
}

pub(crate) fn areas(screen: Rect, needs: &PaneNeeds) -> Areas {
    let mut top = body(screen, needs.message_lines);
    // The rows are shared as if the message had one line, so that a longer one does not reshape the
    // Rule pane.
    let rows = u32::from(body(screen, 1).height.saturating_sub(4));
    let (rule_rows, trace_rows) = match needs.layout {
        Layout::Rule => share_out(rows, needs),
        Layout::Source => (0, if needs.has_table { rows / 2 } else { 0 }),
        Layout::Tree => {
            let rule = take_bottom(&mut top, needs.question_rows);
            return Areas { tree: Some(top), rule, ..Areas::default() };
        }
    };
    let trace = take_bottom(&mut top, trace_rows as u16);
    let rule = take_bottom(&mut top, rule_rows as u16);
    let share = |percent: u32| (u32::from(screen.width) * percent / 100) as u16;
    let is_wide = screen.width >= WIDE && needs.layout == Layout::Rule;
    let output = needs
        .output_columns
        .map(|columns| take_right(&mut top, share(14).clamp(8, 20).max(columns.min(share(26)))));
    let heap = take_right(
        &mut top,
        share(match (is_wide, needs.has_threads, needs.output_columns.is_some()) {
            (true, ..) => 23,
            (_, _, false) if needs.layout == Layout::Source => 36,
            (_, true, _) => 24,
            (_, _, true) => 34,
            _ => 42,
        })
        .max(needs.heap_columns.min(share(42))),
    );
    let residual_columns =
        (u32::from(top.width) * if needs.has_threads { 62 } else { 50 } / 100) as u16;
    let residual = is_wide.then(|| take_right(&mut top, residual_columns));
    let (source, program) = match residual {
        Some(residual) => (Some(top), residual),
        None if needs.layout == Layout::Source => (Some(top), Rect::default()),
        None => (None, top),
    };
    Areas { tree: None, source, program, heap, output, rule, trace }
}
