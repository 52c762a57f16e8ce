//! Formulas over integers and arrays. They are hash-consed: equal ones are one node, and each comes
//! after its parts.

use std::cell::{Cell, RefCell};
use std::collections::BTreeSet;

use dashu_int::ops::{DivEuclid, RemEuclid};
use rustc_hash::FxHashMap;

use crate::proving::{Budget, Work};
use crate::syntax::Predefined;
use crate::value::Value;

const MAX_NODES: usize = 1_000_000;
/// Larger numbers are left for the solver to compute.
const MAX_FOLDED_BITS: usize = 4096;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Formula(pub(super) usize);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Type {
    Int,
    Bool,
    Array,
}

/// A function of which the solver knows only what lemmas say.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) enum Function {
    /// A recursive definition, by its number.
    Value(usize),
    /// Whether that definition has a value.
    HasValue(usize),
    Predefined(Predefined),
    /// The output, after one more number.
    Print,
    /// The output, after the text with this number.
    PrintText,
    /// The unknown invariant of the loop with this number.
    Invariant(usize),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Head {
    Number(Value),
    Truth(bool),
    /// An unknown. Its number makes it distinct from every other.
    Unknown(usize),
    Add,
    Subtract,
    Multiply,
    /// As in SMT-LIB: the remainder is never negative.
    Div,
    Mod,
    AtMost,
    Equal,
    Not,
    And,
    Or,
    IfThenElse,
    Select,
    Store,
    /// The array that has this in every cell.
    Everywhere(u8),
    Call(Function),
    /// Its parts are the unknowns that it binds, and then its body.
    Exists,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Operation {
    pub head: Head,
    pub parts: Vec<Formula>,
    pub of_type: Type,
}

pub(crate) struct Logic {
    nodes: RefCell<Vec<Operation>>,
    places: RefCell<FxHashMap<Operation, Formula>>,
    /// For a formula, the lemmas that the solver is told whenever a question contains it.
    lemmas: RefCell<FxHashMap<Formula, Vec<Formula>>>,
    budget: Budget,
    is_abandoned: Cell<bool>,
}

impl Logic {
    pub const FALSE: Formula = Formula(0);
    pub const TRUE: Formula = Formula(1);
    pub const ZERO: Formula = Formula(2);

    pub fn new(budget: &Budget) -> Logic {
        let logic = Logic {
            nodes: RefCell::default(),
            places: RefCell::default(),
            lemmas: RefCell::default(),
            budget: budget.clone(),
            is_abandoned: Cell::new(false),
        };
        logic.make(Head::Truth(false), &[], Type::Bool);
        logic.make(Head::Truth(true), &[], Type::Bool);
        logic.small(0);
        logic
    }

    /// Gives up. Formulas may be incomplete from now on, so the solver takes no more questions
    /// about them.
    pub fn abandon(&self) {
        self.is_abandoned.set(true);
    }

    pub fn is_abandoned(&self) -> bool {
        self.is_abandoned.get()
    }

    /// Whether to stop building formulas, for lack of work, time or memory.
    pub fn gives_up(&self) -> bool {
        if self.nodes.borrow().len() > MAX_NODES || self.budget.is_over() {
            self.abandon();
        }
        self.is_abandoned()
    }

    pub fn make(&self, head: Head, parts: &[Formula], of_type: Type) -> Formula {
        let node = Operation { head, parts: parts.to_vec(), of_type };
        *self.places.borrow_mut().entry(node).or_insert_with_key(|node| {
            self.budget.spend(Work(1));
            let mut nodes = self.nodes.borrow_mut();
            nodes.push(node.clone());
            Formula(nodes.len() - 1)
        })
    }

    pub fn node(&self, formula: Formula) -> Operation {
        self.nodes.borrow()[formula.0].clone()
    }

    pub fn type_of(&self, formula: Formula) -> Type {
        self.nodes.borrow()[formula.0].of_type
    }

    pub fn literal(&self, formula: Formula) -> Option<Value> {
        if let Head::Number(value) = &self.nodes.borrow()[formula.0].head {
            Some(value.clone())
        } else {
            None
        }
    }

    pub fn add_lemma(&self, about: Formula, lemma: Formula) {
        self.lemmas.borrow_mut().entry(about).or_default().push(lemma);
    }

    pub fn lemmas_about(&self, formula: Formula) -> Vec<Formula> {
        self.lemmas.borrow().get(&formula).cloned().unwrap_or_default()
    }

    /// `roots` and all that they lead to by `next`.
    fn closure(
        &self,
        roots: &[Formula],
        next: impl Fn(Formula) -> Vec<Formula>,
    ) -> BTreeSet<Formula> {
        let (mut seen, mut pending) = (BTreeSet::new(), roots.to_vec());
        while let Some(formula) = pending.pop() {
            if seen.insert(formula) {
                pending.extend(&self.nodes.borrow()[formula.0].parts);
                pending.extend(next(formula));
            }
        }
        seen
    }

    /// `root` and all inside it.
    pub fn parts_of(&self, root: Formula) -> BTreeSet<Formula> {
        self.closure(&[root], |_| Vec::new())
    }

    /// `root`, and the lemmas that bear on it.
    pub fn with_lemmas(&self, root: Formula) -> Formula {
        let bearing = self.closure(&[root], |part| self.lemmas_about(part));
        self.and(root, self.all(bearing.into_iter().flat_map(|part| self.lemmas_about(part))))
    }

    pub fn unknown(&self, of_type: Type) -> Formula {
        let place = self.nodes.borrow().len();
        self.make(Head::Unknown(place), &[], of_type)
    }

    pub fn number(&self, value: Value) -> Formula {
        self.make(Head::Number(value), &[], Type::Int)
    }

    pub fn small(&self, number: i64) -> Formula {
        self.number(Value::Small(number))
    }

    pub fn truth(&self, truth: bool) -> Formula {
        if truth { Logic::TRUE } else { Logic::FALSE }
    }

    fn arithmetic(&self, head: Head, left: Formula, right: Formula) -> Formula {
        let known = self.literal(left).zip(self.literal(right));
        let Some((a, b)) = known.filter(|(a, b)| a.bits() + b.bits() <= MAX_FOLDED_BITS) else {
            return self.make(head, &[left, right], Type::Int);
        };

        let (a, b) = (&*a.to_big(), &*b.to_big());
        self.number(Value::from(match head {
            Head::Add => a + b,
            Head::Subtract => a - b,
            Head::Multiply => a * b,
            Head::Div if !b.is_zero() => a.div_euclid(b),
            Head::Mod if !b.is_zero() => a.rem_euclid(b).into(),
            _ => return self.make(head, &[left, right], Type::Int),
        }))
    }

    pub fn add(&self, left: Formula, right: Formula) -> Formula {
        self.arithmetic(Head::Add, left, right)
    }

    pub fn subtract(&self, left: Formula, right: Formula) -> Formula {
        self.arithmetic(Head::Subtract, left, right)
    }

    pub fn multiply(&self, left: Formula, right: Formula) -> Formula {
        self.arithmetic(Head::Multiply, left, right)
    }

    pub fn div(&self, left: Formula, right: Formula) -> Formula {
        self.arithmetic(Head::Div, left, right)
    }

    pub fn modulo(&self, left: Formula, right: Formula) -> Formula {
        self.arithmetic(Head::Mod, left, right)
    }

    pub fn negate(&self, number: Formula) -> Formula {
        self.subtract(Logic::ZERO, number)
    }

    pub fn at_most(&self, left: Formula, right: Formula) -> Formula {
        match self.literal(left).zip(self.literal(right)) {
            Some((left, right)) => self.truth(left <= right),
            None => self.make(Head::AtMost, &[left, right], Type::Bool),
        }
    }

    pub fn less(&self, left: Formula, right: Formula) -> Formula {
        self.not(self.at_most(right, left))
    }

    pub fn between(&self, low: i64, number: Formula, high: i64) -> Formula {
        self.and(self.at_most(self.small(low), number), self.at_most(number, self.small(high)))
    }

    pub fn equal(&self, left: Formula, right: Formula) -> Formula {
        if left == right || self.literal(left).zip(self.literal(right)).is_some() {
            return self.truth(left == right);
        }
        self.make(Head::Equal, &[left.min(right), left.max(right)], Type::Bool)
    }

    pub fn not(&self, formula: Formula) -> Formula {
        match self.node(formula) {
            Operation { head: Head::Truth(truth), .. } => self.truth(!truth),
            Operation { head: Head::Not, parts, .. } => parts[0],
            _ => self.make(Head::Not, &[formula], Type::Bool),
        }
    }

    /// A conjunction or a disjunction. One part that equals `decisive` settles the whole.
    fn join(
        &self,
        head: Head,
        decisive: Formula,
        parts: impl IntoIterator<Item = Formula>,
    ) -> Formula {
        let neutral = self.not(decisive);
        let mut parts: Vec<_> = parts.into_iter().filter(|&part| part != neutral).collect();
        parts.dedup();
        match parts[..] {
            [] => neutral,
            [only] => only,
            _ if parts.contains(&decisive) => decisive,
            _ => self.make(head, &parts, Type::Bool),
        }
    }

    pub fn all(&self, parts: impl IntoIterator<Item = Formula>) -> Formula {
        self.join(Head::And, Logic::FALSE, parts)
    }

    pub fn any(&self, parts: impl IntoIterator<Item = Formula>) -> Formula {
        self.join(Head::Or, Logic::TRUE, parts)
    }

    pub fn and(&self, left: Formula, right: Formula) -> Formula {
        self.all([left, right])
    }

    pub fn or(&self, left: Formula, right: Formula) -> Formula {
        self.any([left, right])
    }

    pub fn implies(&self, premise: Formula, conclusion: Formula) -> Formula {
        self.or(self.not(premise), conclusion)
    }

    pub fn choose(&self, guard: Formula, yes: Formula, no: Formula) -> Formula {
        match guard {
            Logic::FALSE => no,
            _ if guard == Logic::TRUE || yes == no => yes,
            _ => self.make(Head::IfThenElse, &[guard, yes, no], self.type_of(yes)),
        }
    }

    pub fn select(&self, array: Formula, index: Formula) -> Formula {
        self.make(Head::Select, &[array, index], Type::Int)
    }

    pub fn store(&self, array: Formula, index: Formula, value: Formula) -> Formula {
        self.make(Head::Store, &[array, index, value], Type::Array)
    }

    /// The array with these cells from 0 on, and `rest` everywhere else.
    pub fn array(&self, cells: impl IntoIterator<Item = Formula>, rest: u8) -> Formula {
        let blank = self.make(Head::Everywhere(rest), &[], Type::Array);
        (0..)
            .zip(cells)
            .fold(blank, |array, (index, cell)| self.store(array, self.small(index), cell))
    }

    pub fn call(&self, function: Function, arguments: &[Formula]) -> Formula {
        let of_type = match function {
            Function::Predefined(_)
            | Function::Value(_)
            | Function::Print
            | Function::PrintText => Type::Int,
            Function::HasValue(_) | Function::Invariant(_) => Type::Bool,
        };
        self.make(Head::Call(function), arguments, of_type)
    }

    /// `root` with `new` in the place of each `old`.
    pub fn substituted(&self, root: Formula, old: Formula, new: Formula) -> Formula {
        let mut changed = FxHashMap::from_iter([(old, new)]);
        for part in self.parts_of(root) {
            let node = self.node(part);
            if node.parts.iter().any(|inner| changed.contains_key(inner)) {
                let parts = Vec::from_iter(
                    node.parts.iter().map(|inner| *changed.get(inner).unwrap_or(inner)),
                );
                changed.insert(part, self.make(node.head, &parts, node.of_type));
            }
        }
        changed.get(&root).copied().unwrap_or(root)
    }

    pub fn exists(&self, bound: &[Formula], body: Formula) -> Formula {
        if bound.is_empty() || body == Logic::TRUE || body == Logic::FALSE {
            return body;
        }
        self.make(Head::Exists, &[bound, &[body]].concat(), Type::Bool)
    }
}
