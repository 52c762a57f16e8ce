//! The bodies of compound statements.

use super::layout::{self, INDENT, Place};
use super::nesting::{BodyStyle, EndedProcedures, Nester, around, pair};
use super::phrase::{Closer, Declares, Kind, Phrase};
use crate::syntax::{
    Annotation, Diagnostic, ExprId, MAX_NESTING, Parsed, Procedure, Role, Span, Stmt, Term, hints,
};

impl<'a> Nester<'a> {
    pub fn procedure(
        &mut self,
        head: &Phrase,
        procedure: &Procedure,
        has_brackets: bool,
    ) -> Parsed<Procedure> {
        let is_ended = self.reading.ended == EndedProcedures::All
            || self.reading.ended == EndedProcedures::WithBrackets && has_brackets;
        let body = if is_ended || procedure.own.is_some() {
            self.enclosed(head, Closer::End)?
        } else {
            self.last_body(head)?
        };
        Ok(Procedure { body, span: self.since(head.span), ..procedure.clone() })
    }

    /// `begin`, with a local for each `var x := a` that follows at once.
    pub fn block(&mut self, head: &Phrase) -> Parsed<Term> {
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
    pub fn sides(&mut self, head: &Phrase) -> Parsed<Term> {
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
    pub fn c_loop(
        &mut self,
        head: &'a Phrase,
        (first, guard, start, next): &(Vec<Term>, ExprId, Span, Vec<Term>),
    ) -> Parsed<Term> {
        let (invariants, mut body) = self.loop_body(head)?;
        if let Some(step) = next.first() {
            body = Term::source(Stmt::Seq(body, self.join(next)), self.since(step.span));
        }
        let repetition = Term::source(Stmt::While(*guard, body), self.since(*start));
        Ok(self.join(
            &[&first[..], &[repetition.annotated(|attached| attached.add_to_loop(invariants))]]
                .concat(),
        ))
    }

    /// Takes the `then` or `do` after a condition, which may be left out before a statement.
    pub fn link(&mut self, link: &Kind, spelling: &str) -> Parsed<Option<&'a Phrase>> {
        let taken = self.take(link);
        if taken.is_some() || self.peek_statement().is_some() {
            return Ok(taken);
        }
        Err(match self.phrases.get(self.next).map(|phrase| &phrase.kind) {
            Some(Kind::Unreadable(cause)) => (**cause).clone(),
            Some(Kind::Semicolon) if *link == Kind::Do => self
                .unexpected("`do` after the condition")
                .help("a loop with an empty body is `while P do skip`"),
            _ => {
                let offset = self.previous().map_or(0, |head| head.span.end());
                hints::expected(self.code, offset, &format!("`{spelling}` after the condition"))
                    .help("write `if P then S else S` and `while P do S`")
            }
        })
    }

    pub fn repetition(
        &mut self,
        head: &'a Phrase,
        make: impl FnOnce(Term) -> Stmt,
    ) -> Parsed<Term> {
        let (invariants, body) = self.loop_body(head)?;
        Ok(Term::source(make(body), self.since(head.span))
            .annotated(|attached| attached.add_to_loop(invariants)))
    }

    pub fn loop_body(&mut self, head: &'a Phrase) -> Parsed<(Vec<Annotation>, Term)> {
        let mut invariants = self.annotations(&[Role::Invariant, Role::Variant, Role::Assertion]);
        if !invariants.is_empty() {
            self.take(&Kind::Semicolon);
        }
        self.link(&Kind::Do, "do")?;
        let is_open_outline =
            self.reading.style == BodyStyle::Open && self.starts_indented_outline(head);
        let opening =
            if is_open_outline { Vec::new() } else { self.annotations(&[Role::Assertion]) };
        let body = if self.reading.style == BodyStyle::Closed {
            self.enclosed(head, Closer::EndWhile)?
        } else {
            self.last_body(head)?
        };
        // In a body that also ends with an annotation, the first is an assertion like the last.
        let closing = self.phrases[..self.next]
            .iter()
            .rev()
            .skip(usize::from(self.reading.style == BodyStyle::Closed))
            .find(|phrase| phrase.kind != Kind::Semicolon);
        let is_decorated = (is_open_outline
            || !opening.is_empty() && self.reading.style == BodyStyle::Closed)
            && matches!(closing, Some(Phrase { kind: Kind::Annotation(_), .. }));
        if !is_decorated {
            invariants.extend(opening);
            return Ok((invariants, body));
        }
        Ok((invariants, around(body, opening, Vec::new())))
    }

    /// Whether the lines that are indented under `head` start and end with an annotation, and have a
    /// statement without a bracket between them.
    fn starts_indented_outline(&self, head: &Phrase) -> bool {
        let is_annotation = |phrase: &Phrase| matches!(phrase.kind, Kind::Annotation(_));
        let Some(first) =
            self.peek().filter(|first| is_annotation(first) && first.place.leads_line)
        else {
            return false;
        };
        let lines = self.phrases[self.next..].iter().take_while(|phrase| {
            !phrase.place.leads_line || phrase.place.indent >= first.place.indent
        });
        let mut lines = lines.filter(|phrase| phrase.kind != Kind::Semicolon);
        first.place.indent >= head.place.indent + INDENT
            && lines
                .find(|phrase| !is_annotation(phrase))
                .is_some_and(|statement| !matches!(statement.kind, Kind::Open(_)))
            && lines.last().is_some_and(is_annotation)
    }

    /// A body in open style that ends its statement.
    pub fn last_body(&mut self, head: &Phrase) -> Parsed<Term> {
        let first = self.next;
        let body = self.open_body(head.place)?;
        self.warn_if_misleading(head, first);
        Ok(self.join(&body))
    }

    pub fn conditional(&mut self, head: &'a Phrase, guard: ExprId) -> Parsed<Stmt> {
        let then = self.link(&Kind::Then, "then")?;
        if self.reading.style == BodyStyle::Closed {
            return self.nested(0, |this| {
                let first = this.next;
                let yes = this.sequence()?;
                // The last `elif` takes the one closing keyword, for all the branches before it.
                if this
                    .take(&Kind::Else)
                    .zip(this.peek())
                    .is_some_and(|(word, next)| word.span.start() == next.span.start())
                {
                    return Ok(Stmt::If(guard, yes, this.statement()?));
                }
                let no = this.sequence()?;
                this.close(head, Closer::EndIf)?;
                this.check_layout(head, first);
                Ok(Stmt::If(guard, yes, no))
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

    /// Whether a second arm follows in `if P S1 S2`. `arm` is `S1`, which starts at phrase `first`.
    pub fn second_arm_follows(&self, head: &Phrase, first: usize, arm: &[Term]) -> Parsed<bool> {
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
    pub fn open_body(&mut self, anchor: Place) -> Parsed<Vec<Term>> {
        match self.peek_statement() {
            // The bracket counts as the level of nesting.
            Some(Phrase { kind: Kind::Open(_), .. }) => Ok(vec![self.statement()?]),
            Some(Phrase { place, .. })
                if place.leads_line
                    && place.indent >= anchor.indent + INDENT
                    && self.reading.style != BodyStyle::Flat =>
            {
                self.nested(place.indent, Self::items)
            }
            _ => Ok(vec![self.nested(self.floor, Self::statement)?]),
        }
    }
}
