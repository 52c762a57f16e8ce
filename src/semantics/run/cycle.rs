//! Proves divergence by Brent's method: compare with one marked configuration, and move the mark
//! at doubling intervals. That takes constant memory.

use crate::semantics::{
    Bound, Cycle, Ending, Heap, Machine, Observer, Pause, PointId, Run, Schedule, Taken,
};
use crate::syntax::VarId;

#[derive(Clone, Debug)]
pub(crate) struct CycleDetector {
    mark: Run,
    window: u64,
    /// A slot that differed from the mark last time. Looking there first rules out most steps.
    hint: VarId,
}

struct Filter<'a, O> {
    point: PointId,
    hint: VarId,
    value: Option<i64>,
    other: &'a mut O,
    other_paused: bool,
}

impl<O: Observer> Observer for Filter<'_, O> {
    #[inline(always)]
    fn pauses(&mut self, taken: Taken, next: PointId, heap: &Heap) -> bool {
        if self.other.pauses(taken, next, heap) {
            self.other_paused = true;
            return true;
        }
        next == self.point && heap.small(self.hint) == self.value
    }
}

impl CycleDetector {
    pub fn new(run: &Run) -> CycleDetector {
        CycleDetector { mark: run.clone(), window: 1, hint: VarId::new(0) }
    }

    /// As [`Run::advance`], but ends at a cycle. Its start may not be the earliest.
    pub fn advance(
        &mut self,
        run: &mut Run,
        machine: &Machine,
        schedule: &Schedule,
        bound: Bound,
        observer: &mut impl Observer,
    ) -> Pause {
        loop {
            let next_mark = self.mark.step.saturating_add(self.window);
            let mut filter = Filter {
                point: self.mark.state.main(),
                hint: self.hint,
                value: self.mark.state.heap.small(self.hint),
                other: observer,
                other_paused: false,
            };
            let pause = run.advance(machine, schedule, bound.not_past(next_mark), &mut filter);
            let other_paused = filter.other_paused;
            if run.step > self.mark.step && self.is_at_mark(run) {
                let cycle = Cycle { start: self.mark.step, length: run.step - self.mark.step };
                return Pause::Ended(Ending::Diverges(cycle));
            }
            if run.step >= next_mark {
                (self.mark, self.window) = (run.clone(), self.window.saturating_mul(2));
            }
            match pause {
                Pause::Ended(_) => return pause,
                _ if other_paused => return Pause::Observed,
                _ if bound.is_reached(run) => return Pause::AtBound,
                _ => {}
            }
        }
    }

    fn is_at_mark(&mut self, run: &Run) -> bool {
        if run.state.threads != self.mark.state.threads {
            return false;
        }
        let (ours, marked) = (&run.state.heap, &self.mark.state.heap);
        let mut slots =
            (self.hint.index()..ours.slot_count()).chain(0..self.hint.index()).map(VarId::new);
        match slots.find(|&slot| ours.get(slot) != marked.get(slot)) {
            Some(differing) => {
                self.hint = differing;
                false
            }
            None => run.repeats(&self.mark),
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
