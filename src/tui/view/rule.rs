//! The Rule pane: the derivation of the step just taken, and a sentence on it.

use ratatui::layout::Rect;

use crate::render::{Ink, Text, fit_failure, fit_step, words};
use crate::semantics::{Ending, Fault, derive_failure, derive_step};
use crate::tui::scene::{Panel, inside};
use crate::tui::state::app::App;

/// More variables or expression nodes than this could not be shown anyway.
const MAX_PARTS: usize = 64;
/// In a Rule pane with fewer rows the tree needs them all, and the sentence moves to the message
/// line.
const ROWS_FOR_SENTENCE: usize = 4;

impl App {
    pub fn has_room_for_sentence(area: Option<Rect>) -> bool {
        area.is_some_and(|area| inside(area).1 >= ROWS_FOR_SENTENCE)
    }

    pub fn rule_panel(&self, area: Rect) -> Panel {
        let (machine, charset, (width, height)) =
            (self.session.machine(), self.charset(), inside(area));
        if let Some(ending @ Ending::Failed(fault)) = &self.session.here.ending
            && !ending.wants_input()
        {
            return self.failure_panel(area, fault);
        }
        let Some((before, taken, after)) = self.session.here.transition() else {
            return Panel::new(
                area,
                "Rule",
                [Text::of(
                    charset,
                    Ink::Faint,
                    " No step yet. Each step's derivation appears here.",
                )],
            );
        };
        let sentence =
            App::has_room_for_sentence(Some(area)).then(|| self.session.sentence()).flatten();
        let mut lines = sentence
            .map(|sentence| {
                Text::of(charset, Ink::Prose, &format!(" {sentence}")).wrapped(width, 1)
            })
            .unwrap_or_default();
        lines.truncate(height.saturating_sub(3).min(2));
        let derivation = derive_step(machine, before, taken, after, MAX_PARTS);
        let tree =
            fit_step(machine, &derivation, charset, width.saturating_sub(1), height - lines.len());
        if !lines.is_empty() && lines.len() + tree.len() < height {
            lines.push(Text::new(charset));
        }
        lines.extend(tree.iter().map(|line| line.indented()));
        let mut around: Vec<_> =
            derivation.congruences(machine.behaviour).map(|rule| self.signs().name(rule)).collect();
        around.reverse();
        let around =
            around.chunk_by(|inner, outer| inner == outer).take(8).map(|same| match same.len() {
                1 => format!(" in {}", same[0]),
                times => format!(" in {} ({times} deep)", same[0]),
            });
        Panel::new(area, "Rule", lines).noting(format!(
            "step {}: {}{}",
            self.session.step(),
            self.signs().name(taken.rule),
            around.collect::<String>()
        ))
    }

    /// The premise that fails, as far as it can be derived.
    fn failure_panel(&self, area: Rect, fault: &Fault) -> Panel {
        let (machine, charset, (width, height)) =
            (self.session.machine(), self.charset(), inside(area));
        let premise = derive_failure(machine, &self.session.here.run.state, fault, MAX_PARTS);
        let (subject, whom) = match self.session.has_other_step() {
            true => ("This thread has", " to this thread"),
            false => ("There is", ""),
        };
        let cause = Text::of(
            charset,
            Ink::Prose,
            &format!(" {subject} no step, because of this: {}.", words::cause(machine, fault)),
        );
        let drawn = premise.and_then(|premise| {
            fit_failure(machine, &premise, charset, width.saturating_sub(1), height)
        });
        let lines = drawn.map_or_else(
            || cause.wrapped(width, 1),
            |tree| tree.iter().map(|line| line.indented()).collect(),
        );
        Panel::new(area, "Rule", lines)
            .noting(format!("step {}: no rule applies{whom}", self.session.step() + 1))
    }
}
