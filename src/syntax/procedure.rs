//! Declarations of procedures.

use super::call::{Argument, Call};
use super::{Span, Term, VarId};

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Procedure {
    pub name: String,
    /// The whole declaration.
    pub span: Span,
    /// The sequence that declares it.
    pub visible_in: Span,
    pub parameters: Vec<(VarId, ParameterMode)>,
    /// For a procedure written with `begin ... end` instead of `is`: its other variables, which
    /// start at 0 in each call.
    pub own: Option<Vec<VarId>>,
    /// The locals of the blocks in its body.
    pub locals: Vec<VarId>,
    /// The locals in scope where it is declared.
    pub sees: Vec<VarId>,
    pub body: Term,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum ParameterMode {
    Value,
    Result,
}

impl Procedure {
    /// The parameters and the procedure's own variables, which are in scope throughout its body.
    pub fn variables(&self) -> impl Iterator<Item = VarId> {
        self.parameters.iter().map(|&(var, _)| var).chain(self.own.iter().flatten().copied())
    }

    /// The variables of which each call has its own copy.
    pub fn slots(&self) -> impl Iterator<Item = VarId> {
        self.variables().chain(self.locals.iter().copied())
    }

    /// Each result parameter, and the variable that gets its value.
    pub fn results(&self, call: &Call) -> impl Iterator<Item = (VarId, VarId)> {
        self.parameters.iter().zip(&call.arguments).filter_map(|(&(parameter, _), argument)| {
            match argument {
                Argument::Result(target) => Some((parameter, *target)),
                Argument::Value(_) => None,
            }
        })
    }
}
