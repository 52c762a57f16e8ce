//! Takes turns at proving a program and at refuting it, cheap ways first.

use super::check::Walked;
use super::invariants::guess::Richness;
use super::invariants::{Hunt, Open};
use super::reach::unreached_claims;
use super::runs::Runner;
use super::solver::Satisfiability;
use super::solver::logic::Logic;
use super::symbolic::definitions::Theory;
use super::symbolic::loops::Invariants;
use super::symbolic::statements::{Treatment, beyond_formulas};
use super::{Assessment, Deadline, Fate, Obstacle, Problem, Refutation, Ruled, Ruling, Solver};
use crate::analysis::Trials;
use crate::syntax::Term;

#[derive(Clone, Copy, Debug)]
enum Tactic {
    /// With the invariants that are written.
    Check,
    ShortRuns(usize),
    LongRuns,
    /// Asks the solver for a bad run with at most so many rounds.
    Unroll(usize),
    Guess(Richness, Open),
    Horn(Open),
}

/// Each tactic, with its share of the time that is left by then. Where no loop is bare, those for
/// bare loops look for what the written invariants lack.
const PLAN: &[(Tactic, f64)] = &[
    (Tactic::Check, 0.15),
    (Tactic::ShortRuns(200), 0.02),
    (Tactic::Guess(Richness::Linear, Open::Bare), 0.2),
    (Tactic::Unroll(4), 0.04),
    (Tactic::Guess(Richness::Quadratic, Open::Bare), 0.25),
    (Tactic::Horn(Open::Bare), 0.08),
    (Tactic::LongRuns, 0.15),
    (Tactic::Guess(Richness::Cases, Open::Bare), 0.35),
    (Tactic::Guess(Richness::Linear, Open::All), 0.3),
    (Tactic::Guess(Richness::Quadratic, Open::All), 0.3),
    (Tactic::Horn(Open::All), 0.1),
    (Tactic::ShortRuns(usize::MAX), 0.15),
    (Tactic::Unroll(256), 0.3),
    (Tactic::LongRuns, 0.3),
    (Tactic::Horn(Open::Bare), 0.8),
    (Tactic::Check, 1.0),
];
/// Once an invariant is known to be weak, the search for a bad run gets this share of the time.
const AFTER_WEAKNESS: f64 = 0.3;

struct Prover<'a> {
    problem: &'a Problem,
    solver: &'a mut Solver,
    theory: &'a Theory,
    runner: Runner<'a>,
    deadline: Deadline,
    /// In the order in which they are numbered.
    loops: Vec<Term>,
    /// Invariants of bare loops that are known to be kept, though they are not enough.
    kept: Invariants,
    assessment: Assessment,
    /// Whether a search for invariants has used up its share of the time.
    was_cut_short: bool,
    /// Whether more time could change nothing.
    is_settled: bool,
}

pub(crate) fn prove(problem: &Problem, solver: &mut Solver, deadline: &Deadline) -> Assessment {
    let (machine, program) = (&problem.machine, &problem.machine.program);
    let theory = &Theory::of(machine, solver, &deadline.share(0.2));
    let trials = Trials::new(&[machine], &problem.fixed, 0);
    let obstacle = beyond_formulas(program).cloned().map(Obstacle::Construct);
    let mut prover = Prover {
        problem,
        solver,
        theory,
        runner: Runner::new(problem, &trials),
        deadline: deadline.clone(),
        loops: program.root.subterms().filter(|term| term.stmt.is_loop()).cloned().collect(),
        kept: Invariants::new(),
        assessment: Assessment {
            obligations: Vec::new(),
            tree: program.tree.clone(),
            found: Vec::new(),
            is_vacuous: false,
            unreached: Vec::new(),
            has_tried_runs: false,
            obstacle,
        },
        was_cut_short: false,
        is_settled: false,
    };
    for &(tactic, share) in PLAN {
        if !prover.is_settled && !prover.deadline.is_over() && prover.applies(tactic) {
            let time = prover.deadline.share(share);
            prover.follow(tactic, &time);
            prover.was_cut_short |=
                time.is_over() && matches!(tactic, Tactic::Guess(..) | Tactic::Horn(_));
        }
    }
    if prover.is_settled && prover.assessment.ruling() == Ruling::Proved {
        prover.look_for_unreached_claims();
    }
    prover.assessment.has_tried_runs = prover.runner.has_met_precondition;
    prover.conclude(deadline)
}

