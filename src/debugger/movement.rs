//! Starts each kind of movement, and reports where it ended.

use std::collections::BTreeSet;

use super::job::Job;
use super::search::{Backward, Forward, OnCycle, SearchResult, StopCause};
use super::session::SHORT_RUN;
use super::stops::matcher::{Destination, Goal, Hit, Matcher};
use super::{Direction, Movement, Report, Session, Stop};
use crate::debugger::Change;
use crate::render::words;
use crate::semantics::{Bound, Finding, Pause};
use crate::syntax::Span;
use crate::value::Value;

impl Session {
    /// Starts `movement`. Returns its report, or `None` if it goes on as a job.
    pub fn begin(&mut self, movement: Movement) -> Option<Report> {
        use Direction::{Backward, Forward};
        let here = self.step();
        let calls = self.here.run.state.program.get(self.here.thread).context.calls();
        match movement {
            Movement::Step(_, 0) | Movement::Next(_, 0) | Movement::Continue(_, 0) => {
                Some(Change::Moved.saying(""))
            }
            Movement::Step(Forward, steps) => {
                self.begin(Movement::Goto(here.saturating_add(steps)))
            }
            Movement::Step(Backward, steps) if steps <= here => {
                self.begin(Movement::Goto(here - steps))
            }
            Movement::Step(Backward, _) | Movement::All(Backward) => {
                Some(self.arrive(SearchResult { step: 0, cause: StopCause::Start }))
            }
            Movement::Goto(step) if step <= self.history.frontier => {
                Some(self.arrive(SearchResult { step, cause: StopCause::Arrived }))
            }
            Movement::Goto(step) => self.forward(step, OnCycle::GoOn, None),
            Movement::All(Forward) => self.forward(u64::MAX, OnCycle::Stop, None),
            Movement::Tick(Backward) if here > 0 => {
                let mut matcher = self.matcher(Goal::Stops(&self.stops));
                let mut run = self.history.seek(here.saturating_sub(2), None);
                matcher.prime(&run.state.heap);
                self.history.replay(&mut run, Bound::step(here - 1), &mut matcher);
                let cause =
                    matcher.verdict(&self.history, &run).map_or(StopCause::Arrived, StopCause::Hit);
                Some(self.arrive(SearchResult { step: here - 1, cause }))
            }
            Movement::Tick(Backward) => self.begin(Movement::All(Backward)),
            Movement::Tick(Forward) => {
                let on_cycle = if self.has_announced_cycle { OnCycle::GoOn } else { OnCycle::Stop };
                self.forward(here + 1, on_cycle, Some((self.matcher(Goal::Stops(&self.stops)), 1)))
            }
            Movement::Next(direction, times) => self.search(
                direction,
                self.matcher(Goal::Place(Destination::Statement { calls })),
                times,
                OnCycle::GoOn,
            ),
            Movement::Continue(direction, times) => {
                let on_cycle =
                    if self.has_announced_cycle { OnCycle::GoRound } else { OnCycle::Stop };
                self.search(direction, self.matcher(Goal::Stops(&self.stops)), times, on_cycle)
            }
            Movement::Finish(direction) => match self.innermost_loop(direction) {
                Some(id) if direction == Forward => self.search(
                    direction,
                    self.matcher(Goal::Place(Destination::LoopEnd(id, calls))),
                    1,
                    OnCycle::GoRound,
                ),
                Some(id) => self.search(
                    direction,
                    self.matcher(Goal::Place(Destination::LoopStart(id, calls))),
                    1,
                    OnCycle::GoOn,
                ),
                None if calls == 0 => self.begin(Movement::All(direction)),
                None => {
                    let is_forward = direction == Forward;
                    let outside = self.matcher(Goal::Place(Destination::Outside { calls }));
                    self.search(
                        direction,
                        outside,
                        1,
                        if is_forward { OnCycle::GoRound } else { OnCycle::GoOn },
                    )
                }
            },
        }
    }

    /// Goes to `step`, which may have to be computed again, and ends in `report`.
    pub(super) fn return_to(&mut self, step: u64, report: Report) -> Option<Report> {
        if step <= self.history.frontier {
            self.land(step);
            return Some(report);
        }
        let search = Forward::new(&self.history, &self.here.run, step, OnCycle::GoOn, None);
        self.job = Some(Job::Return(search, Box::new(report)));
        None
    }

    fn matcher(&self, goal: Goal<'_>) -> Matcher {
        Matcher::new(&self.loaded.machine, goal)
    }

