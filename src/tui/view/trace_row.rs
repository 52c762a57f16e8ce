//! One row of the Trace pane, with what its step read and wrote.

use crate::debugger::{Accesses, Session};
use crate::render::{Charset, Ink, Notation, Style, Text};
use crate::semantics::{Machine, Rule, Run, State};
use crate::syntax::Stmt;

/// Describes a step's accesses in two lengths: `reads x = 0; writes x ↦ 1`, and the same without
/// the verbs.
pub(super) fn described(machine: &Machine, accesses: &Accesses, charset: Charset) -> [Text; 2] {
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
                &format!(
                    "computes {}",
                    crate::render::words::value(value, machine.tree()[*expr].sort())
                ),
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

pub(super) struct TraceRow {
    pub rule: Option<Rule>,
    pub control: Text,
    pub heap: Text,
    /// The step's lane, if the program has threads.
    pub lane: Option<usize>,
    pub accesses: [Text; 2],
}

impl TraceRow {
    pub fn of(session: &Session, before: Option<&State>, run: &Run, width: usize) -> TraceRow {
        let (machine, charset) = (session.machine(), session.setup.charset);
        let mut notation = Notation::of_trace(machine, charset, Style::BRIEF);
        notation.limit = width;
        let step = before.zip(run.last.as_ref()).filter(|_| machine.has_threads());
        let accesses = step.map(|(_, step)| Accesses::of(step, &run.state, run.step));
        let accesses = described(machine, &accesses.unwrap_or_default(), charset);
        let lane = step.and_then(|(before, step)| session.lanes.of_step(before, step));
        let residual = machine.residual(&run.state);
        // The outer calls would fill every row alike.
        let spine = std::iter::successors(Some(&residual), |term| {
            term.stmt
                .bodies()
                .next()
                .filter(|_| !term.is_source() && !matches!(term.stmt, Stmt::Par(..)))
        });
        let innermost = spine.filter(|term| matches!(term.stmt, Stmt::Inside(..))).skip(1).last();
        let mut control = Text::limited(charset, width);
        control.push(Ink::Faint, if innermost.is_some() { "… " } else { "" });
        control.append(&notation.control(innermost.unwrap_or(&residual)).marked(false));
        let room = if machine.has_threads() {
            width / 3
        } else {
            width.saturating_sub(control.width()).max(width * 11 / 20)
        };
        let whole = notation.store(run.state.heap.store(), false, room);
        // If not all of it fits, what was written last matters most.
        let latest = run
            .state
            .heap
            .latest()
            .and_then(|latest| Some((latest.clone(), run.state.heap.read(latest)?)));
        let heap = match latest.filter(|_| whole.is_cut()) {
            Some(latest) => notation.store([latest].into_iter(), run.state.heap.size() > 1, room),
            None => whole,
        };
        TraceRow { rule: run.last.as_ref().map(|taken| taken.rule), control, heap, lane, accesses }
    }
}
