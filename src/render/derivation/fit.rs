//! Fits the derivation of one step into a pane, giving up the least important parts first.

use super::Part;
use crate::render::{Abbreviate, Charset, DerivationFigure, Notation, Signs, Style, Text};
use crate::semantics::{Derivation, Evaluation, Judgment, Machine};

use super::Depth;
use crate::render::Ink;
use std::collections::BTreeSet;

/// The levels of abbreviation to try, from none to the most.
const ABBREVIATIONS: [Abbreviate; 5] = [
    Abbreviate::NOTHING,
    Abbreviate { statements: Some(26), names_heaps: false, shows_updates: true },
    Abbreviate { statements: Some(26), names_heaps: true, shows_updates: true },
    Abbreviate { statements: Some(14), names_heaps: true, shows_updates: true },
    Abbreviate { statements: Some(6), names_heaps: true, shows_updates: true },
];

/// The tree and its legend. The rule that did the work is always among the lines.
pub(crate) fn fit_step(
    machine: &Machine,
    derivation: &Derivation,
    charset: Charset,
    width: usize,
    height: usize,
) -> Vec<Text> {
    let working = derivation.congruences(machine.behaviour).count();
    let attempt = |part, abbreviate, limit| {
        let mut notation = Notation::new(machine, charset, Style::BRIEF, abbreviate);
        notation.limit = limit;
        DerivationFigure::new(derivation, part, &mut notation, width)
    };
    let outermost = working.saturating_sub(height.saturating_sub(2) / 2);
    let whole = (outermost == 0).then_some(Part { root: 0, depth: Depth::All });
    let has_big_step =
        derivation.nodes.iter().any(|node| matches!(node.conclusion, Judgment::Executes { .. }));
    let depths = has_big_step.then_some(Depth::Statements).into_iter().chain([Depth::Steps]);
    let parts =
        depths.flat_map(|depth| (outermost..=working).map(move |root| Part { root, depth }));
    for part in whole.into_iter().chain(parts) {
        let fitting = ABBREVIATIONS.iter().map(|&abbreviate| attempt(part, abbreviate, width + 1));
        let Some(figure) = fitting.into_iter().find(|figure| figure.stacked_width() <= width)
        else {
            continue;
        };
        let tree = figure.stacked();
        if tree.len() <= height
            && let Some(lines) = with_legend(tree, &figure.legend, width, height)
        {
            return lines;
        }
    }
    // Even the one rule is too large: cut its judgments short, so that its name stays in view.
    let node = &derivation.nodes[working];
    let name =
        node.rule.map_or(0, |rule| Signs::new(&machine.semantics, charset).label(rule).width());
    let room = width.saturating_sub(name + 1);
    let cut = [ABBREVIATIONS[4], Abbreviate::NOTHING].into_iter().find_map(|abbreviate| {
        let conclusion_rows = if height > 4 { 2 } else { 1 };
        let limit = (conclusion_rows * room).saturating_sub(16 * (conclusion_rows - 1));
        let mut figure = attempt(Part { root: working, depth: Depth::Steps }, abbreviate, limit);
        let mut conclusion = figure.inferences[0].conclusion.wrapped(room, 4).into_iter();
        figure.inferences[0].conclusion = conclusion.next()?;
        figure.inferences[1..]
            .iter_mut()
            .for_each(|premise| premise.conclusion = premise.conclusion.cut_to(room));
        if figure.stacked_width() > width {
            figure.inferences[0].conditions.clear();
        }
        let mut tree = figure.stacked();
        tree.extend(conclusion.take(1));
        let rows = height.saturating_sub(usize::from(!figure.legend.is_empty())).max(2);
        tree.drain(..tree.len().saturating_sub(rows));
        with_legend(tree, &figure.legend, width, height)
    });
    cut.unwrap_or_default()
}

/// A partial derivation, or as much as fits of the part around what fails.
pub(crate) fn fit_failure(
    machine: &Machine,
    derivation: &Derivation,
    charset: Charset,
    width: usize,
    height: usize,
) -> Option<Vec<Text>> {
    let fails = |&index: &usize| {
        matches!(
            derivation.nodes[index].conclusion,
            Judgment::Evaluates { result: Evaluation::Fails, .. }
                | Judgment::Executes { result: None, .. }
        )
    };
    let roots = std::iter::successors(derivation.root().map(|_| 0), |&root| {
        derivation.nodes[root].premises.iter().copied().find(fails)
    });
    roots.flat_map(|root| ABBREVIATIONS.map(|abbreviate| (root, abbreviate))).find_map(
        |(root, abbreviate)| {
            let mut notation = Notation::new(machine, charset, Style::BRIEF, abbreviate);
            notation.limit = width + 1;
            let figure = DerivationFigure::new(
                derivation,
                Part { root, depth: Depth::All },
                &mut notation,
                width,
            );
            let tree = (figure.stacked_width() <= width)
                .then(|| figure.stacked())
                .filter(|tree| tree.len() <= height)?;
            with_legend(tree, &figure.legend, width, height)
        },
    )
}

/// Adds the legend under `lines`. Returns `None` if there is no room to define every name.
fn with_legend(
    mut lines: Vec<Text>,
    legend: &[Text],
    width: usize,
    height: usize,
) -> Option<Vec<Text>> {
    let legend = legend_of(&lines, legend, width);
    lines.extend(packed_legend(&legend, width, height.saturating_sub(lines.len())).ok()?);
    Some(lines)
}

/// The entries of `legend` for the names in `lines`, and for those in the entries themselves.
pub(crate) fn legend_of(lines: &[Text], legend: &[Text], width: usize) -> Vec<Text> {
    const MAX_NAMES: usize = 500;
    let names = |line: &Text| {
        Vec::from_iter(
            line.pieces().filter(|piece| piece.1 == Ink::Meta).map(|piece| piece.0.to_owned()),
        )
    };
    let (mut wanted, mut found) = (Vec::from_iter(lines.iter().flat_map(names)), BTreeSet::new());
    for position in 0..MAX_NAMES {
        let Some(name) = wanted.get(position) else { break };
        let defines = |entry: &Text| entry.pieces().next().is_some_and(|piece| piece.0 == name);
        if let Some(entry) = legend.iter().position(defines).filter(|&entry| found.insert(entry)) {
            wanted.extend(names(&legend[entry]));
        }
    }
    found.into_iter().map(|entry| legend[entry].cut_to(width)).collect()
}

/// Packs the entries side by side into `rows` lines, cutting the longest. If they still do not fit,
/// the error has the lines that they need.
pub(crate) fn packed_legend(
    legend: &[Text],
    width: usize,
    rows: usize,
) -> Result<Vec<Text>, Vec<Text>> {
    const GAP: usize = 3;
    const LEAST_USEFUL: usize = 18;
    let mut entries: Vec<_> = legend.iter().map(|entry| entry.marked(false)).collect();
    loop {
        let mut packed: Vec<Text> = Vec::new();
        for entry in &entries {
            match packed.last_mut() {
                Some(last) if last.width() + GAP + entry.width() <= width => {
                    _ = last.pad_to(last.width() + GAP).append(entry)
                }
                _ => packed.push(entry.scrolled(0)),
            }
        }
        match entries.iter_mut().max_by_key(|entry| entry.width()) {
            _ if packed.len() <= rows => return Ok(packed),
            Some(longest) if longest.width() > LEAST_USEFUL + GAP => {
                *longest = longest.cut_to(longest.width() - GAP)
            }
            _ => return Err(packed),
        }
    }
}
