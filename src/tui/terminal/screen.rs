//! Takes over the terminal, and gives it back: on quit, panic, a signal, and for an editor.

use std::io::{self, Stdout, Write};
use std::sync::Once;
use std::sync::atomic::{AtomicBool, Ordering};

use anyhow::{Context, Result};
use crossterm::event::{
    DisableBracketedPaste, DisableMouseCapture, EnableBracketedPaste, EnableMouseCapture,
};
use crossterm::terminal::{self, Clear, ClearType, EnterAlternateScreen, LeaveAlternateScreen};
use crossterm::{cursor, execute, queue};
use ratatui::backend::{Backend, CrosstermBackend};
use ratatui::buffer::Buffer;
use ratatui::layout::Rect;

use crate::tui::paint::{Appearance, paint};
use crate::tui::scene::Scene;

// These are statics because the panic hook and the signal thread restore the terminal too. The lock
// on standard output keeps them from doing so in the middle of a frame.
static IS_TAKEN: AtomicBool = AtomicBool::new(false);
static USES_MOUSE: AtomicBool = AtomicBool::new(false);

/// The terminal while it is taken over. It draws through the backend directly, because dropping a
/// `ratatui::Terminal` aborts if the terminal is gone.
pub(crate) struct Screen {
    backend: CrosstermBackend<io::BufWriter<Stdout>>,
    shown: Buffer,
    appearance: Appearance,
}

pub(crate) fn take() -> io::Result<()> {
    let mut out = io::stdout().lock();
    terminal::enable_raw_mode()?;
    IS_TAKEN.store(true, Ordering::SeqCst);
    if USES_MOUSE.load(Ordering::SeqCst) {
        queue!(out, EnableMouseCapture)?;
    }
    // A terminal that cannot mark a paste still works.
    queue!(out, EnableBracketedPaste).ok();
    execute!(out, EnterAlternateScreen, cursor::Hide)
}

/// Gives the terminal back, and returns whether it had been taken. Errors are ignored: they mean
/// that it is gone.
pub(crate) fn restore() -> bool {
    let mut out = io::stdout().lock();
    let was_taken = IS_TAKEN.swap(false, Ordering::SeqCst);
    if was_taken {
        if USES_MOUSE.load(Ordering::SeqCst) {
            queue!(out, DisableMouseCapture).ok();
        }
        queue!(out, DisableBracketedPaste).ok();
        execute!(out, LeaveAlternateScreen, cursor::Show).ok();
        terminal::disable_raw_mode().ok();
    }
    was_taken
}

pub(crate) fn is_taken() -> bool {
    IS_TAKEN.load(Ordering::SeqCst)
}

/// Whether a shell could resume us. It would have put us in a process group apart from its own.
#[cfg(unix)]
pub(crate) fn has_job_control() -> bool {
    rustix::process::getsid(None).is_ok_and(|leader| leader != rustix::process::getpgrp())
}

/// Does what Ctrl-Z does outside raw mode: signals the whole job. Returns whether it could.
pub(crate) fn suspend() -> bool {
    #[cfg(unix)]
    return has_job_control()
        && rustix::process::kill_current_process_group(rustix::process::Signal::TSTP).is_ok();
    #[cfg(not(unix))]
    false
}

impl Screen {
    pub fn enter(appearance: Appearance) -> Result<Screen> {
        static HOOK: Once = Once::new();
        HOOK.call_once(|| {
            let report = std::panic::take_hook();
            std::panic::set_hook(Box::new(move |panic| {
                restore();
                super::rescue::write();
                report(panic);
            }));
        });
        USES_MOUSE.store(appearance.uses_mouse, Ordering::SeqCst);
        // Our own theme has dealt with NO_COLOR, which `--color always` overrides.
        crossterm::style::force_color_output(true);
        take().context("the debugger needs a terminal; `whilst trace FILE` prints every step")?;
        Ok(Screen {
            backend: CrosstermBackend::new(io::BufWriter::new(io::stdout())),
            shown: Buffer::default(),
            appearance,
        })
    }

    pub fn area(&self) -> io::Result<Rect> {
        terminal::size().map(|(width, height)| Rect::new(0, 0, width, height))
    }

    /// Makes the next frame be drawn in full.
    pub fn forget(&mut self) {
        self.shown = Buffer::default();
    }

    pub fn draw(&mut self, scene: &Scene) -> io::Result<()> {
        let mut buffer = Buffer::empty(scene.area);
        paint(scene, self.appearance, &mut buffer);
        let _whole_frame = io::stdout().lock();
        if !is_taken() {
            return Ok(());
        }
        if self.shown.area != buffer.area {
            queue!(self.backend, Clear(ClearType::All))?;
            self.shown = Buffer::empty(buffer.area);
        }
        self.backend.draw(self.shown.diff(&buffer).into_iter())?;
        match scene.cursor {
            Some(position) => {
                queue!(self.backend, cursor::MoveTo(position.x, position.y), cursor::Show)?
            }
            None => queue!(self.backend, cursor::Hide)?,
        }
        self.shown = buffer;
        Write::flush(&mut self.backend)
    }

    /// Lends the terminal to another program.
    pub fn leave_for<T>(&mut self, other: impl FnOnce() -> T) -> io::Result<T> {
        restore();
        let result = other();
        self.forget();
        take().map(|()| result)
    }
}

impl Drop for Screen {
    fn drop(&mut self) {
        restore();
    }
}
