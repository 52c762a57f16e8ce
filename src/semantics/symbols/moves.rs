//! The moves of a configuration with symbols: one for each way in which its guards can go.

use crate::semantics::small_step::action::Assumption;
use crate::semantics::{
    Action, Effects, Ending, Fault, FaultKind, Machine, Move, Moves, Output, Run, Schedule, State,
    ThreadId, has_open_guard,
};

/// One step may meet this many open guards, and so have at most 2 to the power of it as moves.
pub(crate) const MAX_GUARDS_IN_A_STEP: usize = 6;
/// Every comparison is checked against each fact, so a path may not grow without end.
pub(crate) const MAX_FACTS: usize = 200;
/// How much work is spent on following a run ahead of its derivation.
const EFFORT_AHEAD: u64 = 20_000_000;

/// What a thread's moves are being listed for.
struct Splitting<'a> {
    machine: &'a Machine,
    thread: ThreadId,
    now: u64,
    effects: &'a mut Effects,
    moves: &'a mut Moves,
}

impl Machine {
    /// Adds the moves of one thread: first where a guard is true, and then where it is false.
    pub(in crate::semantics) fn add_moves_on_paths(
        &self,
        state: &State,
        thread: ThreadId,
        now: u64,
        effects: &mut Effects,
        moves: &mut Moves,
    ) {
        Splitting { machine: self, thread, now, effects, moves }.split(state, &[]);
    }

    /// `start` with all that the run by `schedule` assumes, and the choices that are then left to
    /// make. A derivation from there follows the same path.
    pub fn ahead_on_path(&self, start: &State, schedule: &Schedule) -> (State, Schedule) {
        let (mut run, mut choices) = (Run::new(start.clone(), Output::keeping(0)), Vec::new());
        while run.effects.effort < EFFORT_AHEAD {
            let moves = run.moves(self);
            let wanted = run.scheduled(schedule, moves.len());
            choices
                .extend(wanted.filter(|&wanted| !has_open_guard(&moves) || wanted >= moves.len()));
            if let Err(ending) = run.step_by(self, schedule, None).map(drop) {
                run.assume_failed_move(self, schedule, &ending);
                break;
            }
        }
        let mut assuming = start.clone();
        assuming.heap.follow(&run.state.heap);
        (assuming, Schedule::Listed(choices))
    }
}

impl Run {
    /// A step that fails changes nothing. This still puts on the path what its move has assumed.
    pub(in crate::semantics) fn assume_failed_move(
        &mut self,
        machine: &Machine,
        schedule: &Schedule,
        ending: &Ending,
    ) {
        if !self.state.heap.has_symbols()
            || !matches!(ending, Ending::Failed(_))
            || ending.wants_input()
        {
            return;
        }
        let moves = self.moves(machine);
        let failed = self.scheduled(schedule, moves.len()).and_then(|wanted| moves.get(wanted));
        if let Some(assumption) = failed.and_then(Move::assumption) {
            self.state.heap.set_path(assumption.path.clone());
        }
    }
}

impl Splitting<'_> {
    /// `met` has the fault of each guard that `state` has assumed one side of.
    fn split(&mut self, state: &State, met: &[Fault]) {
        let (machine, mut own) = (self.machine, Moves::new());
        machine.add_moves(state, self.thread, self.now, self.effects, &mut own);
        let open = own.iter().find_map(|candidate| {
            let mut trial = Effects::silent();
            let fault = machine.successor(state, candidate, &mut trial).err();
            self.effects.effort += trial.effort;
            fault.and_then(|fault| Some((fault.kind.open_guard()?, *fault)))
        });
        let path = state.heap.path().cloned().unwrap_or_default();
        let fail = |kind: FaultKind, fault: &Fault| vec![Action::Fail(kind.at(fault.span))];
        let actions = match (open, met.last()) {
            (Some((_, fault)), _) if met.len() >= MAX_GUARDS_IN_A_STEP => {
                fail(FaultKind::TooManyGuards, &fault)
            }
            (Some((_, fault)), _) if path.facts().len() >= MAX_FACTS => {
                fail(FaultKind::PathTooLong, &fault)
            }
            (Some((guard, fault)), _) => {
                let guard = machine.open_guards.get(guard);
                for side in [&guard, &guard.negated()].into_iter().filter_map(|side| path.and(side))
                {
                    let mut assuming = state.clone();
                    assuming.heap.set_path(side);
                    self.split(&assuming, &[met, &[fault]].concat());
                }
                return;
            }
            // No rule assumes something and then takes no step.
            (None, Some(fault)) if own.is_empty() => fail(FaultKind::WaitsOnSymbols, fault),
            (None, _) => own.into_iter().map(|next| next.action).collect(),
        };
        self.moves.extend(actions.into_iter().map(|action| Move {
            thread: self.thread,
            action: match met.first() {
                Some(&guard) => {
                    Action::Assuming(Box::new(Assumption { guard, path: path.clone(), action }))
                }
                None => action,
            },
        }));
    }
}
