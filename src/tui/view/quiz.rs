//! The quiz's question and hints.

use ratatui::layout::Rect;

use crate::debugger::snapshot::Status;
use crate::debugger::snapshot::window;
use crate::debugger::{Asked, QuizState};
use crate::render::{Ink, Text};
use crate::tui::scene::{Panel, inside, owned};
use crate::tui::state::app::App;
use crate::tui::state::quiz::CHOICE_KEYS;

pub(super) fn hints(quiz: &QuizState) -> Vec<(String, &'static str)> {
    owned(match quiz.asks {
        None => &[("→", "next question"), ("←", "back"), ("z", "end the quiz")],
        Some(Asked::Rule { .. }) => {
            &[("1 2 …", "answer"), ("↑↓ Enter", "pick"), ("Space", "reveal"), ("z", "end")]
        }
        Some(Asked::Value { .. }) => {
            &[("Enter", "answer"), ("Space", "reveal"), ("z", "end the quiz")]
        }
    })
}

impl App {
    /// The open question, in the place of the Rule pane.
    pub fn quiz_panel(&self, status: &Status, area: Rect) -> Option<Panel> {
        let (lines, question) = match status.quiz.as_ref()?.asks.as_ref()? {
            Asked::Rule { options } => {
                (self.option_lines(options, area), "Which rule makes the next step?".to_owned())
            }
            Asked::Value { name, verdict, was_right } => {
                let (ink, sign) = if *was_right { (Ink::Meta, '✓') } else { (Ink::Bad, '✗') };
                let mut answer = self.text(Ink::Prose, &format!(" {name} ↦ "));
                answer.push(Ink::Number, &self.answer.typed).push(Ink::Accent, "_");
                (
                    vec![self.text(ink, &format!(" {sign} {verdict}")), answer],
                    format!("What is the new value of {name}?"),
                )
            }
        };
        Some(Panel::new(area, "Quiz", lines).noting(question))
    }

    pub fn option_lines(&self, names: &[String], area: Rect) -> Vec<Text> {
        let (selected, (width, height)) = (self.answer.option, inside(area));
        let column_width = names.iter().map(|name| name.chars().count()).max().unwrap_or(0) + 6;
        let rows = names.len().div_ceil((width / column_width).max(1)).max(height.min(3)).max(1);
        let mut lines = vec![Text::new(self.charset()); rows];
        for (index, name) in names.iter().enumerate() {
            let line = lines[index % rows].pad_to(index / rows * column_width + 1);
            line.push(
                Ink::Accent,
                &format!("{} ", CHOICE_KEYS.chars().nth(index).unwrap_or(' ')),
            )
            .is_marking = index == selected;
            line.push(Ink::Prose, &format!(" {name} ")).is_marking = false;
        }
        let margin = vec![Text::new(self.charset()); height.saturating_sub(rows) / 2];
        margin
            .into_iter()
            .chain(lines.into_iter().skip(window(selected % rows, rows, height)))
            .collect()
    }
}
