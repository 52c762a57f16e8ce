//! What can be wrong with one node, and the sentence that says what its rule needs there.

use crate::render::rule_book;
use crate::render::{Abbreviate, Notation};
use crate::render::{Charset, Style, words};
use crate::semantics::{BigResult, Environment, Goal, Machine, Rule, Setback};
use crate::syntax::{ExprId, Span, Stmt, Term};
use crate::value::{Proposition, Value};

pub(crate) enum Flaw {
    /// The root is not this goal.
    Root(Goal),
    /// No premise is about the statement of this goal.
    Missing(Goal),
    /// One is, but it starts from another heap.
    Start(Goal),
    /// The rule has no use for the premise on this line. The last thing that it evaluated is given.
    Extra(usize, Option<(ExprId, Environment)>),
    /// The premise on this line is about no part of the expression, in its heap.
    NoPart(usize, ExprId, Environment),
    /// With the number of the rule's premise that is not met.
    Setback(Setback, Option<usize>),
    /// What the rule gives.
    Result(BigResult),
    Value(ExprId, Option<Value>),
    /// The node is right, but the rule with this name does not derive it.
    Name(String),
    UnknownName(String),
    FalseCondition(String),
    UnclearCondition(String),
    /// The node gives a truth value to this, which the assumptions do not decide.
    OpenGuard(Proposition),
    /// What `read` gets depends on the node on this line, which follows by no rule.
    UnknownInput(usize),
    /// The rule's conclusion is about another kind of statement.
    OtherStatement,
    NoRule,
    NoBigSteps,
    TooManyWays,
}

impl Flaw {
    /// Whether the node is surely wrong.
    pub fn is_certain(&self) -> bool {
        match self {
            Flaw::UnknownName(_)
            | Flaw::UnclearCondition(_)
            | Flaw::OpenGuard(_)
            | Flaw::UnknownInput(_)
            | Flaw::NoBigSteps
            | Flaw::TooManyWays => false,
            Flaw::Setback(Setback::Stuck(fault), _) => !fault.kind.gives_up(),
            _ => true,
        }
    }
}

#[derive(Clone, Copy)]
pub(crate) struct Wording<'a>(pub &'a Machine);

impl Wording<'_> {
    pub fn flaw(self, rule: Option<Rule>, flaw: &Flaw) -> String {
        let (machine, mut notation) =
            (self.0, Notation::new(self.0, Charset::Unicode, Style::BRIEF, Abbreviate::NOTHING));
        notation.limit = 120;
        let signs = notation.signs;
        let name = rule
            .map(|rule| signs.name(rule))
            .filter(|name| !name.is_empty())
            .unwrap_or_else(|| "the rule".to_owned());
        let mut about = |term: &Term, environment: &Environment| {
            (notation.control(term), notation.heap(&environment.bindings(machine)))
        };
        let expression = |expr: ExprId| Term::derived(Stmt::Expression(expr), Span::default());
        match flaw {
            Flaw::Root(goal) => {
                let (statement, heap) = about(&goal.term, &goal.environment);
                format!("the root must be the program, `{statement}`, from {heap}")
            }
            Flaw::Missing(goal) => {
                let (statement, heap) = about(&goal.term, &goal.environment);
                format!("{name} needs a premise about `{statement}`, from {heap}")
            }
            Flaw::Start(goal) => {
                let (statement, heap) = about(&goal.term, &goal.environment);
                format!("{name} starts its premise about `{statement}` from {heap}")
            }
            Flaw::Extra(line, None) => format!("{name} has no premise like the one on line {line}"),
            Flaw::Extra(line, Some((expr, environment))) => {
                let (expression, heap) = about(&expression(*expr), environment);
                format!(
                    "{name} has no premise like the one on line {line}; it evaluates `{expression}` in {heap}"
                )
            }
            Flaw::NoPart(line, expr, environment) => {
                let (expression, heap) = about(&expression(*expr), environment);
                format!(
                    "the premise on line {line} must be about a part of `{expression}`, in {heap}"
                )
            }
            Flaw::Setback(Setback::Stuck(fault), _) if fault.kind.open_guard().is_some() => {
                format!("{}, which is not assumed", words::cause(machine, fault))
            }
            Flaw::Setback(Setback::Stuck(fault), _) => {
                format!("no rule applies: {}", words::cause(machine, fault))
            }
            Flaw::Setback(Setback::Unmet, claim) => {
                let premise = rule.zip(*claim).and_then(|(rule, claim)| {
                    rule_book::written(signs, rule).into_iter().nth(claim)
                });
                premise.map_or_else(
                    || format!("{name} does not apply to these premises"),
                    |premise| format!("{name} needs {premise}, which is not so here"),
                )
            }
            Flaw::Result(result) => format!(
                "{name} gives {} here",
                notation.result(&result.map(|heap| heap.bindings(machine)))
            ),
            Flaw::Value(expr, value) => {
                let value = value.as_ref().map_or_else(
                    || "abort".to_owned(),
                    |value| words::value(value, machine.tree()[*expr].sort()),
                );
                format!("`{}` comes to {value} here", notation.control(&expression(*expr)))
            }
            Flaw::Name(label) => format!("this follows by {name}, and not by `{label:.40}`"),
            Flaw::UnknownName(label) => {
                format!("there is no rule `{label:.40}`; this follows by {name}")
            }
            Flaw::FalseCondition(text) => format!("the side condition `{text:.60}` is false"),
            Flaw::UnclearCondition(text) => {
                format!("it is not clear that `{text:.60}` holds, or in which heap")
            }
            Flaw::OpenGuard(guard) => {
                format!("it depends on whether {guard}, which is not assumed")
            }
            Flaw::UnknownInput(line) => {
                format!("the next input is not known, because line {line} follows by no rule")
            }
            Flaw::OtherStatement => {
                let conclusion = rule.and_then(|rule| rule_book::written(signs, rule).pop());
                format!(
                    "{name} is for another statement{}",
                    conclusion.map_or_else(String::new, |conclusion| format!(
                        ": it concludes {conclusion}"
                    ))
                )
            }
            Flaw::NoRule => "no rule applies to this statement".to_owned(),
            Flaw::NoBigSteps => "this statement has no big-step rules".to_owned(),
            Flaw::TooManyWays => "its premises can be matched in too many ways to check".to_owned(),
        }
    }
}
