//! The derivation of one small step, from the step's record and the configurations beside it.

use std::sync::Arc;

use super::big_step::Deriver;
use crate::semantics::{
    Bindings, Condition, Configuration, Derivation, Evaluation, Evaluator, Heap, Judgment, Machine,
    Rule, State, Step,
};
use crate::syntax::{Expr, ExprId, Location, Progress, Scope, Stmt, Term};

/// `most` bounds the variables copied for each heap, and the nodes spent on an expression.
pub(crate) fn derive_step(
    machine: &Machine,
    before: &State,
    step: &Step,
    after: &State,
    most: usize,
) -> Derivation {
    let (tree, redex) = (machine.tree(), &step.redex);
    let configuration = |state: &State| {
        let mut heap = Bindings::of(&state.heap, most);
        if let Some((written, _)) = &step.wrote
            && heap.is_partial
            && tree[written.var].scope == Scope::Global
        {
            heap = heap.with(machine, written.clone(), state.heap.read(written));
        }
        Configuration { term: machine.residual(state), heap }
    };
    let (mut from, mut to) = (configuration(before), configuration(after));
    let mut rules = machine.congruences(&before.program, step).into_iter().chain([step.rule]);
    let (mut derivation, mut parent) = (Derivation::default(), None);
    for rule in rules.by_ref() {
        let judgment = Judgment::Steps { from: from.clone(), to: to.clone() };
        parent = Some(derivation.add(parent, Some(rule), judgment));
        let goes_on = rule.finishing().is_some();
        if !goes_on
            && (rule == step.rule || !rule.is_congruence(machine.behaviour) || step.finished == 0)
        {
            break;
        }
        let inner = inside(machine, &from, rule);
        to = if goes_on { inside(machine, &to, rule) } else { finished(machine, step, &from, to) };
        from = inner;
    }
    let mut node = parent.unwrap_or(0);
    let reduced = machine.redex(redex, &mut drop).filter(|_| step.rule != Rule::Abort);
    if let Some((reduced, value)) = reduced.and(step.evaluated.clone()) {
        let before = Arc::new(Progress { redex: Some(reduced), ..redex.progress.clone() });
        let values = before.values.iter().cloned().chain([(reduced, value.clone())]);
        let after = Arc::new(Progress::of(values.collect()));
        let is_open = |expr: &ExprId| !machine.is_value(*expr, &before);
        let outermost = redex.stmt.expressions().find(is_open);
        let nest = std::iter::successors(outermost, |&outer| tree[outer].operands().find(is_open));
        for (rule, expr) in rules.zip(nest) {
            let (heap, before, after) = (from.heap.clone(), before.clone(), after.clone());
            let judgment = Judgment::Reduces { expr, heap, before, after };
            node = derivation.add(Some(node), Some(rule), judgment);
        }
        if let Some(var) = tree[reduced].variable() {
            let index =
                tree[reduced].operands().next().and_then(|index| machine.known(index, &before));
            let lookup = Condition::Lookup(from.heap, Location { var, index }, value);
            derivation.nodes[node].conditions.push(lookup);
        }
        return derivation;
    }
    if redex.counter().is_some() {
        let computed = (redex.stmt.expressions())
            .filter_map(|expr| instruction_condition(machine, expr, &before.heap, &from.heap));
        let conditions = &mut derivation.nodes[node].conditions;
        conditions.extend([Condition::Fetch(redex.clone())].into_iter().chain(computed));
        return derivation;
    }
    let is_whole = !machine.reduces_expressions_of(&redex.stmt);
    // S-ABORT has no congruences around it to bring the locals into scope.
    let locals = if step.rule == Rule::Abort { before.program.locals() } else { Vec::new() };
    let has_evaluated = step.evaluated.is_some() || matches!(step.rule, Rule::Await | Rule::Abort);
    let is_premise = |&expr: &ExprId| redex.progress.value_of(expr).is_none();
    let premises =
        redex.stmt.expressions().filter(|_| is_whole && has_evaluated).filter(is_premise);
    for expr in premises.take(most) {
        let read: Vec<_> = tree.mentions(expr).filter(|var| locals.contains(var)).collect();
        let scope = from.heap.clone().with_locals(machine, &before.heap, &read);
        derivation =
            with_premise(machine, derivation, node, &redex.stmt, expr, (&before.heap, scope), most);
    }
    let bound = |expr| Evaluator::new(machine, &before.heap).after(&redex.progress).value(expr);
    if let Stmt::For(counting, _) = redex.stmt
        && let (Ok(m), Ok(n)) = (bound(counting.first), bound(counting.last))
    {
        derivation.nodes[node].conditions.push(Condition::Bounds(m, n));
    }
    if let (Rule::Await, Stmt::Await(_, body)) = (step.rule, &redex.stmt) {
        let run = [
            Configuration { term: body.clone(), ..from },
            Configuration {
                term: if machine.behaviour.has_bare_states() {
                    Term::finished()
                } else {
                    Term::skip()
                },
                ..to
            },
        ];
        derivation.nodes[node].conditions.push(Condition::Runs(Box::new(run)));
    }
    derivation
}

