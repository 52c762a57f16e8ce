//! Decides whether a configuration is one that a movement is looking for. The answer depends only
//! on that configuration and the step into it, so searches in both directions agree.

use std::cmp::Ordering;
use std::sync::Arc;

use super::starts::{self, StatementStart};
use super::{Stops, Trigger};
use crate::debugger::history::History;
use crate::semantics::{
    Array, ExternalExpr, FastTier, Finding, FindingKind, Heap, Machine, Observer, Permit, Rule,
    Rules, Run, Step, StopConditions, Thread, ThreadId,
};
use crate::syntax::{Scope, Sort, Span, Stmt, Term, VarId};
use crate::value::Value;

pub(crate) enum Goal<'a> {
    Stops(&'a Stops),
    Place(Destination),
}

/// A place in the run. `calls` is how many calls are open where the movement starts, and deeper
/// ones are passed over.
#[derive(Clone)]
pub(crate) enum Destination {
    Statement {
        calls: usize,
    },
    LoopStart(Span, usize),
    LoopEnd(Span, usize),
    Outside {
        calls: usize,
    },
    /// Where this loop is about to test whether to go on.
    Test(Term),
}

#[derive(Clone, Debug)]
pub(crate) enum Hit {
    /// A watch has changed. For a whole array, `index` is a cell that changed.
    Watch {
        number: usize,
        index: Option<Value>,
        old: Option<Value>,
        new: Option<Value>,
        sort: Sort,
    },
    Break {
        number: usize,
    },
    Annotation(Finding),
    Goal,
}

struct Watch {
    number: usize,
    probe: ExternalExpr,
    /// The variable, if the watch is just that. An unset variable then has no value, although it
    /// reads as 0.
    variable: Option<VarId>,
    value: Option<Value>,
    /// The cells as last seen, if that variable is an array.
    cells: Option<Array>,
}

struct Breakpoint {
    number: usize,
    starts: Vec<StatementStart>,
    condition: Option<ExternalExpr>,
}

pub(crate) struct Matcher {
    machine: Arc<Machine>,
    watches: Vec<Watch>,
    rules: Vec<(usize, Rules)>,
    /// The stop's number, the procedure, and the condition.
    entries: Vec<(usize, usize, Option<ExternalExpr>)>,
    breakpoints: Vec<Breakpoint>,
    place: Option<Destination>,
    minds_annotations: bool,
    tier: FastTier,
    /// What the last step observed has hit.
    hit: Option<Hit>,
    /// The effort spent on conditions since `take_effort`.
    effort: u64,
}

/// Costly conditions make the search pause after this much effort.
const EFFORT_SLICE: u64 = 1 << 20;

impl Matcher {
    pub fn new(machine: &Arc<Machine>, goal: Goal<'_>) -> Matcher {
        let mut matcher = Matcher {
            machine: Arc::clone(machine),
            watches: Vec::new(),
            rules: Vec::new(),
            entries: Vec::new(),
            breakpoints: Vec::new(),
            place: None,
            minds_annotations: false,
            tier: FastTier::default(),
            hit: None,
            effort: 0,
        };
        match goal {
            Goal::Stops(stops) => {
                matcher.minds_annotations = !machine.program.annotations.is_empty();
                let active = stops
                    .list
                    .iter()
                    .filter_map(|stop| Some((stop.number, stop.trigger.clone().ok()?)));
                active.for_each(|(number, trigger)| matcher.arm(number, trigger));
            }
            Goal::Place(place) => matcher.place = Some(place),
        }
        Matcher { tier: FastTier::new(matcher.stop_conditions()), ..matcher }
    }

    fn arm(&mut self, number: usize, trigger: Trigger) {
        let watch = |probe, variable| Watch { number, probe, variable, value: None, cells: None };
        match trigger {
            Trigger::Variables(vars) => self.watches.extend(
                vars.into_iter().map(|var| watch(ExternalExpr::of_variable(var), Some(var))),
            ),
            Trigger::Expression(query) => self.watches.push(watch(query.0, None)),
            Trigger::Line(starts, condition) => {
                let condition = condition.map(|query| query.0);
                self.breakpoints.push(Breakpoint { number, starts, condition })
            }
            Trigger::Entry(procedures) => {
                self.entries.extend(procedures.into_iter().map(|(procedure, condition)| {
                    (number, procedure, condition.map(|query| query.0))
                }))
            }
            Trigger::Rules(rules) => self.rules.push((number, rules)),
        }
    }

    fn stop_conditions(&self) -> StopConditions {
        let breaks = self.breakpoints.iter().flat_map(|breakpoint| {
            breakpoint.starts.iter().map(|start| (start.first, breakpoint.condition.clone()))
        });
        let tested = if let Some(Destination::Test(repetition)) = &self.place {
            Some((repetition.span, None))
        } else {
            None
        };
        StopConditions {
            watches: self.watches.iter().map(|watch| watch.probe.clone()).collect(),
            breaks: breaks.chain(tested).collect(),
            rules: self
                .rules
                .iter()
                .flat_map(|&(_, rules)| rules)
                .chain(self.entries.first().map(|_| Rule::Call))
                .collect(),
            boundary: match self.place {
                Some(Destination::LoopStart(span, _) | Destination::LoopEnd(span, _)) => Some(span),
                _ => None,
            },
        }
    }

