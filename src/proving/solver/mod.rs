//! The SMT solver.
//!
//! A formula goes in, and whether it is satisfiable comes out, with a model. Whatever goes wrong,
//! the answer is "unknown". Read `logic.rs` first, for the formulas. `script.rs` writes them as
//! SMT-LIB, and `reply.rs` reads Z3's answers.

pub(super) mod logic;

pub(super) mod reply;
mod script;

use std::collections::{BTreeMap, BTreeSet};
use std::io::ErrorKind;
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::Duration;

use self::logic::{Formula, Function, Head, Logic};
use self::reply::Reply;
use self::script::{Dialect, SmtText, function_name, name};
use super::{Budget, Work};
use crate::host::{self, FileKind, Instant, ReplyError, SolverProcess};
use crate::value::Value;

/// What a question costs before Z3 counts anything: to send it, and for each of its bytes.
const WORK_OF_ASKING: u64 = 1000;
const BYTES_PER_WORK: u64 = 4;
/// For the commands that search nothing, such as reading a model.
const WORK_OF_LOOKING_UP: Work = Work(1_000_000);
const TIME_TO_START: Duration = Duration::from_secs(20);
/// Three tactics for nonlinear questions. Each gives up or hangs on some, so they take turns.
const WAYS_TO_ASK: [&str; 3] = [
    "(check-sat)",
    "(check-sat-using (then simplify propagate-values solve-eqs (using-params simplify :som true) smt))",
    "(check-sat-using default)",
];
const FIRST_TURN: Work = Work(100_000);

/// Which solver to use, and for how long and how much work in all.
#[derive(Clone, Debug)]
pub(crate) struct SolverConfig {
    pub program: PathBuf,
    pub time: Duration,
    pub work: Work,
}

impl Default for SolverConfig {
    fn default() -> SolverConfig {
        SolverConfig { program: "z3".into(), time: Duration::from_secs(10), work: Work::USUAL }
    }
}

impl SolverConfig {
    pub fn start(&self, is_cancelled: Arc<AtomicBool>) -> (Solver, Budget) {
        let budget = Budget::new(self.work, self.time, is_cancelled);
        let mut solver = Solver {
            program: self.program.clone(),
            process: None,
            budget: budget.clone(),
            error: None,
        };
        solver.error = solver.launch().err();
        (solver, budget)
    }
}

/// Why there is no solver to ask.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct SolverError {
    pub program: PathBuf,
    pub kind: SolverErrorKind,
    /// What the system or the solver has said of it, in one line. It may be empty.
    pub detail: String,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum SolverErrorKind {
    Missing,
    CannotStart,
    Hung,
    Died,
    Nonsense,
}

/// The values that were asked for. Truth is 1 and falsity 0.
#[derive(Clone, Debug, Default)]
pub(crate) struct Model(BTreeMap<Formula, Value>);

pub(crate) enum Satisfiability {
    Impossible,
    Possible(Model),
    Unknown,
}

/// For all values of its unknowns, the premise implies the conclusion.
pub(crate) struct Clause {
    pub premise: Formula,
    pub conclusion: Formula,
}

/// An invariant that the solver has found.
pub(crate) struct Predicate {
    pub parameters: Vec<String>,
    pub body: Reply,
}

pub(crate) struct Solver {
    program: PathBuf,
    process: Option<SolverProcess>,
    /// The budget of the whole, whose clock also bounds the start of the solver.
    budget: Budget,
    pub error: Option<SolverError>,
}

impl Model {
    pub fn value(&self, formula: Formula) -> Value {
        self.0.get(&formula).cloned().unwrap_or(Value::ZERO)
    }

    pub fn holds(&self, formula: Formula) -> bool {
        self.value(formula).is_positive()
    }
}

impl Solver {
    /// A program that fails a small test is not trusted with a proof.
    ///
    /// Between questions exactly one scope is open, and each question starts by replacing it. So a
    /// question that is never sent, for lack of time, leaves nothing to undo.
    fn launch(&mut self) -> Result<(), SolverError> {
        const TEST: &str = "(push)(declare-const x Int)(assert (= (* 2 x) 14))(check-sat)(get-value (x))\
            (assert (< x 7))(check-sat)";
        let mut process =
            SolverProcess::start(&self.program).map_err(|error| match error.kind() {
                ErrorKind::NotFound if host::file_kind(&self.program) != Some(FileKind::File) => {
                    self.error(SolverErrorKind::Missing, String::new())
                }
                ErrorKind::NotFound => self
                    .error(SolverErrorKind::CannotStart, "its interpreter is missing".to_owned()),
                kind => self.error(SolverErrorKind::CannotStart, kind.to_string()),
            })?;
        // A solver that hangs must leave some time for the runs.
        let due = Instant::now() + self.budget.time_left().mul_f64(0.7).min(TIME_TO_START);
        let time_left =
            || due.saturating_duration_since(Instant::now()).min(self.budget.time_left());
        let kind = match replies(&mut process, TEST, time_left) {
            Ok(replies) if Reply::read_all("sat ((x 7)) unsat").as_ref() == Some(&replies) => {
                self.process = Some(process);
                return Ok(());
            }
            Err(ReplyError::Late) => SolverErrorKind::Hung,
            Err(ReplyError::Died) => SolverErrorKind::Died,
            Ok(_) | Err(ReplyError::Nonsense) => SolverErrorKind::Nonsense,
        };
        Err(self.error(kind, process.first_words()))
    }

