//! The choices on which textbooks differ.

use crate::syntax::Operator;
use crate::value::Value;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Behaviour {
    pub finals: FinalForm,
    pub expressions: Expressions,
    pub loops: Loops,
    pub connectives: Connectives,
    pub par_ends: ParEnds,
    pub guards: Guards,
    pub unset: Unset,
    pub numbers: Numbers,
    pub premises: ExpressionPremises,
    pub rounds: RoundPremises,
}

/// One of a few options, each with the word for it in files and flags.
pub(crate) trait Choice: Copy + PartialEq + 'static {
    const OPTIONS: &'static [(Self, &'static str)];

    fn name(self) -> &'static str {
        Self::OPTIONS.iter().find(|(option, _)| *option == self).map_or("", |(_, name)| name)
    }

    fn names() -> Vec<&'static str> {
        Self::OPTIONS.iter().map(|(_, name)| *name).collect()
    }

    fn named(word: &str) -> Option<Self> {
        let option = Self::OPTIONS.iter().find(|(_, name)| name.eq_ignore_ascii_case(word));
        option.map(|(option, _)| *option)
    }
}

macro_rules! choices {
    ($($(#[$doc:meta])* $choice:ident { $usual:ident $first:literal, $other:ident $second:literal })*) => {$(
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
        pub(crate) enum $choice { #[default] $usual, $other }

        impl Choice for $choice {
            const OPTIONS: &'static [(Self, &'static str)] = &[(Self::$usual, $first), (Self::$other, $second)];
        }
    )*};
}

choices! {
    /// Whether a statement ends as `skip`, or finishes in a bare state.
    FinalForm { Skip "skip", State "state" }
    Expressions { Whole "whole", Steps "steps" }
    Loops { Test "test", Unfold "unfold" }
    Connectives { Strict "strict", ShortCircuit "short-circuit" }
    ParEnds { Either "either", Both "both" }
    /// When a number counts as true.
    Guards { Positive "positive", Nonzero "nonzero" }
    /// How a derivation shows the value of an expression.
    ExpressionPremises { Trees "trees", Conditions "conditions" }
    /// What the big step of a true `while` has above it, after the guard.
    RoundPremises { BodyAndLoop "body-and-loop", Sequence "sequence" }
}

impl Behaviour {
    pub fn has_bare_states(self) -> bool {
        self.finals == FinalForm::State
    }

    pub fn steps_in_expressions(self) -> bool {
        self.expressions == Expressions::Steps
    }

    pub fn unfolds_loops(self) -> bool {
        self.loops == Loops::Unfold
    }

    pub fn short_circuits(self) -> bool {
        self.connectives == Connectives::ShortCircuit
    }

    /// Whether a side of `par` that is `skip` waits for the other.
    pub fn joins_both(self) -> bool {
        self.par_ends == ParEnds::Both && !self.has_bare_states()
    }

    /// Whether a guard with this value holds. A condition's value is 1 or 0, so this reads those
    /// too. A value with symbols is not known to hold; `OnPath` decides those.
    pub fn is_true(self, value: &Value) -> bool {
        match self.guards {
            Guards::Positive => value.is_positive(),
            Guards::Nonzero => *value != Value::ZERO && !value.is_symbolic(),
        }
    }

    /// How a number that counts as true stands to 0.
    pub fn truth_test(self) -> Operator {
        match self.guards {
            Guards::Positive => Operator::Greater,
            Guards::Nonzero => Operator::Unequal,
        }
    }
}

/// What values are.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Numbers {
    /// Integers of any size.
    #[default]
    Int,
    /// Natural numbers: a subtraction below zero aborts.
    Nat,
    /// Arithmetic modulo 2^32.
    U32,
    /// Natural numbers: a subtraction stops at 0.
    Monus,
}

/// What reading a variable that was never set does.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Unset {
    /// It reads as 0.
    #[default]
    Zero,
    /// No rule applies.
    Stuck,
}

impl Unset {
    /// What an unset variable or cell reads as, if anything.
    pub(crate) fn value(self) -> Option<&'static Value> {
        match self {
            Unset::Zero => Some(&Value::ZERO),
            Unset::Stuck => None,
        }
    }
}

impl Choice for Numbers {
    const OPTIONS: &'static [(Self, &'static str)] =
        &[(Self::Int, "int"), (Self::Nat, "nat"), (Self::U32, "u32"), (Self::Monus, "monus")];
}

impl Choice for Unset {
    const OPTIONS: &'static [(Self, &'static str)] =
        &[(Self::Zero, "zero"), (Self::Stuck, "stuck")];
}

impl Numbers {
    #[inline]
    pub(crate) fn admits_small(self, number: i64) -> bool {
        match self {
            Numbers::Int => true,
            Numbers::Nat | Numbers::Monus => number >= 0,
            Numbers::U32 => u32::try_from(number).is_ok(),
        }
    }

    pub(crate) fn admits(self, value: &Value) -> bool {
        match value {
            Value::Small(number) => self.admits_small(*number),
            Value::Big(_) => self == Numbers::Int || self != Numbers::U32 && value.is_positive(),
            Value::Symbolic(_) => self == Numbers::Int,
        }
    }

    pub(crate) fn check(self, values: &[Value]) -> Result<(), String> {
        values
            .iter()
            .find(|value| !self.admits(value))
            .map_or(Ok(()), |value| Err(self.out_of_range(value)))
    }

    /// The message for a value that this kind of numbers lacks.
    pub(crate) fn out_of_range(self, value: &Value) -> String {
        let range = if self == Numbers::U32 { "from 0 to 4294967295" } else { "0 or more" };
        format!(
            "{} is out of range: under `--numbers {}` values are {range}",
            value.brief(),
            self.name()
        )
    }
}
