//! Tries the ways of reading a file, in order, until one fits.

use super::layout::TWO_ARMS;
use super::misleading::{indentation_matters, is_irregular, two_readings};
use super::nesting::{BodyStyle, EndedProcedures, Nested, Nester, Reading};
use super::phrase::{Closer, Kind, Phrase};
use crate::syntax::{Diagnostic, Parsed, Source};

/// The first reading that fits, unless its closing words go against the indentation and those of
/// a later one do not. If none fits, the error is that of the usual one.
pub(crate) fn nest(source: &Source, code: &str, phrases: &[Phrase]) -> Parsed<Nested> {
    let candidates = candidates(code, phrases);
    let mut attempts =
        candidates.iter().map(|&(phrases, reading)| in_any_style(source, code, phrases, reading));
    let usual = attempts.next().unwrap_or_else(|| Ok(Nested::default()));
    let mut first = usual.or_else(|error| attempts.find_map(Result::ok).ok_or(error))?;
    let Some(conflict) = first.conflict.take() else { return Ok(first) };
    let mut others = candidates.iter().flat_map(|&(phrases, reading)| {
        [BodyStyle::Open, BodyStyle::Closed].into_iter().filter_map(move |style| {
            attempt(source, code, phrases, Reading { style, ..reading }).ok()
        })
    });
    match others.find(|other| other.conflict.is_none()) {
        Some(mut by_layout) => {
            by_layout.warnings.extend(two_readings(source, phrases, &by_layout, &first));
            Ok(by_layout)
        }
        None => {
            first.warnings.extend(conflict.warning);
            Ok(first)
        }
    }
}

/// The ways of pairing each `end` with what it closes, the usual one first.
fn candidates<'a>(code: &str, phrases: &'a [Phrase]) -> Vec<(&'a [Phrase], Reading)> {
    let has = |wanted: fn(&Kind) -> bool| phrases.iter().any(|phrase| wanted(&phrase.kind));
    let procedures: &[_] = match has(|kind| matches!(kind, Kind::Procedure(..))) {
        true => &[EndedProcedures::WithBrackets, EndedProcedures::All, EndedProcedures::None],
        false => &[EndedProcedures::WithBrackets],
    };
    let scopes: &[_] =
        if has(|kind| matches!(kind, Kind::Scope(..))) { &[false, true] } else { &[false] };
    let mut candidates = Vec::new();
    for &do_brackets_end_scopes in scopes {
        for phrases in extents(code, phrases) {
            candidates.extend(procedures.iter().map(|&ended| {
                (phrases, Reading { style: BodyStyle::Open, ended, do_brackets_end_scopes })
            }));
        }
    }
    candidates
}

/// The phrases, with and without a last `end` that may be that of the program itself.
fn extents<'a>(code: &str, phrases: &'a [Phrase]) -> Vec<&'a [Phrase]> {
    let last = phrases.iter().rposition(|phrase| phrase.kind != Kind::Semicolon);
    let Some(last) = last.filter(|&last| phrases[last].kind == Kind::Close(Closer::End)) else {
        return vec![phrases];
    };
    match phrases[0].kind {
        Kind::Header(true) => vec![&phrases[..last], phrases],
        Kind::Header(false) => vec![phrases, &phrases[..last]],
        _ if code[phrases[last].span.range()].ends_with('.') => vec![phrases, &phrases[..last]],
        _ => vec![phrases],
    }
}

/// An error comes with the number of phrases that did fit.
fn attempt(
    source: &Source,
    code: &str,
    phrases: &[Phrase],
    reading: Reading,
) -> Result<Nested, (usize, Diagnostic)> {
    let mut nester = Nester::new(source, code, phrases, reading);
    match nester.program() {
        Ok(root) => Ok(Nested { root: Some(root), ..nester.found }),
        Err(error) => Err((nester.next, error)),
    }
}

/// If no style fits, the error is that of the one that got further.
fn in_any_style(
    source: &Source,
    code: &str,
    phrases: &[Phrase],
    reading: Reading,
) -> Parsed<Nested> {
    let attempt = |style| attempt(source, code, phrases, Reading { style, ..reading });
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
