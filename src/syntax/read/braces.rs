//! Tells an annotation from a body in braces. `{x = 3}` could be either, so its place and the rest
//! of the file decide.

use super::expression::Builder;
use super::grammar::{Pair, Production, child, prefix, skip_blanks, span_of, words};
use super::lexer::Lexed;
use super::misleading::MAX_WARNINGS;
use super::phrase::{Closer, Declares, Kind, Phrase};
use super::scan::Dialect;
use crate::syntax::{Diagnostic, Source, Span, Stmt, Tree, hints};

/// What the `=` of `{x = 3}` means, where the braces could be a body or an annotation.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum EqualsSign {
    Compares,
    Assigns,
}

pub(super) struct Braces<'a> {
    code: &'a str,
    lexed: &'a Lexed,
    sign: EqualsSign,
    /// Each `{x = 3}` that only `sign` decided.
    undecided: Vec<Span>,
}

fn has_assignment_sign(code: &str) -> bool {
    [":=", "≔", "←", "<- "].iter().any(|sign| code.contains(sign))
}

fn is_head(kind: &Kind) -> bool {
    matches!(kind, Kind::If(_) | Kind::While(_) | Kind::For(_) | Kind::Loop(_))
}

/// Whether a statement has to come next.
fn wants_body(kind: &Kind) -> bool {
    is_head(kind)
        || matches!(
            kind,
            Kind::Then
                | Kind::Else
                | Kind::Do
                | Kind::Par
                | Kind::Choice
                | Kind::Procedure(..)
                | Kind::Segment { wants_body: true }
        )
}

fn is_annotation(phrase: &Phrase) -> bool {
    matches!(phrase.kind, Kind::Annotation(_))
}

impl<'a> Braces<'a> {
    pub fn new(lexed: &'a Lexed, sign: EqualsSign) -> Braces<'a> {
        Braces { code: &lexed.code, lexed, sign, undecided: Vec::new() }
    }

    /// The annotation in braces at `offset`, if that is what they hold.
    pub fn annotation(&mut self, offset: usize, previous: Option<&Kind>) -> Option<Pair<'a>> {
        let text = Some(&self.code[offset..]).filter(|text| text.starts_with('{'))?;
        let functions = &self.lexed.functions;
        let pair = functions.read(Production::maybe_braced, text)?;
        let formula = child(&pair, Production::formula)?;
        let parts = formula.clone().into_inner();
        if parts.clone().flatten().any(|part| part.as_rule() == Production::missing) {
            return None;
        }
        // `{p(x)}` calls a procedure, and so does `{ bound(3) }` if there is one of that name.
        let is_lone_letter_applied = |only: Pair<'_>| {
            only.as_rule() == Production::application
                && child(&only, Production::beside).is_some()
                && !functions.defined.contains(&only.as_str()[..1])
        };
        if let Some(label) = child(&pair, Production::claim_label) {
            return (!functions.procedures.contains(label.as_str().trim())).then_some(pair);
        } else if parts.len() == 1 && parts.clone().all(is_lone_letter_applied) {
            return None;
        }
        let has_connective = parts.clone().any(|part| {
            use Production::{and, bar, implies, or};
            matches!(part.as_rule(), and | or | bar | implies)
        });
        let (inside, span) = (formula.as_str().trim_end(), span_of(&pair, offset));
        let statement = prefix(Production::simple, inside)
            .filter(|simple| simple.as_str().trim_end() == inside);
        let is_equation = match statement {
            Some(statement) if child(&statement, Production::becomes)?.as_str() != "=" => {
                return None;
            }
            Some(_) => true,
            // In C, `{x /= 2}` divides. It must not become an invariant in silence.
            None if parts.take(2).any(|part| part.as_str() == "/=") => false,
            None => return Some(pair),
        };
        let after = &self.code[skip_blanks(self.code, span.end())..];
        let next = prefix(Production::maybe_link, after).map(|link| link.as_rule());
        if previous.is_some_and(is_head) {
            return (next == Some(Production::do_word)).then_some(pair);
        } else if self.lexed.has_assignment_sign || has_connective {
            return Some(pair);
        }
        let is_body = match (previous, next) {
            (Some(previous), _) if wants_body(previous) => true,
            (Some(Kind::Simple(_) | Kind::Close(_)), _) => false,
            (_, Some(Production::par | Production::choice)) => true,
            (Some(Kind::Repeat), Some(Production::until_word)) => true,
            (Some(Kind::Protect | Kind::Atomic(_)), Some(Production::end)) => true,
            _ => false,
        };
        if is_body {
            return None;
        } else if !is_equation || text.starts_with("{{") {
            return Some(pair);
        }
        self.undecided.push(span);
        (self.sign == EqualsSign::Compares).then_some(pair)
    }

    /// Whether the file, read as `phrases`, shows that its undecided braces assign. It has no other
    /// annotation. And either it has no statement for them to be about, or it assigns with `=`
    /// elsewhere and is not shaped as a triple.
    pub fn should_assign(&self, phrases: &[Phrase]) -> bool {
        let is_triple = matches!(phrases, [first, second, .., last]
            if second.kind != Kind::Semicolon
                && self.undecided.first() == Some(&first.span)
                && self.undecided.last() == Some(&last.span));
        let is_statement = |phrase: &Phrase| {
            matches!(phrase.kind, Kind::Simple(_) | Kind::Segment { .. })
                || matches!(phrase.kind, Kind::Several(_, declares) if declares != Declares::Names)
        };
        !self.undecided.is_empty()
            && phrases.iter().filter(|phrase| is_annotation(phrase)).count() == self.undecided.len()
            && (!phrases.iter().any(is_statement)
                || !is_triple && phrases.iter().any(|phrase| self.assigns_with_equals(phrase)))
    }

    fn assigns_with_equals(&self, phrase: &Phrase) -> bool {
        let assigns = match &phrase.kind {
            Kind::Simple(term) => {
                matches!(
                    term.stmt,
                    Stmt::Assign(..)
                        | Stmt::Store(..)
                        | Stmt::Fill(..)
                        | Stmt::Block(..)
                        | Stmt::Seq(..)
                )
            }
            Kind::Several(terms, _) => !terms.is_empty(),
            kind => matches!(kind, Kind::Loop(_)),
        };
        let target = self.code[phrase.span.range()].split_once('=').map(|(target, _)| target);
        assigns
            && target.is_some_and(|target| {
                !target.ends_with([':', '+', '-', '*']) && !has_assignment_sign(target)
            })
    }

    /// Warns of braces that hold only assignments with `=`, where a claim could have been meant.
    pub fn warnings(&self, phrases: &[Phrase]) -> Vec<Diagnostic> {
        let expects_claims = self.lexed.has_assignment_sign || phrases.iter().any(is_annotation);
        let doubtful = |open: usize| {
            let is_inside = |phrase: &&Phrase| {
                phrase.kind == Kind::Semicolon || self.assigns_with_equals(phrase)
            };
            let length = phrases[open + 1..].iter().take_while(is_inside).count();
            let [close, after @ ..] = &phrases[open + 1 + length..] else { return None };
            let span = phrases[open].span.to(close.span);
            let is_doubtful = match phrases[..open].last() {
                _ if length == 0 || close.kind != Kind::Close(Closer::Curly) => false,
                Some(head) if wants_body(&head.kind) => {
                    expects_claims
                        && length == 1
                        && after.first().is_some_and(|next| looks_like_body_of(head, next))
                }
                // A block in C ends in `;`.
                _ => {
                    self.lexed.has_assignment_sign
                        || expects_claims && phrases[open + length].kind != Kind::Semicolon
                        || self
                            .undecided
                            .binary_search_by_key(&span.start(), |span| span.start())
                            .is_ok()
                }
            };
            is_doubtful.then_some(span)
        };
        let opens =
            (0..phrases.len()).filter(|&place| phrases[place].kind == Kind::Open(Closer::Curly));
        let warn = |span| {
            Diagnostic::warning(span, "these braces are read as a block that assigns")
                .help("for a claim, write `==`, and join its parts with `and`")
                .help("for an assignment, write `:=`")
        };
        opens.filter_map(doubtful).take(MAX_WARNINGS).map(warn).collect()
    }
}

