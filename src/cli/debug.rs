//! `whilst debug`: hands a session to the screen, or runs its commands in a batch.

use std::collections::{BTreeMap, BTreeSet};
use std::io::{self, IsTerminal, Write};
use std::path::Path;

use anyhow::{Context, Result, bail};
use clap::CommandFactory;
use serde::Serialize;

use super::Status;
use super::args::{Cli, DebugArgs, Format};
use super::console::Console;
use super::input::Named;
use crate::debugger::{Command, Detail, KnownRows, PinKind, Report, Session, Setup, Verb};
use crate::host::folder_of;
use crate::load::{LoadError, Origin};
use crate::render::proof_json::ProofFields;
use crate::render::{Audience, Charset, Notation, Style, json, page, report, words};
use crate::syntax::nearest;
use crate::tui::{self, App, Appearance, Editor};

pub(super) fn debug(args: &DebugArgs, console: &mut Console) -> Result<Status> {
    if args.batch {
        let session = Launch { args, console }.open(origin_of(args.program.named()?)?)?;
        return batch(args, session, console);
    }
    // These terminals cannot show Unicode symbols.
    if std::env::var("TERM")
        .is_ok_and(|name| name == "linux" || name == "dumb" || name.starts_with("vt"))
    {
        console.charset = Charset::Ascii;
    }
    let appearance =
        Appearance { charset: console.charset, colors: console.colors, uses_mouse: args.mouse };
    let origin = args.program.named_if_any()?.map(origin_of).transpose()?;
    let mut app = Launch { args, console }.start(origin)?;
    if !io::stdout().is_terminal() {
        bail!(
            "the debugger needs a terminal; `whilst trace FILE` prints every step, and `whilst debug FILE --batch -x COMMAND` runs commands"
        );
    }
    for line in &args.commands {
        app.queue.push_back(Command::parse(line).with_context(|| format!("-x '{line}'"))?);
    }
    app.set_layout(args.layout);
    tui::run(appearance, app)?;
    Ok(Status::Success)
}

/// Finds the program. A file that does not exist may be a mistyped command, so the error suggests
/// one.
fn origin_of(named: Named<'_>) -> Result<Origin> {
    if let Named::File(path) = named
        && !path.exists()
        && let cli = Cli::command()
        && let Some(job) =
            nearest(&path.to_string_lossy(), cli.get_subcommands().map(|job| job.get_name()))
    {
        bail!("there is no file or command `{}`; did you mean `whilst {job}`?", path.display());
    }
    named.origin()
}

struct Launch<'a> {
    args: &'a DebugArgs,
    console: &'a mut Console,
}

impl Launch<'_> {
    /// Decides how the screen starts. A new file, or a text with an error, opens in the editor.
    fn start(&mut self, origin: Option<Origin>) -> Result<App> {
        let Some(origin) = origin else { return self.without_program(None) };
        let is_new =
            |path: &Path| !path.exists() && folder_of(path).is_dir() && path.extension().is_some();
        let error = match self.open(origin.clone()) {
            Ok(session) => return Ok(App::new(session, Vec::new())),
            Err(error) if !io::stdout().is_terminal() => return Err(error),
            Err(error) => error,
        };
        let editor = match origin.program(&self.args.program.rules.overrides()) {
            Err(LoadError::Invalid(source, _)) => {
                Editor::new(source.text(), origin.path(), &self.args.program.rules.overrides())
            }
            Err(_) if origin.path().is_some_and(is_new) => {
                Editor::new("", origin.path(), &self.args.program.rules.overrides())
            }
            _ => return Err(error),
        };
        self.without_program(Some(editor))
    }

    fn without_program(&mut self, editor: Option<Editor>) -> Result<App> {
        let session = Session::blank(self.setup(Origin::text("", "")?)?)?;
        let stops = self
            .stops()
            .into_iter()
            .map(|line| Command::parse(&line).with_context(|| format!("--{line}")));
        Ok(App::without_program(session, stops.collect::<Result<_>>()?, editor))
    }

    fn open(&mut self, origin: Origin) -> Result<Session> {
        let loaded = self
            .args
            .program
            .prepare(origin.program(&self.args.program.rules.overrides())?, self.console)?;
        let mut session = Session::new(self.setup(origin)?, loaded);
        for line in self.stops() {
            Command::parse(&line)
                .and_then(|command| session.complete(command))
                .with_context(|| format!("--{line}"))?;
        }
        Ok(session)
    }

    fn setup(&mut self, origin: Origin) -> Result<Setup> {
        Ok(Setup {
            origin,
            overrides: self.args.program.rules.overrides(),
            typed_heap: Vec::new(),
            schedule: self.args.scheduling.schedule(self.console)?,
            step_limit: self.args.scheduling.step_limit(0),
            charset: self.console.charset,
            solver_config: self.args.solver.solver_config(),
        })
    }

    /// The command for each `--watch` and `--break`. Repeats are dropped, because a second one
    /// would toggle the stop off.
    fn stops(&self) -> Vec<String> {
        let watches = self.args.watch.iter().map(|watched| format!("watch {watched}"));
        let mut seen = BTreeSet::new();
        watches
            .chain(self.args.breakpoints.iter().map(|line| format!("break {line}")))
            .filter(|line| seen.insert(line.clone()))
            .collect()
    }
}

