//! Calls of procedures, as they are written and while they are open.

use super::{ExprId, VarId};
use crate::value::Value;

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
