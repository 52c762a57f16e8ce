//! Finds the results of a goal, by trying every rule on it and on each premise in turn.
//!
//! The attempts at one goal share the premises that they have in common, so a tree costs time in
//! proportion to its size. The search keeps its own stack, because a loop's tree is very deep.

use smallvec::SmallVec;

use super::{Attempt, BigResult, Environment, Goal, Need, Setback, Work};
use crate::semantics::derive::expressions::Valued;
use crate::semantics::{
    Condition, Configuration, Derivation, DeriveError, Fault, FaultKind, Inference, Judgment,
    Machine, Rule, Rules, Schedule, Substitution,
};
use crate::syntax::{ExprId, Stmt};

/// Which sides of an `or` are derived.
#[derive(Clone, Copy)]
pub(crate) enum Choices<'a> {
    All,
    Scheduled(&'a Schedule),
    /// All of them, but a premise for which this gives a result is a leaf: an induction hypothesis.
    Inductive(&'a dyn Fn(&Goal) -> Option<(BigResult, Substitution)>),
}

#[derive(Clone, Copy)]
pub(crate) struct SearchLimits {
    pub nodes: usize,
    pub effort: u64,
}

#[derive(Clone)]
pub(crate) struct Solution {
    pub result: BigResult,
    pub rule: Rule,
    /// Every rule of its tree.
    pub rules: Rules,
    pub node: usize,
}

/// What a goal has come to.
#[derive(Default)]
struct Answer {
    solutions: SmallVec<[Solution; 1]>,
    /// If there is no solution, the root of the partial tree, and the reason.
    failure: Option<(usize, Fault)>,
}

/// What a search has found.
pub(crate) struct Found {
    pub solutions: Vec<Solution>,
    /// If there is no solution, the root of the partial tree, and the reason.
    pub failure: Option<(usize, Fault)>,
    /// Whether there may be other results.
    pub is_cut: bool,
    /// The nodes of every attempt, in no order. There are none unless a tree was wanted.
    pub(in crate::semantics) nodes: Derivation,
}

/// An attempt, with the trees of the premises that it has had.
#[derive(Clone)]
struct Branch<'m> {
    attempt: Attempt<'m>,
    premises: Vec<usize>,
    rules: Rules,
    /// The premise that is being derived for it.
    awaited: Option<Goal>,
}

enum Failure {
    Setback(Setback),
    /// A premise has no derivation, and its partial tree is the branch's last.
    Premise(Fault),
}

/// A goal that is open.
struct Frame<'m> {
    goal: Goal,
    /// The last is tried next.
    pending: Vec<Branch<'m>>,
    failed: Vec<(Branch<'m>, Failure)>,
    values: Vec<(ExprId, Environment, Valued)>,
    answers: Vec<(Goal, Answer)>,
    solutions: SmallVec<[Solution; 1]>,
    /// Whether this goal has come up again inside its own derivation.
    recurs: bool,
}

struct Search<'m, 'w> {
    machine: &'m Machine,
    work: &'w mut Work,
    choices: Choices<'m>,
    choices_made: u64,
    limits: SearchLimits,
    nodes: Derivation,
    goals: usize,
    /// Whether a goal is closed as soon as it has one solution.
    takes_first: bool,
    /// Whether some goal has been searched further when it had a solution.
    has_looked_further: bool,
    is_cut: bool,
}

impl Machine {
    /// Every result of `goal`. If that is past the limits, but one result is not, that one.
    pub fn solve(
        &self,
        goal: &Goal,
        choices: Choices<'_>,
        limits: SearchLimits,
        work: &mut Work,
    ) -> Result<Found, DeriveError> {
        let mut takes_first = false;
        loop {
            let mut search = Search {
                machine: self,
                limits: SearchLimits {
                    effort: work.effort.saturating_add(limits.effort),
                    ..limits
                },
                work: &mut *work,
                choices,
                choices_made: 0,
                nodes: Derivation::default(),
                goals: 0,
                takes_first,
                has_looked_further: false,
                is_cut: takes_first,
            };
            match search.run(goal) {
                Ok(Answer { solutions, failure }) if !(takes_first && solutions.is_empty()) => {
                    let Search { is_cut, nodes, .. } = search;
                    return Ok(Found { solutions: solutions.into_vec(), failure, is_cut, nodes });
                }
                Err(error) if takes_first || !search.has_looked_further => return Err(error),
                Ok(_) => return Err(DeriveError::TooLarge { max_nodes: limits.nodes }),
                Err(_) => takes_first = true,
            }
        }
    }
}