fn looks_like_body_of(head: &Phrase, next: &Phrase) -> bool {
    next.kind.starts_statement()
        && !is_annotation(next)
        && (!next.place.leads_line
            || next.place.indent > head.place.indent
            || next.kind.opens_bracket())
}

/// Braces that hold no well-formed annotation are read as a block, and `error` is why that failed.
/// If they look like an annotation, this is what is wrong with it.
pub(crate) fn annotation_error(
    source: &Source,
    dialect: Dialect<'_>,
    phrases: &[Phrase],
    error: &Diagnostic,
) -> Option<Diagnostic> {
    let code = &dialect.lexed.code;
    let opens = |phrase: &Phrase| {
        phrase.kind == Kind::Open(Closer::Curly) && phrase.span.start() <= error.span.start()
    };
    let place = phrases.iter().rposition(opens)?;
    let opening = phrases[place].span.start();
    let start = skip_blanks(code, opening + if code[opening..].starts_with("{{") { 2 } else { 1 });
    let label = prefix(Production::claim_label, &code[start..]);
    let start =
        label.as_ref().map_or(start, |label| skip_blanks(code, span_of(label, start).end()));
    let pair = dialect.lexed.functions.read(Production::claim, &code[start..])?;
    let end = span_of(&pair, start).end();
    let closing = code[start..]
        .find(['{', '}'])
        .map(|at| start + at)
        .filter(|&at| code[at..].starts_with('}'));
    let inside = &code[start..closing.unwrap_or(end)];
    let is_claim = !has_assignment_sign(inside)
        && (label.is_some() || looks_like_claim(code, inside, phrases.split_at(place)));
    if !is_claim || error.span.start() > closing.unwrap_or(code.len()) {
        return None;
    }
    let is_whole = closing == Some(skip_blanks(code, end));
    let own = Builder::new(source, code, start, &mut Tree::default())
        .in_dialect(dialect)
        .guard(pair)
        .err();
    own.or_else(|| (!is_whole).then(|| hints::unfinished_annotation(code, opening, end)))
}

/// `inside` is the text in braces, and the phrases are those before them and from them on.
fn looks_like_claim(code: &str, inside: &str, (before, from): (&[Phrase], &[Phrase])) -> bool {
    let assigns_with_equals = !has_assignment_sign(code);
    let is_body = before
        .last()
        .is_some_and(|last| is_head(&last.kind) || assigns_with_equals && wants_body(&last.kind));
    let first = from.iter().find(|phrase| !matches!(phrase.kind, Kind::Open(_)));
    let starts_statement = first.is_some_and(|first| {
        is_head(&first.kind)
            || first.kind.starts_statement() && !code[first.span.range()].contains('=')
    });
    let is_block = is_body || starts_statement || assigns_with_equals && inside.contains(';');
    inside.contains(['∀', '∃'])
        || words(inside).any(|(_, word)| ["forall", "exists"].contains(&word))
        || !is_block && inside.contains(['<', '>', '=', '≤', '≥', '≠', '∧', '∨', '('])
}
