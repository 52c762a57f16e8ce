//! Builds new expressions, for invariants and outlines, in the form that a person would write.

use dashu_int::IBig;

use super::{
    Application, Callee, Expr, ExprId, Operator, OperatorKind, Predefined, Quantifier, Scope, Sort,
    Span, Tree, VarId,
};
use crate::value::Value;

/// Products with their coefficients. The empty product is 1.
pub(crate) type Summands = Vec<(IBig, Vec<ExprId>)>;

impl Tree {
    pub fn build(&mut self, expr: Expr) -> ExprId {
        self.add_expr(expr, Span::default())
    }

    pub fn numeral(&mut self, number: impl Into<IBig>) -> ExprId {
        self.build(Expr::Numeral(Value::from(number.into())))
    }

    pub fn binary(&mut self, operator: Operator, left: ExprId, right: ExprId) -> ExprId {
        self.build(Expr::Binary(operator, left, right))
    }

    pub fn applied(&mut self, function: Predefined, arguments: Vec<ExprId>) -> Expr {
        let (name, callee) =
            (self.intern(function.name().to_owned()), Callee::Predefined(function));
        Expr::Apply(Box::new(Application { name, callee, sort: function.sort(), arguments }))
    }

    /// A copy that shares no part with `expr`.
    pub fn copied(&mut self, expr: ExprId) -> ExprId {
        let copy = self[expr].clone().with_operands(|operand| self.copied(operand));
        self.add_expr(copy, self.expr_span(expr))
    }

    fn chain(&mut self, operator: Operator, parts: Vec<ExprId>, empty: Expr) -> ExprId {
        let whole = parts.into_iter().reduce(|left, right| self.binary(operator, left, right));
        whole.unwrap_or_else(|| self.build(empty))
    }

    /// The conjunction of `parts`, without `true`, repeats or inner brackets.
    pub fn conjunction(&mut self, parts: impl IntoIterator<Item = ExprId>) -> ExprId {
        let mut distinct: Vec<ExprId> = Vec::new();
        for part in parts.into_iter().flat_map(|part| self.conjuncts(part)) {
            if self[part] != Expr::Truth(true)
                && !distinct.iter().any(|&other| self.reads_as(part, other))
            {
                distinct.push(part);
            }
        }
        self.chain(Operator::And, distinct, Expr::Truth(true))
    }

    pub fn disjunction(&mut self, parts: Vec<ExprId>) -> ExprId {
        self.chain(Operator::Or, parts, Expr::Truth(false))
    }

    pub fn implication(&mut self, premise: ExprId, conclusion: ExprId) -> ExprId {
        match (&self[premise], &self[conclusion]) {
            (Expr::Truth(true), _) | (_, Expr::Truth(true)) => conclusion,
            (_, Expr::Truth(false)) => self.negation(premise),
            _ => self.binary(Operator::Implies, premise, conclusion),
        }
    }

    pub fn negation(&mut self, condition: ExprId) -> ExprId {
        match self[condition] {
            Expr::Truth(truth) => self.build(Expr::Truth(!truth)),
            Expr::Not(inner) => inner,
            Expr::Binary(operator, left, right) if let Some(opposite) = operator.opposite() => {
                self.binary(opposite, left, right)
            }
            _ => self.build(Expr::Not(condition)),
        }
    }

    pub fn sum(&mut self, summands: Summands) -> ExprId {
        let products = summands.into_iter().map(|(coefficient, mut factors)| {
            if coefficient != IBig::ONE {
                factors.insert(0, self.numeral(coefficient));
            }
            self.chain(Operator::Multiply, factors, Expr::Numeral(Value::Small(1)))
        });
        let products = products.collect();
        self.chain(Operator::Add, products, Expr::Numeral(Value::ZERO))
    }

