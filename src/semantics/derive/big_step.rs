//! The big-step tree of a whole program, or of a lone expression.

use super::expressions::{DeriveStop, Deriver};
use super::{Bindings, Derivation};
use crate::semantics::big_step::{Choices, Environment, Found, Goal, SearchLimits, Work};
use crate::semantics::{
    BatchRun, BigResult, Cycle, Ending, Fault, FaultKind, Heap, Machine, Output, Rule, Run,
    Schedule, Solution, State,
};
use crate::syntax::ExprId;

/// This also bounds memory, since each copy of a heap is charged for.
pub(super) const MAX_EFFORT: u64 = 2_000_000_000;
/// How much work is spent on telling an endless run from a long one.
const DIVERGENCE_CHECK: u64 = 20_000_000;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum DeriveError {
    Concurrent,
    Listing,
    /// A statement has only the small-step rules of the rule-set file.
    Custom,
    Diverges(Cycle),
    /// A goal needs itself as a premise.
    Endless,
    TooLarge {
        max_nodes: usize,
    },
    /// Few enough nodes, but too much arithmetic or too many variables.
    TooCostly,
    /// It is not known which rules fit a statement with symbols in it.
    Unsupported(Fault),
}

impl DeriveError {
    /// Whether there may be a derivation that is only too large.
    pub fn is_limit(self) -> bool {
        matches!(self, DeriveError::TooLarge { .. } | DeriveError::TooCostly)
    }
}

impl Machine {
    /// The goal of the whole program, unless it has no big-step rules.
    pub fn root_goal(&self, start: &State) -> Result<Goal, DeriveError> {
        if self.is_listing() {
            return Err(DeriveError::Listing);
        } else if self.is_extended && self.semantics.big_step_rules.is_empty() {
            return Err(DeriveError::Custom);
        }
        let rules = if self.is_extended { self.rules_in(self.program.terms()) } else { self.rules };
        if !rules.is_disjoint(Rule::InLeft | Rule::Await) {
            return Err(DeriveError::Concurrent);
        }
        Ok(Goal {
            term: self.program.root.clone(),
            environment: Environment::new(start.heap.clone(), Vec::new()),
        })
    }

    /// The tree of `goal` that ends in `heap`, or else its first.
    pub fn derive_to(
        &self,
        goal: &Goal,
        heap: &Heap,
        max_nodes: usize,
    ) -> Result<Derivation, DeriveError> {
        let found = self.solve_shown(goal, Choices::All, max_nodes)?;
        let is_wanted = |solution: &Solution| matches!(&solution.result, BigResult::Heap(after) if after.heap() == heap);
        found.derivation(self, found.solutions.iter().position(is_wanted).unwrap_or(0), max_nodes)
    }

    /// Solves `goal`, and keeps the nodes for its trees.
    pub fn solve_shown(
        &self,
        goal: &Goal,
        choices: Choices<'_>,
        max_nodes: usize,
    ) -> Result<Found, DeriveError> {
        let limits = SearchLimits { nodes: max_nodes, effort: MAX_EFFORT };
        self.solve(goal, choices, limits, &mut Work { is_shown: true, ..Work::default() })
    }
}

impl Found {
    /// The tree of the solution with this number, or the partial tree if there is none.
    pub fn derivation(
        &self,
        machine: &Machine,
        number: usize,
        max_nodes: usize,
    ) -> Result<Derivation, DeriveError> {
        let root = match (self.solutions.get(number), self.failure) {
            (Some(solution), _) => solution.node,
            (_, Some((node, fault))) if fault.kind != FaultKind::EndlessDerivation => node,
            _ => return Err(DeriveError::Endless),
        };
        let mut derivation = Derivation {
            failure: self.failure.map(|(_, fault)| fault),
            is_cut: self.is_cut,
            ..Derivation::default()
        };
        derivation
            .graft(None, &self.nodes, root, max_nodes)
            .ok_or(DeriveError::TooLarge { max_nodes })?;
        let others = self.solutions.iter().filter(|solution| solution.node != root);
        derivation.other_results =
            others.map(|solution| solution.result.map(|heap| heap.bindings(machine))).collect();
        Ok(derivation)
    }
}

pub(crate) fn derive_program(
    machine: &Machine,
    start: &State,
    schedule: &Schedule,
    max_nodes: usize,
) -> Result<Derivation, DeriveError> {
    let on_path = start.heap.has_symbols().then(|| machine.ahead_on_path(start, schedule));
    let (start, schedule) =
        on_path.as_ref().map_or((start, schedule), |(start, schedule)| (start, schedule));
    let found =
        machine.solve_shown(&machine.root_goal(start)?, Choices::Scheduled(schedule), max_nodes);
    let mut derivation = found.and_then(|found| found.derivation(machine, 0, max_nodes));
    derivation.iter_mut().for_each(|derivation| derivation.note_path(&start.heap));
    derivation.map_err(|error| {
        // Where a file has big-step rules, a run says nothing of what they derive.
        if !machine.semantics.big_step_rules.is_empty() {
            return error;
        }
        let mut batch =
            BatchRun::new(machine, schedule, Run::new(start.clone(), Output::keeping(0)), None);
        batch.work(DIVERGENCE_CHECK);
        match batch.ending {
            Some(Ending::Diverges(cycle)) => DeriveError::Diverges(cycle),
            _ => error,
        }
    })
}

pub(crate) fn derive_expression(
    machine: &Machine,
    start: &State,
    expr: ExprId,
    max_nodes: usize,
) -> Result<Derivation, DeriveError> {
    let (mut derivation, bindings) = (Derivation::default(), Bindings::of(&start.heap, usize::MAX));
    match Deriver::new(machine, &start.heap, bindings, &mut derivation, max_nodes)
        .evaluate(expr, None)
    {
        Ok(_) => {}
        Err(DeriveStop::Fails(fault)) => derivation.failure = Some(fault),
        Err(DeriveStop::Refused(error)) => return Err(error),
    }
    derivation.note_path(&start.heap);
    Ok(derivation)
}
