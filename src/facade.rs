//! The public types. Everything here is promised for good, so there is little of it.

use std::collections::BTreeMap;

use crate::debugger::{Command, Direction, Movement, Session, Setup, Stop};
use crate::load::{Loaded, Origin, Overrides, RuleSource, prepare};
use crate::render::exact;
use crate::semantics::{Numbers, Outcome, Unset};
use crate::stack::on_large_stack;
use crate::syntax::Binding;
use crate::value::Value;

/// Which textbook's rules a run follows. For the others, and for files, give the program a
/// `// whilst: --semantics NAME` line or use the command `semantics`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum RuleSet {
    /// Hennessy's While: expressions are evaluated inside a step, and `while` tests its guard.
    #[default]
    Classic,
    /// IMP as in UW CSE 505: `while` unfolds to an `if`.
    Imp,
    /// CMU's program analysis notes: as `Imp`, but with one reduction of an expression a step.
    Fine,
}

/// How a program is run. Whatever is not given comes from its `// whilst:` line, or is the default.
#[derive(Clone, Debug, Default)]
pub struct Options(Overrides);

/// A WHILE or WHILE3ADDR program with its initial heap.
#[derive(Clone, Debug)]
pub struct Program {
    setup: Setup,
    loaded: Loaded,
}

/// A run of a program, with all of its history.
pub struct Debugger(Session);

/// A program that cannot be read, or a command that cannot be carried out.
#[derive(Clone, Debug, thiserror::Error)]
#[error("{0}")]
pub struct Error(String);

impl Error {
    fn new(cause: impl ToString) -> Error {
        Error(cause.to_string())
    }
}

impl Options {
    /// As `--semantics`.
    #[must_use]
    pub fn rule_set(mut self, rule_set: RuleSet) -> Options {
        self.0.rule_set = Some(RuleSource::BuiltIn(match rule_set {
            RuleSet::Classic => "classic",
            RuleSet::Imp => "imp",
            RuleSet::Fine => "fine",
        }));
        self
    }

    /// As `--numbers`.
    #[must_use]
    pub fn numbers(mut self, numbers: Numbers) -> Options {
        self.0.numbers = Some(numbers);
        self
    }

    /// As `--unset`.
    #[must_use]
    pub fn unset(mut self, unset: Unset) -> Options {
        self.0.unset = Some(unset);
        self
    }

    /// Gives a variable its initial value, as `--set`.
    #[must_use]
    pub fn set(mut self, name: &str, value: i64) -> Options {
        self.0.set.push(Binding::One(name.to_owned(), Value::Small(value)));
        self
    }
}

impl Program {
    /// Reads a program in any of the accepted styles. An error shows the line and says what to do.
    pub fn parse(text: &str, options: &Options) -> Result<Program, Error> {
        let origin = Origin::text("<text>", text).map_err(Error::new)?;
        let loaded = origin
            .program(&options.0)
            .and_then(|program| prepare(program, &options.0))
            .map_err(Error::new)?;
        Ok(Program { setup: Setup::new(origin, options.0.clone()), loaded })
    }
}

/// Runs `work` on a stack that is deep enough. A small program is spared the cost of a thread.
fn with_room<T: Send>(loaded: &Loaded, mut work: impl FnMut() -> T + Send) -> T {
    const SHALLOW_FOR_SURE: usize = 100;
    let (program, tree) = (&loaded.machine.program, loaded.machine.tree());
    let can_recurse = loaded.machine.has_procedures() || !tree.definitions.is_empty();
    if !can_recurse
        && program.terms().take(SHALLOW_FOR_SURE + 1).count() + tree.exprs().len()
            <= SHALLOW_FOR_SURE
    {
        work()
    } else {
        on_large_stack(work)
    }
}

impl Debugger {
    /// Starts at step 0.
    pub fn new(program: &Program) -> Debugger {
        with_room(&program.loaded, || {
            Debugger(Session::new(program.setup.clone(), program.loaded.clone()))
        })
    }

    /// Takes one step, and returns the name of its rule; `None` if the run has ended.
    pub fn step(&mut self) -> Option<&'static str> {
        let (taken, _) = self.0.here.next.as_ref()?;
        let name = self.0.machine().rule_name(taken.rule);
        let forward = Command::Move(Movement::Step(Direction::Forward, 1));
        with_room(&self.0.loaded.clone(), || self.0.complete(forward.clone()).ok().map(|_| name))
    }

    /// Runs a command of the debugger, such as `back 3` or `watch x`, and returns what ended the
    /// movement. Like the program, `continue` and `end` may never return.
    pub fn command(&mut self, line: &str) -> Result<Option<Stop>, Error> {
        on_large_stack(|| {
            Ok(Command::parse(line)
                .and_then(|command| self.0.complete(command))
                .map_err(Error::new)?
                .stop)
        })
    }

    /// The number of steps taken to get here.
    pub fn steps(&self) -> u64 {
        self.0.step()
    }

    /// The residual program, on one line. It is empty once the run has finished in a bare state.
    pub fn residual(&self) -> String {
        let (machine, state) = (self.0.machine(), &self.0.here.run.state);
        with_room(&self.0.loaded, || exact(machine.tree(), &machine.residual(state)))
    }

    /// The global variables that are set, with their values in decimal.
    pub fn store(&self) -> BTreeMap<String, String> {
        let machine = self.0.machine();
        self.0
            .here
            .run
            .state
            .heap
            .store()
            .map(|(location, value)| (machine.label(&location), value.to_string()))
            .collect()
    }

    /// How the run ends, if it has ended here or been proved to diverge.
    pub fn outcome(&self) -> Option<Outcome> {
        self.0.here.ending.as_ref().map(|ending| ending.outcome())
    }
}
