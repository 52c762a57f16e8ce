//! Tries the ways of reading a file, in order, until one fits.

use super::layout::TWO_ARMS;
use super::misleading::{indentation_matters, is_irregular};
use super::nesting::{BodyStyle, EndedProcedures, Nested, Nester};
use super::phrase::{Closer, Kind, Phrase};
use crate::syntax::{Parsed, Source};

/// The first reading that fits. If none does, the error is that of the usual one.
pub(crate) fn nest(source: &Source, code: &str, phrases: &[Phrase]) -> Parsed<Nested> {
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

fn by_procedures(source: &Source, code: &str, phrases: &[Phrase]) -> Parsed<Nested> {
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
) -> Parsed<Nested> {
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
            backtracked: 0,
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
    let (open_reach, open_error) = match attempt(BodyStyle::Open) {
        Ok(mut indented) => {
            let flat =
                is_irregular(source, phrases).then(|| attempt(BodyStyle::Flat).ok()).flatten();
            let warning = flat.and_then(|flat| indentation_matters(source, &indented, &flat));
            indented.warnings.extend(warning);
            return Ok(indented);
        }
        Err(failure) => failure,
    };
    attempt(BodyStyle::Closed).or_else(|(closed_reach, closed_error)| {
        let looks_closed = match phrases.get(closed_reach) {
            // Both stop at a keyword that closes the wrong thing; closed style knows which is missing.
            Some(phrase) if closed_reach == open_reach => closes(phrase),
            _ => closed_reach > open_reach && phrases.iter().any(closes),
        };
        let flat = attempt(BodyStyle::Flat).ok().filter(|_| open_error.message != TWO_ARMS);
        flat.ok_or(if looks_closed { closed_error } else { open_error })
    })
}
