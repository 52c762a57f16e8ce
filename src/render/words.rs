//! Plain sentences about steps and endings.

use super::{Charset, Ink, Printer, Signs, Style, Text, fill};
use crate::analysis::Cut;
use crate::render::derivation::notation::{Abbreviate, Notation};
use crate::semantics::{
    Cycle, Derivation, DeriveError, Ending, Fault, FaultKind, Guards, MAX_ATOMIC_STEPS, MAX_BITS,
    MAX_CALLS, MAX_CELLS, MAX_FACTS, MAX_GOALS_IN_A_STEP, MAX_GUARDS_IN_A_STEP, MAX_INSTANCES,
    MAX_THREADS, Machine, NumberNeeded, Run, SEARCH_RADIUS, Sign, State, Step,
};
use crate::syntax::{Predefined, Sort, Term};
use crate::value::{MAX_SIZE, Value};

/// Where a sentence is read. Only a command line has flags to point to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Audience {
    CommandLine,
    Debugger,
}

impl Audience {
    /// What follows the mention of a limit that `flag` changes.
    pub fn see(self, flag: &str) -> String {
        if self == Audience::CommandLine { format!(" (see {flag})") } else { String::new() }
    }
}

/// `1234567` as `1,234,567`.
pub(crate) fn grouped(number: u64) -> String {
    match number {
        0..1000 => number.to_string(),
        _ => format!("{},{:03}", grouped(number / 1000), number % 1000),
    }
}

/// `1 step`, `2 steps`
pub(crate) fn count(number: impl TryInto<u64>, noun: &str) -> String {
    let number = number.try_into().unwrap_or(u64::MAX);
    format!("{} {noun}{}", grouped(number), if number == 1 { "" } else { "s" })
}

/// `3,4`, as a flag takes it.
pub(crate) fn listed(items: &[impl ToString]) -> String {
    items.iter().map(ToString::to_string).collect::<Vec<_>>().join(",")
}

pub(crate) fn value(value: &Value, sort: Sort) -> String {
    match sort {
        Sort::Number => value.brief().into_owned(),
        Sort::Condition => value.positivity().to_string(),
    }
}

