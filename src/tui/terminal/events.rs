//! Everything that wakes the debugger. Each source blocks on a thread of its own, so an idle
//! debugger uses no CPU.

use std::collections::{BTreeSet, VecDeque};
use std::path::{Path, PathBuf};
use std::sync::mpsc::{self, Receiver, Sender};
use std::time::{Duration, Instant};
use std::{io, thread};

use notify::{Config, EventKindMask, RecommendedWatcher, RecursiveMode, Watcher};

use super::paste::{join_paste, typed};
use crate::host::links;
use crate::tui::state::keys::{Event, MouseAction};

pub(crate) enum Wakeup {
    /// An event of the terminal. It is `None` for one that needs only a new frame, such as a resize.
    Terminal(Option<Event>),
    FileChanged,
    /// The window has another size. Only Unix tells that apart from the terminal's events.
    #[cfg_attr(not(unix), expect(dead_code))]
    Resized,
    /// Back from being suspended, which only Unix does.
    #[cfg_attr(not(unix), expect(dead_code))]
    Resumed,
    Closed,
}

pub(crate) struct Events {
    sender: Sender<Wakeup>,
    receiver: Receiver<Wakeup>,
    /// The reader thread reads one event for each permit. Otherwise it is idle, and so cannot take
    /// keys that are meant for an editor.
    permits: Sender<()>,
    is_reading: bool,
    watcher: Option<RecommendedWatcher>,
    watched: Vec<PathBuf>,
    /// Set after a change, because a link may now lead elsewhere and a folder may have been
    /// replaced.
    is_stale: bool,
}

fn translate(event: crossterm::event::Event) -> Option<Event> {
    use crossterm::event::Event::{Key, Mouse, Paste};
    use crossterm::event::{KeyEventKind, MouseButton, MouseEventKind};
    match event {
        // Windows also reports a key going up.
        Key(key) if key.kind != KeyEventKind::Release => Some(Event::Key(key.into())),
        Paste(text) => Some(Event::Paste(text)),
        Mouse(mouse) => {
            let action = match mouse.kind {
                MouseEventKind::Down(MouseButton::Left) => MouseAction::Click,
                MouseEventKind::ScrollUp => MouseAction::ScrollUp,
                MouseEventKind::ScrollDown => MouseAction::ScrollDown,
                _ => return None,
            };
            Some(Event::Mouse(action, (mouse.column, mouse.row).into()))
        }
        _ => None,
    }
}

/// Waits for the terminal's next event. `unread` keeps those that arrived together with it.
///
/// After a key that it does not know, crossterm blocks until the next one, whatever timeout it was
/// given. So this never runs on the thread that works and draws, and resizes are watched apart.
fn read_event(unread: &mut VecDeque<Event>) -> io::Result<Option<Event>> {
    use crossterm::event::{poll, read};
    /// The keys of a paste follow each other sooner than this, and typed ones do not.
    const GAP: Duration = Duration::from_millis(3);
    if unread.is_empty() {
        let mut burst = Vec::from_iter(translate(read()?));
        while cfg!(windows) && burst.last().and_then(typed).is_some() && poll(GAP)? {
            burst.extend(translate(read()?));
        }
        unread.extend(join_paste(burst));
    }
    Ok(unread.pop_front())
}

