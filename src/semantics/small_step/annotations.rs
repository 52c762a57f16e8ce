//! Checks annotations as a run passes them. That takes no step and changes no result.

use std::cmp::Ordering;
use std::sync::Arc;

use super::context::Frame;
use super::step::Rewriter;
use super::thread::Thread;
use crate::semantics::{
    Evaluator, Fallible, Fault, FaultKind, Finding, FindingKind, Heap, Machine, OnPath, Purpose,
    State, Truth,
};
use crate::syntax::{Annotation, AnnotationSet, Expr, ExprId, Operator, Scope, Span, Stmt, Term};
use crate::value::{Proposition, Value};

/// The most false annotations that are recorded. More would bury the first ones, and slow every
/// later check.
const MAX_FAILURES: usize = 100;

impl Machine {
    /// The truth of an annotation. It is undecided if it mentions a logical variable that has no value.
    pub fn truth_of(&self, formula: ExprId, heap: &Heap, effort: &mut u64) -> Truth {
        self.truth_or_rest(formula, heap, effort).unwrap_or(Truth::Undecided)
    }

    /// The truth of an annotation, or else what has to hold of the symbols for it to be true.
    pub fn truth_or_rest(
        &self,
        formula: ExprId,
        heap: &Heap,
        effort: &mut u64,
    ) -> Result<Truth, Proposition> {
        if self.lacks_value(formula, heap) {
            return Ok(Truth::Undecided);
        }
        let mut evaluator = Evaluator::new(self, heap);
        evaluator.purpose = Purpose::Annotation;
        let truth =
            match evaluator.whole_value(formula).map(|value| self.on_path(heap).truth(&value)) {
                Ok(open) if open.is_symbolic() => Err(open.positivity()),
                Ok(truth) => Ok(Truth::Known(truth.is_positive())),
                Err(fault) if evaluator.passes_over(&fault) => Ok(Truth::NoValue(*fault)),
                Err(_) => Ok(Truth::Undecided),
            };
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

    /// The annotations that the run has passed and that its path does not show to be true, each with
    /// what has to hold for it to be.
    pub fn open_annotations<'a>(
        &'a self,
        heap: &'a Heap,
    ) -> impl Iterator<Item = (&'a Finding, Proposition)> {
        heap.findings(FindingKind::OpenAnnotation).filter_map(|finding| {
            let rest = self.open_guards.get(finding.cause?.kind.open_guard()?);
            (heap.path()?.decide(&rest) != Some(true)).then_some((finding, rest))
        })
    }

    /// Whether a run can still record a failure of `annotation`.
    pub fn checks(&self, annotation: &Annotation, heap: &Heap) -> bool {
        is_news(heap, annotation.span) && !self.lacks_value(annotation.formula, heap)
    }

    fn lacks_value(&self, formula: ExprId, heap: &Heap) -> bool {
        self.has_logical_variables
            && self.tree().mentions(formula).any(|var| {
                self.tree()[var].scope == Scope::Logical
                    && heap.get(var).is_none()
                    && heap.array(var).is_none()
            })
    }

