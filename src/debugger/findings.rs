//! What a proof, a search or the reader has found, as plain data for a front end to list.

use serde::Serialize;

use super::Session;
use crate::analysis::Exploration;
use crate::render::diagnostic::snippet;
use crate::render::{Audience, Colors, Text, report};

#[derive(Serialize)]
#[cfg_attr(feature = "browser", derive(tsify::Tsify))]
pub(crate) struct ProofSummary {
    pub obligations: Vec<ObligationRow>,
    /// The obligation that decided the verdict.
    pub deciding: Option<usize>,
    /// The verdict with its reason, and then the details.
    pub summary: Vec<Text>,
    pub warnings: Vec<String>,
}

#[derive(Serialize)]
#[cfg_attr(feature = "browser", derive(tsify::Tsify))]
pub(crate) struct ObligationRow {
    pub text: Text,
    pub line: usize,
    /// Whether there is a run that breaks it, to step through.
    pub is_refuted: bool,
}

#[derive(Serialize)]
#[cfg_attr(feature = "browser", derive(tsify::Tsify))]
pub(crate) struct OutcomeList {
    pub rows: Vec<OutcomeRow>,
    /// How far the search got, and whether some run never ends.
    pub summary: [String; 2],
}

#[derive(Serialize)]
#[cfg_attr(feature = "browser", derive(tsify::Tsify))]
pub(crate) struct OutcomeRow {
    pub outcome: &'static str,
    /// If the row is for an annotation that can be false, its line.
    pub false_line: Option<usize>,
    /// For a path over symbols, where it is taken.
    pub condition: Option<String>,
    pub heap: Text,
    /// How many steps from here lead to it.
    pub steps: u64,
    pub reason: Option<String>,
}

#[derive(Serialize)]
#[cfg_attr(feature = "browser", derive(tsify::Tsify))]
pub(crate) struct Warning {
    pub line: Option<usize>,
    pub message: String,
    /// The whole of it, with the source underlined.
    pub report: String,
}

impl Session {
    pub(super) fn proof_summary(&self) -> Option<ProofSummary> {
        let (report, machine) = (self.proof_report()?, self.machine());
        let (obligations, deciding) =
            (&report.proof.obligations, report.proof.deciding_obligation());
        let rows = report.rows().into_iter().zip(obligations);
        let missed = machine.program.missed_claims(report.proof.is_total).into_iter();
        Some(ProofSummary {
            obligations: rows
                .map(|(text, checked)| ObligationRow {
                    text,
                    line: machine.line_of(checked.span),
                    is_refuted: checked.status.refutation().is_some(),
                })
                .collect(),
            deciding: deciding
                .and_then(|one| obligations.iter().position(|other| std::ptr::eq(one, other))),
            summary: report.summary(&Default::default()),
            warnings: missed
                .map(|warning| {
                    format!("line {}: {}", machine.line_of(warning.span), warning.message)
                })
                .collect(),
        })
    }

    pub(super) fn outcome_list(&self, found: &Exploration) -> OutcomeList {
        let machine = self.machine();
        let rows = report::found_rows(machine, found, self.setup.charset).enumerate().map(
            |(place, row)| OutcomeRow {
                outcome: row.name,
                false_line: found
                    .false_annotations
                    .get(place)
                    .map(|annotation| machine.line_of(annotation.span)),
                condition: row.condition,
                heap: row.heap,
                steps: row.route.steps,
                reason: row.reason,
            },
        );
        OutcomeList {
            rows: rows.collect(),
            summary: report::search_summary(machine, found, Audience::Debugger),
        }
    }

    pub fn warning_list(&self) -> impl Iterator<Item = Warning> {
        let machine = self.machine();
        let placed = self.warnings().map(|warning| Warning {
            line: Some(machine.line_of(warning.span)),
            message: warning.message.clone(),
            report: snippet(machine.source(), warning, self.setup.charset, Colors::Off),
        });
        placed.chain(self.loaded.remarks.iter().map(|remark| Warning {
            line: None,
            message: remark.clone(),
            report: format!("warning: {remark}"),
        }))
    }
}