    fn error(&self, kind: SolverErrorKind, detail: String) -> SolverError {
        SolverError { program: self.program.clone(), kind, detail }
    }

    pub fn is_working(&self) -> bool {
        self.error.is_none()
    }

    /// Sends `commands`, whose last line may do so much `work`, and returns their one reply.
    fn ask(&mut self, commands: &str, work: Work) -> Option<Reply> {
        if !self.is_working() || work == Work(0) || self.budget.is_out_of_time() {
            return None;
        } else if self.process.is_none() {
            // It has worked before, so a late start is only a lack of time.
            self.error = self.launch().err().filter(|error| error.kind != SolverErrorKind::Hung);
        }
        let mut process = self.process.take()?;
        // A limit that is left on would also cut short the commands that follow.
        let limit = work.0.min(i32::MAX as u64);
        let (before, question) = commands.rsplit_once('\n').unwrap_or(("", commands));
        let commands = format!(
            "{before}(get-info :rlimit)(set-option :rlimit {limit}){question}(set-option :rlimit 0)(get-info :rlimit)"
        );
        // On some nonlinear questions Z3 works on without counting, and then it is stopped.
        let (patience, stopwatch) = (process.patience_for(limit), process.stopwatch());
        let time_left = || patience.saturating_sub(stopwatch()).min(self.budget.time_left());
        let replies = replies(&mut process, &commands, time_left);
        let count = |reply: &Reply| u64::try_from(reply.items().last()?.value()?.to_small()?).ok();
        let counted = match replies.as_deref() {
            Ok([first, _, last]) => {
                count(first).zip(count(last)).and_then(|(first, last)| last.checked_sub(first))
            }
            _ => None,
        };
        self.budget.spend(Work(
            counted.unwrap_or(limit) + WORK_OF_ASKING + commands.len() as u64 / BYTES_PER_WORK,
        ));
        match replies.as_deref() {
            Ok(replies)
                if replies
                    .iter()
                    .any(|reply| matches!(reply.application(), Some(("error", _)))) => {}
            Ok([_, only, _]) => {
                self.process = Some(process);
                return Some(only.clone());
            }
            // Z3 runs out of memory on some questions, and serves the next one well.
            Err(ReplyError::Late | ReplyError::Died) => {}
            Ok(_) | Err(ReplyError::Nonsense) => {
                self.error = Some(self.error(SolverErrorKind::Nonsense, process.first_words()))
            }
        }
        None
    }

    /// Whether there is a model, or `None` if that is unknown. The question is the last line of
    /// `commands`.
    fn check(&mut self, commands: &str, budget: &Budget) -> Option<bool> {
        let reply = self.ask(commands, budget.left())?;
        match reply.word() {
            Some("sat") => return Some(true),
            Some("unsat") => return Some(false),
            Some("unknown") => {}
            other => {
                self.error = Some(
                    self.error(SolverErrorKind::Nonsense, other.unwrap_or_default().to_owned()),
                )
            }
        }
        None
    }

    pub fn is_impossible(&mut self, logic: &Logic, goal: Formula, budget: &Budget) -> bool {
        matches!(self.solve(logic, goal, &[], budget), Satisfiability::Impossible)
    }

    /// Can `goal` be true, and what are the values of `wanted` then?
    pub fn solve(
        &mut self,
        logic: &Logic,
        goal: Formula,
        wanted: &[Formula],
        budget: &Budget,
    ) -> Satisfiability {
        if logic.is_abandoned() || !self.is_working() || budget.is_over() {
            return Satisfiability::Unknown;
        } else if goal == Logic::FALSE {
            return Satisfiability::Impossible;
        }
        // The solver gives the values of unknowns only, so each wanted formula is equated with a
        // new one.
        let wanted = BTreeSet::from_iter(wanted.iter().copied());
        let meters: Vec<_> =
            wanted.iter().map(|&formula| logic.unknown(logic.type_of(formula))).collect();
        let readings =
            meters.iter().zip(&wanted).map(|(&meter, &formula)| logic.equal(meter, formula));
        let root = logic.with_lemmas(logic.and(goal, logic.all(readings)));
        let (script, parts) = (SmtText { logic, dialect: Dialect::Plain }, logic.parts_of(root));
        let unknowns: String = script
            .unknowns(&parts)
            .iter()
            .map(|typed| format!("(declare-const {typed})"))
            .collect();
        let statement = format!(
            "(pop)(push){unknowns}{}(assert {})",
            script.functions(&parts),
            script.naming(&parts, &name(root))
        );

        let ways = if is_linear(logic, &parts) { &WAYS_TO_ASK[..1] } else { &WAYS_TO_ASK };
        let mut turn = if ways.len() == 1 { budget.left() } else { FIRST_TURN };
        loop {
            let could_be_longer = turn < budget.left();
            let mut was_cut_short = false;
            for way in ways {
                let share = budget.within(turn);
                let answer = match self.check(&format!("{statement}\n{way}"), &share) {
                    Some(false) => Satisfiability::Impossible,
                    Some(true) => match self.values(&meters) {
                        Some(values) => Satisfiability::Possible(Model(
                            wanted.iter().copied().zip(values).collect(),
                        )),
                        None => Satisfiability::Unknown,
                    },
                    None => Satisfiability::Unknown,
                };

                if !matches!(answer, Satisfiability::Unknown) {
                    return answer;
                }
                was_cut_short |= share.left() < turn.times(0.25);
            }
            if !was_cut_short || !could_be_longer || budget.is_over() {
                return Satisfiability::Unknown;
            }
            turn = turn.times(4.0);
        }
    }

