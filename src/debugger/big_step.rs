//! The big-step tree that belongs to the run on show.

use std::sync::Arc;

use serde::Serialize;

use super::Session;
use super::snapshot::DerivationTree;
use crate::render::{Audience, words};
use crate::semantics::{DeriveError, Judgment, Schedule, SiteKind, derive_program};
use crate::syntax::{Stmt, Term};

const MAX_NODES: usize = 10_000;

/// The tree of a longer run is not shown beside its steps.
const MAX_STEPS: u64 = 2000;

/// The tree of the whole run, with the place of each small step in it.
#[derive(Serialize)]
#[cfg_attr(feature = "browser", derive(tsify::Tsify))]
pub(crate) struct RunTree {
    pub tree: DerivationTree,
    /// The judgments about statements, each before those of its premises.
    pub statements: Vec<TreeStatement>,
    /// For each step from 0 on, which of `statements` it belongs to.
    pub places: Vec<usize>,
}

#[derive(Serialize)]
#[cfg_attr(feature = "browser", derive(tsify::Tsify))]
pub(crate) struct TreeStatement {
    pub node: usize,
    pub depth: usize,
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
pub(super) type KnownTree = ((u64, Option<u64>), Result<Arc<RunTree>, NoTree>);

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
        if history.script.edits.keys().any(|&step| step > 0) && !machine.has_threads() {
            return Err(NoTree::Edited);
        }
        let schedule = match history.script.choices.is_empty() || machine.has_threads() {
            true => self.setup.schedule.clone(),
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

    fn underivable(&self, error: DeriveError) -> NoTree {
        NoTree::Underivable(words::no_derivation(self.machine(), error, Audience::Debugger))
    }

    pub(super) fn run_tree(&mut self) -> Result<Arc<RunTree>, NoTree> {
        let wanted = (self.revision, self.history.last_step());
        let known = self.known_tree.take().filter(|(made_for, _)| *made_for == wanted);
        let known = known.unwrap_or_else(|| (wanted, self.derive_run().map(Arc::new)));
        self.known_tree.insert(known).1.clone()
    }

    fn derive_run(&self) -> Result<RunTree, NoTree> {
        let tree = match (self.history.cycle, self.history.last_step()) {
            _ if self.machine().has_threads() => self.big_step_tree()?,
            (Some(cycle), _) => return Err(self.underivable(DeriveError::Diverges(cycle))),
            (None, Some(0..=MAX_STEPS)) => self.big_step_tree()?,
            (None, _) => return Err(NoTree::TooLong),
        };
        let nodes = &tree.derivation.nodes;
        let (mut statements, mut terms, mut depths) =
            (Vec::new(), Vec::new(), vec![0; nodes.len()]);
        for (node, inference) in nodes.iter().enumerate() {
            let Judgment::Executes { from, .. } = &inference.conclusion else { continue };
            inference.premises.iter().for_each(|&premise| depths[premise] = depths[node] + 1);
            statements.push(TreeStatement { node, depth: depths[node] });
            terms.push(&from.term);
        }
        let places = places(self, &terms);
        Ok(RunTree { tree, statements, places })
    }

    /// The run's choices as a schedule, as far as a tree that can be shown has any.
    fn choices_made(&self) -> Schedule {
        let (mut run, mut choices) = (self.history.seek(0, None), Vec::new());
        for step in 1..=super::session::SHORT_RUN {
            let available = run.moves(self.machine()).len();
            choices.extend((available > 1).then(|| self.history.planned_move(&run, available)));
            self.history.replay_to(&mut run, step);
            if run.step < step {
                break;
            }
        }
        Schedule::Listed(choices)
    }
}

/// For each step, which of `terms` it is a step of. A run meets them in the order of the tree.
fn places(session: &Session, terms: &[&Term]) -> Vec<usize> {
    let (mut run, mut places, mut next) = (session.history.seek(0, None), vec![0], 0);
    for number in 1..=session.history.last_step().unwrap_or(0) {
        session.history.replay_to(&mut run, number);
        let step = run.last.as_ref().filter(|step| step.site.kind == SiteKind::Statement);
        let place = step.and_then(|step| {
            let is_its = |term: &&Term| {
                term.span == step.site.span
                    && term.is_at_start()
                    && !matches!(term.stmt, Stmt::Seq(..))
            };
            if !step.redex.is_at_start() {
                return terms[..next].iter().rposition(is_its);
            }
            next += terms[next..].iter().position(is_its)? + 1;
            Some(next - 1)
        });
        // A step that only drops a `skip` stays with the statement that has finished.
        places.push(place.unwrap_or(places[places.len() - 1]));
    }
    places
}
