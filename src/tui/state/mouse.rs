//! The wheel and clicks, under `--mouse`.

use ratatui::layout::Position;

use super::app::App;
use super::keys::{MouseAction, Press};
use crate::debugger::{Command, Key, Movement, Verb};
use crate::tui::scene::{Scene, Target};

/// A click this near the left of a source line is on its number.
const GUTTER: u16 = 6;

impl App {
    pub fn handle_mouse(
        &mut self,
        action: MouseAction,
        at @ Position { x, .. }: Position,
        scene: &Scene,
    ) {
        let wheel = match action {
            MouseAction::ScrollUp => Some((Key::Up, Verb::Back, -1)),
            MouseAction::ScrollDown => Some((Key::Down, Verb::Step, 1)),
            MouseAction::Click => None,
        };
        if self.interrupt(Press::Other) || self.prompt.is_open() || self.is_asking() {
            return;
        }
        self.notice = None;
        if self.overlay().is_some() {
            return wheel.into_iter().for_each(|(key, ..)| _ = self.overlay_takes(key));
        }

        let panel = scene.find(at);
        let pane = panel.and_then(|(panel, _)| panel.pane);
        self.view.focus = pane.unwrap_or(self.view.focus);
        match (wheel, panel) {
            (Some((_, _, rows)), _) if pane.is_some() => self.select_by(rows),
            (Some((_, verb, _)), _) => self.act(verb, None),
            (None, Some((panel, target))) => match target {
                Some(Target::Line(line)) if x - panel.area.x <= GUTTER => {
                    self.perform(Command::BreakLine { line, condition: None })
                }
                Some(Target::Line(line)) => self.selection.line = Some(line),
                Some(Target::Variable(var)) => self.selection.variable = Some(var),
                Some(Target::Step(step)) => self.perform(Command::Move(Movement::Goto(step))),
                Some(Target::Choice(_) | Target::EditorRow { .. }) | None => {}
            },
            (None, None) => {
                if let Some((bar, last)) = scene.timeline.filter(|(bar, _)| bar.contains(at)) {
                    let step =
                        u128::from(last) * u128::from(x - bar.x) / u128::from(bar.width.max(2) - 1);
                    self.perform(Command::Move(Movement::Goto(step as u64)));
                }
            }
        }
    }
}