    /// `summands = 0` or `summands >= 0`. It has no subtraction, so it means the same on the naturals.
    pub fn comparison(&mut self, mut summands: Summands, mut operator: Operator) -> ExprId {
        let constant: IBig = summands
            .extract_if(.., |(_, factors)| factors.is_empty())
            .map(|(number, _)| number)
            .sum();
        if operator == Operator::AtLeast && constant == IBig::NEG_ONE {
            operator = Operator::Greater;
        } else {
            summands.push((constant, Vec::new()));
        }
        summands.retain(|(coefficient, _)| *coefficient != IBig::ZERO);
        let (greater, lesser): (Summands, Summands) =
            summands.into_iter().partition(|(coefficient, _)| *coefficient > IBig::ZERO);
        let has_variable = |side: &Summands| side.iter().any(|(_, factors)| !factors.is_empty());
        let starts_with_lesser =
            has_variable(&lesser) && (operator != Operator::Equal || !has_variable(&greater));
        let lesser =
            lesser.into_iter().map(|(coefficient, factors)| (-coefficient, factors)).collect();
        let (greater, lesser) = (self.sum(greater), self.sum(lesser));
        match (operator, starts_with_lesser) {
            (_, false) => self.binary(operator, greater, lesser),
            (Operator::AtLeast, true) => self.binary(Operator::AtMost, lesser, greater),
            (Operator::Greater, true) => self.binary(Operator::Less, lesser, greater),
            (_, true) => self.binary(operator, lesser, greater),
        }
    }

    /// Whether the two are written alike.
    pub fn reads_as(&self, one: ExprId, other: ExprId) -> bool {
        let shape = |part: ExprId| self[part].with_operands(|_| ExprId::new(0));
        one == other
            || self.subexpressions(one).map(shape).eq(self.subexpressions(other).map(shape))
    }

    /// `expr` with each part that `replace` has something for replaced, innermost first.
    pub fn rewritten(
        &mut self,
        expr: ExprId,
        replace: &impl Fn(&mut Tree, ExprId) -> Option<ExprId>,
    ) -> ExprId {
        let rebuilt = self[expr].clone().with_operands(|operand| self.rewritten(operand, replace));
        let expr = if rebuilt == self[expr] { expr } else { self.build(rebuilt) };
        replace(self, expr).unwrap_or(expr)
    }

    pub fn substituted(&mut self, expr: ExprId, var: VarId, value: ExprId) -> ExprId {
        self.rewritten(expr, &|tree, part| (tree[part] == Expr::Var(var)).then_some(value))
    }

    /// `forall x'. P`, where `claim` makes P of x'.
    pub fn for_all_values_of(
        &mut self,
        var: VarId,
        claim: impl FnOnce(&mut Tree, ExprId) -> ExprId,
    ) -> ExprId {
        let bound = self.add_variable(self.fresh_name(var), Scope::Quantified);
        let value = self.build(Expr::Var(bound));
        let body = claim(self, value);
        let is_used = self.mentions(body).any(|other| other == bound);
        if is_used { self.build(Expr::Quantified(Quantifier::Forall, bound, body)) } else { body }
    }

    /// The name of `var`, primed until no variable has it.
    fn fresh_name(&self, var: VarId) -> String {
        let mut name = self[var].name.clone();
        while self.variables().any(|(_, variable)| variable.name == name) {
            name.push('\'');
        }
        name
    }

    /// Renames each local that has the name of a global or of an earlier local, by adding primes.
    pub fn rename_locals_apart(&mut self) {
        let mut taken = std::collections::BTreeSet::from_iter(
            self.variables()
                .filter(|(_, variable)| matches!(variable.scope, Scope::Global | Scope::Logical))
                .map(|(_, variable)| variable.name.clone()),
        );
        let locals = self.variables().filter(|(_, variable)| variable.scope == Scope::Local);
        for local in Vec::from_iter(locals.map(|(var, _)| var)) {
            if !taken.insert(self[local].name.clone()) {
                self.variables[local.index()].name = self.fresh_name(local);
            }
        }
    }

