//! Taking a step: what the rules work with, and the record that they leave.

use std::sync::Arc;

use smallvec::SmallVec;

use super::action::{Action, Move};
use super::rules::abort;
use super::thread::{Site, SiteKind, State, Thread, ThreadId};
use crate::semantics::custom::Instance;
use crate::semantics::{
    Evaluator, Fallible, Fault, FaultKind, Finding, FindingKind, Heap, MAX_CELLS, Machine,
    NumberNeeded, Output, Printed, Rule, Rules,
};
use crate::syntax::{Expr, ExprId, Location, Operator, PrintItem, Progress, Span, Term, VarId};
use crate::value::Value;

/// What the rewriter spends on a step, apart from its expressions.
const STEP_EFFORT: u64 = 12;

/// What steps leave behind, apart from the configuration.
#[derive(Clone, Debug)]
pub(crate) struct Effects {
    pub output: Output,
    /// The work done, in units of about what one operator costs.
    pub effort: u64,
    pub abort_cause: Option<Fault>,
    /// Whether steps record what they read. Only the debugger shows that, so only it pays for it.
    pub records_reads: bool,
    /// How many `await`s these steps are inside.
    pub(super) atomic_depth: usize,
}

/// A step that has been taken: which rule it used, and on what.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Step {
    pub rule: Rule,
    pub congruences: Rules,
    /// The statement that moved. Where a `skip` was dropped, that `skip`.
    pub redex: Term,
    pub site: Site,
    pub thread: ThreadId,
    /// How many threads the one that moved has become: 0 if it ended, and more than 1 if it forked.
    pub threads_after: usize,
    /// If its rule is one of the rule-set file, how that applied.
    pub custom: Option<Arc<Instance>>,
    /// Whether a statement finished in a bare state inside a file's congruence, and so left `skip`.
    pub leaves_skip: bool,
    /// The part of an expression that it reduced, where expressions take steps.
    pub reduced: Option<ExprId>,
    /// The expressions that it evaluated, in order, with their values.
    pub evaluated: SmallVec<[(ExprId, Value); 2]>,
    /// The variables and cells that it read, if [`Effects::records_reads`] is set.
    pub reads: Vec<(Location, Value)>,
    /// The first thing that it wrote, with the value unless that is a whole array.
    pub wrote: Option<(Location, Option<Value>)>,
    /// The locals that went out of scope.
    pub released: Vec<VarId>,
    /// The procedure that it called, or last returned from.
    pub callee: Option<usize>,
    /// How many of the innermost congruences are those for a statement that finishes.
    pub finished: usize,
    /// Whether it came to an annotation, and so read that annotation's variables.
    pub has_checked_annotation: bool,
}

impl Step {
    /// The record of a step that `thread` has not taken yet.
    #[inline(always)]
    pub fn blank(program: &Thread, thread: ThreadId) -> Step {
        let redex = program.get(thread).term().cloned().unwrap_or_else(Term::finished);
        Step {
            rule: Rule::Abort,
            congruences: Rules::empty(),
            redex,
            site: Site::default(),
            thread,
            threads_after: 0,
            custom: None,
            leaves_skip: false,
            reduced: None,
            evaluated: SmallVec::new(),
            reads: Vec::new(),
            wrote: None,
            released: Vec::new(),
            callee: None,
            finished: 0,
            has_checked_annotation: false,
        }
    }

    pub fn finish(&mut self, congruence: Rule) {
        self.congruences |= congruence;
        self.finished += 1;
    }
}

pub(super) struct Rewriter<'a> {
    pub machine: &'a Machine,
    pub heap: &'a mut Heap,
    pub effects: &'a mut Effects,
    /// The step's number.
    pub now: u64,
    /// The calls that are open around the `par`s on the way to the redex.
    pub outer_calls: usize,
    pub threads: usize,
    pub step: &'a mut Step,
}

impl Effects {
    pub fn new(output: Output) -> Effects {
        Effects { output, effort: 0, abort_cause: None, records_reads: false, atomic_depth: 0 }
    }

    /// Effects that keep no output.
    pub fn silent() -> Effects {
        Effects::new(Output::keeping(0))
    }
}

impl Machine {
    /// Takes a move as step number `now`. If it is stuck, the state is as it was.
    pub fn apply(
        &self,
        state: &mut State,
        chosen: &Move,
        now: u64,
        effects: &mut Effects,
    ) -> Fallible<Step> {
        let mut step = Step::blank(&state.program, chosen.thread);
        self.apply_into(state, chosen, now, effects, &mut step).map(|()| step)
    }

