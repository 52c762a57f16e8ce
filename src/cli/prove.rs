//! `whilst prove`.

use std::io::Write;

use anyhow::Result;

use super::Status;
use super::args::ProveArgs;
use super::console::{Console, interruption};
use crate::load::{LoadError, prepare};
use crate::proving::{self, Problem, ProofVerdict, Refutation, outline};
use crate::render::proof_report::ProofReport;
use crate::render::{
    Audience, Charset, Ink, Signs, Text, TraceFormat, json, latex, outline_lines, words,
};
use crate::syntax::printable;

pub(super) fn prove(args: &ProveArgs, console: &mut Console) -> Result<Status> {
    let format = args.output.resolve(console)?;
    let (named, overrides) = (args.program.named()?, args.program.rules.without_symbols("prove")?);
    let loaded = prepare(named.origin()?.program(&overrides)?, &overrides)?.for_any_heap();
    console.warnings(&loaded);
    let machine = &*loaded.machine;
    for warning in machine.program.missed_claims(args.total) {
        console.diagnostic(machine.source(), &warning);
    }
    let mut problem = Problem::new(machine, overrides.fixed(), &loaded.initial)
        .map_err(LoadError::at(&machine.program.source))?;
    problem.is_total |= args.total;
    problem.is_as_written = args.as_written;
    let is_latex = matches!(format, TraceFormat::Latex(_));
    let wants_outline = args.outline || is_latex;
    let (mut solver, budget) = args.solver.solver_config().start(interruption()?);
    let proof =
        proving::prove(&problem, &mut solver, &budget.share(if wants_outline { 0.9 } else { 1.0 }));

    let verdict = proof.verdict();
    let signs =
        Signs::new(&machine.semantics, if is_latex { Charset::Unicode } else { console.charset });
    let proof_report =
        ProofReport { machine, proof: &proof, signs, audience: Audience::CommandLine };
    let outlined =
        wants_outline.then(|| outline(&problem, &proof, &mut solver, &budget)).transpose();
    let outlined =
        outlined.inspect_err(|cause| console.remark("warning", &cause.to_string())).ok().flatten();
    let mut lines = outlined.map_or_else(Vec::new, |outlined| {
        outline_lines(&machine.program, &outlined, verdict, signs)
    });
    let flags =
        String::from_iter(overrides.rule_flags().map(|(flag, value)| format!(" {flag} {value}")));
    if !lines.is_empty() && !flags.is_empty() && !is_latex {
        // It comes after the program's own line, and so overrides it as the flags did.
        let own = lines.iter().take_while(|(_, line)| line.to_string().starts_with("// whilst:"));
        let comment =
            Text::of(signs.charset, Ink::Faint, &format!("// whilst:{}", printable(&flags)));
        lines.insert(own.count(), (0, comment));
    }
    let indented = |(columns, line): &(usize, Text)| {
        Text::new(signs.charset).pad_to(*columns).append(line).clone()
    };
    let summary = proof_report.summary(&overrides.heap());
    if let TraceFormat::Json = format {
        proof_report.caveats().iter().for_each(|caveat| console.remark("warning", caveat));
        let mut fields = proof_report.json();
        fields.outline = lines.iter().map(|line| indented(line).to_string()).collect();
        json::line(&mut console.out, &fields)?;
        return Ok(Status::success_if(verdict == ProofVerdict::Proved));
    }
    let has_outline = !lines.is_empty();
    for (place, line) in summary.iter().enumerate() {
        // Under an outline the summary is written as comments, so that the whole output is still a
        // program.
        let mut text = Text::of(signs.charset, Ink::Faint, if has_outline { "// " } else { "" });
        lines.push((0, text.symbol(if place > 0 { "  " } else { "" }).append(line).clone()));
    }
    if !has_outline && !proof.obligations.is_empty() {
        lines.extend(
            [Text::new(signs.charset)].into_iter().chain(proof_report.rows()).map(|row| (0, row)),
        );
    }
    if let TraceFormat::Latex(extent) = format {
        latex::listing(&mut console.out, &lines, extent)?;
        return Ok(Status::success_if(verdict == ProofVerdict::Proved));
    }
    lines.iter().try_for_each(|line| console.text(&indented(line)))?;
    if let Some(Refutation { trial, violation, .. }) = proof.refutation().filter(|_| !has_outline) {
        let schedule = words::listed(&trial.schedule);
        let schedule = if schedule.is_empty() { vec![] } else { vec!["--schedule", &schedule] };
        let movement: &[&str] = if violation.step > 0 { &["-x", "continue"] } else { &[] };
        console.line("\nTo step through it:")?;
        writeln!(
            console.out,
            "  {}",
            named.command("debug", &overrides.for_trial(trial), &[&schedule, movement].concat())
        )?;
    }
    Ok(Status::success_if(verdict == ProofVerdict::Proved))
}
