//! The path condition: what a run has assumed of its symbols.
//!
//! It decides a guard only by bounds on the same polynomial. That needs no solver, so the moves of
//! a configuration have the same numbers on every machine.

use std::collections::BTreeSet;
use std::sync::Arc;

use dashu_int::IBig;

use super::{Comparison, Operator, Polynomial, Proposition};

/// Comparisons and disjunctions, all of which hold, in the order in which they were first met.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct PathCondition {
    facts: Vec<Proposition>,
}

/// The values that some comparisons leave to one polynomial. Neither end is excluded.
#[derive(Default)]
struct Range {
    low: Option<IBig>,
    high: Option<IBig>,
    excluded: BTreeSet<IBig>,
}

impl Range {
    /// `None` if no value is left.
    fn of<'a>(comparisons: impl IntoIterator<Item = &'a Comparison>) -> Option<Range> {
        let mut range = Range::default();
        for comparison in comparisons {
            let (low, high) = ends(comparison);
            range.low = range.low.max(low);
            range.high = range.high.into_iter().chain(high).min();
            if comparison.relation == Operator::Unequal {
                range.excluded.insert(comparison.bound.clone());
            }
        }
        for (end, inward) in [(&mut range.low, 1), (&mut range.high, -1)] {
            while let Some(value) = end.as_mut().filter(|value| range.excluded.contains(value)) {
                *value += inward;
            }
        }
        range
            .low
            .as_ref()
            .zip(range.high.as_ref())
            .is_none_or(|(low, high)| low <= high)
            .then_some(range)
    }

    fn contains(&self, value: &IBig) -> bool {
        self.low.as_ref().is_none_or(|low| low <= value)
            && self.high.as_ref().is_none_or(|high| value <= high)
    }

    /// The fewest comparisons that say it. A bound keeps the words that it has in `written`.
    fn comparisons(&self, subject: &Arc<Polynomial>, written: &[&Comparison]) -> Vec<Comparison> {
        let new = |relation, bound| Comparison { subject: Arc::clone(subject), relation, bound };
        if let Some(only) = self.low.clone().filter(|_| self.low == self.high) {
            return vec![new(Operator::Equal, only)];
        }
        let lower = self.low.as_ref().map(|low| new(Operator::Greater, low - 1));
        let upper = self.high.as_ref().map(|high| new(Operator::Less, high + 1));
        let bounds = lower.into_iter().chain(upper).map(|bound| {
            written.iter().find(|own| ends(own) == ends(&bound)).map_or(bound, |&own| own.clone())
        });
        let excluded = self.excluded.iter().filter(|value| self.contains(value));
        bounds.chain(excluded.map(|value| new(Operator::Unequal, value.clone()))).collect()
    }
}

/// The least and the greatest value that a comparison allows.
fn ends(Comparison { relation, bound, .. }: &Comparison) -> (Option<IBig>, Option<IBig>) {
    match relation {
        Operator::Less => (None, Some(bound - 1)),
        Operator::AtMost => (None, Some(bound.clone())),
        Operator::Greater => (Some(bound + 1), None),
        Operator::AtLeast => (Some(bound.clone()), None),
        Operator::Equal => (Some(bound.clone()), Some(bound.clone())),
        _ => (None, None),
    }
}

fn about<'a>(fact: &'a Proposition, subject: &Arc<Polynomial>) -> Option<&'a Comparison> {
    match fact {
        Proposition::Compare(comparison) if comparison.subject == *subject => Some(comparison),
        _ => None,
    }
}

impl PathCondition {
    pub fn facts(&self) -> &[Proposition] {
        &self.facts
    }

    pub fn proposition(&self) -> Proposition {
        Proposition::all(self.facts.iter().cloned())
    }

    /// What it says that `earlier` does not.
    pub fn since(&self, earlier: &PathCondition) -> Proposition {
        Proposition::all(self.facts.iter().filter(|fact| !earlier.facts.contains(fact)).cloned())
    }

    /// Whether `guard` holds wherever the path does, or nowhere. `None` if the bounds do not tell.
    pub fn decide(&self, guard: &Proposition) -> Option<bool> {
        let is_plain = |fact: &Proposition| matches!(fact, Proposition::Compare(_));
        let rest = self.simplified(guard);
        if rest.known().is_some() || is_plain(&rest) && self.facts.iter().all(is_plain) {
            return rest.known();
        }
        let is_ruled_out = |side: &Proposition| self.and(side).is_none();
        [(rest.negated(), true), (rest, false)]
            .into_iter()
            .find_map(|(side, truth)| is_ruled_out(&side).then_some(truth))
    }

    /// The path with `assumed` on it, or `None` if the bounds show that to be impossible.
    pub fn and(&self, assumed: &Proposition) -> Option<PathCondition> {
        let (mut path, mut pending) = (self.clone(), vec![assumed.clone()]);
        while let Some(next) = pending.pop() {
            match path.simplified(&next) {
                Proposition::All(parts) => pending.extend(parts.into_iter().rev()),
                Proposition::Any(parts) if parts.is_empty() => return None,
                disjunction @ Proposition::Any(_) => path.facts.push(disjunction),
                Proposition::Compare(comparison) => {
                    path.narrow(&comparison)?;
                    // The new bound may settle a part of a disjunction, so those are met again.
                    let is_affected = |fact: &mut Proposition| {
                        matches!(fact, Proposition::Any(_))
                            && fact.polynomials().contains(&&*comparison.subject)
                    };
                    pending.extend(path.facts.extract_if(.., is_affected));
                }
            }
        }
        Some(path)
    }

    fn narrow(&mut self, new: &Comparison) -> Option<()> {
        let subject = &new.subject;
        let known = self.facts.iter().filter_map(|fact| about(fact, subject));
        let written = Vec::from_iter(known.chain([new]));
        let fewest = Range::of(written.iter().copied())?.comparisons(subject, &written);
        let first = self.facts.iter().position(|fact| about(fact, subject).is_some());
        self.facts.retain(|fact| about(fact, subject).is_none());
        let place = first.unwrap_or(self.facts.len());
        self.facts.splice(place..place, fewest.into_iter().map(Proposition::Compare));
        Some(())
    }

    /// `proposition`, without the parts that single facts settle.
    fn simplified(&self, proposition: &Proposition) -> Proposition {
        let each =
            |parts: &[Proposition]| Vec::from_iter(parts.iter().map(|part| self.simplified(part)));
        let rest = match proposition {
            Proposition::All(parts) => Proposition::all(each(parts)),
            Proposition::Any(parts) => Proposition::any(each(parts)),
            Proposition::Compare(comparison) => {
                let known = self.facts.iter().filter_map(|fact| about(fact, &comparison.subject));
                let sides = [comparison, &comparison.negated()];
                return match sides.map(|side| Range::of(known.clone().chain([side])).is_some()) {
                    [true, true] => proposition.clone(),
                    [can_hold, _] => can_hold.into(),
                };
            }
        };
        match () {
            () if self.facts.contains(&rest) => Proposition::TRUE,
            () if self.facts.contains(&rest.negated()) => Proposition::FALSE,
            () => rest,
        }
    }
}
