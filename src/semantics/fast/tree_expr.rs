//! An expression to compile, which may belong to the program or to a stop.

use crate::semantics::{ExternalExpr, Machine};
use crate::syntax::{Expr, ExprId, Predefined, Tree, VarId};
use crate::value::Value;

/// An expression of the program, or of a stop.
#[derive(Clone, Copy)]
pub(super) struct TreeExpr<'a> {
    pub tree: &'a Tree,
    pub id: ExprId,
    slots: &'a [Option<VarId>],
    /// The steps that each variable and operator takes.
    pub steps: i32,
}

/// Whether `probe` is made only of variables, small numerals and operators.
pub(super) fn is_plain(probe: &ExternalExpr) -> bool {
    probe.tree.exprs().all(|(_, expr)| is_simple(expr))
}

fn is_simple(expr: &Expr) -> bool {
    matches!(
        expr,
        Expr::Numeral(Value::Small(_))
            | Expr::Truth(_)
            | Expr::Var(_)
            | Expr::Not(_)
            | Expr::Binary(..)
    )
}

impl<'a> TreeExpr<'a> {
    pub fn of_program(machine: &'a Machine, id: ExprId) -> TreeExpr<'a> {
        let steps = machine.behaviour.steps_in_expressions().into();
        TreeExpr { tree: machine.tree(), id, slots: &[], steps }
    }

    pub fn of_probe(probe: &'a ExternalExpr) -> TreeExpr<'a> {
        TreeExpr { tree: &probe.tree, id: probe.root, slots: &probe.slots, steps: 0 }
    }

    /// The same expression, with no steps counted for its parts.
    pub fn whole(self) -> TreeExpr<'a> {
        TreeExpr { steps: 0, ..self }
    }

    pub fn can_compile(self) -> bool {
        let is_known = |expr: &Expr| {
            is_simple(expr)
                || matches!(expr, Expr::Cell(..))
                || expr.predefined().is_some_and(|(function, _)| function != Predefined::Iff)
        };
        self.tree.subexpressions(self.id).all(|part| is_known(&self.tree[part]))
    }

    /// How many steps it takes to reduce all of it, where expressions take steps.
    pub fn redexes(self) -> i32 {
        match self.expr() {
            Expr::Apply(_) => 1,
            expr => {
                i32::from(expr.literal().is_none())
                    + expr.operands().map(|part| self.part(part).redexes()).sum::<i32>()
            }
        }
    }

    pub fn part(self, id: ExprId) -> TreeExpr<'a> {
        TreeExpr { id, ..self }
    }

    pub fn expr(self) -> &'a Expr {
        &self.tree[self.id]
    }

    pub fn slot(self, var: VarId) -> VarId {
        self.slots.get(var.index()).copied().flatten().unwrap_or(var)
    }

    pub fn number(self) -> Option<i64> {
        if let Some(Value::Small(number)) = self.expr().literal() { Some(number) } else { None }
    }
}
