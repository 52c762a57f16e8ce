//! What `prove` finds out.

use super::{Refutation, Trouble};
use crate::syntax::{Assignments, ExprId, Span, Term, Tree};

/// What an obligation asks.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Duty {
    /// An invariant holds on getting to its loop.
    Entry,
    /// An invariant holds again after a round.
    Kept,
    Division,
    /// An expression has a value: its cells are set, and its recursion ends.
    Defined,
    Assertion,
    Postcondition,
}

/// In the order in which one outweighs another.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Ruling {
    Proved,
    Unknown,
    Weak,
    Refuted,
}

#[derive(Clone, Debug)]
pub(crate) enum Fate {
    Proved,
    /// It follows from another that is not proved.
    Follows,
    /// The solver has a counterexample that no invariant could rule out, and no run confirms.
    Unconfirmed,
    Unknown,
    /// It fails from this heap at the head of this loop, which the invariants allow.
    Weak(Term, Assignments),
    Refuted(Box<Refutation>),
}

#[derive(Clone, Debug)]
pub(crate) struct Ruled {
    pub duty: Duty,
    pub span: Span,
    /// Whether it is about the invariants that were found for the loop at `span`.
    pub is_found: bool,
    pub fate: Fate,
}

/// A claim that is proved, perhaps only because no run gets there.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Unreached {
    pub duty: Duty,
    pub span: Span,
    /// Whether that is proved too. If not, no run that was tried gets there.
    pub is_certain: bool,
}

/// Why there is neither a proof nor a counterexample.
#[derive(Clone, Debug)]
pub(crate) enum Obstacle {
    Solver(Trouble),
    /// A call, a thread or an instruction of WHILE3ADDR.
    Construct(Term),
    TooLarge,
    /// Every way of looking for one has come to its end.
    NoInvariant,
    NoInvariantInTime,
    /// The solver has a heap on which this obligation fails, but no run bears that out.
    Unconfirmed(Duty, Span),
    Undecided,
    Time,
    Interrupted,
}

#[derive(Clone, Debug)]
pub(crate) struct Assessment {
    /// In the order of the text.
    pub obligations: Vec<Ruled>,
    /// The program's, with the expressions of `found`.
    pub tree: Tree,
    /// Invariants that the proof needs. For a loop that has some, these would mend it.
    pub found: Vec<(Term, Vec<ExprId>)>,
    /// No heap meets the precondition.
    pub is_vacuous: bool,
    pub unreached: Vec<Unreached>,
    /// Whether a heap that meets the precondition has been run.
    pub has_tried_runs: bool,
    pub obstacle: Option<Obstacle>,
}

impl Duty {
    pub fn name(self) -> &'static str {
        match self {
            Duty::Entry => "invariant-entry",
            Duty::Kept => "invariant-kept",
            Duty::Division => "division",
            Duty::Defined => "defined",
            Duty::Assertion => "assertion",
            Duty::Postcondition => "postcondition",
        }
    }
}

impl Ruling {
    pub fn name(self) -> &'static str {
        match self {
            Ruling::Proved => "proved",
            Ruling::Unknown => "unknown",
            Ruling::Weak => "weak",
            Ruling::Refuted => "refuted",
        }
    }
}

impl Fate {
    pub fn ruling(&self) -> Ruling {
        match self {
            Fate::Proved => Ruling::Proved,
            Fate::Follows | Fate::Unconfirmed | Fate::Unknown => Ruling::Unknown,
            Fate::Weak(..) => Ruling::Weak,
            Fate::Refuted(_) => Ruling::Refuted,
        }
    }

    /// Greater for one that is worse.
    pub fn gravity(&self) -> impl Ord + use<> {
        (self.ruling(), !matches!(self, Fate::Follows))
    }

    pub fn refutation(&self) -> Option<&Refutation> {
        if let Fate::Refuted(refutation) = self { Some(refutation) } else { None }
    }
}

impl Assessment {
    pub fn ruling(&self) -> Ruling {
        let floor = if self.obstacle.is_some() { Ruling::Unknown } else { Ruling::Proved };
        self.obligations.iter().map(|checked| checked.fate.ruling()).fold(floor, Ruling::max)
    }

    /// The first obligation that the ruling is owed to.
    pub fn culprit(&self) -> Option<&Ruled> {
        let ruling = Some(self.ruling()).filter(|&ruling| ruling != Ruling::Proved)?;
        self.obligations.iter().find(|checked| {
            checked.fate.ruling() == ruling && !matches!(checked.fate, Fate::Follows)
        })
    }

    pub fn refutation(&self) -> Option<&Refutation> {
        self.culprit()?.fate.refutation()
    }
}
