//! The built-in editor. What has been typed is never dropped without a question.

use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use ratatui::layout::Position;
use ratatui_textarea::{CursorMove, TextArea};
use tui_input::Input;

use super::editing::{HistoryStep, characters_before, new_line, outdent, step_by_word, uses_tabs};
use super::keys::{Event, KeyCode, KeyEvent, MouseAction, edit_line};
use crate::debugger::path_of;
use crate::host::{self, IfExists, is_stream, save, why_unwritten};
use crate::load::reencoding::{Reencoded, reencode};
use crate::load::{Origin, Overrides, extension_for};
use crate::syntax::{Diagnostic, MAX_SOURCE_BYTES, ParsedProgram, Source, lex};
use crate::tui::scene::{Scene, Target};

/// A longer text is checked only when it is run, so that typing stays quick.
const CHECKED_AS_TYPED: usize = 50_000;

pub(crate) struct Editor {
    pub area: TextArea<'static>,
    pub path: Option<PathBuf>,
    /// The file's bytes when they were last read or written; `None` if there was no file.
    on_disk: Option<Vec<u8>>,
    /// The file's bytes when it was last looked at, which another program may have written.
    last_seen: Option<Vec<u8>>,
    /// The lines as last saved or opened. The text is unsaved if it differs from these.
    kept: Vec<String>,
    /// The parsed text. If it has an error, only the comments are known, which is enough for
    /// colouring.
    pub program: ParsedProgram,
    pub error: Option<Diagnostic>,
    /// The command line's settings, whose rule set may add statements.
    overrides: Overrides,
    /// Whether the text has nothing to do with the program that runs.
    pub is_new_program: bool,
    pub question: Option<EditorQuestion>,
    /// A message that stays until the next key.
    pub notice: Option<String>,
}

pub(crate) enum EditorQuestion {
    Quit,
    Name(Input, AfterSave),
    Overwrite(PathBuf, AfterSave),
    /// Saving would lose bytes, because of the line with this number.
    Lossy(usize, AfterSave),
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum AfterSave {
    Stay,
    Quit,
}

/// What a key in the editor asks of the debugger.
pub(crate) enum EditorAction {
    Nothing,
    Run,
    Saved,
    Leave,
    Quit,
}

impl Editor {
    pub fn new(text: &str, path: Option<&Path>, overrides: &Overrides) -> Editor {
        let source = Arc::new(Source::new("", text));
        let lines: Vec<_> = source
            .text()
            .strip_suffix('\n')
            .unwrap_or(source.text())
            .split('\n')
            .map(String::from)
            .collect();
        let mut area = TextArea::new(lines.clone());
        area.set_tab_length(2);
        area.set_hard_tab_indent(uses_tabs(&lines));
        area.set_max_histories(10_000);
        let path = path.map(Path::to_owned);
        let program = ParsedProgram::unread(&source, Vec::new());
        let on_disk = path.as_deref().and_then(bytes_of);
        let mut editor = Editor {
            area,
            path,
            last_seen: on_disk.clone(),
            on_disk,
            kept: lines,
            program,
            error: None,
            overrides: overrides.clone(),
            is_new_program: false,
            question: None,
            notice: None,
        };
        editor.check(MAX_SOURCE_BYTES);
        editor.go_to_error();
        editor
    }

    /// Reads the text again under another rule set.
    pub fn set_overrides(&mut self, overrides: &Overrides) {
        self.overrides = overrides.clone();
        self.check(CHECKED_AS_TYPED);
    }

    pub fn name(&self) -> String {
        self.path
            .as_ref()
            .map_or_else(|| "untitled".to_owned(), |path| path.to_string_lossy().into_owned())
    }

    pub fn text(&self) -> String {
        self.area.lines().join("\n") + "\n"
    }

    pub fn is_unsaved(&self) -> bool {
        self.area.lines() != self.kept
    }

    /// Where the program comes from: the file if it has this text, or else the editor.
    pub fn origin(&self) -> Origin {
        let source = Arc::clone(&self.program.source);
        match &self.path {
            _ if self.is_unsaved() => Origin::Draft(source),
            Some(path) if self.on_disk.is_some() && self.on_disk == bytes_of(path) => {
                Origin::File(path.clone())
            }
            Some(_) => Origin::Draft(source),
            None => Origin::Text(source),
        }
    }

    /// Takes in what another program has saved, unless that would drop typed text.
    /// Returns whether the file has changed since the last look.
    pub fn follow_file(&mut self) -> bool {
        let Some(path) = self.path.clone() else { return false };
        let bytes = bytes_of(&path);
        if bytes.is_none() || bytes == self.last_seen {
            return false;
        }
        self.last_seen = bytes;
        match Origin::File(path.clone()).source() {
            Ok(source) if !self.is_unsaved() => {
                let cursor = self.area.cursor();
                let small = |number| u16::try_from(number).unwrap_or(u16::MAX);
                *self = Editor::new(source.text(), Some(&path), &self.overrides);
                self.area.move_cursor(CursorMove::Jump(small(cursor.0), small(cursor.1)));
                self.notice =
                    Some("The file has changed on disk, and this is its new text".to_owned());
            }
            _ => {
                self.notice = Some(
                    "The file has changed on disk; Ctrl-S asks before it overwrites that"
                        .to_owned(),
                )
            }
        }
        true
    }

