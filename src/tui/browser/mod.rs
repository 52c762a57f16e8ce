//! The debugger in a web page.
//!
//! Keys, links and files come in from the JavaScript of `web/`, and frames go out as the escape
//! sequences of a terminal. The state and the views are the terminal's own. Read this file first;
//! `imports.rs` is what the page does for us, and `frame.rs` writes a frame.

mod frame;
mod imports;

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use wasm_bindgen::prelude::wasm_bindgen;

use super::scene::Scene;
use super::state::app::{App, Mode, Request};
use super::state::editor::Editor;
use super::state::keys::{Event, KeyCode, KeyEvent, MouseAction};
use super::view::RowCache;
use crate::debugger::{Command, Link, Session};
use crate::host::{self, Instant};
use crate::load::{LoadError, Origin, RuleSource};
use crate::render::Ink;
use crate::syntax::Source;

/// Without shared memory a key cannot cancel a proof, so it gets only this long.
const UNCANCELLABLE_PROOF: Duration = Duration::from_secs(2);

#[wasm_bindgen]
pub struct Page {
    app: App,
    cache: RowCache,
    /// The last frame, and its cells.
    scene: Scene,
    shown: Buffer,
    /// The editor's text as the page last stored it, and whether it was unsaved.
    stored: Option<(Arc<Source>, bool)>,
}

#[wasm_bindgen]
impl Page {
    /// Opens the link whose part after `#` is `fragment`. A bad one opens the samples, with its reason.
    #[wasm_bindgen(constructor)]
    pub fn new(fragment: &str) -> Result<Page, String> {
        host::set_embedder(&imports::Browser);
        let (app, problem) = match Link::read(fragment).and_then(app_for) {
            Ok(app) => (app, None),
            Err(cause) => (app_for(Link::default())?, Some(cause)),
        };
        let mut page = Page {
            app,
            cache: RowCache::default(),
            scene: Scene::default(),
            shown: Buffer::default(),
            stored: None,
        };
        problem.inspect(|cause| page.warn(&format!("This link cannot be opened: {cause}")));
        Ok(page)
    }

    /// Shows a message on whichever screen is open.
    pub fn warn(&mut self, message: &str) {
        let message = message.lines().next().unwrap_or_default();
        match (&mut self.app.picker, &mut self.app.editor) {
            (Some(picker), _) => picker.notice = Some(message.to_owned()),
            (_, Some(editor)) if self.app.mode != Mode::Stepping => {
                editor.notice = Some(message.to_owned())
            }
            _ => self.app.say(Ink::Bad, message),
        }
    }

    /// Puts text from before a reload back into the editor.
    pub fn restore(&mut self, text: &str, is_unsaved: bool) {
        self.app.queue.retain(|command| !matches!(command, Command::Move(_)));
        self.app.editor = None;
        self.app.type_new_program("");
        let mut editor = Editor::new(text, None, &self.app.session.setup.overrides);
        if is_unsaved {
            editor.mark_unsaved();
        }
        self.app.editor = Some(editor);
    }

    /// Opens a file that the user has chosen: a rule set by its ending, or else a program.
    pub fn open_file(&mut self, name: &str, contents: &[u8]) {
        let path = PathBuf::from(name);
        host::add_file(&path, contents);
        if name.to_lowercase().ends_with(".toml") {
            let command = Command::Semantics(RuleSource::File(path));
            return self.app.queue.push_back(command);
        }
        self.app.editor = None;
        if let Err(cause) = open(&mut self.app, Origin::File(path)) {
            self.warn(&cause);
        }
    }

    /// A key, by the name that the DOM gives it.
    pub fn key(&mut self, name: &str, ctrl: bool, alt: bool, shift: bool) {
        let key = match name {
            "ArrowLeft" => KeyCode::Left,
            "ArrowRight" => KeyCode::Right,
            "ArrowUp" => KeyCode::Up,
            "ArrowDown" => KeyCode::Down,
            "PageUp" => KeyCode::PageUp,
            "PageDown" => KeyCode::PageDown,
            "Home" => KeyCode::Home,
            "End" => KeyCode::End,
            "Backspace" => KeyCode::Backspace,
            "Delete" => KeyCode::Delete,
            "Tab" => KeyCode::Tab,
            "Enter" => KeyCode::Enter,
            "Escape" => KeyCode::Esc,
            "F5" => KeyCode::F(5),
            _ => name.parse().map_or(KeyCode::Null, KeyCode::Char),
        };
        self.app.handle(&Event::Key(KeyEvent { key, ctrl, alt, shift }), &self.scene);
    }

