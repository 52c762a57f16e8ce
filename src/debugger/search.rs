//! Movements that may take long, done a slice at a time so that they can be paused.

use std::collections::VecDeque;

use super::history::History;
use super::stops::matcher::{Hit, Matcher};
use crate::semantics::{Bound, Pause, Run, Unobserved};

/// The effort of leaving the engine's loop for a closer look.
const PAUSE_COST: u64 = 20;

/// Where a search has ended up, and why.
pub(crate) struct SearchResult {
    pub step: u64,
    pub cause: StopCause,
}

pub(crate) enum StopCause {
    Arrived,
    Hit(Hit),
    Start,
    End,
    Diverges,
}

/// What a forward search does when the run is known to cycle.
#[derive(Clone, Copy)]
pub(crate) enum OnCycle {
    GoOn,
    /// Stop where the cycle closes, or at once if that is behind.
    Stop,
    /// Like `Stop`, but a search that starts past that point goes round once more, in case the
    /// cycle has a stop.
    GoRound,
}

pub(crate) struct Forward {
    pub run: Run,
    from: u64,
    target: u64,
    on_cycle: OnCycle,
    /// What to look for, and how many hits are still wanted.
    matcher: Option<(Matcher, u64)>,
}

pub(crate) struct Backward {
    /// Every step after this one has been searched.
    pub last: u64,
    matcher: Matcher,
    wanted: u64,
    stretch: Option<Stretch>,
}

/// The steps from one checkpoint on, while they are being replayed.
struct Stretch {
    first: u64,
    run: Run,
    /// The latest hits, no more than are wanted.
    hits: VecDeque<(u64, Hit)>,
}

impl Forward {
    pub fn new(
        history: &History,
        here: &Run,
        target: u64,
        on_cycle: OnCycle,
        matcher: Option<(Matcher, u64)>,
    ) -> Forward {
        let mut matcher = matcher.filter(|(matcher, _)| !matcher.is_idle());
        let run = match &mut matcher {
            Some((matcher, _)) => {
                matcher.prime(&here.state.heap);
                here.clone()
            }
            // With nothing to look for, what has been computed need not be gone through again.
            None => history.seek(target.min(history.frontier), Some(here)),
        };
        Forward { run, from: here.step, target, on_cycle, matcher }
    }

    fn turning_point(&self, history: &History) -> Option<u64> {
        let cycle = history.cycle?;
        match self.on_cycle {
            OnCycle::GoOn => None,
            OnCycle::GoRound if self.from >= cycle.closes_at() => {
                Some(self.from.saturating_add(cycle.length))
            }
            OnCycle::GoRound | OnCycle::Stop => Some(cycle.closes_at().max(self.from)),
        }
    }

    /// Searches on for about `cost` in effort. Returns the result once there is one.
    pub fn work(&mut self, history: &mut History, cost: u64) -> Option<SearchResult> {
        let mut slice = Bound::after(&self.run, cost);
        loop {
            // Each stretch of the fast tier copies the arrays that it uses, so a short last one is not
            // worth starting.
            let is_spent = slice.effort <= self.run.effects.effort + cost / 2;
            let turn = self.turning_point(history);
            if let Some(step) = turn.filter(|&step| step <= self.run.step) {
                return Some(SearchResult { step, cause: StopCause::Diverges });
            } else if self.run.step >= self.target {
                return Some(SearchResult { step: self.target, cause: StopCause::Arrived });
            } else if is_spent {
                return None;
            }
            let before = self.run.step;
            let bound = slice.not_past(self.target).not_past(turn.unwrap_or(u64::MAX));
            let pause = match &mut self.matcher {
                None => history.advance(&mut self.run, bound, &mut Unobserved),
                Some((matcher, wanted)) => {
                    let pause = history.advance(&mut self.run, bound, matcher);
                    if self.run.step > before
                        && let Some(hit) = matcher.verdict(history, &self.run)
                    {
                        *wanted -= 1;
                        self.from = self.run.step;
                        if *wanted == 0 {
                            return Some(SearchResult {
                                step: self.run.step,
                                cause: StopCause::Hit(hit),
                            });
                        }
                    }
                    slice.effort = slice.effort.saturating_sub(matcher.take_effort() + PAUSE_COST);
                    pause
                }
            };
            if matches!(pause, Pause::Ended(_)) {
                return Some(SearchResult { step: self.run.step, cause: StopCause::End });
            }
        }
    }
}

impl Backward {
    /// Searches the steps before `from`, which must not be 0.
    pub fn new(from: u64, matcher: Matcher, wanted: u64) -> Backward {
        Backward { last: from - 1, matcher, wanted, stretch: None }
    }

    /// The latest stretch that can hold a hit. `here` is where the search began.
    fn next_stretch(&mut self, history: &History, here: &Run) -> Stretch {
        let later = history
            .checkpoints
            .at_or_after(self.last)
            .filter(|run| run.step < here.step)
            .unwrap_or(here);
        self.last = self.last.min(self.matcher.last_chance(later));
        let run = history.checkpoints.at_or_before(self.last.saturating_sub(1)).clone();
        let at_start = (run.step == 0).then(|| self.matcher.arrival(history, &run)).flatten();
        self.matcher.prime(&run.state.heap);
        Stretch { first: run.step, hits: at_start.map(|hit| (0, hit)).into_iter().collect(), run }
    }

    /// Replays at most one stretch, and spends about `cost` in effort.
    pub fn work(&mut self, history: &History, here: &Run, cost: u64) -> Option<SearchResult> {
        let Stretch { first, mut run, mut hits } =
            self.stretch.take().unwrap_or_else(|| self.next_stretch(history, here));
        let mut slice = Bound::after(&run, cost).not_past(self.last);
        while !slice.is_reached(&run) {
            history.replay(&mut run, slice, &mut self.matcher);
            hits.extend(self.matcher.verdict(history, &run).map(|hit| (run.step, hit)));
            slice.effort = slice.effort.saturating_sub(self.matcher.take_effort() + PAUSE_COST);
            if hits.len() as u64 > self.wanted {
                hits.pop_front();
            }
        }
        if run.step < self.last {
            self.stretch = Some(Stretch { first, run, hits });
            return None;
        }
        self.wanted -= hits.len() as u64;
        self.last = first;
        match hits.pop_front() {
            Some((step, hit)) if self.wanted == 0 => {
                Some(SearchResult { step, cause: StopCause::Hit(hit) })
            }
            _ => (first == 0).then_some(SearchResult { step: 0, cause: StopCause::Start }),
        }
    }
}
