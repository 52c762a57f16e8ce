//! The prover's plan. It takes turns at proving a program and at refuting it, with the cheap
//! tactics first. A proof trusts this file, because it decides that the obligations have been
//! checked.

use super::check::ExecutedProgram;
use super::invariants::guess::GuessKind;
use super::invariants::{InvariantSearch, TargetLoops};
use super::reach::unreached_claims;
use super::result::keep_worst;
use super::runs::Runner;
use super::solver::Satisfiability;
use super::solver::logic::Logic;
use super::symbolic::Theory;
use super::symbolic::executor::{Invariants, LoopTreatment};
use super::symbolic::statements::beyond_formulas;
use super::{
    Budget, Obligation, ObligationStatus, Problem, ProofResult, ProofVerdict, Refutation, Solver,
    UnknownReason,
};
use crate::analysis::Trials;
use crate::syntax::{Stmt, Term};

#[derive(Clone, Copy, Debug)]
enum Tactic {
    /// Checks the obligations with the invariants that are written.
    Check,
    /// Takes an annotation in the body of each bare loop for its invariant.
    Decorations,
    ShortRuns(usize),
    LongRuns,
    /// Asks the solver for a bad run with at most so many rounds.
    Unroll(usize),
    Guess(GuessKind, TargetLoops),
    Horn(TargetLoops),
}

/// Each tactic, with its share of the work that is left by then. Where no loop is bare, those for
/// bare loops look for what the written invariants lack.
const PLAN: &[(Tactic, f64)] = &[
    (Tactic::Check, 0.15),
    (Tactic::Decorations, 0.15),
    (Tactic::ShortRuns(200), 0.02),
    (Tactic::Guess(GuessKind::Linear, TargetLoops::Bare), 0.2),
    (Tactic::Unroll(4), 0.04),
    (Tactic::Guess(GuessKind::Quadratic, TargetLoops::Bare), 0.25),
    (Tactic::Horn(TargetLoops::Bare), 0.08),
    (Tactic::LongRuns, 0.15),
    (Tactic::Guess(GuessKind::Cases, TargetLoops::Bare), 0.35),
    (Tactic::Guess(GuessKind::Linear, TargetLoops::All), 0.3),
    (Tactic::Guess(GuessKind::Quadratic, TargetLoops::All), 0.3),
    (Tactic::Horn(TargetLoops::All), 0.1),
    (Tactic::ShortRuns(usize::MAX), 0.15),
    (Tactic::Unroll(256), 0.3),
    (Tactic::LongRuns, 0.3),
    (Tactic::Horn(TargetLoops::Bare), 0.8),
    (Tactic::Check, 1.0),
];
/// Once an invariant is known to be weak, the search for a bad run gets this share of the work.
const AFTER_WEAKNESS: f64 = 0.3;

struct Prover<'a> {
    problem: &'a Problem,
    solver: &'a mut Solver,
    theory: &'a Theory,
    runner: Runner<'a>,
    budget: Budget,
    /// The loops, in the order of their numbers.
    loops: Vec<Term>,
    /// Invariants of bare loops that are known to be kept, though they are not enough.
    kept: Invariants,
    proof: ProofResult,
    /// Whether a search for invariants has used up its share of the work.
    was_cut_short: bool,
    /// Whether more work could change nothing.
    is_settled: bool,
}

