//! When to give up.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use crate::host::Instant;

/// A time limit. Deadlines that are derived from one another are cancelled together.
#[derive(Clone, Debug)]
pub(crate) struct Deadline {
    until: Instant,
    is_cancelled: Arc<AtomicBool>,
}

impl Deadline {
    pub fn after(time: Duration, is_cancelled: Arc<AtomicBool>) -> Deadline {
        Deadline { until: Instant::now() + time, is_cancelled }
    }

    /// The earlier of this one and `time` from now.
    pub fn within(&self, time: Duration) -> Deadline {
        Deadline { until: self.until.min(Instant::now() + time), ..self.clone() }
    }

    /// A deadline after this fraction of the time that is left.
    pub fn share(&self, part: f64) -> Deadline {
        self.within(self.left().mul_f64(part))
    }

    pub fn extended(&self, time: Duration) -> Deadline {
        Deadline { until: self.until + time, ..self.clone() }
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
