//! What stays in view beside the heap: displayed and watched expressions, and annotations.

use super::stops::query::Query;
use crate::render::{Charset, Printer, Style, Text};
use crate::semantics::{Evaluator, Heap, Machine, Truth};
use crate::syntax::{ExprId, Role, Sort};
use crate::value::Value;

#[derive(Default)]
pub(super) struct Displays {
    pub list: Vec<(usize, String)>,
    pub numbers_given: usize,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum PinKind {
    Displayed(usize),
    Watched,
    /// An annotation, and whether it has failed where it was due.
    Annotation(Role, bool),
}

#[derive(Clone)]
pub(crate) struct Pin {
    pub kind: PinKind,
    pub text: String,
    /// The expression, or `None` if a name in it is out of scope.
    pub formula: Option<Pinned>,
}

#[derive(Clone)]
pub(crate) enum Pinned {
    Typed(Box<Query>),
    Written(ExprId),
}

/// The value of a pin, or `None` if it has none.
pub(crate) type Reading = Option<(Value, Sort)>;

impl Pin {
    pub fn written(machine: &Machine, kind: PinKind, formula: ExprId) -> Pin {
        let mut text = Text::limited(Charset::Unicode, 200);
        Printer::new(machine.tree(), &mut text, Style::BRIEF).expr(formula);
        Pin { kind, text: text.to_string(), formula: Some(Pinned::Written(formula)) }
    }

    pub fn read(&self, machine: &Machine, heap: &Heap) -> Reading {
        match self.formula.as_ref()? {
            Pinned::Typed(query) => Some((query.answer(machine, heap).ok()?, query.sort())),
            Pinned::Written(formula)
                if matches!(self.kind, PinKind::Annotation(Role::Variant, _)) =>
            {
                Some((Evaluator::new(machine, heap).value(*formula).ok()?, Sort::Number))
            }
            Pinned::Written(formula) => {
                let truth = match machine.truth_or_rest(*formula, heap, &mut 0) {
                    Ok(Truth::Known(truth)) => truth.into(),
                    Ok(Truth::NoValue(_)) => false.into(),
                    Ok(Truth::Undecided) => return None,
                    Err(rest) => rest.into(),
                };
                Some((truth, Sort::Condition))
            }
        }
    }
}