/// Proves that no run goes wrong. Whether every run ends is left to `termination.rs`.
pub(super) fn prove_partly(problem: &Problem, solver: &mut Solver, budget: &Budget) -> ProofResult {
    let (machine, program) = (&problem.machine, &problem.machine.program);
    let theory = &Theory::of(machine, solver, &budget.share(0.2));
    let trials = Trials::new(&[machine], &problem.fixed, 0);
    let reason = beyond_formulas(program).cloned().map(UnknownReason::Construct);
    let mut prover = Prover {
        problem,
        solver,
        theory,
        runner: Runner::new(problem, &trials),
        budget: budget.clone(),
        loops: program.root.subterms().filter(|term| term.stmt.is_loop()).cloned().collect(),
        kept: Invariants::new(),
        proof: ProofResult {
            obligations: Vec::new(),
            tree: program.tree.clone(),
            found: Vec::new(),
            variants: Vec::new(),
            is_total: problem.is_total,
            has_false_step: false,
            is_vacuous: false,
            unreached: Vec::new(),
            has_tried_runs: false,
            reason,
        },
        was_cut_short: false,
        is_settled: false,
    };
    for &(tactic, part) in PLAN {
        if !prover.is_settled && !prover.budget.is_over() && prover.applies(tactic) {
            let share = prover.budget.share(part);
            prover.follow(tactic, &share);
            prover.was_cut_short |=
                share.is_over() && matches!(tactic, Tactic::Guess(..) | Tactic::Horn(_));
        }
    }
    if prover.is_settled && prover.proof.verdict() == ProofVerdict::Proved && !problem.is_endless {
        prover.look_for_unreached_claims();
    }
    prover.proof.has_tried_runs = prover.runner.has_met_precondition;
    prover.conclude(budget)
}

