//! Going between the debugger, the built-in editor and the list of samples.

use super::app::{App, Request, Screen};
use super::editor::{Editor, EditorAction};
use super::keys::Event;
use super::picker::Picked;
use crate::debugger::{Change, Command, CommandError, is_assignment};
use crate::load::{LoadError, Origin};
use crate::render::Ink;
use crate::tui::scene::Scene;

impl App {
    /// The editor, if it is on the screen.
    pub fn typing(&self) -> Option<&Editor> {
        self.editor.as_ref().filter(|_| matches!(self.screen, Screen::Editor))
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
                &self.session.setup.overrides,
            ));
        }
        let revisions = self.editor.iter_mut().filter(|editor| !editor.is_new_program);
        revisions.for_each(|editor| editor.set_overrides(&self.session.setup.overrides));
        self.screen = Screen::Editor;
    }

    pub fn type_into_editor(&mut self, event: &Event, scene: &Scene) {
        let Some(editor) = &mut self.editor else { return };
        match editor.handle(event, scene) {
            EditorAction::Saved if self.session.setup.origin.is_draft() => {
                self.session.setup.origin = editor.origin();
                self.reload_if_changed();
            }
            EditorAction::Nothing | EditorAction::Saved => {}
            EditorAction::Quit => self.request = Some(Request::Quit),
            EditorAction::Leave if !self.has_program => {
                editor.notice = Some("Ctrl-R runs the text, and Ctrl-Q quits".to_owned())
            }
            EditorAction::Leave => {
                self.screen = Screen::Run;
                if editor.program.source.text().trim_end()
                    != self.session.machine().source().text().trim_end()
                {
                    self.say(
                        Ink::Prose,
                        "This is the old run. Your text is kept: i, and Ctrl-R to run it",
                    );
                }
            }
            EditorAction::Run => self.run_typed(),
        }
    }

    fn run_typed(&mut self) {
        let Some(editor) = &mut self.editor else { return };
        let is_another = editor.is_new_program || !self.has_program;
        let opened = match is_another && self.has_program {
            true => self.session.open_another(editor.origin()),
            false => self.session.open(editor.origin()),
        };
        match opened {
            Ok(()) => {
                (editor.is_new_program, self.screen, self.notice) = (false, Screen::Run, None);
                if is_another { self.start_clean() } else { self.start_afresh(None) }
            }
            Err(CommandError::Load(LoadError::Invalid(source, error)))
                if source.text() == editor.program.source.text() =>
            {
                editor.error = Some(*error)
            }
            Err(error) => editor.notice = error.to_string().lines().next().map(String::from),
        }
    }

    /// Handles a paste. A command goes to the command line, and anything else opens as a new
    /// program.
    pub fn paste(&mut self, text: &str) {
        if self.prompt.is_open()
            || !text.trim().contains(['\n', '\r'])
                && !text.contains(":=")
                && !is_assignment(text)
                && Command::parse(text).is_ok()
        {
            return self.prompt.paste(text);
        }
        self.type_new_program(text);
    }

    /// Opens the editor on `text`, unless it has unsaved text, which is then shown instead.
    pub fn type_new_program(&mut self, text: &str) {
        if let Some(editor) = self.editor.as_mut().filter(|editor| editor.is_unsaved()) {
            let advice = "This text is not saved, so nothing has replaced it. Save it first, or paste into it here";
            editor.notice = Some(advice.to_owned());
        } else {
            // The command line's settings are meant for the first program.
            let overrides =
                if self.has_program { &Default::default() } else { &self.session.setup.overrides };
            let editor = self.editor.insert(Editor::new("", None, overrides));
            editor.is_new_program = true;
            editor.paste(text);
        }
        self.screen = Screen::Editor;
    }

    /// Gives an event to the list of samples.
    pub fn pick(&mut self, event: &Event, scene: &Scene) {
        let Screen::Samples(picker) = &mut self.screen else { return };
        match picker.handle(event, scene) {
            Some(Picked::Sample(sample)) => {
                if let Err(error) = self.open_program(sample.origin())
                    && let Screen::Samples(picker) = &mut self.screen
                {
                    picker.notice = Some(error.to_string());
                }
            }
            Some(Picked::New(text)) => self.type_new_program(&text),
            Some(Picked::Back) if self.has_program => self.screen = Screen::Run,
            Some(Picked::Suspend) => self.request = Some(Request::Suspend),
            Some(Picked::Nothing) => self.quit(),
            Some(Picked::Back) | None => {}
        }
    }

    /// Runs another program. Unsaved text stays in the editor.
    pub fn open_program(&mut self, origin: Origin) -> Result<(), CommandError> {
        // The command line's settings are meant for the first program.
        match self.has_program {
            false => self.session.open(origin)?,
            true => self.session.open_another(origin)?,
        }
        self.notice = None;
        self.follow(Change::Opened);
        Ok(())
    }

    pub fn quit(&mut self) {
        match self.editor.as_mut().map(Editor::quit) {
            None | Some(EditorAction::Quit) => self.request = Some(Request::Quit),
            Some(_) => self.screen = Screen::Editor,
        }
    }
}
