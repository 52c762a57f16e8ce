//! Procedures, and calls of them.

use super::{ExprId, Span, Term, VarId};
use crate::value::Value;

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

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Call {
    pub name: String,
    /// Its place among the program's procedures.
    pub procedure: usize,
    pub arguments: Vec<Argument>,
    /// How many arguments come before the `;`, if there is one.
    pub results_from: Option<usize>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Argument {
    Value(ExprId),
    Result(VarId),
}

/// Variables with their values, which may be unset.
pub(crate) type Held = Vec<(VarId, Option<Value>)>;

/// A call that has not returned, as a residual program shows it.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct OpenCall {
    pub name: String,
    pub variables: Held,
    /// The locals in scope where the procedure is declared.
    pub sees: Held,
    /// Each result parameter, and the variable that will get its value.
    pub results: Vec<(VarId, VarId)>,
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
