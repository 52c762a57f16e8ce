//! The exercise in which a student builds the program's big-step tree, goal by goal.
//!
//! All that is kept is what the student has said. `board.rs` makes the tree from that, so undo
//! drops an answer, and a link repeats them all. Read this file first.

mod board;
mod typed;

use serde::Serialize;

use self::board::{Answer, Board, Wanted};
use super::big_step::TreeView;
use super::{CommandError, Report, Session, Tone};
use crate::analysis::are_equal;
use crate::grading::Formulas;
use crate::grading::tree::reasons::{Flaw, Wording};
use crate::load::suggestion;
use crate::render::{Abbreviate, Audience, Notation, Style, Text, words};
use crate::semantics::{Choices, Goal, Rule, Rules, SearchLimits, Work};

use crate::value::Value;

const MAX_ACTIONS: usize = 3000;
const USAGE: &str = "usage: build [rule NAME | result CHANGES | hint | undo]";

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum BuildAction {
    /// Starts the exercise, or puts it away with its tree kept.
    Toggle,
    Rule(String),
    /// A value, or a heap as a change to the one before.
    Result(String),
    Hint,
    Undo,
}

pub(super) struct Exercise {
    goal: Goal,
    log: Vec<BuildAction>,
    answers: Vec<Answer>,
    mistakes: usize,
    board: Board,
    pub is_open: bool,
}

/// The exercise as a snapshot shows it. It does not have the answers.
#[derive(Serialize)]
#[cfg_attr(feature = "browser", derive(tsify::Tsify))]
pub(crate) struct ExerciseState {
    /// `None` once the tree is whole.
    pub asks: Option<GoalQuestion>,
    /// Why each node that is wrong is so.
    pub flaws: Vec<String>,
    pub mistakes: usize,
    pub hints: usize,
    pub can_undo: bool,
}

#[derive(Serialize)]
#[cfg_attr(feature = "browser", derive(tsify::Tsify))]
#[serde(tag = "kind", rename_all = "snake_case")]
pub(crate) enum GoalQuestion {
    Rule {
        goal: Text,
        options: Vec<String>,
    },
    Value {
        goal: Text,
    },
    /// The result is typed as a change to `before`.
    Result {
        goal: Text,
        before: Text,
    },
}

impl BuildAction {
    pub fn parse(text: &str) -> Result<BuildAction, String> {
        let (word, rest) =
            text.split_once(' ').map_or((text, ""), |(word, rest)| (word, rest.trim()));
        Ok(match (word, rest) {
            ("", _) => BuildAction::Toggle,
            ("rule", name) if !name.is_empty() => BuildAction::Rule(name.to_owned()),
            ("result", changes) => BuildAction::Result(changes.to_owned()),
            ("hint", "") => BuildAction::Hint,
            ("undo", "") => BuildAction::Undo,
            _ => return Err(USAGE.to_owned()),
        })
    }

    fn command(&self) -> String {
        match self {
            BuildAction::Toggle => "build".to_owned(),
            BuildAction::Rule(name) => format!("build rule {name}"),
            BuildAction::Result(changes) => format!("build result {changes}"),
            BuildAction::Hint => "build hint".to_owned(),
            BuildAction::Undo => "build undo".to_owned(),
        }
    }
}

impl Exercise {
    /// The commands that build the same tree, with the same count of hints and mistakes.
    pub fn commands(&self) -> impl Iterator<Item = String> {
        let closing = (!self.is_open).then_some(&BuildAction::Toggle);
        [&BuildAction::Toggle].into_iter().chain(&self.log).chain(closing).map(BuildAction::command)
    }
}

impl Session {
    fn open_exercise(&self) -> Option<&Exercise> {
        self.exercise.as_ref().filter(|exercise| exercise.is_open)
    }

    /// The student's tree, while the exercise is open.
    pub fn exercise_tree(&self) -> Option<TreeView> {
        let Board { derivation, marks, wanted, .. } = &self.open_exercise()?.board;
        let marks = marks.iter().map(|mark| mark.as_ref().map(Result::is_ok)).collect();
        Some(TreeView {
            tree: self.tree_of(derivation.clone()),
            here: wanted.as_ref().map(|(node, _)| *node),
            marks,
        })
    }

