//! Derivation trees.
//!
//! A program or the record of a step goes in, and a flat list of inferences comes out, for `render`
//! to draw. Read this file first for the judgments. `big_step.rs` asks for a program's tree, and
//! `step.rs` derives one small step.

pub(crate) mod big_step;
pub(super) mod expressions;
pub(crate) mod step;

use std::cmp::Ordering;
use std::sync::Arc;

use super::{Behaviour, Fault, Heap, Machine, Rule, Substitution};
use crate::semantics::BigResult;
use crate::syntax::{Counting, ExprId, Location, Operator, Progress, Sort, Term, VarId};
use crate::value::{Proposition, Value};

/// The nodes, each before its premises. They are kept flat because a loop's tree is very deep.
#[derive(Clone, Debug, Default)]
pub(crate) struct Derivation {
    pub nodes: Vec<Inference>,
    /// Why the tree is only partial.
    pub failure: Option<Fault>,
    /// What else a file's rules derive for the root.
    pub other_results: Vec<BigResult<Bindings>>,
    /// Whether there may be more of those.
    pub is_cut: bool,
    /// Whether it is still being made, so that a node without a rule is open, and not stuck.
    pub is_growing: bool,
}

#[derive(Clone, Debug)]
pub(crate) struct Inference {
    /// `None` where no rule applies, or a failed premise leaves open which would.
    pub rule: Option<Rule>,
    pub conclusion: Judgment,
    pub premises: Vec<usize>,
    pub conditions: Vec<Condition>,
}

#[derive(Clone, Debug)]
pub(crate) enum Judgment {
    /// ⟨a, E⟩ ⇓ n
    Evaluates { expr: ExprId, heap: Bindings, result: Evaluation },
    /// ⟨S, E⟩ ⇓ E', with no result if the derivation fails
    Executes { from: Configuration, result: Option<BigResult<Bindings>> },
    /// ⟨S, E⟩ → ⟨S', E'⟩
    Steps { from: Configuration, to: Configuration },
    /// ⟨a, E⟩ →a a'
    Reduces { expr: ExprId, heap: Bindings, before: Arc<Progress>, after: Arc<Progress> },
}

#[derive(Clone, Debug)]
pub(crate) struct Configuration {
    pub term: Term,
    pub heap: Bindings,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Evaluation {
    Value(Value),
    Aborts,
    Fails,
}

/// A side condition: shown above the line, but no node of the tree.
#[derive(Clone, Debug)]
pub(crate) enum Condition {
    /// E(x) = v
    Lookup(Bindings, Location, Value),
    /// n1 op n2 = n
    Computes(Operator, Value, Value, Sort, Value),
    /// The value of an expression, where that is not derived
    Evaluates(Box<Judgment>),
    /// c > 0 or c ≤ 0, for a number used as a guard
    Sign(Value, bool),
    /// How the bounds of a `for` loop compare
    Bounds(Value, Ordering, Value),
    /// What the derivation assumes of its symbols
    Assumes(Proposition),
    /// The instance of the induction hypothesis that a leaf is
    Hypothesis(Substitution),
    /// ⟨S, E⟩ →* ⟨S', E'⟩
    Runs(Box<[Configuration; 2]>),
    /// P[n] = I
    Fetch(Term),
    /// A condition of a file's rule, with its letters filled in
    Holds(ExprId),
    /// A value that a file's rule names
    Equals(ExprId, Value),
    /// A rule that does not apply, with the number of the premise at which it fails
    Unmet(Rule, Option<usize>),
    /// Premises that are not shown
    Omitted,
    Fails(Fault),
}

impl Condition {
    /// `order` is in the direction of counting.
    pub fn bounds(counting: Counting, first: &Value, order: Ordering, last: &Value) -> Condition {
        let order = if counting.stride > 0 { order } else { order.reverse() };
        Condition::Bounds(first.clone(), order, last.clone())
    }
}

/// A heap as a judgment shows it: the variables in scope, by name.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Bindings {
    pub entries: Arc<[(Location, Value)]>,
    /// Whether the heap has more entries than were copied.
    pub is_partial: bool,
}

impl Bindings {
    pub fn of(heap: &Heap, most: usize) -> Bindings {
        let mut store = heap.store();
        let entries = store.by_ref().take(most).map(|(var, value)| (var, value.clone())).collect();
        Bindings { entries, is_partial: store.next().is_some() }
    }

