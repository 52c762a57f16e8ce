//! The solver as a child process, which can neither block whilst nor outlive it.

use std::io::{self, BufRead, BufReader, Read, Write};
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::thread;
use std::time::{Duration, Instant};

use super::watchdog::{Watchdog, spawn_watched};
use crate::host::ReplyError;

const LONGEST_REPLY: usize = 4 << 20;
const LONGEST_COMPLAINT: u64 = 1000;
/// How soon a cancellation is noticed.
const POLL_INTERVAL: Duration = Duration::from_millis(20);
/// The solver is told to say this after each reply.
const END: &str = "end-of-reply";

pub(crate) struct SolverProcess {
    child: Child,
    watchdog: Option<Watchdog>,
    questions: Sender<String>,
    replies: Receiver<Vec<u8>>,
    /// The first line of the solver's standard error.
    complaint: Receiver<String>,
    /// What the solver has replied to the last question.
    heard: Vec<u8>,
}

/// Where a Python wheel puts Z3: in the same folder as whilst. pipx links only whilst onto the PATH.
fn beside_whilst(program: &Path) -> Option<PathBuf> {
    let is_bare_name = program.file_name() == Some(program.as_os_str());
    let whilst = std::env::current_exe().and_then(std::fs::canonicalize).ok()?;
    is_bare_name.then(|| whilst.with_file_name(program))
}

impl SolverProcess {
    pub fn start(program: &Path) -> io::Result<SolverProcess> {
        match SolverProcess::spawn(program) {
            Err(error) if error.kind() == io::ErrorKind::NotFound => {
                SolverProcess::spawn(&beside_whilst(program).ok_or(error)?)
            }
            started => started,
        }
    }

    fn spawn(program: &Path) -> io::Result<SolverProcess> {
        let mut command = Command::new(program);
        command.args(["-in", "-smt2", "-memory:2048"]);
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
        let (mut child, watchdog) = spawn_watched(&mut command)?;
        let pipes = child.stdin.take().zip(child.stdout.take()).zip(child.stderr.take());
        let (complained, complaint) = mpsc::channel();
        let (questions, to_ask) = mpsc::channel::<String>();
        // Bounded, so that a solver that prints without end fills no memory.
        let (heard, replies) = mpsc::sync_channel(16);
        let process =
            SolverProcess { child, watchdog, questions, replies, complaint, heard: Vec::new() };
        let ((mut input, mut output), errors) = pipes.ok_or(io::ErrorKind::BrokenPipe)?;
        thread::Builder::new().spawn(move || {
            let (mut errors, mut line) = (BufReader::new(errors), Vec::new());
            errors.by_ref().take(LONGEST_COMPLAINT).read_until(b'\n', &mut line)?;
            complained.send(String::from_utf8_lossy(&line).into_owned()).ok();
            io::copy(&mut errors, &mut io::sink())
        })?;
        thread::Builder::new()
            .spawn(move || to_ask.iter().try_for_each(|text| input.write_all(text.as_bytes())))?;
        thread::Builder::new().spawn(move || {
            let mut buffer = [0; 8192];
            while let Ok(length @ 1..) = output.read(&mut buffer)
                && heard.send(buffer[..length].to_vec()).is_ok()
            {}
        })?;
        Ok(process)
    }

    /// How long by the [`Self::stopwatch`] a question with this `rlimit` can take, with room to spare.
    pub fn patience_for(&self, rlimit: u64) -> Duration {
        Duration::from_millis(200) + Duration::from_micros(2 * rlimit)
    }

    /// Measures from now. On Linux it leaves out the time that the solver waits for a processor, so
    /// it reads the same on a busy machine.
    pub fn stopwatch(&self) -> impl Fn() -> Duration + use<> {
        let path = format!("/proc/{}/schedstat", self.child.id());
        let waited = move || {
            let fields = std::fs::read_to_string(&path).ok()?;
            Some(Duration::from_nanos(fields.split(' ').nth(1)?.parse().ok()?))
        };
        let (started, before) = (Instant::now(), waited().unwrap_or_default());
        move || (started.elapsed() + before).saturating_sub(waited().unwrap_or(before))
    }

    /// The first line of its errors, or else of its last reply. It may be empty.
    pub fn first_words(&self) -> String {
        let complaint = self.complaint.recv_timeout(5 * POLL_INTERVAL).unwrap_or_default();
        let reply = String::from_utf8_lossy(&self.heard);
        let mut lines = complaint.lines().chain(reply.lines()).map(str::trim);
        lines.find(|line| !line.is_empty() && *line != END).unwrap_or_default().to_owned()
    }

    /// Sends `commands`, and waits for the replies. After an error the process is of no more use.
    pub fn ask(
        &mut self,
        commands: &str,
        time_left: impl Fn() -> Duration,
    ) -> Result<String, ReplyError> {
        self.questions.send(format!("{commands}\n(echo \"{END}\")\n")).ok();
        let heard = &mut self.heard;
        heard.clear();
        loop {
            if let Some(reply) = heard.trim_ascii_end().strip_suffix(END.as_bytes()) {
                return Ok(String::from_utf8_lossy(reply).into_owned());
            }
            match self.replies.recv_timeout(time_left().min(POLL_INTERVAL)) {
                _ if heard.len() > LONGEST_REPLY => return Err(ReplyError::Nonsense),
                Err(RecvTimeoutError::Disconnected) => return Err(ReplyError::Died),
                _ if time_left().is_zero() => return Err(ReplyError::Late),
                Ok(more) => heard.extend(more),
                Err(RecvTimeoutError::Timeout) => {}
            }
        }
    }
}

impl Drop for SolverProcess {
    fn drop(&mut self) {
        self.child.kill().ok();
        drop(self.watchdog.take());
        self.child.wait().ok();
    }
}
