//! A *move* says which thread takes the next step, and which way if it has a choice.

use std::sync::Arc;

use smallvec::SmallVec;

use super::thread::{Side, ThreadId};
use crate::semantics::custom::Instance;
use crate::semantics::{Fault, Heap, Printed, Rule};
use crate::value::PathCondition;

#[derive(Clone, Debug)]
pub(crate) struct Move {
    pub thread: ThreadId,
    pub action: Action,
}

pub(crate) type Moves = SmallVec<[Move; 4]>;

#[derive(Clone, Debug)]
pub(crate) enum Action {
    /// The thread's own next step, which may turn out to be stuck.
    Reduce,
    /// One side of an `or`.
    Choose(Side),
    /// One result of an `await`, or of a statement that has only big-step rules.
    Atomic(Box<AtomicResult>),
    /// A rule of the rule-set file.
    Custom(Arc<Instance>),
    /// An `await` or a rule of the file that is stuck.
    Fail(Box<Fault>),
    /// One side of the guards that the values of symbols do not decide.
    Assuming(Box<Assumption>),
}

#[derive(Clone, Debug)]
pub(crate) struct Assumption {
    /// The first guard that was open.
    pub guard: Fault,
    /// The path condition on this side.
    pub path: PathCondition,
    /// What the thread does there.
    pub action: Action,
}

impl Assumption {
    /// Whether the move only says that whilst does not follow this side.
    pub fn is_given_up(&self) -> bool {
        matches!(&self.action, Action::Fail(fault) if fault.kind.gives_up())
    }
}

impl Move {
    pub fn assumption(&self) -> Option<&Assumption> {
        if let Action::Assuming(assumption) = &self.action { Some(assumption) } else { None }
    }
}

/// Whether any of `moves` is a side of a guard that the symbols do not decide.
pub(crate) fn has_open_guard(moves: &[Move]) -> bool {
    moves.iter().any(|next| next.assumption().is_some())
}

#[derive(Clone, Debug)]
pub(crate) struct AtomicResult {
    pub rule: Rule,
    pub heap: Heap,
    pub output: Vec<Printed>,
    pub abort_cause: Option<Fault>,
}
