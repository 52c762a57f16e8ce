//! The quiz: before each step the class names its rule, and for an assignment the new value.

use rustc_hash::FxHashSet;

use crate::debugger::{Question, Score, Session};

pub(crate) struct Quiz {
    pub score: Score,
    /// The open question, or `None` while the last answer is shown.
    pub question: Option<Question>,
    pub stage: Stage,
    /// The questions that have been answered or revealed. They count only the first time.
    seen: FxHashSet<u64>,
    is_repeat: bool,
}

pub(crate) enum Stage {
    Rule {
        selected: usize,
    },
    /// The new value is asked for. `rule_mistake` says what was wrong about the rule, if anything.
    Value {
        typed: String,
        rule_mistake: Option<String>,
    },
}

/// The key of each choice, in order.
pub(crate) const CHOICE_KEYS: &str = "1234567890abcdef";

impl Quiz {
    pub fn new(session: &Session) -> Quiz {
        Quiz {
            score: Score::default(),
            question: Question::of(session),
            stage: Stage::Rule { selected: 0 },
            seen: FxHashSet::default(),
            is_repeat: false,
        }
    }

    pub fn ask(&mut self, session: &Session) {
        (self.question, self.stage) = (Question::of(session), Stage::Rule { selected: 0 });
        self.is_repeat =
            self.question.as_ref().is_some_and(|question| self.seen.contains(&question.key));
    }

    /// Notes that the open question has been answered, rightly or not, or else revealed.
    pub fn settle(&mut self, is_right: Option<bool>) {
        self.seen.extend(self.question.as_ref().map(|question| question.key));
        if let Some(is_right) = is_right.filter(|_| !self.is_repeat) {
            self.score.add(is_right);
        }
    }

    pub fn question(&self) -> Option<&Question> {
        self.question.as_ref()
    }
}
