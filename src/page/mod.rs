//! The engine of the web page.
//!
//! JSON comes in from a worker of `web/`, and JSON goes back. The TypeScript types of both are made
//! from the types here. Read this file first, which keeps the run on show. `document.rs` opens what
//! the page stores, `questions.rs` answers what changes nothing, and `jobs.rs` what takes long.

mod document;
mod imports;
mod jobs;
mod questions;

use std::collections::VecDeque;
use std::sync::Arc;
use std::time::Duration;

use serde::{Deserialize, Serialize};
use tsify::Tsify;
use wasm_bindgen::prelude::wasm_bindgen;

use self::document::{Document, Problem};
use crate::debugger::snapshot::{Snapshot, Viewport};
use crate::debugger::{
    Change, Command, CommandError, Detail, Direction, Movement, QuizAction, Report, Session, Stop,
    Tone, Verb,
};
use crate::host::{self, Instant};
use crate::semantics::Choice;

/// How long a job works before the page hears of it, and can pause it.
const FRAME: Duration = Duration::from_millis(40);

#[wasm_bindgen(typescript_custom_section)]
const SERIALISED_BY_HAND: &str = "
export type Text = [words: string, ink: Ink, isMarked: boolean][];
export type Value = string;
export type VarId = number;
export type NoTree = string;
export type DerivationTree = DerivationFigure;
";

#[derive(Deserialize, Tsify)]
#[serde(tag = "kind", rename_all = "snake_case")]
enum Request {
    /// Starts clean on another document.
    Open {
        document: Document,
    },
    /// Runs the edited text and rules, with the stops and the initial heap that there are.
    Run {
        document: Document,
        takes_rules: bool,
    },
    Command {
        line: String,
    },
    Quiz {
        action: QuizAction,
    },
    Follow {
        row: usize,
    },
    /// One step of auto-play.
    Tick {
        is_forward: bool,
    },
    Pause,
    /// Goes on with the job under way, if there is one.
    Work,
}

/// What has come of a request, or of a command that was waiting.
#[derive(Serialize, Tsify)]
#[serde(tag = "kind", rename_all = "snake_case")]
enum Reply {
    Report {
        change: Change,
        stop: Option<&'static str>,
        message: String,
        tone: Tone,
        detail: Detail,
    },
    Refused {
        message: String,
    },
    /// The program or the rules could not be read, and the run is as it was.
    Invalid {
        problem: Problem,
    },
    /// The command is one that the page carries out itself.
    Screen {
        verb: Verb,
        argument: String,
    },
}

#[derive(Serialize, Tsify)]
struct Update {
    replies: Vec<Reply>,
    snapshot: Option<Snapshot>,
    /// What brings the document back to here, unless it is still on its way there.
    place: Option<String>,
    is_working: bool,
}

#[wasm_bindgen]
#[derive(Default)]
pub struct Engine {
    session: Option<Session>,
    /// The commands of a link, or of a stored place, that have not run yet.
    queue: VecDeque<Command>,
    replies: Vec<Reply>,
}

#[wasm_bindgen]
impl Engine {
    #[wasm_bindgen(constructor)]
    pub fn new() -> Engine {
        host::set_embedder(&imports::Browser);
        Engine::default()
    }

    /// Takes a `Request` and a `Viewport`, and returns an `Update`.
    pub fn perform(&mut self, request: &str, viewport: &str) -> Result<String, String> {
        let result = self.carry_out(from_json(request)?);
        self.accept(result);
        self.work();
        to_json(&self.update(&from_json(viewport)?))
    }

    /// Takes a `Question`, and returns an `Answer`.
    pub fn ask(&self, question: &str) -> Result<String, String> {
        to_json(&questions::answer(from_json(question)?, self.session.as_ref())?)
    }
}

impl Engine {
    fn carry_out(&mut self, request: Request) -> Result<Option<Report>, CommandError> {
        let command = match (request, &mut self.session) {
            (Request::Open { document }, _) => {
                let (session, commands) = document.open()?;
                (self.session, self.queue) = (Some(session), commands.into());
                return Ok(Some(Change::Opened.saying("")));
            }
            (Request::Work, _) => return Ok(None),
            (_, None) => return Err("run a program first".into()),
            (Request::Run { document, takes_rules }, Some(session)) => {
                document.run_in(session, takes_rules)?;
                self.queue.clear();
                return Ok(Some(Change::Reloaded.saying("")));
            }
            (Request::Pause, Some(session)) => {
                self.queue.clear();
                return session.pause().map(Some);
            }
            (Request::Command { line }, _) => Command::parse(&line)?,
            (Request::Quiz { action }, _) => Command::Quiz(action),
            (Request::Follow { row }, _) => Command::Follow(row),
            (Request::Tick { is_forward: true }, _) => {
                Command::Move(Movement::Tick(Direction::Forward))
            }
            (Request::Tick { is_forward: false }, _) => {
                Command::Move(Movement::Tick(Direction::Backward))
            }
        };
        self.execute(command)
    }

    fn execute(&mut self, command: Command) -> Result<Option<Report>, CommandError> {
        let (verb, argument) = match command {
            Command::Screen(verb) => (verb, String::new()),
            Command::Layout(layout) => (Verb::Layout, layout.name().to_owned()),
            Command::Search(text) => (Verb::Search, text),
            Command::Open(path) => (Verb::OpenProgram, path.to_string_lossy().into_owned()),
            Command::Prove(options) => {
                (Verb::Prove, Vec::from_iter(options.iter().map(|option| option.name())).join(" "))
            }
            command => {
                return self.session.as_mut().map_or(Ok(None), |session| session.execute(command));
            }
        };
        self.replies.push(Reply::Screen { verb, argument });
        Ok(None)
    }

    fn accept(&mut self, result: Result<Option<Report>, CommandError>) {
        if result.is_err() {
            self.queue.clear();
        }
        self.replies.push(match result {
            Ok(None) => return,
            Ok(Some(Report { change, stop, message, tone, detail })) => {
                Reply::Report { change, stop: stop.map(Stop::name), message, tone, detail }
            }
            Err(CommandError::Load(error)) => Reply::Invalid { problem: Problem::of(&error) },
            Err(error) => Reply::Refused { message: error.to_string() },
        });
    }

    fn work(&mut self) {
        let started = Instant::now();
        while let Some(session) = &mut self.session {
            let result = if started.elapsed() > FRAME {
                return session.catch_up();
            } else if session.is_working() {
                session.work()
            } else if let Some(command) = self.queue.pop_front() {
                self.execute(command)
            } else {
                return session.look_ahead_once();
            };
            self.accept(result);
        }
    }

    fn update(&mut self, viewport: &Viewport) -> Update {
        let snapshot = self.session.as_mut().map(|session| session.snapshot(viewport));
        let is_working =
            !self.queue.is_empty() || self.session.as_ref().is_some_and(Session::is_working);
        let place = self.session.as_ref().filter(|_| !is_working).map(Session::place);
        Update { replies: std::mem::take(&mut self.replies), snapshot, place, is_working }
    }
}

fn from_json<'a, T: Deserialize<'a>>(text: &'a str) -> Result<T, String> {
    serde_json::from_str(text).map_err(|error| error.to_string())
}

fn to_json(value: &impl Serialize) -> Result<String, String> {
    serde_json::to_string(value).map_err(|error| error.to_string())
}
