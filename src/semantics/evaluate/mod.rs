//! The evaluator.
//!
//! An expression and a heap go in, and a value or a fault comes out. Read this file first.
//! `arithmetic.rs` has the operators, and `quantifier.rs` decides quantifiers by trying values,
//! within bounds that `interval.rs` finds by interval arithmetic.

pub(crate) mod arithmetic;
mod interval;
pub(crate) mod memo;
pub(crate) mod predefined;
pub(crate) mod quantifier;
mod symbols;
pub(crate) mod truth;

use smallvec::SmallVec;

use self::memo::{CAPACITY, Memo, MemoEntry, MemoKey, WORTH_REMEMBERING};
use self::truth::Purpose;
use super::ending::Fallible;
use super::{Behaviour, Fault, FaultKind, Heap, Machine, NumberNeeded, OpenGuards, Truth, Unset};
use crate::syntax::{
    Application, Callee, Expr, ExprId, Location, Operator, OperatorKind, Predefined, Progress,
    Sort, Tree, VarId,
};
use crate::value::Value;

/// The deepest that applications of definitions may nest. The stack holds this much, also in a
/// debug build.
const MAX_DEPTH: usize = crate::stack::depth_limit(60_000, 1500);
const APPLICATION_COST: u64 = 10;

pub(crate) struct Evaluator<'a> {
    pub(crate) purpose: Purpose,
    pub(crate) tree: &'a Tree,
    /// The program's own tree, which has the definitions.
    home: &'a Tree,
    guards: &'a OpenGuards,
    /// How deep the definitions that are being applied nest.
    depth: usize,
    pub(crate) behaviour: Behaviour,
    pub(crate) heap: &'a Heap,
    /// The cache of costly results. It is `None` for expressions of another tree.
    pub(crate) memo: Option<&'a Memo>,
    /// The heap slot of each variable, if `tree` is not the program's own.
    slots: Option<&'a [Option<VarId>]>,
    /// The parts that earlier steps have reduced.
    progress: Option<&'a Progress>,
    /// The values of the quantified variables in scope.
    pub(crate) bound: Vec<(VarId, Value)>,
    /// How often the body of a quantifier has been evaluated.
    pub(crate) instances: u64,
    pub effort: u64,
    pub effort_limit: u64,
    /// If this is `Some`, it collects the variables and cells that are read outside quantifiers and
    /// definitions.
    pub reads: Option<&'a mut Vec<(Location, Value)>>,
}

/// An expression from outside the program, tied to the program's variables.
#[derive(Clone, Debug)]
pub(crate) struct ExternalExpr {
    pub tree: Tree,
    pub root: ExprId,
    /// For each variable of `tree`, the program's. Then those that it reads through definitions.
    pub slots: Vec<Option<VarId>>,
}

impl ExternalExpr {
    pub fn of_variable(var: VarId) -> ExternalExpr {
        let (tree, root) = Tree::of_one_variable();
        ExternalExpr { tree, root, slots: vec![Some(var)] }
    }
    pub fn reads(&self) -> impl Iterator<Item = VarId> {
        self.slots.iter().flatten().copied()
    }

    pub fn sort(&self) -> Sort {
        self.tree[self.root].sort()
    }

    pub fn value(&self, machine: &Machine, heap: &Heap, effort: &mut u64) -> Fallible<Value> {
        self.value_of(self.root, machine, heap, effort)
    }

    /// Like `value`, except that an expression which is just an unset cell has no value.
    pub fn stored(&self, machine: &Machine, heap: &Heap, effort: &mut u64) -> Option<Value> {
        let Expr::Cell(array, index) = self.tree[self.root] else {
            return self.value(machine, heap, effort).ok();
        };
        let index = self.value_of(index, machine, heap, effort).ok()?;
        heap.array(self.slots[array.index()]?)?.get(&index).cloned()
    }

    fn value_of(
        &self,
        part: ExprId,
        machine: &Machine,
        heap: &Heap,
        effort: &mut u64,
    ) -> Fallible<Value> {
        let (tree, slots) = (&self.tree, Some(self.slots.as_slice()));
        let mut evaluator = Evaluator { tree, slots, memo: None, ..Evaluator::new(machine, heap) };
        let value = evaluator.value(part);
        *effort += evaluator.effort;
        value
    }
}

