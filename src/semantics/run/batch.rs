//! Runs a program to its ending, a slice at a time, without keeping history.

use crate::semantics::{
    Bound, CycleDetector, Ending, Machine, Output, Pause, Printed, Run, Schedule, Unobserved,
    first_repeat,
};

pub(crate) struct BatchRun<'a> {
    machine: &'a Machine,
    schedule: &'a Schedule,
    step_limit: u64,
    origin: Run,
    detector: CycleDetector,
    /// The run so far. Once it has ended, this is its last configuration: for a cycle, the first
    /// that came back.
    pub run: Run,
    pub ending: Option<Ending>,
}

impl<'a> BatchRun<'a> {
    pub fn new(
        machine: &'a Machine,
        schedule: &'a Schedule,
        run: Run,
        step_limit: Option<u64>,
    ) -> BatchRun<'a> {
        let (origin, detector) = (run.clone(), CycleDetector::new(&run));
        BatchRun {
            machine,
            schedule,
            step_limit: step_limit.unwrap_or(u64::MAX),
            origin,
            detector,
            run,
            ending: None,
        }
    }

    /// Runs on for about `cost` in effort.
    pub fn work(&mut self, cost: u64) {
        if self.ending.is_some() {
            return;
        }
        let (machine, schedule) = (self.machine, self.schedule);
        let bound = Bound::after(&self.run, cost).not_past(self.step_limit);
        self.ending =
            match self.detector.advance(&mut self.run, machine, schedule, bound, &mut Unobserved) {
                Pause::Ended(Ending::Diverges(cycle)) => {
                    let (cycle, run) = first_repeat(self.origin.clone(), cycle, |earlier, step| {
                        let mut run = earlier.clone();
                        run.advance(machine, schedule, Bound::step(step), &mut Unobserved);
                        run
                    });
                    self.run = run;
                    Some(Ending::Diverges(cycle))
                }
                Pause::Ended(ending) => {
                    self.run.assume_failed_move(machine, schedule, &ending);
                    Some(ending)
                }
                // A run that ends exactly at the limit is not cut.
                _ if self.run.step >= self.step_limit => Some(
                    self.run
                        .clone()
                        .step_by(machine, schedule, None)
                        .err()
                        .unwrap_or(Ending::StepLimit),
                ),
                _ => None,
            };
    }

    /// A second run from the start, which keeps all that it prints.
    pub fn follower(&self) -> Run {
        Run::new(self.origin.state.clone(), Output::keeping_all())
    }

    /// Everything printed so far. What this run has not kept is printed again by a follower.
    pub fn printed(&self) -> Box<dyn Iterator<Item = Printed> + '_> {
        const BATCH: u64 = 1 << 16;
        let output = &self.run.effects.output;
        if output.latest().len() as u64 == output.count() {
            return Box::new(output.latest().iter().cloned());
        }
        let mut follower = self.follower();
        let batches = std::iter::from_fn(move || {
            let bound = Bound::after(&follower, BATCH).not_past(self.run.step);
            (follower.step < self.run.step).then(|| {
                follower.advance(self.machine, self.schedule, bound, &mut Unobserved);
                follower.effects.output.drain().collect::<Vec<_>>()
            })
        });
        Box::new(batches.flatten())
    }

    /// A step that the run is sure to include. A cycle is noticed within three times the steps
    /// that it takes to close, and is then cut back to there.
    pub fn certain_step(&self) -> u64 {
        if self.ending.is_some() { self.run.step } else { self.run.step / 3 }
    }
}
