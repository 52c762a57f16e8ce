//! The quiz's question and hints.

use ratatui::layout::Rect;

use crate::render::{Ink, Text};
use crate::tui::scene::{Panel, inside, owned, window};
use crate::tui::state::app::App;
use crate::tui::state::quiz::{CHOICE_KEYS, Quiz, Stage};

impl Quiz {
    pub fn hints(&self) -> Vec<(String, &'static str)> {
        let hints: &[_] = match (&self.question, &self.stage) {
            (None, _) => &[("→", "next question"), ("←", "back"), ("z", "end the quiz")],
            (_, Stage::Rule { .. }) => {
                &[("1 2 …", "answer"), ("↑↓ Enter", "pick"), ("Space", "reveal"), ("z", "end")]
            }
            (_, Stage::Value { .. }) => {
                &[("Enter", "answer"), ("Space", "reveal"), ("z", "end the quiz")]
            }
        };
        owned(hints)
    }
}

impl App {
    /// The open question, in the place of the Rule pane.
    pub fn quiz_panel(&self, area: Rect) -> Option<Panel> {
        let Quiz { question: Some(question), stage, .. } = self.quiz.as_ref()? else { return None };
        let (machine, charset, (width, height)) =
            (self.session.machine(), self.charset(), inside(area));
        let line = |ink, words: &str| Text::of(charset, ink, &format!(" {words}"));
        let selected = match stage {
            Stage::Rule { selected } => *selected,
            Stage::Value { typed, rule_mistake } => {
                let name = question
                    .assignment
                    .as_ref()
                    .map_or_else(String::new, |(location, _)| machine.label(location));
                let verdict = match rule_mistake {
                    Some(mistake) => line(Ink::Bad, &format!("✗ {mistake}")),
                    None => {
                        line(Ink::Meta, &format!("✓ Right: {}.", self.signs().name(question.rule)))
                    }
                };
                let answer = line(Ink::Prose, &format!("{name} ↦ "))
                    .push(Ink::Number, typed)
                    .push(Ink::Accent, "_")
                    .clone();
                return Some(
                    Panel::new(area, "Quiz", [verdict, answer])
                        .noting(format!("What is the new value of {name}?")),
                );
            }
        };
        let names: Vec<_> = question.options.iter().map(|&rule| self.signs().name(rule)).collect();
        let column_width = names.iter().map(|name| name.chars().count()).max().unwrap_or(0) + 6;
        let rows = names.len().div_ceil((width / column_width).max(1)).max(height.min(3)).max(1);
        let mut lines = vec![Text::new(charset); rows];
        for (index, name) in names.iter().enumerate() {
            let line = lines[index % rows].pad_to(index / rows * column_width + 1);
            line.push(
                Ink::Accent,
                &format!("{} ", CHOICE_KEYS.chars().nth(index).unwrap_or(' ')),
            )
            .is_marking = index == selected;
            line.push(Ink::Prose, &format!(" {name} ")).is_marking = false;
        }
        let margin = vec![Text::new(charset); height.saturating_sub(rows) / 2];
        let shown =
            margin.into_iter().chain(lines.into_iter().skip(window(selected % rows, rows, height)));
        Some(Panel::new(area, "Quiz", shown).noting("Which rule makes the next step?".to_owned()))
    }
}
