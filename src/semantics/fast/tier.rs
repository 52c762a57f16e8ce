//! The cache of compiled loops, and the terms on which they may be run.

use std::sync::Mutex;

use rustc_hash::FxHashMap;

use super::code::Code;
use crate::semantics::{ExternalExpr, Machine, Rules, Thread};
use crate::syntax::{Scope, Span, Term, VarId};

/// The stops that must not be run past.
#[derive(Debug, Default)]
pub(crate) struct StopConditions {
    /// The code must stop when one of these values changes.
    pub watches: Vec<ExternalExpr>,
    /// It must stop at the statement with this span, if the condition holds.
    pub breaks: Vec<(Span, Option<ExternalExpr>)>,
    /// It must stop at a step that uses one of these rules.
    pub rules: Rules,
    /// It must stop on entering or leaving the loop with this span.
    pub boundary: Option<Span>,
}

/// The loops that have been compiled for one set of stop conditions.
#[derive(Debug, Default)]
pub(crate) struct FastTier {
    pub stops: StopConditions,
    /// The code of each loop, or `None` if it was declined.
    pub(super) loops: Mutex<FxHashMap<Span, Option<Loop>>>,
}

/// An observer's permission to take steps that it does not see.
#[derive(Default)]
pub(crate) struct Permit<'a> {
    /// The tier to use, which knows the observer's stops. `None` means the machine's own, which has
    /// none.
    pub tier: Option<&'a FastTier>,
    /// This variable must not get this value unseen.
    pub avoided: Option<(VarId, i64)>,
    /// The cycle detector's marked program, which must not be passed unseen. Calls check this
    /// instead of `avoided`.
    pub marked: Option<&'a Thread>,
}

#[derive(Debug)]
pub(super) struct Loop {
    /// One version of the code for each set of assumptions that the loop has been entered with. It
    /// is never empty.
    pub versions: Vec<Code>,
    /// How many more rounds are left to the rewriter, after a stretch that was too short to pay.
    pub resting: u32,
    pub next_rest: u32,
}

impl StopConditions {
    /// Whether a step of `term` might use one of the rules to stop at.
    pub fn has_rule_of(&self, machine: &Machine, term: &Term) -> bool {
        !self.rules.is_empty() && !self.rules.is_disjoint(machine.rules_in(term.subterms()))
    }

    /// Whether the code can keep these conditions through a call, which changes what a local's name means.
    pub fn allows_calls(&self, machine: &Machine) -> bool {
        let mut read = self
            .watches
            .iter()
            .chain(self.breaks.iter().flat_map(|(_, probe)| probe))
            .flat_map(ExternalExpr::reads);
        self.boundary.is_none() && read.all(|var| machine.tree()[var].scope == Scope::Global)
    }
}

impl FastTier {
    pub fn new(stops: StopConditions) -> FastTier {
        FastTier { stops, loops: Mutex::default() }
    }
}
