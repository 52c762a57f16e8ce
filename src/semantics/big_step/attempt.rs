//! One rule, being tried on one goal.

use super::coded::Coded;
use super::patterns::Letters;
use super::{BigResult, Environment, Goal};
use crate::semantics::{Condition, Fault, Machine, Printed, Rule};
use crate::syntax::{BigStepRule, ExprId, Premise, Sort};
use crate::value::Value;

/// What all the attempts of one derivation share.
#[derive(Default)]
pub(crate) struct Work {
    pub effort: u64,
    /// The step that writes are put down to.
    pub now: u64,
    /// Whether a tree is wanted. If not, side conditions are not written down.
    pub is_shown: bool,
    /// All that any attempt has printed, each with the place of what came before it.
    pub printed: Vec<(Option<usize>, Printed)>,
}

#[derive(Clone)]
pub(crate) struct Attempt<'m> {
    /// `None` for a coded rule, until its premises have said which it is.
    pub rule: Option<Rule>,
    /// How many of its premises have been met.
    pub met: usize,
    /// The side conditions that have been met.
    pub conditions: Vec<Condition>,
    pub(super) definition: Definition<'m>,
}

#[derive(Clone)]
pub(super) enum Definition<'m> {
    Data(&'m BigStepRule, Letters<'m>),
    Coded(Coded),
}

/// What an attempt needs next.
#[derive(Clone, Debug)]
pub(crate) enum Need {
    /// ⟨a, E⟩ ⇓ ?
    Value(ExprId, Environment),
    Result(Goal),
    /// Every premise holds, and this is the conclusion's result.
    Nothing(BigResult),
}

/// Why an attempt cannot go on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Setback {
    /// The premise has come to something that the rule does not ask for.
    Unmet,
    Stuck(Fault),
}

impl Work {
    /// What was printed on the way to `environment`.
    pub fn output(&self, environment: &Environment) -> Vec<Printed> {
        let places =
            std::iter::successors(environment.last_printed(), |&place| self.printed[place].0);
        let mut output = Vec::from_iter(places.map(|place| self.printed[place].1.clone()));
        output.reverse();
        output
    }
}

impl From<Box<Fault>> for Setback {
    fn from(fault: Box<Fault>) -> Setback {
        Setback::Stuck(*fault)
    }
}

impl<'m> Attempt<'m> {
    pub(super) fn new(rule: Option<Rule>, definition: Definition<'m>) -> Attempt<'m> {
        Attempt { rule, met: 0, conditions: Vec::new(), definition }
    }

    /// The rule, if it is data, and the number of the claim that is next to be met.
    pub fn place(&self) -> Option<(&'m BigStepRule, usize)> {
        let Definition::Data(rule, _) = self.definition else { return None };
        Some((rule, rule.premises.get(self.met).map_or(rule.claims.len() - 1, |(_, claim)| *claim)))
    }

    /// Whether it is a built-in rule that only passes an `abort` on.
    pub fn propagates_abort(&self) -> bool {
        self.place().is_some_and(|(rule, _)| rule.aborts())
            && self.rule.is_some_and(|rule| !rule.is_custom())
    }

    /// Checks side conditions, up to the next judgment among the premises. That must be answered
    /// before this is called again.
    pub fn need(
        &mut self,
        machine: &Machine,
        goal: &Goal,
        work: &mut Work,
    ) -> Result<Need, Setback> {
        let (rule, letters) = match &mut self.definition {
            Definition::Data(rule, letters) => (*rule, letters),
            Definition::Coded(coded) => {
                return coded.need(machine, goal, work, &mut self.rule, &mut self.conditions);
            }
        };
        while let Some((premise, _)) = rule.premises.get(self.met) {
            work.effort += 10;
            let condition = match *premise {
                Premise::Executes { ref term, ref heap, .. } => {
                    let (term, environment) =
                        (letters.statement(term, work)?, letters.heap(heap, work)?);
                    return Ok(Need::Result(Goal { term, environment }));
                }
                // Building a numeral would fill the arena in a long run, and only a tree needs it.
                Premise::Evaluates { expr, value, .. }
                    if !work.is_shown
                        && let Some(known) = letters.numeral(expr) =>
                {
                    letters.match_value(value, Some(known), work).map(|()| None)?
                }
                Premise::Evaluates { expr, ref heap, .. } => {
                    return Ok(Need::Value(letters.expression(expr)?, letters.heap(heap, work)?));
                }
                Premise::Holds(expr) => letters.check(expr, work)?,
                Premise::Defines(letter, expr) => letters.define(letter, expr, work)?,
                Premise::Looks { heap, variable, value } => {
                    letters.look_up(heap, variable, value, work)?
                }
            };
            self.conditions.extend(condition);
            self.met += 1;
        }
        let result = letters.result(&rule.result, work)?;
        Ok(Need::Nothing(result.map(|environment| environment.back_in(&goal.environment, work))))
    }

    /// Answers [`Need::Value`] for `expr`. `value` is `None` if the expression aborts.
    pub fn take_value(
        &mut self,
        machine: &Machine,
        expr: ExprId,
        value: Option<Value>,
        work: &mut Work,
    ) -> Result<(), Setback> {
        match &mut self.definition {
            Definition::Coded(coded) => coded.take_value(value),
            Definition::Data(rule, letters) => {
                let Some(&(Premise::Evaluates { value: pattern, .. }, _)) =
                    rule.premises.get(self.met)
                else {
                    return Err(Setback::Unmet);
                };
                let is_guard =
                    pattern.is_some_and(|pattern| rule.tree[pattern].sort() == Sort::Condition);
                if work.is_shown && is_guard && machine.tree()[expr].sort() == Sort::Number {
                    let sign = |number: &Value| {
                        Some(Condition::Sign(number.clone(), letters.is_true(number).ok()?))
                    };
                    self.conditions.extend(value.as_ref().and_then(sign));
                }
                letters.match_value(pattern, value, work)?;
            }
        }
        self.met += 1;
        Ok(())
    }

    /// Answers [`Need::Result`].
    pub fn take_result(&mut self, result: &BigResult, work: &mut Work) -> Result<(), Setback> {
        match &mut self.definition {
            Definition::Coded(coded) => coded.take_result(result),
            Definition::Data(rule, letters) => match rule.premises.get(self.met) {
                Some((Premise::Executes { result: pattern, .. }, _)) => {
                    letters.match_result(pattern, result, work)?;
                }
                _ => return Err(Setback::Unmet),
            },
        }
        self.met += 1;
        Ok(())
    }
}
