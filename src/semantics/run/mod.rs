//! A run in progress: a configuration, its step number, and its place in the schedule.

pub(crate) mod cycle;
pub(crate) mod output;
pub(crate) mod schedule;
pub(crate) mod scout;

use crate::semantics::step::Stepper;
use crate::semantics::{
    Effects, Ending, FaultKind, Heap, Machine, Move, Op, Output, PointId, Rule,
};
use crate::semantics::{Schedule, State, Taken, ThreadId};

#[derive(Clone, Debug)]
pub(crate) struct Run {
    pub state: State,
    pub step: u64,
    /// The step that led here.
    pub last: Option<Taken>,
    /// How much of the schedule has been used.
    pub(crate) choices_made: u64,
    pub effects: Effects,
}

/// Sees each step, and may ask for a closer look. It is inlined into the engine's loop.
pub(crate) trait Observer {
    /// `next` is the main thread's new point. May be asked twice about one step.
    fn pauses(&mut self, taken: Taken, next: PointId, heap: &Heap) -> bool;
}

pub(crate) struct Unobserved;

impl Observer for Unobserved {
    #[inline(always)]
    fn pauses(&mut self, _: Taken, _: PointId, _: &Heap) -> bool {
        false
    }
}

/// How far one call of [`Run::advance`] may go.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Bound {
    pub step: u64,
    pub effort: u64,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Pause {
    AtBound,
    Observed,
    Ended(Ending),
}

impl Bound {
    pub fn step(step: u64) -> Bound {
        Bound { step, effort: u64::MAX }
    }

    /// About `cost` ordinary steps' worth of work past `run`.
    pub fn after(run: &Run, cost: u64) -> Bound {
        Bound {
            step: run.step.saturating_add(cost),
            effort: run.effects.effort.saturating_add(cost),
        }
    }

    pub fn not_past(self, step: u64) -> Bound {
        Bound { step: self.step.min(step), ..self }
    }

    pub fn is_reached(self, run: &Run) -> bool {
        run.step >= self.step || run.effects.effort >= self.effort
    }
}

/// The main thread's progress, held apart from the run so that it stays in registers.
struct Cursor {
    point: PointId,
    step: u64,
    last: Option<Taken>,
    is_observed: bool,
}

impl Cursor {
    /// The hot loop.
    #[inline(never)]
    fn take_plain_steps(
        &mut self,
        machine: &Machine,
        heap: &mut Heap,
        until: u64,
        observer: &mut impl Observer,
    ) {
        let (ops, mut point, mut step) = (machine.code.ops.as_slice(), self.point, self.step);
        let (mut rule, mut from) = (Rule::SeqSkip, point);
        macro_rules! take_step {
            ($op:expr) => {
                let stepper = Stepper { machine, heap, now: step + 1, effects: None };
                let Ok((applied, next)) = stepper.reduce(point, $op) else { break };
                (rule, from, point, step) = (applied, point, next, step + 1);
                if observer.pauses(Taken::alone(rule, from), point, heap) {
                    self.is_observed = true;
                    break;
                }
            };
        }
        while step < until {
            take_step!(&ops[point.index()]);
            // Nearly every other step is this one. Here it is reached without the jump table.
            if let op @ Op::SeqSkip { .. } = &ops[point.index()]
                && step < until
            {
                take_step!(op);
            }
        }
        if step > self.step {
            (self.point, self.step, self.last) = (point, step, Some(Taken::alone(rule, from)));
        }
    }
}

impl Run {
    pub fn new(state: State, output: Output) -> Run {
        Run { state, step: 0, last: None, choices_made: 0, effects: Effects::new(output) }
    }

    /// The work done so far, in ordinary steps.
    pub fn cost(&self) -> u64 {
        self.step + self.effects.effort
    }

