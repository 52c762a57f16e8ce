//! Heaps, tables and the results of exploring, as lines of text.

use unicode_width::UnicodeWidthStr;

use super::{Charset, Notation, Style, Text, words};
use crate::analysis::{Exploration, FalseAnnotation, Route, Witness};
use crate::render::Audience;
use crate::semantics::{Heap, Machine};
use crate::syntax::{Location, VarId};
use crate::value::{PathCondition, Value};

/// Of a long list, this many entries are shown.
pub(super) const SHOWN: usize = 20;
pub(crate) const MAX_CELLS_SHOWN: usize = 1000;

/// A line for each global that is set.
pub(crate) fn heap<'a>(machine: &'a Machine, heap: &'a Heap) -> impl Iterator<Item = String> + 'a {
    let set =
        heap.globals().iter().filter_map(|&var| Some((var, contents(heap, var, MAX_CELLS_SHOWN)?)));
    set.map(|(var, contents)| format!("{} ↦ {contents}", machine.name(var)))
}

/// A number, or the cells of an array: `[4, 5, 9: 6]` has an index wherever one is skipped.
pub(crate) fn contents(heap: &Heap, var: VarId, most_cells: usize) -> Option<String> {
    let Some(array) = heap.array(var).filter(|array| array.length() > 0) else {
        return heap.get(var).map(Value::to_string);
    };
    let mut expected = Value::ZERO;
    let cells = array.iter().take(most_cells).map(|(index, value)| {
        let is_next = std::mem::replace(&mut expected, index.plus(1)) == index;
        if is_next { value.to_string() } else { format!("{index}: {value}") }
    });
    let rest = array.length().saturating_sub(most_cells) as u64;
    let rest = (rest > 0).then(|| format!("… {} more", words::grouped(rest)));
    Some(format!("[{}]", cells.chain(rest).collect::<Vec<_>>().join(", ")))
}

/// Rows of cells, in columns that line up.
pub(crate) fn columns(rows: &[Vec<String>]) -> Vec<String> {
    let width = |column: usize| {
        rows.iter().filter_map(|row| row.get(column)).map(|cell| cell.width()).max().unwrap_or(0)
    };
    let widths: Vec<_> = (0..rows.first().map_or(0, Vec::len)).map(width).collect();
    let padded = |(cell, width): (&String, &usize)| {
        format!("{cell}{}", " ".repeat(width - cell.width() + 2))
    };
    rows.iter()
        .map(|row| row.iter().zip(&widths).map(padded).collect::<String>().trim_end().to_owned())
        .collect()
}

pub(crate) fn schedule(route: &Route) -> String {
    let moves = route.schedule();
    if moves.is_empty() { "0".to_owned() } else { words::listed(&moves) }
}

/// One thing that a search has found, as a row of its report.
pub(crate) struct FoundRow<'a> {
    /// The name of an outcome, or `false` for an annotation.
    pub name: &'static str,
    pub heap: Text,
    pub route: &'a Route,
    pub reason: Option<String>,
    /// For a path over symbols, where it is taken.
    pub condition: Option<String>,
}

pub(super) fn written(condition: &Option<PathCondition>) -> Option<String> {
    condition.as_ref().map(|path| path.proposition().to_string())
}

/// The annotations that can be false, and then the outcomes.
pub(crate) fn found_rows<'a>(
    machine: &'a Machine,
    found: &'a Exploration,
    charset: Charset,
) -> impl Iterator<Item = FoundRow<'a>> {
    let heap = move |store: &[(Location, Value)]| {
        let entries = store.iter().map(|(location, value)| (location.clone(), value));
        Notation::of_trace(machine, charset, Style::BRIEF).store(entries, false, usize::MAX)
    };
    let annotations = found.false_annotations.iter().map(
        move |FalseAnnotation { span, store, route, condition }| {
            let (role, line) = (machine.program.role_at(*span).name(), machine.line_of(*span));
            let reason = Some(format!("the {role} on line {line} is false"));
            FoundRow {
                name: "false",
                heap: heap(store),
                route,
                reason,
                condition: written(condition),
            }
        },
    );
    annotations.chain(found.outcomes.iter().map(
        move |Witness { ending, store, route, condition }| {
            let reason = words::reason(machine, ending, Audience::Debugger);
            FoundRow {
                name: ending.outcome().name(),
                heap: heap(store),
                route,
                reason,
                condition: written(condition),
            }
        },
    ))
}

/// How far the search got, and whether some run never ends.
pub(crate) fn search_summary(
    machine: &Machine,
    found: &Exploration,
    audience: Audience,
) -> [String; 2] {
    if found.is_by_paths {
        return super::paths::summary(found, audience);
    }
    let outcomes = words::count(found.outcomes.len(), "outcome");
    let states = words::count(found.states, "state");
    let extent = match found.cut {
        None => format!("{outcomes}; the search is complete ({states})."),
        Some(cut) => format!(
            "{outcomes} so far; the search is incomplete ({states}): {}.",
            words::cut(machine, cut, audience)
        ),
    };
    let divergence = match (found.can_diverge, found.cut) {
        (true, _) if machine.has_threads() => {
            "Some run never ends. No fairness is assumed: a thread may be passed over for ever."
        }
        (true, _) => "Some run never ends.",
        (false, None) => "No run goes on forever.",
        (false, Some(_)) => "No cycle was found, but there may be a run that never ends.",
    };
    [extent, divergence.to_owned()]
}

pub(crate) fn exploration(machine: &Machine, found: &Exploration, charset: Charset) -> Vec<String> {
    const WIDEST_ALIGNED: usize = 50;
    if found.is_by_paths {
        return super::paths::lines(machine, found, charset);
    }
    let rows = found_rows(machine, found, charset);
    let shown = Vec::from_iter(rows.take(if found.cut.is_some() { SHOWN } else { usize::MAX }));
    let width = shown.iter().map(|row| row.heap.width()).max().unwrap_or(0).min(WIDEST_ALIGNED);
    let hidden = found.routes().count() - shown.len();
    let mut lines = Vec::new();
    for FoundRow { name, mut heap, route, reason, .. } in shown {
        lines.push(format!("{name:<10}  {}  --schedule {}", heap.pad_to(width), schedule(route)));
        lines.extend(reason.map(|reason| format!("{:12}{reason}", "")));
    }
    if hidden > 0 {
        lines
            .push(format!("and {} more, which --format json lists", words::grouped(hidden as u64)));
    }
    lines.extend((!lines.is_empty()).then(String::new));
    lines.extend(search_summary(machine, found, Audience::CommandLine));
    lines
}

pub(super) fn named_heap<'a>(
    entries: impl Iterator<Item = (&'a String, Option<&'a Value>)>,
) -> String {
    let entries = entries.filter_map(|(name, value)| Some(format!("{name} ↦ {}", value?.brief())));
    format!("{{{}}}", entries.collect::<Vec<_>>().join(", "))
}
