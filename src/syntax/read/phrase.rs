//! Splits a program into phrases, one pest parse each, so that memory stays small.

use super::simple::{assignment, c_loop, counting, declaration, increment, printing, reading};
use pest::iterators::Pair;
use rustc_hash::FxHashSet;

use super::braces::{Braces, EqualsSign};
use super::expression::Builder;
use super::grammar::{Production, name_of, prefix, skip_blanks, span_of, words};
use super::layout::{Place, Ruler};
use super::procedures;
use crate::syntax::{
    Annotation, Counting, Diagnostic, Expr, ExprId, Procedure, Role, Source, Span, Stmt, Term,
    Tree, VarId, hints,
};

pub(crate) struct Phrase {
    pub kind: Kind,
    pub span: Span,
    pub place: Place,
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
        matches!(self, Open(_) | Block(..) | Await(_) | Atomic(_) | Cobegin | Repeat)
    }

    pub fn starts_statement(&self) -> bool {
        use Kind::*;
        match self {
            Simple(_) | Several(..) | Header(_) | Loop(_) | Atomic(_) | Let(..) | Cobegin
            | If(_) | While(_) | Await(_) | Block(..) | Open(_) | Repeat | For(_)
            | Procedure(..) | Annotation(..) => true,
            Until(_) | Choice => false,
            Then | Do | Else | Protect | Par | Semicolon | Close(_) | Unreadable(_) => false,
        }
    }
}

/// The phrases of `code`, and warnings about braces. `tree` must be empty.
pub(crate) fn scan(source: &Source, code: &str, tree: &mut Tree) -> (Vec<Phrase>, Vec<Diagnostic>) {
    let mut braces = Braces::new(code, EqualsSign::Compares);
    let mut phrases = scan_with(source, code, tree, &mut braces);
    if braces.should_assign(&phrases) {
        (*tree, braces) = (Tree::default(), Braces::new(code, EqualsSign::Assigns));
        phrases = scan_with(source, code, tree, &mut braces);
    }
    let warnings = braces.warnings(&phrases);
    (phrases, warnings)
}

fn scan_with<'a>(
    source: &Source,
    code: &'a str,
    tree: &mut Tree,
    braces: &mut Braces<'a>,
) -> Vec<Phrase> {
    let mut phrases = Vec::new();
    let mut ruler = Ruler::new(source);
    let mut offset = skip_blanks(code, 0);

    let is_proc =
        |word: &str| ["proc", "procedure"].iter().any(|proc| word.eq_ignore_ascii_case(proc));
    let declared = words(code).zip(words(code).skip(1)).filter(|((_, word), _)| is_proc(word));
    let procedures: FxHashSet<_> = declared
        .map(|(_, (_, name))| name)
        .filter(|&name| !["if", "while"].contains(&name))
        .collect();
    while offset < code.len() {
        // A spare `;` adds nothing.
        if code[offset..].starts_with(';')
            && phrases.last().is_some_and(|last: &Phrase| last.kind == Kind::Semicolon)
        {
            offset = skip_blanks(code, offset + 1);
            continue;
        }
        let rest = &code[offset..];
        // The claims of a program may stand between its header and its `is`.
        if let [header, claims @ ..] = phrases.as_mut_slice()
            && header.kind == Kind::Header(false)
            && let Some(word) = prefix(Production::maybe_is, rest)
            && claims
                .iter()
                .all(|claim| matches!(claim.kind, Kind::Annotation(_) | Kind::Semicolon))
        {
            header.kind = Kind::Header(true);
            offset = skip_blanks(code, span_of(&word, offset).end());
            continue;
        }
        let is_callee = !procedures.is_empty()
            && prefix(Production::maybe_name, rest)
                .is_some_and(|name| procedures.contains(name.as_str()));
        let call = is_callee.then(|| prefix(Production::maybe_bare_call, rest)).flatten();
        let claim = || braces.annotation(offset, phrases.last().map(|last| &last.kind));
        let (span, kind) = match call.or_else(claim).or_else(|| prefix(Production::phrase, rest)) {
            Some(pair)
                if pair.as_rule() == Production::protect
                    && !matches!(phrases.last(), Some(Phrase { kind: Kind::Await(_), .. })) =>
            {
                let span = span_of(&pair, offset);
                (span, Ok(Some(Kind::Atomic(tree.add_expr(Expr::Truth(true), span)))))
            }
            Some(pair) => {
                // `elif` is an `else` and an `if` that start at the same place.
                if let Some(word) = child(&pair, Production::elif_word) {
                    let span = span_of(&word, offset);
                    phrases.push(Phrase { kind: Kind::Else, span, place: ruler.measure(span) });
                }
                (span_of(&pair, offset), build(pair, &mut Builder::new(source, code, offset, tree)))
            }
            None => (Span::at(offset), Err(hints::unreadable(code, offset))),
        };
        offset = if kind.is_ok() { skip_blanks(code, span.end()) } else { code.len() };
        if let Some(kind) = kind.unwrap_or_else(|error| Some(Kind::Unreadable(Box::new(error)))) {
            phrases.push(Phrase { kind, span, place: ruler.measure(span) });
        }
    }
    phrases
}

pub(crate) fn child<'i>(
    pair: &Pair<'i, Production>,
    rule: Production,
) -> Option<Pair<'i, Production>> {
    children(pair, rule).next()
}

