//! Formulas as SMT-LIB. Every name is made of a number, so no text of a user's reaches the solver.

use std::collections::{BTreeMap, BTreeSet};

use super::logic::{Formula, Function, Head, Logic, Operation, Type};
use crate::value::Value;

/// What an invariant that is yet to be found is written as.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Dialect {
    /// A truth value, of which the question itself says all.
    Plain,
    /// A predicate, which the solver is to find.
    Horn,
}

pub(super) struct SmtText<'a> {
    pub logic: &'a Logic,
    pub dialect: Dialect,
}

pub(super) fn name(formula: Formula) -> String {
    format!("t{}", formula.0)
}

pub(super) fn function_name(function: Function) -> String {
    match function {
        Function::Value(number) => format!("value{number}"),
        Function::HasValue(number) => format!("has{number}"),
        Function::Invariant(number) => format!("invariant{number}"),
        Function::Predefined(function) => format!("predefined{function:?}"),
        Function::Print => "print".to_owned(),
        Function::PrintText => "say".to_owned(),
    }
}

fn type_name(of_type: Type) -> &'static str {
    match of_type {
        Type::Int => "Int",
        Type::Bool => "Bool",
        Type::Array => "(Array Int Int)",
    }
}

impl SmtText<'_> {
    /// Declares the functions that occur among `parts`.
    pub fn functions(&self, parts: &BTreeSet<Formula>) -> String {
        let declaration = |&part: &Formula| {
            let node = self.logic.node(part);
            let Head::Call(function) = node.head else { return None };
            let types =
                self.arguments(&node).iter().map(|&part| type_name(self.logic.type_of(part)));
            let (types, result) = (Vec::from_iter(types).join(" "), type_name(node.of_type));
            Some((
                function,
                format!("(declare-fun {} ({types}) {result})\n", function_name(function)),
            ))
        };
        BTreeMap::from_iter(parts.iter().filter_map(declaration)).into_values().collect()
    }

    /// Each unknown among `parts`, with its type.
    pub fn unknowns<'p>(&self, parts: impl IntoIterator<Item = &'p Formula>) -> Vec<String> {
        let typed = |&part: &Formula| {
            let Operation { head: Head::Unknown(_), of_type, .. } = self.logic.node(part) else {
                return None;
            };
            Some(format!("{} {}", name(part), type_name(of_type)))
        };
        parts.into_iter().filter_map(typed).collect()
    }

    pub fn binder(&self, quantifier: &str, unknowns: &[String], body: &str) -> String {
        if unknowns.is_empty() {
            return body.to_owned();
        }
        format!("({quantifier} (({})) {body})", unknowns.join(") ("))
    }

    /// `body`, in the scope of a name for each of `parts`.
    pub fn naming(&self, parts: &BTreeSet<Formula>, body: &str) -> String {
        let named = parts
            .iter()
            .filter_map(|&part| Some(format!("(let (({} {}))\n", name(part), self.text(part)?)));
        let named: Vec<_> = named.collect();
        format!("{}{body}{}", named.concat(), ")".repeat(named.len()))
    }

    fn arguments<'n>(&self, node: &'n Operation) -> &'n [Formula] {
        let is_bare = matches!(node.head, Head::Call(Function::Invariant(_)))
            && self.dialect == Dialect::Plain;
        if is_bare { &[] } else { &node.parts }
    }

    /// The SMT-LIB text of a formula, or `None` for an unknown, which is only its name.
    fn text(&self, formula: Formula) -> Option<String> {
        let node = self.logic.node(formula);
        let operator = match &node.head {
            Head::Unknown(_) => return None,
            Head::Exists => return self.quantifier(&node),
            Head::Number(value) if *value < Value::ZERO => &format!("(- {})", value.negated()),
            Head::Number(value) => &value.to_string(),
            Head::Truth(truth) => &truth.to_string(),
            Head::Call(function) => &function_name(*function),
            Head::Add => "+",
            Head::Subtract => "-",
            Head::Multiply => "*",
            Head::Div => "div",
            Head::Mod => "mod",
            Head::AtMost => "<=",
            Head::Equal => "=",
            Head::Not => "not",
            Head::And => "and",
            Head::Or => "or",
            Head::IfThenElse => "ite",
            Head::Select => "select",
            Head::Store => "store",
            Head::Everywhere(value) => &format!("((as const (Array Int Int)) {value})"),
        };
        let arguments: String =
            self.arguments(&node).iter().map(|&part| format!(" {}", name(part))).collect();
        Some(if arguments.is_empty() {
            operator.to_owned()
        } else {
            format!("({operator}{arguments})")
        })
    }

    /// What depends on a bound unknown is named again inside the quantifier.
    fn quantifier(&self, node: &Operation) -> Option<String> {
        let (&body, bound) = node.parts.split_last()?;
        let mut dependent = BTreeSet::from_iter(bound.iter().copied());
        for part in self.logic.parts_of(body) {
            if self.logic.node(part).parts.iter().any(|inner| dependent.contains(inner)) {
                dependent.insert(part);
            }
        }
        Some(self.binder("exists", &self.unknowns(bound), &self.naming(&dependent, &name(body))))
    }
}
