//! `whilst run` and `whilst trace`. A batch run goes ahead to find how the run ends, and a second
//! run follows it and prints. So the output stops exactly where a cycle first closes.

use std::io::{self, BufRead, IsTerminal, Read, Write};
use std::sync::atomic::Ordering;
use std::time::Instant;

use anyhow::{Result, bail};

use super::Status;
use super::args::{Format, ProgramArgs, RunArgs, TraceArgs};
use super::console::{Console, interruption};
use super::input::program_or_expression;
use crate::load::Loaded;
use crate::render::{Audience, Ink, Text, TraceWriter, findings, json, report, words};
use crate::semantics::{
    BatchRun, Bound, Ending, FaultKind, Machine, Outcome, Output, Run, Schedule, Unobserved,
};
use crate::syntax::{Diagnostic, read_numbers};

const RUN_LIMIT: u64 = 100_000_000;
const TRACE_LIMIT: u64 = 10_000;
pub(super) const PICKING_A_SIDE: &str = "--assume says what is known, and --schedule picks a side: 0 for true, 1 for false; `whilst explore` lists every path";
const SLICE: u64 = 1 << 22;
const TRACE_SLICE: u64 = 1 << 15;
/// More output than this is printed by replay, not from memory.
const OUTPUT_KEPT: usize = 256;

pub(super) fn run(args: &RunArgs, console: &mut Console) -> Result<Status> {
    let (loaded, schedule) = (args.program.load(console)?, args.scheduling.schedule(console)?);
    let machine = &*loaded.machine;
    let start = Run::new(loaded.start(), Output::keeping(OUTPUT_KEPT));
    let mut batch = BatchRun::new(machine, &schedule, start, args.scheduling.step_limit(RUN_LIMIT));
    let (mut follower, mut printed) = (batch.follower(), 0);
    let (started, is_interrupted) = (Instant::now(), interruption()?);
    let ending = loop {
        batch.work(SLICE);
        if batch.ending.is_none() && is_interrupted.load(Ordering::Relaxed) {
            batch.ending = Some(Ending::Interrupted);
        } else if batch.ending.is_none()
            && args.timeout.is_some_and(|limit| started.elapsed() > limit)
        {
            batch.ending = Some(Ending::TimeLimit);
        }
        if args.output.format == Format::Text {
            print_output(machine, &schedule, &batch, (&mut follower, &mut printed), console)?;
        }
        if batch.ending.as_ref().is_some_and(Ending::wants_input) {
            // While it waits, Ctrl-C ends the process at once.
            is_interrupted.store(true, Ordering::Relaxed);
            take_input(&args.program, &loaded, &mut batch, console)?;
            is_interrupted.store(false, Ordering::Relaxed);
        }
        match &batch.ending {
            Some(ending) => break checked(machine, ending, &batch.run)?,
            None if console.out.get_ref().is_closed => return Ok(Status::Success),
            None => console.show_progress(|| {
                format!(
                    "running: {} (Ctrl-C stops it, and prints the heap)",
                    words::count(batch.run.step, "step")
                )
            }),
        }
    };
    console.end_progress();
    warn_of_findings(&loaded, &batch.run, ending, console);
    if args.output.format == Format::Json {
        json::ending(&mut console.out, machine, &batch.run, ending, &mut batch.printed())?;
    } else {
        let ink = if *ending == Ending::Terminated { Ink::Meta } else { Ink::Bad };
        console.text(&Text::of(
            console.charset,
            ink,
            &words::ending(machine, ending, &batch.run, Audience::CommandLine),
        ))?;
        report::heap(machine, &batch.run.state.heap).try_for_each(|line| console.line(&line))?;
        if let Some(path) = batch.run.state.heap.path().filter(|path| !path.facts().is_empty()) {
            console.line(&format!("on the path {}", path.proposition()))?;
        }
        point_at_failure(machine, ending, console);
    }
    Ok(Status::success_if(*ending == Ending::Terminated))
}

/// Prints the output that the batch run has confirmed and the follower has not printed yet.
fn print_output(
    machine: &Machine,
    schedule: &Schedule,
    batch: &BatchRun<'_>,
    (follower, printed): (&mut Run, &mut u64),
    console: &mut Console,
) -> Result<()> {
    let known = &batch.run.effects.output;
    while follower.step < batch.certain_step() && *printed < known.count() {
        let is_kept =
            batch.ending.is_some() && known.count() - *printed <= known.latest().len() as u64;
        if !is_kept {
            let bound = Bound::after(follower, TRACE_SLICE).not_past(batch.certain_step());
            follower.advance(machine, schedule, bound, &mut Unobserved);
        }
        let output = if is_kept { known } else { &follower.effects.output };
        for item in output.last(output.count().saturating_sub(*printed) as usize) {
            console.line(&item.to_string())?;
        }
        *printed = output.count().max(*printed);
        follower.effects.output.drain().for_each(drop);
    }
    Ok(console.out.flush()?)
}

