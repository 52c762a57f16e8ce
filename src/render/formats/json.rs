//! The JSON forms. Fields may be added, but never changed. Values are decimal strings.

use std::cell::Cell;
use std::collections::BTreeMap;
use std::io::{self, Write};

use serde::{Serialize, Serializer};
use serde_json::json;

use crate::analysis::Exploration;
use crate::render::{Abbreviate, Audience, Charset, Notation, Style, exact, report, words};
use crate::semantics::{Derivation, Ending, FindingKind, Heap, Machine, Printed, Rule, Run, State};
use crate::syntax::{Assignments, Location};
use crate::value::Value;

pub(crate) type Store = BTreeMap<String, String>;

fn store(machine: &Machine, entries: &[(Location, Value)]) -> Store {
    entries.iter().map(|(location, value)| (machine.label(location), value.to_string())).collect()
}

pub(crate) fn named_store(heap: &Assignments) -> Store {
    heap.iter().map(|(name, value)| (name.clone(), value.to_string())).collect()
}

/// A heap that is serialised without a copy, because it may have millions of cells.
struct WholeStore<'a>(&'a Machine, &'a Heap);

impl Serialize for WholeStore<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let entry =
            |(location, value): (Location, &Value)| (self.0.label(&location), value.to_string());
        serializer.collect_map(self.1.store().map(entry))
    }
}

pub(crate) fn line(out: &mut dyn Write, object: &impl Serialize) -> io::Result<()> {
    serde_json::to_writer(&mut *out, object)?;
    writeln!(out)
}

/// The fields that describe ⟨S, E⟩.
#[derive(Serialize)]
pub(crate) struct ConfigurationFields<'a> {
    /// Null for a bare state.
    program: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pc: Option<u64>,
    store: WholeStore<'a>,
    #[serde(skip_serializing_if = "Option::is_none")]
    condition: Option<String>,
}

/// The path condition, in a run with symbols.
fn condition(heap: &Heap) -> Option<String> {
    heap.path().map(|path| path.proposition().to_string())
}

pub(crate) fn configuration<'a>(machine: &'a Machine, state: &'a State) -> ConfigurationFields<'a> {
    let term = machine.residual(state);
    ConfigurationFields {
        program: (!term.is_finished()).then(|| exact(machine.tree(), &term)),
        pc: term.counter(),
        store: WholeStore(machine, &state.heap),
        condition: condition(&state.heap),
    }
}

pub(crate) fn step(
    out: &mut dyn Write,
    machine: &Machine,
    run: &Run,
    context: &[Rule],
    edits: &[(Location, Value)],
) -> io::Result<()> {
    #[derive(Serialize)]
    struct Step<'a> {
        step: u64,
        rule: Option<&'static str>,
        context: Vec<&'static str>,
        #[serde(flatten)]
        configuration: ConfigurationFields<'a>,
        #[serde(skip_serializing_if = "BTreeMap::is_empty")]
        set: Store,
    }
    line(
        out,
        &Step {
            step: run.step,
            rule: run.last.as_ref().map(|taken| machine.rule_name(taken.rule)),
            context: context.iter().map(|&rule| machine.rule_name(rule)).collect(),
            configuration: configuration(machine, &run.state),
            set: store(machine, edits),
        },
    )
}

#[derive(Serialize)]
pub(crate) struct Failure {
    line: usize,
    step: u64,
}

/// The annotations that have been false; `None` for a program that has none.
pub(crate) fn failures(machine: &Machine, heap: &Heap) -> Option<Vec<Failure>> {
    let failures = heap.findings(FindingKind::FalseAnnotation);
    let failures =
        failures.map(|finding| Failure { line: machine.line_of(finding.span), step: finding.step });
    (!machine.program.annotations.is_empty()).then(|| failures.collect())
}

/// Output that is serialised as it comes, because there may be more than memory holds.
struct Streamed<'a>(Cell<Option<&'a mut dyn Iterator<Item = Printed>>>);

impl Serialize for Streamed<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_seq(self.0.take().into_iter().flatten().map(|value| value.to_string()))
    }
}

pub(crate) fn ending(
    out: &mut dyn Write,
    machine: &Machine,
    run: &Run,
    ending: &Ending,
    output: &mut dyn Iterator<Item = Printed>,
) -> io::Result<()> {
    #[derive(Serialize)]
    struct Cycle {
        start: u64,
        length: u64,
    }
    #[derive(Serialize)]
    struct Finished<'a> {
        outcome: &'static str,
        steps: u64,
        store: WholeStore<'a>,
        output: Streamed<'a>,
        #[serde(skip_serializing_if = "Option::is_none")]
        reason: Option<String>,
        #[serde(skip_serializing_if = "Option::is_none")]
        cycle: Option<Cycle>,
        #[serde(skip_serializing_if = "Option::is_none")]
        answer: Option<String>,
        #[serde(skip_serializing_if = "Option::is_none")]
        failed: Option<Vec<Failure>>,
        #[serde(skip_serializing_if = "Option::is_none")]
        condition: Option<String>,
        #[serde(skip_serializing_if = "Vec::is_empty")]
        not_known: Vec<Failure>,
    }
    line(
        out,
        &Finished {
            outcome: ending.outcome().name(),
            steps: run.step,
            store: WholeStore(machine, &run.state.heap),
            output: Streamed(Cell::new(Some(output))),
            reason: words::reason(machine, ending, Audience::CommandLine),
            cycle: match ending {
                Ending::Diverges(cycle) => Some(Cycle { start: cycle.start, length: cycle.length }),
                _ => None,
            },
            answer: words::answer(machine, ending, &run.state).map(Value::to_string),
            failed: failures(machine, &run.state.heap),
            condition: condition(&run.state.heap),
            not_known: Vec::from_iter(machine.open_annotations(&run.state.heap).map(
                |(finding, _)| Failure { line: machine.line_of(finding.span), step: finding.step },
            )),
        },
    )
}

