//! Where the run stands, and what can be done from there.

use serde::Serialize;

use super::PathView;
use crate::debugger::commands::table::entries;
use crate::debugger::stops::StopRequest;
use crate::debugger::{ExerciseState, QuizState, Session, Verb};
use crate::render::{Audience, words};
use crate::semantics::{Choice, Ending, Numbers, Printed, Rule};
use crate::syntax::{Span, Stmt, Term};

/// The sizes stop counting here, since no pane is larger.
const MAX_COUNTED: usize = 100;
/// More lines than a small terminal has.
const LONG_PROGRAM: usize = 24;

/// The part of a snapshot that needs no viewport. A front end chooses its viewport by it.
#[derive(Serialize)]
#[cfg_attr(feature = "browser", derive(tsify::Tsify))]
pub(crate) struct Status {
    /// The program's file, without its folders.
    pub name: String,
    pub rule_set: String,
    /// The kind of numbers, unless they are the integers.
    pub numbers: Option<&'static str>,
    /// Whether the text that runs is not saved.
    pub is_draft: bool,
    pub warnings: usize,
    pub step: u64,
    /// The stop that ended the movement to here.
    pub stopped_by: Option<String>,
    pub taken: Option<TakenStep>,
    pub has_next: bool,
    /// `None` at the end of the run, and during a quiz.
    pub next: Option<NextStep>,
    /// How many moves there are to choose from, if the program can branch.
    pub moves: usize,
    pub ending: Option<RunEnding>,
    /// `None` in a run without symbols.
    pub path: Option<PathView>,
    /// How far the job under way has got.
    pub progress: Option<String>,
    pub quiz: Option<QuizState>,
    pub exercise: Option<ExerciseState>,
    pub has_table: bool,
    pub stops: Vec<StopEntry>,
    /// The commands that would do something now.
    pub applicable: Vec<Verb>,
    pub sizes: Sizes,
}

#[derive(Serialize)]
#[cfg_attr(feature = "browser", derive(tsify::Tsify))]
pub(crate) struct TakenStep {
    pub rule: String,
    /// What it did, in words.
    pub sentence: String,
}

#[derive(Serialize)]
#[cfg_attr(feature = "browser", derive(tsify::Tsify))]
pub(crate) struct NextStep {
    pub rule: String,
    /// `None` if it belongs to no statement, as when it only drops a `skip`.
    pub line: Option<usize>,
    /// Which move it is, if there are several.
    pub choice: Option<usize>,
}

#[derive(Serialize)]
#[cfg_attr(feature = "browser", derive(tsify::Tsify))]
pub(crate) struct RunEnding {
    pub kind: EndingKind,
    /// The outcome's word in JSON.
    pub outcome: &'static str,
    pub sentence: String,
    /// An input that was never given a value.
    pub unset_input: Option<String>,
}

#[derive(Clone, Copy, PartialEq, Eq, Serialize)]
#[cfg_attr(feature = "browser", derive(tsify::Tsify))]
#[serde(rename_all = "snake_case")]
pub(crate) enum EndingKind {
    Terminated,
    WantsInput,
    /// The symbols do not decide a guard, and no side of it has been chosen.
    OpenGuard,
    /// The move that the schedule picks is stuck, but another is not.
    OneMoveStuck,
    StepLimit,
    Failed,
}

#[derive(Serialize)]
#[cfg_attr(feature = "browser", derive(tsify::Tsify))]
pub(crate) struct StopEntry {
    pub number: usize,
    /// The command that sets it.
    pub command: String,
    /// The line of a breakpoint that is on.
    pub line: Option<usize>,
    /// Why it is off, if the program no longer has what it refers to.
    pub problem: Option<String>,
}

