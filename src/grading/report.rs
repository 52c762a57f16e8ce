//! A grade in words, and as JSON.

use std::io::{self, Write};

use serde::Serialize;

use super::search::Reached;
use super::{Grade, GradeProblem, GradeVerdict};
use crate::render::{Audience, Charset, Notation, Style, json, words};
use crate::semantics::{Machine, State};

/// The lines that say what is wrong, and what should stand there. A correct answer has none.
pub(crate) fn reason(
    machine: &Machine,
    grade: &Grade,
    charset: Charset,
    audience: Audience,
) -> Vec<String> {
    let mut lines = grade
        .problem
        .as_ref()
        .map(|problem| explain(machine, problem, charset))
        .unwrap_or_default();
    if grade.looks_like_a_tree && audience == Audience::CommandLine {
        lines.push("(to check a derivation tree, add --tree)".to_owned());
    }
    if let Some((first, others)) = grade.right_under.split_first() {
        let others =
            if others.is_empty() { String::new() } else { format!(" (or {})", others.join(", ")) };
        let lead = if audience == Audience::CommandLine {
            "with --semantics"
        } else {
            "under the rule set"
        };
        lines.push(format!("(it would be correct {lead} {first}{others})"));
    }
    lines.iter().map(|line| charset.convert(line).into_owned()).collect()
}

fn explain(machine: &Machine, problem: &GradeProblem, charset: Charset) -> Vec<String> {
    const ALTERNATIVES: usize = 6;
    let mut notation = Notation::of_trace(machine, charset, Style::BRIEF);
    notation.limit = 400;
    let at = |state: &State| vec![Reached::at(state.clone())];
    let (lead, expected) = match problem {
        GradeProblem::Doubtful(as_read) => {
            let mut lines = explain(machine, as_read, charset);
            lines.iter_mut().take(1).for_each(|lead| {
                lead.insert_str(0, "some of this step may not have been read; without that, ")
            });
            return lines;
        }
        GradeProblem::WrongStep(expected) => {
            match expected.first().map_or(0, |reached| reached.steps) {
                1 => ("one step leads to".to_owned(), expected.clone()),
                steps => (format!("{} lead to", words::count(steps, "step")), expected.clone()),
            }
        }
        GradeProblem::StopsEarly(expected) => {
            ("the trace stops early; the next step leads to".to_owned(), expected.clone())
        }
        GradeProblem::WrongStart(state) => (
            "this is not the start; with the initial heap that is given, the run starts from"
                .to_owned(),
            at(state),
        ),
        GradeProblem::MissingArrow(state) => {
            ("a step begins with an arrow; with none, this has to repeat".to_owned(), at(state))
        }
        GradeProblem::WrongHeap(state) => ("this is not the heap of".to_owned(), at(state)),
        GradeProblem::WrongRule(label, used) => {
            let mut rules = machine.semantics.distinct(*used);
            rules.sort_by_key(|rule| rule.is_congruence(machine.behaviour));
            let names: Vec<_> = rules.into_iter().map(|rule| machine.rule_name(rule)).collect();
            let used = if names.is_empty() { "no rule".to_owned() } else { names.join(", ") };
            (
                format!(
                    "the configuration is right, but it is reached by {used}, and not by `{label:.40}`"
                ),
                Vec::new(),
            )
        }
        GradeProblem::WrongValue(value) => (format!("the value is {value}"), Vec::new()),
        GradeProblem::Unreadable(cause) => (cause.clone(), Vec::new()),
        GradeProblem::PastTheEnd(0) => (
            "no rule applies to the configuration before, so the run has ended there".to_owned(),
            Vec::new(),
        ),
        GradeProblem::PastTheEnd(steps) => (
            format!("the run ends {} after the configuration before", words::count(*steps, "step")),
            Vec::new(),
        ),
        GradeProblem::NeverReached => (
            "no number of steps leads from the configuration before to this one".to_owned(),
            Vec::new(),
        ),
    };
    let alternatives = expected.iter().take(ALTERNATIVES).enumerate().map(
        |(index, Reached { state, rule, .. })| {
            let rule =
                rule.map_or_else(String::new, |rule| format!(" by {}", machine.rule_name(rule)));
            format!("{}{}{rule}", if index > 0 { "or " } else { "" }, notation.state(state))
        },
    );
    let more =
        expected.len().checked_sub(ALTERNATIVES + 1).map(|rest| format!("or {} more", rest + 1));
    std::iter::once(lead).chain(alternatives).chain(more).collect()
}

/// Writes a grade as JSON. `file` names the answer, where there are several.
pub(crate) fn json(
    out: &mut dyn Write,
    machine: &Machine,
    grade: &Grade,
    file: Option<&str>,
    charset: Charset,
) -> io::Result<()> {
    #[derive(Serialize)]
    struct Graded<'a> {
        #[serde(skip_serializing_if = "Option::is_none")]
        file: Option<&'a str>,
        correct: bool,
        verdict: &'static str,
        steps_right: u64,
        steps_in_all: Option<u64>,
        #[serde(skip_serializing_if = "Option::is_none")]
        line: Option<usize>,
        #[serde(skip_serializing_if = "String::is_empty")]
        reason: String,
    }
    let &Grade { line, steps_right, steps_in_all, .. } = grade;
    let (verdict, reason) =
        (grade.verdict(), reason(machine, grade, charset, Audience::CommandLine).join(" "));
    json::line(
        out,
        &Graded {
            file,
            correct: verdict == GradeVerdict::Correct,
            verdict: verdict.name(),
            steps_right,
            steps_in_all,
            line,
            reason,
        },
    )
}
