//! The small-step rules, one arm a rule. This file is the definition of the language.

use std::sync::Arc;

use super::context::Frame;
use super::moves::Action;
use super::step::Rewriter;
use super::thread::{Focus, Fork, Side, Thread, ThreadId};
use crate::semantics::{Fallible, FaultKind, Machine, Rule};
use crate::syntax::{Address, Expr, ExprId, InstructionKind, Progress, Stmt, Term};

/// What a statement steps to.
enum Next {
    To(Term),
    /// It has done its work.
    Done,
}
use Next::{Done, To};

impl Rewriter<'_> {
    /// The axioms: ⟨S, E⟩ → ⟨S', E'⟩, where S is the redex itself.
    fn contract(&mut self, term: &Term, action: &Action) -> Fallible<(Rule, Next)> {
        let unfolds_loops = self.machine.settings.rule_set.unfolds_loops();
        if let Some(redex) = self.machine.redex(term, &mut |rule| self.step.congruences |= rule) {
            return self.reduce(term, redex);
        }
        Ok(match term.stmt {
            // ⟨x := a, E⟩ → ⟨skip, E[x ↦ n]⟩
            Stmt::Assign(x, a) => {
                self.assign(x, a)?;
                (Rule::Assign, Done)
            }
            // ⟨if P then S1 else S2, E⟩ → ⟨S1, E⟩ or ⟨S2, E⟩
            Stmt::If(p, ref s1, ref s2) => match self.holds(p)? {
                true => (Rule::IfTrue, To(s1.clone())),
                false => (Rule::IfFalse, To(s2.clone())),
            },
            // ⟨while P do S, E⟩ → ⟨if P then (S; while P do S) else skip, E⟩
            Stmt::While(p, ref s) if unfolds_loops => {
                (Rule::Unfold, To(term.branch(p, term.seq(s, term), Term::skip())))
            }
            // ⟨while P do S, E⟩ → ⟨S; while P do S, E⟩ or ⟨skip, E⟩
            Stmt::While(p, ref s) => match self.holds(p)? {
                true => (Rule::WhileTrue, To(term.seq(s, term))),
                false => (Rule::WhileFalse, Done),
            },
            // ⟨print a, E⟩ → ⟨skip, E⟩
            Stmt::Print(a) => {
                self.print(a)?;
                (Rule::Print, Done)
            }
            // ⟨?P, E⟩ → ⟨skip, E⟩
            Stmt::Test(p) => match self.holds(p)? {
                true => (Rule::Test, Done),
                false => return Err(FaultKind::FalseTest.at(term.span)),
            },
            // ⟨assert P, E⟩ → ⟨skip, E⟩
            Stmt::Assert(p) => match self.holds(p)? {
                true => (Rule::Assert, Done),
                false => return Err(FaultKind::FalseAssertion.at(term.span)),
            },
            // A fault that aborts takes the whole program to ⟨abort, E⟩.
            Stmt::Abort => return Err(FaultKind::AbortStatement.at(term.span)),
            // ⟨begin loc x := a; S end, E⟩ → ⟨begin loc x := n; S end, E⟩
            Stmt::Block(_, a, _) => {
                (Rule::BlockInit, To(term.with_values(vec![(a, self.value(a)?)])))
            }
            // ⟨await P protect S end, E⟩ → ⟨skip, E'⟩, if P holds and ⟨S, E⟩ →* ⟨skip, E'⟩
            Stmt::Await(..) => {
                self.adopt(action)?;
                (Rule::Await, Done)
            }
            Stmt::At(n, Some(instruction)) => self.execute(n, instruction)?,
            Stmt::At(n, None) => return Err(FaultKind::MissingInstruction(n).at(term.span)),
            // These are never the redex by themselves: see `step` and `focus_on`.
            Stmt::Skip | Stmt::Seq(..) | Stmt::Par(..) => {
                return Err(FaultKind::NoSuchMove { wanted: 0, available: 0 }.at(term.span));
            }
        })
    }

    /// ⟨a, E⟩ → n, for a variable or an operator whose operands are values.
    fn reduce(&mut self, term: &Term, redex: ExprId) -> Fallible<(Rule, Next)> {
        let (expr, n) = (&self.machine.tree()[redex], self.value(redex)?);
        let mut values = term.progress.values.clone();
        values.retain(|(part, _)| expr.operands().all(|operand| operand != *part));
        values.push((redex, n));
        let rule = match expr {
            Expr::Var(_) => Rule::Var,
            Expr::Not(_) => Rule::Not,
            Expr::Quantified(..) => Rule::Quantifier,
            Expr::Binary(..) | Expr::Numeral(_) | Expr::Truth(_) => Rule::Op,
        };
        Ok((rule, To(term.with_values(values))))
    }

    /// WHILE3ADDR: P ⊢ ⟨E, n⟩ ⇝ ⟨E', n'⟩, where P[n] is the instruction.
    fn execute(&mut self, n: Address, instruction: InstructionKind) -> Fallible<(Rule, Next)> {
        let (rule, next) = match instruction {
            InstructionKind::Assign(x, a) => {
                self.assign(x, a)?;
                (Rule::of_store(&self.machine.tree()[a]), n + 1)
            }
            InstructionKind::Goto(m) => (Rule::StepGoto, m),
            InstructionKind::Branch(p, m) => match self.holds(p)? {
                true => (Rule::StepIfTrue, m),
                false => (Rule::StepIfFalse, n + 1),
            },
            InstructionKind::Print(a) => {
                self.print(a)?;
                (Rule::StepPrint, n + 1)
            }
            InstructionKind::Nop | InstructionKind::Halt => (Rule::StepNop, n + 1),
        };
        Ok((rule, self.machine.program.listing.as_ref().map_or(Done, |all| To(all.at(next)))))
    }

    /// One step of thread `mover`, somewhere in `thread`.
    pub(super) fn step(
        &mut self,
        thread: &mut Thread,
        mover: ThreadId,
        action: &Action,
    ) -> Fallible<Rule> {
        let term = match &mut thread.focus {
            Focus::Term(term) => term,
            Focus::Par(fork) => {
                let (fork, outer) = (Arc::make_mut(fork), thread.context.congruences());
                let (side, mover) = fork.locate(mover);
                self.step.congruences |= outer;
                // ⟨skip par S, E⟩ → ⟨S, E⟩ and ⟨S par skip, E⟩ → ⟨S, E⟩
                if fork.side(side).is_skip() {
                    let other = fork.sides_mut(side).1.clone();
                    self.step.site = thread.site();
                    thread.continue_as(&other);
                    return Ok(if side == Side::Left { Rule::LeftDone } else { Rule::RightDone });
                }
                // ⟨S1 par S2, E⟩ → ⟨S1' par S2, E'⟩ or ⟨S1 par S2', E'⟩
                self.step.congruences |= side.congruence();
                let rule = self.step(fork.sides_mut(side).0, mover, action)?;
                fork.recount();
                return Ok(rule);
            }
        };
        let term = term.clone();
        (self.step.redex, self.step.site) = (term.clone(), thread.site());
        let (rule, next) = match term.is_skip().then(|| thread.context.pop()).flatten() {
            // ⟨skip; S, E⟩ → ⟨S, E⟩
            Some(Frame::Before(s) | Frame::Round(s)) => (Rule::SeqSkip, To(s)),
            // ⟨begin loc x := n; skip end, E⟩ → ⟨skip, E⟩
            Some(Frame::Block(x, a, _)) => {
                self.release(x, a);
                (Rule::BlockEnd, Done)
            }
            None => self.contract(&term, action)?,
        };
        self.step.congruences |= thread.context.congruences();
        match next {
            To(next) => self.focus_on(thread, next),
            Done => thread.focus = Focus::Term(Term::skip()),
        }
        self.step.heirs = thread.count();
        Ok(rule)
    }

    /// The congruences: goes down to the part of `term` that moves, leaving a frame for each.
    pub(super) fn focus_on(&mut self, thread: &mut Thread, mut term: Term) {
        thread.focus = loop {
            // ⟨S1; S2, E⟩ → ⟨S1'; S2, E'⟩, if ⟨S1, E⟩ → ⟨S1', E'⟩
            if let Stmt::Seq(s1, s2) = &term.stmt {
                let frame = if term.is_source() { Frame::Before } else { Frame::Round };
                thread.context.push(frame(s2.clone()));
                term = s1.clone();
            // ⟨begin loc x := n; S end, E⟩ steps as ⟨S, E[x ↦ n]⟩ does
            } else if let Stmt::Block(x, a, ref s) = term.stmt
                && self.machine.is_value(a, &term.progress)
            {
                term.progress.value_of(a).into_iter().for_each(|n| self.write(x, Some(n.clone())));
                thread.context.push(Frame::Block(x, a, term.span));
                term = s.clone();
            // ⟨S1 par S2, E⟩ steps as either side does
            } else if let Stmt::Par(s1, s2) = &term.stmt {
                let (left, right) = (self.start(s1), self.start(s2));
                break Focus::Par(Arc::new(Fork::new(left, right, term.span)));
            } else {
                break Focus::Term(term);
            }
        };
    }
}

