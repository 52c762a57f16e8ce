//! Helpers for the words that users type in flags and commands.

use crate::semantics::Choice;
use crate::syntax::nearest;

/// The option that is called `word`.
pub(crate) fn choose<T: Choice>(word: &str) -> Result<T, String> {
    T::named(word).ok_or_else(|| format!("`{word:.40}` is not one of {}", T::names().join(", ")))
}

/// Drops one pair of quotes around text that no shell has seen.
pub(crate) fn unquoted(text: &str) -> &str {
    let inside = |quote| text.strip_prefix(quote)?.strip_suffix(quote);
    ['"', '\''].into_iter().find_map(inside).unwrap_or(text)
}

/// "; did you mean ...?", or nothing if no candidate is close.
pub(crate) fn suggestion<'a>(word: &str, candidates: impl IntoIterator<Item = &'a str>) -> String {
    nearest(word, candidates)
        .map_or_else(String::new, |nearest| format!("; did you mean `{nearest}`?"))
}
