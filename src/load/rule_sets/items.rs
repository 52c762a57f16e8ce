//! The values of a TOML file, with their places for error messages.

use std::collections::BTreeSet;
use std::sync::{Mutex, PoisonError};

use toml::Spanned;
use toml::de::DeValue;

use crate::syntax::{Diagnostic, Parsed, Span, nearest, printable};

pub(super) type TomlItem<'a> = Spanned<DeValue<'a>>;

pub(super) fn span<T>(spanned: &Spanned<T>) -> Span {
    Span::new(spanned.span().start, spanned.span().end)
}

/// Interns `text`, because the library's API returns rule names as `&'static str`. Reading a file
/// again leaks nothing new.
pub(super) fn interned(text: &str) -> &'static str {
    static KNOWN: Mutex<BTreeSet<&'static str>> = Mutex::new(BTreeSet::new());
    let mut known = KNOWN.lock().unwrap_or_else(PoisonError::into_inner);
    known.get(text).copied().unwrap_or_else(|| {
        let text: &str = text.to_owned().leak();
        known.insert(text);
        text
    })
}

pub(super) fn unknown(place: Span, what: &str, word: &str, known: &[&str]) -> Diagnostic {
    const LISTED: usize = 12;
    let error = Diagnostic::error(place, format!("`{:.40}` is not {what}", printable(word)));
    error.help(match nearest(word, known.iter().copied()) {
        Some(meant) => format!("did you mean `{meant}`?"),
        None if known.len() > LISTED => {
            "`whilst rules NAME --format toml` lists the keys".to_owned()
        }
        None => format!("write one of: {}", known.join(", ")),
    })
}

pub(super) fn string(item: &TomlItem<'_>) -> Parsed<String> {
    let refused =
        || Diagnostic::error(span(item), "this must be text").help("put it in double quotes");
    item.get_ref().as_str().map(printable).ok_or_else(refused)
}

pub(super) const LONGEST_NAME: usize = 32;
const LONGEST_TEXT: usize = 300;

pub(super) fn list<'a>(item: Option<&'a TomlItem<'a>>, help: &str) -> Parsed<&'a [TomlItem<'a>]> {
    let Some(item) = item else { return Ok(&[]) };
    let items = item
        .get_ref()
        .as_array()
        .ok_or_else(|| Diagnostic::error(span(item), "this must be a list").help(help))?;
    Ok(items)
}

pub(super) fn text(item: &TomlItem<'_>) -> Parsed<String> {
    let spaced = item
        .get_ref()
        .as_str()
        .map(|text| crate::syntax::printable(&text.replace(['\n', '\r', '\t'], " ")));
    let text = spaced.map_or_else(|| string(item), Ok)?;
    if text.chars().count() > LONGEST_TEXT {
        return Err(Diagnostic::error(
            span(item),
            format!("this has more than {LONGEST_TEXT} characters"),
        ));
    }
    Ok(text)
}

/// Makes an error in the text of `item` into one in the file.
pub(super) fn within(item: &TomlItem<'_>) -> impl Fn(Diagnostic) -> Diagnostic {
    move |error| Diagnostic { span: span(item), related: None, ..error }
}
