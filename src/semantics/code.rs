//! A program as numbered points: one for each residual that a thread can reach.

use std::ops::{Index, Range};

use rustc_hash::FxHashMap;

use super::formula::Formula;
use super::{Rule, Rules};
use crate::syntax::{Address, ExprId, Instruction, Span, StmtId, Tree, VarId, id_type};
use crate::value::Value;

id_type!(PointId);
id_type!(FrameId);
id_type!(LoopId);
id_type!(
    /// The whole program, one side of a `par`, or the body of an `await`.
    ThreadId
);

impl PointId {
    /// ⟨skip, E⟩
    pub const TERMINATED: PointId = PointId::new(0);
    /// ⟨abort, E⟩
    pub const ABORTED: PointId = PointId::new(1);
}

impl ThreadId {
    pub const MAIN: ThreadId = ThreadId::new(0);
}

/// The redex at a point. `next`, `yes` and `no` are the points that its step leads to.
#[derive(Clone, Debug)]
#[repr(u8)]
pub(crate) enum Op {
    /// `x := a`
    Assign { var: VarId, value: Formula, next: PointId },
    /// `skip; S`
    SeqSkip { next: PointId },
    /// `if P then S else S`
    If { guard: Formula, yes: PointId, no: PointId },
    /// `while P do S`, where the rule tests the guard
    While { guard: Formula, yes: PointId, no: PointId },
    /// `while P do S`, where the rule unfolds it to an `if`
    Unfold { next: PointId },
    /// A redex inside an expression. Its operands wait in the slot `operands` and the one after.
    Reduce { rule: Rule, expr: ExprId, operands: VarId, into: VarId, next: PointId },
    /// `print a`
    Print { rule: Rule, value: Formula, next: PointId },
    /// `?P`
    Test { guard: Formula, next: PointId },
    /// `assert P`
    Assert { guard: Formula, next: PointId },
    /// `begin loc x := a; S end`
    BlockInit { var: VarId, value: Formula, next: PointId },
    /// `begin loc x := n; skip end`. The local returns to its numeral, ready for the next entry.
    BlockEnd { var: VarId, numeral: Option<Value>, next: PointId },
    /// `N: x := ...`
    Store { rule: Rule, var: VarId, value: Formula, next: PointId },
    /// `N: goto M` and `N: nop`
    Jump { rule: Rule, next: PointId },
    /// `N: if x < 0 goto M`
    Branch { guard: Formula, yes: PointId, no: PointId },
    /// `abort`
    Abort,
    /// `S par S`
    Fork { left: ThreadId, right: ThreadId },
    /// `await P protect S end`
    Await { guard: Formula, body: ThreadId, next: PointId },
    /// The `skip` that `thread` ends as. A thread that has taken its place goes on to `next`.
    ThreadEnd { thread: ThreadId, next: PointId },
    /// `skip` or `abort` as the whole program, `halt`, or the number after the last instruction
    Final,
    /// A number that no instruction has
    Missing(Address),
}

/// Where a point is in the program.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Site {
    pub focus: Focus,
    pub(super) frame: Option<FrameId>,
    pub span: Span,
    /// The congruences around the redex, apart from those of `par`.
    pub congruences: Rules,
    pub innermost_loop: Option<LoopId>,
    /// The innermost side of a `par` that it is written in.
    pub side: Option<ThreadId>,
    /// Whether a source statement takes its first step here.
    pub starts_statement: bool,
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Focus {
    Skip,
    Abort,
    Stmt(StmtId),
    /// The `if` that this loop has unfolded to.
    Unfolded(StmtId),
    Instruction(Address, Option<Instruction>),
}

/// One layer of an evaluation context.
#[derive(Clone, Copy, Debug)]
pub(super) enum Frame {
    /// `[]; S`
    Before(StmtId),
    /// `begin loc x := n; [] end`
    Block(VarId),
    /// The edge of a thread.
    Thread(ThreadId),
}

#[derive(Clone, Debug)]
pub(crate) struct Loop {
    /// The points inside it; the first is its head.
    pub points: Range<usize>,
    pub outer: Option<LoopId>,
}

#[derive(Debug, Default)]
pub(crate) struct Code {
    pub ops: Vec<Op>,
    pub sites: Vec<Site>,
    pub(super) frames: Vec<(Frame, Option<FrameId>)>,
    pub loops: Vec<Loop>,
    /// Where each thread starts, and rests while it is not running.
    pub entries: Vec<PointId>,
    /// Each statement that takes a step of its own, with the point of the first.
    pub statements: Vec<(Span, PointId)>,
    /// For an expression that is reduced step by step: its slot, and the expression around it.
    pub(super) operands: FxHashMap<ExprId, (VarId, Option<ExprId>)>,
    pub slot_count: usize,
}

impl Code {
    pub fn points(&self) -> impl DoubleEndedIterator<Item = (PointId, &Op)> {
        self.ops.iter().enumerate().map(|(index, op)| (PointId::new(index), op))
    }

    pub fn site(&self, point: PointId) -> &Site {
        &self.sites[point.index()]
    }

