//! What `rules --test` and `equiv --letters` have found, as text and as JSON.

use serde::Serialize;

use super::derivation::DerivationFigure;
use super::derivation::figure::page;
use super::derivation::notation::Notation;
use super::formats::json::{Store, named_store};
use super::program::printer::exact;
use super::{Audience, Charset, Ink, Style, Text, words};
use crate::analysis::{Exhibit, Gap, Law, RuleTest, Side, Steps, Tested};
use crate::render::report::named_heap;
use crate::semantics::{Choices, Output, Run, Schedule};
use crate::syntax::Assignments;

const MAX_NODES: usize = 300;
const MAX_STEPS: u64 = 16;

#[derive(Serialize)]
#[cfg_attr(feature = "browser", derive(tsify::Tsify))]
pub(crate) struct TestReport {
    pub verdict: &'static str,
    /// The first goes on from the verdict.
    pub lines: Vec<String>,
    /// What each side makes of the counterexample.
    pub accounts: Vec<Account>,
}

#[derive(Serialize)]
#[cfg_attr(feature = "browser", derive(tsify::Tsify))]
pub(crate) struct Account {
    pub title: String,
    pub figure: Option<DerivationFigure>,
    /// Its small steps, or a remark on its tree.
    pub lines: Vec<Text>,
}

#[derive(Serialize)]
struct ExhibitFields {
    #[serde(skip_serializing_if = "Option::is_none")]
    program: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    programs: Option<[String; 2]>,
    initial: Store,
}

#[derive(Serialize)]
pub(crate) struct TestFields {
    verdict: &'static str,
    proved: bool,
    tried: usize,
    set_aside: usize,
    #[serde(skip_serializing_if = "Option::is_none")]
    counterexample: Option<ExhibitFields>,
    #[serde(skip_serializing_if = "Option::is_none")]
    undecided: Option<ExhibitFields>,
    #[serde(skip_serializing_if = "Option::is_none")]
    two_results: Option<ExhibitFields>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    unused: Vec<&'static str>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    untested: Vec<String>,
}

fn program(side: &Side) -> String {
    let machine = &side.machine;
    // A procedure or a definition is not part of the statement.
    match machine.has_procedures() || !machine.tree().definitions.is_empty() {
        true => machine.source().text().to_owned(),
        false => exact(machine.tree(), &machine.program.root),
    }
}

fn heap(initial: &Assignments) -> String {
    named_heap(initial.iter().map(|(name, value)| (name, Some(value))))
}

fn place(exhibit: &Exhibit) -> String {
    format!("`{}` from {}", program(&exhibit.sides[1]), heap(&exhibit.initial))
}

fn rules_of(side: &Side) -> String {
    let kind = if side.steps == Steps::Big { "big" } else { "small" };
    format!("the {kind} steps of {}", side.machine.semantics.name)
}

fn account(
    side: &Side,
    title: String,
    initial: &Assignments,
    charset: Charset,
    width: usize,
) -> Account {
    let (machine, start) = (&*side.machine, side.machine.start(initial, &[]));
    let remark = |words: &str| Text::of(charset, Ink::Prose, words);
    if side.steps == Steps::Big {
        let found = machine
            .root_goal(&start)
            .and_then(|goal| machine.solve_shown(&goal, Choices::All, MAX_NODES));
        return match found.and_then(|found| found.derivation(machine, 0, MAX_NODES)) {
            Ok(tree) => Account {
                title,
                figure: Some(DerivationFigure::within(machine, &tree, charset, width)),
                lines: words::other_results(machine, &tree, charset)
                    .iter()
                    .map(|others| remark(others))
                    .collect(),
            },
            Err(error) => Account {
                title,
                figure: None,
                lines: vec![remark(&words::no_derivation(machine, error, Audience::Debugger))],
            },
        };
    }
    let (mut run, mut notation) =
        (Run::new(start, Output::keeping(0)), Notation::of_trace(machine, charset, Style::BRIEF));
    let mut lines = vec![notation.state(&run.state)];
    let ending = loop {
        match run.step_by(machine, &Schedule::default(), None).map(|step| step.rule) {
            Err(ending) => break words::ending(machine, &ending, &run, Audience::Debugger),
            Ok(_) if run.step > 100 * MAX_STEPS => break "and so on".to_owned(),
            Ok(rule) => {
                let mut line = Text::of(charset, Ink::Symbol, notation.arrow());
                line.symbol(" ")
                    .append(&notation.state(&run.state))
                    .symbol("  ")
                    .append(&notation.signs.label(rule));
                if run.step > MAX_STEPS {
                    lines.truncate(MAX_STEPS as usize - 1);
                    lines.push(remark("…"));
                }
                lines.push(line);
            }
        }
    };
    Account { title, figure: None, lines: lines.into_iter().chain([remark(&ending)]).collect() }
}

fn gap(gap: &Gap) -> String {
    match gap {
        Gap::OneKind(form, Steps::Big) => format!("`{form}` has only big-step rules, so it is not tested."),
        Gap::OneKind(form, Steps::Small) => format!("`{form}` has no big-step rules to test."),
        Gap::Missing(form) => format!("The key has the statement `{form}`, and this file does not."),
        Gap::Extra(form) => format!("The key does not have the statement `{form}`, so it is not tested."),
        Gap::NothingToCompare => "A test needs both kinds of rule for one statement, or a key that has the same statement.".to_owned(),
    }
}