    /// Like `apply`, but it fills in a blank record. A record is large, and this saves copying it.
    #[inline]
    pub fn apply_into(
        &self,
        state: &mut State,
        chosen: &Move,
        now: u64,
        effects: &mut Effects,
        step: &mut Step,
    ) -> Fallible<()> {
        if state.heap.has_symbols() {
            return self.apply_on_path(state, chosen, now, effects, step);
        }
        self.rewrite(state, chosen, now, effects, step)
    }

    /// Takes a move that may assume something first.
    #[cold]
    fn apply_on_path(
        &self,
        state: &mut State,
        chosen: &Move,
        now: u64,
        effects: &mut Effects,
        step: &mut Step,
    ) -> Fallible<()> {
        let (mut after, mut own) = (state.clone(), chosen.clone());
        if let Some(assumption) = chosen.assumption() {
            after.heap.set_path(assumption.path.clone());
            own.action = assumption.action.clone();
        }
        match own.action {
            Action::Fail(fault) if !fault.kind.aborts() => Err(fault),
            _ => self.rewrite(&mut after, &own, now, effects, step).map(|()| *state = after),
        }
    }

    #[inline(always)]
    fn rewrite(
        &self,
        state: &mut State,
        chosen: &Move,
        now: u64,
        effects: &mut Effects,
        step: &mut Step,
    ) -> Fallible<()> {
        effects.effort += STEP_EFFORT;
        let mut rewriter = Rewriter::new(self, &mut state.heap, effects, now, step);
        rewriter.threads = state.program.count();
        match rewriter.step(&mut state.program, chosen.thread, &chosen.action) {
            Ok(rule) => step.rule = rule,
            Err(fault) if fault.kind.aborts() => {
                effects.abort_cause = Some(*fault);
                (step.rule, step.congruences, step.finished) =
                    (abort(&mut state.program), Rules::empty(), 0);
            }
            Err(fault) => return Err(fault),
        }
        Ok(())
    }

    /// The part of the source that a step is about: a redex, or a statement up to its first body.
    pub fn span_of(&self, Step { redex, site, reduced, .. }: &Step) -> Span {
        let guard =
            redex.stmt.expressions().last().filter(|_| redex.stmt.bodies().next().is_some());
        match (*reduced, guard) {
            (Some(reduced), _) => self.tree().expr_span(reduced),
            (_, Some(guard)) => site.span.to(self.tree().expr_span(guard)),
            _ if site.kind == SiteKind::Statement => site.span,
            // A step that drops a `skip` belongs to no statement, so it gets an empty span.
            _ => Span::at(site.span.start()),
        }
    }

    pub fn is_value(&self, expr: ExprId, progress: &Progress) -> bool {
        matches!(self.tree()[expr], Expr::Numeral(_) | Expr::Truth(_))
            || progress.value_of(expr).is_some()
    }

    /// The value that an expression is, or has been reduced to.
    pub fn known(&self, expr: ExprId, progress: &Progress) -> Option<Value> {
        progress.value_of(expr).cloned().or_else(|| self.tree()[expr].literal())
    }

    pub fn is_known_true(&self, expr: ExprId, progress: &Progress) -> bool {
        self.known(expr, progress).is_some_and(|value| self.behaviour.is_true(&value))
    }

    /// Whether the value on the left of `operator` leaves the right side alone.
    pub fn settles(&self, operator: Operator, left: ExprId, progress: &Progress) -> bool {
        self.behaviour.short_circuits()
            && operator.settled_by(self.is_known_true(left, progress)).is_some()
    }

    /// A thread that is ready for the first step of `term`.
    pub fn thread(&self, term: &Term, heap: &mut Heap, now: u64) -> Thread {
        let mut step = Step::blank(&Thread::skip(), ThreadId(0));
        Rewriter::new(self, heap, &mut Effects::silent(), now, &mut step).start(term)
    }
}

impl<'a> Rewriter<'a> {
    #[inline(always)]
    fn new(
        machine: &'a Machine,
        heap: &'a mut Heap,
        effects: &'a mut Effects,
        now: u64,
        step: &'a mut Step,
    ) -> Self {
        Rewriter { machine, heap, effects, now, outer_calls: 0, threads: 1, step }
    }

    pub fn start(&mut self, term: &Term) -> Thread {
        let mut thread = Thread::skip();
        self.focus_on(&mut thread, term.clone());
        thread
    }

