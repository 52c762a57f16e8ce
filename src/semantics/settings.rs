//! The choices on which textbooks differ.

use crate::value::Value;

/// Which textbook's rules a run follows.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum RuleSet {
    /// Hennessy's While: expressions are evaluated inside a step, and `while` tests its guard.
    #[default]
    Classic,
    /// IMP as in UW CSE 505: `while` unfolds to an `if`.
    Imp,
    /// CMU's program analysis notes: as `Imp`, but with one reduction of an expression a step.
    Fine,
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
}

/// What reading a variable that was never set does.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Unset {
    /// It reads as 0.
    Zero,
    /// No rule applies.
    Stuck,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Settings {
    pub rule_set: RuleSet,
    pub numbers: Numbers,
    /// `None` leaves it to the rule set.
    pub unset: Option<Unset>,
}

impl RuleSet {
    pub(crate) const ALL: [RuleSet; 3] = [RuleSet::Classic, RuleSet::Imp, RuleSet::Fine];

    pub(crate) fn name(self) -> &'static str {
        self.pick(["classic", "imp", "fine"])
    }

    pub(crate) fn next(self) -> RuleSet {
        self.pick([RuleSet::Imp, RuleSet::Fine, RuleSet::Classic])
    }

    /// This rule set's column of a table row.
    pub(crate) fn pick<T: Copy>(self, row: [T; 3]) -> T {
        row[self as usize]
    }

    pub(crate) fn unfolds_loops(self) -> bool {
        self.pick([false, true, true])
    }

    pub(crate) fn steps_in_expressions(self) -> bool {
        self.pick([false, false, true])
    }

    pub(crate) fn default_unset(self) -> Unset {
        self.pick([Unset::Zero, Unset::Zero, Unset::Stuck])
    }
}

impl Numbers {
    pub(crate) const ALL: [Numbers; 3] = [Numbers::Int, Numbers::Nat, Numbers::U32];

    pub(crate) fn name(self) -> &'static str {
        match self {
            Numbers::Int => "int",
            Numbers::Nat => "nat",
            Numbers::U32 => "u32",
        }
    }

    #[inline]
    pub(crate) fn admits_small(self, number: i64) -> bool {
        match self {
            Numbers::Int => true,
            Numbers::Nat => number >= 0,
            Numbers::U32 => u32::try_from(number).is_ok(),
        }
    }

    pub(crate) fn admits(self, value: &Value) -> bool {
        match value {
            Value::Small(number) => self.admits_small(*number),
            Value::Big(_) => self == Numbers::Int || self == Numbers::Nat && value.is_positive(),
        }
    }

    /// Why `value` is refused.
    pub(crate) fn out_of_range(self, value: &Value) -> String {
        let range = if self == Numbers::U32 { "from 0 to 4294967295" } else { "0 or more" };
        format!(
            "{} is out of range: under `--numbers {}` values are {range}",
            value.brief(),
            self.name()
        )
    }
}

impl Unset {
    pub(crate) const ALL: [Unset; 2] = [Unset::Zero, Unset::Stuck];

    pub(crate) fn name(self) -> &'static str {
        match self {
            Unset::Zero => "zero",
            Unset::Stuck => "stuck",
        }
    }
}
