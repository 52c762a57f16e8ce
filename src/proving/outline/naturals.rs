//! On the naturals, a subtraction below 0 aborts the run, and a run that aborts owes no assertion.

use super::Outliner;
use crate::semantics::Numbers;
use crate::syntax::{Expr, ExprId, Operator};

impl Outliner<'_> {
    /// `claim`, but only of the heaps on which all of `evaluated` have a value.
    pub fn unless_aborted(
        &mut self,
        evaluated: impl IntoIterator<Item = ExprId>,
        claim: ExprId,
    ) -> ExprId {
        if self.problem.machine.behaviour.numbers != Numbers::Nat {
            return claim;
        }
        let premise = self.stay_natural(evaluated);
        self.tree.implication(premise, claim)
    }

    fn stay_natural(&mut self, exprs: impl IntoIterator<Item = ExprId>) -> ExprId {
        let each = Vec::from_iter(exprs.into_iter().map(|expr| self.stays_natural(expr)));
        self.tree.conjunction(each)
    }

    /// That no subtraction which is evaluated in `expr` goes below 0.
    fn stays_natural(&mut self, expr: ExprId) -> ExprId {
        let short_circuits = self.problem.machine.behaviour.short_circuits();
        let parts = match self.tree[expr] {
            Expr::Binary(Operator::Subtract, left, right) => {
                [self.stay_natural([left, right]), self.tree.binary(Operator::AtLeast, left, right)]
            }
            Expr::Binary(
                connective @ (Operator::And | Operator::Or | Operator::Implies),
                left,
                right,
            ) if short_circuits => {
                let goes_on =
                    if connective == Operator::Or { self.tree.negation(left) } else { left };
                let later = self.stays_natural(right);
                [self.stays_natural(left), self.tree.implication(goes_on, later)]
            }
            Expr::Conditional([guard, yes, no], _) => {
                let [yes, no] = [yes, no].map(|branch| self.stays_natural(branch));
                [self.stays_natural(guard), self.by_cases(guard, yes, no)]
            }
            // Only the evaluator knows which instances of a quantifier it evaluates, so nothing is
            // claimed.
            Expr::Quantified(..) => return self.tree.build(Expr::Truth(true)),
            ref other => return self.stay_natural(other.operands()),
        };
        self.tree.conjunction(parts)
    }
}
