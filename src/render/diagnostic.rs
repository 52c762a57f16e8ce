//! Errors and warnings with their place in the source.

use annotate_snippets::{AnnotationKind, Group, Level, Renderer, Snippet};

use super::{Charset, Colors};
use crate::syntax::{Diagnostic, Severity, Source, Span};

/// A longer line is shown only around the place.
const WIDTH: usize = 100;
const WIDEST_UNDERLINE: usize = 50;

pub(crate) fn snippet(
    source: &Source,
    diagnostic: &Diagnostic,
    charset: Charset,
    colors: Colors,
) -> String {
    // Underlining only the start keeps a long construct from filling the screen.
    let start_of = |span: Span| {
        let line_end = source.line_span(source.line_of(span.start())).end();
        let end = span.end().min(line_end).min(span.start() + WIDEST_UNDERLINE);
        span.start()..source.text().ceil_char_boundary(end)
    };
    let related = diagnostic
        .related
        .iter()
        .map(|(span, label)| AnnotationKind::Context.span(start_of(*span)).label(label));
    let code = Snippet::source(source.text())
        .path(source.name())
        .annotation(AnnotationKind::Primary.span(start_of(diagnostic.span)))
        .annotations(related);
    let level = if diagnostic.severity == Severity::Error { Level::ERROR } else { Level::WARNING };
    let report = Group::with_title(level.primary_title(charset.convert(&diagnostic.message)))
        .element(code)
        .elements(diagnostic.help.iter().map(|help| Level::HELP.message(charset.convert(help))));
    let renderer = if colors == Colors::On { Renderer::styled() } else { Renderer::plain() };
    renderer.term_width(WIDTH).render(&[report])
}
