//! Checks a written trace against the rules, line by line.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Spell;
use super::written::{Arrow, Control, Written, read_line};
use crate::semantics::{Effects, Machine, Rule, State};
use crate::syntax::{Diagnostic, Source, Span, find_comments};

/// The work allowed for one arrow, in ordinary steps: some seconds.
const BUDGET: u64 = 1_500_000_000;
const MAX_REMEMBERED_BYTES: usize = 500 << 20;

pub(crate) enum Grade {
    Correct { lines: usize },
    Wrong { line: usize, mistake: Mistake },
}

pub(crate) enum Mistake {
    Unreadable(String),
    MissingArrow,
    ArrowAtStart,
    WrongStart(State),
    /// What could stand there instead, after this many steps.
    WrongStep(u64, Vec<Expected>),
    /// The run is over this many steps after the line before.
    PastTheEnd(u64),
    NeverReached,
    TooFarToCheck,
    /// The last line is right, but these could follow it.
    StopsEarly(Vec<Expected>),
}

#[derive(Clone)]
pub(crate) struct Expected {
    pub state: State,
    /// The rule of the last step there.
    pub rule: Option<Rule>,
}

struct Grader<'a> {
    machine: &'a Machine,
    spell: Spell,
    effects: Effects,
}

pub(crate) fn grade(
    machine: &Machine,
    start: State,
    trace: &Source,
    spell: Spell,
) -> Result<Grade, Diagnostic> {
    // A long arrow would otherwise start a `--` comment.
    let code = find_comments(&Source::new("", &trace.text().replace("-->", " ->")))?.code;
    let lines = code.lines().map(|line| line.split('#').next().unwrap_or_default().trim());
    let mut grader = Grader { machine, spell, effects: Effects::silent() };
    let mut state = start;
    // Each configuration so far, with the steps certainly taken before it.
    let mut earlier: FxHashMap<Written, u64> = FxHashMap::default();
    let (mut steps, mut count, mut last_line, mut closes_cycle) = (0u64, 0, 0, false);
    for (line, text) in (1..).zip(lines).filter(|(_, text)| !text.is_empty()) {
        let checked = read_line(&machine.semantics, text, spell)
            .map_err(Mistake::Unreadable)
            .and_then(|(arrow, written)| {
                state = grader.follow(&state, arrow, &written, count == 0)?;
                steps += if let Some(Arrow::Steps(taken)) = arrow { taken } else { 0 };
                closes_cycle = *earlier.entry(written).or_insert(steps) < steps;
                Ok(())
            });
        if let Err(mistake) = checked {
            return Ok(Grade::Wrong { line, mistake });
        }
        (count, last_line) = (count + 1, line);
    }
    if count == 0 {
        return Err(Diagnostic::error(Span::at(0), "the trace is empty")
            .help("write one configuration a line"));
    }
    let (next, can_end) = grader.successors(&state);
    Ok(match can_end || closes_cycle {
        true => Grade::Correct { lines: count },
        false => Grade::Wrong { line: last_line, mistake: Mistake::StopsEarly(next) },
    })
}

impl Grader<'_> {
    fn follow(
        &mut self,
        from: &State,
        arrow: Option<Arrow>,
        written: &Written,
        is_first: bool,
    ) -> Result<State, Mistake> {
        self.effects.effort = 0;
        match (arrow, is_first) {
            (None, true) if self.matches(from, written) => Ok(from.clone()),
            (None, true) => Err(Mistake::WrongStart(from.clone())),
            (None, false) => Err(Mistake::MissingArrow),
            (Some(_), true) => Err(Mistake::ArrowAtStart),
            (Some(Arrow::Steps(steps)), false) => self.after(from, steps, written),
            (Some(Arrow::Star), false) => self.eventually(from, written),
        }
    }

    fn matches(&self, state: &State, written: &Written) -> bool {
        let machine = self.machine;
        state.heap.size() == written.heap.len()
            && state
                .heap
                .store()
                .all(|(location, value)| written.heap.get(&machine.label(&location)) == Some(value))
            && written.control
                == match machine.residual(state) {
                    term if let Some(address) = term.counter() => Control::Counter(address),
                    term => Control::Program((self.spell)(machine.tree(), &term)),
                }
    }

    /// The configurations one step on, and whether a run can end here instead.
    fn successors(&mut self, state: &State) -> (Vec<Expected>, bool) {
        const COPY_COST: u64 = 60;
        let moves = self.machine.moves(state, 0, &mut self.effects);
        let stepped = moves.iter().filter_map(|next| {
            let mut state = state.clone();
            self.effects.effort += COPY_COST;
            let rule = Some(self.machine.apply(&mut state, next, 0, &mut self.effects).ok()?.rule);
            Some(Expected { state, rule })
        });
        let stepped: Vec<_> = stepped.collect();
        let can_end = stepped.len() < moves.len().max(1);
        (stepped, can_end)
    }

    /// All that is one step on from `level`, without repeats.
    fn next_level(&mut self, level: &[Expected]) -> Result<Vec<Expected>, Mistake> {
        let mut next: Vec<_> =
            level.iter().flat_map(|from| self.successors(&from.state).0).collect();
        if next.len() > 1 {
            let mut seen = FxHashSet::default();
            next.retain(|reached| seen.insert(reached.state.clone()));
            self.effects.effort += 200 * next.len() as u64;
        }
        if self.effects.effort > BUDGET { Err(Mistake::TooFarToCheck) } else { Ok(next) }
    }

    fn after(&mut self, from: &State, steps: u64, written: &Written) -> Result<State, Mistake> {
        let mut level = vec![Expected { state: from.clone(), rule: None }];
        for taken in 0..steps {
            level = self.next_level(&level)?;
            if level.is_empty() {
                return Err(Mistake::PastTheEnd(taken));
            }
        }
        match level.iter().position(|reached| self.matches(&reached.state, written)) {
            Some(found) => Ok(level.swap_remove(found).state),
            None => Err(Mistake::WrongStep(steps, level)),
        }
    }

    fn eventually(&mut self, from: &State, written: &Written) -> Result<State, Mistake> {
        let mut level = vec![Expected { state: from.clone(), rule: None }];
        let (mut seen, mut depth, mut bytes) = (FxHashSet::default(), 0u64, 0);
        while !level.is_empty() {
            if let Some(found) = level.iter().find(|reached| self.matches(&reached.state, written))
            {
                return Ok(found.state.clone());
            }
            depth += 1;
            // On a single path a few marks are enough to notice a cycle.
            if level.len() > 1 || depth.is_power_of_two() {
                bytes += level
                    .iter()
                    .map(|reached| 2 * size_of::<State>() + reached.state.bytes_beside(None))
                    .sum::<usize>();
                seen.extend(level.iter().map(|reached| reached.state.clone()));
            }
            if bytes > MAX_REMEMBERED_BYTES {
                return Err(Mistake::TooFarToCheck);
            }
            level = self.next_level(&level)?;
            level.retain(|reached| !seen.contains(&reached.state));
        }
        Err(Mistake::NeverReached)
    }
}
