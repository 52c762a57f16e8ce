//! A window of the trace, and the timeline.

use std::collections::BTreeMap;
use std::sync::Arc;

use serde::Serialize;

use super::{LONGEST_TEXT, Window};
use crate::debugger::Session;
use crate::debugger::lanes::Accesses;
use crate::render::{Charset, Ink, Notation, Style, Text, words};
use crate::semantics::{Ending, Machine, Rule, Run, Sign, State};
use crate::syntax::Stmt;

#[derive(Serialize)]
#[cfg_attr(feature = "browser", derive(tsify::Tsify))]
pub(crate) struct TraceWindow {
    pub rows: Vec<Arc<TraceRow>>,
    /// The last step that may be shown.
    pub furthest: u64,
    /// The first and the last step of a cycle that has been proved.
    pub cycle: Option<(u64, u64)>,
    /// How the rule set writes a configuration.
    pub template: &'static str,
}

#[derive(Serialize)]
#[cfg_attr(feature = "browser", derive(tsify::Tsify))]
pub(crate) struct TraceRow {
    pub step: u64,
    /// `None` at step 0.
    pub rule: Option<String>,
    pub program: Text,
    pub heap: Text,
    /// The heap with only what was written last, for where the whole does not fit.
    pub latest: Option<Text>,
    /// What was last set by hand at this step.
    pub edit: Option<String>,
    /// The step's lane, if the program has threads.
    pub lane: Option<usize>,
    /// With threads, what the step read and wrote: in words, and in brief.
    pub accesses: [Text; 2],
    #[serde(skip)]
    drops_skip: bool,
}

#[derive(Serialize)]
#[cfg_attr(feature = "browser", derive(tsify::Tsify))]
pub(crate) struct Timeline {
    /// The end of the run if `is_whole`, or else the furthest step seen.
    pub known: u64,
    pub is_whole: bool,
    pub stops: Vec<u64>,
    pub marks: Vec<(String, u64)>,
}

/// The rows last shown. With them a step replays only one new row, however slow the steps around it
/// are.
pub(in crate::debugger) type KnownTrace = BTreeMap<u64, Arc<TraceRow>>;

impl Session {
    /// Steps ahead stay in view after a rewind, except in a quiz.
    pub fn last_visible_step(&self) -> u64 {
        if self.has_quiz() { self.step() } else { self.furthest }
    }

    /// The step that it is around is a third of the way from the bottom.
    pub(super) fn trace_window(&mut self, Window { around, rows }: Window<u64>) -> TraceWindow {
        let (count, furthest, has_threads) =
            (rows as u64, self.last_visible_step(), self.machine().has_threads());
        let last =
            around.unwrap_or(self.step()).saturating_add(count / 3).max(count - 1).min(furthest);
        // Lanes leave out the steps that only drop a `skip`, which are at most every other one or so.
        let reach = if has_threads { 3 * count } else { count };
        self.learn_rows((last + 1).saturating_sub(reach), last);

        let is_shown = |row: &&Arc<TraceRow>| {
            let is_marked =
                row.step == self.step() || Some(row.step) == around || row.edit.is_some();
            is_marked || !has_threads || !row.drops_skip
        };
        let mut shown =
            Vec::from_iter(self.known_trace.values().rev().filter(is_shown).take(rows).cloned());
        shown.reverse();
        let cycle = match self.here.ending {
            Some(Ending::Diverges(cycle)) => Some((cycle.start, cycle.closes_at())),
            _ => None,
        };
        TraceWindow {
            rows: shown,
            furthest,
            cycle,
            template: self.machine().semantics.sign(Sign::Configuration),
        }
    }

