//! Drives a program in a pseudo-terminal, and reads its screen.

use std::io::{Read, Write};
use std::sync::mpsc::{self, Receiver};
use std::time::{Duration, Instant};

use portable_pty::{Child, CommandBuilder, ExitStatus, MasterPty, PtySize, native_pty_system};

/// Only a test that is failing anyway waits this long.
const PATIENCE: Duration = Duration::from_secs(60);

pub struct Terminal {
    pub master: Box<dyn MasterPty + Send>,
    pub child: Box<dyn Child + Send + Sync>,
    pub parser: vt100::Parser,
    keys: Box<dyn Write + Send>,
    output: Receiver<Vec<u8>>,
}

pub fn command(program: &str, arguments: &[&str]) -> CommandBuilder {
    let mut command = CommandBuilder::new(program);
    command.args(arguments);
    command.env("TERM", "xterm-256color");
    ["NO_COLOR", "VISUAL"].into_iter().for_each(|name| command.env_remove(name));
    command
}

impl Terminal {
    pub fn start(command: CommandBuilder) -> Terminal {
        Terminal::of_size(command, 80, 24)
    }

    pub fn of_size(command: CommandBuilder, cols: u16, rows: u16) -> Terminal {
        let pair =
            native_pty_system().openpty(PtySize { rows, cols, ..PtySize::default() }).unwrap();
        let child = pair.slave.spawn_command(command).unwrap();
        let (mut reader, (sender, output)) =
            (pair.master.try_clone_reader().unwrap(), mpsc::channel());
        std::thread::spawn(move || {
            let mut buffer = [0; 1 << 14];
            while reader
                .read(&mut buffer)
                .is_ok_and(|count| count > 0 && sender.send(buffer[..count].to_vec()).is_ok())
            {
            }
        });
        Terminal {
            keys: pair.master.take_writer().unwrap(),
            master: pair.master,
            child,
            parser: vt100::Parser::new(rows.try_into().unwrap(), cols.try_into().unwrap(), 0),
            output,
        }
    }

    pub fn send(&mut self, keys: &str) -> &mut Terminal {
        self.keys.write_all(keys.as_bytes()).unwrap();
        self
    }

    pub fn until(&mut self, holds: impl Fn(&vt100::Screen) -> bool) -> &mut Terminal {
        let deadline = Instant::now() + PATIENCE;
        while !holds(self.parser.screen()) {
            let bytes =
                self.output.recv_timeout(deadline.saturating_duration_since(Instant::now()));
            assert!(bytes.is_ok(), "the screen stayed at:\n{}", self.parser.screen().contents());
            self.parser.process(&bytes.unwrap());
        }
        self
    }

    pub fn shows(&mut self, text: &str) -> &mut Terminal {
        self.until(|screen| screen.contents().contains(text))
    }

    pub fn at_step(&mut self, step: u64) -> &mut Terminal {
        let wanted = format!("step {step} ");
        self.until(|screen| {
            screen.rows(0, 80).next().is_some_and(|top| format!("{top} ").contains(&wanted))
        })
    }

    /// Whether nothing is written for a while.
    pub fn is_quiet(&mut self, period: Duration) -> bool {
        self.output.recv_timeout(period).map(|bytes| self.parser.process(&bytes)).is_err()
    }

    /// Waits until nothing has been written for `period`.
    pub fn settle(&mut self, period: Duration) -> &mut Terminal {
        let deadline = Instant::now() + PATIENCE;
        while !self.is_quiet(period) {
            assert!(Instant::now() < deadline, "the screen never went quiet");
        }
        self
    }

    pub fn exit(&mut self) -> ExitStatus {
        let deadline = Instant::now() + PATIENCE;
        loop {
            if let Some(status) = self.child.try_wait().unwrap() {
                return status;
            }
            assert!(
                Instant::now() < deadline,
                "it is still running:\n{}",
                self.parser.screen().contents()
            );
            std::thread::sleep(Duration::from_millis(10));
        }
    }
}

impl Drop for Terminal {
    fn drop(&mut self) {
        self.child.kill().ok();
    }
}
