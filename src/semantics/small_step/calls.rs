//! Where the locals of open calls are kept.
//!
//! The heap holds those of the innermost call of each procedure, so reading one costs no more than
//! reading a global. A call moves what it hides into its frame. The outermost call in a thread moves
//! it into the thread instead, which exchanges it with the heap around each of its steps: so two
//! threads can be in one procedure at once. Where a file's rules can copy a block into two threads,
//! its local is kept in the same way.

use std::borrow::Cow;
use std::sync::Arc;

use smallvec::SmallVec;

use super::context::Frame;
use super::step::Rewriter;
use super::thread::{Owner, SavedLocals, State, Thread, ThreadId};
use crate::semantics::{Fallible, FaultKind, Heap, Machine, Slot};
use crate::syntax::{Argument, Call, ExprId, Held, OpenCall, Procedure, VarId};
use crate::value::Value;

pub(crate) const MAX_CALLS: usize = 100_000;
/// Recursion through `par` nests threads, and a step costs as much as they are deep.
pub(crate) const MAX_THREADS: usize = crate::stack::depth_limit(4000, 500);

impl Machine {
    pub fn callee(&self, call: &Call) -> &Procedure {
        &self.program.procedures[call.procedure]
    }

    pub fn has_procedures(&self) -> bool {
        !self.program.procedures.is_empty()
    }

    /// Gives the procedure new locals, and returns those that they hide.
    pub fn bind(
        &self,
        heap: &mut Heap,
        call: &Call,
        values: impl IntoIterator<Item = Value>,
        now: u64,
    ) -> Vec<Slot> {
        let (procedure, mut values) = (self.callee(call), values.into_iter());
        let zero = self.behaviour.unset.value();
        let given = call.arguments.iter().map(|argument| match *argument {
            Argument::Value(_) => values.next(),
            Argument::Result(x) => heap.get(x).or(zero).cloned(),
        });
        let own = procedure.own.iter().flatten().map(|_| Some(Value::ZERO));
        let resting = procedure.locals.iter().map(|&local| self.empty.get(local).cloned());
        let mut slots: Vec<_> =
            given.chain(own).chain(resting).map(|value| Slot::new(value, now)).collect();
        self.exchange(heap, Owner::Procedure(call.procedure), &mut slots);
        slots
    }

    /// Brings back what a call hid, and returns its results for the caller's variables.
    pub fn unbind(
        &self,
        heap: &mut Heap,
        call: &Call,
        hidden: &[Slot],
    ) -> SmallVec<[(VarId, Option<Value>); 2]> {
        let results = self.callee(call).results(call);
        let results =
            results.map(|(parameter, target)| (target, heap.get(parameter).cloned())).collect();
        self.restore(heap, Owner::Procedure(call.procedure), hidden);
        results
    }

    /// Whether two threads can each have a copy of one local.
    pub fn has_thread_locals(&self) -> bool {
        self.has_procedures() || self.copies_into_threads
    }

    fn locals_of(&self, owner: Owner) -> impl Iterator<Item = VarId> {
        let (procedure, local) = match owner {
            Owner::Procedure(number) => (Some(&self.program.procedures[number]), None),
            Owner::Block(local) => (None, Some(local)),
        };
        procedure.into_iter().flat_map(Procedure::slots).chain(local)
    }

    fn restore(&self, heap: &mut Heap, owner: Owner, slots: &[Slot]) {
        let locals = self.locals_of(owner);
        locals.zip(slots).for_each(|(local, slot)| drop(heap.exchange(local, slot.clone())));
    }

    fn exchange(&self, heap: &mut Heap, owner: Owner, slots: &mut [Slot]) {
        let locals = self.locals_of(owner);
        locals
            .zip(slots)
            .for_each(|(local, slot)| *slot = heap.exchange(local, std::mem::take(slot)));
    }

