//! The state of the screen around a session, and what happens to it as time passes.

use std::collections::VecDeque;
use std::path::PathBuf;
use std::time::Duration;

use super::editor::Editor;
use super::overlay::{Content, Overlay};
use super::picker::Picker;
use super::prompt::Prompt;
use super::quiz::Answer;
use crate::debugger::snapshot::{Snapshot, Status, Viewport};
use crate::debugger::{
    Change, Command, CommandError, Detail, Direction, Layout, Movement, Report, Session, Stop,
    Tone, Warning,
};
use crate::host::Instant;
use crate::load::LoadError;
use crate::render::{Charset, Ink, Text};
use crate::syntax::{VarId, printable};
use crate::tui::scene::Pane;

/// How long a job runs between two frames. Keys typed ahead do not pause a job that is shorter.
const FRAME: Duration = Duration::from_millis(80);
/// How long to wait after a file changes. An editor's save is often several events, with the file
/// empty in between.
const SAVE_SETTLES: Duration = Duration::from_millis(120);
/// Milliseconds between the steps of auto-play, slowest first.
pub(crate) const PACES: [u64; 7] = [2000, 1000, 500, 250, 100, 40, 10];

/// What the app asks its main loop to do, because it cannot do it itself.
pub(crate) enum Request {
    Quit,
    Suspend,
    Edit(PathBuf),
    /// Hand this link to the user.
    Share(String),
}

#[derive(Default)]
pub(crate) struct Selection {
    pub variable: Option<VarId>,
    pub line: Option<usize>,
    pub step: Option<u64>,
    /// How far the residual program has been scrolled past its redex.
    pub scroll: usize,
}

/// How the panes are arranged, and what the last frame showed of them.
#[derive(Default)]
pub(crate) struct View {
    pub layout: Layout,
    pub focus: Pane,
    pub is_zoomed: bool,
    pub shows_source: bool,
    /// Whether the screen has room for the source beside the residual program.
    pub is_wide: bool,
    /// The steps of the loop table's visible rows.
    pub table_steps: Vec<u64>,
    /// How far the residual program can be scrolled, as far as is known.
    pub furthest_scroll: usize,
}

pub(crate) struct AutoPlay {
    /// When the next step is due, if auto-play is on.
    pub due: Option<Instant>,
    pub direction: Direction,
    /// An index into [`PACES`].
    pub pace: usize,
}

/// What earlier keys have begun, and the next key completes.
#[derive(Default)]
pub(crate) struct Pending {
    /// The digits typed before a key.
    pub count: Option<u64>,
    /// Set after `t` with only one move, so that the digit typed next is not taken for a count.
    pub drops_digit: bool,
    /// A file that `export` is asking whether to overwrite.
    pub overwrite: Option<PathBuf>,
}

/// What is open, and so has the keys.
pub(crate) enum Screen {
    /// The panes of the run.
    Run,
    Overlay(Overlay),
    Editor,
    Samples(Picker),
}

/// The whole state of the screen.
pub(crate) struct App {
    /// The views cannot reach it, and so show only what a snapshot has.
    pub(super) session: Session,
    pub screen: Screen,
    /// Until a program has been run, the session is blank.
    pub has_program: bool,
    /// The built-in editor. It keeps its text while the program is stepped.
    pub editor: Option<Editor>,
    pub view: View,
    pub selection: Selection,
    pub play: AutoPlay,
    pub pending: Pending,
    /// A message that stays until the next key.
    pub notice: Option<(Ink, String)>,
    pub prompt: Prompt,
    pub answer: Answer,
    pub request: Option<Request>,
    /// The commands of `-x` that have not run yet.
    pub queue: VecDeque<Command>,
    /// The last rule-set file in use, which the list of rule sets goes on offering.
    pub rule_file: Option<PathBuf>,
    reloads_at: Option<Instant>,
}

impl App {
    pub fn new(session: Session, commands: Vec<Command>) -> App {
        let mut app = App {
            session,
            screen: Screen::Run,
            has_program: true,
            editor: None,
            view: View::default(),
            selection: Selection::default(),
            play: AutoPlay { due: None, direction: Direction::Forward, pace: 2 },
            pending: Pending::default(),
            notice: None,
            prompt: Prompt::default(),
            answer: Answer::default(),
            request: None,
            queue: commands.into(),
            rule_file: None,
            reloads_at: None,
        };
        app.choose_layout();
        app.mention_warnings();
        app
    }