    /// The value of one of the redex's expressions.
    #[inline]
    pub fn value(&mut self, expr: ExprId) -> Fallible<Value> {
        let mut evaluator =
            Evaluator::new(self.machine, self.heap).after(&self.step.redex.progress);
        evaluator.reads = self.effects.records_reads.then_some(&mut self.step.reads);
        let value = evaluator.whole_value(expr);
        self.effects.effort += evaluator.effort;
        let value = value?;
        self.step.evaluated.push((expr, value.clone()));
        Ok(value)
    }

    /// Whether `value`, which `guard` has come to, counts as true.
    #[inline]
    pub fn decide(&self, value: &Value, guard: ExprId) -> Fallible<bool> {
        let holds = self.machine.on_path(self.heap).is_true(value);
        holds.map_err(|kind| kind.at(self.machine.tree().expr_span(guard)))
    }

    pub fn holds(&mut self, guard: ExprId) -> Fallible<bool> {
        let value = self.value(guard)?;
        let holds = self.decide(&value, guard)?;
        if !holds
            && value != Value::ZERO
            && !value.is_symbolic()
            && self.heap.findings(FindingKind::NegativeGuard).next().is_none()
        {
            let span = self.machine.tree().expr_span(guard);
            self.heap.note(Finding {
                kind: FindingKind::NegativeGuard,
                span,
                step: self.now,
                cause: None,
            });
        }
        Ok(holds)
    }

    pub fn write(&mut self, var: VarId, value: Option<Value>) {
        self.step.wrote.get_or_insert_with(|| (var.into(), value.clone()));
        self.heap.write(var, value, self.now);
    }

    pub fn store(&mut self, var: VarId, index: Value, value: Value) -> Fallible<()> {
        let cell = Location::cell(var, index)
            .ok_or_else(|| FaultKind::NeedsNumber(NumberNeeded::Index).at(self.step.redex.span))?;
        if self.heap.cell_count() >= MAX_CELLS && self.heap.read(&cell).is_none() {
            return Err(FaultKind::TooManyCells.at(self.step.redex.span));
        }
        self.heap.assign(&cell, value.clone(), self.now);
        self.step.wrote = Some((cell, Some(value)));
        Ok(())
    }

    pub fn read(&mut self, var: VarId, index: Option<ExprId>) -> Fallible<()> {
        let index = index.map(|index| self.value(index)).transpose()?;
        let next = self.heap.input.get(self.heap.input.consumed);
        let value = next.ok_or_else(|| FaultKind::NoInput.at(self.step.redex.span))?;
        match index {
            Some(index) => self.store(var, index, value)?,
            None => self.write(var, Some(value)),
        }
        self.heap.input.consumed += 1;
        Ok(())
    }

    pub fn fill(&mut self, array: VarId, cells: &[ExprId]) -> Fallible<()> {
        let values = cells.iter().map(|&cell| self.value(cell)).collect::<Fallible<Vec<_>>>()?;
        self.heap.fill(array, values, self.now);
        self.step.wrote = Some((array.into(), None));
        Ok(())
    }

    pub fn assign(&mut self, var: VarId, expr: ExprId) -> Fallible<()> {
        self.value(expr).map(|value| self.write(var, Some(value)))
    }

    pub fn print(&mut self, expr: ExprId) -> Fallible<()> {
        self.value(expr).map(|value| self.effects.output.push(Printed::Number(value)))
    }

    pub fn print_line(&mut self, items: &[PrintItem]) -> Fallible<()> {
        let exprs = self.step.redex.stmt.expressions().collect::<Vec<_>>();
        let values = exprs.into_iter().map(|expr| self.value(expr)).collect::<Fallible<_>>()?;
        let line = Printed::line(items, values);
        if let Printed::Text(text) = &line {
            self.effects.effort += text.len() as u64;
        }
        self.effects.output.push(line);
        Ok(())
    }

    /// Takes over the heap and the output that one result of a whole body has.
    pub fn adopt(&mut self, action: &Action) -> Fallible<()> {
        match action {
            Action::Atomic(result) => {
                self.heap.clone_from(&result.heap);
                result.output.iter().for_each(|value| self.effects.output.push(value.clone()));
                result.abort_cause.map_or(Ok(()), |cause| Err(Box::new(cause)))
            }
            Action::Fail(fault) => Err(fault.clone()),
            Action::Reduce | Action::Choose(_) | Action::Custom(_) | Action::Assuming(_) => Ok(()),
        }
    }
}