pub(crate) fn cause(machine: &Machine, fault: &Fault) -> String {
    let code = machine.source().excerpt(fault.span);
    match fault.kind {
        FaultKind::AbortStatement => "the program reached `abort`".to_owned(),
        FaultKind::FalseTest => format!("the test `{code}` is false"),
        FaultKind::BelowZero => format!("`{code}` is below zero, which is no natural number"),
        FaultKind::Unset(var) => format!("the variable `{}` is unset", machine.name(var)),
        FaultKind::UnsetCell(array, Some(index)) => {
            format!("the cell `{}[{index}]` is unset", machine.name(array))
        }
        FaultKind::UnsetCell(_, None) => format!("the cell `{code}` is unset"),
        FaultKind::TooManyCells => {
            format!("the arrays would have more than {}", count(MAX_CELLS, "cell"))
        }
        FaultKind::NoRule => "no rule of the rule set applies to this statement".to_owned(),
        FaultKind::TermTooLarge => format!(
            "the rules for `{code}` have made the program too large; does it grow without end?"
        ),
        FaultKind::NoInput => format!("there is no input left for `{code}`"),
        FaultKind::TooManyCalls => {
            format!("`{code}` would be more than {} deep", count(MAX_CALLS, "call"))
        }
        FaultKind::TooManyThreads => {
            format!("`{code}` is called among more than {}", count(MAX_THREADS, "thread"))
        }
        FaultKind::DefinitionTooCostly => format!("`{code}` recurses too deep, or too long"),
        FaultKind::NegativeArgument(Predefined::Power) => {
            format!("the exponent of `{code}` is negative")
        }
        FaultKind::NegativeArgument(_) => format!("the argument of `{code}` is negative"),
        FaultKind::DivisionByZero => format!("division by zero in `{code}`"),
        FaultKind::FalseAssertion => format!("the assertion `{code}` is false"),
        FaultKind::Undecided => format!(
            "the guard is undecided: its quantifier has no bounds, and no value among the nearest \
             {} on either side settles it",
            grouped(SEARCH_RADIUS.unsigned_abs())
        ),
        FaultKind::GuardTooCostly => format!(
            "the guard is undecided: it costs more than {} evaluations",
            grouped(MAX_INSTANCES)
        ),
        FaultKind::MissingInstruction(address) => format!("there is no instruction {address}"),
        FaultKind::NoSuchMove { wanted, available } => {
            format!(
                "the schedule asks for move {wanted}, but the moves here are 0 to {}",
                available - 1
            )
        }
        FaultKind::NumberTooLarge => {
            format!("`{code}` has more than {} bits", grouped(MAX_BITS as u64))
        }
        FaultKind::EndlessDerivation => {
            "the derivation never ends: a judgment needs itself as a premise".to_owned()
        }
        FaultKind::DerivationTooLong => format!(
            "the derivation of `{code}` has more than {}, or never ends",
            count(MAX_GOALS_IN_A_STEP, "judgment")
        ),
        FaultKind::ResultIsNoHeap => {
            format!(
                "the result of `{code}` is not a heap, so no small step follows; `derive` shows the whole tree"
            )
        }
        FaultKind::NoBigStepRules => {
            format!("`{code}` has only big-step rules, and a statement inside it has none")
        }
        FaultKind::OpenGuard(guard) => {
            let guard =
                Text::of(Charset::Unicode, Ink::Prose, &machine.open_guards.get(guard).to_string());
            format!("`{code}` depends on whether {}", guard.cut_to(200))
        }
        FaultKind::ValueTooLarge => {
            format!(
                "the value of `{code}` has more than {} terms and factors",
                grouped(MAX_SIZE as u64)
            )
        }
        FaultKind::TooManyGuards => {
            format!(
                "`{code}` comes after {MAX_GUARDS_IN_A_STEP} open guards in one step, which is too many"
            )
        }
        FaultKind::PathTooLong => {
            format!("the path condition has {MAX_FACTS} parts, and may have no more")
        }
        FaultKind::WaitsOnSymbols => format!(
            "the `await` waits where `{code}` is false, and a wait on symbols is not followed"
        ),
        FaultKind::TooManyRounds(rounds) => format!("more than {}", count(rounds, "round")),
        FaultKind::NeedsNumber(NumberNeeded::Index) => {
            format!("the index in `{code}` has a symbol in it")
        }
        FaultKind::NeedsNumber(NumberNeeded::QuantifierBound) => {
            format!("the quantifier's bound `{code}` has a symbol in it")
        }
        FaultKind::NeedsNumber(NumberNeeded::Operand) => {
            format!(
                "`{code}` has a symbol in it, and is used as a truth value where expressions take steps; compare it with 0"
            )
        }
        FaultKind::NeedsNumber(NumberNeeded::Pattern) => {
            format!(
                "whether a rule of the file fits `{code}` depends on its symbols; give the rule a condition instead"
            )
        }
        FaultKind::AtomicTooLong => {
            format!("the body of `await` costs more than {}", count(MAX_ATOMIC_STEPS, "step"))
        }
    }
}

/// What follows "is false", where an annotation is so only because it has no value.
pub(crate) fn lack_of_value(machine: &Machine, fault: Option<Fault>) -> String {
    fault.map_or_else(String::new, |fault| {
        format!(", as it has no value: {}", cause(machine, &fault))
    })
}

/// Why a run did not terminate; `None` if it did.
pub(crate) fn reason(machine: &Machine, ending: &Ending, audience: Audience) -> Option<String> {
    Some(match ending {
        Ending::Terminated => return None,
        Ending::Failed(fault) if matches!(fault.kind, FaultKind::TooManyRounds(_)) => {
            cause(machine, fault)
        }
        Ending::Aborted(fault) | Ending::Failed(fault) => {
            let (source, offset) = (machine.source(), fault.span.start());
            format!(
                "{} (line {}, column {})",
                cause(machine, fault),
                source.line_of(offset),
                source.column_of(offset)
            )
        }
        Ending::Deadlock => {
            "every thread waits for a guard that is false, or in a body that cannot end".to_owned()
        }
        Ending::Diverges(cycle) => repetition(machine, *cycle),
        Ending::TimeLimit => format!("the time limit was reached{}", audience.see("--timeout")),
        Ending::Interrupted => "it was interrupted".to_owned(),
        Ending::StepLimit => format!("the step limit was reached{}", audience.see("--max-steps")),
    })
}