    pub fn entry(&self, thread: ThreadId) -> PointId {
        self.entries[thread.index()]
    }

    /// The points that control can pass to, into threads too.
    pub fn successors(&self, point: PointId) -> impl Iterator<Item = PointId> + use<> {
        use Op::*;
        let successors = match self[point] {
            If { yes, no, .. } | While { yes, no, .. } | Branch { yes, no, .. } => {
                [Some(yes), Some(no)]
            }
            Fork { left, right } => [Some(self.entry(left)), Some(self.entry(right))],
            Await { body, .. } => [Some(self.entry(body)), None],
            Assign { next, .. } | Store { next, .. } | Reduce { next, .. } => [Some(next), None],
            SeqSkip { next } | Unfold { next } | Jump { next, .. } => [Some(next), None],
            Print { next, .. } | Test { next, .. } | Assert { next, .. } => [Some(next), None],
            BlockInit { next, .. } | BlockEnd { next, .. } | ThreadEnd { next, .. } => {
                [Some(next), None]
            }
            Abort | Final | Missing(_) => [None, None],
        };
        successors.into_iter().flatten()
    }

    /// Whether the step at `point` is the `skip; while ...` that starts a loop again.
    pub fn repeats_loop(&self, point: PointId) -> bool {
        let head = self.site(point).innermost_loop.map(|id| self.loops[id.index()].points.start);
        matches!(self[point], Op::SeqSkip { next } if Some(next.index()) == head)
    }

    /// Every rule that a step of this program might use.
    pub fn rules(&self) -> Rules {
        let at_points =
            self.ops.iter().zip(&self.sites).map(|(op, site)| op.rules().union(site.congruences));
        at_points.fold(Rules::NONE, Rules::union)
    }
}

impl Op {
    fn formula(&self) -> Option<&Formula> {
        use Op::*;
        match self {
            Assign { value, .. }
            | Store { value, .. }
            | BlockInit { value, .. }
            | Print { value, .. } => Some(value),
            If { guard, .. } | While { guard, .. } | Branch { guard, .. } => Some(guard),
            Test { guard, .. } | Assert { guard, .. } | Await { guard, .. } => Some(guard),
            _ => None,
        }
    }

    /// The expression that the step evaluates, or whose value it uses.
    pub fn expression(&self) -> Option<ExprId> {
        match self {
            Op::Reduce { expr, .. } => Some(*expr),
            _ => self.formula().map(|formula| formula.expr),
        }
    }

    /// The variables that the step itself reads.
    pub fn reads(&self, tree: &Tree) -> impl Iterator<Item = VarId> {
        let evaluated = match self {
            Op::Reduce { rule: Rule::Var | Rule::Quantifier, expr, .. } => Some(*expr),
            _ => self
                .formula()
                .filter(|formula| formula.reduced_slot().is_none())
                .map(|formula| formula.expr),
        };
        evaluated.into_iter().flat_map(|expr| tree.mentions(expr))
    }

    /// The slot that the step changes.
    pub fn writes(&self) -> Option<VarId> {
        match *self {
            Op::BlockEnd { var, .. } => Some(var),
            _ => self.target(),
        }
    }

    /// The slot that the step gives a computed value to.
    pub fn target(&self) -> Option<VarId> {
        match *self {
            Op::Assign { var, .. } | Op::Store { var, .. } | Op::BlockInit { var, .. } => Some(var),
            Op::Reduce { into, .. } => Some(into),
            _ => None,
        }
    }

    fn rules(&self) -> Rules {
        let rules: &[Rule] = match self {
            Op::Assign { .. } => &[Rule::Assign],
            Op::SeqSkip { .. } => &[Rule::SeqSkip],
            Op::If { .. } => &[Rule::IfTrue, Rule::IfFalse],
            Op::While { .. } => &[Rule::WhileTrue, Rule::WhileFalse],
            Op::Unfold { .. } => &[Rule::Unfold],
            Op::Test { .. } => &[Rule::Test, Rule::Abort],
            Op::Assert { .. } => &[Rule::Assert],
            Op::BlockInit { .. } => &[Rule::BlockInit],
            Op::BlockEnd { .. } => &[Rule::BlockEnd],
            Op::Branch { .. } => &[Rule::StepIfTrue, Rule::StepIfFalse],
            Op::Abort => &[Rule::Abort],
            Op::Fork { .. } => &[Rule::LeftDone, Rule::RightDone, Rule::InLeft, Rule::InRight],
            Op::Await { .. } => &[Rule::Await],
            Op::Reduce { rule, .. }
            | Op::Print { rule, .. }
            | Op::Store { rule, .. }
            | Op::Jump { rule, .. } => &[*rule],
            Op::ThreadEnd { .. } | Op::Final | Op::Missing(_) => &[],
        };
        rules.iter().copied().collect()
    }
}

impl Index<PointId> for Code {
    type Output = Op;
    #[inline(always)]
    fn index(&self, point: PointId) -> &Op {
        &self.ops[point.index()]
    }
}
