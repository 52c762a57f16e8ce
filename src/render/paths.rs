//! A program's meaning: a table with one row for each path.

use std::io::{self, Write};

use super::latex::{self, Extent};
use super::report::{FoundRow, found_rows};
use super::{Audience, Charset, Ink, Text, words};
use crate::analysis::{Cut, Exploration};
use crate::semantics::{FaultKind, Machine, Outcome};

/// Each row's condition, and its heap or why it has none.
fn rows(machine: &Machine, found: &Exploration, charset: Charset) -> Vec<[Text; 2]> {
    let row = |FoundRow { name, heap, reason, condition, .. }: FoundRow<'_>| {
        let result = match reason {
            None => heap,
            Some(reason) if name == Outcome::Limit.name() => Text::of(charset, Ink::Prose, &reason),
            Some(reason) => Text::of(charset, Ink::Prose, &format!("{name}: {reason}")),
        };
        [Text::of(charset, Ink::Number, &condition.unwrap_or_default()), result]
    };
    let mut rows = Vec::from_iter(found_rows(machine, found, charset).map(row));
    rows.rotate_left(found.false_annotations.len());
    rows
}

/// How many paths there are, and how far they can be trusted to be all and only the real ones.
pub(super) fn summary(found: &Exploration, audience: Audience) -> [String; 2] {
    let limits = found.outcomes.iter().filter(|row| row.ending.outcome() == Outcome::Limit).count();
    let ended = words::count(found.outcomes.len() - limits, "path");
    let extent = match found.cut {
        None => format!("{ended}, and there is no other."),
        Some(Cut::Run(fault)) if matches!(fault.kind, FaultKind::TooManyRounds(_)) => {
            format!("{ended}, and {limits} with more rounds{}.", audience.see("--rounds"))
        }
        Some(Cut::States) => {
            format!("{ended}, and {limits} cut short{}.", audience.see("--max-states"))
        }
        Some(_) => format!("{ended}, and {limits} cut short."),
    };
    let doubt = match found.doubtful {
        0 => String::new(),
        rows => format!(
            "{} may be impossible: no values were found for that condition.",
            words::count(rows, "row")
        ),
    };
    [extent, doubt]
}

pub(super) fn lines(machine: &Machine, found: &Exploration, charset: Charset) -> Vec<String> {
    const WIDEST_ALIGNED: usize = 50;
    let rows = rows(machine, found, charset);
    let width =
        rows.iter().map(|[condition, _]| condition.width()).max().unwrap_or(0).min(WIDEST_ALIGNED);
    let table = rows
        .into_iter()
        .map(|[mut condition, result]| format!("{}    {result}", condition.pad_to(width)));
    let summary = summary(found, Audience::CommandLine).into_iter().filter(|line| !line.is_empty());
    table.chain([String::new()]).chain(summary).collect()
}

pub(crate) fn latex(
    out: &mut dyn Write,
    machine: &Machine,
    found: &Exploration,
    extent: Extent,
) -> io::Result<()> {
    latex::begin(out, extent, "amssymb")?;
    // Each row is a table of its own, so that a long one can go on over the page.
    for [condition, result] in rows(machine, found, Charset::Unicode) {
        let [condition, result] =
            [condition, result].map(|cell| format!(r"\raggedright {}", latex::styled(&cell)));
        writeln!(
            out,
            r"\noindent\begin{{tabular}}{{@{{}}p{{.35\linewidth}}|p{{.58\linewidth}}@{{}}}}"
        )?;
        writeln!(out, r"{condition} & {result}\end{{tabular}}\par")?;
    }
    latex::end(out, extent)
}
