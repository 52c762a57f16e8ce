//! Writes the trace, the loop table, or the tree of the exercise. The file appears only once it is whole.

use std::io::{self, BufWriter};
use std::path::{Path, PathBuf};

use super::history::History;
use super::stops::matcher::Matcher;
use super::{CommandError, LoopTable, Report, Session};
use crate::host::{self, FileKind, IfExists, save, why_unwritten};
use crate::render::latex::{self, Extent};
use crate::render::{Colors, TraceFormat, TraceWriter, csv, words};
use crate::semantics::{Bound, Ending, Output, Printed, Run};

/// Formats that whilst cannot write. Plain text under such a name would mislead.
const OTHER_FORMATS: [&str; 14] = [
    "pdf", "doc", "docx", "odt", "rtf", "html", "htm", "png", "jpg", "svg", "xls", "xlsx", "pptx",
    "zip",
];

pub(super) struct Export {
    path: PathBuf,
    if_exists: IfExists,
    /// A scratch file without a name, so nothing is left of it if the process is killed.
    file: BufWriter<host::Scratch>,
    content: Exported,
    pub run: Run,
    last_step: u64,
}

enum Exported {
    /// The tree of the exercise, which is written at once.
    Tree,
    /// A trace. If it stops before the run does, it ends like one cut by `--max-steps`.
    Trace {
        writer: TraceWriter,
        ending: Ending,
        output: Vec<Printed>,
    },
    Table {
        table: LoopTable,
        matcher: Box<Matcher>,
        is_latex: bool,
        rows: u64,
    },
}

/// Refuses to overwrite a program, and any other file unless the user has agreed.
fn check_target(path: &Path, session: &Session, if_exists: IfExists) -> Result<(), CommandError> {
    let ending = ending_of(path);
    let is_program = session.files().iter().any(|file| host::is_same_file(file, path));
    if is_program || matches!(ending.as_str(), "while" | "w3a") {
        return Err("that is the name of a program; export to a .txt, .json or .tex file".into());
    } else if OTHER_FORMATS.contains(&ending.as_str()) {
        return Err(format!(
            "whilst writes no .{ending}; export to .txt, .json, .csv, or .tex for pdflatex"
        )
        .into());
    }
    match host::file_kind(path) {
        Some(FileKind::Folder | FileKind::Stream) => {
            Err(format!("`{}` is not an ordinary file", path.display()).into())
        }
        Some(FileKind::File) if if_exists == IfExists::Refuse => {
            Err(CommandError::Exists(path.to_owned()))
        }
        _ => Ok(()),
    }
}

fn ending_of(path: &Path) -> String {
    path.extension().unwrap_or_default().to_string_lossy().to_lowercase()
}

fn failed(path: &Path, error: &io::Error) -> CommandError {
    match error.kind() {
        io::ErrorKind::AlreadyExists => CommandError::Exists(path.to_owned()),
        _ => why_unwritten(path, error).into(),
    }
}

impl Export {
    /// Starts an export. A .csv gets the loop table, and so does a .tex while the table is open.
    pub fn new(
        session: &Session,
        path: PathBuf,
        if_exists: IfExists,
    ) -> Result<Export, CommandError> {
        check_target(&path, session, if_exists)?;
        let (history, ending) = (&session.history, ending_of(&path));
        let built = session
            .exercise_tree()
            .filter(|_| !["csv", "json", "jsonl"].contains(&ending.as_str()));
        let table = match ending.as_str() {
            "csv" => {
                let repetition = session.table_loop.clone().or_else(|| session.nearest_loop());
                Some(session.table_of(&repetition.ok_or_else(|| {
                    "a .csv gets the table of a loop, and this program has none".to_owned()
                })?))
            }
            "tex" => session.table(),
            _ => None,
        };
        let last_step = match (&built, &table) {
            (Some(_), _) => 0,
            (_, Some(_)) => session.horizon(),
            _ => session.step(),
        };
        let mut run = history.seek(0, None);
        run.effects.output = Output::keeping(if table.is_some() { 0 } else { usize::MAX });
        let begin = || {
            let mut file = BufWriter::new(host::scratch_beside(&path)?);
            let content = if let Some(built) = built {
                built.tree.write(&mut file, ending == "tex").map(|()| Exported::Tree)?
            } else if let Some(table) = table {
                let (heading, is_latex) = (table.heading(&history.machine), ending == "tex");
                if is_latex {
                    latex::table_heading(&mut file, &heading)
                } else {
                    csv::heading(&mut file, &heading)
                }?;
                Exported::Table {
                    matcher: Box::new(table.matcher(history)),
                    table,
                    is_latex,
                    rows: 0,
                }
            } else {
                let format = match ending.as_str() {
                    "json" | "jsonl" => TraceFormat::Json,
                    "tex" => TraceFormat::Latex(Extent::Standalone),
                    _ => TraceFormat::Text(session.setup.charset, Colors::Off),
                };
                let ending = session.here.ending.clone().unwrap_or(Ending::StepLimit);
                Exported::Trace {
                    writer: TraceWriter::begin(&mut file, format)?,
                    ending,
                    output: Vec::new(),
                }
            };
            let mut export =
                Export { path: path.clone(), if_exists, file, content, run, last_step };
            export.write_here(history).map(|()| export)
        };
        begin().map_err(|error| failed(&path, &error))
    }

    pub fn is_written(&self) -> bool {
        self.run.step >= self.last_step
    }

    fn write_here(&mut self, history: &History) -> io::Result<()> {
        let (file, run) = (&mut self.file, &mut self.run);
        match &mut self.content {
            Exported::Tree => {}
            Exported::Trace { writer, output, .. } => {
                writer.step(file, &history.machine, run, history.edits_at(run.step))?;
                output.extend(run.effects.output.drain());
            }
            Exported::Table { table, matcher, is_latex, rows } => {
                if matcher.arrival(history, run).is_some() {
                    let row = table.row(history, run, 100);
                    if *is_latex { latex::table_row(file, &row) } else { csv::row(file, &row) }?;
                    *rows += 1;
                }
            }
        }
        Ok(())
    }

    pub fn write_step(&mut self, history: &History) -> Result<(), CommandError> {
        let next = self.run.step + 1;
        let slice = Bound::after(&self.run, 1 << 20).not_past(self.last_step);
        match &mut self.content {
            Exported::Trace { .. } | Exported::Tree => history.replay_to(&mut self.run, next),
            Exported::Table { matcher, .. } => {
                _ = history.replay(&mut self.run, slice, &mut **matcher)
            }
        }
        self.write_here(history).map_err(|error| failed(&self.path, &error))
    }

    pub fn finish(mut self, history: &History) -> Result<Report, CommandError> {
        let (ended, what) = match self.content {
            Exported::Trace { writer, ending, output } => (
                writer.finish(
                    &mut self.file,
                    &history.machine,
                    &self.run,
                    &ending,
                    &mut output.into_iter(),
                ),
                words::count(self.last_step, "step"),
            ),
            Exported::Tree => (Ok(()), "the tree".to_owned()),
            Exported::Table { is_latex, rows, .. } => (
                if is_latex { latex::table_end(&mut self.file) } else { Ok(()) },
                format!("the table, {},", words::count(rows, "row")),
            ),
        };
        ended
            .and_then(|()| self.file.into_inner().map_err(|error| error.into_error()))
            .and_then(|file| save(&self.path, file.into_reader()?, self.if_exists))
            .map_err(|error| failed(&self.path, &error))?;
        Ok(format!("Wrote {what} to {}", crate::syntax::printable(&self.path.to_string_lossy()))
            .into())
    }
}
