//! The views.
//!
//! An `App` and a size go in, and a `Scene` of panels and lines comes out. Read this file first: it
//! asks `layout.rs` for the areas, the session for a snapshot with as much as they hold, and each
//! pane's file for its rows. So a frame costs the same in a run of any size.

mod array;
mod calls;
mod editor;
mod exercise;
mod heap;
mod help;
mod lanes;
pub(super) mod layout;
mod page;
mod path;
mod picker;
mod pins;
mod plot;
mod quiz;
mod residual;
mod rule;
mod source;
mod status;
mod table;
mod timeline;
mod trace;
mod tree;

use ratatui::layout::{Position, Rect};

use self::array::chart_panel;
use self::layout::{Areas, PaneNeeds, WIDE, areas, body};
use super::scene::{Pane, Panel, Scene, inside};
use super::state::app::{App, Screen};
use super::state::overlay::Content;
use crate::debugger::Layout;
use crate::debugger::snapshot::{Snapshot, Status, Viewport, Window};

impl App {
    pub fn scene(&mut self, area: Rect) -> Scene {
        if let Screen::Samples(picker) = &self.screen {
            return picker.scene(area, self.charset());
        } else if let Some(editor) = self.typing() {
            return editor.scene(area, self.charset(), self.has_program);
        }
        self.fit_focus(area);
        let mut scene = Scene { area, ..Scene::default() };
        let status = &self.status();
        let message =
            if self.overlay().is_some() { Vec::new() } else { self.message(status, area) };
        let message_lines = message.len() as u16;
        let (areas, charset) = (self.panes(status, area, message_lines), self.charset());
        let snapshot = &self.snapshot(&self.viewport(status, &areas, area));
        match &mut self.screen {
            Screen::Overlay(overlay) => {
                overlay.lay_out(snapshot, charset, body(area, 0));
                scene.panels.push(overlay.panel(body(area, 0)));
            }
            _ => self.add_panes(&mut scene, snapshot, &areas, message_lines),
        }
        let bottom = area.height.saturating_sub(1);
        for (y, line) in (bottom.saturating_sub(message_lines)..).zip(message) {
            scene.put(0, y, line);
        }
        let (footer, cursor) = self.footer(status, area.width.into());
        scene.cursor = cursor.map(|x| Position { x, y: bottom });
        scene.put(0, bottom, footer);
        scene.put(0, 0, self.header(status, area.width.into()));
        scene
    }

    /// Moves the focus if a resize has hidden its pane.
    fn fit_focus(&mut self, area: Rect) {
        self.view.is_wide = area.width >= WIDE;
        if self.view.layout == Layout::Rule
            && !self.view.is_wide
            && matches!(self.view.focus, Pane::Source | Pane::Residual)
        {
            self.view.focus = if self.view.shows_source { Pane::Source } else { Pane::Residual };
        }
    }

    fn needs(&self, status: &Status, message_lines: u16, width: u16) -> PaneNeeds {
        const MOST_ROWS: usize = 100;
        let sizes = &status.sizes;
        let source = if width >= WIDE || self.view.shows_source { sizes.source_lines } else { 0 };
        let detail =
            if self.selection.variable.is_some() && self.charted().is_none() { 5 } else { 0 };
        let output = if sizes.can_print { 7 } else { 0 };
        let rows = sizes.residual_lines.max(source).max(sizes.heap_entries + detail).max(output);
        PaneNeeds {
            output_columns: sizes.longest_printed.map(|columns| columns as u16),
            has_threads: sizes.lanes > 0,
            // A question needs the Rule pane, and the tree would answer it.
            layout: match (&status.quiz, &status.exercise) {
                (Some(_), _) => Layout::Rule,
                (_, Some(_)) => Layout::Tree,
                _ => self.view.layout,
            },
            question_rows: if status.exercise.is_some() { exercise::ROWS } else { 0 },
            has_table: status.has_table,
            message_lines,
            heap_columns: self.least_heap_width(sizes),
            top_rows: rows.clamp(3, MOST_ROWS) as u16,
        }
    }

    /// The areas of the panes. A zoomed pane has the whole screen.
    fn panes(&self, status: &Status, screen: Rect, message_lines: u16) -> Areas {
        let whole = body(screen, message_lines);
        let usual = areas(screen, &self.needs(status, message_lines, screen.width));
        let only = |pane| if self.view.focus == pane { whole } else { Rect::default() };
        if !self.view.is_zoomed || status.exercise.is_some() {
            return usual;
        } else if usual.tree.is_some() {
            return Areas { tree: Some(whole), ..Areas::default() };
        }
        Areas {
            tree: None,
            source: Some(only(Pane::Source)),
            program: only(Pane::Residual),
            heap: only(Pane::Heap),
            output: None,
            rule: None,
            trace: (self.view.focus == Pane::Trace).then_some(whole),
        }
    }

