//! Splits a program into phrases, one pest parse each, so that memory stays small.

use std::collections::BTreeSet;
use std::sync::Arc;

use super::braces::{Braces, EqualsSign};
use super::expression::Builder;
use super::grammar::{Pair, Production, child, name_of, prefix, skip_blanks, span_of, unknown};
use super::layout::Ruler;
use super::lexer::{Lexed, Token, first_token};
use super::phrase::{Closer, Declares, Kind, Phrase};
use super::procedures;
use super::segments::segments_at;
use super::simple::{
    assignment, counting, declaration, increment, printing, reading, simultaneous,
};
use crate::syntax::{
    Annotation, Custom, Diagnostic, Expr, ExprId, Filler, Form, Letter, Parsed, Role, Source, Span,
    Stmt, Term, Tree, VarId, hints,
};

/// A text, with what it may have beyond the built-in language.
#[derive(Clone, Copy)]
pub(crate) struct Dialect<'a> {
    pub lexed: &'a Lexed,
    pub forms: &'a [Arc<Form>],
    /// Whether `S`, `S1` and so on are statements, as they are in a rule.
    pub has_letters: bool,
    /// The offsets of the bars that are known to mean `or`.
    pub or_bars: &'a BTreeSet<usize>,
}

/// The phrases of the text, and warnings about braces. `tree` must be empty.
pub(crate) fn scan(
    source: &Source,
    tree: &mut Tree,
    dialect: Dialect<'_>,
) -> (Vec<Phrase>, Vec<Diagnostic>) {
    let mut braces = Braces::new(dialect.lexed, EqualsSign::Compares);
    let mut phrases = scan_with(source, tree, &mut braces, dialect);
    if braces.should_assign(&phrases) {
        (*tree, braces) = (Tree::default(), Braces::new(dialect.lexed, EqualsSign::Assigns));
        phrases = scan_with(source, tree, &mut braces, dialect);
    }
    let warnings = braces.warnings(&phrases);
    (phrases, warnings)
}

/// The phrase that `code` starts with, and its length, if it is one token that can be nothing else.
fn lone_token(code: &str) -> Option<(Production, usize)> {
    let (token, spelling) = first_token(code)?;
    let after = &code[spelling.len()..];
    // A keyword that is assigned to is an error, which the grammar finds.
    let is_link = || {
        after.trim_start().starts_with(|next: char| next.is_ascii_alphabetic() || next == '(')
            && after.starts_with([' ', '\n'])
    };
    let production = match (token, spelling) {
        (Token::Semicolon, _) => Production::semicolon,
        (Token::Open, "(") if !after.starts_with('|') => Production::open_round,
        (Token::Close, ")") => Production::close_round,
        (Token::Close, "}") => Production::close_curly,
        (Token::Word, "then") if is_link() => Production::then,
        (Token::Word, "else") if is_link() => Production::else_word,
        (Token::Word, "do") if is_link() => Production::do_word,
        _ => return None,
    };
    Some((production, spelling.len()))
}

/// Any other phrase. Its first token says which part of the grammar to ask.
fn built_in_phrase<'a>(code: &'a str, Lexed { functions, .. }: &Lexed) -> Option<Pair<'a>> {
    let first = first_token(code).map_or("", |(_, spelling)| spelling);
    let call = functions
        .procedures
        .contains(first)
        .then(|| functions.read(Production::maybe_bare_call, code));
    let production = if ["if", "while"].contains(&first) {
        Production::maybe_head
    } else {
        Production::maybe_phrase
    };
    call.flatten().or_else(|| functions.read(production, code))
}

