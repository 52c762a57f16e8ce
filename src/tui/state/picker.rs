//! The list of built-in samples, and its keys.

use super::keys::{Event, MouseAction, Press, press};
use crate::debugger::Key;
use crate::load::{Sample, TOPICS, samples};
use crate::tui::scene::{Scene, Target};

#[derive(Default)]
pub(crate) struct Picker {
    /// The first row is the new program, and the samples follow.
    pub selected: usize,
    /// Why the last choice could not be opened. It stays until the next key.
    pub notice: Option<String>,
}
pub(crate) enum Picked {
    Sample(&'static Sample),
    /// A new program, which starts as this text.
    New(String),
    /// Back to the program that was open, if there is one.
    Back,
    Nothing,
    Suspend,
}
impl Picker {
    pub fn handle(&mut self, event: &Event, scene: &Scene) -> Option<Picked> {
        self.notice = None;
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
            Key::Esc => return Some(Picked::Back),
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

    pub fn sample(&self) -> Option<&'static Sample> {
        samples::all().nth(self.selected.checked_sub(1)?)
    }
}
