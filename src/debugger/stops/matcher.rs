//! Decides whether a configuration is one that a movement is looking for. The answer depends only
//! on that configuration and the step into it, so searches in both directions agree.

use std::ops::Range;
use std::sync::Arc;

use super::query::Query;
use super::{Stops, Trigger};
use crate::debugger::history::History;
use crate::semantics::{
    Heap, LoopId, Machine, Observer, Op, PointId, Rule, Rules, Run, Taken, ThreadId,
};
use crate::syntax::{Sort, Span, VarId};
use crate::value::Value;

pub(crate) enum Goal<'a> {
    Stops(&'a Stops),
    Statement,
    LoopStart(LoopId),
    LoopEnd(LoopId),
}

#[derive(Clone, Debug)]
pub(crate) enum Hit {
    Watch { number: usize, old: Option<Value>, new: Option<Value>, sort: Sort },
    Break { number: usize },
    Goal,
}

/// Marks the points at which a closer look is needed, so that all others run at full speed.
#[derive(Clone, Copy, Default)]
struct Trap {
    on_leaving: bool,
    on_arriving: bool,
}

struct Watch {
    number: usize,
    subject: Subject,
    value: Option<Value>,
}

enum Subject {
    Variable(VarId),
    Expression(Query),
}

struct Breakpoint {
    number: usize,
    starts: Vec<(Span, PointId)>,
    condition: Option<Query>,
}

enum Destination {
    Statement,
    LoopStart(Range<usize>),
    LoopEnd(Range<usize>),
}

pub(crate) struct Matcher {
    machine: Arc<Machine>,
    traps: Vec<Trap>,
    /// For each point, whether its step can spring a trap. All that the hot loop looks at.
    is_armed: Vec<bool>,
    watches: Vec<Watch>,
    rules: Vec<(usize, Rule)>,
    breakpoints: Vec<Breakpoint>,
    place: Option<Destination>,
    /// Found while observing the last step.
    hit: Option<Hit>,
    /// Spent on conditions since it was last asked for.
    effort: u64,
}

/// A costly condition returns control this often.
const EFFORT_SLICE: u64 = 1 << 20;

impl Matcher {
    pub fn new(machine: &Arc<Machine>, goal: Goal<'_>) -> Matcher {
        let points = |id: LoopId| machine.code.loops[id.index()].points.clone();
        let mut matcher = Matcher {
            machine: Arc::clone(machine),
            traps: Vec::new(),
            is_armed: Vec::new(),
            watches: Vec::new(),
            rules: Vec::new(),
            breakpoints: Vec::new(),
            place: None,
            hit: None,
            effort: 0,
        };
        match goal {
            Goal::Stops(stops) => {
                let active = stops
                    .list
                    .iter()
                    .filter_map(|stop| Some((stop.number, stop.trigger.clone().ok()?)));
                active.for_each(|(number, trigger)| matcher.arm(number, trigger));
            }
            Goal::Statement => matcher.place = Some(Destination::Statement),
            Goal::LoopStart(id) => matcher.place = Some(Destination::LoopStart(points(id))),
            Goal::LoopEnd(id) => matcher.place = Some(Destination::LoopEnd(points(id))),
        }
        matcher.lay_traps();
        matcher
    }

    fn arm(&mut self, number: usize, trigger: Trigger) {
        let watch = |subject| Watch { number, subject, value: None };
        match trigger {
            Trigger::Variables(vars) => {
                self.watches.extend(vars.into_iter().map(Subject::Variable).map(watch))
            }
            Trigger::Expression(query) => self.watches.push(watch(Subject::Expression(query))),
            Trigger::Line(starts, condition) => {
                self.breakpoints.push(Breakpoint { number, starts, condition })
            }
            Trigger::Rule(rule) => self.rules.push((number, rule)),
        }
    }

    fn lay_traps(&mut self) {
        let (code, watched) = (&self.machine.code, self.watched());
        let seeks_places = self.place.is_some() || !self.breakpoints.is_empty();
        let trap = |(point, op): (PointId, &Op)| Trap {
            on_leaving: !self.rules.is_empty()
                || matches!(op, Op::Await { .. }) && !watched.is_empty()
                || op.writes().is_some_and(|var| watched.contains(&var)),
            on_arriving: match &self.place {
                _ if matches!(op, Op::Fork { .. }) => seeks_places,
                Some(Destination::Statement) => code.site(point).starts_statement,
                Some(Destination::LoopStart(points)) => point.index() == points.start,
                Some(Destination::LoopEnd(points)) => !points.contains(&point.index()),
                None => false,
            },
        };
        self.traps = code.points().map(trap).collect();
        for (_, point) in self.breakpoints.iter().flat_map(|breakpoint| &breakpoint.starts) {
            self.traps[point.index()].on_arriving = true;
        }
        // With threads, the main one's next point does not follow from the point of a step.
        let is_unpredictable = seeks_places && code.entries.len() > 1;
        let is_armed = |(point, _): (PointId, &Op)| {
            is_unpredictable
                || self.traps[point.index()].on_leaving
                || code.successors(point).any(|next| self.traps[next.index()].on_arriving)
        };
        self.is_armed = code.points().map(is_armed).collect();
    }

    fn watched(&self) -> Vec<VarId> {
        let reads = |watch: &Watch| match &watch.subject {
            Subject::Variable(var) => vec![*var],
            Subject::Expression(query) => query.reads().collect(),
        };
        self.watches.iter().flat_map(reads).collect()
    }

    /// Whether no step of this program can ever match.
    pub fn is_idle(&self) -> bool {
        self.traps.iter().all(|trap| !trap.on_leaving && !trap.on_arriving)
    }

