//! Lays a proof out as stacked inferences, in named pieces if it is too wide, or as an outline.

use crate::render::{Charset, DerivationFigure, Ink, Text};

const GAP: usize = 3;
/// A piece of a tree is at most this many lines high.
const TALLEST: usize = 21;

/// The size of a subtree, and where its parts lie from its left edge.
#[derive(Clone, Default)]
struct Geometry {
    width: usize,
    height: usize,
    conclusion: usize,
    bar: usize,
    bar_length: usize,
    /// The left edge of each premise, and then of each side condition.
    above: Vec<usize>,
}

/// A proof cut into pieces that each fit.
pub(crate) struct Pieces<'a> {
    pub figure: &'a DerivationFigure,
    /// For each inference that starts a piece of its own, the piece's name.
    pub names: Vec<Option<Text>>,
    geometry: Vec<Geometry>,
}

impl DerivationFigure {
    pub fn stacked_width(&self) -> usize {
        Pieces::whole(self).geometry.first().map_or(0, |root| root.width)
    }

    pub fn stacked(&self) -> Vec<Text> {
        Pieces::whole(self).draw(0)
    }
}

impl<'a> Pieces<'a> {
    fn whole(figure: &'a DerivationFigure) -> Pieces<'a> {
        Pieces::new(figure, usize::MAX, usize::MAX)
    }

    pub fn fitting(figure: &'a DerivationFigure, width: usize) -> Pieces<'a> {
        Pieces::new(figure, width, TALLEST)
    }

    /// Cuts the tree into pieces. From the leaves down, it moves out the widest premise of whatever
    /// does not fit.
    fn new(figure: &'a DerivationFigure, width: usize, height: usize) -> Pieces<'a> {
        let count = figure.inferences.len();
        let mut pieces =
            Pieces { figure, names: vec![None; count], geometry: vec![Geometry::default(); count] };
        let name =
            |charset: Charset, number| Text::of(charset, Ink::Meta, &charset.numbered("D", number));
        for (index, inference) in figure.inferences.iter().enumerate().rev() {
            loop {
                let geometry = pieces.measure(index);
                let inline = inference
                    .premises
                    .iter()
                    .copied()
                    .filter(|&premise| pieces.names[premise].is_none());
                let largest = match (geometry.width > width, geometry.height > height) {
                    (true, _) => inline.max_by_key(|&premise| pieces.geometry[premise].width),
                    (_, true) => inline.max_by_key(|&premise| pieces.geometry[premise].height),
                    _ => None,
                };
                pieces.geometry[index] = geometry;
                let Some(largest) = largest else { break };
                // The name is a placeholder of the greatest width, until the pieces have been
                // counted.
                pieces.names[largest] = Some(name(inference.conclusion.charset, count));
            }
        }
        for (number, text) in (1..).zip(pieces.names.iter_mut().flatten()) {
            *text = name(text.charset, number);
        }
        (0..count).rev().for_each(|index| pieces.geometry[index] = pieces.measure(index));
        pieces
    }

    /// The inference that each piece ends in.
    pub fn roots(&self) -> impl Iterator<Item = usize> {
        (0..self.names.len()).filter(|&index| index == 0 || self.names[index].is_some())
    }

    fn measure(&self, index: usize) -> Geometry {
        let inference = &self.figure.inferences[index];
        let own = inference.conclusion.width();
        let Some(rule) = &inference.rule else {
            return Geometry { width: own, height: 1, ..Geometry::default() };
        };
        // The width and height of each thing above the line, and the extent of its lowest line.
        let word = |text: &Text| (text.width(), 1, 0..text.width());
        let premises = inference.premises.iter().map(|&premise| match &self.names[premise] {
            Some(name) => word(name),
            None => {
                let Geometry { width, height, conclusion, .. } = self.geometry[premise];
                (
                    width,
                    height,
                    conclusion..conclusion + self.figure.inferences[premise].conclusion.width(),
                )
            }
        });
        let (mut above, mut right, mut tallest, mut start, mut end) = (Vec::new(), 0, 0, None, 0);
        for (width, height, lowest) in premises.chain(inference.conditions.iter().map(word)) {
            let left = if above.is_empty() { 0 } else { right + GAP };
            above.push(left);
            start.get_or_insert(left + lowest.start);
            (right, tallest, end) = (left + width, tallest.max(height), left + lowest.end);
        }
        let start = start.unwrap_or(0);
        let bar_length = own.max(end - start);
        let overhang = (bar_length - (end - start)) / 2;
        let shift = if above.is_empty() { 0 } else { overhang.saturating_sub(start) };
        let bar = start.saturating_sub(overhang);
        above.iter_mut().for_each(|left| *left += shift);
        let width = (right + shift).max(bar + bar_length + 1 + rule.width());
        Geometry {
            width,
            height: tallest + 2,
            conclusion: bar + (bar_length - own) / 2,
            bar,
            bar_length,
            above,
        }
    }

    fn draw(&self, root: usize) -> Vec<Text> {
        let charset = self.figure.inferences[root].conclusion.charset;
        let mut rows = vec![Text::new(charset); self.geometry[root].height];
        let bottom = rows.len() - 1;
        // Items are drawn from left to right, so that each row is only appended to.
        let mut pending = vec![(Ok(root), 0, bottom)];
        while let Some((item, left, row)) = pending.pop() {
            let index = match item {
                Ok(index) => index,
                Err(word) => {
                    rows[row].pad_to(left).append(word);
                    continue;
                }
            };
            let (inference, geometry) = (&self.figure.inferences[index], &self.geometry[index]);
            rows[row].pad_to(left + geometry.conclusion).append(&inference.conclusion);
            let Some(rule) = &inference.rule else { continue };
            rows[row - 1]
                .pad_to(left + geometry.bar)
                .symbol(&"─".repeat(geometry.bar_length))
                .symbol(" ")
                .append(rule);
            let premises = inference
                .premises
                .iter()
                .map(|&premise| self.names[premise].as_ref().map_or(Ok(premise), Err));
            let items: Vec<_> =
                premises.chain(inference.conditions.iter().map(Err)).zip(&geometry.above).collect();
            pending.extend(
                items.into_iter().rev().map(|(item, offset)| (item, left + offset, row - 2)),
            );
        }
        rows
    }
}

/// The whole proof and its legend, in lines no wider than `width`.
pub(crate) fn page(figure: &DerivationFigure, width: usize) -> Vec<Text> {
    let Some(first) = figure.inferences.first() else { return Vec::new() };
    let blank = Text::new(first.conclusion.charset);
    let pieces = Pieces::fitting(figure, width);
    let mut lines = Vec::new();
    if pieces.roots().all(|root| pieces.geometry[root].width <= width) {
        for root in pieces.roots() {
            if let Some(name) = &pieces.names[root] {
                lines.extend([blank.clone(), name.clone().symbol(":").clone()]);
            }
            lines.extend(pieces.draw(root));
        }
    } else {
        lines = outline(figure, width);
    }
    if !figure.legend.is_empty() {
        lines.extend([blank.clone(), Text::of(blank.charset, Ink::Faint, "where")]);
    }
    for entry in &figure.legend {
        lines.extend(blank.clone().symbol("  ").append(entry).wrapped(width, 6));
    }
    lines
}

/// Each conclusion above its premises, which are indented. Past a point, a number gives the depth.
fn outline(figure: &DerivationFigure, width: usize) -> Vec<Text> {
    let deepest = width / 6;
    let mut depths = vec![0usize; figure.inferences.len()];
    let mut lines = Vec::new();
    for (index, inference) in figure.inferences.iter().enumerate() {
        let depth = depths[index];
        inference.premises.iter().for_each(|&premise| depths[premise] = depth + 1);
        let mut line = Text::new(inference.conclusion.charset);
        if depth > deepest {
            line.push(Ink::Faint, &format!("{depth} "));
        }
        line.pad_to(2 * depth.min(deepest));
        inference.rule.iter().for_each(|rule| _ = line.append(rule).symbol("  "));
        line.append(&inference.conclusion);
        inference
            .conditions
            .iter()
            .for_each(|condition| _ = line.push(Ink::Faint, "  as ").append(condition));
        lines.extend(line.wrapped(width, 2 * depth.min(deepest) + 4));
    }
    lines
}