    fn has_only_watches(&self) -> bool {
        self.place.is_none()
            && self.rules.is_empty()
            && self.entries.is_empty()
            && self.breakpoints.is_empty()
    }

    /// Whether no step can ever match.
    pub fn is_idle(&self) -> bool {
        self.has_only_watches() && self.watches.is_empty() && !self.minds_annotations
    }

    /// The last step, up to that of `later`, that can match. Only watches allow such a shortcut.
    pub fn last_chance(&self, later: &Run) -> u64 {
        let watched = self.watches.iter().flat_map(|watch| watch.probe.reads());
        // A return restores the caller's locals with their old write steps, so those steps prove
        // nothing.
        let is_hidden = |var: VarId| {
            self.machine.has_procedures() && self.machine.tree()[var].scope == Scope::Local
        };
        if !self.has_only_watches()
            || self.watches.iter().flat_map(|watch| watch.probe.reads()).any(is_hidden)
        {
            return later.step;
        }
        let failures =
            later.state.heap.findings(FindingKind::FalseAnnotation).map(|finding| finding.step);
        watched.map(|var| later.state.heap.written_at(var)).chain(failures).max().unwrap_or(0)
    }

    pub fn take_effort(&mut self) -> u64 {
        std::mem::take(&mut self.effort)
    }

    /// Takes note of the watched values, to compare with those after the next step.
    pub fn prime(&mut self, heap: &Heap) {
        for watch in &mut self.watches {
            watch.value = watch.read(&self.machine, heap, &mut self.effort);
            watch.cells = watch.variable.and_then(|var| heap.array(var)).cloned();
        }
    }

    /// What `run` has hit, given that its last step has just been observed.
    pub fn verdict(&mut self, history: &History, run: &Run) -> Option<Hit> {
        if !history.edits_at(run.step).is_empty() {
            self.prime(&run.state.heap);
        }
        self.hit.take().or_else(|| self.arrival(history, run))
    }

    pub fn arrival(&mut self, history: &History, run: &Run) -> Option<Hit> {
        let seeks_places = self.place.is_some() || !self.breakpoints.is_empty();
        seeks_places.then(|| self.arrival_of(history.next_mover(run), run)).flatten()
    }

    /// Whether `run` has arrived at the goal or at a breakpoint. `mover` is the thread that takes
    /// the next step.
    fn arrival_of(&mut self, mover: Option<&Thread>, run: &Run) -> Option<Hit> {
        let (program, behaviour) = (&run.state.program, self.machine.behaviour);
        let is_in = |thread: &Thread, span, calls| match thread.context.calls().cmp(&calls) {
            Ordering::Equal => thread.site(behaviour).is_in_loop(span),
            order => order.is_gt(),
        };
        let is_inside = |span, calls| program.all().any(|thread| is_in(thread, span, calls));
        let is_there = match (&self.place, &run.last) {
            (None, _) => return self.breakpoint(mover?, run),
            (Some(Destination::Statement { calls }), _) => {
                mover?.context.calls() <= *calls && starts::is_at_one(&self.machine, mover?)
            }
            (Some(Destination::Outside { calls }), _) => {
                program.all().all(|thread| thread.context.calls() < *calls)
            }
            (Some(Destination::Test(repetition)), _) => mover?.term().is_some_and(|term| {
                let is_test = match repetition.stmt {
                    Stmt::Repeat(..) => {
                        matches!(term.stmt, Stmt::If(..)) && term.progress.values.is_empty()
                    }
                    _ => term.is_at_start(),
                };
                term.span == repetition.span && is_test
            }),
            (&Some(Destination::LoopStart(span, calls)), None) => {
                run.step == 0 && is_inside(span, calls)
            }
            (&Some(Destination::LoopStart(span, calls)), Some(last)) => {
                let mut threads_after = (0..last.threads_after)
                    .map(|thread| program.get(ThreadId(last.thread.0 + thread)));
                (last.rule == Rule::Call || !last.site.is_in_loop(span) && last.callee.is_none())
                    && threads_after
                        .any(|thread| thread.context.calls() == calls && is_in(thread, span, calls))
            }
            (&Some(Destination::LoopEnd(span, calls)), last) => {
                last.as_ref()
                    .is_some_and(|last| last.site.is_in_loop(span) || last.callee.is_some())
                    && !is_inside(span, calls)
            }
        };
        is_there.then_some(Hit::Goal)
    }

