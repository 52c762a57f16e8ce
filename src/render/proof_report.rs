//! What `prove` has found out, as text.

use super::report::named_heap;
use super::{Ink, Printer, Signs, Style, Text, words};
use crate::analysis::Trial;
use crate::host::SOLVER_HELP;
use crate::proving::{
    Obligation, ObligationKind, ObligationStatus, ProofResult, ProofVerdict, Refutation,
    SolverError, SolverErrorKind, UnknownReason, Unreached,
};
use crate::render::Audience;
use crate::semantics::{FindingKind, Machine};
use crate::syntax::{Assignments, Expr, ExprId, Span, Stmt, printable};

/// Of a larger heap, so many entries are shown.
const MAX_ENTRIES: usize = 40;

pub(crate) fn error(error: &SolverError) -> String {
    let path = printable(&error.program.to_string_lossy());
    let detail = match error.detail.as_str() {
        "" => String::new(),
        line => format!(" ({:.200})", printable(line)),
    };
    match error.kind {
        SolverErrorKind::Missing => format!("there is no solver `{path}`; {SOLVER_HELP}"),
        SolverErrorKind::CannotStart => {
            format!("the solver `{path}` cannot be started{detail}; {SOLVER_HELP}")
        }
        SolverErrorKind::Hung => format!("the solver `{path}` does not answer{detail}"),
        SolverErrorKind::Died => format!("the solver `{path}` has died{detail}"),
        SolverErrorKind::Nonsense => {
            format!("the solver `{path}` does not answer as Z3 does{detail}")
        }
    }
}

/// Names an obligation, as in `the postcondition on line 3`.
fn subject(machine: &Machine, kind: ObligationKind, span: Span) -> String {
    let noun = match kind {
        ObligationKind::Entry | ObligationKind::Kept => "invariant",
        ObligationKind::Defined => "expression",
        ObligationKind::Termination => "loop",
        ObligationKind::Variant
        | ObligationKind::Division
        | ObligationKind::Assertion
        | ObligationKind::Postcondition => kind.name(),
    };
    format!("the {noun} on line {}", machine.line_of(span))
}

/// Why a run may fail to confirm what the solver has found.
fn unconfirmed(machine: &Machine, kind: ObligationKind, span: Span) -> String {
    let has = |wanted: fn(&Expr) -> bool| machine.tree().exprs().any(|(_, expr)| wanted(expr));
    let causes = [
        has(|expr| matches!(expr, Expr::Quantified(..))).then_some(
            "; a run can decide a quantifier only if it has bounds, and they are not too wide",
        ),
        has(|expr| matches!(expr, Expr::Apply(_)))
            .then_some("; the solver knows only a few laws and unfoldings of a function"),
    ];
    let causes = String::from_iter(causes.into_iter().flatten());
    format!(
        "the solver finds a heap on which {} fails, but no run confirms it{causes}",
        subject(machine, kind, span)
    )
}

pub(super) fn reason(machine: &Machine, reason: &UnknownReason, audience: Audience) -> String {
    const WRITE_ONE: &str = "write one, as in `while P invariant I do S`";
    match reason {
        UnknownReason::Solver(cause) => error(cause),
        UnknownReason::Construct(_) if machine.is_extended => format!(
            "{} has no rule of Hoare logic, so the program is only run",
            words::extended(machine)
        ),
        UnknownReason::Construct(term) => {
            let construct = match term.stmt {
                Stmt::Call(_) => "a procedure",
                Stmt::At(..) => "WHILE3ADDR",
                _ => "`par` or `await`",
            };
            format!(
                "{construct} (line {}) cannot be proved; `whilst explore` finds every outcome from one heap",
                machine.line_of(term.span)
            )
        }
        UnknownReason::TooLarge => {
            "the program is too large to prove, or nests too deep".to_owned()
        }
        UnknownReason::NoInvariant => {
            format!("no invariant that whilst can guess is enough; {WRITE_ONE}")
        }
        UnknownReason::NoInvariantYet => {
            format!("no invariant was found with this much effort; {WRITE_ONE}")
        }
        UnknownReason::NoVariant(span) => format!(
            "no variant was found for the loop on line {}; write one, as in `while P variant n - i do S`",
            machine.line_of(*span)
        ),
        UnknownReason::Unconfirmed(kind, span) => unconfirmed(machine, *kind, *span),
        UnknownReason::Undecided => "the solver cannot decide it".to_owned(),
        UnknownReason::Effort => "it needs more effort than was allowed".to_owned(),
        UnknownReason::Time => format!("the time ran out{}", audience.see("--timeout")),
        UnknownReason::Interrupted => "it was interrupted".to_owned(),
    }
}