/// How much there is to show. Most of it is the same at every step, so that panes can keep still.
#[derive(Serialize)]
#[cfg_attr(feature = "browser", derive(tsify::Tsify))]
pub(crate) struct Sizes {
    /// About how many lines the residual program takes at most.
    pub residual_lines: usize,
    pub source_lines: usize,
    /// Whether the program is best opened in the layout `source`. One with threads needs their lanes.
    pub is_long: bool,
    /// The variables, the pins and the path condition.
    pub heap_entries: usize,
    pub longest_name: usize,
    pub longest_rule: usize,
    /// The longest line among the latest output, not counting numbers. `None` before any output.
    pub longest_printed: Option<usize>,
    pub can_print: bool,
    /// How many threads have a lane, or 0 for a program without `par`.
    pub lanes: usize,
}

impl Status {
    pub fn allows(&self, verb: Verb) -> bool {
        self.applicable.contains(&verb)
    }
}

impl Session {
    pub fn status(&self) -> Status {
        let (machine, numbers) = (self.machine(), self.machine().behaviour.numbers);
        let taken = self.here.run.last.as_ref().zip(self.sentence());
        let stops = self.stops.list.iter().map(|stop| StopEntry {
            number: stop.number,
            command: stop.request.describe(machine),
            line: match (&stop.request, &stop.trigger) {
                (StopRequest::Line(line, _), Ok(_)) => Some(*line),
                _ => None,
            },
            problem: stop.trigger.as_ref().err().cloned(),
        });
        Status {
            name: machine.source().name().rsplit(['/', '\\']).next().unwrap_or_default().to_owned(),
            rule_set: if machine.is_listing() { "WHILE3ADDR" } else { &machine.semantics.name }
                .to_owned(),
            numbers: (numbers != Numbers::Int).then(|| numbers.name()),
            is_draft: self.setup.origin.is_draft(),
            warnings: self.warnings().count() + self.loaded.remarks.len(),
            step: self.step(),
            stopped_by: self.here.stopped_by.clone(),
            taken: taken.map(|(taken, sentence)| TakenStep {
                rule: self.signs().name(taken.rule),
                sentence,
            }),
            has_next: self.here.next.is_some(),
            next: self.next_step().filter(|_| !self.has_quiz()),
            moves: self.here.moves.len(),
            ending: self.here.ending.as_ref().map(|ending| self.run_ending(ending)),
            path: self.path_view(),
            progress: self.progress(),
            quiz: self.quiz_state(),
            exercise: self.exercise_state(),
            has_table: self.has_table(),
            stops: stops.collect(),
            applicable: entries()
                .map(|entry| entry.verb)
                .filter(|&verb| self.allows(verb))
                .collect(),
            sizes: self.sizes(),
        }
    }

    fn allows(&self, verb: Verb) -> bool {
        use Verb::*;
        let has_future = self.here.next.is_some() || self.wants_input() || self.wants_side();
        match verb {
            Play => has_future && !self.has_quiz(),
            ReversePlay => self.step() > 0 && !self.has_quiz(),
            Step | Next | Finish | Continue | End => has_future,
            Back | ReverseNext | ReverseFinish | ReverseContinue | Start => self.step() > 0,
            Quiz => has_future || self.has_quiz(),
            Choose => self.here.moves.len() > 1,
            Symbol | Assume => self.takes_symbols(),
            Example => self.path().is_some() || self.symbolic_run.is_some(),
            Undo => !self.undo.is_empty(),
            Input => self.machine().takes_input,
            Delete | Stops => !self.stops.is_empty(),
            Undisplay => !self.displays.list.is_empty(),
            Caller => self.selected_depth() < self.open_calls(),
            Callee => self.selected_depth() > 0,
            Backtrace => self.open_calls() > 0,
            Table => self
                .machine()
                .program
                .terms()
                .take(100 * MAX_COUNTED)
                .any(|term| term.stmt.is_loop()),
            Build => !self.machine().is_listing() && !self.machine().has_threads(),
            Test => !self.machine().semantics.extension.text.is_empty(),
            Semantics => !self.machine().is_listing(),
            _ => true,
        }
    }

