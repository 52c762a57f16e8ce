//! What each kind of statement can do, for the analyses that need to know no more than that.
//!
//! The match has no wildcard, so a new statement does not compile until it has been classified.

use enumset::{EnumSet, EnumSetType};

use super::{InstructionKind, Stmt};

#[derive(Debug, EnumSetType)]
pub(crate) enum Property {
    /// It may run its body again.
    Loops,
    /// It may have several moves, or none.
    Branches,
    /// It may go on at an earlier instruction, without changing the heap.
    Jumps,
    /// Its expression is a guard.
    TestsGuard,
    /// Its expressions are needed again, so they are never reduced in place.
    KeepsExpressions,
    /// It may abort the run, even if all its expressions have values.
    MayAbort,
    TakesInput,
    Prints,
    Calls,
    /// It starts threads, or waits for them.
    Concurrent,
    /// It is an instruction of WHILE3ADDR.
    Instruction,
}

impl Stmt {
    fn properties(&self) -> EnumSet<Property> {
        use InstructionKind::{Assign, Branch, Goto, Halt, Nop, Print};
        use Property::*;
        match self {
            Stmt::Assign(..)
            | Stmt::Store(..)
            | Stmt::Fill(..)
            | Stmt::Seq(..)
            | Stmt::Block(..) => EnumSet::empty(),
            Stmt::Skip | Stmt::Finished | Stmt::Expression(_) => EnumSet::empty(),
            Stmt::If(..) | Stmt::Assert(_) => TestsGuard.into(),
            Stmt::While(..) | Stmt::Repeat(..) => Loops | TestsGuard | KeepsExpressions,
            Stmt::For(..) => Loops.into(),
            Stmt::Choice(..) => Branches.into(),
            Stmt::Read(..) => TakesInput.into(),
            Stmt::Print(_) | Stmt::PrintText(_) => Prints.into(),
            Stmt::Test(_) => TestsGuard | MayAbort,
            Stmt::Abort => MayAbort.into(),
            // The rules of its file decide the rest, so an analysis must ask whether any can apply.
            Stmt::Custom(_) => KeepsExpressions.into(),
            Stmt::Par(..) => Concurrent.into(),
            Stmt::Await(..) => Concurrent | Branches | TestsGuard | KeepsExpressions,
            Stmt::Call(_) | Stmt::Inside(..) => Calls.into(),
            Stmt::At(_, Some(Goto(_) | Branch(..) | Nop)) => Instruction | KeepsExpressions | Jumps,
            Stmt::At(_, Some(Print(_))) => Instruction | KeepsExpressions | Prints,
            Stmt::At(_, Some(Assign(..) | Halt) | None) => Instruction | KeepsExpressions,
        }
    }

    /// Whether the statement itself has any of these properties. Its bodies do not count.
    #[inline]
    pub fn has(&self, wanted: impl Into<EnumSet<Property>>) -> bool {
        !self.properties().is_disjoint(wanted.into())
    }

    pub fn is_loop(&self) -> bool {
        self.has(Property::Loops)
    }
}
