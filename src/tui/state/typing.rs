//! Going between the debugger and the built-in editor.

use super::app::{App, Mode, Request};
use super::editor::{Editor, EditorAction};
use super::keys::Event;
use crate::debugger::{Command, CommandError};
use crate::load::LoadError;
use crate::render::Ink;

impl App {
    /// The editor, if it is on the screen.
    pub fn typing(&self) -> Option<&Editor> {
        self.editor.as_ref().filter(|_| self.mode != Mode::Stepping)
    }

    pub fn unsaved(&self) -> Option<&Editor> {
        self.editor.as_ref().filter(|editor| editor.is_unsaved())
    }

    /// Opens the editor on the file as it is now, or on the unsaved text if there is some.
    pub fn open_editor(&mut self) {
        let origin = &self.session.setup.origin.as_saved();
        if self.unsaved().is_none() && (self.editor.is_none() || origin.path().is_some()) {
            let is_readable = !origin.path().is_some_and(crate::host::is_stream);
            let source = is_readable.then(|| origin.source().ok()).flatten();
            self.editor = Some(Editor::new(
                source.as_deref().unwrap_or(self.session.machine().source()).text(),
                origin.path(),
            ));
        }
        (self.mode, self.overlay) = (Mode::Typing, None);
    }

    pub fn type_into_editor(&mut self, event: &Event) {
        let Some(editor) = &mut self.editor else { return };
        match editor.handle(event) {
            EditorAction::Saved if self.session.setup.origin.is_draft() => {
                self.session.setup.origin = editor.origin();
                self.reload_if_changed();
            }
            EditorAction::Nothing | EditorAction::Saved => {}
            EditorAction::Quit => self.request = Some(Request::Quit),
            EditorAction::Leave if self.mode == Mode::TypingFirst => {
                editor.notice = Some("Ctrl-R runs the text, and Ctrl-Q quits".to_owned())
            }
            EditorAction::Leave => {
                self.mode = Mode::Stepping;
                if editor.program.source.text().trim_end()
                    != self.session.machine().source().text().trim_end()
                {
                    self.say(
                        Ink::Prose,
                        "This is the old run. Your text is kept: i, and Ctrl-R to run it",
                    );
                }
            }
            EditorAction::Run => match self.session.open(editor.origin()) {
                Ok(()) => {
                    (self.mode, self.notice, self.stopped_by) = (Mode::Stepping, None, None);
                    self.start_afresh(None);
                }
                Err(CommandError::Load(LoadError::Invalid(source, error)))
                    if source.text() == editor.program.source.text() =>
                {
                    editor.error = Some(*error)
                }
                Err(error) => editor.notice = error.to_string().lines().next().map(String::from),
            },
        }
    }

    /// Handles a paste. A command goes to the command line, and anything else opens as a new
    /// program.
    pub fn paste(&mut self, text: &str) {
        if self.prompt.is_open()
            || !text.trim().contains(['\n', '\r'])
                && !text.contains(":=")
                && Command::parse(text).is_ok()
        {
            return self.prompt.paste(text);
        } else if self.unsaved().is_none() {
            self.editor = Some(Editor::new("", None));
        }
        self.editor.iter_mut().for_each(|editor| editor.paste(text));
        (self.mode, self.overlay) = (Mode::Typing, None);
    }

    pub fn quit(&mut self) {
        match self.editor.as_mut().map(Editor::quit) {
            None | Some(EditorAction::Quit) => self.request = Some(Request::Quit),
            Some(_) => self.mode = Mode::Typing,
        }
    }
}
