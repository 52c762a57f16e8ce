//! The loop that draws a frame, waits for an event and handles it.

use std::sync::Arc;
use std::time::Instant;

use anyhow::Result;

use super::events::{Events, Wakeup};
use super::screen::{self, Screen};
use super::{editor, rescue};
use crate::render::Ink;
use crate::tui::paint::Appearance;
use crate::tui::state::app::{App, Request};
use crate::tui::state::overlay::Content;

pub(crate) fn run(appearance: Appearance, app: App) -> Result<()> {
    let mut events = Events::start()?;
    let result = debug(app, &mut Screen::enter(appearance)?, &mut events);
    rescue::write();
    result
}

fn debug(mut app: App, screen: &mut Screen, events: &mut Events) -> Result<()> {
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
            Some(Request::Share(link)) => {
                // A terminal without a clipboard ignores this, and the link is on the screen too.
                crossterm::execute!(
                    std::io::stdout(),
                    crossterm::clipboard::CopyToClipboard::to_clipboard_from(&link)
                )
                .ok();
                app.open_overlay(Content::Link(link));
            }
            Some(Request::Suspend) | None => {}
        }
        if let Err(error) = events.watch(app.files()) {
            app.say(Ink::Bad, &format!("Saving will not reload the file ({error}); r does"));
        }
        let scene = app.scene(screen.area()?);
        screen.draw(&scene)?;
        match events.next(app.wakes_at()) {
            Some(Wakeup::Terminal(Some(event))) => app.handle(&event, &scene),
            Some(Wakeup::FileChanged) => app.notice_file_change(Instant::now()),
            Some(Wakeup::Resumed) => screen.forget(),
            Some(Wakeup::Closed) => return Ok(()),
            Some(Wakeup::Terminal(None) | Wakeup::Resized) | None => {}
        }
    }
}
