//! Narrows the range of a quantified variable by interval arithmetic: `a > 1 ∧ b > 1 ∧ a * b = 91`
//! leaves `a` from 2 to 45. A value that is left out cannot meet the constraints.

use crate::syntax::Operator;

/// A range of integers. `None` is no bound; a bound that would overflow is dropped, which is always
/// safe.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) struct Interval {
    pub low: Option<i128>,
    pub high: Option<i128>,
}

const EMPTY: Interval = Interval { low: Some(1), high: Some(0) };

pub(super) enum Polynomial {
    Within(Interval),
    /// An unknown, by its place in the list of ranges.
    Unknown(usize),
    /// A sum, a difference or a product.
    Combined(Operator, Box<[Polynomial; 2]>),
}

/// `lesser + gap <= greater`
pub(super) struct Inequality {
    pub lesser: Polynomial,
    pub greater: Polynomial,
    pub gap: i64,
}

impl Interval {
    pub fn point(number: i128) -> Interval {
        Interval { low: Some(number), high: Some(number) }
    }

    pub fn is_empty(self) -> bool {
        self.low.zip(self.high).is_some_and(|(low, high)| low > high)
    }

    /// Whether it has numbers, and none of them is negative.
    fn is_natural(self) -> bool {
        self.low.is_some_and(|low| low >= 0) && !self.is_empty()
    }

    fn meet(self, other: Interval) -> Interval {
        Interval {
            low: self.low.max(other.low),
            high: match (self.high, other.high) {
                (Some(one), Some(other)) => Some(one.min(other)),
                (one, other) => one.or(other),
            },
        }
    }

    fn negated(self) -> Interval {
        Interval {
            low: self.high.and_then(i128::checked_neg),
            high: self.low.and_then(i128::checked_neg),
        }
    }

    fn plus(self, other: Interval) -> Interval {
        let sum = |one: Option<i128>, other: Option<i128>| one?.checked_add(other?);
        Interval { low: sum(self.low, other.low), high: sum(self.high, other.high) }
    }

    /// Splits the interval into its part from 0 up and its negative part, which is negated and
    /// marked `true`.
    fn halves(self) -> impl Iterator<Item = (bool, Interval)> {
        let from = |low| Interval { low: Some(low), high: None };
        [(false, self.meet(from(0))), (true, self.negated().meet(from(1)))]
            .into_iter()
            .filter(|(_, half)| !half.is_empty())
    }

    /// Applies an operation on intervals that are not negative to every combination of signs.
    fn by_signs(
        self,
        other: Interval,
        operation: impl Fn(Interval, Interval) -> Interval,
    ) -> Interval {
        // Most ranges have no negative part, and this is asked for every value of an outer quantifier.
        if self.is_natural() && other.is_natural() {
            return Some(operation(self, other)).filter(|all| !all.is_empty()).unwrap_or(EMPTY);
        }
        let pairs = self.halves().flat_map(|one| other.halves().map(move |other| (one, other)));
        let parts = pairs.map(|((is_negative, one), (flips, other))| {
            let part = operation(one, other);
            if is_negative != flips { part.negated() } else { part }
        });
        let hull = |one: Interval, other: Interval| Interval {
            low: one.low.min(other.low),
            high: one.high.zip(other.high).map(|(one, other)| one.max(other)),
        };
        parts.filter(|part| !part.is_empty()).reduce(hull).unwrap_or(EMPTY)
    }

    fn times(self, other: Interval) -> Interval {
        let product = |one: Option<i128>, other: Option<i128>| one?.checked_mul(other?);
        self.by_signs(other, |one, other| Interval {
            low: product(one.low, other.low).or(Some(0)),
            high: product(one.high, other.high),
        })
    }

