//! Checks annotations as a run passes them. That takes no step and changes no result.

use std::sync::Arc;

use super::context::Frame;
use super::step::Rewriter;
use super::thread::Thread;
use crate::semantics::{
    Evaluator, Finding, FindingKind, Heap, Machine, Purpose, State, Truth, Unset,
};
use crate::syntax::{Annotation, Expr, ExprId, Operator, Scope, Stmt, Term};
use crate::value::Value;

/// The most false annotations that are recorded. More would bury the first ones, and slow every
/// later check.
const MAX_FAILURES: usize = 100;

impl Machine {
    /// The truth of an annotation. It is undecided if it mentions a logical variable that has no value.
    pub fn truth_of(&self, formula: ExprId, heap: &Heap, effort: &mut u64) -> Truth {
        if self.lacks_value(formula, heap) {
            return Truth::Undecided;
        }
        let mut evaluator = Evaluator::new(self, heap);
        evaluator.purpose = Purpose::Annotation;
        let truth = evaluator.truth(formula).unwrap_or(Truth::Undecided);
        *effort += evaluator.effort;
        truth
    }

    /// Whether an annotation holds, or `None` if it is undecided. An annotation without a value is
    /// false.
    pub fn holds(&self, formula: ExprId, heap: &Heap, effort: &mut u64) -> Option<bool> {
        match self.truth_of(formula, heap, effort) {
            Truth::NoValue(_) => Some(false),
            truth => truth.known(),
        }
    }

    fn lacks_value(&self, formula: ExprId, heap: &Heap) -> bool {
        self.tree()
            .mentions(formula)
            .any(|var| self.tree()[var].scope == Scope::Logical && heap.get(var).is_none())
    }

    /// A conjunct `x = N` of the precondition gives the logical variable N its value.
    pub fn bind_logical_variables(&self, heap: &mut Heap) {
        let tree = self.tree();
        for &(var, old) in &tree.initial_values {
            let unset = (self.behaviour.unset == Unset::Zero).then_some(Value::ZERO);
            heap.write(old, heap.get(var).cloned().or(unset), 0);
        }
        for conjunct in self.program.preconditions().flat_map(|pre| tree.conjuncts(pre)) {
            let Expr::Binary(Operator::Equal, left, right) = tree[conjunct] else { continue };
            for (name, other) in [(left, right), (right, left)] {
                if let Expr::Var(var) = tree[name]
                    && self.lacks_value(name, heap)
                    && !self.lacks_value(other, heap)
                {
                    heap.write(var, Evaluator::new(self, heap).value(other).ok(), 0);
                }
            }
        }
    }

    /// Works out again what depends on the initial heap, after that has been edited: the logical
    /// variables, and the annotations that are due before the first step.
    pub fn start_again(&self, state: &mut State) {
        let logical =
            self.tree().variables().filter(|(_, variable)| variable.scope == Scope::Logical);
        logical.for_each(|(var, _)| state.heap.write(var, None, 0));
        self.bind_logical_variables(&mut state.heap);
        state.heap.forget_findings_before(1);
        state.program = self.thread(&self.program.root, &mut state.heap, 0);
    }

    /// For a `for` loop, the heap on which its invariants are checked: the counter has the value
    /// that it is about to get.
    pub fn before_test(&self, term: &Term, heap: &Heap) -> Option<Heap> {
        let Stmt::For(counting, _) = term.stmt else { return None };
        let mut ahead = heap.clone();
        let next = Evaluator::new(self, heap).after(&term.progress).value(counting.first).ok()?;
        ahead.write(counting.counter, Some(next), 0);
        Some(ahead)
    }
}

impl Rewriter<'_> {
    /// Checks the annotations that are due on arriving at `term`. The term returned keeps only
    /// those that are due again.
    pub fn check_on_arrival(&mut self, thread: &mut Thread, term: Term) -> Term {
        let Some(attached) = term.attached.clone() else { return term };
        self.check(&attached.before, None);
        if term.is_at_start() && !attached.invariants.is_empty() {
            self.check(&attached.invariants, self.machine.before_test(&term, self.heap));
        }
        if !attached.after.is_empty() {
            thread.context.push(Frame::After(Arc::clone(&attached)));
        } else if attached.before.is_empty() {
            return term;
        }
        term.annotated(|attached| (attached.before, attached.after) = Default::default())
    }

    /// Checks the annotations after a statement that has finished.
    pub fn check_on_leaving(&mut self, thread: &mut Thread) {
        while let Some(Frame::After(attached)) = thread.context.innermost() {
            self.check(&attached.after, None);
            thread.context.pop();
        }
    }

    fn check(&mut self, annotations: &[Annotation], instead: Option<Heap>) {
        const KIND: FindingKind = FindingKind::FalseAnnotation;
        self.step.has_checked_annotation |= !annotations.is_empty();
        for &Annotation { formula, span, .. } in annotations {
            let is_news = self.heap.findings(KIND).all(|finding| finding.span != span)
                && self.heap.findings(KIND).count() < MAX_FAILURES;
            if !is_news {
                continue;
            }
            let heap = instead.as_ref().unwrap_or(self.heap);
            let cause = match self.machine.truth_of(formula, heap, &mut self.effects.effort) {
                Truth::Known(true) | Truth::Undecided => continue,
                Truth::Known(false) => None,
                Truth::NoValue(fault) => Some(fault),
            };
            self.heap.note(Finding { kind: KIND, span, step: self.now, cause });
        }
    }
}
