//! Takes a step in a thread: applies a rule to its focus, and then finds the next focus.
//!
//! This is refocusing. The context is kept between steps, so no step searches the whole program.

use std::sync::Arc;

use super::action::Action;
use super::rules::Next::{Done, To, Within};
use super::rules::skip_in_par;
use super::step::Rewriter;
use super::thread::{Focus, Thread, ThreadId};
use crate::semantics::{Fallible, Rule};
use crate::syntax::Term;

impl Rewriter<'_> {
    /// One step of thread `mover`, somewhere in `thread`.
    pub fn step(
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
        let term = thread.term().cloned().unwrap_or_else(Term::finished);
        (self.step.redex, self.step.site) = (term.clone(), thread.site(self.machine.behaviour));
        let drops_skip = term.is_skip() && !self.machine.behaviour.has_bare_states();
        let (rule, mut next) = match drops_skip.then(|| thread.context.pop()).flatten() {
            Some(frame) => self.leave(thread, frame),
            None => self.contract(thread, &term, action)?,
        };
        // With bare states, what finishes a statement leaves its frame in the same step.
        while let Done = next
            && self.machine.behaviour.has_bare_states()
        {
            self.check_on_leaving(thread);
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
            Within(frame, term) => {
                thread.context.push(frame);
                term
            }
            Done => Term::skip(),
        };
        self.focus_on(thread, next);
        self.step.threads_after = thread.count();
        Ok(rule)
    }

    /// Where statements end as `skip`, the annotations after one are due as soon as it is that.
    pub fn settle(&mut self, thread: &mut Thread) {
        if thread.term().is_some_and(Term::is_skip) && !self.machine.behaviour.has_bare_states() {
            self.check_on_leaving(thread);
        }
    }
}
