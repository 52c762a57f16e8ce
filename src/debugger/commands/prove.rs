//! `prove` in the debugger, and the replay of its counterexamples.

use std::sync::atomic::AtomicBool;
use std::sync::{Arc, mpsc};

use super::command::ProofOption;
use crate::analysis::Fixed;
use crate::debugger::job::Job;
use crate::debugger::proving::BackgroundProof;
use crate::debugger::{Change, CommandError, Direction, Movement, Refuted, Report, Session};
use crate::host::{self, Instant};
use crate::proving::{Problem, Refutation, prove};
use crate::render::Audience;
use crate::render::proof_report::ProofReport;

impl Session {
    /// Starts a proof for every heap. Here `--set` only says where the run on the screen starts.
    pub fn begin_proof(&mut self, options: &[ProofOption]) -> Result<(), String> {
        let numbers = self.loaded.clone().for_any_heap().initial;
        let mut problem = Problem::new(self.machine(), Fixed::default(), &numbers)
            .map_err(|error| error.message)?;
        problem.is_total |= options.contains(&ProofOption::Total);
        problem.is_as_written = options.contains(&ProofOption::AsWritten);
        let (solver_config, is_cancelled, (finished, result)) =
            (self.setup.solver_config.clone(), Arc::<AtomicBool>::default(), mpsc::channel());
        let proving = BackgroundProof {
            result,
            is_cancelled: Arc::clone(&is_cancelled),
            started: Instant::now(),
        };
        let work = move || {
            let (mut solver, budget) = solver_config.start(Arc::clone(&is_cancelled));
            finished.send(prove(&problem, &mut solver, &budget)).ok();
        };
        host::in_background(work).map_err(|error| format!("cannot start the proof: {error}"))?;
        self.job = Some(Job::Prove(proving));
        Ok(())
    }

    /// The report of the last `prove`, unless the program or its rules have changed since.
    pub fn proof_report(&self) -> Option<ProofReport<'_>> {
        Some(ProofReport {
            machine: self.machine(),
            proof: self.proof.as_ref()?,
            signs: self.signs(),
            audience: Audience::Debugger,
        })
    }

    /// Restarts on a counterexample, and starts the job that goes to where it fails.
    pub(super) fn replay(&mut self, wanted: Refuted) -> Result<Report, CommandError> {
        let found = self.proof_report().and_then(|report| {
            let mut rows = report.proof.obligations.iter().enumerate().filter(|(row, checked)| {
                [Refuted::InRow(*row), Refuted::OnLine(report.machine.line_of(checked.span))]
                    .contains(&wanted)
            });
            rows.find_map(|(_, checked)| {
                Some((checked.status.refutation()?.clone(), report.failure(checked)))
            })
        });
        let Some((Refutation { trial, violation, .. }, failure)) = &found else {
            return Ok(Report::default());
        };
        let proof = self.proof.take();
        self.restart_on(trial)?;
        self.proof = proof;
        // No watch or breakpoint may end this movement.
        let stops = std::mem::take(&mut self.stops);
        self.begin(if violation.step > 0 {
            Movement::Continue(Direction::Forward, 1)
        } else {
            Movement::Goto(0)
        });
        self.stops = stops;
        Ok(Change::Restarted
            .saying(format!("From {}, {failure}", crate::render::proof_report::start(trial))))
    }
}
