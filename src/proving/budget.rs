//! When to give up.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use crate::host::Instant;

/// A time limit. Budgets that are derived from one another are cancelled together.
#[derive(Clone, Debug)]
pub(crate) struct Budget {
    until: Instant,
    is_cancelled: Arc<AtomicBool>,
}

impl Budget {
    pub fn after(time: Duration, is_cancelled: Arc<AtomicBool>) -> Budget {
        Budget { until: Instant::now() + time, is_cancelled }
    }

    /// The earlier of this one and `time` from now.
    pub fn within(&self, time: Duration) -> Budget {
        Budget { until: self.until.min(Instant::now() + time), ..self.clone() }
    }

    /// A budget after this fraction of the time that is left.
    pub fn share(&self, part: f64) -> Budget {
        self.within(self.left().mul_f64(part))
    }

    pub fn extended(&self, time: Duration) -> Budget {
        Budget { until: self.until + time, ..self.clone() }
    }

    pub fn until(&self) -> Instant {
        self.until
    }

    pub fn left(&self) -> Duration {
        if self.is_cancelled() {
            Duration::ZERO
        } else {
            self.until.saturating_duration_since(Instant::now())
        }
    }

    pub fn is_cancelled(&self) -> bool {
        self.is_cancelled.load(Ordering::Relaxed) || crate::host::is_interrupted()
    }

    pub fn is_over(&self) -> bool {
        self.left().is_zero()
    }
}
