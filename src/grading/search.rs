//! Follows an arrow: looks for a written configuration among those that the rules lead to.

use rustc_hash::FxHashSet;

use super::compare::TargetConfiguration;
use super::read::Steps;
use crate::semantics::{Effects, Machine, Rule, Rules, State};

const MAX_REMEMBERED_BYTES: usize = 500 << 20;

#[derive(Clone)]
pub(super) struct Reached {
    pub state: State,
    pub steps: u64,
    /// The rule of the last step there.
    pub rule: Option<Rule>,
    /// The rules of all steps on the way there, with their congruences.
    pub used: Rules,
}

pub(super) enum SearchFailure {
    /// What the arrow does lead to.
    Elsewhere(Vec<Reached>),
    /// The run is over after so many steps.
    PastTheEnd(u64),
    NeverReached,
    /// The configuration is reached by these rules, and not by those that were named.
    ByOtherRules(Rules),
    TooFar,
}

pub(super) struct ArrowSearch<'a> {
    machine: &'a Machine,
    effects: Effects,
    /// The work allowed for one arrow.
    budget: u64,
}

impl Reached {
    pub fn at(state: State) -> Reached {
        Reached { state, steps: 0, rule: None, used: Rules::empty() }
    }
}

impl<'a> ArrowSearch<'a> {
    pub fn new(machine: &'a Machine, budget: u64) -> ArrowSearch<'a> {
        ArrowSearch { machine, effects: Effects::silent(), budget }
    }

    /// The configurations one step on, and whether a run can end here instead.
    pub fn successors(&mut self, from: &Reached) -> (Vec<Reached>, bool) {
        const COPY_COST: u64 = 60;
        let moves = self.machine.moves(&from.state, 0, &mut self.effects);
        let stepped = moves.iter().filter_map(|next| {
            self.effects.effort += COPY_COST;
            let (step, state) =
                self.machine.successor(&from.state, next, &mut self.effects).ok()?;
            Some(Reached {
                state,
                steps: from.steps + 1,
                rule: Some(step.rule),
                used: from.used | step.congruences | step.rule,
            })
        });
        let stepped: Vec<_> = stepped.collect();
        let can_end = stepped.len() < moves.len().max(1);
        (stepped, can_end)
    }

    /// Finds `target` so many steps from `from`. Each of `labels` must have one of its rules used
    /// on the way.
    pub fn follow(
        &mut self,
        from: &State,
        steps: Steps,
        target: &TargetConfiguration<'_>,
        labels: &[Rules],
    ) -> Result<Reached, SearchFailure> {
        let mut mislabelled = None;
        let found = self.search(
            from,
            steps,
            labels.iter().copied().flatten().collect(),
            |reached, effort| {
                let is_there = target.is(&reached.state, effort);
                let is_labelled = labels.iter().all(|rules| !rules.is_disjoint(reached.used));
                if is_there && !is_labelled {
                    mislabelled.get_or_insert(reached.used);
                }
                is_there && is_labelled
            },
        );
        found.map_err(|miss| mislabelled.map_or(miss, SearchFailure::ByOtherRules))
    }

    /// Whether the arrow may be right if values with symbols are not held to their normal form.
    pub fn may_reach(
        &mut self,
        from: &State,
        steps: Steps,
        target: &TargetConfiguration<'_>,
    ) -> bool {
        const COST_OF_A_GUESS: u64 = 100_000;
        let found = self.search(from, steps, Rules::empty(), |reached, effort| {
            *effort += COST_OF_A_GUESS;
            target.may_be(&reached.state)
        });
        matches!(found, Ok(_) | Err(SearchFailure::TooFar))
    }

    /// Whether `state` comes back after so many steps.
    pub fn returns_to(&mut self, state: &State, steps: u64) -> bool {
        self.search(state, Steps::exactly(steps), Rules::empty(), |reached, _| {
            reached.state == *state
        })
        .is_ok()
    }

    /// Searches breadth first. Two paths to one configuration count as different if they use
    /// different `named` rules.
    fn search(
        &mut self,
        from: &State,
        steps: Steps,
        named: Rules,
        mut is_goal: impl FnMut(&Reached, &mut u64) -> bool,
    ) -> Result<Reached, SearchFailure> {
        self.effects.effort = 0;
        let identity = |reached: &Reached| (reached.state.clone(), reached.used & named);
        let (mut level, mut seen, mut bytes) =
            (vec![Reached::at(from.clone())], FxHashSet::default(), 0);
        for depth in 0u64.. {
            if depth >= steps.least {
                if let Some(found) =
                    level.iter().position(|reached| is_goal(reached, &mut self.effects.effort))
                {
                    return Ok(level.swap_remove(found));
                } else if depth == steps.most {
                    return Err(SearchFailure::Elsewhere(level));
                }
                // On a single path a few marks are enough to notice a cycle.
                if level.len() > 1 || (depth + 1).is_power_of_two() {
                    bytes += level
                        .iter()
                        .map(|reached| 2 * size_of::<State>() + reached.state.bytes_beside(None))
                        .sum::<usize>();
                    seen.extend(level.iter().map(identity));
                }
            }
            if self.effects.effort > self.budget || bytes > MAX_REMEMBERED_BYTES {
                break;
            }
            level = level.iter().flat_map(|from| self.successors(from).0).collect();
            if level.is_empty() && (depth < steps.least) {
                return Err(SearchFailure::PastTheEnd(depth));
            } else if level.len() > 1 {
                let mut distinct = FxHashSet::default();
                level.retain(|reached| distinct.insert(identity(reached)));
                self.effects.effort += 200 * level.len() as u64;
            }
            level.retain(|reached| seen.is_empty() || !seen.contains(&identity(reached)));
            if level.is_empty() {
                return Err(SearchFailure::NeverReached);
            }
        }
        Err(SearchFailure::TooFar)
    }
}