impl<'a> Evaluator<'a> {
    pub fn new(machine: &'a Machine, heap: &'a Heap) -> Evaluator<'a> {
        Evaluator {
            purpose: Purpose::Statement,
            tree: machine.tree(),
            home: machine.tree(),
            guards: &machine.open_guards,
            depth: 0,
            behaviour: machine.behaviour,
            heap,
            memo: Some(&machine.memo),
            slots: None,
            progress: None,
            bound: Vec::new(),
            instances: 0,
            effort: 0,
            effort_limit: machine.effort_limit,
            reads: None,
        }
    }

    pub fn after(self, progress: &'a Progress) -> Evaluator<'a> {
        Evaluator { progress: Some(progress).filter(|known| !known.values.is_empty()), ..self }
    }

    /// The value of a whole expression of the program. It is that of `value`, but most expressions are
    /// only operators on small numbers, and those are tried first.
    #[inline]
    pub fn whole_value(&mut self, id: ExprId) -> Fallible<Value> {
        let is_plain = self.progress.is_none() && self.reads.is_none();
        is_plain
            .then(|| self.small(id))
            .flatten()
            .map_or_else(|| self.value(id), |number| Ok(Value::Small(number)))
    }

    #[inline(always)]
    fn small(&mut self, id: ExprId) -> Option<i64> {
        self.effort += 1;
        match self.tree[id] {
            Expr::Numeral(Value::Small(number)) => Some(number),
            Expr::Var(var) => self.heap.get(var)?.to_small(),
            Expr::Binary(operator, left, right) => self.small_operation(operator, left, right),
            _ => None,
        }
    }

    fn small_operation(&mut self, operator: Operator, left: ExprId, right: ExprId) -> Option<i64> {
        let (left, right) = (self.small(left)?, self.small(right)?);
        // Whether a negative number is true depends on the rule set.
        let is_doubtful = left.min(right) < 0 && operator.kind() == OperatorKind::Connective;
        arithmetic::apply_small(operator, left, right)
            .filter(|&result| !is_doubtful && self.behaviour.numbers.admits_small(result))
    }

    pub fn value(&mut self, id: ExprId) -> Fallible<Value> {
        self.effort += 1;
        if let Some(value) = self.progress.and_then(|progress| progress.value_of(id)) {
            return Ok(value.clone());
        }
        match self.tree[id] {
            Expr::Numeral(ref value) => Ok(value.clone()),
            Expr::Truth(truth) => Ok(Value::from(truth)),
            Expr::Var(var) => self.read(var, id).inspect(|value| self.note_read(var, None, value)),
            Expr::Input(position) => self
                .heap
                .input
                .get(position)
                .ok_or_else(|| FaultKind::NoInput.at(self.tree.expr_span(id))),
            Expr::Cell(array, index) => {
                let (array, index) = (self.slot(array), self.value(index)?);
                if index.is_symbolic() {
                    return Err(
                        FaultKind::NeedsNumber(NumberNeeded::Index).at(self.tree.expr_span(id))
                    );
                }
                let value = self.heap.array(array).and_then(|cells| cells.get(&index));
                self.or_unset(value, FaultKind::UnsetCell(array, index.to_small()), id)
                    .inspect(|value| self.note_read(array, Some(index), value))
            }
            Expr::Not(inner) => self.value(inner).map(|value| self.on_path().not(&value)),
            Expr::Binary(
                connective @ (Operator::And | Operator::Or | Operator::Implies),
                left,
                right,
            ) => {
                if self.heap.has_symbols() {
                    return self.connect_on_path(connective, [left, right], id);
                }
                let left = self.truth(left)?;
                let truth = match self.settled_early(connective, left) {
                    Some(settled) => Truth::Known(settled),
                    None => left.connect(connective, self.truth(right)?),
                };
                self.decided(truth, id)
            }
            Expr::Binary(operator, left, right) => {
                let (left, right) = (self.value(left)?, self.value(right)?);
                self.on_path()
                    .apply(operator, &left, &right, &mut self.effort)
                    .map_err(|kind| kind.at(self.tree.expr_span(id)))
            }
            Expr::Quantified(quantifier, var, body) => self.memoised(id, |this| {
                let truth = this.quantify(quantifier, var, body, id)?;
                this.decided(truth, id)
            }),
            Expr::Apply(ref application) => match application.callee {
                Callee::Defined(number) => {
                    self.memoised(id, |this| this.apply(number, application, id))
                }
                Callee::Predefined(function) => {
                    self.apply_predefined(function, &application.arguments, id)
                }
            },
            Expr::Conditional([guard, yes, no], _) => {
                let holds = self.holds(guard)?;
                self.value(if holds { yes } else { no })
            }
        }
    }

    fn apply_predefined(
        &mut self,
        function: Predefined,
        arguments: &[ExprId],
        id: ExprId,
    ) -> Fallible<Value> {
        let mut values = SmallVec::<[Value; 2]>::new();
        for &argument in arguments {
            let value = self.value(argument)?;
            values.push(if function == Predefined::Iff {
                self.on_path().truth(&value)
            } else {
                value
            });
        }
        // Each bit of the result is charged as effort, so the limit on effort also bounds its size.
        let result = self.on_path().apply_predefined(
            function,
            &values,
            self.effort_limit.saturating_sub(self.effort).try_into().unwrap_or(usize::MAX),
        );
        self.effort += APPLICATION_COST
            + result.as_ref().map_or(0, |value| value.bits().max(values[0].bits()) as u64);
        result
            .and_then(|value| arithmetic::within(self.behaviour.numbers, value))
            .map_err(|kind| kind.at(self.tree.expr_span(id)))
    }

    fn apply(&mut self, number: usize, application: &Application, id: ExprId) -> Fallible<Value> {
        let definition = &self.home.definitions[number];
        let arguments = definition.parameters.iter().zip(&application.arguments);
        let bound = arguments
            .map(|(&parameter, &argument)| Ok((parameter, self.value(argument)?)))
            .collect::<Fallible<_>>()?;
        let depth = self.depth + definition.depth + 1;
        if depth > MAX_DEPTH || self.effort > self.effort_limit {
            return Err(FaultKind::DefinitionTooCostly.at(self.tree.expr_span(id)));
        }
        let effort = self.effort + APPLICATION_COST;
        let mut inner = Evaluator {
            tree: self.home,
            depth,
            bound,
            effort,
            slots: None,
            progress: None,
            memo: None,
            reads: None,
            ..*self
        };
        let value = inner.value(definition.body);
        (self.effort, self.instances) = (inner.effort, inner.instances);
        value
    }

    fn is_lazy(&self) -> bool {
        self.behaviour.short_circuits() || self.purpose == Purpose::Annotation
    }

    /// The value of a connective, if its right side is not to be evaluated.
    fn settled_early(&self, connective: Operator, left: Truth) -> Option<bool> {
        connective.settled_by(left.known().filter(|_| self.is_lazy())?)
    }

    pub fn holds(&mut self, guard: ExprId) -> Fallible<bool> {
        let value = self.value(guard)?;
        self.on_path().is_true(&value).map_err(|kind| kind.at(self.tree.expr_span(guard)))
    }

    pub fn truth(&mut self, id: ExprId) -> Fallible<Truth> {
        let holds = self.holds(id);
        self.as_truth(holds)
    }

    fn as_truth(&self, holds: Fallible<bool>) -> Fallible<Truth> {
        match holds {
            Ok(holds) => Ok(Truth::Known(holds)),
            Err(fault) if fault.kind == FaultKind::Undecided => Ok(Truth::Undecided),
            Err(fault) if self.passes_over(&fault) => Ok(Truth::NoValue(*fault)),
            Err(fault) => Err(fault),
        }
    }

    /// Whether evaluation goes on past `fault`, in case something else decides.
    pub fn passes_over(&self, fault: &Fault) -> bool {
        self.purpose == Purpose::Annotation && fault.kind.is_lack_of_value()
    }

    fn decided(&self, truth: Truth, id: ExprId) -> Fallible<Value> {
        match truth {
            Truth::Known(truth) => Ok(truth.into()),
            Truth::Undecided => Err(FaultKind::Undecided.at(self.tree.expr_span(id))),
            Truth::NoValue(fault) => Err(Box::new(fault)),
        }
    }

    fn read(&self, var: VarId, id: ExprId) -> Fallible<Value> {
        if let Some((_, value)) = self.bound.iter().rfind(|(bound, _)| *bound == var) {
            return Ok(value.clone());
        }
        let slot = self.slot(var);
        self.or_unset(self.heap.get(slot), FaultKind::Unset(slot), id)
    }

    #[inline]
    fn note_read(&mut self, var: VarId, index: Option<Value>, value: &Value) {
        if let Some(reads) = &mut self.reads
            && self.bound.is_empty()
        {
            reads.push((Location { var, index }, value.clone()));
        }
    }

    fn slot(&self, var: VarId) -> VarId {
        self.slots.and_then(|slots| slots[var.index()]).unwrap_or(var)
    }

    #[inline]
    fn or_unset(&self, value: Option<&Value>, fault: FaultKind, id: ExprId) -> Fallible<Value> {
        match (value, self.behaviour.unset) {
            (Some(value), _) => Ok(value.clone()),
            (None, Unset::Zero) => Ok(Value::ZERO),
            (None, Unset::Stuck) => Err(fault.at(self.tree.expr_span(id))),
        }
    }
}

