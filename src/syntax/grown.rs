//! Expressions that are built while a program runs, by the rules of a rule-set file.
//!
//! The program's own expressions are in an arena that is fixed at load time. These are in a second
//! one that only grows, and are hash-consed, so that equal programs are still equal states.

use std::sync::{Mutex, PoisonError};

use rustc_hash::FxHashMap;

use super::{Expr, ExprId, Span};

/// The number of the first grown expression, which is past any of a source.
const FIRST_ID: usize = 1 << 31;
const MAX_EXPRESSIONS: usize = 1_000_000;
/// The most operators that rules may pile up in one expression.
const MAX_SIZE: usize = 500;

#[derive(Debug, Default)]
pub(super) struct GrownExprs {
    /// Each with its span and its size.
    exprs: boxcar::Vec<((Expr, Span), usize)>,
    ids: Mutex<FxHashMap<(Expr, Span, usize), ExprId>>,
}

impl GrownExprs {
    #[cold]
    pub fn get(&self, id: ExprId) -> &(Expr, Span) {
        &self.exprs[id.index() - FIRST_ID].0
    }

    /// Returns `None` if the expression, or the arena, would be too large.
    ///
    /// Two occurrences in one statement are reduced by separate steps, and so need separate
    /// numbers. A different `occurrence` gives that.
    pub fn add(&self, expr: Expr, span: Span, occurrence: usize) -> Option<ExprId> {
        let size_of = |operand: ExprId| {
            operand.index().checked_sub(FIRST_ID).map_or(1, |index| self.exprs[index].1)
        };
        let size = 1 + expr.operands().map(size_of).sum::<usize>();
        let mut ids = self.ids.lock().unwrap_or_else(PoisonError::into_inner);
        let key = (expr, span, occurrence);
        if !ids.contains_key(&key) && size <= MAX_SIZE && ids.len() < MAX_EXPRESSIONS {
            let index = self.exprs.push(((key.0.clone(), span), size));
            ids.insert(key.clone(), ExprId::new(FIRST_ID + index));
        }
        ids.get(&key).copied()
    }
}