    /// What the panes in `areas`, or else the overlay, have room for.
    fn viewport(&self, status: &Status, areas: &Areas, screen: Rect) -> Viewport {
        let bars_in = |area| inside(area).0.saturating_sub(2).max(1);
        let variable = self.selection.variable;
        if let Some(overlay) = self.overlay() {
            return match overlay.content {
                Content::Variable { .. } => {
                    Viewport { variable, bars: bars_in(screen), ..Viewport::default() }
                }
                Content::StepDerivation => {
                    Viewport { derivation_parts: page::MAX_NODES, ..Viewport::default() }
                }
                _ => Viewport::default(),
            };
        }
        let program_rows = inside(areas.program).1;
        let source = areas.source.or(self.view.shows_source.then_some(areas.program));
        let trace_rows = areas.trace.map_or(0, |area| inside(area).1.max(1));
        let chart = areas.rule.filter(|_| self.charted().is_some());
        Viewport {
            residual_lines: if program_rows > 0 { self.residual_rows(program_rows) } else { 0 },
            listing_lines: program_rows,
            listing_scroll: self.selection.scroll,
            source: Window {
                around: self.selection.line,
                rows: source.map_or(0, |area| inside(area).1),
            },
            heap_rows: inside(areas.heap).1,
            cells: inside(areas.heap).0 + 1,
            output_rows: areas.output.map_or(0, |area| inside(area).1),
            variable,
            bars: bars_in(chart.unwrap_or(areas.heap)),
            trace: Window {
                around: self.selection.step,
                rows: if status.has_table { 0 } else { trace_rows },
            },
            table: Window {
                around: self.selection.step,
                rows: areas.trace.map_or(0, |_| (trace_rows - 1).max(1)),
            },
            derivation_parts: areas.rule.map_or(0, |_| rule::MAX_PARTS),
            has_tree: areas.tree.is_some(),
            moves: 0,
            has_whole: false,
            has_timeline: !self.view.is_zoomed || areas.trace.is_some(),
        }
    }

    fn add_panes(
        &mut self,
        scene: &mut Scene,
        snapshot: &Snapshot,
        areas: &Areas,
        message_lines: u16,
    ) {
        let status = &snapshot.status;
        let mut panels = Vec::from_iter(
            areas.source.map(|area| (Some(Pane::Source), self.source_panel(snapshot, area))),
        );
        panels.push(match self.view.shows_source && areas.source.is_none() {
            true => (Some(Pane::Source), self.source_panel(snapshot, areas.program)),
            false => (Some(Pane::Residual), self.residual_panel(snapshot, areas.program)),
        });
        let chart = |area| chart_panel(snapshot, self.charset(), area);
        let zoomed_chart = chart(areas.heap).filter(|_| self.view.is_zoomed);
        panels.push((
            Some(Pane::Heap),
            zoomed_chart.unwrap_or_else(|| self.heap_panel(snapshot, areas.heap)),
        ));
        panels.extend(areas.output.map(|area| (None, self.output_panel(&snapshot.output, area))));
        let middle = |area| {
            self.quiz_panel(status, area)
                .or_else(|| self.exercise_panel(status, area))
                .or_else(|| chart(area))
                .unwrap_or_else(|| self.rule_panel(snapshot, area))
        };
        panels.extend(areas.rule.map(|area| (None, middle(area))));
        panels.extend(areas.tree.and_then(|area| Some((None, self.tree_panel(snapshot, area)?))));
        let table_rows = snapshot.table.iter().flat_map(|table| &table.rows);
        self.view.table_steps = table_rows.map(|row| row.step).collect();
        if let Some(area) = areas.trace {
            let question = areas.rule.is_none().then(|| self.quiz_panel(status, area)).flatten();
            let table = snapshot.table.as_ref().map(|table| self.table_panel(table, area));
            let trace = || Some(self.trace_panel(scene, status, snapshot.trace.as_ref()?, area));
            panels
                .extend(question.or(table).or_else(trace).map(|panel| (Some(Pane::Trace), panel)));
        }
        if let Some(timeline) = &snapshot.timeline {
            let whole = body(scene.area, message_lines);
            let bar = Rect {
                x: 1,
                y: whole.bottom().saturating_sub(1),
                width: inside(whole).0 as u16,
                height: 1,
            };
            self.add_timeline(scene, timeline, status.step, bar);
        }
        scene.panels.extend(panels.into_iter().map(|(pane, panel)| Panel {
            pane,
            has_focus: pane == Some(self.view.focus),
            ..panel
        }));
    }
}
