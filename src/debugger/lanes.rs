//! Which thread a step belongs to, and what it reads and writes.
//!
//! A thread is known by its side of a `par` in the source, so it keeps its number when others end.

use crate::semantics::{Evaluator, Frame, Heap, Machine, Rule, State, Step};
use crate::syntax::{ExprId, Location, Progress, Span, Stmt, Term, VarId};
use crate::value::Value;

const MAX_ACCESSES: usize = 8;

#[derive(Default)]
pub(crate) struct Lanes {
    /// Each `par`, outermost first, with the span and the first lane of each side.
    forks: Vec<(Span, [(Span, usize); 2])>,
    pub count: usize,
}

#[derive(Default)]
pub(crate) struct Accesses {
    pub reads: Vec<(Location, Value)>,
    /// What was written. The value is `None` for a whole array.
    pub writes: Vec<(Location, Option<Value>)>,
    /// What an operator was reduced to.
    pub computes: Option<(ExprId, Value)>,
}

impl Lanes {
    pub fn of(machine: &Machine) -> Lanes {
        let mut lanes = Lanes::default();
        let bodies = machine.program.procedures.iter().map(|procedure| &procedure.body);
        for root in bodies.chain([&machine.program.root]).filter(|_| machine.has_threads()) {
            lanes.count = lanes.number(root, 0).max(lanes.count);
        }
        lanes.forks.sort_by_key(|(whole, _)| (whole.start(), usize::MAX - whole.end()));
        lanes
    }

    /// Numbers the lanes of `term` from `first` on, and returns how many it takes.
    fn number(&mut self, term: &Term, first: usize) -> usize {
        let widths = term.sequence().map(|item| match &item.stmt {
            Stmt::Await(..) => 1,
            Stmt::Par(left, right) => {
                let width = self.number(left, first);
                self.forks.push((item.span, [(left.span, first), (right.span, first + width)]));
                width + self.number(right, first + width)
            }
            other => other.bodies().map(|body| self.number(body, first)).max().unwrap_or(1),
        });
        widths.max().unwrap_or(1)
    }

    pub fn at(&self, span: Span) -> Option<usize> {
        let sides = self.forks.iter().flat_map(|(_, sides)| sides);
        sides
            .rev()
            .find(|(side, _)| span != Span::default() && side.contains(span))
            .map(|&(_, lane)| lane)
    }

    /// The first lane on the left or the right of the `par` at `whole`.
    pub fn beside(&self, whole: Span, is_right: bool) -> Option<usize> {
        self.forks
            .iter()
            .find(|(span, _)| *span == whole)
            .map(|(_, sides)| sides[usize::from(is_right)].1)
    }

    /// The lane of a step, or `None` if it is outside every `par`.
    pub fn of_step(&self, before: &State, step: &Step) -> Option<usize> {
        const FRAMES_LOOKED_AT: usize = 500;
        if matches!(step.rule, Rule::LeftDone | Rule::RightDone) {
            return self.beside(step.site.span, step.rule == Rule::RightDone);
        }
        let frames = before.program.get(step.thread).context.frames().take(FRAMES_LOOKED_AT);
        let calls =
            frames.filter_map(
                |frame| if let Frame::Call(_, span, _) = frame { Some(*span) } else { None },
            );
        std::iter::once(step.site.span).chain(calls).find_map(|span| self.at(span))
    }
}

impl Accesses {
    pub fn of(machine: &Machine, before: &State, step: &Step, after: &State, now: u64) -> Accesses {
        let (mut accesses, redex, heap) =
            (Accesses::default(), &step.redex, machine.view(before, step.thread));
        let reduced = machine.redex(redex, &mut drop);
        let has_evaluated =
            reduced.is_none() && (step.evaluated.is_some() || step.rule == Rule::Await);
        for expr in reduced
            .into_iter()
            .chain(redex.stmt.expressions().filter(|_| has_evaluated).take(MAX_ACCESSES))
        {
            accesses.read(machine, &heap, expr, &redex.progress);
        }
        accesses.writes.extend(step.wrote.clone());
        accesses.computes =
            step.evaluated.clone().filter(|_| reduced.is_some() && accesses.reads.is_empty());
        if step.rule == Rule::Await {
            let targets = redex
                .subterms()
                .flat_map(|term| term.stmt.targets())
                .filter(|&var| after.heap.written_at(var) == now);
            accesses.writes = targets
                .take(MAX_ACCESSES)
                .map(|var| (var.into(), after.heap.get(var).cloned()))
                .collect();
            accesses.writes.dedup();
        }
        accesses
    }

    fn read(&mut self, machine: &Machine, heap: &Heap, expr: ExprId, progress: &Progress) {
        let mut evaluator = Evaluator::new(machine, heap).after(progress);
        evaluator.reads = Some(Vec::new());
        // A step that aborts has still read what came before the fault.
        _ = evaluator.value(expr);
        for read in evaluator.reads.into_iter().flatten() {
            if self.reads.len() < MAX_ACCESSES && !self.reads.contains(&read) {
                self.reads.push(read);
            }
        }
    }

    /// The cell of an array that was written, or else those that were read.
    pub fn cells_of(&self, array: VarId) -> impl Iterator<Item = &Value> {
        let written =
            self.writes.iter().map(|(written, _)| written).find(|written| written.var == array);
        let read = self
            .reads
            .iter()
            .map(|(read, _)| read)
            .filter(move |read| written.is_none() && read.var == array);
        written.into_iter().chain(read).filter_map(|cell| cell.index.as_ref())
    }
}
