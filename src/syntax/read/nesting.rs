//! Fits phrases together into statements, by brackets, closing keywords and indentation.

use super::layout::Place;
use super::misleading::Conflict;
use super::phrase::{Closer, Declares, Kind, Phrase};
use crate::syntax::{
    Annotation, AnnotationSet, Diagnostic, MAX_NESTING, Parsed, Procedure, Role, Source, Span,
    Stmt, Term, hints,
};

#[derive(Clone, Copy, PartialEq)]
pub(super) enum BodyStyle {
    /// A body is one statement, a bracket, or indented lines.
    Open,
    /// As `Open`, but indentation counts for nothing.
    Flat,
    /// A body is a sequence up to `end`, `fi` or `od`.
    Closed,
}

/// Which procedures that have `is` reach to an `end`. The others have one statement as their body.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum EndedProcedures {
    WithBrackets,
    All,
    None,
}

/// One way of reading a whole file.
#[derive(Clone, Copy)]
pub(super) struct Reading {
    pub style: BodyStyle,
    pub ended: EndedProcedures,
    /// Whether `let x := a in (S)` is complete without an `end`.
    pub do_brackets_end_scopes: bool,
}

pub(super) struct Nester<'a> {
    pub source: &'a Source,
    pub code: &'a str,
    pub phrases: &'a [Phrase],

    pub reading: Reading,
    pub next: usize,
    /// A line indented less than this ends the body that is being read.
    pub floor: usize,
    pub depth: usize,
    /// The depth at which `par` separates the sides of a `cobegin`.
    pub sides_at: Option<usize>,
    pub found: Nested,
    /// How many phrases have been read for a file's forms that then did not fit.
    pub backtracked: usize,
}

