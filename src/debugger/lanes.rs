//! Which thread a step belongs to, and what it reads and writes.
//!
//! A thread is known by its side of a `par` in the source, so it keeps its number when others end.

use crate::semantics::{Frame, Machine, Rule, State, Step};
use crate::syntax::{ExprId, Location, Span, Stmt, Term, VarId};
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
    /// The accesses of `step`, which is step number `now` and has led to `after`.
    pub fn of(step: &Step, after: &State, now: u64) -> Accesses {
        let mut accesses = Accesses::default();
        for read in &step.reads {
            if accesses.reads.len() < MAX_ACCESSES && !accesses.reads.contains(read) {
                accesses.reads.push(read.clone());
            }
        }
        accesses.writes.extend(step.wrote.clone());
        accesses.computes =
            step.reduced.and(step.evaluated.last().cloned()).filter(|_| step.reads.is_empty());
        if step.rule == Rule::Await {
            let targets = step
                .redex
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