impl Events {
    pub fn start() -> io::Result<Events> {
        let (sender, receiver) = mpsc::channel();
        let (permits, permitted) = mpsc::channel();
        let keys = sender.clone();
        thread::Builder::new().spawn(move || {
            let mut unread = VecDeque::new();
            for () in permitted {
                keys.send(read_event(&mut unread).map_or(Wakeup::Closed, Wakeup::Terminal)).ok();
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
            is_stale: false,
        })
    }

    /// Waits for the next event. Returns `None` once the deadline has passed.
    pub fn next(&mut self, deadline: Option<Instant>) -> Option<Wakeup> {
        if !std::mem::replace(&mut self.is_reading, true) {
            self.permits.send(()).ok();
        }
        let event = match deadline {
            Some(deadline) => self
                .receiver
                .recv_timeout(deadline.saturating_duration_since(Instant::now()))
                .ok()?,
            None => self.receiver.recv().unwrap_or(Wakeup::Closed),
        };
        self.is_reading &= !matches!(event, Wakeup::Terminal(_));
        self.is_stale |= matches!(event, Wakeup::FileChanged);
        Some(event)
    }

    /// Watches folders and not the files themselves, because editors save by renaming.
    pub fn watch(&mut self, files: Vec<PathBuf>) -> notify::Result<()> {
        let is_same = std::mem::replace(&mut self.watched, files) == self.watched;
        if !std::mem::take(&mut self.is_stale) && is_same || self.watched.is_empty() {
            return Ok(());
        }
        let paths: Vec<PathBuf> = self
            .watched
            .iter()
            .flat_map(|file| links(file).chain(file.canonicalize()))
            .flat_map(std::path::absolute)
            .collect();
        let names: BTreeSet<_> =
            paths.iter().flat_map(|path| path.iter().map(ToOwned::to_owned)).collect();
        let sender = self.sender.clone();
        let on_change = move |change: notify::Result<notify::Event>| {
            let is_ours =
                |path: &PathBuf| path.file_name().is_some_and(|name| names.contains(name));
            // After an error, a change may have been missed.
            if change
                .map_or(true, |change| change.need_rescan() || change.paths.iter().any(is_ours))
            {
                sender.send(Wakeup::FileChanged).ok();
            }
        };
        let changes_only = Config::default().with_event_kinds(EventKindMask::CORE);
        let watcher = self.watcher.insert(RecommendedWatcher::new(on_change, changes_only)?);
        let folders = folders_to_watch(&paths);
        let watched = Vec::from_iter(
            folders.iter().map(|folder| watcher.watch(folder, RecursiveMode::NonRecursive)),
        );
        // A folder may have come or gone in the meantime.
        if folders != folders_to_watch(&paths) {
            self.sender.send(Wakeup::FileChanged).ok();
            return Ok(());
        }
        watched.into_iter().collect()
    }
}

/// The nearest folder that exists above each file, and above each symbolic link on the way to it.
fn folders_to_watch(files: &[PathBuf]) -> BTreeSet<&Path> {
    let links = files.iter().flat_map(|file| file.ancestors().filter(|part| part.is_symlink()));
    let entries = files.iter().map(PathBuf::as_path).chain(links);
    entries.filter_map(|entry| entry.ancestors().skip(1).find(|folder| folder.is_dir())).collect()
}

#[cfg(unix)]
mod unix {
    use std::sync::mpsc::Sender;
    use std::{io, thread};

    use rustix::event::{PollFd, PollFlags, poll};
    use signal_hook::consts::{SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGTSTP, SIGWINCH};
    use signal_hook::iterator::Signals;
    use signal_hook::low_level::emulate_default_handler;

    use super::Wakeup;
    use crate::tui::terminal::signals::is_ignored;
    use crate::tui::terminal::{rescue, screen};

    /// Signals are acted on here, so that they work even in the middle of a slow step.
    pub fn listen(sender: Sender<Wakeup>) -> io::Result<()> {
        let wanted = [SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGTSTP, SIGWINCH];
        let mut signals = Signals::new(wanted.into_iter().filter(|&signal| !is_ignored(signal)))?;
        let hangup = sender.clone();
        thread::Builder::new().spawn(move || {
            for signal in signals.forever() {
                if signal == SIGWINCH {
                    sender.send(Wakeup::Resized).ok();
                    continue;
                }
                let _no_frames = io::stdout().lock();
                // While an editor has the terminal, Ctrl-C is meant for the editor.
                if signal == SIGINT && !screen::is_taken()
                    || signal == SIGTSTP && !screen::has_job_control()
                {
                    continue;
                }
                let was_taken = screen::restore();
                if signal != SIGTSTP {
                    rescue::write();
                }
                emulate_default_handler(signal).ok();
                let is_back = !was_taken || screen::take().is_ok();
                sender.send(if is_back { Wakeup::Resumed } else { Wakeup::Closed }).ok();
            }
        })?;
        // A closed terminal does not always send SIGHUP, and crossterm would spin on it. macOS cannot poll a
        // terminal and answers NVAL, which ends this thread; crossterm itself uses `select` there.
        thread::Builder::new().spawn(move || {
            let out = io::stdout();
            let mut terminal = [PollFd::new(&out, PollFlags::empty())];
            while poll(&mut terminal, None) == Err(rustix::io::Errno::INTR) {}
            if terminal[0].revents().contains(PollFlags::HUP) {
                hangup.send(Wakeup::Closed).ok();
            }
        })?;
        Ok(())
    }
}
