//! `rules --test`: a file's big steps against its small steps, or its rules against a key's.

use std::sync::Arc;

use super::generator::{Generator, Phrase};
use super::side::{self, Side, Steps};
use super::{Subject, Tested};
use crate::semantics::{Rule, Rules, Semantics};
use crate::syntax::{
    BigStepRule, Custom, Extension, Form, Letter, Part, Piece, Property, Stmt, Term,
};

pub(crate) struct RuleTest {
    pub own: Semantics,
    pub key: Option<Semantics>,
    /// The statements that are tested.
    forms: Vec<Vec<Part>>,
    pub gaps: Vec<Gap>,
}

/// Something that the test leaves out.
#[derive(Debug, PartialEq)]
pub(crate) enum Gap {
    /// A form that has only this kind of rule, so that there is nothing to compare.
    OneKind(String, Steps),
    /// A form of the key that the file does not have.
    Missing(String),
    /// A form of the file that the key does not have.
    Extra(String),
    /// The file has no rules of its own, or no big-step ones.
    NothingToCompare,
}

/// A statement of `form`, as far as its form goes.
fn blank(form: &Arc<Form>) -> Stmt {
    Stmt::Custom(Arc::new(Custom { form: Arc::clone(form), fillers: Vec::new() }))
}

/// Each rule's own statement, with those that it builds.
fn rules_of(extension: &Extension) -> impl Iterator<Item = (&Term, Vec<&Term>)> {
    let small = extension.rules.iter().map(|rule| (&rule.from, Vec::from_iter(rule.result())));
    small.chain(
        extension
            .big_steps
            .iter()
            .map(|rule| (&rule.subject, BigStepRule::statements(rule).collect())),
    )
}

/// Whether only rules write this form, to mark a place in a run, as `round S1 next S2 end` does.
pub(super) fn is_auxiliary(extension: &Extension, form: &Arc<Form>) -> bool {
    let has_it = |term: &Term| term.subterms().any(|part| part.stmt.has_form_of(&blank(form)));
    rules_of(extension).any(|(subject, built)| !has_it(subject) && built.into_iter().any(has_it))
}

/// The form of a built-in statement that a rule is about.
fn built_in_form(pattern: &Term) -> Vec<Part> {
    let expression =
        if pattern.stmt.has(Property::TestsGuard) { Letter::Condition } else { Letter::Number };
    let parts = pattern.stmt.pieces().into_iter().filter_map(|piece| match piece {
        Piece::Word(words) => Some(Part::Words(words.to_owned())),
        Piece::Var(_) => Some(Part::Hole(Letter::Variable)),
        Piece::Expr(_) | Piece::Atom(_) => Some(Part::Hole(expression)),
        other => other.body().map(|_| Part::Body),
    });
    parts.collect()
}

/// The kinds of rule by which a file is judged.
fn kinds(semantics: &Semantics) -> Vec<Steps> {
    let (has_small, has_big) =
        (!semantics.custom_rules.is_empty(), !semantics.big_step_rules.is_empty());
    has_big
        .then_some(Steps::Big)
        .into_iter()
        .chain((has_small || !has_big).then_some(Steps::Small))
        .collect()
}

