//! The quiz: before each step the class names its rule, and for an assignment the new value.

use crate::debugger::{Question, Score, Session};

pub(crate) struct Quiz {
    pub score: Score,
    /// The open question, or `None` while the last answer is shown.
    pub question: Option<Question>,
    pub stage: Stage,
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
        }
    }

    pub fn ask(&mut self, session: &Session) {
        *self = Quiz { score: self.score, ..Quiz::new(session) };
    }

    pub fn question(&self) -> Option<&Question> {
        self.question.as_ref()
    }
}
