//! Finds what the last sentences of an answer say of how the run ends.

use super::answer::Claim;
use crate::semantics::Outcome;

const OVER: &[Outcome] =
    &[Outcome::Terminated, Outcome::Aborted, Outcome::Stuck, Outcome::Deadlock];

/// The start of each word for an ending, with the outcomes that it is true of.
const ENDINGS: &[(&str, &[Outcome])] = &[
    ("terminat", &[Outcome::Terminated]),
    ("halt", OVER),
    ("finish", OVER),
    ("stops", OVER),
    ("ends", OVER),
    ("abort", &[Outcome::Aborted]),
    ("stuck", &[Outcome::Stuck, Outcome::Deadlock]),
    ("crash", &[Outcome::Stuck, Outcome::Aborted]),
    ("deadlock", &[Outcome::Deadlock]),
    ("diverg", &[Outcome::Diverges]),
    ("nontermin", &[Outcome::Diverges]),
    ("forever", &[Outcome::Diverges]),
    ("endless", &[Outcome::Diverges]),
    ("infinite", &[Outcome::Diverges]),
    ("indefinite", &[Outcome::Diverges]),
];

const NEGATIONS: &[&str] = &["not", "never", "no", "non", "cannot", "fails", "without"];

/// The claim of each word of `text` that speaks of an ending, with its offset.
pub(super) fn claims(text: &str) -> Vec<(Claim<'static>, usize)> {
    /// A negation reaches over this many words, as in "does not ever terminate".
    const REACH: usize = 3;
    let (mut claims, mut negated_for) = (Vec::new(), 0);
    let mut offset = 0;
    for piece in text.split_inclusive(|c: char| !c.is_alphabetic()) {
        let word = piece.trim_end_matches(|c: char| !c.is_alphabetic()).to_lowercase();
        let is_denied = negated_for > 0;
        // By themselves these are a keyword and a noun; in "does not end" they are verbs.
        let bare_verb = (is_denied && ["end", "stop"].contains(&word.as_str())).then_some(OVER);
        let named = ENDINGS.iter().find(|(start, _)| word.starts_with(start));
        if let Some(outcomes) = named.map(|&(_, outcomes)| outcomes).or(bare_verb) {
            claims.push((Claim::Ends { outcomes, is_denied }, offset));
            negated_for = 0;
        }
        negated_for = match word.as_str() {
            _ if piece.ends_with(['.', ',', ';', ':', '\n']) => 0,
            "" => negated_for,
            word if NEGATIONS.contains(&word) || word == "t" && text[..offset].ends_with("n'") => {
                REACH
            }
            _ => negated_for.saturating_sub(1),
        };
        offset += piece.len();
    }
    claims
}
