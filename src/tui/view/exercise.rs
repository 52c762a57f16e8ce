//! The question under the tree that a student is building.

use ratatui::layout::Rect;

use crate::debugger::snapshot::Status;
use crate::debugger::{ExerciseState, GoalQuestion};
use crate::render::{Ink, words};
use crate::tui::scene::{Panel, inside, owned};
use crate::tui::state::app::App;

pub(super) const ROWS: u16 = 4;

pub(super) fn hints(exercise: &ExerciseState) -> Vec<(String, &'static str)> {
    owned(match exercise.asks {
        None => &[
            (":share", "hand it in as a link"),
            (":export tree.tex", "or as LaTeX"),
            ("←", "undo"),
            ("Esc", "put it away"),
        ],
        Some(GoalQuestion::Rule { .. }) => &[
            ("1 2 …", "pick a rule"),
            ("←", "undo"),
            ("Tab", "hint"),
            ("R", "rules"),
            ("Esc", "put it away"),
        ],
        Some(_) => &[("Enter", "answer"), ("←", "undo"), ("Tab", "hint"), ("Esc", "put it away")],
    })
}

impl App {
    pub fn exercise_panel(&self, status: &Status, area: Rect) -> Option<Panel> {
        let (exercise, width) = (status.exercise.as_ref()?, inside(area).0);
        let typed = |lead: &str| {
            self.text(Ink::Prose, lead)
                .push(Ink::Number, &self.answer.typed)
                .push(Ink::Accent, "_")
                .clone()
        };
        let (question, lines) = match &exercise.asks {
            Some(GoalQuestion::Rule { goal, options }) => {
                let options = self
                    .option_lines(options, Rect { height: area.height.saturating_sub(1), ..area });
                ("Which rule derives this goal?", [vec![goal.indented()], options].concat())
            }
            Some(GoalQuestion::Value { goal }) => {
                ("What is its value?", vec![goal.indented(), typed(" ? = ")])
            }
            Some(GoalQuestion::Result { goal, before }) => {
                let advice =
                    self.text(Ink::Faint, " Type what changes, as in x = 1, y = 2, or nothing.");
                (
                    "What is its result?",
                    vec![
                        goal.indented(),
                        self.text(Ink::Prose, " ? = ").append(before).clone(),
                        typed("     with "),
                        advice,
                    ],
                )
            }
            None if exercise.flaws.is_empty() => {
                ("The tree is whole", vec![self.text(Ink::Good, " ✓ Every node is right.")])
            }
            None => (
                "The tree is whole",
                exercise
                    .flaws
                    .iter()
                    .map(|flaw| self.text(Ink::Bad, &format!(" ✗ {flaw}")))
                    .collect(),
            ),
        };
        let score = format!(
            "{}, {}",
            words::count(exercise.mistakes, "mistake"),
            words::count(exercise.hints, "hint")
        );
        Some(Panel::new(area, question, lines.iter().map(|line| line.cut_to(width))).noting(score))
    }
}
