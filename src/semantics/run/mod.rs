//! A run in progress: a configuration, its step number, and its place in the schedule.
//!
//! A bound goes in, and the run advances until the bound, an observer or an ending stops it. Read
//! this file first. `cycle.rs` detects divergence by Brent's method, and `batch.rs` runs to the end
//! without history.

pub(crate) mod batch;
pub(crate) mod cycle;
pub(crate) mod output;
pub(crate) mod schedule;

use super::{
    Action, Effects, Ending, FaultKind, Machine, Move, Moves, Output, Permit, Schedule, State,
    Step, ThreadId,
};

#[derive(Clone, Debug)]
pub(crate) struct Run {
    pub state: State,
    pub step: u64,
    /// The step that led here, or `None` if the fast tier did. The fast tier never takes the last
    /// step before a step bound.
    pub last: Option<Box<Step>>,
    /// The record before that, whose memory the next step uses.
    spare: Option<Box<Step>>,
    /// How much of the schedule has been used.
    choices_made: u64,
    pub effects: Effects,
    /// The fast tier has given up on the steps before this one.
    pub(super) rewrite_until: u64,
}

/// Sees the run after each step, or after each stretch of the fast tier.
pub(crate) trait Observer {
    fn pauses(&mut self, run: &Run) -> bool;

    /// The terms on which the fast tier may take steps unseen, or `None` if it may not.
    fn permit(&self, run: &Run) -> Option<Permit<'_>>;
}

pub(crate) struct Unobserved;

impl Observer for Unobserved {
    fn pauses(&mut self, _: &Run) -> bool {
        false
    }

    fn permit(&self, _: &Run) -> Option<Permit<'_>> {
        Some(Permit::default())
    }
}

/// How far one call of [`Run::advance`] may go. The step is exact, and the effort is rough.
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

    /// A bound that is about `effort` past `run`.
    pub fn after(run: &Run, effort: u64) -> Bound {
        Bound { step: u64::MAX, effort: run.effects.effort.saturating_add(effort) }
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
        let effects = Effects::new(output);
        Run { state, step: 0, last: None, spare: None, choices_made: 0, effects, rewrite_until: 0 }
    }

    pub fn advance(
        &mut self,
        machine: &Machine,
        schedule: &Schedule,
        bound: Bound,
        observer: &mut impl Observer,
    ) -> Pause {
        while !bound.is_reached(self) {
            if !self.run_fast(machine, bound, observer)
                && let Err(ending) = self.step_by(machine, schedule, None)
            {
                return Pause::Ended(ending);
            }
            if observer.pauses(self) {
                return Pause::Observed;
            }
        }
        Pause::AtBound
    }

    /// The moves from here.
    pub fn moves(&self, machine: &Machine) -> Moves {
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
    ) -> Result<&Step, Ending> {
        if chosen.is_none() && machine.has_one_move(&self.state, &self.effects) {
            let only = Move { thread: ThreadId(0), action: Action::Reduce };
            return self.take(machine, &only, self.choices_made);
        }
        let moves = machine.moves(&self.state, self.step + 1, &mut self.effects);
        if moves.is_empty() {
            return Err(machine.ending_without_moves(&self.state, &self.effects));
        }
        let scheduled = self.scheduled(schedule, moves.len());
        let wanted = match (chosen.or(scheduled), moves[0].assumption()) {
            (Some(wanted), _) => wanted,
            // Nothing is assumed by default.
            (None, Some(assumption)) => return Err(Ending::Failed(assumption.guard)),
            (None, None) => 0,
        };
        let Some(next) = moves.get(wanted) else {
            let span = self.state.program.site(machine.behaviour).span;
            let fault = FaultKind::NoSuchMove { wanted, available: moves.len() }.at(span);
            return Err(Ending::Failed(*fault));
        };
        let choices_made = match schedule {
            Schedule::Listed(listed) if chosen.is_some() => listed.len() as u64,
            _ => self.choices_made + u64::from(scheduled.is_some()),
        };
        self.take(machine, next, choices_made)
    }

    #[inline(always)]
    fn take(&mut self, machine: &Machine, next: &Move, choices_made: u64) -> Result<&Step, Ending> {
        let blank = || Step::blank(&self.state.program, next.thread);
        let mut step = match self.spare.take() {
            Some(mut spare) => {
                *spare = blank();
                spare
            }
            None => Box::new(blank()),
        };
        machine
            .apply_into(&mut self.state, next, self.step + 1, &mut self.effects, &mut step)
            .map_err(|fault| Ending::Failed(*fault))?;
        (self.step, self.choices_made, self.spare) =
            (self.step + 1, choices_made, self.last.take());
        Ok(self.last.insert(step))
    }

    /// Whether both are at one configuration with the same schedule ahead.
    fn repeats(&self, earlier: &Run) -> bool {
        self.choices_made == earlier.choices_made && self.state == earlier.state
    }
}
