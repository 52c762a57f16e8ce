//! Whether a proposition about symbols can hold. Small values are tried first, and then Z3 is asked.

use std::collections::BTreeMap;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::solver::Satisfiability;
use super::solver::logic::{Formula, Logic, Type};
use super::symbolic::expressions::toward_zero;
use super::symbolic::predefined::{applied, further_laws};
use super::{Budget, Solver, SolverConfig, SolverError, Work, quotients};
use crate::analysis::{Feasibility, examples};
use crate::semantics::Substitution;
use crate::value::{Comparison, Factor, Operator, Polynomial, Proposition, Value};

const TRIES: u64 = 12;
/// One question may take this share of the work that the solver was given.
const SHARE_OF_A_QUESTION: f64 = 0.1;

/// Remembers its answers, and starts the solver only if it needs it.
pub(crate) struct PathSolver {
    config: SolverConfig,
    started: Option<(Solver, Budget)>,
    known: FxHashMap<Proposition, Feasibility>,
}

struct Encoding<'a> {
    logic: &'a Logic,
    unknowns: BTreeMap<&'a str, Formula>,
}

impl PathSolver {
    pub fn new(config: SolverConfig) -> PathSolver {
        PathSolver { config, started: None, known: FxHashMap::default() }
    }

    /// The work that it was given.
    pub fn work(&self) -> Work {
        self.config.work
    }

    /// Why the solver could not be asked, if it was needed.
    pub fn error(&self) -> Option<&SolverError> {
        self.started.as_ref()?.0.error.as_ref()
    }

    /// Ends the solver's process. The next question starts another, with a new budget.
    pub fn rest(&mut self) {
        self.started = None;
    }

    pub fn examine(&mut self, claim: &Proposition) -> Feasibility {
        if let Some(known) = self.known.get(claim) {
            return known.clone();
        }
        let symbols = Vec::from_iter(claim.symbols());
        let found = match examples(claim, &symbols, TRIES).next() {
            Some(example) => Feasibility::Possible(example),
            None if symbols.is_empty() => Feasibility::Impossible,
            None => self.ask(claim, &symbols),
        };
        self.known.entry(claim.clone()).or_insert(found).clone()
    }

    fn ask(&mut self, claim: &Proposition, symbols: &[&str]) -> Feasibility {
        let (solver, whole) = self.started.get_or_insert_with(|| self.config.start(Arc::default()));
        let budget = whole.within(self.config.work.times(SHARE_OF_A_QUESTION));
        let logic = &Logic::new(&budget);
        let unknowns = symbols.iter().map(|&name| (name, logic.unknown(Type::Int))).collect();
        let encoding = Encoding { logic, unknowns };
        let goal =
            logic.and(encoding.proposition(claim), encoding.proposition(&quotients::laws(claim)));
        let wanted = Vec::from_iter(encoding.unknowns.values().copied());
        for steps in [0, 2] {
            let laws = further_laws(logic, &logic.parts_of(goal), steps);
            let model = match solver.solve(logic, logic.and(goal, laws), &wanted, &budget) {
                Satisfiability::Impossible => return Feasibility::Impossible,
                Satisfiability::Possible(model) => model,
                Satisfiability::Unknown => break,
            };
            // The solver knows only some laws of a function, and may make up its other values.
            let values =
                encoding.unknowns.iter().map(|(&name, &own)| (name.to_owned(), model.value(own)));
            let example = Substitution(values.collect());
            if example.satisfies(claim) {
                return Feasibility::Possible(example);
            }
        }
        Feasibility::Unknown
    }
}

impl Encoding<'_> {
    fn proposition(&self, proposition: &Proposition) -> Formula {
        let each =
            |parts: &[Proposition]| Vec::from_iter(parts.iter().map(|part| self.proposition(part)));
        match proposition {
            Proposition::Compare(comparison) => self.comparison(comparison),
            Proposition::All(parts) => self.logic.all(each(parts)),
            Proposition::Any(parts) => self.logic.any(each(parts)),
        }
    }

    fn comparison(&self, comparison: &Comparison) -> Formula {
        let logic = self.logic;
        let (subject, bound) =
            (self.polynomial(&comparison.subject), logic.number(comparison.bound.clone().into()));
        match comparison.relation {
            Operator::Less => logic.less(subject, bound),
            Operator::AtMost => logic.at_most(subject, bound),
            Operator::Equal => logic.equal(subject, bound),
            _ => logic.not(self.comparison(&comparison.negated())),
        }
    }

    fn value(&self, value: &Value) -> Formula {
        self.polynomial(&Polynomial::of(value))
    }

    fn polynomial(&self, polynomial: &Polynomial) -> Formula {
        let logic = self.logic;
        let terms = polynomial.terms().filter_map(|(monomial, coefficient)| {
            let is_written = monomial.0.is_empty() || !coefficient.is_one();
            let number = is_written.then(|| logic.number(coefficient.clone().into()));
            let factors =
                number.into_iter().chain(monomial.0.iter().map(|factor| self.factor(factor)));
            factors.reduce(|product, factor| logic.multiply(product, factor))
        });
        terms.reduce(|sum, term| logic.add(sum, term)).unwrap_or(Logic::ZERO)
    }

    fn factor(&self, factor: &Factor) -> Formula {
        let logic = self.logic;
        match factor {
            Factor::Symbol(name) => {
                self.unknowns.get(&**name).copied().unwrap_or_else(|| logic.unknown(Type::Int))
            }
            Factor::Division(operator, parts) => {
                toward_zero(logic, *operator, self.value(&parts[0]), self.value(&parts[1]))
            }
            Factor::Application(function, arguments) => applied(
                logic,
                *function,
                &Vec::from_iter(arguments.iter().map(|argument| self.value(argument))),
            ),
            Factor::Truth(proposition) => {
                logic.choose(self.proposition(proposition), logic.small(1), Logic::ZERO)
            }
        }
    }
}
