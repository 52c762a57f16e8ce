//! Builds the right side of a rule, with its letters filled in.
//!
//! Every function here returns `None` if the result would be too large.

use super::Instance;
use super::matching::Binding;
use super::matching::Bindings;
use crate::semantics::{Evaluator, Fallible, FaultKind, Heap, Machine};
use crate::syntax::{
    Expr, ExprId, Location, OperatorKind, Progress, Provenance, Sort, Stmt, Term, Tree, VarId,
};
use crate::value::Value;

/// The most statements that rules may have built in one result. Those of the source do not count.
const MAX_BUILT_STATEMENTS: usize = crate::syntax::MAX_NESTING;

fn literal(value: &Value, sort: Sort) -> Expr {
    match sort {
        Sort::Number => Expr::Numeral(value.clone()),
        Sort::Condition => Expr::Truth(value.is_positive()),
    }
}

/// What the letters of a rule stand for, in one use of it.
pub(in crate::semantics) struct Filling<'a> {
    pub machine: &'a Machine,
    /// The rule's own tree, whose variables are its letters.
    pub letters: &'a Tree,
    pub bindings: &'a Bindings,
    /// The statement that the rule is used on.
    pub subject: &'a Term,
}

impl Filling<'_> {
    pub fn variable(&self, letter: VarId) -> Option<VarId> {
        self.bindings[letter.index()].as_ref()?.variable()
    }

    pub fn built(&self, template: &Term, effort: &mut u64) -> Option<Term> {
        let result = self.statement_for(template)?;
        let (mut pending, mut count) = (vec![&result], 0);
        while let Some(term) = pending.pop().filter(|_| count <= MAX_BUILT_STATEMENTS) {
            count += 1;
            pending.extend(term.stmt.bodies().filter(|body| !body.is_source()));
        }
        *effort += 4 * count as u64;
        (count <= MAX_BUILT_STATEMENTS).then_some(result)
    }

    fn statement_for(&self, template: &Term) -> Option<Term> {
        if let Some(letter) = template.letter() {
            let Some(Binding::Stmt(term)) = &self.bindings[letter.index()] else { return None };
            return Some(term.clone());
        } else if template.is_skip() {
            return Some(Term::skip());
        }
        let (mut stmt, mut values, mut used) = (template.stmt.clone(), Vec::new(), Vec::new());
        // These keep a value beside the statement, so that a counter needs no new numeral each round.
        let holds_values = matches!(stmt, Stmt::Custom(_) | Stmt::Assign(..) | Stmt::Print(_));
        let (vars, exprs, bodies) = stmt.parts_mut();
        for var in vars {
            *var = self.variable(*var)?;
        }
        for expr in exprs {
            let letter = self.letters[*expr].variable();
            match letter.and_then(|letter| self.bindings[letter.index()].as_ref()) {
                Some(Binding::Value(value, sort)) if holds_values => {
                    *expr = self.machine.tree().grow(
                        literal(&Value::ZERO, *sort),
                        self.subject.span,
                        usize::MAX - values.len(),
                    )?;
                    values.push((*expr, value.clone()));
                }
                _ => *expr = self.expression_for(*expr, &mut used)?,
            }
        }
        for body in bodies {
            *body = self.statement_for(body)?;
        }
        // A loop that comes round is the source's own again, with its invariants and breakpoints.
        if stmt == self.subject.stmt && values == self.subject.progress.values {
            return Some(self.subject.clone());
        }
        Some(Term::new(stmt, self.subject.span, Progress::of(values), Provenance::Derived))
    }

    /// Evaluates an expression of a rule without building it, so that a long run builds nothing.
    pub fn value(
        &self,
        expr: ExprId,
        heap: &Heap,
        effort: &mut u64,
        mut reads: Option<&mut Vec<(Location, Value)>>,
    ) -> Fallible<Value> {
        let (behaviour, span, node) =
            (self.machine.behaviour, self.subject.span, &self.letters[expr]);
        let path = self.machine.on_path(heap);
        *effort += 1;
        match *node {
            Expr::Var(letter) => match self.bindings[letter.index()] {
                Some(Binding::Value(ref value, _)) => Ok(value.clone()),
                Some(Binding::Expr(expr)) => {
                    let mut evaluator = Evaluator::new(self.machine, heap);
                    evaluator.reads = reads;
                    let value = evaluator.value(expr);
                    *effort += evaluator.effort;
                    value
                }
                Some(Binding::Var(var)) => {
                    let value = heap
                        .get(var)
                        .or(behaviour.unset.value())
                        .ok_or_else(|| FaultKind::Unset(var).at(span))?;
                    reads.into_iter().for_each(|reads| reads.push((var.into(), value.clone())));
                    Ok(value.clone())
                }
                Some(Binding::Stmt(_) | Binding::Result(_)) | None => {
                    Err(FaultKind::NoRule.at(span))
                }
            },
            Expr::Not(inner) => Ok(path.not(&self.value(inner, heap, effort, reads)?)),
            Expr::Binary(operator, left, right) => {
                let is_connective = operator.kind() == OperatorKind::Connective;
                let operand = |value: Value| match is_connective {
                    true => path.is_true(&value).map(Value::from).map_err(|kind| kind.at(span)),
                    false => Ok(value),
                };
                let left = operand(self.value(left, heap, effort, reads.as_deref_mut())?)?;
                if let Some(truth) =
                    operator.settled_by(left.is_positive()).filter(|_| behaviour.short_circuits())
                {
                    return Ok(truth.into());
                }
                let right = operand(self.value(right, heap, effort, reads)?)?;
                path.apply(operator, &left, &right, effort).map_err(|kind| kind.at(span))
            }
            // The reader of rules lets nothing else through but numerals and truth values.
            _ => node.literal().ok_or_else(|| FaultKind::NoRule.at(span)),
        }
    }

    pub fn expression(&self, template: ExprId) -> Option<ExprId> {
        self.expression_for(template, &mut Vec::new())
    }

    /// `used` has the expressions that this statement has already.
    fn expression_for(&self, template: ExprId, used: &mut Vec<ExprId>) -> Option<ExprId> {
        let node = &self.letters[template];
        let expr = match node.variable().map(|letter| &self.bindings[letter.index()]) {
            Some(&Some(Binding::Expr(expr))) if used.contains(&expr) => {
                return self.machine.copy(expr, &Progress::default(), template.index() + 1);
            }
            Some(&Some(Binding::Expr(expr))) => return Some(*used.push_mut(expr)),
            Some(Some(Binding::Value(value, sort))) => literal(value, *sort),
            Some(&Some(Binding::Var(var))) => Expr::Var(var),
            Some(Some(Binding::Stmt(_) | Binding::Result(_)) | None) => return None,
            None => with_operands(node, |operand| self.expression_for(operand, used))?,
        };
        self.machine.tree().grow(expr, self.subject.span, template.index())
    }
}

