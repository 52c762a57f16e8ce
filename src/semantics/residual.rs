//! Rebuilds the residual program of a configuration.

use std::sync::Arc;

use super::code::Frame;
use super::{Focus, Heap, Machine, Op, PointId, Rule, State, Taken, ThreadId};
use crate::syntax::{Address, Expr, ExprId, Instruction, Stmt, StmtId, VarId};
use crate::value::Value;

/// A residual program. Whatever has not started yet is shared with the tree.
#[derive(Clone, Debug)]
pub(crate) enum Term {
    Skip,
    Abort,
    Stmt(StmtId, Progress),
    /// `if P then (S; while P do S) else skip`, for this loop
    Unfolded(StmtId, Progress),
    /// `S1; S2`
    Seq(Arc<Term>, StmtId),
    /// `begin loc x := n; S end`
    Block(VarId, Value, Arc<Term>),
    /// `S1 par S2`
    Par(Arc<Term>, Arc<Term>),
    /// Marks where a thread takes its next step.
    Next(ThreadId, Arc<Term>),
    Instruction(Address, Option<Instruction>),
}

/// How far a statement's expression has been reduced.
#[derive(Clone, Debug, Default)]
pub(crate) struct Progress {
    pub values: Vec<(ExprId, Value)>,
    pub redex: Option<ExprId>,
}

impl Progress {
    pub fn value_of(&self, expr: ExprId) -> Option<&Value> {
        self.values.iter().find(|(reduced, _)| *reduced == expr).map(|(_, value)| value)
    }
}

impl Term {
    pub fn source(stmt: StmtId) -> Term {
        Term::Stmt(stmt, Progress::default())
    }

    pub fn unmarked(&self) -> &Term {
        match self {
            Term::Next(_, inner) => inner,
            other => other,
        }
    }

    /// The part that a congruence rule steps in.
    pub fn inside(&self, congruence: Rule) -> &Term {
        match (self, congruence) {
            (Term::Par(_, right), Rule::InRight) => right,
            (Term::Seq(inner, _) | Term::Block(_, _, inner) | Term::Par(inner, _), _) => inner,
            _ => self,
        }
    }

    /// The congruences from the whole term down to `thread`, innermost first.
    fn path_to(&self, thread: ThreadId) -> Option<Vec<Rule>> {
        let via = |congruence| {
            let mut path = self.inside(congruence).path_to(thread)?;
            path.push(congruence);
            Some(path)
        };
        match self {
            Term::Next(marked, _) => (*marked == thread).then(Vec::new),
            Term::Seq(..) => via(Rule::InSeq),
            Term::Block(..) => via(Rule::InBlock),
            Term::Par(..) => via(Rule::InLeft).or_else(|| via(Rule::InRight)),
            _ => None,
        }
    }

    /// The locals of the blocks that have been entered, outermost and leftmost first.
    pub fn locals(&self) -> Vec<VarId> {
        let (mut locals, mut pending) = (Vec::new(), vec![self]);
        while let Some(term) = pending.pop() {
            match term {
                Term::Block(var, _, body) => {
                    locals.push(*var);
                    pending.push(body);
                }
                Term::Seq(first, _) => pending.push(first),
                Term::Par(left, right) => pending.extend([&**right, left]),
                _ => {}
            }
        }
        locals
    }
}

impl Machine {
    pub fn residual(&self, state: &State) -> Term {
        self.residual_of(state, ThreadId::MAIN)
    }

    fn residual_of(&self, state: &State, thread: ThreadId) -> Term {
        let point = state.point(thread);
        let site = self.code.site(point);
        let mut term = match self.code[point] {
            Op::Fork { left, right } => Term::Par(
                Arc::new(self.residual_of(state, left)),
                Arc::new(self.residual_of(state, right)),
            ),
            Op::Final => self.focus(point, &state.heap),
            _ => Term::Next(thread, Arc::new(self.focus(point, &state.heap))),
        };
        let mut frame = site.frame;
        while let Some((layer, outer)) = frame.map(|id| self.code.frames[id.index()]) {
            term = match layer {
                Frame::Before(rest) => Term::Seq(Arc::new(term), rest),
                Frame::Block(var) => Term::Block(
                    var,
                    state.heap.get(var).cloned().unwrap_or(Value::ZERO),
                    Arc::new(term),
                ),
                Frame::Thread(owner) if owner == thread => break,
                // That `par` is gone: this thread has taken the place of its last side.
                Frame::Thread(_) => term,
            };
            frame = outer;
        }
        term
    }

    /// The statement at `point`, without its context.
    pub fn focus(&self, point: PointId, heap: &Heap) -> Term {
        match self.code.site(point).focus {
            Focus::Skip => Term::Skip,
            Focus::Abort => Term::Abort,
            Focus::Stmt(stmt) => Term::Stmt(stmt, self.progress(point, heap)),
            Focus::Unfolded(stmt) => Term::Unfolded(stmt, self.progress(point, heap)),
            Focus::Instruction(address, instruction) => Term::Instruction(address, instruction),
        }
    }

    pub fn progress(&self, point: PointId, heap: &Heap) -> Progress {
        let tree = self.tree();
        let value_of = |expr| Some((expr, heap.get(self.code.operands.get(&expr)?.0)?.clone()));
        let Op::Reduce { expr: redex, .. } = self.code[point] else {
            let values = self.code[point].expression().and_then(value_of);
            return Progress { values: Vec::from_iter(values), redex: None };
        };
        // The redex's operands are values, and so is everything to the left of it.
        let left_operands =
            self.enclosing(redex).filter_map(|(inner, around)| match tree[around] {
                Expr::Binary(_, left, right) if right == inner => Some(left),
                _ => None,
            });
        let values = tree[redex].operands().chain(left_operands).filter_map(value_of).collect();
        Progress { values, redex: Some(redex) }
    }

    /// Each expression from `redex` outward, with the one around it.
    pub(super) fn enclosing(&self, redex: ExprId) -> impl Iterator<Item = (ExprId, ExprId)> {
        let around = |inner| Some((inner, self.code.operands.get(&inner)?.1?));
        std::iter::successors(around(redex), move |&(_, outer)| around(outer))
    }

    /// The congruence rules around a step taken from `before`, outermost first.
    pub fn context(&self, before: &Term, taken: Taken) -> Vec<Rule> {
        if taken.rule == Rule::Abort {
            return Vec::new();
        }
        let mut context = before.path_to(taken.thread).unwrap_or_default();
        context.reverse();
        // These rules match the `skip` together with the layer around it.
        if matches!(taken.rule, Rule::SeqSkip | Rule::BlockEnd | Rule::LeftDone | Rule::RightDone) {
            context.pop();
        }
        if let Op::Reduce { expr, .. } = self.code[taken.point] {
            context.push(match self.code.site(taken.point).focus {
                Focus::Stmt(stmt) if matches!(self.tree()[stmt], Stmt::Assign(..)) => {
                    Rule::InAssign
                }
                Focus::Stmt(stmt) if !matches!(self.tree()[stmt], Stmt::If(..)) => {
                    Rule::InStatement
                }
                _ => Rule::InIf,
            });
            let inside = context.len();
            context.extend(self.enclosing(expr).map(|(inner, around)| match self.tree()[around] {
                Expr::Binary(_, left, _) if left == inner => Rule::InLeftOperand,
                Expr::Binary(..) => Rule::InRightOperand,
                _ => Rule::InNot,
            }));
            context[inside..].reverse();
        }
        context
    }
}
