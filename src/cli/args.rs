//! The commands and flags, which also make the help, the completions and the manual page.

use std::path::PathBuf;
use std::time::Duration;

use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::{Args, ColorChoice, Parser, Subcommand, ValueEnum, ValueHint};

use crate::debugger::Layout;
use crate::load::{Overrides, RuleSource, choose};
use crate::proving::SolverConfig;
use crate::semantics::{Choice, Numbers, Unset, read_assumption, read_symbolic_heap, read_value};
use crate::syntax::{Assignments, Binding, read_numbers};
use crate::value::{Proposition, Value};

const EXAMPLES: &str = "\
Examples:
  whilst                                   pick a built-in sample
  whilst --sample factorial --watch y      step through it, and stop when y changes
  whilst run gcd.while --set a=48,b=18     the final heap
  whilst trace -e 'x := 1; y := x + 1'     every configuration, with its rule
  whilst derive --sample c1 --standalone   the big-step derivation, for pdflatex
  whilst explore --sample race             every outcome of a parallel program
  whilst grade gcd.while answer.txt        check a student's trace
  whilst prove --sample sum-invariant      prove its annotations for every heap

Exit status: 0 for terminated, proved, same or correct; 1 for any other result; 2 for bad input.";

/// A debugger for the WHILE language: operational semantics, forward and back
#[derive(Parser)]
#[command(name = "whilst", version, after_help = EXAMPLES, args_conflicts_with_subcommands = true, max_term_width = 100)]
pub(super) struct Cli {
    #[command(subcommand)]
    pub job: Option<Task>,
    #[command(flatten)]
    pub debug: DebugArgs,
    /// Use no symbols beyond ASCII, borders included
    #[arg(long, global = true, help_heading = "Appearance")]
    pub ascii: bool,
    /// When to use colour; auto honours NO_COLOR
    #[arg(
        long,
        global = true,
        value_name = "WHEN",
        default_value = "auto",
        help_heading = "Appearance"
    )]
    pub color: ColorChoice,
}

#[derive(Subcommand)]
pub(super) enum Task {
    /// Step through a program (the default); with none, pick a sample
    #[command(
        after_help = "Example:\n  whilst debug --sample factorial --batch -x 'watch y' -x continue"
    )]
    Debug(DebugArgs),
    /// Print the final heap and the outcome
    #[command(after_help = "Example:\n  whilst run -e 'y := x * x' --set x=12")]
    Run(RunArgs),
    /// Print every configuration, with its rule
    #[command(after_help = "Example:\n  whilst trace --sample factorial --semantics imp")]
    Trace(TraceArgs),
    /// Print the big-step derivation of a program, expression or condition
    #[command(after_help = "Example:\n  whilst derive -e '(3 + y) + 5' --set y=4")]
    Derive(DeriveArgs),
    /// Translate a program to WHILE3ADDR
    #[command(after_help = "Example:\n  whilst lower --sample factorial > factorial.w3a")]
    Lower(ProgramArgs),
    /// Find every outcome, over all interleavings or all paths
    #[command(after_help = "Example:\n  whilst explore --sample two-locks")]
    Explore(ExploreArgs),
    /// Prove a program's annotations for every heap, or find a run that breaks one
    #[command(after_help = "Example:\n  whilst prove --sample sum-invariant --outline")]
    Prove(ProveArgs),
    /// Prove two programs the same, or find an initial heap on which they differ
    #[command(
        after_help = "Example:\n  whilst equiv --sample swap --sample swap-temp --observe x,y"
    )]
    Equiv(EquivArgs),
    /// Check the traces or trees that students wrote
    #[command(after_help = "Example:\n  whilst trace --sample c1 | whilst grade --sample c1 -")]
    Grade(GradeArgs),
    /// List the built-in rule sets, or print the rules of one
    #[command(after_help = "Example:\n  whilst rules nielson --format toml > mine.toml")]
    Rules(RulesArgs),
    /// List the built-in samples, or print one
    Samples { name: Option<String> },
    /// Print completions for a shell
    Completions { shell: clap_complete::Shell },
    /// Print the manual page
    Man,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub(super) enum Format {
    Text,
    Json,
    Latex,
    Dot,
    Toml,
    Csv,
}

