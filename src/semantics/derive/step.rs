//! The derivation of one small step, from the step's record and the configurations beside it.

use std::sync::Arc;

use super::expressions::Deriver;
use crate::semantics::{
    Bindings, Choices, Condition, Configuration, Derivation, Evaluation, Evaluator, Fault,
    FaultKind, Frame, Heap, Judgment, Machine, Rule, State, Step, Thread, ThreadId,
};
use crate::syntax::{
    Expr, ExprId, Held, Location, Progress, Property, RuleEffect, Scope, Stmt, Term,
};

/// Derives one step. `most` bounds the variables copied for each heap, and the nodes spent on an
/// expression.
pub(crate) fn derive_step(
    machine: &Machine,
    before: &State,
    step: &Step,
    after: &State,
    most: usize,
) -> Derivation {
    if let Some((before, step, after)) = excerpt(machine, before, step, after) {
        return derive_step(machine, &before, &step, &after, most);
    } else if let Some(path) = after.heap.path().filter(|&path| Some(path) != before.heap.path()) {
        // The premises hold on the side that the step has taken.
        let mut assuming = before.clone();
        assuming.heap.follow(&after.heap);
        let mut derivation = derive_step(machine, &assuming, step, after, most);
        let innermost = derivation.nodes.iter_mut().rfind(|node| node.rule == Some(step.rule));
        if let Some((node, earlier)) = innermost.zip(before.heap.path()) {
            node.conditions.push(Condition::Assumes(path.since(earlier)));
        }
        return derivation;
    }
    let (tree, redex, seen) = (machine.tree(), &step.redex, &*machine.view(before, step.thread));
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
    let globals = [from.heap.clone(), to.heap.clone()];
    let mut rules = machine.congruences(&before.program, step).into_iter().chain([step.rule]);
    let (mut derivation, mut parent) = (Derivation::default(), None);
    for rule in rules.by_ref() {
        let judgment = Judgment::Steps { from: from.clone(), to: to.clone() };
        parent = Some(derivation.add(parent, Some(rule), judgment));
        let is_custom = rule.is_custom() && rule.is_congruence(machine.behaviour);
        let goes_on = rule.finishing().is_some() || is_custom;
        if !goes_on
            && (rule == step.rule || !rule.is_congruence(machine.behaviour) || step.finished == 0)
        {
            break;
        }
        let inner = inside(machine, &from, rule, &globals[0]);
        to = match goes_on {
            true => inside(machine, &to, rule, &globals[1]),
            false => finished(machine, step, &from, to, &globals[1]),
        };
        if is_custom && step.leaves_skip && to.term.is_skip() {
            to.term = Term::finished();
        }
        from = inner;
    }
    let mut node = parent.unwrap_or(0);
    if let Some(instance) = &step.custom {
        for (expr, value) in machine.custom_premises(instance) {
            let judgment = Judgment::Evaluates {
                expr,
                heap: from.heap.clone(),
                result: Evaluation::Value(value),
            };
            derivation.nodes[node].conditions.push(Condition::Evaluates(Box::new(judgment)));
        }
        return derivation;
    }
    if machine.semantics.big_step_rules.contains(&step.rule) {
        let goal = machine.goal_at(before, step.thread, redex);
        // A tree that is too large is left out, as the run of an `await` is.
        if let Ok(tree) = machine.derive_to(&goal, &machine.view(after, step.thread), most) {
            derivation.graft(Some(node), &tree, 0, usize::MAX);
        }
        return derivation;
    }
    if let Some((reduced, value)) = step.reduced.and(step.evaluated.last().cloned()) {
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
    let locals = if step.rule == Rule::Abort {
        machine.locals(&before.program, step.thread)
    } else {
        Vec::new()
    };
    let has_evaluated = !step.evaluated.is_empty() || step.rule == Rule::Abort;
    let is_premise = |&expr: &ExprId| redex.progress.value_of(expr).is_none();
    let premises =
        redex.stmt.expressions().filter(|_| is_whole && has_evaluated).filter(is_premise);
    for expr in premises.take(most) {
        let read: Vec<_> = tree.mentions(expr).filter(|var| locals.contains(var)).collect();
        let scope = from.heap.clone().with_locals(machine, seen, &read);
        add_premise(machine, &mut derivation, node, &redex.stmt, expr, (seen, scope), most);
    }
    if let (&Stmt::For(counting, _), [(_, m), (_, n)]) = (&redex.stmt, &step.evaluated[..])
        && let Ok(order) = machine.on_path(seen).order(counting, m, n)
    {
        derivation.nodes[node].conditions.push(Condition::bounds(counting, m, order, n));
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

/// The premise for which no rule applies to the statement that is stuck, if it is an expression.
pub(crate) fn derive_failure(
    machine: &Machine,
    state: &State,
    fault: &Fault,
    most: usize,
) -> Option<Derivation> {
    let is_stuck = |term: &&Term| term.span.contains(fault.span);
    let (id, term) = (0..state.program.count())
        .map(ThreadId)
        .find_map(|id| Some((id, state.program.get(id).term().filter(is_stuck)?)))?;
    if machine.program.extension.has_only_big_steps(&term.stmt) {
        let found = machine.solve_shown(&machine.goal_at(state, id, term), Choices::All, most);
        return found.and_then(|found| found.derivation(machine, 0, most)).ok();
    }
    let is_at_fault = |&expr: &ExprId| {
        fault.kind == FaultKind::FalseAssertion
            || machine.tree().expr_span(expr).contains(fault.span)
    };
    let expr = term
        .stmt
        .expressions()
        .find(is_at_fault)
        .filter(|&expr| !machine.is_value(expr, &term.progress))?;
    let heap = machine.view(state, id).into_owned();
    let scope =
        Bindings::of(&heap, most).with_locals(machine, &heap, &machine.locals(&state.program, id));
    let mut derivation = Derivation::default();
    Deriver::new(machine, &heap, scope, &mut derivation, most).evaluate(expr, None).ok();
    Some(derivation)
}

/// Cuts a step down to its innermost few calls, so that its derivation stays small under deep
/// recursion.
fn excerpt(
    machine: &Machine,
    before: &State,
    step: &Step,
    after: &State,
) -> Option<(State, Step, State)> {
    const CALLS_DERIVED: usize = 4;
    let path = Vec::from_iter(before.program.path(step.thread).map(|(thread, _)| thread));
    let mover = path.last().filter(|_| {
        path.iter().map(|thread| thread.context.calls()).sum::<usize>() > CALLS_DERIVED
    })?;
    let mut calls =
        mover.context.frames().enumerate().filter(|(_, frame)| matches!(frame, Frame::Call(..)));
    let kept = calls.nth(CALLS_DERIVED - 1).map_or(mover.context.depth(), |(frames, _)| frames + 1);
    let moved =
        after.program.path(step.thread).nth(path.len() - 1).filter(|_| step.finished < kept.max(1));
    let program = match moved {
        _ if step.rule == Rule::Abort => after.program.clone(),
        Some((moved, _)) => {
            moved.excerpt((moved.context.depth() + kept).saturating_sub(mover.context.depth()))
        }
        None => Thread::at(Term::finished()),
    };
    let heap = |state| machine.view(state, step.thread).into_owned();
    Some((
        State { program: mover.excerpt(kept), heap: heap(before) },
        Step { thread: ThreadId(0), finished: step.finished.min(kept), ..step.clone() },
        State { program, heap: heap(after) },
    ))
}

/// The locals that a block or an open call brings into scope.
fn held_by(term: &Term) -> Held {
    match &term.stmt {
        Stmt::Inside(call, _) => [&call.sees[..], &call.variables].concat(),
        Stmt::Custom(_) => Vec::new(),
        stmt => stmt
            .targets()
            .zip(term.progress.values.iter().map(|(_, value)| Some(value.clone())))
            .collect(),
    }
}

/// The bare state in the premise of a congruence whose statement finishes. Its locals are still
/// there, and a call has not copied its results out yet.
fn finished(
    machine: &Machine,
    step: &Step,
    from: &Configuration,
    to: Configuration,
    globals: &Bindings,
) -> Configuration {
    let (mut heap, mut results) = (to.heap.clone(), &[][..]);
    if let Stmt::Inside(call, _) = &from.term.stmt {
        results = &call.results;
        let targets = results
            .iter()
            .map(|&(_, target)| target)
            .filter(|&var| machine.tree()[var].scope == Scope::Global);
        heap = targets.fold(globals.clone(), |heap, var| {
            heap.with(machine, var.into(), from.heap.namesake(machine, &var.into()))
        });
    }
    for (local, old) in held_by(&from.term) {
        let value = match (results.iter().find(|&&(parameter, _)| parameter == local), &step.wrote)
        {
            (Some(&(_, target)), _) => to.heap.namesake(machine, &target.into()),
            (_, Some((written, new))) if written.var == local => new.as_ref(),
            _ => old.as_ref(),
        };
        heap = heap.with(machine, local.into(), value);
    }
    Configuration { term: Term::finished(), heap }
}

/// The configuration in the premise of a congruence. A procedure does not see its caller's locals.
fn inside(
    machine: &Machine,
    outer: &Configuration,
    congruence: Rule,
    globals: &Bindings,
) -> Configuration {
    let Configuration { term, heap } = outer;
    let base = if matches!(term.stmt, Stmt::Inside(..)) { globals } else { heap };
    let heap = held_by(term)
        .into_iter()
        .fold(base.clone(), |heap, (var, value)| heap.with(machine, var.into(), value.as_ref()));
    let place = match machine.semantics.custom(congruence).map(|rule| &rule.effect) {
        Some(&RuleEffect::Inside(place)) => place,
        _ => usize::from(matches!(congruence, Rule::InRight | Rule::RightDone)),
    };
    let inner = term.stmt.bodies().nth(place);
    Configuration { term: inner.unwrap_or(term).clone(), heap }
}

/// Adds the big-step derivation of `expr` above `node`, or only its conclusion if it is too large.
fn add_premise(
    machine: &Machine,
    derivation: &mut Derivation,
    node: usize,
    stmt: &Stmt,
    expr: ExprId,
    (heap, scope): (&Heap, Bindings),
    most: usize,
) {
    let size = derivation.nodes.len();
    let mut deriver =
        Deriver::new(machine, heap, scope.clone(), derivation, size.saturating_add(most));
    let is_guard = stmt.has(Property::TestsGuard);
    let fits = if is_guard {
        deriver.guard(expr, node).is_ok()
    } else {
        deriver.premise(expr, node).is_ok()
    };
    if !fits && size < derivation.nodes.len() {
        derivation.nodes.truncate(size + 1);
        let result =
            Evaluator::new(machine, heap).value(expr).map_or(Evaluation::Aborts, Evaluation::Value);
        let premise = &mut derivation.nodes[size];
        premise.premises.clear();
        premise.conclusion = Judgment::Evaluates { expr, heap: scope, result };
    }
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
