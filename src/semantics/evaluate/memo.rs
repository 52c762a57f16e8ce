//! Remembers the last few costly quantifiers and applications. One can take a second to decide, and the debugger
//! replays a step several times to show it.

use std::collections::VecDeque;
use std::sync::Mutex;

use crate::semantics::ending::Fallible;
use crate::semantics::{Evaluator, Purpose};
use crate::syntax::{Expr, ExprId};
use crate::value::Value;

const WORTH_REMEMBERING: u64 = 100_000;
const CAPACITY: usize = 64;

#[derive(Debug, Default)]
pub(crate) struct Memo(Mutex<VecDeque<MemoEntry>>);

#[derive(Debug)]
struct MemoEntry {
    key: MemoKey,
    value: Fallible<Value>,
    /// The evaluator's instances and effort afterwards.
    spent: (u64, u64),
}

#[derive(Debug, PartialEq)]
struct MemoKey {
    expr: ExprId,
    purpose: Purpose,
    inputs: Vec<Option<Value>>,
    /// The work spent before. It is part of the key, because the limits apply to the whole guard.
    spent: (u64, u64),
}

impl Evaluator<'_> {
    pub(crate) fn memoised(
        &mut self,
        expr: ExprId,
        decide: impl FnOnce(&mut Self) -> Fallible<Value>,
    ) -> Fallible<Value> {
        let reads_cells = || {
            let bodies = self.tree.definitions.iter().map(|definition| definition.body);
            let mut parts = bodies.chain([expr]).flat_map(|whole| self.tree.subexpressions(whole));
            parts.any(|part| matches!(self.tree[part], Expr::Cell(..) | Expr::Input(_)))
        };
        let Some(Memo(memo)) = self.memo.filter(|_| self.bound.is_empty() && !reads_cells()) else {
            return decide(self);
        };
        let inputs = self.tree.mentions(expr).map(|var| self.heap.get(var).cloned()).collect();
        let key =
            MemoKey { expr, purpose: self.purpose, inputs, spent: (self.instances, self.effort) };
        if let Ok(entries) = memo.lock()
            && let Some(entry) = entries.iter().find(|entry| entry.key == key)
        {
            (self.instances, self.effort) = entry.spent;
            return entry.value.clone();
        }
        let value = decide(self);
        if self.effort - key.spent.1 > WORTH_REMEMBERING
            && let Ok(mut entries) = memo.lock()
        {
            entries.truncate(CAPACITY - 1);
            entries.push_front(MemoEntry {
                key,
                value: value.clone(),
                spent: (self.instances, self.effort),
            });
        }
        value
    }
}