    fn breakpoint(&mut self, mover: &Thread, run: &Run) -> Option<Hit> {
        let next = mover.term().filter(|term| term.is_at_start())?.span;
        // A block that opens with a loop starts where the loop does, but later rounds do not enter
        // the block again.
        let is_new_round = (run.last.as_ref()).is_some_and(|last| last.site.is_in_loop(next));
        let starts_here =
            |start: &StatementStart| start.first == next && (!is_new_round || start.whole == next);
        let mut holds = |condition: &ExternalExpr| {
            let mut threads = (0..run.state.program.count()).map(ThreadId);
            let id = threads
                .find(|&id| std::ptr::eq(run.state.program.get(id), mover))
                .unwrap_or(ThreadId(0));
            let value = condition.value(
                &self.machine,
                &self.machine.view(&run.state, id),
                &mut self.effort,
            );
            value.is_ok_and(|value| self.machine.behaviour.is_true(&value))
        };
        let mut reached =
            self.breakpoints.iter().filter(|breakpoint| breakpoint.starts.iter().any(starts_here));
        let hit =
            reached.find(|breakpoint| breakpoint.condition.as_ref().is_none_or(&mut holds))?;
        Some(Hit::Break { number: hit.number })
    }

    #[inline(never)]
    fn examine(&mut self, step: &Step, Run { state, step: now, .. }: &Run) {
        let heap = &*self.machine.view(state, step.thread);
        for watch in &mut self.watches {
            if watch.probe.reads().all(|var| heap.written_at(var) != *now) {
                if step.callee.is_some() {
                    watch.value = watch.read(&self.machine, heap, &mut self.effort);
                }
                continue;
            }
            if let Some((known, cells)) =
                watch.cells.as_mut().zip(watch.variable.and_then(|var| state.heap.array(var)))
            {
                let changed = known.difference(cells).map(|index| {
                    let [old, new] = [&*known, cells].map(|array| array.get(&index).cloned());
                    Hit::Watch {
                        number: watch.number,
                        index: Some(index),
                        old,
                        new,
                        sort: Sort::Number,
                    }
                });
                known.clone_from(cells);
                self.hit = self.hit.take().or(changed);
                continue;
            }
            let new = watch.read(&self.machine, heap, &mut self.effort);
            let sort = watch.probe.sort();
            let counts = match sort {
                // A local that goes out of scope has not changed.
                _ if watch.probe.reads().any(|var| step.released.contains(&var)) => false,
                Sort::Condition => new.as_ref().is_some_and(Value::is_positive),
                Sort::Number => true,
            };
            let old = std::mem::replace(&mut watch.value, new.clone());
            if counts && old != new && self.hit.is_none() {
                self.hit = Some(Hit::Watch { number: watch.number, index: None, old, new, sort });
            }
        }
        if self.hit.is_none() {
            let used = self
                .rules
                .iter()
                .find(|(_, rules)| !rules.is_disjoint(step.congruences | step.rule));
            let mut holds = |condition: &ExternalExpr| {
                condition
                    .value(&self.machine, heap, &mut self.effort)
                    .is_ok_and(|value| self.machine.behaviour.is_true(&value))
            };
            let mut entered = self.entries.iter().filter(|(_, procedure, _)| {
                step.rule == Rule::Call && step.callee == Some(*procedure)
            });
            let entered = entered.find(|(.., condition)| condition.as_ref().is_none_or(&mut holds));
            self.hit = used
                .map(|used| used.0)
                .or(entered.map(|entry| entry.0))
                .map(|number| Hit::Break { number });
        }
    }
}

impl Observer for Matcher {
    fn pauses(&mut self, run: &Run) -> bool {
        let has_triggers =
            !(self.watches.is_empty() && self.rules.is_empty() && self.entries.is_empty());
        if has_triggers && let Some(step) = &run.last {
            self.examine(step, run);
        }
        // The last step of a fast stretch has no record, but it may have come to a false annotation.
        if self.minds_annotations
            && let Some(finding) = run
                .state
                .heap
                .findings(FindingKind::FalseAnnotation)
                .find(|finding| finding.step == run.step)
        {
            self.hit = Some(Hit::Annotation(*finding));
        }
        let program = &run.state.program;
        let may_have_arrived = match program.term() {
            _ if self.place.is_none() && self.breakpoints.is_empty() => false,
            Some(_) => self.arrival_of(Some(program), run).is_some(),
            // Only history knows which thread moves next.
            None => true,
        };
        may_have_arrived || self.hit.is_some() || self.effort > EFFORT_SLICE
    }

    fn permit(&self, run: &Run) -> Option<Permit<'_>> {
        let depth = run.state.program.context.calls();
        let sees_every_step = match self.place {
            Some(Destination::Statement { calls }) => depth <= calls,
            Some(Destination::Outside { calls }) => depth < calls,
            _ => false,
        };
        (!sees_every_step).then_some(Permit { tier: Some(&self.tier), ..Permit::default() })
    }
}

impl Watch {
    fn read(&self, machine: &Machine, heap: &Heap, effort: &mut u64) -> Option<Value> {
        match self.variable {
            Some(var) => heap.get(var).cloned(),
            None => self.probe.stored(machine, heap, effort),
        }
    }
}
