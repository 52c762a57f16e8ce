//! A run in progress: a configuration, its step number, and its place in the schedule.

use super::{Effects, Ending, FaultKind, Heap, Machine, Move, Op, Output, PointId, Rules};
use super::{Schedule, State, Taken, ThreadId};

#[derive(Clone, Debug)]
pub(crate) struct Run {
    pub state: State,
    pub step: u64,
    /// The step that led here.
    pub last: Option<Taken>,
    /// How much of the schedule has been used.
    pub(super) choices_made: u64,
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
        loop {
            if bound.is_reached(self) {
                return Pause::AtBound;
            }
            let is_alone =
                !matches!(machine.code[self.state.main()], Op::Fork { .. } | Op::Await { .. });
            let before = self.step;
            if is_alone && let Some(pause) = self.sprint(machine, bound, observer) {
                return pause;
            }
            if self.step == before
                && let Err(ending) = self.step_by(machine, schedule, None)
            {
                return Pause::Ended(ending);
            }
            if self
                .last
                .is_some_and(|taken| observer.pauses(taken, self.state.main(), &self.state.heap))
            {
                return Pause::Observed;
            }
        }
    }

    /// Steps the main thread for as long as it needs no other. This is the hot loop.
    #[inline(never)]
    fn sprint(
        &mut self,
        machine: &Machine,
        bound: Bound,
        observer: &mut impl Observer,
    ) -> Option<Pause> {
        let taken = |rule, point| Taken { rule, point, thread: ThreadId::MAIN, sides: Rules::NONE };
        let (mut point, mut step) = (self.state.main(), self.step);
        let mut last = None;
        let stopped = loop {
            let (rule, next) =
                match machine.reduce(point, &mut self.state.heap, step + 1, &mut self.effects) {
                    Ok(Some(stepped)) => stepped,
                    Ok(None) => break Ok(None),
                    Err(fault) => break Err(fault),
                };
            let from = std::mem::replace(&mut point, next);
            (step, last) = (step + 1, Some((rule, from)));
            if observer.pauses(taken(rule, from), next, &self.state.heap) {
                break Ok(Some(Pause::Observed));
            }
            if step >= bound.step || self.effects.effort >= bound.effort {
                break Ok(Some(Pause::AtBound));
            }
        };
        machine.go(&mut self.state, ThreadId::MAIN, point);
        self.step = step;
        self.last = last.map(|(rule, from)| taken(rule, from)).or(self.last);
        stopped.unwrap_or_else(|fault| {
            match machine.abort(&mut self.state, fault, point, ThreadId::MAIN, &mut self.effects) {
                Ok(aborted) => {
                    (self.step, self.last) = (step + 1, Some(aborted));
                    None
                }
                Err(fault) => Some(Pause::Ended(Ending::Failed(*fault))),
            }
        })
    }

    /// The moves from here.
    pub fn moves(&self, machine: &Machine) -> Vec<Move> {
        machine.moves(&self.state, self.step + 1, &mut Effects::new(Output::keeping(0)))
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
            return Err(machine.finished(&self.state, &self.effects).unwrap_or(Ending::Deadlock));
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
    pub(super) fn repeats(&self, earlier: &Run) -> bool {
        self.choices_made == earlier.choices_made && self.state == earlier.state
    }
}