/// What follows the verdict, where there is no counterexample.
fn summary(verdict: &str, tested: &Tested, doubt: impl Fn(&Exhibit) -> String) -> String {
    let runs = words::count(tested.decided, "run");
    match &tested.doubt {
        _ if verdict == "same" => format!("no difference on {runs}. That is a test, not a proof."),
        Some(exhibit) => format!("no difference on {runs}, but {}.", doubt(exhibit)),
        None if tested.is_interrupted => {
            format!("the test was interrupted, with no difference on {runs}.")
        }
        None if tested.tried == 0 => "there is nothing to compare.".to_owned(),
        None => format!("no difference on {runs}, but that does not cover enough."),
    }
}

impl TestReport {
    pub fn of_rules(
        test: &RuleTest,
        tested: &Tested,
        charset: Charset,
        width: usize,
    ) -> TestReport {
        let (verdict, mut accounts) = (test.verdict(tested), Vec::new());
        let mut lines = vec![match &tested.counterexample {
            Some(found) => {
                accounts.extend(found.sides.iter().map(|side| {
                    account(side, format!("By {}", rules_of(side)), &found.initial, charset, width)
                }));
                format!("on {}", place(found))
            }
            None => summary(verdict, tested, |exhibit| {
                let [first, second] = exhibit.sides.each_ref().map(rules_of);
                format!("on {} only one of {first} and {second} comes to an end", place(exhibit))
            }),
        }];
        lines.extend(test.gaps.iter().map(gap));
        lines.extend(tested.ambiguity.iter().map(|found| {
            format!("By {}, {} has more than one result.", rules_of(&found.sides[1]), place(found))
        }));
        let unused = unused(test, tested);
        lines.extend((!unused.is_empty()).then(|| format!("No run used {}.", unused.join(", "))));
        TestReport { verdict, lines, accounts }
    }

    pub fn of_law(tested: &Tested, charset: Charset, width: usize) -> TestReport {
        let verdict = Law::verdict(tested);
        let pair = |found: &Exhibit| {
            let [first, second] = found.sides.each_ref().map(program);
            format!("`{first}` and `{second}`, from {}", heap(&found.initial))
        };
        let Some(found) = &tested.counterexample else {
            let line = summary(verdict, tested, |exhibit| {
                format!("of {}, only one comes to an end", pair(exhibit))
            });
            return TestReport { verdict, lines: vec![line], accounts: Vec::new() };
        };
        let titled = found.sides.iter().zip(["The first", "The second"]);
        let accounts = titled
            .map(|(side, title)| account(side, title.to_owned(), &found.initial, charset, width));
        TestReport { verdict, lines: vec![pair(found)], accounts: accounts.collect() }
    }

    pub fn pages(&self, charset: Charset, width: usize) -> Vec<Text> {
        let (blank, mut pages) = (Text::new(charset), Vec::new());
        for (number, line) in self.lines.iter().enumerate() {
            let verdict = if number == 0 { format!("{}: ", self.verdict) } else { String::new() };
            let ink = if self.verdict == "same" { Ink::Good } else { Ink::Bad };
            pages.extend(Text::of(charset, ink, &verdict).push(Ink::Prose, line).wrapped(width, 2));
        }
        for Account { title, figure, lines } in &self.accounts {
            pages.extend([blank.clone(), Text::of(charset, Ink::Meta, &format!("{title}:"))]);
            pages.extend(figure.iter().flat_map(|figure| page(figure, width)));
            pages.extend(lines.iter().flat_map(|line| line.wrapped(width, 4)));
        }
        pages
    }
}

fn unused(test: &RuleTest, tested: &Tested) -> Vec<&'static str> {
    let is_whole = tested.counterexample.is_none() && tested.tried > 0;
    test.unused(tested)
        .into_iter()
        .filter(|_| is_whole)
        .map(|rule| test.own.rule_name(rule))
        .collect()
}

/// `test` is `None` for a law.
pub(crate) fn json(test: Option<&RuleTest>, tested: &Tested) -> TestFields {
    let fields = |found: &Exhibit| ExhibitFields {
        program: test.map(|_| program(&found.sides[1])),
        programs: test.is_none().then(|| found.sides.each_ref().map(program)),
        initial: named_store(&found.initial),
    };
    TestFields {
        verdict: test.map_or_else(|| Law::verdict(tested), |test| test.verdict(tested)),
        proved: false,
        tried: tested.tried,
        set_aside: tested.tried - tested.decided,
        counterexample: tested.counterexample.as_ref().map(fields),
        undecided: tested.doubt.as_ref().filter(|_| tested.counterexample.is_none()).map(fields),
        two_results: tested.ambiguity.as_ref().filter(|_| test.is_some()).map(fields),
        unused: test.map(|test| unused(test, tested)).unwrap_or_default(),
        untested: test.iter().flat_map(|test| &test.gaps).map(gap).collect(),
    }
}
