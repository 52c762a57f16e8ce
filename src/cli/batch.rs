//! `whilst debug --batch`: prints what each command answers, and the snapshot after it.

use std::collections::BTreeMap;
use std::io::{self, Write};

use anyhow::{Context, Result};
use serde::Serialize;

use super::Status;
use super::args::{DebugArgs, Format};
use super::console::Console;
use crate::debugger::snapshot::{
    EndingKind, PinSource, PinValue, Snapshot, Viewport, WholeConfiguration, Window,
};
use crate::debugger::{Command, Detail, Report, Session, Verb};
use crate::render::proof_json::ProofFields;
use crate::render::{Audience, Charset, json, page, report};

const MAX_TABLE_ROWS: usize = 200;
const WIDTH: usize = 100;

pub(super) fn batch(
    args: &DebugArgs,
    mut session: Session,
    console: &mut Console,
) -> Result<Status> {
    for line in &args.commands {
        let context = || format!("-x '{line}'");
        let command = Command::parse(line).with_context(context)?;
        if command == Command::Screen(Verb::Quit) {
            break;
        }
        let mut report = session.execute(command).with_context(context)?;
        while report.is_none() {
            report = session.work().with_context(context)?;
            console.show_progress(|| session.progress().unwrap_or_default());
        }
        console.end_progress();

        let report = report.unwrap_or_default();
        let rows = if matches!(report.detail, Detail::Table) { MAX_TABLE_ROWS } else { 0 };
        let table = Window { around: None, rows };
        let snapshot =
            session.snapshot(&Viewport { table, has_whole: true, ..Viewport::default() });
        match args.format {
            Some(Format::Json) => write_json(&session, &snapshot, &report, console)?,
            _ => text(&session, &snapshot, report, console.charset)
                .iter()
                .try_for_each(|line| console.line(line))?,
        }
        console.out.flush()?;
    }
    Ok(Status::Success)
}

/// Outcomes and proofs are in the forms of `explore` and `prove`, and so come from the session.
fn text(session: &Session, snapshot: &Snapshot, report: Report, charset: Charset) -> Vec<String> {
    match report.detail {
        Detail::Value(line) | Detail::Link(line) => vec![line],
        Detail::Rules(_) | Detail::Derivation(_) | Detail::Test(_) => {
            drawn(&report.detail, charset)
        }
        Detail::Proof(proof) => {
            let rows = proof.obligations.iter().map(|row| &row.text);
            proof.summary.iter().chain(rows).map(ToString::to_string).collect()
        }
        Detail::Table => report::columns(&table(snapshot)),
        Detail::Stops(lines) | Detail::Backtrace(lines) if !lines.is_empty() => lines,
        Detail::Outcomes(_) if let Some(found) = &session.here.outcomes => {
            report::exploration(session.machine(), found, charset)
        }
        _ if report.change.is_movement() => position(snapshot, report.message, charset),
        _ => vec![report.message],
    }
}

/// The configuration that a movement has reached, and then the displayed values.
fn position(snapshot: &Snapshot, message: String, charset: Charset) -> Vec<String> {
    let status = &snapshot.status;
    let ending = status.ending.iter().map(|ending| match ending.kind {
        EndingKind::StepLimit => {
            ending.sentence.clone() + &Audience::CommandLine.see("--max-steps")
        }
        _ => ending.sentence.clone(),
    });
    let remarks = Some(message).filter(|message| !message.is_empty()).into_iter().chain(ending);
    let remarks = String::from_iter(remarks.map(|remark| format!("  // {remark}")));
    let rule = String::from_iter(status.taken.iter().map(|taken| format!("  {}", taken.rule)));
    let whole = String::from_iter(snapshot.whole.iter().map(|whole| whole.text(charset)));
    let values = displays(snapshot).map(|(expression, value)| {
        format!("  {expression} is {}", value.as_deref().unwrap_or("undefined"))
    });
    [format!("step {}{rule}  {whole}{remarks}", status.step)].into_iter().chain(values).collect()
}

fn displays(snapshot: &Snapshot) -> impl Iterator<Item = (&str, Option<String>)> {
    let displayed =
        snapshot.pins.iter().filter(|pin| matches!(pin.source, PinSource::Display { .. }));
    displayed.map(|pin| {
        let value = match &pin.value {
            PinValue::Number { value } => Some(value.to_string()),
            PinValue::Unknown => None,
            PinValue::Open => Some("not known".to_owned()),
            truth => Some((*truth == PinValue::True).to_string()),
        };
        (pin.text.as_str(), value)
    })
}

/// The loop table's heading, and the rows around the present step.
fn table(snapshot: &Snapshot) -> Vec<Vec<String>> {
    let Some(table) = &snapshot.table else { return Vec::new() };
    let rows =
        table.rows.iter().map(|row| row.cells.iter().map(|cell| cell.text.clone()).collect());
    std::iter::once(table.heading.clone()).chain(rows).collect()
}

fn drawn(detail: &Detail, charset: Charset) -> Vec<String> {
    let lines = match detail {
        Detail::Rules(book) => book.pages(charset, WIDTH).0,
        Detail::Test(report) => report.pages(charset, WIDTH),
        Detail::Derivation(tree) => page(&tree.figure(WIDTH), WIDTH),
        _ => Vec::new(),
    };
    lines.iter().map(ToString::to_string).collect()
}

#[derive(Default, Serialize)]
struct Answer<'a> {
    step: u64,
    #[serde(flatten)]
    configuration: Option<&'a WholeConfiguration>,
    stop: Option<&'static str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    value: Option<&'a str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    outcome: Option<&'static str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    stops: Option<&'a [String]>,
    #[serde(skip_serializing_if = "Option::is_none")]
    reachable: Option<json::Explored>,
    #[serde(skip_serializing_if = "Option::is_none")]
    proof: Option<ProofFields>,
    #[serde(skip_serializing_if = "Option::is_none")]
    failed: Option<Vec<json::Failure>>,
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    displays: BTreeMap<&'a str, Option<String>>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    table: Vec<Vec<String>>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    lines: Vec<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    link: Option<&'a str>,
}

fn write_json(
    session: &Session,
    snapshot: &Snapshot,
    report: &Report,
    console: &mut Console,
) -> io::Result<()> {
    let mut answer = Answer {
        step: snapshot.status.step,
        configuration: snapshot.whole.as_ref(),
        stop: report.stop.map(|stop| stop.name()),
        outcome: snapshot.status.ending.as_ref().map(|ending| ending.outcome),
        failed: snapshot.whole.as_ref().and_then(WholeConfiguration::failures),
        displays: displays(snapshot).collect(),
        table: table(snapshot),
        lines: drawn(&report.detail, console.charset),
        ..Answer::default()
    };
    match &report.detail {
        Detail::Value(value) => answer.value = Some(value),
        Detail::Stops(lines) => answer.stops = Some(lines),
        Detail::Outcomes(_) => {
            answer.reachable = session
                .here
                .outcomes
                .as_ref()
                .map(|found| json::exploration(session.machine(), found))
        }
        Detail::Proof(_) => answer.proof = session.proof_report().map(|report| report.json()),
        Detail::Backtrace(lines) => answer.lines.clone_from(lines),
        Detail::Link(link) => answer.link = Some(link),
        Detail::None
        | Detail::Table
        | Detail::Rules(_)
        | Detail::Derivation(_)
        | Detail::Test(_) => {}
    }
    json::line(&mut console.out, &answer)
}
