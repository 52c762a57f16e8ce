//! Statements. The reader builds them and the rules rewrite them, sharing whatever is unchanged.

use std::cmp::Ordering;
use std::hash::{BuildHasher, Hash, Hasher};
use std::ops::Deref;
use std::sync::{Arc, LazyLock};

use rustc_hash::FxBuildHasher;
use smallvec::{SmallVec, smallvec};

use super::tree::Tree;
use super::{
    Address, Annotation, AnnotationSet, Argument, Call, Custom, ExprId, Filler, InstructionKind,
    OpenCall, Span, VarId,
};
use crate::value::Value;

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) enum Stmt {
    /// `skip`
    #[default]
    Skip,
    /// `x := a`
    Assign(VarId, ExprId),
    /// `a[i] := e`
    Store(VarId, ExprId, ExprId),
    /// `a := [e, e]`
    Fill(VarId, Arc<[ExprId]>),
    /// `S; S`. A long sequence nests to the right: walk it with [`Term::sequence`].
    Seq(Term, Term),
    /// `if P then S else S`
    If(ExprId, Term, Term),
    /// `while P do S`
    While(ExprId, Term),
    /// `repeat S until P`
    Repeat(Term, ExprId),
    /// `for x := a to b do S`
    For(Counting, Term),
    /// `S or S`
    Choice(Term, Term),
    /// `read x` or `read a[i]`
    Read(VarId, Option<ExprId>),
    /// `print a`
    Print(ExprId),
    /// `print "text"`, or `print "text", a` for several items on one line
    PrintText(Arc<[PrintItem]>),
    /// `?P`
    Test(ExprId),
    /// `assert P`
    Assert(ExprId),
    /// `abort`
    Abort,
    /// `begin loc x := a; S end`
    Block(VarId, ExprId, Term),
    /// `S par S`
    Par(Term, Term),
    /// `await P protect S end`
    Await(ExprId, Term),
    /// `call p(a; x)`
    Call(Arc<Call>),
    /// What is left of the body of an open call. It occurs only in a residual program that is
    /// shown.
    Inside(Arc<OpenCall>, Term),
    /// A statement that a rule-set file adds.
    Custom(Arc<Custom>),
    /// A lone expression, which is reduced to its value.
    Expression(ExprId),
    /// No statement at all: the program has finished in a bare state.
    Finished,
    /// WHILE3ADDR's program counter, with the instruction there if there is one.
    At(Address, Option<InstructionKind>),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum PrintItem {
    Text(Arc<str>),
    Number(ExprId),
}

/// The head of a `for` loop.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Counting {
    pub counter: VarId,
    pub first: ExprId,
    pub last: ExprId,
    /// 1 for `to`, and -1 for `downto`.
    pub stride: i64,
}

impl Counting {
    /// How `first` stands to `last`, in the direction of counting: `Less` if more rounds follow.
    pub fn compare(self, first: &Value, last: &Value) -> Ordering {
        if self.stride > 0 { first.cmp(last) } else { last.cmp(first) }
    }
}

