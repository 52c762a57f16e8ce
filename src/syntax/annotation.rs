//! Annotations: claims about a run, written beside its statements. They take no step.

use super::{ExprId, Span};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Annotation {
    pub formula: ExprId,
    pub span: Span,
    /// The role that its keyword gives it, or `Assertion` for braces. [`ParsedProgram::role_at`]
    /// also considers its place.
    pub written_as: Role,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Role {
    Precondition,
    Postcondition,
    Invariant,
    /// Between two statements.
    Assertion,
}

/// The annotations of one statement.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct AnnotationSet {
    pub before: Vec<Annotation>,
    /// A loop's invariants, which hold before each of its tests.
    pub invariants: Vec<Annotation>,
    pub after: Vec<Annotation>,
}

impl Role {
    pub fn name(self) -> &'static str {
        match self {
            Role::Precondition => "precondition",
            Role::Postcondition => "postcondition",
            Role::Invariant => "invariant",
            Role::Assertion => "assertion",
        }
    }
}

impl AnnotationSet {
    pub fn all(&self) -> impl Iterator<Item = &Annotation> {
        self.before.iter().chain(&self.invariants).chain(&self.after)
    }
}
