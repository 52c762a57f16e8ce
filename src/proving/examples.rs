//! Turns the solver's models into heaps and runs, with small numbers where it can.

use super::solver::logic::{Formula, Function, Head, Type};
use super::solver::{Model, Satisfiability};
use super::symbolic::executor::{Execution, FreeChoice, Restart, VerificationCondition};
use super::symbolic::loops::visible;
use super::symbolic::{Encoder, StateVar, SymbolicState, predefined};
use super::{Budget, Solver, Work};
use crate::analysis::Trial;
use crate::semantics::{Heap, Input, Machine, Schedule};
use crate::syntax::{Assignments, Expr, Location, VarId, split_cell};
use crate::value::Value;

/// The cells from 0 to here are asked for, beside those that a formula names.
const LAST_CELL: i64 = 8;
const MAX_INDICES: usize = 40;
const RANGES: [(i64, i64); 3] = [(0, 3), (-LAST_CELL, LAST_CELL), (-1000, 1000)];
const WORK_FOR_SMALLER: Work = Work(300_000);
const MAX_CORRECTIONS: usize = 12;

/// The formulas whose values make up the heap of a symbolic state.
pub(super) struct HeapQuery {
    /// Each variable or cell, with its index and its content.
    entries: Vec<(VarId, Option<Formula>, Formula)>,
    /// The variables that no local hides.
    visible: Vec<VarId>,
}

impl HeapQuery {
    pub fn new(encoder: Encoder<'_>, state: &SymbolicState, goal: Formula) -> HeapQuery {
        let logic = encoder.logic;
        let index = |part| {
            Some(logic.node(part))
                .filter(|node| node.head == Head::Select)
                .map(|node| node.parts[1])
        };
        let named = logic.parts_of(goal).into_iter().filter_map(index).take(MAX_INDICES);
        let indices = Vec::from_iter((0..=LAST_CELL).map(|index| logic.small(index)).chain(named));
        let entries = state.variables().flat_map(|var| {
            let content = state.get(StateVar::Var(var));
            match encoder.tree.is_array(var) {
                true => indices
                    .iter()
                    .map(|&index| (var, Some(index), encoder.cell(content, index)))
                    .collect(),
                false => vec![(var, None, content)],
            }
        });
        HeapQuery { entries: entries.collect(), visible: visible(encoder.tree, state) }
    }

    pub fn formulas(&self) -> impl Iterator<Item = Formula> {
        self.entries.iter().flat_map(|&(_, index, content)| index.into_iter().chain([content]))
    }

    /// The formulas that an example may choose freely.
    pub fn contents(&self) -> impl Iterator<Item = Formula> {
        self.entries.iter().map(|&(_, _, content)| content)
    }

    /// The heap without the cells that are 0 and that no variable can index.
    pub fn shown_heap(&self, encoder: Encoder<'_>, model: &Model) -> Assignments {
        let mut heap = self.heap(encoder, model);
        let numbers =
            heap.iter().filter(|(name, _)| split_cell(name).1.is_none()).map(|(_, value)| value);
        let last = numbers.max().cloned().unwrap_or(Value::ZERO).max(Value::ZERO);
        heap.retain(|name, value| {
            *value != Value::ZERO || split_cell(name).1.is_none_or(|index| index <= last)
        });
        heap
    }

    pub fn heap(&self, encoder: Encoder<'_>, model: &Model) -> Assignments {
        let entry = |&(var, index, content): &(VarId, Option<Formula>, Formula)| {
            let location = Location { var, index: index.map(|index| model.value(index)) };
            (encoder.tree.label(&location), model.value(content))
        };
        self.entries.iter().filter(|(var, ..)| self.visible.contains(var)).map(entry).collect()
    }

    /// The heap for the engine, with its locals and its `old` values.
    fn engine_heap(&self, machine: &Machine, model: &Model) -> Heap {
        let (mut heap, mut at_start) = (machine.empty.clone(), machine.empty.clone());
        let old_arrays = || {
            machine.tree().initial_values.iter().filter(|(var, _)| machine.tree().is_array(*var))
        };
        for &(var, index, content) in &self.entries {
            let (index, value) = (index.map(|index| model.value(index)), model.value(content));
            match old_arrays().find(|(_, old)| *old == var) {
                Some(&(var, _)) => at_start.assign(&Location { var, index }, value, 0),
                None => heap.assign(&Location { var, index }, value, 0),
            }
        }
        for &(var, old) in old_arrays() {
            heap.set_initial_array(old, at_start.array(var).cloned().unwrap_or_default());
        }
        heap
    }
}

