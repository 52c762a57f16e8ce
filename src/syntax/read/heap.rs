//! Reads a heap as people write it.

use std::collections::BTreeMap;

use pest::Parser;

use super::grammar::{Grammar, Production, name_of};
use super::phrase::child;
use crate::syntax::printable;
use crate::value::Value;

/// Values by variable name.
pub(crate) type Assignments = BTreeMap<String, Value>;

#[derive(Debug, thiserror::Error)]
#[error("`{0:.60}` is not a list of variables with integer values, such as `x=3,y=-4`")]
pub(crate) struct HeapError(String);

/// The bindings in the order written.
pub(crate) fn read_heap(text: &str) -> Result<Vec<(String, Value)>, HeapError> {
    let error = || HeapError(printable(text));
    let bindings = Grammar::parse(Production::heap, text).map_err(|_| error())?;
    (bindings.filter(|pair| pair.as_rule() == Production::binding))
        .map(|binding| {
            let signed = child(&binding, Production::signed)?;
            let magnitude = Value::parse(child(&signed, Production::numeral)?.as_str())?;
            let is_negative = child(&signed, Production::negate).is_some();
            let value = if is_negative { magnitude.negated() } else { magnitude };
            Some((name_of(&child(&binding, Production::name)?), value))
        })
        .collect::<Option<_>>()
        .ok_or_else(error)
}
