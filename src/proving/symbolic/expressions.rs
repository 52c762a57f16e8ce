//! The value of an expression as a formula, and the ways in which it may have none.

use super::{Encoder, StateVar, Valuation};
use crate::proving::solver::logic::{Formula, Logic, Type};
use crate::semantics::{Guard, Guards, Numbers, Purpose};
use crate::syntax::{
    Callee, Expr, ExprId, MAX_NESTING, Operator, OperatorKind, Quantifier, Span, VarId,
};

/// Quantifiers may nest only this deep, because each doubles the text of a formula.
const MAX_NESTED_QUANTIFIERS: usize = 8;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum FaultEffect {
    DivisionByZero,
    /// A cell is unset, or an argument is negative.
    NoValue,
    /// The run ends here, and breaks no claim by that.
    Stop,
    /// There may be a fault, and there may be none.
    Doubt,
}

#[derive(Clone, Copy)]
pub(crate) struct PossibleFault {
    pub effect: FaultEffect,
    pub span: Span,
    pub when: Formula,
}

/// Translates expressions to formulas, in the engine's order of evaluation.
pub(crate) struct Translator<'a> {
    pub encoder: Encoder<'a>,
    pub values: Valuation,
    pub purpose: Purpose,
    /// The runs on which evaluation gets this far.
    pub alive: Formula,
    pub faults: Vec<PossibleFault>,
    /// How many parts so far the engine may be unable to decide.
    pub undecidable: usize,
    pub depth: usize,
    pub quantifiers: usize,
}

impl<'a> Encoder<'a> {
    pub fn translator(&self, values: &Valuation) -> Translator<'a> {
        let (values, faults) = (values.clone(), Vec::new());
        Translator {
            encoder: *self,
            values,
            purpose: Purpose::Statement,
            alive: Logic::TRUE,
            faults,
            undecidable: 0,
            depth: 0,
            quantifiers: 0,
        }
    }
}

