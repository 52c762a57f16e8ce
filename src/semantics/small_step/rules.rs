//! The small-step rules, one arm a rule. This file is the definition of the language.

use std::cmp::Ordering;
use std::sync::Arc;

use Next::{Done, Round, To, Within};

use super::action::Action;
use super::context::Frame;
use super::step::Rewriter;
use super::thread::{Focus, Fork, Side, Thread};
use crate::semantics::rule_set::behaviour::Behaviour;
use crate::semantics::{Fallible, FaultKind, Machine, NumberNeeded, Rule};
use crate::syntax::{Address, Expr, ExprId, InstructionKind, Operator, Property, Sort, Stmt, Term};
use crate::value::Value;

/// What a statement steps to.
pub(super) enum Next {
    To(Term),
    /// `S1; S2`, where S1 is a loop's body and S2 is the rest of that loop.
    Round(Term, Term),
    Within(Box<Frame>, Term),
    /// The statement has finished: it is `skip`, or leaves a bare state.
    Done,
}

impl Rewriter<'_> {
    /// The axioms: ⟨S, E⟩ → ⟨S', E'⟩, where S is the redex itself.
    pub fn contract(
        &mut self,
        thread: &mut Thread,
        term: &Term,
        action: &Action,
    ) -> Fallible<(Rule, Next)> {
        let behaviour = self.machine.behaviour;
        if let Some(redex) = self.machine.redex(term, &mut |rule| self.step.congruences |= rule) {
            self.step.reduced = Some(redex);
            return self.reduce(term, redex);
        }
        Ok(match term.stmt {
            // ⟨skip, E⟩ → E, where statements finish in a bare state
            Stmt::Skip => (Rule::Skip, Done),
            // ⟨x := a, E⟩ → ⟨skip, E[x ↦ n]⟩
            Stmt::Assign(x, a) => {
                self.assign(x, a)?;
                (Rule::Assign, Done)
            }
            // ⟨a[i] := e, E⟩ → ⟨skip, E[a[m] ↦ n]⟩
            Stmt::Store(a, i, e) => {
                let (m, n) = (self.value(i)?, self.value(e)?);
                self.store(a, m, n)?;
                (Rule::Store, Done)
            }
            // ⟨a := [e0, e1], E⟩ → ⟨skip, E[a ↦ [n0, n1]]⟩
            Stmt::Fill(a, ref cells) => {
                self.fill(a, cells)?;
                (Rule::Fill, Done)
            }
            // ⟨if P then S1 else S2, E⟩ → ⟨S1, E⟩ or ⟨S2, E⟩
            Stmt::If(p, ref s1, ref s2) => match self.holds(p)? {
                true => (Rule::IfTrue, To(s1.clone())),
                false => (Rule::IfFalse, To(s2.clone())),
            },
            // ⟨while P do S, E⟩ → ⟨if P then (S; while P do S) else skip, E⟩
            Stmt::While(p, ref s) if behaviour.unfolds_loops() => {
                (Rule::Unfold, To(term.branch(p, term.seq(s, term), Term::skip())))
            }
            // ⟨while P do S, E⟩ → ⟨S; while P do S, E⟩ or ⟨skip, E⟩
            Stmt::While(p, ref s) => match self.holds(p)? {
                true => (Rule::WhileTrue, Round(s.clone(), term.clone())),
                false => (Rule::WhileFalse, Done),
            },
            // ⟨repeat S until P, E⟩ → ⟨S; if P then skip else (repeat S until P), E⟩
            Stmt::Repeat(ref s, p) => {
                (Rule::Repeat, Round(s.clone(), term.branch(p, Term::skip(), term.clone())))
            }
            // ⟨for x := m to n do S, E⟩ → ⟨S; for x := m + 1 to n do S, E[x ↦ m]⟩, ⟨S, E[x ↦ m]⟩ or ⟨skip, E⟩
            Stmt::For(counting, ref s) => {
                let (m, n) = (self.value(counting.first)?, self.value(counting.last)?);
                let order = self.machine.on_path(self.heap).order(counting, &m, &n);
                let next = match order.map_err(|kind| kind.at(term.span))? {
                    Ordering::Less => {
                        Round(s.clone(), term.counting_on(m.plus(counting.stride), n))
                    }
                    Ordering::Equal => To(s.clone()),
                    Ordering::Greater => return Ok((Rule::ForFalse, Done)),
                };
                self.write(counting.counter, Some(m));
                (Rule::ForTrue, next)
            }
            // ⟨S1 or S2, E⟩ → ⟨S1, E⟩ or ⟨S2, E⟩
            Stmt::Choice(ref s1, ref s2) => match action {
                Action::Choose(Side::Right) => (Rule::OrRight, To(s2.clone())),
                _ => (Rule::OrLeft, To(s1.clone())),
            },
            // ⟨read x, E⟩ → ⟨skip, E[x ↦ n]⟩, where n is the next input
            Stmt::Read(x, i) => {
                self.read(x, i)?;
                (Rule::Read, Done)
            }
            // ⟨print a, E⟩ → ⟨skip, E⟩
            Stmt::Print(a) => {
                self.print(a)?;
                (Rule::Print, Done)
            }
            Stmt::PrintText(ref items) => {
                self.print_line(items)?;
                (Rule::PrintText, Done)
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
            Stmt::Await(p, _) => {
                self.value(p)?;
                self.adopt(action)?;
                (Rule::Await, Done)
            }
            // ⟨call p(a; y), E⟩ → ⟨p(x ↦ n, r ↦ E(y)) is S end, E⟩, for proc p(val x, res r) is S
            Stmt::Call(ref call) => {
                let frame = Box::new(self.enter(thread, call)?);
                (Rule::Call, Within(frame, self.machine.callee(call).body.clone()))
            }
            // ⟨S, E⟩ → ⟨skip, E'⟩, if S has only big-step rules and ⟨S, E⟩ ⇓ E'
            Stmt::Custom(_) if let Action::Atomic(result) = action => {
                self.adopt(action)?;
                (result.rule, Done)
            }
            // The rules of the file have been tried already.
            Stmt::Custom(_) => return Err(FaultKind::NoRule.at(term.span)),
            Stmt::At(n, Some(instruction)) => self.execute(n, instruction)?,
            Stmt::At(n, None) => return Err(FaultKind::MissingInstruction(n).at(term.span)),
            // These are never the redex by themselves: see `focus_on`.
            Stmt::Finished
            | Stmt::Seq(..)
            | Stmt::Par(..)
            | Stmt::Inside(..)
            | Stmt::Expression(_) => {
                return Err(FaultKind::NoSuchMove { wanted: 0, available: 0 }.at(term.span));
            }
        })
    }

    /// ⟨a, E⟩ → n, for a variable or an operator whose operands are values.
    fn reduce(&mut self, term: &Term, redex: ExprId) -> Fallible<(Rule, Next)> {
        let (expr, n) = (&self.machine.tree()[redex], self.value(redex)?);
        if n.is_symbolic() {
            self.check_open_value(term, redex, &n)?;
        }
        let mut values = term.progress.values.clone();
        values.retain(|(part, _)| expr.operands().all(|operand| operand != *part));
        let is_true = |operand| self.machine.is_known_true(operand, &term.progress);
        let rule = match *expr {
            Expr::Var(_) | Expr::Cell(..) | Expr::Input(_) => Rule::Var,
            Expr::Not(p) if is_true(p) => Rule::NotTrue,
            Expr::Not(_) => Rule::NotFalse,
            // ⟨false and P, E⟩ → false, and so for `true or P` and `false -> P`
            Expr::Binary(op, p, _) if self.machine.settles(op, p, &term.progress) => {
                if op == Operator::And { Rule::FalseAnd } else { Rule::ShortCircuit }
            }
            Expr::Binary(Operator::And, p, q) if is_true(p) => {
                if is_true(q) {
                    Rule::AndTrue
                } else {
                    Rule::AndFalse
                }
            }
            Expr::Binary(op, ..) if let Some(rules) = Rule::of_comparison(op) => {
                rules[usize::from(!n.is_positive())]
            }
            Expr::Binary(op, ..) => Rule::of_operator(op)[2],
            Expr::Apply(_) => Rule::Apply,
            Expr::Conditional(..) => Rule::Conditional,
            Expr::Quantified(..) | Expr::Numeral(_) | Expr::Truth(_) => Rule::Quantifier,
        };
        values.push((redex, n));
        Ok((rule, To(term.with_values(values))))
    }

    /// The rules for conditions are named after truth values, so those must be known.
    fn check_open_value(&self, term: &Term, redex: ExprId, value: &Value) -> Fallible<()> {
        let tree = self.machine.tree();
        let takes_truth = |part: ExprId| {
            (matches!(tree[part], Expr::Not(_)) || tree[part].is_connective())
                && tree[part].operands().any(|operand| operand == redex)
        };
        if tree[redex].sort() == Sort::Condition {
            self.decide(value, redex)?;
        } else if term
            .stmt
            .expressions()
            .flat_map(|whole| tree.subexpressions(whole))
            .any(takes_truth)
        {
            return Err(FaultKind::NeedsNumber(NumberNeeded::Operand).at(tree.expr_span(redex)));
        }
        Ok(())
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

    /// What is around a statement that is `skip`, or has finished.
    pub fn leave(&mut self, thread: &mut Thread, frame: Frame) -> (Rule, Next) {
        match frame {
            // ⟨skip; S, E⟩ → ⟨S, E⟩
            Frame::Before(s) | Frame::Round(s) => (Rule::SeqSkip, To(s)),
            // ⟨begin loc x := n; skip end, E⟩ → ⟨skip, E⟩
            Frame::Block(x, a, _) => {
                self.close_block(thread, x, a);
                (Rule::BlockEnd, Done)
            }
            // ⟨p(x ↦ m, r ↦ n) is skip end, E⟩ → ⟨skip, E[y ↦ n]⟩
            Frame::Call(call, _, hidden) => {
                self.return_from(thread, &call, hidden);
                (Rule::Return, Done)
            }
            // Never innermost around `skip`: see `settle` in refocus.rs.
            Frame::After(_) | Frame::Custom(..) => (Rule::Skip, Done),
        }
    }

    /// The congruences: goes down to the part of `term` that moves, leaving a frame for each.
    pub fn focus_on(&mut self, thread: &mut Thread, mut term: Term) {
        thread.focus = loop {
            term = self.check_on_arrival(thread, term);
            // ⟨S1; S2, E⟩ → ⟨S1'; S2, E'⟩, if ⟨S1, E⟩ → ⟨S1', E'⟩
            if let Stmt::Seq(s1, s2) = &term.stmt {
                let frame = if term.is_source() { Frame::Before } else { Frame::Round };
                thread.context.push(frame(s2.clone()));
                term = s1.clone();
            // ⟨begin loc x := n; S end, E⟩ steps as ⟨S, E[x ↦ n]⟩ does
            } else if let Stmt::Block(x, a, ref s) = term.stmt
                && self.machine.is_value(a, &term.progress)
            {
                self.open_block(thread, x, term.progress.value_of(a));
                thread.context.push(Frame::Block(x, a, term.span));
                term = s.clone();
            // ⟨S1 par S2, E⟩ → ⟨S1' par S2, E'⟩ or ⟨S1 par S2', E'⟩, as either side steps
            } else if let Stmt::Par(s1, s2) = &term.stmt {
                let [left, right] = [s1, s2].map(|side| {
                    let mut side = self.start(side);
                    self.swap_out_locals(&mut side);
                    side
                });
                break Focus::Par(Arc::new(Fork::new(left, right, term.span)));
                // A congruence of the rule-set file
            } else if self.machine.is_extended
                && let Some((place, body, rule)) = self.machine.custom_congruence(&term)
            {
                thread.context.push(Frame::Custom(
                    term.with_body(place, Term::skip()),
                    place,
                    rule,
                ));
                term = body;
            } else {
                break Focus::Term(term);
            }
        };
        self.settle(thread);
    }
}

/// The rule for a side of `par` that is `skip`.
pub(super) fn skip_in_par(behaviour: Behaviour, side: Side) -> Rule {
    match side {
        // ⟨skip par skip, E⟩ → ⟨skip, E⟩
        _ if behaviour.joins_both() => Rule::BothDone,
        // ⟨skip par S, E⟩ → ⟨S, E⟩
        Side::Left => Rule::LeftDone,
        // ⟨S par skip, E⟩ → ⟨S, E⟩
        Side::Right => Rule::RightDone,
    }
}

/// ⟨S, E⟩ → ⟨abort, E⟩, if the next step in S aborts. The whole program goes, with all its threads.
pub(super) fn abort(program: &mut Thread) -> Rule {
    *program = Thread::at(Term::abort());
    Rule::Abort
}

impl Machine {
    /// Where expressions take steps: the leftmost innermost part that is not a value yet.
    /// `within` is told of the congruences on the way there, outermost first.
    pub fn redex(&self, term: &Term, within: &mut impl FnMut(Rule)) -> Option<ExprId> {
        if !self.reduces_expressions_of(&term.stmt) {
            return None;
        }
        let is_open = |expr: &ExprId| !self.is_value(*expr, &term.progress);
        let mut redex = term.stmt.expressions().find(is_open)?;
        if !matches!(term.stmt, Stmt::Expression(_)) {
            within(Rule::around_expression(&term.stmt));
        }
        loop {
            let (rule, inner) = match self.tree()[redex] {
                // ⟨a1 op a2, E⟩ → a1' op a2, and then ⟨n1 op a2, E⟩ → n1 op a2'
                Expr::Binary(op, a1, _) if is_open(&a1) => (Rule::of_operator(op)[0], a1),
                Expr::Binary(op, a1, _) if self.settles(op, a1, &term.progress) => break,
                Expr::Binary(op, a1, a2) if is_open(&a2) => {
                    let is_special = op != Operator::And || self.is_known_true(a1, &term.progress);
                    (if is_special { Rule::of_operator(op)[1] } else { Rule::InRightOperand }, a2)
                }
                // ⟨not P, E⟩ → not P'
                Expr::Not(p) if is_open(&p) => (Rule::InNot, p),
                // ⟨a[i], E⟩ → a[i']
                Expr::Cell(_, i) if is_open(&i) => (Rule::InIndex, i),
                Expr::Binary(..) | Expr::Not(_) | Expr::Var(_) | Expr::Quantified(..) => break,
                Expr::Numeral(_) | Expr::Truth(_) | Expr::Cell(..) | Expr::Input(_) => break,
                Expr::Apply(_) | Expr::Conditional(..) => break,
            };
            within(rule);
            redex = inner;
        }
        Some(redex)
    }

    /// Whether the expressions of `stmt` take steps. Guards that are needed again never do, since
    /// their values would replace them.
    pub fn reduces_expressions_of(&self, stmt: &Stmt) -> bool {
        self.behaviour.steps_in_expressions() && !stmt.has(Property::KeepsExpressions)
    }
}