    /// `claim` in a form whose text reads back with the same meaning. Substitution can put a condition
    /// where a number belongs, or a variable under a quantifier of the same name. A number counts as
    /// true if it stands in the relation `truth_test` to 0.
    pub fn readable(&mut self, claim: ExprId, truth_test: Operator) -> ExprId {
        let claim = self.rewritten(claim, &Tree::without_capture);
        self.with_sort(claim, Sort::Condition, truth_test)
    }

    /// A quantifier with a new name for its variable, if the body has a free one of that name.
    fn without_capture(&mut self, part: ExprId) -> Option<ExprId> {
        let Expr::Quantified(quantifier, bound, body) = self[part] else { return None };
        let is_bound_here = |var| {
            let binds =
                |inner| matches!(self[inner], Expr::Quantified(_, other, _) if other == var);
            self.subexpressions(part).any(binds)
        };
        self.subexpressions(body)
            .filter_map(|inner| self[inner].variable())
            .find(|&var| self[var].name == self[bound].name && !is_bound_here(var))?;
        let fresh = self.add_variable(self.fresh_name(bound), Scope::Quantified);
        let value = self.build(Expr::Var(fresh));
        let body = self.substituted(body, bound, value);
        Some(self.build(Expr::Quantified(quantifier, fresh, body)))
    }

    fn with_sort(&mut self, expr: ExprId, wanted: Sort, truth_test: Operator) -> ExprId {
        let node = self[expr].clone();
        if let Expr::Conditional([guard, yes, no], _) = node {
            let guard = self.with_sort(guard, self[guard].sort(), truth_test);
            let [yes, no] = [yes, no].map(|branch| self.with_sort(branch, wanted, truth_test));
            return self.build(Expr::Conditional([guard, yes, no], wanted));
        }
        let operand_sort = match node {
            Expr::Binary(operator, ..) if operator.kind() != OperatorKind::Connective => {
                Some(Sort::Number)
            }
            Expr::Cell(..) => Some(Sort::Number),
            _ if let Some((function, _)) = node.predefined() => {
                Some(if function == Predefined::Iff { Sort::Condition } else { Sort::Number })
            }
            Expr::Binary(..) | Expr::Not(_) | Expr::Quantified(..) => Some(Sort::Condition),
            // An argument may be of either sort, and the rest have no operands.
            Expr::Apply(_) | Expr::Conditional(..) => None,
            Expr::Numeral(_) | Expr::Truth(_) | Expr::Var(_) | Expr::Input(_) => None,
        };
        let rebuilt = node.with_operands(|operand| {
            self.with_sort(operand, operand_sort.unwrap_or(self[operand].sort()), truth_test)
        });
        let expr = if rebuilt == node { expr } else { self.build(rebuilt) };
        match (node.sort(), wanted) {
            (Sort::Number, Sort::Number) | (Sort::Condition, Sort::Condition) => expr,
            (Sort::Number, Sort::Condition) => {
                let zero = self.numeral(0);
                self.binary(truth_test, expr, zero)
            }
            (Sort::Condition, Sort::Number) => match node.literal() {
                Some(value) => self.build(Expr::Numeral(value)),
                None => {
                    let parts = [expr, self.numeral(1), self.numeral(0)];
                    self.build(Expr::Conditional(parts, Sort::Number))
                }
            },
        }
    }
}

impl Expr {
    pub fn with_operands(&self, mut map: impl FnMut(ExprId) -> ExprId) -> Expr {
        let mut expr = self.clone();
        let operands: Vec<&mut ExprId> = match &mut expr {
            Expr::Binary(_, left, right) => vec![left, right],
            Expr::Apply(application) => application.arguments.iter_mut().collect(),
            Expr::Conditional(parts, _) => parts.iter_mut().collect(),
            Expr::Not(inner) | Expr::Quantified(_, _, inner) | Expr::Cell(_, inner) => vec![inner],
            Expr::Numeral(_) | Expr::Truth(_) | Expr::Var(_) | Expr::Input(_) => Vec::new(),
        };
        operands.into_iter().for_each(|operand| *operand = map(*operand));
        expr
    }
}
