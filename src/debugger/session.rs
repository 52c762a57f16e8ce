//! One program under the debugger: its history, and the step on show.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, OnceLock};
use std::time::Duration;

use super::big_step::KnownTree;
use super::commands::symbols::SymbolicRun;
use super::exercise::Exercise;
use super::history::History;
use super::history::checkpoints::CheckpointSpacing;
use super::history::script::Script;
use super::job::Job;
use super::loop_table::KnownRows;
use super::pins::{Displays, Pin, Reading};
use super::snapshot::KnownTrace;
use super::stops::Stops;
use super::{Accesses, CommandError, Lanes};
use crate::analysis::{Exploration, Trial};
use crate::debugger::quiz::Quiz;
use crate::host::is_stream;
use crate::load::{LoadError, Loaded, Origin, Overrides, prepare};
use crate::proving::{PathSolver, ProofResult, SolverConfig};
use crate::render::{Charset, Signs, words};
use crate::semantics::{
    Activation, Bound, Effects, Ending, Heap, Machine, Moves, Outcome, Pause, Run, Schedule, State,
    Step, ThreadId, Unobserved,
};
use crate::syntax::{Binding, Diagnostic, Term, VarId};

/// How long the solver may hold up one screen, to say whether its paths can be taken.
const TIME_FOR_PATHS: Duration = Duration::from_secs(1);
/// This many steps can be replayed between two keys without a noticeable delay.
pub(super) const SHORT_RUN: u64 = 20_000;

#[derive(Clone, Debug)]
pub(crate) struct Setup {
    pub origin: Origin,
    pub overrides: Overrides,
    /// What was set at step 0 of earlier runs of this program.
    pub typed_heap: Vec<Binding>,
    pub schedule: Schedule,
    pub step_limit: Option<u64>,
    pub charset: Charset,
    pub solver_config: SolverConfig,
}

/// The configuration on show, with what lies just behind and ahead.
pub(crate) struct Position {
    pub run: Run,
    pub before: Option<State>,
    /// The state as the last step left it, if it has been edited since.
    unedited: Option<State>,
    pub ending: Option<Ending>,
    /// The step to come, and the state as it leaves it.
    pub next: Option<(Step, State)>,
    /// The possible moves. They are listed only if the run can branch.
    pub moves: Moves,
    /// The thread that moves next, and the heap with the locals of its calls.
    pub thread: ThreadId,
    pub heap: Heap,
    /// The call that `up` has selected, if it is not the innermost.
    pub selected_call: Option<Activation>,
    /// What `outcomes` has found from here.
    pub outcomes: Option<Exploration>,
    /// The watch, breakpoint or annotation that ended the movement to here.
    pub stopped_by: Option<String>,
    pub(super) pins: OnceLock<Vec<(Pin, Reading)>>,
}

pub(crate) struct Session {
    pub setup: Setup,
    pub loaded: Loaded,
    pub history: History,
    pub here: Position,
    pub stops: Stops,
    pub(super) displays: Displays,
    pub lanes: Lanes,
    /// The globals that the program reads before it sets them.
    pub inputs: Vec<VarId>,
    pub marks: BTreeMap<String, u64>,
    pub proof: Option<ProofResult>,
    /// The heap, input and schedule that the run has, in the place of those of `setup`.
    pub(super) trial: Option<Trial>,
    pub(super) symbolic_run: Option<SymbolicRun>,
    pub(crate) path_solver: Mutex<PathSolver>,
    pub(super) quiz: Option<Quiz>,
    pub(super) exercise: Option<Exercise>,
    /// The loop whose table is open.
    pub(super) table_loop: Option<Term>,
    /// The furthest step that has been on show.
    pub furthest: u64,
    /// How often history has been rewritten. Caches of rows compare it to know when they are stale.
    pub revision: u64,
    looked_ahead: Option<u64>,
    pub(super) known_trace: KnownTrace,
    pub(super) known_table: KnownRows,
    pub(super) known_tree: Option<KnownTree>,
    /// The stops that have been landed on.
    pub(super) stops_seen: BTreeSet<u64>,
    /// For each `set`, its step and the script before it.
    pub(super) undo: Vec<(u64, Script)>,
    pub(super) has_announced_cycle: bool,
    pub(super) job: Option<Job>,
    spacing: CheckpointSpacing,
}

