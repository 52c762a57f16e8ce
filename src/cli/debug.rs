//! `whilst debug`: hands a session to the screen, or runs its commands in a batch.

use std::io::{self, IsTerminal, Write};

use anyhow::{Context, Result, bail};
use clap::CommandFactory;
use serde::Serialize;

use super::Status;
use super::args::{Cli, DebugArgs, Format};
use super::console::Console;
use super::input::Named;
use crate::debugger::{Command, Detail, Report, Session, Setup, Verb};
use crate::load::Origin;
use crate::render::{Notation, Style, json, report, words};
use crate::syntax::nearest;
use crate::tui::{self, Appearance};

pub(super) fn debug(args: &DebugArgs, console: &mut Console) -> Result<Status> {
    let appearance =
        Appearance { charset: console.charset, colors: console.colors, uses_mouse: args.mouse };
    let named =
        if args.batch { Some(args.program.named()?) } else { args.program.named_if_any()? };
    let session = named.map(|named| open(args, origin_of(named)?, console)).transpose()?;
    match session {
        Some(session) if args.batch => return batch(args, session, console),
        _ if !io::stdout().is_terminal() => bail!(
            "the debugger needs a terminal; `whilst trace FILE` prints every step, and `whilst debug FILE --batch -x COMMAND` runs commands"
        ),
        _ => {}
    }
    let commands = args
        .commands
        .iter()
        .map(|line| Command::parse(line).with_context(|| format!("-x '{line}'")));
    let commands = commands.collect::<Result<_>>()?;
    tui::run(appearance, session, &mut |origin| open(args, origin, console), commands)?;
    Ok(Status::Success)
}

/// A file that does not exist may be a mistyped command.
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

fn open(args: &DebugArgs, origin: Origin, console: &mut Console) -> Result<Session> {
    let loaded = args.program.prepare(origin.program()?, console)?;
    let (schedule, step_limit) =
        (args.scheduling.schedule(console)?, args.scheduling.step_limit(0));
    let mut session = Session::new(
        Setup {
            origin,
            overrides: args.program.rules.overrides(),
            schedule,
            step_limit,
            charset: console.charset,
        },
        loaded,
    );
    let stops = [("watch", &args.watch), ("break", &args.breakpoints)];
    for (verb, arguments) in stops {
        // Giving one twice must not toggle it off.
        for (_, argument) in arguments
            .iter()
            .enumerate()
            .filter(|&(index, argument)| !arguments[..index].contains(argument))
        {
            Command::parse(&format!("{verb} {argument}"))
                .and_then(|command| session.complete(command))
                .with_context(|| format!("--{verb} {argument}"))?;
        }
    }
    Ok(session)
}

fn batch(args: &DebugArgs, mut session: Session, console: &mut Console) -> Result<Status> {
    for line in &args.commands {
        let context = || format!("-x '{line}'");
        let command = Command::parse(line).with_context(context)?;
        if command == Command::Screen(Verb::Quit) {
            break;
        }
        let moves = matches!(
            command,
            Command::Move(_) | Command::Choose(_) | Command::Origin(_) | Command::Undo
        );
        let mut report = session.execute(command).with_context(context)?;
        while report.is_none() {
            report = session.work().with_context(context)?;
            console.show_progress(|| session.progress().unwrap_or_default());
        }
        console.end_progress();
        match (report.unwrap_or_default(), args.format) {
            (report, Some(Format::Json)) => write_json(&session, &report, &mut console.out)?,
            (report, _) => {
                text(&session, report, moves).iter().try_for_each(|line| console.line(line))?
            }
        }
        console.out.flush()?;
    }
    Ok(Status::Success)
}

fn text(session: &Session, report: Report, has_moved: bool) -> Vec<String> {
    let (machine, run, charset) = (session.machine(), &session.here.run, session.setup.charset);
    match report.detail {
        Detail::Value(..) | Detail::Array(_) => Vec::from_iter(report.detail.value()),
        Detail::Stops(lines) if !lines.is_empty() => lines,
        Detail::Outcomes(found) => report::exploration(machine, &found, charset),
        _ if has_moved => {
            let ending = session
                .here
                .ending
                .as_ref()
                .map(|ending| words::ending(machine, ending, run.step, &run.state));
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
        }
        _ => vec![report.message],
    }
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
        failed: Option<Vec<json::Failure>>,
    }
    let machine = session.machine();
    let mut answer = Answer {
        step: session.step(),
        configuration: json::configuration(machine, &session.here.run.state),
        stop: report.stop.map(|stop| stop.name()),
        value: report.detail.value(),
        outcome: session.here.ending.as_ref().map(|ending| ending.outcome().name()),
        stops: None,
        reachable: None,
        failed: json::failures(machine, &session.here.run.state.heap),
    };
    match &report.detail {
        Detail::Stops(lines) => answer.stops = Some(lines),
        Detail::Outcomes(found) => answer.reachable = Some(json::exploration(machine, found)),
        Detail::None | Detail::Value(..) | Detail::Array(_) => {}
    }
    json::line(out, &answer)
}