impl Evaluator<'_> {
    pub fn memoised(
        &mut self,
        expr: ExprId,
        decide: impl FnOnce(&mut Self) -> Fallible<Value>,
    ) -> Fallible<Value> {
        let reads_cells = || {
            let bodies = self.tree.definitions.iter().map(|definition| definition.body);
            let mut parts = bodies.chain([expr]).flat_map(|whole| self.tree.subexpressions(whole));
            parts.any(|part| matches!(self.tree[part], Expr::Cell(..) | Expr::Input(_)))
        };
        // The key has no room for cells, or for a path condition.
        let is_keyed = || self.bound.is_empty() && !self.heap.has_symbols() && !reads_cells();
        let Some(Memo(memo)) = self.memo.filter(|_| is_keyed()) else {
            return decide(self);
        };
        let inputs = self.tree.mentions(expr).map(|var| self.heap.get(var).cloned()).collect();
        let key =
            MemoKey { expr, purpose: self.purpose, inputs, spent: (self.instances, self.effort) };
        if let Ok(entries) = memo.lock()
            && let Some(entry) = entries.iter().find(|entry| entry.key == key)
        {
            (self.instances, self.effort) = entry.spent;
            return entry.value.clone();
        }
        let value = decide(self);
        if self.effort - key.spent.1 > WORTH_REMEMBERING
            && let Ok(mut entries) = memo.lock()
        {
            entries.truncate(CAPACITY - 1);
            entries.push_front(MemoEntry {
                key,
                value: value.clone(),
                spent: (self.instances, self.effort),
            });
        }
        value
    }
}