    pub fn advance(
        &mut self,
        machine: &Machine,
        schedule: &Schedule,
        bound: Bound,
        observer: &mut impl Observer,
    ) -> Pause {
        while !bound.is_reached(self) {
            let start = self.step;
            let mut is_observed = self.sprint(machine, bound, observer);
            if self.step == start {
                let taken = match self.step_by(machine, schedule, None) {
                    Ok(taken) => taken,
                    Err(ending) => return Pause::Ended(ending),
                };
                is_observed = observer.pauses(taken, self.state.main(), &self.state.heap);
            }
            if is_observed {
                return Pause::Observed;
            }
        }
        Pause::AtBound
    }

    /// Steps the main thread for as long as it needs no other and meets no fault. Returns whether
    /// the observer paused it.
    fn sprint(&mut self, machine: &Machine, bound: Bound, observer: &mut impl Observer) -> bool {
        let mut cursor = Cursor {
            point: self.state.main(),
            step: self.step,
            last: self.last,
            is_observed: false,
        };
        let Run { state: State { heap, .. }, effects, .. } = self;
        loop {
            cursor.take_plain_steps(machine, heap, bound.step, observer);
            if cursor.is_observed || cursor.step >= bound.step || effects.effort >= bound.effort {
                break;
            }
            let stepper = Stepper { machine, heap, now: cursor.step + 1, effects: Some(effects) };
            let Ok((rule, next)) = stepper.reduce(cursor.point, &machine.code[cursor.point]) else {
                break;
            };
            let taken = Taken::alone(rule, cursor.point);
            cursor = Cursor {
                point: next,
                step: cursor.step + 1,
                last: Some(taken),
                is_observed: observer.pauses(taken, next, heap),
            };
            if cursor.is_observed {
                break;
            }
        }
        machine.go(&mut self.state, ThreadId::MAIN, cursor.point);
        (self.step, self.last) = (cursor.step, cursor.last);
        // Past the end of a thread whose place it took, the main thread is somewhere new.
        let point = self.state.main();
        cursor.is_observed
            || point != cursor.point
                && self.last.is_some_and(|taken| observer.pauses(taken, point, &self.state.heap))
    }

    /// The moves from here.
    pub fn moves(&self, machine: &Machine) -> Vec<Move> {
        machine.moves(&self.state, self.step + 1, &mut Effects::silent())
    }

    /// Which of `available` moves the schedule takes; `None` for move 0 by default.
    pub fn scheduled(&self, schedule: &Schedule, available: usize) -> Option<usize> {
        if available > 1 { schedule.pick(self.choices_made, available) } else { None }
    }

    /// Takes one step. A move that is `chosen` by hand replaces the rest of a listed schedule.
    pub fn step_by(
        &mut self,
        machine: &Machine,
        schedule: &Schedule,
        chosen: Option<usize>,
    ) -> Result<Taken, Ending> {
        let moves = machine.moves(&self.state, self.step + 1, &mut self.effects);
        if moves.is_empty() {
            return Err(machine.standstill(&self.state, &self.effects));
        }
        let scheduled = self.scheduled(schedule, moves.len());
        let wanted = chosen.or(scheduled).unwrap_or(0);
        let no_such_move = || {
            machine
                .fault(FaultKind::NoSuchMove { wanted, available: moves.len() }, self.state.main())
        };
        let taken = (moves.get(wanted).ok_or_else(no_such_move))
            .and_then(|wanted| {
                machine.apply(&mut self.state, wanted, self.step + 1, &mut self.effects)
            })
            .map_err(|fault| Ending::Failed(*fault))?;
        self.choices_made = match schedule {
            Schedule::Listed(listed) if chosen.is_some() => listed.len() as u64,
            _ => self.choices_made + u64::from(scheduled.is_some()),
        };
        (self.step, self.last) = (self.step + 1, Some(taken));
        Ok(taken)
    }

    /// Whether both are at one configuration with the same schedule ahead.
    pub(crate) fn repeats(&self, earlier: &Run) -> bool {
        self.choices_made == earlier.choices_made && self.state == earlier.state
    }
}
