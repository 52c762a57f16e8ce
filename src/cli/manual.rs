//! What the binary says about itself: its samples, completions and manual page.

use std::io::Write;

use anyhow::Result;
use clap::CommandFactory;
use clap_complete::Shell;
use clap_mangen::Man;

use super::Status;
use super::args::Cli;
use super::console::Console;
use crate::load::samples;
use crate::render::{Ink, Text};

pub(super) fn samples(name: Option<&str>, console: &mut Console) -> Result<Status> {
    if let Some(name) = name {
        let rules =
            samples::RULE_FILES.iter().find(|(file, _)| *file == name).map(|&(_, text)| Ok(text));
        rules
            .unwrap_or_else(|| samples::find(name).map(|sample| sample.text))?
            .lines()
            .try_for_each(|line| console.line(line))?;
        return Ok(Status::Success);
    }
    let width = samples::all().map(|sample| sample.name().len()).max().unwrap_or(0);
    for topic in samples::TOPICS {
        console.text(&Text::of(console.charset, Ink::Meta, topic.title))?;
        for sample in topic.samples {
            console.line(&format!("  {:width$}  {}", sample.name(), sample.description()))?;
        }
    }
    Ok(Status::Success)
}

pub(super) fn completions(shell: Shell, console: &mut Console) -> Result<Status> {
    // The generator panics if it cannot write, so it gets a buffer.
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Cli::command(), "whilst", &mut script);
    console.out.write_all(&script)?;
    Ok(Status::Success)
}

/// One page, with a section for the flags of each command.
pub(super) fn man(console: &mut Console) -> Result<Status> {
    let mut command = Cli::command().disable_help_subcommand(true);
    command.build();
    let (whole, out) = (Man::new(command.clone()), &mut console.out);
    whole.render_title(out)?;
    whole.render_name_section(out)?;
    whole.render_synopsis_section(out)?;
    whole.render_description_section(out)?;
    whole.render_options_section(out)?;
    for job in command.get_subcommands().filter(|job| job.get_name() != "debug") {
        let mut options = Vec::new();
        Man::new(
            job.clone().mut_args(|arg| if arg.is_global_set() { arg.hide(true) } else { arg }),
        )
        .render_options_section(&mut options)?;
        writeln!(
            out,
            ".SH \"WHILST {}\"\n{}.",
            job.get_name().to_uppercase(),
            job.get_about().unwrap_or_default()
        )?;
        let options = String::from_utf8_lossy(&options);
        options
            .lines()
            .filter(|line| !line.starts_with(".SH"))
            .try_for_each(|line| writeln!(out, "{line}"))?;
    }
    let examples = command
        .get_after_help()
        .unwrap_or_default()
        .to_string()
        .replace("Examples:\n", "")
        .replace('-', "\\-");
    writeln!(out, ".SH EXAMPLES\n.nf\n{examples}\n.fi")?;
    Ok(Status::Success)
}