impl Setup {
    /// The default schedule and solver, with no step limit.
    pub fn new(origin: Origin, overrides: Overrides) -> Setup {
        let (schedule, solver_config) = Default::default();
        Setup {
            origin,
            overrides,
            typed_heap: Vec::new(),
            schedule,
            step_limit: None,
            charset: Charset::Unicode,
            solver_config,
        }
    }
}

impl Position {
    fn at(history: &mut History, step: u64, nearby: Option<&Run>) -> Position {
        let mut run = history.seek(step.saturating_sub(1), nearby);
        let (mut before, mut unedited) = (None, None);
        if step > 0 {
            before = Some(run.state.clone());
            history.replay_unedited(&mut run, Bound::step(step), &mut Unobserved);
            unedited = (!history.edits_at(step).is_empty()).then(|| run.state.clone());
            history.script.apply_edits(&history.machine, &mut run);
        }
        let mut ahead = run.clone();
        let (mut next, end) =
            match history.advance(&mut ahead, Bound::step(step + 1), &mut Unobserved) {
                Pause::Ended(ending) => (None, Some(ending)),
                _ => (ahead.last.map(|taken| (*taken, ahead.state)), None),
            };
        if !history.edits_at(step + 1).is_empty()
            && let Some((_, after)) = &mut next
        {
            let mut ahead = run.clone();
            history.replay_unedited(&mut ahead, Bound::step(step + 1), &mut Unobserved);
            *after = ahead.state;
        }
        let ending =
            end.or(history.cycle.filter(|cycle| cycle.closes_at() <= step).map(Ending::Diverges));
        let can_branch = history.machine.can_branch() || run.state.heap.has_symbols();
        let moves = if can_branch { run.moves(&history.machine) } else { Moves::new() };
        let thread = next.as_ref().map_or(ThreadId(0), |(taken, _)| taken.thread);
        let heap = history.machine.view(&run.state, thread).into_owned();
        Position {
            run,
            before,
            unedited,
            ending,
            next,
            moves,
            thread,
            heap,
            selected_call: None,
            outcomes: None,
            stopped_by: None,
            pins: OnceLock::new(),
        }
    }

    /// The step that led here, with the states on either side of it.
    pub fn transition(&self) -> Option<(&State, &Step, &State)> {
        Some((
            self.before.as_ref()?,
            self.run.last.as_ref()?,
            self.unedited.as_ref().unwrap_or(&self.run.state),
        ))
    }
}

impl Session {
    /// A session on the empty program, in which the real one is opened later.
    pub fn blank(setup: Setup) -> Result<Session, LoadError> {
        Session::load(Setup { origin: Origin::text("untitled", "")?, ..setup })
    }

    pub fn load(setup: Setup) -> Result<Session, LoadError> {
        let loaded = prepare(setup.origin.program(&setup.overrides)?, &setup.overrides)?;
        Ok(Session::new(setup, loaded))
    }
    pub fn new(setup: Setup, loaded: Loaded) -> Session {
        Session::with_spacing(setup, loaded, CheckpointSpacing::default())
    }

