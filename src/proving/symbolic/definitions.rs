//! Recursive definitions. The solver is told the equation of each call that occurs, but only where
//! that call has a value: `f(n) = f(n) + 1` would prove anything.

use std::collections::BTreeSet;

use super::{Encoder, Floors, InputSource, StateVar, Theory, Valuation, global_state_vars};
use crate::proving::solver::logic::{Formula, Function, Head, Logic, Type};
use crate::proving::{Budget, Solver};
use crate::semantics::Machine;
use crate::syntax::{Callee, Expr, Tree};

/// How often a call on unknown numbers is unfolded. Z3 gets slow with more.
const UNFOLDINGS: usize = 2;
/// Calls on numerals are unfolded to the end, up to so many.
const MAX_CALLS: usize = 300;
/// This many of a definition's arguments are searched for a measure that shrinks.
const MAX_MEASURED: usize = 4;
/// The floor of a measure. Any floor will do: a measure that shrinks reaches it.
const LEAST_MEASURE: i64 = -1000;

fn reaches_itself(tree: &Tree, definition: usize) -> bool {
    let (mut seen, mut pending) = (BTreeSet::new(), vec![definition]);
    while let Some(caller) = pending.pop() {
        for part in tree.subexpressions(tree.definitions[caller].body) {
            if let Expr::Apply(application) = &tree[part]
                && let Callee::Defined(callee) = application.callee
            {
                pending.extend(seen.insert(callee).then_some(callee));
            }
        }
    }
    seen.contains(&definition)
}

impl Theory {
    pub fn of(machine: &Machine, solver: &mut Solver, budget: &Budget) -> Theory {
        let (tree, behaviour) = (machine.tree(), machine.behaviour);
        let globals = global_state_vars(&machine.program, behaviour);
        let is_read = |key: &StateVar| matches!(key, StateVar::Var(var) | StateVar::IsSet(var) if tree.read_by_definitions.contains(var));
        let mut parts =
            tree.definitions.iter().flat_map(|definition| tree.subexpressions(definition.body));
        let mut theory = Theory {
            read: globals.iter().copied().filter(is_read).collect(),
            globals,
            first_number: 0,
            has_laws: tree.exprs().any(|(_, expr)| expr.predefined().is_some()),
            lower_bounds: vec![Vec::new(); tree.definitions.len()],
            has_quantifiers: parts.any(|part| matches!(tree[part], Expr::Quantified(..))),
            recursive: (0..tree.definitions.len())
                .filter(|&number| budget.is_over() || reaches_itself(tree, number))
                .collect(),
            domains: vec![None; tree.definitions.len()],
        };
        // A definition may call a later one, so there are two passes.
        for definition in [theory.recursive.clone(), theory.recursive.clone()].into_iter().flatten()
        {
            if theory.domains[definition].is_none() {
                let logic = &Logic::new(budget);
                let encoder = Encoder {
                    logic,
                    tree,
                    behaviour,
                    theory: &theory,
                    supply: InputSource::new(logic, None),
                };
                let (domain, bounds) = (
                    encoder.find_domain(definition, solver, &budget.share(0.5)),
                    encoder.find_lower_bounds(definition, solver, &budget.share(0.3)),
                );
                (theory.domains[definition], theory.lower_bounds[definition]) = (domain, bounds);
            }
        }
        theory
    }

    pub fn is_recursive(&self, definition: usize) -> bool {
        self.recursive.contains(&definition)
    }
}

