//! Remembers the last few costly quantifiers and applications. One can take a second to decide, and the debugger
//! replays a step several times to show it.

use std::collections::VecDeque;
use std::sync::Mutex;

use crate::semantics::Purpose;
use crate::semantics::ending::Fallible;
use crate::syntax::ExprId;
use crate::value::Value;

pub(super) const WORTH_REMEMBERING: u64 = 100_000;
pub(super) const CAPACITY: usize = 64;

#[derive(Debug, Default)]
pub(crate) struct Memo(pub(super) Mutex<VecDeque<MemoEntry>>);

#[derive(Debug)]
pub(super) struct MemoEntry {
    pub key: MemoKey,
    pub value: Fallible<Value>,
    /// The evaluator's instances and effort afterwards.
    pub spent: (u64, u64),
}

#[derive(Debug, PartialEq)]
pub(super) struct MemoKey {
    pub expr: ExprId,
    pub purpose: Purpose,
    pub inputs: Vec<Option<Value>>,
    /// The work spent before. It is part of the key, because the limits apply to the whole guard.
    pub spent: (u64, u64),
}