impl Machine {
    /// Where expressions take steps: the leftmost innermost part that is not a value yet.
    /// `within` is told of the congruences on the way there, outermost first.
    pub fn redex(&self, term: &Term, within: &mut impl FnMut(Rule)) -> Option<ExprId> {
        // These guards are needed again, so they are never replaced by their values.
        let keeps_guard = matches!(term.stmt, Stmt::While(..) | Stmt::Await(..) | Stmt::At(..));
        if !self.settings.rule_set.steps_in_expressions() || keeps_guard {
            return None;
        }
        let is_open = |expr: &ExprId| !self.is_value(*expr, &term.progress);
        let mut redex = term.stmt.expressions().find(is_open)?;
        within(Rule::around_expression(&term.stmt));
        loop {
            let (rule, inner) = match self.tree()[redex] {
                // ⟨a1 op a2, E⟩ → a1' op a2, and then ⟨n1 op a2, E⟩ → n1 op a2'
                Expr::Binary(_, a1, _) if is_open(&a1) => (Rule::InLeftOperand, a1),
                Expr::Binary(_, _, a2) if is_open(&a2) => (Rule::InRightOperand, a2),
                // ⟨not P, E⟩ → not P'
                Expr::Not(p) if is_open(&p) => (Rule::InNot, p),
                Expr::Binary(..) | Expr::Not(_) | Expr::Var(_) | Expr::Quantified(..) => break,
                Expr::Numeral(_) | Expr::Truth(_) => break,
            };
            within(rule);
            redex = inner;
        }
        Some(redex)
    }

    pub fn is_value(&self, expr: ExprId, progress: &Progress) -> bool {
        matches!(self.tree()[expr], Expr::Numeral(_) | Expr::Truth(_))
            || progress.value_of(expr).is_some()
    }
}
