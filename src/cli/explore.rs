//! `whilst explore`.

use std::io::Write;
use std::sync::atomic::Ordering;

use anyhow::{Result, bail};

use super::Status;
use super::args::{ExploreArgs, Format, TypesetFormat};
use super::console::{Console, interruption};
use crate::analysis::{
    Cut, Exploration, PathSearch, Route, Search, SearchLimits, USUAL_ROUNDS, graph,
};
use crate::load::Loaded;
use crate::proving::PathSolver;
use crate::render::{TraceFormat, canonical_text, dot, json, paths, proof_report, report, words};
use crate::semantics::{Ending, Machine};
use crate::syntax::Location;

/// A larger graph is too slow for Graphviz to lay out, and too large to read.
const GRAPH_STATES: usize = 2000;
const SLICE: u64 = 1 << 20;

pub(super) fn explore(args: &ExploreArgs, console: &mut Console) -> Result<Status> {
    let loaded = args.program.load(console)?;
    let machine = &*loaded.machine;
    let output =
        TypesetFormat { format: args.format, standalone: args.standalone }.resolve(console)?;
    let format = args.format.unwrap_or(Format::Text);
    if loaded.assumed.is_some() || args.rounds.is_some() || matches!(output, TraceFormat::Latex(_))
    {
        if format == Format::Dot {
            bail!("--format dot takes no symbols and no --rounds");
        }
        return explore_paths(args, &loaded, output, console);
    } else if format == Format::Dot {
        let limit = args.search.state_limit().unwrap_or(GRAPH_STATES);
        let Some(graph) = graph(machine, loaded.start(), limit, canonical_text) else {
            bail!(
                "the graph has more than {}, too many to draw (see --max-states)",
                words::count(limit, "configuration")
            );
        };
        dot::write(&mut console.out, machine, &graph, console.charset)?;
    }
    let found = search(args, &loaded, console)?;
    match format {
        Format::Json => json::line(&mut console.out, &json::exploration(machine, &found))?,
        Format::Text => {
            report::exploration(machine, &found, console.charset)
                .iter()
                .try_for_each(|line| console.line(line))?;
            if found.cut.is_some() && args.search.observe.is_empty() && machine.globals().len() > 1
            {
                console.line("--observe with only the variables that matter, as in --observe x, makes the search smaller.")?;
            }
            if let Some((what, route)) = most_telling(&found) {
                let command = args.program.named()?.command(
                    "debug",
                    &args.program.rules.overrides(),
                    &["--schedule", &report::schedule(route)],
                );
                writeln!(console.out, "To step through the {what}:\n  {command}")?;
            }
        }
        _ => {}
    }
    Ok(Status::success_if(found.always_terminates()))
}

fn explore_paths(
    args: &ExploreArgs,
    loaded: &Loaded,
    output: TraceFormat,
    console: &mut Console,
) -> Result<Status> {
    let (machine, rounds) = (&*loaded.machine, args.rounds.unwrap_or(USUAL_ROUNDS));
    let mut search = PathSearch::new(
        loaded.start(),
        observed(args, machine)?,
        rounds,
        args.search.state_limit(),
    );
    let (mut solver, is_interrupted) =
        (PathSolver::new(args.solver.solver_config()), interruption()?);
    while !search.is_done() {
        search.work(machine, &mut |claim| solver.examine(claim));
        console.show_progress(|| progress(search.states()));
        if is_interrupted.load(Ordering::Relaxed) {
            search.stop();
        }
    }
    console.end_progress();
    let found = search.finish(machine);
    if let Some(cause) = solver.error() {
        console
            .remark("note", &format!("no path could be ruled out: {}", proof_report::error(cause)));
    }
    match output {
        TraceFormat::Json => json::line(&mut console.out, &json::exploration(machine, &found))?,
        TraceFormat::Latex(extent) => paths::latex(&mut console.out, machine, &found, extent)?,
        TraceFormat::Text(charset, _) => report::exploration(machine, &found, charset)
            .iter()
            .try_for_each(|line| console.line(line))?,
    }
    Ok(Status::success_if(found.always_terminates()))
}

fn observed(args: &ExploreArgs, machine: &Machine) -> Result<Vec<Location>> {
    let names = args.search.observed(&machine.program)?;
    Ok(names.iter().filter_map(|name| machine.tree().location(name)).collect())
}

fn progress(states: usize) -> String {
    format!("exploring: {} (Ctrl-C shows what was found)", words::count(states, "state"))
}

/// The run that is most worth stepping through, and what to call it.
fn most_telling(found: &Exploration) -> Option<(String, &Route)> {
    if let Some(annotation) = found.false_annotations.first() {
        return Some(("first false annotation".to_owned(), &annotation.route));
    }
    let bad = found.outcomes.iter().filter(|witness| witness.ending != Ending::Terminated);
    match bad.min_by_key(|witness| witness.route.steps) {
        Some(witness) => {
            Some((format!("{} outcome", witness.ending.outcome().name()), &witness.route))
        }
        None if let [first, _, ..] = &found.outcomes[..] => {
            Some(("first outcome".to_owned(), &first.route))
        }
        None => None,
    }
}

fn search(args: &ExploreArgs, loaded: &Loaded, console: &mut Console) -> Result<Exploration> {
    let machine = &*loaded.machine;
    let defaults = SearchLimits::default();
    let limits =
        SearchLimits { states: args.search.state_limit().unwrap_or(defaults.states), ..defaults };
    let is_interrupted = interruption()?;
    let mut search = Search::new(machine, loaded.start(), observed(args, machine)?, limits);
    while !search.is_done() {
        search.work(machine, SLICE);
        console.show_progress(|| progress(search.states()));
        if is_interrupted.load(Ordering::Relaxed) {
            search.stop(Cut::Interrupted);
        }
    }
    console.end_progress();
    Ok(search.finish(machine))
}
