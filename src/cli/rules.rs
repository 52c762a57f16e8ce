//! `whilst rules`.

use anyhow::{Result, bail};

use super::Status;
use super::args::{Format, RulesArgs};
use super::console::Console;
use crate::analysis::{GeneratedTest, RuleTest, TestPlan};
use crate::load::rule_sets::{self, RuleSource, starter};
use crate::render::generated::{self, TestReport};
use crate::render::json;
use crate::render::latex::{self, Extent};
use crate::render::{Ink, Text, rule_book};

fn test(subject: RuleTest, args: &RulesArgs, console: &mut Console) -> Result<Status> {
    if matches!(args.format, Some(Format::Latex | Format::Toml)) {
        bail!("the result of --test is text or json");
    }
    let TestPlan { seed, runs } = TestPlan::USUAL;
    let plan = TestPlan { seed: args.seed.unwrap_or(seed), runs: args.runs.unwrap_or(runs) };
    let (subject, tested) = GeneratedTest::new(subject, plan).complete();
    if args.format == Some(Format::Json) {
        json::line(&mut console.out, &generated::json(Some(&subject), &tested))?;
    } else {
        let (charset, width) = (console.charset, console.width());
        let lines = TestReport::of_rules(&subject, &tested, charset, width).pages(charset, width);
        lines.iter().try_for_each(|line| console.text(line))?;
    }
    Ok(Status::success_if(subject.verdict(&tested) == "same"))
}

pub(super) fn rules(args: &RulesArgs, console: &mut Console) -> Result<Status> {
    let charset = console.charset;
    let Some(source) = &args.rule_set else {
        if args.format.is_some_and(|format| format != Format::Text) || args.standalone {
            bail!("name a rule set, as in `whilst rules nielson --format toml`");
        }
        for name in rule_sets::names() {
            let title = RuleSource::BuiltIn(name).load()?.title;
            console.text(Text::of(charset, Ink::Meta, name).pad_to(10).push(Ink::Prose, &title))?;
        }
        return Ok(Status::Success);
    };
    let semantics = source.load()?;
    if args.test {
        return test(
            RuleTest::new(semantics, args.against.as_ref().map(RuleSource::load).transpose()?),
            args,
            console,
        );
    }
    match (args.format, args.standalone) {
        (Some(Format::Json), _) => bail!("--format json goes with --test"),
        (None | Some(Format::Latex), true) => {
            latex::rule_book(&mut console.out, &semantics, Extent::Standalone)?
        }
        (_, true) => bail!("--standalone goes with --format latex"),
        (Some(Format::Latex), false) => {
            latex::rule_book(&mut console.out, &semantics, Extent::Fragment)?
        }
        // The file bypasses the console, because `--ascii` must not change the signs in it.
        (Some(Format::Toml), false) => std::io::Write::write_all(
            &mut console.out,
            (starter(&semantics).join("\n") + "\n").as_bytes(),
        )?,
        _ => {
            console.text(
                Text::of(charset, Ink::Meta, &semantics.name)
                    .push(Ink::Prose, &format!(": {}", semantics.title)),
            )?;
            console.line("")?;
            let (lines, _) = rule_book::RuleBook::new(&semantics, &[], None, charset)
                .pages(charset, console.width());
            lines.iter().try_for_each(|line| console.text(line))?;
        }
    }
    Ok(Status::Success)
}
