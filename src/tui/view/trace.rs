//! The Trace pane.

use std::collections::BTreeMap;
use std::ops::RangeInclusive;

use ratatui::layout::Rect;

use super::lanes::Columns;
use super::trace_row::TraceRow;
use super::tree::KnownTree;
use crate::debugger::{KnownRows, Session};
use crate::render::{Ink, Text};
use crate::semantics::{Ending, Rule};
use crate::tui::scene::{Panel, Row, Scene, Target, inside};
use crate::tui::state::app::App;

/// The rows last shown. With them a step replays only one new row, however slow the steps around it
/// are.
#[derive(Default)]
pub(crate) struct RowCache {
    /// The revision of history, and the width of a configuration.
    made_for: (u64, usize),
    rows: BTreeMap<u64, TraceRow>,
    pub(super) table: KnownRows,
    pub(super) tree: Option<KnownTree>,
}

impl RowCache {
    fn fill(&mut self, session: &Session, steps: RangeInclusive<u64>, width: usize) {
        let is_stale = std::mem::replace(&mut self.made_for, (session.revision, width))
            != (session.revision, width);
        self.rows.retain(|step, _| !is_stale && steps.contains(step));
        let mut run = None;
        for step in steps {
            self.rows.entry(step).or_insert_with(|| {
                if step == session.step() {
                    return TraceRow::of(
                        session,
                        session.here.before.as_ref(),
                        &session.here.run,
                        width,
                    );
                }
                let run = run.get_or_insert_with(|| {
                    session.history.seek(step.saturating_sub(1), Some(&session.here.run))
                });
                session.history.replay_to(run, step.saturating_sub(1));
                let before = run.state.clone();
                session.history.replay_to(run, step);
                TraceRow::of(session, Some(&before), run, width)
            });
        }
    }
}

impl App {
    pub fn trace_panel(&self, scene: &mut Scene, area: Rect, cache: &mut RowCache) -> Panel {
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
        // Lanes leave out the steps that only drop a `skip`, which are at most every other one or so.
        let reach = if machine.has_threads() { 3 * rows } else { rows };
        cache.fill(&self.session, (last + 1).saturating_sub(reach)..=last, room);
        let is_shown = |&(&step, entry): &(&u64, &TraceRow)| {
            let is_marked = step == here
                || Some(step) == self.selection.step
                || !self.session.history.edits_at(step).is_empty();
            is_marked || !machine.has_threads() || entry.rule != Some(Rule::SeqSkip)
        };
        let entries: BTreeMap<_, _> =
            cache.rows.iter().rev().filter(is_shown).take(height.max(1)).collect();
        let control_width = room
            .saturating_sub(entries.values().map(|entry| entry.heap.width()).max().unwrap_or(0));
        let lanes = Some(Columns::new(3 + digits, width, self.session.lanes.count.max(1)))
            .filter(|_| machine.has_threads());
        lanes.iter().for_each(|lanes| lanes.add_headings(scene, area, charset));
        let rows = entries.iter().map(|(&&step, entry)| {
            let edits = self.session.history.edits_at(step);
            let mut text = Text::of(charset, Ink::Accent, if step == here { "▶" } else { " " });
            let is_in_cycle = match self.session.here.ending {
                Some(Ending::Diverges(cycle)) => (cycle.start..=cycle.closes_at()).contains(&step),
                _ => false,
            };
            text.push(Ink::Bad, if is_in_cycle { "↻" } else { " " });
            text.push(
                if step == here { Ink::Meta } else { Ink::Prose },
                &format!("{step:>digits$} "),
            );
            let rule =
                entry.rule.map_or_else(|| "start".to_owned(), |rule| self.signs().name(rule));
            let edit = edits.last().map_or_else(String::new, |(location, _)| {
                format!("set {} ", machine.label(location))
            });
            if let Some(lanes) = &lanes {
                lanes.fill(&mut text, entry, &rule, &edit);
            } else {
                text.push(if entry.rule.is_some() { Ink::Rule } else { Ink::Faint }, &rule)
                    .pad_to(label_width)
                    .push(Ink::Bad, &edit);
                let control = entry
                    .control
                    .cut_to(control_width.saturating_sub(text.width() - label_width).max(1));
                text.append(&self.signs().configuration(&control, &entry.heap));
            }
            let text = if step > here { text.in_ink(Ink::Faint) } else { text };
            Row {
                text,
                is_selected: self.selection.step == Some(step),
                target: Some(Target::Step(step)),
            }
        });
        Panel::new(area, "Trace", rows)
    }
}
