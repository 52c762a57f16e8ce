//! The command line, with history and completion.

use tui_input::{Input, InputRequest};

use super::keys::{Event, Press, edit_line};
use crate::debugger::{Key, completions};
use crate::semantics::Machine;

#[derive(Default)]
pub(crate) struct Prompt {
    pub input: Option<Input>,
    /// What Tab found, if it was more than one thing.
    pub candidates: Vec<String>,
    /// Whether one digit completes the line, without Enter.
    takes_digit: bool,
    history: Vec<String>,
    /// How far back in the history the line is from.
    recalled: usize,
    /// What had been typed before going back.
    draft: String,
}

pub(crate) enum Typed {
    Nothing,
    Line(String),
}

impl Prompt {
    pub fn is_open(&self) -> bool {
        self.input.is_some()
    }

    pub fn open(&mut self, start: &str) {
        (self.input, self.takes_digit, self.recalled) = (Some(start.into()), false, 0);
    }

    pub fn open_for_digit(&mut self, start: &str) {
        self.open(start);
        self.takes_digit = true;
    }

    /// Inserts pasted text. A line break in it never submits the line.
    pub fn paste(&mut self, text: &str) {
        const LONGEST: usize = 4000;
        let input = self.input.get_or_insert_default();
        for character in text.trim().chars().take(LONGEST) {
            input.handle(InputRequest::InsertChar(if character.is_control() {
                ' '
            } else {
                character
            }));
        }
    }

    pub fn handle(&mut self, press: Press, event: &Event, machine: &Machine) -> Typed {
        self.candidates.clear();
        let Some(input) = &mut self.input else { return Typed::Nothing };
        match press {
            Press::Interrupt | Press::Key(Key::Esc) => self.input = None,
            Press::Key(Key::Backspace) if input.value().is_empty() => self.input = None,
            Press::Key(Key::Enter) => return self.submit(),
            Press::Key(Key::Up) => self.recall(self.recalled + 1),
            Press::Key(Key::Down) => self.recall(self.recalled.saturating_sub(1)),
            Press::Key(Key::Tab) => self.complete(machine),
            Press::Key(Key::Char(character)) if !character.is_control() => {
                input.handle(InputRequest::InsertChar(character));
                if std::mem::take(&mut self.takes_digit) && character.is_ascii_digit() {
                    return self.submit();
                }
            }
            Press::Key(Key::Char(_)) => {}
            _ if let Event::Key(key) = event => edit_line(input, key),
            _ => {}
        }
        Typed::Nothing
    }

    fn submit(&mut self) -> Typed {
        let line =
            self.input.take().map(|input| input.value().trim().to_owned()).unwrap_or_default();
        if line.is_empty() {
            return Typed::Nothing;
        }
        self.history.retain(|earlier| *earlier != line);
        self.history.push(line.clone());
        Typed::Line(line)
    }

    fn recall(&mut self, back: usize) {
        let Some(input) = self.input.as_mut().filter(|_| back <= self.history.len()) else {
            return;
        };
        if self.recalled == 0 {
            self.draft = input.value().to_owned();
        }
        self.recalled = back;
        *input = self.history.get(self.history.len() - back).unwrap_or(&self.draft).as_str().into();
    }

    fn complete(&mut self, machine: &Machine) {
        let Some(input) = &mut self.input else { return };
        let (start, candidates) = completions(machine, input.value());
        let Some((&first, others)) = candidates.split_first() else { return };
        let shared = others.iter().fold(first, |shared, other| {
            let differs = shared
                .char_indices()
                .find(|&(offset, character)| !other[offset..].starts_with(character));
            &shared[..differs.map_or(shared.len(), |(offset, _)| offset)]
        });
        if shared.len() >= input.value().len() - start {
            *input = format!(
                "{}{shared}{}",
                &input.value()[..start],
                if others.is_empty() { " " } else { "" }
            )
            .into();
        }
        if !others.is_empty() {
            self.candidates = candidates.into_iter().map(String::from).collect();
        }
    }
}