    /// What a rule goes by among the options. Some books give a rule no name.
    fn option_name(&self, rule: Rule) -> String {
        Some(self.signs().name(rule))
            .filter(|name| !name.is_empty())
            .unwrap_or_else(|| rule.row().name.to_owned())
    }

    /// The same rules at every goal, so that the list gives nothing away.
    fn options(&self, goal: &Goal) -> Vec<String> {
        use Rule::*;
        let machine = self.machine();
        let core =
            (BigSkip | BigAssign | BigSeq | BigIfTrue | BigIfFalse | BigWhileTrue | BigWhileFalse)
                - machine.absent_rules;
        let mut names = Vec::new();
        for name in (core | machine.big_step_rules_in_use() | machine.rules_for(goal))
            .iter()
            .map(|rule| self.option_name(rule))
        {
            names.extend((!names.contains(&name)).then_some(name));
        }
        names
    }

    pub fn exercise_state(&self) -> Option<ExerciseState> {
        let Exercise { board, log, answers, mistakes, .. } = self.open_exercise()?;
        let mut notation =
            Notation::new(self.machine(), self.setup.charset, Style::BRIEF, Abbreviate::NOTHING);
        notation.limit = 300;
        let asks = board.wanted.as_ref().map(|(node, wanted)| {
            let goal = notation.judgment(&board.derivation.nodes[*node].conclusion);
            match wanted {
                Wanted::Rule(open) => GoalQuestion::Rule { goal, options: self.options(open) },
                Wanted::Value(..) => GoalQuestion::Value { goal },
                Wanted::Result { before, .. } => GoalQuestion::Result {
                    goal,
                    before: notation.result(&before.map(|heap| heap.bindings(self.machine()))),
                },
            }
        });
        Some(ExerciseState {
            asks,
            flaws: board.marks.iter().flatten().filter_map(|mark| mark.clone().err()).collect(),
            mistakes: *mistakes,
            hints: log.iter().filter(|action| **action == BuildAction::Hint).count(),
            can_undo: !answers.is_empty(),
        })
    }

    fn toggle_exercise(&mut self) -> Result<Report, String> {
        let goal = self.root_goal()?;
        let board = Board::of(self.machine(), &goal, &[]);
        self.quiz = None;
        match &mut self.exercise {
            Some(exercise) if exercise.is_open || exercise.goal == goal => {
                exercise.is_open = !exercise.is_open
            }
            _ => {
                self.exercise = Some(Exercise {
                    goal,
                    log: Vec::new(),
                    answers: Vec::new(),
                    mistakes: 0,
                    board,
                    is_open: true,
                })
            }
        }
        Ok(Report::default())
    }

    fn hint(&self, wanted: &Wanted) -> String {
        const LIMITS: SearchLimits = SearchLimits { nodes: 20_000, effort: 20_000_000 };
        let (machine, wording) = (self.machine(), Wording(self.machine()));
        match wanted {
            Wanted::Rule(goal) => match machine
                .solve(goal, Choices::All, LIMITS, &mut Work::default())
                .map(|found| found.solutions.into_iter().next())
            {
                Ok(Some(solution)) => {
                    format!("Hint: {} applies here", self.option_name(solution.rule))
                }
                Ok(None) => "Hint: this goal has no derivation".to_owned(),
                Err(error) => {
                    format!("Hint: {}", words::no_derivation(machine, error, Audience::Debugger))
                }
            },
            Wanted::Value(expr, right) => {
                format!("Hint: {}", wording.flaw(None, &Flaw::Value(*expr, right.clone())))
            }
            Wanted::Result { rule, right, .. } => {
                format!("Hint: {}", wording.flaw(*rule, &Flaw::Result(right.clone())))
            }
        }
    }