    /// The loop that `finish` leaves. Going back from the very start of a loop, that is the loop
    /// around it.
    pub fn innermost_loop(&self, direction: Direction) -> Option<Span> {
        let run = &self.here.run;
        let mover = self
            .history
            .next_mover(run)
            .filter(|mover| !mover.is_skip() || self.machine().behaviour.has_bare_states());
        let mover = mover.unwrap_or(&run.state.program);
        let (site, calls) = (mover.site(self.machine().behaviour), mover.context.calls());
        let loops = self.machine().program.terms().filter(|term| term.stmt.is_loop());
        let mut around: Vec<_> =
            loops.map(|term| term.span).filter(|&span| site.is_in_loop(span)).collect();
        let innermost = around.pop()?;
        let is_at_start = || {
            self.matcher(Goal::Place(Destination::LoopStart(innermost, calls)))
                .arrival(&self.history, run)
                .is_some()
        };
        if direction == Direction::Backward && is_at_start() {
            around.pop()
        } else {
            Some(innermost)
        }
    }

    fn forward(
        &mut self,
        target: u64,
        on_cycle: OnCycle,
        matcher: Option<(Matcher, u64)>,
    ) -> Option<Report> {
        self.job = Some(Job::Forward(Forward::new(
            &self.history,
            &self.here.run,
            target,
            on_cycle,
            matcher,
        )));
        None
    }

    fn search(
        &mut self,
        direction: Direction,
        matcher: Matcher,
        times: u64,
        on_cycle: OnCycle,
    ) -> Option<Report> {
        match direction {
            Direction::Forward => self.forward(u64::MAX, on_cycle, Some((matcher, times))),
            Direction::Backward if self.step() == 0 => self.begin(Movement::All(direction)),
            Direction::Backward => {
                self.job = Some(Job::Backward(Backward::new(self.step(), matcher, times)));
                None
            }
        }
    }

    pub fn arrive(&mut self, SearchResult { step, cause }: SearchResult) -> Report {
        self.land(step);
        let describe = |number: usize| {
            let stop = self.stops.list.iter().find(|stop| stop.number == number);
            stop.map(|stop| stop.request.describe(self.machine())).unwrap_or_default()
        };
        let (stop, message) = match cause {
            StopCause::Arrived | StopCause::Hit(Hit::Goal) => return Change::Moved.saying(""),
            StopCause::Start => (Stop::Start, String::new()),
            StopCause::End => (Stop::End, String::new()),
            StopCause::Diverges => (Stop::Diverges, String::new()),
            StopCause::Hit(Hit::Annotation(Finding { span, cause, .. })) => {
                let role = self.machine().program.role_at(span);
                let line = self.machine().line_of(span);
                let why = words::lack_of_value(self.machine(), cause);
                (
                    Stop::Annotation,
                    format!("{} on line {line}: {}{why}", role.name(), role.failure()),
                )
            }
            StopCause::Hit(Hit::Break { number }) => (Stop::Break, describe(number)),
            StopCause::Hit(Hit::Watch { number, index, old, new, sort }) => {
                let cell = index.map_or_else(String::new, |index| format!("[{}]", index.brief()));
                let show = |value: Option<Value>| {
                    value.map_or_else(|| "unset".to_owned(), |value| words::value(&value, sort))
                };
                (Stop::Watch, format!("{}{cell}: {} → {}", describe(number), show(old), show(new)))
            }
        };
        self.has_announced_cycle |= stop == Stop::Diverges;
        if matches!(stop, Stop::Watch | Stop::Break | Stop::Annotation) {
            self.stops_seen.insert(step);
            self.here.stopped_by = Some(message.clone());
        }
        Report { stop: Some(stop), ..Change::Moved.saying(message) }
    }

    /// The steps that are stops: all in a short run, and those that were landed on in a long one.
    pub fn stop_steps(&self) -> BTreeSet<u64> {
        let mut steps = self.stops_seen.clone();
        if self.stops.is_empty() || self.furthest > SHORT_RUN {
            return steps;
        }
        let mut matcher = self.matcher(Goal::Stops(&self.stops));
        let mut run = self.history.seek(0, None);
        let mut bound = Bound { step: self.furthest, effort: 40 * SHORT_RUN };
        matcher.prime(&run.state.heap);
        steps.extend(matcher.arrival(&self.history, &run).map(|_| 0));
        while !bound.is_reached(&run)
            && !matches!(self.history.replay(&mut run, bound, &mut matcher), Pause::Ended(_))
        {
            steps.extend(matcher.verdict(&self.history, &run).map(|_| run.step));
            bound.effort = bound.effort.saturating_sub(matcher.take_effort());
        }
        steps
    }
}