#[derive(Clone, Debug)]
pub(super) enum ScheduleChoice {
    Random,
    Listed(Vec<usize>),
}

#[derive(Args)]
pub(super) struct ProgramArgs {
    /// The program; - reads standard input
    #[arg(value_hint = ValueHint::FilePath)]
    pub file: Option<PathBuf>,
    /// The program's text, in place of FILE
    #[arg(short = 'e', value_name = "TEXT", allow_hyphen_values = true)]
    pub text: Option<String>,
    /// A built-in sample, in place of FILE
    #[arg(long, value_name = "NAME")]
    pub sample: Option<String>,
    #[command(flatten)]
    pub rules: RuleArgs,
}

#[derive(Args)]
pub(super) struct RuleArgs {
    /// The initial heap, as in x=3,y=-4,a=[5,6], or with symbols, as in x=n+1; repeatable, and the last value wins
    #[arg(long, value_name = "HEAP", value_parser = |text: &str| read_symbolic_heap(text).map(Given))]
    set: Vec<Given>,
    /// What is known of the symbols, as in 'n >= 1'; repeatable
    #[arg(long, value_name = "CONDITION", allow_hyphen_values = true, value_parser = read_assumption)]
    assume: Vec<Proposition>,
    /// What `read` takes, as in 3,4 [default: standard input for run and trace; the debugger asks]
    #[arg(long, value_name = "NUMBERS", allow_hyphen_values = true, value_parser = |text: &str| read_numbers(text).map(Listed))]
    pub input: Option<Listed>,
    /// The rule set: one that `whilst rules` lists, or a FILE.toml [default: classic]
    #[arg(long, value_name = "RULES", value_parser = RuleSource::parse)]
    semantics: Option<RuleSource>,
    /// What values are [default: as the rule set says]
    #[arg(long, value_name = "KIND", value_parser = one_of::<Numbers>())]
    numbers: Option<Numbers>,
    /// What reading an unset variable does [default: as the rule set says]
    #[arg(long, value_name = "HOW", value_parser = one_of::<Unset>())]
    unset: Option<Unset>,
}

#[derive(Clone)]
struct Given(Vec<Binding>);

#[derive(Clone)]
pub(super) struct Listed(Vec<Value>);

#[derive(Args)]
pub(super) struct ScheduleArgs {
    /// The move to take wherever there are several, as in 0,1,1; or: random
    #[arg(long, value_name = "MOVES", value_parser = schedule)]
    pub schedule: Option<ScheduleChoice>,
    /// The seed of --schedule random
    #[arg(long, value_name = "N", requires = "schedule")]
    pub seed: Option<u64>,
    /// Stop after N steps; 0 for never [default: 10000 for trace, 100000000 for run, else 0]
    #[arg(long, value_name = "N", value_parser = count::<u64>)]
    pub max_steps: Option<u64>,
}

#[derive(Args)]
pub(super) struct DebugArgs {
    #[command(flatten)]
    pub program: ProgramArgs,
    #[command(flatten)]
    pub scheduling: ScheduleArgs,
    #[command(flatten)]
    pub solver: SolverArgs,
    /// Stop when EXPR changes, or a condition turns true; repeatable
    #[arg(long, value_name = "EXPR", allow_hyphen_values = true, help_heading = "Debugger")]
    pub watch: Vec<String>,
    /// Stop before the statements on LINE, which `if P` may follow; repeatable
    #[arg(long = "break", value_name = "LINE", help_heading = "Debugger")]
    pub breakpoints: Vec<String>,
    /// Run a command of the debugger at the start; repeatable
    #[arg(short = 'x', value_name = "COMMAND", help_heading = "Debugger")]
    pub commands: Vec<String>,
    /// Need no terminal: print one result for each -x, and exit
    #[arg(long, help_heading = "Debugger")]
    pub batch: bool,
    /// The form of the results of --batch [default: text]
    #[arg(long, requires = "batch", value_parser = among(PLAIN), help_heading = "Debugger")]
    pub format: Option<Format>,
    /// How the panes are arranged; L goes round the layouts [default: rule, or source for a long program]
    #[arg(long, value_name = "NAME", value_parser = one_of::<Layout>(), help_heading = "Debugger")]
    pub layout: Option<Layout>,
    /// Use the wheel and clicks; this blocks selecting text
    #[arg(long, help_heading = "Debugger")]
    pub mouse: bool,
}