    fn values(&mut self, unknowns: &[Formula]) -> Option<Vec<Value>> {
        if unknowns.is_empty() {
            return Some(Vec::new());
        }
        let names = Vec::from_iter(unknowns.iter().copied().map(name)).join(" ");
        let reply = self.ask(&format!("(get-value ({names}))"), WORK_OF_LOOKING_UP)?;
        let values: Vec<_> =
            reply.items().iter().filter_map(|pair| pair.items().last()?.value()).collect();
        (values.len() == unknowns.len()).then_some(values)
    }

    /// Sends a command that has no reply.
    fn tell(&mut self, command: &str) {
        let time_left = || self.budget.time_left();
        self.process.take_if(|process| replies(process, command, time_left) != Ok(Vec::new()));
    }

    /// Predicates for the invariants with these numbers that make every clause true.
    pub fn solve_horn(
        &mut self,
        logic: &Logic,
        clauses: &[Clause],
        invariants: usize,
        budget: &Budget,
    ) -> Option<BTreeMap<usize, Predicate>> {
        let script = SmtText { logic, dialect: Dialect::Horn };
        let (mut assertions, mut all_parts) = (String::new(), BTreeSet::new());
        for &Clause { premise, conclusion } in clauses {
            let parts = &logic.parts_of(premise) | &logic.parts_of(conclusion);
            let clause =
                script.naming(&parts, &format!("(=> {} {})", name(premise), name(conclusion)));
            assertions +=
                &format!("(assert {})", script.binder("forall", &script.unknowns(&parts), &clause));
            all_parts.extend(parts);
        }
        let is_foreign = |&part: &Formula| {
            matches!(
                logic.node(part).head,
                Head::Call(Function::Value(_) | Function::Predefined(_)) | Head::Exists
            )
        };
        if logic.is_abandoned() || all_parts.iter().any(is_foreign) {
            return None;
        }
        // Inlining would leave quantifiers in the predicates.
        let options = ["inline_eager", "inline_linear", "slice"]
            .map(|pass| format!("(set-option :fp.xform.{pass} false)"));
        let functions = script.functions(&all_parts);
        let commands = format!(
            "(reset){}(set-logic HORN){functions}{assertions}\n(check-sat)",
            options.concat()
        );
        let is_solved = self.check(&commands, budget) == Some(true);
        let model = is_solved.then(|| self.ask("(get-model)", WORK_OF_LOOKING_UP)).flatten();
        self.tell("(reset)(push)");
        let predicate = |definition: &Reply| {
            let ("define-fun", [function, parameters, _, body]) = definition.application()? else {
                return None;
            };
            let number = (0..invariants).find(|&number| {
                function.word() == Some(&function_name(Function::Invariant(number)))
            })?;
            let parameters = parameters
                .items()
                .iter()
                .filter_map(|typed| Some(typed.application()?.0.to_owned()));
            Some((number, Predicate { parameters: parameters.collect(), body: body.clone() }))
        };
        Some(model?.items().iter().filter_map(predicate).collect())
    }
}

/// Whether the question is linear and has no quantifier. The solver always decides those, given the
/// time.
fn is_linear(logic: &Logic, parts: &BTreeSet<Formula>) -> bool {
    parts.iter().map(|&part| logic.node(part)).all(|node| {
        let is_literal = |part: &Formula| logic.literal(*part).is_some();
        match node.head {
            Head::Multiply => node.parts.iter().any(is_literal),
            Head::Div | Head::Mod => node.parts.last().is_some_and(is_literal),
            Head::Exists => false,
            _ => true,
        }
    })
}

fn replies(
    process: &mut SolverProcess,
    commands: &str,
    time_left: impl Fn() -> Duration,
) -> Result<Vec<Reply>, ReplyError> {
    Reply::read_all(&process.ask(commands, time_left)?).ok_or(ReplyError::Nonsense)
}
