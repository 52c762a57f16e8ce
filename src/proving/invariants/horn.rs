//! Asks Z3's Horn-clause engine (Spacer) for invariants, and writes them in WHILE. A mistake here
//! can lose a proof but not make one, because they are checked afterwards.

use dashu_int::IBig;

use super::InvariantSearch;
use crate::proving::Budget;
use crate::proving::solver::Clause;
use crate::proving::solver::logic::{Function, Logic, Type};
use crate::proving::solver::reply::Reply;
use crate::proving::symbolic::StateVar;
use crate::proving::symbolic::executor::Invariants;
use crate::syntax::{Expr, ExprId, MAX_NESTING, Operator, Sort, Summands, Tree, VarId};

struct Writer<'a> {
    tree: &'a mut Tree,
    parameters: Vec<(&'a str, VarId)>,
    abbreviations: Vec<(&'a str, &'a Reply)>,
    /// How many more parts may be written.
    room: usize,
}

fn scaled(summands: Summands, factor: i8) -> Summands {
    summands.into_iter().map(|(coefficient, factors)| (coefficient * factor, factors)).collect()
}

impl<'a> Writer<'a> {
    /// `reply`, without the names and the remarks around it.
    fn expanded(&mut self, mut reply: &'a Reply) -> Option<&'a Reply> {
        loop {
            self.room = self.room.checked_sub(1)?;
            let meaning = self.abbreviations.iter().rfind(|(name, _)| reply.word() == Some(name));
            reply = match (meaning, reply.application()) {
                (Some((_, meaning)), _) => meaning,
                (_, Some(("!", [inner, ..]))) => inner,
                (_, Some(("let", [bindings, inner]))) => {
                    let binding = |binding: &'a Reply| {
                        binding
                            .application()
                            .and_then(|(name, meaning)| Some((name, meaning.first()?)))
                    };
                    self.abbreviations.extend(bindings.items().iter().filter_map(binding));
                    inner
                }
                _ => return Some(reply),
            };
        }
    }

    /// A condition that holds exactly when `reply` has the value `truth`.
    fn condition(&mut self, reply: &'a Reply, truth: bool) -> Option<ExprId> {
        let reply = self.expanded(reply)?;
        if let Some(word @ ("true" | "false")) = reply.word() {
            return Some(self.tree.build(Expr::Truth((word == "true") == truth)));
        }
        let written = match reply.application()? {
            ("not", [inner]) => return self.condition(inner, !truth),
            (connective @ ("and" | "or"), parts) => {
                let known = self.abbreviations.len();
                let part = |part| {
                    self.condition(part, truth).inspect(|_| self.abbreviations.truncate(known))
                };
                let parts = parts.iter().map(part).collect::<Option<Vec<_>>>()?;
                return Some(if (connective == "and") == truth {
                    self.tree.conjunction(parts)
                } else {
                    self.tree.disjunction(parts)
                });
            }
            ("<=", [lesser, greater]) | (">=", [greater, lesser]) => {
                return self.at_most(lesser, greater, truth);
            }
            ("<", [lesser, greater]) | (">", [greater, lesser]) => {
                return self.at_most(greater, lesser, !truth);
            }
            ("=", [left, right]) => {
                let difference = self.difference(left, right)?;
                self.tree.comparison(difference, Operator::Equal)
            }
            _ => return None,
        };
        Some(if truth { written } else { self.tree.negation(written) })
    }

    fn at_most(&mut self, lesser: &'a Reply, greater: &'a Reply, truth: bool) -> Option<ExprId> {
        let slack = self.difference(greater, lesser)?;
        let slack = if truth {
            slack
        } else {
            [scaled(slack, -1), vec![(IBig::NEG_ONE, Vec::new())]].concat()
        };
        Some(self.tree.comparison(slack, Operator::AtLeast))
    }

    fn difference(&mut self, left: &'a Reply, right: &'a Reply) -> Option<Summands> {
        Some([self.sum(left)?, scaled(self.sum(right)?, -1)].concat())
    }

