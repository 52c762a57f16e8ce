//! The loop that draws a frame, waits for an event and handles it.

use std::path::PathBuf;
use std::sync::Arc;
use std::time::Instant;

use anyhow::Result;

use super::events::{Events, Wakeup};
use super::screen::{self, Screen};
use super::{editor, rescue};
use crate::debugger::{Command, Session};
use crate::load::Origin;
use crate::render::Ink;
use crate::tui::paint::Appearance;
use crate::tui::picker::{Picked, Picker};
use crate::tui::state::app::{App, Mode, Request};
use crate::tui::state::editor::Editor;

pub(crate) enum Start {
    Picker,
    Run(Box<Session>),
    /// The editor on this text, with the file that it belongs in.
    Draft(String, Option<PathBuf>),
}

/// Makes sessions as the command line asks for them.
pub(crate) trait SessionFactory {
    fn open(&mut self, origin: Origin) -> Result<Session>;

    /// Makes a session with no program yet, and the commands that set its stops once it has one.
    fn blank(&mut self) -> Result<(Session, Vec<Command>)>;
}

pub(crate) fn run(
    appearance: Appearance,
    start: Start,
    factory: &mut dyn SessionFactory,
    commands: Vec<Command>,
) -> Result<()> {
    let mut events = Events::start()?;
    let mut pasted = String::new();
    // The screen is left in between, so that warnings and errors stay readable.
    let picked = matches!(start, Start::Picker)
        .then(|| pick(&mut Screen::enter(appearance)?, &mut events, appearance));
    let mut app = match (start, picked.transpose()?) {
        (Start::Run(session), _) => App::new(*session, commands),
        (_, Some(Picked::Sample(sample))) => App::new(factory.open(sample.origin())?, commands),
        (_, Some(Picked::Nothing | Picked::Suspend)) => return Ok(()),
        (start, picked) => {
            let (session, stops) = factory.blank()?;
            let mut app = App::new(session, [stops, commands].concat());
            if let Some(Picked::New(text)) = picked {
                pasted = text;
            }
            let editor = if let Start::Draft(text, path) = start {
                Editor::new(&text, path.as_deref())
            } else {
                Editor::new("", None)
            };
            app.mode = Mode::TypingFirst;
            app.editor = Some(editor);
            app
        }
    };
    app.editor.iter_mut().for_each(|editor| editor.paste(&pasted));
    let result = debug(app, &mut Screen::enter(appearance)?, &mut events);
    rescue::write();
    result
}

fn pick(screen: &mut Screen, events: &mut Events, appearance: Appearance) -> Result<Picked> {
    let mut picker = Picker::default();
    loop {
        let scene = picker.scene(screen.area()?, appearance.charset);
        screen.draw(&scene)?;
        match events.next(None) {
            Some(Wakeup::Terminal(Some(event))) => match picker.handle(&event, &scene) {
                Some(Picked::Suspend) => _ = screen::suspend(),
                Some(picked) => return Ok(picked),
                None => {}
            },
            Some(Wakeup::Resumed) => screen.forget(),
            Some(Wakeup::Closed) => return Ok(Picked::Nothing),
            Some(Wakeup::FileChanged | Wakeup::Terminal(None)) | None => {}
        }
    }
}

fn debug(mut app: App, screen: &mut Screen, events: &mut Events) -> Result<()> {
    let mut cache = crate::tui::view::RowCache::default();
    loop {
        app.tick(Instant::now());
        let request = app.request.take();
        rescue::keep(
            app.unsaved()
                .filter(|_| !matches!(request, Some(Request::Quit)))
                .map(|editor| Arc::clone(&editor.program.source)),
        );
        match request {
            Some(Request::Quit) => return Ok(()),
            Some(Request::Suspend) if !screen::suspend() => {
                app.say(Ink::Prose, "There is no shell to suspend to")
            }
            Some(Request::Edit(path)) => {
                let edited = screen.leave_for(|| editor::edit(&path))?;
                app.after_editing(edited);
            }
            Some(Request::Suspend) | None => {}
        }
        if let Err(error) = events.watch(app.files()) {
            app.say(Ink::Bad, &format!("Saving will not reload the file ({error}); r does"));
        }
        let scene = app.scene(screen.area()?, &mut cache);
        screen.draw(&scene)?;
        match events.next(app.wakes_at()) {
            Some(Wakeup::Terminal(Some(event))) => app.handle(&event, &scene),
            Some(Wakeup::FileChanged) => app.notice_file_change(Instant::now()),
            Some(Wakeup::Resumed) => screen.forget(),
            Some(Wakeup::Closed) => return Ok(()),
            Some(Wakeup::Terminal(None)) | None => {}
        }
    }
}
