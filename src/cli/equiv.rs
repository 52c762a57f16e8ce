//! `whilst equiv`.

use std::io::Write;
use std::sync::Arc;

use anyhow::{Result, bail};
use clap::ArgMatches;

use super::Status;
use super::args::{EquivArgs, Format};
use super::console::Console;
use super::input::Named;
use crate::analysis::{Comparison, GeneratedTest, Law, TestPlan, has_letters};
use crate::load::{LoadError, prepare_law, prepare_pair};
use crate::proving::compare;
use crate::render::generated::{self, TestReport};
use crate::render::{Audience, comparison, json, proof_report};

pub(super) fn equiv(
    args: &EquivArgs,
    matches: &ArgMatches,
    console: &mut Console,
) -> Result<Status> {
    let named = in_order(args, matches)?;
    let overrides = args.rules.without_symbols("equiv")?;
    let max_steps = args.max_steps.map(|limit| if limit == 0 { u64::MAX } else { limit });
    let origins = [named[0].origin()?, named[1].origin()?];
    if args.letters
        && let Some(law) = prepare_law(&origins, &overrides)?
    {
        return test_law(law, args, console);
    }
    let [left, right] =
        prepare_pair(origins, &overrides, max_steps).map_err(|error| match error {
            LoadError::Invalid(source, error) if has_letters(source.text()) => {
                LoadError::at(&source)(error.help("if S stands for any statement, add --letters"))
            }
            other => other,
        })?;
    console.warnings(&left);
    console.warnings(&right);
    let observed = args.search.observed(&left.machine.program)?;
    let comparison = Comparison {
        machines: [&left.machine, &right.machine],
        fixed: &overrides.fixed(),
        observed: &observed,
        max_steps,
        max_states: args.search.state_limit(),
        seed: args.seed,
    };
    let (mut solver, budget) = args.solver.solver_config().start(Arc::default());
    let verdict = compare(&comparison, &mut solver, &budget);
    if let Some(cause) = solver.error.as_ref().filter(|_| verdict.counterexample.is_none()) {
        console.remark("note", &format!("nothing can be proved: {}", proof_report::error(cause)));
    }
    if args.output.format == Format::Json {
        json::line(&mut console.out, &comparison::json(&verdict))?;
        return Ok(Status::success_if(verdict.is_same()));
    }
    let names = [&left, &right].map(|loaded| loaded.machine.source().name());
    let names = if names[0] == names[1] { ["the first", "the second"] } else { names };
    comparison::lines(&verdict, names, Audience::CommandLine)
        .iter()
        .try_for_each(|line| console.line(line))?;
    if let Some(found) = &verdict.counterexample {
        console.line("To replay it:")?;
        let overrides = overrides.for_trial(&found.trial);
        for (named, loaded) in named.into_iter().zip([&left, &right]) {
            let job = if loaded.machine.can_branch() { "explore" } else { "run" };
            writeln!(console.out, "  {}", named.command(job, &overrides, &[]))?;
        }
    }
    Ok(Status::success_if(verdict.is_same()))
}

fn test_law(law: Law, args: &EquivArgs, console: &mut Console) -> Result<Status> {
    let plan = TestPlan { seed: args.seed, runs: args.runs.unwrap_or(TestPlan::USUAL.runs) };
    let (_, tested) = GeneratedTest::new(law, plan).complete();
    if args.output.format == Format::Json {
        json::line(&mut console.out, &generated::json(None, &tested))?;
    } else {
        let (charset, width) = (console.charset, console.width());
        TestReport::of_law(&tested, charset, width)
            .pages(charset, width)
            .iter()
            .try_for_each(|line| console.text(line))?;
    }
    Ok(Status::success_if(Law::verdict(&tested) == "same"))
}

/// The two programs in the order of the command line, whether each is a file, a text or a sample.
fn in_order<'a>(args: &'a EquivArgs, matches: &ArgMatches) -> Result<[Named<'a>; 2]> {
    let positions = |id| matches.indices_of(id).into_iter().flatten();
    let mut given: Vec<_> = (positions("files")
        .zip(args.files.iter().map(|path| Named::File(path))))
    .chain(positions("texts").zip(args.texts.iter().map(|text| Named::Text(text))))
    .chain(positions("samples").zip(args.samples.iter().map(|name| Named::Sample(name))))
    .collect();
    given.sort_by_key(|&(position, _)| position);
    match given[..] {
        [(_, Named::File(left)), (_, Named::File(right))]
            if left == right && left.as_os_str() == "-" =>
        {
            bail!("only one of the programs can come from standard input")
        }
        [(_, left), (_, right)] => Ok([left, right]),
        _ => bail!("give two programs, each as a FILE, -e TEXT or --sample NAME"),
    }
}