    /// The numbers that, times some number in `factor`, can be in this interval.
    fn over(self, factor: Interval) -> Interval {
        let has_zero = |interval: Interval| !interval.meet(Interval::point(0)).is_empty();
        if has_zero(self) && has_zero(factor) {
            return Interval::default();
        }
        self.by_signs(factor, |product, factor| Interval {
            low: product
                .low
                .zip(factor.high)
                .and_then(|(low, high)| Some(low.checked_add(high - 1)? / high.max(1)))
                .or(Some(0)),
            high: product.high.map(|high| high / factor.low.unwrap_or(1).max(1)),
        })
    }
}

impl Polynomial {
    fn range(&self, ranges: &[Interval]) -> Interval {
        match self {
            Polynomial::Within(interval) => *interval,
            Polynomial::Unknown(place) => ranges[*place],
            Polynomial::Combined(operator, sides) => {
                let [left, right] = sides.each_ref().map(|side| side.range(ranges));
                match operator {
                    Operator::Add => left.plus(right),
                    Operator::Subtract => left.plus(right.negated()),
                    _ if self.squared().is_some() => {
                        left.times(right).meet(Interval { low: Some(0), high: None })
                    }
                    _ => left.times(right),
                }
            }
        }
    }

    fn squared(&self) -> Option<usize> {
        let Polynomial::Combined(Operator::Multiply, sides) = self else { return None };
        let [Polynomial::Unknown(left), Polynomial::Unknown(right)] = **sides else { return None };
        (left == right).then_some(left)
    }

    /// Narrows the unknowns to those values for which this can be in `wanted`.
    fn confine(&self, wanted: Interval, ranges: &mut [Interval]) {
        match self {
            Polynomial::Within(_) => {}
            Polynomial::Unknown(place) => ranges[*place] = ranges[*place].meet(wanted),
            _ if let Some(place) = self.squared() => {
                let root = wanted.high.map(|square| square.checked_isqrt().unwrap_or(-1));
                ranges[place] =
                    ranges[place].meet(Interval { low: root.map(|root| -root), high: root });
            }
            Polynomial::Combined(operator, sides) => {
                let [left, right] = sides.each_ref().map(|side| side.range(ranges));
                let allowed = match operator {
                    Operator::Add => [wanted.plus(right.negated()), wanted.plus(left.negated())],
                    Operator::Subtract => [wanted.plus(right), left.plus(wanted.negated())],
                    _ => [wanted.over(right), wanted.over(left)],
                };
                sides.iter().zip(allowed).for_each(|(side, allowed)| side.confine(allowed, ranges));
            }
        }
    }
}

/// Narrows `ranges` by the inequalities. An empty range means that they have no solution.
pub(super) fn narrow(inequalities: &[Inequality], ranges: &mut [Interval]) {
    const ROUNDS: usize = 3;
    for Inequality { lesser, greater, gap } in std::iter::repeat_n(inequalities, ROUNDS).flatten() {
        let gap = Interval::point((*gap).into());
        lesser.confine(Interval { low: None, ..greater.range(ranges).plus(gap.negated()) }, ranges);
        greater.confine(Interval { high: None, ..lesser.range(ranges).plus(gap) }, ranges);
        if let Some(&empty) = ranges.iter().find(|range| range.is_empty()) {
            return ranges.fill(empty);
        }
    }
}

#[cfg(test)]
mod tests {
    use proptest::option;

    use super::*;
    use crate::testing::for_all;

    #[test]
    fn no_product_and_no_factor_is_left_out() {
        let margins = || (option::of(0..9i128), option::of(0..9i128));
        let around = |number: i128, (below, above): (Option<i128>, Option<i128>)| Interval {
            low: below.map(|attached| number - attached),
            high: above.map(|attached| number + attached),
        };
        let has = |interval: Interval, number| !interval.meet(Interval::point(number)).is_empty();
        for_all(5000, (-7..7i128, -7..7i128, margins(), margins()), |(a, b, one, other)| {
            assert!(has(around(a, one).times(around(b, other)), a * b));
            assert!(has(around(a * b, one).over(around(b, other)), a));
        });
    }
}
