//! The initial values on which two programs are compared.

use rand_core::{Rng, SeedableRng};
use rand_pcg::Pcg32;

use crate::value::Value;

const SMALL: [i64; 11] = [0, 1, -1, 2, -2, 3, -3, 4, -4, 5, -5];
/// How many heaps each kind of value gets at most.
const PER_KIND: usize = 1000;

type Heaps<'a> = Box<dyn Iterator<Item = Vec<Value>> + 'a>;

pub(super) struct Pools {
    small: Vec<Value>,
    constants: Vec<Value>,
    neighbours: Vec<Value>,
    edges: Vec<Value>,
}

impl Pools {
    pub fn new(constants: impl Iterator<Item = Value>) -> Pools {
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
        Pools {
            small: SMALL.map(Value::Small).to_vec(),
            neighbours: by_size(constants.iter().flat_map(around).collect()),
            edges: by_size(edges.flat_map(|edge| around(&edge)).collect()),
            constants,
        }
    }

    /// Values for `width` variables. The kinds take turns, so each gets a share of a short budget.
    pub fn heaps(&self, width: usize, seed: u64) -> impl Iterator<Item = Vec<Value>> {
        let kinds: [Heaps<'_>; 6] = [
            combinations(&self.small, width),
            combinations(&self.constants, width),
            one_at_a_time(&self.neighbours, width),
            combinations(&self.neighbours, width),
            one_at_a_time(&self.edges, width),
            self.random(width, seed),
        ];
        let mut kinds = kinds.map(Iterator::fuse);
        (0..PER_KIND * kinds.len()).filter_map(move |turn| kinds[turn % kinds.len()].next())
    }

    fn random(&self, width: usize, seed: u64) -> Heaps<'_> {
        let mut generator = Pcg32::seed_from_u64(seed);
        let mut value = move || {
            let (kind, draw) = (generator.next_u32() % 8, generator.next_u64());
            let from = |pool: &[Value]| pool[(draw % pool.len() as u64) as usize].clone();
            match kind {
                0 | 1 => from(&self.small),
                2 | 3 => from(&self.neighbours),
                4 => from(&self.edges),
                5 | 6 => Value::Small(draw as i64 % 100),
                _ => Value::Small(draw as i64 >> (generator.next_u32() % 56)),
            }
        };
        Box::new(std::iter::repeat_with(move || (0..width).map(|_| value()).collect()))
    }
}

/// Orders values by magnitude, the positive one first.
pub(super) fn size(value: &Value) -> (Value, bool) {
    if *value < Value::ZERO { (value.negated(), true) } else { (value.clone(), false) }
}

/// Every combination of as many of the pool's first values as the share allows.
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

/// Each value in every variable at once, and then in one variable beside ones.
fn one_at_a_time(pool: &[Value], width: usize) -> Heaps<'_> {
    let everywhere = pool.iter().map(move |value| vec![value.clone(); width]);
    let alone = pool.iter().flat_map(move |value| {
        (0..width).map(move |place| {
            (0..width).map(|at| if at == place { value.clone() } else { Value::Small(1) }).collect()
        })
    });
    Box::new(everywhere.chain(alone))
}