impl Prover<'_> {
    fn has_bare_loop(&self) -> bool {
        self.loops.iter().any(|term| term.invariants().is_empty())
    }

    /// The annotation of each bare loop's body that stands nearest to where an invariant holds.
    fn decorations(&self) -> Invariants {
        let bare = self.loops.iter().enumerate().filter(|(_, term)| term.invariants().is_empty());
        let decorations = bare.filter_map(|(number, term)| {
            let body = term.stmt.bodies().next()?;
            let nearest = match term.stmt {
                Stmt::While(..) => body.closing_annotation(),
                _ => body.opening_annotation(),
            };
            Some((number, vec![nearest?.formula]))
        });
        decorations.collect()
    }

    fn look_for_unreached_claims(&mut self) {
        let number = |term: &Term| self.loops.iter().position(|other| other == term);
        let found = self
            .proof
            .found
            .iter()
            .filter_map(|(term, facts)| Some((number(term)?, facts.clone())));
        let (found, logic) = (Invariants::from_iter(found), Logic::new(&self.budget));
        let encoder = self.problem.encoder(&logic, &self.proof.tree, self.theory);
        let executed = ExecutedProgram::new(self.problem, encoder, LoopTreatment::Cut(&found));
        (self.proof.is_vacuous, self.proof.unreached) =
            unreached_claims(self.problem, &executed, self.solver, &mut self.runner, &self.budget);
    }

    fn applies(&self, tactic: Tactic) -> bool {
        let can_ask = self.solver.is_working() && self.proof.reason.is_none();
        let fates = || self.proof.obligations.iter().map(|checked| &checked.status);
        match tactic {
            Tactic::ShortRuns(_) | Tactic::LongRuns => true,
            Tactic::Check if self.proof.obligations.is_empty() => self.proof.reason.is_none(),
            Tactic::Check => {
                can_ask
                    && self.proof.verdict() == ProofVerdict::Unknown
                    && fates().any(|status| matches!(status, ObligationStatus::Unknown))
            }
            Tactic::Decorations => can_ask && !self.decorations().is_empty(),
            Tactic::Guess(_, TargetLoops::All) | Tactic::Horn(TargetLoops::All) => {
                can_ask
                    && self.has_bare_loop()
                    && self.loops.iter().any(|term| !term.invariants().is_empty())
            }
            Tactic::Unroll(_) | Tactic::Guess(..) | Tactic::Horn(_) => {
                can_ask && !self.loops.is_empty()
            }
        }
    }

    fn follow(&mut self, tactic: Tactic, share: &Budget) {
        let refutation = match tactic {
            Tactic::ShortRuns(count) => self.runner.try_short(count, share, &self.budget),
            Tactic::LongRuns => self.runner.try_long(share, &self.budget),
            Tactic::Unroll(most) => self.unroll(most, share),
            Tactic::Check => return self.check(&Invariants::new(), share),
            Tactic::Decorations => return self.try_out(self.decorations()),
            Tactic::Guess(guess_kind, open) => {
                return self.look_for_invariants(Some(guess_kind), open, share);
            }
            Tactic::Horn(open) => return self.look_for_invariants(None, open, share),
        };
        refutation.into_iter().for_each(|refutation| self.record(refutation));
    }

    fn record(&mut self, refutation: Refutation) {
        let (violation, obligations) = (refutation.violation, &mut self.proof.obligations);
        let is_it =
            |checked: &Obligation| (checked.kind, checked.span) == (violation.kind, violation.span);
        if !obligations
            .iter()
            .any(|checked| is_it(checked) && checked.status.refutation().is_some())
        {
            obligations.retain(|checked| !is_it(checked));
            obligations.push(Obligation {
                kind: violation.kind,
                span: violation.span,
                is_found: false,
                status: ObligationStatus::Refuted(Box::new(refutation)),
            });
        }
        self.is_settled = true;
    }

    fn check(&mut self, found: &Invariants, share: &Budget) {
        let logic = Logic::new(&self.budget);
        let encoder = self.problem.encoder(&logic, &self.proof.tree, self.theory);
        let executed = ExecutedProgram::new(self.problem, encoder, LoopTreatment::Cut(found));
        let (obligations, refutations) =
            executed.check(found, self.solver, &self.runner, [share, &self.budget]);
        if logic.is_abandoned() {
            self.proof.reason = (!self.budget.is_over()).then_some(UnknownReason::TooLarge);
            return;
        }
        let was_weak = self.proof.verdict() == ProofVerdict::Weak;
        self.proof.obligations = obligations;
        self.is_settled = self.proof.verdict() == ProofVerdict::Proved && self.solver.is_working();
        refutations.into_iter().for_each(|refutation| self.record(refutation));
        if !was_weak && self.proof.verdict() == ProofVerdict::Weak {
            self.budget = self.budget.share(AFTER_WEAKNESS);
        }
    }

    fn unroll(&mut self, most: usize, share: &Budget) -> Option<Refutation> {
        for rounds in std::iter::successors(Some(1), |rounds| Some(rounds * 2))
            .take_while(|&rounds| rounds <= most)
        {
            let logic = Logic::new(share);
            let encoder = self.problem.encoder(&logic, self.problem.machine.tree(), self.theory);
            let executed =
                ExecutedProgram::new(self.problem, encoder, LoopTreatment::Unroll(rounds));
            let goal = encoder.explained(logic.any(executed.goals()));
            match self.solver.solve(&logic, goal, &[], share) {
                Satisfiability::Impossible => {}
                Satisfiability::Possible(_) => {
                    return executed.refute(
                        goal,
                        self.solver,
                        &self.runner,
                        [&self.budget.share(0.3), &self.budget],
                    );
                }
                Satisfiability::Unknown => break,
            }
        }
        None
    }

    /// Runs `search` on the program with `known` in place.
    fn invariant_search<T>(
        &mut self,
        known: &Invariants,
        open: TargetLoops,
        search: impl FnOnce(&mut InvariantSearch<'_>, &Runner<'_>) -> Option<T>,
    ) -> Option<T> {
        let (problem, theory, logic) = (self.problem, self.theory, &Logic::new(&self.budget));
        let executed = ExecutedProgram::new(
            problem,
            problem.encoder(logic, &self.proof.tree, theory),
            LoopTreatment::Cut(known),
        );
        let (goals, execution) = (executed.goals(), &{ executed }.execution);
        let (tree, solver) = (&mut self.proof.tree, &mut *self.solver);
        let mut invariant_search =
            InvariantSearch { problem, logic, theory, tree, solver, execution, goals, open };
        // An execution that was abandoned may lack some loops.
        if logic.is_abandoned() { None } else { search(&mut invariant_search, &self.runner) }
    }

    /// Looks for invariants by guessing, or by asking the Horn-clause engine if no kind of guess is
    /// given.
    fn look_for_invariants(
        &mut self,
        guess_kind: Option<GuessKind>,
        open: TargetLoops,
        share: &Budget,
    ) {
        let mut found = self.kept.clone();
        let open = if self.has_bare_loop() { open } else { TargetLoops::All };
        let Some((more, is_enough)) = self.invariant_search(
            &found.clone(),
            open,
            |invariant_search, runner| match guess_kind {
                Some(guess_kind) => invariant_search
                    .guess(guess_kind, &runner.samples, share)
                    .map(|more| (more.clone(), invariant_search.is_enough(&more, share))),
                None => invariant_search.ask_for_invariants(share).map(|more| (more, true)),
            },
        ) else {
            return;
        };
        for (number, facts) in more {
            let known = found.entry(number).or_default();
            let new =
                Vec::from_iter(facts.into_iter().filter(|&fact| {
                    !known.iter().any(|&other| self.proof.tree.reads_as(fact, other))
                }));
            known.extend(new);
        }
        if is_enough {
            let share = self.budget.share(0.3);
            let needed = self.invariant_search(&Invariants::new(), open, |invariant_search, _| {
                invariant_search.needed(&found, &share)
            });
            for candidate in needed.into_iter().chain([found]) {
                if !self.is_settled {
                    self.try_out(candidate);
                }
            }
        } else if (guess_kind, open) == (Some(GuessKind::Linear), TargetLoops::Bare) {
            self.kept = found;
        }
    }

    /// A proof that needs more than a loop's own invariants shows that these are weak.
    fn try_out(&mut self, mut found: Invariants) {
        let (before, budget) = (self.proof.obligations.clone(), self.budget.clone());
        self.check(&found, &budget.share(0.6));
        if self.proof.verdict() != ProofVerdict::Proved || !self.is_settled {
            if !self.is_settled {
                (self.proof.obligations, self.budget) = (before, budget);
            }
            return;
        }
        found.retain(|_, facts| !facts.is_empty());
        self.proof.found = found
            .iter()
            .map(|(&number, facts)| (self.loops[number].clone(), facts.clone()))
            .collect();
        let is_bare = |number: &usize| self.loops[*number].invariants().is_empty();
        if !found.keys().all(is_bare) {
            let of_bare = (0..self.loops.len())
                .filter(is_bare)
                .map(|number| (number, found.get(&number).cloned().unwrap_or_default()));
            self.proof.obligations = before;
            self.check(&of_bare.collect(), &budget.share(0.6));
            self.is_settled = true;
        }
    }

    fn conclude(self, budget: &Budget) -> ProofResult {
        let (has_bare_loop, mut proof) = (self.has_bare_loop(), self.proof);
        // A definition's body is gone through for each use, and found invariants are shown as one.
        keep_worst(&mut proof.obligations);
        if proof.verdict() == ProofVerdict::Refuted {
            let is_weak =
                |checked: &&mut Obligation| checked.status.verdict() == ProofVerdict::Weak;
            proof
                .obligations
                .iter_mut()
                .filter(is_weak)
                .for_each(|checked| checked.status = ObligationStatus::Unknown);
        }
        if proof.verdict() == ProofVerdict::Proved {
            proof.found.retain(|(term, _)| term.invariants().is_empty());
        }
        let is_open = proof.verdict() == ProofVerdict::Unknown
            || !self.is_settled && proof.verdict() == ProofVerdict::Proved;
        let unconfirmed = proof.unconfirmed();
        proof.reason = is_open.then(|| match (proof.reason.take(), self.solver.error.clone()) {
            _ if budget.is_cancelled() => UnknownReason::Interrupted,
            (Some(reason), _) => reason,
            (_, Some(error)) => UnknownReason::Solver(error),
            _ if budget.is_out_of_time() => UnknownReason::Time,
            _ if let Some(reason) = unconfirmed => reason,
            _ if has_bare_loop && (self.was_cut_short || budget.is_over()) => {
                UnknownReason::NoInvariantYet
            }
            _ if has_bare_loop => UnknownReason::NoInvariant,
            _ if budget.is_over() => UnknownReason::Effort,
            _ => UnknownReason::Undecided,
        });
        proof
    }
}
