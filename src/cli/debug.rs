//! `whilst debug`: hands a session to the screen, or runs its commands in a batch.

use std::collections::BTreeSet;
use std::io::{self, IsTerminal};
use std::path::Path;

use anyhow::{Context, Result, bail};
use clap::CommandFactory;

use super::Status;
use super::args::{Cli, DebugArgs};
use super::console::Console;
use super::input::Named;
use crate::debugger::{Command, Session, Setup};
use crate::host::folder_of;
use crate::load::{LoadError, Origin};
use crate::render::Charset;
use crate::syntax::nearest;
use crate::tui::{self, App, Appearance, Editor};

pub(super) fn debug(args: &DebugArgs, console: &mut Console) -> Result<Status> {
    if args.batch {
        let session = Launch { args, console }.open(origin_of(args.program.named()?)?)?;
        return super::batch::batch(args, session, console);
    }
    // These terminals cannot show Unicode symbols.
    if std::env::var("TERM")
        .is_ok_and(|name| name == "linux" || name == "dumb" || name.starts_with("vt"))
    {
        console.charset = Charset::Ascii;
    }
    let appearance =
        Appearance { charset: console.charset, colors: console.colors, uses_mouse: args.mouse };
    let origin = args.program.named_if_any()?.map(origin_of).transpose()?;
    let mut app = Launch { args, console }.start(origin)?;
    if !io::stdout().is_terminal() {
        bail!(
            "the debugger needs a terminal; `whilst trace FILE` prints every step, and `whilst debug FILE --batch -x COMMAND` runs commands"
        );
    }
    for line in &args.commands {
        app.queue.push_back(Command::parse(line).with_context(|| format!("-x '{line}'"))?);
    }
    if let Some(layout) = args.layout {
        app.set_layout(layout);
    }
    tui::run(appearance, app)?;
    Ok(Status::Success)
}

/// Finds the program. A file that does not exist may be a mistyped command, so the error suggests
/// one.
fn origin_of(named: Named<'_>) -> Result<Origin> {
    if let Named::File(path) = named
        && !path.exists()
        && let cli = Cli::command()
        && let Some(job) =
            nearest(&path.to_string_lossy(), cli.get_subcommands().map(|job| job.get_name()))
    {
        bail!("there is no file or command `{}`; did you mean `whilst {job}`?", path.display());
    }
    named.origin()
}

struct Launch<'a> {
    args: &'a DebugArgs,
    console: &'a mut Console,
}

impl Launch<'_> {
    /// Decides how the screen starts. A new file, or a text with an error, opens in the editor.
    fn start(&mut self, origin: Option<Origin>) -> Result<App> {
        let Some(origin) = origin else { return self.without_program(None) };
        let is_new =
            |path: &Path| !path.exists() && folder_of(path).is_dir() && path.extension().is_some();
        let error = match self.open(origin.clone()) {
            Ok(session) => return Ok(App::new(session, Vec::new())),
            Err(error) if !io::stdout().is_terminal() => return Err(error),
            Err(error) => error,
        };
        let editor = match origin.program(&self.args.program.rules.overrides()) {
            Err(LoadError::Invalid(source, _)) => {
                Editor::new(source.text(), origin.path(), &self.args.program.rules.overrides())
            }
            Err(_) if origin.path().is_some_and(is_new) => {
                Editor::new("", origin.path(), &self.args.program.rules.overrides())
            }
            _ => return Err(error),
        };
        self.without_program(Some(editor))
    }

    fn without_program(&mut self, editor: Option<Editor>) -> Result<App> {
        let session = Session::blank(self.setup(Origin::text("", "")?)?)?;
        let stops = self
            .stops()
            .into_iter()
            .map(|line| Command::parse(&line).with_context(|| format!("--{line}")));
        Ok(App::without_program(session, stops.collect::<Result<_>>()?, editor))
    }

    fn open(&mut self, origin: Origin) -> Result<Session> {
        let loaded = self
            .args
            .program
            .prepare(origin.program(&self.args.program.rules.overrides())?, self.console)?;
        let mut session = Session::new(self.setup(origin)?, loaded);
        for line in self.stops() {
            Command::parse(&line)
                .and_then(|command| session.complete(command))
                .with_context(|| format!("--{line}"))?;
        }
        Ok(session)
    }

    fn setup(&mut self, origin: Origin) -> Result<Setup> {
        Ok(Setup {
            origin,
            overrides: self.args.program.rules.overrides(),
            typed_heap: Vec::new(),
            schedule: self.args.scheduling.schedule(self.console)?,
            step_limit: self.args.scheduling.step_limit(0),
            charset: self.console.charset,
            solver_config: self.args.solver.solver_config(),
        })
    }

    /// The command for each `--watch` and `--break`. Repeats are dropped, because a second one
    /// would toggle the stop off.
    fn stops(&self) -> Vec<String> {
        let watches = self.args.watch.iter().map(|watched| format!("watch {watched}"));
        let mut seen = BTreeSet::new();
        watches
            .chain(self.args.breakpoints.iter().map(|line| format!("break {line}")))
            .filter(|line| seen.insert(line.clone()))
            .collect()
    }
}
