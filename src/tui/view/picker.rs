//! The list of built-in samples, with a preview.

use ratatui::layout::Rect;

use super::layout::{body, take_right};
use crate::debugger::snapshot::window;
use crate::load::samples::{self, Sample, TOPICS};
use crate::render::{Charset, Ink, Text, source_line};
use crate::syntax::printable;
use crate::tui::scene::{Panel, Row, Scene, Target, hint_bar, inside};
use crate::tui::state::picker::Picker;

const LIST_WIDTH: u16 = 26;

impl Picker {
    pub fn scene(&self, area: Rect, charset: Charset) -> Scene {
        let notice = self.notice.iter().flat_map(|notice| notice.lines().take(1));
        let notice = notice.flat_map(|line| {
            Text::of(charset, Ink::Bad, &format!(" {}", printable(line)))
                .wrapped(area.width.into(), 1)
        });
        let notice = Vec::from_iter(notice.take(3));
        let mut list = body(area, notice.len() as u16);
        let preview_width = list.width.saturating_sub(LIST_WIDTH + 1);
        let preview = take_right(&mut list, preview_width);
        let mut scene = Scene { area, ..Scene::default() };
        (list.bottom()..).zip(notice).for_each(|(y, line)| scene.put(0, y, line));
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
                .push(Ink::Prose, "  pick a program, or type your own")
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
    if let Ok(program) = sample.origin().program(&Default::default()) {
        let code = (2..=program.source.line_count())
            .map(|line| source_line(&program, line, None, charset, LONGEST_LINE));
        lines.extend(code.flat_map(|line| margin().append(&line).wrapped(width, 4)));
    }
    lines
}