impl Translator<'_> {
    pub fn is_safe(&self) -> Formula {
        self.encoder.logic.not(self.encoder.logic.any(self.faults.iter().map(|fault| fault.when)))
    }

    pub fn risk(&mut self, effect: FaultEffect, span: Span, condition: Formula) {
        let logic = self.encoder.logic;
        let when = logic.and(self.alive, condition);
        self.faults.extend((when != Logic::FALSE).then_some(PossibleFault { effect, span, when }));
        if effect != FaultEffect::Doubt {
            self.alive = logic.and(self.alive, logic.not(condition));
        }
    }

    pub fn number(&mut self, id: ExprId) -> Formula {
        let value = self.value(id);
        self.as_number(value)
    }

    fn as_number(&self, value: Formula) -> Formula {
        let logic = self.encoder.logic;
        if logic.type_of(value) == Type::Bool {
            logic.choose(value, logic.small(1), Logic::ZERO)
        } else {
            value
        }
    }

    pub fn truth(&mut self, id: ExprId) -> Formula {
        let (logic, value) = (self.encoder.logic, self.value(id));
        match (logic.type_of(value), self.encoder.behaviour.guards) {
            (Type::Bool, _) => value,
            (_, Guards::Positive) => logic.less(Logic::ZERO, value),
            (_, Guards::Nonzero) => logic.not(logic.equal(value, Logic::ZERO)),
        }
    }

    /// The input at `position`.
    pub fn input(&mut self, position: Formula, span: Span) -> Formula {
        let Encoder { logic, supply, .. } = self.encoder;
        if let Some(length) = supply.length {
            self.risk(FaultEffect::Stop, span, logic.at_most(logic.small(length as i64), position));
        }
        self.encoder.cell(supply.numbers, position)
    }

    fn get(&self, key: StateVar) -> Formula {
        self.values.get(&key).copied().unwrap_or_else(|| {
            self.encoder.logic.abandon();
            Logic::ZERO
        })
    }

    /// Abandons the formula if it nests too deep. Returns whether it is abandoned.
    pub fn gives_up(&self) -> bool {
        if self.depth > 2 * MAX_NESTING || self.quantifiers > MAX_NESTED_QUANTIFIERS {
            self.encoder.logic.abandon();
        }
        self.encoder.logic.is_abandoned()
    }

    fn value(&mut self, id: ExprId) -> Formula {
        let Encoder { logic, tree, .. } = self.encoder;
        if self.gives_up() {
            return Logic::ZERO;
        }
        self.depth += 1;
        let span = tree.expr_span(id);
        let value = match tree[id] {
            Expr::Numeral(ref value) => logic.number(value.clone()),
            Expr::Truth(truth) => logic.truth(truth),
            Expr::Var(var) => self.get(StateVar::Var(var)),
            Expr::Input(position) => {
                self.input(logic.small(i64::try_from(position).unwrap_or(i64::MAX)), span)
            }
            Expr::Cell(array, index) => {
                let index = self.number(index);
                if let Some(&is_set) = self.values.get(&StateVar::IsSet(array)) {
                    self.risk(
                        FaultEffect::NoValue,
                        span,
                        logic.equal(logic.select(is_set, index), Logic::ZERO),
                    );
                }
                self.encoder.cell(self.get(StateVar::Var(array)), index)
            }
            Expr::Not(inner) => logic.not(self.truth(inner)),
            Expr::Binary(Operator::And | Operator::Or | Operator::Implies, ..)
            | Expr::Quantified(..)
                if self.purpose == Purpose::Annotation =>
            {
                self.inner_claim(id)
            }
            Expr::Binary(operator, left, right) if operator.kind() == OperatorKind::Connective => {
                self.connect(operator, left, right)
            }
            Expr::Binary(operator, left, right) => {
                let (left, right) = (self.number(left), self.number(right));
                self.operate(operator, left, right, span)
            }
            Expr::Quantified(quantifier, var, body) => self.quantify(quantifier, var, body, span),
            Expr::Apply(ref application) => match application.callee {
                Callee::Defined(definition) => self.apply(definition, &application.arguments, span),
                Callee::Predefined(function) => {
                    self.apply_predefined(function, &application.arguments, span)
                }
            },
            Expr::Conditional([guard, yes, no], _) => {
                let guard = self.truth(guard);
                let yes = self.only_if(guard, |this| this.value(yes));
                let no = self.only_if(logic.not(guard), |this| this.value(no));
                match logic.type_of(yes) == logic.type_of(no) {
                    true => logic.choose(guard, yes, no),
                    false => logic.choose(guard, self.as_number(yes), self.as_number(no)),
                }
            }
        };
        self.depth -= 1;
        value
    }

    /// A part that is evaluated only where `guard` is true.
    fn only_if(&mut self, guard: Formula, part: impl FnOnce(&mut Self) -> Formula) -> Formula {
        let (logic, before) = (self.encoder.logic, self.alive);
        if guard == Logic::FALSE {
            return Logic::FALSE;
        }
        let inside = logic.and(before, guard);
        self.alive = inside;
        let value = part(self);
        self.alive = if self.alive == inside {
            before
        } else {
            logic.and(before, logic.implies(guard, self.alive))
        };
        value
    }

    /// A part that may or may not be evaluated. Returns its value, and when it might fault.
    pub fn perhaps(&mut self, part: impl FnOnce(&mut Self) -> Formula) -> (Formula, Formula) {
        let before =
            (std::mem::replace(&mut self.alive, Logic::TRUE), std::mem::take(&mut self.faults));
        let (value, is_safe) = (part(self), self.is_safe());
        (self.alive, self.faults) = before;
        (value, self.encoder.logic.not(is_safe))
    }

    fn connect(&mut self, connective: Operator, left: ExprId, right: ExprId) -> Formula {
        let Encoder { logic, tree, behaviour, .. } = self.encoder;
        let undecidable = self.undecidable;
        let left = self.truth(left);
        let right = if !behaviour.short_circuits() {
            self.truth(right)
        } else if self.undecidable == undecidable {
            self.only_if(if connective == Operator::Or { logic.not(left) } else { left }, |this| {
                this.truth(right)
            })
        } else {
            let (truth, faults) = self.perhaps(|this| this.truth(right));
            self.risk(FaultEffect::Doubt, tree.expr_span(right), faults);
            truth
        };
        match connective {
            Operator::And => logic.and(left, right),
            Operator::Or => logic.or(left, right),
            _ => logic.implies(left, right),
        }
    }

    fn operate(&mut self, operator: Operator, a: Formula, b: Formula, span: Span) -> Formula {
        let (logic, numbers) = (self.encoder.logic, self.encoder.behaviour.numbers);
        let modulus = logic.small(1 << 32);
        match (operator, numbers) {
            (Operator::Add, Numbers::U32) => {
                let sum = logic.add(a, b);
                logic.choose(logic.less(sum, modulus), sum, logic.subtract(sum, modulus))
            }
            (Operator::Add, _) => logic.add(a, b),
            (Operator::Multiply, Numbers::U32) => logic.modulo(logic.multiply(a, b), modulus),
            (Operator::Multiply, _) => logic.multiply(a, b),
            (Operator::Subtract, _) => {
                let (difference, is_below) = (logic.subtract(a, b), logic.less(a, b));
                match numbers {
                    Numbers::Int => difference,
                    Numbers::Monus => logic.choose(is_below, Logic::ZERO, difference),
                    Numbers::U32 => {
                        logic.choose(is_below, logic.add(difference, modulus), difference)
                    }
                    Numbers::Nat => {
                        self.risk(FaultEffect::Stop, span, is_below);
                        difference
                    }
                }
            }
            (Operator::Divide | Operator::Remainder, _) => {
                self.risk(FaultEffect::DivisionByZero, span, logic.equal(b, Logic::ZERO));
                match numbers {
                    Numbers::Int => toward_zero(logic, operator, a, b),
                    Numbers::Nat | Numbers::Monus | Numbers::U32 => {
                        euclidean(logic, operator, a, b)
                    }
                }
            }
            (Operator::Less, _) => logic.less(a, b),
            (Operator::AtMost, _) => logic.at_most(a, b),
            (Operator::Greater, _) => logic.less(b, a),
            (Operator::AtLeast, _) => logic.at_most(b, a),
            (Operator::Equal, _) => logic.equal(a, b),
            (Operator::Unequal, _) => logic.not(logic.equal(a, b)),
            (Operator::And | Operator::Or | Operator::Implies, _) => {
                logic.abandon();
                Logic::FALSE
            }
        }
    }

    fn quantify(
        &mut self,
        quantifier: Quantifier,
        var: VarId,
        body: ExprId,
        span: Span,
    ) -> Formula {
        let logic = self.encoder.logic;
        let bound = logic.unknown(Type::Int);
        let exists = self.encoder.admits(bound);
        let is_tried = self.range_tried(quantifier, var, body, bound);
        self.values.insert(StateVar::Var(var), bound);
        self.quantifiers += 1;
        let (truth, faults) = self.perhaps(|this| this.truth(body));
        self.quantifiers -= 1;
        self.risk(
            FaultEffect::Doubt,
            span,
            logic.exists(&[bound], logic.all([exists, is_tried, faults])),
        );
        match quantifier {
            Quantifier::Exists => logic.exists(&[bound], logic.and(exists, truth)),
            Quantifier::Forall => {
                logic.not(logic.exists(&[bound], logic.and(exists, logic.not(truth))))
            }
        }
    }

    /// True of every value that the engine may try for `var`.
    fn range_tried(
        &mut self,
        quantifier: Quantifier,
        var: VarId,
        body: ExprId,
        bound: Formula,
    ) -> Formula {
        let Encoder { logic, tree, behaviour, .. } = self.encoder;
        let guard = Guard::of(tree, quantifier, var, body);
        let (mut lower, mut upper) = (Vec::new(), Vec::new());
        for constraint in &guard.constraints {
            let gap = logic.small(constraint.gap);
            for (near, far, is_upper) in [
                (constraint.lesser, constraint.greater, true),
                (constraint.greater, constraint.lesser, false),
            ] {
                if !guard.is_known(tree, far) || guard.is_known(tree, near) {
                    continue;
                }
                let (limit, faults) = self.perhaps(|this| this.number(far));
                self.risk(FaultEffect::Doubt, tree.expr_span(far), faults);
                let is_small = tree[far].literal().and_then(|value| value.to_small()).is_some();
                if tree[near] == Expr::Var(var) && is_upper {
                    upper.push((logic.at_most(logic.add(bound, gap), limit), is_small));
                } else if tree[near] == Expr::Var(var) {
                    lower.push((logic.at_most(logic.add(limit, gap), bound), is_small));
                }
            }
        }
        let is_bounded =
            !upper.is_empty() && (!lower.is_empty() || behaviour.numbers != Numbers::Int);
        self.undecidable += usize::from(!is_bounded);
        // Without both bounds the engine goes by interval arithmetic, which knows less.
        let is_heeded = |&(_, is_small): &(Formula, bool)| {
            is_bounded || is_small && behaviour.numbers != Numbers::U32
        };
        logic.all(lower.into_iter().chain(upper).filter(is_heeded).map(|(limit, _)| limit))
    }

    fn apply(&mut self, definition: usize, arguments: &[ExprId], span: Span) -> Formula {
        let Encoder { logic, theory, .. } = self.encoder;
        let mut arguments: Vec<_> =
            arguments.iter().map(|&argument| self.number(argument)).collect();
        arguments.extend(theory.read.iter().map(|&key| self.get(key)));
        if !theory.is_recursive(definition) {
            return self.body(definition, &arguments);
        }
        self.undecidable += usize::from(theory.has_quantifiers);
        self.risk(
            FaultEffect::Doubt,
            span,
            logic.not(self.encoder.has_value(definition, &arguments)),
        );
        self.encoder.call(definition, &arguments)
    }

    /// The body of a definition. `arguments` are its parameters, followed by the globals that
    /// definitions read.
    pub fn body(&mut self, definition: usize, arguments: &[Formula]) -> Formula {
        let (Encoder { logic, tree, theory, .. }, outer) = (self.encoder, self.values.clone());
        let definition = &tree.definitions[definition];
        let values = definition
            .parameters
            .iter()
            .map(|&var| StateVar::Var(var))
            .chain(theory.read.iter().copied());
        self.values = values.zip(arguments.iter().copied()).collect();
        let value = if logic.gives_up() { Logic::ZERO } else { self.value(definition.body) };
        self.values = outer;
        value
    }

    pub fn body_as_number(&mut self, definition: usize, arguments: &[Formula]) -> Formula {
        let value = self.body(definition, arguments);
        self.as_number(value)
    }
}

/// A quotient or a remainder as SMT-LIB has it.
fn euclidean(logic: &Logic, operator: Operator, a: Formula, b: Formula) -> Formula {
    if operator == Operator::Divide { logic.div(a, b) } else { logic.modulo(a, b) }
}

/// Rounding toward zero agrees with Euclid on numbers that are not negative, and is symmetric.
pub(crate) fn toward_zero(logic: &Logic, operator: Operator, a: Formula, b: Formula) -> Formula {
    let (is_natural, plain) = (logic.at_most(Logic::ZERO, a), euclidean(logic, operator, a, b));
    logic.choose(is_natural, plain, logic.negate(euclidean(logic, operator, logic.negate(a), b)))
}