fn batch(args: &DebugArgs, mut session: Session, console: &mut Console) -> Result<Status> {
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
        match (report.unwrap_or_default(), args.format) {
            (report, Some(Format::Json)) => write_json(&session, &report, &mut console.out)?,
            (report, _) => text(&session, report).iter().try_for_each(|line| console.line(line))?,
        }
        console.out.flush()?;
    }
    Ok(Status::Success)
}

fn text(session: &Session, report: Report) -> Vec<String> {
    let (machine, run, charset) = (session.machine(), &session.here.run, session.setup.charset);
    match report.detail {
        Detail::Value(value) => vec![value],
        Detail::Rules(_) | Detail::Derivation(_) => drawn(session, &report.detail),
        Detail::Proof(_) if let Some(proof_report) = session.proof_report() => {
            [proof_report.summary(&Default::default()), proof_report.rows()]
                .concat()
                .iter()
                .map(ToString::to_string)
                .collect()
        }
        Detail::Link(link) => vec![link],
        Detail::Table => report::columns(&table(session)),
        Detail::Stops(lines) | Detail::Backtrace(lines) if !lines.is_empty() => lines,
        Detail::Outcomes(_) if let Some(found) = &session.here.outcomes => {
            report::exploration(machine, found, charset)
        }
        _ if report.change.is_movement() => {
            let ending = session
                .here
                .ending
                .as_ref()
                .map(|ending| words::ending(machine, ending, run, Audience::CommandLine));
            let remarks = [Some(report.message).filter(|message| !message.is_empty()), ending];
            let remarks: String =
                remarks.into_iter().flatten().map(|remark| format!("  // {remark}")).collect();
            let rule = run.last.as_ref().map_or_else(String::new, |taken| {
                format!("  {}", session.signs().name(taken.rule))
            });
            vec![format!(
                "step {}{rule}  {}{remarks}",
                run.step,
                Notation::of_trace(machine, charset, Style::EXACT).state(&run.state)
            )]
            .into_iter()
            .chain(displays(session).map(|(expression, value)| {
                format!("  {expression} is {}", value.as_deref().unwrap_or("undefined"))
            }))
            .collect()
        }
        _ => vec![report.message],
    }
}

fn displays(session: &Session) -> impl Iterator<Item = (&str, Option<String>)> {
    let displayed =
        session.pins().iter().filter(|(pin, _)| matches!(pin.kind, PinKind::Displayed(_)));
    displayed.map(|(pin, reading)| {
        (
            pin.text.as_str(),
            reading.clone().and_then(|(value, sort)| {
                Some(if sort == crate::syntax::Sort::Number {
                    value.to_string()
                } else {
                    value.is_positive().to_string()
                })
            }),
        )
    })
}

/// The loop table's heading, and the rows around the present step.
fn table(session: &Session) -> Vec<Vec<String>> {
    const MAX_ROWS: usize = 200;
    let Some(table) = session.table() else { return Vec::new() };
    let rows =
        KnownRows::default().around(session, &table, (session.step(), session.horizon()), MAX_ROWS);
    std::iter::once(table.heading(session.machine()))
        .chain(rows.into_iter().map(|(_, row)| row))
        .collect()
}

fn drawn(session: &Session, detail: &Detail) -> Vec<String> {
    const WIDTH: usize = 100;
    let charset = session.setup.charset;
    let lines = match detail {
        Detail::Rules(book) => book.pages(charset, WIDTH).0,
        Detail::Derivation(tree) => page(&tree.figure(WIDTH), WIDTH),
        _ => Vec::new(),
    };
    lines.iter().map(ToString::to_string).collect()
}

fn write_json(session: &Session, report: &Report, out: &mut dyn Write) -> io::Result<()> {
    #[derive(Serialize)]
    struct Answer<'a> {
        step: u64,
        #[serde(flatten)]
        configuration: json::ConfigurationFields<'a>,
        stop: Option<&'static str>,
        #[serde(skip_serializing_if = "Option::is_none")]
        value: Option<String>,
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
    let machine = session.machine();
    let mut answer = Answer {
        step: session.step(),
        configuration: json::configuration(machine, &session.here.run.state),
        stop: report.stop.map(|stop| stop.name()),
        value: None,
        outcome: session.here.ending.as_ref().map(|ending| ending.outcome().name()),
        stops: None,
        reachable: None,
        link: None,
        proof: None,
        displays: displays(session).collect(),
        table: Vec::new(),
        lines: drawn(session, &report.detail),
        failed: json::failures(machine, &session.here.run.state.heap),
    };
    match &report.detail {
        Detail::Stops(lines) => answer.stops = Some(lines),
        Detail::Value(value) => answer.value = Some(value.clone()),
        Detail::Outcomes(_) => {
            answer.reachable =
                session.here.outcomes.as_ref().map(|found| json::exploration(machine, found))
        }
        Detail::Proof(_) => {
            answer.proof = session.proof_report().map(|proof_report| proof_report.json())
        }
        Detail::Backtrace(lines) => answer.lines.clone_from(lines),
        Detail::Link(link) => answer.link = Some(link),
        Detail::Table => answer.table = table(session),
        Detail::None | Detail::Rules(_) | Detail::Derivation(_) => {}
    }
    json::line(out, &answer)
}
