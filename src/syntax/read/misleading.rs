//! Warns where the layout suggests another reading.

use super::layout::{self, INDENT};
use super::nesting::Nester;
use super::phrase::{Kind, Phrase};
use crate::syntax::Span;

/// More would only bury the first ones.
pub(super) const MAX_WARNINGS: usize = 10;

impl Nester<'_> {
    /// Warns if the statement after the body that starts at phrase `first` seems to be part of it.
    pub(super) fn warn_if_misleading(&mut self, head: &Phrase, first: usize) {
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
    pub(super) fn first_statement_of(&self, start: &Phrase) -> Span {
        let mut ahead =
            self.phrases[self.next..].iter().skip_while(|phrase| phrase.span != start.span);
        ahead.find(|phrase| !matches!(phrase.kind, Kind::Open(_))).unwrap_or(start).span
    }
}