impl RuleTest {
    pub fn new(own: Semantics, key: Option<Semantics>) -> RuleTest {
        let (extension, mut forms, mut gaps) = (&own.extension, Vec::new(), Vec::new());
        let is_in =
            |other: &Extension, form: &Form| other.forms.iter().any(|known| known.reads_like(form));
        for form in &extension.forms {
            let gap = match &key {
                Some(key) => (!is_in(&key.extension, form)).then(|| Gap::Extra(form.text.clone())),
                None if extension.has_only_small_steps(&blank(form)) => {
                    Some(Gap::OneKind(form.text.clone(), Steps::Small))
                }
                None if extension.has_only_big_steps(&blank(form)) => {
                    Some(Gap::OneKind(form.text.clone(), Steps::Big))
                }
                None => None,
            };
            // Against a key, its small steps are tested all the same.
            let is_asked_for =
                key.as_ref().is_some_and(|key| key.extension.has_big_steps(&blank(form)));
            if is_asked_for
                && !extension.big_steps.is_empty()
                && extension.has_only_small_steps(&blank(form))
            {
                gaps.push(Gap::OneKind(form.text.clone(), Steps::Small));
            }
            match gap {
                None => forms.push(form.parts.clone()),
                Some(gap) => gaps.extend((!is_auxiliary(extension, form)).then_some(gap)),
            }
        }
        if let Some(key) = &key {
            let missing = key
                .extension
                .forms
                .iter()
                .filter(|form| !is_in(extension, form) && !is_auxiliary(&key.extension, form));
            gaps.extend(missing.map(|form| Gap::Missing(form.text.clone())));
        }
        let has_forms = !forms.is_empty();
        let patterns =
            key.iter().chain([&own]).flat_map(|semantics| rules_of(&semantics.extension));
        for (pattern, _) in patterns.filter(|(pattern, _)| !pattern.is_custom()) {
            let (form, is_usual) = (
                built_in_form(pattern),
                matches!(pattern.stmt, Stmt::Seq(..) | Stmt::If(..) | Stmt::While(..)),
            );
            // The usual statements are put around the file's own anyway.
            let is_wanted = if has_forms { !is_usual } else { gaps.is_empty() };
            forms.extend((is_wanted && !forms.contains(&form)).then_some(form));
        }
        if forms.is_empty() || key.is_none() && own.big_step_rules.is_empty() {
            forms.clear();
            gaps.push(Gap::NothingToCompare);
        }
        RuleTest { own, key, forms, gaps }
    }

    pub fn verdict(&self, tested: &Tested) -> &'static str {
        let is_partial = |gap: &Gap| {
            matches!(gap, Gap::Missing(_) | Gap::NothingToCompare | Gap::OneKind(_, Steps::Small))
        };
        match tested.counterexample {
            Some(_) => "different",
            None if tested.is_conclusive() && !self.gaps.iter().any(is_partial) => "same",
            None => "unknown",
        }
    }

    /// The file's rules that no run used.
    pub fn unused(&self, tested: &Tested) -> Vec<Rule> {
        let used = Rules::from_iter(
            tested.used.iter().skip(usize::from(self.key.is_some())).flat_map(|used| used.iter()),
        );
        self.own
            .custom_rules
            .iter()
            .chain(&self.own.big_step_rules)
            .copied()
            .filter(|&rule| !used.contains(rule))
            .collect()
    }
}

impl Subject for RuleTest {
    fn generator(&self, seed: u64) -> Generator {
        Generator::new(
            seed,
            ["x", "y", "z"].map(String::from).into(),
            self.forms.clone(),
            self.own.behaviour.numbers,
        )
    }

    fn invent(&self, generator: &mut Generator, depth: usize) -> Vec<Phrase> {
        Vec::from_iter((!self.forms.is_empty()).then(|| generator.around_forms(depth)))
    }

    fn sides(&self, case: &[Phrase]) -> Option<Vec<Side>> {
        let text = case.first()?.to_string();
        let machine = |semantics| side::machine(side::read(&text, semantics)?, semantics);
        let (own, mut sides) = (machine(&self.own)?, Vec::new());
        let own_kinds = match &self.key {
            Some(key) => {
                let machine = machine(key)?;
                let extension = &key.extension;
                let lacks_big_steps = machine
                    .program
                    .terms()
                    .any(|term| term.is_custom() && extension.has_only_small_steps(&term.stmt));
                let steps = if lacks_big_steps { Steps::Small } else { kinds(key)[0] };
                sides.push(Side { machine, steps, is_tested: false });
                kinds(&self.own)
            }
            None => vec![Steps::Small, Steps::Big],
        };
        // Small steps stop at a result that is no heap, so they say nothing of such a statement.
        let is_derived_whole =
            own.program.terms().any(|term| self.own.extension.has_only_big_steps(&term.stmt));
        let own_kinds = own_kinds.into_iter().filter(|&steps| {
            steps == Steps::Big || !is_derived_whole || self.own.extension.results.is_empty()
        });
        sides.extend(own_kinds.map(|steps| Side {
            machine: Arc::clone(&own),
            steps,
            is_tested: true,
        }));
        Some(sides).filter(|sides| sides.len() > 1)
    }
}
