//! The Trace pane and the timeline.

use std::collections::BTreeMap;
use std::ops::RangeInclusive;

use ratatui::layout::Rect;

use crate::debugger::Session;
use crate::render::{Ink, Notation, Style, Text};
use crate::semantics::{Ending, Rule, Run};
use crate::tui::scene::{Panel, Row, Scene, Target, inside};
use crate::tui::state::app::App;

/// The rows last shown. Stepping then replays one step, however slow the steps around it are.
#[derive(Default)]
pub(crate) struct RowCache {
    /// The revision of history, and the width of a configuration.
    made_for: (u64, usize),
    rows: BTreeMap<u64, TraceRow>,
}

struct TraceRow {
    rule: Option<Rule>,
    control: Text,
    heap: Text,
}

impl TraceRow {
    fn of(session: &Session, run: &Run, width: usize) -> TraceRow {
        let (machine, charset) = (session.machine(), session.setup.charset);
        let mut notation = Notation::of_trace(machine, charset, Style::BRIEF);
        notation.limit = width;
        let control = notation.control(&machine.residual(&run.state));
        let room = width.saturating_sub(control.width()).max(width * 11 / 20);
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
        TraceRow { rule: run.last.as_ref().map(|taken| taken.rule), control, heap }
    }
}

impl RowCache {
    fn fill(&mut self, session: &Session, steps: RangeInclusive<u64>, width: usize) {
        let is_stale = std::mem::replace(&mut self.made_for, (session.revision, width))
            != (session.revision, width);
        self.rows.retain(|step, _| !is_stale && steps.contains(step));
        let mut run = None;
        for step in steps {
            self.rows.entry(step).or_insert_with(|| match &mut run {
                _ if step == session.step() => TraceRow::of(session, &session.here.run, width),
                Some(run) => {
                    session.history.replay_to(run, step);
                    TraceRow::of(session, run, width)
                }
                None => TraceRow::of(
                    session,
                    run.insert(session.history.seek(step, Some(&session.here.run))),
                    width,
                ),
            });
        }
    }
}

impl App {
    pub(super) fn trace_panel(&self, area: Rect, cache: &mut RowCache) -> Panel {
        let (machine, charset, (width, height)) =
            (self.session.machine(), self.charset(), inside(area));
        let (here, furthest) = (self.session.step(), self.last_visible_step());
        let rows = height.max(1) as u64;
        let last = (self.selection.step.unwrap_or(here).saturating_add(rows / 3))
            .max(rows - 1)
            .min(furthest);
        let digits = furthest.to_string().len().max(2);
        let label_width = 3 + digits + self.signs().widest(machine.rules).max("start".len()) + 1;
        let room = width.saturating_sub(label_width + 4);
        cache.fill(&self.session, (last + 1).saturating_sub(rows)..=last, room);
        let entries = &cache.rows;
        let control_width = room
            .saturating_sub(entries.values().map(|entry| entry.heap.width()).max().unwrap_or(0));
        let rows = entries.iter().map(|(&step, entry)| {
            let edits = self.session.history.edits_at(step);
            let mut text = Text::of(charset, Ink::Accent, if step == here { "▶" } else { " " });
            let is_in_cycle = matches!(self.session.here.ending, Some(Ending::Diverges(cycle)) if (cycle.start..=cycle.closes_at()).contains(&step));
            text.push(Ink::Bad, if is_in_cycle { "↻" } else { " " });
            text.push(
                if step == here { Ink::Meta } else { Ink::Prose },
                &format!("{step:>digits$} "),
            );
            match entry.rule {
                Some(rule) => text.push(Ink::Rule, &self.signs().name(rule)),
                None => text.push(Ink::Faint, "start"),
            };
            text.pad_to(label_width);
            if let Some((var, _)) = edits.last() {
                text.push(Ink::Bad, &format!("set {} ", machine.label(var)));
            }
            let control = entry
                .control
                .cut_to(control_width.saturating_sub(text.width() - label_width).max(1));
            text.append(&self.signs().configuration(&control, &entry.heap));
            let text = if step > here { text.in_ink(Ink::Faint) } else { text };
            Row {
                text,
                is_selected: self.selection.step == Some(step),
                target: Some(Target::Step(step)),
            }
        });
        Panel::new(area, "Trace", rows)
    }

    /// Drawn on the Trace pane's lower border: the position, the stops, and the furthest step.
    pub(super) fn add_timeline(&self, scene: &mut Scene, border: Rect) {
        let (here, last) = (self.session.step(), self.last_visible_step());
        let label = format!(" {last} ");
        let Some(cells) =
            usize::from(border.width).checked_sub(label.len() + 1).filter(|&cells| cells > 1)
        else {
            return;
        };
        let cell_of =
            |step: u64| (u128::from(step) * (cells as u128 - 1) / u128::from(last.max(1))) as usize;
        let mut marks = vec![(Ink::Faint, "─"); cells];
        marks[..cell_of(here)].fill((Ink::Accent, "━"));
        for &step in self.session.stop_steps().range(..=last) {
            marks[cell_of(step)] = (Ink::Bad, "◆");
        }
        marks[cell_of(here)] = (Ink::Accent, "●");
        let mut text = Text::of(self.charset(), Ink::Symbol, " ");
        marks.into_iter().for_each(|(ink, mark)| _ = text.push(ink, mark));
        text.push(Ink::Prose, &label);
        scene.put(border.x, border.y, text);
        scene.timeline = Some((Rect { x: border.x + 1, width: cells as u16, ..border }, last));
    }
}
