//! The functions that every program has. Some are written as signs.

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Predefined {
    Abs,
    Min,
    Max,
    Gcd,
    Even,
    Odd,
    Fibonacci,
    /// `a ^ b`
    Power,
    /// `n!`
    Factorial,
    /// `P <-> Q`
    Iff,
    /// `a | b`, in an annotation
    Divides,
}

impl Predefined {
    /// Those that are written as a name and arguments.
    const NAMED: [Predefined; 7] =
        [Self::Abs, Self::Min, Self::Max, Self::Gcd, Self::Even, Self::Odd, Self::Fibonacci];

    pub fn named(name: &str) -> Option<Predefined> {
        Self::NAMED.into_iter().find(|function| function.name() == name)
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Abs => "abs",
            Self::Min => "min",
            Self::Max => "max",
            Self::Gcd => "gcd",
            Self::Even => "even",
            Self::Odd => "odd",
            Self::Fibonacci => "fib",
            Self::Power => "^",
            Self::Factorial => "!",
            Self::Iff => "<->",
            Self::Divides => "|",
        }
    }

    pub fn arity(self) -> usize {
        match self {
            Self::Abs | Self::Even | Self::Odd | Self::Fibonacci | Self::Factorial => 1,
            Self::Min | Self::Max | Self::Gcd | Self::Power | Self::Iff | Self::Divides => 2,
        }
    }

    pub fn sort(self) -> super::Sort {
        if matches!(self, Self::Even | Self::Odd | Self::Iff | Self::Divides) {
            super::Sort::Condition
        } else {
            super::Sort::Number
        }
    }

    /// Whether it has no value where its last argument is negative.
    pub fn is_partial(self) -> bool {
        matches!(self, Self::Fibonacci | Self::Power | Self::Factorial)
    }
}
