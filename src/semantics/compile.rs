//! Numbers the residuals of a program. Each statement is compiled knowing the point that follows
//! once it has become `skip`, and returns the point at which it starts.

use std::collections::BTreeMap;

use super::code::{Frame, FrameId, Loop, Site};
use super::formula::Formula;
use super::{Code, Focus, LoopId, Op, PointId, Rule, Rules, Settings, ThreadId};
use crate::syntax::{Address, Body, Expr, ExprId, Instruction, InstructionKind, ParsedProgram};
use crate::syntax::{Span, Stmt, StmtId, Tree, VarId};

pub(super) fn compile(program: &ParsedProgram, settings: Settings) -> Code {
    let tree = &program.tree;
    let code = Code {
        slot_count: tree.variables().len(),
        entries: vec![PointId::TERMINATED],
        ..Code::default()
    };
    let mut compiler = Compiler { tree, settings, code, scratch: None, is_atomic: false };
    let top = Site {
        focus: Focus::Skip,
        frame: None,
        span: Span::default(),
        congruences: Rules::NONE,
        innermost_loop: None,
        side: None,
        starts_statement: false,
    };
    compiler.add(Op::Final, top);
    compiler.add(Op::Final, Site { focus: Focus::Abort, ..top });
    compiler.code.entries[0] = match &program.body {
        Body::While(root) => compiler.statement(*root, top, PointId::TERMINATED),
        Body::Listing(instructions) => compiler.listing(instructions, top),
    };
    compiler.code
}

struct Compiler<'a> {
    tree: &'a Tree,
    settings: Settings,
    code: Code,
    /// The first and the number of the slots that hold this thread's half-reduced operands.
    scratch: Option<(usize, usize)>,
    /// Inside `await`, where no step is seen by itself.
    is_atomic: bool,
}

