//! Proves that two programs terminate alike, where their loops run in step.

use std::collections::BTreeSet;

use super::examples::{RunQuery, small_model};
use super::solver::logic::{Formula, Logic};
use super::symbolic::loops::{changed_by, visible};
use super::symbolic::statements::{Treatment, Walk, Walker};
use super::symbolic::summaries::{LoopSummary, Summaries};
use super::symbolic::{Encoder, Holder, World};
use super::{Deadline, Duty, Solver};
use crate::analysis::{Comparison, Trial};
use crate::syntax::{Span, Stmt, VarId};

const MOST_UNFOLDINGS: usize = 2;
const MOST_PAIRS: usize = 100;
/// How many rounds a difference is looked for in.
const ROUNDS: [usize; 2] = [2, 8];

/// Two loops that, from heaps that agree on these holders, terminate alike and agree on them again.
struct InStep {
    loops: [Span; 2],
    agreeing: Vec<[Holder; 2]>,
}

pub(super) struct TwoPrograms<'a> {
    comparison: &'a Comparison<'a>,
    logic: &'a Logic,
    encoders: [Encoder<'a>; 2],
    /// One heap, as each program has it.
    starts: [World; 2],
    is_real: Formula,
    in_step: Vec<InStep>,
}

/// A part of one program that has been gone through.
struct Passage<T> {
    result: T,
    walk: Walk,
    summaries: Summaries,
}

fn pass<T>(
    encoder: Encoder<'_>,
    treatment: Treatment<'_>,
    go: impl FnOnce(&mut Walker<'_>) -> T,
) -> Passage<T> {
    let mut walker = Walker::new(encoder, None, treatment);
    let result = go(&mut walker);
    let summaries = if let Treatment::Summarise(summaries) = walker.treatment {
        summaries
    } else {
        Summaries::default()
    };
    Passage { result, walk: walker.walk, summaries }
}

fn unfolding(unfoldings: usize) -> Treatment<'static> {
    Treatment::Summarise(Summaries { unfoldings, ..Summaries::default() })
}

impl<T> Passage<T> {
    /// The runs on which the engine might fault though the formulas do not say so.
    fn doubts(&self, logic: &Logic) -> Formula {
        let undefined =
            self.walk.obligations.iter().filter(|obligation| obligation.duty == Duty::Defined);
        logic.any(
            undefined.map(|obligation| obligation.fails).chain(self.walk.undecided.iter().copied()),
        )
    }
}

/// Any heap at the start of a loop like that of `summary`.
fn anywhere(encoder: Encoder<'_>, summary: &LoopSummary) -> World {
    let mut world = summary.before.clone();
    summary.before.holders.keys().for_each(|&holder| encoder.forget(&mut world, holder));
    World { path: Logic::TRUE, ..world }
}

