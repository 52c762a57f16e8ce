//! Derivation trees as text.
//!
//! A derivation goes in, and stacked inferences with a legend come out. Read this file first: it
//! writes out each judgment, in the notation of `notation.rs`. `figure.rs` lays the tree out, and
//! `fit.rs` shrinks it to a pane.

pub(crate) mod figure;
pub(crate) mod fit;
pub(crate) mod notation;
pub(crate) mod rule_book;
pub(crate) mod signs;

use serde::Serialize;

use crate::render::{Abbreviate, Charset, Ink, Notation, Style, Text};
use crate::semantics::{Condition, Derivation, Inference, Judgment, Machine};

#[derive(Clone, Serialize)]
#[cfg_attr(feature = "browser", derive(tsify::Tsify))]
pub(crate) struct DerivationFigure {
    /// Each inference comes before its premises.
    pub(crate) inferences: Vec<DrawnInference>,
    pub(crate) legend: Vec<Text>,
}

#[derive(Clone, Serialize)]
#[cfg_attr(feature = "browser", derive(tsify::Tsify))]
pub(crate) struct DrawnInference {
    /// The rule's label. With `None`, the conclusion is drawn alone, with no line above it.
    pub rule: Option<Text>,
    pub conclusion: Text,
    pub premises: Vec<usize>,
    pub conditions: Vec<Text>,
}

/// How much of a derivation is shown.
#[derive(Clone, Copy)]
pub(crate) struct Part {
    pub root: usize,
    pub depth: Depth,
}

/// Which premises are themselves derived.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Depth {
    All,
    /// All but the values of expressions.
    Statements,
    /// Only small steps.
    Steps,
}

impl DerivationFigure {
    /// The whole derivation, with as few abbreviations as let its judgments fit `width`.
    pub fn within(
        machine: &Machine,
        derivation: &Derivation,
        charset: Charset,
        width: usize,
    ) -> DerivationFigure {
        DerivationFigure::with_legend_cut(machine, derivation, charset, width, usize::MAX)
    }

    /// Like `within`, but each entry of the legend is cut off at `legend_width`.
    pub fn with_legend_cut(
        machine: &Machine,
        derivation: &Derivation,
        charset: Charset,
        width: usize,
        legend_width: usize,
    ) -> DerivationFigure {
        DerivationFigure::to_depth(machine, derivation, Depth::All, charset, width, legend_width)
    }

    pub fn to_depth(
        machine: &Machine,
        derivation: &Derivation,
        depth: Depth,
        charset: Charset,
        width: usize,
        legend_width: usize,
    ) -> DerivationFigure {
        const WIDEST_JUDGMENT: usize = 400;
        const SMALL_TREE: usize = 12;
        let whole = Part { root: 0, depth };
        let shows_updates = matches!(
            derivation.nodes.first(),
            Some(Inference { conclusion: Judgment::Steps { .. }, .. })
        );
        let attempt = |abbreviate| {
            let mut notation = Notation::new(machine, charset, Style::BRIEF, abbreviate);
            notation.limit = WIDEST_JUDGMENT;
            DerivationFigure::new(derivation, whole, &mut notation, legend_width)
        };
        if derivation.nodes.len() <= SMALL_TREE {
            let plain = attempt(Abbreviate::NOTHING);
            if plain.stacked_width() <= width {
                return plain;
            }
        }
        let naming = |widest| {
            attempt(Abbreviate { statements: Some(widest), names_heaps: true, shows_updates })
        };
        let roomy = naming((width / 4).clamp(12, 30));
        if roomy.inferences.iter().all(|inference| inference.least_width() <= width) {
            roomy
        } else {
            naming(6)
        }
    }

    pub fn new(
        derivation: &Derivation,
        part: Part,
        notation: &mut Notation<'_>,
        legend_width: usize,
    ) -> DerivationFigure {
        let (signs, charset) = (notation.signs, notation.signs.charset);
        // Heaps are numbered in the order the run meets them, though the root mentions the last first.
        for node in &derivation.nodes {
            if let Judgment::Executes { from, .. } = &node.conclusion {
                notation.heap(&from.heap);
            }
        }
        let mut inferences: Vec<DrawnInference> = Vec::new();
        let mut pending = vec![(part.root, None::<usize>)];
        while let Some((index, parent)) = pending.pop() {
            let (node, position) = (&derivation.nodes[index], inferences.len());
            let is_step = |index: &usize| {
                matches!(
                    derivation.nodes[*index].conclusion,
                    Judgment::Steps { .. } | Judgment::Reduces { .. }
                )
            };
            notation.marks_redex = is_step(&index) && !node.premises.iter().any(is_step);
            let conclusion = notation.judgment(&node.conclusion);
            let mut inference = DrawnInference {
                rule: None,
                conclusion,
                premises: Vec::new(),
                conditions: Vec::new(),
            };
            let is_derived = match node.conclusion {
                _ if derivation.is_growing
                    && node.rule.is_none()
                    && node.premises.is_empty()
                    && node.conditions.is_empty() =>
                {
                    false
                }
                Judgment::Evaluates { .. } => part.depth == Depth::All,
                Judgment::Executes { .. } => part.depth != Depth::Steps || parent.is_none(),
                Judgment::Steps { .. } | Judgment::Reduces { .. } => true,
            };
            if is_derived {
                inference.rule = Some(match node.rule {
                    Some(rule) => signs.label(rule),
                    None if matches!(node.conditions[..], [Condition::Hypothesis(_)]) => {
                        Text::of(charset, Ink::Rule, "hypothesis")
                    }
                    None if derivation.is_growing => Text::new(charset),
                    None => Text::of(charset, Ink::Bad, "no rule"),
                });
                inference.conditions =
                    node.conditions.iter().map(|condition| notation.condition(condition)).collect();
                pending
                    .extend(node.premises.iter().rev().map(|&premise| (premise, Some(position))));
            }
            inferences.push(inference);
            if let Some(parent) = parent {
                inferences[parent].premises.push(position);
            }
        }
        DerivationFigure { inferences, legend: notation.legend(legend_width) }
    }
}

impl DrawnInference {
    /// Its width once every premise has been moved to a sub-derivation.
    pub fn least_width(&self) -> usize {
        let above = self.conditions.iter().map(|condition| condition.width() + 3).sum::<usize>()
            + 8 * self.premises.len();
        above.max(self.conclusion.width()) + self.rule.as_ref().map_or(0, |rule| rule.width() + 1)
    }
}
