//! The command line.
//!
//! Arguments go in; text, JSON or LaTeX and an exit status come out. Read `args.rs` first, which
//! declares every command and flag. Each command then has a file of its own, which loads a program,
//! calls a lower layer and prints the result. Nothing here knows a rule.

mod args;
mod batch;
mod console;
mod debug;
mod derive;
mod equiv;
mod explore;
mod grade;
mod input;
mod manual;
mod parallel;
mod prove;
mod rules;
mod run;
mod submissions;

use std::ffi::{OsStr, OsString};
use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use anyhow::Result;
use clap::{ArgMatches, CommandFactory, FromArgMatches};

use self::args::{Cli, ProgramArgs, Task};
use self::console::Console;
use crate::analysis::lower;
use crate::load::suggestion;
use crate::load::{LoadError, prepare};
use crate::render::lowered;
use crate::stack::on_large_stack;

const BAD_INPUT: u8 = 2;

#[derive(Clone, Copy, PartialEq)]
enum Status {
    /// Terminated, proved, same, correct.
    Success,
    /// Any other outcome or verdict.
    Otherwise,
}

impl Status {
    fn success_if(holds: bool) -> Status {
        if holds { Status::Success } else { Status::Otherwise }
    }
}

/// The whole of the `whilst` binary. Not part of the library's interface.
pub fn main() -> ExitCode {
    on_large_stack(|| {
        let (cli, matches) = match parse(std::env::args_os().collect()) {
            Ok(parsed) => parsed,
            Err(error) => {
                error.print().ok();
                return ExitCode::from(if error.use_stderr() { BAD_INPUT } else { 0 });
            }
        };
        let mut console = Console::new(cli.ascii, cli.color);
        let result = dispatch(cli, &matches, &mut console);
        let flushed = console.out.flush();
        match result.and_then(|status| Ok(flushed.map(|()| status)?)) {
            Ok(Status::Success) => ExitCode::SUCCESS,
            Ok(Status::Otherwise) => ExitCode::FAILURE,

            Err(error) => {
                console.error(&error);
                ExitCode::from(BAD_INPUT)
            }
        }
    })
}

fn parse(mut words: Vec<OsString>) -> Result<(Cli, ArgMatches), clap::Error> {
    let command = Cli::command();
    let is_command = |word: &OsStr| command.find_subcommand(word).is_some();
    let mut parsed = command.clone().try_get_matches_from(&words);
    // Flags may also come before the name of a command, which is then taken for FILE.
    let is_misplaced = match &parsed {
        Ok(matches) => {
            matches.get_one::<PathBuf>("file").is_some_and(|file| is_command(file.as_os_str()))
        }
        Err(error) => error.use_stderr(),
    };
    if is_misplaced && let Some(position) = words.iter().skip(1).position(|word| is_command(word)) {
        words[1..=position + 1].rotate_right(1);
        parsed = command.clone().try_get_matches_from(&words);
    }
    // A mistyped command before a file is taken for FILE, and the file for a command.
    if let (Err(_), [_, first, _, ..]) = (&parsed, &words[..])
        && let Some(word) = first.to_str().filter(|word| word.chars().all(char::is_alphabetic))
        && !is_command(first)
        && !Path::new(first).exists()
    {
        let hint = suggestion(word, command.get_subcommands().map(clap::Command::get_name));
        let hint = if hint.is_empty() { "; `whilst --help` lists them".to_owned() } else { hint };
        let message = format!("there is no command `{word:.40}`{hint}\n");
        return Err(clap::Error::raw(clap::error::ErrorKind::InvalidSubcommand, message));
    }
    let matches = parsed?;
    Ok((Cli::from_arg_matches(&matches)?, matches))
}

fn dispatch(cli: Cli, matches: &ArgMatches, console: &mut Console) -> Result<Status> {
    match cli.job.unwrap_or(Task::Debug(cli.debug)) {
        Task::Debug(args) => debug::debug(&args, console),
        Task::Run(args) => run::run(&args, console),
        Task::Trace(args) => run::trace(&args, console),
        Task::Derive(args) => derive::derive(&args, console),
        Task::Lower(args) => write_lowered(&args, console),
        Task::Explore(args) => explore::explore(&args, console),
        Task::Prove(args) => prove::prove(&args, console),
        Task::Equiv(args) => equiv::equiv(
            &args,
            matches.subcommand().map_or(matches, |(_, matches)| matches),
            console,
        ),
        Task::Grade(args) => grade::grade(args, console),
        Task::Rules(args) => rules::rules(&args, console),
        Task::Samples { name } => manual::samples(name.as_deref(), console),
        Task::Completions { shell } => manual::completions(shell, console),
        Task::Man => manual::man(console),
    }
}

fn write_lowered(args: &ProgramArgs, console: &mut Console) -> Result<Status> {
    let overrides = args.rules.without_symbols("lower")?;
    let loaded = prepare(args.named()?.origin()?.program(&overrides)?, &overrides)?.for_any_heap();
    console.warnings(&loaded);
    let program = lower(&loaded.machine).map_err(LoadError::at(&loaded.machine.program.source))?;
    lowered::write(
        &mut console.out,
        &loaded.machine,
        &program,
        (&loaded.initial, &loaded.input),
        console.charset,
    )?;
    Ok(Status::Success)
}
