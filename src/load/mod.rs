//! Loading.
//!
//! A file, a sample or typed text goes in with the user's flags, and a machine that is ready to run
//! comes out. Read `prepare` in this file first. `defaults.rs` reads a program's `// whilst:` line,
//! and `rule_sets/` reads rule sets.

mod defaults;
mod pair;
pub(crate) mod reencoding;
pub(crate) mod rule_sets;
pub(crate) mod samples;
mod symbols;

pub(super) mod words;

use std::io::{self, ErrorKind, Read};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use rustc_hash::FxHashSet;

use crate::host::{self, FileKind, is_stream};
use crate::render::diagnostic::snippet;
use crate::render::{Charset, Colors};
use crate::semantics::{Machine, State, Unset};
use crate::syntax::{
    Assignments, Diagnostic, Expr, MAX_SOURCE_BYTES, PREDEFINED_NAMES, ParsedProgram, Source,
    decode, printable, split_cell,
};
use crate::value::{PathCondition, Value};

pub(crate) use defaults::Overrides;
pub(crate) use defaults::extension_for;
pub(crate) use pair::{prepare_law, prepare_pair};
pub(crate) use rule_sets::RuleSource;
pub(crate) use samples::Sample;
pub(crate) use samples::TOPICS;
pub(crate) use words::choose;
pub(crate) use words::suggestion;
pub(crate) use words::unquoted;

#[derive(Clone, Debug)]
pub(crate) enum Origin {
    File(PathBuf),
    Text(Arc<Source>),
    /// Text from the editor that is not saved. Its source has the path of its file, if there is
    /// one.
    Draft(Arc<Source>),
}

#[derive(Clone, Debug)]
pub(crate) struct Loaded {
    pub machine: Arc<Machine>,
    pub initial: Assignments,
    pub input: Vec<Value>,
    /// What is known of the symbols, if there are any.
    pub assumed: Option<PathCondition>,
    /// Warnings about variables that nothing gives a value. `equiv`, `prove` and `lower` drop them,
    /// because there such variables are inputs.
    pub unassigned: Vec<Diagnostic>,
    pub has_default_rules: bool,
    /// Warnings that have no place in the source; the others are the program's.
    pub remarks: Vec<String>,
}

#[derive(Clone, Debug, thiserror::Error)]
pub(crate) enum LoadError {
    #[error("cannot read `{name}`: {cause}")]
    Unreadable { name: String, cause: String },
    #[error("{}", snippet(.0, .1, Charset::Unicode, Colors::Off))]
    Invalid(Arc<Source>, Box<Diagnostic>),
    #[error("`{0}` is an array in one program, and a number in the other")]
    Clash(String),
    #[error("{flag}: {cause}")]
    BadFlag { flag: String, cause: String },
}

impl Loaded {
    pub fn warnings(&self) -> impl Iterator<Item = &Diagnostic> {
        self.machine.program.warnings.iter().chain(&self.unassigned)
    }

    /// Drops the symbols, and the warnings about unassigned variables, for commands that treat all
    /// those as inputs.
    pub fn for_any_heap(mut self) -> Loaded {
        self.initial.retain(|_, value| !value.is_symbolic());
        Loaded { unassigned: Vec::new(), assumed: None, ..self }
    }

    pub fn start(&self) -> State {
        self.machine.start_assuming(&self.initial, &self.input, self.assumed.as_ref())
    }
}

impl LoadError {
    pub fn at(source: &Arc<Source>) -> impl Fn(Diagnostic) -> LoadError + use<> {
        let source = Arc::clone(source);
        move |diagnostic| LoadError::Invalid(Arc::clone(&source), Box::new(diagnostic))
    }
}

impl Origin {
    pub fn text(name: &str, text: &str) -> Result<Origin, LoadError> {
        Origin::stream(name, text.as_bytes())
    }

    /// Reads all of `input` now, as it cannot be read again.
    pub fn stream(name: &str, input: impl Read) -> Result<Origin, LoadError> {
        read_source(name, Ok(input), MAX_SOURCE_BYTES).map(|source| Origin::Text(Arc::new(source)))
    }

    /// The program in a file. A pipe is read now, because it can be read only once.
    pub fn file(path: &Path) -> Result<Origin, LoadError> {
        let origin = Origin::File(path.to_owned());
        Ok(if is_stream(path) { Origin::Text(origin.source()?) } else { origin })
    }

    pub fn path(&self) -> Option<&Path> {
        match self {
            Origin::File(path) => Some(path),
            Origin::Text(_) => None,
            Origin::Draft(source) => source.path(),
        }
    }

    /// This origin, except that a draft is replaced by the file that it belongs in.
    pub fn as_saved(&self) -> Origin {
        self.path().map_or_else(|| self.clone(), |path| Origin::File(path.to_owned()))
    }

    pub fn is_draft(&self) -> bool {
        matches!(self, Origin::Draft(_))
    }

    pub fn source(&self) -> Result<Arc<Source>, LoadError> {
        match self {
            Origin::File(path) => {
                read_source(&path.to_string_lossy(), host::open(path), MAX_SOURCE_BYTES)
                    .map(|source| Arc::new(source.read_from(Some(path))))
            }
            Origin::Text(source) | Origin::Draft(source) => Ok(Arc::clone(source)),
        }
    }