    /// A conjunct `x = N` of the precondition gives the logical variable N its value.
    pub fn bind_logical_variables(&self, heap: &mut Heap) {
        let tree = self.tree();
        for &(var, old) in &tree.initial_values {
            match tree.is_array(var) {
                true => heap.set_initial_array(old, heap.array(var).cloned().unwrap_or_default()),
                false => {
                    heap.write(old, heap.get(var).or(self.behaviour.unset.value()).cloned(), 0)
                }
            }
        }
        // A logical variable that has the name of a symbol is that symbol.
        for name in Vec::from_iter(heap.symbols().into_iter().map(String::from)) {
            if let Some(var) = tree.logical(&name).filter(|&var| !tree.is_array(var)) {
                heap.write(var, Some(Value::symbol(&name)), 0);
            }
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

    /// Whether the loop `term`, which is at its start, is about to run its body.
    fn has_round(&self, term: &Term, heap: &Heap) -> bool {
        let value = |expr| Evaluator::new(self, heap).after(&term.progress).value(expr).ok();
        let path = OnPath { guards: None, ..self.on_path(heap) };
        match term.stmt {
            Stmt::While(guard, _) => {
                value(guard).is_some_and(|truth| path.is_true(&truth) == Ok(true))
            }
            Stmt::For(counting, _) => {
                value(counting.first).zip(value(counting.last)).is_some_and(|(first, last)| {
                    path.order(counting, &first, &last).is_ok_and(Ordering::is_le)
                })
            }
            _ => true,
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
    #[inline]
    pub fn check_on_arrival(&mut self, thread: &mut Thread, term: Term) -> Term {
        if term.attached.is_none() { term } else { self.check_attached(thread, term) }
    }

    fn check_attached(&mut self, thread: &mut Thread, term: Term) -> Term {
        let Some(attached) = &term.attached else { return term };
        self.check(&attached.before, None);
        if term.is_at_start() && !attached.invariants.is_empty() {
            self.check(&attached.invariants, self.machine.before_test(&term, self.heap));
        }
        let measures = term.is_at_start() && !attached.variants.is_empty();
        if !attached.after.is_empty() {
            thread.context.push(Frame::After(Arc::clone(attached)));
        } else if attached.before.is_empty() && !measures {
            return term;
        }
        let measured = measures.then(|| self.check_variant(&term, attached)).flatten();
        term.annotated(|attached| {
            (attached.before, attached.after) = Default::default();
            attached.measured = measured;
        })
    }

    /// Checks the annotations after a statement that has finished.
    pub fn check_on_leaving(&mut self, thread: &mut Thread) {
        while let Some(Frame::After(attached)) = thread.context.innermost() {
            self.check(&attached.after, None);
            thread.context.pop();
        }
    }

    fn check(&mut self, annotations: &[Annotation], instead: Option<Heap>) {
        self.step.has_checked_annotation |= !annotations.is_empty();
        for &Annotation { formula, span, .. } in annotations {
            if !is_news(self.heap, span) {
                continue;
            }
            let heap = instead.as_ref().unwrap_or(self.heap);
            match self.machine.truth_or_rest(formula, heap, &mut self.effects.effort) {
                Ok(Truth::Known(true) | Truth::Undecided) => {}
                Ok(Truth::Known(false)) => self.note_failure(span, None),
                Ok(Truth::NoValue(fault)) => self.note_failure(span, Some(fault)),
                Err(rest) => self.note_open(span, rest),
            }
        }
    }

    /// Checks that the variant of a loop has got smaller. One of a single part is sure to decide the
    /// next comparison, so it must not be negative if a round follows.
    /// Returns its values, which the loop carries to its next test. No rule sees them there.
    fn check_variant(&mut self, term: &Term, attached: &AnnotationSet) -> Option<Vec<Value>> {
        let (machine, span) = (self.machine, attached.variants[0].span);
        self.step.has_checked_annotation = true;
        if attached.variants.iter().any(|variant| machine.lacks_value(variant.formula, self.heap)) {
            return None;
        }
        let goes_on = machine.has_round(term, self.heap);
        let ahead = machine.before_test(term, self.heap);
        let mut evaluator = Evaluator::new(machine, ahead.as_ref().unwrap_or(self.heap));
        evaluator.purpose = Purpose::Annotation;
        let values = attached
            .variants
            .iter()
            .map(|variant| evaluator.value(variant.formula))
            .collect::<Fallible<Vec<_>>>();
        self.effects.effort += evaluator.effort;
        match (&values, &attached.measured) {
            // Whether a variant with symbols gets smaller is for `prove` to say.
            (Ok(now), before)
                if now.iter().chain(before.iter().flatten()).any(Value::is_symbolic) => {}
            (Ok(now), _) if goes_on && matches!(&now[..], [only] if *only < Value::ZERO) => {
                self.note_failure(span, None)
            }
            (Ok(now), Some(before)) if !has_decreased(before, now) => self.note_failure(span, None),
            (Err(fault), before)
                if fault.kind.is_lack_of_value() && (goes_on || before.is_some()) =>
            {
                self.note_failure(span, Some(**fault))
            }
            _ => {}
        }
        values.ok()
    }

    fn note_open(&mut self, span: Span, rest: Proposition) {
        let known = Vec::from_iter(self.heap.findings(FindingKind::OpenAnnotation));
        if known.len() < MAX_FAILURES {
            let cause = Some(Fault {
                kind: FaultKind::OpenGuard(self.machine.open_guards.number(rest)),
                span,
            });
            if known.iter().all(|finding| finding.cause != cause) {
                self.heap.note(Finding {
                    kind: FindingKind::OpenAnnotation,
                    span,
                    step: self.now,
                    cause,
                });
            }
        }
    }

    fn note_failure(&mut self, span: Span, cause: Option<Fault>) {
        if is_news(self.heap, span) {
            self.heap.note(Finding {
                kind: FindingKind::FalseAnnotation,
                span,
                step: self.now,
                cause,
            });
        }
    }
}

/// Whether the first part of a variant that has changed is smaller, and was not negative.
fn has_decreased(before: &[Value], now: &[Value]) -> bool {
    let deciding = before.iter().zip(now).find(|(before, now)| before != now);
    deciding.is_some_and(|(before, now)| now < before && *before >= Value::ZERO)
}

/// Whether a failure of the annotation at `span` would still be recorded.
fn is_news(heap: &Heap, span: Span) -> bool {
    let failures = || heap.findings(FindingKind::FalseAnnotation);
    failures().all(|finding| finding.span != span) && failures().count() < MAX_FAILURES
}