    /// The last step, up to that of `later`, that can match. Only watches allow such a shortcut.
    pub fn last_chance(&self, later: &Run) -> u64 {
        if self.place.is_some() || !self.rules.is_empty() || !self.breakpoints.is_empty() {
            return later.step;
        }
        self.watched().into_iter().map(|var| later.state.heap.written_at(var)).max().unwrap_or(0)
    }

    pub fn take_effort(&mut self) -> u64 {
        std::mem::take(&mut self.effort)
    }

    /// Takes note of the watched values, to compare with those after the next step.
    pub fn prime(&mut self, heap: &Heap) {
        for watch in &mut self.watches {
            watch.value = watch.subject.value(&self.machine, heap, &mut self.effort);
        }
    }

    /// The verdict on `run`, whose last step has just been observed.
    pub fn verdict(&mut self, history: &History, run: &Run) -> Option<Hit> {
        if !history.edits_at(run.step).is_empty() {
            self.prime(&run.state.heap);
        }
        self.hit.take().or_else(|| self.arrival(history, run))
    }

    pub fn arrival(&mut self, history: &History, run: &Run) -> Option<Hit> {
        let (machine, code) = (&*self.machine, &self.machine.code);
        let is_inside = |points: &Range<usize>, root| {
            machine
                .live_points(&run.state, root)
                .iter()
                .any(|point| points.contains(&point.index()))
        };
        let is_there = match (&self.place, run.last) {
            (None, _) => return self.breakpoint(history, run),
            (Some(Destination::Statement), _) => {
                history.next_point(run).is_some_and(|point| code.site(point).starts_statement)
            }
            (Some(Destination::LoopStart(points)), None) => is_inside(points, ThreadId::MAIN),
            (Some(Destination::LoopStart(points)), Some(last)) => {
                let is_join = matches!(last.rule, Rule::LeftDone | Rule::RightDone);
                !is_join && !points.contains(&last.point.index()) && is_inside(points, last.thread)
            }
            (Some(Destination::LoopEnd(points)), last) => {
                last.is_some_and(|last| points.contains(&last.point.index()))
                    && !is_inside(points, ThreadId::MAIN)
            }
        };
        is_there.then_some(Hit::Goal)
    }

    fn breakpoint(&mut self, history: &History, run: &Run) -> Option<Hit> {
        if !self.traps[run.state.main().index()].on_arriving {
            return None;
        }
        let (machine, next) = (&*self.machine, history.next_point(run)?);
        // A block shares its first point with a loop at its start, but is not entered by each round.
        let is_new_round = run.last.is_some_and(|last| {
            machine.code.repeats_loop(last.point)
                && machine.code.successors(last.point).any(|point| point == next)
        });
        let starts_here = |&(span, point): &(Span, PointId)| {
            point == next && (!is_new_round || span == machine.code.site(next).span)
        };
        let mut holds = |condition: &Query| {
            condition
                .value(machine, &run.state.heap, &mut self.effort)
                .is_ok_and(|value| value.is_positive())
        };
        let mut reached =
            self.breakpoints.iter().filter(|breakpoint| breakpoint.starts.iter().any(starts_here));
        let hit =
            reached.find(|breakpoint| breakpoint.condition.as_ref().is_none_or(&mut holds))?;
        Some(Hit::Break { number: hit.number })
    }

    #[cold]
    #[inline(never)]
    fn springs_trap(&mut self, taken: Taken, next: PointId, heap: &Heap) -> bool {
        self.traps[taken.point.index()].on_leaving && self.examine(taken, heap)
            || self.traps[next.index()].on_arriving
    }

    fn examine(&mut self, taken: Taken, heap: &Heap) -> bool {
        for Watch { number, subject, value } in &mut self.watches {
            let new = match subject {
                Subject::Variable(var) if heap.get(*var) == value.as_ref() => continue,
                _ => subject.value(&self.machine, heap, &mut self.effort),
            };
            let sort = subject.sort();
            let counts = match sort {
                // A local that goes out of scope has not changed.
                _ if taken.rule == Rule::BlockEnd => false,
                Sort::Condition => new.as_ref().is_some_and(Value::is_positive),
                Sort::Number => true,
            };
            let old = std::mem::replace(value, new);
            if counts && old != *value && self.hit.is_none() {
                self.hit = Some(Hit::Watch { number: *number, old, new: value.clone(), sort });
            }
        }
        if self.hit.is_none() && !self.rules.is_empty() {
            let around = if taken.rule == Rule::Abort {
                Rules::NONE
            } else {
                self.machine.code.site(taken.point).congruences
            };
            let used = around.union(taken.sides).with(taken.rule);
            self.hit = self
                .rules
                .iter()
                .find(|(_, rule)| used.contains(*rule))
                .map(|&(number, _)| Hit::Break { number });
        }
        self.hit.is_some() || self.effort > EFFORT_SLICE
    }
}

impl Observer for Matcher {
    #[inline(always)]
    fn pauses(&mut self, taken: Taken, next: PointId, heap: &Heap) -> bool {
        self.is_armed[taken.point.index()] && self.springs_trap(taken, next, heap)
    }
}

impl Subject {
    fn value(&self, machine: &Machine, heap: &Heap, effort: &mut u64) -> Option<Value> {
        match self {
            Subject::Variable(var) => heap.get(*var).cloned(),
            Subject::Expression(query) => query.value(machine, heap, effort).ok(),
        }
    }

    fn sort(&self) -> Sort {
        match self {
            Subject::Variable(_) => Sort::Number,
            Subject::Expression(query) => query.sort(),
        }
    }
}
