//! How a run ends.

use super::GuardId;
use crate::syntax::{Address, Predefined, Span, VarId};

/// How a run ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Outcome {
    /// The program became `skip`.
    Terminated,
    /// The program became `abort`.
    Aborted,
    /// No rule applies, as after a division by zero.
    Stuck,
    /// Every thread waits.
    Deadlock,
    /// A configuration came back, so the run never ends.
    Diverges,
    /// The run was cut short: by the step limit, or by a number that grew too large.
    Limit,
    /// The next step depends on the values of symbols, and nothing has said which way it goes.
    Undecided,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Ending {
    Terminated,
    Aborted(Fault),
    /// The next step cannot be taken.
    Failed(Fault),
    Deadlock,
    Diverges(Cycle),
    StepLimit,
    TimeLimit,
    Interrupted,
}

/// The configuration at step `start` comes back every `length` steps.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Cycle {
    pub start: u64,
    pub length: u64,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Fault {
    pub kind: FaultKind,
    pub span: Span,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum FaultKind {
    AbortStatement,
    FalseTest,
    BelowZero,
    Unset(VarId),
    /// With its index, if that is not huge.
    UnsetCell(VarId, Option<i64>),
    /// No rule of the rule-set file applies to one of its statements.
    NoRule,
    /// The rules of the file have made the program too large.
    TermTooLarge,
    NoInput,
    DivisionByZero,
    /// An exponent, or the argument of `!` or `fib`, is below 0.
    NegativeArgument(Predefined),
    FalseAssertion,
    Undecided,
    GuardTooCostly,
    MissingInstruction(Address),
    NoSuchMove {
        wanted: usize,
        available: usize,
    },
    NumberTooLarge,
    DefinitionTooCostly,
    TooManyCells,
    TooManyCalls,
    TooManyThreads,
    AtomicTooLong,
    /// A goal of a big-step derivation needs itself as a premise.
    EndlessDerivation,
    DerivationTooLong,
    /// A statement's big step ends in one of the file's `results`, from which no run goes on.
    ResultIsNoHeap,
    /// A statement that is derived whole has one inside it that can only take small steps.
    NoBigStepRules,
    /// The values do not decide this guard.
    OpenGuard(GuardId),
    /// A value with symbols has too many terms.
    ValueTooLarge,
    TooManyGuards,
    PathTooLong,
    /// An `await` has assumed that it cannot move.
    WaitsOnSymbols,
    /// A loop, or a recursion, has had as many rounds as a search of paths allows.
    TooManyRounds(u32),
    NeedsNumber(NumberNeeded),
}

/// Where a symbol cannot stand.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum NumberNeeded {
    Index,
    QuantifierBound,
    /// As an operand of a connective, where expressions take steps.
    Operand,
    /// Where a rule of the rule-set file has a numeral, or the same letter twice.
    Pattern,
}

/// A result that may be a fault. The fault is boxed, so that a successful step returns in
/// registers.
pub(crate) type Fallible<T> = Result<T, Box<Fault>>;

impl Outcome {
    /// The word used in JSON, such as `terminated`.
    pub fn name(self) -> &'static str {
        match self {
            Outcome::Terminated => "terminated",
            Outcome::Aborted => "aborted",
            Outcome::Stuck => "stuck",
            Outcome::Deadlock => "deadlock",
            Outcome::Diverges => "diverges",
            Outcome::Limit => "limit",
            Outcome::Undecided => "undecided",
        }
    }
}

impl Ending {
    pub fn wants_input(&self) -> bool {
        matches!(self, Ending::Failed(Fault { kind: FaultKind::NoInput, .. }))
    }

    pub fn outcome(&self) -> Outcome {
        match self {
            Ending::Terminated => Outcome::Terminated,
            Ending::Aborted(fault) | Ending::Failed(fault) => fault.kind.outcome(),
            Ending::Deadlock => Outcome::Deadlock,
            Ending::Diverges(_) => Outcome::Diverges,
            Ending::StepLimit | Ending::TimeLimit | Ending::Interrupted => Outcome::Limit,
        }
    }
}

impl Cycle {
    /// The step at which the first round is complete.
    pub fn closes_at(self) -> u64 {
        self.start + self.length
    }
}

impl FaultKind {
    #[cold]
    pub fn at(self, span: Span) -> Box<Fault> {
        Box::new(Fault { kind: self, span })
    }

    pub fn outcome(self) -> Outcome {
        match self {
            Self::AbortStatement | Self::FalseTest | Self::BelowZero => Outcome::Aborted,
            Self::TermTooLarge
            | Self::NumberTooLarge
            | Self::TooManyCells
            | Self::AtomicTooLong => Outcome::Limit,
            Self::TooManyCalls | Self::TooManyThreads | Self::DefinitionTooCostly => Outcome::Limit,
            Self::EndlessDerivation | Self::DerivationTooLong => Outcome::Limit,
            Self::OpenGuard(_) => Outcome::Undecided,
            Self::ValueTooLarge | Self::TooManyGuards | Self::PathTooLong => Outcome::Limit,
            Self::WaitsOnSymbols | Self::TooManyRounds(_) | Self::NeedsNumber(_) => Outcome::Limit,
            Self::ResultIsNoHeap | Self::NoBigStepRules => Outcome::Stuck,
            Self::Unset(_)
            | Self::UnsetCell(..)
            | Self::NegativeArgument(_)
            | Self::DivisionByZero
            | Self::FalseAssertion
            | Self::Undecided => Outcome::Stuck,
            Self::NoRule
            | Self::NoInput
            | Self::GuardTooCostly
            | Self::MissingInstruction(_)
            | Self::NoSuchMove { .. } => Outcome::Stuck,
        }
    }

    /// Whether the rules may go on from here although whilst cannot tell how.
    pub fn is_undecided(self) -> bool {
        matches!(
            self,
            Self::Undecided
                | Self::GuardTooCostly
                | Self::NoInput
                | Self::NoBigStepRules
                | Self::OpenGuard(_)
        )
    }

    pub fn open_guard(self) -> Option<GuardId> {
        if let Self::OpenGuard(guard) = self { Some(guard) } else { None }
    }

    /// Whether whilst has given up on a premise, which may have a derivation all the same.
    pub fn gives_up(self) -> bool {
        self.is_undecided() || self.outcome() == Outcome::Limit && self != Self::EndlessDerivation
    }

    /// Whether it says that an expression has no value, rather than that whilst gave up on it.
    pub fn is_lack_of_value(self) -> bool {
        matches!(
            self,
            Self::NegativeArgument(_)
                | Self::DivisionByZero
                | Self::BelowZero
                | Self::Unset(_)
                | Self::UnsetCell(..)
        )
    }

    pub fn aborts(self) -> bool {
        self.outcome() == Outcome::Aborted
    }
}
