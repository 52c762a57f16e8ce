//! Turns the arguments that name a program and its run into the things themselves.

use std::hash::{BuildHasher, RandomState};
use std::io;
use std::path::Path;
use std::sync::Arc;

use anyhow::{Result, bail};

use super::args::{Format, ProgramArgs, ScheduleArgs, ScheduleChoice, SearchArgs, TypesetFormat};
use super::console::Console;
use crate::load::words::suggestion;
use crate::load::{LoadError, Loaded, Origin, Overrides, prepare, samples};
use crate::render::latex::Extent;
use crate::render::{TraceFormat, words};
use crate::semantics::Schedule;
use crate::syntax::{ExprId, ParsedProgram, Source, lex, split_cell};

/// One way of naming a program.
#[derive(Clone, Copy)]
pub(super) enum Named<'a> {
    File(&'a Path),
    Text(&'a str),
    Sample(&'a str),
}

impl Named<'_> {
    pub fn origin(self) -> Result<Origin> {
        Ok(match self {
            Named::File(path) if path == Path::new("-") => {
                Origin::stream("<stdin>", io::stdin().lock())?
            }
            Named::File(path) => Origin::file(path)?,
            Named::Text(text) => Origin::text("<text>", text)?,
            Named::Sample(name) => samples::find(name)?.origin(),
        })
    }

    /// A shell command that runs `job` on this program with the same settings.
    pub fn command(self, job: &str, overrides: &Overrides, more: &[&str]) -> String {
        let mut words = vec!["whilst".to_owned(), job.to_owned()];
        match self {
            Named::File(path)
                if path.to_string_lossy().starts_with('-') && path != Path::new("-") =>
            {
                words.push(Path::new(".").join(path).to_string_lossy().into_owned());
            }
            Named::File(path) => words.push(path.to_string_lossy().into_owned()),
            Named::Text(text) => words.extend(["-e", text].map(String::from)),
            Named::Sample(name) => words.extend(["--sample", name].map(String::from)),
        }
        let heap: Vec<_> =
            overrides.heap().iter().map(|(name, value)| format!("{name}={value}")).collect();
        let heap = Some(heap.join(",")).filter(|heap| !heap.is_empty());
        let input = overrides.input.as_deref().map(words::listed);
        let values = heap
            .map(|heap| ("--set", heap))
            .into_iter()
            .chain(input.map(|input| ("--input", input)))
            .chain(overrides.assume.iter().flatten().map(|fact| ("--assume", fact.to_string())));
        words.extend(
            overrides.rule_flags().chain(values).flat_map(|(flag, value)| [flag.to_owned(), value]),
        );
        words.extend(more.iter().copied().map(String::from));
        words.iter().map(|word| quote(word)).collect::<Vec<_>>().join(" ")
    }
}

fn quote(word: &str) -> String {
    let is_plain = |c: char| c.is_ascii_alphanumeric() || "_-./,=".contains(c);
    if !word.is_empty() && word.chars().all(is_plain) {
        return word.to_owned();
    }
    let lines: Vec<_> = word
        .split('\n')
        .map(|line| crate::syntax::printable(&line.replace('\t', "        ")))
        .collect();
    let safe = lines.join("\n");
    shlex::try_quote(&safe).map_or_else(|_| String::new(), |quoted| quoted.into_owned())
}

impl ProgramArgs {
    pub fn named_if_any(&self) -> Result<Option<Named<'_>>> {
        let ways = [
            self.file.as_deref().map(Named::File),
            self.text.as_deref().map(Named::Text),
            self.sample.as_deref().map(Named::Sample),
        ];
        let mut given = ways.into_iter().flatten();
        let first = given.next();
        if given.next().is_some() {
            bail!("give one program only: a FILE, -e TEXT or --sample NAME");
        }
        Ok(first)
    }

    pub fn named(&self) -> Result<Named<'_>> {
        self.named_if_any()?.ok_or_else(|| {
            anyhow::anyhow!("no program given: name a FILE, or use -e TEXT or --sample NAME")
        })
    }

    pub fn prepare(&self, program: ParsedProgram, console: &mut Console) -> Result<Loaded> {
        let loaded = prepare(program, &self.rules.overrides())?;
        console.warnings(&loaded);
        Ok(loaded)
    }

    pub fn load(&self, console: &mut Console) -> Result<Loaded> {
        self.prepare(self.named()?.origin()?.program(&self.rules.overrides())?, console)
    }
}

