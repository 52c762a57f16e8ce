//! Decides which annotations are the precondition and the postcondition.

use super::annotation::{Annotation, Role};
use super::{ExprId, ParsedProgram, Span, Stmt, Term};

impl ParsedProgram {
    /// Lists the annotations with their roles, in the order of the text. Only the whole program has
    /// a precondition and a postcondition. Of opening annotations in braces only the first is a
    /// precondition, which is assumed; the next has to follow from it.
    pub fn list_annotations(&self) -> Vec<(Annotation, Role)> {
        let edge = |side: fn((&Term, &Term)) -> Term| {
            let inner = move |term: &Term| {
                if let Stmt::Seq(first, rest) = &term.stmt {
                    Some(side((first, rest)))
                } else {
                    None
                }
            };
            std::iter::successors(Some(self.root.clone()), inner)
                .filter_map(|term| term.attached.clone())
        };
        let mut opening: Vec<_> =
            edge(|(first, _)| first.clone()).flat_map(|attached| attached.before.clone()).collect();
        let first = opening.iter().map(|annotation| annotation.span.start()).min();
        opening.retain(|annotation| {
            annotation.written_as == Role::Precondition || Some(annotation.span.start()) == first
        });
        let closing: Vec<_> =
            edge(|(_, rest)| rest.clone()).flat_map(|attached| attached.after.clone()).collect();
        let mut all: Vec<_> =
            (opening.into_iter().map(|annotation| (annotation, Role::Precondition)))
                .chain(closing.into_iter().map(|annotation| (annotation, Role::Postcondition)))
                .collect();
        for attached in self.terms().filter_map(|term| term.attached.as_ref()) {
            all.extend(attached.invariants.iter().map(|&annotation| (annotation, Role::Invariant)));
            all.extend(attached.variants.iter().map(|&annotation| (annotation, Role::Variant)));
            all.extend(attached.all().map(|&annotation| (annotation, Role::Assertion)));
        }
        all.sort_by_key(|(annotation, _)| annotation.span.start());
        all.dedup_by_key(|(annotation, _)| *annotation);
        all
    }

    pub fn role_at(&self, span: Span) -> Role {
        let found = self
            .annotations
            .binary_search_by_key(&span.start(), |(annotation, _)| annotation.span.start());
        found.map_or(Role::Assertion, |position| self.annotations[position].1)
    }

    /// Whether an annotation starts with `⇓`, which claims that every run ends.
    pub fn claims_termination(&self) -> bool {
        let texts = self.annotations.iter().map(|(annotation, _)| {
            &self.source.text()
                [annotation.span.start()..self.tree.expr_span(annotation.formula).start()]
        });
        texts.into_iter().any(|opening| opening.contains('⇓'))
    }

    pub fn preconditions(&self) -> impl Iterator<Item = ExprId> {
        self.annotations
            .iter()
            .filter(|&&(_, role)| role == Role::Precondition)
            .map(|(annotation, _)| annotation.formula)
    }
}
