//! Register code for one loop, or one call.
//!
//! Steps are counted only at jumps. Each instruction knows the steps on the straight way to it from
//! the top, and a jump adds the difference between its own way and that of its target.

use crate::semantics::Frame;
use crate::syntax::{Annotation, Predefined, Span, Term, VarId};

pub(super) type Register = u8;

/// The register of the constant 0.
pub(super) const ZERO: Register = Register::MAX;

/// The common operations. With at most 16 of them, rustc gives each its own copy of the dispatch.
#[derive(Clone, Copy, Debug, PartialEq)]
#[repr(u8)]
pub(super) enum Opcode {
    // `to` gets `a op b`.
    Add,
    Subtract,
    Multiply,
    Divide,
    Remainder,
    /// Divides by 2 to the power `b`, where `b` is a number and not a register.
    DivideByPower,
    RemainderByPower,
    SubtractToZero,
    // `to` gets, or gives its value to, cell `a` of array number `b`.
    Load,
    Store,
    // Jumps to `target` if `a op b`.
    Less,
    AtMost,
    Equal,
    Unequal,
    /// Unless `a` has reached `b`, moves it one nearer, gives that value to `to`, and jumps.
    CountOn,
    Other(RareOpcode),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum RareOpcode {
    SubtractNatural,
    Wrap32,
    Unset,
    Print,
    /// Gives up unless this stretch has given `a` a value.
    Need,
    GiveUp,
    /// Saves `a`, and restores `to`.
    Push,
    Pop,
    /// Before the jump to a procedure, whose `Return` comes back after that jump.
    Enter,
    Return,
    /// `to` gets the predefined function number `target` of `a` and `b`.
    Apply,
    /// The start of a round, in a loop that has calls. Their steps have no bound, so only here is it
    /// known whether to hand back.
    Round,
    /// Hands back at the start of the outermost loop's body.
    LastRound,
    /// The loop is about to end, or the call has.
    Leave,
}

#[derive(Clone, Copy, Debug)]
#[repr(align(16))]
pub(super) struct Operation {
    pub opcode: Opcode,
    pub to: Register,
    pub a: Register,
    pub b: Register,
    pub target: u16,
    /// The steps on the straight way here.
    pub steps: i32,
    /// What a jump adds to the count.
    pub gain: i32,
}

/// What the code relies on when it is entered.
#[derive(Debug, Default, PartialEq)]
pub(super) struct Assumptions {
    /// The variables that are unset or big. They must be written before they are read.
    pub unreadable: Vec<VarId>,
    pub watches: Vec<WatchState>,
    /// Until a guard has been negative, the first that is must be left to the rewriter.
    pub has_seen_negative: bool,
    /// The annotations that have failed already, or that mention a logical variable without a value.
    pub unchecked: Vec<Span>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum WatchState {
    Truth(bool),
    Number(i64),
    /// The watch cannot be compiled, so the code gives up at any write to its variables.
    Writes,
}

/// A place where the run can be handed back to the rewriter: the start of a round, in any of the
/// nested loops.
#[derive(Debug)]
pub(super) struct ResumePoint {
    pub address: usize,
    /// The steps on the straight way here.
    pub steps: i32,
    /// Outermost first.
    pub frames: Vec<CompiledFrame>,
    pub body: Term,
}

#[derive(Clone, Debug)]
pub(super) enum CompiledFrame {
    Fixed(Frame),
    /// The rest of a `for` loop, with the registers of this round's count and of the last one.
    Counting(Term, [Register; 2]),
    /// The rest of a loop, with the registers that hold its variant.
    Measured(Term, Vec<Register>),
}

#[derive(Debug, Default)]
pub(super) struct Code {
    pub assumptions: Assumptions,
    /// Whether this is the code of a call, which has no resume points.
    pub is_call: bool,
    /// Whether it is the code of a loop that has calls.
    pub has_calls: bool,
    pub operations: Vec<Operation>,
    pub functions: Vec<Predefined>,
    pub annotations: Vec<Annotation>,
    pub variables: Vec<(VarId, Register)>,
    pub arrays: Vec<VarId>,
    /// Where the outermost loop is a `for`, the registers for its bounds.
    pub bounds: Option<[Register; 2]>,
    pub constants: Vec<(i64, Register)>,
    pub resume_points: Vec<ResumePoint>,
    /// The most steps on any path from one resume point to the next.
    pub longest_path: u64,
    /// A register that is stamped just before each test, where the steps of a test can vary.
    pub clock: Option<Register>,
}
