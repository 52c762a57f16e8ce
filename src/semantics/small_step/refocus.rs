//! Takes a step in a thread: applies a rule to its focus, and then finds the next focus.
//!
//! This is refocusing. The context is kept between steps, so no step searches the whole program.

use std::sync::Arc;

use super::action::Action;
use super::rules::Next::{self, Done, Round, To, Within};
use super::rules::skip_in_par;
use super::step::Rewriter;
use super::thread::{Focus, Thread, ThreadId};
use crate::semantics::custom::Instance;
use crate::semantics::{Fallible, FaultKind, Frame, Rule};
use crate::syntax::{Stmt, Term};

/// A program's own text never nests deeper than this, so only a file's rules can.
const MAX_FRAMES: usize = crate::stack::depth_limit(3000, 1200);

/// Every step matches the file's rules in every thread, so those rules may fork only this many.
const MAX_FORKED: usize = 100;

impl Rewriter<'_> {
    /// One step of thread `mover`, somewhere in `thread`.
    #[inline]
    pub fn step(
        &mut self,
        thread: &mut Thread,
        mover: ThreadId,
        action: &Action,
    ) -> Fallible<Rule> {
        match thread.focus {
            Focus::Term(_) => self.step_alone(thread, action),
            Focus::Par(_) => self.step_in_par(thread, mover, action),
        }
    }

    fn step_in_par(
        &mut self,
        thread: &mut Thread,
        mover: ThreadId,
        action: &Action,
    ) -> Fallible<Rule> {
        let behaviour = self.machine.behaviour;
        let Focus::Par(fork) = &mut thread.focus else { return self.step_alone(thread, action) };
        let fork = Arc::make_mut(fork);
        let (side, mover) = fork.locate(mover);
        let (moving, other) = fork.sides_mut(side);
        self.step.congruences |= thread.context.congruences();
        let rule = match moving.is_skip() && !behaviour.has_bare_states() {
            true => skip_in_par(behaviour, side),
            false => {
                self.outer_calls += thread.context.calls();
                self.swap_in_locals(moving);
                let rule = self.step(moving, mover, action);
                self.swap_out_locals(moving);
                let rule = rule?;
                // The side goes on, so the `par` stays around it.
                if !moving.term().is_some_and(Term::is_finished) {
                    self.step.congruences |= side.congruence();
                    fork.recount();
                    return Ok(rule);
                }
                // The side has finished in a bare state, so only the other one is left.
                self.step.finish(side.finishing());
                self.step.threads_after = 0;
                rule
            }
        };
        let mut other = other.clone();
        self.swap_in_locals(&mut other);
        if self.step.finished == 0 {
            self.step.site = thread.site(behaviour);
        }
        thread.continue_as(&other);
        self.settle(thread);
        Ok(rule)
    }

    fn step_alone(&mut self, thread: &mut Thread, action: &Action) -> Fallible<Rule> {
        self.step.site = thread.site(self.machine.behaviour);
        let drops_skip = self.step.redex.is_skip() && !self.machine.behaviour.has_bare_states();
        let (rule, mut next) = match action {
            Action::Custom(instance) => self.apply_custom(thread, instance)?,
            Action::Fail(fault) if self.machine.is_extended => return Err(fault.clone()),
            _ if drops_skip && let Some(frame) = thread.context.pop() => self.leave(thread, frame),
            _ => self.contract(thread, &self.step.redex.clone(), action)?,
        };
        // With bare states, what finishes a statement leaves its frame in the same step.
        while let Done = next
            && self.machine.behaviour.has_bare_states()
        {
            self.check_on_leaving(thread);
            if let Some(Frame::Custom(..)) = thread.context.innermost() {
                self.step.leaves_skip = true;
                break;
            }
            let Some(frame) = thread.context.pop() else {
                next = To(Term::finished());
                break;
            };
            let congruence;
            (congruence, next) = self.leave(thread, frame);
            self.step.finish(congruence);
        }
        self.step.congruences |= thread.context.congruences();
        let next = match next {
            To(term) => term,
            Round(body, rest) => {
                thread.context.push(Frame::Round(rest));
                body
            }
            Within(frame, term) => {
                thread.context.push(*frame);
                term
            }
            Done => Term::skip(),
        };
        self.focus_on(thread, next);
        self.step.threads_after = thread.count();
        Ok(rule)
    }

    /// Where statements end as `skip`, the annotations after one are due as soon as it is that.
    #[inline]
    pub fn settle(&mut self, thread: &mut Thread) {
        let is_due =
            || matches!(thread.context.innermost(), Some(Frame::After(_) | Frame::Custom(..)));
        if thread.term().is_some_and(Term::is_skip) && is_due() {
            self.settle_skip(thread);
        }
    }

    fn settle_skip(&mut self, thread: &mut Thread) {
        if !self.machine.behaviour.has_bare_states() {
            self.check_on_leaving(thread);
        }
        // A file's rules match the whole statement once the body that steps is `skip`.
        if let Some(Frame::Custom(outer, place, _)) = thread.context.innermost() {
            let whole = outer.with_body(*place, Term::skip());
            thread.context.pop();
            self.focus_on(thread, whole);
        }
    }

    /// Replaces the statement that a rule of the file has matched, which may be around the focus.
    fn apply_custom(
        &mut self,
        thread: &mut Thread,
        instance: &Arc<Instance>,
    ) -> Fallible<(Rule, Next)> {
        let is_too_deep = thread.context.depth() > MAX_FRAMES * (1 + thread.context.calls());
        let forks =
            |result: &Term| result.subterms().any(|term| matches!(term.stmt, Stmt::Par(..)));
        if is_too_deep || self.threads > MAX_FORKED && instance.result.as_ref().is_some_and(forks) {
            return Err(FaultKind::TermTooLarge.at(instance.subject.span));
        }
        for _ in 0..instance.frames {
            if let Some(Frame::Block(local, initial, _)) = thread.context.pop() {
                self.close_block(thread, local, initial);
            }
        }
        instance.writes.iter().for_each(|(var, value)| self.write(*var, Some(value.clone())));
        self.step.reads.clone_from(&instance.reads);
        (self.step.redex, self.step.custom) =
            (instance.subject.clone(), Some(Arc::clone(instance)));
        Ok((
            self.machine.semantics.custom_rules[instance.number],
            instance.result.clone().map_or(Done, To),
        ))
    }
}