#[derive(Args)]
pub(super) struct PlainFormat {
    /// The form of the result
    #[arg(long, default_value = "text", value_parser = among(PLAIN))]
    pub format: Format,
}

#[derive(Args)]
pub(super) struct TypesetFormat {
    /// The form of the result [default: text]
    #[arg(long, value_parser = among(&[Format::Text, Format::Json, Format::Latex]))]
    pub format: Option<Format>,
    /// Write a whole LaTeX document, not a fragment
    #[arg(long)]
    pub standalone: bool,
}

#[derive(Args)]
pub(super) struct RunArgs {
    #[command(flatten)]
    pub program: ProgramArgs,
    #[command(flatten)]
    pub scheduling: ScheduleArgs,
    /// End the run as `limit` after so long
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    pub timeout: Option<Duration>,
    #[command(flatten)]
    pub output: PlainFormat,
}

#[derive(Args)]
pub(super) struct TraceArgs {
    #[command(flatten)]
    pub program: ProgramArgs,
    #[command(flatten)]
    pub scheduling: ScheduleArgs,
    #[command(flatten)]
    pub output: TypesetFormat,
}

#[derive(Args)]
pub(super) struct DeriveArgs {
    #[command(flatten)]
    pub trace: TraceArgs,
    /// Derive small step N instead, counting from 1
    #[arg(long, value_name = "N", value_parser = count::<u64>)]
    pub step: Option<u64>,
    /// Write JSON with one node a line, for tools that limit nesting
    #[arg(long, conflicts_with = "standalone")]
    pub flat: bool,
    /// Refuse a larger tree; 0 for no limit
    #[arg(long, value_name = "N", default_value = "10000", value_parser = count::<usize>)]
    pub max_nodes: usize,
    /// Prove that the loop ends with these values, as in 'y = m * n!, x = 1'
    #[arg(long, value_name = "HEAP", value_parser = |text: &str| read_symbolic_heap(text).map(Given), requires = "induction",
          conflicts_with_all = ["step", "flat", "schedule"], help_heading = "Proving")]
    claim: Option<Given>,
    /// What gets smaller in each round, as in n or n - i
    #[arg(long, value_name = "MEASURE", allow_hyphen_values = true, value_parser = read_value, requires = "claim", help_heading = "Proving")]
    pub induction: Option<Value>,
    #[command(flatten)]
    pub solver: SolverArgs,
}

impl DeriveArgs {
    pub fn claimed(&self) -> Assignments {
        Overrides {
            set: self.claim.iter().flat_map(|Given(all)| all.clone()).collect(),
            ..Overrides::default()
        }
        .heap()
    }
}

#[derive(Args)]
pub(super) struct SearchArgs {
    /// Tell heaps apart by these variables only, as in x,y
    #[arg(long, value_name = "NAMES", value_delimiter = ',')]
    pub observe: Vec<String>,
    /// Stop a search at N states; 0 for never [default: 20000000; 200000 for paths; 50000 a heap for equiv]
    #[arg(long, value_name = "N", value_parser = count::<usize>)]
    pub max_states: Option<usize>,
}

#[derive(Args)]
pub(super) struct ExploreArgs {
    #[command(flatten)]
    pub program: ProgramArgs,
    #[command(flatten)]
    pub search: SearchArgs,
    /// Follow each loop for at most N rounds [default: 4 with symbols, and else no limit]
    #[arg(long, value_name = "N", value_parser = count::<u32>)]
    pub rounds: Option<u32>,
    /// The form of the result; dot is the full graph of configurations, and latex the table of paths [default: text]
    #[arg(long, value_parser = among(&[Format::Text, Format::Json, Format::Dot, Format::Latex]))]
    pub format: Option<Format>,
    /// Write a whole LaTeX document, not a fragment
    #[arg(long)]
    pub standalone: bool,
    #[command(flatten)]
    pub solver: SolverArgs,
}

