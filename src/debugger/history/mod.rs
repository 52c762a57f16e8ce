//! The history of a run, kept as checkpoints and deterministic replay.
//!
//! A step number goes in, and the run at that step comes out. Read this file first.
//! `checkpoints.rs` keeps copies within a memory budget, and `script.rs` holds what replay cannot
//! compute: the user's choices and edits.

pub(crate) mod checkpoints;
pub(crate) mod script;

use std::sync::{Arc, Mutex, PoisonError};

use crate::debugger::history::checkpoints::{CheckpointSpacing, Checkpoints};
use crate::debugger::history::script::Script;
use crate::semantics::{
    Bound, Cycle, CycleDetector, Ending, Machine, Observer, Output, Pause, Run, Schedule, State,
    Thread, Unobserved, first_repeat,
};
use crate::syntax::{Location, VarId};
use crate::value::Value;

/// How many of the latest printed values each configuration carries.
const OUTPUT_KEPT: usize = 64;
const LANDMARK_DISTANCES: [u64; 4] = [1 << 20, 1 << 16, 1 << 12, 1 << 8];

pub(crate) struct History {
    pub(crate) machine: Arc<Machine>,
    pub(crate) schedule: Schedule,
    step_limit: u64,
    origin: Run,
    pub(crate) script: Script,
    pub(crate) checkpoints: Checkpoints,
    first_gap: u64,
    /// Copies of the run at shrinking distances before the step last sought, so that stepping
    /// further back needs little replay.
    landmarks: Mutex<Vec<Run>>,
    /// The furthest step computed so far.
    pub(crate) frontier: u64,
    detector: Option<CycleDetector>,
    /// How the run ends at the frontier, if it does.
    end: Option<Ending>,
    pub(crate) cycle: Option<Cycle>,
}

impl History {
    pub fn new(
        machine: Arc<Machine>,
        start: State,
        schedule: Schedule,
        step_limit: Option<u64>,
        spacing: CheckpointSpacing,
    ) -> History {
        let mut origin = Run::new(start, Output::keeping(OUTPUT_KEPT));
        // The screen shows reads in the lanes of threads, and on the cells of arrays.
        origin.effects.records_reads =
            machine.has_threads() || origin.state.heap.arrays().next().is_some();
        History {
            machine,
            schedule,
            step_limit: step_limit.unwrap_or(u64::MAX),
            checkpoints: Checkpoints::new(origin.clone(), spacing),
            first_gap: spacing.gap,
            landmarks: Mutex::default(),
            origin,
            script: Script::default(),
            frontier: 0,
            detector: None,
            end: None,
            cycle: None,
        }
    }

    /// Replaces the script by one that differs only from `step` on, and forgets the old future.
    pub fn rewrite(&mut self, script: Script, step: u64) -> Script {
        self.landmarks = Mutex::default();
        let mut start = self.origin.clone();
        script.apply_edits(&self.machine, &mut start);
        self.checkpoints.rewrite_from(step, start, self.first_gap);
        (self.frontier, self.detector, self.end, self.cycle) =
            (step.min(self.frontier), None, None, None);
        std::mem::replace(&mut self.script, script)
    }

    /// Where the run ends, or its cycle closes, if that is known.
    pub fn last_step(&self) -> Option<u64> {
        self.cycle.map(Cycle::closes_at).or(self.end.as_ref().map(|_| self.frontier))
    }

    pub fn edits_at(&self, step: u64) -> &[(Location, Value)] {
        self.script.edits_at(step)
    }

    pub fn is_edited(&self, var: VarId, step: u64) -> bool {
        self.edits_at(step).iter().any(|(edited, _)| edited.var == var)
    }

    /// Returns the run at a step that has been computed. It replays from `nearby` if that is the
    /// shortest way.
    pub fn seek(&self, step: u64, nearby: Option<&Run>) -> Run {
        // Replay starts at least one step earlier, because a checkpoint may not record the step
        // that led to it.
        let checkpoint = self.checkpoints.at_or_before(step.saturating_sub(1));
        let mut landmarks = self.landmarks.lock().unwrap_or_else(PoisonError::into_inner);
        let starts = landmarks
            .iter()
            .filter(|run| run.step < step)
            .chain(nearby.filter(|run| run.step <= step));
        let mut run = starts
            .fold(checkpoint, |best, run| if run.step >= best.step { run } else { best })
            .clone();
        for distance in LANDMARK_DISTANCES {
            if step - run.step > 2 * distance {
                self.replay_to(&mut run, step - distance);
                landmarks.retain(|earlier| (checkpoint.step..run.step).contains(&earlier.step));
                let excess = landmarks.len().saturating_sub(2 * LANDMARK_DISTANCES.len());
                landmarks.drain(..excess);
                landmarks.push(run.clone());
            }
        }
        self.replay_to(&mut run, step);
        run
    }

