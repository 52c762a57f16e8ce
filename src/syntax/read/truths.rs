//! Works out which names stand for truth values. That decides what `T`, `F` and the bar of `g | a`
//! mean, and it takes the whole program to tell.

use std::collections::BTreeSet;

use rustc_hash::FxHashSet;

use super::misleading::MAX_WARNINGS;
use crate::syntax::{
    Diagnostic, Expr, ExprId, OperatorKind, ParsedProgram, Predefined, Property, Role, Sort, Span,
    Stmt, VarId,
};

/// The bars of annotations that mean `or` although no comparison stands beside them.
#[derive(Default)]
pub(crate) struct OrBars {
    /// Where each one is in the text.
    pub offsets: BTreeSet<usize>,
    pub warnings: Vec<Diagnostic>,
}

impl ParsedProgram {
    /// Every part of every expression, with the sort that its place asks for, if it asks for one.
    fn places(&self) -> Vec<(ExprId, Option<Sort>)> {
        let in_statements = self.terms().flat_map(|term| {
            let is_guard = term.stmt.has(Property::TestsGuard);
            term.stmt.expressions().map(move |expr| (expr, is_guard.then_some(Sort::Condition)))
        });
        let in_annotations = self.annotations.iter().map(|&(annotation, role)| {
            let sort = if role == Role::Variant { Sort::Number } else { Sort::Condition };
            (annotation.formula, Some(sort))
        });
        let bodies = self.tree.definitions.iter().map(|definition| (definition.body, None));
        let mut pending = Vec::from_iter(in_statements.chain(in_annotations).chain(bodies));
        let mut places = Vec::new();
        while let Some((expr, sort)) = pending.pop() {
            places.push((expr, sort));
            let asked = |position| match self.tree[expr] {
                Expr::Conditional(..) if position > 0 => sort,
                Expr::Conditional(..) | Expr::Not(_) | Expr::Quantified(..) => {
                    Some(Sort::Condition)
                }
                Expr::Binary(operator, ..) => match operator.kind() {
                    OperatorKind::Connective => Some(Sort::Condition),
                    OperatorKind::Arithmetic => Some(Sort::Number),
                    OperatorKind::Comparison => None,
                },
                ref other => other.predefined().and_then(|(function, _)| {
                    (function == Predefined::Iff).then_some(Sort::Condition)
                }),
            };
            let operands = self.tree[expr].operands().enumerate();
            pending.extend(operands.map(|(position, operand)| (operand, asked(position))));
        }
        places
    }

    /// Reads the letter `name` as `truth`, if it only ever stands where a condition belongs. This
    /// comes before names are resolved.
    pub(in crate::syntax) fn read_truth_letter(&mut self, name: &str, truth: bool) {
        let Some(letter) = self.tree.interned(name) else { return };
        let places = self.places();
        let binds = |&(expr, _): &(ExprId, _)| matches!(self.tree[expr], Expr::Quantified(_, var, _) | Expr::Cell(var, _) if var == letter);
        let is_variable = self.given_values().any(|var| var == letter)
            || places.iter().any(binds)
            || (self.tree.definitions.iter()).any(|definition| {
                definition.name == name || definition.parameters.contains(&letter)
            });
        let uses =
            Vec::from_iter(places.iter().filter(|(expr, _)| self.tree[*expr] == Expr::Var(letter)));
        if !is_variable && uses.iter().all(|(_, sort)| *sort == Some(Sort::Condition)) {
            for (expr, _) in uses {
                self.tree.exprs[expr.index()].0 = Expr::Truth(truth);
            }
        }
    }

    /// The variables that are assigned a condition, or that are used as one and never in arithmetic.
    fn truth_variables(&self) -> FxHashSet<VarId> {
        let places = self.places();
        let standing_as = |wanted| {
            let placed = places.iter().filter(|(_, sort)| *sort == Some(wanted));
            FxHashSet::from_iter(placed.filter_map(|&(expr, _)| self.tree[expr].variable()))
        };
        let mut found = &standing_as(Sort::Condition) - &standing_as(Sort::Number);
        for term in self.terms() {
            if let Stmt::Assign(var, value)
            | Stmt::Store(var, _, value)
            | Stmt::Block(var, value, _) = term.stmt
                && (self.tree[value].sort() == Sort::Condition
                    || self.tree[value].variable().is_some_and(|copied| found.contains(&copied)))
            {
                found.insert(var);
            }
        }
        found.extend(Vec::from_iter(
            self.tree
                .initial_values
                .iter()
                .filter(|(var, _)| found.contains(var))
                .map(|&(_, old)| old),
        ));
        found
    }

    /// Adds to `bars` those that were read as "divides", but have a truth value on one side.
    /// Returns whether there were any.
    pub(in crate::syntax) fn find_or_bars(&self, code: &str, bars: &mut OrBars) -> bool {
        let parts = (self.annotations.iter())
            .flat_map(|(annotation, _)| self.tree.subexpressions(annotation.formula));
        let divisions =
            Vec::from_iter(parts.filter_map(|part| match self.tree[part].predefined() {
                Some((Predefined::Divides, &[left, right])) => Some([left, right]),
                _ => None,
            }));
        if divisions.is_empty() {
            return false;
        }
        let (truth_variables, known) = (self.truth_variables(), bars.offsets.len());
        for sides in divisions {
            let [left, right] = sides.map(|side| self.tree.expr_span(side));
            let between = code.get(left.end()..right.start()).unwrap_or_default();
            let Some(offset) = between.find('|').map(|at| left.end() + at) else { continue };
            let mut variables = sides.iter().filter_map(|&side| self.tree[side].variable());
            if sides.iter().any(|&side| self.tree[side].sort() == Sort::Condition) {
                bars.offsets.insert(offset);
            } else if let Some(var) = variables.find(|var| truth_variables.contains(var)) {
                let message = format!(
                    "`{:.40}` holds a truth value, so this bar is `or`, not \"divides\"",
                    self.tree[var].name
                );
                let warning = Diagnostic::warning(Span::new(offset, offset + 1), message)
                    .help("write `or` for the one, and `b % a = 0` for the other");
                bars.offsets.insert(offset);
                bars.warnings.extend((bars.warnings.len() < MAX_WARNINGS).then_some(warning));
            }
        }
        bars.offsets.len() > known
    }
}