fn repetition(machine: &Machine, cycle: Cycle) -> String {
    let scope = if machine.can_branch() { " under this schedule" } else { "" };
    format!(
        "step {} repeats step {}, a cycle of {}{scope}",
        cycle.closes_at(),
        cycle.start,
        count(cycle.length, "step")
    )
}

/// `terminated after 15 steps`, or the outcome with its reason.
pub(crate) fn ending(machine: &Machine, ending: &Ending, run: &Run, audience: Audience) -> String {
    let outcome = ending.outcome().name();
    let summary = match ending {
        Ending::Diverges(_) => outcome.to_owned(),
        _ => format!("{outcome} after {}", count(run.step, "step")),
    };
    match (reason(machine, ending, audience), answer(machine, ending, &run.state)) {
        (Some(reason), _) => format!("{summary}: {reason}"),
        (None, Some(answer)) => format!("{summary}; the answer (ans) is {}", answer.brief()),
        (None, None) => summary,
    }
}

/// The value of the answer variable, in which some textbooks' programs leave their result.
pub(super) fn answer<'a>(
    machine: &Machine,
    ending: &Ending,
    state: &'a State,
) -> Option<&'a Value> {
    let answer = machine.tree().global(machine.semantics.sign(Sign::Answer));
    state.heap.get(answer.filter(|_| *ending == Ending::Terminated)?)
}

pub(crate) fn no_derivation(machine: &Machine, error: DeriveError, audience: Audience) -> String {
    let (instead, outcomes) = match audience {
        Audience::CommandLine => {
            ("`trace` shows its steps, and `derive --step N` one of them", "explore")
        }
        Audience::Debugger => ("each of its steps has a derivation", "outcomes"),
    };
    match error {
        DeriveError::Concurrent => {
            format!("`par` and `await` have no big-step rules; `{outcomes}` finds every outcome")
        }
        DeriveError::Endless => {
            "there is no derivation: a judgment needs itself as a premise, so the tree would never end".to_owned()
        }
        DeriveError::Custom if !machine.semantics.big_step_rules.is_empty() => {
            let extension = &machine.program.extension;
            let lacking = machine.program.terms().find(|term| term.is_custom() && extension.has_only_small_steps(&term.stmt));
            let name = lacking.map_or_else(|| "a statement".to_owned(), Term::describe_extension);
            format!("{name} has only the small-step rules of {}; {instead}", machine.semantics.name)
        }
        DeriveError::Custom => format!(
            "{} has only the small-step rules of {}; {instead}",
            extended(machine),
            machine.semantics.name
        ),
        DeriveError::Unsupported(fault) => cause(machine, &fault),
        DeriveError::Listing => format!("WHILE3ADDR has no big-step rules; {instead}"),
        DeriveError::Diverges(cycle) => format!(
            "there is no derivation, because the program diverges: {}",
            repetition(machine, cycle)
        ),
        DeriveError::TooLarge { max_nodes } => format!(
            "the derivation has more than {}{}; the run is long, or never ends",
            count(max_nodes, "node"),
            audience.see("--max-nodes")
        ),
        DeriveError::TooCostly => "the derivation is too large: it holds too many \
                                   variables, or numbers that are too big"
            .to_owned(),
    }
}

/// What else a file's rules derive for the root of `derivation`, if anything.
pub(crate) fn other_results(
    machine: &Machine,
    derivation: &Derivation,
    charset: Charset,
) -> Option<String> {
    const LISTED: usize = 10;
    let mut notation = Notation::new(machine, charset, Style::BRIEF, Abbreviate::NOTHING);
    notation.limit = 200;
    let others = &derivation.other_results;
    let listed = Vec::from_iter(
        others.iter().take(LISTED).map(|result| notation.result(result).to_string()),
    );
    let more = if derivation.is_cut || others.len() > LISTED { ", and perhaps more" } else { "" };
    match listed.is_empty() {
        true => derivation.is_cut.then(|| "the search for other results did not end".to_owned()),
        false => Some(format!("the rules also give {}{more}", listed.join(", and "))),
    }
}

