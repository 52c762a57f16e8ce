//! A program, made ready to be proved.

use super::invariants::conditions;
use super::solver::logic::Logic;
use super::symbolic::{Encoder, InputSource, Theory};
use crate::analysis::{Fixed, Trial};
use crate::semantics::Machine;
use crate::syntax::{AnnotationSet, Assignments, Diagnostic, Expr, ExprId, Scope, Term, Tree};

/// The effort after which a trial gives up on an expression: about a hundredth of a second.
const EFFORT_LIMIT: u64 = 1_000_000;

pub(crate) struct Problem {
    /// Whether the claim is also that every run ends.
    pub is_total: bool,
    /// Whether each annotation has to follow from the one before it.
    pub is_as_written: bool,
    /// Whether the claim is instead that no run ends in any way.
    pub(super) is_endless: bool,
    pub(super) machine: Machine,
    pub(super) fixed: Fixed,
    /// The program's default heap. A counterexample must set each of its variables, or the default
    /// would apply.
    pub(super) defaults: Assignments,
    /// The program's own guards and claims, which may be parts of an invariant.
    pub(super) conditions: Vec<ExprId>,
}

impl Problem {
    pub fn new(
        machine: &Machine,
        fixed: Fixed,
        defaults: &Assignments,
    ) -> Result<Problem, Diagnostic> {
        let mut program = machine.program.clone();
        program.keep_initial_values(|var, _| Some(Expr::Var(var)));
        // A logical variable stands for any number, as every other does.
        let logical = machine.tree().variables().filter(|&(var, variable)| {
            variable.scope == Scope::Logical && !machine.tree().is_initial_value(var)
        });
        logical.for_each(|(_, variable)| program.declare(&variable.name));
        let conditions = conditions::of(&mut program);
        let mut machine = Machine::new(program, machine.semantics.clone())?;
        machine.effort_limit = EFFORT_LIMIT;
        let is_total = machine.program.claims_termination();
        Ok(Problem {
            is_total,
            is_as_written: false,
            is_endless: false,
            machine,
            fixed,
            defaults: defaults.clone(),
            conditions,
        })
    }

    /// The claim that the run of `trial` never ends. The program's own claims are left out.
    pub(super) fn that_never_ends(&self, trial: &Trial) -> Option<Problem> {
        let mut program = self.machine.program.clone();
        (program.root, program.annotations) = (without_annotations(&program.root), Vec::new());
        let machine = Machine::new(program, self.machine.semantics.clone()).ok()?;
        let fixed = Fixed { heap: trial.initial.clone(), input: Some(trial.input.clone()) };
        Some(Problem { is_endless: true, ..Problem::new(&machine, fixed, &self.defaults).ok()? })
    }

    /// Whether the program could have `expr` in it: every numeral is one that its rule set has.
    pub fn can_say(&self, tree: &Tree, expr: ExprId) -> bool {
        tree.subexpressions(expr).all(|part| {
            tree[part].literal().is_none_or(|value| self.machine.behaviour.numbers.admits(&value))
        })
    }

    /// An encoder for the program. `tree` is the program's tree, perhaps with more expressions.
    pub fn encoder<'a>(&self, logic: &'a Logic, tree: &'a Tree, theory: &'a Theory) -> Encoder<'a> {
        let supply = InputSource::new(logic, self.fixed.input.as_deref());
        Encoder { logic, tree, behaviour: self.machine.behaviour, theory, supply }
    }
}

fn without_annotations(term: &Term) -> Term {
    let mut term = term.clone().annotated(|attached| *attached = AnnotationSet::default());
    term.stmt_mut().parts_mut().2.into_iter().for_each(|body| *body = without_annotations(body));
    term
}
