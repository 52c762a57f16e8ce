//! The path condition in the Heap pane, and the sides of a guard in the message line.

use crate::debugger::snapshot::{Doubt, GuardSide, PathView, Reach};
use crate::render::{Charset, Ink, Text};

/// At most `most` rows. The condition comes first, and then what is known of it.
pub(super) fn path_rows(path: &PathView, charset: Charset, width: usize, most: usize) -> Vec<Text> {
    let mut condition = Text::of(charset, Ink::Keyword, "   path ");
    match path.facts.is_empty() {
        true => condition.push(Ink::Faint, "any values"),
        false => condition.push(Ink::Number, &path.facts.join(", ")),
    };
    let alarms = path.doubts.iter().map(|Doubt { line, example }| match example {
        Some(example) => (Ink::Bad, format!(" ✗ line {line} is false for {example}")),
        None => (Ink::Prose, format!(" ? line {line} is not known here")),
    });
    let reach = match &path.reach {
        Reach::Possible { example: Some(example) } => {
            Some((Ink::Faint, format!("   as for {example}")))
        }
        Reach::Impossible => Some((Ink::Bad, " ✗ no values take this path".to_owned())),
        Reach::Possible { .. } | Reach::Unknown => None,
    };
    let remarks =
        alarms.chain(reach).map(|(ink, words)| Text::of(charset, ink, &words).cut_to(width));
    let mut rows = condition.wrapped(width, 5);
    if rows.len() > most && most > 0 {
        let last = &mut rows[most - 1];
        *last = last.cut_to(width.saturating_sub(2)).scrolled(0).push(Ink::Prose, " …").clone();
    }
    rows.extend(remarks);
    rows.truncate(most);
    rows
}

/// A move that assumes something, with the keys that take it.
pub(super) fn side_line(
    GuardSide { choice, condition, reach }: &GuardSide,
    charset: Charset,
) -> Text {
    let mut line = Text::of(charset, Ink::Accent, &format!("   t{choice}  "));
    line.push(Ink::Number, condition);
    match reach {
        Reach::Possible { example: Some(example) } => {
            line.push(Ink::Faint, &format!("   as for {example}"))
        }
        Reach::Impossible => line.push(Ink::Bad, "   impossible"),
        Reach::Possible { .. } | Reach::Unknown => &mut line,
    };
    line
}
