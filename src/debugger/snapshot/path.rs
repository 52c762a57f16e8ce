//! In a run with symbols: what its path assumes, and what each move would add to that.

use std::collections::BTreeMap;
use std::sync::PoisonError;

use serde::Serialize;

use crate::analysis::Feasibility;
use crate::debugger::Session;
use crate::semantics::{Ending, Finding, Move, Substitution};
use crate::value::{PathCondition, Proposition};

/// Each of these may be a question to the solver, and a key has to stay quick.
const MAX_EXAMINED: usize = 16;

#[derive(Serialize)]
#[cfg_attr(feature = "browser", derive(tsify::Tsify))]
pub(crate) struct PathView {
    /// The parts of the path condition.
    pub facts: Vec<String>,
    pub reach: Reach,
    /// The moves that assume something.
    pub sides: Vec<GuardSide>,
    /// The annotations on the way here that the path does not show to be true.
    pub doubts: Vec<Doubt>,
}

/// Whether some values of the symbols meet a condition.
#[derive(Clone, PartialEq, Serialize)]
#[cfg_attr(feature = "browser", derive(tsify::Tsify))]
#[serde(tag = "kind", rename_all = "snake_case")]
pub(crate) enum Reach {
    /// It has no example if the condition itself gives each symbol its value.
    Possible {
        example: Option<String>,
    },
    Impossible,
    Unknown,
}

#[derive(Serialize)]
#[cfg_attr(feature = "browser", derive(tsify::Tsify))]
pub(crate) struct GuardSide {
    /// The number of its move.
    pub choice: usize,
    pub condition: String,
    pub reach: Reach,
}

#[derive(Serialize)]
#[cfg_attr(feature = "browser", derive(tsify::Tsify))]
pub(crate) struct Doubt {
    pub line: usize,
    /// Values on which it is false, if any are known.
    pub example: Option<String>,
}

impl Reach {
    fn of(path: &PathCondition, feasibility: Feasibility) -> Reach {
        match feasibility {
            Feasibility::Possible(values) => {
                let said = Vec::from_iter(path.facts().iter().map(ToString::to_string)).join(", ");
                Reach::Possible { example: Some(values.to_string()).filter(|own| *own != said) }
            }
            Feasibility::Impossible => Reach::Impossible,
            Feasibility::Unknown => Reach::Unknown,
        }
    }
}

impl Session {
    /// The path condition here. If the chosen move has failed, it has what that move assumed.
    pub(in crate::debugger) fn path(&self) -> Option<&PathCondition> {
        let (run, moves) = (&self.here.run, &self.here.moves);
        let has_failed = matches!(self.here.ending, Some(Ending::Failed(_))) && !self.wants_input();
        let failed = has_failed.then(|| moves.get(self.history.chosen_move(run, moves.len())?));
        let assumed = failed.flatten().and_then(Move::assumption).map(|own| &own.path);
        assumed.or(run.state.heap.path())
    }

    /// Whether `claim` can hold on the path to here.
    pub(in crate::debugger) fn examine(&self, claim: &Proposition) -> Feasibility {
        let Some(path) = self.path().cloned().unwrap_or_default().and(claim) else {
            return Feasibility::Impossible;
        };
        let mut solver = self.path_solver.lock().unwrap_or_else(PoisonError::into_inner);
        solver.examine(&path.proposition())
    }

    /// Whether `claim` holds all along the path, or nowhere on it.
    pub(super) fn truth_on_path(&self, claim: &Proposition) -> Option<bool> {
        let is_ruled_out = |side: &Proposition| self.examine(side) == Feasibility::Impossible;
        claim.known().or_else(|| {
            let truth = is_ruled_out(&claim.negated());
            (truth || is_ruled_out(claim)).then_some(truth)
        })
    }

    /// The annotations that have been passed and may be false, each with values on which it is.
    pub(in crate::debugger) fn doubts(
        &self,
    ) -> impl Iterator<Item = (&Finding, Option<Substitution>)> {
        let open = self.machine().open_annotations(&self.here.run.state.heap).take(MAX_EXAMINED);
        open.filter_map(|(finding, rest)| {
            let breach = self.examine(&rest.negated());
            (breach != Feasibility::Impossible).then(|| (finding, breach.example().cloned()))
        })
    }

    pub(super) fn path_view(&self) -> Option<PathView> {
        let (path, here) = (self.path()?, self.here.run.state.heap.path()?);
        let sides = self.here.moves.iter().enumerate().filter_map(|(choice, next)| {
            let assumed = &next.assumption()?.path;
            let mut solver = self.path_solver.lock().unwrap_or_else(PoisonError::into_inner);
            let reach = Reach::of(assumed, solver.examine(&assumed.proposition()));
            Some(GuardSide { choice, condition: assumed.since(here).to_string(), reach })
        });
        let mut doubts: BTreeMap<usize, Option<String>> = BTreeMap::new();
        for (finding, example) in self.doubts() {
            let known = doubts.entry(self.machine().line_of(finding.span)).or_default();
            *known = known.take().or(example.map(|example| example.to_string()));
        }
        Some(PathView {
            facts: path.facts().iter().map(ToString::to_string).collect(),
            reach: Reach::of(path, self.examine(&Proposition::TRUE)),
            sides: sides.take(MAX_EXAMINED).collect(),
            doubts: doubts.into_iter().map(|(line, example)| Doubt { line, example }).collect(),
        })
    }
}
