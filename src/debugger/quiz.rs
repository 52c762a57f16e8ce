//! The quiz: before each step the class names its rule, and for an assignment the new value.

use std::hash::BuildHasher;

use rustc_hash::{FxBuildHasher, FxHashSet};
use serde::{Deserialize, Serialize};

use super::{Direction, Movement, Report, Session, Tone};
use crate::semantics::{Rule, ThreadId};
use crate::syntax::Location;
use crate::value::Value;

#[derive(Clone, Debug, PartialEq, Deserialize)]
#[cfg_attr(feature = "browser", derive(tsify::Tsify))]
#[serde(tag = "kind", rename_all = "snake_case")]
pub(crate) enum QuizAction {
    /// Starts the quiz, or ends it.
    Toggle,
    /// Asks about the next step. If there is none, the quiz ends.
    Ask,
    Withdraw,
    /// Names the rule, by its place among the options.
    Rule {
        option: usize,
    },
    Value {
        typed: String,
    },
    /// Takes the step without an answer.
    Reveal,
}

/// The quiz as a snapshot shows it. It does not have the answers.
#[derive(Serialize)]
#[cfg_attr(feature = "browser", derive(tsify::Tsify))]
pub(crate) struct QuizState {
    pub score: Score,
    /// `None` while the last answer is shown.
    pub asks: Option<Asked>,
}

#[derive(Serialize)]
#[cfg_attr(feature = "browser", derive(tsify::Tsify))]
#[serde(tag = "kind", rename_all = "snake_case")]
pub(crate) enum Asked {
    Rule {
        options: Vec<String>,
    },
    /// The new value of `name`, after the verdict on the rule that was named.
    Value {
        name: String,
        verdict: String,
        was_right: bool,
    },
}

#[derive(Clone, Copy, Debug, Default, Serialize)]
#[cfg_attr(feature = "browser", derive(tsify::Tsify))]
pub(crate) struct Score {
    pub right: usize,
    pub asked: usize,
}

#[derive(Default)]
pub(super) struct Quiz {
    score: Score,
    pub question: Option<Question>,
    /// The questions that have been answered or revealed. They count only the first time.
    seen: FxHashSet<u64>,
    is_repeat: bool,
}

pub(super) struct Question {
    /// The rules to choose from. They are the same at every step, so that the list gives nothing
    /// away.
    options: Vec<Rule>,
    rule: Rule,
    pub thread: ThreadId,
    /// Equal for two questions about the same step from the same configuration.
    key: u64,
    /// The variable and its new value, if the step assigns a number.
    assignment: Option<(Location, Value)>,
    /// The rule that has been named, while the value is asked for.
    named: Option<Rule>,
}

impl Question {
    /// The question about the next step, or `None` if the run has ended.
    fn of(session: &Session) -> Option<Question> {
        let (machine, (taken, _)) = (session.machine(), session.here.next.as_ref()?);
        let core = Rule::Assign
            | Rule::Skip
            | Rule::SeqSkip
            | Rule::IfTrue
            | Rule::IfFalse
            | Rule::WhileTrue
            | Rule::WhileFalse
            | Rule::Unfold
            | Rule::StepConst
            | Rule::StepCopy
            | Rule::StepArith
            | Rule::StepGoto;
        let offered = machine.rules | core & machine.small_step_rules() | taken.rule;
        let offered =
            offered.iter().filter(|rule| !rule.is_congruence(machine.behaviour)).collect();
        let assigns = matches!(
            taken.rule,
            Rule::Assign | Rule::Store | Rule::StepConst | Rule::StepCopy | Rule::StepArith
        );
        let target = taken.wrote.clone().filter(|_| assigns);
        Some(Question {
            options: machine.semantics.distinct(offered),
            rule: taken.rule,
            thread: taken.thread,
            key: FxBuildHasher.hash_one((session.step(), &session.here.run.state, taken.thread)),
            assignment: target.and_then(|(location, value)| {
                Some((location, value.filter(|own| !own.is_symbolic())?))
            }),
            named: None,
        })
    }
}

impl Quiz {
    /// Notes that the open question has been answered, rightly or not, or else revealed.
    fn settle(&mut self, is_right: Option<bool>) {
        self.seen.extend(self.question.as_ref().map(|question| question.key));
        if let Some(is_right) = is_right.filter(|_| !self.is_repeat) {
            self.score.right += usize::from(is_right);
            self.score.asked += 1;
        }
    }
}

impl Session {
    pub fn has_quiz(&self) -> bool {
        self.quiz.is_some()
    }

