//! `whilst grade`.

use std::path::Path;

use anyhow::{Result, anyhow, bail};

use super::Status;
use super::args::{Format, GradeArgs};
use super::console::Console;
use super::submissions::{Submission, files, open, read};
use crate::grading::tree::{TreeGrade, TreeGrader};
use crate::grading::{Grade, GradeVerdict, Grader, report};
use crate::render::page;
use crate::render::report::columns;
use crate::render::{Audience, Charset, Ink, Text, csv, json, words};
use crate::semantics::Machine;
use crate::syntax::printable;

/// One answer's row in the table of a class.
struct Row {
    verdict: GradeVerdict,
    /// How many steps or nodes are right, how many there are, and the line that decides.
    numbers: [Option<u64>; 3],
    reason: String,
    json: Vec<u8>,
}

pub(super) fn grade(mut args: GradeArgs, console: &mut Console) -> Result<Status> {
    // After -e or --sample, every file named is an answer.
    let is_named_otherwise = args.program.text.is_some() || args.program.sample.is_some();
    let named: Vec<_> =
        args.program.file.take_if(|_| is_named_otherwise).into_iter().chain(args.answers).collect();
    if named.is_empty() {
        bail!("give a program and then the answers to check: whilst grade FILE ANSWER...");
    } else if named.iter().chain(&args.program.file).filter(|path| path.as_os_str() == "-").count()
        > 1
    {
        bail!("only one of the program and the answers can come from standard input");
    }
    let loaded = args.program.load(console)?;
    let machine = &*loaded.machine;
    let (overrides, charset) = (args.program.rules.overrides(), console.charset);
    let only = match &named[..] {
        [path] if !path.is_dir() && args.format != Format::Csv => Some(path),
        _ => None,
    };
    if !args.tree {
        let grader = || Grader::new(loaded.clone(), overrides.clone(), args.steps);
        let worker = || {
            let grader = grader();
            move |file: &Submission| trace_row(&grader, machine, file, charset)
        };
        return match only {
            Some(path) => one_trace(&grader(), machine, path, args.format, console),
            None => many(worker, "steps", &files(&named, machine)?, args.format, console),
        };
    }
    let goal = machine
        .root_goal(&loaded.start())
        .map_err(|error| anyhow!(words::no_derivation(machine, error, Audience::CommandLine)))?;
    let max_nodes = if args.max_nodes == 0 { usize::MAX } else { args.max_nodes };
    let grader = || TreeGrader::new(loaded.machine.clone(), goal.clone(), max_nodes);
    let worker = || {
        let grader = grader();
        move |file: &Submission| tree_row(&grader, file, charset)
    };
    match only {
        Some(path) => one_tree(&grader(), path, args.format, console),
        None => many(worker, "nodes", &files(&named, machine)?, args.format, console),
    }
}

fn one_trace(
    grader: &Grader,
    machine: &Machine,
    path: &Path,
    format: Format,
    console: &mut Console,
) -> Result<Status> {
    let (answer, charset) = (read(path)?, console.charset);
    if answer.text().trim().is_empty() {
        bail!("the trace in `{}` is empty", answer.name());
    }
    let grade = grader.grade(answer.text());
    if format == Format::Json {
        report::json(&mut console.out, machine, &grade, None, charset)?;
    } else if grade.verdict() == GradeVerdict::Correct {
        let checked = format!(": {} checked", words::count(grade.configurations, "configuration"));
        console.text(Text::of(charset, Ink::Good, "correct").push(Ink::Prose, &checked))?;
    } else {
        let line = grade.line.unwrap_or(1);
        console.text(&Text::of(
            charset,
            Ink::Bad,
            &format!("{} at line {line} of {}", grade.verdict().name(), answer.name()),
        ))?;
        let written = answer.text()[answer.line_span(line).range()].trim();
        console.text(Text::limited(charset, 400).symbol("  ").push(Ink::Prose, written))?;
        for (index, line) in
            report::reason(machine, &grade, charset, Audience::CommandLine).iter().enumerate()
        {
            console.line(&format!("{}{}", if index > 0 { "  " } else { "" }, printable(line)))?;
        }
        let in_all = grade
            .steps_in_all
            .map_or_else(String::new, |all| format!(", of {} in all", words::grouped(all)));
        console.line(&format!(
            "right up to there: {}{in_all}",
            words::count(grade.steps_right, "step")
        ))?;
    }
    Ok(Status::success_if(grade.verdict() == GradeVerdict::Correct))
}