pub(crate) fn children<'i>(
    pair: &Pair<'i, Production>,
    rule: Production,
) -> impl Iterator<Item = Pair<'i, Production>> + use<'i> {
    pair.clone().into_inner().filter(move |inner| inner.as_rule() == rule)
}

pub(super) fn build(
    pair: Pair<'_, Production>,
    builder: &mut Builder<'_>,
) -> Result<Option<Kind>, Diagnostic> {
    let span = builder.span(&pair);
    match pair.as_rule() {
        Production::for_head => return counting(&pair, builder).map(|head| Some(Kind::For(head))),
        Production::read => return reading(pair, builder).map(Some),
        Production::print => {
            return printing(pair, builder)
                .map(|stmt| Some(Kind::Simple(Term::source(stmt, span))));
        }
        Production::definition => {
            return builder
                .define(&pair)
                .map(|()| Some(Kind::Several(Vec::new(), Declares::Names)));
        }
        Production::header => {
            return Ok(Some(Kind::Header(child(&pair, Production::is_word).is_some())));
        }
        Production::c_for_head => return c_loop(pair, builder).map(Some),
        Production::increment => {
            return increment(pair, builder)
                .map(|stmt| Some(Kind::Simple(Term::source(stmt, span))));
        }
        Production::procedure => {
            let has_brackets = child(&pair, Production::parameters).is_some();
            return procedures::head(&pair, builder)
                .map(|head| Some(Kind::Procedure(Box::new(head), has_brackets)));
        }
        Production::call | Production::bare_call => {
            return procedures::call(&pair, builder)
                .map(|stmt| Some(Kind::Simple(Term::source(stmt, span))));
        }
        Production::assignment => {
            return assignment(&pair, builder)
                .map(|stmt| Some(Kind::Simple(Term::source(stmt, span))));
        }
        _ => {}
    }
    let guard =
        child(&pair, Production::formula).map(|formula| builder.guard(formula)).transpose()?;
    let number =
        child(&pair, Production::numeric).map(|numeric| builder.value(numeric)).transpose()?;
    let target = child(&pair, Production::name).map(|name| builder.tree().intern(name_of(&name)));
    if pair.as_rule() == Production::assert {
        builder.check_closed(pair.clone())?;
    }
    let stmt = match (pair.as_rule(), target, guard.or(number)) {
        (Production::test, _, Some(guard)) => Stmt::Test(guard),
        (Production::assert, _, Some(guard)) => Stmt::Assert(guard),
        (Production::annotation | Production::braced, _, Some(formula)) => {
            let written_as = match pair.into_inner().next().map(|word| word.as_rule()) {
                Some(Production::pre_word) => Role::Precondition,
                Some(Production::post_word) => Role::Postcondition,
                Some(Production::inv_word) => Role::Invariant,
                _ => Role::Assertion,
            };
            return Ok(Some(Kind::Annotation(Annotation { formula, span, written_as })));
        }
        (Production::skip, ..) => Stmt::Skip,
        (Production::abort, ..) => Stmt::Abort,

        (Production::declaration, ..) => return declaration(pair, builder).map(Some),
        (Production::labelled, ..) if let Some(inner) = pair.clone().into_inner().next() => {
            let simple = build(inner, builder)?;
            return builder.check_closed(pair).map(|()| simple);
        }
        (Production::scope_head, Some(var), Some(value))
            if child(&pair, Production::ref_word).is_some() =>
        {
            return Ok(Some(Kind::Let(var, value)));
        }
        (rule, target, expr) => return Ok(piece(rule, span, target, expr)),
    };
    Ok(Some(Kind::Simple(Term::source(stmt, span))))
}

/// A piece of a compound statement; `None` for the `#` of a comment.
fn piece(
    rule: Production,
    span: Span,
    target: Option<VarId>,
    expr: Option<ExprId>,
) -> Option<Kind> {
    Some(match rule {
        Production::if_head | Production::elif_head => Kind::If(expr?),
        Production::while_head => Kind::While(expr?),
        Production::await_head => Kind::Await(expr?),
        Production::cobegin => Kind::Cobegin,
        Production::coend => Kind::Close(Closer::Coend),
        Production::block_head | Production::scope_head => Kind::Block(target?, expr?),
        Production::repeat => Kind::Repeat,
        Production::until => Kind::Until(expr?),
        Production::then => Kind::Then,
        Production::do_word => Kind::Do,
        Production::else_word => Kind::Else,
        Production::protect => Kind::Protect,
        Production::par => Kind::Par,
        Production::choice => Kind::Choice,
        Production::semicolon => Kind::Semicolon,
        Production::open_round => Kind::Open(Closer::Round),
        Production::open_curly => Kind::Open(Closer::Curly),
        Production::begin => Kind::Open(Closer::End),
        Production::close_round => Kind::Close(Closer::Round),
        Production::close_curly => Kind::Close(Closer::Curly),
        Production::end => Kind::Close(Closer::End),
        Production::end_if => Kind::Close(Closer::EndIf),
        Production::end_while => Kind::Close(Closer::EndWhile),
        Production::remark => return None,
        other => return Some(Kind::Unreadable(Box::new(unknown(other, span)))),
    })
}

/// The error for a production that this file does not know, so that no phrase is dropped in
/// silence.
pub(super) fn unknown(production: Production, span: Span) -> Diagnostic {
    Diagnostic::error(span, format!("this phrase ({production:?}) cannot be used here"))
}