impl Machine {
    /// `expr` with the values that earlier steps have reduced its parts to.
    pub(super) fn with_progress(&self, expr: ExprId, progress: &Progress) -> Option<ExprId> {
        let is_reduced = |part| progress.value_of(part).is_some();
        let is_touched =
            !progress.values.is_empty() && self.tree().subexpressions(expr).any(is_reduced);
        if is_touched { self.copy(expr, progress, 0) } else { Some(expr) }
    }

    /// A copy of `expr` that shares no part with it, or with a copy for another `occurrence`.
    fn copy(&self, expr: ExprId, progress: &Progress, occurrence: usize) -> Option<ExprId> {
        let tree = self.tree();
        let node = match progress.value_of(expr) {
            Some(value) => literal(value, tree[expr].sort()),
            None => with_operands(&tree[expr], |operand| self.copy(operand, progress, occurrence))?,
        };
        tree.grow(node, tree.expr_span(expr), expr.index().wrapping_add((occurrence + 1) << 24))
    }

    pub(super) fn filling<'a>(&'a self, instance: &'a Instance) -> Filling<'a> {
        let Instance { number, bindings, subject, .. } = instance;
        Filling { machine: self, letters: &self.custom_rule(*number).tree, bindings, subject }
    }

    /// The premises of a step by a rule of the file, as expressions of the program.
    pub fn custom_premises(&self, instance: &Instance) -> Vec<(ExprId, Value)> {
        let built = instance
            .premises
            .iter()
            .map(|(expr, value)| Some((self.filling(instance).expression(*expr)?, value.clone())));
        built.flatten().collect()
    }
}

fn with_operands(expr: &Expr, build: impl FnMut(ExprId) -> Option<ExprId>) -> Option<Expr> {
    let mut operands = expr.operands().map(build).collect::<Option<Vec<_>>>()?.into_iter();
    Some(expr.with_operands(|old| operands.next().unwrap_or(old)))
}