#[derive(Args)]
pub(super) struct SolverArgs {
    /// Z3, if it is not on the PATH
    #[arg(long, value_name = "PATH", value_hint = ValueHint::ExecutablePath, help_heading = "Proving")]
    solver: Option<PathBuf>,
    /// Give up on a proof after so long [default: 10]
    #[arg(long, value_name = "SECONDS", value_parser = seconds, help_heading = "Proving")]
    timeout: Option<Duration>,
    /// Work so many times as hard as usual [default: a tenth of --timeout]
    #[arg(long, value_name = "FACTOR", value_parser = factor, help_heading = "Proving")]
    effort: Option<f64>,
}

fn factor(text: &str) -> Result<f64, String> {
    let factor = text.parse().ok().filter(|factor: &f64| factor.is_finite() && *factor > 0.0);
    factor.ok_or_else(|| "expected a number above 0, such as 0.5 or 4".to_owned())
}

impl SolverArgs {
    pub fn solver_config(&self) -> SolverConfig {
        let usual = SolverConfig::default();
        let time = self.timeout.unwrap_or(usual.time);
        SolverConfig {
            program: self.solver.clone().unwrap_or(usual.program),
            time,
            work: usual.work.times(self.effort.unwrap_or(time.div_duration_f64(usual.time))),
        }
    }
}

#[derive(Args)]
pub(super) struct ProveArgs {
    #[command(flatten)]
    pub program: ProgramArgs,
    #[command(flatten)]
    pub solver: SolverArgs,
    /// Check each annotation from the one before it, and from nothing else
    #[arg(long)]
    pub as_written: bool,
    /// Also prove that every run ends
    #[arg(long)]
    pub total: bool,
    /// Print the program with its assertions between the statements
    #[arg(long)]
    pub outline: bool,
    #[command(flatten)]
    pub output: TypesetFormat,
}

#[derive(Args)]
pub(super) struct EquivArgs {
    /// The two programs; - reads standard input
    #[arg(value_name = "FILE", value_hint = ValueHint::FilePath)]
    pub files: Vec<PathBuf>,
    /// A program's text, in place of a FILE
    #[arg(short = 'e', value_name = "TEXT", allow_hyphen_values = true)]
    pub texts: Vec<String>,
    /// A built-in sample, in place of a FILE
    #[arg(long = "sample", value_name = "NAME")]
    pub samples: Vec<String>,
    #[command(flatten)]
    pub rules: RuleArgs,
    #[command(flatten)]
    pub search: SearchArgs,
    /// Give up on a run after N steps; 0 for never [default: 200000]
    #[arg(long, value_name = "N", value_parser = count::<u64>)]
    pub max_steps: Option<u64>,
    /// Test a law: S, a, b and x stand for any statement, number, condition and variable
    #[arg(long, conflicts_with_all = ["set", "input", "observe", "max_steps"])]
    pub letters: bool,
    /// With --letters, how many runs to try [default: 10000]
    #[arg(long, value_name = "N", value_parser = count::<usize>, requires = "letters")]
    pub runs: Option<usize>,
    /// The seed of the random values
    #[arg(long, value_name = "N", default_value = "0")]
    pub seed: u64,
    #[command(flatten)]
    pub solver: SolverArgs,
    #[command(flatten)]
    pub output: PlainFormat,
}

#[derive(Args)]
pub(super) struct GradeArgs {
    #[command(flatten)]
    pub program: ProgramArgs,
    /// The answers: files, or folders of them; - reads standard input
    #[arg(value_name = "ANSWER", value_hint = ValueHint::AnyPath)]
    pub answers: Vec<PathBuf>,
    /// Ask for the first N steps, and not for the whole run
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u64).range(1..))]
    pub steps: Option<u64>,
    /// The answers are big-step derivation trees, and not traces
    #[arg(long, conflicts_with = "steps")]
    pub tree: bool,
    /// With --tree, refuse a larger tree; 0 for no limit
    #[arg(long, value_name = "N", default_value = "10000", value_parser = count::<usize>, requires = "tree")]
    pub max_nodes: usize,
    /// The form of the result
    #[arg(long, default_value = "text", value_parser = among(&[Format::Text, Format::Json, Format::Csv]))]
    pub format: Format,
}

