//! `grade`: marks the traces that students write, and with `tree/` their derivation trees.
//!
//! A program and an answer go in; `correct`, `wrong` or `unreadable` comes out, with a line and a
//! reason. `read/` turns the answer into claims, and `check.rs`, which is the file to read first,
//! checks each against the engine. It passes nothing unchecked, and has no rules of its own.

mod check;
mod compare;
mod labels;
mod meaning;
mod read;
pub(crate) mod report;
mod search;
pub(crate) mod tree;

use std::cell::OnceCell;

use self::check::{Checked, check};
use self::compare::Readings;
use self::labels::RuleNames;
pub(crate) use self::read::formulas::Formulas;
use self::read::plain::{Plain, struck_line};
use self::read::vocabulary::Vocabulary;
use self::search::Reached;
use crate::load::{Loaded, Overrides, RuleSource, prepare, rule_sets};
use crate::semantics::{BatchRun, Outcome, Output, Rules, Run, Schedule, State};

pub(crate) const MAX_ANSWER_BYTES: usize = 64 << 20;
/// The work allowed for one arrow, in ordinary steps: some seconds.
const BUDGET: u64 = 1_500_000_000;
/// The work allowed for one arrow under another rule set, which the student may have had in mind.
const BUDGET_ELSEWHERE: u64 = BUDGET / 1000;
/// The steps of a longer run are not counted, so its grade has no total.
const LONGEST_COUNTED: u64 = 100_000;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum GradeVerdict {
    Correct,
    Wrong,
    Unreadable,
}

pub(crate) struct Grade {
    problem: Option<GradeProblem>,
    pub line: Option<usize>,
    pub configurations: usize,
    pub steps_right: u64,
    /// The steps of the whole run, if that is known.
    pub steps_in_all: Option<u64>,
    /// If the answer is not correct, the built-in rule sets under which it would be.
    right_under: Vec<String>,
    /// Whether it cannot be read as a trace, and has a big step or an inference in it.
    looks_like_a_tree: bool,
}

/// The first thing in an answer that does not hold, or cannot be checked.
enum GradeProblem {
    Unreadable(String),
    /// This would be wrong, but some of its text may not have been read.
    Doubtful(Box<GradeProblem>),
    WrongStart(Box<State>),
    /// A configuration with no arrow before it is not this one.
    MissingArrow(Box<State>),
    /// What could stand there instead.
    WrongStep(Vec<Reached>),
    /// The label, and the rules that the step does use.
    WrongRule(String, Rules),
    WrongHeap(Box<State>),
    WrongValue(String),
    /// The run is over this many steps after the configuration before.
    PastTheEnd(u64),
    NeverReached,
    /// The last configuration is right, but these could follow it.
    StopsEarly(Vec<Reached>),
}

/// What it takes to check answers under one rule set.
struct RuleSetGrader {
    loaded: Loaded,
    vocabulary: Vocabulary,
    rule_names: RuleNames,
    readings: Readings,
}

/// Grades any number of answers about one program.
pub(crate) struct Grader {
    own: RuleSetGrader,
    formulas: Formulas,
    /// How many steps the question asks for, if not all.
    steps_asked: Option<u64>,
    overrides: Overrides,
    others: OnceCell<Vec<RuleSetGrader>>,
    /// The length of the run, if there is only one.
    length: OnceCell<Option<u64>>,
}

impl GradeVerdict {
    pub fn name(self) -> &'static str {
        match self {
            GradeVerdict::Correct => "correct",
            GradeVerdict::Wrong => "wrong",
            GradeVerdict::Unreadable => "unreadable",
        }
    }
}

impl Grade {
    /// The grade of a file that holds no text.
    pub fn unreadable(cause: String) -> Grade {
        Grade {
            problem: Some(GradeProblem::Unreadable(cause)),
            line: None,
            configurations: 0,
            steps_right: 0,
            steps_in_all: None,
            right_under: Vec::new(),
            looks_like_a_tree: false,
        }
    }