    pub fn with_spacing(setup: Setup, loaded: Loaded, spacing: CheckpointSpacing) -> Session {
        let (machine, start) = (Arc::clone(&loaded.machine), loaded.start());
        let mut history =
            History::new(machine, start, setup.schedule.clone(), setup.step_limit, spacing);
        let quick = SolverConfig { time: TIME_FOR_PATHS, ..setup.solver_config.clone() };
        Session {
            here: Position::at(&mut history, 0, None),
            lanes: Lanes::of(&loaded.machine),
            inputs: loaded.machine.program.inputs(),
            setup,
            loaded,
            history,
            stops: Stops::default(),
            displays: Displays::default(),
            marks: BTreeMap::new(),
            proof: None,
            trial: None,
            symbolic_run: None,
            path_solver: PathSolver::new(quick).into(),
            quiz: None,
            exercise: None,
            table_loop: None,
            furthest: 0,
            revision: 0,
            looked_ahead: None,
            known_trace: KnownTrace::new(),
            known_table: KnownRows::default(),
            known_tree: None,
            stops_seen: BTreeSet::new(),
            undo: Vec::new(),
            has_announced_cycle: false,
            job: None,
            spacing,
        }
    }

    /// Starts again with another program or rule set, and the same stops and displays.
    pub fn restart(&mut self, loaded: Loaded) {
        let mut stops = std::mem::take(&mut self.stops);
        stops.rebind(self.machine().source(), &loaded.machine);
        let had_table = self.table_loop.is_some();
        *self = Session {
            stops,
            displays: std::mem::take(&mut self.displays),
            quiz: self.quiz.take(),
            revision: self.revision + 1,
            ..Session::with_spacing(self.setup.clone(), loaded, self.spacing)
        };
        self.table_loop = had_table.then(|| self.nearest_loop()).flatten();
        self.ask();
    }

    /// Starts again from the heap of `trial`, and by its schedule. Reloading brings back the usual ones.
    pub(super) fn restart_on(&mut self, trial: &Trial) -> Result<(), LoadError> {
        let overrides = self.setup.overrides.for_trial(trial);
        let loaded = prepare(self.machine().program.clone(), &overrides)?.for_any_heap();
        let listed = Schedule::Listed(trial.schedule.clone());
        let usual = std::mem::replace(&mut self.setup.schedule, listed);
        self.restart(Loaded { remarks: Vec::new(), ..loaded });
        (self.setup.schedule, self.trial) = (usual, Some(trial.clone()));
        Ok(())
    }

    /// Runs another program, or leaves this one as it is.
    pub fn open(&mut self, origin: Origin) -> Result<(), CommandError> {
        let rules = self.machine().semantics.file.iter().map(|(path, _)| path.as_path());
        if let Some(pipe) = origin.path().into_iter().chain(rules).find(|path| is_stream(path)) {
            return Err(format!(
                "`{}` is not an ordinary file, so it cannot be read again",
                pipe.display()
            )
            .into());
        }
        let loaded = self
            .prepare_again(origin.program(&self.setup.overrides)?, &self.setup.overrides.clone())?;
        self.setup.origin = origin;
        self.restart(loaded);
        Ok(())
    }

    /// Like `open`, but for an unrelated program, which starts clean: by its own rules, and with
    /// no heap, input or stops.
    pub fn open_another(&mut self, origin: Origin) -> Result<(), CommandError> {
        let setup = Setup {
            overrides: Overrides::default(),
            typed_heap: Vec::new(),
            schedule: Schedule::default(),
            ..self.setup.clone()
        };
        let mut other = Session { revision: self.revision, ..Session::blank(setup)? };
        other.open(origin)?;
        *self = other;
        Ok(())
    }

    /// Looks ahead, unless that has been done since history was last rewritten.
    pub fn look_ahead_once(&mut self) {
        if self.looked_ahead.replace(self.revision) != Some(self.revision) {
            self.look_ahead();
        }
    }

    /// Computes a little of the future, which for most programs in a class is all of it.
    pub fn look_ahead(&mut self) {
        const EFFORT: u64 = 1 << 18;
        let mut run = self.history.seek(self.history.frontier, Some(&self.here.run));
        let bound = Bound::after(&run, EFFORT).not_past(self.step().saturating_add(SHORT_RUN));
        while !bound.is_reached(&run) && self.history.last_step().is_none() {
            self.history.advance(&mut run, bound, &mut Unobserved);
        }
    }

    /// The last step that a table shows: the end of the run if that is known, or else the furthest
    /// step seen.
    pub fn horizon(&self) -> u64 {
        self.history.last_step().unwrap_or(0).max(self.furthest)
    }

