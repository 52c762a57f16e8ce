//! Turns a path through the reduced search into a schedule for the real program.
//!
//! The search forgets values, which can change how many moves an `await` has. So moves are not
//! noted as it goes: the path is replayed on whole states, trying each move until one fits.

use super::reduction::Reduction;
use super::state_set::{StateId, StateSet};
use crate::semantics::{
    Effects, Ending, FindingKind, Machine, Outcome, Output, Run, Schedule, State, ThreadId,
};
use crate::syntax::{Location, Span};
use crate::value::{PathCondition, Value};

/// An outcome, and one way to reach it.
#[derive(Clone, Debug)]
pub(crate) struct Witness {
    pub ending: Ending,
    /// The observed variables that are set at the end.
    pub store: Vec<(Location, Value)>,
    pub route: Route,
    /// In a search of paths, the values of the symbols for which it is so.
    pub condition: Option<PathCondition>,
}

/// An annotation that some run finds false, and the way to where it does.
#[derive(Clone, Debug)]
pub(crate) struct FalseAnnotation {
    pub span: Span,
    /// The observed variables that are set there.
    pub store: Vec<(Location, Value)>,
    pub route: Route,
    /// In a search of paths, the values of the symbols for which it is so.
    pub condition: Option<PathCondition>,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Route {
    pub steps: u64,
    /// For each configuration with several moves: the steps before it, and the move to take.
    pub choices: Vec<(u64, usize)>,
    /// Whether some choice may be the side of a guard, which has no default.
    pub has_guards: bool,
}

impl Route {
    /// The argument of `--schedule`. Trailing zeros are left out where 0 is the default move.
    pub fn schedule(&self) -> Vec<usize> {
        let length = self
            .choices
            .iter()
            .rposition(|&(_, choice)| choice != 0 || self.has_guards)
            .map_or(0, |last| last + 1);
        self.choices[..length].iter().map(|&(_, choice)| choice).collect()
    }

    /// Its first so many `steps`.
    pub fn until(&self, steps: u64) -> Route {
        let choices = self.choices.iter().copied().filter(|&(step, _)| step < steps).collect();
        Route { steps, choices, has_guards: self.has_guards }
    }

    pub fn choose(&mut self, choice: usize, available: usize) {
        self.choices.extend((available > 1).then_some((self.steps, choice)));
    }
}

pub(crate) struct WitnessBuilder<'a> {
    machine: &'a Machine,
    reduction: &'a mut Reduction,
    states: &'a StateSet,
    origin: &'a State,
    effects: Effects,
    packed: Vec<u8>,
}

