//! Derivation trees, of one small step or of a whole big-step run.

pub(crate) mod big_step;
mod expressions;
pub(crate) mod step;

use std::sync::Arc;

use super::{Fault, Heap, Machine, Rule, RuleSet};
use crate::syntax::{ExprId, Operator, Progress, Sort, Term, VarId};
use crate::value::Value;

/// The nodes, each before its premises. They are kept flat because a loop's tree is very deep.
#[derive(Clone, Debug, Default)]
pub(crate) struct Derivation {
    pub nodes: Vec<Inference>,
    /// Why the tree is only partial.
    pub failure: Option<Fault>,
}

#[derive(Clone, Debug)]
pub(crate) struct Inference {
    /// `None` where no rule applies, or a failed premise leaves open which would.
    pub rule: Option<AnyRule>,
    pub conclusion: Judgment,
    pub premises: Vec<usize>,
    pub conditions: Vec<Condition>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum AnyRule {
    Small(Rule),
    Big(BigRule),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum BigRule {
    Numeral,
    Var,
    Truth(bool),
    Not,
    Binary(Operator),
    Quantifier,
    MinusAborts,
    LeftAborts,
    RightAborts,
    Skip,
    Abort,
    Assign,
    AssignSucceeds,
    AssignAborts,
    Seq,
    SeqSucceeds,
    SeqAborts,
    If(bool),
    IfAborts,
    While(bool),
    Unwind,
    Block,
    Print,
    Test,
    Assert,
}

#[derive(Clone, Debug)]
pub(crate) enum Judgment {
    /// ⟨a, E⟩ ⇓ n
    Evaluates { expr: ExprId, heap: Bindings, result: Evaluation },
    /// ⟨S, E⟩ ⇓ E', with no result if the derivation fails
    Executes { from: Configuration, result: Option<(Finish, Bindings)> },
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

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Finish {
    /// Of a program that cannot abort, whose judgment leaves the `skip` out.
    Plain,
    Skip,
    Abort,
}

/// A side condition: shown above the line, but no node of the tree.
#[derive(Clone, Debug)]
pub(crate) enum Condition {
    /// E(x) = v
    Lookup(Bindings, VarId, Value),
    /// n1 op n2 = n
    Computes(Operator, Value, Value, Sort, Value),
    /// c > 0 or c ≤ 0, for a number used as a guard
    Sign(Value),
    /// ⟨S, E⟩ →* ⟨S', E'⟩
    Runs(Box<[Configuration; 2]>),
    /// P[n] = I
    Fetch(Term),
    Fails(Fault),
}

/// A heap as a judgment shows it: the variables in scope, by name.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Bindings {
    pub entries: Arc<[(VarId, Value)]>,
    /// Whether more are set than were copied.
    pub is_partial: bool,
}

impl Bindings {
    pub fn of(heap: &Heap, most: usize) -> Bindings {
        let mut store = heap.store();
        let entries = store.by_ref().take(most).map(|(var, value)| (var, value.clone())).collect();
        Bindings { entries, is_partial: store.next().is_some() }
    }

    fn position(&self, machine: &Machine, var: VarId) -> Result<usize, usize> {
        self.entries.binary_search_by_key(&machine.name(var), |(other, _)| machine.name(*other))
    }

    /// The entry that has the name of `var`.
    pub fn namesake(&self, machine: &Machine, var: VarId) -> Option<(VarId, Value)> {
        Some(self.entries[self.position(machine, var).ok()?].clone())
    }

    /// With `entry` in the place of whatever has the name of `var`.
    pub fn replacing(
        &self,
        machine: &Machine,
        var: VarId,
        entry: Option<(VarId, Value)>,
    ) -> Bindings {
        let place =
            self.position(machine, var).map_or_else(|gap| gap..gap, |found| found..found + 1);
        let mut entries = self.entries.to_vec();
        entries.splice(place, entry);
        Bindings { entries: entries.into(), ..*self }
    }

    /// E[x ↦ v]
    pub fn with(&self, machine: &Machine, var: VarId, value: Value) -> Bindings {
        self.replacing(machine, var, Some((var, value)))
    }
}

impl Derivation {
    pub fn root(&self) -> Option<&Judgment> {
        self.nodes.first().map(|root| &root.conclusion)
    }

    /// In a step's derivation, the rules around the one that does the work, outermost first.
    pub fn congruences(&self) -> impl Iterator<Item = Rule> {
        self.nodes.iter().map_while(|node| match node.rule {
            Some(AnyRule::Small(rule)) if rule.is_congruence() => Some(rule),
            _ => None,
        })
    }

    /// Whether a big-step derivation is whole, and does not end in `abort`.
    pub fn succeeds(&self) -> bool {
        matches!(
            self.root(),
            Some(
                Judgment::Evaluates { result: Evaluation::Value(_), .. }
                    | Judgment::Executes { result: Some((Finish::Plain | Finish::Skip, _)), .. }
            )
        )
    }

    pub(super) fn add(
        &mut self,
        parent: Option<usize>,
        rule: Option<AnyRule>,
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

impl AnyRule {
    pub fn name(self, rule_set: RuleSet) -> &'static str {
        match self {
            AnyRule::Small(rule) => rule.name(rule_set),
            AnyRule::Big(rule) => rule.name(rule_set),
        }
    }
}

impl BigRule {
    fn name(self, rule_set: RuleSet) -> &'static str {
        let fine = |classic, fine| rule_set.pick([classic, classic, fine]);
        let operator = |classic, imp| rule_set.pick([classic, imp, "eval-op"]);
        match self {
            BigRule::Numeral => rule_set.pick(["B-NUM", "CONST", "eval-num"]),
            BigRule::Var => rule_set.pick(["B-LOC", "VAR", "eval-var"]),
            BigRule::Binary(Operator::Add) => operator("B-ADD", "ADD"),
            BigRule::Binary(Operator::Subtract) => operator("B-MINUS", "SUB"),
            BigRule::Binary(Operator::Multiply) => operator("B-MULT", "MULT"),
            BigRule::Binary(Operator::Divide) => operator("B-DIV", "DIV"),
            BigRule::Binary(Operator::Remainder) => operator("B-MOD", "MOD"),
            BigRule::Binary(Operator::And) => fine("B-AND", "eval-op"),
            BigRule::Binary(Operator::Or) => fine("B-OR", "eval-op"),
            BigRule::Binary(Operator::Implies) => fine("B-IMPLIES", "eval-op"),
            BigRule::Binary(_) => fine("B-CMP", "eval-op"),
            BigRule::Truth(true) => fine("B-TRUE", "eval-true"),
            BigRule::Truth(false) => fine("B-FALSE", "eval-false"),
            BigRule::Not => fine("B-NOT", "eval-not"),
            BigRule::Skip => fine("B-SKIP", "reduce-skip"),
            BigRule::Assign => fine("B-ASSIGN", "reduce-assign"),
            BigRule::Seq => fine("B-SEQ", "reduce-sequence"),
            BigRule::If(true) => fine("B-IF.T", "reduce-iftrue"),
            BigRule::If(false) => fine("B-IF.F", "reduce-iffalse"),
            BigRule::While(true) => fine("B-WHILE.T", "reduce-whiletrue"),
            BigRule::While(false) => fine("B-WHILE.F", "reduce-whilefalse"),
            BigRule::Quantifier => "B-QUANT",
            BigRule::MinusAborts => "B-MINUS.ABORT",
            BigRule::LeftAborts => "B-PROP.L",
            BigRule::RightAborts => "B-PROP.R",
            BigRule::Abort => "B-ABORT",
            BigRule::AssignSucceeds => "B-ASSIGN.S",
            BigRule::AssignAborts => "B-ASSIGN.A",
            BigRule::SeqSucceeds => "B-SEQ.S",
            BigRule::SeqAborts => "B-SEQ.A",
            BigRule::IfAborts => "B-IF.A",
            BigRule::Unwind => "B-WHILE.UN",
            BigRule::Block => "B-BLOCK",
            BigRule::Print => "B-PRINT",
            BigRule::Test => "B-TEST",
            BigRule::Assert => "B-ASSERT",
        }
    }
}
