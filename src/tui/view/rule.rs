//! The Rule pane: the derivation of the step just taken, and a sentence on it.

use ratatui::layout::Rect;

use crate::debugger::snapshot::{EndingKind, Failure, Snapshot, Status};
use crate::render::{Ink, Text, fit_failure, fit_step};
use crate::tui::scene::{Panel, inside};
use crate::tui::state::app::App;

/// More variables or expression nodes than this could not be shown anyway.
pub(super) const MAX_PARTS: usize = 64;
/// In a Rule pane with fewer rows the tree needs them all, and the sentence moves to the message
/// line.
const ROWS_FOR_SENTENCE: usize = 4;

impl App {
    pub fn has_room_for_sentence(area: Option<Rect>) -> bool {
        area.is_some_and(|area| inside(area).1 >= ROWS_FOR_SENTENCE)
    }

    pub fn rule_panel(&self, snapshot: &Snapshot, area: Rect) -> Panel {
        let (status, (width, height)) = (&snapshot.status, inside(area));
        if let Some(failure) = &snapshot.failure {
            return self.failure_panel(status, failure, area);
        }
        let Some((taken, derived)) = status.taken.as_ref().zip(snapshot.derivation.as_ref()) else {
            return Panel::new(
                area,
                "Rule",
                [self.text(Ink::Faint, " No step yet. Each step's derivation appears here.")],
            );
        };

        let mut lines = self.text(Ink::Prose, &format!(" {}", taken.sentence)).wrapped(width, 1);
        lines.truncate(height.saturating_sub(ROWS_FOR_SENTENCE - 1).min(2));
        let (tree, room) = (&derived.tree, width.saturating_sub(1));
        let tree =
            fit_step(&tree.machine, &tree.derivation, tree.charset, room, height - lines.len());
        if !lines.is_empty() && lines.len() + tree.len() < height {
            lines.push(Text::new(self.charset()));
        }
        lines.extend(tree.iter().map(|line| line.indented()));

        let around =
            String::from_iter(derived.congruences.iter().map(|(rule, times)| match times {
                1 => format!(" in {rule}"),
                _ => format!(" in {rule} ({times} deep)"),
            }));
        Panel::new(area, "Rule", lines)
            .noting(format!("step {}: {}{around}", status.step, taken.rule))
    }

    fn failure_panel(&self, status: &Status, failure: &Failure, area: Rect) -> Panel {
        let (width, height) = inside(area);
        let (subject, whom) = match status.ending.as_ref().map(|ending| ending.kind) {
            Some(EndingKind::OneMoveStuck) if status.sizes.lanes > 0 => {
                ("This thread has", " to this thread")
            }
            _ => ("There is", ""),
        };
        let cause = self
            .text(Ink::Prose, &format!(" {subject} no step, because of this: {}.", failure.cause));
        let drawn = failure.premise.as_ref().and_then(|tree| {
            fit_failure(
                &tree.machine,
                &tree.derivation,
                tree.charset,
                width.saturating_sub(1),
                height,
            )
        });
        let lines = drawn.map_or_else(
            || cause.wrapped(width, 1),
            |tree| tree.iter().map(|line| line.indented()).collect(),
        );
        Panel::new(area, "Rule", lines)
            .noting(format!("step {}: no rule applies{whom}", status.step + 1))
    }
}