    /// What the step just taken did, in words.
    pub fn sentence(&self) -> Option<String> {
        let (_, taken, after) = self.here.transition()?;
        let abort_cause = self.here.run.effects.abort_cause.as_ref();
        Some(words::step(self.machine(), taken, after, abort_cause))
    }

    /// What the last step read and wrote.
    pub fn accesses(&self) -> Accesses {
        let of = |(_, taken, after)| Accesses::of(taken, after, self.step());
        self.here.transition().map(of).unwrap_or_default()
    }

    pub fn signs(&self) -> Signs<'_> {
        Signs::new(&self.machine().semantics, self.setup.charset)
    }

    /// The files of the program and of the rule set, where they have one.
    pub fn files(&self) -> Vec<PathBuf> {
        let rules = self.machine().semantics.file.iter().map(|(path, _)| path.clone());
        self.setup.origin.path().map(Path::to_owned).into_iter().chain(rules).collect()
    }

    /// Whether the files still say what is running.
    pub fn is_current(&self) -> bool {
        let says = |origin: &Origin, text: &str| {
            origin.path().is_some_and(is_stream)
                || origin.source().is_ok_and(|source| source.text().trim_end() == text.trim_end())
        };
        says(&self.setup.origin, self.machine().source().text())
            && self
                .machine()
                .semantics
                .file
                .iter()
                .all(|(path, text)| says(&Origin::File(path.clone()), text))
    }

    pub fn machine(&self) -> &Machine {
        &self.loaded.machine
    }

    pub fn step(&self) -> u64 {
        self.here.run.step
    }

    /// Shows a step that has been computed.
    pub fn land(&mut self, step: u64) {
        self.here = Position::at(&mut self.history, step, Some(&self.here.run));
        self.furthest = self.furthest.max(step);
        self.withdraw_question();
    }

    /// Replaces the future from `step` on, and shows that step. Returns the old script.
    pub fn rewrite(&mut self, script: Script, step: u64) -> Script {
        let old = self.history.rewrite(script, step);
        self.here = Position::at(&mut self.history, step, None);
        self.stops_seen.split_off(&step);
        self.marks.retain(|_, marked| *marked <= step);
        (self.furthest, self.has_announced_cycle) = (step, false);
        self.revision += 1;
        self.known_trace.clear();
        self.withdraw_question();
        old
    }

    /// The inputs that have no value at step 0.
    pub fn unset_inputs(&self) -> impl Iterator<Item = VarId> {
        let start = &self.history.checkpoints.at_or_before(0).state.heap;
        self.inputs.iter().copied().filter(|&var| start.contents(&var.into()).next().is_none())
    }

    /// The program's warnings, without those about a variable that has since been set at step 0.
    pub fn warnings(&self) -> impl Iterator<Item = &Diagnostic> {
        let is_unset = |warning: &&Diagnostic| {
            let name = self.machine().source().text()[warning.span.range()].split('[').next();
            let var = name.and_then(|name| self.machine().tree().global(name));
            var.is_none_or(|var| !self.history.is_edited(var, 0))
        };
        self.machine().program.warnings.iter().chain(self.loaded.unassigned.iter().filter(is_unset))
    }

    pub fn wants_input(&self) -> bool {
        self.here.ending.as_ref().is_some_and(Ending::wants_input)
    }

    /// Whether the run waits for the user to choose a side of a guard.
    pub fn wants_side(&self) -> bool {
        self.here.ending.as_ref().is_some_and(|ending| ending.outcome() == Outcome::Undecided)
    }

    /// Whether the move that the schedule picks is stuck, but another move is not.
    pub fn has_other_step(&self) -> bool {
        let state = &self.here.run.state;
        let steps = |other| self.machine().successor(state, other, &mut Effects::silent()).is_ok();
        matches!(self.here.ending, Some(Ending::Failed(_))) && self.here.moves.iter().any(steps)
    }
}
