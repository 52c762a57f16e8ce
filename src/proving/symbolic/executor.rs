//! The state of a symbolic execution, and what it collects.

use std::collections::BTreeMap;

use super::{Encoder, SymbolicState};
use crate::proving::ObligationKind;
use crate::proving::solver::logic::Formula;
use crate::syntax::{ExprId, ParsedProgram, Span, Term, VarId};

/// How symbolic execution gets past a loop.
pub(crate) enum LoopTreatment<'a> {
    /// The loop is replaced by its invariants: those that are written, and these.
    Cut(&'a Invariants),
    /// Only the runs with at most so many rounds are followed.
    Unroll(usize),
    /// The loop is an uninterpreted function of the heap.
    Summarise(Summaries),
}

#[derive(Clone, Copy)]
pub(crate) struct VerificationCondition {
    pub kind: ObligationKind,
    pub span: Span,
    /// True of the runs that get to it.
    pub path: Formula,
    /// True of the runs that fail it.
    pub fails: Formula,
    /// In an outline that is taken as written, which restart the runs come from.
    pub restart: Formula,
    /// This many earlier obligations are assumed in it.
    pub relies_on: usize,
    /// This many loops begin before it.
    pub loops_before: usize,
    /// The loop whose invariant it is.
    pub owner: Option<usize>,
    /// Whether it is about an invariant that the program does not state.
    pub is_found: bool,
}

/// A number that is read, or a side that is chosen, by the runs on `path`.
#[derive(Clone, Copy)]
pub(crate) struct FreeChoice {
    pub path: Formula,
    pub value: Formula,
    /// In an outline that is taken as written, which restart the runs come from.
    pub restart: Formula,
}

/// A place in the program.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Point {
    Start,
    /// Before the test of the loop that has this span.
    Head(Span),
    /// Just past the annotation that has this span.
    After(Span),
}

/// A point from which execution goes on with annotations in the place of what it knew before.
pub(crate) struct Restart {
    pub point: Point,
    pub claims: Vec<ExprId>,
    /// The state, as `claims` see it.
    pub state: SymbolicState,
    /// The `for` loops around the point.
    pub counting: Vec<CountingLoop>,
    /// How many reads and how many choices come before it.
    pub reads_before: usize,
    pub choices_before: usize,
}

/// A `for` loop that is under way, with its bounds and the number that this round counts.
#[derive(Clone)]
pub(crate) struct CountingLoop {
    pub term: Term,
    pub first: Formula,
    pub current: Formula,
    pub last: Formula,
}

pub(crate) struct Executor<'a> {
    pub encoder: Encoder<'a>,
    /// The program whose annotations count. With `None`, annotations are ignored.
    pub(super) annotated: Option<&'a ParsedProgram>,
    pub treatment: LoopTreatment<'a>,
    /// Whether each annotation is to follow from the one before it alone.
    pub is_as_written: bool,
    /// The `for` loops around the statement at hand, from the outermost.
    pub(super) counting: Vec<CountingLoop>,
    pub execution: Execution,
}

/// What a symbolic execution has met, in order.
#[derive(Default)]
pub(crate) struct Execution {
    pub obligations: Vec<VerificationCondition>,
    pub loops: Vec<CutLoop>,
    /// [`super::StateVar::Restart`] is a place in this list.
    pub restarts: Vec<Restart>,
    pub reads: Vec<FreeChoice>,
    pub choices: Vec<FreeChoice>,
    /// The runs that get to a quantifier which the engine may be unable to decide.
    pub undecided: Vec<Formula>,
    /// The runs that end before the end of the program, though they break no claim.
    pub stopped: Vec<Formula>,
}

/// Invariants that the program does not state, by the number of their loop.
pub(crate) type Invariants = BTreeMap<usize, Vec<ExprId>>;

/// A loop that has been replaced by its invariants. Its states are as an invariant sees them.
#[derive(Clone)]
pub(crate) struct CutLoop {
    pub term: Term,
    /// The numbers that an invariant can name.
    pub variables: Vec<VarId>,
    /// A conjunct in the path of `head` that stands for the invariants yet to be found.
    pub placeholder: Formula,
    /// The state at the start of any round.
    pub head: SymbolicState,
    /// The states on entry to the loop, and after a round.
    pub visits: [SymbolicState; 2],
}

/// One run of a whole loop. That of a `repeat` starts at its first test.
#[derive(Clone)]
pub(crate) struct LoopSummary {
    pub term: Term,
    pub before: SymbolicState,
    /// The state after the loop. Its path says whether the loop terminates.
    pub after: SymbolicState,
}

#[derive(Default)]
pub(crate) struct Summaries {
    /// How many more times a loop is unfolded.
    pub unfoldings: usize,
    pub made: Vec<LoopSummary>,
    /// Facts that hold of all the summaries made.
    pub facts: Vec<Formula>,
}
