//! The instructions of WHILE3ADDR.

use super::{ExprId, VarId};

pub(crate) type Address = u64;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum InstructionKind {
    /// `x := n`, `x := y` or `x := y op z`
    Assign(VarId, ExprId),
    /// `goto N`
    Goto(Address),
    /// `if x < 0 goto N` or `if x = 0 goto N`
    Branch(ExprId, Address),
    /// `print x`
    Print(ExprId),
    /// `nop`
    Nop,
    /// `halt`
    Halt,
}