impl<'m> Search<'m, '_> {
    fn run(&mut self, goal: &Goal) -> Result<Answer, DeriveError> {
        let (mut frame, mut below) = (self.open(goal.clone())?, Vec::<Frame<'m>>::new());
        loop {
            if self.takes_first && !frame.solutions.is_empty() {
                frame.pending.clear();
            }
            if let Some(branch) = frame.pending.pop() {
                let Some(premise) = self.advance(&mut frame, branch)? else { continue };
                if let Some(answer) = self.by_hypothesis(&premise) {
                    frame.answers.push((premise, answer));
                    continue;
                }
                self.has_looked_further |= !frame.solutions.is_empty();
                // As in Brent's method, one earlier goal is watched, ever further from the root.
                let watched =
                    below.len().checked_ilog2().and_then(|power| below.get_mut((1 << power) - 1));
                let earlier =
                    watched.into_iter().chain([&mut frame]).find(|open| open.goal == premise);
                if earlier.map(|earlier| earlier.recurs = true).is_some() {
                    let answer = self.endless(&premise);
                    frame.answers.push((premise, answer));
                } else {
                    below.push(std::mem::replace(&mut frame, self.open(premise)?));
                }
            } else {
                let answer = self.close(&mut frame);
                let Some(parent) = below.pop() else { return Ok(answer) };
                let closed = std::mem::replace(&mut frame, parent);
                frame.answers.push((closed.goal, answer));
            }
        }
    }

    fn check_limits(&self) -> Result<(), DeriveError> {
        // Attempts that fail leave nodes too, so the search has more room than the tree.
        if self.goals.max(self.nodes.nodes.len()) / 2 > self.limits.nodes {
            return Err(DeriveError::TooLarge { max_nodes: self.limits.nodes });
        }
        if self.work.effort > self.limits.effort { Err(DeriveError::TooCostly) } else { Ok(()) }
    }

    fn open(&mut self, goal: Goal) -> Result<Frame<'m>, DeriveError> {
        self.goals += 1;
        self.work.effort += 50;
        let (machine, stmt) = (self.machine, &goal.term.stmt);
        match stmt {
            Stmt::Par(..) | Stmt::Await(..) => return Err(DeriveError::Concurrent),
            Stmt::Custom(_) if machine.program.extension.has_only_small_steps(stmt) => {
                return Err(DeriveError::Custom);
            }
            _ => {}
        }
        let mut own_rules = machine.program.extension.big_steps.iter();
        own_rules
            .try_for_each(|rule| {
                machine.check_mismatch(
                    &rule.tree,
                    &rule.subject,
                    &goal.term,
                    goal.environment.heap(),
                )
            })
            .map_err(|fault| DeriveError::Unsupported(*fault))?;
        let branch = |attempt| Branch {
            attempt,
            premises: Vec::new(),
            rules: Rules::empty(),
            awaited: None,
        };
        let (mut pending, mut failed) =
            (Vec::from_iter(machine.attempts(&goal).into_iter().rev().map(branch)), Vec::new());
        if let (Stmt::Choice(..), Choices::Scheduled(schedule)) = (stmt, self.choices) {
            let wanted = schedule.pick(self.choices_made, 2).unwrap_or(0);
            self.choices_made += 1;
            let other = if wanted == 0 { Rule::BigOrRight } else { Rule::BigOrLeft };
            pending.retain(|branch| branch.attempt.rule != Some(other));
            if wanted > 1 {
                let fault = FaultKind::NoSuchMove { wanted, available: 2 }.at(goal.term.span);
                failed.extend(
                    pending
                        .drain(..)
                        .map(|branch| (branch, Failure::Setback(Setback::Stuck(*fault)))),
                );
            }
        }
        let (values, answers, solutions) = Default::default();
        Ok(Frame { goal, pending, failed, values, answers, solutions, recurs: false })
    }

    /// Takes a branch as far as it goes. Returns the premise that it waits for, if that is new.
    fn advance(
        &mut self,
        frame: &mut Frame<'m>,
        mut branch: Branch<'m>,
    ) -> Result<Option<Goal>, DeriveError> {
        let failure = loop {
            self.check_limits()?;
            let need = match branch.awaited.take() {
                Some(premise) => Ok(Need::Result(premise)),
                None => branch.attempt.need(self.machine, &frame.goal, self.work),
            };
            match need {
                Err(setback) => break Failure::Setback(setback),
                Ok(Need::Nothing(result)) => {
                    self.conclude(frame, branch, result);
                    return Ok(None);
                }
                Ok(Need::Value(expr, environment)) => {
                    if let Err(failure) = self.give_value(frame, &mut branch, expr, environment)? {
                        break failure;
                    }
                }
                Ok(Need::Result(premise)) => {
                    self.work.effort += 10 * frame.answers.len() as u64;
                    let Some((_, answer)) =
                        frame.answers.iter().rfind(|(known, _)| *known == premise)
                    else {
                        frame.pending.push(Branch { awaited: Some(premise.clone()), ..branch });
                        return Ok(Some(premise));
                    };
                    if let Some((node, fault)) = answer.failure {
                        branch.premises.push(node);
                        break Failure::Premise(fault);
                    }
                    let copies = std::iter::repeat_n(branch, answer.solutions.len());
                    for (solution, mut branch) in answer.solutions.iter().rev().zip(copies) {
                        branch.premises.push(solution.node);
                        branch.rules |= solution.rules;
                        match branch.attempt.take_result(&solution.result, self.work) {
                            Ok(()) => frame.pending.push(branch),
                            Err(setback) => frame.failed.push((branch, Failure::Setback(setback))),
                        }
                    }
                    return Ok(None);
                }
            }
        };
        frame.failed.push((branch, failure));
        Ok(None)
    }

    fn give_value(
        &mut self,
        frame: &mut Frame<'m>,
        branch: &mut Branch<'m>,
        expr: ExprId,
        environment: Environment,
    ) -> Result<Result<(), Failure>, DeriveError> {
        // Rules share their first few premises at most, and an array literal has thousands.
        let earlier = frame
            .values
            .iter()
            .take(8)
            .find(|(known, heap, _)| *known == expr && *heap == environment);
        let valued = match earlier {
            Some((.., valued)) => valued.clone(),
            None => {
                let most = self.limits.nodes.saturating_mul(2);
                let valued =
                    self.machine.valued(expr, &environment, &mut self.nodes, most, self.work);
                let valued = valued.map_err(|error| match error {
                    DeriveError::TooLarge { .. } => {
                        DeriveError::TooLarge { max_nodes: self.limits.nodes }
                    }
                    other => other,
                })?;
                frame.values.push_mut((expr, environment, valued)).2.clone()
            }
        };
        branch.premises.extend(valued.node);
        branch.attempt.conditions.extend(valued.condition);
        Ok(match valued.value {
            Ok(value) => branch
                .attempt
                .take_value(self.machine, expr, value, self.work)
                .map_err(Failure::Setback),
            Err(fault) if valued.node.is_some() => Err(Failure::Premise(fault)),
            Err(fault) => Err(Failure::Setback(Setback::Stuck(fault))),
        })
    }

    fn add(
        &mut self,
        goal: &Goal,
        result: Option<&BigResult>,
        rule: Option<Rule>,
        premises: Vec<usize>,
        conditions: Vec<Condition>,
    ) -> usize {
        if self.work.is_shown {
            let conclusion = Judgment::of(self.machine, goal, result);
            self.nodes.nodes.push(Inference { rule, conclusion, premises, conditions });
        }
        self.nodes.nodes.len().saturating_sub(1)
    }

    fn conclude(&mut self, frame: &mut Frame<'m>, branch: Branch<'m>, result: BigResult) {
        self.work.effort += 10 * frame.solutions.len() as u64;
        let Some(rule) = branch
            .attempt
            .rule
            .filter(|&rule| !self.machine.is_replaced(rule, &frame.goal.term.stmt))
        else {
            return frame.failed.push((branch, Failure::Setback(Setback::Unmet)));
        };
        if let Some(same) = frame.solutions.iter_mut().find(|known| known.result == result) {
            same.rules |= branch.rules | rule;
            return;
        }
        let node = self.add(
            &frame.goal,
            Some(&result),
            Some(rule),
            branch.premises,
            branch.attempt.conditions,
        );
        frame.solutions.push(Solution { result, rule, rules: branch.rules | rule, node });
    }

    fn by_hypothesis(&mut self, goal: &Goal) -> Option<Answer> {
        let Choices::Inductive(hypothesis) = self.choices else { return None };
        let (result, substitution) = hypothesis(goal)?;
        let node = self.add(
            goal,
            Some(&result),
            None,
            Vec::new(),
            vec![Condition::Hypothesis(substitution)],
        );
        let solution = Solution { result, rule: Rule::BigWhileTrue, rules: Rules::empty(), node };
        Some(Answer { solutions: [solution].into(), failure: None })
    }

    /// A goal is no use as a premise of itself, since a derivation is finite.
    fn endless(&mut self, goal: &Goal) -> Answer {
        let fault = *FaultKind::EndlessDerivation.at(goal.term.span);
        let node = self.add(goal, None, None, Vec::new(), vec![Condition::Fails(fault)]);
        Answer { failure: Some((node, fault)), ..Answer::default() }
    }

    fn close(&mut self, frame: &mut Frame<'m>) -> Answer {
        let is_limit = |(_, failure): &(Branch<'_>, Failure)| {
            failure.fault().is_some_and(|fault| fault.kind.gives_up())
        };
        if !frame.solutions.is_empty() {
            // The solutions could have served as premises where the goal came up again.
            self.is_cut |= frame.recurs || frame.failed.iter().any(is_limit);
            return Answer { solutions: std::mem::take(&mut frame.solutions), failure: None };
        }
        let mut failed = std::mem::take(&mut frame.failed);
        if failed.iter().any(|(branch, _)| !branch.attempt.propagates_abort()) {
            failed.retain(|(branch, _)| !branch.attempt.propagates_abort());
        }
        let progress = |entry: &(Branch<'_>, Failure)| {
            (is_limit(entry), entry.1.fault().is_some(), entry.0.attempt.met)
        };
        let furthest = failed.iter().map(progress).max();
        let leaders =
            Vec::from_iter(failed.iter().filter(|entry| Some(progress(entry)) == furthest));
        let (premises, mut conditions) =
            leaders.first().map_or_else(Default::default, |(branch, _)| {
                (branch.premises.clone(), branch.attempt.conditions.clone())
            });
        let (rule, fault) = match leaders[..] {
            [(branch, Failure::Premise(fault))] => (branch.attempt.rule, *fault),
            [(_, Failure::Premise(fault)), ..] => (None, *fault),
            [(_, Failure::Setback(Setback::Stuck(fault))), ..] => {
                conditions.push(Condition::Fails(*fault));
                (None, *fault)
            }
            _ if matches!(frame.goal.term.stmt, Stmt::Assert(_)) => {
                let fault = *FaultKind::FalseAssertion.at(frame.goal.term.span);
                conditions.push(Condition::Fails(fault));
                (None, fault)
            }
            _ => {
                let fault = *FaultKind::NoRule.at(frame.goal.term.span);
                let unmet = failed.iter().filter_map(|(Branch { attempt, .. }, _)| {
                    Some((attempt.rule?, attempt.place().map(|(_, claim)| claim)))
                });
                let unmet = std::collections::BTreeSet::from_iter(unmet);
                conditions.extend(unmet.is_empty().then_some(Condition::Fails(fault)));
                conditions
                    .extend(unmet.into_iter().map(|(rule, claim)| Condition::Unmet(rule, claim)));
                (None, fault)
            }
        };
        let node = self.add(&frame.goal, None, rule, premises, conditions);
        Answer { failure: Some((node, fault)), ..Answer::default() }
    }
}

impl Failure {
    fn fault(&self) -> Option<Fault> {
        match *self {
            Failure::Premise(fault) | Failure::Setback(Setback::Stuck(fault)) => Some(fault),
            Failure::Setback(Setback::Unmet) => None,
        }
    }
}

impl Judgment {
    /// ⟨S, E⟩ ⇓ `result`, or ⟨S, E⟩ ⇓ ?.
    pub fn of(machine: &Machine, goal: &Goal, result: Option<&BigResult>) -> Judgment {
        Judgment::Executes {
            from: Configuration {
                term: goal.term.clone(),
                heap: goal.environment.bindings(machine),
            },
            result: result.map(|result| result.map(|environment| environment.bindings(machine))),
        }
    }
}
