//! The long commands, which work in slices so that a front end can draw, and pause them.

use super::export::Export;
use super::proving::BackgroundProof;
use super::search::{Backward, Forward};
use super::{Change, Command, CommandError, Detail, Report, Session};
use crate::analysis::{Cut, Exploration, GeneratedTest, PathSearch, RuleTest, Search};
use crate::proving::PathSolver;
use crate::render::generated::TestReport;
use crate::render::words;

/// The effort between two chances to pause: a few milliseconds.
const SLICE: u64 = 1 << 20;
/// Trees that are abbreviated for this width fit any screen.
const NARROW_PAGE: usize = 76;

pub(super) enum Job {
    Forward(Forward),
    Backward(Backward),
    /// The way to a step of a run that a command has replaced, and that command's report.
    Return(Forward, Box<Report>),
    Export(Box<Export>),
    Outcomes(Box<Search>),
    Paths(Box<(PathSearch, PathSolver)>),
    Prove(BackgroundProof),
    Test(Box<GeneratedTest<RuleTest>>),
}

impl Session {
    pub fn is_working(&self) -> bool {
        self.job.is_some()
    }

    /// Runs a command to its end, however long that takes.
    pub fn complete(&mut self, command: Command) -> Result<Report, CommandError> {
        let mut report = self.execute(command)?;
        loop {
            match report {
                Some(report) => return Ok(report),
                None => report = self.work()?,
            }
        }
    }

    /// Does a slice of the job under way. Returns its report once it is done.
    pub fn work(&mut self) -> Result<Option<Report>, CommandError> {
        let Some(mut job) = self.job.take() else { return Ok(Some(Report::default())) };
        let result = match &mut job {
            Job::Forward(search) | Job::Return(search, _) => search.work(&mut self.history, SLICE),
            Job::Backward(search) => search.work(&self.history, &self.here.run, SLICE),
            Job::Export(export) if !export.is_written() => {
                export.write_step(&self.history).map(|()| None)?
            }
            Job::Outcomes(search) if !search.is_done() => {
                search.work(&self.loaded.machine, SLICE);
                None
            }
            Job::Paths(job) if !job.0.is_done() => {
                let (search, solver) = &mut **job;
                search.work(&self.loaded.machine, &mut |claim| solver.examine(claim));
                None
            }
            Job::Prove(proving) => match proving.wait()? {
                Some(proof) => {
                    let message = proof.verdict().name().to_owned();
                    self.proof = Some(proof);
                    let detail = self.proof_summary().map_or(Detail::None, Detail::Proof);
                    return Ok(Some(Report { detail, ..message.into() }));
                }
                None => None,
            },
            Job::Test(test) if !test.is_done() => {
                test.work();
                None
            }
            Job::Export(_) | Job::Outcomes(_) | Job::Paths(_) | Job::Test(_) => {
                return self.conclude(job).map(Some);
            }
        };
        let Some(result) = result else {
            self.job = Some(job);
            return Ok(None);
        };
        let arrival = self.arrive(result);
        Ok(Some(if let Job::Return(_, report) = job { *report } else { arrival }))
    }

    /// Ends the job under way where it has got to.
    pub fn pause(&mut self) -> Result<Report, CommandError> {
        self.job.take().map_or_else(|| Ok(Report::default()), |job| self.conclude(job))
    }

    fn conclude(&mut self, job: Job) -> Result<Report, CommandError> {
        match job {
            Job::Forward(search) => self.land(search.run.step),
            Job::Backward(search) => self.land(search.last + 1),
            Job::Return(search, report) => {
                self.land(search.run.step);
                return Ok(report.change.saying("Paused"));
            }
            Job::Export(export) if export.is_written() => return export.finish(&self.history),
            Job::Export(_) => {
                return Ok("The export was cancelled, and nothing was written".into());
            }
            Job::Prove(_) => return Ok("The proof was cancelled".into()),
            Job::Test(test) => {
                let report = TestReport::of_rules(
                    &test.subject,
                    &test.finish(),
                    self.setup.charset,
                    NARROW_PAGE,
                );
                return Ok(Report {
                    message: report.verdict.to_owned(),
                    detail: Detail::Test(report),
                    ..Report::default()
                });
            }
            Job::Outcomes(mut search) => {
                search.stop(Cut::Interrupted);
                return Ok(self.list_outcomes(search.finish(self.machine())));
            }
            Job::Paths(mut job) => {
                job.0.stop();
                return Ok(self.list_outcomes(job.0.finish(self.machine())));
            }
        }
        Ok(Change::Moved.saying("Paused"))
    }

    fn list_outcomes(&mut self, found: Exploration) -> Report {
        let detail = Detail::Outcomes(self.outcome_list(&found));
        self.here.outcomes = Some(found);
        Report { detail, ..Report::default() }
    }

    /// Moves the position to where a forward job has got, so that the screen shows its progress.
    pub fn catch_up(&mut self) {
        if let Some(Job::Forward(search) | Job::Return(search, _)) = &self.job {
            self.land(search.run.step);
        }
    }

    /// How far the job under way has got.
    pub fn progress(&self) -> Option<String> {
        Some(match self.job.as_ref()? {
            Job::Forward(search) | Job::Return(search, _) => {
                format!("Running: {}", words::count(search.run.step, "step"))
            }
            Job::Backward(search) => {
                format!("Searching back: at step {}", words::grouped(search.last))
            }
            Job::Prove(proving) => format!("Proving: {} s", proving.started.elapsed().as_secs()),
            Job::Test(test) => format!("Testing: {}", words::count(test.tried(), "run")),
            Job::Export(export) => format!("Exporting: {}", words::count(export.run.step, "step")),
            Job::Paths(job) => format!("Exploring: {}", words::count(job.0.states(), "state")),
            Job::Outcomes(search) => {
                format!("Exploring: {}", words::count(search.states(), "state"))
            }
        })
    }
}
