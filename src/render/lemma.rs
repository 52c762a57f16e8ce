//! A proof by induction, as text, LaTeX or JSON.

use std::io::{self, Write};

use serde_json::json;

use super::derivation::Depth;
use super::latex::{self, Extent};
use super::{
    Abbreviate, Audience, Charset, DerivationFigure, Ink, Notation, Style, Text, json, page,
    report, words,
};
use crate::analysis::Feasibility;
use crate::proving::lemma::{
    Case, Check, Counterexample, Gap, InductionProof, Lemma, MAX_PATHS, Step,
};
use crate::value::Value;

pub(crate) struct LemmaReport<'a> {
    pub lemma: &'a Lemma<'a>,
    pub proof: &'a InductionProof,
}

enum Paragraph {
    Line(Text),
    Tree(DerivationFigure),
}

fn held(value: &Option<Value>) -> String {
    value.as_ref().map_or_else(|| "unset".to_owned(), Value::to_string)
}

fn kind(case: &Case) -> &'static str {
    if case.instance.is_some() { "inductive" } else { "base" }
}

impl LemmaReport<'_> {
    pub fn verdict(&self) -> &'static str {
        match self.proof.counterexample {
            Some(_) => "refuted",
            None if self.proof.is_proved() => "proved",
            None => "unknown",
        }
    }

    fn step(&self, step: &Step) -> String {
        let machine = self.lemma.machine;
        match step {
            Step::Defined(claim) => format!("the claim has a value: {claim}"),
            Step::Starts { var, value, wanted } => format!(
                "the hypothesis starts from {} ↦ {wanted}, and the round leaves {}",
                machine.name(*var),
                held(value)
            ),
            Step::Assumption(claim) => format!("the assumption of the hypothesis holds: {claim}"),
            Step::Smaller { after, before } => {
                format!("the measure gets smaller: {after} < {before}")
            }
            Step::NotNegative(measure) => format!("the measure is not negative: {measure} >= 0"),
            Step::Result { var, value, wanted } if value.as_ref() == Some(wanted) => {
                format!("{} is as claimed: {wanted}", machine.name(*var))
            }
            Step::Result { var, value, wanted } => {
                format!("{} is as claimed: {} = {wanted}", machine.name(*var), held(value))
            }
            Step::Unreached(Some(fault)) => format!(
                "this case never arises, since it has no derivation: {}",
                words::cause(machine, fault)
            ),
            Step::Unreached(None) => "this case never arises, since it aborts".to_owned(),
        }
    }

    fn check(&self, check: &Check, charset: Charset) -> Text {
        let (ink, mark, remark) = match &check.failure {
            Feasibility::Impossible => (Ink::Good, "✓", String::new()),
            Feasibility::Possible(example) if example.0.is_empty() => {
                (Ink::Bad, "✗", String::new())
            }
            Feasibility::Possible(example) => (Ink::Bad, "✗", format!(" (not for {example})")),
            Feasibility::Unknown => (Ink::Bad, "?", " (not shown)".to_owned()),
        };
        Text::of(charset, ink, &format!("  {mark} "))
            .push(Ink::Prose, &(self.step(&check.step) + &remark))
            .clone()
    }

    fn difference(
        &self,
        Counterexample { symbols, initial, ending, run, claimed }: &Counterexample,
    ) -> String {
        let machine = self.lemma.machine;
        let start = report::named_heap(initial.iter().map(|(name, value)| (name, Some(value))));
        let end = match claimed {
            Some((var, wanted)) => {
                let value = run.state.heap.get(*var).or(machine.behaviour.unset.value()).cloned();
                format!(
                    "ends with {} ↦ {}, and the claim says {wanted}",
                    machine.name(*var),
                    held(&value)
                )
            }
            None => format!(
                "has no result: {}",
                words::ending(machine, ending, run, Audience::CommandLine)
            ),
        };
        let values = if symbols.0.is_empty() { String::new() } else { format!("for {symbols}, ") };
        format!("{values}the run from {start} {end}")
    }

    /// Why it is not proved.
    fn reason(&self) -> Option<String> {
        Some(match (&self.proof.counterexample, self.proof.gap) {
            (Some(found), _) => self.difference(found),
            (_, Some(Gap::Vacuous)) => "no values meet the assumptions".to_owned(),
            (_, Some(Gap::TooManyPaths)) => {
                format!(
                    "one round has more than {MAX_PATHS} paths; an inner loop on symbols needs a lemma of its own"
                )
            }
            (_, Some(Gap::Underivable(error))) => {
                words::no_derivation(self.lemma.machine, error, Audience::Debugger)
            }
            (None, None) => {
                let (case, check) = self.proof.unshown()?;
                let advice = match check.step {
                    Step::Starts { .. } => {
                        "; strengthen the lemma, by giving that variable a symbol of its own"
                    }
                    _ => "",
                };
                let (path, step) = (case.path.proposition(), self.step(&check.step));
                format!(
                    "in the {} case {path}, this could not be shown: {step}{advice}",
                    kind(case)
                )
            }
        })
    }

    fn paragraphs(&self, charset: Charset, width: usize) -> Vec<Paragraph> {
        let Lemma { machine, symbols, assumed, measure, .. } = self.lemma;
        let blank = || Paragraph::Line(Text::new(charset));
        let titled = |ink, title: &str, words: &str| {
            Paragraph::Line(Text::of(charset, ink, title).push(Ink::Prose, words).clone())
        };
        let given = if assumed.facts().is_empty() {
            String::new()
        } else {
            format!(" with {}", assumed.proposition())
        };
        let scope = if symbols.is_empty() {
            String::new()
        } else {
            format!(" For all {}{given}:", symbols.join(", "))
        };
        let mut notation = Notation::new(machine, charset, Style::BRIEF, Abbreviate::NOTHING);
        let mut all = vec![titled(Ink::Keyword, "Lemma.", &scope)];
        all.extend(
            self.proof
                .statement
                .iter()
                .map(|own| Paragraph::Line(notation.judgment(own).indented().indented())),
        );
        all.push(titled(Ink::Keyword, "Proof.", &format!(" By induction on {measure}.")));
        for case in &self.proof.cases {
            let title = if case.instance.is_some() { "Inductive case:" } else { "Base case:" };
            // As in the notes, the value of an expression is not derived.
            let figure = DerivationFigure::to_depth(
                machine,
                &case.derivation,
                Depth::Statements,
                charset,
                width,
                usize::MAX,
            );
            all.extend([
                blank(),
                titled(Ink::Keyword, title, &format!(" {}", case.path.proposition())),
                blank(),
            ]);
            all.extend([Paragraph::Tree(figure), blank()]);
            all.extend(case.checks.iter().map(|check| Paragraph::Line(self.check(check, charset))));
        }
        let ink = if self.proof.is_proved() { Ink::Good } else { Ink::Bad };
        let reason = self.reason().map_or_else(String::new, |reason| format!(": {reason}"));
        all.extend([blank(), titled(ink, self.verdict(), &reason)]);
        all
    }

    pub fn lines(&self, charset: Charset, width: usize) -> Vec<Text> {
        let lines =
            self.paragraphs(charset, width).into_iter().flat_map(|paragraph| match paragraph {
                Paragraph::Line(line) => vec![line],
                Paragraph::Tree(figure) => page(&figure, width),
            });
        lines.collect()
    }

    pub fn latex(&self, out: &mut dyn Write, extent: Extent) -> io::Result<()> {
        latex::begin(out, extent, "amssymb,bussproofs")?;
        for paragraph in self.paragraphs(Charset::Unicode, latex::width(extent)) {
            match paragraph {
                Paragraph::Line(line) if line.width() == 0 => writeln!(out, r"\medskip")?,
                Paragraph::Line(line) => latex::hanging(out, "2em", &latex::styled(&line))?,
                Paragraph::Tree(figure) => latex::trees(out, &figure, extent)?,
            }
        }
        latex::end(out, extent)
    }

    pub fn json(&self, charset: Charset) -> serde_json::Value {
        let mut notation =
            Notation::new(self.lemma.machine, charset, Style::EXACT, Abbreviate::NOTHING);
        let cases = Vec::from_iter(self.proof.cases.iter().map(|case| {
            let checks = case.checks.iter().map(|check| json!({"step": self.step(&check.step), "shown": check.is_shown()}));
            json!({
                "kind": kind(case),
                "condition": case.path.proposition().to_string(),
                "conclusion": case.derivation.root().map(|root| notation.judgment(root).to_string()),
                "substitution": case.instance.as_ref().map(|instance| json::named_store(&instance.0)),
                "checks": Vec::from_iter(checks),
            })
        }));
        let mut fields = json!({"verdict": self.verdict(), "cases": cases});
        if let Some(reason) = self.reason() {
            fields["reason"] = reason.into();
        }
        if let Some(Counterexample { symbols, initial, .. }) = &self.proof.counterexample {
            fields["counterexample"] = json!({"symbols": json::named_store(&symbols.0), "initial": json::named_store(initial)});
        }
        fields
    }
}
