//! Reads a heap as people write it.

use std::collections::BTreeMap;

use pest::Parser;

use super::grammar::{Grammar, Pair, Production, child, children, name_of};
use crate::syntax::{MAX_NESTING, printable};
use crate::value::Value;

/// Values by the name of a variable, or of a cell such as `a[3]`.
pub(crate) type Assignments = BTreeMap<String, Value>;

#[derive(Debug, thiserror::Error)]
#[error("`{0:.60}` is not a list of variables with integer values, such as `x=3,y=-4,a=[5,6]`")]
pub(crate) struct HeapError(String);

#[derive(Clone, Debug)]
pub(crate) enum Binding {
    One(String, Value),
    /// A whole array.
    All(String, Vec<Value>),
}

pub(crate) fn cell_name(array: &str, index: &Value) -> String {
    format!("{array}[{index}]")
}

/// The variable in a name such as `x` or `a[3]`, and the index if there is one.
pub(crate) fn split_cell(name: &str) -> (&str, Option<Value>) {
    let parts = name.strip_suffix(']').and_then(|name| name.split_once('['));
    let parsed = parts.and_then(|(array, index)| Some((array, Some(Value::parse(index.trim())?))));
    parsed.unwrap_or((name, None))
}

/// `x = 1`, or `a = [1,2]`.
impl std::fmt::Display for Binding {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Binding::One(name, value) => write!(formatter, "{name} = {value}"),
            Binding::All(name, values) => {
                let cells = Vec::from_iter(values.iter().map(Value::to_string));
                write!(formatter, "{name} = [{}]", cells.join(","))
            }
        }
    }
}

impl Binding {
    pub fn apply_to(self, heap: &mut Assignments) {
        match self {
            Binding::One(name, value) => _ = heap.insert(name, value),
            Binding::All(array, values) => {
                heap.retain(|name, _| split_cell(name).0 != array);
                heap.extend((0..).map(|index| cell_name(&array, &Value::Small(index))).zip(values));
            }
        }
    }
}

pub(crate) fn signed(pair: &Pair<'_>) -> Option<Value> {
    let magnitude = Value::parse(child(pair, Production::numeral)?.as_str())?;
    Some(if child(pair, Production::negate).is_some() { magnitude.negated() } else { magnitude })
}

fn binding(pair: &Pair<'_>) -> Option<Binding> {
    let name = name_of(&child(pair, Production::name)?);
    let number = |holder| signed(&child(holder, Production::signed)?);
    Some(match (&child(pair, Production::at), child(pair, Production::cells)) {
        (None, None) => Binding::One(name, number(pair)?),
        (Some(at), _) => Binding::One(cell_name(&name, &number(at)?), number(pair)?),
        (None, Some(cells)) => {
            let values = children(&cells, Production::signed).map(|value| signed(&value));
            Binding::All(name, values.collect::<Option<_>>()?)
        }
    })
}

/// The bindings in the order written.
fn read_heap(text: &str) -> Result<Vec<Binding>, HeapError> {
    let error = || HeapError(printable(text));
    let pairs = Grammar::parse(Production::heap, text).map_err(|_| error())?;
    let bindings = pairs.filter(|pair| pair.as_rule() == Production::binding);
    bindings.map(|pair| binding(&pair)).collect::<Option<_>>().ok_or_else(error)
}

/// Like `read_heap`, but a value that is no numeral goes to `read_value`. An error is a sentence.
pub(crate) fn read_heap_with(
    text: &str,
    read_value: impl Fn(&str) -> Result<Value, String>,
) -> Result<Vec<Binding>, String> {
    let error = match read_heap(text) {
        Ok(bindings) => return Ok(bindings),
        Err(error) => format!("{error}; or with symbols, such as `x=a,y=n+1`"),
    };
    let depths = text.chars().scan(0, |depth: &mut usize, sign| {
        *depth = (*depth + usize::from(sign == '(')).saturating_sub(usize::from(sign == ')'));
        Some(*depth)
    });
    let is_shallow = depths.max().is_none_or(|depth| depth <= MAX_NESTING);
    let pairs = is_shallow.then(|| Grammar::parse(Production::open_heap, text).ok()).flatten();
    let binding = |pair: Pair<'_>| {
        let name = child(&pair, Production::name).map(|name| name_of(&name)).unwrap_or_default();
        let values = |holder: &Pair<'_>| -> Result<Vec<_>, String> {
            children(holder, Production::open_value)
                .map(|value| read_value(value.as_str()))
                .collect()
        };
        if let Some(cells) = child(&pair, Production::open_cells) {
            return Ok(Binding::All(name, values(&cells)?));
        }
        let index =
            child(&pair, Production::at).and_then(|at| signed(&child(&at, Production::signed)?));
        let name = index.map_or(name.clone(), |index| cell_name(&name, &index));
        Ok(Binding::One(name, values(&pair)?.pop().unwrap_or(Value::ZERO)))
    };
    pairs
        .ok_or(error)?
        .filter(|pair| pair.as_rule() == Production::open_binding)
        .map(binding)
        .collect()
}

/// The numbers in a line of input. An error is a sentence.
pub(crate) fn read_numbers(text: &str) -> Result<Vec<Value>, String> {
    let error =
        || format!("`{:.60}` is not a list of integers, such as `3,-4`", printable(text.trim()));
    let pairs = Grammar::parse(Production::numbers, text).map_err(|_| error())?;
    Ok(pairs.filter_map(|pair| signed(&pair)).collect())
}
