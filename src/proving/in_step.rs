//! Proves that two programs terminate alike, where their loops run in lockstep.

use std::collections::BTreeSet;

use super::examples::{RunQuery, small_model};
use super::solver::logic::{Formula, Logic};
use super::symbolic::executor::{Execution, Executor, LoopSummary, LoopTreatment, Summaries};
use super::symbolic::loops::{changed_by, visible};
use super::symbolic::{Encoder, StateVar, SymbolicState};
use super::{Budget, ObligationKind, Solver};
use crate::analysis::{Comparison, Trial};
use crate::syntax::{Span, Stmt, VarId};

const MAX_UNFOLDINGS: usize = 2;
const MAX_PAIRS: usize = 100;
/// How many rounds a difference is looked for in.
const ROUNDS: [usize; 2] = [2, 8];

/// Two loops that, from heaps that agree on these state variables, terminate alike and agree on
/// them again.
struct Lockstep {
    loops: [Span; 2],
    agreeing: Vec<[StateVar; 2]>,
}

pub(super) struct TwoPrograms<'a> {
    comparison: &'a Comparison<'a>,
    logic: &'a Logic,
    encoders: [Encoder<'a>; 2],
    /// One heap, as each program has it.
    starts: [SymbolicState; 2],
    is_real: Formula,
    in_step: Vec<Lockstep>,
}

/// A part of one program that has been executed symbolically.
struct Segment<T> {
    result: T,
    execution: Execution,
    summaries: Summaries,
}

fn pass<T>(
    encoder: Encoder<'_>,
    treatment: LoopTreatment<'_>,
    go: impl FnOnce(&mut Executor<'_>) -> T,
) -> Segment<T> {
    let mut executor = Executor::new(encoder, None, treatment);
    let result = go(&mut executor);
    let summaries = if let LoopTreatment::Summarise(summaries) = executor.treatment {
        summaries
    } else {
        Summaries::default()
    };
    Segment { result, execution: executor.execution, summaries }
}

fn unfolding(unfoldings: usize) -> LoopTreatment<'static> {
    LoopTreatment::Summarise(Summaries { unfoldings, ..Summaries::default() })
}

impl<T> Segment<T> {
    /// The runs on which the engine might fault though the formulas do not say so.
    fn doubts(&self, logic: &Logic) -> Formula {
        let undefined = self
            .execution
            .obligations
            .iter()
            .filter(|obligation| obligation.kind == ObligationKind::Defined);
        logic.any(
            undefined
                .map(|obligation| obligation.fails)
                .chain(self.execution.undecided.iter().copied()),
        )
    }
}

/// Any heap at the start of a loop like that of `summary`.
fn anywhere(encoder: Encoder<'_>, summary: &LoopSummary) -> SymbolicState {
    let mut state = summary.before.clone();
    summary.before.values.keys().for_each(|&key| encoder.forget(&mut state, key));
    SymbolicState { path: Logic::TRUE, ..state }
}

