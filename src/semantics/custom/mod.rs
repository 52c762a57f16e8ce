//! The rules that a rule-set file adds.
//!
//! A thread goes in, and the steps that the file's rules allow come out, each with its premises
//! evaluated and its result built. Read this file first. `matching.rs` binds a rule's letters, and
//! `building.rs` fills them into its right side. `small_step/` then takes the step.

pub(super) mod building;
pub(super) mod matching;

use std::sync::Arc;

use self::matching::Numerals;
use self::matching::{Binding, Bindings};
use super::small_step::action::Action;
use super::{Effects, Fallible, FaultKind, Frame, Heap, Machine, Rule, Thread};
use crate::syntax::{
    CustomRule, Diagnostic, ExprId, Location, MAX_WARNINGS, Progress, Provenance, RuleEffect, Stmt,
    Term, VarId,
};
use crate::value::Value;

/// A rule of the file, applied to a statement.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Instance {
    /// Its place among the file's rules.
    pub number: usize,
    /// The statement that it applies to: the focus, with `frames` frames around it.
    pub subject: Term,
    pub frames: usize,
    bindings: Bindings,
    /// The expressions of `if`, `let` and `set`, with their values.
    premises: Vec<(ExprId, Value)>,
    pub reads: Vec<(Location, Value)>,
    pub writes: Vec<(VarId, Value)>,
    /// `None` if the statement is done.
    pub result: Option<Term>,
}

impl Machine {
    pub fn custom_rule(&self, number: usize) -> &CustomRule {
        &self.program.extension.rules[number]
    }

    /// The moves that the file's rules give `thread`, which are those of the outermost statement
    /// that has any.
    pub fn custom_actions(
        &self,
        thread: &Thread,
        heap: &Heap,
        effects: &mut Effects,
    ) -> Vec<Action> {
        let subjects = self.subjects(thread, heap);
        effects.effort += 10 * subjects.len() as u64;
        for (subject, frames) in subjects.into_iter().rev() {
            let actions = (0..self.program.extension.rules.len()).filter_map(|number| {
                let instance =
                    self.instance(number, (&subject, frames), heap, effects).transpose()?;
                Some(
                    instance
                        .map_or_else(Action::Fail, |instance| Action::Custom(Arc::new(instance))),
                )
            });
            let actions = Vec::from_iter(actions);
            if !actions.is_empty() {
                return actions;
            }
        }
        Vec::new()
    }

    /// The focus and the statements around it, as far out as a rule can look, each with the
    /// number of frames that it covers.
    fn subjects(&self, thread: &Thread, heap: &Heap) -> Vec<(Term, usize)> {
        let Some(mut inner) = thread.term().cloned() else { return Vec::new() };
        let mut subjects = vec![(inner.clone(), 0)];
        for (count, frame) in (1..).zip(thread.context.frames()) {
            inner = match frame {
                _ if subjects.len() >= self.custom_reach => break,
                Frame::Call(..) => break,
                Frame::After(attached) => {
                    inner = inner.annotated(|own| own.after.extend(&attached.after));
                    continue;
                }
                Frame::Before(rest) | Frame::Round(rest) if inner.span.range().is_empty() => {
                    rest.seq(&inner, rest)
                }
                Frame::Before(rest) | Frame::Round(rest) => inner.seq(&inner, rest),
                &Frame::Block(var, initial, span) => {
                    let progress = Progress::of(vec![(
                        initial,
                        heap.get(var).cloned().unwrap_or(Value::ZERO),
                    )]);
                    Term::new(Stmt::Block(var, initial, inner), span, progress, Provenance::Derived)
                }
                Frame::Custom(outer, place, _) => outer.with_body(*place, inner),
            };
            subjects.push((inner.clone(), count));
        }
        subjects
    }

    /// Applies rule `number`, unless its pattern or its condition does not fit.
    fn instance(
        &self,
        number: usize,
        (subject, frames): (&Term, usize),
        heap: &Heap,
        effects: &mut Effects,
    ) -> Fallible<Option<Instance>> {
        let rule = self.custom_rule(number);
        let RuleEffect::Rewrite { condition, lets, sets, to } = &rule.effect else {
            return Ok(None);
        };
        let Some(bindings) = self.bind_letters(&rule.tree, &rule.from, subject, Numerals::AsValues)
        else {
            return self.check_mismatch(&rule.tree, &rule.from, subject, heap).map(|()| None);
        };
        let (subject, span) = (subject.clone(), subject.span);
        let (premises, reads, writes) = Default::default();
        let mut instance =
            Instance { number, subject, frames, bindings, premises, reads, writes, result: None };
        if self.leaks_local(rule, &instance) {
            return Ok(None);
        }
        let mut premise = |instance: &mut Instance, expr: ExprId| {
            let mut reads = Vec::new();
            let recorded = effects.records_reads.then_some(&mut reads);
            let value = self.filling(instance).value(expr, heap, &mut effects.effort, recorded)?;
            instance.reads.append(&mut reads);
            instance.premises.push((expr, value.clone()));
            Fallible::Ok(value)
        };
        if let Some(condition) = *condition
            && !self
                .on_path(heap)
                .is_true(&premise(&mut instance, condition)?)
                .map_err(|kind| kind.at(span))?
        {
            return Ok(None);
        }
        for &(letter, expr) in lets {
            let value = premise(&mut instance, expr)?;
            instance.bindings[letter.index()] =
                Some(Binding::Value(value, crate::syntax::Sort::Number));
        }
        for &(letter, expr) in sets {
            let value = premise(&mut instance, expr)?;
            instance.writes.extend(instance.variable(letter).map(|var| (var, value)));
        }
        if let Some(to) = to {
            let result = self.filling(&instance).built(to, &mut effects.effort);
            instance.result = Some(result.ok_or_else(|| FaultKind::TermTooLarge.at(span))?);
        }
        Ok(Some(instance))
    }

