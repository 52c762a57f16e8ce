//! Builds the scene of the debugger, pane by pane. Each builds only the rows that can be seen.

mod heap;
mod help;
pub(super) mod layout;
mod page;
mod plot;
mod program;
mod quiz;
mod rule;
mod status;
mod trace;

use ratatui::layout::{Position, Rect};

use self::layout::{Needs, WIDE, areas, body};
pub(super) use self::trace::RowCache;
use super::scene::{Panel, Scene, inside};
use super::state::app::App;
use crate::tui::scene::Pane;

impl App {
    pub fn scene(&mut self, area: Rect, cache: &mut RowCache) -> Scene {
        self.fit_focus(area);
        let mut scene = Scene { area, ..Scene::default() };
        let message = if self.overlay.is_some() { Vec::new() } else { self.message(area) };
        let message_lines = message.len() as u16;
        match &mut self.overlay {
            Some(overlay) => {
                overlay.lay_out(&self.session, body(area, 0));
                scene.panels.push(overlay.panel(body(area, 0)));
            }
            None => self.add_panes(&mut scene, message_lines, cache),
        }
        let bottom = area.height.saturating_sub(1);
        for (y, line) in (bottom.saturating_sub(message_lines)..).zip(message) {
            scene.put(0, y, line);
        }
        let (footer, cursor) = self.footer(area.width.into());
        scene.cursor = cursor.map(|x| Position { x, y: bottom });
        scene.put(0, bottom, footer);
        scene.put(0, 0, self.header(area.width.into()));
        scene
    }

    /// A resize can hide the pane that has the focus.
    fn fit_focus(&mut self, area: Rect) {
        self.is_wide = area.width >= WIDE;
        if !self.is_wide && matches!(self.focus, Pane::Source | Pane::Residual) {
            self.focus = if self.shows_source { Pane::Source } else { Pane::Residual };
        }
    }

    fn add_panes(&mut self, scene: &mut Scene, message_lines: u16, cache: &mut RowCache) {
        let has_output = self.session.here.run.effects.output.count() > 0;
        let (has_threads, heap_columns) =
            (self.session.machine().has_threads(), self.least_heap_width());
        let areas =
            areas(scene.area, &Needs { has_output, has_threads, message_lines, heap_columns });
        let mut panels =
            Vec::from_iter(areas.source.map(|area| (Some(Pane::Source), self.source_panel(area))));
        panels.push(match self.shows_source && areas.source.is_none() {
            true => (Some(Pane::Source), self.source_panel(areas.program)),
            false => (Some(Pane::Residual), self.residual_panel(areas.program)),
        });
        panels.push((Some(Pane::Heap), self.heap_panel(areas.heap)));
        panels.extend(areas.output.map(|area| (None, self.output_panel(area))));
        panels.extend(
            areas
                .rule
                .map(|area| (None, self.quiz_panel(area).unwrap_or_else(|| self.rule_panel(area)))),
        );
        if let Some(area) = areas.trace {
            let question = areas.rule.is_none().then(|| self.quiz_panel(area)).flatten();
            panels.push((
                Some(Pane::Trace),
                question.unwrap_or_else(|| self.trace_panel(area, cache)),
            ));
            let bar = Rect {
                x: area.x + 1,
                y: area.bottom() - 1,
                width: inside(area).0 as u16,
                height: 1,
            };
            self.add_timeline(scene, bar);
        }
        scene.panels.extend(panels.into_iter().map(|(pane, panel)| Panel {
            pane,
            has_focus: pane == Some(self.focus),
            ..panel
        }));
    }
}
