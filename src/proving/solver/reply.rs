//! Reads what the solver says.

use pest::Parser;
use pest::iterators::Pair;

use crate::syntax::MAX_NESTING;
use crate::value::Value;

#[derive(pest_derive::Parser)]
#[grammar = "../grammars/solver.pest"]
struct ReplyGrammar;

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Reply {
    Word(String),
    List(Vec<Reply>),
}

impl Reply {
    /// Reads a list of s-expressions, or returns `None` if `text` is not one.
    pub fn read_all(text: &str) -> Option<Vec<Reply>> {
        let mut depths = text.bytes().scan(0usize, |depth, byte| {
            *depth = (*depth + usize::from(byte == b'(')).saturating_sub(usize::from(byte == b')'));
            Some(*depth)
        });
        if depths.any(|depth| depth > MAX_NESTING) {
            return None;
        }
        Some(ReplyGrammar::parse(Rule::replies, text).ok()?.filter_map(Reply::of).collect())
    }

    fn of(pair: Pair<'_, Rule>) -> Option<Reply> {
        match pair.as_rule() {
            Rule::word => Some(Reply::Word(pair.as_str().to_owned())),
            Rule::list => Some(Reply::List(pair.into_inner().filter_map(Reply::of).collect())),
            _ => None,
        }
    }

    pub fn word(&self) -> Option<&str> {
        if let Reply::Word(word) = self { Some(word) } else { None }
    }

    pub fn items(&self) -> &[Reply] {
        if let Reply::List(items) = self { items } else { &[] }
    }

    /// The operator of a list, and its operands.
    pub fn application(&self) -> Option<(&str, &[Reply])> {
        let (operator, operands) = self.items().split_first()?;
        Some((operator.word()?, operands))
    }

    /// A number, or a truth value as 1 or 0.
    pub fn value(&self) -> Option<Value> {
        match (self.word(), self.application()) {
            (Some(truth @ ("true" | "false")), _) => Some(Value::from(truth == "true")),
            (Some(digits), _) => Value::parse(digits),
            (_, Some(("-", [magnitude]))) => Some(magnitude.value()?.negated()),
            _ => None,
        }
    }
}