/// The formulas whose values make up a run.
pub(super) struct RunQuery {
    pub heap: HeapQuery,
    /// How much of an input that the user has given is used up.
    consumed: Formula,
    reads: Vec<FreeChoice>,
    choices: Vec<FreeChoice>,
    /// The start of the input, where it is taken by position.
    positions: Vec<Formula>,
}

impl RunQuery {
    pub fn new(
        encoder: Encoder<'_>,
        start: &SymbolicState,
        execution: &Execution,
        goal: Formula,
    ) -> RunQuery {
        const MAX_POSITIONS: usize = 1000;
        let named = encoder.tree.exprs().filter_map(|(_, expr)| {
            if let Expr::Input(position) = expr { Some(position.saturating_add(1)) } else { None }
        });
        let followed = if encoder.supply.is_followed { execution.reads.len() } else { 0 };
        let count = named.chain([followed]).max().unwrap_or(0).min(MAX_POSITIONS);
        let mut heap = HeapQuery::new(encoder, start, goal);
        heap.visible.retain(|&var| !encoder.tree.is_initial_value(var));
        RunQuery {
            heap,
            consumed: start.get(StateVar::Consumed),
            reads: if encoder.supply.is_followed { Vec::new() } else { execution.reads.clone() },
            choices: execution.choices.clone(),
            positions: (0..count)
                .map(|position| {
                    encoder.cell(encoder.supply.numbers, encoder.logic.small(position as i64))
                })
                .collect(),
        }
    }

    /// The run that goes from `restart` to `obligation`.
    pub fn from_restart(
        encoder: Encoder<'_>,
        restart: &Restart,
        execution: &Execution,
        obligation: &VerificationCondition,
    ) -> RunQuery {
        let logic = encoder.logic;
        let mut query = RunQuery::new(encoder, &restart.state, execution, obligation.fails);
        let since = |draws: &[FreeChoice], earlier: usize| {
            Vec::from_iter(draws.iter().skip(earlier).map(|&draw| {
                let is_between = logic.equal(draw.restart, obligation.restart);
                FreeChoice { path: logic.and(draw.path, is_between), ..draw }
            }))
        };
        query.reads = since(&query.reads, restart.reads_before);
        query.choices = since(&query.choices, restart.choices_before);
        query.heap.visible = visible(encoder.tree, &restart.state);
        query
    }

    /// The heap and the schedule with which the engine takes up that run.
    pub fn resumption(
        &self,
        encoder: Encoder<'_>,
        machine: &Machine,
        model: &Model,
    ) -> (Heap, Schedule) {
        let Trial { input, schedule, .. } = self.trial(encoder, model);
        let mut heap = self.heap.engine_heap(machine, model);
        heap.input = Input::of(&input);
        let consumed = model.value(self.consumed).to_small();
        heap.input.consumed =
            consumed.and_then(|count| count.try_into().ok()).unwrap_or(usize::MAX);
        (heap, Schedule::Listed(schedule))
    }

    pub fn formulas(&self) -> impl Iterator<Item = Formula> {
        let draws = self.reads.iter().chain(&self.choices).flat_map(|draw| [draw.path, draw.value]);
        self.heap
            .formulas()
            .chain([self.consumed])
            .chain(draws)
            .chain(self.positions.iter().copied())
    }

    pub fn contents(&self) -> impl Iterator<Item = Formula> {
        self.heap
            .contents()
            .chain(self.reads.iter().map(|draw| draw.value))
            .chain(self.positions.iter().copied())
    }

    pub fn trial(&self, encoder: Encoder<'_>, model: &Model) -> Trial {
        let drawn = |draws: &[FreeChoice]| {
            Vec::from_iter(
                draws
                    .iter()
                    .filter(|draw| model.holds(draw.path))
                    .map(|draw| model.value(draw.value)),
            )
        };
        let mut input = drawn(&self.reads);
        input
            .extend(self.positions.iter().skip(input.len()).map(|&position| model.value(position)));
        let schedule =
            drawn(&self.choices).iter().map(|side| usize::from(side.is_positive())).collect();
        Trial { initial: self.heap.heap(encoder, model), input, schedule }
    }
}

