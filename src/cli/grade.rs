//! `whilst grade`.

use anyhow::{Result, bail};

use super::Status;
use super::args::{Format, GradeArgs};
use super::console::Console;
use super::input::Named;
use crate::analysis::{self, Grade};
use crate::load::LoadError;
use crate::render::{Ink, Text, json, report, spell, words};

pub(super) fn grade(mut args: GradeArgs, console: &mut Console) -> Result<Status> {
    // After -e or --sample, the only file named is the trace.
    let is_named_otherwise = args.program.text.is_some() || args.program.sample.is_some();
    let Some(path) =
        args.trace.take().or_else(|| args.program.file.take_if(|_| is_named_otherwise))
    else {
        bail!("give a program and then the trace to check: whilst grade FILE TRACE");
    };
    if path.as_os_str() == "-" && args.program.file.as_ref() == Some(&path) {
        bail!("only one of the program and the trace can come from standard input");
    }
    let loaded = args.program.load(console)?;
    let (machine, trace) = (&*loaded.machine, Named::File(&path).origin()?.source()?);
    let grade =
        analysis::grade(machine, loaded.start(), &trace, spell).map_err(LoadError::at(&trace))?;
    let charset = console.charset;
    match &grade {
        _ if args.output.format == Format::Json => {
            json::grade(&mut console.out, machine, &grade, charset)?
        }
        Grade::Correct { lines } => {
            let checked = format!(": {} checked", words::count(*lines as u64, "configuration"));
            console.text(Text::of(charset, Ink::Good, "correct").push(Ink::Prose, &checked))?;
        }
        Grade::Wrong { line, mistake } => {
            console.text(&Text::of(
                charset,
                Ink::Bad,
                &format!("wrong at line {line} of {}", trace.name()),
            ))?;
            let written = trace.text()[trace.line_span(*line).range()].trim();
            console.text(Text::limited(charset, 400).symbol("  ").push(Ink::Prose, written))?;
            for (index, line) in report::mistake(machine, mistake, charset).iter().enumerate() {
                console.line(&format!("{}{line}", if index > 0 { "  " } else { "" }))?;
            }
        }
    }
    Ok(Status::success_if(matches!(grade, Grade::Correct { .. })))
}
