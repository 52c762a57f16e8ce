//! The result of `prove`: a verdict, and the status of each obligation.

use super::SolverError;
use crate::analysis::Trial;
use crate::semantics::Heap;
use crate::syntax::{Assignments, ExprId, Span, Term, Tree};

/// What an obligation asks.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum ObligationKind {
    /// An invariant holds on getting to its loop.
    Entry,
    /// An invariant holds again after a round.
    Kept,
    /// A variant is not negative when a round starts, and is smaller after it.
    Variant,
    Division,
    /// An expression has a value: its cells are set, and its recursion ends.
    Defined,
    Assertion,
    Postcondition,
    /// A loop ends.
    Termination,
}

/// The verdict on a whole program. Of two, the later one wins.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum ProofVerdict {
    Proved,
    Unknown,
    Weak,
    Refuted,
}

#[derive(Clone, Debug)]
pub(crate) enum ObligationStatus {
    Proved,
    /// It holds if another obligation does, which is not proved.
    Follows,
    /// The solver has a counterexample that no invariant could rule out, and no run confirms.
    Unconfirmed,
    Unknown,
    /// It fails from this heap at the head of this loop, which the invariants allow.
    Weak(Term, Assignments),
    /// It fails from this heap, which the annotation before it allows.
    DoesNotFollow(Assignments),
    Refuted(Box<Refutation>),
}

#[derive(Clone, Debug)]
pub(crate) struct Obligation {
    pub kind: ObligationKind,
    pub span: Span,
    /// Whether it is about the invariants that were found for the loop at `span`.
    pub is_found: bool,
    pub status: ObligationStatus,
}

/// A claim that is proved, perhaps only because no run gets there.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Unreached {
    pub kind: ObligationKind,
    pub span: Span,
    /// Whether that is proved too. If not, no run that was tried gets there.
    pub is_certain: bool,
}

/// Why there is neither a proof nor a counterexample.
#[derive(Clone, Debug)]
pub(crate) enum UnknownReason {
    Solver(SolverError),
    /// A call, a thread or an instruction of WHILE3ADDR.
    Construct(Term),
    TooLarge,
    /// Every way of looking for one has come to its end.
    NoInvariant,
    NoInvariantYet,
    /// The loop at this span is not known to end, and no run is known not to.
    NoVariant(Span),
    /// The solver has a heap on which this obligation fails, but no run bears that out.
    Unconfirmed(ObligationKind, Span),
    Undecided,
    /// The budget of work is used up.
    Effort,
    Time,
    Interrupted,
}

#[derive(Clone, Debug)]
pub(crate) struct ProofResult {
    /// The obligations, in the order of the text.
    pub obligations: Vec<Obligation>,
    /// The program's tree, with the expressions of `found` added.
    pub tree: Tree,
    /// Invariants that the proof needs. For a loop that has some, these would mend it.
    pub found: Vec<(Term, Vec<ExprId>)>,
    /// The variants that were found for loops that have none.
    pub variants: Vec<(Term, Vec<ExprId>)>,
    /// Whether the claim is also that every run ends.
    pub is_total: bool,
    /// Whether the claim is proved, but not by the steps that its annotations take.
    pub has_false_step: bool,
    /// No heap meets the precondition.
    pub is_vacuous: bool,
    pub unreached: Vec<Unreached>,
    /// Whether a heap that meets the precondition has been run.
    pub has_tried_runs: bool,
    pub reason: Option<UnknownReason>,
}

impl ObligationKind {
    pub fn name(self) -> &'static str {
        match self {
            ObligationKind::Entry => "invariant-entry",
            ObligationKind::Kept => "invariant-kept",
            ObligationKind::Variant => "variant",
            ObligationKind::Termination => "termination",
            ObligationKind::Division => "division",
            ObligationKind::Defined => "defined",
            ObligationKind::Assertion => "assertion",
            ObligationKind::Postcondition => "postcondition",
        }
    }
}

impl ProofVerdict {
    pub fn name(self) -> &'static str {
        match self {
            ProofVerdict::Proved => "proved",
            ProofVerdict::Unknown => "unknown",
            ProofVerdict::Weak => "weak",
            ProofVerdict::Refuted => "refuted",
        }
    }
}

impl ObligationStatus {
    pub fn verdict(&self) -> ProofVerdict {
        match self {
            ObligationStatus::Proved => ProofVerdict::Proved,
            ObligationStatus::Follows
            | ObligationStatus::Unconfirmed
            | ObligationStatus::Unknown => ProofVerdict::Unknown,
            ObligationStatus::DoesNotFollow(_) | ObligationStatus::Weak(..) => ProofVerdict::Weak,
            ObligationStatus::Refuted(_) => ProofVerdict::Refuted,
        }
    }

    /// A key that orders statuses from the best to the worst.
    pub fn severity(&self) -> impl Ord + use<> {
        (self.verdict(), !matches!(self, ObligationStatus::Follows))
    }

    pub fn refutation(&self) -> Option<&Refutation> {
        if let ObligationStatus::Refuted(refutation) = self { Some(refutation) } else { None }
    }
}

/// Sorts obligations by their places. Of several with one place and kind, only the worst stays.
pub(super) fn keep_worst(obligations: &mut Vec<Obligation>) {
    obligations.sort_by_key(|checked| {
        let severity = std::cmp::Reverse(checked.status.severity());
        (checked.span.start(), checked.span.end(), checked.kind, severity)
    });
    obligations.dedup_by_key(|checked| (checked.span, checked.kind));
}

impl ProofResult {
    /// The reason for `unknown`, if the solver has a counterexample that no run confirms.
    pub(super) fn unconfirmed(&self) -> Option<UnknownReason> {
        let mut obligations = self.obligations.iter();
        let first =
            obligations.find(|checked| matches!(checked.status, ObligationStatus::Unconfirmed))?;
        Some(UnknownReason::Unconfirmed(first.kind, first.span))
    }

    pub fn verdict(&self) -> ProofVerdict {
        let floor =
            if self.reason.is_some() { ProofVerdict::Unknown } else { ProofVerdict::Proved };
        self.obligations
            .iter()
            .map(|checked| checked.status.verdict())
            .fold(floor, ProofVerdict::max)
    }

    /// This result, for a claim that goes further than it does.
    pub fn at_best_unknown(mut self) -> ProofResult {
        if self.verdict() == ProofVerdict::Proved {
            self.reason = Some(UnknownReason::Effort);
        }
        self
    }

    /// The first obligation that has the program's verdict, unless that is `proved`.
    pub fn deciding_obligation(&self) -> Option<&Obligation> {
        let verdict = Some(self.verdict()).filter(|&verdict| verdict != ProofVerdict::Proved)?;
        self.obligations.iter().find(|checked| {
            checked.status.verdict() == verdict
                && !matches!(checked.status, ObligationStatus::Follows)
        })
    }

    pub fn refutation(&self) -> Option<&Refutation> {
        self.deciding_obligation()?.status.refutation()
    }
}

/// The claim that a run breaks, and the step at which it does.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Violation {
    pub kind: ObligationKind,
    pub span: Span,
    pub step: u64,
}

#[derive(Clone, Debug)]
pub(crate) struct Refutation {
    pub trial: Trial,
    pub violation: Violation,
    /// The heap at the step where the run goes wrong.
    pub heap: Heap,
}