impl<'a> Nester<'a> {
    pub fn new(
        source: &'a Source,
        code: &'a str,
        phrases: &'a [Phrase],
        reading: Reading,
    ) -> Nester<'a> {
        let found = Nested::default();
        Nester {
            source,
            code,
            phrases,
            reading,
            next: 0,
            floor: 0,
            depth: 0,
            sides_at: None,
            found,
            backtracked: 0,
        }
    }

    pub fn program(&mut self) -> Parsed<Term> {
        let root = self.sequence()?;
        let Some(stray) = self.peek() else { return Ok(root) };
        let word = self.source.excerpt(stray.span);
        Err(match stray.kind {
            Kind::Close(_) => {
                Diagnostic::error(stray.span, format!("this `{word}` closes nothing"))
            }
            _ => self.unexpected("a statement"),
        })
    }

    pub fn peek(&self) -> Option<&'a Phrase> {
        let inside = |place: Place| !place.leads_line || place.indent >= self.floor;
        self.phrases.get(self.next).filter(|phrase| inside(phrase.place))
    }

    pub fn take(&mut self, kind: &Kind) -> Option<&'a Phrase> {
        let phrase = self.peek().filter(|phrase| phrase.kind == *kind)?;
        self.next += 1;
        Some(phrase)
    }

    pub fn previous(&self) -> Option<&'a Phrase> {
        self.phrases.get(self.next.checked_sub(1)?)
    }

    /// From `first` to the end of what has been read.
    pub fn since(&self, first: Span) -> Span {
        self.previous().map_or(first, |last| first.to(last.span))
    }

    pub fn peek_statement(&self) -> Option<&'a Phrase> {
        self.peek().filter(|phrase| phrase.starts_statement())
    }

    pub fn peek_past_semicolon(&mut self) -> Option<&'a Phrase> {
        let start = self.next;
        self.take(&Kind::Semicolon);
        let found = self.peek();
        self.next = start;
        found
    }

    pub fn unexpected(&self, wanted: &str) -> Diagnostic {
        let Some(found) = self.phrases.get(self.next) else {
            return hints::expected(self.code, self.code.len(), wanted);
        };
        // In `if rand() then`, the brackets have been taken for an empty body.
        if let [.., head, open, close] = &self.phrases[..self.next]
            && matches!(head.kind, Kind::If(_) | Kind::While(_))
            && self.code[head.span.range()].ends_with(char::is_alphanumeric)
            && self.code[head.span.end()..close.span.end()] == *"()"
        {
            return hints::call(self.code, open.span.start());
        }
        let error = hints::expected(self.code, found.span.start(), wanted);
        match &found.kind {
            Kind::Unreadable(cause) => (**cause).clone(),
            Kind::Else => {
                error.help("if the `then` branch has several statements, put them in brackets")
            }
            Kind::Do => error.help("a loop is written `while P do S`; there is no `do ... while`"),
            _ => error,
        }
    }

    pub fn nested<T>(
        &mut self,
        floor: usize,
        read: impl FnOnce(&mut Self) -> Parsed<T>,
    ) -> Parsed<T> {
        if self.depth == MAX_NESTING {
            return Err(Diagnostic::too_deep(self.previous().map(|p| p.span).unwrap_or_default()));
        }
        let outer = (self.floor, self.depth);
        (self.floor, self.depth) = (floor, self.depth + 1);
        let result = read(self);
        (self.floor, self.depth) = outer;
        result
    }

    pub fn sequence(&mut self) -> Parsed<Term> {
        let items = self.items()?;
        Ok(self.join(&items))
    }

    pub fn items(&mut self) -> Parsed<Vec<Term>> {
        let (mut items, mut declared, start) = (Vec::new(), Vec::new(), self.next);
        let mut declarations = 0;
        // The annotations of the whole sequence, and those that wait for the next statement.
        let (mut whole, mut waiting) = (AnnotationSet::default(), AnnotationSet::default());
        loop {
            self.take(&Kind::Semicolon);
            let Some(phrase) = self.peek_statement() else { break };
            let count = items.len();
            if !items.is_empty() || !declared.is_empty() {
                self.check_separated(phrase)?;
            }
            match &phrase.kind {
                _ if phrase.segments.iter().any(|segment| segment.number == 0) => {
                    items.push(self.parallel(!items.is_empty())?)
                }
                Kind::Header(_) if self.next == 0 => self.next += 1,
                Kind::Several(assignments, declares)
                    if assignments.len() != 1 || *declares == Declares::Names =>
                {
                    self.next += 1;
                    items.extend_from_slice(assignments);
                    declarations +=
                        if *declares == Declares::Names { assignments.len() } else { 0 };
                }
                Kind::Procedure(procedure, has_brackets) => {
                    self.next += 1;
                    declared.push(self.procedure(phrase, procedure, *has_brackets)?);
                }
                &Kind::Annotation(annotation) => {
                    self.next += 1;
                    match annotation.written_as {
                        Role::Precondition => whole.before.push(annotation),
                        Role::Postcondition => whole.after.push(annotation),
                        Role::Invariant | Role::Variant => waiting.invariants.push(annotation),
                        // A precondition may follow the program's declarations, which change nothing.
                        Role::Assertion
                            if items.is_empty()
                                || self.depth == 0 && items.len() == declarations =>
                        {
                            whole.before.push(annotation)
                        }
                        Role::Assertion => waiting.before.push(annotation),
                    }
                }
                _ => items.push(self.parallel(!items.is_empty())?),
            }
            if let Some(item) = items
                .get_mut(count)
                .filter(|item| waiting.invariants.is_empty() || item.stmt.is_loop())
            {
                let AnnotationSet { before, invariants, .. } = std::mem::take(&mut waiting);
                *item = around(item.clone(), before, Vec::new())
                    .annotated(|attached| attached.add_to_loop(invariants));
            } else if items.len() > count {
                break;
            }
        }
        if let Some(invariant) = waiting.invariants.first() {
            return Err(misplaced(invariant));
        } else if items.is_empty() && whole.all().next().is_some() {
            items.push(self.join(&[]));
        }
        if let Some(first) = items.first_mut() {
            *first = around(first.clone(), whole.before, Vec::new());
        }
        if let Some(last) = items.last_mut() {
            *last = around(last.clone(), Vec::new(), [waiting.before, whole.after].concat());
        }
        for procedure in declared {
            let visible_in = self.since(self.phrases[start].span);
            self.found.procedures.push(Procedure { visible_in, ..procedure });
        }
        Ok(items)
    }

    pub fn check_separated(&self, phrase: &Phrase) -> Parsed<()> {
        let Some(previous) = self.previous() else { return Ok(()) };
        match previous.kind {
            Kind::Semicolon | Kind::Annotation(..) => Ok(()),
            _ if matches!(phrase.kind, Kind::Annotation(..)) => Ok(()),
            Kind::Close(closer) if closer != Closer::Round => Ok(()),
            _ if phrase.place.leads_line => Ok(()),
            _ => Err(Diagnostic::error(phrase.span, "missing `;` before this statement")
                .help("separate statements with `;` or a line break; a product needs its `*`")),
        }
    }

    pub fn join(&self, items: &[Term]) -> Term {
        let Some((last, earlier)) = items.split_last() else {
            let end = self.previous().map_or(0, |phrase| phrase.span.end());
            return Term::source(Stmt::Skip, Span::at(end));
        };
        earlier.iter().rev().fold(last.clone(), |rest, first| pair(Stmt::Seq, first.clone(), rest))
    }

    /// Reads statements joined by `par`. `is_preceded` says that a statement of the same sequence
    /// comes before.
    pub fn parallel(&mut self, is_preceded: bool) -> Parsed<Term> {
        let left = self.choice()?;
        let joint = self.next;
        if self.sides_at == Some(self.depth) || self.take(&Kind::Par).is_none() {
            return Ok(left);
        }
        let right = self.nested(self.floor, |this| this.parallel(false))?;
        self.warn_of_loose_par(joint, is_preceded, [left.span, right.span]);
        Ok(pair(Stmt::Par, left, right))
    }

    pub fn choice(&mut self) -> Parsed<Term> {
        let left = self.statement()?;
        if self.take(&Kind::Choice).is_none() {
            return Ok(left);
        }
        let right = self.nested(self.floor, Self::choice)?;
        Ok(pair(Stmt::Choice, left, right))
    }

    pub fn statement(&mut self) -> Parsed<Term> {
        self.annotated(Self::bare_statement)
    }

    pub fn bare_statement(&mut self) -> Parsed<Term> {
        let Some(head) = self.peek_statement() else { return Err(self.unexpected("a statement")) };
        if let Some(term) = self.custom(head)? {
            return Ok(term);
        }
        self.next += 1;
        let stmt = match head.kind {
            Kind::Simple(ref term) => return Ok(term.clone()),
            Kind::Several(ref assignments, _) => return Ok(self.join(assignments)),
            Kind::Header(_) => {
                return Err(Diagnostic::error(head.span, "a `program` header can only come first"));
            }
            Kind::Open(Closer::End) => return self.block(head),
            Kind::Cobegin => return self.sides(head),
            Kind::Loop(ref parts) => return self.c_loop(head, parts),
            Kind::Atomic(guard) => Stmt::Await(guard, self.enclosed(head, Closer::End)?),
            Kind::Let(var, value) => {
                Stmt::Block(var, value, self.nested(self.floor, Self::sequence)?)
            }
            Kind::Open(closer) => return self.enclosed(head, closer),
            Kind::If(guard) => self.conditional(head, guard)?,
            Kind::While(guard) => return self.repetition(head, |body| Stmt::While(guard, body)),
            Kind::For(counting) => return self.repetition(head, |body| Stmt::For(counting, body)),
            Kind::Scope(var, value)
                if self.reading.do_brackets_end_scopes
                    && self.peek().is_some_and(|next| matches!(next.kind, Kind::Open(_))) =>
            {
                Stmt::Block(var, value, self.statement()?)
            }
            Kind::Block(var, value) | Kind::Scope(var, value) => {
                Stmt::Block(var, value, self.enclosed(head, Closer::End)?)
            }
            Kind::Repeat => self.nested(0, |this| {
                let body = this.sequence()?;
                let Some(&Kind::Until(guard)) = this.peek().map(|phrase| &phrase.kind) else {
                    return Err(this
                        .unexpected("`until` and a condition")
                        .related(head.span, "for this loop"));
                };
                this.next += 1;
                Ok(Stmt::Repeat(body, guard))
            })?,
            Kind::Await(guard) if self.take(&Kind::Protect).is_some() => {
                Stmt::Await(guard, self.enclosed(head, Closer::End)?)
            }
            Kind::Procedure(..) => {
                return Err(Diagnostic::error(head.span, "a procedure cannot be declared here")
                    .help(
                        "declare it among the statements of a sequence, before or after its calls",
                    ));
            }
            Kind::Await(_) => {
                return Err(self.unexpected("`protect` after the condition of `await`"));
            }
            Kind::Segment { .. }
            | Kind::Until(_)
            | Kind::Annotation(..)
            | Kind::Then
            | Kind::Do
            | Kind::Else
            | Kind::Protect
            | Kind::Choice
            | Kind::Par
            | Kind::Semicolon
            | Kind::Close(_)
            | Kind::Unreadable(_) => return Err(self.unexpected("a statement")),
        };
        Ok(Term::source(stmt, self.since(head.span)))
    }

    /// A sequence, and the closer of `opening`. Outer indentation does not reach inside.
    pub fn enclosed(&mut self, opening: &Phrase, closer: Closer) -> Parsed<Term> {
        self.nested(0, |this| {
            let first = this.next;
            let body = this.sequence()?;
            this.close(opening, closer)?;
            this.check_layout(opening, first);
            Ok(body)
        })
    }

    pub fn close(&mut self, opening: &Phrase, closer: Closer) -> Parsed<()> {
        let is_keyword = matches!(closer, Closer::EndIf | Closer::EndWhile);
        if self.take(&Kind::Close(closer)).is_some()
            || is_keyword && self.take(&Kind::Close(Closer::End)).is_some()
        {
            return Ok(());
        }
        let text = self.source.excerpt(opening.span);
        let opener = text.split(|c: char| !c.is_alphabetic()).next().filter(|w| !w.is_empty());
        let opener = opener.unwrap_or(&text);
        let error = match self.peek().map(|phrase| &phrase.kind) {
            Some(Kind::Unreadable(cause)) => return Err((**cause).clone()),
            Some(_) => (self.unexpected(&format!("{} to close the `{opener}`", closer.spelling())))
                .related(opening.span, "opened here"),
            None => Diagnostic::error(opening.span, format!("this `{opener}` is never closed"))
                .help(format!("add {} where it should end", closer.spelling())),
        };
        Err(match is_keyword {
            true => {
                error.help("once one `if` or `while` has a closing keyword, all of them need one")
            }
            false => error,
        })
    }
}

pub(super) fn pair(make: fn(Term, Term) -> Stmt, left: Term, right: Term) -> Term {
    let span = left.span.to(right.span);
    Term::source(make(left, right), span)
}

#[derive(Default)]
pub(crate) struct Nested {
    pub root: Option<Term>,
    pub procedures: Vec<Procedure>,
    pub warnings: Vec<Diagnostic>,
    /// The first closing word that goes against the indentation.
    pub(super) conflict: Option<Conflict>,
}

/// Puts annotations outside those that `term` has.
pub(super) fn around(term: Term, before: Vec<Annotation>, after: Vec<Annotation>) -> Term {
    term.annotated(|attached| {
        attached.before.splice(..0, before);
        attached.after.extend(after);
    })
}

pub(super) fn misplaced(invariant: &Annotation) -> Diagnostic {
    Diagnostic::error(
        invariant.span,
        format!("this {} belongs to no loop", invariant.written_as.name()),
    )
    .help("write it before `while`, or before `do`")
}
