//! `whilst explore`.

use std::io::Write;
use std::sync::atomic::Ordering;

use anyhow::{Result, bail};

use super::Status;
use super::args::{ExploreArgs, Format};
use super::console::{Console, interruption};
use crate::analysis::{Cut, Exploration, Route, Search, SearchLimits, graph};
use crate::load::Loaded;
use crate::render::{canonical_text, dot, json, report, words};
use crate::semantics::Ending;

/// A larger graph is too slow for Graphviz to lay out, and too large to read.
const GRAPH_STATES: usize = 2000;
const SLICE: u64 = 1 << 22;

pub(super) fn explore(args: &ExploreArgs, console: &mut Console) -> Result<Status> {
    let loaded = args.program.load(console)?;
    let machine = &*loaded.machine;
    if args.format == Format::Dot {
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
    match args.format {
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
    let observed = args
        .search
        .observed(&machine.program)?
        .iter()
        .filter_map(|name| machine.tree().location(name))
        .collect();
    let defaults = SearchLimits::default();
    let limits =
        SearchLimits { states: args.search.state_limit().unwrap_or(defaults.states), ..defaults };
    let is_interrupted = interruption()?;
    let mut search = Search::new(machine, loaded.start(), observed, limits);
    while !search.is_done() {
        search.work(machine, SLICE);
        console.show_progress(|| {
            format!(
                "exploring: {} (Ctrl-C shows what was found)",
                words::count(search.states(), "state")
            )
        });
        if is_interrupted.load(Ordering::Relaxed) {
            search.stop(Cut::Interrupted);
        }
    }
    console.end_progress();
    Ok(search.finish(machine))
}
