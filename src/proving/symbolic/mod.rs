//! Symbolic execution.
//!
//! A program goes in, and verification conditions come out: formulas that say which runs break each
//! claim. It must agree with the engine on every run; where that cannot be said exactly, it allows
//! more runs and more faults. Read `statements.rs` first. This file has the symbolic states.

pub(super) mod as_written;
mod claims;
pub(super) mod definitions;
pub(super) mod executor;
pub(super) mod expressions;
mod induction;
pub(super) mod loops;
pub(super) mod predefined;
pub(super) mod statements;
pub(super) mod summaries;

use std::collections::BTreeSet;

use imbl::OrdMap;

use super::solver::logic::{Formula, Logic, Type};
use crate::semantics::{Behaviour, Numbers, Unset};
use crate::syntax::{Assignments, ParsedProgram, Scope, Stmt, Tree, VarId};
use crate::value::Value;

/// A part of the state: a variable, or something else that a run changes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum StateVar {
    Var(VarId),
    /// Has 1 for each cell of this array that is set, where reading another is stuck.
    IsSet(VarId),
    /// How much of the input has been read.
    Consumed,
    Output,
    /// The bounds of the innermost `for` loop.
    First,
    Next,
    Last,
    /// In an outline that is taken as written, the annotation that the run has passed last.
    Restart,
}

pub(crate) type Valuation = OrdMap<StateVar, Formula>;

/// A set of runs at one point of the program: their path condition, and their values.
#[derive(Clone)]
pub(crate) struct SymbolicState {
    pub path: Formula,
    pub values: Valuation,
}

/// Where `read` gets its numbers.
#[derive(Clone, Copy)]
pub(crate) struct InputSource {
    pub numbers: Formula,
    /// How many numbers there are, if the user has given them.
    pub length: Option<usize>,
    /// Whether `read` takes them in order. If not it gets any number, which is easier to reason about.
    pub is_followed: bool,
}

#[derive(Clone, Copy)]
pub(crate) struct Encoder<'a> {
    pub logic: &'a Logic,
    pub tree: &'a Tree,
    pub behaviour: Behaviour,
    pub theory: &'a Theory,
    pub supply: InputSource,
}

impl InputSource {
    pub fn new(logic: &Logic, given: Option<&[Value]>) -> InputSource {
        let listed = |values: &[Value]| {
            logic.array(values.iter().map(|value| logic.number(value.clone())), 0)
        };
        InputSource {
            numbers: given.map_or_else(|| logic.unknown(Type::Array), listed),
            length: given.map(<[Value]>::len),
            is_followed: given.is_some(),
        }
    }
}

impl SymbolicState {
    pub fn get(&self, key: StateVar) -> Formula {
        self.values.get(&key).copied().unwrap_or(Logic::ZERO)
    }

    pub fn set(&mut self, key: StateVar, value: Formula) {
        self.values.insert(key, value);
    }

    /// Those of its runs for which `condition` holds.
    pub fn provided(&self, logic: &Logic, condition: Formula) -> SymbolicState {
        SymbolicState { path: logic.and(self.path, condition), values: self.values.clone() }
    }

    /// The runs of both. `guard` is true for those of `yes`, and false for those of `no`.
    pub fn merged(
        logic: &Logic,
        guard: Formula,
        yes: SymbolicState,
        no: SymbolicState,
    ) -> SymbolicState {
        if yes.path == Logic::FALSE || no.path == Logic::FALSE {
            return if no.path == Logic::FALSE { yes } else { no };
        }
        let mut merged =
            SymbolicState { path: logic.or(yes.path, no.path), values: yes.values.clone() };
        for (&key, &value) in yes.values.iter().filter(|(key, value)| no.get(**key) != **value) {
            merged.set(key, logic.choose(guard, value, no.get(key)));
        }
        merged
    }

    pub fn variables(&self) -> impl Iterator<Item = VarId> {
        self.values.keys().filter_map(
            |key| {
                if let StateVar::Var(var) = key { Some(*var) } else { None }
            },
        )
    }
}