    pub fn paste(&mut self, text: String) {
        self.app.handle(&Event::Paste(text), &self.scene);
    }

    /// A click, or a turn of the wheel in the direction of `wheel`'s sign.
    pub fn mouse(&mut self, wheel: i32, column: u16, row: u16) {
        let action = match wheel {
            ..0 => MouseAction::ScrollUp,
            0 => MouseAction::Click,
            1.. => MouseAction::ScrollDown,
        };
        self.app.handle(&Event::Mouse(action, (column, row).into()), &self.scene);
    }

    pub fn share(&mut self) {
        match self.app.mode {
            Mode::Stepping if self.app.picker.is_none() => self.app.perform(Command::Share),
            _ => self.warn("Run a program first; the link opens it at the step that you are on"),
        }
    }

    /// Lets the app work for a moment, and returns what has changed on the screen.
    pub fn frame(&mut self, columns: u16, rows: u16) -> Result<String, String> {
        self.app.tick(Instant::now());
        match self.app.request.take() {
            Some(Request::Quit) => *self = Page { stored: self.stored.take(), ..Page::new("")? },
            Some(Request::Edit(_)) => self.app.open_editor(),
            Some(Request::Share(link)) => imports::share(&link),
            Some(Request::Suspend) | None => {}
        }
        self.store_text();
        self.scene = self.app.scene(Rect::new(0, 0, columns, rows), &mut self.cache);
        Ok(frame::changes(&self.scene, &mut self.shown))
    }

    /// Shows a message that is no error.
    pub fn say(&mut self, message: &str) {
        self.app.say(Ink::Prose, message);
    }

    /// Which buttons the page should offer.
    pub fn screen(&self) -> String {
        match self.app.mode {
            _ if self.app.picker.is_some() => "picking",
            Mode::Stepping => "stepping",
            Mode::Typing | Mode::TypingFirst => "typing",
        }
        .to_owned()
    }

    /// The milliseconds until the next frame is due, or `None` while idle.
    pub fn wakes_in(&self) -> Option<u32> {
        self.app
            .wakes_at()
            .map(|due| due.saturating_duration_since(Instant::now()).as_millis() as u32)
    }

    pub fn has_background_work(&self) -> bool {
        host::has_background_work()
    }

    pub fn run_background_work(&self) {
        host::run_background_work();
    }
}

impl Page {
    /// Tells the page of a change to the editor's text, so that it survives a reload.
    fn store_text(&mut self) {
        let typed =
            self.app.editor.as_ref().filter(|editor| editor.is_unsaved() || editor.path.is_some());
        let typed = typed.map(|editor| (Arc::clone(&editor.program.source), editor.is_unsaved()));
        let identity = |text: &Option<(Arc<Source>, bool)>| {
            text.as_ref().map(|(source, is_unsaved)| (Arc::as_ptr(source), *is_unsaved))
        };
        if identity(&typed) != identity(&self.stored) {
            imports::store_text(
                typed.as_ref().map(|(source, _)| source.text()),
                self.app.unsaved().is_some(),
            );
            self.stored = typed;
        }
    }
}

fn app_for(link: Link) -> Result<App, String> {
    let mut setup = link.setup(|rules| {
        let path = Path::new("rules.toml");
        host::add_file(path, rules.as_bytes());
        path.to_owned()
    })?;
    if !imports::can_interrupt() {
        setup.solver_config.time = UNCANCELLABLE_PROOF;
    }
    let session = Session::blank(setup).map_err(|error| error.to_string())?;
    let mut app = App::without_program(session, link.commands, None);
    link.origin.map_or(Ok(()), |origin| open(&mut app, origin))?;
    Ok(app)
}

/// Runs a program. One with an error opens in the editor, as it does in the terminal.
fn open(app: &mut App, origin: Origin) -> Result<(), String> {
    if let Err(LoadError::Invalid(source, _)) = origin.program(&app.session.setup.overrides) {
        app.type_new_program("");
        app.editor = Some(Editor::new(source.text(), origin.path(), &app.session.setup.overrides));
        return Ok(());
    }
    app.open_program(origin).map_err(|error| error.to_string())
}