    pub fn verdict(&self) -> GradeVerdict {
        match self.problem {
            None => GradeVerdict::Correct,
            Some(GradeProblem::Unreadable(_) | GradeProblem::Doubtful(_)) => {
                GradeVerdict::Unreadable
            }
            Some(_) => GradeVerdict::Wrong,
        }
    }
}

impl RuleSetGrader {
    fn new(loaded: Loaded) -> RuleSetGrader {
        let vocabulary = Vocabulary::of(&loaded.machine);
        let rule_names = RuleNames::of(&loaded.machine);
        RuleSetGrader { loaded, vocabulary, rule_names, readings: Readings::default() }
    }
}

impl Grader {
    /// `overrides` are those that `loaded` was prepared with.
    pub fn new(loaded: Loaded, overrides: Overrides, steps_asked: Option<u64>) -> Grader {
        Grader {
            steps_asked,
            formulas: Formulas::of(&loaded.start().heap),
            own: RuleSetGrader::new(loaded),
            overrides,
            others: OnceCell::new(),
            length: OnceCell::new(),
        }
    }

    pub fn grade(&self, text: &str) -> Grade {
        if let line @ Some(_) = struck_line(text) {
            return Grade { line, ..Grade::unreadable("something here is struck out".to_owned()) };
        }
        let Some(plain) = Plain::of(text, &self.own.loaded.machine.semantics, &self.formulas)
        else {
            return Grade::unreadable("its LaTeX macros never end".to_owned());
        };
        let mut answer = read::read(&plain, &self.own.vocabulary, &self.own.rule_names);
        answer.says_undecided = text.contains(Outcome::Undecided.name());
        let Checked { last, steps, configurations, problem } =
            check(&self.own, &answer, self.steps_asked, BUDGET);
        let (problem, line) = problem.unzip();
        let (mut steps_in_all, mut right_under) = (Some(steps), Vec::new());
        if problem.is_some() {
            steps_in_all = match self.own.loaded.machine.can_branch() || last.heap.has_symbols() {
                true => self.steps_from(last).map(|rest| steps + rest),
                false => self
                    .length
                    .get_or_init(|| self.steps_from(self.own.loaded.start()))
                    .map(|length| length.max(steps)),
            };
            if let Some(asked) = self.steps_asked {
                steps_in_all = Some(steps_in_all.map_or(asked, |all| all.min(asked)).max(steps));
            }
            let fitting = self.others().iter().filter(|other| {
                check(other, &answer, self.steps_asked, BUDGET_ELSEWHERE).problem.is_none()
            });
            right_under =
                fitting.map(|other| other.loaded.machine.semantics.name.clone()).collect();
        }
        let looks_like_a_tree =
            matches!(problem, Some(GradeProblem::Unreadable(_) | GradeProblem::Doubtful(_)))
                && tree::looks_like_one(&plain.text, &self.own.loaded.machine.semantics);
        Grade {
            problem,
            line,
            configurations,
            steps_right: steps,
            steps_in_all,
            right_under,
            looks_like_a_tree,
        }
    }

    /// The number of steps from `state` to the end of the run, or until a configuration comes back.
    fn steps_from(&self, state: State) -> Option<u64> {
        let schedule = Schedule::default();
        let mut batch = BatchRun::new(
            &self.own.loaded.machine,
            &schedule,
            Run::new(state, Output::keeping(0)),
            Some(LONGEST_COUNTED),
        );
        batch.work(BUDGET / 100);
        let is_cut = |outcome| matches!(outcome, Outcome::Limit | Outcome::Undecided);
        batch.ending.filter(|ending| !is_cut(ending.outcome())).map(|_| batch.run.step)
    }

    fn others(&self) -> &[RuleSetGrader] {
        self.others.get_or_init(|| {
            let machine = &self.own.loaded.machine;
            let names = rule_sets::names()
                .filter(|&name| name != machine.semantics.name && !machine.is_listing());
            let under = |name| Overrides {
                rule_set: Some(RuleSource::BuiltIn(name)),
                ..self.overrides.clone()
            };
            names
                .filter_map(|name| prepare(machine.program.clone(), &under(name)).ok())
                .map(RuleSetGrader::new)
                .collect()
        })
    }
}
