//! What `equiv` has found out, as text and as JSON.

use serde::Serialize;

use super::json::{Store, named_store};
use super::proof_report::start;
use super::report::{SHOWN, named_heap};
use super::words;
use crate::analysis::{EquivVerdict, FinalStates, Inconclusive, Trial};
use crate::render::Audience;
use crate::semantics::Outcome;
use crate::syntax::printable;

fn why_inconclusive(cause: Inconclusive, names: [&str; 2], audience: Audience) -> String {
    let steps = audience.see("--max-steps");
    match cause {
        Inconclusive::Limit(side) => format!("only {} hits a limit{steps}", names[side]),
        Inconclusive::Guard(side) => format!("{} has a guard that is undecided", names[side]),
        Inconclusive::Limits => format!("a run hits a limit, as on every other heap{steps}"),
        Inconclusive::Time => format!("the time had run out{}", audience.see("--timeout")),
        Inconclusive::Budget => format!("the budget had run out{steps}"),
    }
}

fn endings(name: &str, finals: &FinalStates) -> String {
    let shown = finals.found.iter().take(SHOWN).map(|found| {
        let heap = named_heap(found.heap.iter().map(|(name, value)| (name, value.as_ref())));
        let more = if found.output.len() > SHOWN { ", …" } else { "" };
        match &found.output[..found.output.len().min(SHOWN)] {
            [] => heap,
            output => format!("{heap} having printed {}{more}", printable(&output.join(", "))),
        }
    });
    let more = if finals.found.len() > SHOWN || !finals.is_complete() { " or …" } else { "" };
    match finals.found.len() {
        0 => format!("  {name} does not terminate normally"),
        _ => format!("  {name} ends in {}{more}", Vec::from_iter(shown).join(" or ")),
    }
}

fn failures(name: &str, finals: &FinalStates) -> String {
    let ways = finals.failures.iter().map(|outcome| match outcome {
        Outcome::Aborted => "abort",
        Outcome::Diverges => "run forever",
        _ => "get stuck",
    });
    match finals.failures.is_empty() {
        true => format!("{name} always terminates"),
        false => format!("{name} can {}", Vec::from_iter(ways).join(" or ")),
    }
}

pub(crate) fn lines(verdict: &EquivVerdict, names: [&str; 2], audience: Audience) -> Vec<String> {
    let heaps = words::count(verdict.tried - verdict.set_aside, "heap");
    let mut lines = match (&verdict.counterexample, &verdict.doubt) {
        (Some(found), _) => {
            let endings =
                names.iter().zip(&found.finals).map(|(name, finals)| endings(name, finals));
            [format!("different: from {}", start(&found.trial))]
                .into_iter()
                .chain(endings)
                .collect()
        }
        (_, Some((trial, cause))) => vec![format!(
            "unknown: no difference on {heaps}, but on {} {}.",
            start(trial),
            why_inconclusive(*cause, names, audience)
        )],
        _ if verdict.is_proved && verdict.is_pinned => {
            vec!["same: proved for every heap, with the values that were given.".to_owned()]
        }
        _ if verdict.is_proved => vec!["same: proved for every heap.".to_owned()],
        _ => {
            let set_aside = format!(
                "On {} a run hit a limit, and those are set aside.",
                words::count(verdict.set_aside, "other heap")
            );
            let tested = format!("same: no difference on {heaps}. That is evidence, not a proof.");
            [tested].into_iter().chain((verdict.set_aside > 0).then_some(set_aside)).collect()
        }
    };
    if let Some(unlike) = verdict.ends_unlike.as_ref().filter(|_| verdict.is_same()) {
        lines.push(
            "This takes an abort, a stuck run and an endless one as alike: none gives a result."
                .to_owned(),
        );
        let [first, second] = [0, 1].map(|side| failures(names[side], &unlike.finals[side]));
        lines.push(format!("  From {}, {first}, but {second}.", start(&unlike.trial)));
    }
    lines.extend(
        verdict
            .ignores_output
            .then(|| "Output is ignored, because a program has `par`.".to_owned()),
    );
    lines
}

#[derive(Serialize)]
struct StartFields {
    initial: Store,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    input: Vec<String>,
}

#[derive(Serialize)]
struct DifferenceFields {
    #[serde(flatten)]
    start: StartFields,
    left: Vec<Store>,
    right: Vec<Store>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    left_output: Vec<Vec<String>>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    right_output: Vec<Vec<String>>,
}

#[derive(Serialize)]
pub(crate) struct VerdictFields {
    verdict: &'static str,
    proved: bool,
    tried: usize,
    set_aside: usize,
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    ignores_output: bool,
    #[serde(skip_serializing_if = "Option::is_none")]
    counterexample: Option<DifferenceFields>,
    #[serde(skip_serializing_if = "Option::is_none")]
    undecided: Option<StartFields>,
    #[serde(skip_serializing_if = "Option::is_none")]
    ends_unlike: Option<StartFields>,
    #[serde(skip_serializing_if = "Option::is_none")]
    reason: Option<String>,
}

pub(crate) fn json(verdict: &EquivVerdict) -> VerdictFields {
    let start = |trial: &Trial| StartFields {
        initial: named_store(&trial.initial),
        input: trial.input.iter().map(ToString::to_string).collect(),
    };
    let stores = |finals: &FinalStates| {
        let named = |(name, value): &(String, Option<_>)| {
            Some((name.clone(), ToString::to_string(value.as_ref()?)))
        };
        finals.found.iter().map(|found| found.heap.iter().filter_map(named).collect()).collect()
    };
    let counterexample = verdict.counterexample.as_ref().map(|found| {
        let has_output = found
            .finals
            .iter()
            .flat_map(|finals| &finals.found)
            .any(|found| !found.output.is_empty());
        let outputs = |finals: &FinalStates| {
            finals.found.iter().filter(|_| has_output).map(|found| found.output.clone()).collect()
        };
        let [left, right] = found.finals.each_ref().map(stores);
        let [left_output, right_output] = found.finals.each_ref().map(outputs);
        DifferenceFields { start: start(&found.trial), left, right, left_output, right_output }
    });
    VerdictFields {
        verdict: verdict.name(),
        proved: verdict.is_proved,
        tried: verdict.tried,
        set_aside: verdict.set_aside,
        ignores_output: verdict.ignores_output,
        counterexample,
        undecided: verdict.doubt.as_ref().map(|(trial, _)| start(trial)),
        ends_unlike: verdict
            .ends_unlike
            .as_ref()
            .filter(|_| verdict.is_same())
            .map(|unlike| start(&unlike.trial)),
        reason: verdict.doubt.as_ref().map(|(_, cause)| {
            why_inconclusive(*cause, ["the first", "the second"], Audience::CommandLine)
        }),
    }
}
