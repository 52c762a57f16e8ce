//! Proves divergence by Brent's method: compare with one marked configuration, and move the mark
//! at doubling intervals. That takes constant memory.

use crate::semantics::{Bound, Cycle, Ending, Machine, Observer, Pause, Permit, Run, Schedule};
use crate::syntax::VarId;
use crate::value::Value;

#[derive(Clone, Debug)]
pub(crate) struct CycleDetector {
    mark: Run,
    window: u64,
    /// The position of a variable that differs from the mark. As long as it does, nothing else is
    /// compared.
    witness: usize,
}

struct Comparing<'a, O> {
    detector: &'a mut CycleDetector,
    other: &'a mut O,
    other_paused: bool,
    is_at_mark: bool,
}

impl<O: Observer> Observer for Comparing<'_, O> {
    fn pauses(&mut self, run: &Run) -> bool {
        self.other_paused = self.other.pauses(run);
        if !self.detector.differs(run) {
            // Trying the variables in turn soon finds one that rarely has its marked value.
            let count = run.state.heap.variables().len().max(1);
            self.detector.witness = (self.detector.witness + 1) % count;
            self.is_at_mark = run.repeats(&self.detector.mark);
        }
        self.other_paused || self.is_at_mark
    }

    fn permit(&self, run: &Run) -> Option<Permit<'_>> {
        let witness = self.detector.witness(run)?;
        let avoided = match self.detector.mark.state.heap.get(witness) {
            Some(&Value::Small(marked)) => Some((witness, marked)),
            _ => None,
        };
        Some(Permit {
            avoided,
            marked: Some(&self.detector.mark.state.program),
            ..self.other.permit(run)?
        })
    }
}

impl CycleDetector {
    pub fn new(run: &Run) -> CycleDetector {
        CycleDetector { mark: run.clone(), window: 1, witness: 0 }
    }

    #[inline]
    fn differs(&self, run: &Run) -> bool {
        run.state.heap.value_at(self.witness) != self.mark.state.heap.value_at(self.witness)
    }

    fn witness(&self, run: &Run) -> Option<VarId> {
        run.state.heap.variables().get(self.witness).copied().filter(|_| self.differs(run))
    }

    /// Like [`Run::advance`], but it ends at a cycle. The cycle's start may not be the earliest.
    pub fn advance(
        &mut self,
        run: &mut Run,
        machine: &Machine,
        schedule: &Schedule,
        bound: Bound,
        other: &mut impl Observer,
    ) -> Pause {
        loop {
            let next_mark = self.mark.step.saturating_add(self.window);
            let mut comparing =
                Comparing { detector: self, other, other_paused: false, is_at_mark: false };
            let pause = run.advance(machine, schedule, bound.not_past(next_mark), &mut comparing);
            if comparing.is_at_mark {
                let cycle = Cycle { start: self.mark.step, length: run.step - self.mark.step };
                return Pause::Ended(Ending::Diverges(cycle));
            }
            if run.step >= next_mark {
                (self.mark, self.window) = (run.clone(), self.window.saturating_mul(2));
            }
            if pause != Pause::AtBound || bound.is_reached(run) {
                return pause;
            }
        }
    }
}

/// The earliest start of `cycle`, at `origin` or later, and the run as it closes the first round.
/// `seek` gives the run at a step, from an earlier run that it may replay.
pub(crate) fn first_repeat(
    origin: Run,
    cycle: Cycle,
    seek: impl Fn(&Run, u64) -> Run,
) -> (Cycle, Run) {
    let mut ahead = seek(&origin, origin.step + cycle.length);
    let mut behind = origin;
    let mut known_start = cycle.start;
    // Once a step repeats so do all later ones, so the first can be found by bisection.
    while !ahead.repeats(&behind) && behind.step < known_start {
        let middle = behind.step + ((known_start - behind.step) / 2).max(1);
        let (first, second) = (seek(&behind, middle), seek(&ahead, middle + cycle.length));
        if second.repeats(&first) && middle > behind.step + 1 {
            known_start = middle;
        } else {
            (behind, ahead) = (first, second);
        }
    }
    (Cycle { start: behind.step, ..cycle }, ahead)
}
