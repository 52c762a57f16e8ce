//! Evaluation contexts: what is around the statement that moves next.

use std::hash::{BuildHasher, Hash, Hasher};
use std::sync::Arc;

use rustc_hash::FxBuildHasher;

use crate::semantics::{Rule, Rules, Slot};
use crate::syntax::{AnnotationSet, Call, ExprId, Span, Term, VarId};

/// One layer of a context. A step inside it uses the frame's congruence rule.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
// Every step moves a frame, and with a tag of one byte those moves are unaligned and slow.
#[repr(u64)]
pub(crate) enum Frame {
    /// `[]; S`
    Before(Term),
    /// `[]; S`, where the hole is a loop's body and S is the rest of that loop
    Round(Term),
    /// `begin loc x := n; [] end`, where n is in the heap's slot for x
    Block(VarId, ExprId, Span),
    /// The body of the call at the span, with the locals that it hides unless the thread has them
    Call(Arc<Call>, Span, Option<Box<[Slot]>>),
    /// The body with this number of a statement that a file's congruence steps inside
    Custom(Term, usize, Rule),
    /// `[] {P}`, which no rule sees
    After(Arc<AnnotationSet>),
}

/// A stack of frames. Copies share it, so a step costs the same however deep it is.
#[derive(Clone, Default)]
pub(crate) struct Context(Option<Arc<Link>>);

struct Link {
    frame: Frame,
    outer: Context,
    depth: usize,
    calls: usize,
    hash: u64,
    congruences: Rules,
}

impl Frame {
    pub fn congruence(&self) -> Option<Rule> {
        match self {
            Frame::Before(_) | Frame::Round(_) => Some(Rule::InSeq),
            Frame::Block(..) => Some(Rule::InBlock),
            Frame::Call(..) => Some(Rule::InCall),
            Frame::Custom(.., rule) => Some(*rule),
            Frame::After(_) => None,
        }
    }
}

impl Context {
    #[inline]
    pub fn push(&mut self, frame: Frame) {
        let outer = std::mem::take(self);
        self.0 = Some(Arc::new(Link {
            depth: outer.depth() + 1,
            calls: outer.calls() + usize::from(matches!(frame, Frame::Call(..))),
            hash: FxBuildHasher.hash_one((&outer, &frame)),
            congruences: frame
                .congruence()
                .map_or(outer.congruences(), |rule| outer.congruences() | rule),
            frame,
            outer,
        }));
    }

    #[inline]
    pub fn pop(&mut self) -> Option<Frame> {
        let (frame, outer) = match Arc::try_unwrap(self.0.take()?) {
            Ok(Link { frame, outer, .. }) => (frame, outer),
            Err(shared) => (shared.frame.clone(), shared.outer.clone()),
        };
        *self = outer;
        Some(frame)
    }

    pub fn innermost(&self) -> Option<&Frame> {
        self.frames().next()
    }

    fn links(&self) -> impl Iterator<Item = &Link> {
        std::iter::successors(self.0.as_deref(), |link| link.outer.0.as_deref())
    }

    /// Innermost first.
    pub fn frames(&self) -> impl Iterator<Item = &Frame> {
        self.links().map(|link| &link.frame)
    }

    pub fn depth(&self) -> usize {
        self.0.as_ref().map_or(0, |link| link.depth)
    }

    pub fn calls(&self) -> usize {
        self.0.as_ref().map_or(0, |link| link.calls)
    }

    /// Whether this context may be `outer` with more frames inside it. In doubt, the answer is yes.
    pub fn may_be_inside(&self, outer: &Context) -> bool {
        const LOOKED_THROUGH: usize = 200;
        let hash = |link: Option<&Link>| link.map(|link| link.hash);
        self.depth().checked_sub(outer.depth()).is_some_and(|inner| {
            inner > LOOKED_THROUGH || hash(self.links().nth(inner)) == hash(outer.links().next())
        })
    }

    /// The innermost `count` frames by themselves.
    pub fn innermost_frames(&self, count: usize) -> Context {
        let (mut part, frames) = (Context::default(), Vec::from_iter(self.frames().take(count)));
        frames.into_iter().rev().for_each(|frame| part.push(frame.clone()));
        part
    }

    pub fn congruences(&self) -> Rules {
        self.0.as_ref().map_or_else(Rules::empty, |link| link.congruences)
    }

    /// The memory of the frames that are not shared with `other`.
    pub fn bytes_beside(&self, other: &Context) -> usize {
        let excess = self.depth().saturating_sub(other.depth());
        let theirs = other.links().skip(other.depth().saturating_sub(self.depth()));
        let level = self.links().skip(excess).zip(theirs);
        let apart = level.take_while(|&(ours, theirs)| !std::ptr::eq(ours, theirs)).count();
        (excess + apart) * 2 * size_of::<Link>()
    }
}

impl PartialEq for Context {
    fn eq(&self, other: &Context) -> bool {
        let pairs = self.links().zip(other.links());
        self.depth() == other.depth()
            && pairs
                .take_while(|&(ours, theirs)| !std::ptr::eq(ours, theirs))
                .all(|(ours, theirs)| ours.hash == theirs.hash && ours.frame == theirs.frame)
    }
}

impl Eq for Context {}

impl Hash for Context {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        hasher.write_u64(self.0.as_ref().map_or(0, |link| link.hash));
    }
}

impl std::fmt::Debug for Context {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.debug_list().entries(self.frames()).finish()
    }
}

/// Drops the frames by a loop, because a context can be far deeper than the stack.
impl Drop for Context {
    fn drop(&mut self) {
        while let Some(mut link) = self.0.take().and_then(Arc::into_inner) {
            self.0 = link.outer.0.take();
        }
    }
}