    pub fn replay_to(&self, run: &mut Run, step: u64) {
        while run.step < step
            && !matches!(self.replay(run, Bound::step(step), &mut Unobserved), Pause::Ended(_))
        {
        }
    }

    /// Advances `run` as the script says. It returns early at each choice or edit.
    pub fn replay(&self, run: &mut Run, bound: Bound, observer: &mut impl Observer) -> Pause {
        let before = run.step;
        let pause = self.replay_unedited(run, bound, observer);
        if run.step > before {
            self.script.apply_edits(&self.machine, run);
        }
        pause
    }

    pub fn replay_unedited(
        &self,
        run: &mut Run,
        bound: Bound,
        observer: &mut impl Observer,
    ) -> Pause {
        let Some(&chosen) = self.script.choices.get(&run.step).filter(|_| !bound.is_reached(run))
        else {
            return run.advance(
                &self.machine,
                &self.schedule,
                bound.not_past(self.script.next_event(run.step)),
                observer,
            );
        };
        match run.step_by(&self.machine, &self.schedule, Some(chosen)).map(drop) {
            Ok(()) if observer.pauses(run) => Pause::Observed,
            Ok(()) => Pause::AtBound,
            Err(ending) => Pause::Ended(ending),
        }
    }

    /// Like `replay`, but it also computes new steps. A cycle is recorded, and does not end the
    /// run.
    pub fn advance(&mut self, run: &mut Run, bound: Bound, observer: &mut impl Observer) -> Pause {
        if run.step < self.frontier {
            return self.replay(run, bound.not_past(self.frontier), observer);
        }
        if self.end.is_none() && run.step >= self.step_limit {
            // A run that ends exactly at the limit is not cut.
            self.end = Some(
                match self.replay(&mut run.clone(), Bound::step(run.step + 1), &mut Unobserved) {
                    Pause::Ended(ending) => ending,
                    _ => Ending::StepLimit,
                },
            );
        }
        if let Some(ending) = &self.end {
            return Pause::Ended(ending.clone());
        }
        let due = Bound::after(run, self.checkpoints.slack(run).max(1));
        let bound =
            Bound { effort: bound.effort.min(due.effort), ..bound.not_past(self.step_limit) };
        let pause = if self.cycle.is_none() && run.step >= self.script.settles_at() {
            let detector = self.detector.get_or_insert_with(|| CycleDetector::new(run));
            detector.advance(run, &self.machine, &self.schedule, bound, observer)
        } else {
            self.replay(run, bound, observer)
        };
        self.frontier = run.step;
        self.checkpoints.offer(run);
        match pause {
            Pause::Ended(Ending::Diverges(cycle)) => {
                let settled = self.seek(self.script.settles_at(), None);
                self.cycle = Some(
                    first_repeat(settled, cycle, |earlier, step| self.seek(step, Some(earlier))).0,
                );
                return Pause::Observed;
            }
            Pause::Ended(ref ending) => self.end = Some(ending.clone()),
            _ => {}
        }
        pause
    }

    /// Which of its `available` moves `run` takes next.
    pub fn planned_move(&self, run: &Run, available: usize) -> usize {
        self.chosen_move(run, available).unwrap_or(0)
    }

    /// The same, if the user or the schedule has said so.
    pub fn chosen_move(&self, run: &Run, available: usize) -> Option<usize> {
        self.script.choices.get(&run.step).copied().or(run.scheduled(&self.schedule, available))
    }

    /// The thread that takes the next step.
    pub fn next_mover<'a>(&self, run: &'a Run) -> Option<&'a Thread> {
        let program = &run.state.program;
        if program.term().is_some() {
            return Some(program);
        }
        let moves = run.moves(&self.machine);
        moves.get(self.planned_move(run, moves.len())).map(|planned| program.get(planned.thread))
    }

    /// Up to `most` values of `var`, spread evenly over the steps until `end`.
    pub fn sample(&self, var: VarId, end: &Run, most: usize) -> Vec<Option<Value>> {
        let count = (most as u64).min(end.step + 1);
        // In a long run the nearest checkpoint is as good as the exact step, and needs no replay.
        let is_long = self.checkpoints.count_until(end.step) >= most;
        let mut run = None;
        let earlier = (0..count.saturating_sub(1)).map(|index| {
            let step = (u128::from(end.step) * u128::from(index) / u128::from(count - 1)) as u64;
            let at = if is_long {
                self.checkpoints.at_or_before(step)
            } else {
                &*run.insert(self.seek(step, run.as_ref()))
            };
            at.state.heap.get(var).cloned()
        });
        earlier.chain([end.state.heap.get(var).cloned()]).collect()
    }
}
