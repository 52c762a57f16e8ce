//! The truth of an annotation as a formula. As in the engine, a part without a value does not
//! matter where the other side of a connective, or another instance of a quantifier, decides.

use super::expressions::{FaultEffect, Translator};
use super::{Encoder, StateVar, SymbolicState};
use crate::proving::solver::logic::{Formula, Logic, Type};
use crate::semantics::Purpose;
use crate::syntax::{Expr, ExprId, Operator, OperatorKind, Quantifier};

/// When a condition is true, and when it is false. Where it has no value, it is neither.
#[derive(Clone, Copy, PartialEq)]
struct Cases {
    is_true: Formula,
    is_false: Formula,
}

/// A lower and an upper bound on when a condition is true or false. They differ only where a
/// recursive definition is not known to have a value.
#[derive(Clone, Copy)]
struct Bounds {
    surely: Cases,
    possibly: Cases,
}

impl Cases {
    /// The cases of a condition that always has a value.
    fn total(logic: &Logic, truth: Formula) -> Cases {
        Cases { is_true: truth, is_false: logic.not(truth) }
    }

    fn is_total(self, logic: &Logic) -> bool {
        self == Cases::total(logic, self.is_true)
    }

    fn has_value(self, logic: &Logic) -> Formula {
        if self.is_total(logic) { Logic::TRUE } else { logic.or(self.is_true, self.is_false) }
    }

    fn negated(self) -> Cases {
        Cases { is_true: self.is_false, is_false: self.is_true }
    }

    fn or(self, other: Cases, logic: &Logic) -> Cases {
        let is_true = logic.or(self.is_true, other.is_true);
        match self.is_total(logic) && other.is_total(logic) {
            true => Cases::total(logic, is_true),
            false => Cases { is_true, is_false: logic.and(self.is_false, other.is_false) },
        }
    }

    /// That it holds for some value of `bound` for which `is_number` does.
    fn exists(self, bound: Formula, is_number: Formula, logic: &Logic) -> Cases {
        let some = |case| logic.exists(&[bound], logic.and(is_number, case));
        Cases { is_true: some(self.is_true), is_false: logic.not(some(logic.not(self.is_false))) }
    }
}

impl Bounds {
    fn map(self, change: impl Fn(Cases) -> Cases) -> Bounds {
        Bounds { surely: change(self.surely), possibly: change(self.possibly) }
    }

    fn negated(self) -> Bounds {
        self.map(Cases::negated)
    }

    fn or(self, other: Bounds, logic: &Logic) -> Bounds {
        Bounds {
            surely: self.surely.or(other.surely, logic),
            possibly: self.possibly.or(other.possibly, logic),
        }
    }
}

impl Encoder<'_> {
    fn bounds(&self, claim: ExprId, state: &SymbolicState) -> Bounds {
        let mut translator = self.translator(&state.values);
        translator.purpose = Purpose::Annotation;
        translator.bounds(claim)
    }

    /// `claim` surely has a value in `world`, and is true.
    pub fn holds(&self, claim: ExprId, state: &SymbolicState) -> Formula {
        self.bounds(claim, state).surely.is_true
    }

    /// `claim` is true in `world`, unless a recursion in it never ends. Assuming this loses no run.
    pub fn may_hold(&self, claim: ExprId, state: &SymbolicState) -> Formula {
        self.bounds(claim, state).possibly.is_true
    }

    /// That a round may start with the `variant` of `start`, and that it is smaller in `end`. Its parts
    /// are compared from the left, and the one that decides must not have been negative.
    pub fn variant_holds(
        &self,
        variant: &[ExprId],
        start: &SymbolicState,
        end: &SymbolicState,
    ) -> [Formula; 2] {
        let logic = self.logic;
        let [(before, had_value), (after, has_value)] = [start, end].map(|state| {
            let mut translator = self.translator(&state.values);
            translator.purpose = Purpose::Annotation;
            (
                Vec::from_iter(variant.iter().map(|&part| translator.number(part))),
                translator.is_safe(),
            )
        });
        let is_smaller = before.iter().zip(after).rfold(Logic::FALSE, |rest, (&before, after)| {
            let decides = logic.and(logic.less(after, before), logic.at_most(Logic::ZERO, before));
            logic.or(decides, logic.and(logic.equal(after, before), rest))
        });
        let is_bounded =
            if let [only] = before[..] { logic.at_most(Logic::ZERO, only) } else { Logic::TRUE };
        [logic.and(had_value, is_bounded), logic.and(has_value, is_smaller)]
    }

    pub fn all_hold(&self, claims: &[ExprId], state: &SymbolicState) -> Formula {
        self.logic.all(claims.iter().map(|&claim| self.holds(claim, state)))
    }
}

impl Translator<'_> {
    /// A connective or a quantifier inside a larger part of an annotation, such as a definition.
    pub fn inner_claim(&mut self, id: ExprId) -> Formula {
        let Encoder { logic, tree, .. } = self.encoder;
        let Bounds { surely, possibly } = self.bounds(id);
        self.risk(FaultEffect::Stop, tree.expr_span(id), logic.not(possibly.has_value(logic)));
        self.risk(FaultEffect::Doubt, tree.expr_span(id), logic.not(surely.has_value(logic)));
        possibly.is_true
    }

    fn bounds(&mut self, id: ExprId) -> Bounds {
        let Encoder { logic, tree, .. } = self.encoder;
        if self.gives_up() {
            let nothing = Cases::total(logic, Logic::FALSE);
            return Bounds { surely: nothing, possibly: nothing };
        }
        self.depth += 1;
        let bounds = match tree[id] {
            Expr::Not(inner) => self.bounds(inner).negated(),
            Expr::Binary(operator, left, right) if operator.kind() == OperatorKind::Connective => {
                let (left, right) = (self.bounds(left), self.bounds(right));
                match operator {
                    Operator::And => left.negated().or(right.negated(), logic).negated(),
                    Operator::Implies => left.negated().or(right, logic),
                    _ => left.or(right, logic),
                }
            }
            Expr::Quantified(quantifier, var, body) => {
                let bound = logic.unknown(Type::Int);
                self.values.insert(StateVar::Var(var), bound);
                self.quantifiers += 1;
                let body = self.bounds(body);
                self.quantifiers -= 1;
                let exists = |cases: Cases| cases.exists(bound, self.encoder.admits(bound), logic);
                match quantifier {
                    Quantifier::Exists => body.map(exists),
                    Quantifier::Forall => body.negated().map(exists).negated(),
                }
            }
            _ => self.bounds_of_atom(id),
        };
        self.depth -= 1;
        bounds
    }

    fn bounds_of_atom(&mut self, id: ExprId) -> Bounds {
        let (logic, mut alive) = (self.encoder.logic, Logic::TRUE);
        let (truth, may_fault) = self.perhaps(|this| {
            let truth = this.truth(id);
            alive = this.alive;
            truth
        });
        let given = |has_value| Cases {
            is_true: logic.and(has_value, truth),
            is_false: logic.and(has_value, logic.not(truth)),
        };
        Bounds { surely: given(logic.not(may_fault)), possibly: given(alive) }
    }
}
