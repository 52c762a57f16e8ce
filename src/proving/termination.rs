//! Total correctness: a proof that no run goes wrong, and then a variant for each loop, or else a
//! run that is proved never to end. A proof trusts this file, as it does `prover.rs`.

use super::check::ExecutedProgram;
use super::invariants::guess::GuessKind;
use super::invariants::{InvariantSearch, LITTLE_WORK, TargetLoops, variants};
use super::prover::prove_partly;
use super::result::Violation;
use super::runs::{LONG_RUN, Runner};
use super::solver::logic::{Formula, Logic};
use super::symbolic::Theory;
use super::symbolic::executor::{CutLoop, Invariants, LoopTreatment};
use super::{
    Budget, Obligation, ObligationKind, ObligationStatus, Problem, ProofResult, ProofVerdict,
    Refutation, Solver, UnknownReason,
};
use crate::analysis::{Trial, Trials};
use crate::semantics::{BatchRun, Ending, Output, Run, Schedule};
use crate::syntax::{ExprId, Span, Stmt, Term, Tree};

const SHORT_RUNS: usize = 200;
/// So many runs that do not end soon are looked at.
const MAX_SUSPECTS: usize = 4;
/// So many numbers that never grow are tried as the first of a pair.
const MAX_LEADERS: usize = 4;

pub(super) fn prove(problem: &Problem, solver: &mut Solver, budget: &Budget) -> ProofResult {
    let loops = problem.machine.program.root.subterms().filter(|term| term.stmt.is_loop());
    // A `for` loop always ends, and a written variant is among the obligations already.
    let open = Vec::from_iter(
        loops
            .enumerate()
            .filter(|(_, term)| !matches!(term.stmt, Stmt::For(..)) && term.variants().is_empty()),
    );
    if !problem.is_total || open.is_empty() {
        return prove_partly(problem, solver, budget);
    }
    let mut proof = prove_partly(problem, solver, &budget.share(0.6));
    if proof.verdict() == ProofVerdict::Refuted {
        return proof;
    }
    let trials = Trials::new(&[&problem.machine], &problem.fixed, 0);
    let mut runner = Runner::new(problem, &trials);
    runner.try_short(SHORT_RUNS, &budget.share(0.1), budget);
    if proof.verdict() == ProofVerdict::Proved {
        find_variants(problem, &mut proof, &open, (solver, &runner), &budget.share(0.6));
    }
    let obligation = |span, status| Obligation {
        kind: ObligationKind::Termination,
        span,
        is_found: false,
        status,
    };
    for (_, term) in open {
        let ends = proof.variants.iter().any(|(other, _)| other == term);
        proof.obligations.push(obligation(
            term.span,
            if ends { ObligationStatus::Proved } else { ObligationStatus::Unknown },
        ));
        if !ends && proof.reason.is_none() && proof.verdict() == ProofVerdict::Unknown {
            proof.reason = Some(UnknownReason::NoVariant(term.span));
        }
    }
    let suspects =
        runner.unfinished().into_iter().filter(|_| proof.verdict() != ProofVerdict::Proved);
    let long = suspects
        .take_while(|_| !budget.is_over())
        .filter_map(|trial| Some((trial, long_run(problem, trial)?)));
    let endless = long.take(MAX_SUSPECTS).find(|(trial, (ending, _))| {
        ending.is_some() || never_ends(problem, trial, solver, &budget.share(0.6))
    });
    if let Some((trial, (_, span))) = endless {
        let violation = Violation { kind: ObligationKind::Termination, span, step: 0 };
        let refutation = Refutation {
            trial: trial.clone(),
            violation,
            heap: problem.machine.start(&trial.initial, &trial.input).heap,
        };
        proof.obligations.retain(|other| (other.kind, other.span) != (violation.kind, span));
        proof.obligations.push(obligation(span, ObligationStatus::Refuted(Box::new(refutation))));
        proof.reason = None;
    }
    proof.obligations.sort_by_key(|checked| checked.span.start());
    proof
}

/// Runs `trial` for a while. Unless it ends, returns its cycle if it has one, and the outermost loop
/// that it is in.
fn long_run(problem: &Problem, trial: &Trial) -> Option<(Option<Ending>, Span)> {
    let (machine, schedule) = (&problem.machine, Schedule::Listed(trial.schedule.clone()));
    let start = Run::new(machine.start(&trial.initial, &trial.input), Output::keeping(0));
    let mut batch = BatchRun::new(machine, &schedule, start, None);
    batch.work(LONG_RUN / 1000);
    let site = batch.run.state.program.site(machine.behaviour).span;
    let around = machine
        .program
        .root
        .subterms()
        .find(|term| term.stmt.is_loop() && term.span.contains(site))?;
    matches!(batch.ending, None | Some(Ending::Diverges(_))).then_some((batch.ending, around.span))
}

/// Whether invariants show that the run of `trial` neither gets to the end nor stops on the way.
fn never_ends(problem: &Problem, trial: &Trial, solver: &mut Solver, budget: &Budget) -> bool {
    problem.that_never_ends(trial).is_some_and(|endless| {
        prove_partly(&endless, solver, budget).verdict() == ProofVerdict::Proved
    })
}

