//! The derivation of one small step, built from the configurations on either side of it.

use std::sync::Arc;

use super::big_step::Deriver;
use super::{
    AnyRule, Bindings, Condition, Configuration, Derivation, Evaluation, Evaluator, Focus, Heap,
    Judgment,
};
use super::{Machine, Op, Progress, Rule, State, Taken, Term};
use crate::syntax::{Expr, ExprId, Stmt};
use crate::value::Value;

/// `most` bounds the variables copied for each heap, and the nodes spent on an expression.
pub(crate) fn derive_step(
    machine: &Machine,
    before: &State,
    taken: Taken,
    after: &State,
    most: usize,
) -> Derivation {
    let op = &machine.code[taken.point];
    let bindings = |heap: &Heap| {
        let shown = Bindings::of(machine, heap, most);
        let written = op.target().filter(|var| shown.is_partial && machine.globals.contains(var));
        match written.and_then(|var| Some((var, heap.get(var)?))) {
            Some((var, value)) => shown.with(machine, var, value.clone()),
            None => shown,
        }
    };
    let mut from = Configuration { term: machine.residual(before), heap: bindings(&before.heap) };
    let mut to = Configuration { term: machine.residual(after), heap: bindings(&after.heap) };
    let context = machine.context(&from.term, taken);
    let (mut derivation, mut parent) = (Derivation::default(), None);
    let mut rules =
        context.into_iter().chain([taken.rule]).map(|rule| (rule, Some(AnyRule::Small(rule))));
    let mut node = 0;
    for (rule, name) in rules.by_ref() {
        node = derivation.add(parent, name, Judgment::Steps { from: from.clone(), to: to.clone() });
        parent = Some(node);
        if !matches!(rule, Rule::InSeq | Rule::InBlock | Rule::InLeft | Rule::InRight) {
            break;
        }
        (from, to) = (inside(machine, &from, rule), inside(machine, &to, rule));
    }
    if let Op::Reduce { expr, into, .. } = *op
        && taken.rule != Rule::Abort
    {
        let value = after.heap.get(into).cloned().unwrap_or(Value::ZERO);
        let progress = Arc::new(machine.progress(taken.point, &before.heap));
        let mut reduced = Progress { redex: None, ..(*progress).clone() };
        reduced.values.push((expr, value.clone()));
        let reduced = Arc::new(reduced);
        let mut nest: Vec<ExprId> = machine.enclosing(expr).map(|(_, around)| around).collect();
        nest.reverse();
        for ((_, name), expr) in rules.zip(nest.into_iter().chain([expr])) {
            let (before, after) = (Arc::clone(&progress), Arc::clone(&reduced));
            node = derivation.add(
                Some(node),
                name,
                Judgment::Reduces { expr, heap: from.heap.clone(), before, after },
            );
        }
        if let Expr::Var(var) = machine.tree()[expr] {
            derivation.nodes[node].conditions.push(Condition::Lookup(from.heap, var, value));
        }
        return derivation;
    }
    if let Focus::Instruction(address, Some(instruction)) = machine.code.site(taken.point).focus {
        derivation.nodes[node].conditions.push(Condition::Fetch(address, instruction));
        let computed = op
            .expression()
            .and_then(|expr| instruction_condition(machine, expr, &before.heap, &from.heap));
        derivation.nodes[node].conditions.extend(computed);
        return derivation;
    }
    let is_whole =
        matches!(op, Op::Await { .. }) || !machine.settings.rule_set.steps_in_expressions();
    if let Some(expr) = op.expression().filter(|_| is_whole) {
        // S-ABORT has no congruences around it to bring the locals into scope.
        let locals = if taken.rule == Rule::Abort { from.term.locals() } else { Vec::new() };
        let read = machine.tree().mentions(expr).filter(|var| locals.contains(var));
        let scope = read.fold(from.heap.clone(), |scope, var| {
            scope.with(machine, var, before.heap.get(var).cloned().unwrap_or(Value::ZERO))
        });
        derivation = with_premise(machine, derivation, node, op, expr, (&before.heap, scope), most);
    }
    if let (Rule::Await, Focus::Stmt(stmt)) = (taken.rule, machine.code.site(taken.point).focus)
        && let Stmt::Await(_, body) = machine.tree()[stmt]
    {
        let run = [
            Configuration { term: Term::source(body), ..from },
            Configuration { term: Term::Skip, ..to },
        ];
        derivation.nodes[node].conditions.push(Condition::Runs(Box::new(run)));
    }
    derivation
}

fn inside(machine: &Machine, outer: &Configuration, congruence: Rule) -> Configuration {
    let heap = match &outer.term {
        Term::Block(var, value, _) => outer.heap.with(machine, *var, value.clone()),
        _ => outer.heap.clone(),
    };
    Configuration { term: outer.term.inside(congruence).clone(), heap }
}

/// Adds the big-step derivation of `expr` above `node`, or only its conclusion if it is too large.
fn with_premise(
    machine: &Machine,
    derivation: Derivation,
    node: usize,
    op: &Op,
    expr: ExprId,
    (heap, scope): (&Heap, Bindings),
    most: usize,
) -> Derivation {
    let size = derivation.nodes.len();
    let mut deriver =
        Deriver::new(machine, heap.clone(), scope.clone(), derivation, size.saturating_add(most));
    let is_guard = !matches!(op, Op::Assign { .. } | Op::BlockInit { .. } | Op::Print { .. });
    let fits = if is_guard {
        deriver.guard(expr, node).is_ok()
    } else {
        deriver.evaluate(expr, Some(node)).is_ok()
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
        Expr::Var(var) => Some(Condition::Lookup(shown.clone(), var, value(expr)?)),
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
