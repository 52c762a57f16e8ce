//! The list of built-in samples, with a preview.

use crossterm::event::{Event, MouseEventKind};
use ratatui::layout::Rect;

use super::scene::{Panel, Row, Scene, hint_bar, inside, window};
use super::state::keys::{Press, press};
use super::view::layout::{body, take_right};
use crate::debugger::Key;
use crate::load::samples::{self, Sample, TOPICS};
use crate::render::{Charset, Ink, Text, source_line};

const LIST_WIDTH: u16 = 26;

#[derive(Default)]
pub(super) struct Picker {
    selected: usize,
}

pub(super) enum Picked {
    Sample(&'static Sample),
    Nothing,
    Suspend,
}

impl Picker {
    pub fn handle(&mut self, event: &Event) -> Option<Picked> {
        let key = match (event, press(event)) {
            (Event::Mouse(mouse), _) if mouse.kind == MouseEventKind::ScrollUp => Key::Up,
            (Event::Mouse(mouse), _) if mouse.kind == MouseEventKind::ScrollDown => Key::Down,
            (_, Some(Press::Interrupt | Press::Key(Key::Char('q')))) => {
                return Some(Picked::Nothing);
            }
            (_, Some(Press::Suspend)) => return Some(Picked::Suspend),
            (_, Some(Press::Key(key))) => key,
            _ => return None,
        };
        let wanted = match key {
            Key::Enter | Key::Right | Key::Char(' ') => {
                return samples::all().nth(self.selected).map(Picked::Sample);
            }
            Key::Up | Key::PageUp | Key::Char('k') => self.selected.saturating_sub(1),
            Key::Down | Key::PageDown | Key::Char('j') => self.selected + 1,
            Key::Home | Key::Char('g') => 0,
            Key::End | Key::Char('G') => usize::MAX,
            Key::Tab => {
                let mut topic_starts = TOPICS.iter().scan(0, |start, topic| {
                    Some(std::mem::replace(start, *start + topic.samples.len()))
                });
                topic_starts.find(|&start| start > self.selected).unwrap_or(0)
            }
            _ => self.selected,
        };
        self.selected = wanted.min(samples::all().count() - 1);
        None
    }

    pub fn scene(&self, area: Rect, charset: Charset) -> Scene {
        let mut list = body(area, 0);
        let preview_width = list.width.saturating_sub(LIST_WIDTH + 1);
        let preview = take_right(&mut list, preview_width);
        let mut scene = Scene { area, ..Scene::default() };
        let Some(chosen) = samples::all().nth(self.selected) else { return scene };
        let mut rows = Vec::new();
        for topic in TOPICS {
            rows.push(Row::from(Text::of(charset, Ink::Meta, &format!(" {}", topic.title))));
            rows.extend(topic.samples.iter().map(|sample| {
                let is_selected = sample.name() == chosen.name();
                let text = Text::of(
                    charset,
                    Ink::Prose,
                    &format!(" {} {}", if is_selected { "▶" } else { " " }, sample.name()),
                );
                Row { is_selected, ..text.into() }
            }));
        }
        let first = window(
            rows.iter().position(|row| row.is_selected).unwrap_or(0),
            rows.len(),
            inside(list).1,
        );
        let place = format!("{} of {}", self.selected + 1, samples::all().count());
        scene.panels.push(Panel::new(list, "Samples", rows.into_iter().skip(first)).noting(place));
        scene.panels.push(Panel::new(
            preview,
            chosen.name(),
            preview_lines(chosen, charset, inside(preview).0),
        ));
        scene.put(
            0,
            0,
            Text::of(charset, Ink::Accent, " whilst")
                .push(Ink::Prose, "  pick a sample, or start with: whilst FILE")
                .clone(),
        );
        let hints = [("↑↓", "select"), ("Enter", "open"), ("Tab", "next topic"), ("q", "quit")]
            .map(|(key, action)| (key.to_owned(), action));
        scene.put(0, area.height.saturating_sub(1), hint_bar(&hints, charset, area.width.into()));
        scene
    }
}

fn preview_lines(sample: &Sample, charset: Charset, width: usize) -> Vec<Text> {
    const LONGEST_LINE: usize = 200;
    let margin = || Text::of(charset, Ink::Symbol, " ");
    let mut lines = margin().push(Ink::Meta, sample.description()).wrapped(width, 1);
    lines.push(margin());
    if let Ok(program) = sample.origin().program() {
        let code = (2..=program.source.line_count())
            .map(|line| source_line(&program, line, None, charset, LONGEST_LINE));
        lines.extend(code.flat_map(|line| margin().append(&line).wrapped(width, 4)));
    }
    lines
}
