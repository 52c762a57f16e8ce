//! Builds assignments, declarations and the heads of counting loops.

use super::expression::Builder;
use super::grammar::{Pair, Production, child, children, name_of, unknown, words};
use super::operators::operator_of;
use super::phrase::{Declares, Kind};
use crate::syntax::{
    Counting, Diagnostic, Expr, ExprId, Operator, Parsed, PrintItem, Scope, Span, Stmt, Term,
};
use crate::value::Value;

pub(super) fn counting(pair: &Pair<'_>, builder: &mut Builder<'_>) -> Parsed<Counting> {
    let bounds = children(pair, Production::numeric).map(|bound| builder.number(bound));
    let bounds = bounds.collect::<Result<Vec<_>, _>>()?;
    let (Some(name), &[first, last]) = (child(pair, Production::name), bounds.as_slice()) else {
        let error = builder.expected_after(pair, "`to` or `downto`");
        return Err(error.help("write `for i := 1 to n do S`"));
    };
    let stride = if child(pair, Production::down_to).is_some() { -1 } else { 1 };
    Ok(Counting { counter: builder.tree().intern(name_of(&name)), first, last, stride })
}

/// An assignment, or a declaration with a value. `x += a` is `x := x + a`.
pub(super) fn assignment(pair: &Pair<'_>, builder: &mut Builder<'_>) -> Parsed<Stmt> {
    let (span, mut parts) = (builder.span(pair), pair.clone().into_inner());
    let (Some(target), Some(right), Some(sign)) =
        (parts.next(), parts.next_back(), parts.next_back())
    else {
        return Err(unknown(pair.as_rule(), span));
    };
    let is_plain = sign.as_rule() == Production::becomes;
    if is_plain && target.as_rule() == Production::name {
        let is_empty = right.as_rule() == Production::no_cells;
        if let Some(cells) = builder.cells(&right)?.or(is_empty.then(Vec::new)) {
            let var = if cells.len() == 1 { builder.name(&target) } else { builder.array(&target) };
            return Ok(Stmt::Fill(var, cells.into()));
        }
    }
    if is_plain && right.as_rule() == Production::read_call {
        return builder.location(target).map(|(var, index)| Stmt::Read(var, index));
    } else if right.as_rule() != Production::numeric {
        let message = format!("`{}` cannot be used in this assignment", right.as_str().trim());
        return Err(
            Diagnostic::error(builder.span(&right), message).help("write `a := []` or `read x`")
        );
    }
    let mut value = if is_plain { builder.value(right)? } else { builder.number(right)? };
    if !is_plain {
        let combined =
            Expr::Binary(operator_of(sign.as_rule()), builder.target(target.clone())?, value);
        value = builder.tree().add_expr(combined, span);
    }
    storing(target, value, builder)
}

/// `x, y := y, x` is `begin loc y' := x; x := y; y := y' end`: whatever the later assignments read
/// is held in a local before the first is made.
pub(super) fn simultaneous(pair: &Pair<'_>, builder: &mut Builder<'_>) -> Parsed<Term> {
    const MAX_TARGETS: usize = 16;
    let span = builder.span(pair);
    let parts = pair.clone().into_inner();
    let targets = Vec::from_iter(parts.take_while(|part| part.as_rule() != Production::becomes));
    let values = Vec::from_iter(children(pair, Production::numeric));
    if targets.len() != values.len() {
        let message =
            format!("there are {} variables, so there must be as many values", targets.len());
        return Err(Diagnostic::error(span, message));
    } else if targets.len() > MAX_TARGETS {
        let message = format!("at most {MAX_TARGETS} variables can be assigned at once");
        return Err(Diagnostic::error(span, message));
    }
    let mut taken = Vec::from_iter(words(pair.as_str()).map(|(_, word)| word.to_owned()));
    let (mut locals, mut assignments) = (Vec::new(), Vec::<Term>::new());
    for (target, value) in targets.into_iter().zip(values) {
        let place = builder.span(&target);
        let ((var, index), value) = (builder.location(target)?, builder.value(value)?);
        if assignments.iter().any(|earlier| matches!(earlier.stmt, Stmt::Assign(x, _) if x == var))
        {
            return Err(Diagnostic::error(place, "this variable is assigned twice at once"));
        }
        let tree = builder.tree();
        let mut held = |expr: ExprId| {
            if assignments.is_empty() || tree[expr].literal().is_some() {
                return expr;
            }
            let mut name = tree[var].name.clone();
            while taken.contains(&name) || name == tree[var].name {
                name.push('\'');
            }
            taken.push(name.clone());
            // It is not interned, so no name of the program can mean it.
            let local = tree.add_variable(name, Scope::Unused);
            locals.push((local, expr));
            tree.add_expr(Expr::Var(local), tree.expr_span(expr))
        };
        let stmt = match index {
            Some(index) => Stmt::Store(var, held(index), held(value)),
            None => Stmt::Assign(var, held(value)),
        };
        assignments.push(Term::source(stmt, place));
    }
    let in_order = assignments.into_iter().rev().reduce(|rest, first| {
        let span = first.span.to(Span::at(span.end()));
        Term::source(Stmt::Seq(first, rest), span)
    });
    let body = in_order.unwrap_or_else(Term::skip);
    Ok(locals
        .into_iter()
        .rfold(body, |inner, (local, value)| Term::source(Stmt::Block(local, value, inner), span)))
}

