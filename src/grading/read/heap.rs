//! A heap as it is written: what it starts from, and the bindings that are added to that.

use super::grammar::{Pair, Production, prefix};
use crate::semantics::read_value;
use crate::value::Value;

pub(crate) struct WrittenHeap<'a> {
    pub text: &'a str,
    pub base: Base<'a>,
    /// The bindings in the order written. A later one overrides an earlier one.
    pub bindings: Vec<WrittenBinding<'a>>,
    /// How many of them stand together in the brackets of a whole heap, where none may repeat.
    pub listed: usize,
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Base<'a> {
    Empty,
    /// Bindings with nothing around them.
    Loose,
    Named(&'a str),
    /// `…`: the heap of the configuration before.
    Earlier,
}

pub(crate) struct WrittenBinding<'a> {
    pub variable: &'a str,
    pub index: Option<Value>,
    pub content: WrittenValue,
}

pub(crate) enum WrittenValue {
    Number(Value),
    Cells(Vec<Value>),
    /// A letter in the heap's name, whose place a digit takes.
    Parameter(char),
}

impl<'a> WrittenHeap<'a> {
    /// The heap that `text` starts with.
    pub fn at(text: &'a str) -> Option<WrittenHeap<'a>> {
        let whole = prefix(Production::maybe_heap, text)?;
        let mut heap = WrittenHeap {
            text: whole.as_str(),
            base: Base::Empty,
            bindings: Vec::new(),
            listed: 0,
        };
        for part in whole.into_inner() {
            let kind = part.as_rule();
            for pair in pest::iterators::Pairs::single(part).flatten() {
                match pair.as_rule() {
                    Production::symbol => heap.base = Base::Named(pair.as_str()),
                    Production::earlier => heap.base = Base::Earlier,
                    Production::loose => heap.base = Base::Loose,
                    Production::simultaneous
                    | Production::binding
                    | Production::assignment
                    | Production::substitution
                    | Production::pair
                    | Production::pushed => heap.bindings.extend(bindings(pair)?),
                    _ => {}
                }
            }
            match kind {
                Production::listed => heap.listed = heap.bindings.len(),
                Production::stacked => heap.bindings.reverse(),
                _ => {}
            }
        }
        // `_ !-> 0` is how Software Foundations writes the empty heap.
        heap.bindings.retain(|bound| {
            bound.variable != "_"
                || !matches!(&bound.content, WrittenValue::Number(Value::Small(0)))
        });
        Some(heap)
    }

    /// Its name, if that is all of it.
    pub fn name(&self) -> Option<&'a str> {
        if let Base::Named(name) = self.base {
            self.bindings.is_empty().then_some(name)
        } else {
            None
        }
    }

    /// Whether this is surely a heap and not prose. `x = 3` and `(x = 3)` could be either.
    pub fn is_evident(&self) -> bool {
        let maps = || ["↦", "|-", "|→", "7→", "!"].iter().any(|sign| self.text.contains(sign));
        match self.base {
            Base::Named(_) => self.text.contains(['[', '{', '(']) || maps(),
            _ if self.base == Base::Loose || self.text.starts_with('(') => maps(),
            _ => true,
        }
    }
}

fn number(pair: &Pair<'_>) -> Option<Value> {
    if pair.as_rule() == Production::formula {
        return read_value(pair.as_str().trim_matches([' ', '⌜', '⌝'])).ok();
    }
    let digits = pair.as_str().trim_start_matches(|c: char| !c.is_ascii_digit());
    let is_negative = !pair.as_str().starts_with(|c: char| c.is_ascii_digit() || "+ ".contains(c));
    Value::parse(digits).map(|value| if is_negative { value.negated() } else { value })
}

fn content(pair: Pair<'_>) -> Option<WrittenValue> {
    Some(match pair.as_rule() {
        Production::truth | Production::falsity => {
            WrittenValue::Number(Value::from(pair.as_rule() == Production::truth))
        }
        Production::cells => {
            WrittenValue::Cells(pair.into_inner().map(|cell| number(&cell)).collect::<Option<_>>()?)
        }
        Production::parameter => WrittenValue::Parameter(pair.as_str().chars().next()?),
        _ => WrittenValue::Number(number(&pair)?),
    })
}

/// Pairs each target with its value, whichever of them is written first.
fn bindings(written: Pair<'_>) -> Option<Vec<WrittenBinding<'_>>> {
    let (mut targets, mut values) = (Vec::new(), Vec::new());
    for pair in written.into_inner() {
        match pair.as_rule() {
            Production::variable => targets.push((pair.as_str(), None)),
            Production::index => targets.last_mut()?.1 = number(&pair),
            _ => values.push(content(pair)?),
        }
    }
    let bind = |((variable, index), content)| WrittenBinding { variable, index, content };
    (targets.len() == values.len()).then(|| targets.into_iter().zip(values).map(bind).collect())
}

/// The variable and the value of the `y = 1` that `text` starts with.
pub(super) fn stated(text: &str) -> Option<(&str, Value)> {
    match bindings(prefix(Production::maybe_stated, text)?)?.pop()? {
        WrittenBinding { variable, content: WrittenValue::Number(value), .. } => {
            Some((variable, value))
        }
        _ => None,
    }
}

/// The number or truth value that `text` starts with, and its length.
pub(super) fn result(text: &str) -> Option<(Value, usize)> {
    let pair = prefix(Production::maybe_result, text)?;
    let length = pair.as_str().len();
    if let WrittenValue::Number(value) = content(pair.into_inner().next()?)? {
        Some((value, length))
    } else {
        None
    }
}
