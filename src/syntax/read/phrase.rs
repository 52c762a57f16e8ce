//! A *phrase* is what pest reads at one time: a simple statement, a head such as `while P`, or a bracket.

use std::sync::Arc;

use super::layout::Place;
use crate::syntax::{
    Annotation, Counting, Diagnostic, ExprId, Filler, Form, Procedure, Span, Term, VarId,
};

pub(crate) struct Phrase {
    pub kind: Kind,
    pub span: Span,
    pub place: Place,
    /// The segments of a file's forms that start here. They are tried before `kind`.
    pub segments: Vec<Segment>,
}

#[derive(Debug, PartialEq)]
pub(crate) enum Kind {
    /// An assignment, `skip`, `print a`, `?P`, `assert P` or `abort`
    Simple(Term),
    /// `int x, y` or `read x, y`. A definition stands for no statement at all.
    Several(Vec<Term>, Declares),
    /// `program p;`, and whether it has `is`
    Header(bool),
    /// `for (S; P; S)`, with where its `P` starts
    Loop(Box<(Vec<Term>, ExprId, Span, Vec<Term>)>),
    /// `protect` without `await`, with the guard `true`
    Atomic(ExprId),
    /// `let ref x = a in`
    Let(VarId, ExprId),
    Cobegin,
    /// `proc p(val a, res r) is`, and whether it has brackets for parameters
    Procedure(Box<Procedure>, bool),
    /// `{P}`, `pre P`, `post P` or `inv P`
    Annotation(Annotation),
    /// `if P`
    If(ExprId),
    /// `while P`
    While(ExprId),
    /// `for x := a to b`
    For(Counting),
    /// `await P`
    Await(ExprId),
    /// `begin loc x := a`
    Block(VarId, ExprId),
    /// `let x := a in` or `var x := a in`
    Scope(VarId, ExprId),
    Repeat,
    /// `until P`
    Until(ExprId),
    Then,
    Do,
    Else,
    Protect,
    Par,
    /// `or` or `[]`
    Choice,
    Semicolon,
    /// `(`, `{` or `begin`, with what must close it
    Open(Closer),
    Close(Closer),
    /// Text that is only a segment of a file's form, and whether a statement must follow it.
    Segment {
        wants_body: bool,
    },
    /// Text that is no phrase. It is always the last, and is reported only if nothing before it is
    /// wrong.
    Unreadable(Box<Diagnostic>),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Declares {
    Nothing,
    /// Names without values.
    Names,
    /// `var x := a`, which directly after `begin` declares a local.
    Variables,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Closer {
    Coend,
    Round,
    Curly,
    End,
    EndIf,
    EndWhile,
}

/// A stretch of a form between two of its statements, such as `loop 3 times` or `catch`.
#[derive(Clone, Debug)]
pub(crate) struct Segment {
    pub form: Arc<Form>,
    /// Its place among the segments of its form.
    pub number: usize,
    /// Where it ends, which may be in a later phrase.
    pub end: usize,
    pub fillers: Vec<Filler>,
}

impl Phrase {
    pub fn starts_statement(&self) -> bool {
        self.kind.starts_statement() || self.segments.iter().any(|segment| segment.number == 0)
    }
}

impl Closer {
    pub fn spelling(self) -> &'static str {
        match self {
            Closer::Coend => "`coend`",
            Closer::Round => "`)`",
            Closer::Curly => "`}`",
            Closer::End => "`end`",
            Closer::EndIf => "`fi` or `end`",
            Closer::EndWhile => "`od` or `end`",
        }
    }
}

impl Kind {
    /// Whether it starts a statement that has an end of its own.
    pub fn opens_bracket(&self) -> bool {
        use Kind::*;
        matches!(self, Open(_) | Block(..) | Scope(..) | Await(_) | Atomic(_) | Cobegin | Repeat)
    }

    pub fn starts_statement(&self) -> bool {
        use Kind::*;
        match self {
            Simple(_) | Several(..) | Header(_) | Loop(_) | Atomic(_) | Let(..) | Cobegin
            | If(_) | While(_) | Await(_) | Block(..) | Scope(..) | Open(_) | Repeat | For(_)
            | Procedure(..) | Annotation(..) => true,
            Until(_) | Choice | Segment { .. } => false,
            Then | Do | Else | Protect | Par | Semicolon | Close(_) | Unreadable(_) => false,
        }
    }
}
