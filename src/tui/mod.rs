//! The full-screen debugger: event, update, scene, paint. Knows no rule.

mod picker;
mod scene;
mod state;
mod terminal;
#[cfg(test)]
mod tests;
mod view;

use std::time::Instant;

use anyhow::Result;

use self::picker::{Picked, Picker};
use self::state::app::{App, Errand};
use self::terminal::events::{Event, Events};
use self::terminal::screen::Screen;
use self::terminal::{editor, screen};
use crate::debugger::{Command, Session};
use crate::load::Origin;
use crate::render::{Charset, Colors};

#[derive(Clone, Copy, Debug)]
pub(crate) struct Appearance {
    pub charset: Charset,
    pub colors: Colors,
    pub uses_mouse: bool,
}

/// With no session, the user picks a sample and `open` makes one of it.
pub(crate) fn run(
    appearance: Appearance,
    session: Option<Session>,
    open: &mut dyn FnMut(Origin) -> Result<Session>,
    commands: Vec<Command>,
) -> Result<()> {
    let mut events = Events::start()?;
    let session = match session {
        Some(session) => session,
        // The screen is left in between, so that warnings and errors stay readable.
        None => match pick(&mut Screen::enter(appearance)?, &mut events, appearance)? {
            Some(origin) => open(origin)?,
            None => return Ok(()),
        },
    };

    debug(App::new(session, commands), &mut Screen::enter(appearance)?, &mut events)
}

fn pick(
    screen: &mut Screen,
    events: &mut Events,
    appearance: Appearance,
) -> Result<Option<Origin>> {
    let mut picker = Picker::default();
    loop {
        screen.draw(&picker.scene(screen.area()?, appearance.charset))?;
        match events.next(None) {
            Some(Event::Terminal(event)) => match picker.handle(&event) {
                Some(Picked::Sample(sample)) => return Ok(Some(sample.origin())),
                Some(Picked::Nothing) => return Ok(None),
                Some(Picked::Suspend) => screen::suspend(),
                None => {}
            },
            Some(Event::Resumed) => screen.forget(),
            Some(Event::Closed) => return Ok(None),
            Some(Event::FileChanged) | None => {}
        }
    }
}

fn debug(mut app: App, screen: &mut Screen, events: &mut Events) -> Result<()> {
    let mut cache = view::RowCache::default();
    loop {
        app.tick(Instant::now());
        match app.request.take() {
            Some(Errand::Quit) => return Ok(()),
            Some(Errand::Suspend) => screen::suspend(),
            Some(Errand::Edit(path)) => {
                let edited = screen.leave_for(|| editor::edit(&path))?;
                app.after_editing(edited);
            }
            None => {}
        }
        events.watch(app.session.files());
        let scene = app.scene(screen.area()?, &mut cache);
        screen.draw(&scene)?;
        match events.next(app.wakes_at()) {
            Some(Event::Terminal(event)) => app.handle(&event, &scene),
            Some(Event::FileChanged) => app.notice_file_change(Instant::now()),
            Some(Event::Resumed) => screen.forget(),
            Some(Event::Closed) => return Ok(()),
            None => {}
        }
    }
}
