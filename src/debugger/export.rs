//! Writes the trace up to a step. The file appears only once it is whole.

use std::io::{self, BufWriter};
use std::path::{Path, PathBuf};

use tempfile::NamedTempFile;

use super::history::History;
use super::{CommandError, Report};
use crate::render::latex::Extent;
use crate::render::{Charset, Colors, TraceFormat, TraceWriter, words};
use crate::semantics::{Ending, Output, Printed, Run};

pub(super) struct Export {
    path: PathBuf,
    file: BufWriter<NamedTempFile>,
    writer: TraceWriter,
    pub run: Run,
    last_step: u64,
    ending: Ending,
    output: Vec<Printed>,
}

/// Refuses to write over a program, and over anything else without leave.
pub(super) fn check_target(
    path: &Path,
    program: Option<&Path>,
    overwrites: bool,
) -> Result<(), CommandError> {
    let real = |path: &Path| path.canonicalize().ok();
    let is_program = real(path).is_some() && real(path) == program.and_then(real);
    if is_program || matches!(ending_of(path).as_str(), "while" | "w3a") {
        return Err("that is the name of a program; export to a .txt, .json or .tex file"
            .to_owned()
            .into());
    }
    match path.metadata() {
        Ok(existing) if !existing.is_file() => {
            Err(format!("`{}` is not an ordinary file", path.display()).into())
        }
        Ok(_) if !overwrites => Err(CommandError::Exists(path.to_owned())),
        _ => Ok(()),
    }
}

fn ending_of(path: &Path) -> String {
    path.extension().unwrap_or_default().to_string_lossy().to_lowercase()
}

fn failed(path: &Path, error: &io::Error) -> CommandError {
    let cause = match error.kind() {
        io::ErrorKind::NotFound => "its folder does not exist".to_owned(),
        kind => kind.to_string(),
    };
    format!("cannot write `{}`: {cause}", path.display()).into()
}

impl Export {
    /// A trace that stops before the run does ends as one cut by `--max-steps`.
    pub fn new(
        history: &History,
        path: PathBuf,
        last_step: u64,
        ending: Option<Ending>,
        charset: Charset,
    ) -> Result<Export, CommandError> {
        let format = match ending_of(&path).as_str() {
            "json" | "jsonl" => TraceFormat::Json,
            "tex" => TraceFormat::Latex(Extent::Standalone),
            _ => TraceFormat::Text(charset, Colors::Off),
        };
        let mut run = history.seek(0, None);
        run.effects.output = Output::keeping_all();
        let folder =
            path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
        let begin = || {
            // Made as any file is, so that it gets the usual permissions.
            let file = tempfile::Builder::new()
                .prefix(".whilst")
                .make_in(folder, |path| std::fs::File::create_new(path))?;
            let mut file = BufWriter::new(file);
            let mut writer = TraceWriter::begin(&mut file, format)?;
            writer.step(&mut file, &history.machine, &run, history.edits_at(0))?;
            Ok((file, writer))
        };
        let (file, writer) = begin().map_err(|error| failed(&path, &error))?;
        Ok(Export {
            path,
            file,
            writer,
            run,
            last_step,
            ending: ending.unwrap_or(Ending::StepLimit),
            output: Vec::new(),
        })
    }

    pub fn is_written(&self) -> bool {
        self.run.step >= self.last_step
    }

    pub fn write_step(&mut self, history: &History) -> Result<(), CommandError> {
        let step = self.run.step + 1;
        history.replay_to(&mut self.run, step);
        let written =
            self.writer.step(&mut self.file, &history.machine, &self.run, history.edits_at(step));
        self.output.extend(self.run.effects.output.drain());
        written.map_err(|error| failed(&self.path, &error))
    }

    pub fn finish(mut self, history: &History) -> Result<Report, CommandError> {
        (self.writer.finish(
            &mut self.file,
            &history.machine,
            &self.run,
            &self.ending,
            &mut self.output.into_iter(),
        ))
        .and_then(|()| self.file.into_inner().map_err(|error| error.into_error()))
        .and_then(|file| file.persist(&self.path).map_err(|error| error.error))
        .map_err(|error| failed(&self.path, &error))?;
        let name = crate::syntax::printable(&self.path.to_string_lossy());
        Ok(format!("Wrote {} to {name}", words::count(self.last_step, "step")).into())
    }
}
