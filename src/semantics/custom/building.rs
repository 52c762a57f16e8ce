//! Builds the right side of a rule, with its letters filled in.
//!
//! Every function here returns `None` if the result would be too large.

use super::Instance;
use super::matching::Binding;
use crate::semantics::{Effects, Machine};
use crate::syntax::{Expr, ExprId, Progress, Provenance, Sort, Stmt, Term};
use crate::value::Value;

/// The most statements that rules may have built in one result. Those of the source do not count.
const MAX_BUILT_STATEMENTS: usize = crate::syntax::MAX_NESTING;

fn literal(value: &Value, sort: Sort) -> Expr {
    match sort {
        Sort::Number => Expr::Numeral(value.clone()),
        Sort::Condition => Expr::Truth(value.is_positive()),
    }
}

impl Machine {
    pub(super) fn built(
        &self,
        instance: &Instance,
        template: &Term,
        effects: &mut Effects,
    ) -> Option<Term> {
        let result = self.statement_for(instance, template)?;
        let (mut pending, mut count) = (vec![&result], 0);
        while let Some(term) = pending.pop().filter(|_| count <= MAX_BUILT_STATEMENTS) {
            count += 1;
            pending.extend(term.stmt.bodies().filter(|body| !body.is_source()));
        }
        effects.effort += 4 * count as u64;
        (count <= MAX_BUILT_STATEMENTS).then_some(result)
    }

    fn statement_for(&self, instance: &Instance, template: &Term) -> Option<Term> {
        if let Some(letter) = template.letter() {
            let Some(Binding::Stmt(term)) = &instance.bindings[letter.index()] else { return None };
            return Some(term.clone());
        } else if template.is_skip() {
            return Some(Term::skip());
        }
        let (mut stmt, mut values, mut used) = (template.stmt.clone(), Vec::new(), Vec::new());
        // These keep a value beside the statement, so that a counter needs no new numeral each round.
        let holds_values = matches!(stmt, Stmt::Custom(_) | Stmt::Assign(..) | Stmt::Print(_));
        let (vars, exprs, bodies) = stmt.parts_mut();
        for var in vars {
            *var = instance.variable(*var)?;
        }
        for expr in exprs {
            let letter = self.custom_rule(instance.number).tree[*expr].variable();
            match letter.and_then(|letter| instance.bindings[letter.index()].as_ref()) {
                Some(Binding::Value(value, sort)) if holds_values => {
                    *expr = self.tree().grow(
                        literal(&Value::ZERO, *sort),
                        instance.span(),
                        usize::MAX - values.len(),
                    )?;
                    values.push((*expr, value.clone()));
                }
                _ => *expr = self.expression_for(instance, *expr, &mut used)?,
            }
        }
        for body in bodies {
            *body = self.statement_for(instance, body)?;
        }
        // A loop that comes round is the source's own again, with its invariants and breakpoints.
        if stmt == instance.subject.stmt && values == instance.subject.progress.values {
            return Some(instance.subject.clone());
        }
        Some(Term::new(stmt, instance.span(), Progress::of(values), Provenance::Derived))
    }

    /// `used` has the expressions that this statement has already.
    fn expression_for(
        &self,
        instance: &Instance,
        template: ExprId,
        used: &mut Vec<ExprId>,
    ) -> Option<ExprId> {
        let node = &self.custom_rule(instance.number).tree[template];
        let expr = match node.variable().map(|letter| &instance.bindings[letter.index()]) {
            Some(&Some(Binding::Expr(expr))) if used.contains(&expr) => {
                return self.copy(expr, &Progress::default(), template.index() + 1);
            }
            Some(&Some(Binding::Expr(expr))) => return Some(*used.push_mut(expr)),
            Some(Some(Binding::Value(value, sort))) => literal(value, *sort),
            Some(&Some(Binding::Var(var))) => Expr::Var(var),
            Some(Some(Binding::Stmt(_)) | None) => return None,
            None => with_operands(node, |operand| self.expression_for(instance, operand, used))?,
        };
        self.tree().grow(expr, instance.span(), template.index())
    }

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

    /// The premises of a step by a rule of the file, as expressions of the program.
    pub fn custom_premises(&self, instance: &Instance) -> Vec<(ExprId, Value)> {
        let built = instance.premises.iter().map(|(expr, value)| {
            Some((self.expression_for(instance, *expr, &mut Vec::new())?, value.clone()))
        });
        built.flatten().collect()
    }
}

fn with_operands(expr: &Expr, build: impl FnMut(ExprId) -> Option<ExprId>) -> Option<Expr> {
    let mut operands = expr.operands().map(build).collect::<Option<Vec<_>>>()?.into_iter();
    Some(expr.with_operands(|old| operands.next().unwrap_or(old)))
}