fn one_tree(
    grader: &TreeGrader,
    path: &Path,
    format: Format,
    console: &mut Console,
) -> Result<Status> {
    let (answer, charset, width) = (read(path)?, console.charset, console.width());
    let grade = grader.grade(answer.text());
    let (verdict, line, _) = grade.summary();
    if format == Format::Json {
        json::line(&mut console.out, &grade.json(None))?;
    } else {
        let place =
            line.map_or_else(String::new, |line| format!(" at line {line} of {}", answer.name()));
        let ink = if verdict == GradeVerdict::Correct { Ink::Good } else { Ink::Bad };
        console.text(&Text::of(charset, ink, &format!("{}{place}", verdict.name())))?;
        if let Some(figure) = grade.figure(charset) {
            let blank = [Text::new(charset)];
            blank
                .iter()
                .chain(&page(&figure, width))
                .chain(&blank)
                .try_for_each(|line| console.text(line))?;
        }
        grade.lines(Audience::CommandLine).iter().try_for_each(|line| console.line(line))?;
    }
    Ok(Status::success_if(verdict == GradeVerdict::Correct))
}

fn trace_row(grader: &Grader, machine: &Machine, file: &Submission, charset: Charset) -> Row {
    let (grade, mut json) = (
        open(file).map_or_else(Grade::unreadable, |answer| grader.grade(answer.text())),
        Vec::new(),
    );
    report::json(&mut json, machine, &grade, Some(&file.0.to_string_lossy()), charset).ok();
    let numbers = [Some(grade.steps_right), grade.steps_in_all, grade.line.map(|line| line as u64)];
    let reason = report::reason(machine, &grade, charset, Audience::CommandLine).join(" ");
    Row { verdict: grade.verdict(), numbers, reason, json }
}

fn tree_row(grader: &TreeGrader, file: &Submission, charset: Charset) -> Row {
    let (grade, mut json) = (
        open(file).map_or_else(TreeGrade::unreadable, |answer| grader.grade(answer.text())),
        Vec::new(),
    );
    json::line(&mut json, &grade.json(Some(&file.0.to_string_lossy()))).ok();
    let ((verdict, line, reason), (right, all)) = (grade.summary(), grade.score());
    let numbers = [Some(right), Some(all), line].map(|number| number.map(|number| number as u64));
    Row { verdict, numbers, reason: charset.convert(reason).into_owned(), json }
}

/// `parts` is what is counted in an answer.
fn many<Worker: FnMut(&Submission) -> Row>(
    worker: impl Fn() -> Worker + Sync,
    parts: &str,
    files: &[Submission],
    format: Format,
    console: &mut Console,
) -> Result<Status> {
    let heading = [
        "file",
        "verdict",
        &format!("{parts} right"),
        &format!("{parts} in all"),
        "line",
        "reason",
    ];
    let (mut rows, mut verdicts) = (vec![heading.map(String::from).to_vec()], Vec::new());
    super::parallel::for_each(files, worker, |file, row| {
        let name = printable(&file.0.to_string_lossy());
        verdicts.push(row.verdict);
        console.show_progress(|| format!("Graded {} of {}: {name}", verdicts.len(), files.len()));
        if format == Format::Json {
            return Ok(std::io::Write::write_all(&mut console.out, &row.json)?);
        }
        let numbers =
            row.numbers.map(|number| number.map(|number| number.to_string()).unwrap_or_default());
        rows.push(
            [name, row.verdict.name().to_owned()]
                .into_iter()
                .chain(numbers)
                .chain([printable(&row.reason)])
                .collect(),
        );
        Ok(())
    })?;
    console.end_progress();
    if format == Format::Csv {
        csv::table(&mut console.out, &rows)?;
    } else if format == Format::Text {
        columns(&rows).iter().try_for_each(|row| console.line(row))?;
        let count = |verdict: GradeVerdict| {
            format!(
                "{} {}",
                verdicts.iter().filter(|&&found| found == verdict).count(),
                verdict.name()
            )
        };
        let counts =
            [GradeVerdict::Correct, GradeVerdict::Wrong, GradeVerdict::Unreadable].map(count);
        console.line(&format!(
            "\n{}: {}",
            words::count(files.len(), "answer"),
            counts.join(", ")
        ))?;
    }
    Ok(Status::success_if(verdicts.iter().all(|&verdict| verdict == GradeVerdict::Correct)))
}