impl Prover<'_> {
    fn has_bare_loop(&self) -> bool {
        self.loops.iter().any(|term| term.invariants().is_empty())
    }

    fn look_for_unreached_claims(&mut self) {
        let number = |term: &Term| self.loops.iter().position(|other| other == term);
        let found = self
            .assessment
            .found
            .iter()
            .filter_map(|(term, facts)| Some((number(term)?, facts.clone())));
        let (found, logic) = (Invariants::from_iter(found), Logic::new(&self.deadline));
        let encoder = self.problem.encoder(&logic, &self.assessment.tree, self.theory);
        let walked = Walked::new(self.problem, encoder, Treatment::Cut(&found));
        (self.assessment.is_vacuous, self.assessment.unreached) =
            unreached_claims(self.problem, &walked, self.solver, &mut self.runner, &self.deadline);
    }

    fn applies(&self, tactic: Tactic) -> bool {
        let can_ask = self.solver.is_working() && self.assessment.obstacle.is_none();
        let fates = || self.assessment.obligations.iter().map(|checked| &checked.fate);
        match tactic {
            Tactic::ShortRuns(_) | Tactic::LongRuns => true,
            Tactic::Check if self.assessment.obligations.is_empty() => {
                self.assessment.obstacle.is_none()
            }
            Tactic::Check => {
                can_ask
                    && self.assessment.ruling() == Ruling::Unknown
                    && fates().any(|fate| matches!(fate, Fate::Unknown))
            }
            Tactic::Guess(_, Open::All) | Tactic::Horn(Open::All) => {
                can_ask
                    && self.has_bare_loop()
                    && self.loops.iter().any(|term| !term.invariants().is_empty())
            }
            Tactic::Unroll(_) | Tactic::Guess(..) | Tactic::Horn(_) => {
                can_ask && !self.loops.is_empty()
            }
        }
    }

    fn follow(&mut self, tactic: Tactic, time: &Deadline) {
        let refutation = match tactic {
            Tactic::ShortRuns(count) => self.runner.try_short(count, time, &self.deadline),
            Tactic::LongRuns => self.runner.try_long(time, &self.deadline),
            Tactic::Unroll(most) => self.unroll(most, time),
            Tactic::Check => return self.check(&Invariants::new(), time),
            Tactic::Guess(richness, open) => {
                return self.look_for_invariants(Some(richness), open, time);
            }
            Tactic::Horn(open) => return self.look_for_invariants(None, open, time),
        };
        refutation.into_iter().for_each(|refutation| self.record(refutation));
    }

    fn record(&mut self, refutation: Refutation) {
        let (mishap, obligations) = (refutation.mishap, &mut self.assessment.obligations);
        let is_it = |checked: &Ruled| (checked.duty, checked.span) == (mishap.duty, mishap.span);
        if !obligations.iter().any(|checked| is_it(checked) && checked.fate.refutation().is_some())
        {
            obligations.retain(|checked| !is_it(checked));
            obligations.push(Ruled {
                duty: mishap.duty,
                span: mishap.span,
                is_found: false,
                fate: Fate::Refuted(Box::new(refutation)),
            });
        }
        self.is_settled = true;
    }

    fn check(&mut self, found: &Invariants, time: &Deadline) {
        let logic = Logic::new(&self.deadline);
        let encoder = self.problem.encoder(&logic, &self.assessment.tree, self.theory);
        let walked = Walked::new(self.problem, encoder, Treatment::Cut(found));
        let (obligations, refutations) =
            walked.check(found, self.solver, &self.runner, [time, &self.deadline]);
        if logic.is_abandoned() {
            self.assessment.obstacle = (!self.deadline.is_over()).then_some(Obstacle::TooLarge);
            return;
        }
        let was_weak = self.assessment.ruling() == Ruling::Weak;
        self.assessment.obligations = obligations;
        self.is_settled = self.assessment.ruling() == Ruling::Proved && self.solver.is_working();
        refutations.into_iter().for_each(|refutation| self.record(refutation));
        if !was_weak && self.assessment.ruling() == Ruling::Weak {
            self.deadline = self.deadline.share(AFTER_WEAKNESS);
        }
    }

    fn unroll(&mut self, most: usize, time: &Deadline) -> Option<Refutation> {
        for rounds in std::iter::successors(Some(1), |rounds| Some(rounds * 2))
            .take_while(|&rounds| rounds <= most)
        {
            let logic = Logic::new(time);
            let encoder = self.problem.encoder(&logic, self.problem.machine.tree(), self.theory);
            let walked = Walked::new(self.problem, encoder, Treatment::Unroll(rounds));
            let goal = encoder.explained(logic.any(walked.goals()));
            match self.solver.solve(&logic, goal, &[], time) {
                Satisfiability::Impossible => {}
                Satisfiability::Possible(_) => {
                    return walked.refute(
                        goal,
                        self.solver,
                        &self.runner,
                        [&self.deadline.share(0.3), &self.deadline],
                    );
                }
                Satisfiability::Unknown => break,
            }
        }
        None
    }

    /// Runs `search` on the program with `known` in place.
    fn hunt<T>(
        &mut self,
        known: &Invariants,
        open: Open,
        search: impl FnOnce(&mut Hunt<'_>, &Runner<'_>) -> Option<T>,
    ) -> Option<T> {
        let (problem, theory, logic) = (self.problem, self.theory, &Logic::new(&self.deadline));
        let walked = Walked::new(
            problem,
            problem.encoder(logic, &self.assessment.tree, theory),
            Treatment::Cut(known),
        );
        let (goals, walk) = (walked.goals(), &{ walked }.walk);
        let (tree, solver) = (&mut self.assessment.tree, &mut *self.solver);
        let mut hunt = Hunt { problem, logic, theory, tree, solver, walk, goals, open };
        // A walk that was given up may lack some loops.
        if logic.is_abandoned() { None } else { search(&mut hunt, &self.runner) }
    }

    /// By guessing, or with no `richness` by asking the solver.
    fn look_for_invariants(&mut self, richness: Option<Richness>, open: Open, time: &Deadline) {
        let mut found = self.kept.clone();
        let open = if self.has_bare_loop() { open } else { Open::All };
        let Some((more, is_enough)) =
            self.hunt(&found.clone(), open, |hunt, runner| match richness {
                Some(richness) => hunt
                    .guess(richness, &runner.samples, time)
                    .map(|more| (more.clone(), hunt.is_enough(&more, time))),
                None => hunt.ask_for_invariants(time).map(|more| (more, true)),
            })
        else {
            return;
        };
        for (number, facts) in more {
            let known = found.entry(number).or_default();
            let new = Vec::from_iter(facts.into_iter().filter(|&fact| {
                !known.iter().any(|&other| self.assessment.tree.reads_as(fact, other))
            }));
            known.extend(new);
        }
        if is_enough {
            let time = self.deadline.share(0.3);
            let needed = self.hunt(&Invariants::new(), open, |hunt, _| hunt.needed(&found, &time));
            for candidate in needed.into_iter().chain([found]) {
                if !self.is_settled {
                    self.try_out(candidate);
                }
            }
        } else if (richness, open) == (Some(Richness::Linear), Open::Bare) {
            self.kept = found;
        }
    }

    /// A proof that needs more than a loop's own invariants shows that these are weak.
    fn try_out(&mut self, mut found: Invariants) {
        let (before, deadline) = (self.assessment.obligations.clone(), self.deadline.clone());
        self.check(&found, &deadline.share(0.6));
        if self.assessment.ruling() != Ruling::Proved || !self.is_settled {
            if !self.is_settled {
                (self.assessment.obligations, self.deadline) = (before, deadline);
            }
            return;
        }
        found.retain(|_, facts| !facts.is_empty());
        self.assessment.found = found
            .iter()
            .map(|(&number, facts)| (self.loops[number].clone(), facts.clone()))
            .collect();
        let is_bare = |number: &usize| self.loops[*number].invariants().is_empty();
        if !found.keys().all(is_bare) {
            let of_bare = (0..self.loops.len())
                .filter(is_bare)
                .map(|number| (number, found.get(&number).cloned().unwrap_or_default()));
            self.assessment.obligations = before;
            self.check(&of_bare.collect(), &deadline.share(0.6));
            self.is_settled = true;
        }
    }

    fn conclude(self, deadline: &Deadline) -> Assessment {
        let (has_bare_loop, mut assessment) = (self.has_bare_loop(), self.assessment);
        let obligations = &mut assessment.obligations;
        // A definition's body is gone through for each use, and found invariants are shown as one.
        obligations.sort_by_key(|checked| {
            (
                checked.span.start(),
                checked.span.end(),
                checked.duty,
                std::cmp::Reverse(checked.fate.gravity()),
            )
        });
        obligations.dedup_by_key(|checked| (checked.span, checked.duty));
        if assessment.ruling() == Ruling::Refuted {
            let is_weak = |checked: &&mut Ruled| checked.fate.ruling() == Ruling::Weak;
            assessment
                .obligations
                .iter_mut()
                .filter(is_weak)
                .for_each(|checked| checked.fate = Fate::Unknown);
        }
        if assessment.ruling() == Ruling::Proved {
            assessment.found.retain(|(term, _)| term.invariants().is_empty());
        }
        let is_open = assessment.ruling() == Ruling::Unknown
            || !self.is_settled && assessment.ruling() == Ruling::Proved;
        let unconfirmed =
            assessment.obligations.iter().find(|checked| matches!(checked.fate, Fate::Unconfirmed));
        assessment.obstacle =
            is_open.then(|| match (assessment.obstacle.take(), self.solver.trouble.clone()) {
                _ if deadline.is_cancelled() => Obstacle::Interrupted,
                (Some(obstacle), _) => obstacle,
                (_, Some(trouble)) => Obstacle::Solver(trouble),
                _ if let Some(checked) = unconfirmed => {
                    Obstacle::Unconfirmed(checked.duty, checked.span)
                }
                _ if has_bare_loop && (self.was_cut_short || deadline.is_over()) => {
                    Obstacle::NoInvariantInTime
                }
                _ if has_bare_loop => Obstacle::NoInvariant,
                _ if deadline.is_over() => Obstacle::Time,
                _ => Obstacle::Undecided,
            });
        assessment
    }
}