/// One part of a statement as it is written.
#[derive(Clone, Copy)]
pub(crate) enum Piece<'a> {
    /// A keyword or a sign, with the spaces around it.
    Word(&'a str),
    Var(VarId),
    Expr(ExprId),
    /// An expression that needs brackets if it has an operator.
    Atom(ExprId),
    Target(Address),
    Quoted(&'a str),
    /// The name of a procedure.
    Callee(&'a str),
    /// `x ↦ 3`
    Held(VarId, Option<&'a Value>),
    /// A body between keywords, which needs no brackets.
    Enclosed(&'a Term),
    /// A body that is one statement, or a bracket.
    Body(&'a Term),
}

impl<'a> Piece<'a> {
    pub fn body(self) -> Option<&'a Term> {
        if let Piece::Body(body) | Piece::Enclosed(body) = self { Some(body) } else { None }
    }
}

impl Stmt {
    /// The concrete syntax. Printing and every walk over a statement's parts follow it.
    pub fn pieces(&self) -> SmallVec<[Piece<'_>; 8]> {
        use Piece::{Atom, Body, Enclosed, Expr, Var, Word};
        match *self {
            Stmt::Skip => smallvec![Word("skip")],
            Stmt::Assign(x, a) => smallvec![Var(x), Word(" := "), Expr(a)],
            Stmt::Store(a, i, e) => smallvec![Var(a), Word("["), Expr(i), Word("] := "), Expr(e)],
            Stmt::Fill(a, ref cells) => {
                let cells = cells.iter().flat_map(|&cell| [Word(", "), Expr(cell)]).skip(1);
                [Var(a), Word(" := [")].into_iter().chain(cells).chain([Word("]")]).collect()
            }
            Stmt::Seq(ref first, ref rest) => smallvec![Body(first), Word("; "), Body(rest)],
            Stmt::If(p, ref yes, ref no) => {
                smallvec![Word("if "), Expr(p), Word(" then "), Body(yes), Word(" else "), Body(no)]
            }
            Stmt::While(p, ref s) => smallvec![Word("while "), Expr(p), Word(" do "), Body(s)],
            Stmt::Repeat(ref s, p) => {
                smallvec![Word("repeat "), Enclosed(s), Word(" until "), Expr(p)]
            }
            Stmt::For(Counting { counter, first, last, stride }, ref s) => {
                let to = Word(if stride > 0 { " to " } else { " downto " });
                let head = [Word("for "), Var(counter), Word(" := "), Expr(first), to, Expr(last)];
                head.into_iter().chain([Word(" do "), Body(s)]).collect()
            }
            Stmt::Choice(ref left, ref right) => smallvec![Body(left), Word(" [] "), Body(right)],
            Stmt::Read(x, None) => smallvec![Word("read "), Var(x)],
            Stmt::Read(a, Some(i)) => {
                smallvec![Word("read "), Var(a), Word("["), Expr(i), Word("]")]
            }
            Stmt::Print(a) => smallvec![Word("print "), Expr(a)],
            Stmt::PrintText(ref items) => {
                let items = items.iter().flat_map(|item| match item {
                    PrintItem::Text(text) => [Word(", "), Piece::Quoted(text)],
                    PrintItem::Number(a) => [Word(", "), Expr(*a)],
                });
                [Word("print ")].into_iter().chain(items.skip(1)).collect()
            }
            Stmt::Test(p) => smallvec![Word("?"), Atom(p)],
            Stmt::Assert(p) => smallvec![Word("assert "), Expr(p)],
            Stmt::Abort => smallvec![Word("abort")],
            Stmt::Block(x, a, ref s) => {
                let (open, close) = (Word("begin loc "), Word(" end"));
                smallvec![open, Var(x), Word(" := "), Expr(a), Word("; "), Enclosed(s), close]
            }
            Stmt::Par(ref left, ref right) => smallvec![Body(left), Word(" par "), Body(right)],
            Stmt::Await(p, ref s) => {
                smallvec![Word("await "), Expr(p), Word(" protect "), Enclosed(s), Word(" end")]
            }
            Stmt::Call(ref call) => {
                let arguments = call.arguments.iter().enumerate().flat_map(|(index, argument)| {
                    let before = match (index, Some(index) == call.results_from) {
                        (0, _) => "(",
                        (_, is_first_result) => {
                            if is_first_result {
                                "; "
                            } else {
                                ", "
                            }
                        }
                    };
                    [
                        Word(before),
                        match *argument {
                            Argument::Value(a) => Expr(a),
                            Argument::Result(x) => Var(x),
                        },
                    ]
                });
                let close = (!call.arguments.is_empty()).then_some(Word(")"));
                [Word("call "), Piece::Callee(&call.name)]
                    .into_iter()
                    .chain(arguments)
                    .chain(close)
                    .collect()
            }
            Stmt::Inside(ref call, ref s) => {
                let held = call.variables.iter().enumerate().flat_map(|(index, (x, value))| {
                    [Word(if index == 0 { "(" } else { ", " }), Piece::Held(*x, value.as_ref())]
                });
                let is = Word(if call.variables.is_empty() { " is " } else { ") is " });
                [Piece::Callee(&call.name)]
                    .into_iter()
                    .chain(held)
                    .chain([is, Enclosed(s), Word(" end")])
                    .collect()
            }
            Stmt::Expression(a) => smallvec![Expr(a)],
            Stmt::Finished => smallvec![],
            Stmt::Custom(ref custom) => custom.pieces(),
            Stmt::At(_, instruction) => {
                instruction.map(InstructionKind::pieces).unwrap_or_default()
            }
        }
    }

    /// The variables that the statement assigns or declares, its expressions, and its bodies. A call's
    /// arguments and an instruction's operands are left out.
    pub fn parts_mut(&mut self) -> (Vec<&mut VarId>, Vec<&mut ExprId>, Vec<&mut Term>) {
        let (mut vars, mut exprs, mut bodies) = (Vec::new(), Vec::new(), Vec::new());
        match self {
            Stmt::Skip | Stmt::Abort | Stmt::Finished | Stmt::At(..) | Stmt::Call(_) => {}
            Stmt::Print(a) | Stmt::Expression(a) | Stmt::Test(a) | Stmt::Assert(a) => exprs.push(a),
            Stmt::PrintText(items) => {
                let items = Arc::make_mut(items).iter_mut();
                exprs.extend(items.filter_map(|item| {
                    if let PrintItem::Number(a) = item { Some(a) } else { None }
                }));
            }
            Stmt::Assign(x, a) => return (vec![x], vec![a], bodies),
            Stmt::Store(x, i, a) => return (vec![x], vec![i, a], bodies),
            Stmt::Fill(x, cells) => {
                return (vec![x], Arc::make_mut(cells).iter_mut().collect(), bodies);
            }
            Stmt::Read(x, i) => return (vec![x], i.iter_mut().collect(), bodies),
            Stmt::Block(x, a, s) => return (vec![x], vec![a], vec![s]),
            Stmt::For(Counting { counter, first, last, .. }, s) => {
                return (vec![counter], vec![first, last], vec![s]);
            }
            Stmt::While(p, s) | Stmt::Repeat(s, p) | Stmt::Await(p, s) => {
                return (vars, vec![p], vec![s]);
            }
            Stmt::If(p, s, t) => return (vars, vec![p], vec![s, t]),
            Stmt::Inside(_, s) => bodies.push(s),
            Stmt::Seq(s, t) | Stmt::Par(s, t) | Stmt::Choice(s, t) => bodies.extend([s, t]),
            Stmt::Custom(custom) => {
                Arc::make_mut(custom).fillers.iter_mut().for_each(|filler| match filler {
                    Filler::Var(x) => vars.push(x),
                    Filler::Expr(a) => exprs.push(a),
                    Filler::Stmt(s) => bodies.push(s),
                })
            }
        }
        (vars, exprs, bodies)
    }

    /// The expressions that the statement itself evaluates, from left to right.
    pub fn expressions(&self) -> impl Iterator<Item = ExprId> {
        self.pieces().into_iter().filter_map(|piece| match piece {
            Piece::Expr(expr) | Piece::Atom(expr) => Some(expr),
            _ => None,
        })
    }

    /// The variables that the statement itself gives a value.
    pub fn targets(&self) -> impl Iterator<Item = VarId> {
        self.pieces().into_iter().filter_map(|piece| match piece {
            Piece::Var(var) => Some(var),
            _ => None,
        })
    }

    pub fn bodies(&self) -> impl DoubleEndedIterator<Item = &Term> {
        self.pieces().into_iter().filter_map(Piece::body)
    }
}

/// A shared statement. Equal text from two places in the source makes two terms, except for a `skip` without annotations.
#[derive(Clone)]
pub(crate) struct Term(Arc<Node>);

#[derive(Clone)]
pub(crate) struct Node {
    pub stmt: Stmt,
    /// For a term that a rule has made, the span of the statement that it came from.
    pub span: Span,
    pub progress: Progress,
    pub provenance: Provenance,
    pub attached: Option<Arc<AnnotationSet>>,
    hash: u64,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Provenance {
    /// As it was written.
    Source,
    /// Made by a rule.
    Derived,
    /// A `for` loop that has come round.
    Again,
    /// The thread with this number takes its next step here. It occurs only in a residual program
    /// that is shown.
    Next(usize),
}

/// How far a statement's expressions have been reduced: these parts of them are values now.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Progress {
    pub values: Vec<(ExprId, Value)>,
    /// In a residual on show, the part to be reduced next.
    pub redex: Option<ExprId>,
}

impl Progress {
    /// The variables that `expr` mentions, apart from those in parts that are values already.
    pub fn unread(&self, tree: &Tree, expr: ExprId) -> impl Iterator<Item = VarId> {
        let parts = tree.parts_where(expr, |part| self.value_of(part).is_none());
        parts.flat_map(|part| tree.read_by(part))
    }
    pub fn of(values: Vec<(ExprId, Value)>) -> Progress {
        Progress { values, redex: None }
    }

    pub fn value_of(&self, expr: ExprId) -> Option<&Value> {
        self.values.iter().rfind(|(reduced, _)| *reduced == expr).map(|(_, value)| value)
    }
}

impl Term {
    pub fn new(stmt: Stmt, span: Span, progress: Progress, provenance: Provenance) -> Term {
        Term::with_attached(stmt, span, progress, provenance, None)
    }

    fn with_attached(
        stmt: Stmt,
        span: Span,
        progress: Progress,
        provenance: Provenance,
        attached: Option<Arc<AnnotationSet>>,
    ) -> Term {
        // Variables stay out of the hash, so that scopes can be resolved in place.
        let place = (stmt != Stmt::Skip).then_some(span);
        let hash = FxBuildHasher.hash_one((std::mem::discriminant(&stmt), place, &progress.values));
        Term(Arc::new(Node { stmt, span, progress, provenance, attached, hash }))
    }

    pub fn source(stmt: Stmt, span: Span) -> Term {
        Term::new(stmt, span, Progress::default(), Provenance::Source)
    }

    pub fn derived(stmt: Stmt, span: Span) -> Term {
        Term::new(stmt, span, Progress::default(), Provenance::Derived)
    }

    pub fn skip() -> Term {
        static SKIP: LazyLock<Term> = LazyLock::new(|| Term::derived(Stmt::Skip, Span::default()));
        SKIP.clone()
    }

    pub fn finished() -> Term {
        Term::derived(Stmt::Finished, Span::default())
    }

    pub fn is_finished(&self) -> bool {
        matches!(self.stmt, Stmt::Finished)
    }

    pub fn abort() -> Term {
        Term::derived(Stmt::Abort, Span::default())
    }

    /// `first; rest`, as a rule makes it out of this statement.
    pub fn seq(&self, first: &Term, rest: &Term) -> Term {
        Term::derived(Stmt::Seq(first.clone(), rest.clone()), self.span)
    }

    /// `if guard then yes else no`, as a rule makes it out of this statement.
    pub fn branch(&self, guard: ExprId, yes: Term, no: Term) -> Term {
        Term::derived(Stmt::If(guard, yes, no), self.span)
    }

    /// The same statement, with these parts of its expressions replaced by values.
    pub fn with_values(&self, values: Vec<(ExprId, Value)>) -> Term {
        Term::with_attached(
            self.stmt.clone(),
            self.span,
            Progress::of(values),
            Provenance::Derived,
            self.attached.clone(),
        )
    }

    /// The same statement, with `body` in the place of its body number `place`.
    pub fn with_body(&self, place: usize, body: Term) -> Term {
        let mut stmt = self.stmt.clone();
        if let Some(old) = stmt.parts_mut().2.into_iter().nth(place) {
            *old = body;
        }
        Term::new(stmt, self.span, self.progress.clone(), Provenance::Derived)
    }

    /// This `for` loop, with these numerals as its bounds.
    pub fn counting_on(&self, from: Value, to: Value) -> Term {
        let Stmt::For(Counting { first, last, .. }, _) = self.stmt else { return self.clone() };
        let bounds = Progress::of(vec![(first, from), (last, to)]);
        Term::with_attached(
            self.stmt.clone(),
            self.span,
            bounds,
            Provenance::Again,
            self.attached.clone(),
        )
    }

    /// The same statement, with other annotations.
    pub fn annotated(mut self, change: impl FnOnce(&mut AnnotationSet)) -> Term {
        let mut attached = self.attached.as_deref().cloned().unwrap_or_default();
        change(&mut attached);
        let attached = (attached != AnnotationSet::default()).then(|| Arc::new(attached));
        if attached != self.attached {
            Arc::make_mut(&mut self.0).attached = attached;
        }
        self
    }

    pub fn invariants(&self) -> &[Annotation] {
        self.attached.as_ref().map_or(&[], |attached| &attached.invariants)
    }

    pub fn variants(&self) -> &[Annotation] {
        self.attached.as_ref().map_or(&[], |attached| &attached.variants)
    }

    pub fn stmt_mut(&mut self) -> &mut Stmt {
        &mut Arc::make_mut(&mut self.0).stmt
    }

    pub fn is_skip(&self) -> bool {
        matches!(self.stmt, Stmt::Skip)
    }

    pub fn is_source(&self) -> bool {
        self.provenance == Provenance::Source
    }

    /// Whether its next step is the first of a statement of the source, or of a round.
    pub fn is_at_start(&self) -> bool {
        matches!(self.provenance, Provenance::Source | Provenance::Again)
    }

    /// The statements of `S1; S2; ...; Sn`, or just this one if it is no sequence.
    pub fn sequence(&self) -> impl Iterator<Item = &Term> {
        self.suffixes().map(|term| if let Stmt::Seq(first, _) = &term.stmt { first } else { term })
    }

    /// `S1; S2; ...; Sn`, then `S2; ...; Sn`, and so on down to `Sn`. Each may have annotations.
    pub fn suffixes(&self) -> impl Iterator<Item = &Term> {
        std::iter::successors(Some(self), |term| {
            if let Stmt::Seq(_, rest) = &term.stmt { Some(rest) } else { None }
        })
    }

    /// This statement and all inside it, outermost and leftmost first.
    pub fn subterms(&self) -> impl Iterator<Item = &Term> {
        let mut pending = vec![self];
        std::iter::from_fn(move || {
            let current = pending.pop()?;
            // Most statements are of the first three kinds, and listing their pieces is slow.
            match &current.stmt {
                Stmt::Assign(..) => {}
                Stmt::Seq(first, second) | Stmt::If(_, first, second) => {
                    pending.extend([second, first])
                }
                other => pending.extend(other.bodies().rev()),
            }
            Some(current)
        })
    }
}

impl Deref for Term {
    type Target = Node;
    fn deref(&self) -> &Node {
        &self.0
    }
}

impl PartialEq for Term {
    fn eq(&self, other: &Term) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
            || self.0.hash == other.0.hash
                && (self.span == other.span || self.is_skip() && self.attached == other.attached)
                && self.progress.values == other.progress.values
                && self.stmt == other.stmt
    }
}

impl Eq for Term {}

impl Hash for Term {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        hasher.write_u64(self.0.hash);
    }
}

impl std::fmt::Debug for Term {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(formatter, "Term({:?}, {:?})", self.span.range(), self.progress.values)
    }
}

/// Drops a sequence by a loop, because it is as deep as it is long.
impl Drop for Node {
    fn drop(&mut self) {
        while let Stmt::Seq(_, Term(rest)) = std::mem::take(&mut self.stmt) {
            let Some(mut rest) = Arc::into_inner(rest) else { return };
            self.stmt = std::mem::take(&mut rest.stmt);
        }
    }
}