/// Adds to `proof` a variant for as many of the `open` loops as it can.
fn find_variants(
    problem: &Problem,
    proof: &mut ProofResult,
    open: &[(usize, &Term)],
    (solver, runner): (&mut Solver, &Runner<'_>),
    budget: &Budget,
) {
    let theory = &Theory::of(&problem.machine, solver, &budget.share(0.2));
    let loops =
        Vec::from_iter(problem.machine.program.root.subterms().filter(|term| term.stmt.is_loop()));
    let number = |term: &Term| loops.iter().position(|&other| other == term);
    let mut found = Invariants::from_iter(
        proof.found.iter().filter_map(|(term, facts)| Some((number(term)?, facts.clone()))),
    );
    // A variant may need facts that the rest of the proof does not, such as that a step is positive.
    for guess_kind in [None, Some(GuessKind::Linear), Some(GuessKind::Quadratic)] {
        let (logic, share) = (&Logic::new(budget), budget.share(0.5));
        let execute = |tree: &Tree, found: &Invariants| {
            ExecutedProgram::new(
                problem,
                problem.encoder(logic, tree, theory),
                LoopTreatment::Cut(found),
            )
            .execution
        };
        if let Some(guess_kind) = guess_kind {
            let execution = &execute(&proof.tree, &found);
            let mut search = InvariantSearch {
                problem,
                logic,
                theory,
                tree: &mut proof.tree,
                solver,
                execution,
                goals: Vec::new(),
                open: TargetLoops::All,
            };
            let more = (!logic.is_abandoned())
                .then(|| search.guess(guess_kind, &runner.samples, &share))
                .flatten();
            more.into_iter()
                .flatten()
                .for_each(|(number, facts)| found.entry(number).or_default().extend(facts));
        }
        let execution = execute(&proof.tree, &found);
        let mut prover = VariantProver {
            problem,
            logic,
            theory,
            tree: &mut proof.tree,
            solver,
            budget: &budget.share(0.6),
        };
        // The written invariants are proved already, and the guessed ones are checked here.
        if !execution
            .obligations
            .iter()
            .filter(|obligation| obligation.is_found)
            .all(|obligation| prover.rules_out(obligation.fails))
        {
            return;
        }
        let known = proof.variants.len();
        for &(number, term) in open {
            if proof.variants.iter().all(|(other, _)| other != term)
                && let Some(variant) =
                    execution.loops.get(number).and_then(|cut| prover.variant_of(cut))
            {
                proof.variants.push((term.clone(), variant));
            }
        }
        if guess_kind.is_some() && proof.variants.len() > known {
            let execution = &execute(&proof.tree, &Invariants::new());
            let encoder = problem.encoder(logic, &proof.tree, theory);
            let failures = proof.variants.iter().filter_map(|(term, variant)| {
                let cut = execution.loops.get(number(term)?)?;
                Some(encoder.variant_failures(term, variant, &cut.head, &cut.visits[1]))
            });
            let obligations = execution.obligations.iter().map(|obligation| obligation.fails);
            let goals = obligations.chain(failures.flatten()).collect();
            let (tree, open) = (&mut proof.tree, TargetLoops::All);
            let mut search =
                InvariantSearch { problem, logic, theory, tree, solver, execution, goals, open };
            // The invariants that are shown must also be enough for the variants that are shown.
            let needed = search.needed(&found, &budget.share(0.5)).unwrap_or_else(|| found.clone());
            let needed = needed.into_iter().filter(|(_, facts)| !facts.is_empty());
            proof.found = needed.map(|(number, facts)| (loops[number].clone(), facts)).collect();
        }
        if proof.variants.len() == open.len() {
            return;
        }
    }
}

struct VariantProver<'a> {
    problem: &'a Problem,
    logic: &'a Logic,
    theory: &'a Theory,
    tree: &'a mut Tree,
    solver: &'a mut Solver,
    budget: &'a Budget,
}

impl VariantProver<'_> {
    fn rules_out(&mut self, goal: Formula) -> bool {
        let goal = self.problem.encoder(self.logic, self.tree, self.theory).explained(goal);
        self.solver.is_impossible(self.logic, goal, &self.budget.within(LITTLE_WORK.times(2.0)))
    }

    /// Checks `variant` just as if it were written.
    fn is_variant(&mut self, cut: &CutLoop, variant: &[ExprId]) -> bool {
        let encoder = self.problem.encoder(self.logic, self.tree, self.theory);
        let failures = encoder.variant_failures(&cut.term, variant, &cut.head, &cut.visits[1]);
        variant.iter().all(|&part| self.problem.can_say(self.tree, part))
            && failures.into_iter().all(|fails| self.rules_out(fails))
    }

    fn never_grows(&mut self, cut: &CutLoop, number: ExprId) -> bool {
        let encoder = self.problem.encoder(self.logic, self.tree, self.theory);
        let [before, after] = [&cut.head, &cut.visits[1]]
            .map(|state| encoder.translator(&state.values).number(number));
        self.rules_out(self.logic.and(cut.visits[1].path, self.logic.less(before, after)))
    }

    fn variant_of(&mut self, cut: &CutLoop) -> Option<Vec<ExprId>> {
        let candidates = variants::candidates(self.tree, cut);
        if let Some(&one) = candidates.iter().find(|&&one| self.is_variant(cut, &[one])) {
            return Some(vec![one]);
        }
        let leaders = Vec::from_iter(
            candidates.iter().filter(|&&one| self.never_grows(cut, one)).take(MAX_LEADERS),
        );
        let mut pairs = leaders
            .into_iter()
            .flat_map(|&first| candidates.iter().map(move |&second| vec![first, second]));
        pairs.find(|pair| self.is_variant(cut, pair))
    }
}
