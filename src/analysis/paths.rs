//! `explore` on a heap with symbols: follows every path, for a bounded number of rounds of each loop.
//!
//! No path is dropped unless it is impossible. One that is given up ends as `limit`, so the rows
//! together always cover all values of the symbols.

use std::collections::BTreeMap;

use rustc_hash::FxHashSet;

use super::explore::witness::store_of;
use super::{Cut, Exploration, FalseAnnotation, Feasibility, Route, Witness};
use crate::semantics::{
    Effects, Ending, FaultKind, FindingKind, Frame, Machine, Move, Outcome, Rule, State, Step,
    ThreadId,
};
use crate::syntax::{Location, Span, Stmt};
use crate::value::Proposition;

pub(crate) const USUAL_ROUNDS: u32 = 4;
const USUAL_STATES: usize = 200_000;
const MAX_ROWS: usize = 2000;

/// Tells whether a proposition can hold. A solver belongs to a higher layer.
pub(crate) type Examiner<'a> = &'a mut dyn FnMut(&Proposition) -> Feasibility;

/// The rounds of each loop since it was entered, by the calls open around it and its place.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
struct Rounds(BTreeMap<(usize, usize, usize), u32>);

#[derive(Clone)]
struct Branch {
    state: State,
    effects: Effects,
    route: Route,
    rounds: Rounds,
}

pub(crate) struct PathSearch {
    observed: Vec<Location>,
    max_rounds: u32,
    max_states: usize,
    /// The last is followed next.
    pending: Vec<Branch>,
    /// Only threads come to one configuration in many ways, so only theirs are kept.
    seen: FxHashSet<(State, Rounds)>,
    found: Exploration,
}

/// Whether `step` starts a round of the loop that is its redex.
fn starts_round(step: &Step) -> bool {
    match (step.rule, &step.redex.stmt, &step.custom) {
        (Rule::WhileTrue | Rule::ForTrue | Rule::Repeat, ..) => true,
        // The `if` that a `while` has unfolded to has the loop in its first branch.
        (Rule::IfTrue, Stmt::If(_, first, _), _) => {
            !step.redex.is_source()
                && matches!(&first.stmt, Stmt::Seq(_, rest) if rest.span == step.redex.span)
        }
        (_, own, Some(instance)) => {
            let parts = instance.result.iter().flat_map(|result| result.subterms().skip(1));
            parts.filter(|part| part.span == step.redex.span).any(|part| part.stmt.has_form_of(own))
        }
        _ => false,
    }
}

impl Rounds {
    /// Takes in a step that has led to `after`. Returns how many rounds its loop has now had, where
    /// each call of a procedure inside itself is a round too.
    fn count(&mut self, step: &Step, after: &State) -> u32 {
        let thread = after.program.get(step.thread.min(ThreadId(after.program.count() - 1)));
        let (calls, span) = (thread.context.calls(), step.redex.span);
        if step.rule == Rule::Call {
            self.0.retain(|&(open, ..), _| open < calls);
            let is_own = |frame: &&Frame| matches!(frame, Frame::Call(call, ..) if Some(call.procedure) == step.callee);
            let frames = after.program.all().flat_map(|thread| thread.context.frames());
            return frames.filter(is_own).count().saturating_sub(1) as u32;
        } else if !starts_round(step) {
            return 0;
        }
        let own = (calls, span.start(), span.end());
        self.0.retain(|&key, _| {
            key == own || key.0 != calls || !span.contains(Span::new(key.1, key.2))
        });
        let rounds = self.0.entry(own).or_default();
        *rounds += 1;
        *rounds
    }
}

impl PathSearch {
    pub fn new(
        mut state: State,
        observed: Vec<Location>,
        max_rounds: u32,
        max_states: Option<usize>,
    ) -> PathSearch {
        state.heap.set_path(state.heap.path().cloned().unwrap_or_default());
        let route = Route { has_guards: true, ..Route::default() };
        PathSearch {
            observed,
            max_rounds,
            max_states: max_states.unwrap_or(USUAL_STATES),
            pending: vec![Branch {
                state,
                effects: Effects::silent(),
                route,
                rounds: Rounds::default(),
            }],
            seen: FxHashSet::default(),
            found: Exploration { is_by_paths: true, ..Exploration::default() },
        }
    }

    pub fn is_done(&self) -> bool {
        self.pending.is_empty() || self.found.cut.is_some()
    }

    pub fn states(&self) -> usize {
        self.found.states
    }

    pub fn stop(&mut self) {
        if !self.is_done() {
            self.found.cut = Some(Cut::Interrupted);
        }
    }