    /// An app that has no program yet: `session` is blank, and `commands` wait for the first run.
    /// It opens `editor`, or else the list of samples.
    pub fn without_program(
        session: Session,
        commands: Vec<Command>,
        editor: Option<Editor>,
    ) -> App {
        let screen =
            if editor.is_some() { Screen::Editor } else { Screen::Samples(Picker::default()) };
        App { screen, has_program: false, editor, ..App::new(session, commands) }
    }

    /// Whether jobs, auto-play and the queue go on.
    fn is_running(&self) -> bool {
        self.has_program && !matches!(self.screen, Screen::Editor)
    }

    pub fn overlay(&self) -> Option<&Overlay> {
        if let Screen::Overlay(overlay) = &self.screen { Some(overlay) } else { None }
    }

    /// Puts `overlay` over the run. It never takes the screen from the editor or the samples.
    pub fn open_overlay(&mut self, overlay: impl Into<Overlay>) {
        if matches!(self.screen, Screen::Run | Screen::Overlay(_)) {
            self.screen = Screen::Overlay(overlay.into());
        }
    }

    pub fn close_overlay(&mut self) {
        if self.overlay().is_some() {
            self.screen = Screen::Run;
        }
    }

    pub fn status(&self) -> Status {
        self.session.status()
    }

    pub fn snapshot(&mut self, viewport: &Viewport) -> Snapshot {
        self.session.snapshot(viewport)
    }

    #[cfg(test)]
    pub fn session(&mut self) -> &mut Session {
        &mut self.session
    }

    pub fn charset(&self) -> Charset {
        self.session.setup.charset
    }

    pub fn text(&self, ink: Ink, words: &str) -> Text {
        Text::of(self.charset(), ink, words)
    }

    pub fn say(&mut self, ink: Ink, message: &str) {
        self.notice = Some((ink, printable(message)));
    }

    fn mention_warnings(&mut self) {
        let first = self.session.warning_list().next();
        if let Some(Warning { line, message, .. }) = first {
            let place = line.map_or_else(String::new, |line| format!("line {line}: "));
            self.say(Ink::Bad, &format!("warning: {place}{message} (see :warnings)"));
        }
    }

    /// When `tick` has something to do; `None` while idle.
    pub fn wakes_at(&self) -> Option<Instant> {
        if !self.is_running() {
            return self.reloads_at;
        }
        let is_busy = self.session.is_working() || !self.queue.is_empty();
        [is_busy.then(Instant::now), self.play.due, self.reloads_at].into_iter().flatten().min()
    }

    pub fn tick(&mut self, now: Instant) {
        if self.reloads_at.take_if(|due| *due <= now).is_some() {
            self.reload_if_changed();
        }
        if !self.is_running() {
            return;
        }
        if !self.session.is_working() && self.play.due.is_some_and(|due| due <= now) {
            self.play.due = Some(now + Duration::from_millis(PACES[self.play.pace]));
            self.perform(Command::Move(Movement::Tick(self.play.direction)));
        }
        let started = Instant::now();
        while started.elapsed() < FRAME && self.request.is_none() {
            if self.session.is_working() {
                let result = self.session.work();
                self.accept(result);
            } else if let Some(command) = self.queue.pop_front() {
                self.perform(command);
            } else {
                return self.session.look_ahead_once();
            }
        }
        self.session.catch_up();
    }

    pub fn perform(&mut self, command: Command) {
        match command {
            Command::Screen(verb) => self.act(verb, None),
            Command::Layout(layout) => self.set_layout(layout),
            Command::Search(text) => self.search(&text),
            command => {
                let result = self.session.execute(command);
                self.accept(result);
            }
        }
    }

    /// Resets the screen's state after the session has restarted.
    pub fn start_afresh(&mut self, variable: Option<VarId>) {
        self.play.due = None;
        self.close_overlay();
        self.selection = Selection { variable, ..Selection::default() };
        self.answer = Answer::default();
        self.mention_warnings();
    }

    /// Takes in what a command, or a slice of its job, has returned.
    pub fn accept(&mut self, result: Result<Option<Report>, CommandError>) {
        match result {
            Ok(None) => {}
            Ok(Some(report)) => self.show(report),
            Err(error) => {
                self.queue.clear();
                match error {
                    CommandError::Exists(path) => self.pending.overwrite = Some(path),
                    CommandError::Load(error) => self.show_load_error(error),
                    CommandError::Refused(message) => self.say(Ink::Bad, &message),
                }
            }
        }
    }

    fn show_load_error(&mut self, error: LoadError) {
        self.play.due = None;
        self.open_overlay(Content::LoadError(error));
    }