impl Compiler<'_> {
    fn add(&mut self, op: Op, site: Site) -> PointId {
        self.code.ops.push(op);
        self.code.sites.push(site);
        PointId::new(self.code.ops.len() - 1)
    }

    /// The site of the `skip` in the hole of `frame`.
    fn enter(&mut self, frame: Frame, outer: Site) -> Site {
        self.code.frames.push((frame, outer.frame));
        Site { focus: Focus::Skip, frame: Some(FrameId::new(self.code.frames.len() - 1)), ..outer }
    }

    fn statement(&mut self, id: StmtId, outer: Site, next: PointId) -> PointId {
        let site = Site { focus: Focus::Stmt(id), span: self.tree.stmt_span(id), ..outer };
        let entry = match self.tree[id] {
            Stmt::Skip => return next,
            Stmt::Seq(..) => return self.sequence(id, site, next),
            Stmt::Par(left, right) => {
                let (left, right) = (self.thread(left, site, next), self.thread(right, site, next));
                return self.add(Op::Fork { left, right }, site);
            }
            Stmt::Abort => self.add(Op::Abort, site),
            Stmt::Assign(var, value) => {
                self.using(value, site, Rule::InAssign, |value| Op::Assign { var, value, next })
            }
            Stmt::Print(value) => self.using(value, site, Rule::InStatement, |value| Op::Print {
                rule: Rule::Print,
                value,
                next,
            }),
            Stmt::Test(guard) => {
                self.using(guard, site, Rule::InStatement, |guard| Op::Test { guard, next })
            }
            Stmt::Assert(guard) => {
                self.using(guard, site, Rule::InStatement, |guard| Op::Assert { guard, next })
            }
            Stmt::If(guard, yes, no) => {
                let (yes, no) = (self.statement(yes, site, next), self.statement(no, site, next));
                self.using(guard, site, Rule::InIf, |guard| Op::If { guard, yes, no })
            }
            Stmt::While(guard, body) => self.repetition(id, guard, body, site, next),
            Stmt::Block(var, value, body) => self.block(var, value, body, site, next),
            Stmt::Await(guard, body) => {
                let was_atomic = std::mem::replace(&mut self.is_atomic, true);
                let body = self.thread(body, site, next);
                self.is_atomic = was_atomic;
                self.add(Op::Await { guard: self.whole(guard), body, next }, site)
            }
        };
        self.mark_start(site.span, entry)
    }

    fn mark_start(&mut self, span: Span, entry: PointId) -> PointId {
        if !self.is_atomic {
            self.code.sites[entry.index()].starts_statement = true;
            self.code.statements.push((span, entry));
        }
        entry
    }

    fn sequence(&mut self, id: StmtId, site: Site, next: PointId) -> PointId {
        let (mut pairs, mut last) = (Vec::new(), id);
        while let Stmt::Seq(first, rest) = self.tree[last] {
            pairs.push((first, rest));
            last = rest;
        }
        let entry = self.statement(last, site, next);
        pairs
            .into_iter()
            .rev()
            .fold(entry, |entry, (first, rest)| self.before(first, rest, site, entry))
    }

    /// `first; rest`, where `rest` starts at `next`.
    fn before(&mut self, first: StmtId, rest: StmtId, site: Site, next: PointId) -> PointId {
        let hole =
            Site { span: self.tree.stmt_span(rest), ..self.enter(Frame::Before(rest), site) };
        let finished = self.add(Op::SeqSkip { next }, hole);
        self.statement(first, within(hole, Rule::InSeq), finished)
    }

    fn repetition(
        &mut self,
        id: StmtId,
        guard: ExprId,
        body: StmtId,
        outer: Site,
        no: PointId,
    ) -> PointId {
        let this_loop = LoopId::new(self.code.loops.len());
        let site = Site { innermost_loop: Some(this_loop), ..outer };
        let head = self.add(Op::Final, site);
        self.code.loops.push(Loop { points: 0..0, outer: outer.innermost_loop });
        let yes = self.before(body, id, site, head);
        self.code.ops[head.index()] = if self.settings.rule_set.unfolds_loops() {
            let unfolded = Site { focus: Focus::Unfolded(id), ..site };
            Op::Unfold {
                next: self.using(guard, unfolded, Rule::InIf, |guard| Op::If { guard, yes, no }),
            }
        } else {
            Op::While { guard: self.whole(guard), yes, no }
        };
        self.code.loops[this_loop.index()].points = head.index()..self.code.ops.len();
        head
    }

    fn block(
        &mut self,
        var: VarId,
        value: ExprId,
        body: StmtId,
        site: Site,
        next: PointId,
    ) -> PointId {
        let numeral = self.tree[value].literal();
        let is_ready = numeral.is_some();
        let end = site.span.end();
        let hole = self.enter(Frame::Block(var), site);
        let finished = self.add(
            Op::BlockEnd { var, numeral, next },
            Site { span: Span::new(end - 1, end), ..hole },
        );
        let next = self.statement(body, within(hole, Rule::InBlock), finished);
        if is_ready {
            next
        } else if self.settings.rule_set.steps_in_expressions() {
            let operands = self.scratch_slot(value);
            self.reduce(value, None, (operands, var), within(site, Rule::InStatement), next)
        } else {
            self.add(Op::BlockInit { var, value: self.whole(value), next }, site)
        }
    }

    fn thread(&mut self, body: StmtId, outer: Site, next: PointId) -> ThreadId {
        let thread = ThreadId::new(self.code.entries.len());
        self.code.entries.push(next);
        let side = if self.is_atomic { outer.side } else { Some(thread) };
        let site = Site {
            span: self.tree.stmt_span(body),
            side,
            ..self.enter(Frame::Thread(thread), outer)
        };
        let finished = self.add(Op::ThreadEnd { thread, next }, site);
        let outer_scratch = self.scratch.take();
        self.code.entries[thread.index()] = self.statement(body, site, finished);
        self.scratch = outer_scratch;
        thread
    }

    fn whole(&self, expr: ExprId) -> Formula {
        Formula::whole(self.tree, expr, self.settings.numbers)
    }

    /// The step that uses the value of `expr`, after any steps that reduce it.
    fn using(
        &mut self,
        expr: ExprId,
        site: Site,
        congruence: Rule,
        op: impl FnOnce(Formula) -> Op,
    ) -> PointId {
        if !self.settings.rule_set.steps_in_expressions() || self.tree[expr].literal().is_some() {
            return self.add(op(self.whole(expr)), site);
        }
        let slot = self.scratch_slot(expr);
        let next = self.add(op(Formula::reduced(expr, slot)), site);
        self.reduce(expr, None, (slot, slot), within(site, congruence), next)
    }

    /// The first of enough slots in a row to reduce `expr`. A thread's statements share them.
    fn scratch_slot(&mut self, expr: ExprId) -> VarId {
        let needed = slots_needed(self.tree, expr);
        let (first, count) =
            self.scratch.filter(|&(_, count)| count >= needed).unwrap_or_else(|| {
                let count = needed.next_power_of_two();
                self.code.slot_count += count;
                (self.code.slot_count - count, count)
            });
        self.scratch = Some((first, count));
        VarId::new(first)
    }

    /// One point for each redex of `expr`, leftmost innermost first.
    fn reduce(
        &mut self,
        expr: ExprId,
        around: Option<ExprId>,
        (operands, into): (VarId, VarId),
        site: Site,
        next: PointId,
    ) -> PointId {
        let rule = match self.tree[expr] {
            Expr::Numeral(_) | Expr::Truth(_) => return next,
            Expr::Var(_) => Rule::Var,
            Expr::Not(_) => Rule::Not,
            Expr::Binary(..) => Rule::Op,
            Expr::Quantified(..) => Rule::Quantifier,
        };
        self.code.operands.insert(expr, (into, around));
        let own = self.add(Op::Reduce { rule, expr, operands, into, next }, site);
        let tree = self.tree;
        let mut operand = |inner, slot, congruence, next| {
            self.reduce(inner, Some(expr), (slot, slot), within(site, congruence), next)
        };
        match tree[expr] {
            Expr::Not(inner) => operand(inner, operands, Rule::InNot, own),
            Expr::Binary(_, left, right) => {
                let right =
                    operand(right, VarId::new(operands.index() + 1), Rule::InRightOperand, own);
                operand(left, operands, Rule::InLeftOperand, right)
            }
            _ => own,
        }
    }

    fn listing(&mut self, instructions: &[Instruction], top: Site) -> PointId {
        let past_end = instructions.last().map_or(0, |last| last.address + 1);
        let mut points = BTreeMap::new();
        for &instruction in instructions {
            let focus = Focus::Instruction(instruction.address, Some(instruction));
            points.insert(
                instruction.address,
                self.add(Op::Final, Site { focus, span: instruction.span, ..top }),
            );
        }
        let mut point_of = |this: &mut Self, address: Address, span| {
            *points.entry(address).or_insert_with(|| {
                let op = if address == past_end { Op::Final } else { Op::Missing(address) };
                this.add(op, Site { focus: Focus::Instruction(address, None), span, ..top })
            })
        };
        for &Instruction { address, kind, span } in instructions {
            let (here, next) = (point_of(self, address, span), point_of(self, address + 1, span));
            self.code.ops[here.index()] = match kind {
                InstructionKind::Assign(var, value) => {
                    let rule = match self.tree[value] {
                        Expr::Numeral(_) => Rule::StepConst,
                        Expr::Var(_) => Rule::StepCopy,
                        _ => Rule::StepArith,
                    };
                    Op::Store { rule, var, value: self.whole(value), next }
                }
                InstructionKind::Branch(guard, target) => Op::Branch {
                    guard: self.whole(guard),
                    yes: point_of(self, target, span),
                    no: next,
                },
                InstructionKind::Goto(target) => {
                    Op::Jump { rule: Rule::StepGoto, next: point_of(self, target, span) }
                }
                InstructionKind::Print(value) => {
                    Op::Print { rule: Rule::StepPrint, value: self.whole(value), next }
                }
                InstructionKind::Nop => Op::Jump { rule: Rule::StepNop, next },
                InstructionKind::Halt => continue,
            };
            self.mark_start(span, here);
        }
        point_of(self, instructions.first().map_or(0, |first| first.address), top.span)
    }
}

fn within(site: Site, congruence: Rule) -> Site {
    Site { congruences: site.congruences.with(congruence), ..site }
}

fn slots_needed(tree: &Tree, expr: ExprId) -> usize {
    match tree[expr] {
        Expr::Binary(_, left, right) => slots_needed(tree, left).max(1 + slots_needed(tree, right)),
        Expr::Not(inner) => slots_needed(tree, inner),
        _ => 1,
    }
}
