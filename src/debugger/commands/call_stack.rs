//! `up`, `down` and `backtrace`.

use std::ops::Range;

use crate::debugger::Session;
use crate::render::words;
use crate::semantics::{Activation, Heap};

/// A longer backtrace shows only the calls around the selected one.
const MAX_LISTED: usize = 100;

impl Session {
    pub fn open_calls(&self) -> usize {
        self.here.run.state.program.open_calls(self.here.thread)
    }

    pub fn call_stack(&self, depths: Range<usize>) -> Vec<Activation> {
        self.machine().call_stack(&self.here.run.state, self.here.thread, depths)
    }

    pub fn selected_depth(&self) -> usize {
        self.here.selected_call.as_ref().map_or(0, |call| call.depth)
    }

    /// The heap as the selected call sees it.
    pub fn visible_heap(&self) -> &Heap {
        self.here.selected_call.as_ref().map_or(&self.here.heap, |call| &call.heap)
    }

    /// Selects the call that is `outward` calls further out, or as far as there are any.
    pub fn select_call(&mut self, outward: isize) -> Result<String, String> {
        let depth = self.selected_depth().saturating_add_signed(outward).min(self.open_calls());
        if self.open_calls() == 0 {
            return Err("no call is open here".to_owned());
        } else if depth == self.selected_depth() && outward != 0 {
            return Err(format!(
                "this is the {} already",
                if outward > 0 { "program itself" } else { "innermost call" }
            ));
        }
        let call = self.call_stack(depth..depth + 1).pop();
        let message = call.iter().map(|call| self.describe_call(call)).collect();
        self.here.selected_call = call.filter(|_| depth > 0);
        Ok(message)
    }

    pub fn backtrace(&self) -> Vec<String> {
        let first = self.selected_depth().saturating_sub(MAX_LISTED / 2);
        let calls = self.call_stack(first..first + MAX_LISTED);
        let rest = (self.open_calls() + 1).saturating_sub(first + calls.len());
        let rest = (rest > 0).then(|| format!("… and {} further out", words::count(rest, "call")));
        calls.iter().map(|call| self.describe_call(call)).chain(rest).collect()
    }

    /// `#1  gcd  a ↦ 18  b ↦ 12  at line 3`
    fn describe_call(&self, call: &Activation) -> String {
        let machine = self.machine();
        let locals = call.locals.iter().map(|&var| match call.heap.get(var) {
            Some(value) => format!("  {} ↦ {}", machine.name(var), value.brief()),
            None => format!("  {} unset", machine.name(var)),
        });
        let next = self.here.next.as_ref().map(|(step, _)| step.site.span);
        let place =
            call.waits_at.or(next).map(|span| format!("  at line {}", machine.line_of(span)));
        format!("#{}  {}{}", call.depth, call.name, String::from_iter(locals.chain(place)))
    }
}
