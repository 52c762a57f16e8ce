//! Everything that wakes the debugger. Each source blocks on a thread of its own, so an idle
//! debugger uses no CPU.

use std::path::PathBuf;
use std::sync::mpsc::{self, Receiver, Sender};
use std::time::Instant;
use std::{io, thread};

use notify::{RecommendedWatcher, RecursiveMode, Watcher};

pub(crate) enum Event {
    Terminal(crossterm::event::Event),
    FileChanged,
    /// Back from being suspended.
    Resumed,
    Closed,
}

pub(crate) struct Events {
    sender: Sender<Event>,
    receiver: Receiver<Event>,
    /// The reader takes one event for each permit. Between two it is idle, and so cannot take
    /// keys that are meant for an editor.
    permits: Sender<()>,
    is_reading: bool,
    watcher: Option<RecommendedWatcher>,
    watched: Vec<PathBuf>,
}

impl Events {
    pub fn start() -> io::Result<Events> {
        let (sender, receiver) = mpsc::channel();
        let (permits, permitted) = mpsc::channel();
        let keys = sender.clone();
        thread::Builder::new().spawn(move || {
            for () in permitted {
                keys.send(crossterm::event::read().map_or(Event::Closed, Event::Terminal)).ok();
            }
        })?;
        #[cfg(unix)]
        unix::listen(sender.clone())?;
        Ok(Events {
            sender,
            receiver,
            permits,
            is_reading: false,
            watcher: None,
            watched: Vec::new(),
        })
    }

    /// `None` once the deadline has passed.
    pub fn next(&mut self, deadline: Option<Instant>) -> Option<Event> {
        if !std::mem::replace(&mut self.is_reading, true) {
            self.permits.send(()).ok();
        }
        let event = match deadline {
            Some(deadline) => self
                .receiver
                .recv_timeout(deadline.saturating_duration_since(Instant::now()))
                .ok()?,
            None => self.receiver.recv().unwrap_or(Event::Closed),
        };
        self.is_reading &= !matches!(event, Event::Terminal(_));
        Some(event)
    }

    /// Watches the folder, because many editors save by renaming a new file over the old one.
    /// Where watching is not possible, `r` still reloads.
    pub fn watch(&mut self, files: Vec<PathBuf>) {
        if std::mem::replace(&mut self.watched, files) == self.watched {
            return;
        }
        let paths =
            self.watched.iter().flat_map(|file| [std::path::absolute(file), file.canonicalize()]);
        let paths: Vec<PathBuf> = paths.flatten().collect();
        let names: Vec<_> =
            paths.iter().map(|path| path.file_name().map(ToOwned::to_owned)).collect();
        let sender = self.sender.clone();
        let watcher = notify::recommended_watcher(move |change: notify::Result<notify::Event>| {
            let is_ours =
                |path: &PathBuf| names.iter().any(|name| name.as_deref() == path.file_name());
            if change
                .is_ok_and(|change| !change.kind.is_access() && change.paths.iter().any(is_ours))
            {
                sender.send(Event::FileChanged).ok();
            }
        });
        self.watcher = watcher.ok();
        for folder in paths.iter().filter_map(|path| path.parent()) {
            self.watcher
                .iter_mut()
                .for_each(|watcher| _ = watcher.watch(folder, RecursiveMode::NonRecursive));
        }
    }
}

#[cfg(unix)]
mod unix {
    use std::sync::mpsc::Sender;
    use std::{io, thread};

    use rustix::event::{PollFd, PollFlags, poll};
    use signal_hook::consts::{SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGTSTP};
    use signal_hook::iterator::Signals;
    use signal_hook::low_level::emulate_default_handler;

    use crate::tui::Event;
    use crate::tui::terminal::screen;

    /// Signals are acted on here, so that they work even in the middle of a slow step.
    pub fn listen(sender: Sender<Event>) -> io::Result<()> {
        let mut signals = Signals::new([SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGTSTP])?;
        let hangup = sender.clone();
        thread::Builder::new().spawn(move || {
            for signal in signals.forever() {
                let _no_frames = io::stdout().lock();
                // While an editor has the terminal, Ctrl-C is meant for the editor.
                if signal == SIGINT && !screen::is_taken() {
                    continue;
                }
                let was_taken = screen::restore();
                emulate_default_handler(signal).ok();
                let is_back = !was_taken || screen::take().is_ok();
                sender.send(if is_back { Event::Resumed } else { Event::Closed }).ok();
            }
        })?;
        // A closed terminal does not always send SIGHUP, and crossterm would spin on it.
        thread::Builder::new().spawn(move || {
            let out = io::stdout();
            let mut terminal = [PollFd::new(&out, PollFlags::empty())];
            while poll(&mut terminal, None) == Err(rustix::io::Errno::INTR) {}
            if terminal[0].revents().contains(PollFlags::HUP) {
                hangup.send(Event::Closed).ok();
            }
        })?;
        Ok(())
    }
}
