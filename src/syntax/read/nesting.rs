//! Fits phrases together into statements, by brackets, closing keywords and indentation.

use super::annotations::{around, misplaced};
use super::layout::{self, INDENT, Place};
use super::phrase::{Closer, Declares, Kind, Phrase};
use crate::syntax::{
    Annotation, Diagnostic, ExprId, MAX_NESTING, Margin, Procedure, Role, Source, Span, Stmt, Term,
    hints,
};

/// More would only bury the first ones.
const MAX_WARNINGS: usize = 10;

#[derive(Clone, Copy, PartialEq)]
enum BodyStyle {
    /// A body is one statement, a bracket, or indented lines.
    Open,
    /// A body is a sequence up to `end`, `fi` or `od`.
    Closed,
}

/// Which procedures that have `is` reach to an `end`. The others have one statement as their body.
#[derive(Clone, Copy, PartialEq)]
enum EndedProcedures {
    WithBrackets,
    All,
    None,
}

pub(super) type Read<T> = Result<T, Diagnostic>;

#[derive(Default)]
pub(crate) struct Nested {
    pub root: Option<Term>,
    pub procedures: Vec<Procedure>,
    pub warnings: Vec<Diagnostic>,
}

/// The first reading that fits. If none does, the error is that of the usual one.
pub(crate) fn nest(source: &Source, code: &str, phrases: &[Phrase]) -> Read<Nested> {
    let is_headed =
        |has_is| matches!(phrases.first(), Some(first) if first.kind == Kind::Header(has_is));
    let whole = || by_procedures(source, code, phrases);
    // A last `end` may be that of the program itself.
    let last = phrases.iter().rposition(|phrase| phrase.kind != Kind::Semicolon);
    let Some(last) = last.filter(|&last| phrases[last].kind == Kind::Close(Closer::End)) else {
        return whole();
    };
    let without_end = || by_procedures(source, code, &phrases[..last]);
    if is_headed(true) {
        without_end().or_else(|error| whole().or(Err(error)))
    } else if is_headed(false) || code[phrases[last].span.range()].ends_with('.') {
        whole().or_else(|error| without_end().or(Err(error)))
    } else {
        whole()
    }
}

fn by_procedures(source: &Source, code: &str, phrases: &[Phrase]) -> Read<Nested> {
    let usual = in_either_style(source, code, phrases, EndedProcedures::WithBrackets);
    let has_procedures = phrases.iter().any(|phrase| matches!(phrase.kind, Kind::Procedure(..)));
    usual.or_else(|error| {
        let mut others =
            [EndedProcedures::All, EndedProcedures::None].into_iter().filter(|_| has_procedures);
        others.find_map(|ended| in_either_style(source, code, phrases, ended).ok()).ok_or(error)
    })
}

/// If neither style fits, the error is that of the one that got further.
fn in_either_style(
    source: &Source,
    code: &str,
    phrases: &[Phrase],
    ended: EndedProcedures,
) -> Read<Nested> {
    let attempt = |style| {
        let found = Nested::default();
        let mut nester = Nester {
            source,
            code,
            phrases,
            style,
            ended,
            next: 0,
            floor: 0,
            depth: 0,
            sides_at: None,
            found,
        };
        match nester.program() {
            Ok(root) => Ok(Nested { root: Some(root), ..nester.found }),
            Err(error) => Err((nester.next, error)),
        }
    };
    let closes = |phrase: &Phrase| {
        matches!(phrase.kind, Kind::Close(Closer::End | Closer::EndIf | Closer::EndWhile))
    };
    attempt(BodyStyle::Open).or_else(|(open_reach, open_error)| {
        attempt(BodyStyle::Closed).map_err(|(closed_reach, closed_error)| {
            let looks_closed = match phrases.get(closed_reach) {
                // Both stop at a keyword that closes the wrong thing; closed style knows which is missing.
                Some(phrase) if closed_reach == open_reach => closes(phrase),
                _ => closed_reach > open_reach && phrases.iter().any(closes),
            };
            if looks_closed { closed_error } else { open_error }
        })
    })
}

