//! The initial values on which two programs are compared.

use rand_core::{Rng, SeedableRng};
use rand_pcg::Pcg32;

use crate::value::Value;

/// With few variables, every value up to this magnitude is tried.
const DENSE: i64 = 100;
/// A run that hits a limit on values this small says something of the program, and not only of its
/// input.
const SMALL: i64 = 20;
/// The most values that the heaps of one kind may hold in all.
const MAX_VALUES: usize = 1_000_000;
/// How many heaps each kind of value gets at most.
const PER_KIND: usize = 1000;

type Heaps<'a> = Box<dyn Iterator<Item = Vec<Value>> + 'a>;

pub(super) struct ValuePools {
    small: Vec<Value>,
    constants: Vec<Value>,
    neighbours: Vec<Value>,
    edges: Vec<Value>,
}

impl ValuePools {
    pub fn new(constants: impl Iterator<Item = Value>) -> ValuePools {
        let by_size = |mut values: Vec<Value>| {
            values.sort_by_cached_key(size);
            values.dedup();
            values
        };
        let constants = by_size(constants.chain([Value::ZERO]).collect());
        let around =
            |value: &Value| [value.clone(), value.plus(1), value.plus(-1), value.negated()];
        let edges = [i64::MAX, i64::MIN, i32::MAX.into(), i32::MIN.into(), u32::MAX.into()]
            .map(Value::Small);
        let edges = edges.into_iter().chain([Value::from(dashu_int::IBig::from(u64::MAX))]);
        ValuePools {
            small: by_size((-DENSE..=DENSE).map(Value::Small).collect()),
            neighbours: by_size(constants.iter().flat_map(around).collect()),
            edges: by_size(edges.flat_map(|edge| around(&edge)).collect()),
            constants,
        }
    }

    /// Values near 0 for `width` variables: first every combination that there is room for, in order.
    pub fn small_heaps(&self, width: usize, seed: u64) -> impl Iterator<Item = Vec<Value>> {
        let mut dense = Vec::from_iter(
            combinations(&self.small, width).take(PER_KIND.min(1 + MAX_VALUES / width.max(1))),
        );
        dense.sort_by_cached_key(|values| weight(values));
        let mut generator = Pcg32::seed_from_u64(seed);
        let mut value = move || Value::Small(i64::from(generator.next_u32() % 16) - 4);
        let random = std::iter::repeat_with(move || (0..width).map(|_| value()).collect());
        let near = &self.small[..=2 * SMALL as usize];
        in_turns([Box::new(dense.into_iter()), one_at_a_time(near, width), Box::new(random)])
    }

    /// Values that the programs mention, those at the edges of machine words, and random ones.
    pub fn other_heaps(&self, width: usize, seed: u64) -> impl Iterator<Item = Vec<Value>> {
        in_turns([
            combinations(&self.constants, width),
            one_at_a_time(&self.neighbours, width),
            combinations(&self.neighbours, width),
            one_at_a_time(&self.edges, width),
            self.random(width, seed),
        ])
    }

    /// Makes the input that follows the first few numbers. Many loops read until they get 0, so
    /// some inputs have few zeros.
    pub fn input(&self, length: usize, seed: u64) -> Vec<Value> {
        let mut generator = Pcg32::seed_from_u64(seed);
        let rarity = [2, 8, 64][(seed % 3) as usize];
        let mut value = || match (generator.next_u32() % rarity, generator.next_u32() as usize) {
            (0, _) => Value::ZERO,
            (_, draw) if draw % 8 == 0 => self.neighbours[draw / 8 % self.neighbours.len()].clone(),
            (_, draw) => Value::Small((draw / 8 % 9) as i64 + 1),
        };
        (0..length).map(|_| value()).collect()
    }

    fn random(&self, width: usize, seed: u64) -> Heaps<'_> {
        let mut generator = Pcg32::seed_from_u64(seed);
        let mut value = move || {
            let (kind, draw) = (generator.next_u32() % 8, generator.next_u64());
            let from = |pool: &[Value]| pool[(draw % pool.len() as u64) as usize].clone();
            match kind {
                0 | 1 => from(&self.small[..11]),
                2 | 3 => from(&self.neighbours),
                4 => from(&self.edges),
                5 | 6 => Value::Small(draw as i64 % 100),
                _ => Value::Small(draw as i64 >> (generator.next_u32() % 56)),
            }
        };
        Box::new(std::iter::repeat_with(move || (0..width).map(|_| value()).collect()))
    }
}

/// Interleaves the kinds of heaps, so that each gets a share of a short budget.
fn in_turns<const KINDS: usize>(kinds: [Heaps<'_>; KINDS]) -> impl Iterator<Item = Vec<Value>> {
    let mut kinds = kinds.map(Iterator::fuse);
    (0..PER_KIND * KINDS).filter_map(move |turn| kinds[turn % KINDS].next())
}

pub(super) fn is_small(value: &Value) -> bool {
    value.to_small().is_some_and(|number| (-SMALL..=SMALL).contains(&number))
}

/// The sum of the magnitudes, then the number of negative values.
pub(super) fn weight<'a>(values: impl IntoIterator<Item = &'a Value>) -> (dashu_int::IBig, usize) {
    values.into_iter().map(size).fold(
        (dashu_int::IBig::ZERO, 0),
        |(total, negatives), (magnitude, is_negative)| {
            (total + magnitude.to_big().as_ref(), negatives + usize::from(is_negative))
        },
    )
}

/// Orders values by magnitude, the positive one first.
pub(super) fn size(value: &Value) -> (Value, bool) {
    if *value < Value::ZERO { (value.negated(), true) } else { (value.clone(), false) }
}

/// Every combination of the pool's first values, using as many of them as keeps the count near
/// `PER_KIND`.
fn combinations(pool: &[Value], width: usize) -> Heaps<'_> {
    let count = |base: usize| base.saturating_pow(width as u32);
    let base = (1..=pool.len())
        .take_while(|&base| base <= 2 || count(base) <= PER_KIND)
        .last()
        .unwrap_or(1);
    Box::new((0..count(base)).map(move |mut number| {
        let digits = std::iter::repeat_with(|| {
            let digit = number % base;
            number /= base;
            pool[digit].clone()
        });
        digits.take(width).collect()
    }))
}

/// Heaps with each value in every variable, and then with each value in one variable and 1 in the
/// others.
fn one_at_a_time(pool: &[Value], width: usize) -> Heaps<'_> {
    let everywhere = pool.iter().map(move |value| vec![value.clone(); width]);
    let alone = pool.iter().flat_map(move |value| {
        (0..width).map(move |place| {
            (0..width).map(|at| if at == place { value.clone() } else { Value::Small(1) }).collect()
        })
    });
    Box::new(everywhere.chain(alone))
}
