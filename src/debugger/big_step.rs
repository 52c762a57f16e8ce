//! The big-step tree that belongs to the run on show.

use serde::Serialize;

use super::Session;
use super::growth::Growth;
use super::snapshot::DerivationTree;
use crate::render::{Audience, words};
use crate::semantics::{DeriveError, Goal, Schedule, derive_program, has_open_guard};

const MAX_NODES: usize = 10_000;

/// The tree of a longer run is not shown beside its steps.
const MAX_STEPS: u64 = 2000;

/// A big-step tree that may not be whole yet.
#[derive(Serialize)]
#[cfg_attr(feature = "browser", derive(tsify::Tsify))]
pub(crate) struct TreeView {
    pub tree: DerivationTree,
    /// The node of the present step, or the one that the exercise asks about.
    pub here: Option<usize>,
    /// In the exercise, whether each node is right. `None` while it is open.
    pub marks: Vec<Option<bool>>,
}

/// Why the run has no tree to show.
#[derive(Clone, Debug, thiserror::Error, Serialize)]
#[serde(into = "String")]
pub(crate) enum NoTree {
    #[error("This run was changed by hand, so no one tree describes it")]
    Edited,
    #[error(
        "The tree is too large to show: the run has more than {}, or costly ones",
        words::count(MAX_STEPS, "step")
    )]
    TooLong,
    #[error("{0}")]
    Underivable(String),
}

/// The tree as last derived, with the revision of history and the last step that it is for.
pub(super) type KnownTree = ((u64, Option<u64>), Result<Growth, NoTree>);

impl From<NoTree> for String {
    fn from(reason: NoTree) -> String {
        reason.to_string()
    }
}

impl Session {
    /// The derivation of the whole run, with the choices that it has made.
    pub fn big_step_tree(&self) -> Result<DerivationTree, NoTree> {
        let (machine, history) = (self.machine(), &self.history);
        let start = history.seek(0, None).state;
        if history.script.edits_after_start() && !machine.has_threads() {
            return Err(NoTree::Edited);
        }
        let schedule = match history.script.choices.is_empty() || machine.has_threads() {
            true => history.schedule.clone(),
            false => self.choices_made(),
        };
        // A step by a file's big-step rules makes all of its choices at once, which no schedule says.
        let derivation = match history
            .last_step()
            .filter(|_| !machine.semantics.big_step_rules.is_empty())
        {
            Some(last) => {
                let end = history.seek(last, None).state.heap;
                machine.root_goal(&start).and_then(|goal| machine.derive_to(&goal, &end, MAX_NODES))
            }
            None => derive_program(machine, &start, &schedule, MAX_NODES),
        };
        Ok(self.tree_of(derivation.map_err(|error| self.underivable(error))?))
    }

    /// What a student's tree has to derive. With symbols, it follows the path that has been chosen.
    pub fn root_goal(&mut self) -> Result<Goal, String> {
        let mut start = self.history.seek(0, None).state;
        // A program that has no tree is refused for that, before any guard is asked about.
        if start.heap.has_symbols() && self.machine().root_goal(&start).is_ok() {
            self.look_ahead();
            let end = self.history.seek(self.history.frontier, None);
            if has_open_guard(&end.moves(self.machine())) {
                return Err(format!(
                    "a tree follows one path, so first choose a side of the guard at step {}",
                    end.step
                ));
            }
            start.heap.follow(&end.state.heap);
        }
        Ok(self.machine().root_goal(&start).map_err(|error| self.underivable(error))?)
    }

    fn underivable(&self, error: DeriveError) -> NoTree {
        NoTree::Underivable(words::no_derivation(self.machine(), error, Audience::Debugger))
    }

    /// The student's tree during the exercise, and otherwise the run's as far as it has got.
    pub(super) fn tree_view(&mut self) -> Result<TreeView, NoTree> {
        if let Some(built) = self.exercise_tree() {
            return Ok(built);
        }
        let (wanted, step) = ((self.revision, self.history.last_step()), self.step());
        let known = self.known_tree.take().filter(|(made_for, _)| *made_for == wanted);
        let known = known.unwrap_or_else(|| (wanted, self.derive_run()));
        self.known_tree
            .insert(known)
            .1
            .as_ref()
            .map(|growth| growth.at(step))
            .map_err(NoTree::clone)
    }

    fn derive_run(&self) -> Result<Growth, NoTree> {
        let tree = match (self.history.cycle, self.history.last_step()) {
            _ if self.machine().has_threads() => self.big_step_tree()?,
            (Some(cycle), _) => return Err(self.underivable(DeriveError::Diverges(cycle))),
            (None, Some(0..=MAX_STEPS)) => self.big_step_tree()?,
            (None, _) => return Err(NoTree::TooLong),
        };
        Ok(Growth::of(self, tree))
    }

    /// The run's choices as a schedule, as far as a tree that can be shown has any.
    fn choices_made(&self) -> Schedule {
        let (mut run, mut choices) = (self.history.seek(0, None), Vec::new());
        for step in 1..=super::session::SHORT_RUN {
            let moves = run.moves(self.machine());
            // A guard has no side by default.
            let default = (!has_open_guard(&moves)).then_some(0);
            let chosen = self.history.chosen_move(&run, moves.len()).or(default);
            choices.extend(chosen.filter(|_| moves.len() > 1));
            self.history.replay_to(&mut run, step);
            if run.step < step {
                break;
            }
        }
        Schedule::Listed(choices)
    }
}