/// A model of `goal` that has the values of `wanted`, and in which `chosen` are small if they can be.
pub(super) fn small_model(
    encoder: Encoder<'_>,
    solver: &mut Solver,
    goal: Formula,
    (wanted, chosen): (Vec<Formula>, Vec<Formula>),
    budget: &Budget,
) -> Option<Model> {
    let logic = encoder.logic;
    let is_free = |&number: &Formula| {
        matches!(logic.node(number).head, Head::Unknown(_) | Head::Select | Head::IfThenElse)
    };
    let within = |(low, high)| {
        logic.all(
            chosen.iter().copied().filter(is_free).map(|number| logic.between(low, number, high)),
        )
    };
    let mut model_of =
        |goal, budget: &Budget| match with_true_values(encoder, solver, goal, &wanted, budget) {
            Satisfiability::Possible(model) => Some(model),
            Satisfiability::Impossible | Satisfiability::Unknown => None,
        };
    let smaller = RANGES.into_iter().find_map(|range| {
        model_of(logic.and(goal, within(range)), &budget.share(0.3).within(WORK_FOR_SMALLER))
    });
    smaller.or_else(|| model_of(goal, budget))
}

/// Whether `goal` can be true. Where that seems so only because the solver knows too little of a
/// function, it is told more and asked again.
pub(super) fn decide(
    encoder: Encoder<'_>,
    solver: &mut Solver,
    goal: Formula,
    budget: &Budget,
) -> Satisfiability {
    let (logic, parts) = (encoder.logic, encoder.logic.parts_of(goal));
    let answer = solver.solve(logic, encoder.explained(goal), &[], budget);
    let has_calls =
        !encoder.calls(&parts).is_empty() || !predefined::calls(logic, &parts).is_empty();
    if !has_calls || !matches!(answer, Satisfiability::Possible(_)) {
        return answer;
    }
    let mut with_laws = [1, 2, 4]
        .into_iter()
        .map(|steps| logic.and(goal, predefined::further_laws(logic, &parts, steps)));
    let is_impossible = with_laws.any(|goal| solver.is_impossible(logic, goal, &budget.share(0.2)))
        || matches!(
            with_true_values(encoder, solver, goal, &[], &budget.share(0.5)),
            Satisfiability::Impossible
        );
    if is_impossible { Satisfiability::Impossible } else { answer }
}

/// The solver knows only some equations of a recursive definition, and may make up other values.
/// So it is told the values for the arguments that it has chosen, until it chooses no new ones.
fn with_true_values(
    encoder: Encoder<'_>,
    solver: &mut Solver,
    goal: Formula,
    wanted: &[Formula],
    budget: &Budget,
) -> Satisfiability {
    let logic = encoder.logic;
    let calls = encoder.calls(&logic.parts_of(goal));
    let is_number = |&argument: &Formula| logic.type_of(argument) == Type::Int;
    let predefined = predefined::calls(logic, &logic.parts_of(goal));
    let arguments = calls
        .iter()
        .flat_map(|(_, arguments)| arguments)
        .chain(predefined.iter().flat_map(|(_, arguments)| arguments))
        .copied()
        .filter(is_number);
    let mut values = Vec::new();
    let (wanted, mut told) = (Vec::from_iter(wanted.iter().copied().chain(arguments)), Vec::new());
    for _ in 0..MAX_CORRECTIONS {
        let facts = told.iter().map(|&call| logic.all(logic.lemmas_about(call)));
        let question =
            logic.and(encoder.explained(goal), logic.all(facts.chain(values.iter().copied())));
        let model = match solver.solve(logic, question, &wanted, budget) {
            Satisfiability::Possible(model) => model,
            other => return other,
        };
        let known = told.len() + values.len();
        for (function, arguments) in &predefined {
            let concrete = Vec::from_iter(
                arguments.iter().map(|&argument| logic.number(model.value(argument))),
            );
            let has_no_value = function.is_partial()
                && arguments.last().is_some_and(|&last| model.value(last) < Value::ZERO);
            if !has_no_value {
                let Some(value) = predefined::computed(logic, *function, &concrete) else {
                    return Satisfiability::Unknown;
                };
                let fact =
                    logic.equal(logic.call(Function::Predefined(*function), &concrete), value);
                values.extend((!values.contains(&fact)).then_some(fact));
            }
        }
        for (definition, arguments) in &calls {
            let concrete = arguments.iter().map(|argument| {
                if is_number(argument) { logic.number(model.value(*argument)) } else { *argument }
            });
            let call = encoder.call(*definition, &Vec::from_iter(concrete));
            if !told.contains(&call) {
                if !encoder.explain(call) {
                    return Satisfiability::Unknown;
                }
                told.push(call);
            }
        }
        if told.len() + values.len() == known {
            return Satisfiability::Possible(model);
        }
    }
    Satisfiability::Unknown
}