    pub(super) fn question(&self) -> Option<&Question> {
        self.quiz.as_ref()?.question.as_ref()
    }

    pub fn quiz_state(&self) -> Option<QuizState> {
        let name = |rule| self.signs().name(rule);
        let asks = self.question().map(|question| match (question.named, &question.assignment) {
            (Some(_), Some((location, _))) => {
                let mistake = self.rule_mistake(question);
                Asked::Value {
                    name: self.machine().label(location),
                    was_right: mistake.is_none(),
                    verdict: mistake.unwrap_or_else(|| format!("Right: {}.", name(question.rule))),
                }
            }
            _ => Asked::Rule { options: question.options.iter().copied().map(name).collect() },
        });
        Some(QuizState { score: self.quiz.as_ref()?.score, asks })
    }

    pub(super) fn take_quiz(&mut self, action: QuizAction) -> Report {
        let report = match action {
            QuizAction::Toggle if self.quiz.is_none() => {
                self.exercise.iter_mut().for_each(|exercise| exercise.is_open = false);
                self.quiz = Some(Quiz::default());
                self.ask();
                None
            }
            QuizAction::Toggle => self.end_quiz(),
            QuizAction::Ask => {
                self.ask();
                (self.question().is_none() && !self.wants_side()).then(|| self.end_quiz()).flatten()
            }
            QuizAction::Withdraw => {
                self.withdraw_question();
                None
            }
            QuizAction::Rule { option } => self.answer_rule(option),
            QuizAction::Value { typed } => {
                Value::parse(typed.trim()).and_then(|guess| self.answer_value(&guess))
            }
            QuizAction::Reveal => self.reveal(None),
        };
        report.unwrap_or_default()
    }

    pub(super) fn ask(&mut self) {
        let question = self.quiz.as_ref().and_then(|_| Question::of(self));
        if let Some(quiz) = &mut self.quiz {
            quiz.is_repeat =
                question.as_ref().is_some_and(|question| quiz.seen.contains(&question.key));
            quiz.question = question;
        }
    }

    pub(super) fn withdraw_question(&mut self) {
        self.quiz.iter_mut().for_each(|quiz| quiz.question = None);
    }

    fn end_quiz(&mut self) -> Option<Report> {
        let Score { right, asked } = self.quiz.take()?.score;
        Some(format!("The quiz is over: {right} of {asked} right").into())
    }

    fn rule_mistake(&self, question: &Question) -> Option<String> {
        let [right, named] = [question.rule, question.named?].map(|rule| self.signs().name(rule));
        (right != named).then(|| format!("The rule is {right}, not {named}."))
    }

    fn answer_rule(&mut self, option: usize) -> Option<Report> {
        let question = self.quiz.as_mut()?.question.as_mut().filter(|open| open.named.is_none())?;
        question.named = Some(*question.options.get(option)?);
        let asks_value = question.assignment.is_some();
        let mistake = self.rule_mistake(self.question()?);
        self.quiz.as_mut()?.settle(Some(mistake.is_none()));
        if asks_value { None } else { self.reveal(Some(Vec::from_iter(mistake))) }
    }

    fn answer_value(&mut self, guess: &Value) -> Option<Report> {
        let question = self.question().filter(|question| question.named.is_some())?;
        let (_, value) = question.assignment.as_ref()?;
        let mistake = (guess != value)
            .then(|| format!("The value is {}, not {}.", value.brief(), guess.brief()));
        let is_right = mistake.is_none();
        let mistakes = self.rule_mistake(question).into_iter().chain(mistake).collect();
        self.quiz.as_mut()?.settle(Some(is_right));
        self.reveal(Some(mistakes))
    }

    /// Takes the step, whose derivation then explains the answer. `mistakes` is `None` if no answer
    /// was given.
    fn reveal(&mut self, mistakes: Option<Vec<String>>) -> Option<Report> {
        let quiz = self.quiz.as_mut()?;
        quiz.settle(None);
        let question = quiz.question.take()?;
        let rule = self.signs().name(question.rule);
        let value = question.assignment.map_or_else(String::new, |(location, value)| {
            format!(", and {} ↦ {}", self.machine().label(&location), value.brief())
        });
        let (tone, message) = match mistakes {
            None => (Tone::Plain, format!("The rule is {rule}.")),
            Some(mistakes) if mistakes.is_empty() => {
                (Tone::Right, format!("Right: {rule}{value}."))
            }
            Some(mistakes) => (Tone::Wrong, mistakes.join(" ")),
        };
        // The next step has been computed already, so this starts no job.
        Some(Report { tone, message, ..self.begin(Movement::Step(Direction::Forward, 1))? })
    }
}
