//! `prove` in the debugger. It works on a thread of its own, so that the screen stays alive.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::thread;
use std::time::{Duration, Instant};

use super::session::Job;
use super::{CommandError, Direction, Movement, Report, Session};
use crate::analysis::Fixed;
use crate::load::{Loaded, prepare};
use crate::proving::{Assessment, Problem, Refutation, prove};
use crate::render::assessment::Account;
use crate::semantics::Schedule;
use crate::stack::on_large_stack;

/// How long a slice of the job waits.
const GLANCE: Duration = Duration::from_millis(20);

/// Dropping it stops the work, and the solver with it.
pub(super) struct Proving {
    result: Receiver<Assessment>,
    is_cancelled: Arc<AtomicBool>,
    pub started: Instant,
}

impl Proving {
    pub fn wait(&self) -> Result<Option<Assessment>, String> {
        match self.result.recv_timeout(GLANCE) {
            Ok(assessment) => Ok(Some(assessment)),
            Err(RecvTimeoutError::Timeout) => Ok(None),
            Err(RecvTimeoutError::Disconnected) => Err("the proof came to nothing".to_owned()),
        }
    }
}

impl Drop for Proving {
    fn drop(&mut self) {
        self.is_cancelled.store(true, Ordering::Relaxed);
    }
}

impl Session {
    /// For every heap: here `--set` only says where the run on show starts.
    pub(super) fn begin_proof(&mut self) -> Result<(), String> {
        let problem = Problem::new(self.machine(), Fixed::default(), &self.loaded.initial)
            .map_err(|error| error.message)?;
        let (solving, is_cancelled, (finished, result)) =
            (self.setup.solving.clone(), Arc::<AtomicBool>::default(), mpsc::channel());
        let proving =
            Proving { result, is_cancelled: Arc::clone(&is_cancelled), started: Instant::now() };
        let work = move || {
            let (mut solver, deadline) = solving.start(Arc::clone(&is_cancelled));
            finished.send(prove(&problem, &mut solver, &deadline)).ok();
        };
        thread::Builder::new()
            .spawn(|| on_large_stack(work))
            .map_err(|error| format!("cannot start the proof: {error}"))?;
        self.job = Some(Job::Prove(proving));
        Ok(())
    }

    /// Of the last `prove`, as long as the program and its rules are the same.
    pub fn account(&self) -> Option<Account<'_>> {
        Some(Account {
            machine: self.machine(),
            assessment: self.assessment.as_ref()?,
            signs: self.signs(),
        })
    }

    /// Restarts on a counterexample, and goes to where it fails. Reloading brings back the usual heap.
    pub fn replay(
        &mut self,
        Refutation { trial, mishap, .. }: &Refutation,
    ) -> Result<Option<Report>, CommandError> {
        let loaded =
            prepare(self.machine().program.clone(), &self.setup.overrides.for_trial(trial))?
                .for_any_heap();
        let assessment = self.assessment.take();
        self.setup.schedule = Schedule::Listed(trial.schedule.clone());
        self.restart(Loaded { remarks: Vec::new(), ..loaded });
        self.assessment = assessment;
        // No watch or breakpoint may end this movement.
        let stops = std::mem::take(&mut self.stops);
        let report = self.begin(if mishap.step > 0 {
            Movement::Continue(Direction::Forward, 1)
        } else {
            Movement::Goto(0)
        });
        self.stops = stops;
        Ok(report)
    }
}