    /// The heap as `side` of a `par` sees it.
    pub fn view_from<'a>(&self, side: &Thread, mut heap: Cow<'a, Heap>) -> Cow<'a, Heap> {
        side.saved_locals.iter().for_each(|own| self.restore(heap.to_mut(), own.owner, &own.slots));
        heap
    }

    /// The heap as thread `id` sees it.
    #[inline]
    pub fn view<'a>(&self, state: &'a State, id: ThreadId) -> Cow<'a, Heap> {
        if state.program.term().is_some() || !self.has_thread_locals() {
            return Cow::Borrowed(&state.heap);
        }
        let sides = state.program.path(id).skip(1);
        sides.fold(Cow::Borrowed(&state.heap), |heap, (side, _)| self.view_from(side, heap))
    }

    /// Visits the frames of `thread`, innermost first, each with the heap as seen just inside it.
    pub fn unwind(
        &self,
        thread: &Thread,
        heap: &Heap,
        mut visit: impl FnMut(&Frame, &Heap) -> bool,
    ) {
        let mut heap = Cow::Borrowed(heap);
        let mut saved_locals =
            thread.saved_locals.iter().rev().filter(|own| matches!(own.owner, Owner::Procedure(_)));
        for frame in thread.context.frames() {
            if !visit(frame, &heap) {
                return;
            } else if let Frame::Call(call, _, hidden) = frame
                && let Some(hidden) =
                    hidden.as_deref().or_else(|| Some(&saved_locals.next()?.slots))
            {
                self.restore(heap.to_mut(), Owner::Procedure(call.procedure), hidden);
            }
        }
    }

    pub fn open_call(&self, call: &Call, heap: &Heap) -> OpenCall {
        let procedure = self.callee(call);
        let held = |vars: &mut dyn Iterator<Item = VarId>| -> Held {
            vars.map(|var| (var, heap.get(var).cloned())).collect()
        };
        OpenCall {
            name: call.name.clone(),
            variables: held(&mut procedure.variables()),
            sees: held(&mut procedure.sees.iter().copied()),
            results: procedure.results(call).collect(),
        }
    }
}

impl Rewriter<'_> {
    /// Opens a call, and returns the frame for its body.
    pub fn enter(&mut self, thread: &mut Thread, call: &Arc<Call>) -> Fallible<Frame> {
        let (mut values, span) = (SmallVec::<[Value; 4]>::new(), self.step.redex.span);
        for argument in &call.arguments {
            if let Argument::Value(a) = *argument {
                values.push(self.value(a)?);
            }
        }
        if self.outer_calls + thread.context.calls() >= MAX_CALLS {
            return Err(FaultKind::TooManyCalls.at(span));
        } else if self.threads > MAX_THREADS {
            return Err(FaultKind::TooManyThreads.at(span));
        }
        let slots = self.machine.bind(self.heap, call, values, self.now);
        let owner = Owner::Procedure(call.procedure);
        let hidden = if thread.saved_locals.iter().any(|own| own.owner == owner) {
            Some(slots.into())
        } else {
            thread.saved_locals.push(SavedLocals { owner, slots });
            None
        };

        self.step.callee = Some(call.procedure);
        Ok(Frame::Call(Arc::clone(call), span, hidden))
    }

    pub fn return_from(&mut self, thread: &mut Thread, call: &Call, hidden: Option<Box<[Slot]>>) {
        let hidden =
            hidden.or_else(|| Some(thread.saved_locals.pop()?.slots.into())).unwrap_or_default();
        for (target, value) in self.machine.unbind(self.heap, call, &hidden) {
            self.write(target, value);
        }
        self.step.callee = Some(call.procedure);
    }

    /// Starts the scope of a local. Without `value`, its slot holds its numeral already.
    pub fn open_block(&mut self, thread: &mut Thread, local: VarId, value: Option<&Value>) {
        if self.machine.copies_into_threads {
            let slots = vec![Slot::new(self.heap.get(local).cloned(), 0)];
            thread.saved_locals.push(SavedLocals { owner: Owner::Block(local), slots });
        }
        if let Some(value) = value {
            self.write(local, Some(value.clone()));
        }
    }

    /// Ends the scope of a local. Its slot is reset to its numeral, or unset, so that equal
    /// programs give equal states.
    pub fn close_block(&mut self, thread: &mut Thread, local: VarId, initial: ExprId) {
        thread.saved_locals.pop_if(|own| own.owner == Owner::Block(local));
        self.heap.write(local, self.machine.tree()[initial].literal(), self.now);
        self.step.released.push(local);
    }

    /// Puts the locals of one side of a `par` into the heap, before that side takes a step.
    pub fn swap_in_locals(&mut self, side: &mut Thread) {
        for own in &mut side.saved_locals {
            self.machine.exchange(self.heap, own.owner, &mut own.slots);
        }
    }

    pub fn swap_out_locals(&mut self, side: &mut Thread) {
        for own in side.saved_locals.iter_mut().rev() {
            self.machine.exchange(self.heap, own.owner, &mut own.slots);
        }
    }
}