fn scan_with<'a>(
    source: &Source,
    tree: &mut Tree,
    braces: &mut Braces<'a>,
    dialect: Dialect<'a>,
) -> Vec<Phrase> {
    let Lexed { code, functions, .. } = dialect.lexed;
    let mut phrases = Vec::new();
    let mut ruler = Ruler::new(source);
    let mut offset = skip_blanks(code, 0);

    // The phrase where the longest segment so far starts, and where that segment ends.
    let mut open_segment = None::<(usize, usize)>;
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
        if matches!(phrases.last(), Some(Phrase { kind: Kind::Annotation(_), .. }))
            && let Some(sign) = prefix(Production::maybe_consequence, rest)
        {
            offset = skip_blanks(code, span_of(&sign, offset).end());
            continue;
        }
        let claim = || match phrases.last().map(|last| &last.kind) {
            Some(Kind::Annotation(Annotation { written_as: Role::Variant, .. }))
                if rest.starts_with(',') =>
            {
                functions.read(Production::maybe_next_variant, rest)
            }
            previous => braces.annotation(offset, previous),
        };
        let letter = dialect.has_letters.then(|| prefix(Production::maybe_name, rest)).flatten();
        let letter = letter.filter(|name| Letter::of(name.as_str()) == Some(Letter::Statement));
        let found = segments_at(source, dialect, offset, tree);
        let (mut segments, misfit) =
            found.map_or_else(|misfit| (Vec::new(), misfit), |segments| (segments, None));
        let token = lone_token(rest);
        let pair =
            || letter.clone().or_else(claim).or_else(|| built_in_phrase(rest, dialect.lexed));
        let (span, mut kind) = match token.is_none().then(pair).flatten() {
            None if let Some((production, length)) = token => {
                let span = Span::new(offset, offset + length);
                (span, Ok(piece(production, span, None, None)))
            }
            Some(name) if letter.is_some() => {
                let (form, span) = (Arc::new(Form::of_letter()), span_of(&name, offset));
                let custom =
                    Custom { form, fillers: vec![Filler::Var(tree.intern(name_of(&name)))] };
                (span, Ok(Some(Kind::Simple(Term::source(Stmt::Custom(Arc::new(custom)), span)))))
            }
            Some(pair)
                if pair.as_rule() == Production::protect
                    && !matches!(phrases.last(), Some(Phrase { kind: Kind::Await(_), .. })) =>
            {
                let span = span_of(&pair, offset);
                (span, Ok(Some(Kind::Atomic(tree.add_expr(Expr::Truth(true), span)))))
            }
            Some(pair) if pair.as_rule() == Production::colon => {
                let link = match phrases.last().map(|last| &last.kind) {
                    Some(Kind::If(_)) => Ok(Some(Kind::Then)),
                    Some(Kind::While(_)) => Ok(Some(Kind::Do)),
                    Some(Kind::Else) => Ok(None),
                    _ => Err(hints::unreadable(code, offset, functions)),
                };
                (span_of(&pair, offset), link)
            }
            Some(pair) => {
                // `elif` is an `else` and an `if` that start at the same place.
                if let Some(word) = child(&pair, Production::elif_word) {
                    let span = span_of(&word, offset);
                    phrases.push(Phrase {
                        kind: Kind::Else,
                        span,
                        place: ruler.measure(span),
                        segments: Vec::new(),
                    });
                }
                let builder = Builder::new(source, code, offset, tree);
                (span_of(&pair, offset), build(pair, &mut builder.in_dialect(dialect)))
            }
            None => (Span::at(offset), Err(hints::unreadable(code, offset, functions))),
        };
        // A form's word may still be the name of a variable that is assigned.
        if matches!(&kind, Ok(Some(Kind::Simple(term))) if term.stmt.targets().next().is_some() && term.stmt.expressions().next().is_some())
        {
            segments.retain(|segment| segment.end >= span.end());
        }
        open_segment.take_if(|&mut (_, end)| end <= offset);
        let longest = segments.iter().map(|segment| segment.end).max();
        open_segment = open_segment.or(longest.map(|end| (phrases.len(), end)));
        // Built-in phrases that fit a segment exactly are kept, since the text may be either.
        if let Some((first, end)) =
            open_segment.filter(|&(_, end)| kind.is_err() || span.end() > end)
        {
            let (start, place) = phrases.get(first).map_or_else(
                || (offset, ruler.measure(Span::new(offset, end))),
                |first| (first.span.start(), first.place),
            );
            let segments = phrases.drain(first..).next().map_or(segments, |first| first.segments);
            let wants_body = segments
                .iter()
                .any(|segment| segment.form.segments().nth(segment.number + 1).is_some());
            phrases.push(Phrase {
                kind: Kind::Segment { wants_body },
                span: Span::new(start, end),
                place,
                segments,
            });
            offset = skip_blanks(code, end);
            continue;
        }
        kind = kind.map_err(|error| misfit.unwrap_or(error));
        offset = if kind.is_ok() { skip_blanks(code, span.end()) } else { code.len() };
        if let Some(kind) = kind.unwrap_or_else(|error| Some(Kind::Unreadable(Box::new(error)))) {
            phrases.push(Phrase { kind, span, place: ruler.measure(span), segments });
        }
    }
    phrases
}

pub(super) fn build(pair: Pair<'_>, builder: &mut Builder<'_>) -> Parsed<Option<Kind>> {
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
        Production::simultaneous => {
            return simultaneous(&pair, builder).map(|term| Some(Kind::Simple(term)));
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
        (Production::next_variant, _, Some(formula)) => {
            let span = builder.tree().expr_span(formula);
            return Ok(Some(Kind::Annotation(Annotation {
                formula,
                span,
                written_as: Role::Variant,
            })));
        }
        (Production::annotation | Production::braced, _, Some(formula)) => {
            let written_as = match child(&pair, Production::claim_label)
                .unwrap_or(pair)
                .into_inner()
                .next()
                .map(|word| word.as_rule())
            {
                Some(Production::pre_word) => Role::Precondition,
                Some(Production::post_word) => Role::Postcondition,
                Some(Production::inv_word) => Role::Invariant,
                Some(Production::variant_word | Production::bound_word) => Role::Variant,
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

/// A piece of a compound statement; `None` for a sign that adds nothing.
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
        Production::block_head => Kind::Block(target?, expr?),
        Production::scope_head => Kind::Scope(target?, expr?),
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
        Production::remark | Production::turnstile => return None,
        other => return Some(Kind::Unreadable(Box::new(unknown(other, span)))),
    })
}

pub(super) fn c_loop(pair: Pair<'_>, builder: &mut Builder<'_>) -> Parsed<Kind> {
    let (mut clauses, mut guard, mut start) = ([Vec::new(), Vec::new()], None, None);
    for part in pair.into_inner().skip(1) {
        let clause = &mut clauses[usize::from(start.is_some())];
        let statements = match part.as_rule() {
            Production::clause => part.into_inner().collect(),
            Production::declaration => vec![part],
            rule => {
                start.get_or_insert(builder.span(&part));
                guard = guard
                    .or((rule == Production::formula).then(|| builder.guard(part)).transpose()?);
                continue;
            }
        };
        for statement in statements {
            match build(statement, builder)? {
                Some(Kind::Simple(term)) => clause.push(term),
                Some(Kind::Several(terms, _)) => clause.extend(terms),
                _ => {}
            }
        }
    }
    let ([first, next], start) = (clauses, start.unwrap_or_default());
    let guard = guard.unwrap_or_else(|| builder.tree().add_expr(Expr::Truth(true), start));
    Ok(Kind::Loop(Box::new((first, guard, start, next))))
}
