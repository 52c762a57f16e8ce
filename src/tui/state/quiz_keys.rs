//! What keys do during a quiz.

use super::app::App;
use super::quiz::{CHOICE_KEYS, Quiz, Stage};
use crate::debugger::{Command, Direction, Key, Movement, Verb};
use crate::render::Ink;
use crate::value::Value;

impl App {
    pub fn is_asking(&self) -> bool {
        self.quiz.as_ref().is_some_and(|quiz| quiz.question.is_some())
    }

    pub fn end_quiz(&mut self) {
        if let Some(Quiz { score, .. }) = self.quiz.take() {
            self.say(
                Ink::Prose,
                &format!("The quiz is over: {} of {} right", score.right, score.asked),
            );
        }
    }

    /// Gives a key to the quiz. Returns whether the quiz used it.
    pub fn quiz_takes(&mut self, key: Key) -> bool {
        let Some(quiz) = &mut self.quiz else { return false };
        let verb = Verb::of_key(key);
        let Some(question) = &quiz.question else {
            let asks = verb == Some(Verb::Step) || key == Key::Enter;
            if asks {
                quiz.ask(&self.session);
                if quiz.question.is_none() {
                    self.end_quiz();
                }
            } else if key == Key::Esc {
                self.end_quiz();
            }
            return asks || key == Key::Esc;
        };
        let count = question.options.len();
        match (&mut quiz.stage, key) {
            (_, Key::Esc) => self.end_quiz(),
            (_, Key::Char(' ') | Key::PageDown) => self.reveal(None),
            (Stage::Rule { selected }, Key::Down | Key::Right | Key::Char('j')) => {
                *selected = (*selected + 1) % count
            }
            (Stage::Rule { selected }, Key::Up | Key::Left | Key::Char('k')) => {
                *selected = (*selected + count - 1) % count
            }
            (&mut Stage::Rule { selected }, Key::Enter) => self.answer_rule(selected),
            (Stage::Rule { .. }, Key::Char(choice))
                if let Some(option) = CHOICE_KEYS.find(choice) =>
            {
                self.answer_rule(option)
            }
            (Stage::Value { typed, .. }, Key::Char(sign @ ('0'..='9' | '-'))) => typed.push(sign),
            (Stage::Value { typed, .. }, Key::Backspace) => _ = typed.pop(),
            (Stage::Value { .. }, Key::Enter) => self.answer_value(),
            _ if matches!(
                verb,
                Some(Verb::Quiz | Verb::Quit | Verb::Help | Verb::Source | Verb::Semantics)
            ) =>
            {
                return false;
            }
            // Going back withdraws the question.
            _ if matches!(verb, Some(Verb::Back | Verb::Start | Verb::Prompt)) => {
                quiz.question = None;
                return false;
            }
            _ => {}
        }
        true
    }

    fn answer_rule(&mut self, option: usize) {
        let Some(quiz) = &mut self.quiz else { return };
        let Some(question) = &quiz.question else { return };
        let Some(&guess) = question.options.get(option) else { return };
        let signs = self.session.signs();
        let name = |rule| signs.name(rule);
        let mistake = (name(guess) != name(question.rule))
            .then(|| format!("The rule is {}, not {}.", name(question.rule), name(guess)));
        let asks_value = question.assignment.is_some();
        quiz.settle(Some(mistake.is_none()));
        match asks_value {
            true => quiz.stage = Stage::Value { typed: String::new(), rule_mistake: mistake },
            false => self.reveal(Some(Vec::from_iter(mistake))),
        }
    }

    fn answer_value(&mut self) {
        let Some(Quiz {
            question: Some(question),
            stage: Stage::Value { typed, rule_mistake },
            ..
        }) = &mut self.quiz
        else {
            return;
        };
        let (Some(guess), Some((_, value))) = (Value::parse(typed), &question.assignment) else {
            return;
        };
        let mistake = (guess != *value)
            .then(|| format!("The value is {}, not {}.", value.brief(), guess.brief()));
        let is_right = mistake.is_none();
        let mistakes = rule_mistake.take().into_iter().chain(mistake).collect();
        self.quiz.iter_mut().for_each(|quiz| quiz.settle(Some(is_right)));
        self.reveal(Some(mistakes));
    }

    /// Takes the step, whose derivation then explains the answer. `mistakes` is `None` if no answer
    /// was given.
    fn reveal(&mut self, mistakes: Option<Vec<String>>) {
        self.quiz.iter_mut().for_each(|quiz| quiz.settle(None));
        let Some(question) = self.quiz.as_mut().and_then(|quiz| quiz.question.take()) else {
            return;
        };
        let rule = self.signs().name(question.rule);
        let value = question.assignment.map(|(location, value)| {
            format!(", and {} ↦ {}", self.session.machine().label(&location), value.brief())
        });
        self.perform(Command::Move(Movement::Step(Direction::Forward, 1)));
        match mistakes {
            None => self.say(Ink::Prose, &format!("The rule is {rule}.")),
            Some(mistakes) if mistakes.is_empty() => {
                self.say(Ink::Meta, &format!("✓ Right: {rule}{}.", value.unwrap_or_default()))
            }
            Some(mistakes) => self.say(Ink::Bad, &format!("✗ {}", mistakes.join(" "))),
        }
    }
}
