//! The big-step semantics.
//!
//! A *goal* ⟨S, E⟩ goes in, and its results come out, each with a tree. An *attempt* is one rule
//! being tried on one goal: it asks for its premises one at a time, and is told what they came to.
//! `search.rs` answers by deriving them; a marker answers from a student's tree. Read `attempt.rs`
//! first. `rules.rs` says which rules there are, and `coded.rs` has the few that are not data.

mod attempt;
mod coded;
mod environment;
mod patterns;
mod rules;
mod search;
mod step;

use std::sync::Arc;

pub(crate) use self::attempt::{Attempt, Need, Setback, Work};
pub(crate) use self::environment::Environment;
pub(crate) use self::search::{Choices, Found, SearchLimits, Solution};
pub(crate) use self::step::MAX_GOALS_IN_A_STEP;
use crate::syntax::Term;
use crate::value::Value;

/// ⟨S, E⟩ ⇓ ?
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Goal {
    pub term: Term,
    pub environment: Environment,
}

/// What a statement comes to. `H` is the type of its heaps.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum BigResult<H = Environment> {
    Heap(H),
    Aborted(H),
    /// One of the rule-set file's `results`, by its number.
    Named(usize, Arc<[ResultPart<H>]>),
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum ResultPart<H> {
    Value(Value),
    Heap(H),
}

impl<H> BigResult<H> {
    pub fn heaps(&self) -> impl Iterator<Item = &H> {
        let (own, parts) = match self {
            BigResult::Heap(heap) | BigResult::Aborted(heap) => (Some(heap), &[][..]),
            BigResult::Named(_, parts) => (None, &parts[..]),
        };
        own.into_iter().chain(
            parts.iter().filter_map(|part| {
                if let ResultPart::Heap(heap) = part { Some(heap) } else { None }
            }),
        )
    }

    /// Whether it is `other`, given a test of when two heaps are the same.
    pub fn is_like<T>(&self, other: &BigResult<T>, is_same: impl Fn(&H, &T) -> bool) -> bool {
        self.map(|_| ()) == other.map(|_| ())
            && self.heaps().zip(other.heaps()).all(|(own, other)| is_same(own, other))
    }

    pub fn map<T>(&self, mut change: impl FnMut(&H) -> T) -> BigResult<T> {
        match self {
            BigResult::Heap(heap) => BigResult::Heap(change(heap)),
            BigResult::Aborted(heap) => BigResult::Aborted(change(heap)),
            BigResult::Named(form, parts) => {
                let parts = parts.iter().map(|part| match part {
                    ResultPart::Value(value) => ResultPart::Value(value.clone()),
                    ResultPart::Heap(heap) => ResultPart::Heap(change(heap)),
                });
                BigResult::Named(*form, parts.collect())
            }
        }
    }
}