impl<'a> WitnessBuilder<'a> {
    pub fn new(
        machine: &'a Machine,
        reduction: &'a mut Reduction,
        states: &'a StateSet,
        origin: &'a State,
    ) -> WitnessBuilder<'a> {
        WitnessBuilder {
            machine,
            reduction,
            states,
            origin,
            effects: Effects::silent(),
            packed: Vec::new(),
        }
    }

    /// The whole state at the end of `path`, and the route to it.
    fn follow(&mut self, path: &[StateId]) -> Option<(State, Route)> {
        let machine = self.machine;
        let (mut state, mut trial, mut route) =
            (self.origin.clone(), self.origin.clone(), Route::default());
        self.take_local_steps(&mut state, &mut route);
        for &target in path.iter().skip(1) {
            let moves = machine.moves(&state, 0, &mut self.effects);
            let choice = moves.iter().position(|candidate| {
                trial.clone_from(&state);
                machine.apply(&mut trial, candidate, 0, &mut self.effects).is_ok()
                    && self.leads_to(&mut trial, target)
            })?;
            machine.apply(&mut state, &moves[choice], 0, &mut self.effects).ok()?;
            route.choose(choice, moves.len());
            route.steps += 1;
            self.take_local_steps(&mut state, &mut route);
        }
        Some((state, route))
    }

    /// Finds the route to the false annotation at `span`, which lies along `path` or one move after
    /// it.
    pub fn trace_false_annotation(
        &mut self,
        path: &[StateId],
        span: Span,
        observed: &[Location],
    ) -> Option<FalseAnnotation> {
        let machine = self.machine;
        let is_false = |state: &State| {
            state.heap.findings(FindingKind::FalseAnnotation).any(|finding| finding.span == span)
        };
        let (state, mut route) = self.follow(path)?;
        if !is_false(&state) {
            let moves = machine.moves(&state, 0, &mut self.effects);
            route = moves.iter().enumerate().find_map(|(choice, candidate)| {
                let (_, mut state) =
                    machine.successor(&state, candidate, &mut self.effects).ok()?;
                let mut route = route.clone();
                route.choose(choice, moves.len());
                route.steps += 1;
                self.take_local_steps(&mut state, &mut route);
                is_false(&state).then_some(route)
            })?;
        }
        // The steps that were taken at once may have gone past the annotation.
        let schedule = Schedule::Listed(route.schedule());
        let mut run = Run::new(self.origin.clone(), Output::keeping(0));
        while !is_false(&run.state) && run.step < route.steps {
            run.step_by(machine, &schedule, None).ok()?;
        }
        let (store, route) = (store_of(&run.state, observed), route.until(run.step));
        Some(FalseAnnotation { span, store, route, condition: None })
    }

    pub fn trace(
        &mut self,
        path: &[StateId],
        outcome: Outcome,
        observed: &[Location],
    ) -> Option<Witness> {
        let machine = self.machine;
        let (state, mut route) = self.follow(path)?;
        let ending = if outcome == Outcome::Stuck {
            let moves = machine.moves(&state, 0, &mut self.effects);
            let (choice, fault) = moves.iter().enumerate().find_map(|(choice, candidate)| {
                let fault = machine.successor(&state, candidate, &mut self.effects).err()?;
                (fault.kind.outcome() == Outcome::Stuck).then_some((choice, *fault))
            })?;
            route.choose(choice, moves.len());
            Ending::Failed(fault)
        } else {
            machine.ending_without_moves(&state, &self.effects)
        };
        Some(Witness { ending, store: store_of(&state, observed), route, condition: None })
    }

    fn leads_to(&mut self, state: &mut State, target: StateId) -> bool {
        self.reduction.take_local_steps(self.machine, state, &mut self.effects, None);
        let control = self.reduction.number(self.machine, &state.program);
        self.reduction.pack(self.machine, control, &state.heap, &mut self.packed);
        self.packed == self.states.packed(target)
    }

    fn take_local_steps(&mut self, state: &mut State, route: &mut Route) {
        let machine = self.machine;
        let mut note = |thread: ThreadId, before: Option<State>| {
            if let Some(before) = before {
                let moves = machine.moves(&before, 0, &mut Effects::silent());
                route.choose(
                    moves.iter().position(|other| other.thread == thread).unwrap_or(0),
                    moves.len(),
                );
            }
            route.steps += 1;
        };
        self.reduction.take_local_steps(machine, state, &mut self.effects, Some(&mut note));
    }
}

/// Runs to the end by a random schedule. Returns `None` if `effort` is not enough.
pub(super) fn sample(
    machine: &Machine,
    origin: &State,
    seed: u64,
    effort: u64,
    observed: &[Location],
) -> Option<(State, Witness)> {
    let (mut run, schedule, mut route) =
        (Run::new(origin.clone(), Output::keeping(0)), Schedule::Random { seed }, Route::default());
    while run.effects.effort < effort {
        let available = run.moves(machine).len();
        // Seed 0 runs the threads one after another, which a random schedule would hardly ever do.
        let choice = run.scheduled(&schedule, available).filter(|_| seed > 0).unwrap_or(0);
        route.choose(choice, available);
        match run.step_by(machine, &schedule, Some(choice)) {
            Ok(_) => route.steps += 1,
            Err(ending) if ending.outcome() == Outcome::Limit => return None,
            Err(ending) => {
                let witness = Witness {
                    ending,
                    store: store_of(&run.state, observed),
                    route,
                    condition: None,
                };
                return Some((run.state, witness));
            }
        }
    }
    None
}

pub(in crate::analysis) fn store_of(
    state: &State,
    observed: &[Location],
) -> Vec<(Location, Value)> {
    let store = observed.iter().flat_map(|location| state.heap.contents(location));
    store.map(|(location, value)| (location, value.clone())).collect()
}
