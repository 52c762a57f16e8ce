//! What `prove` has found out, as JSON.

use serde::Serialize;

use super::json::{Store, named_store};
use super::proof_report::{ProofReport, reason};
use crate::proving::{ObligationStatus, Refutation};
use crate::render::Audience;

impl ProofReport<'_> {
    pub fn json(&self) -> ProofFields {
        let (machine, proof) = (self.machine, self.proof);
        let obligations = proof.obligations.iter().map(|checked| ObligationFields {
            line: machine.line_of(checked.span),
            kind: checked.kind.name(),
            verdict: checked.status.verdict().name(),
            follows: matches!(checked.status, ObligationStatus::Follows),
            heap: if let ObligationStatus::Weak(_, heap) | ObligationStatus::DoesNotFollow(heap) =
                &checked.status
            {
                Some(named_store(heap))
            } else {
                None
            },
        });
        let found = |is_bare: bool| {
            let found =
                proof.found.iter().filter(|(term, _)| term.invariants().is_empty() == is_bare);
            found
                .map(|(term, facts)| InvariantFields {
                    line: machine.line_of(term.span),
                    invariant: self.conjunction(facts).to_string(),
                })
                .collect()
        };
        ProofFields {
            verdict: proof.verdict().name(),
            obligations: obligations.collect(),
            counterexample: proof.refutation().map(|Refutation { trial, .. }| RunFields {
                initial: named_store(&trial.initial),
                input: trial.input.iter().map(ToString::to_string).collect(),
                schedule: trial.schedule.clone(),
            }),
            vacuous: proof.is_vacuous,
            unreached: proof
                .unreached
                .iter()
                .map(|claim| UnreachedFields {
                    line: machine.line_of(claim.span),
                    certain: claim.is_certain,
                })
                .collect(),
            invariants: found(true),
            missing: found(false),
            variants: proof
                .variants
                .iter()
                .map(|(term, variant)| VariantFields {
                    line: machine.line_of(term.span),
                    variant: self.variant(variant).to_string(),
                })
                .collect(),
            reason: proof
                .reason
                .as_ref()
                .map(|cause| reason(machine, cause, Audience::CommandLine)),
            outline: Vec::new(),
        }
    }
}

#[derive(Serialize)]
pub(crate) struct ProofFields {
    verdict: &'static str,
    obligations: Vec<ObligationFields>,
    #[serde(skip_serializing_if = "Option::is_none")]
    counterexample: Option<RunFields>,
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    vacuous: bool,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    unreached: Vec<UnreachedFields>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    invariants: Vec<InvariantFields>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    missing: Vec<InvariantFields>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    variants: Vec<VariantFields>,
    #[serde(skip_serializing_if = "Option::is_none")]
    reason: Option<String>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub outline: Vec<String>,
}

#[derive(Serialize)]
struct ObligationFields {
    line: usize,
    kind: &'static str,
    verdict: &'static str,
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    follows: bool,
    #[serde(skip_serializing_if = "Option::is_none")]
    heap: Option<Store>,
}

#[derive(Serialize)]
struct RunFields {
    initial: Store,
    input: Vec<String>,
    schedule: Vec<usize>,
}

#[derive(Serialize)]
struct InvariantFields {
    line: usize,
    invariant: String,
}

#[derive(Serialize)]
struct UnreachedFields {
    line: usize,
    certain: bool,
}

#[derive(Serialize)]
struct VariantFields {
    line: usize,
    variant: String,
}