impl<'a> TwoPrograms<'a> {
    pub fn new(comparison: &'a Comparison<'a>, encoders: [Encoder<'a>; 2]) -> TwoPrograms<'a> {
        let logic = encoders[0].logic;
        let [left, mut right] = encoders.map(|encoder| encoder.start(&comparison.fixed.heap));
        for var in left.variables() {
            let twin = encoders[1].tree.global(&encoders[0].tree[var].name);
            right
                .values
                .extend(twin.map(|twin| (StateVar::Var(twin), left.get(StateVar::Var(var)))));
        }
        let is_real = logic.and(encoders[0].is_real(&left), encoders[1].is_real(&right));
        let starts = [left, right].map(|state| SymbolicState { path: Logic::TRUE, ..state });
        TwoPrograms { comparison, logic, encoders, starts, is_real, in_step: Vec::new() }
    }

    fn whole(&self, treatment: impl Fn() -> LoopTreatment<'static>) -> [Segment<SymbolicState>; 2] {
        [0, 1].map(|side| {
            let root = &self.comparison.machines[side].program.root;
            pass(self.encoders[side], treatment(), |executor| {
                executor.statement(root, self.starts[side].clone())
            })
        })
    }

    fn rules_out(&self, goal: Formula, solver: &mut Solver, budget: &Budget) -> bool {
        let goal = self.encoders.iter().fold(goal, |goal, encoder| encoder.explained(goal));
        solver.is_impossible(self.logic, goal, budget)
    }

    fn agree(&self, values: &[[StateVar; 2]], [left, right]: [&SymbolicState; 2]) -> Formula {
        self.logic.all(
            values.iter().map(|&[one, other]| self.logic.equal(left.get(one), right.get(other))),
        )
    }

    /// All that is known of the loops in two passages.
    fn facts<T>(&self, segments: &[Segment<T>; 2]) -> Formula {
        let logic = self.logic;
        let [left, right] = segments.each_ref().map(|segment| &segment.summaries);
        let mut facts = [&left.facts[..], &right.facts].concat();
        for Lockstep { loops, agreeing } in self.in_step.iter().take_while(|_| !logic.gives_up()) {
            for one in left.made.iter().filter(|summary| summary.term.span == loops[0]) {
                for other in right.made.iter().filter(|summary| summary.term.span == loops[1]) {
                    let are_real = logic.and(
                        self.encoders[0].is_real(&one.before),
                        self.encoders[1].is_real(&other.before),
                    );
                    let start_alike =
                        logic.and(are_real, self.agree(agreeing, [&one.before, &other.before]));
                    let end_alike = logic
                        .implies(one.after.path, self.agree(agreeing, [&one.after, &other.after]));
                    facts.push(logic.implies(
                        start_alike,
                        logic.and(logic.equal(one.after.path, other.after.path), end_alike),
                    ));
                }
            }
        }
        logic.all(facts)
    }

    /// The two end with the same observed values and the same output.
    fn end_alike(&self, ends: [&SymbolicState; 2]) -> Formula {
        let observed = self.comparison.observed.iter().map(|name| {
            let [left, right] = [0, 1].map(|side| {
                let encoder = self.encoders[side];
                let location = self.encoders[side].tree.location(name)?;
                let content = ends[side].get(StateVar::Var(location.var));
                Some(
                    location
                        .index
                        .map_or(content, |index| encoder.cell(content, self.logic.number(index))),
                )
            });
            left.zip(right).map_or(Logic::FALSE, |(left, right)| self.logic.equal(left, right))
        });
        self.logic.all(observed.chain([self.agree(&[[StateVar::Output; 2]], ends)]))
    }

    /// One of them has a way to terminate that no choices of the other can match.
    fn differ(&self, segments: &[Segment<SymbolicState>; 2]) -> Formula {
        let logic = self.logic;
        let alike = self.end_alike(segments.each_ref().map(|segment| &segment.result));
        logic.any([(0, 1), (1, 0)].map(|(one, other)| {
            let choices =
                Vec::from_iter(segments[other].execution.choices.iter().map(|draw| draw.value));
            logic.and(
                segments[one].result.path,
                logic.not(logic.exists(&choices, logic.and(segments[other].result.path, alike))),
            )
        }))
    }

    /// One summary for each loop of a program. `None` if a round may fault in a way that formulas cannot say.
    fn loops(
        &self,
        side: usize,
        outermost: &[LoopSummary],
        solver: &mut Solver,
        budget: &Budget,
    ) -> Option<Vec<LoopSummary>> {
        let (encoder, mut pending, mut all) =
            (self.encoders[side], outermost.to_vec(), Vec::<LoopSummary>::new());
        while let Some(summary) = pending.pop() {
            if all.iter().all(|known| known.term.span != summary.term.span) {
                let state = anywhere(encoder, &summary);
                let round = pass(encoder, unfolding(0), |executor| {
                    executor.one_round(&summary.term, state.clone())
                });
                let doubts = self.logic.and(encoder.is_real(&state), round.doubts(self.logic));
                self.rules_out(doubts, solver, budget).then_some(())?;
                pending.extend(round.summaries.made);
                all.push(summary);
            }
        }
        Some(all)
    }

    /// The state variables that have the same name in both loops, and matter to either.
    fn common_state_vars(&self, loops: [&LoopSummary; 2]) -> Vec<[StateVar; 2]> {
        let used = [0, 1].map(|side| {
            let exprs = loops[side].term.subterms().flat_map(|term| term.stmt.expressions());
            let read =
                exprs.flat_map(|expr| self.encoders[side].tree.mentions(expr)).map(StateVar::Var);
            BTreeSet::from_iter(read.chain(changed_by(&loops[side].term)))
        });
        let [left, right] =
            [0, 1].map(|side| visible(self.encoders[side].tree, &loops[side].before));
        let trees = self.encoders.map(|encoder| encoder.tree);
        let twins = left.into_iter().filter_map(|one| {
            let is_twin = |&other: &VarId| {
                trees[0][one].name == trees[1][other].name
                    && trees[0].is_array(one) == trees[1].is_array(other)
            };
            Some([one, right.iter().copied().find(is_twin)?].map(StateVar::Var))
        });
        let twins = twins.chain([[StateVar::Consumed; 2], [StateVar::Output; 2]]);
        let both_count = loops.iter().all(|summary| matches!(summary.term.stmt, Stmt::For(..)));
        let bounds = [[StateVar::Next; 2], [StateVar::Last; 2]].into_iter().filter(|_| both_count);
        twins
            .filter(|[one, other]| used[0].contains(one) || used[1].contains(other))
            .chain(bounds)
            .collect()
    }

    /// Finds what two loops agree on, as Houdini does: it assumes everything, and drops what a
    /// round does not keep.
    fn keep_in_lockstep(
        &self,
        loops: [&LoopSummary; 2],
        solver: &mut Solver,
        budget: &Budget,
    ) -> Option<Lockstep> {
        let (logic, mut agreeing) = (self.logic, self.common_state_vars(loops));
        loop {
            let mut states = [0, 1].map(|side| anywhere(self.encoders[side], loops[side]));
            for &[one, other] in &agreeing {
                states[1].set(other, states[0].get(one));
            }
            let rounds = [0, 1].map(|side| {
                pass(self.encoders[side], unfolding(1), |executor| {
                    executor.one_round(&loops[side].term, states[side].clone())
                })
            });
            let given = logic.all([
                self.encoders[0].is_real(&states[0]),
                self.encoders[1].is_real(&states[1]),
                self.facts(&rounds),
            ]);
            let ways = [0, 1].map(|way| [&rounds[0].result[way], &rounds[1].result[way]]);
            let part_ways =
                logic.any(ways.map(|[left, right]| logic.not(logic.equal(left.path, right.path))));
            self.rules_out(logic.and(given, part_ways), solver, &budget.share(0.2)).then_some(())?;
            let count = agreeing.len();
            agreeing.retain(|&values| {
                let disagree =
                    logic.any(ways.map(|ends| {
                        logic.and(ends[0].path, logic.not(self.agree(&[values], ends)))
                    }));
                self.rules_out(logic.and(given, disagree), solver, &budget.share(0.1))
            });
            if agreeing.len() == count {
                return Some(Lockstep { loops: loops.map(|summary| summary.term.span), agreeing });
            }
        }
    }

    pub fn is_proved_same(&mut self, solver: &mut Solver, budget: &Budget) -> bool {
        let plain = self.whole(|| unfolding(0));
        // A loop that has a choice before it or in it is no function of the initial heap.
        let chooses_and_loops = |side: usize| {
            self.comparison.machines[side].can_branch() && !plain[side].summaries.made.is_empty()
        };
        if chooses_and_loops(0) || chooses_and_loops(1) {
            return false;
        }
        let [Some(left), Some(right)] =
            [0, 1].map(|side| self.loops(side, &plain[side].summaries.made, solver, budget))
        else {
            return false;
        };
        let mut pairs = Vec::from_iter(
            left.iter().flat_map(|one| right.iter().map(move |other| [one, other])).take(MAX_PAIRS),
        );
        // Inner loops come first, because the rounds of outer ones need them.
        pairs.sort_by_cached_key(|loops| {
            loops.iter().map(|summary| summary.term.subterms().count()).sum::<usize>()
        });
        for loops in pairs {
            let in_step = self.keep_in_lockstep(loops, solver, &budget.share(0.5));
            self.in_step.extend(in_step);
        }
        let most = if left.is_empty() && right.is_empty() { 0 } else { MAX_UNFOLDINGS };
        (0..=most).any(|unfoldings| {
            let (logic, segments) = (self.logic, self.whole(|| unfolding(unfoldings)));
            let fails =
                logic.any([self.differ(&segments), plain[0].doubts(logic), plain[1].doubts(logic)]);
            let share = 1.0 / (most + 1 - unfoldings) as f64;
            self.rules_out(
                logic.all([self.is_real, self.facts(&segments), fails]),
                solver,
                &budget.share(share),
            )
        })
    }

    /// Heaps on which the solver sees a difference within a few rounds.
    pub fn suspects(&self, solver: &mut Solver, budget: &Budget) -> Vec<Trial> {
        let mut suspects = Vec::new();
        for rounds in ROUNDS {
            let (logic, segments) = (self.logic, self.whole(|| LoopTreatment::Unroll(rounds)));
            let differ = logic.and(self.is_real, self.differ(&segments));
            let reads =
                segments.iter().flat_map(|segment| segment.execution.reads.clone()).collect();
            let query = RunQuery::new(
                self.encoders[0],
                &self.starts[0],
                &Execution { reads, ..Execution::default() },
                differ,
            );
            let undecided = segments.iter().flat_map(|segment| segment.execution.undecided.clone());
            // If only one has ended, the other may just need more rounds.
            for goal in [
                logic.all([differ, segments[0].result.path, segments[1].result.path]),
                differ,
                logic.and(self.is_real, logic.any(undecided)),
            ] {
                let (goal, share) = (self.encoders[1].explained(goal), budget.share(0.4));
                let model = small_model(
                    self.encoders[0],
                    solver,
                    goal,
                    (query.formulas().collect(), query.contents().collect()),
                    &share,
                );
                suspects.extend(model.map(|model| query.trial(self.encoders[0], &model)));
            }
        }
        suspects
    }
}