    fn number(&mut self, reply: &'a Reply) -> Option<ExprId> {
        self.sum(reply).map(|summands| self.tree.sum(summands))
    }

    fn sum(&mut self, reply: &'a Reply) -> Option<Summands> {
        let reply = self.expanded(reply)?;
        let alone = |expr| Some(vec![(IBig::ONE, vec![expr])]);
        if let Some(word) = reply.word() {
            return match self.parameters.iter().find(|(name, _)| *name == word) {
                Some(&(_, var)) => alone(self.tree.build(Expr::Var(var))),
                None => Some(vec![(word.parse().ok()?, Vec::new())]),
            };
        }
        match reply.application()? {
            ("+", parts) => {
                Some(parts.iter().map(|part| self.sum(part)).collect::<Option<Vec<_>>>()?.concat())
            }
            ("-", [only]) => Some(scaled(self.sum(only)?, -1)),
            ("-", [left, right]) => self.difference(left, right),
            ("*", [left, right]) => {
                let (left, right) = (self.sum(left)?, self.sum(right)?);
                self.room = self.room.checked_sub(left.len() * right.len())?;
                let products = left.iter().flat_map(|(a, one)| {
                    right.iter().map(move |(b, other)| (a * b, [&one[..], other].concat()))
                });
                Some(products.collect())
            }
            ("mod", [dividend, divisor]) => {
                let (dividend, divisor) = (self.number(dividend)?, self.number(divisor)?);
                let remainder = self.tree.binary(Operator::Remainder, dividend, divisor);
                let positive = self.tree.binary(Operator::Add, remainder, divisor);
                alone(self.tree.binary(Operator::Remainder, positive, divisor))
            }
            ("ite", [guard, yes, no]) => {
                let parts = [self.condition(guard, true)?, self.number(yes)?, self.number(no)?];
                alone(self.tree.build(Expr::Conditional(parts, Sort::Number)))
            }
            _ => None,
        }
    }
}

impl InvariantSearch<'_> {
    /// Asks for invariants that complete the proof, beside those that are known already.
    pub fn ask_for_invariants(&mut self, budget: &Budget) -> Option<Invariants> {
        let logic = self.logic;
        let mut clauses = Vec::from_iter(
            self.goals.iter().map(|&premise| Clause { premise, conclusion: Logic::FALSE }),
        );
        for (number, cut) in self.execution.loops.iter().enumerate() {
            if !self.is_open(cut) {
                // Nothing may be added to what is written.
                let anything =
                    Vec::from_iter(cut.variables.iter().map(|_| logic.unknown(Type::Int)));
                clauses.push(Clause {
                    premise: Logic::TRUE,
                    conclusion: logic.call(Function::Invariant(number), &anything),
                });
            }
            clauses.extend(cut.visits.iter().map(|state| {
                let values =
                    Vec::from_iter(cut.variables.iter().map(|&var| state.get(StateVar::Var(var))));
                Clause {
                    premise: state.path,
                    conclusion: logic.call(Function::Invariant(number), &values),
                }
            }));
        }
        let predicates =
            self.solver.solve_horn(logic, &clauses, self.execution.loops.len(), budget)?;
        let mut found = Invariants::new();
        for (number, predicate) in &predicates {
            let variables = self.execution.loops[*number].variables.iter().copied();
            let parameters =
                predicate.parameters.iter().map(String::as_str).zip(variables).collect();
            let mut writer = Writer {
                tree: self.tree,
                parameters,
                abbreviations: Vec::new(),
                room: 4 * MAX_NESTING,
            };
            let whole = writer.condition(&predicate.body, true)?;
            let mut facts = self.tree.conjuncts(whole);
            facts.retain(|&fact| {
                self.tree[fact] != Expr::Truth(true) && self.problem.can_say(self.tree, fact)
            });
            facts.sort_by_cached_key(|&fact| self.tree.subexpressions(fact).count());
            found.insert(*number, facts);
        }
        Some(found)
    }
}