pub(crate) fn cut(machine: &Machine, cut: Cut, audience: Audience) -> String {
    match cut {
        Cut::States => format!("it reached the limit on states{}", audience.see("--max-states")),
        Cut::Memory => "it reached its memory bound".to_owned(),
        Cut::Schedules => "there are too many outcomes to list with their schedules".to_owned(),
        Cut::Interrupted => "it was interrupted".to_owned(),
        Cut::Run(fault) => format!("in some run {}", cause(machine, &fault)),
    }
}

/// What a step did, in one sentence.
pub(crate) fn step(
    machine: &Machine,
    taken: &Step,
    after: &State,
    abort_cause: Option<&Fault>,
) -> String {
    const WIDEST_CODE: usize = 36;
    let (tree, redex) = (machine.tree(), &taken.redex);
    let mut text = Text::limited(Charset::Unicode, WIDEST_CODE);
    let expr = taken.evaluated.last().map(|(expr, _)| *expr).or(redex.stmt.expressions().next());
    if let Some(expr) = expr {
        let signs = Signs::new(&machine.semantics, Charset::Unicode);
        Printer::new(tree, &mut text, Style::BRIEF).with_signs(signs).operand(
            expr,
            &redex.progress,
            0,
        );
    }
    let sort = expr.map_or(Sort::Number, |expr| tree[expr].sort());
    let result = taken.evaluated.last().map_or_else(String::new, |(_, result)| value(result, sort));
    let (written, stored) = taken.wrote.clone().unzip();
    let stored = stored.flatten().map(|stored| stored.brief().into_owned());
    let variable = written.or(taken.released.first().map(|&local| local.into()));
    let code = text.as_str();
    let name = variable.map_or_else(String::new, |variable| machine.label(&variable));

    let path = machine.on_path(&after.heap);
    let holds = taken.evaluated.last().is_none_or(|(_, value)| path.truth(value).is_positive());
    let guard = match (sort, machine.behaviour.guards, holds) {
        _ if code == "true" || code == "false" => format!("The guard is {code}"),
        (Sort::Condition, ..) => format!("{code} is {holds}"),
        (_, Guards::Positive, true) => format!("{code} is greater than 0"),
        (_, Guards::Positive, false) => format!("{code} is not greater than 0"),
        (_, Guards::Nonzero, _) => format!("{code} is {}0", if holds { "not " } else { "" }),
    };
    let parts = [
        (
            "{computed}",
            if code == result { String::new() } else { format!("{code} is {result}, so ") },
        ),
        ("{address}", after.program.term().and_then(Term::counter).unwrap_or(0).to_string()),
        ("{cause}", abort_cause.map_or_else(String::new, |fault| cause(machine, fault))),
        (
            "{callee}",
            taken
                .callee
                .map_or_else(String::new, |callee| machine.program.procedures[callee].name.clone()),
        ),
        (
            "{copied}",
            stored.as_ref().map_or_else(String::new, |stored| {
                format!(", and {name} gets the result {stored}")
            }),
        ),
        ("{stored}", stored.unwrap_or_default()),
        ("{code}", code.to_owned()),
        ("{name}", name),
        ("{result}", result),
        ("{guard}", guard),
    ];
    let parts = parts.map(|(hole, words)| (hole, Text::of(Charset::Unicode, Ink::Prose, &words)));
    let custom = taken.custom.as_ref().map(|instance| {
        let writes = instance.writes.iter().map(|(var, value)| {
            format!("; {} gets the value {}", machine.name(*var), value.brief())
        });
        let result = if instance.result.is_some() {
            "The statement is rewritten"
        } else {
            "The statement is done"
        };
        machine
            .custom_rule(instance.number)
            .says
            .clone()
            .unwrap_or_else(|| format!("{result}{}.", String::from_iter(writes)))
    });
    let whole = machine
        .semantics
        .big_step(taken.rule)
        .map(|_| "The statement has only big-step rules, so its whole tree is one step.");
    let sentence = custom.as_deref().or(whole).unwrap_or(taken.rule.sentence());
    fill(Charset::Unicode, sentence, &parts.each_ref().map(|(hole, words)| (*hole, words)))
        .to_string()
}

/// Names what the rules of the rule-set file bear on in this program.
pub(crate) fn extended(machine: &Machine) -> String {
    machine.program.extended_statement().map(Term::describe_extension).unwrap_or_default()
}