impl Encoder<'_> {
    pub fn is_within(&self, floors: &Floors, arguments: &[Formula]) -> Formula {
        self.logic.all(
            floors.iter().map(|&(place, floor)| {
                self.logic.at_most(self.logic.small(floor), arguments[place])
            }),
        )
    }

    pub fn has_value(&self, definition: usize, arguments: &[Formula]) -> Formula {
        let surely = self.theory.domains[definition]
            .as_ref()
            .map_or(Logic::FALSE, |floors| self.is_within(floors, arguments));
        self.logic.or(
            surely,
            self.logic.call(Function::HasValue(self.theory.first_number + definition), arguments),
        )
    }

    /// Any arguments of a definition, with what is true of all such.
    pub fn any_arguments(&self, definition: usize) -> (Vec<Formula>, Formula) {
        let mut state = self.start(&Default::default());
        let parameters =
            self.tree.definitions[definition].parameters.iter().map(|&var| StateVar::Var(var));
        let values = Vec::from_iter(parameters.chain(self.theory.read.iter().copied()));
        values.iter().for_each(|&key| self.forget(&mut state, key));
        (values.iter().map(|&key| state.get(key)).collect(), state.path)
    }

    /// Finds where a definition has a value, by induction on a measure: if the calls that it makes
    /// have one, so has it.
    fn find_domain(
        &self,
        definition: usize,
        solver: &mut Solver,
        budget: &Budget,
    ) -> Option<Floors> {
        let (logic, (arguments, are_real)) = (self.logic, self.any_arguments(definition));
        let mut translator = self.translator(&Valuation::new());
        translator.body(definition, &arguments);
        let faults = logic.and(are_real, logic.not(translator.is_safe()));
        let is_inner =
            |&part: &Formula| logic.node(part).head == Head::Call(Function::HasValue(definition));
        let inner_calls = Vec::from_iter(logic.parts_of(faults).into_iter().filter(is_inner));

        let places =
            (0..arguments.len()).filter(|&place| logic.type_of(arguments[place]) == Type::Int);
        let places = Vec::from_iter(places.take(MAX_MEASURED));
        let measures = |arguments: &[Formula]| {
            let numbers = Vec::from_iter(places.iter().map(|&place| arguments[place]));
            let gaps = numbers
                .iter()
                .flat_map(|&one| numbers.iter().map(move |&other| logic.subtract(one, other)));
            let sizes = numbers
                .iter()
                .map(|&one| logic.choose(logic.at_most(Logic::ZERO, one), one, logic.negate(one)));
            let sum = numbers.iter().fold(Logic::ZERO, |sum, &one| logic.add(sum, one));
            Vec::from_iter(numbers.iter().copied().chain(sizes).chain(gaps).chain([sum]))
        };
        let with_floor = |floor| {
            let each = places.iter().map(move |&place| vec![(place, floor)]);
            each.chain([places.iter().map(|&place| (place, floor)).collect()])
        };
        std::iter::once(Floors::new()).chain(with_floor(0)).chain(with_floor(1)).find(|floors| {
            measures(&arguments).into_iter().enumerate().any(|(which, measure)| {
                let hypotheses = inner_calls.iter().map(|&call| {
                    let inner = logic.node(call).parts;
                    let shrinks = logic.and(
                        logic.at_most(logic.small(LEAST_MEASURE), measure),
                        logic.less(measures(&inner)[which], measure),
                    );
                    logic.implies(logic.and(self.is_within(floors, &inner), shrinks), call)
                });
                let goal =
                    logic.all(hypotheses.chain([self.is_within(floors, &arguments), faults]));
                solver.is_impossible(logic, goal, &budget.share(0.3))
            })
        })
    }

    /// The calls of this program's definitions among `parts`, each with its arguments.
    pub fn calls(&self, parts: &BTreeSet<Formula>) -> Vec<(usize, Vec<Formula>)> {
        let call = |&part: &Formula| {
            let node = self.logic.node(part);
            let Head::Call(Function::Value(number) | Function::HasValue(number)) = node.head else {
                return None;
            };
            let definition = number
                .checked_sub(self.theory.first_number)
                .filter(|&own| self.theory.is_recursive(own))?;
            Some((definition, node.parts))
        };
        BTreeSet::from_iter(parts.iter().filter_map(call)).into_iter().collect()
    }

    pub fn call(&self, definition: usize, arguments: &[Formula]) -> Formula {
        self.logic.call(Function::Value(self.theory.first_number + definition), arguments)
    }

    /// Adds the equations of the calls in `goal` as lemmas. Returns whether they lead to no other call.
    pub fn explain(&self, goal: Formula) -> bool {
        let logic = self.logic;
        if self.theory.recursive.is_empty() && !self.theory.has_laws {
            return true;
        }
        let mut parts = self.with_witnesses(goal);
        let mut calls = self.calls(&parts);
        let (mut seen, mut level, mut is_complete) = (BTreeSet::new(), 0, true);
        while !calls.is_empty() {
            let is_concrete = |part: &Formula| {
                logic.type_of(*part) == Type::Array || logic.literal(*part).is_some()
            };
            let mut equations = Vec::new();
            for call in calls {
                let is_wanted =
                    level < UNFOLDINGS || seen.len() < MAX_CALLS && call.1.iter().all(is_concrete);
                is_complete &= is_wanted || seen.contains(&call);
                if is_wanted && seen.insert(call.clone()) {
                    equations.push(self.equation(call.0, &call.1));
                }
            }
            let further = logic.parts_of(logic.all(equations));
            (calls, level) = (self.calls(&further), level + 1);
            parts.extend(further);
        }
        let laws = super::predefined::laws(logic, &parts);
        if laws != Logic::TRUE && !logic.lemmas_about(goal).contains(&laws) {
            logic.add_lemma(goal, laws);
        }
        is_complete
    }

    /// The parts of `goal`, and of an instance of each quantifier in it that has a call inside.
    ///
    /// The instance is for a new unknown that is a witness if there is any (Skolemisation). Lemmas can
    /// then speak of the calls on that witness, as they cannot of those on a bound variable.
    fn with_witnesses(&self, goal: Formula) -> BTreeSet<Formula> {
        const MAX_WITNESSES: usize = 16;
        let logic = self.logic;
        let (mut parts, mut pending, mut count) = (BTreeSet::new(), vec![goal], 0);
        while let Some(formula) = pending.pop() {
            for part in logic.parts_of(formula).into_iter().filter(|&part| parts.insert(part)) {
                let node = logic.node(part);
                let (Head::Exists, &[bound, body]) = (node.head, &node.parts[..]) else { continue };
                let is_call = |&inner: &Formula| matches!(logic.node(inner).head, Head::Call(_));
                if count < MAX_WITNESSES && logic.parts_of(body).iter().any(is_call) {
                    if logic
                        .lemmas_about(part)
                        .iter()
                        .all(|&lemma| !logic.node(lemma).parts.contains(&logic.not(part)))
                    {
                        logic.add_lemma(
                            part,
                            logic.implies(
                                part,
                                logic.substituted(body, bound, logic.unknown(Type::Int)),
                            ),
                        );
                    }
                    pending.extend(logic.lemmas_about(part));
                    count += 1;
                }
            }
        }
        parts
    }

    pub fn explained(&self, goal: Formula) -> Formula {
        self.explain(goal);
        goal
    }

    fn equation(&self, definition: usize, arguments: &[Formula]) -> Formula {
        let (logic, number) = (self.logic, self.theory.first_number + definition);
        let [value, has_value] = [Function::Value(number), Function::HasValue(number)]
            .map(|function| logic.call(function, arguments));
        if let Some(&known) = logic.lemmas_about(value).first() {
            return known;
        }
        let mut translator = self.translator(&Valuation::new());
        let body = translator.body_as_number(definition, arguments);
        // On a branch that no run takes, an argument may be a number that does not exist.
        let is_real = logic.all(
            arguments
                .iter()
                .filter(|&&part| logic.type_of(part) == Type::Int)
                .map(|&part| self.admits(part)),
        );
        let is_safe = translator.is_safe();
        let bounds = self.theory.lower_bounds[definition]
            .iter()
            .map(|bound| bound.holds(self, arguments, value));
        let gives_body = logic
            .all([is_safe, logic.equal(value, body), self.admits(value)].into_iter().chain(bounds));
        let equation = logic.and(
            logic.implies(is_safe, has_value),
            logic.implies(self.has_value(definition, arguments), gives_body),
        );
        let equation = logic.implies(is_real, equation);
        [value, has_value].into_iter().for_each(|about| logic.add_lemma(about, equation));
        equation
    }
}
