//! What a rule-set file adds to the language: forms of statements, and rules.

use std::sync::Arc;

use super::{ExprId, Filler, Form, Stmt, Term, Tree, VarId};
use crate::syntax::{BigStepRule, ResultForm};

#[derive(Debug, Default)]
pub(crate) struct Extension {
    pub forms: Vec<Arc<Form>>,
    /// In the order of the file.
    pub rules: Vec<CustomRule>,
    pub big_steps: Vec<BigStepRule>,
    /// What a big step can end in, apart from a heap.
    pub results: Vec<ResultForm>,
    /// Whether `!x` reads the variable x.
    pub has_dereference: bool,
    /// The forms and the rules, as TOML.
    pub text: String,
}

/// A rule of a file. Its statements and expressions have letters in them, which are the variables
/// of `tree`.
#[derive(Debug)]
pub(crate) struct CustomRule {
    pub tree: Tree,
    pub from: Term,
    pub effect: RuleEffect,
    pub says: Option<String>,
}

#[derive(Debug)]
pub(crate) enum RuleEffect {
    /// A congruence: the body with this number takes its steps in place.
    Inside(usize),
    Rewrite {
        condition: Option<ExprId>,
        lets: Vec<(VarId, ExprId)>,
        sets: Vec<(VarId, ExprId)>,
        /// `None` if the statement is done.
        to: Option<Term>,
    },
}

/// Two are equal if a text reads the same, and then runs the same, under both.
impl PartialEq for Extension {
    fn eq(&self, other: &Extension) -> bool {
        self.text == other.text && self.has_dereference == other.has_dereference
    }
}

impl CustomRule {
    /// What it steps to, unless the statement is done or it is a congruence.
    pub fn result(&self) -> Option<&Term> {
        if let RuleEffect::Rewrite { to, .. } = &self.effect { to.as_ref() } else { None }
    }
}

impl Extension {
    /// Whether `word` is in one of the forms.
    pub fn has_word(&self, word: &str) -> bool {
        self.forms.iter().flat_map(|form| form.words()).any(|own| own == word)
    }

    /// Whether some small-step rule of the file mentions the form of `stmt` on its left side.
    pub fn has_small_steps(&self, stmt: &Stmt) -> bool {
        self.rules
            .iter()
            .flat_map(|rule| rule.from.subterms())
            .any(|part| part.stmt.has_form_of(stmt))
    }

    pub fn has_big_steps(&self, stmt: &Stmt) -> bool {
        self.big_steps.iter().any(|rule| rule.subject.stmt.has_form_of(stmt))
    }

    pub fn has_only_big_steps(&self, stmt: &Stmt) -> bool {
        matches!(stmt, Stmt::Custom(_)) && self.has_big_steps(stmt) && !self.has_small_steps(stmt)
    }

    pub fn has_only_small_steps(&self, stmt: &Stmt) -> bool {
        !self.has_big_steps(stmt) && self.has_small_steps(stmt)
    }

    pub fn starts_threads(&self) -> bool {
        let results = self.rules.iter().filter_map(CustomRule::result);
        results.flat_map(Term::subterms).any(|part| matches!(part.stmt, Stmt::Par(..)))
    }

    /// Whether some rule can apply in a program that has no statement of a new form.
    pub fn changes_built_in(&self) -> bool {
        self.rules.iter().any(|rule| !rule.from.subterms().any(Term::is_custom))
    }
}

impl Stmt {
    pub fn has_form_of(&self, other: &Stmt) -> bool {
        match (self, other) {
            (Stmt::Custom(one), Stmt::Custom(other)) => one.form.text == other.form.text,
            _ => std::mem::discriminant(self) == std::mem::discriminant(other),
        }
    }
}

impl Term {
    /// In a rule, the letter that this statement is, if it is one.
    pub fn letter(&self) -> Option<VarId> {
        let Stmt::Custom(custom) = &self.stmt else { return None };
        let [Filler::Var(letter)] = custom.fillers[..] else { return None };
        custom.form.text.is_empty().then_some(letter)
    }

    /// Names the statement that [`super::ParsedProgram::extended_statement`] has found.
    pub fn describe_extension(&self) -> String {
        match &self.stmt {
            Stmt::Custom(custom) => format!("`{}`", custom.form.text),
            _ => "a statement that the rule set changes".to_owned(),
        }
    }

    /// Whether it has one of a file's forms.
    pub fn is_custom(&self) -> bool {
        matches!(&self.stmt, Stmt::Custom(custom) if !custom.form.text.is_empty())
    }
}
