//! Invariant inference.
//!
//! A program and the heaps of some runs go in, and candidate invariants come out. Nothing here is
//! trusted: a candidate is checked as if the user had written it. Read this file first, then
//! `guess.rs`, which works like Daikon and Houdini, and `horn.rs`, which asks Z3.

mod applications;
pub(super) mod conditions;
mod equations;
pub(super) mod guess;
mod horn;
mod shape;
pub(super) mod variants;

use super::solver::logic::{Formula, Logic};
use super::symbolic::Theory;
use super::symbolic::executor::{CutLoop, Execution, Invariants};
use super::{Budget, Problem, Solver, Work};
use crate::syntax::{ExprId, Tree};

/// The work for a question that no verdict depends on.
pub(super) const LITTLE_WORK: Work = Work(250_000);

/// Which loops may be given invariants.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum TargetLoops {
    /// Only the loops that have no written invariant.
    Bare,
    All,
}

/// A search for invariants that make every goal impossible.
pub(super) struct InvariantSearch<'a> {
    pub problem: &'a Problem,
    pub logic: &'a Logic,
    pub theory: &'a Theory,
    /// The program's tree, to which the invariants are added.
    pub tree: &'a mut Tree,
    pub solver: &'a mut Solver,
    pub execution: &'a Execution,
    pub goals: Vec<Formula>,
    pub open: TargetLoops,
}

/// One invariant, with the number of its loop.
type Placed = (usize, ExprId);

fn by_loop(facts: &[Placed]) -> Invariants {
    let mut found = Invariants::new();
    facts.iter().for_each(|&(number, fact)| found.entry(number).or_default().push(fact));
    found
}

impl<'a> InvariantSearch<'a> {
    fn is_open(&self, cut: &CutLoop) -> bool {
        self.open == TargetLoops::All || cut.term.invariants().is_empty()
    }

    fn open_loops(&self) -> impl Iterator<Item = (usize, &'a CutLoop)> {
        self.execution.loops.iter().enumerate().filter(|(_, cut)| self.is_open(cut))
    }

    /// The assumption that `found` holds at the head of each loop that a run passes.
    fn granted(&self, found: &Invariants) -> Formula {
        let encoder = self.problem.encoder(self.logic, self.tree, self.theory);
        self.logic.all(found.iter().map(|(&number, facts)| {
            let cut = &self.execution.loops[number];
            self.logic.implies(cut.placeholder, encoder.all_hold(facts, &cut.head))
        }))
    }

    fn rules_out(&mut self, found: &Invariants, goal: Formula, budget: &Budget) -> bool {
        let encoder = self.problem.encoder(self.logic, self.tree, self.theory);
        let goal = encoder.explained(self.logic.and(goal, self.granted(found)));
        self.solver.is_impossible(self.logic, goal, budget)
    }

    pub fn is_enough(&mut self, found: &Invariants, budget: &Budget) -> bool {
        self.goals.clone().into_iter().all(|goal| self.rules_out(found, goal, budget))
    }

    /// The runs on which the invariant is false: on entry to its loop, and after a round.
    fn violations(&self, (number, fact): Placed) -> [Formula; 2] {
        let encoder = self.problem.encoder(self.logic, self.tree, self.theory);
        let logic = self.logic;
        self.execution.loops[number]
            .visits
            .each_ref()
            .map(|state| logic.and(state.path, logic.not(encoder.holds(fact, state))))
    }

    /// The invariants of `found` that the proof needs. Of several that would do, it takes the
    /// earliest.
    pub fn needed(&mut self, found: &Invariants, budget: &Budget) -> Option<Invariants> {
        let mut all = Vec::from_iter(
            found.iter().flat_map(|(&number, facts)| facts.iter().map(move |&fact| (number, fact))),
        );
        all.sort_by_key(|&(number, _)| !self.execution.loops[number].term.invariants().is_empty());
        let (mut needed, mut goals) = (Vec::new(), self.goals.clone());
        while let Some(goal) = goals.pop() {
            let mut candidates = &all[..];
            while !self.rules_out(&by_loop(&needed), goal, &budget.within(LITTLE_WORK)) {
                let lengths = Vec::from_iter(1..candidates.len());
                let last = lengths.partition_point(|&length| {
                    !self.rules_out(
                        &by_loop(&[&needed, &candidates[..length]].concat()),
                        goal,
                        &budget.within(LITTLE_WORK),
                    )
                });
                let fact = *candidates.get(last).filter(|_| !budget.is_over())?;
                candidates = &candidates[..last];
                if !needed.contains(&fact) {
                    needed.push(fact);
                    goals.extend(self.violations(fact));
                }
            }
        }
        needed.sort_by_key(|fact| all.iter().position(|other| other == fact));
        // A later one may have made an earlier one needless.
        for place in (0..needed.len()).rev() {
            let others = [&needed[..place], &needed[place + 1..]].concat();
            let goals = others
                .iter()
                .flat_map(|&fact| self.violations(fact))
                .chain(self.goals.iter().copied());
            if self.rules_out(&by_loop(&others), self.logic.any(goals), &budget.within(LITTLE_WORK))
            {
                needed = others;
            }
        }
        Some(by_loop(&needed))
    }
}
