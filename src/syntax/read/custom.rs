//! Fits the segments of a file's forms together with the statements between them.

use std::sync::Arc;

use super::nesting::{BodyStyle, Nester};
use super::phrase::{Closer, Kind, Phrase, Segment};
use crate::syntax::{Custom, Diagnostic, Filler, Parsed, Part, Stmt, Term};

/// How many phrases may be read for forms that then do not fit. Nested forms that start alike
/// would otherwise take exponential time.
const MAX_BACKTRACKED: usize = 5_000_000;

impl<'a> Nester<'a> {
    /// The statement of a form that starts at `head`, the next phrase. `None` leaves it to the
    /// built-in statements.
    pub fn custom(&mut self, head: &'a Phrase) -> Parsed<Option<Term>> {
        let mut heads = Vec::from_iter(head.segments.iter().filter(|segment| segment.number == 0));
        heads.sort_by_key(|segment| std::cmp::Reverse(segment.form.text.len()));
        let (start, mut furthest) = (self.next, None);
        let (warnings, procedures) = (self.found.warnings.len(), self.found.procedures.len());
        for segment in heads {
            if self.backtracked > MAX_BACKTRACKED {
                let error = Diagnostic::error(
                    head.span,
                    "too many statements here start alike to tell them apart",
                );
                return Err(error.help("start each form of the rule set with a word of its own"));
            }
            match self.rest_of_form(head, segment) {
                // A form such as `if b then S` leaves an `if` with `else` to the built-in statement.
                Ok(_)
                    if matches!(head.kind, Kind::If(_))
                        && self
                            .peek_past_semicolon()
                            .is_some_and(|next| next.kind == Kind::Else) => {}
                Ok(term) => return Ok(Some(term)),
                Err(error) if furthest.as_ref().is_none_or(|(reach, _)| self.next > *reach) => {
                    furthest = Some((self.next, error))
                }
                Err(_) => {}
            }
            self.backtracked += 1 + std::mem::replace(&mut self.next, start) - start;
            self.found.warnings.truncate(warnings);
            self.found.procedures.truncate(procedures);
        }
        let Some((reach, error)) = furthest.filter(|_| !head.kind.starts_statement()) else {
            return Ok(None);
        };
        self.next = reach;
        Err(error)
    }

    fn rest_of_form(&mut self, head: &'a Phrase, first: &Segment) -> Parsed<Term> {
        let form = &first.form;
        let mut fillers = self.take_segment(first)?;
        let holes = form.parts.iter().filter(|part| matches!(part, Part::Sequence | Part::Body));
        for (number, (hole, after)) in (1..).zip(holes.zip(form.segments().skip(1))) {
            let body = match hole {
                Part::Sequence => self.nested(0, Self::sequence)?,
                _ if !after.is_empty() => {
                    self.open_body(head.place).map(|items| self.join(&items))?
                }
                _ if self.reading.style == BodyStyle::Closed => {
                    self.enclosed(head, Closer::EndWhile)?
                }
                _ => self.last_body(head)?,
            };
            fillers.push(Filler::Stmt(body));
            let [Part::Words(words), ..] = after else { continue };
            self.take(&Kind::Semicolon);
            let mut segments =
                self.phrases.get(self.next).into_iter().flat_map(|phrase| &phrase.segments);
            let segment = segments
                .find(|segment| Arc::ptr_eq(&segment.form, form) && segment.number == number);
            let missing = || {
                self.unexpected(&format!("`{}`", words.trim()))
                    .related(head.span, format!("for `{}`", form.text))
            };
            fillers.extend(self.take_segment(segment.ok_or_else(missing)?)?);
        }
        let custom = Custom { form: Arc::clone(form), fillers };
        Ok(Term::source(Stmt::Custom(Arc::new(custom)), self.since(head.span)))
    }

    /// Passes the phrases that `segment` covers, and returns what fills its holes.
    fn take_segment(&mut self, segment: &Segment) -> Parsed<Vec<Filler>> {
        let covered = self.phrases[self.next..]
            .iter()
            .take_while(|phrase| phrase.span.end() <= segment.end)
            .count();
        if covered == 0 || self.phrases[self.next + covered - 1].span.end() != segment.end {
            return Err(self.unexpected(&format!("`{}`", segment.form.text)));
        }
        self.next += covered;
        Ok(segment.fillers.clone())
    }
}
