//! The list of built-in samples, with a preview.

use ratatui::layout::Rect;

use super::scene::{Panel, Row, Scene, Target, hint_bar, inside, window};
use super::state::keys::{Event, MouseAction, Press, press};
use super::view::layout::{body, take_right};
use crate::debugger::Key;
use crate::load::samples::{self, Sample, TOPICS};
use crate::render::{Charset, Ink, Text, source_line};

const LIST_WIDTH: u16 = 26;

#[derive(Default)]
pub(super) struct Picker {
    /// The first row is the new program, and the samples follow.
    selected: usize,
}

pub(super) enum Picked {
    Sample(&'static Sample),
    /// A new program, which starts as this text.
    New(String),
    Nothing,
    Suspend,
}

impl Picker {
    pub fn handle(&mut self, event: &Event, scene: &Scene) -> Option<Picked> {
        let key = match (event, press(event)) {
            (Event::Paste(text), _) => return Some(Picked::New(text.clone())),
            (&Event::Mouse(MouseAction::Click, at), _) => {
                let (_, Some(Target::Choice(row))) = scene.find(at)? else {
                    return None;
                };
                // A click selects, and a second one opens.
                (std::mem::replace(&mut self.selected, row) == row).then_some(Key::Enter)?
            }
            (Event::Mouse(MouseAction::ScrollUp, _), _) => Key::Up,
            (Event::Mouse(MouseAction::ScrollDown, _), _) => Key::Down,
            (_, Some(Press::Interrupt | Press::Key(Key::Char('q')))) => {
                return Some(Picked::Nothing);
            }
            (_, Some(Press::Suspend)) => return Some(Picked::Suspend),
            (_, Some(Press::Key(key))) => key,
            _ => return None,
        };
        let wanted = match key {
            Key::Enter | Key::Right | Key::Char(' ') => {
                return Some(self.sample().map_or(Picked::New(String::new()), Picked::Sample));
            }
            Key::Up | Key::PageUp | Key::Char('k') => self.selected.saturating_sub(1),
            Key::Down | Key::PageDown | Key::Char('j') => self.selected + 1,
            Key::Home | Key::Char('g') => 0,
            Key::End | Key::Char('G') => usize::MAX,
            Key::Tab => {
                let mut topic_starts = TOPICS.iter().scan(1, |start, topic| {
                    Some(std::mem::replace(start, *start + topic.samples.len()))
                });
                topic_starts.find(|&start| start > self.selected).unwrap_or(0)
            }
            _ => self.selected,
        };
        self.selected = wanted.min(samples::all().count());
        None
    }

    fn sample(&self) -> Option<&'static Sample> {
        samples::all().nth(self.selected.checked_sub(1)?)
    }

    pub fn scene(&self, area: Rect, charset: Charset) -> Scene {
        let mut list = body(area, 0);
        let preview_width = list.width.saturating_sub(LIST_WIDTH + 1);
        let preview = take_right(&mut list, preview_width);
        let mut scene = Scene { area, ..Scene::default() };
        let mut numbers = 0..;
        let mut choice = |name: &str| {
            let number = numbers.next().unwrap_or(0);
            let is_selected = number == self.selected;
            let text = Text::of(
                charset,
                Ink::Prose,
                &format!(" {} {name}", if is_selected { "▶" } else { " " }),
            );
            Row { text, is_selected, target: Some(Target::Choice(number)) }
        };
        let mut rows = vec![choice("New program")];
        for topic in TOPICS {
            rows.push(Row::from(Text::of(charset, Ink::Meta, &format!(" {}", topic.title))));
            rows.extend(topic.samples.iter().map(|sample| choice(sample.name())));
        }
        let first = window(
            rows.iter().position(|row| row.is_selected).unwrap_or(0),
            rows.len(),
            inside(list).1,
        );
        let place = format!("{} of {}", self.selected + 1, samples::all().count() + 1);
        scene.panels.push(Panel::new(list, "Programs", rows.into_iter().skip(first)).noting(place));
        let invitation = Text::of(
            charset,
            Ink::Prose,
            " Type or paste a program of your own, and step through it. Errors are shown as you type.",
        );
        scene.panels.push(match self.sample() {
            Some(chosen) => Panel::new(
                preview,
                chosen.name(),
                preview_lines(chosen, charset, inside(preview).0),
            ),
            None => Panel::new(preview, "New program", invitation.wrapped(inside(preview).0, 1)),
        });
        scene.put(
            0,
            0,
            Text::of(charset, Ink::Accent, " whilst")
                .push(Ink::Prose, "  pick a program, or start with: whilst FILE")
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
