//! Tells an annotation from a body in braces, and finds the statement that it is about.

use pest::iterators::Pair;

use super::grammar::{Production, prefix};
use super::nesting::{Nester, Read};
use super::phrase::{Kind, child};
use crate::syntax::{Annotation, Diagnostic, Margin, Role, Term};

/// What `{x = 3}` means here.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum EqualsSign {
    Compares,
    /// Unless a connective follows.
    Assigns,
    /// Directly after the head of an `if` or a loop.
    StartsBody,
}

impl EqualsSign {
    pub fn in_file(code: &str) -> EqualsSign {
        let has_other = [":=", "≔", "←", "<- "].iter().any(|sign| code.contains(sign));
        if has_other { EqualsSign::Compares } else { EqualsSign::Assigns }
    }
}

/// The annotation in braces at the start of `text`, if that is what they hold.
pub(super) fn braced(text: &str, sign: EqualsSign) -> Option<Pair<'_, Production>> {
    let pair = text.starts_with('{').then(|| prefix(Production::maybe_braced, text)).flatten()?;
    let formula = child(&pair, Production::formula)?;
    if formula.clone().into_inner().flatten().any(|part| part.as_rule() == Production::missing) {
        return None;
    }
    let inside = formula.as_str().trim_end();
    let statement =
        prefix(Production::simple, inside).filter(|simple| simple.as_str().trim_end() == inside);
    let is_body = statement.is_some_and(|statement| {
        let is_equation =
            child(&statement, Production::becomes).is_some_and(|sign| sign.as_str() == "=");
        let joins = |part: Pair<'_, Production>| {
            matches!(part.as_rule(), Production::and | Production::or | Production::implies)
        };
        !is_equation
            || sign == EqualsSign::StartsBody
            || sign == EqualsSign::Assigns && !formula.into_inner().any(joins)
    });
    (!is_body).then_some(pair)
}

/// Puts annotations outside those that `term` has.
pub(super) fn around(term: Term, before: Vec<Annotation>, after: Vec<Annotation>) -> Term {
    term.annotated(|margin| {
        margin.before.splice(..0, before);
        margin.after.extend(after);
    })
}

impl Nester<'_> {
    /// Takes the annotations that come next, as long as they have one of these roles.
    pub(super) fn annotations(&mut self, roles: &[Role]) -> Vec<Annotation> {
        let mut taken = Vec::new();
        loop {
            let next = if taken.is_empty() { self.peek() } else { self.peek_past_semicolon() };
            match next.map(|phrase| &phrase.kind) {
                Some(Kind::Annotation(annotation)) if roles.contains(&annotation.written_as) => {
                    taken.push(*annotation)
                }
                _ => return taken,
            }
            self.take(&Kind::Semicolon);
            self.next += 1;
        }
    }

    /// A statement, with the annotations before it. `read` reads the statement itself.
    pub(super) fn annotated(&mut self, read: impl FnOnce(&mut Self) -> Read<Term>) -> Read<Term> {
        let mut leading = Margin::default();
        while let Some(&Kind::Annotation(annotation)) = self.peek().map(|phrase| &phrase.kind) {
            match annotation.written_as {
                Role::Invariant => leading.invariants.push(annotation),
                Role::Postcondition => leading.after.push(annotation),
                Role::Precondition | Role::Assertion => leading.before.push(annotation),
            }
            self.next += 1;
            self.take(&Kind::Semicolon);
        }
        let term = read(self).map_err(|error| match leading.before.last() {
            Some(last) if error.message.starts_with("expected a statement") => {
                error.related(last.span, "this is an annotation, and takes no step")
            }
            _ => error,
        })?;
        if let Some(invariant) = leading.invariants.first().filter(|_| !term.stmt.is_loop()) {
            return Err(misplaced(invariant));
        }
        let term = term.annotated(|margin| drop(margin.invariants.splice(..0, leading.invariants)));
        leading.after.extend(self.closing_annotations());
        Ok(around(term, leading.before, leading.after))
    }

    /// Those that end a branch or a thread. Any others belong to the sequence around it.
    fn closing_annotations(&mut self) -> Vec<Annotation> {
        let start = self.next;
        let taken = self.annotations(&[Role::Assertion]);
        if matches!(
            self.peek().map(|phrase| &phrase.kind),
            Some(Kind::Else | Kind::Par | Kind::Choice)
        ) {
            return taken;
        }
        self.next = start;
        Vec::new()
    }
}

pub(super) fn misplaced(invariant: &Annotation) -> Diagnostic {
    Diagnostic::error(invariant.span, "this invariant belongs to no loop")
        .help("write it before `while`, or before `do`")
}
