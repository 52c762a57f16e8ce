//! Copies of the run to replay from, thinned to a budget in bytes.

use crate::semantics::{Printed, Run, Step};

#[derive(Clone, Copy, Debug)]
pub(crate) struct CheckpointSpacing {
    /// The effort between two checkpoints. Thinning doubles it.
    pub gap: u64,
    pub budget_bytes: usize,
}

impl Default for CheckpointSpacing {
    fn default() -> CheckpointSpacing {
        CheckpointSpacing { gap: 1 << 14, budget_bytes: 32 << 20 }
    }
}

/// The checkpoints in order. The first is always step 0, so every step stays reachable.
pub(crate) struct Checkpoints {
    runs: Vec<Run>,
    spacing: CheckpointSpacing,
    bytes: usize,
    /// The size of the last checkpoint. The larger it is, the later the next one is due.
    last_bytes: usize,
}

impl Checkpoints {
    pub fn new(start: Run, spacing: CheckpointSpacing) -> Checkpoints {
        Checkpoints { runs: vec![start], spacing, bytes: 0, last_bytes: 0 }
    }

    /// The number of checkpoints at `step` or before.
    pub fn count_until(&self, step: u64) -> usize {
        self.runs.partition_point(|run| run.step <= step)
    }

    pub fn at_or_before(&self, step: u64) -> &Run {
        &self.runs[self.count_until(step) - 1]
    }

    pub fn at_or_after(&self, step: u64) -> Option<&Run> {
        self.runs.get(self.runs.partition_point(|run| run.step < step))
    }

    /// The effort that `run`, which is past every checkpoint, may spend before the next one is due.
    pub fn slack(&self, run: &Run) -> u64 {
        let due = self
            .at_or_before(run.step)
            .effects
            .effort
            .saturating_add(self.spacing.gap.max(self.last_bytes as u64 / 3));
        due.saturating_sub(run.effects.effort)
    }

    pub fn offer(&mut self, run: &Run) {
        if self.slack(run) > 0 || self.at_or_after(run.step).is_some() {
            return;
        }
        self.last_bytes = bytes(run, self.at_or_before(run.step));
        self.bytes += self.last_bytes;
        self.runs.push(run.clone());
        if self.bytes > self.spacing.budget_bytes && self.runs.len() > 2 {
            let mut is_kept = false;
            self.runs.retain(|_| {
                is_kept = !is_kept;
                is_kept
            });
            self.spacing.gap = self.spacing.gap.saturating_mul(2);
            self.recount();
        }
    }

    /// Drops the checkpoints from `step` on. `start` is the new configuration at step 0.
    pub fn rewrite_from(&mut self, step: u64, start: Run, gap: u64) {
        self.runs.truncate(self.runs.partition_point(|run| run.step < step).max(1));
        self.runs[0] = start;
        // The new future may be cheap to keep, so the gap starts small again.
        self.spacing.gap = gap;
        self.recount();
    }

    fn recount(&mut self) {
        self.bytes = self.runs.windows(2).map(|pair| bytes(&pair[1], &pair[0])).sum();
    }
}

fn bytes(run: &Run, previous: &Run) -> usize {
    let output = &run.effects.output;
    let newly_printed = output.count() - previous.effects.output.count();
    let spilled: usize = output.last(newly_printed as usize).map(Printed::spilled_bytes).sum();
    // A run has two boxed records of steps: its last, and a spare.
    size_of::<Run>()
        + 2 * size_of::<Step>()
        + run.state.bytes_beside(Some(&previous.state))
        + output.latest().len() * size_of::<Printed>()
        + spilled
}