    fn position(&self, machine: &Machine, wanted: &Location) -> Result<usize, usize> {
        let key = |location: &Location| (machine.name(location.var), location.index.clone());
        self.entries.binary_search_by_key(&key(wanted), |(other, _)| key(other))
    }

    /// The value of whatever has the name of `location`.
    pub fn namesake(&self, machine: &Machine, location: &Location) -> Option<&Value> {
        Some(&self.entries[self.position(machine, location).ok()?].1)
    }

    /// E[x ↦ v], or with no value E without x. It hides whatever has the same name.
    pub fn with(&self, machine: &Machine, location: Location, value: Option<&Value>) -> Bindings {
        let place =
            self.position(machine, &location).map_or_else(|gap| gap..gap, |found| found..found + 1);
        let mut entries = self.entries.to_vec();
        entries.splice(place, value.map(|value| (location, value.clone())));
        Bindings { entries: entries.into(), ..*self }
    }

    /// With these locals as they are in `heap`, the innermost last.
    pub fn with_locals(self, machine: &Machine, heap: &Heap, locals: &[VarId]) -> Bindings {
        locals.iter().fold(self, |outer, &var| outer.with(machine, var.into(), heap.get(var)))
    }
}

impl Derivation {
    pub fn root(&self) -> Option<&Judgment> {
        self.nodes.first().map(|root| &root.conclusion)
    }

    /// The values of its expressions.
    pub fn values(&self) -> impl Iterator<Item = &Value> {
        self.nodes.iter().flat_map(|node| {
            let beside = node.conditions.iter().filter_map(|condition| match condition {
                Condition::Evaluates(judgment) => Some(&**judgment),
                _ => None,
            });
            beside.chain([&node.conclusion]).filter_map(|judgment| match judgment {
                Judgment::Evaluates { result: Evaluation::Value(value), .. } => Some(value),
                _ => None,
            })
        })
    }

    /// Puts the path condition of `heap` beside the root, since the tree holds only there.
    fn note_path(&mut self, heap: &Heap) {
        let facts = heap.path().into_iter().flat_map(|path| path.facts()).cloned();
        if let Some(root) = self.nodes.first_mut() {
            root.conditions.splice(..0, facts.map(Condition::Assumes));
        }
    }

    pub fn height(&self) -> usize {
        let mut heights = vec![0; self.nodes.len()];
        for (index, node) in self.nodes.iter().enumerate().rev() {
            heights[index] =
                1 + node.premises.iter().map(|&premise| heights[premise]).max().unwrap_or(0);
        }
        heights.first().copied().unwrap_or(0)
    }

    /// In a step's derivation, the rules around the one that does the work, outermost first.
    pub fn congruences(&self, behaviour: Behaviour) -> impl Iterator<Item = Rule> {
        self.nodes
            .iter()
            .map_while(move |node| node.rule.filter(|rule| rule.is_congruence(behaviour)))
    }

    /// Whether a big-step derivation is whole, and does not end in `abort`.
    pub fn succeeds(&self) -> bool {
        matches!(
            self.root(),
            Some(
                Judgment::Evaluates { result: Evaluation::Value(_), .. }
                    | Judgment::Executes {
                        result: Some(BigResult::Heap(_) | BigResult::Named(..)),
                        ..
                    }
            )
        )
    }

    /// Copies the tree under `root` of `other`. Returns `None` if there would be too many nodes.
    pub fn graft(
        &mut self,
        parent: Option<usize>,
        other: &Derivation,
        root: usize,
        max_nodes: usize,
    ) -> Option<()> {
        let mut pending = vec![(root, parent)];
        while let Some((index, parent)) = pending.pop() {
            let node = other.nodes.get(index).filter(|_| self.nodes.len() < max_nodes)?;
            let copy = self.add(parent, node.rule, node.conclusion.clone());
            self.nodes[copy].conditions.clone_from(&node.conditions);
            pending.extend(node.premises.iter().rev().map(|&premise| (premise, Some(copy))));
        }
        Some(())
    }

    pub fn add(
        &mut self,
        parent: Option<usize>,
        rule: Option<Rule>,
        conclusion: Judgment,
    ) -> usize {
        let index = self.nodes.len();
        self.nodes.push(Inference {
            rule,
            conclusion,
            premises: Vec::new(),
            conditions: Vec::new(),
        });
        if let Some(parent) = parent {
            self.nodes[parent].premises.push(index);
        }
        index
    }
}
