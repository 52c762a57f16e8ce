//! A configuration ⟨S, E⟩, with S split into the part that moves next and its context.

use std::sync::Arc;

use super::context::{Context, Frame};
use crate::semantics::{Behaviour, Heap, Rule, Slot};
use crate::syntax::{Span, Term, VarId};

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct State {
    pub program: Thread,
    pub heap: Heap,
}

/// A whole program, or one side of a `par`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Thread {
    pub focus: Focus,
    pub context: Context,
    pub(super) saved_locals: Vec<SavedLocals>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Focus {
    Term(Term),
    /// `S par S`, where either side may move
    Par(Arc<Fork>),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Fork {
    pub left: Thread,
    pub right: Thread,
    pub span: Span,
    /// How many threads there are on the left, and on both sides.
    counts: (usize, usize),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Side {
    Left,
    Right,
}

/// The number of a thread that is not itself a `par`. Threads are numbered from 0, left to right.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct ThreadId(pub usize);

/// Where in the source a step is taken.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Site {
    pub span: Span,
    pub kind: SiteKind,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum SiteKind {
    #[default]
    Statement,
    /// Dropping a `skip` on the way to the statement at the span.
    Approach,
    /// Dropping a `skip` on the way round the loop at the span.
    Repetition,
    /// Leaving a block, a call or a `par`.
    Closing,
}

impl Site {
    pub fn is_in_loop(self, whole: Span) -> bool {
        !self.span.range().is_empty()
            && whole.contains(self.span)
            && (self.kind != SiteKind::Approach || self.span != whole)
    }
}

impl Side {
    pub fn finishing(self) -> Rule {
        if self == Side::Left { Rule::LeftDone } else { Rule::RightDone }
    }
    pub fn congruence(self) -> Rule {
        if self == Side::Left { Rule::InLeft } else { Rule::InRight }
    }
}

impl Fork {
    pub fn new(left: Thread, right: Thread, span: Span) -> Fork {
        let mut fork = Fork { left, right, span, counts: (0, 0) };
        fork.recount();
        fork
    }

    pub fn recount(&mut self) {
        self.counts = (self.left.count(), self.left.count() + self.right.count());
    }

    /// The side that thread `id` is on, and its number there.
    pub fn locate(&self, ThreadId(id): ThreadId) -> (Side, ThreadId) {
        match id.checked_sub(self.counts.0) {
            None => (Side::Left, ThreadId(id)),
            Some(rest) => (Side::Right, ThreadId(rest)),
        }
    }

    pub fn side(&self, side: Side) -> &Thread {
        if side == Side::Left { &self.left } else { &self.right }
    }

    /// That side, and the other.
    pub fn sides_mut(&mut self, side: Side) -> (&mut Thread, &mut Thread) {
        let Fork { left, right, .. } = self;
        if side == Side::Left { (left, right) } else { (right, left) }
    }
}

impl Thread {
    pub fn skip() -> Thread {
        Thread::at(Term::skip())
    }

    pub fn at(redex: Term) -> Thread {
        Thread { focus: Focus::Term(redex), context: Context::default(), saved_locals: Vec::new() }
    }

    /// This thread with only its innermost `frames` frames.
    pub fn excerpt(&self, frames: usize) -> Thread {
        Thread { context: self.context.innermost_frames(frames), ..self.clone() }
    }

    /// The statement in focus, unless that is a `par`.
    pub fn term(&self) -> Option<&Term> {
        if let Focus::Term(term) = &self.focus { Some(term) } else { None }
    }

    /// Whether all of it is `skip`.
    pub fn is_skip(&self) -> bool {
        self.context.depth() == 0 && self.term().is_some_and(Term::is_skip)
    }

    pub fn count(&self) -> usize {
        if let Focus::Par(fork) = &self.focus { fork.counts.1 } else { 1 }
    }

    /// From this thread down to thread `id`, each with the side of its `par` that leads on.
    pub fn path(&self, id: ThreadId) -> impl Iterator<Item = (&Thread, Option<Side>)> {
        let mut next = Some((self, id));
        std::iter::from_fn(move || {
            let (thread, id) = next.take()?;
            let Focus::Par(fork) = &thread.focus else { return Some((thread, None)) };
            let (side, id) = fork.locate(id);
            next = Some((fork.side(side), id));
            Some((thread, Some(side)))
        })
    }

    /// How many calls are open around thread `id`.
    pub fn open_calls(&self, id: ThreadId) -> usize {
        self.path(id).map(|(thread, _)| thread.context.calls()).sum()
    }

    #[inline]
    pub fn get(&self, id: ThreadId) -> &Thread {
        let (mut thread, mut id) = (self, id);
        while let Focus::Par(fork) = &thread.focus {
            let side;
            (side, id) = fork.locate(id);
            thread = fork.side(side);
        }
        thread
    }

    /// This thread and all under it, outermost and leftmost first.
    pub fn all(&self) -> impl Iterator<Item = &Thread> {
        let mut pending = smallvec::SmallVec::<[&Thread; 8]>::from_elem(self, 1);
        std::iter::from_fn(move || {
            let thread = pending.pop()?;
            if let Focus::Par(fork) = &thread.focus {
                pending.extend([&fork.right, &fork.left]);
            }
            Some(thread)
        })
    }

    /// Puts `inner` in the place of the focus.
    pub fn continue_as(&mut self, inner: &Thread) {
        let frames: Vec<_> = inner.context.frames().collect();
        frames.into_iter().rev().for_each(|frame| self.context.push(frame.clone()));
        self.focus = inner.focus.clone();
        self.saved_locals.extend_from_slice(&inner.saved_locals);
    }

    pub fn site(&self, behaviour: Behaviour) -> Site {
        // A `skip` that a rule has made has no place of its own, so it takes that of its context.
        let is_statement = |term: &Term| {
            !term.is_skip() || behaviour.has_bare_states() && !term.span.range().is_empty()
        };
        let innermost = self.context.frames().find(|frame| !matches!(frame, Frame::After(_)));
        let (span, kind) = match (&self.focus, innermost) {
            (Focus::Par(fork), _) => (fork.span, SiteKind::Closing),
            (Focus::Term(term), _) if is_statement(term) => (term.span, SiteKind::Statement),
            (_, Some(Frame::Before(rest))) => (rest.span, SiteKind::Approach),
            (_, Some(Frame::Round(rest))) => (rest.span, SiteKind::Repetition),
            (_, Some(Frame::Block(.., span))) => {
                (Span::new(span.end() - 1, span.end()), SiteKind::Closing)
            }
            (_, Some(Frame::Custom(outer, ..))) => (outer.span, SiteKind::Closing),
            (_, Some(Frame::Call(_, span, _))) => (*span, SiteKind::Closing),
            (_, None | Some(Frame::After(_))) => (Span::default(), SiteKind::Closing),
        };
        Site { span, kind }
    }
}

impl State {
    /// The memory that a copy takes, if it shares what it can with `other`.
    pub fn bytes_beside(&self, other: Option<&State>) -> usize {
        let mut others = other.into_iter().flat_map(|other| other.program.all());
        let threads = self.program.all().map(|thread| {
            let nothing = Context::default();
            let beside = others.next().map_or(&nothing, |other| &other.context);
            size_of::<Fork>() + thread.context.bytes_beside(beside)
        });
        threads.sum::<usize>() + self.heap.bytes_beside(other.map(|other| &other.heap))
    }
}

/// The slots of one procedure or block, while they are not in the heap.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct SavedLocals {
    pub owner: Owner,
    pub slots: Vec<Slot>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Owner {
    /// The procedure with this number.
    Procedure(usize),
    /// The block that declares this local.
    Block(VarId),
}
