//! `whilst grade`.

use std::fs::File;
use std::io;
use std::path::{Path, PathBuf};

use anyhow::{Result, bail};
use walkdir::WalkDir;

use super::Status;
use super::args::{Format, GradeArgs};
use super::console::Console;
use crate::grading::{Grade, GradeVerdict, Grader, MAX_ANSWER_BYTES, report};
use crate::host::is_stream;
use crate::load::{LoadError, read_source};
use crate::render::report::columns;
use crate::render::{Audience, Ink, Text, csv, words};
use crate::semantics::Machine;
use crate::syntax::{Source, printable};

const COLUMNS: [&str; 6] = ["file", "verdict", "steps right", "steps in all", "line", "reason"];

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
    let overrides = args.program.rules.overrides();
    let grader = || Grader::new(loaded.clone(), overrides.clone(), args.steps);
    match &named[..] {
        [path] if !path.is_dir() && args.format != Format::Csv => {
            one(&grader(), machine, path, args.format, console)
        }
        _ => many(grader, machine, &files(&named, machine)?, args.format, console),
    }
}

fn read(path: &Path) -> Result<Source, LoadError> {
    match path.as_os_str() == "-" {
        true => read_source("<stdin>", Ok(io::stdin().lock()), MAX_ANSWER_BYTES),
        false => read_source(&path.to_string_lossy(), File::open(path), MAX_ANSWER_BYTES),
    }
}

fn one(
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

/// The path of an answer, with the reason if it will not be opened.
type Submission = (PathBuf, Option<String>);

/// Lists the answers. A folder stands for the files in it, apart from hidden ones, the program and
/// its rule set.
fn files(named: &[PathBuf], machine: &Machine) -> Result<Vec<Submission>> {
    let rules = machine.semantics.file.as_ref().map(|(path, _)| path.as_path());
    let question: Vec<_> = machine
        .source()
        .path()
        .into_iter()
        .chain(rules)
        .filter_map(|path| path.canonicalize().ok())
        .collect();
    let mut files = Vec::new();
    for path in named {
        if !path.is_dir() {
            files.push((path.clone(), None));
            continue;
        }
        let is_shown = |entry: &walkdir::DirEntry| {
            entry.depth() == 0
                || !entry.file_name().to_string_lossy().starts_with('.')
                    && entry.file_name() != "__MACOSX"
        };
        for entry in WalkDir::new(path).sort_by_file_name().into_iter().filter_entry(is_shown) {
            let (path, refusal) = match entry {
                Ok(entry)
                    if entry.path().canonicalize().is_ok_and(|path| question.contains(&path)) =>
                {
                    continue;
                }
                Ok(entry) if entry.file_type().is_dir() => {
                    (entry.into_path(), Some("there is no answer in this folder".to_owned()))
                }
                // Opening a pipe would wait for ever.
                Ok(entry) if is_stream(entry.path()) => {
                    (entry.into_path(), Some("it is not an ordinary file".to_owned()))
                }
                Ok(entry) => (entry.into_path(), None),
                Err(error) => (error.path().unwrap_or(path).to_owned(), Some(error.to_string())),
            };
            // A folder gets a row only if it is empty, so its row is removed when something is
            // found in it.
            files.pop_if(|(folder, _): &mut Submission| {
                path.starts_with(&folder) && folder.is_dir()
            });
            files.push((path, refusal));
        }
    }
    if matches!((named, &files[..]), ([folder], [(only, _)]) if only == folder && only.is_dir()) {
        bail!(
            "there are no answers in `{}`",
            named.iter().map(|path| path.to_string_lossy()).collect::<Vec<_>>().join("`, `")
        );
    }
    Ok(files)
}

fn grade_file(grader: &Grader, (path, refusal): &Submission) -> Grade {
    match refusal.clone().map_or_else(
        || read(path),
        |cause| Err(LoadError::Unreadable { name: String::new(), cause }),
    ) {
        Ok(answer) if answer.text().trim().is_empty() => {
            Grade::unreadable("it is empty".to_owned())
        }
        Ok(answer) => grader.grade(answer.text()),
        Err(_) if !path.exists() => Grade::unreadable("no such file".to_owned()),
        Err(LoadError::Unreadable { cause, .. }) => Grade::unreadable(cause),
        Err(error) => Grade::unreadable(error.to_string()),
    }
}

fn many(
    grader: impl Fn() -> Grader + Sync,
    machine: &Machine,
    files: &[Submission],
    format: Format,
    console: &mut Console,
) -> Result<Status> {
    let (mut rows, mut verdicts) = (vec![COLUMNS.map(String::from).to_vec()], Vec::new());
    let worker = || {
        let grader = grader();
        move |file: &Submission| grade_file(&grader, file)
    };
    super::parallel::for_each(files, worker, |file, grade| {
        let name = printable(&file.0.to_string_lossy());
        verdicts.push(grade.verdict());
        console.show_progress(|| format!("Graded {} of {}: {name}", verdicts.len(), files.len()));
        if format == Format::Json {
            report::json(
                &mut console.out,
                machine,
                &grade,
                Some(&file.0.to_string_lossy()),
                console.charset,
            )?;
            return Ok(());
        }
        let number =
            |number: Option<u64>| number.map(|number| number.to_string()).unwrap_or_default();
        let reason = printable(
            &report::reason(machine, &grade, console.charset, Audience::CommandLine).join(" "),
        );
        let line = number(grade.line.map(|line| line as u64));
        rows.push(vec![
            name,
            grade.verdict().name().to_owned(),
            grade.steps_right.to_string(),
            number(grade.steps_in_all),
            line,
            reason,
        ]);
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