    /// Follows one branch by one step.
    pub fn work(&mut self, machine: &Machine, examine: Examiner<'_>) {
        if self.found.states >= self.max_states || self.found.outcomes.len() >= MAX_ROWS {
            self.found.cut = Some(if self.found.states >= self.max_states {
                Cut::States
            } else {
                Cut::Schedules
            });
            return;
        }
        let Some(mut branch) = self.pending.pop() else { return };
        self.found.states += 1;
        let moves = machine.moves(&branch.state, branch.route.steps + 1, &mut branch.effects);
        if moves.is_empty() {
            let ending = machine.ending_without_moves(&branch.state, &branch.effects);
            return self.record(machine, branch, ending, examine);
        }
        let first_new = self.pending.len();
        for (choice, next) in moves.iter().enumerate() {
            let assumed = next.assumption().map(|assumption| assumption.path.proposition());
            if assumed.is_none_or(|assumed| examine(&assumed) != Feasibility::Impossible) {
                let mut branch = branch.clone();
                branch.route.choose(choice, moves.len());
                self.take(machine, branch, next, examine);
            }
        }
        self.pending[first_new..].reverse();
    }

    fn take(&mut self, machine: &Machine, mut branch: Branch, next: &Move, examine: Examiner<'_>) {
        let mut after = branch.state.clone();
        let fault =
            match machine.apply(&mut after, next, branch.route.steps + 1, &mut branch.effects) {
                Ok(step) if branch.rounds.count(&step, &after) > self.max_rounds => {
                    FaultKind::TooManyRounds(self.max_rounds).at(step.redex.span)
                }
                Ok(_) => {
                    (branch.state, branch.route.steps) = (after, branch.route.steps + 1);
                    if !machine.has_threads()
                        || self.seen.insert((branch.state.clone(), branch.rounds.clone()))
                    {
                        self.pending.push(branch);
                    }
                    return;
                }
                Err(fault) => fault,
            };
        if let Some(assumption) = next.assumption() {
            branch.state.heap.set_path(assumption.path.clone());
        }
        self.record(machine, branch, Ending::Failed(*fault), examine);
    }

    fn record(
        &mut self,
        machine: &Machine,
        Branch { state, route, .. }: Branch,
        ending: Ending,
        examine: Examiner<'_>,
    ) {
        let (path, store) =
            (state.heap.path().cloned().unwrap_or_default(), store_of(&state, &self.observed));
        let false_ones = state
            .heap
            .findings(FindingKind::FalseAnnotation)
            .map(|finding| (finding, Proposition::FALSE));
        for (finding, rest) in false_ones.chain(machine.open_annotations(&state.heap)) {
            let is_new =
                self.found.false_annotations.iter().all(|known| known.span != finding.span);
            let condition = is_new.then(|| path.and(&rest.negated())).flatten();
            if let Some(condition) =
                condition.filter(|own| examine(&own.proposition()).example().is_some())
            {
                let (store, route, condition) =
                    (store.clone(), route.until(finding.step), Some(condition));
                self.found.false_annotations.push(FalseAnnotation {
                    span: finding.span,
                    store,
                    route,
                    condition,
                });
            }
        }
        let is_alike = |known: &Witness| {
            known.condition.as_ref() == Some(&path)
                && known.ending.outcome() == ending.outcome()
                && (known.store == store || ending.outcome() == Outcome::Limit)
        };
        if !self.found.outcomes.iter().any(is_alike) {
            self.found.doubtful +=
                usize::from(examine(&path.proposition()) == Feasibility::Unknown);
            self.found.outcomes.push(Witness { ending, store, route, condition: Some(path) });
        }
    }

    /// The paths, those with the fewest choices first. What has not been followed ends as `limit`.
    pub fn finish(mut self, machine: &Machine) -> Exploration {
        let ending = if self.found.cut == Some(Cut::Interrupted) {
            Ending::Interrupted
        } else {
            Ending::StepLimit
        };
        while let Some(branch) = self.pending.pop() {
            self.record(machine, branch, ending.clone(), &mut |_| Feasibility::Unknown);
        }
        let Exploration { cut, outcomes, false_annotations, .. } = &mut self.found;
        outcomes
            .sort_by_key(|row| (row.ending.outcome() == Outcome::Limit, row.route.choices.len()));
        false_annotations.sort_by_key(|found| found.span.start());
        if let Some(Witness { ending: Ending::Failed(fault), .. }) = outcomes.last() {
            *cut = cut.or((fault.kind.outcome() == Outcome::Limit).then_some(Cut::Run(*fault)));
        }
        self.found
    }
}
