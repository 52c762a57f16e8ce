//! Confirms that an annotation is too weak, by running the program from a heap that it allows. The
//! solver alone is not trusted with that: it knows too little of functions and quantifiers.

use super::examples::{RunQuery, small_model};
use super::runs::LONG_RUN;
use super::solver::Model;
use super::solver::logic::Formula;
use super::symbolic::Encoder;
use super::symbolic::executor::{CountingLoop, Execution, Point, Restart, VerificationCondition};
use super::{Budget, Problem, Solver};
use crate::semantics::{
    BatchRun, Ending, FindingKind, Heap, Machine, Output, Run, Schedule, State, Unset,
};
use crate::syntax::{Annotation, Assignments, Span, Stmt, Term};

/// An execution of `root`, whose failed obligations are to be confirmed.
pub(super) struct Confirmer<'a> {
    pub problem: &'a Problem,
    pub root: &'a Term,
    pub encoder: Encoder<'a>,
    pub execution: &'a Execution,
}

impl Confirmer<'_> {
    /// Finds one of `restarts` from which the engine fails `obligation`, and the heap there. They
    /// are tried in order. Each comes with a formula that says whether the solver's example passes it.
    pub fn failing_start<'r>(
        &self,
        obligation: &VerificationCondition,
        restarts: &[(&'r Restart, Formula)],
        solver: &mut Solver,
        budget: &Budget,
    ) -> Option<(&'r Restart, Assignments)> {
        let queries = Vec::from_iter(restarts.iter().map(|(restart, _)| {
            RunQuery::from_restart(self.encoder, restart, self.execution, obligation)
        }));
        let bounds = restarts.iter().flat_map(|(restart, _)| &restart.counting);
        let wanted = (queries.iter().flat_map(RunQuery::formulas))
            .chain(bounds.flat_map(|counting| [counting.current, counting.last]))
            .chain(restarts.iter().map(|&(_, is_on_path)| is_on_path));
        let chosen = queries.iter().flat_map(RunQuery::contents);
        let questions = (wanted.collect(), chosen.collect());
        let model = small_model(self.encoder, solver, obligation.fails, questions, budget)?;
        let machine = self.machine()?;
        let mut on_path = restarts.iter().zip(&queries).filter(|((_, on), _)| model.holds(*on));
        on_path.find_map(|(&(restart, _), query)| {
            let (heap, schedule) = query.resumption(self.encoder, &machine, &model);
            let is_allowed = |&claim| machine.holds(claim, &heap, &mut 0) == Some(true);
            let rest = Remainder { restart, model: &model }.of(self.root)?;
            (restart.claims.iter().all(is_allowed)
                && fails(&machine, &rest, heap, schedule, obligation.span))
            .then(|| (restart, query.heap.shown_heap(self.encoder, &model)))
        })
    }

    /// A claim is about heaps whose every cell is set, and an example sets only a few. The fast tier
    /// is off, because it knows the loops only as they are written.
    fn machine(&self) -> Option<Machine> {
        let Machine { program, semantics, effort_limit, .. } = &self.problem.machine;
        let mut semantics = semantics.clone();
        semantics.behaviour.unset = Unset::Zero;
        let mut machine = Machine::new(program.clone(), semantics).ok()?;
        (machine.tier, machine.effort_limit) = (None, *effort_limit);
        Some(machine)
    }
}

/// Whether the run of `term` from `heap` finds the claim at `span` false, or goes wrong there.
fn fails(machine: &Machine, term: &Term, mut heap: Heap, schedule: Schedule, span: Span) -> bool {
    let state = State { program: machine.thread(term, &mut heap, 0), heap };
    let mut batch = BatchRun::new(machine, &schedule, Run::new(state, Output::keeping(0)), None);
    batch.work(LONG_RUN / 100);
    let mut findings = batch.run.state.heap.findings(FindingKind::FalseAnnotation);
    findings.any(|finding| finding.span == span)
        || matches!(batch.ending, Some(Ending::Failed(fault)) if fault.span == span)
}

/// Builds what is left to run of a statement, from a restart inside it.
struct Remainder<'a> {
    restart: &'a Restart,
    /// It has the bounds of the `for` loops around the restart.
    model: &'a Model,
}

impl Remainder<'_> {
    /// `None` if the restart is not in `term`.
    fn of(&self, term: &Term) -> Option<Term> {
        if self.restart.point == Point::Start {
            return Some(term.clone());
        }
        let past = |claims: &[Annotation]| {
            let place =
                claims.iter().position(|claim| Point::After(claim.span) == self.restart.point)?;
            Some(claims[place + 1..].to_vec())
        };
        let checking = |claims: Vec<Annotation>| {
            Term::source(Stmt::Skip, term.span).annotated(|attached| attached.before = claims)
        };
        // The annotations that are due when the sequence ends, the innermost first.
        let mut closing = Vec::new();
        for suffix in term.suffixes() {
            let attached = suffix.attached.as_deref().cloned().unwrap_or_default();
            if let Some(before) = past(&attached.before) {
                let rest = suffix.clone().annotated(|attached| attached.before = before);
                return Some(term.seq(&rest, &checking(closing)));
            } else if let Some(after) = past(&attached.after) {
                return Some(checking([after, closing].concat()));
            }
            closing.splice(..0, attached.after);
            let inside = match &suffix.stmt {
                Stmt::Seq(first, rest) => self.of(first).map(|first| term.seq(&first, rest)),
                _ => self.inside(suffix),
            };
            if let Some(inside) = inside {
                return Some(term.seq(&inside, &checking(closing)));
            }
        }
        None
    }

    /// The same for a statement that is no sequence, without the annotations around it.
    fn inside(&self, term: &Term) -> Option<Term> {
        let bare = term
            .clone()
            .annotated(|attached| (attached.before, attached.after) = Default::default());
        let counting =
            self.restart.counting.iter().find(|counting| counting.term.span == term.span);
        let bounds = counting.map(|&CountingLoop { current, last, .. }| {
            (self.model.value(current), self.model.value(last))
        });
        if term.stmt.is_loop() && self.restart.point == Point::Head(term.span) {
            return Some(
                bounds.map_or(bare.clone(), |(current, last)| bare.counting_on(current, last)),
            );
        }
        let inside = term.stmt.bodies().find_map(|body| self.of(body))?;
        let later_rounds = match (&term.stmt, bounds) {
            (Stmt::While(..), _) => bare,
            (Stmt::Repeat(_, guard), _) => term.branch(*guard, Term::skip(), bare),
            (Stmt::For(counting, _), Some((current, last)))
                if counting.compare(&current, &last).is_lt() =>
            {
                bare.counting_on((&*current.to_big() + counting.stride).into(), last)
            }
            _ => Term::skip(),
        };
        Some(term.seq(&inside, &later_rounds))
    }
}
