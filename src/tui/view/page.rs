//! The pages that take the whole screen.

use ratatui::layout::Rect;

use super::help::help;
use super::plot::plot_lines;
use crate::debugger::snapshot::{DerivationTree, Snapshot, window};
use crate::debugger::{OutcomeList, OutcomeRow, ProofSummary};
use crate::load::RuleSource;
use crate::render::{Charset, Ink, Text, legend_of, packed_legend, page, words};
use crate::syntax::printable;
use crate::tui::scene::{Panel, Row, inside};
use crate::tui::state::overlay::{Content, Overlay};

pub(super) const MAX_NODES: usize = 10_000;

impl Overlay {
    pub fn lay_out(&mut self, snapshot: &Snapshot, charset: Charset, area: Rect) {
        let made_for = self.made_for.replace((area, snapshot.status.step));
        if made_for == self.made_for {
            return;
        }
        let (width, height) = (inside(area).0.saturating_sub(2), inside(area).1);
        self.legend.clear();
        self.lines = self.content.lines(snapshot, charset, (width, height), &mut self.legend);
        if let (Content::Rules(book), None) = (&self.content, made_for) {
            self.position = book.pages(charset, width).1.saturating_sub(height / 3);
        }
        self.position = self.position.min(self.last_position());
    }

    pub fn panel(&self, area: Rect) -> Panel {
        let (height, count) = (self.height(), self.lines.len());
        let selected = (self.choices() > 0).then_some(self.position);
        let first = selected.map_or(self.position, |selected| window(selected, count, height));
        let mut lines = Vec::from_iter(self.lines.iter().skip(first).take(height).cloned());
        if let (Some(rows), Some(line)) = (self.legend_rows(area).checked_sub(1), lines.first()) {
            let (width, charset) = (inside(area).0.saturating_sub(2), line.charset);
            let legend = packed_legend(&legend_of(&lines, &self.legend, width), width, rows);
            lines.push(Text::of(charset, Ink::Faint, &"─".repeat(width)));
            lines.extend(legend.unwrap_or_else(|packed| packed));
        }
        let rows = (first..).zip(&lines).map(|(index, line)| Row {
            is_selected: selected == Some(index),
            ..line.indented().into()
        });
        let note = if count > height {
            format!("lines {} to {} of {count}", first + 1, (first + height).min(count))
        } else {
            String::new()
        };
        Panel::new(area, self.content.title(), rows).noting(note)
    }

    pub fn hints(&self) -> Vec<(String, &'static str)> {
        let own: &[_] = match &self.content {
            Content::StepDerivation => &[("← →", "step"), ("d", "big-step derivation")],
            Content::BigStepDerivation(_) => &[("d", "this step's derivation")],
            Content::Outcomes(_) => &[("↑↓", "select"), ("Enter", "follow")],
            Content::Proof(proof) if proof.obligations.iter().any(|row| row.is_refuted) => {
                &[("↑↓", "select"), ("Enter", "run a refuted one")]
            }
            Content::RuleSets(_) => &[("↑↓", "select"), ("Enter", "restart under it")],
            Content::LoadError(_) => &[("i", "edit here"), ("e", "in $EDITOR"), ("r", "reload")],
            _ => &[],
        };
        let scrolls = (self.lines.len() > self.height() && self.choices() == 0)
            .then_some(&("↑↓ Space", "scroll"));
        own.iter()
            .chain(scrolls)
            .chain(&[("Esc", "close")])
            .map(|&(key, action)| (key.to_owned(), action))
            .collect()
    }
}

