//! A marked tree as a figure, in words and as JSON.

use serde::Serialize;

use super::{NodeGrade, TreeGrade};
use crate::grading::GradeVerdict;
use crate::render::{Audience, Charset, Ink, Text, words};
use crate::render::{DerivationFigure, DrawnInference};
use crate::syntax::printable;

const LONGEST_JUDGMENT: usize = 400;

#[derive(Serialize)]
struct NodeFields<'a> {
    line: usize,
    verdict: &'static str,
    #[serde(skip_serializing_if = "str::is_empty")]
    reason: &'a str,
}

#[derive(Serialize)]
pub(crate) struct TreeFields<'a> {
    #[serde(skip_serializing_if = "Option::is_none")]
    file: Option<&'a str>,
    correct: bool,
    verdict: &'static str,
    #[serde(skip_serializing_if = "Option::is_none")]
    line: Option<usize>,
    #[serde(skip_serializing_if = "str::is_empty")]
    reason: &'a str,
    nodes_right: usize,
    nodes_in_all: usize,
    nodes: Vec<NodeFields<'a>>,
}

fn mark(verdict: GradeVerdict) -> (Ink, &'static str) {
    match verdict {
        GradeVerdict::Correct => (Ink::Good, "✓"),
        GradeVerdict::Wrong => (Ink::Bad, "✗"),
        GradeVerdict::Unreadable => (Ink::Bad, "?"),
    }
}

impl TreeGrade {
    /// How many nodes are right, and how many there are.
    pub fn score(&self) -> (usize, usize) {
        let grades = self.grades();
        (grades.iter().filter(|grade| grade.verdict == GradeVerdict::Correct).count(), grades.len())
    }

    /// The tree as it was read, with a mark on each judgment. `None` if it could not be read as one.
    pub fn figure(&self, charset: Charset) -> Option<DerivationFigure> {
        self.nodes.get(self.root)?;
        let text = |words: &str| {
            Text::limited(charset, LONGEST_JUDGMENT).push(Ink::Prose, &printable(words)).clone()
        };
        let (mut inferences, mut pending) =
            (Vec::<DrawnInference>::new(), vec![(self.root, None::<usize>)]);
        while let Some((index, parent)) = pending.pop() {
            let (node, position) = (&self.nodes[index], inferences.len());
            let (ink, sign) =
                mark(node.grade.as_ref().map_or(GradeVerdict::Unreadable, |grade| grade.verdict));
            let mut label = Text::of(charset, ink, sign);
            node.label.iter().for_each(|name| {
                _ = label.symbol(" ").push(Ink::Rule, &format!("{:.40}", printable(name)))
            });
            let (premises, conditions): (Vec<usize>, Vec<usize>) =
                node.premises.iter().partition(|&&premise| self.nodes[premise].grade.is_some());
            let conditions =
                conditions.into_iter().map(|condition| text(&self.nodes[condition].text)).collect();
            inferences.push(DrawnInference {
                rule: Some(label),
                conclusion: text(&node.text),
                premises: Vec::new(),
                conditions,
            });
            pending.extend(premises.into_iter().rev().map(|premise| (premise, Some(position))));
            parent.into_iter().for_each(|parent| inferences[parent].premises.push(position));
        }
        Some(DerivationFigure { inferences, legend: Vec::new() })
    }

    /// A line for each node that is not correct, and then the score.
    pub fn lines(&self, audience: Audience) -> Vec<String> {
        const MAX_LISTED: usize = 20;
        let flawed = self
            .grades()
            .into_iter()
            .filter(|grade| grade.verdict != GradeVerdict::Correct)
            .take(MAX_LISTED);
        let lines = flawed.map(|NodeGrade { line, verdict, reason, .. }| {
            format!("{} line {line}: {reason}", mark(*verdict).1)
        });
        let (right, all) = self.score();
        let last = self.refusal.as_ref().map_or_else(
            || format!("{right} of {} right", words::count(all, "node")),
            |(reason, _)| {
                reason.clone()
                    + &if reason.ends_with(" nodes") {
                        audience.see("--max-nodes")
                    } else {
                        String::new()
                    }
            },
        );
        lines.chain([last]).map(|line| printable(&line)).collect()
    }

    /// `file` names the answer, where there are several.
    pub fn json<'a>(&'a self, file: Option<&'a str>) -> TreeFields<'a> {
        let ((verdict, line, reason), (nodes_right, nodes_in_all)) = (self.summary(), self.score());
        let nodes = self.grades().into_iter().map(|grade| NodeFields {
            line: grade.line,
            verdict: grade.verdict.name(),
            reason: &grade.reason,
        });
        let (correct, verdict) = (verdict == GradeVerdict::Correct, verdict.name());
        TreeFields {
            file,
            correct,
            verdict,
            line,
            reason,
            nodes_right,
            nodes_in_all,
            nodes: nodes.collect(),
        }
    }
}
