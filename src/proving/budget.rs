//! When to give up. The tactics share out work, which is counted and not timed, so a busy machine
//! gives the same verdict as an idle one. Only the whole has a clock.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};
use std::time::Duration;

use crate::host::Instant;

/// An amount of work, in the unit of Z3's `rlimit`. A laptop does one or two million in a second.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Work(pub u64);

impl Work {
    /// What a proof may do at the usual effort.
    pub const USUAL: Work = Work(8_000_000);

    pub fn times(self, factor: f64) -> Work {
        Work((self.0 as f64 * factor) as u64)
    }
}

/// A limit on work. Budgets that are derived from one another count the same work, and are cancelled
/// together.
#[derive(Clone, Debug)]
pub(crate) struct Budget {
    /// The count at which this budget is used up.
    limit: u64,
    spent: Arc<AtomicU64>,
    deadline: Instant,
    is_cancelled: Arc<AtomicBool>,
}

impl Budget {
    pub fn new(work: Work, time: Duration, is_cancelled: Arc<AtomicBool>) -> Budget {
        Budget {
            limit: work.0,
            spent: Arc::default(),
            deadline: Instant::now() + time,
            is_cancelled,
        }
    }

    /// The lesser of this one and `work`.
    pub fn within(&self, work: Work) -> Budget {
        let spent = self.spent.load(Ordering::Relaxed);
        Budget { limit: self.limit.min(spent.saturating_add(work.0)), ..self.clone() }
    }

    /// This fraction of the work that is left.
    pub fn share(&self, part: f64) -> Budget {
        self.within(self.left().times(part))
    }

    pub fn spend(&self, work: Work) {
        self.spent.fetch_add(work.0, Ordering::Relaxed);
    }

    pub fn left(&self) -> Work {
        Work(self.limit.saturating_sub(self.spent.load(Ordering::Relaxed)))
    }

    pub fn deadline(&self) -> Instant {
        self.deadline
    }

    pub fn time_left(&self) -> Duration {
        match self.is_cancelled() {
            true => Duration::ZERO,
            false => self.deadline.saturating_duration_since(Instant::now()),
        }
    }

    pub fn is_cancelled(&self) -> bool {
        self.is_cancelled.load(Ordering::Relaxed) || crate::host::is_interrupted()
    }

    pub fn is_out_of_time(&self) -> bool {
        self.time_left().is_zero()
    }

    pub fn is_over(&self) -> bool {
        self.left() == Work(0) || self.is_out_of_time()
    }
}