impl ScheduleArgs {
    pub fn schedule(&self, console: &mut Console) -> Result<Schedule> {
        Ok(match (&self.schedule, self.seed) {
            (None, _) => Schedule::default(),
            (Some(ScheduleChoice::Listed(_)), Some(_)) => {
                bail!("--seed goes with --schedule random")
            }
            (Some(ScheduleChoice::Listed(moves)), None) => Schedule::Listed(moves.clone()),
            (Some(ScheduleChoice::Random), Some(seed)) => Schedule::Random { seed },
            (Some(ScheduleChoice::Random), None) => {
                // The seed is kept short enough to copy from a projector.
                let seed = RandomState::new().hash_one(()) % 1_000_000;
                console.remark("note", &format!("repeat this schedule with --seed {seed}"));
                Schedule::Random { seed }
            }
        })
    }

    pub fn step_limit(&self, default: u64) -> Option<u64> {
        Some(self.max_steps.unwrap_or(default)).filter(|&limit| limit > 0)
    }
}

impl TypesetFormat {
    pub fn resolve(&self, console: &Console) -> Result<TraceFormat> {
        Ok(match (self.format, self.standalone) {
            (None | Some(Format::Latex), true) => TraceFormat::Latex(Extent::Standalone),
            (_, true) => bail!("--standalone goes with --format latex"),
            (Some(Format::Latex), false) => TraceFormat::Latex(Extent::Fragment),
            (Some(Format::Json), false) => TraceFormat::Json,
            _ => TraceFormat::Text(console.charset, console.colors),
        })
    }
}

impl SearchArgs {
    /// The observed names in order; all of the program's if none are given.
    pub fn observed(&self, program: &ParsedProgram) -> Result<Vec<String>> {
        let given = self.observe.iter().flat_map(|names| names.split_whitespace());
        let mut names: Vec<&str> = if self.observe.is_empty() {
            program.global_names().collect()
        } else {
            given.collect()
        };
        if let Some(unknown) = names.iter().find(|name| program.tree.location(name).is_none()) {
            bail!(
                "--observe: there is no global variable `{unknown}`{}",
                suggestion(unknown, program.global_names())
            );
        }
        names.sort_unstable();
        names.dedup();
        // A cell of an array that is observed whole would be listed twice.
        let all = names.clone();
        names.retain(|name| matches!(split_cell(name), (array, index) if index.is_none() || !all.contains(&array)));
        Ok(names.into_iter().map(String::from).collect())
    }

    pub fn state_limit(&self) -> Option<usize> {
        self.max_states.map(|limit| if limit == 0 { usize::MAX } else { limit })
    }
}

/// Reads a program, or else a lone expression. If the text is neither, the error is that of the
/// reading which got further.
pub(super) fn program_or_expression(
    source: &Arc<Source>,
    overrides: &Overrides,
) -> Result<(ParsedProgram, Option<ExprId>), LoadError> {
    let as_program =
        match ParsedProgram::read(source, &crate::load::extension_for(source, overrides)?) {
            Ok(program) => return Ok((program, None)),
            Err(error) => error,
        };
    let as_expression = match ParsedProgram::of_expression(source, &[]) {
        Ok((program, expr)) => return Ok((program, Some(expr))),
        Err(error) => error,
    };
    // Any word reads as a variable, so only a further token shows that an expression was meant.
    let code = lex(source).map_err(LoadError::at(source))?.code;
    let further = code.get(as_program.span.end()..as_expression.span.start());
    let is_expression = further.is_some_and(|tokens| !tokens.trim().is_empty());
    Err(LoadError::at(source)(if is_expression { as_expression } else { as_program }))
}
