//! What each operator builds, from operands that have been built already.

use std::cmp::Ordering;

use unicode_normalization::UnicodeNormalization;

use super::expression::{Builder, Built, Form};
use super::grammar::{Pair, Production, child};
use crate::syntax::{
    Diagnostic, Expr, ExprId, MAX_NESTING, Operator, OperatorKind, Parsed, Predefined, Quantifier,
    Sort, Span, hints,
};
use crate::value::Value;

impl Builder<'_> {
    pub(super) fn prefix(&self, operator: Pair<'_>, operand: Built) -> Parsed<Built> {
        let sign = self.span(&operator);
        let span = sign.to(operand.span);
        let expr = match operator.as_rule() {
            Production::negate if operand.form == Form::Digits => {
                let (numeral, numeral_span) = &mut self.tree.borrow_mut().exprs[operand.id.index()];
                if let Expr::Numeral(value) = numeral {
                    (*value, *numeral_span) = (value.negated(), span);
                }
                return Ok(Built { span, form: Form::Other, ..operand });
            }
            Production::negate => {
                hints::check_double_dash(self.code, sign)?;
                let zero = self.add(Expr::Numeral(Value::ZERO), sign, 0)?.id;
                Expr::Binary(Operator::Subtract, zero, self.expect(operand, Sort::Number)?)
            }
            Production::not => Expr::Not(self.expect(operand, Sort::Condition)?),
            _ => return self.quantified(operator, operand),
        };
        let form = operand.form.caret().map_or(Form::Other, Form::Caret);
        Ok(Built { form, ..self.add(expr, span, operand.depth + 1)? })
    }

    /// A quantifier for each name of `binders`. The type `nat` is a condition on the names before it.
    fn quantified(&self, binders: Pair<'_>, body: Built) -> Parsed<Built> {
        let span = self.span(&binders).to(body.span);
        let (kind, connective) = match binders.as_rule() {
            Production::forall => (Quantifier::Forall, Operator::Implies),
            _ => (Quantifier::Exists, Operator::And),
        };
        let (mut inner, mut is_natural) =
            (Built { id: self.expect(body, Sort::Condition)?, ..body }, false);
        for part in binders.into_inner().skip(1).rev() {
            if part.as_rule() != Production::name {
                is_natural = part.as_rule() == Production::naturals;
                continue;
            } else if is_natural {
                let [zero, var] = [Expr::Numeral(Value::ZERO), Expr::Var(self.name(&part))]
                    .map(|expr| self.add(expr, self.span(&part), 0));
                let guard = self.binary(Operator::AtMost, [zero?, var?], Sort::Number)?;
                inner =
                    self.add(Expr::Binary(connective, guard.id, inner.id), span, inner.depth + 1)?;
            }
            inner = self.add(
                Expr::Quantified(kind, self.name(&part), inner.id),
                span,
                inner.depth + 1,
            )?;
        }
        Ok(inner)
    }

    pub(super) fn postfix(
        &self,
        operand: Built,
        sign: Pair<'_>,
        operators: usize,
    ) -> Parsed<Built> {
        let span = self.span(&sign);
        let exponent = match sign.as_rule() {
            Production::factorial => {
                return self.apply(Predefined::Factorial, &[operand], operand.span.to(span));
            }
            _ if let Some(inside) = child(&sign, Production::formula) => {
                self.formula(inside, operators)?
            }
            _ => {
                let digits = sign.as_str().nfkc().collect::<String>();
                self.add(Expr::Numeral(Value::parse(&digits).unwrap_or(Value::ZERO)), span, 0)?
            }
        };
        self.apply(Predefined::Power, &[operand, exponent], operand.span.to(span))
    }

    pub(super) fn apply(
        &self,
        function: Predefined,
        operands: &[Built],
        span: Span,
    ) -> Parsed<Built> {
        let wanted = if function == Predefined::Iff { Sort::Condition } else { Sort::Number };
        let arguments =
            operands.iter().map(|&operand| self.expect(operand, wanted)).collect::<Parsed<_>>()?;
        let expr = self.tree.borrow_mut().applied(function, arguments);
        self.add(expr, span, operands.iter().map(|operand| operand.depth).max().unwrap_or(0) + 1)
    }

    pub(super) fn infix(&self, left: Built, symbol: &Pair<'_>, right: Built) -> Parsed<Built> {
        let (sign, span) = (self.span(symbol), left.span.to(right.span));
        let caret = left.form.caret().or(right.form.caret());
        let operator = match symbol.as_rule() {
            Production::iff => return self.apply(Predefined::Iff, &[left, right], span),
            Production::divides => return self.divides(left, right),
            Production::power
                if [left, right].iter().any(|side| self.sort(side.id) == Sort::Condition) =>
            {
                return Err(hints::power_or_and(sign));
            }
            Production::power => {
                let is_spaced = symbol.as_str() == "^"
                    && left.span.end() < sign.start()
                    && sign.end() < right.span.start();
                let form = caret.or(is_spaced.then_some(sign)).map_or(Form::Other, Form::Caret);
                return Ok(Built { form, ..self.apply(Predefined::Power, &[left, right], span)? });
            }
            rule => operator_of(rule),
        };
        match operator.kind() {
            OperatorKind::Comparison => self.compare(left, (operator, sign), right),
            OperatorKind::Connective
                if symbol.as_str() == "=>"
                    && [left, right].iter().any(|side| self.is_plain_number(side.id)) =>
            {
                Err(Diagnostic::error(
                    sign,
                    "`=>` means \"implies\", but here it has a number beside it",
                )
                .help("write `>=` for \"at least\""))
            }
            OperatorKind::Connective => self.binary(operator, [left, right], Sort::Condition),
            OperatorKind::Arithmetic => Ok(Built {
                form: caret.map_or(Form::Other, Form::Caret),
                ..self.binary(operator, [left, right], Sort::Number)?
            }),
        }
    }

    pub(super) fn binary(
        &self,
        operator: Operator,
        [left, right]: [Built; 2],
        wanted: Sort,
    ) -> Parsed<Built> {
        let expr = Expr::Binary(operator, self.expect(left, wanted)?, self.expect(right, wanted)?);
        self.add(expr, left.span.to(right.span), left.depth.max(right.depth) + 1)
    }

    /// `a | b`, or the next link of `a | b | c`. The sorts are not checked: if a side turns out to
    /// be a condition, the text is read again with `or` for this bar.
    fn divides(&self, left: Built, right: Built) -> Parsed<Built> {
        let link = |divisor: Built| {
            let expr =
                self.tree.borrow_mut().applied(Predefined::Divides, vec![divisor.id, right.id]);
            self.add(expr, divisor.span.to(right.span), divisor.depth.max(right.depth) + 1)
        };
        let whole = match left.form {
            Form::Divides { last } => {
                let link = link(self.shared_operand(last, left)?)?;
                self.binary(Operator::And, [left, link], Sort::Condition)?
            }
            _ => link(left)?,
        };
        Ok(Built { form: Form::Divides { last: right.id }, ..whole })
    }

    /// A copy of the `last` operand of `chain`, for the next link.
    fn shared_operand(&self, last: ExprId, chain: Built) -> Parsed<Built> {
        // Chains inside the operand would double at each level.
        if self.tree.borrow().subexpressions(last).nth(MAX_NESTING).is_some() {
            return Err(Diagnostic::too_deep(Span::at(chain.span.end())));
        }
        let id = self.tree.borrow_mut().copied(last);
        Ok(Built { id, span: self.tree.borrow().expr_span(id), form: Form::Other, ..chain })
    }

    /// A comparison. In a chain such as `0 <= k < n`, it is joined to those before it by `and`.
    fn compare(
        &self,
        left: Built,
        (operator, sign): (Operator, Span),
        right: Built,
    ) -> Parsed<Built> {
        let own = match operator {
            Operator::Less | Operator::AtMost => Some(Ordering::Less),
            Operator::Greater | Operator::AtLeast => Some(Ordering::Greater),
            Operator::Equal => Some(Ordering::Equal),
            _ => None,
        };
        let form =
            |direction| Form::Comparison { last: right.id, caret: right.form.caret(), direction };
        let Form::Comparison { last, caret, direction: earlier } = left.form else {
            return Ok(Built {
                form: form(own),
                ..self.binary(operator, [left, right], Sort::Number)?
            });
        };
        let direction = match (earlier, own) {
            _ if let Some(caret) = caret => return Err(hints::power_or_and(caret)),
            (Some(earlier), Some(own)) if earlier.then(own) == own.then(earlier) => {
                earlier.then(own)
            }
            _ => {
                return Err(Diagnostic::error(
                    sign,
                    "comparisons can be chained only if their signs point one way",
                )
                .help("join these two with `and`"));
            }
        };
        let link =
            self.binary(operator, [self.shared_operand(last, left)?, right], Sort::Number)?;
        Ok(Built {
            form: form(Some(direction)),
            ..self.binary(Operator::And, [left, link], Sort::Condition)?
        })
    }
}

pub(crate) fn operator_of(rule: Production) -> Operator {
    match rule {
        Production::add | Production::add_to => Operator::Add,
        Production::subtract | Production::take_from => Operator::Subtract,
        Production::multiply | Production::multiply_by | Production::beside => Operator::Multiply,
        Production::divide => Operator::Divide,
        Production::remainder => Operator::Remainder,
        Production::less => Operator::Less,
        Production::at_most => Operator::AtMost,
        Production::equal => Operator::Equal,
        Production::unequal => Operator::Unequal,
        Production::greater => Operator::Greater,
        Production::at_least => Operator::AtLeast,
        Production::and => Operator::And,
        Production::or | Production::bar => Operator::Or,
        _ => Operator::Implies,
    }
}