#[derive(Args)]
pub(super) struct RulesArgs {
    /// A built-in rule set, or a FILE.toml
    #[arg(value_name = "RULES", value_parser = RuleSource::parse)]
    pub rule_set: Option<RuleSource>,
    /// Test that its big-step rules agree with its small steps, on many small programs
    #[arg(long, requires = "rule_set", conflicts_with = "standalone")]
    pub test: bool,
    /// With --test, compare its rules with those of this file
    #[arg(long, value_name = "KEY", value_parser = RuleSource::parse, requires = "test")]
    pub against: Option<RuleSource>,
    /// With --test, the seed of the programs
    #[arg(long, value_name = "N", requires = "test")]
    pub seed: Option<u64>,
    /// With --test, how many runs to try [default: 10000]
    #[arg(long, value_name = "N", value_parser = count::<usize>, requires = "test")]
    pub runs: Option<usize>,
    /// The form of the result; toml is a file to start from, and json goes with --test [default: text]
    #[arg(long, value_parser = among(&[Format::Text, Format::Latex, Format::Toml, Format::Json]))]
    pub format: Option<Format>,
    /// Write a whole LaTeX document, not a fragment
    #[arg(long)]
    pub standalone: bool,
}

const PLAIN: &[Format] = &[Format::Text, Format::Json];

/// A parser that accepts only `formats`, since no command has them all.
fn among(formats: &[Format]) -> impl TypedValueParser<Value = Format> + use<> {
    PossibleValuesParser::new(formats.iter().filter_map(Format::to_possible_value))
        .try_map(|word| Format::from_str(&word, true))
}

impl RuleArgs {
    pub fn overrides(&self) -> Overrides {
        let set = self.set.iter().flat_map(|Given(bindings)| bindings.iter().cloned());
        Overrides {
            rule_set: self.semantics.clone(),
            numbers: self.numbers,
            unset: self.unset,
            set: set.collect(),
            input: self.input.clone().map(|Listed(values)| values),
            assume: Some(self.assume.clone()).filter(|all| !all.is_empty()),
        }
    }

    /// The same, for a `command` that speaks of every heap, and so has no use for symbols.
    pub fn without_symbols(&self, command: &str) -> anyhow::Result<Overrides> {
        let overrides = self.overrides();
        if overrides.assume.is_some() || overrides.heap().values().any(Value::is_symbolic) {
            anyhow::bail!(
                "`{command}` takes no symbols and no --assume; a variable that --set leaves out may have any value"
            );
        }
        Ok(overrides)
    }
}

fn one_of<T: Choice + Send + Sync>() -> impl TypedValueParser<Value = T> {
    PossibleValuesParser::new(T::names()).try_map(|word| choose(&word))
}

fn count<T: std::str::FromStr>(text: &str) -> Result<T, &'static str> {
    text.replace(['_', ','], "").parse().map_err(|_| "expected a whole number, 0 or more")
}

fn seconds(text: &str) -> Result<Duration, &'static str> {
    let seconds = text.trim_end_matches('s').parse().ok().filter(|&seconds: &f64| seconds > 0.0);
    // Times are capped at a year, because adding a longer one to the clock could overflow.
    seconds
        .map(|seconds| Duration::from_secs_f64(seconds.min(3e7)))
        .ok_or("expected a number of seconds, more than 0")
}

fn schedule(text: &str) -> Result<ScheduleChoice, &'static str> {
    if text == "random" {
        return Ok(ScheduleChoice::Random);
    }
    let moves = text
        .trim_matches(['[', ']'])
        .split([',', ' '])
        .filter(|part| !part.is_empty())
        .map(str::parse);
    moves
        .collect::<Result<_, _>>()
        .map(ScheduleChoice::Listed)
        .map_err(|_| "expected move numbers such as 0,1,1, or `random`")
}
