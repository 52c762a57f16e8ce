//! Warns where the layout suggests another reading.

use rustc_hash::FxHashMap;

use super::layout::{self, INDENT};
use super::nesting::{Nested, Nester};
use super::phrase::{Closer, Kind, Phrase};
use crate::syntax::{Diagnostic, Source, Span, Stmt, Term};

/// The most warnings of one kind. More would only bury the first ones.
pub(crate) const MAX_WARNINGS: usize = 10;

/// A closing word that goes against the indentation.
pub(super) struct Conflict {
    /// What to say if no other reading fits. A word that is merely out of line gets no warning.
    pub warning: Option<Diagnostic>,
}

impl Nester<'_> {
    /// Compares the indentation with the word that has just closed `head`, whose body starts at
    /// phrase `first`.
    pub fn check_layout(&mut self, head: &Phrase, first: usize) {
        let Some((closer, body)) = self.phrases[first..self.next].split_last() else { return };
        if matches!(closer.kind, Kind::Close(Closer::Round | Closer::Curly))
            || self.found.conflict.as_ref().is_some_and(|earlier| earlier.warning.is_some())
        {
            return;
        }
        let mut statements = body.iter().enumerate().filter(|(_, phrase)| {
            phrase.kind.starts_statement() && !matches!(phrase.kind, Kind::Annotation(_))
        });
        let is_indented = statements.next().is_some_and(|(_, phrase)| {
            phrase.place.leads_line && phrase.place.indent >= head.place.indent + INDENT
        });
        // The `if` of an `elif` starts where its `else` does, and so never leads its line.
        let outdented = statements.find(|(_, phrase)| {
            is_indented && phrase.place.leads_line && phrase.place.indent <= head.place.indent
        });
        let is_out_of_line = closer.place.leads_line
            && [head.place.indent, head.place.column]
                .iter()
                .all(|column| column.abs_diff(closer.place.indent) >= INDENT);
        if let Some((place, stray)) = outdented {
            let [opening, line, word, inside, whole] = [
                head.span,
                stray.span,
                closer.span,
                head.span.to(body[place - 1].span),
                head.span.to(closer.span),
            ]
            .map(|span| self.source.excerpt(span));
            let message = format!("`{line}` is inside `{opening}`, but is not indented under it");
            let warning = Diagnostic::warning(stray.span, message)
                .help(format!("by the `{word}`, it is read as  ({whole})"))
                .help(format!("by the indentation, it would be  ({inside}) {line}"));
            self.found.conflict = Some(Conflict { warning: Some(warning) });
        } else if is_out_of_line {
            self.found.conflict = Some(Conflict { warning: None });
        }
    }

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

/// The warning that a statement ends elsewhere `by_layout`, which is the reading that is taken,
/// than it would `by_words`.
pub(super) fn two_readings(
    source: &Source,
    phrases: &[Phrase],
    by_layout: &Nested,
    by_words: &Nested,
) -> Option<Diagnostic> {
    let spans = |reading: &Nested| {
        let bodies = reading.procedures.iter().map(|procedure| &procedure.body);
        let terms = reading.root.iter().chain(bodies).flat_map(Term::subterms);
        let compound = terms.filter(|term| !matches!(term.stmt, Stmt::Seq(..) | Stmt::Skip));
        let procedures = reading.procedures.iter().map(|procedure| procedure.span);
        Vec::from_iter(compound.map(|term| term.span).chain(procedures))
    };
    // Only a statement that changes sides makes another reading; a closing word does not.
    let is_simple = |phrase: &&Phrase| matches!(phrase.kind, Kind::Simple(_) | Kind::Several(..));
    let starts = Vec::from_iter(phrases.iter().filter(is_simple).map(|phrase| phrase.span.start()));
    let reach = |span: Span| starts.partition_point(|&start| start < span.end());
    // A `par` starts where its first thread does, and the later entry is the inner one.
    let by_start =
        |reading| FxHashMap::from_iter(spans(reading).into_iter().map(|span| (span.start(), span)));
    let others = by_start(by_words);
    let pairs = by_start(by_layout)
        .into_iter()
        .filter_map(|(start, span)| Some((span, *others.get(&start)?)));
    let (taken, other) = pairs
        .filter(|&(taken, other)| reach(taken) != reach(other))
        .max_by_key(|(taken, _)| taken.start())?;
    let message = "indentation and closing words disagree on where this ends; indentation decides";
    Some(
        Diagnostic::warning(taken, message)
            .help(format!("it is read as  ({})", source.excerpt(taken)))
            .help(format!("by the closing words, it would be  ({})", source.excerpt(other))),
    )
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