    fn learn_rows(&mut self, first: u64, last: u64) {
        let (mut known, mut run) = (std::mem::take(&mut self.known_trace), None);
        known.retain(|step, _| (first..=last).contains(step));
        for step in first..=last {
            known.entry(step).or_insert_with(|| {
                if step == self.step() {
                    return self.trace_row(self.here.before.as_ref(), &self.here.run);
                }
                let previous = step.saturating_sub(1);
                let run =
                    run.get_or_insert_with(|| self.history.seek(previous, Some(&self.here.run)));
                self.history.replay_to(run, previous);
                let before = run.state.clone();
                self.history.replay_to(run, step);
                self.trace_row(Some(&before), run)
            });
        }
        self.known_trace = known;
    }

    fn trace_row(&self, before: Option<&State>, run: &Run) -> Arc<TraceRow> {
        let (machine, charset, heap) = (self.machine(), self.setup.charset, &run.state.heap);
        let mut notation = Notation::of_trace(machine, charset, Style::BRIEF);
        notation.limit = LONGEST_TEXT;
        let step = before.zip(run.last.as_ref()).filter(|_| machine.has_threads());
        let accesses = step.map(|(_, step)| Accesses::of(step, &run.state, run.step));
        let residual = machine.residual(&run.state);
        // The outer calls would fill every row alike.
        let spine = std::iter::successors(Some(&residual), |term| {
            term.stmt
                .bodies()
                .next()
                .filter(|_| !term.is_source() && !matches!(term.stmt, Stmt::Par(..)))
        });
        let innermost = spine.filter(|term| matches!(term.stmt, Stmt::Inside(..))).skip(1).last();
        let mut program =
            Text::of(charset, Ink::Faint, if innermost.is_some() { "… " } else { "" });
        program.append(&notation.control(innermost.unwrap_or(&residual)).marked(false));
        let latest = heap.latest().and_then(|latest| Some((latest.clone(), heap.read(latest)?)));
        let rule = run.last.as_ref().map(|taken| taken.rule);
        Arc::new(TraceRow {
            step: run.step,
            rule: rule.map(|rule| self.signs().name(rule)),
            program,
            heap: notation.store(heap.store(), false, LONGEST_TEXT),
            latest: latest
                .map(|latest| notation.store([latest].into_iter(), heap.size() > 1, LONGEST_TEXT)),
            edit: self
                .history
                .edits_at(run.step)
                .last()
                .map(|(location, _)| machine.label(location)),
            lane: step.and_then(|(before, step)| self.lanes.of_step(before, step)),
            accesses: described(machine, &accesses.unwrap_or_default(), charset),
            drops_skip: rule == Some(Rule::SeqSkip),
        })
    }

    pub(super) fn timeline(&self) -> Timeline {
        Timeline {
            known: self.horizon(),
            is_whole: self.history.last_step().is_some(),
            stops: self.stop_steps().range(..=self.last_visible_step()).copied().collect(),
            marks: self.marks.iter().map(|(name, &step)| (name.clone(), step)).collect(),
        }
    }
}

/// Describes a step's accesses in two lengths: `reads x = 0; writes x ↦ 1`, and the same without
/// the verbs.
fn described(machine: &Machine, accesses: &Accesses, charset: Charset) -> [Text; 2] {
    let reads = accesses
        .reads
        .iter()
        .map(|(location, value)| format!("{} = {}", machine.label(location), value.brief()));
    let writes = accesses.writes.iter().map(|(location, value)| match value {
        Some(value) => format!("{} ↦ {}", machine.label(location), value.brief()),
        None => machine.label(location),
    });
    let (reads, writes) = (Vec::from_iter(reads).join(", "), Vec::from_iter(writes).join(", "));
    [["reads ", "writes "], ["", ""]].map(|[read, write]| {
        let mut text = Text::new(charset);
        if let Some((expr, value)) = &accesses.computes {
            text.push(
                Ink::Prose,
                &format!("computes {}", words::value(value, machine.tree()[*expr].sort())),
            );
        }
        if !reads.is_empty() {
            text.push(
                Ink::Prose,
                &format!("{read}{reads}{}", if writes.is_empty() { "" } else { "; " }),
            );
        }
        if !writes.is_empty() {
            text.push(Ink::Meta, &format!("{write}{writes}"));
        }
        text
    })
}
