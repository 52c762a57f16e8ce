//! What keys do during a quiz.

use super::app::App;
use crate::debugger::{Asked, Command, Key, QuizAction, Verb};

/// The key of each choice, in order.
pub(crate) const CHOICE_KEYS: &str = "1234567890abcdef";

/// The answer that is being put together.
#[derive(Default)]
pub(crate) struct Answer {
    pub option: usize,
    pub typed: String,
}

impl App {
    pub fn is_asking(&self) -> bool {
        self.session.quiz_state().is_some_and(|quiz| quiz.asks.is_some())
    }

    /// Gives a key to the quiz. Returns whether the quiz used it.
    pub fn quiz_takes(&mut self, key: Key) -> bool {
        let Some(quiz) = self.session.quiz_state() else { return false };
        let (verb, Answer { option, typed }) = (Verb::of_key(key), &mut self.answer);
        let action = match (&quiz.asks, key) {
            (_, Key::Esc) => QuizAction::Toggle,
            (None, _) if verb == Some(Verb::Step) || key == Key::Enter => QuizAction::Ask,
            (None, _) => return false,
            (_, Key::Char(' ') | Key::PageDown) => QuizAction::Reveal,
            (Some(Asked::Rule { options }), Key::Down | Key::Right | Key::Char('j')) => {
                *option = (*option + 1) % options.len();
                return true;
            }
            (Some(Asked::Rule { options }), Key::Up | Key::Left | Key::Char('k')) => {
                *option = (*option + options.len() - 1) % options.len();
                return true;
            }
            (Some(Asked::Rule { .. }), Key::Enter) => QuizAction::Rule { option: *option },
            (Some(Asked::Rule { .. }), Key::Char(choice))
                if let Some(option) = CHOICE_KEYS.find(choice) =>
            {
                QuizAction::Rule { option }
            }
            (Some(Asked::Value { .. }), Key::Char(sign @ ('0'..='9' | '-'))) => {
                typed.push(sign);
                return true;
            }
            (Some(Asked::Value { .. }), Key::Backspace) => {
                typed.pop();
                return true;
            }
            (Some(Asked::Value { .. }), Key::Enter) => QuizAction::Value { typed: typed.clone() },
            _ if matches!(verb, Some(Verb::Back | Verb::Start | Verb::Prompt)) => {
                QuizAction::Withdraw
            }
            _ => {
                return !matches!(
                    verb,
                    Some(Verb::Quiz | Verb::Quit | Verb::Help | Verb::Source | Verb::Semantics)
                );
            }
        };
        // A key that withdraws the question goes on to do its usual work.
        let is_used_up = action != QuizAction::Withdraw;
        self.answer = Answer::default();
        self.perform(Command::Quiz(action));
        is_used_up
    }
}
