//! What a run has printed.

use std::collections::VecDeque;

use crate::value::Value;

/// The count of all values printed, and the latest of them. Older ones come back by replay.
#[derive(Clone, Debug)]
pub(crate) struct Output {
    count: u64,
    latest: VecDeque<Value>,
    capacity: usize,
}

impl Output {
    pub fn keeping(capacity: usize) -> Output {
        Output { count: 0, latest: VecDeque::new(), capacity }
    }

    pub fn keeping_all() -> Output {
        Output::keeping(usize::MAX)
    }

    pub fn push(&mut self, value: Value) {
        self.count += 1;
        self.latest.push_back(value);
        if self.latest.len() > self.capacity {
            self.latest.pop_front();
        }
    }

    pub fn count(&self) -> u64 {
        self.count
    }

    pub fn latest(&self) -> &VecDeque<Value> {
        &self.latest
    }

    /// The last `count` values in the order printed, as far as they are kept.
    pub fn last(&self, count: usize) -> impl Iterator<Item = &Value> {
        self.latest.range(self.latest.len().saturating_sub(count)..)
    }

    pub fn drain(&mut self) -> impl Iterator<Item = Value> {
        self.latest.drain(..)
    }
}
