//! Checks each obligation of a program, with given invariants. Only this can say "proved".

use super::confirm::Confirmer;
use super::examples::{RunQuery, decide, small_model};
use super::runs::{LONG_RUN, Runner};
use super::solver::Satisfiability;
use super::solver::logic::{Formula, Logic};
use super::symbolic::executor::{
    Execution, Executor, Invariants, LoopTreatment, Point, VerificationCondition,
};
use super::symbolic::{Encoder, SymbolicState};
use super::{Budget, Obligation, ObligationKind, ObligationStatus, Problem, Refutation, Solver};

/// This many failures get an example, which takes several questions each.
const MAX_EXAMPLES: usize = 8;

/// More obligations are first tried all at once, since each question repeats the program before it.
const MANY: usize = 50;

/// A program that has been executed symbolically.
pub(super) struct ExecutedProgram<'a> {
    problem: &'a Problem,
    pub encoder: Encoder<'a>,
    pub start: SymbolicState,
    /// True of the initial heaps that meet the precondition.
    pub assumed: Formula,
    pub execution: Execution,
}

impl<'a> ExecutedProgram<'a> {
    pub fn new(
        problem: &'a Problem,
        encoder: Encoder<'a>,
        treatment: LoopTreatment<'a>,
    ) -> ExecutedProgram<'a> {
        let (program, start) = (&problem.machine.program, encoder.start(&problem.fixed.heap));
        let mut executor = Executor::new(encoder, Some(program), treatment);
        let assumed = program.preconditions().map(|formula| encoder.may_hold(formula, &start));
        let state = start.provided(encoder.logic, encoder.logic.all(assumed));
        let assumed = state.path;
        let end = executor.statement(&program.root, state);
        if problem.is_endless {
            let ends =
                encoder.logic.any(executor.execution.stopped.iter().copied().chain([end.path]));
            executor.add_obligation(
                ObligationKind::Termination,
                program.root.span,
                Logic::TRUE,
                ends,
            );
        }
        ExecutedProgram { problem, encoder, start, assumed, execution: executor.execution }
    }

    /// Runs the solver's example of `goal` on the engine, and returns it if it really goes wrong.
    pub fn refute(
        &self,
        goal: Formula,
        solver: &mut Solver,
        runner: &Runner<'_>,
        [budget, whole]: [&Budget; 2],
    ) -> Option<Refutation> {
        let query = RunQuery::new(self.encoder, &self.start, &self.execution, goal);
        let model = small_model(
            self.encoder,
            solver,
            goal,
            (query.formulas().collect(), query.contents().collect()),
            budget,
        )?;
        let trial = query.trial(self.encoder, &model);
        // Past a loop that was cut, the example is only a hint, and its run may be endless.
        runner.replay(
            trial,
            if self.execution.loops.is_empty() { LONG_RUN } else { LONG_RUN / 100 },
            whole,
        )
    }

    /// A heap that the written invariants of a loop allow, and from which a run fails `obligation`.
    fn weakness(
        &self,
        obligation: &VerificationCondition,
        found: &Invariants,
        solver: &mut Solver,
        budget: &Budget,
    ) -> Option<ObligationStatus> {
        let ExecutedProgram { problem, encoder, ref execution, .. } = *self;
        let owner = obligation.owner.filter(|_| obligation.kind != ObligationKind::Entry);
        let earlier = (0..obligation.loops_before).rev().filter(|&number| Some(number) != owner);
        // Here each loop has one restart, which has the loop's number.
        let heads =
            owner.into_iter().chain(earlier).filter_map(|number| execution.restarts.get(number));
        let written =
            heads.filter(|head| !head.claims.is_empty()).map(|head| (head, head.state.path));
        let written = Some(Vec::from_iter(written)).filter(|written| !written.is_empty())?;
        let confirmer =
            Confirmer { problem, root: &problem.machine.program.root, encoder, execution };
        // Past a loop that has no invariant yet, too little is known to blame those of another.
        let passed = execution.loops[..obligation.loops_before].iter().enumerate();
        let bare = passed.filter(|(number, cut)| {
            cut.term.invariants().is_empty() && !found.contains_key(number)
        });
        let avoids_bare = bare.map(|(_, cut)| encoder.logic.not(cut.head.path));
        let fails = encoder.logic.all(avoids_bare.chain([obligation.fails]));
        let obligation = &VerificationCondition { fails, ..*obligation };
        let (head, heap) = confirmer.failing_start(obligation, &written, solver, budget)?;
        let blamed = execution.loops.iter().find(|cut| Point::Head(cut.term.span) == head.point)?;
        Some(ObligationStatus::Weak(blamed.term.clone(), heap))
    }

    /// Returns the status of each obligation, and any runs that were found to go wrong.
    pub fn check(
        &self,
        found: &Invariants,
        solver: &mut Solver,
        runner: &Runner<'_>,
        [budget, whole]: [&Budget; 2],
    ) -> (Vec<Obligation>, Vec<Refutation>) {
        let (logic, obligations) = (self.encoder.logic, &self.execution.obligations);
        let mut answers = Vec::from_iter(obligations.iter().map(|_| Satisfiability::Unknown));
        let any_fails = || {
            self.encoder.explained(logic.any(obligations.iter().map(|obligation| obligation.fails)))
        };
        if obligations.len() > MANY && solver.is_impossible(logic, any_fails(), &budget.share(0.6))
        {
            answers.fill_with(|| Satisfiability::Impossible);
        }
        // The first pass is short, so that one hard obligation cannot take all the work from the
        // others.
        for share in [0.2, 1.0] {
            for (answer, obligation) in answers
                .iter_mut()
                .zip(obligations)
                .filter(|(answer, _)| matches!(answer, Satisfiability::Unknown))
            {
                if !budget.is_over() {
                    *answer = decide(self.encoder, solver, obligation.fails, &budget.share(share));
                }
            }
        }
        let is_valid = |place: usize| matches!(answers[place], Satisfiability::Impossible);
        // A run that divides by zero goes no further, so what follows does not rely on that.
        let first_doubt = (0..obligations.len())
            .find(|&place| !is_valid(place) && obligations[place].kind != ObligationKind::Division);
        let (mut refutations, mut examples, mut all) = (Vec::new(), 0, Vec::new());
        for (obligation, answer) in obligations.iter().zip(&answers) {
            let status = match answer {
                Satisfiability::Impossible
                    if first_doubt.is_some_and(|doubt| doubt < obligation.relies_on) =>
                {
                    ObligationStatus::Follows
                }
                Satisfiability::Impossible => ObligationStatus::Proved,
                Satisfiability::Possible(_) if examples < MAX_EXAMPLES && !obligation.is_found => {
                    examples += 1;
                    refutations.extend(self.refute(
                        obligation.fails,
                        solver,
                        runner,
                        [&whole.share(0.1), whole],
                    ));
                    let passed = &self.execution.loops[..obligation.loops_before];
                    let has_bare_loop = passed.iter().any(|cut| cut.term.invariants().is_empty());
                    self.weakness(obligation, found, solver, &whole.share(0.1)).unwrap_or(
                        if !has_bare_loop {
                            ObligationStatus::Unconfirmed
                        } else {
                            ObligationStatus::Unknown
                        },
                    )
                }
                Satisfiability::Possible(_) | Satisfiability::Unknown => ObligationStatus::Unknown,
            };
            all.push(Obligation {
                kind: obligation.kind,
                span: obligation.span,
                is_found: obligation.is_found,
                status,
            });
        }
        (all, refutations)
    }

    pub fn goals(&self) -> Vec<Formula> {
        let written = self.execution.obligations.iter().filter(|obligation| !obligation.is_found);
        written.map(|obligation| obligation.fails).filter(|&fails| fails != Logic::FALSE).collect()
    }
}