impl Content {
    fn title(&self) -> &'static str {
        match self {
            Content::Help => "Help",
            Content::StepDerivation => "Derivation of this step",
            Content::BigStepDerivation(_) => "Big-step derivation",
            Content::Expression(_) => "Derivation",
            Content::Rules(_) => "Rules",
            Content::Variable { .. } => "Variable",
            Content::Stops(_) => "Stops",
            Content::Backtrace(_) => "Open calls, innermost first",
            Content::Outcomes(_) => "Outcomes from here",
            Content::Proof(..) => "Proof, for every heap",
            Content::Test(_) => "Test of the rules",
            Content::RuleSets(_) => "Rule sets",
            Content::Warnings(_) => "Warnings",
            Content::Link(_) => "Link",
            Content::LoadError(_) => "Not reloaded: the old run is kept",
        }
    }

    fn lines(
        &self,
        snapshot: &Snapshot,
        charset: Charset,
        (width, height): (usize, usize),
        legend: &mut Vec<Text>,
    ) -> Vec<Text> {
        let prose = |ink, text: &str| {
            Vec::from_iter(
                text.split('\n').flat_map(|line| Text::of(charset, ink, line).wrapped(width, 2)),
            )
        };
        let mut drawn = |tree: &DerivationTree| {
            let figure = tree.figure(width);
            legend.clone_from(&figure.legend);
            page(&figure, width)
        };
        match self {
            Content::Rules(book) => book.pages(charset, width).0,
            Content::Expression(tree) | Content::BigStepDerivation(Ok(tree)) => drawn(tree),
            Content::BigStepDerivation(Err(reason)) => prose(Ink::Prose, &reason.to_string()),
            Content::Test(report) => report.pages(charset, width),
            Content::Help => help(charset, width),
            Content::StepDerivation => {
                match snapshot.status.taken.as_ref().zip(snapshot.derivation.as_ref()) {
                    None => prose(Ink::Prose, "No step has been taken yet."),
                    Some((taken, derived)) => {
                        [prose(Ink::Prose, &format!("{}\n", taken.sentence)), drawn(&derived.tree)]
                            .concat()
                    }
                }
            }
            Content::Variable { name, value } => {
                let value = value.as_deref().unwrap_or("unset").replace('…', "...");
                let digits = value
                    .as_bytes()
                    .chunks(width.max(1))
                    .map(|row| Text::of(charset, Ink::Number, &String::from_utf8_lossy(row)));
                let plot = snapshot
                    .plot
                    .iter()
                    .flat_map(|plot| plot_lines(plot, charset, width, (height / 2).min(10)));
                plot.chain(prose(Ink::Prose, &format!("\n{name} ↦"))).chain(digits).collect()
            }
            Content::Stops(lines) => prose(
                Ink::Prose,
                &format!("{}\n\n:delete N removes one, and :delete all of them.", lines.join("\n")),
            ),
            Content::Outcomes(OutcomeList { rows, summary }) => {
                let outcomes = rows.iter().map(|row| outcome_line(row).cut_to(width));
                outcomes.chain(prose(Ink::Prose, &format!("\n{}", summary.join("\n")))).collect()
            }
            Content::Proof(ProofSummary { obligations, summary, warnings, .. }) => {
                let rows = obligations.iter().map(|row| row.text.cut_to(width));
                let summary = summary.iter().flat_map(|line| line.wrapped(width, 2));
                let missed = warnings
                    .iter()
                    .flat_map(|warning| prose(Ink::Bad, &format!("warning: {warning}")));
                rows.chain([Text::new(charset)]).chain(summary).chain(missed).collect()
            }
            Content::RuleSets(sources) => {
                let row = |(source, title): &(RuleSource, String)| {
                    let word = printable(&source.word());
                    let mut line = Text::of(
                        charset,
                        Ink::Accent,
                        if word.ends_with(&snapshot.status.rule_set) { "● " } else { "  " },
                    );
                    line.push(Ink::Meta, &word).pad_to(10).push(Ink::Prose, &format!("  {title}"));
                    line
                };
                sources
                    .iter()
                    .map(row)
                    .chain(prose(Ink::Faint, "\n:semantics FILE.toml takes one of your own."))
                    .collect()
            }
            Content::Backtrace(lines) => prose(Ink::Prose, &lines.join("\n")),
            Content::Link(link) => {
                let advice = "Put this after the address of the page and a #. It is on the clipboard, if your terminal allows that.\n";
                [prose(Ink::Prose, advice), Text::of(charset, Ink::Meta, link).wrapped(width, 0)]
                    .concat()
            }
            Content::Warnings(all) if all.is_empty() => prose(Ink::Prose, "There are none."),
            Content::Warnings(all) => prose(
                Ink::Prose,
                &Vec::from_iter(all.iter().map(|warning| warning.report.as_str())).join("\n\n"),
            ),
            Content::LoadError(error) => prose(Ink::Prose, &error.to_string()),
        }
    }
}

fn outcome_line(row: &OutcomeRow) -> Text {
    let mut line = match row.false_line {
        Some(line) => Text::of(row.heap.charset, Ink::Bad, &format!("line {line} is false ")),
        None => Text::of(row.heap.charset, Ink::Meta, row.outcome),
    };
    let steps = format!("  in {}", words::count(row.steps, "step"));
    line.pad_to(11);
    if let Some(condition) = &row.condition {
        line.push(Ink::Number, &format!("{condition}  ")).pad_to(24);
    }
    line.append(&row.heap).push(Ink::Faint, &steps).clone()
}
