//! What a command answers.

use serde::Serialize;

use crate::debugger::snapshot::DerivationTree;
use crate::debugger::{OutcomeList, ProofSummary};
use crate::render::generated::TestReport;
use crate::render::rule_book::RuleBook;

/// What ended a movement.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Stop {
    /// A watched value changed, or a watched condition turned true.
    Watch,
    /// A breakpoint was reached.
    Break,
    /// There is no earlier step.
    Start,
    /// There is no later step.
    End,
    /// A configuration came back.
    Diverges,
    /// An annotation was false, for the first time.
    Annotation,
}

#[derive(Default)]
pub(crate) struct Report {
    pub change: Change,
    pub stop: Option<Stop>,
    /// A sentence for the user. It is empty where the new position says it all.
    pub message: String,
    pub tone: Tone,
    pub detail: Detail,
}

/// Whether a message is the verdict on an answer.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize)]
#[cfg_attr(feature = "browser", derive(tsify::Tsify))]
#[serde(rename_all = "snake_case")]
pub(crate) enum Tone {
    #[default]
    Plain,
    Right,
    Wrong,
}

/// What a command has done to the run on show.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize)]
#[cfg_attr(feature = "browser", derive(tsify::Tsify))]
#[serde(tag = "kind", rename_all = "snake_case")]
pub(crate) enum Change {
    #[default]
    Nothing,
    Moved,
    /// It has moved to the step that wrote a variable, which was taken on this line.
    FoundOrigin {
        line: usize,
    },
    /// The step is the same, but its heap, its future or the selected call is another.
    Edited,
    /// It has supplied the input that the next step was waiting for.
    Answered,
    /// The same program has started again, under other rules or from another heap.
    Restarted,
    /// The program has been read again.
    Reloaded,
    /// Another program has been opened.
    Opened,
}

/// What a command has found, where one sentence does not hold it.
#[derive(Default, Serialize)]
#[cfg_attr(feature = "browser", derive(tsify::Tsify))]
#[serde(tag = "kind", content = "content", rename_all = "snake_case")]
pub(crate) enum Detail {
    #[default]
    None,
    /// The whole value or array, which the message may have shortened.
    Value(String),
    Stops(Vec<String>),
    Backtrace(Vec<String>),
    Outcomes(OutcomeList),
    Rules(RuleBook),
    Derivation(DerivationTree),
    Proof(ProofSummary),
    Test(TestReport),
    /// The part of a link after `#`.
    Link(String),
    /// The loop table has been opened.
    Table,
}

impl Stop {
    pub(crate) fn name(self) -> &'static str {
        match self {
            Stop::Watch => "watch",
            Stop::Break => "break",
            Stop::Start => "start",
            Stop::End => "end",
            Stop::Diverges => "diverges",
            Stop::Annotation => "annotation",
        }
    }
}

impl Change {
    pub fn saying(self, message: impl Into<String>) -> Report {
        Report { change: self, ..message.into().into() }
    }

    pub fn is_movement(self) -> bool {
        matches!(self, Change::Moved | Change::FoundOrigin { .. })
    }
}

impl<T: Into<String>> From<T> for Report {
    fn from(message: T) -> Report {
        Report { message: message.into(), ..Report::default() }
    }
}