/// The bare state in the premise of a congruence whose statement finishes. A local is still there.
fn finished(
    machine: &Machine,
    step: &Step,
    from: &Configuration,
    to: Configuration,
) -> Configuration {
    let mut heap = to.heap;
    for (local, (_, old)) in from.term.stmt.targets().zip(&from.term.progress.values) {
        let assigned = step.wrote.as_ref().filter(|(written, _)| written.var == local);
        heap =
            heap.with(machine, local.into(), assigned.map_or(Some(old), |(_, new)| new.as_ref()));
    }
    Configuration { term: Term::finished(), heap }
}

/// The configuration in the premise of a congruence.
fn inside(machine: &Machine, outer: &Configuration, congruence: Rule) -> Configuration {
    let Configuration { term, heap } = outer;
    let local = term.stmt.targets().zip(&term.progress.values).next();
    let heap = local.map_or_else(
        || heap.clone(),
        |(var, (_, value))| heap.with(machine, var.into(), Some(value)),
    );
    let inner =
        term.stmt.bodies().nth(usize::from(matches!(congruence, Rule::InRight | Rule::RightDone)));
    Configuration { term: inner.unwrap_or(term).clone(), heap }
}

/// Adds the big-step derivation of `expr` above `node`, or only its conclusion if it is too large.
fn with_premise(
    machine: &Machine,
    derivation: Derivation,
    node: usize,
    stmt: &Stmt,
    expr: ExprId,
    (heap, scope): (&Heap, Bindings),
    most: usize,
) -> Derivation {
    let size = derivation.nodes.len();
    let mut deriver =
        Deriver::new(machine, heap.clone(), scope.clone(), derivation, size.saturating_add(most));
    let is_guard = matches!(
        stmt,
        Stmt::If(..) | Stmt::While(..) | Stmt::Test(_) | Stmt::Assert(_) | Stmt::Await(..)
    );
    let fits = if is_guard {
        deriver.guard(expr, node).is_ok()
    } else {
        deriver.premise(expr, node).is_ok()
    };
    let mut derivation = deriver.derivation;
    if !fits && size < derivation.nodes.len() {
        derivation.nodes.truncate(size + 1);
        let result =
            Evaluator::new(machine, heap).value(expr).map_or(Evaluation::Aborts, Evaluation::Value);
        let premise = &mut derivation.nodes[size];
        premise.premises.clear();
        premise.conclusion = Judgment::Evaluates { expr, heap: scope, result };
    }
    derivation
}

fn instruction_condition(
    machine: &Machine,
    expr: ExprId,
    heap: &Heap,
    shown: &Bindings,
) -> Option<Condition> {
    let value = |expr| Evaluator::new(machine, heap).value(expr).ok();
    match machine.tree()[expr] {
        Expr::Var(var) => Some(Condition::Lookup(shown.clone(), var.into(), value(expr)?)),
        Expr::Binary(operator, left, right) => Some(Condition::Computes(
            operator,
            value(left)?,
            value(right)?,
            machine.tree()[expr].sort(),
            value(expr)?,
        )),
        _ => None,
    }
}
