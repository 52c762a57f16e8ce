//! The schedule, which picks a move wherever there are several.

use rand_core::{Rng, SeedableRng};
use rand_pcg::Pcg32;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Schedule {
    /// One move for each configuration that has several, and then always move 0.
    Listed(Vec<usize>),
    Random {
        seed: u64,
    },
}

impl Default for Schedule {
    fn default() -> Schedule {
        Schedule::Listed(Vec::new())
    }
}

impl Schedule {
    /// The move for choice number `made` among `available`; `None` once the schedule is used up.
    pub fn pick(&self, made: u64, available: usize) -> Option<usize> {
        match self {
            Schedule::Listed(moves) => moves.get(usize::try_from(made).ok()?).copied(),
            Schedule::Random { seed } => {
                // Jumping ahead keeps the generator out of the state, so replay needs only `made`.
                let mut generator = Pcg32::seed_from_u64(*seed);
                generator.advance(made);
                Some(((u64::from(generator.next_u32()) * available as u64) >> 32) as usize)
            }
        }
    }
}