/// The reason for `unknown` in a few words, to stand beside an obligation.
pub(crate) fn brief_reason(reason: &UnknownReason) -> &'static str {
    match reason {
        UnknownReason::Solver(_) => "no solver",
        UnknownReason::Construct(_) => "only run",
        UnknownReason::TooLarge => "too large",
        UnknownReason::NoInvariant | UnknownReason::NoInvariantYet => "no invariant",
        UnknownReason::NoVariant(_) => "no variant",
        UnknownReason::Unconfirmed(..) => "no run confirms it",
        UnknownReason::Undecided => "undecided",
        UnknownReason::Effort => "too hard",
        UnknownReason::Time => "out of time",
        UnknownReason::Interrupted => "interrupted",
    }
}

/// The colour, the sign and the word for an obligation's status.
pub(crate) fn mark(status: &ObligationStatus) -> (Ink, &'static str, &'static str) {
    match status {
        ObligationStatus::Proved => (Ink::Good, "✓", "proved"),
        ObligationStatus::Follows => (Ink::Faint, "·", "follows"),
        ObligationStatus::Unconfirmed | ObligationStatus::Unknown => (Ink::Accent, "?", "unknown"),
        ObligationStatus::DoesNotFollow(_) | ObligationStatus::Weak(..) => (Ink::Bad, "✗", "weak"),
        ObligationStatus::Refuted(_) => (Ink::Bad, "✗", "refuted"),
    }
}

fn entries(heap: &Assignments) -> String {
    let shown = named_heap(heap.iter().take(MAX_ENTRIES).map(|(name, value)| (name, Some(value))));
    if heap.len() > MAX_ENTRIES { shown.replace('}', ", …}") } else { shown }
}

/// `{x ↦ 1}`, with the input and the schedule if there are any.
pub(crate) fn start(trial: &Trial) -> String {
    let input = (!trial.input.is_empty())
        .then(|| format!(", with the input {:.200}", words::listed(&trial.input)));
    let schedule = (!trial.schedule.is_empty())
        .then(|| format!(", with the moves {:.200}", words::listed(&trial.schedule)));
    [Some(entries(&trial.initial)), input, schedule].into_iter().flatten().collect()
}

pub(crate) struct ProofReport<'a> {
    pub machine: &'a Machine,
    pub proof: &'a ProofResult,
    pub signs: Signs<'a>,
    pub audience: Audience,
}

