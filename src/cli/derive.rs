//! `whilst derive`.

use anyhow::{Result, anyhow, bail};

use super::Status;
use super::args::DeriveArgs;
use super::console::Console;
use super::input::program_or_expression;
use super::run::{PICKING_A_SIDE, checked};
use crate::load::Loaded;
use crate::proving::PathSolver;
use crate::proving::lemma::Lemma;
use crate::render::lemma::LemmaReport;
use crate::render::{
    Audience, Charset, DerivationFigure, TraceFormat, json, latex, page, proof_report, words,
};
use crate::semantics::{
    Bound, Derivation, DeriveError, Ending, Output, Pause, Run, Unobserved, derive_expression,
    derive_program, derive_step,
};

/// Even with no limit asked for, an endless run must not fill the memory.
const MAX_NODES: usize = 5_000_000;
const DEEPEST_FOR_ANY_READER: usize = 60;

pub(super) fn derive(args: &DeriveArgs, console: &mut Console) -> Result<Status> {
    let format = args.trace.output.resolve(console)?;
    let (program, lone) = program_or_expression(
        &args.trace.program.named()?.origin()?.source()?,
        &args.trace.program.rules.overrides(),
    )?;
    let loaded = args.trace.program.prepare(program, console)?;
    let (machine, start) = (&*loaded.machine, loaded.start());
    if let Some(measure) = &args.induction {
        let lemma = Lemma::new(machine, start.heap, &args.claimed(), measure.clone());
        return induction(
            args,
            &lemma.map_err(|cause| anyhow!("--induction: {cause}"))?,
            format,
            console,
        );
    }
    let max_nodes = if args.max_nodes == 0 { MAX_NODES } else { args.max_nodes.min(MAX_NODES) };
    let derivation = match (args.step, lone) {
        (Some(_), Some(_)) => bail!("--step needs a program; this is an expression"),
        (Some(step), None) => Ok(small_step(args, &loaded, step, max_nodes, console)?),
        (None, Some(expr)) => derive_expression(machine, &start, expr, max_nodes),
        (None, None) => {
            derive_program(machine, &start, &args.trace.scheduling.schedule(console)?, max_nodes)
        }
    };
    let derivation = match derivation {
        Ok(derivation) => derivation,
        Err(error @ (DeriveError::Concurrent | DeriveError::Listing | DeriveError::Custom)) => {
            bail!(words::no_derivation(machine, error, Audience::CommandLine))
        }
        Err(error) => {
            console.remark("error", &words::no_derivation(machine, error, Audience::CommandLine));
            return Ok(Status::Otherwise);
        }
    };
    match format {
        _ if args.flat => {
            json::flat_derivation(&mut console.out, machine, &derivation, console.charset)?
        }
        TraceFormat::Json => {
            json::derivation(&mut console.out, machine, &derivation, console.charset)?;
            if derivation.height() > DEEPEST_FOR_ANY_READER {
                console.remark(
                    "note",
                    "this JSON nests too deep for some tools, such as jq 1.6; --flat does not nest",
                );
            }
        }
        TraceFormat::Latex(extent) => {
            let figure = DerivationFigure::within(
                machine,
                &derivation,
                Charset::Unicode,
                latex::width(extent),
            );
            latex::figure(&mut console.out, &figure, extent)?;
        }
        TraceFormat::Text(charset, _) => {
            let width = console.width();
            page(&DerivationFigure::within(machine, &derivation, charset, width), width)
                .iter()
                .try_for_each(|line| console.text(line))?;
        }
    }
    if let Some(others) = words::other_results(machine, &derivation, console.charset) {
        console.remark("note", &others);
    }
    if let Some(fault) = derivation.failure {
        let reason = words::reason(machine, &Ending::Failed(fault), Audience::CommandLine)
            .unwrap_or_default();
        console
            .remark(fault.kind.outcome().name(), &format!("the derivation is partial: {reason}"));
        if fault.kind.open_guard().is_some() {
            console.remark("help", PICKING_A_SIDE);
        }
    }
    Ok(Status::success_if(args.step.is_some() || derivation.succeeds()))
}

fn induction(
    args: &DeriveArgs,
    lemma: &Lemma<'_>,
    format: TraceFormat,
    console: &mut Console,
) -> Result<Status> {
    let mut solver = PathSolver::new(args.solver.solver_config());
    let proof = lemma.prove(&mut solver);
    let report = LemmaReport { lemma, proof: &proof };
    match format {
        TraceFormat::Json => json::line(&mut console.out, &report.json(console.charset))?,
        TraceFormat::Latex(extent) => report.latex(&mut console.out, extent)?,
        TraceFormat::Text(charset, _) => {
            report.lines(charset, console.width()).iter().try_for_each(|line| console.text(line))?
        }
    }
    if let Some(cause) = solver.error().filter(|_| !proof.is_proved()) {
        console.remark("note", &proof_report::error(cause));
    }
    Ok(Status::success_if(proof.is_proved()))
}

fn small_step(
    args: &DeriveArgs,
    loaded: &Loaded,
    step: u64,
    max_nodes: usize,
    console: &mut Console,
) -> Result<Derivation> {
    let (machine, schedule) = (&*loaded.machine, args.trace.scheduling.schedule(console)?);
    if step == 0 {
        bail!("--step counts from 1: step 0 is the start, which no rule leads to");
    } else if args.trace.scheduling.step_limit(0).is_some_and(|limit| limit < step) {
        bail!("--step {step} is past --max-steps");
    }
    let mut run = Run::new(loaded.start(), Output::keeping(0));
    let reached = run.advance(machine, &schedule, Bound::step(step - 1), &mut Unobserved);
    let before = run.state.clone();
    let taken = match reached {
        Pause::Ended(ending) => Err(ending),
        _ => run.step_by(machine, &schedule, None).cloned(),
    };
    match taken {
        Ok(taken) => Ok(derive_step(machine, &before, &taken, &run.state, max_nodes)),
        Err(ending) => {
            let ending = checked(machine, &ending, &run)?;
            bail!(
                "there is no step {step}: the run is over ({})",
                words::ending(machine, ending, &run, Audience::CommandLine)
            )
        }
    }
}
