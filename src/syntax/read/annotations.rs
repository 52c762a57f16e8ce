//! Finds the statement that an annotation is about.

use super::nesting::{Nester, around, misplaced};
use super::phrase::Kind;
use crate::syntax::{Annotation, AnnotationSet, Parsed, Role, Term};

impl Nester<'_> {
    /// Takes the annotations that come next, as long as they have one of these roles.
    pub fn annotations(&mut self, roles: &[Role]) -> Vec<Annotation> {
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
    pub fn annotated(&mut self, read: impl FnOnce(&mut Self) -> Parsed<Term>) -> Parsed<Term> {
        let mut leading = AnnotationSet::default();
        while let Some(&Kind::Annotation(annotation)) = self.peek().map(|phrase| &phrase.kind) {
            match annotation.written_as {
                Role::Invariant | Role::Variant => leading.invariants.push(annotation),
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
        let term = term.annotated(|attached| attached.add_to_loop(leading.invariants));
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
