//! Errors and warnings that point into the source.

use super::{MAX_NESTING, Span};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Severity {
    Error,
    Warning,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Diagnostic {
    pub severity: Severity,
    pub message: String,
    pub span: Span,
    /// A second place that explains the first, such as the opening of a bracket.
    pub related: Option<(Span, String)>,
    pub help: Vec<String>,
}

/// What was read from a text, or the error in that text.
pub(crate) type Parsed<T> = Result<T, Diagnostic>;

impl Diagnostic {
    pub fn error(span: Span, message: impl Into<String>) -> Diagnostic {
        let message = message.into();
        Diagnostic { severity: Severity::Error, message, span, related: None, help: Vec::new() }
    }

    pub fn warning(span: Span, message: impl Into<String>) -> Diagnostic {
        Diagnostic { severity: Severity::Warning, ..Diagnostic::error(span, message) }
    }

    pub fn too_deep(span: Span) -> Diagnostic {
        Diagnostic::error(span, format!("the program is nested more than {MAX_NESTING} deep here"))
            .help("brackets, bodies and chains of operators all nest; split it into several statements")
    }

    pub fn help(mut self, help: impl Into<String>) -> Diagnostic {
        self.help.push(help.into());
        self
    }

    pub fn related(mut self, span: Span, label: impl Into<String>) -> Diagnostic {
        self.related = Some((span, label.into()));
        self
    }
}

/// The candidate that `word` is most likely a slip for, if any is close.
pub(crate) fn nearest<'a>(
    word: &str,
    candidates: impl IntoIterator<Item = &'a str>,
) -> Option<&'a str> {
    const LONGEST_COMPARED: usize = 64;
    let word = word.to_lowercase();
    let allowed = (word.chars().count() / 3).max(1);
    (candidates.into_iter())
        .filter(|candidate| candidate.len().max(word.len()) <= LONGEST_COMPARED)
        .map(|candidate| (strsim::osa_distance(&word, &candidate.to_lowercase()), candidate))
        .filter(|&(distance, _)| distance <= allowed)
        .min_by_key(|&(distance, _)| distance)
        .map(|(_, candidate)| candidate)
}