/// Writes a derivation as nested JSON. It keeps its own stack, because serde would recurse as deep
/// as the tree.
pub(crate) fn derivation(
    out: &mut dyn Write,
    machine: &Machine,
    derivation: &Derivation,
    charset: Charset,
) -> io::Result<()> {
    let mut notation = Notation::new(machine, charset, Style::EXACT, Abbreviate::NOTHING);
    let mut open = vec![[0].iter()];
    let mut is_first = true;
    while let Some(siblings) = open.last_mut() {
        let Some(&index) = siblings.next() else {
            open.pop();
            out.write_all(if open.is_empty() { b"\n" } else { b"]}" })?;
            is_first = false;
            continue;
        };
        let node = &derivation.nodes[index];
        let rule = serde_json::to_string(&node.rule.map(|rule| machine.rule_name(rule)))?;
        let conclusion = serde_json::to_string(notation.judgment(&node.conclusion).as_str())?;
        write!(
            out,
            r#"{}{{"rule":{rule},"conclusion":{conclusion},"#,
            if is_first { "" } else { "," }
        )?;
        if !node.conditions.is_empty() {
            let conditions: Vec<_> = node
                .conditions
                .iter()
                .map(|condition| notation.condition(condition).to_string())
                .collect();
            write!(out, r#""conditions":{},"#, serde_json::to_string(&conditions)?)?;
        }
        out.write_all(br#""premises":["#)?;
        open.push(node.premises.iter());
        is_first = true;
    }
    Ok(())
}

/// One node a line, the root first. Premises are line numbers, from 0.
pub(crate) fn flat_derivation(
    out: &mut dyn Write,
    machine: &Machine,
    derivation: &Derivation,
    charset: Charset,
) -> io::Result<()> {
    let mut notation = Notation::new(machine, charset, Style::EXACT, Abbreviate::NOTHING);
    derivation.nodes.iter().enumerate().try_for_each(|(id, node)| {
        let conditions: Vec<_> = node
            .conditions
            .iter()
            .map(|condition| notation.condition(condition).to_string())
            .collect();
        let (rule, conclusion) = (
            node.rule.map(|rule| machine.rule_name(rule)),
            notation.judgment(&node.conclusion).to_string(),
        );
        let fields = json!({
            "id": id, "rule": rule, "conclusion": conclusion,
            "conditions": conditions, "premises": node.premises,
        });
        line(out, &fields)
    })
}

#[derive(Serialize)]
pub(crate) struct Explored {
    complete: bool,
    states: usize,
    can_diverge: bool,
    outcomes: Vec<OutcomeFields>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    failed: Vec<FalseAnnotationFields>,
    #[serde(skip_serializing_if = "Option::is_none")]
    reason: Option<String>,
}

#[derive(Serialize)]
struct OutcomeFields {
    outcome: &'static str,
    store: Store,
    schedule: Vec<usize>,
    #[serde(skip_serializing_if = "Option::is_none")]
    condition: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    reason: Option<String>,
}

#[derive(Serialize)]
struct FalseAnnotationFields {
    line: usize,
    schedule: Vec<usize>,
    #[serde(skip_serializing_if = "Option::is_none")]
    condition: Option<String>,
}

pub(crate) fn exploration(machine: &Machine, found: &Exploration) -> Explored {
    let outcomes = found.outcomes.iter().map(|witness| OutcomeFields {
        outcome: witness.ending.outcome().name(),
        store: store(machine, &witness.store),
        schedule: witness.route.schedule(),
        condition: report::written(&witness.condition),
        reason: words::reason(machine, &witness.ending, Audience::CommandLine),
    });
    Explored {
        complete: found.cut.is_none(),
        states: found.states,
        can_diverge: found.can_diverge,
        outcomes: outcomes.collect(),
        failed: Vec::from_iter(found.false_annotations.iter().map(|found| FalseAnnotationFields {
            line: machine.line_of(found.span),
            schedule: found.route.schedule(),
            condition: report::written(&found.condition),
        })),
        reason: found.cut.map(|cut| words::cut(machine, cut, Audience::CommandLine)),
    }
}
