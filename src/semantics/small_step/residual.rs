//! Plugs a focus back into its context, to show the whole residual program.

use std::borrow::Cow;
use std::ops::Range;
use std::sync::Arc;

use super::context::Frame;
use super::thread::{Focus, State, Thread, ThreadId};
use crate::semantics::{Effects, Heap, Machine, Rule, Step};
use crate::syntax::{OpenCall, Progress, Provenance, Span, Stmt, Term, VarId};
use crate::value::Value;

/// A residual shows only this many innermost calls, so that it costs the same at any depth.
const CALLS_SHOWN: usize = 50;

/// One entry of the call stack.
pub(crate) struct Activation {
    /// 0 for the innermost.
    pub depth: usize,
    pub name: String,
    /// Its parameters and its locals, those of its open blocks too.
    pub locals: Vec<VarId>,
    /// The locals in scope where its procedure is declared.
    pub sees: Vec<VarId>,
    /// The heap as it sees it.
    pub heap: Heap,
    /// The call that it is waiting for, unless it is the innermost.
    pub waits_at: Option<Span>,
}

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
                Term::new(term.stmt.clone(), term.span, progress, Provenance::Next(first))
            }
            Focus::Par(fork) => {
                let side = |side, first| {
                    self.plug(side, first, &self.view_from(side, Cow::Borrowed(heap)))
                };
                let left = side(&fork.left, first);
                let right = side(&fork.right, first + fork.left.count());
                Term::derived(Stmt::Par(left, right), fork.span)
            }
        };
        let (mut whole, mut calls) = (focus, 0);
        self.unwind(thread, heap, |frame, heap| {
            let inner = whole.clone();
            whole = match *frame {
                Frame::Before(ref rest) | Frame::Round(ref rest) => rest.seq(&inner, rest),
                Frame::Block(var, initial, span) => {
                    let value = heap.get(var).cloned().unwrap_or(Value::ZERO);
                    let progress = Progress::of(vec![(initial, value)]);
                    Term::new(Stmt::Block(var, initial, inner), span, progress, Provenance::Derived)
                }
                Frame::After(_) => inner,
                Frame::Custom(ref outer, place, _) => outer.with_body(place, inner),
                Frame::Call(ref call, span, _) => {
                    calls += 1;
                    let open = if calls > CALLS_SHOWN {
                        let name = format!("… ({} calls)", thread.context.calls() - CALLS_SHOWN);
                        OpenCall { name, ..OpenCall::default() }
                    } else {
                        self.open_call(call, heap)
                    };
                    Term::derived(Stmt::Inside(Arc::new(open), inner), span)
                }
            };
            calls <= CALLS_SHOWN
        });
        whole
    }

    /// The call stack of thread `id`, innermost first. Only the entries at `depths` are returned, and
    /// the one after the outermost call is the program itself.
    pub fn call_stack(&self, state: &State, id: ThreadId, depths: Range<usize>) -> Vec<Activation> {
        let (mut heap, mut path) = (Cow::Borrowed(&state.heap), Vec::new());
        for (level, (thread, _)) in state.program.path(id).enumerate() {
            heap = if level > 0 { self.view_from(thread, heap) } else { heap };
            path.push((thread, heap.clone()));
        }
        let (mut stack, mut depth, mut waits_at) = (Vec::new(), 0, None);
        let (mut blocks, mut outermost_heap) = (Vec::new(), None);
        for (thread, heap) in path.iter().rev() {
            self.unwind(thread, heap, |frame, heap| {
                match frame {
                    _ if depth >= depths.end => return false,
                    Frame::Block(var, ..) if depths.contains(&depth) => {
                        blocks.insert(0, *var);
                        outermost_heap.get_or_insert_with(|| heap.clone());
                    }
                    Frame::Call(call, span, _) => {
                        if depths.contains(&depth) {
                            let procedure = self.callee(call);
                            let locals = procedure.variables().chain(blocks.drain(..)).collect();
                            let (name, sees) = (call.name.clone(), procedure.sees.clone());
                            stack.push(Activation {
                                depth,
                                name,
                                locals,
                                sees,
                                heap: heap.clone(),
                                waits_at,
                            });
                        }
                        (depth, waits_at, outermost_heap) = (depth + 1, Some(*span), None);
                    }
                    Frame::Block(..)
                    | Frame::Before(_)
                    | Frame::Round(_)
                    | Frame::After(_)
                    | Frame::Custom(..) => {}
                }
                true
            });
        }
        if depths.contains(&depth) {
            let heap = outermost_heap.unwrap_or_else(|| state.heap.clone());
            stack.push(Activation {
                depth,
                name: "the program".to_owned(),
                locals: blocks,
                sees: Vec::new(),
                heap,
                waits_at,
            });
        }
        stack
    }

    /// The congruences around a step taken from `before`, outermost first.
    pub fn congruences(&self, before: &Thread, step: &Step) -> Vec<Rule> {
        let mut rules = Vec::new();
        if step.rule == Rule::Abort {
            return rules;
        }
        for (thread, side) in before.path(step.thread) {
            let outer = rules.len();
            rules.extend(thread.context.frames().filter_map(Frame::congruence));
            rules[outer..].reverse();
            rules.extend(side.map(|side| side.congruence()));
        }
        // The frames that a rule of the file has matched are part of its redex.
        let matched = step.custom.as_ref().map_or(0, |instance| instance.frames);
        let frames = before.get(step.thread).context.frames().take(matched);
        rules.truncate(rules.len() - frames.filter_map(Frame::congruence).count());
        // A `skip` is matched together with the layer around it.
        if step.redex.is_skip() && step.rule != Rule::Skip {
            rules.pop();
        }
        let finished = rules.iter_mut().rev().take(step.finished);
        finished.for_each(|rule| *rule = rule.finishing().unwrap_or(*rule));
        if step.custom.is_none() {
            self.redex(&step.redex, &mut |rule| rules.push(rule));
        }
        rules
    }

    /// The locals in scope, outermost and leftmost first. Where each thread has its own,
    /// only those of thread `id` count.
    pub fn locals(&self, program: &Thread, id: ThreadId) -> Vec<VarId> {
        let threads: Vec<_> = match self.has_thread_locals() {
            true => program.path(id).map(|(thread, _)| thread).collect(),
            false => program.all().collect(),
        };
        let mut locals = Vec::new();
        for frame in threads.into_iter().rev().flat_map(|thread| thread.context.frames()) {
            match frame {
                Frame::Block(var, ..) => locals.push(*var),
                Frame::Call(call, ..) => {
                    let procedure = self.callee(call);
                    let outer = procedure.sees.iter().copied().chain(procedure.variables());
                    return outer.chain(locals.into_iter().rev()).collect();
                }
                Frame::Before(_) | Frame::Round(_) | Frame::After(_) | Frame::Custom(..) => {}
            }
        }
        locals.reverse();
        locals
    }
}
