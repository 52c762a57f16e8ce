//! Questions about the step to come.

use std::hash::BuildHasher;

use rustc_hash::FxBuildHasher;

use super::Session;
use crate::semantics::{Rule, ThreadId};
use crate::syntax::Location;
use crate::value::Value;

pub(crate) struct Question {
    /// The rules to choose from. They are the same at every step, so that the list gives nothing
    /// away.
    pub options: Vec<Rule>,
    pub rule: Rule,
    pub thread: ThreadId,
    /// Equal for two questions about the same step from the same configuration.
    pub key: u64,
    /// The variable and its new value, if the step assigns.
    pub assignment: Option<(Location, Value)>,
}

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Score {
    pub right: usize,
    pub asked: usize,
}

impl Question {
    /// The question about the next step, or `None` if the run has ended.
    pub fn of(session: &Session) -> Option<Question> {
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
            assignment: target.and_then(|(location, value)| Some((location, value?))),
        })
    }
}

impl Score {
    pub fn add(&mut self, is_right: bool) {
        self.right += usize::from(is_right);
        self.asked += 1;
    }
}