impl ProofReport<'_> {
    pub(super) fn conjunction(&self, facts: &[ExprId]) -> Text {
        let (mut tree, mut text) = (self.proof.tree.clone(), Text::new(self.signs.charset));
        let whole = tree.conjunction(facts.iter().copied());
        let whole = tree.readable(whole, self.machine.behaviour.truth_test());
        Printer::new(&tree, &mut text, Style::EXACT).with_signs(self.signs).expr(whole);
        text
    }

    pub(super) fn variant(&self, parts: &[ExprId]) -> Text {
        let mut text = Text::new(self.signs.charset);
        let mut printer =
            Printer::new(&self.proof.tree, &mut text, Style::EXACT).with_signs(self.signs);
        for (place, &part) in parts.iter().enumerate() {
            printer.symbol(if place > 0 { ", " } else { "" }).expr(part);
        }
        text
    }

    fn prose(&self, words: &str) -> Text {
        Text::of(self.signs.charset, Ink::Prose, words)
    }

    /// One line for each obligation.
    pub fn rows(&self) -> Vec<Text> {
        let digits = self.machine.source().line_count().to_string().len();
        let row = |checked: &Obligation| {
            let (ink, sign, word) = mark(&checked.status);
            let line = self.machine.line_of(checked.span);
            let kind = match checked.kind {
                ObligationKind::Entry => "invariant, on entry",
                ObligationKind::Kept => "invariant, kept",
                ObligationKind::Variant => "bounded, decreases",
                ObligationKind::Termination => "the loop ends",
                ObligationKind::Division => "divisor is not 0",
                ObligationKind::Defined => "has a value",
                ObligationKind::Assertion | ObligationKind::Postcondition => checked.kind.name(),
            };
            let mut row = Text::of(self.signs.charset, ink, sign);
            row.push(if ink == Ink::Bad { ink } else { Ink::Prose }, &format!(" {word:<7}  "));
            row.push(Ink::Faint, &format!("line {line:>digits$}  "))
                .push(Ink::Prose, &format!("{kind:<19}  "));
            match checked.is_found {
                true => row.push(Ink::Faint, "the one that was found"),
                false => row.symbol(
                    self.machine.source().excerpt(checked.span).trim_start_matches("invariant "),
                ),
            };
            let reason = self.proof.reason.as_ref().filter(|_| word == "unknown");
            reason.iter().for_each(|reason| {
                _ = row.push(Ink::Faint, &format!("  ({})", brief_reason(reason)))
            });
            row
        };
        self.proof.obligations.iter().map(row).collect()
    }

    fn unreached(&self, claim: &Unreached) -> String {
        let runs = if claim.is_certain { "no run" } else { "no run that was tried" };
        format!("{runs} reaches {}", subject(self.machine, claim.kind, claim.span))
    }

    /// Why `proved` may mean less than it seems to.
    pub fn caveats(&self) -> Vec<String> {
        let vacuous = self.proof.is_vacuous.then(|| "no heap meets the precondition".to_owned());
        vacuous
            .into_iter()
            .chain(self.proof.unreached.iter().map(|claim| self.unreached(claim)))
            .collect()
    }

    fn runs_tried(&self) -> Text {
        self.prose(match self.proof.has_tried_runs {
            true => "No run that was tried goes wrong.",
            false => "Nothing was run: no heap that was tried is known to meet the precondition.",
        })
    }

    /// Says how an obligation fails, as in `the postcondition on line 3 is false`.
    pub fn failure(&self, checked: &Obligation) -> String {
        let predicate = match checked.kind {
            ObligationKind::Entry => "is false on entry",
            ObligationKind::Kept => "is false after a round",
            ObligationKind::Variant => "is negative or no smaller",
            ObligationKind::Termination => "never ends",
            ObligationKind::Division => "divides by zero",
            ObligationKind::Defined => "has no value",
            ObligationKind::Assertion | ObligationKind::Postcondition => "is false",
        };
        let finding = checked
            .status
            .refutation()
            .and_then(|refutation| refutation.heap.findings(FindingKind::FalseAnnotation).next());
        let why = words::lack_of_value(self.machine, finding.and_then(|finding| finding.cause));
        format!("{} {predicate}{why}", subject(self.machine, checked.kind, checked.span))
    }

    /// The verdict with its reason, and then the details.
    pub fn summary(&self, pinned: &Assignments) -> Vec<Text> {
        let (proof, verdict) = (self.proof, self.proof.verdict());
        let claim = if proof.is_total {
            "every run ends, and none goes wrong"
        } else {
            "no run goes wrong"
        };
        let (reason, mut details) = match proof
            .deciding_obligation()
            .map(|checked| (checked, &checked.status))
        {
            Some((checked, ObligationStatus::Refuted(refutation))) => {
                (self.failure(checked), self.refuted(refutation))
            }
            Some((checked, ObligationStatus::Weak(term, heap))) => {
                self.weak(checked, term.span, heap)
            }
            Some((checked, ObligationStatus::DoesNotFollow(heap))) => {
                let example = format!(
                    "That one allows {}, and from there {}.",
                    entries(heap),
                    self.failure(checked)
                );
                (
                    format!(
                        "{} does not follow from the annotation before it",
                        subject(self.machine, checked.kind, checked.span)
                    ),
                    vec![self.prose(&example)],
                )
            }
            _ if let Some(cause) = &proof.reason => {
                (reason(self.machine, cause, self.audience), vec![self.runs_tried()])
            }
            _ if let [first, others @ ..] = &self.caveats()[..] => (
                format!("but {first}"),
                others
                    .iter()
                    .map(|caveat| self.prose(&format!("Also, {caveat}.")))
                    .chain([self.prose("A claim that no run reaches is proved, whatever it says.")])
                    .collect(),
            ),
            _ if proof.obligations.is_empty() && !proof.is_total => (
                "there is no annotation, `assert` or division that could go wrong".to_owned(),
                Vec::new(),
            ),
            _ if pinned.is_empty() => {
                (format!("{claim}, from any heap that meets the precondition"), Vec::new())
            }
            _ => (
                format!(
                    "{claim}, from any heap that has {} and meets the precondition",
                    entries(pinned)
                ),
                Vec::new(),
            ),
        };
        for (term, facts) in &proof.found {
            let line = self.machine.line_of(term.span);
            let lead = match term.invariants().is_empty() {
                true => format!("The loop on line {line} has the invariant "),
                false => format!("The program is right. The loop on line {line} also needs "),
            };
            details.push(self.prose(&lead).append(&self.conjunction(facts)).clone());
        }
        if proof.has_false_step {
            let dashes = if self.audience == Audience::CommandLine { "--" } else { "" };
            details.push(self.prose(&format!("But not every annotation follows from the one before it; `prove {dashes}as-written` shows where.")));
        }
        for (term, variant) in &proof.variants {
            let lead =
                format!("The loop on line {} has the variant ", self.machine.line_of(term.span));
            details.push(self.prose(&lead).append(&self.variant(variant)).clone());
        }
        if proof
            .obligations
            .iter()
            .any(|checked| matches!(checked.status, ObligationStatus::Follows))
        {
            details.push(Text::of(
                self.signs.charset,
                Ink::Faint,
                "What only follows is true if the others are.",
            ));
        }
        let ink = if matches!(verdict, ProofVerdict::Refuted | ProofVerdict::Weak) {
            Ink::Bad
        } else {
            Ink::Meta
        };
        let mut headline = Text::of(self.signs.charset, ink, verdict.name());
        headline.push(Ink::Prose, &format!(": {reason}"));
        [vec![headline], details].concat()
    }

    fn refuted(&self, Refutation { trial, violation, heap }: &Refutation) -> Vec<Text> {
        let there = heap
            .store()
            .take(MAX_ENTRIES + 1)
            .map(|(location, value)| (self.machine.label(&location), value.clone()));
        let is_opening = self.machine.program.root.sequence().next().is_some_and(|first| {
            first.span == violation.span && matches!(first.stmt, Stmt::Assert(_))
        });
        let lines = [
            Some(format!("The run starts from {}", start(trial))),
            (violation.step > 0).then(|| {
                format!(
                    "After {} it has {}",
                    words::count(violation.step, "step"),
                    entries(&there.collect())
                )
            }),
            is_opening.then(|| {
                "An `assert` is checked. To assume P at the start, write {P} or ?P.".to_owned()
            }),
        ];
        lines.iter().flatten().map(|line| self.prose(line)).collect()
    }

    fn weak(
        &self,
        checked: &Obligation,
        whole_loop: Span,
        heap: &Assignments,
    ) -> (String, Vec<Text>) {
        let line = self.machine.line_of(whole_loop);
        let is_own = whole_loop.contains(checked.span)
            || self.machine.program.terms().any(|term| {
                term.span == whole_loop
                    && term.invariants().iter().any(|own| own.span == checked.span)
            });
        let lack = match checked.kind {
            ObligationKind::Kept if is_own => "is not kept by the body",
            _ if checked.kind == ObligationKind::Variant => "is not enough for the variant",
            _ if is_own => "is not enough for the body",
            _ => "is not enough at the exit",
        };
        let example =
            format!("It allows {}, and from there {}.", entries(heap), self.failure(checked));
        let unseen = self.proof.found.is_empty().then(|| self.runs_tried());
        (
            format!("the invariant of the loop on line {line} {lack}"),
            [self.prose(&example)].into_iter().chain(unseen).collect(),
        )
    }
}