impl<'a> TwoPrograms<'a> {
    pub fn new(comparison: &'a Comparison<'a>, encoders: [Encoder<'a>; 2]) -> TwoPrograms<'a> {
        let logic = encoders[0].logic;
        let [left, mut right] = encoders.map(|encoder| encoder.start(&comparison.fixed.heap));
        for var in left.variables() {
            let twin = encoders[1].tree.global(&encoders[0].tree[var].name);
            right.holders.extend(twin.map(|twin| (Holder::Var(twin), left.get(Holder::Var(var)))));
        }
        let is_real = logic.and(encoders[0].is_real(&left), encoders[1].is_real(&right));
        let starts = [left, right].map(|world| World { path: Logic::TRUE, ..world });
        TwoPrograms { comparison, logic, encoders, starts, is_real, in_step: Vec::new() }
    }

    fn whole(&self, treatment: impl Fn() -> Treatment<'static>) -> [Passage<World>; 2] {
        [0, 1].map(|side| {
            let root = &self.comparison.machines[side].program.root;
            pass(self.encoders[side], treatment(), |walker| {
                walker.statement(root, self.starts[side].clone())
            })
        })
    }

    fn rules_out(&self, goal: Formula, solver: &mut Solver, deadline: &Deadline) -> bool {
        let goal = self.encoders.iter().fold(goal, |goal, encoder| encoder.explained(goal));
        solver.is_impossible(self.logic, goal, deadline)
    }

    fn agree(&self, holders: &[[Holder; 2]], [left, right]: [&World; 2]) -> Formula {
        self.logic.all(
            holders.iter().map(|&[one, other]| self.logic.equal(left.get(one), right.get(other))),
        )
    }

    /// All that is known of the loops in two passages.
    fn facts<T>(&self, passages: &[Passage<T>; 2]) -> Formula {
        let logic = self.logic;
        let [left, right] = passages.each_ref().map(|passage| &passage.summaries);
        let mut facts = [&left.facts[..], &right.facts].concat();
        for InStep { loops, agreeing } in self.in_step.iter().take_while(|_| !logic.gives_up()) {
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
    fn end_alike(&self, ends: [&World; 2]) -> Formula {
        let observed = self.comparison.observed.iter().map(|name| {
            let [left, right] = [0, 1].map(|side| {
                let encoder = self.encoders[side];
                let location = self.encoders[side].tree.location(name)?;
                let content = ends[side].get(Holder::Var(location.var));
                Some(
                    location
                        .index
                        .map_or(content, |index| encoder.cell(content, self.logic.number(index))),
                )
            });
            left.zip(right).map_or(Logic::FALSE, |(left, right)| self.logic.equal(left, right))
        });
        self.logic.all(observed.chain([self.agree(&[[Holder::Output; 2]], ends)]))
    }

    /// One of them has a way to terminate that no choices of the other can match.
    fn differ(&self, passages: &[Passage<World>; 2]) -> Formula {
        let logic = self.logic;
        let alike = self.end_alike(passages.each_ref().map(|passage| &passage.result));
        logic.any([(0, 1), (1, 0)].map(|(one, other)| {
            let choices =
                Vec::from_iter(passages[other].walk.choices.iter().map(|draw| draw.value));
            logic.and(
                passages[one].result.path,
                logic.not(logic.exists(&choices, logic.and(passages[other].result.path, alike))),
            )
        }))
    }

    /// One summary for each loop of a program. `None` if a round may fault in a way that formulas cannot say.
    fn loops(
        &self,
        side: usize,
        outermost: &[LoopSummary],
        solver: &mut Solver,
        deadline: &Deadline,
    ) -> Option<Vec<LoopSummary>> {
        let (encoder, mut pending, mut all) =
            (self.encoders[side], outermost.to_vec(), Vec::<LoopSummary>::new());
        while let Some(summary) = pending.pop() {
            if all.iter().all(|known| known.term.span != summary.term.span) {
                let world = anywhere(encoder, &summary);
                let round = pass(encoder, unfolding(0), |walker| {
                    walker.one_round(&summary.term, world.clone())
                });
                let doubts = self.logic.and(encoder.is_real(&world), round.doubts(self.logic));
                self.rules_out(doubts, solver, deadline).then_some(())?;
                pending.extend(round.summaries.made);
                all.push(summary);
            }
        }
        Some(all)
    }

    /// The holders that have the same name in both loops, and matter to either.
    fn namesakes(&self, loops: [&LoopSummary; 2]) -> Vec<[Holder; 2]> {
        let used = [0, 1].map(|side| {
            let exprs = loops[side].term.subterms().flat_map(|term| term.stmt.expressions());
            let read =
                exprs.flat_map(|expr| self.encoders[side].tree.mentions(expr)).map(Holder::Var);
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
            Some([one, right.iter().copied().find(is_twin)?].map(Holder::Var))
        });
        let twins = twins.chain([[Holder::Consumed; 2], [Holder::Output; 2]]);
        let both_count = loops.iter().all(|summary| matches!(summary.term.stmt, Stmt::For(..)));
        let bounds = [[Holder::Next; 2], [Holder::Last; 2]].into_iter().filter(|_| both_count);
        twins
            .filter(|[one, other]| used[0].contains(one) || used[1].contains(other))
            .chain(bounds)
            .collect()
    }

    /// Starts from agreement on everything, and drops what a round does not keep.
    fn keep_in_step(
        &self,
        loops: [&LoopSummary; 2],
        solver: &mut Solver,
        deadline: &Deadline,
    ) -> Option<InStep> {
        let (logic, mut agreeing) = (self.logic, self.namesakes(loops));
        loop {
            let mut worlds = [0, 1].map(|side| anywhere(self.encoders[side], loops[side]));
            for &[one, other] in &agreeing {
                worlds[1].set(other, worlds[0].get(one));
            }
            let rounds = [0, 1].map(|side| {
                pass(self.encoders[side], unfolding(1), |walker| {
                    walker.one_round(&loops[side].term, worlds[side].clone())
                })
            });
            let given = logic.all([
                self.encoders[0].is_real(&worlds[0]),
                self.encoders[1].is_real(&worlds[1]),
                self.facts(&rounds),
            ]);
            let ways = [0, 1].map(|way| [&rounds[0].result[way], &rounds[1].result[way]]);
            let part_ways =
                logic.any(ways.map(|[left, right]| logic.not(logic.equal(left.path, right.path))));
            self.rules_out(logic.and(given, part_ways), solver, &deadline.share(0.2))
                .then_some(())?;
            let count = agreeing.len();
            agreeing.retain(|&holders| {
                let disagree =
                    logic.any(ways.map(|ends| {
                        logic.and(ends[0].path, logic.not(self.agree(&[holders], ends)))
                    }));
                self.rules_out(logic.and(given, disagree), solver, &deadline.share(0.1))
            });
            if agreeing.len() == count {
                return Some(InStep { loops: loops.map(|summary| summary.term.span), agreeing });
            }
        }
    }

    pub fn is_proved_same(&mut self, solver: &mut Solver, deadline: &Deadline) -> bool {
        let plain = self.whole(|| unfolding(0));
        // A loop that has a choice before it or in it is no function of the initial heap.
        let chooses_and_loops = |side: usize| {
            self.comparison.machines[side].can_branch() && !plain[side].summaries.made.is_empty()
        };
        if chooses_and_loops(0) || chooses_and_loops(1) {
            return false;
        }
        let [Some(left), Some(right)] =
            [0, 1].map(|side| self.loops(side, &plain[side].summaries.made, solver, deadline))
        else {
            return false;
        };
        let mut pairs = Vec::from_iter(
            left.iter()
                .flat_map(|one| right.iter().map(move |other| [one, other]))
                .take(MOST_PAIRS),
        );
        // Inner loops come first, because the rounds of outer ones need them.
        pairs.sort_by_cached_key(|loops| {
            loops.iter().map(|summary| summary.term.subterms().count()).sum::<usize>()
        });
        for loops in pairs {
            let in_step = self.keep_in_step(loops, solver, &deadline.share(0.5));
            self.in_step.extend(in_step);
        }
        let most = if left.is_empty() && right.is_empty() { 0 } else { MOST_UNFOLDINGS };
        (0..=most).any(|unfoldings| {
            let (logic, passages) = (self.logic, self.whole(|| unfolding(unfoldings)));
            let fails =
                logic.any([self.differ(&passages), plain[0].doubts(logic), plain[1].doubts(logic)]);
            let share = 1.0 / (most + 1 - unfoldings) as f64;
            self.rules_out(
                logic.all([self.is_real, self.facts(&passages), fails]),
                solver,
                &deadline.share(share),
            )
        })
    }

    /// Heaps on which the solver sees a difference within a few rounds.
    pub fn suspects(&self, solver: &mut Solver, deadline: &Deadline) -> Vec<Trial> {
        let mut suspects = Vec::new();
        for rounds in ROUNDS {
            let (logic, passages) = (self.logic, self.whole(|| Treatment::Unroll(rounds)));
            let differ = logic.and(self.is_real, self.differ(&passages));
            let reads = passages.iter().flat_map(|passage| passage.walk.reads.clone()).collect();
            let query = RunQuery::new(
                self.encoders[0],
                &self.starts[0],
                &Walk { reads, ..Walk::default() },
                differ,
            );
            let undecided = passages.iter().flat_map(|passage| passage.walk.undecided.clone());
            // If only one has ended, the other may just need more rounds.
            for goal in [
                logic.all([differ, passages[0].result.path, passages[1].result.path]),
                differ,
                logic.and(self.is_real, logic.any(undecided)),
            ] {
                let (goal, time) = (self.encoders[1].explained(goal), deadline.share(0.4));
                let model = small_model(
                    self.encoders[0],
                    solver,
                    goal,
                    (query.formulas().collect(), query.contents().collect()),
                    &time,
                );
                suspects.extend(model.map(|model| query.trial(self.encoders[0], &model)));
            }
        }
        suspects
    }
}
