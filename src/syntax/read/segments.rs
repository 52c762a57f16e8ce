//! Finds the segments of a file's forms in a program's text.

use std::sync::Arc;

use super::expression::Builder;
use super::functions::Functions;
use super::grammar::{Production, prefix, skip_blanks, span_of};
use super::hints;
use super::keywords::starts_statement;
use super::phrase::Segment;
use super::scan::Dialect;
use crate::syntax::form::{is_word_character, tokens};
use crate::syntax::{Diagnostic, Filler, Letter, Parsed, Part, Source, Tree};

/// The segments that start at `offset`. If there are none, the error may say why a form whose first
/// word is there does not fit.
pub(super) fn segments_at(
    source: &Source,
    Dialect { forms, lexed, .. }: Dialect<'_>,
    offset: usize,
    tree: &mut Tree,
) -> Result<Vec<Segment>, Option<Diagnostic>> {
    let (mut found, mut error) = (Vec::new(), None);
    for form in forms {
        for (number, parts) in form.segments().enumerate().filter(|(_, parts)| !parts.is_empty()) {
            let mut reader = SegmentReader {
                source,
                code: &lexed.code,
                functions: &lexed.functions,
                tree,
                end: offset,
                fillers: Vec::new(),
                has_seen_word: false,
            };
            let sign_after = |place: usize| parts.get(place + 1).and_then(Part::leading_operator);
            let mut numbered = parts.iter().enumerate();
            match numbered
                .try_for_each(|(place, part)| reader.read(part, sign_after(place), offset))
            {
                Ok(()) => found.push(Segment {
                    form: Arc::clone(form),
                    number,
                    end: reader.end,
                    fillers: reader.fillers,
                }),
                Err(cause) if reader.has_seen_word => {
                    error = error
                        .or(Some(cause.help(format!("the statement is written `{}`", form.text))))
                }
                Err(_) => {}
            }
        }
    }
    if found.is_empty() { Err(error) } else { Ok(found) }
}

struct SegmentReader<'a> {
    source: &'a Source,
    code: &'a str,
    functions: &'a Functions,
    tree: &'a mut Tree,
    /// The end of what has been read.
    end: usize,
    fillers: Vec<Filler>,
    has_seen_word: bool,
}

impl SegmentReader<'_> {
    /// Reads one part of the segment that starts at `first`. An expression ends at the operator
    /// `until`, which belongs to the form.
    fn read(&mut self, part: &Part, until: Option<&str>, first: usize) -> Parsed<()> {
        let (production, what) = match part {
            Part::Words(words) => {
                return tokens(words)
                    .filter(|token| *token != " ")
                    .try_for_each(|token| self.token(token, first));
            }
            Part::Hole(Letter::Variable) => (Production::maybe_name, "a variable"),
            Part::Hole(Letter::Condition) => (Production::formula, "a condition"),
            Part::Hole(_) | Part::Sequence | Part::Body => (Production::numeric, "a number"),
        };
        let start = skip_blanks(self.code, self.end);
        let parse = |text| {
            self.functions
                .read(production, text)
                .ok_or_else(|| hints::expected(self.code, start, what))
        };
        let mut pair = parse(&self.code[start..])?;
        if let Some(sign) = pair
            .clone()
            .into_inner()
            .find(|inner| Some(inner.as_str()) == until && inner.as_rule() != Production::negate)
        {
            pair = parse(&self.code[start..span_of(&sign, start).start()])?;
        }
        self.end = span_of(&pair, start).end();
        let builder = Builder::new(self.source, self.code, start, self.tree);
        self.fillers.push(match production {
            Production::maybe_name => Filler::Var(builder.name(&pair)),
            Production::formula => Filler::Expr(builder.guard(pair)?),
            _ => Filler::Expr(builder.number(pair)?),
        });
        Ok(())
    }

    fn token(&mut self, token: &str, first: usize) -> Parsed<()> {
        let start = skip_blanks(self.code, self.end);
        let (rest, is_word) = (&self.code[start..], token.starts_with(is_word_character));
        let length = match rest.get(..token.len()).filter(|text| text.eq_ignore_ascii_case(token)) {
            _ if token == ":="
                && let Some(sign) = prefix(Production::maybe_becomes, rest) =>
            {
                Some(sign.as_str().len())
            }
            Some(_) if is_word && rest[token.len()..].starts_with(is_word_character) => None,
            // On a line of its own, such a word starts the next statement.
            Some(_)
                if start > first
                    && starts_statement(token)
                    && self.code[self.end..start].contains('\n') =>
            {
                None
            }
            found => found.map(str::len),
        };
        self.end = start
            + length.ok_or_else(|| hints::expected(self.code, start, &format!("`{token}`")))?;
        self.has_seen_word |= is_word;
        Ok(())
    }
}