    /// Whether a letter of `to` stands for something that mentions a local of a block that the rule
    /// removes. Such a rule does not apply, as if it had the usual side condition.
    fn leaks_local(&self, rule: &CustomRule, instance: &Instance) -> bool {
        let mut locals = rule.from.subterms().filter_map(|part| match part.stmt {
            Stmt::Block(letter, ..) => instance.variable(letter),
            _ => None,
        });
        locals.any(|local| {
            let parts = rule.result().into_iter().flat_map(Term::subterms);
            let mut letters = parts.flat_map(|part| {
                part.stmt
                    .targets()
                    .chain(part.stmt.expressions().flat_map(|expr| rule.tree.mentions(expr)))
            });
            letters.any(|letter| match instance.bindings[letter.index()] {
                Some(Binding::Var(var)) => var == local,
                Some(Binding::Expr(expr)) => self.tree().mentions(expr).any(|var| var == local),
                _ => false,
            })
        })
    }

    /// A warning for each loop whose annotations a rule of the file loses, by replacing the loop.
    pub fn lost_annotations(&self) -> Vec<Diagnostic> {
        let replaces = |rule: &CustomRule, term: &Term| {
            let mut parts = rule.result().into_iter().flat_map(Term::subterms);
            rule.result().is_some_and(|to| !to.is_skip())
                && self.bind_letters(&rule.tree, &rule.from, term, Numerals::AsValues).is_some()
                && !parts.any(|part| rule.tree.is_written_alike(part, &rule.from))
        };
        let warnings = self.program.terms().filter_map(|term| {
            let claim = term.invariants().first().or(term.variants().first())?;
            let number =
                self.program.extension.rules.iter().position(|rule| replaces(rule, term))?;
            let message = format!(
                "the rule {} replaces this loop, so after its first round this is not checked",
                self.rule_name(self.semantics.custom_rules[number])
            );
            Some(
                Diagnostic::warning(claim.span, message)
                    .help("write it as an assertion in the body"),
            )
        });
        warnings.take(MAX_WARNINGS).collect()
    }

    /// The congruence that steps inside `term`, with that body and its number. A body that is
    /// `skip` has no more steps to take.
    pub fn custom_congruence(&self, term: &Term) -> Option<(usize, Term, Rule)> {
        self.program.extension.rules.iter().zip(&self.semantics.custom_rules).find_map(
            |(rule, &id)| {
                let RuleEffect::Inside(place) = rule.effect else { return None };
                self.bind_letters(&rule.tree, &rule.from, term, Numerals::AsValues)?;
                let body = term.stmt.bodies().nth(place).filter(|body| !body.is_skip())?;
                Some((place, body.clone(), id))
            },
        )
    }

    /// How many statements, from the focus outward, the file's rules can look at.
    ///
    /// A pattern that has a letter where the focus is applies however deep the focus is in that
    /// letter. Any other needs the focus within its own depth.
    pub fn reach_of_custom_rules(&self) -> usize {
        let rewrites = self
            .program
            .extension
            .rules
            .iter()
            .filter(|rule| matches!(rule.effect, RuleEffect::Rewrite { .. }));
        rewrites.map(|rule| self.reach(&rule.from)).max().unwrap_or(0)
    }

    fn reach(&self, pattern: &Term) -> usize {
        let inner = self.bodies_that_step(pattern).map(|body| self.reach(body)).max().unwrap_or(0);
        if pattern.letter().is_some() { usize::MAX } else { inner.saturating_add(1) }
    }

    /// The bodies of `pattern` that the focus can be in.
    fn bodies_that_step<'a>(&self, pattern: &'a Term) -> impl Iterator<Item = &'a Term> {
        let is_alike = move |other: &Term| other.stmt.has_form_of(&pattern.stmt);
        let steps = move |place: usize| {
            place == 0 && matches!(pattern.stmt, Stmt::Seq(..) | Stmt::Block(..))
                || self.program.extension.rules.iter().any(|rule| {
                    matches!(rule.effect, RuleEffect::Inside(own) if own == place)
                        && is_alike(&rule.from)
                })
        };
        pattern
            .stmt
            .bodies()
            .enumerate()
            .filter(move |&(place, _)| steps(place))
            .map(|(_, body)| body)
    }

    /// Whether a rule of the file could apply while a loop of built-in statements runs.
    pub fn custom_rules_touch_loops(&self) -> bool {
        self.program.extension.rules.iter().any(|rule| {
            matches!(rule.effect, RuleEffect::Rewrite { .. })
                && self.touches_loops(&rule.from, false)
        }) || self.program.extension.changes_built_in()
    }

    fn touches_loops(&self, pattern: &Term, is_in_custom: bool) -> bool {
        let mut inner = self.bodies_that_step(pattern).peekable();
        match inner.peek() {
            Some(_) => inner.any(|body| self.touches_loops(body, pattern.is_custom())),
            None => !(pattern.is_custom() || pattern.is_skip() && is_in_custom),
        }
    }
}

impl Instance {
    fn variable(&self, letter: VarId) -> Option<VarId> {
        self.bindings[letter.index()].as_ref()?.variable()
    }
}
