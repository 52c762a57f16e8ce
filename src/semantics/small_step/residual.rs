//! Puts a focus back into its context, for those who look at the whole program.

use super::context::Frame;
use super::thread::{Focus, State, Thread};
use crate::semantics::{Effects, Heap, Machine, Rule, Step};
use crate::syntax::{Progress, Standing, Stmt, Term, VarId};
use crate::value::Value;

impl Machine {
    /// The whole program, with a mark where each thread moves next.
    pub fn residual(&self, state: &State) -> Term {
        match state.program.term() {
            Some(last) if self.finished(state, &Effects::silent()).is_some() => last.clone(),
            _ => self.plug(&state.program, 0, &state.heap),
        }
    }

    fn plug(&self, thread: &Thread, first: usize, heap: &Heap) -> Term {
        let focus = match &thread.focus {
            Focus::Term(term) => {
                let progress =
                    Progress { redex: self.redex(term, &mut drop), ..term.progress.clone() };
                Term::new(term.stmt.clone(), term.span, progress, Standing::Next(first))
            }
            Focus::Par(fork) => {
                let left = self.plug(&fork.left, first, heap);
                let right = self.plug(&fork.right, first + fork.left.count(), heap);
                Term::derived(Stmt::Par(left, right), fork.span)
            }
        };
        thread.context.frames().fold(focus, |inner, frame| match *frame {
            Frame::Before(ref rest) | Frame::Round(ref rest) => rest.seq(&inner, rest),
            Frame::Block(var, initial, span) => {
                let value = heap.get(var).cloned().unwrap_or(Value::ZERO);
                let progress = Progress::of(vec![(initial, value)]);
                Term::new(Stmt::Block(var, initial, inner), span, progress, Standing::Derived)
            }
        })
    }

    /// The congruences around a step taken from `before`, outermost first.
    pub fn congruences(&self, before: &Thread, step: &Step) -> Vec<Rule> {
        let mut rules = Vec::new();
        if step.rule == Rule::Abort {
            return rules;
        }
        for (thread, side) in before.path(step.thread) {
            let outer = rules.len();
            rules.extend(thread.context.frames().map(Frame::congruence));
            rules[outer..].reverse();
            rules.extend(side.map(|side| side.congruence()));
        }
        // A `skip` is matched together with the layer around it.
        if step.redex.is_skip() && step.rule != Rule::Skip {
            rules.pop();
        }
        let finished = rules.iter_mut().rev().take(step.finished);
        finished.for_each(|rule| *rule = rule.finishing().unwrap_or(*rule));
        self.redex(&step.redex, &mut |rule| rules.push(rule));
        rules
    }
}

impl Thread {
    /// The locals of the blocks that have been entered, outermost and leftmost first.
    pub fn locals(&self) -> Vec<VarId> {
        let mut locals = Vec::new();
        for thread in self.all() {
            let outer = locals.len();
            locals.extend(thread.context.frames().filter_map(|frame| match frame {
                Frame::Block(var, ..) => Some(*var),
                Frame::Before(_) | Frame::Round(_) => None,
            }));
            locals[outer..].reverse();
        }
        locals
    }
}
