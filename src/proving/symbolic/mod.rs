//! What a program does, said in formulas. It must agree with the engine on every run: where that
//! cannot be said exactly, it allows more runs and more faults.

mod claims;
pub(super) mod definitions;
mod expressions;
pub(super) mod loops;
pub(super) mod statements;
pub(super) mod summaries;

use imbl::OrdMap;

use self::definitions::Theory;
use super::solver::logic::{Formula, Logic, Type};
use crate::semantics::{Behaviour, Numbers, Unset};
use crate::syntax::{Assignments, ParsedProgram, Scope, Stmt, Tree, VarId};
use crate::value::Value;

/// Something that has a value at each point of a run.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Holder {
    Var(VarId),
    /// Has 1 for each cell of this array that is set, where reading another is stuck.
    IsSet(VarId),
    /// How much of the input has been read.
    Consumed,
    Output,
    /// The bounds of the innermost `for` loop.
    Next,
    Last,
}

pub(super) type Holdings = OrdMap<Holder, Formula>;

/// The runs that get to some point, and what they hold there.
#[derive(Clone)]
pub(super) struct World {
    pub path: Formula,
    pub holders: Holdings,
}

/// Where `read` gets its numbers.
#[derive(Clone, Copy)]
pub(super) struct Supply {
    pub numbers: Formula,
    /// How many there are, if they are given.
    pub length: Option<usize>,
    /// Whether `read` takes them in order. If not it gets any number, which is easier to reason about.
    pub is_followed: bool,
}

#[derive(Clone, Copy)]
pub(super) struct Encoder<'a> {
    pub logic: &'a Logic,
    pub tree: &'a Tree,
    pub behaviour: Behaviour,
    pub theory: &'a Theory,
    pub supply: Supply,
}

impl Supply {
    pub fn new(logic: &Logic, given: Option<&[Value]>) -> Supply {
        let listed = |values: &[Value]| {
            logic.array(values.iter().map(|value| logic.number(value.clone())), 0)
        };
        Supply {
            numbers: given.map_or_else(|| logic.unknown(Type::Array), listed),
            length: given.map(<[Value]>::len),
            is_followed: given.is_some(),
        }
    }
}

impl World {
    pub fn get(&self, holder: Holder) -> Formula {
        self.holders.get(&holder).copied().unwrap_or(Logic::ZERO)
    }

    pub fn set(&mut self, holder: Holder, value: Formula) {
        self.holders.insert(holder, value);
    }

    /// Those of its runs for which `condition` holds.
    pub fn provided(&self, logic: &Logic, condition: Formula) -> World {
        World { path: logic.and(self.path, condition), holders: self.holders.clone() }
    }

    /// The runs of both. `guard` is true for those of `yes`, and false for those of `no`.
    pub fn merged(logic: &Logic, guard: Formula, yes: World, no: World) -> World {
        if yes.path == Logic::FALSE || no.path == Logic::FALSE {
            return if no.path == Logic::FALSE { yes } else { no };
        }
        let mut merged = World { path: logic.or(yes.path, no.path), holders: yes.holders.clone() };
        for (&holder, &value) in
            yes.holders.iter().filter(|(holder, value)| no.get(**holder) != **value)
        {
            merged.set(holder, logic.choose(guard, value, no.get(holder)));
        }
        merged
    }

    pub fn variables(&self) -> impl Iterator<Item = VarId> {
        self.holders
            .keys()
            .filter_map(|holder| if let Holder::Var(var) = holder { Some(*var) } else { None })
    }
}

/// The holders that a run of `program` starts with, apart from its input and output.
pub(super) fn global_holders(program: &ParsedProgram, behaviour: Behaviour) -> Vec<Holder> {
    let mut globals = Vec::from_iter(
        program.tree.variables().filter(|(_, variable)| variable.scope == Scope::Global),
    );
    globals.sort_by_key(|(_, variable)| &variable.name);
    let emptied = program.terms().filter_map(|term| match term.stmt {
        Stmt::Fill(array, _) if behaviour.unset == Unset::Stuck => Some(Holder::IsSet(array)),
        _ => None,
    });
    let emptied = std::collections::BTreeSet::from_iter(emptied);
    globals.into_iter().map(|(var, _)| Holder::Var(var)).chain(emptied).collect()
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
    pub fn is_real(&self, world: &World) -> Formula {
        let numbers = world.variables().filter(|&var| !self.tree.is_array(var)).map(Holder::Var);
        let numbers = numbers.chain([Holder::Next, Holder::Last]);
        self.logic.all(numbers.map(|holder| self.admits(world.get(holder))))
    }

    /// The solver's arrays hold any integers, so those that no run can hold stand for 0.
    pub fn cell(&self, array: Formula, index: Formula) -> Formula {
        let content = self.logic.select(array, index);
        self.logic.choose(self.admits(content), content, Logic::ZERO)
    }

    /// Gives `holder` any value that it can have.
    pub fn forget(&self, world: &mut World, holder: Holder) {
        let of_type = match holder {
            Holder::Var(var) if self.tree.is_array(var) => Type::Array,
            Holder::IsSet(_) => Type::Array,
            Holder::Var(_) | Holder::Consumed | Holder::Output | Holder::Next | Holder::Last => {
                Type::Int
            }
        };
        let value = self.logic.unknown(of_type);
        if of_type == Type::Int && matches!(holder, Holder::Var(_)) {
            world.path = self.logic.and(world.path, self.admits(value));
        }
        world.set(holder, value);
    }

    /// Every initial heap that has the `pinned` values. All its variables and cells are set.
    pub fn start(&self, pinned: &Assignments) -> World {
        let holders = [Holder::Consumed, Holder::Output].map(|holder| (holder, Logic::ZERO));
        let logic = self.logic;
        let mut world = World { path: Logic::TRUE, holders: holders.into_iter().collect() };
        for &holder in &self.theory.globals {
            match holder {
                Holder::IsSet(_) => world.set(holder, logic.array([], 1)),
                _ => self.forget(&mut world, holder),
            }
        }
        for (location, value) in
            pinned.iter().filter_map(|(name, value)| Some((self.tree.location(name)?, value)))
        {
            let (holder, value) = (Holder::Var(location.var), logic.number(value.clone()));
            let stored = location
                .index
                .map(|index| logic.store(world.get(holder), logic.number(index), value));
            world.set(holder, stored.unwrap_or(value));
        }
        world
    }
}
