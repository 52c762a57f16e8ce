//! `whilst run` and `whilst trace`. A scout finds how the run ends, and a follower prints it, so
//! that both stop exactly where a cycle first closes.

use std::io::Write;

use anyhow::{Result, bail};

use super::Status;
use super::args::{Format, RunArgs, TraceArgs};
use super::console::Console;
use crate::render::{Ink, Text, TraceWriter, json, report, words};
use crate::semantics::{
    Bound, Ending, FaultKind, Machine, Output, Run, Schedule, Scout, Unobserved,
};
use crate::syntax::Diagnostic;

const RUN_LIMIT: u64 = 100_000_000;
const TRACE_LIMIT: u64 = 10_000;
const SLICE: u64 = 1 << 22;
const TRACE_SLICE: u64 = 1 << 15;
/// More output than this is printed by replay, not from memory.
const OUTPUT_KEPT: usize = 256;

pub(super) fn run(args: &RunArgs, console: &mut Console) -> Result<Status> {
    let (loaded, schedule) = (args.program.load(console)?, args.scheduling.schedule(console)?);
    let machine = &*loaded.machine;
    let start = Run::new(machine.start(&loaded.initial), Output::keeping(OUTPUT_KEPT));
    let mut scout = Scout::new(machine, &schedule, start, args.scheduling.step_limit(RUN_LIMIT));
    let mut follower = scout.follower();
    let ending = loop {
        scout.work(SLICE);
        if args.output.format == Format::Text {
            print_output(machine, &schedule, &scout, &mut follower, console)?;
        }
        match &scout.ending {
            Some(ending) => break checked(machine, ending, &scout.run)?,
            None => console
                .show_progress(|| format!("running: {}", words::count(scout.run.step, "step"))),
        }
    };
    console.end_progress();
    if args.output.format == Format::Json {
        json::ending(&mut console.out, machine, &scout.run, ending, &mut scout.printed())?;
    } else {
        let ink = if *ending == Ending::Terminated { Ink::Good } else { Ink::Bad };
        console.text(&Text::of(
            console.charset,
            ink,
            &words::ending(machine, ending, scout.run.step, &scout.run.state),
        ))?;
        report::heap(machine, &scout.run.state.heap).try_for_each(|line| console.line(&line))?;
        point_at_failure(machine, ending, console);
    }
    Ok(Status::success_if(*ending == Ending::Terminated))
}

/// Prints what the scout is sure of and the follower has not printed yet.
fn print_output(
    machine: &Machine,
    schedule: &Schedule,
    scout: &Scout<'_>,
    follower: &mut Run,
    console: &mut Console,
) -> Result<()> {
    let known = &scout.run.effects.output;
    while follower.step < scout.certain_step() && follower.effects.output.count() < known.count() {
        let missing = (known.count() - follower.effects.output.count()) as usize;
        if scout.ending.is_some() && missing <= known.latest().len() {
            return Ok(known
                .last(missing)
                .try_for_each(|value| console.line(&value.to_string()))?);
        }
        follower.advance(
            machine,
            schedule,
            Bound::after(follower, TRACE_SLICE).not_past(scout.certain_step()),
            &mut Unobserved,
        );
        follower.effects.output.drain().try_for_each(|value| console.line(&value.to_string()))?;
    }
    Ok(console.out.flush()?)
}

pub(super) fn trace(args: &TraceArgs, console: &mut Console) -> Result<Status> {
    let format = args.output.resolve(console)?;
    let (loaded, schedule) = (args.program.load(console)?, args.scheduling.schedule(console)?);
    let machine = &*loaded.machine;
    let start = Run::new(machine.start(&loaded.initial), Output::keeping(OUTPUT_KEPT));
    let mut scout = Scout::new(machine, &schedule, start, args.scheduling.step_limit(TRACE_LIMIT));
    let mut follower = scout.follower();
    let mut writer = TraceWriter::begin(&mut console.out, format)?;
    writer.step(&mut console.out, machine, &follower, &[])?;
    let ending = loop {
        scout.work(TRACE_SLICE);
        while follower.step < scout.certain_step()
            && follower.step_by(machine, &schedule, None).is_ok()
        {
            writer.step(&mut console.out, machine, &follower, &[])?;
            follower.effects.output.drain().for_each(drop);
        }
        console.out.flush()?;
        if let Some(ending) = &scout.ending {
            break checked(machine, ending, &scout.run)?;
        }
    };
    writer.finish(&mut console.out, machine, &scout.run, ending, &mut scout.printed())?;
    Ok(Status::success_if(*ending == Ending::Terminated))
}

/// A move that does not exist is a mistake in `--schedule`, not an outcome of the program.
pub(super) fn checked<'a>(machine: &Machine, ending: &'a Ending, run: &Run) -> Result<&'a Ending> {
    if let Ending::Failed(fault) = ending
        && matches!(fault.kind, FaultKind::NoSuchMove { .. })
    {
        bail!(
            "--schedule: after {}, {}",
            words::count(run.step, "step"),
            words::cause(machine, fault)
        );
    }
    Ok(ending)
}

fn point_at_failure(machine: &Machine, ending: &Ending, console: &mut Console) {
    if let Ending::Failed(fault) = ending {
        console.diagnostic(
            machine.source(),
            &Diagnostic::error(fault.span, words::cause(machine, fault)),
        );
    }
}