    fn read_answer(
        &self,
        action: &BuildAction,
        wanted: &Wanted,
        root: &Goal,
    ) -> Result<Answer, String> {
        let (start, machine) = (root.environment.heap(), self.machine());
        let formulas = Formulas::of(start);
        // A value that is equal to the right one on this path counts as that one.
        let settle = |given: &mut Value, right: Option<&Value>| {
            match right.map(|right| (are_equal(start.path(), given, right), right)) {
                Some((Some(true), right)) => *given = right.clone(),
                Some((None, _)) => {
                    return Err(format!(
                        "whilst cannot tell whether {given} is right; write it as the rule computes it"
                    ));
                }
                _ => {}
            }
            Ok(())
        };
        match (action, wanted) {
            (BuildAction::Rule(name), Wanted::Rule(goal)) => {
                let is_it = |rule: &Rule| {
                    [&self.option_name(*rule), self.machine().rule_name(*rule)]
                        .iter()
                        .any(|own| own.eq_ignore_ascii_case(name))
                };
                let named = self.machine().big_step_rules_offered().iter().filter(is_it).collect();
                let options = self.options(goal);
                let unknown = || {
                    format!(
                        "there is no big-step rule `{name:.40}`{}",
                        suggestion(name, options.iter().map(String::as_str))
                    )
                };
                Some(named)
                    .filter(|named: &Rules| !named.is_empty())
                    .map(Answer::Rule)
                    .ok_or_else(unknown)
            }
            (BuildAction::Result(text), Wanted::Value(expr, right)) => {
                let mut given = typed::value(machine, &formulas, *expr, text)?;
                given.iter_mut().try_for_each(|given| settle(given, right.as_ref()))?;
                Ok(Answer::Value(given))
            }
            (BuildAction::Result(text), Wanted::Result { before, right, .. }) => {
                let right = right.heaps().next().map(|own| own.named(machine)).unwrap_or_default();
                let mut doubt = Ok(());
                let given = typed::result(machine, &formulas, before, text)?.map(|heap| {
                    let mut heap = heap.clone();
                    let settled =
                        heap.iter_mut().try_for_each(|(name, own)| settle(own, right.get(name)));
                    doubt = doubt.clone().and(settled);
                    heap
                });
                doubt.map(|()| Answer::Result(given))
            }
            (_, Wanted::Rule(_)) => Err("this goal needs its rule first".to_owned()),
            _ => Err("this goal needs its result; `build undo` takes its rule back".to_owned()),
        }
    }

    pub(super) fn build(&mut self, action: BuildAction) -> Result<Report, CommandError> {
        if action == BuildAction::Toggle || self.open_exercise().is_none() {
            let report = self.toggle_exercise()?;
            if action == BuildAction::Toggle {
                return Ok(report);
            }
        }
        let exercise = self
            .open_exercise()
            .filter(|exercise| exercise.log.len() < MAX_ACTIONS)
            .ok_or("this tree is too large to build by hand")?;
        let (mut answers, mut report) = (exercise.answers.clone(), Report::default());
        match (&action, &exercise.board.wanted) {
            (BuildAction::Undo, _) => _ = answers.pop().ok_or("there is nothing to undo")?,
            (_, None) => {
                return Err("the tree is whole; `build undo` takes the last answer back".into());
            }
            (BuildAction::Hint, Some((_, wanted))) => report.message = self.hint(wanted),
            (_, Some((_, wanted))) => {
                answers.push(self.read_answer(&action, wanted, &exercise.goal)?)
            }
        }
        let board = Board::of(self.machine(), &exercise.goal, &answers);
        if answers.len() > exercise.answers.len() {
            (report.tone, report.message) = match &board.latest {
                Some(Ok(())) => (Tone::Right, "Right".to_owned()),
                Some(Err(reason)) => (Tone::Wrong, reason.clone()),
                None => (Tone::Plain, String::new()),
            };
        }
        if let Some(exercise) = &mut self.exercise {
            exercise.log.push(action);
            exercise.mistakes += usize::from(report.tone == Tone::Wrong);
            (exercise.answers, exercise.board) = (answers, board);
        }
        Ok(report)
    }
}
