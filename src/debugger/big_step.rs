//! The big-step tree that belongs to the run on show.

use super::Session;
use crate::render::Audience;
use crate::render::words;
use crate::semantics::{Derivation, Schedule, derive_program};

const MAX_NODES: usize = 10_000;

impl Session {
    /// The derivation of the whole run, with the choices that it has made. An error is a sentence.
    pub fn big_step_tree(&self) -> Result<Derivation, String> {
        let (machine, history) = (self.machine(), &self.history);
        let start = history.seek(0, None).state;
        if history.script.edits.keys().any(|&step| step > 0) && !machine.has_threads() {
            return Err("This run was changed by hand, so no one tree describes it".to_owned());
        }
        let schedule = match history.script.choices.is_empty() || machine.has_threads() {
            true => self.setup.schedule.clone(),
            false => self.choices_made(),
        };
        derive_program(machine, &start, &schedule, MAX_NODES)
            .map_err(|error| words::no_derivation(machine, error, Audience::Debugger))
    }

    /// The run's choices as a schedule, as far as a tree that can be shown has any.
    fn choices_made(&self) -> Schedule {
        let (mut run, mut choices) = (self.history.seek(0, None), Vec::new());
        for step in 1..=super::session::SHORT_RUN {
            let available = run.moves(self.machine()).len();
            choices.extend((available > 1).then(|| self.history.planned_move(&run, available)));
            self.history.replay_to(&mut run, step);
            if run.step < step {
                break;
            }
        }
        Schedule::Listed(choices)
    }
}