    fn show(&mut self, Report { change, stop, message, tone, detail }: Report) {
        let is_at_end = match self.play.direction {
            Direction::Forward => !self.session.status().has_next,
            Direction::Backward => self.session.step() == 0,
        };
        if stop.is_some() || is_at_end {
            self.play.due = None;
        }
        if stop == Some(Stop::End) && self.session.wants_input() {
            self.prompt.open("input ");
        }
        match (stop, detail) {
            // The top line has the message, for as long as the run stays here.
            (Some(Stop::Watch | Stop::Break | Stop::Annotation), _) => {}
            (_, Detail::Stops(lines)) if !lines.is_empty() => {
                self.open_overlay(Content::Stops(lines))
            }
            (_, Detail::Outcomes(found)) => self.open_overlay(Content::Outcomes(found)),
            (_, Detail::Rules(rules)) => self.open_overlay(Content::Rules(rules)),
            (_, Detail::Derivation(found)) => self.open_overlay(Content::Expression(found)),
            (_, Detail::Test(report)) => self.open_overlay(Content::Test(report)),
            (_, Detail::Link(link)) => self.request = Some(Request::Share(link)),
            (_, Detail::Backtrace(lines)) => self.open_overlay(Content::Backtrace(lines)),
            (_, Detail::Proof(proof)) => self.open_overlay(Overlay {
                position: proof.deciding.unwrap_or(0),
                ..Content::Proof(proof).into()
            }),
            (_, Detail::Table) => self.view.focus = Pane::Trace,
            _ if tone == Tone::Right => self.say(Ink::Meta, &format!("✓ {message}")),
            _ if tone == Tone::Wrong => self.say(Ink::Bad, &format!("✗ {message}")),
            _ if !message.is_empty() => self.say(Ink::Prose, &message),
            _ => {}
        }
        self.follow(change);
    }

    /// Brings the selection and the editor into line with what a command has changed.
    pub fn follow(&mut self, change: Change) {
        let variable = self.selection.variable;
        if change != Change::Nothing {
            self.selection = Selection { variable, ..Selection::default() };
        }
        match change {
            Change::Nothing | Change::Moved | Change::Edited => {}
            Change::FoundOrigin { line } => self.show_origin(line),
            Change::Answered => {
                self.queue.push_front(Command::Move(Movement::Tick(Direction::Forward)))
            }
            Change::Restarted => self.start_afresh(variable),
            Change::Reloaded => self.start_afresh(None),
            Change::Opened => {
                self.editor.take_if(|editor| !editor.is_unsaved());
                self.editor.iter_mut().for_each(|editor| editor.is_new_program = true);
                self.start_clean();
            }
        }
    }

    /// Forgets how the screen was arranged for the program before, if there was one.
    pub fn start_clean(&mut self) {
        if std::mem::replace(&mut self.has_program, true) {
            (self.view, self.rule_file) = (View::default(), None);
        }
        self.screen = Screen::Run;
        self.choose_layout();
        self.start_afresh(None);
    }

    /// A long program is easier to follow in its source than as a residual program.
    fn choose_layout(&mut self) {
        if self.status().sizes.is_long {
            self.view.layout = Layout::Source;
        }
    }

    /// The files to watch: saving one of them changes the screen.
    pub fn files(&self) -> Vec<PathBuf> {
        let edited = self.editor.iter().filter_map(|editor| editor.path.clone());
        self.session.files().into_iter().chain(edited).collect()
    }

    pub fn notice_file_change(&mut self, now: Instant) {
        self.reloads_at = Some(now + SAVE_SETTLES);
    }

    pub fn after_editing(&mut self, edited: Result<(), String>) {
        self.reload_if_changed();
        if let Err(message) = edited {
            self.say(Ink::Bad, &message);
        }
    }

    /// Reloads the program if its file has changed. A save without a change keeps the run.
    pub fn reload_if_changed(&mut self) {
        let is_saved_elsewhere = self.editor.as_mut().is_some_and(Editor::follow_file);
        let origin = self.session.setup.origin.clone();
        match (origin.is_draft(), self.session.is_current()) {
            (true, _) if is_saved_elsewhere => self.perform(Command::Reload),
            (_, true) => {
                if self
                    .overlay()
                    .is_some_and(|overlay| matches!(overlay.content, Content::LoadError(_)))
                {
                    self.close_overlay();
                }
            }
            (false, false) => self.perform(Command::Reload),
            // Only the rule set has changed, so the draft goes on running.
            (true, false) => match self.session.open(origin) {
                Ok(()) => self.start_afresh(None),
                Err(error) => self.accept(Err(error)),
            },
        }
    }
}
