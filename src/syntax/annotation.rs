//! Annotations: claims about a run, written beside its statements. They take no step.

use serde::Serialize;

use super::{ExprId, Span, Stmt, Term};
use crate::value::Value;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Annotation {
    pub formula: ExprId,
    pub span: Span,
    /// The role that its keyword gives it, or `Assertion` for braces. [`ParsedProgram::role_at`]
    /// also considers its place.
    pub written_as: Role,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize)]
#[cfg_attr(feature = "browser", derive(tsify::Tsify))]
#[serde(rename_all = "snake_case")]
pub(crate) enum Role {
    Precondition,
    Postcondition,
    Invariant,
    /// A number that each round of a loop makes smaller, or one of a list of such.
    Variant,
    /// Between two statements.
    Assertion,
}

/// The annotations of one statement.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct AnnotationSet {
    pub before: Vec<Annotation>,
    /// A loop's invariants, which hold before each of its tests.
    pub invariants: Vec<Annotation>,
    /// A loop's variant. Several are compared from the left.
    pub variants: Vec<Annotation>,
    /// For a loop that has come round, the values of `variants` at its last test.
    pub measured: Option<Vec<Value>>,
    pub after: Vec<Annotation>,
}

impl Role {
    pub fn name(self) -> &'static str {
        match self {
            Role::Precondition => "precondition",
            Role::Postcondition => "postcondition",
            Role::Invariant => "invariant",
            Role::Variant => "variant",
            Role::Assertion => "assertion",
        }
    }

    /// What is wrong with an annotation that fails, to follow "is".
    pub fn failure(self) -> &'static str {
        if self == Role::Variant { "negative or no smaller" } else { "false" }
    }
}

impl Term {
    /// The annotation that a run of this statement passes first, if it starts with one.
    pub fn opening_annotation(&self) -> Option<Annotation> {
        let mut firsts = std::iter::successors(Some(self), |term| match &term.stmt {
            Stmt::Seq(first, _) => Some(first),
            _ => None,
        });
        firsts.find_map(|term| term.attached.as_ref()?.before.first().copied())
    }

    /// The annotation that a run of this statement passes last, if it ends with one.
    pub fn closing_annotation(&self) -> Option<Annotation> {
        self.suffixes().find_map(|rest| rest.attached.as_ref()?.after.last().copied())
    }
}

impl AnnotationSet {
    /// Adds invariants and variants that are written before those that it has.
    pub fn add_to_loop(&mut self, annotations: Vec<Annotation>) {
        let (variants, invariants): (Vec<_>, Vec<_>) =
            annotations.into_iter().partition(|annotation| annotation.written_as == Role::Variant);
        self.variants.splice(..0, variants);
        self.invariants.splice(..0, invariants);
    }
    pub fn all(&self) -> impl Iterator<Item = &Annotation> {
        self.before.iter().chain(&self.invariants).chain(&self.variants).chain(&self.after)
    }
}
