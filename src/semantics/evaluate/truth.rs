//! Kleene's logic: one decisive operand settles a connective, even if the other has no truth value.

use crate::semantics::Fault;
use crate::syntax::Operator;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Truth {
    Known(bool),
    /// whilst cannot tell, as for a quantifier without bounds.
    Undecided,
    /// The condition has no value. This arises only in an annotation; in a statement the fault ends
    /// the step.
    NoValue(Fault),
}

impl Truth {
    pub fn known(self) -> Option<bool> {
        if let Truth::Known(truth) = self { Some(truth) } else { None }
    }

    pub fn connect(self, connective: Operator, right: Truth) -> Truth {
        let left = self
            .known()
            .map_or(self, |left| Truth::Known(left != (connective == Operator::Implies)));
        left.join(right, connective != Operator::And)
    }

    /// The `or` of the two if `decisive` is true, and their `and` if it is false.
    pub fn join(self, other: Truth, decisive: bool) -> Truth {
        match (self, other) {
            _ if [self, other].contains(&Truth::Known(decisive)) => Truth::Known(decisive),
            // An undecided side might be the decisive one, so the whole is undecided.
            (Truth::Undecided, _) | (_, Truth::Undecided) => Truth::Undecided,
            (Truth::NoValue(_), _) => self,
            (Truth::Known(_), _) => other,
        }
    }
}

/// What an expression is evaluated for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Purpose {
    /// The rule set says which operands are evaluated, and the first fault ends the step.
    Statement,
    /// Under every rule set, an operand without a value does not matter if the other decides.
    Annotation,
}