pub(super) struct Nester<'a> {
    source: &'a Source,
    code: &'a str,
    phrases: &'a [Phrase],

    style: BodyStyle,
    ended: EndedProcedures,
    pub next: usize,
    /// A line indented less than this ends the body that is being read.
    floor: usize,
    depth: usize,
    /// The depth at which `par` separates the sides of a `cobegin`.
    sides_at: Option<usize>,
    found: Nested,
}

impl<'a> Nester<'a> {
    fn program(&mut self) -> Read<Term> {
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

    fn previous(&self) -> Option<&'a Phrase> {
        self.phrases.get(self.next.checked_sub(1)?)
    }

    /// From `first` to the end of what has been read.
    fn since(&self, first: Span) -> Span {
        self.previous().map_or(first, |last| first.to(last.span))
    }

    fn peek_statement(&self) -> Option<&'a Phrase> {
        self.peek().filter(|phrase| phrase.kind.starts_statement())
    }

    pub fn peek_past_semicolon(&mut self) -> Option<&'a Phrase> {
        let start = self.next;
        self.take(&Kind::Semicolon);
        let found = self.peek();
        self.next = start;
        found
    }

    fn unexpected(&self, wanted: &str) -> Diagnostic {
        let Some(found) = self.phrases.get(self.next) else {
            return hints::expected(self.code, self.code.len(), wanted);
        };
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

    fn nested<T>(&mut self, floor: usize, read: impl FnOnce(&mut Self) -> Read<T>) -> Read<T> {
        if self.depth == MAX_NESTING {
            return Err(Diagnostic::too_deep(self.previous().map(|p| p.span).unwrap_or_default()));
        }
        let outer = (self.floor, self.depth);
        (self.floor, self.depth) = (floor, self.depth + 1);
        let result = read(self);
        (self.floor, self.depth) = outer;
        result
    }

    fn sequence(&mut self) -> Read<Term> {
        let items = self.items()?;
        Ok(self.join(&items))
    }

    fn items(&mut self) -> Read<Vec<Term>> {
        let (mut items, mut declared, start) = (Vec::new(), Vec::new(), self.next);
        let mut declarations = 0;
        // Those for the whole sequence, and those that wait for the next statement.
        let (mut whole, mut waiting) = (Margin::default(), Margin::default());
        loop {
            self.take(&Kind::Semicolon);
            let Some(phrase) = self.peek_statement() else { break };
            let count = items.len();
            if !items.is_empty() || !declared.is_empty() {
                self.check_separated(phrase)?;
            }
            match &phrase.kind {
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
                &Kind::Annotation(annotation, role) => {
                    self.next += 1;
                    match role {
                        Role::Precondition => whole.before.push(annotation),
                        Role::Postcondition => whole.after.push(annotation),
                        Role::Invariant => waiting.invariants.push(annotation),
                        Role::Assertion if items.len() == declarations => {
                            whole.before.push(annotation)
                        }
                        Role::Assertion => waiting.before.push(annotation),
                    }
                }
                _ => items.push(self.parallel()?),
            }
            if let Some(item) = items
                .get_mut(count)
                .filter(|item| waiting.invariants.is_empty() || item.stmt.is_loop())
            {
                let Margin { before, invariants, .. } = std::mem::take(&mut waiting);
                *item = around(item.clone(), before, Vec::new())
                    .annotated(|margin| drop(margin.invariants.splice(..0, invariants)));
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

    fn procedure(
        &mut self,
        head: &Phrase,
        procedure: &Procedure,
        has_brackets: bool,
    ) -> Read<Procedure> {
        let is_ended = self.ended == EndedProcedures::All
            || self.ended == EndedProcedures::WithBrackets && has_brackets;
        let body = if is_ended || procedure.own.is_some() {
            self.enclosed(head, Closer::End)?
        } else {
            self.last_body(head)?
        };
        Ok(Procedure { body, span: self.since(head.span), ..procedure.clone() })
    }

    fn check_separated(&self, phrase: &Phrase) -> Read<()> {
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

    fn join(&self, items: &[Term]) -> Term {
        let Some((last, earlier)) = items.split_last() else {
            let end = self.previous().map_or(0, |phrase| phrase.span.end());
            return Term::source(Stmt::Skip, Span::at(end));
        };
        earlier.iter().rev().fold(last.clone(), |rest, first| pair(Stmt::Seq, first.clone(), rest))
    }

    fn parallel(&mut self) -> Read<Term> {
        let left = self.choice()?;
        if self.sides_at == Some(self.depth) || self.take(&Kind::Par).is_none() {
            return Ok(left);
        }
        let right = self.nested(self.floor, Self::parallel)?;
        Ok(pair(Stmt::Par, left, right))
    }

    fn choice(&mut self) -> Read<Term> {
        let left = self.statement()?;
        if self.take(&Kind::Choice).is_none() {
            return Ok(left);
        }
        let right = self.nested(self.floor, Self::choice)?;
        Ok(pair(Stmt::Choice, left, right))
    }

    fn statement(&mut self) -> Read<Term> {
        self.annotated(Self::bare_statement)
    }

    fn bare_statement(&mut self) -> Read<Term> {
        let Some(head) = self.peek_statement() else { return Err(self.unexpected("a statement")) };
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
            Kind::Block(var, value) => Stmt::Block(var, value, self.enclosed(head, Closer::End)?),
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
            Kind::Until(_)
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

    /// `begin`, with a local for each `var x := a` that follows at once.
    fn block(&mut self, head: &Phrase) -> Read<Term> {
        let mut locals = Vec::new();
        while let Some(Phrase { kind: Kind::Several(assignments, Declares::Variables), .. }) =
            self.phrases.get(self.next)
        {
            locals.extend(assignments);
            self.next += 1;
            self.next += usize::from(
                self.phrases.get(self.next).is_some_and(|next| next.kind == Kind::Semicolon),
            );
        }
        if self.depth + locals.len() > MAX_NESTING {
            return Err(Diagnostic::too_deep(head.span));
        }
        self.depth += locals.len().saturating_sub(1);
        let body = self.enclosed(head, Closer::End)?;
        self.depth -= locals.len().saturating_sub(1);
        Ok(locals.into_iter().enumerate().rfold(body, |inner, (index, local)| {
            let Stmt::Assign(var, value) = local.stmt else { return inner };
            Term::source(
                Stmt::Block(var, value, inner),
                self.since(if index == 0 { head.span } else { local.span }),
            )
        }))
    }

    /// `cobegin S || S coend`
    fn sides(&mut self, head: &Phrase) -> Read<Term> {
        self.nested(0, |this| {
            let outer = this.sides_at.replace(this.depth);
            let (mut earlier, mut last) = (Vec::new(), this.sequence()?);
            while earlier.len() + this.depth < MAX_NESTING && this.take(&Kind::Par).is_some() {
                earlier.push(std::mem::replace(&mut last, this.sequence()?));
            }
            this.sides_at = outer;
            this.close(head, Closer::Coend)?;
            Ok(earlier.into_iter().rfold(last, |right, left| pair(Stmt::Par, left, right)))
        })
    }

    /// `for (S1; P; S2) S` is `S1; while P do (S; S2)`.
    fn c_loop(
        &mut self,
        head: &'a Phrase,
        (first, guard, start, next): &(Vec<Term>, ExprId, Span, Vec<Term>),
    ) -> Read<Term> {
        let (invariants, mut body) = self.loop_body(head)?;
        if let Some(step) = next.first() {
            body = Term::source(Stmt::Seq(body, self.join(next)), self.since(step.span));
        }
        let repetition = Term::source(Stmt::While(*guard, body), self.since(*start));
        Ok(self.join(
            &[&first[..], &[repetition.annotated(|margin| margin.invariants = invariants)]]
                .concat(),
        ))
    }

    /// A sequence, and the closer of `opening`. Outer indentation does not reach inside.
    fn enclosed(&mut self, opening: &Phrase, closer: Closer) -> Read<Term> {
        self.nested(0, |this| {
            let body = this.sequence()?;
            this.close(opening, closer).map(|()| body)
        })
    }

    fn close(&mut self, opening: &Phrase, closer: Closer) -> Read<()> {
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

    /// Takes the `then` or `do` after a condition, which may be left out before a statement.
    fn link(&mut self, link: &Kind, spelling: &str) -> Read<Option<&'a Phrase>> {
        let taken = self.take(link);
        if taken.is_some() || self.peek_statement().is_some() {
            return Ok(taken);
        }
        Err(match self.phrases.get(self.next).map(|phrase| &phrase.kind) {
            Some(Kind::Unreadable(cause)) => (**cause).clone(),
            _ => {
                let offset = self.previous().map_or(0, |head| head.span.end());
                hints::expected(self.code, offset, &format!("`{spelling}` after the condition"))
                    .help("write `if P then S else S` and `while P do S`")
            }
        })
    }

    fn repetition(&mut self, head: &'a Phrase, make: impl FnOnce(Term) -> Stmt) -> Read<Term> {
        let (invariants, body) = self.loop_body(head)?;
        Ok(Term::source(make(body), self.since(head.span))
            .annotated(|margin| margin.invariants = invariants))
    }

    fn loop_body(&mut self, head: &'a Phrase) -> Read<(Vec<Annotation>, Term)> {
        let mut invariants = self.annotations(&[Role::Invariant, Role::Assertion]);
        if !invariants.is_empty() {
            self.take(&Kind::Semicolon);
        }
        self.link(&Kind::Do, "do")?;
        invariants.extend(self.annotations(&[Role::Assertion]));
        let body = if self.style == BodyStyle::Closed {
            self.enclosed(head, Closer::EndWhile)?
        } else {
            self.last_body(head)?
        };
        Ok((invariants, body))
    }

    /// A body in open style that ends its statement.
    fn last_body(&mut self, head: &Phrase) -> Read<Term> {
        let first = self.next;
        let body = self.open_body(head.place)?;
        self.warn_if_misleading(head, first);
        Ok(self.join(&body))
    }

    fn conditional(&mut self, head: &'a Phrase, guard: ExprId) -> Read<Stmt> {
        let then = self.link(&Kind::Then, "then")?;
        if self.style == BodyStyle::Closed {
            return self.nested(0, |this| {
                let yes = this.sequence()?;
                // An `elif` takes the closing keyword for all that come before it.
                if this
                    .take(&Kind::Else)
                    .zip(this.peek())
                    .is_some_and(|(word, next)| word.span.start() == next.span.start())
                {
                    return Ok(Stmt::If(guard, yes, this.statement()?));
                }
                let no = this.sequence()?;
                this.close(head, Closer::EndIf).map(|()| Stmt::If(guard, yes, no))
            });
        }
        let anchor = then.filter(|then| then.place.leads_line).unwrap_or(head);
        let mut last_arm = self.next;
        let yes = self.open_body(anchor.place)?;
        let no = match self.peek_past_semicolon() {
            Some(word) if word.kind == Kind::Else => {
                self.take(&Kind::Semicolon);
                self.take(&Kind::Else);
                last_arm = self.next;
                self.open_body(word.place)?
            }
            _ if then.is_none() && self.second_arm_follows(head, last_arm, &yes)? => {
                last_arm = self.next;
                vec![self.nested(self.floor, Self::statement)?]
            }
            _ => Vec::new(),
        };
        self.warn_if_misleading(head, last_arm);
        Ok(Stmt::If(guard, self.join(&yes), self.join(&no)))
    }

    /// For `if P S1 S2`, where `arm` is `S1` and starts at phrase `first`.
    fn second_arm_follows(&self, head: &Phrase, first: usize, arm: &[Term]) -> Read<bool> {
        if let [one, two] = arm {
            let (one, two) = (one.span, two.span);
            if !self.code[one.end()..two.start()].contains([';', ',']) {
                return Err(layout::one_arm_or_two(self.source, head.span, one, two));
            }
        }
        let is_ended = self.phrases[first].kind == Kind::Open(Closer::Curly)
            || self.previous().is_some_and(|last| last.kind == Kind::Semicolon);
        let follows = |place: Place| !place.leads_line || place.indent > head.place.indent;
        Ok(!is_ended
            && self.peek_statement().is_some_and(|next| {
                follows(next.place) && !matches!(next.kind, Kind::Annotation(..))
            }))
    }

    /// The statements of a body in open style, under a head that stands at `anchor`.
    fn open_body(&mut self, anchor: Place) -> Read<Vec<Term>> {
        match self.peek_statement() {
            // The bracket counts as the level of nesting.
            Some(Phrase { kind: Kind::Open(_), .. }) => Ok(vec![self.statement()?]),
            Some(Phrase { place, .. })
                if place.leads_line && place.indent >= anchor.indent + INDENT =>
            {
                self.nested(place.indent, Self::items)
            }
            _ => Ok(vec![self.nested(self.floor, Self::statement)?]),
        }
    }

    /// Warns if the statement after the body that starts at phrase `first` seems to be part of it.
    fn warn_if_misleading(&mut self, head: &Phrase, first: usize) {
        let joint = self
            .peek()
            .map(|phrase| &phrase.kind)
            .filter(|kind| matches!(kind, Kind::Semicolon | Kind::Par));
        let next = self.phrases.get(self.next + usize::from(joint.is_some()));
        let next = next.filter(|next| !matches!(next.kind, Kind::Annotation(..)));
        let Some(next) = next.filter(|next| {
            next.kind.starts_statement() && self.found.warnings.len() < MAX_WARNINGS
        }) else {
            return;
        };
        let (body, whole_body) = (&self.phrases[first], self.since(self.phrases[first].span));
        let is_bare = !matches!(body.kind, Kind::Open(_) | Kind::Block(..) | Kind::Await(_));
        let lines_up = body.place.leads_line && next.place.indent >= body.place.indent;
        let is_deeper = next.place.indent >= head.place.column + INDENT;
        let on_one_line =
            self.source.line_of(whole_body.end()) == self.source.line_of(next.span.start());
        let misleads = match joint {
            Some(Kind::Par) => is_deeper && lines_up,
            _ if next.place.leads_line => is_deeper && (is_bare || lines_up),
            _ => {
                matches!(head.kind, Kind::While(_) | Kind::For(_))
                    && is_bare
                    && on_one_line
                    && joint.is_some()
            }
        };
        let shown = misleads.then(|| self.first_statement_of(next));
        if let Some(shown) = shown
            .filter(|&shown| self.found.warnings.last().is_none_or(|warning| warning.span != shown))
        {
            let spans = [head.span.to(self.phrases[first - 1].span), whole_body, shown];
            self.found.warnings.push(layout::looks_inside(
                self.source,
                spans,
                if joint == Some(&Kind::Par) { " par" } else { ";" },
            ));
        }
    }

    /// Past any opening brackets.
    fn first_statement_of(&self, start: &Phrase) -> Span {
        let mut ahead =
            self.phrases[self.next..].iter().skip_while(|phrase| phrase.span != start.span);
        ahead.find(|phrase| !matches!(phrase.kind, Kind::Open(_))).unwrap_or(start).span
    }
}

fn pair(make: fn(Term, Term) -> Stmt, left: Term, right: Term) -> Term {
    let span = left.span.to(right.span);
    Term::source(make(left, right), span)
}