    fn check(&mut self, longest: usize) {
        let source =
            Arc::new(Source::new(&self.name(), &self.text()).read_from(self.path.as_deref()));
        // An error in the rule set is reported when the text is run.
        let extension =
            extension_for(&source, &self.overrides).ok().filter(|_| source.text().len() <= longest);
        let read = extension.map(|extension| ParsedProgram::read(&source, &extension)).transpose();
        self.error = read.as_ref().err().cloned();
        let comments = || lex(&source).map(|found| found.comments).unwrap_or_default();
        self.program =
            read.ok().flatten().unwrap_or_else(|| ParsedProgram::unread(&source, comments()));
    }

    fn go_to_error(&mut self) {
        let source = &self.program.source;
        let small = |number: usize| u16::try_from(number - 1).unwrap_or(u16::MAX);
        if let Some(offset) = self.error.as_ref().map(|error| error.span.start()) {
            self.area.move_cursor(CursorMove::Jump(
                small(source.line_of(offset)),
                small(source.column_of(offset)),
            ));
        }
    }

    pub fn paste(&mut self, text: &str) {
        if self.area.lines().iter().map(String::len).sum::<usize>() + text.len() > MAX_SOURCE_BYTES
        {
            self.notice = Some("That is too much: the limit is 8 MiB".to_owned());
            return;
        }
        self.area.insert_str(Source::new("", text).text());
        self.check(CHECKED_AS_TYPED);
    }

    pub fn handle(&mut self, event: &Event, scene: &Scene) -> EditorAction {
        match (event, &mut self.question) {
            (&Event::Mouse(action, at), None) => self.point(action, at, scene),
            (Event::Paste(text), None) => self.paste(text),
            (Event::Paste(text), Some(EditorQuestion::Name(input, _))) => {
                *input = format!("{}{}", input.value(), text.trim()).into()
            }
            (Event::Key(key), _) => {
                self.notice = None;
                return match self.question.take() {
                    Some(question) => self.answer(question, key),
                    None => self.press(key.clone()),
                };
            }
            _ => {}
        }
        EditorAction::Nothing
    }

    fn point(&mut self, action: MouseAction, at: Position, scene: &Scene) {
        let small = |number: usize| u16::try_from(number).unwrap_or(u16::MAX);
        match (action, scene.find(at)) {
            (MouseAction::ScrollUp, _) => self.area.move_cursor(CursorMove::Up),
            (MouseAction::ScrollDown, _) => self.area.move_cursor(CursorMove::Down),
            (MouseAction::Click, Some((_, Some(Target::EditorRow { row, left, scroll })))) => {
                let column = characters_before(
                    &self.area.lines()[row],
                    scroll + usize::from(at.x).saturating_sub(left),
                );
                self.area.cancel_selection();
                self.area.move_cursor(CursorMove::Jump(small(row), small(column)));
            }
            (MouseAction::Click, _) => {}
        }
    }

    fn press(&mut self, key: KeyEvent) -> EditorAction {
        const PAGE: usize = 15;
        match (key.key, key.ctrl && !key.alt && !key.shift) {
            (KeyCode::Char('r'), true) | (KeyCode::F(5), _) => {
                self.check(usize::MAX);
                self.go_to_error();
                self.notice =
                    self.error.as_ref().map(|_| "Mend this first; the cursor is on it".to_owned());
                return if self.error.is_none() {
                    EditorAction::Run
                } else {
                    EditorAction::Nothing
                };
            }
            (KeyCode::Char('s'), true) => return self.save(AfterSave::Stay),
            (KeyCode::Char('q' | 'c'), true) => return self.quit(),
            (KeyCode::Esc, _) => return EditorAction::Leave,
            (KeyCode::Char('z'), true) => step_by_word(&mut self.area, HistoryStep::Undo),
            (KeyCode::Char('y'), true) => step_by_word(&mut self.area, HistoryStep::Redo),
            (KeyCode::Home, true) => [CursorMove::Top, CursorMove::Head]
                .into_iter()
                .for_each(|to| self.area.move_cursor(to)),
            (KeyCode::End, true) => [CursorMove::Bottom, CursorMove::End]
                .into_iter()
                .for_each(|to| self.area.move_cursor(to)),
            (KeyCode::Enter, false) => new_line(&mut self.area),
            (KeyCode::Backspace, false) if !self.area.is_selecting() && outdent(&mut self.area) => {
            }
            (KeyCode::Char(bracket @ (')' | '}')), false) if !key.alt => {
                outdent(&mut self.area);
                self.area.insert_char(bracket);
            }
            (KeyCode::Char('v'), true) => _ = self.area.paste(),
            (KeyCode::Char('j'), true) => self.area.insert_newline(),
            (KeyCode::PageUp, _) => (0..PAGE).for_each(|_| self.area.move_cursor(CursorMove::Up)),
            (KeyCode::PageDown, _) => {
                (0..PAGE).for_each(|_| self.area.move_cursor(CursorMove::Down))
            }
            // AltGr arrives as Ctrl and Alt together, and types an ordinary character.
            (KeyCode::Char(sign), _) if key.ctrl && key.alt => self.area.insert_char(sign),
            _ if !self.area.input(key) => return EditorAction::Nothing,
            _ => {}
        }
        self.check(CHECKED_AS_TYPED);
        EditorAction::Nothing
    }