pub(super) fn printing(pair: Pair<'_>, builder: &Builder<'_>) -> Parsed<Stmt> {
    let items = pair.into_inner().filter_map(|part| match part.as_rule() {
        Production::text => Some(Ok(PrintItem::Text(builder.text(&part)))),
        Production::numeric => Some(builder.number(part).map(PrintItem::Number)),
        _ => None,
    });
    let items = items.collect::<Result<Vec<_>, _>>()?;
    Ok(if let [PrintItem::Number(only)] = items[..] {
        Stmt::Print(only)
    } else {
        Stmt::PrintText(items.into())
    })
}

/// `read x, y` is `read x; read y`.
pub(super) fn reading(pair: Pair<'_>, builder: &mut Builder<'_>) -> Parsed<Kind> {
    let (whole, targets) = (builder.span(&pair), pair.into_inner().skip(1));
    let is_alone = targets.len() == 1;
    let read = targets.map(|target| {
        let span = if is_alone { whole } else { builder.span(&target) };
        builder.location(target).map(|(var, index)| Term::source(Stmt::Read(var, index), span))
    });
    read.collect::<Result<_, _>>().map(|terms| Kind::Several(terms, Declares::Nothing))
}

/// `x++` is `x := x + 1`.
pub(super) fn increment(pair: Pair<'_>, builder: &mut Builder<'_>) -> Parsed<Stmt> {
    let span = builder.span(&pair);
    let operator = child(&pair, Production::by_one).filter(|sign| sign.as_str() == "++");
    let target = child(&pair, Production::cell).or_else(|| child(&pair, Production::name));
    let target = target.ok_or_else(|| unknown(pair.as_rule(), span))?;
    let old = builder.target(target.clone())?;
    let one = builder.tree().add_expr(Expr::Numeral(Value::Small(1)), span);
    let new = builder.tree().add_expr(
        Expr::Binary(operator.map_or(Operator::Subtract, |_| Operator::Add), old, one),
        span,
    );
    storing(target, new, builder)
}

pub(super) fn storing(target: Pair<'_>, value: ExprId, builder: &Builder<'_>) -> Parsed<Stmt> {
    let (var, index) = builder.location(target)?;
    Ok(index.map_or(Stmt::Assign(var, value), |index| Stmt::Store(var, index, value)))
}

pub(super) fn declaration(pair: Pair<'_>, builder: &mut Builder<'_>) -> Parsed<Kind> {
    let (mut assignments, mut declares) = (Vec::new(), Declares::Names);
    let is_var = pair.as_str().get(..3).is_some_and(|word| word.eq_ignore_ascii_case("var"));
    for declared in children(&pair, Production::declared) {
        builder.check_plain_name(&declared)?;
        let (span, Some(name)) = (builder.span(&declared), child(&declared, Production::name))
        else {
            continue;
        };
        let array = child(&declared, Production::size).map(|_| builder.array(&name));
        if child(&declared, Production::numeric).is_some() {
            let stmt = assignment(&declared, builder)?;
            let is_local =
                is_var && matches!(stmt, Stmt::Assign(..)) && declares != Declares::Nothing;
            declares = if is_local { Declares::Variables } else { Declares::Nothing };
            assignments.push(Term::source(stmt, span));
        } else if array.is_none() {
            let zero = builder.tree().add_expr(Expr::Numeral(Value::ZERO), span);
            builder.tree().placeholders.insert(zero);
            assignments.push(Term::source(Stmt::Assign(builder.name(&name), zero), span));
        }
    }
    Ok(Kind::Several(assignments, declares))
}
