//! What keys do while a student builds a tree.

use super::app::App;
use super::quiz::{Answer, CHOICE_KEYS};
use crate::debugger::{BuildAction, Command, GoalQuestion, Key, Verb};

impl App {
    /// Gives a key to the exercise. Returns whether the exercise used it.
    pub fn exercise_takes(&mut self, key: Key) -> bool {
        let Some(exercise) = self.session.exercise_state() else { return false };
        let Answer { option, typed } = &mut self.answer;
        let action = match (&exercise.asks, key) {
            (_, Key::Esc) => BuildAction::Toggle,
            (_, Key::Tab) => BuildAction::Hint,
            (_, Key::Backspace) if typed.pop().is_some() => return true,
            (_, Key::Left) => BuildAction::Undo,
            (Some(GoalQuestion::Rule { options, .. }), Key::Down | Key::Right | Key::Up) => {
                *option =
                    (*option + if key == Key::Up { options.len() - 1 } else { 1 }) % options.len();
                return true;
            }
            (Some(GoalQuestion::Rule { options, .. }), Key::Enter) => {
                BuildAction::Rule(options[*option % options.len()].clone())
            }
            (Some(GoalQuestion::Rule { options, .. }), Key::Char(choice))
                if let Some(name) =
                    CHOICE_KEYS.find(choice).and_then(|place| options.get(place)) =>
            {
                BuildAction::Rule(name.clone())
            }
            (Some(GoalQuestion::Value { .. } | GoalQuestion::Result { .. }), Key::Enter) => {
                BuildAction::Result(typed.trim().to_owned())
            }
            (Some(GoalQuestion::Value { .. } | GoalQuestion::Result { .. }), Key::Char(sign))
                if sign != ':' || !typed.is_empty() =>
            {
                typed.push(sign);
                return true;
            }
            _ if Verb::of_key(key) == Some(Verb::Quiz) => BuildAction::Toggle,
            // The run and its derivations would give the answers away.
            _ => {
                return !matches!(
                    Verb::of_key(key),
                    Some(Verb::Build | Verb::Prompt | Verb::Rules | Verb::Help | Verb::Quit)
                );
            }
        };
        let result = self.session.execute(Command::Build(action));
        // What could not be read stays, to be corrected.
        if result.is_ok() {
            self.answer = Answer::default();
        }
        self.accept(result);
        true
    }
}
