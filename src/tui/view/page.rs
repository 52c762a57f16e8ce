//! The pages that take the whole screen.

use ratatui::layout::Rect;

use super::help::help;
use super::plot::plot_lines;
use crate::debugger::Session;
use crate::debugger::snapshot::{Snapshot, window};
use crate::load::RuleSource;
use crate::proving::ProofVerdict;
use crate::render::diagnostic::snippet;
use crate::render::legend_of;
use crate::render::{
    Audience, Colors, DerivationFigure, Ink, Text, packed_legend, page, report, rule_book, words,
};
use crate::semantics::{Derivation, derive_step};
use crate::syntax::printable;
use crate::tui::scene::{Panel, Row, inside};
use crate::tui::state::overlay::{Content, Overlay};

const MAX_NODES: usize = 10_000;

impl Overlay {
    pub fn lay_out(&mut self, session: &Session, snapshot: &Snapshot, area: Rect) {
        let made_for = self.made_for.replace((area, session.step()));
        if made_for == self.made_for {
            return;
        }
        let (width, machine, charset) =
            (inside(area).0.saturating_sub(2), session.machine(), session.setup.charset);
        if let Content::Rules(rules) = &self.content {
            let used = session.here.run.last.as_ref().map(|taken| taken.rule);
            let (lines, start) = rule_book::pages(&machine.semantics, rules, used, charset, width);
            (self.lines, self.position) = (
                lines,
                if made_for.is_none() {
                    start.saturating_sub(inside(area).1 / 3)
                } else {
                    self.position
                },
            );
        } else {
            self.legend.clear();
            self.lines =
                self.content.lines(session, snapshot, width, inside(area).1, &mut self.legend);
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
        let own: &[_] = match self.content {
            Content::StepDerivation => &[("← →", "step"), ("d", "big-step derivation")],
            Content::BigStepDerivation => &[("d", "this step's derivation")],
            Content::Outcomes(_) => &[("↑↓", "select"), ("Enter", "follow")],
            Content::Proof(_, ProofVerdict::Refuted) => {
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
            Content::BigStepDerivation => "Big-step derivation",
            Content::Expression(_) => "Derivation",
            Content::Rules(_) => "Rules",
            Content::Variable(_) => "Variable",
            Content::Stops(_) => "Stops",
            Content::Backtrace(_) => "Open calls, innermost first",
            Content::Outcomes(_) => "Outcomes from here",
            Content::Proof(..) => "Proof, for every heap",
            Content::RuleSets(_) => "Rule sets",
            Content::Warnings => "Warnings",
            Content::Link(_) => "Link",
            Content::LoadError(_) => "Not reloaded: the old run is kept",
        }
    }

    fn lines(
        &self,
        session: &Session,
        snapshot: &Snapshot,
        width: usize,
        height: usize,
        legend: &mut Vec<Text>,
    ) -> Vec<Text> {
        let (machine, charset) = (session.machine(), session.setup.charset);
        let prose = |ink, text: &str| {
            text.split('\n')
                .flat_map(|line| Text::of(charset, ink, line).wrapped(width, 2))
                .collect::<Vec<_>>()
        };
        let mut tree = |machine, derivation: &Derivation| {
            let figure = DerivationFigure::within(machine, derivation, charset, width);
            legend.clone_from(&figure.legend);
            page(&figure, width)
        };
        match self {
            Content::Rules(_) => Vec::new(),
            Content::Expression(found) => tree(&found.0, &found.1),
            Content::Help => help(charset, width),
            Content::StepDerivation => match session.here.transition().zip(session.sentence()) {
                None => prose(Ink::Prose, "No step has been taken yet."),
                Some(((before, taken, after), sentence)) => [
                    prose(Ink::Prose, &format!("{sentence}\n")),
                    tree(machine, &derive_step(machine, before, taken, after, MAX_NODES)),
                ]
                .concat(),
            },
            Content::BigStepDerivation => match session.big_step_tree() {
                Ok(whole) => tree(machine, &whole.derivation),
                Err(reason) => prose(Ink::Prose, &reason.to_string()),
            },
            Content::Variable(var) => {
                let value = report::contents(&session.here.heap, *var, report::MAX_CELLS_SHOWN)
                    .unwrap_or_else(|| "unset".to_owned())
                    .replace('…', "...");
                let digits = value
                    .as_bytes()
                    .chunks(width.max(1))
                    .map(|row| Text::of(charset, Ink::Number, &String::from_utf8_lossy(row)));
                let mut lines = Vec::from_iter(
                    snapshot
                        .plot
                        .iter()
                        .flat_map(|plot| plot_lines(plot, charset, width, (height / 2).min(10))),
                );
                lines.extend(
                    prose(Ink::Prose, &format!("\n{} ↦", machine.name(*var)))
                        .into_iter()
                        .chain(digits),
                );
                lines
            }
            Content::Stops(lines) => prose(
                Ink::Prose,
                &format!("{}\n\n:delete N removes one, and :delete all of them.", lines.join("\n")),
            ),
            Content::Outcomes(found) => {
                let outcomes =
                    report::found_rows(machine, found, charset).enumerate().map(|(place, row)| {
                        let mut line = Text::limited(charset, width);
                        match found.false_annotations.get(place) {
                            Some(annotation) => line.push(
                                Ink::Bad,
                                &format!("line {} is false ", machine.line_of(annotation.span)),
                            ),
                            None => line.push(Ink::Meta, row.name),
                        };
                        let steps = format!("  in {}", words::count(row.route.steps, "step"));
                        line.pad_to(11).append(&row.heap).push(Ink::Faint, &steps);
                        line
                    });
                outcomes
                    .chain(prose(
                        Ink::Prose,
                        &format!(
                            "\n{}",
                            report::search_summary(machine, found, Audience::Debugger).join("\n")
                        ),
                    ))
                    .collect()
            }
            Content::Proof(..) => {
                let Some(proof_report) = session.proof_report() else { return Vec::new() };
                let rows = proof_report.rows().into_iter().map(|row| row.cut_to(width));
                let summary = proof_report
                    .summary(&Default::default())
                    .into_iter()
                    .flat_map(|line| line.wrapped(width, 2));
                let missed = machine
                    .program
                    .missed_claims(proof_report.proof.is_total)
                    .into_iter()
                    .flat_map(|warning| {
                        prose(
                            Ink::Bad,
                            &format!(
                                "warning: line {}: {}",
                                machine.line_of(warning.span),
                                warning.message
                            ),
                        )
                    });
                rows.chain([Text::new(charset)]).chain(summary).chain(missed).collect()
            }
            Content::RuleSets(sources) => {
                let row = |(source, title): &(RuleSource, String)| {
                    let word = printable(&source.word());
                    let mut line = Text::of(
                        charset,
                        Ink::Accent,
                        if word.ends_with(&machine.semantics.name) { "● " } else { "  " },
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
            Content::Warnings => {
                let placed = session
                    .warnings()
                    .map(|warning| snippet(machine.source(), warning, charset, Colors::Off));
                let all: Vec<_> = placed
                    .chain(session.loaded.remarks.iter().map(|remark| format!("warning: {remark}")))
                    .collect();
                prose(
                    Ink::Prose,
                    &if all.is_empty() { "There are none.".to_owned() } else { all.join("\n\n") },
                )
            }
            Content::LoadError(error) => prose(Ink::Prose, &error.to_string()),
        }
    }
}