    fn next_step(&self) -> Option<NextStep> {
        let ((taken, _), moves) = (self.here.next.as_ref()?, &self.here.moves);
        let has_place = match taken.rule {
            Rule::SeqSkip | Rule::LeftDone | Rule::RightDone | Rule::BothDone => false,
            Rule::Skip if taken.redex.span.range().is_empty() => false,
            _ => !taken.site.span.range().is_empty(),
        };
        Some(NextStep {
            rule: self.signs().name(taken.rule),
            line: has_place.then(|| self.machine().line_of(taken.site.span)),
            choice: (moves.len() > 1)
                .then(|| self.history.planned_move(&self.here.run, moves.len())),
        })
    }

    fn run_ending(&self, ending: &Ending) -> RunEnding {
        RunEnding {
            kind: match ending {
                Ending::Terminated => EndingKind::Terminated,
                Ending::StepLimit => EndingKind::StepLimit,
                _ if ending.wants_input() => EndingKind::WantsInput,
                _ if self.wants_side() => EndingKind::OpenGuard,
                _ if self.has_other_step() => EndingKind::OneMoveStuck,
                _ => EndingKind::Failed,
            },
            outcome: ending.outcome().name(),
            sentence: words::ending(self.machine(), ending, &self.here.run, Audience::Debugger),
            unset_input: self.unset_inputs().next().map(|var| self.machine().name(var).to_owned()),
        }
    }

    /// The source line of the statement that moves next, or is stuck.
    pub fn next_line(&self) -> Option<usize> {
        self.next_span().map(|span| self.machine().line_of(span))
    }

    pub fn next_span(&self) -> Option<Span> {
        if let Some(call) = &self.here.selected_call {
            return call.waits_at;
        }
        match (&self.here.next, &self.here.ending) {
            (Some((taken, _)), _) => Some(self.machine().span_of(taken)),
            (None, Some(Ending::Failed(fault) | Ending::Aborted(fault))) => Some(fault.span),
            (None, _) => None,
        }
    }

    fn sizes(&self) -> Sizes {
        const LINES_OF_CALLS: usize = 8;
        const ROWS_OF_A_PATH: usize = 3;
        let machine = self.machine();
        let is_line = |term: &&Term| !matches!(term.stmt, Stmt::Seq(..) | Stmt::Par(..));
        let lines =
            |term: &Term| if term.stmt.is_loop() { 4 } else { 1 + term.stmt.bodies().count() };
        let lines: usize =
            machine.program.terms().filter(is_line).take(MAX_COUNTED).map(lines).sum();
        let names = machine.globals().iter().take(MAX_COUNTED).map(|&var| machine.name(var));
        let longest_line = |item: &Printed| match item {
            Printed::Number(_) => 0,
            Printed::Text(text) => text
                .lines()
                .map(|line| line.chars().take(MAX_COUNTED).count() + 1)
                .max()
                .unwrap_or(0),
        };
        Sizes {
            residual_lines: lines.div_ceil(self.lanes.count.clamp(1, 2))
                + 1
                + if machine.has_procedures() { LINES_OF_CALLS } else { 0 },
            source_lines: machine.source().line_count(),
            is_long: machine.source().line_count() > LONG_PROGRAM
                && !machine.has_threads()
                && !machine.is_listing(),
            heap_entries: machine.tree().variables().len()
                + self.pins().len()
                + if self.path().is_some() { ROWS_OF_A_PATH } else { 0 },
            longest_name: names.map(|name| name.chars().count()).max().unwrap_or(0),
            longest_rule: self.signs().widest(machine.rules),
            longest_printed: self.here.run.effects.output.latest().iter().map(longest_line).max(),
            can_print: machine.can_print(),
            lanes: if machine.has_threads() { self.lanes.count.max(1) } else { 0 },
        }
    }
}