/// The state variables that a run of `program` starts with, apart from its input and output.
pub(super) fn global_state_vars(program: &ParsedProgram, behaviour: Behaviour) -> Vec<StateVar> {
    let mut globals = Vec::from_iter(
        program.tree.variables().filter(|(_, variable)| variable.scope == Scope::Global),
    );
    globals.sort_by_key(|(_, variable)| &variable.name);
    let emptied = program.terms().filter_map(|term| match term.stmt {
        Stmt::Fill(array, _) if behaviour.unset == Unset::Stuck => Some(StateVar::IsSet(array)),
        _ => None,
    });
    let emptied = std::collections::BTreeSet::from_iter(emptied);
    globals.into_iter().map(|(var, _)| StateVar::Var(var)).chain(emptied).collect()
}

impl Encoder<'_> {
    /// Whether `number` is one that the rule set has.
    pub fn admits(&self, number: Formula) -> Formula {
        match self.behaviour.numbers {
            Numbers::Int => Logic::TRUE,
            Numbers::Nat | Numbers::Monus => self.logic.at_most(Logic::ZERO, number),
            Numbers::U32 => self.logic.between(0, number, u32::MAX.into()),
        }
    }

    /// On a branch that no run takes, a variable may hold a number that does not exist.
    pub fn is_real(&self, state: &SymbolicState) -> Formula {
        let numbers = state.variables().filter(|&var| !self.tree.is_array(var)).map(StateVar::Var);
        let numbers = numbers.chain([StateVar::Next, StateVar::Last]);
        self.logic.all(numbers.map(|key| self.admits(state.get(key))))
    }

    /// The solver's arrays hold any integers, so those that no run can hold stand for 0.
    pub fn cell(&self, array: Formula, index: Formula) -> Formula {
        let content = self.logic.select(array, index);
        self.logic.choose(self.admits(content), content, Logic::ZERO)
    }

    /// Havoc: gives a state variable any value that it can have.
    pub fn forget(&self, state: &mut SymbolicState, key: StateVar) {
        let of_type = match key {
            StateVar::Var(var) if self.tree.is_array(var) => Type::Array,
            StateVar::IsSet(_) => Type::Array,
            StateVar::Var(_)
            | StateVar::Consumed
            | StateVar::Output
            | StateVar::Restart
            | StateVar::First
            | StateVar::Next
            | StateVar::Last => Type::Int,
        };
        let value = self.logic.unknown(of_type);
        if of_type == Type::Int && matches!(key, StateVar::Var(_)) {
            state.path = self.logic.and(state.path, self.admits(value));
        }
        state.set(key, value);
    }

    /// Gives every variable of `state` any value, with nothing known of them.
    pub fn forget_all(&self, state: &mut SymbolicState) {
        state.path = Logic::TRUE;
        Vec::from_iter(state.variables())
            .into_iter()
            .for_each(|var| self.forget(state, StateVar::Var(var)));
    }

    /// Every initial heap that has the `pinned` values. All its variables and cells are set.
    pub fn start(&self, pinned: &Assignments) -> SymbolicState {
        let values = [StateVar::Consumed, StateVar::Output].map(|key| (key, Logic::ZERO));
        let logic = self.logic;
        let mut state = SymbolicState { path: Logic::TRUE, values: values.into_iter().collect() };
        for &key in &self.theory.globals {
            match key {
                StateVar::IsSet(_) => state.set(key, logic.array([], 1)),
                _ => self.forget(&mut state, key),
            }
        }
        for (location, value) in
            pinned.iter().filter_map(|(name, value)| Some((self.tree.location(name)?, value)))
        {
            let (key, value) = (StateVar::Var(location.var), logic.number(value.clone()));
            let stored =
                location.index.map(|index| logic.store(state.get(key), logic.number(index), value));
            state.set(key, stored.unwrap_or(value));
        }
        for &(var, old) in &self.tree.initial_values {
            state.set(StateVar::Var(old), state.get(StateVar::Var(var)));
        }
        state
    }
}

/// What is known of a program before its statements are looked at.
pub(crate) struct Theory {
    pub globals: Vec<StateVar>,
    /// The state variables that definitions read.
    pub read: Vec<StateVar>,
    /// The number of this program's first definition, which keeps those of two programs apart.
    pub first_number: usize,
    pub has_quantifiers: bool,
    /// Whether the program applies a predefined function.
    has_laws: bool,
    recursive: BTreeSet<usize>,
    /// For each definition, what has been proved of its values by induction.
    lower_bounds: Vec<Vec<induction::LowerBound>>,
    /// For each definition, where it has been proved to have a value.
    domains: Vec<Option<Floors>>,
}

/// Least values for some arguments, by their places.
type Floors = Vec<(usize, i64)>;
