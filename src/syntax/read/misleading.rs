//! Warns where the layout suggests another reading.

use super::layout::{self, INDENT};
use super::nesting::{Nested, Nester};
use super::phrase::{Kind, Phrase};
use crate::syntax::{Diagnostic, Source, Span, Stmt, Term};

/// The most warnings of one kind. More would only bury the first ones.
pub(crate) const MAX_WARNINGS: usize = 10;

impl Nester<'_> {
    /// Warns if the statement after the body that starts at phrase `first` seems to be part of it.
    pub fn warn_if_misleading(&mut self, head: &Phrase, first: usize) {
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
        let is_bare = !body.kind.opens_bracket();
        let is_flush = body.place.leads_line && body.place.indent < head.place.indent + INDENT;
        let lines_up = body.place.leads_line && next.place.indent >= body.place.indent;
        let is_deeper = next.place.indent >= head.place.column + INDENT;
        let on_one_line =
            self.source.line_of(whole_body.end()) == self.source.line_of(next.span.start());
        let misleads = match joint {
            Some(Kind::Par) => is_deeper && lines_up,
            _ if is_bare && is_flush && (lines_up || !next.place.leads_line) => true,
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

    /// On a line of its own, the `par` at phrase `joint` looks as if it joined whole sequences.
    pub fn warn_of_loose_par(&mut self, joint: usize, is_preceded: bool, sides: [Span; 2]) {
        let Some([before, par, after]) = self.phrases.get(joint - 1..=joint + 1) else { return };
        let is_followed = self.peek_past_semicolon().is_some_and(|next| {
            next.kind.starts_statement() && !matches!(next.kind, Kind::Annotation(..))
        });
        let is_loose = is_preceded && !matches!(before.kind, Kind::Close(_))
            || is_followed && !after.kind.opens_bracket();
        if par.place.leads_line
            && after.place.leads_line
            && is_loose
            && self.found.warnings.len() < MAX_WARNINGS
        {
            let [left, right] = sides.map(|side| self.source.excerpt(side));
            let warning = Diagnostic::warning(par.span, "this joins only its two neighbours")
                .help(format!("it is read as  ...; ({left} par {right}); ..."))
                .help(format!(
                    "for whole sequences as threads, write  (...; {left}) par ({right}; ...)"
                ));
            self.found.warnings.push(warning);
        }
    }

    /// The span of the first statement from `start` on, past any opening brackets.
    pub fn first_statement_of(&self, start: &Phrase) -> Span {
        let mut ahead =
            self.phrases[self.next..].iter().skip_while(|phrase| phrase.span != start.span);
        ahead.find(|phrase| !matches!(phrase.kind, Kind::Open(_))).unwrap_or(start).span
    }
}

/// Whether the white space looks like an accident, so that its indentation may be one too.
pub(super) fn is_irregular(source: &Source, phrases: &[Phrase]) -> bool {
    let text = source.text();
    let is_ragged = |phrase: &Phrase| {
        let words = &text[phrase.span.range()];
        // Assignments are often lined up, a list is broken at a comma, and a formula at a connective.
        let mut gaps = words.match_indices(['\n', '\t']).chain(words.match_indices("  "));
        !matches!(phrase.kind, Kind::Annotation(..) | Kind::Several(..) | Kind::Procedure(..))
            && gaps.any(|(at, _)| {
                !words[..at].trim_end().ends_with([',', '['])
                    && !words[at..]
                        .trim_start()
                        .starts_with([']', ':', '=', '←', '&', '|', '∧', '∨', '/'])
                    && !words[at..].trim_start().starts_with("and ")
                    && !words[at..].trim_start().starts_with("or ")
            })
    };
    let (mut levels, mut line_start) = (Vec::new(), 0);
    phrases.iter().any(is_ragged)
        || phrases.windows(2).enumerate().any(|(index, pair)| {
            let (last, next) = (&pair[0], &pair[1]);
            if index == 0 {
                levels.push(last.place.indent);
            }
            if !next.place.leads_line {
                let gap = text.get(last.span.end()..next.span.start()).unwrap_or_default();
                return gap.len() > 1 && gap.trim().is_empty();
            }
            let line = &phrases[std::mem::replace(&mut line_start, index + 1)..=index];
            if levels.last() < Some(&next.place.indent) {
                levels.push(next.place.indent);
                return !opens_body(line, next);
            }
            while levels.pop_if(|level| *level > next.place.indent).is_some() {}
            levels.last() != Some(&next.place.indent) || next.kind == Kind::Semicolon
        })
}

/// Whether `next`, which is indented, follows a line that is all one head or ends in a bracket.
fn opens_body(line: &[Phrase], next: &Phrase) -> bool {
    let is_statement = |phrase: &Phrase| matches!(phrase.kind, Kind::Simple(_) | Kind::Several(..));
    let last = line.iter().rfind(|phrase| phrase.kind != Kind::Semicolon);
    !next.kind.starts_statement()
        || !line.iter().any(is_statement)
        || last.is_some_and(|last| last.kind.opens_bracket())
}

/// The first statement that indentation makes longer.
pub(super) fn indentation_matters<'a>(
    source: &Source,
    indented: &'a Nested,
    flat: &'a Nested,
) -> Option<Diagnostic> {
    let spans = |reading: &'a Nested| {
        let bodies = reading.procedures.iter().map(|procedure| &procedure.body);
        let terms = reading.root.iter().chain(bodies).flat_map(Term::subterms);
        terms
            .filter(|term| !matches!(term.stmt, Stmt::Seq(..)) && !term.span.range().is_empty())
            .map(|term| term.span)
    };
    // An indented body takes the `;` at its end along, which makes no other reading.
    let words = |span: Span| {
        source.text()[span.range()].trim_end_matches(|c: char| c == ';' || c.is_whitespace())
    };
    let differ = |&(long, short): &(Span, Span)| words(long).len() != words(short).len();
    let (long, short) = spans(indented).zip(spans(flat)).find(differ)?;
    let [whole, part] = [long, short].map(|span| source.excerpt(span));
    Some(
        Diagnostic::warning(
            long,
            "indentation decides where this ends, but the layout is irregular",
        )
        .help(format!("it is read as  ({whole})"))
        .help(format!("without the indentation it would be  ({part}); brackets settle it")),
    )
}
