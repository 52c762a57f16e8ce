//! Looks for small values of the symbols that make a proposition true. It needs no solver.

use dashu_int::IBig;
use rand_core::{Rng, SeedableRng};
use rand_pcg::Pcg32;

use crate::semantics::Substitution;
use crate::value::{Factor, Operator, PathCondition, Proposition, Value};

const SMALL: [i64; 12] = [1, 2, 3, 0, 4, 5, -1, -2, -3, 6, 7, -6];

/// Whether some values of the symbols make a proposition true.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Feasibility {
    /// These do, as has been checked by putting them in.
    Possible(Substitution),
    Impossible,
    Unknown,
}

impl Feasibility {
    pub fn example(&self) -> Option<&Substitution> {
        if let Feasibility::Possible(example) = self { Some(example) } else { None }
    }
}

/// The values for `symbols` that so many `tries` find. They are the same on every machine.
pub(crate) fn examples<'a>(
    claim: &'a Proposition,
    symbols: &'a [&str],
    tries: u64,
) -> impl Iterator<Item = Substitution> + 'a {
    (0..tries)
        .filter_map(|seed| guess(claim, symbols, seed))
        .filter(|example| example.satisfies(claim))
}

/// Picks one value after another, each among those that do not make what is left of `claim` false.
fn guess(claim: &Proposition, symbols: &[&str], seed: u64) -> Option<Substitution> {
    let (mut rest, mut example) = (claim.clone(), Substitution::default());
    let mut generator = Pcg32::seed_from_u64(seed);
    for (place, &name) in symbols.iter().enumerate() {
        let symbol = Factor::Symbol(name.into());
        let own =
            rest.comparisons().into_iter().filter(|own| own.subject.as_factor() == Some(&symbol));
        let near_bounds = own.flat_map(|own| [0, 1, -1].map(|offset| &own.bound + offset));
        let mut candidates = Vec::from_iter(SMALL.map(IBig::from).into_iter().chain(near_bounds));
        let first =
            if seed == 0 { place } else { generator.next_u32() as usize } % candidates.len();
        candidates.rotate_left(first);
        let (chosen, left) = candidates.into_iter().find_map(|value| {
            let one = Substitution([(name.to_owned(), Value::from(value))].into());
            let left = one.proposition(&rest).ok().filter(|left| left.known() != Some(false))?;
            Some((one, left))
        })?;
        example.0.extend(chosen.0);
        rest = left;
    }
    Some(example)
}

/// Whether two values are equal all along `path`. `None` if nothing shows that, and no values of
/// the symbols were found that tell them apart.
pub(crate) fn are_equal(path: Option<&PathCondition>, one: &Value, other: &Value) -> Option<bool> {
    const TRIES: u64 = 40;
    if one == other || !one.is_symbolic() && !other.is_symbolic() {
        return Some(one == other);
    }
    let unequal = Proposition::compare(one, Operator::Unequal, other);
    let Some(apart) = path.cloned().unwrap_or_default().and(&unequal) else { return Some(true) };
    let claim = apart.proposition();
    examples(&claim, &Vec::from_iter(claim.symbols()), TRIES).next().map(|_| false)
}