/// If the run is stuck for lack of input, gives it a line of standard input. With `--input` there
/// is no more to give.
fn take_input(
    args: &ProgramArgs,
    loaded: &Loaded,
    batch: &mut BatchRun<'_>,
    console: &mut Console,
) -> Result<()> {
    const LONGEST_LINE: u64 = 64 << 20;
    if args.rules.input.is_some() || !batch.ending.as_ref().is_some_and(Ending::wants_input) {
        return Ok(());
    }
    let (is_typed, mut line) = (io::stdin().is_terminal(), Vec::new());
    console.end_progress();
    if is_typed {
        write!(io::stderr(), "input? ")?;
    }
    if io::stdin().lock().take(LONGEST_LINE).read_until(b'\n', &mut line)? == 0 {
        return Ok(());
    }
    let numbers = loaded.machine.behaviour.numbers;
    match read_numbers(&String::from_utf8_lossy(&line))
        .and_then(|new| numbers.check(&new).map(|()| new))
    {
        Ok(new) => batch.run.state.heap.input.supply(usize::MAX, &new),
        Err(cause) if is_typed => console.remark("error", &cause),
        Err(cause) => bail!("standard input: {cause}"),
    }
    batch.ending = None;
    Ok(())
}

pub(super) fn trace(args: &TraceArgs, console: &mut Console) -> Result<Status> {
    let format = args.output.resolve(console)?;
    let (program, lone) = program_or_expression(
        &args.program.named()?.origin()?.source()?,
        &args.program.rules.overrides(),
    )?;
    let loaded = args.program.prepare(program, console)?;
    let schedule = args.scheduling.schedule(console)?;
    let machine = &*loaded.machine;
    if lone.is_some() && !machine.behaviour.steps_in_expressions() {
        bail!(
            "this is an expression, and under these rules it takes no steps; use `whilst derive`, or `--semantics fine`"
        );
    }
    let start = Run::new(loaded.start(), Output::keeping(OUTPUT_KEPT));
    let mut batch =
        BatchRun::new(machine, &schedule, start, args.scheduling.step_limit(TRACE_LIMIT));
    let mut follower = batch.follower();
    let mut writer = TraceWriter::begin(&mut console.out, format)?;
    writer.step(&mut console.out, machine, &follower, &[])?;
    let ending = loop {
        batch.work(TRACE_SLICE);
        while follower.step < batch.certain_step()
            && !console.out.get_ref().is_closed
            && follower.step_by(machine, &schedule, None).is_ok()
        {
            writer.step(&mut console.out, machine, &follower, &[])?;
            follower.effects.output.drain().for_each(drop);
        }
        console.out.flush()?;
        take_input(&args.program, &loaded, &mut batch, console)?;
        if let Some(ending) = &batch.ending {
            break checked(machine, ending, &batch.run)?;
        } else if console.out.get_ref().is_closed {
            return Ok(Status::Success);
        }
    };
    warn_of_findings(&loaded, &batch.run, ending, console);
    writer.finish(&mut console.out, machine, &batch.run, ending, &mut batch.printed())?;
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

fn warn_of_findings(loaded: &Loaded, run: &Run, ending: &Ending, console: &mut Console) {
    let (machine, heap) = (&*loaded.machine, &run.state.heap);
    let negative = findings::negative_guard(machine, heap).filter(|_| loaded.has_default_rules);
    let overshot =
        findings::count_past_zero(machine, heap).filter(|_| ending.outcome() == Outcome::Limit);
    let annotations =
        findings::false_annotations(machine, heap).chain(findings::open_annotations(machine, heap));
    for warning in annotations.chain(negative).chain(overshot) {
        console.diagnostic(machine.source(), &warning);
    }
}

fn point_at_failure(machine: &Machine, ending: &Ending, console: &mut Console) {
    if let Ending::Failed(fault) = ending {
        let error = Diagnostic::error(fault.span, words::cause(machine, fault));
        let error =
            if fault.kind.open_guard().is_some() { error.help(PICKING_A_SIDE) } else { error };
        console.diagnostic(machine.source(), &error);
    }
}
