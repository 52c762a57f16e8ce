//! Results go to standard output; warnings, errors and progress to standard error.

use std::io::{self, BufWriter, IsTerminal, Write};
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::{Duration, Instant};

use anstream::AutoStream;
use clap::ColorChoice;
use indicatif::ProgressBar;
use signal_hook::consts::SIGINT;

use crate::debugger::CommandError;
use crate::load::{LoadError, Loaded};
use crate::render::diagnostic::snippet;
use crate::render::{Charset, Colors, Ink, Text};
use crate::syntax::{Diagnostic, Source, printable};

const QUIET_START: Duration = Duration::from_secs(1);

pub(super) struct Console {
    pub out: BufWriter<Pipe>,
    pub charset: Charset,
    pub colors: Colors,
    error_colors: Colors,
    started: Instant,
    progress: Option<ProgressBar>,
}

/// Standard output. If its reader has gone, it drops what is written, so that the exit status is
/// still the program's.
pub(super) struct Pipe {
    pub is_closed: bool,
}

impl Pipe {
    fn unless_closed<T>(
        &mut self,
        instead: T,
        act: impl FnOnce() -> io::Result<T>,
    ) -> io::Result<T> {
        match (!self.is_closed).then(act) {
            Some(Err(error)) if error.kind() == io::ErrorKind::BrokenPipe => self.is_closed = true,
            Some(result) => return result,
            None => {}
        }
        Ok(instead)
    }
}

impl Write for Pipe {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.unless_closed(bytes.len(), || io::stdout().write(bytes))
    }

    fn flush(&mut self) -> io::Result<()> {
        self.unless_closed((), || io::stdout().flush())
    }
}

impl Console {
    pub fn new(is_ascii: bool, choice: ColorChoice) -> Console {
        let colors = |detected: anstream::ColorChoice| match choice {
            ColorChoice::Always => Colors::On,
            ColorChoice::Auto if detected != anstream::ColorChoice::Never => Colors::On,
            ColorChoice::Auto | ColorChoice::Never => Colors::Off,
        };
        Console {
            out: BufWriter::new(Pipe { is_closed: false }),
            charset: if is_ascii { Charset::Ascii } else { Charset::Unicode },
            colors: colors(AutoStream::choice(&io::stdout())),
            error_colors: colors(AutoStream::choice(&io::stderr())),
            started: Instant::now(),
            progress: None,
        }
    }

    /// The terminal's width, or a usual one for a file.
    pub fn width(&self) -> usize {
        let size = io::stdout().is_terminal().then(crossterm::terminal::size).and_then(Result::ok);
        size.map(|(width, _)| usize::from(width)).filter(|&width| width >= 20).unwrap_or(100)
    }

    pub fn line(&mut self, line: &str) -> io::Result<()> {
        self.end_progress();
        writeln!(self.out, "{}", self.charset.convert(line))
    }

    pub fn text(&mut self, text: &Text) -> io::Result<()> {
        self.end_progress();
        writeln!(self.out, "{}", self.colors.paint(text))
    }

    /// Writes a line to standard error. If that fails, there is nowhere to report it.
    fn error_line(&mut self, line: &str) {
        self.end_progress();
        self.out.flush().ok();
        writeln!(io::stderr(), "{line}").ok();
    }

    pub fn remark(&mut self, label: &str, message: &str) {
        let mut text =
            Text::of(self.charset, if label == "error" { Ink::Bad } else { Ink::Meta }, label);
        text.symbol(": ").push(Ink::Prose, &printable(message));
        self.error_line(&self.error_colors.paint(&text));
    }

    pub fn diagnostic(&mut self, source: &Source, diagnostic: &Diagnostic) {
        self.error_line(&snippet(source, diagnostic, self.charset, self.error_colors));
    }

    pub fn warnings(&mut self, loaded: &Loaded) {
        loaded.warnings().for_each(|warning| self.diagnostic(loaded.machine.source(), warning));
        loaded.remarks.iter().for_each(|remark| self.remark("warning", remark));
    }

    pub fn error(&mut self, error: &anyhow::Error) {
        let load_error = match error.downcast_ref() {
            Some(CommandError::Load(error)) => Some(error),
            _ => error.downcast_ref(),
        };
        match load_error {
            Some(LoadError::Invalid(source, diagnostic)) => self.diagnostic(source, diagnostic),
            _ => self.remark("error", &format!("{error:#}")),
        }
    }

    /// Shows a progress line, but only on a terminal and after the work has taken a second.
    pub fn show_progress(&mut self, message: impl FnOnce() -> String) {
        if self.started.elapsed() > QUIET_START && io::stderr().is_terminal() {
            let spinner = || {
                ProgressBar::new_spinner().with_style(
                    indicatif::ProgressStyle::with_template("{msg}")
                        .unwrap_or_else(|_| indicatif::ProgressStyle::default_spinner()),
                )
            };
            self.progress.get_or_insert_with(spinner).set_message(message());
        }
    }

    pub fn end_progress(&mut self) {
        if let Some(bar) = self.progress.take() {
            bar.finish_and_clear();
            self.started = Instant::now();
        }
    }
}

/// Returns a flag that the first Ctrl-C sets. While the flag is set, Ctrl-C ends the process.
pub(super) fn interruption() -> io::Result<Arc<AtomicBool>> {
    let is_interrupted = Arc::new(AtomicBool::new(false));
    if !crate::tui::signals::is_ignored(SIGINT) {
        signal_hook::flag::register_conditional_default(SIGINT, Arc::clone(&is_interrupted))?;
        signal_hook::flag::register(SIGINT, Arc::clone(&is_interrupted))?;
    }
    Ok(is_interrupted)
}