    /// Reads the program, with the statements that its rule set adds.
    pub fn program(&self, overrides: &Overrides) -> Result<ParsedProgram, LoadError> {
        let source = self.source()?;
        let program =
            ParsedProgram::read(&source, &extension_for(&source, overrides)?).map_err(|error| {
                match ParsedProgram::of_expression(&source, &[]) {
                    Ok((lone, expr)) if lone.tree[expr].operands().len() > 0 => Diagnostic::error(
                        lone.tree.expr_span(expr),
                        "this is an expression, not a program",
                    )
                    .help("`whilst derive` shows how it is evaluated; or write `print` before it"),
                    _ => error,
                }
            });
        program.map_err(LoadError::at(&source))
    }
}

pub(crate) fn read_source(
    name: &str,
    input: io::Result<impl Read>,
    most_bytes: usize,
) -> Result<Source, LoadError> {
    let unreadable = |cause: String| LoadError::Unreadable { name: printable(name), cause };
    let mut bytes = Vec::new();
    // Reading one byte past the limit shows that the input is too long, even if it never ends.
    let read = input.and_then(|input| input.take(most_bytes as u64 + 1).read_to_end(&mut bytes));
    read.map_err(|error| unreadable(explain(name, &error)))?;
    let text = decode(&bytes, most_bytes).map_err(|error| unreadable(error.to_string()))?;
    Ok(Source::new(name, &text))
}

fn explain(name: &str, error: &io::Error) -> String {
    let with_ending = format!("{name}.while");
    match error.kind() {
        _ if host::file_kind(Path::new(name)) == Some(FileKind::Folder) => {
            "it is a directory; name a program file in it".to_owned()
        }
        ErrorKind::NotFound if host::file_kind(Path::new(&with_ending)) == Some(FileKind::File) => {
            format!("no such file; did you mean `{}`?", printable(&with_ending))
        }
        ErrorKind::NotFound if samples::find(name).is_ok() => {
            format!("no such file; for the built-in sample, use `--sample {}`", printable(name))
        }
        ErrorKind::NotFound if name.ends_with(".toml") => {
            "no such file; `whilst rules NAME --format toml` prints one to start from".to_owned()
        }
        ErrorKind::NotFound => {
            "no such file; check its name and folder, or give the program's text with -e".to_owned()
        }
        ErrorKind::PermissionDenied => "permission denied".to_owned(),
        _ => error.to_string(),
    }
}

/// Applies the program's own defaults, and then `overrides`.
pub(crate) fn prepare(
    mut program: ParsedProgram,
    overrides: &Overrides,
) -> Result<Loaded, LoadError> {
    let invalid = LoadError::at(&program.source);
    let chosen = overrides.over(defaults::of(&program).map_err(&invalid)?);
    let semantics = chosen.semantics(&program)?;
    let numbers = semantics.behaviour.numbers;
    let (mut initial, input, mut remarks) =
        (chosen.heap(), chosen.input.unwrap_or_default(), Vec::new());
    numbers
        .check(&input)
        .map_err(|cause| LoadError::BadFlag { flag: "--input".to_owned(), cause })?;
    let variables =
        Vec::from_iter(PREDEFINED_NAMES.into_iter().filter(|&name| initial.contains_key(name)));
    if !variables.is_empty() || program.extension != semantics.extension {
        let earlier = program;
        program = ParsedProgram::read_with(&earlier.source, &semantics.extension, &variables)
            .map_err(&invalid)?;
        program.declare_those_of(&earlier);
    }
    let assumptions = chosen.assume.unwrap_or_default();
    let assumed =
        symbols::start_with_symbols(&program, numbers, &mut initial, &assumptions, &mut remarks)?;
    for (name, value) in &initial {
        let refuse =
            |cause| Err(LoadError::BadFlag { flag: format!("--set {}", printable(name)), cause });
        let (variable, index) = split_cell(name);
        match program.tree.global(variable).map(|var| program.tree.is_array(var)) {
            _ if !numbers.admits(value) => return refuse(numbers.out_of_range(value)),
            Some(true) if index.is_none() => {
                return refuse(format!("it is an array; write `{name}=[1,2,3]` or `{name}[0]=1`"));
            }
            Some(false) if index.is_some() => {
                return refuse(format!("`{variable}` is a number, not an array"));
            }
            Some(_) => {}
            None if program.tree.logical(variable).is_some() => {}
            None => remarks.push(format!(
                "--set {variable}: the program never uses `{variable}`{}",
                suggestion(variable, program.global_names())
            )),
        }
        program.declare(name);
    }
    program.keep_initial_values(|var, name| {
        let value = initial.get(name)?;
        Some(if value.is_symbolic() { Expr::Var(var) } else { Expr::Numeral(value.clone()) })
    });
    let given: FxHashSet<_> = initial.keys().map(|name| split_cell(name).0).collect();
    let unassigned = program
        .unassigned_reads(|name| semantics.behaviour.unset == Unset::Stuck || given.contains(name));
    let has_default_rules = chosen.rule_set.unwrap_or_default() == RuleSource::default();
    let mut machine = Machine::new(program, semantics).map_err(invalid)?;
    if machine.is_extended {
        let lost = machine.lost_annotations().into_iter();
        let known = &machine.program.warnings;
        machine
            .program
            .warnings
            .extend(Vec::from_iter(lost.filter(|warning| !known.contains(warning))));
    }
    machine.tier.take_if(|_| host::is_fast_tier_off());
    Ok(Loaded {
        machine: Arc::new(machine),
        initial,
        input,
        assumed,
        unassigned,
        has_default_rules,
        remarks,
    })
}
