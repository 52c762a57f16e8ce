//! Fits the derivation of one step into a pane, giving up the least important parts first.

use super::Part;
use crate::render::{Abbreviate, Charset, Notation, Proof, Signs, Style, Text};
use crate::semantics::{Derivation, Machine};

/// From nothing abbreviated to everything.
const ABBREVIATIONS: [Abbreviate; 5] = [
    Abbreviate::NOTHING,
    Abbreviate { statements: Some(26), heaps: None, shows_updates: true },
    Abbreviate { statements: Some(26), heaps: Some(2), shows_updates: true },
    Abbreviate { statements: Some(14), heaps: Some(2), shows_updates: true },
    Abbreviate { statements: Some(6), heaps: Some(2), shows_updates: true },
];

/// The tree and its legend. The rule that did the work is always among the lines.
pub(crate) fn fit_step(
    machine: &Machine,
    derivation: &Derivation,
    charset: Charset,
    width: usize,
    height: usize,
) -> Vec<Text> {
    const TALLEST_RULE: usize = 3;
    let working = derivation.congruences(machine.behaviour).count();
    let attempt = |part, abbreviate, limit| {
        let mut notation = Notation::new(machine, charset, Style::BRIEF, abbreviate);
        notation.limit = limit;
        Proof::new(derivation, part, &mut notation, width)
    };
    let outermost = working.saturating_sub(height.saturating_sub(2) / 2);
    let whole = (outermost == 0).then_some(Part { root: 0, derives_expressions: true });
    let parts = (outermost..=working).map(|root| Part { root, derives_expressions: false });
    for part in whole.into_iter().chain(parts) {
        let fitting = ABBREVIATIONS.iter().map(|&abbreviate| attempt(part, abbreviate, width + 1));
        let Some(proof) = fitting.into_iter().find(|proof| proof.stacked_width() <= width) else {
            continue;
        };
        let tree = proof.stacked();
        let wants_legend = !proof.legend.is_empty() && tree.len() > TALLEST_RULE;
        if tree.len() + usize::from(wants_legend) <= height {
            return with_legend(tree, &proof.legend, width, height);
        }
    }
    // Even the one rule is too large: cut its judgments short, so that its name stays in view.
    let node = &derivation.nodes[working];
    let name =
        node.rule.map_or(0, |rule| Signs::new(&machine.semantics, charset).label(rule).width());
    let room = width.saturating_sub(name + 1);
    let mut proof =
        attempt(Part { root: working, derives_expressions: false }, ABBREVIATIONS[4], room);
    if proof.stacked_width() > width {
        proof.inferences[0].conditions.clear();
    }
    let mut tree = proof.stacked();
    tree.drain(..tree.len().saturating_sub(height.max(2)));
    with_legend(tree, &proof.legend, width, height)
}

fn with_legend(mut lines: Vec<Text>, legend: &[Text], width: usize, height: usize) -> Vec<Text> {
    const GAP: usize = 3;
    const LEAST_USEFUL: usize = 12;
    let tree_height = lines.len();
    for entry in legend {
        let has_spare_line = lines.len() < height;
        match lines[tree_height..].last_mut() {
            Some(last) if last.width() + GAP + entry.width() <= width => {
                _ = last.pad_to(last.width() + GAP).append(entry)
            }
            _ if has_spare_line => lines.push(entry.clone()),
            Some(last) if last.width() + GAP + LEAST_USEFUL <= width => {
                _ = last.pad_to(last.width() + GAP).append(entry)
            }
            _ => {}
        }
    }
    lines
}