    pub fn quit(&mut self) -> EditorAction {
        self.question = self.is_unsaved().then_some(EditorQuestion::Quit);
        if self.is_unsaved() { EditorAction::Nothing } else { EditorAction::Quit }
    }

    fn answer(&mut self, question: EditorQuestion, key: &KeyEvent) -> EditorAction {
        let letter = match key.key {
            KeyCode::Char(letter) if !key.ctrl && !key.alt => Some(letter.to_ascii_lowercase()),
            _ => None,
        };
        let cancels = key.key == KeyCode::Esc || key.key == KeyCode::Char('c') && letter.is_none();
        match (question, letter) {
            _ if cancels => {}
            (EditorQuestion::Quit, Some('s')) => return self.save(AfterSave::Quit),
            (EditorQuestion::Quit, Some('d')) => return EditorAction::Quit,
            (EditorQuestion::Lossy(_, then), Some('y')) => return self.save_in_place(then),
            (EditorQuestion::Lossy(_, then), Some('n')) => {
                self.question = Some(EditorQuestion::Name(Input::default(), then))
            }
            (EditorQuestion::Overwrite(path, then), Some('y')) => {
                return self.write(path, IfExists::Replace, then);
            }
            (EditorQuestion::Overwrite(_, then), Some('n')) => {
                self.question = Some(EditorQuestion::Name(Input::default(), then))
            }
            (EditorQuestion::Name(input, then), _)
                if key.key == KeyCode::Enter && !input.value().trim().is_empty() =>
            {
                let mut path = path_of(input.value().trim());
                if path.extension().is_none() {
                    path.set_extension("while");
                }
                return self.write(path, IfExists::Refuse, then);
            }
            (EditorQuestion::Name(mut input, then), _) => {
                edit_line(&mut input, key);
                self.question = Some(EditorQuestion::Name(input, then));
            }
            (other, _) => self.question = Some(other),
        }
        EditorAction::Nothing
    }

    fn reencoded(&self) -> Reencoded {
        reencode(self.on_disk.as_deref().unwrap_or_default(), self.area.lines())
    }

    fn save(&mut self, then: AfterSave) -> EditorAction {
        self.question = self.reencoded().lossy_line.map(|line| EditorQuestion::Lossy(line, then));
        if self.question.is_some() { EditorAction::Nothing } else { self.save_in_place(then) }
    }

    fn save_in_place(&mut self, then: AfterSave) -> EditorAction {
        let Some(path) = self.path.clone() else {
            self.question = Some(EditorQuestion::Name(Input::default(), then));
            return EditorAction::Nothing;
        };
        let is_as_read = self.on_disk.is_some() && self.on_disk == bytes_of(&path);
        self.write(path, if is_as_read { IfExists::Replace } else { IfExists::Refuse }, then)
    }

    fn write(&mut self, path: PathBuf, if_exists: IfExists, then: AfterSave) -> EditorAction {
        let bytes = self.reencoded().bytes;
        match save(&path, &bytes[..], if_exists) {
            Err(error) if error.kind() == io::ErrorKind::AlreadyExists => {
                self.question = Some(EditorQuestion::Overwrite(path, then))
            }
            Err(error) => {
                self.notice = Some(why_unwritten(&path, &error));
                self.question = Some(EditorQuestion::Name(Input::default(), then));
            }
            Ok(()) => {
                self.notice = Some(format!("Saved {}", path.display()));
                self.last_seen = Some(bytes.clone());
                (self.path, self.on_disk, self.kept) =
                    (Some(path), Some(bytes), self.area.lines().to_vec());
                self.check(CHECKED_AS_TYPED);
                return if then == AfterSave::Quit {
                    EditorAction::Quit
                } else {
                    EditorAction::Saved
                };
            }
        }
        EditorAction::Nothing
    }
}

fn bytes_of(path: &Path) -> Option<Vec<u8>> {
    let mut bytes = Vec::new();
    (!is_stream(path)).then(|| host::open(path).ok())??.read_to_end(&mut bytes).ok()?;
    Some(bytes)
}
