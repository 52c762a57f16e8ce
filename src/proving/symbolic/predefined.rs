//! The predefined functions as formulas. The simple ones are written out. Of the others the solver
//! knows only their laws, which are stated for the calls that occur in a question.

use std::collections::BTreeSet;

use super::expressions::{FaultEffect, Translator};
use crate::proving::solver::logic::{Formula, Function, Head, Logic, Type};
use crate::semantics::{Numbers, predefined};
use crate::syntax::{ExprId, Predefined, Span};

/// Larger values are not worked out for the solver.
const MAX_BITS: usize = 4096;
/// A power with a numeral up to this as its exponent is a product.
const MAX_FACTORS: i64 = 8;
/// Laws about two calls are stated for at most this many calls of a function.
const MAX_PAIRED: usize = 12;

/// Laws about multiples go so many operators deep into a number.
const DEPTH_OF_MULTIPLES: usize = 6;

type Call = (Predefined, Vec<Formula>);

impl Translator<'_> {
    pub fn apply_predefined(
        &mut self,
        function: Predefined,
        operands: &[ExprId],
        span: Span,
    ) -> Formula {
        let logic = self.encoder.logic;
        let value = |&operand: &ExprId| {
            if function == Predefined::Iff { self.truth(operand) } else { self.number(operand) }
        };
        let arguments = Vec::from_iter(operands.iter().map(value));
        if let Some(&last) = arguments.last().filter(|_| function.is_partial()) {
            self.risk(FaultEffect::NoValue, span, logic.less(last, Logic::ZERO));
        }
        let result = applied(logic, function, &arguments);
        let wraps = function.is_partial() && self.encoder.behaviour.numbers == Numbers::U32;
        if wraps { logic.modulo(result, logic.small(1 << 32)) } else { result }
    }
}

/// The value on the integers.
pub(crate) fn applied(logic: &Logic, function: Predefined, arguments: &[Formula]) -> Formula {
    let (a, b) = (arguments[0], arguments[arguments.len() - 1]);
    let factors = logic
        .literal(b)
        .and_then(|count| count.to_small())
        .filter(|count| (0..=MAX_FACTORS).contains(count));
    match function {
        Predefined::Abs => logic.choose(logic.at_most(Logic::ZERO, a), a, logic.negate(a)),
        Predefined::Min => logic.choose(logic.at_most(a, b), a, b),
        Predefined::Max => logic.choose(logic.at_most(a, b), b, a),
        Predefined::Even => is_even(logic, a),
        Predefined::Odd => logic.not(is_even(logic, a)),
        Predefined::Iff => logic.choose(a, b, logic.not(b)),
        Predefined::Divides => divides(logic, a, b, DEPTH_OF_MULTIPLES),
        Predefined::Power if let Some(count) = factors => (0..count)
            .map(|_| a)
            .reduce(|product, a| logic.multiply(product, a))
            .unwrap_or(logic.small(1)),
        Predefined::Gcd | Predefined::Fibonacci | Predefined::Power | Predefined::Factorial => {
            computed(logic, function, arguments)
                .unwrap_or_else(|| logic.call(Function::Predefined(function), arguments))
        }
    }
}

/// The value as a numeral, if the arguments are numerals and it has one that is not huge.
pub(crate) fn computed(
    logic: &Logic,
    function: Predefined,
    arguments: &[Formula],
) -> Option<Formula> {
    let values =
        arguments.iter().map(|&argument| logic.literal(argument)).collect::<Option<Vec<_>>>()?;
    predefined::apply(function, &values, MAX_BITS).ok().map(|value| logic.number(value))
}

/// Whether `divisor` divides `number`. The solver cannot reason about a remainder by an unknown, so
/// it is also told how that follows from the parts of `number`.
fn divides(logic: &Logic, divisor: Formula, number: Formula, depth: usize) -> Formula {
    let is_zero = |number| logic.equal(number, Logic::ZERO);
    let whole =
        logic.choose(is_zero(divisor), is_zero(number), is_zero(logic.modulo(number, divisor)));
    if depth == 0 || logic.literal(divisor).is_some() || !logic.lemmas_about(whole).is_empty() {
        return whole;
    }
    let part = |part| divides(logic, divisor, part, depth - 1);
    let iff = |one, other| logic.choose(one, other, logic.not(other));
    let node = logic.node(number);
    let by_parts = match (node.head, &node.parts[..]) {
        (Head::Add | Head::Subtract, &[left, right]) => {
            let [left, right] = [left, right].map(part);
            logic
                .and(logic.implies(left, iff(right, whole)), logic.implies(right, iff(left, whole)))
        }
        (Head::Multiply, &[left, right]) => logic.implies(logic.or(part(left), part(right)), whole),
        (Head::Mod, &[left, right]) => {
            logic.implies(logic.and(logic.not(is_zero(right)), part(right)), iff(part(left), whole))
        }
        (Head::IfThenElse, &[guard, yes, no]) => {
            iff(whole, logic.choose(guard, part(yes), part(no)))
        }
        _ => Logic::TRUE,
    };
    let is_trivial = logic.any([
        is_zero(number),
        logic.equal(number, divisor),
        logic.equal(divisor, logic.small(1)),
    ]);
    logic.add_lemma(whole, logic.and(logic.implies(is_trivial, whole), by_parts));
    whole
}

fn is_even(logic: &Logic, number: Formula) -> Formula {
    logic.equal(logic.modulo(number, logic.small(2)), Logic::ZERO)
}

/// The calls of predefined functions among `parts`.
pub(crate) fn calls(logic: &Logic, parts: &BTreeSet<Formula>) -> Vec<Call> {
    let nodes = parts.iter().map(|&part| logic.node(part));
    nodes
        .filter_map(|node| {
            if let Head::Call(Function::Predefined(function)) = node.head {
                Some((function, node.parts))
            } else {
                None
            }
        })
        .collect()
}

/// What is true of the calls among `parts`.
pub(super) fn laws(logic: &Logic, parts: &BTreeSet<Formula>) -> Formula {
    let calls = calls(logic, parts);
    // Laws with a remainder or a square make a question harder, so they are only for one that has such.
    let nodes = parts
        .iter()
        .map(|&part| logic.node(part))
        .filter(|node| node.head == Head::Mod && node.of_type == Type::Int);
    let divisors = Vec::from_iter(
        nodes.map(|node| node.parts[1]).filter(|&divisor| logic.literal(divisor).is_none()),
    );
    let mut all = Vec::new();
    for (function, arguments) in &calls {
        all.extend(laws_of_one(
            logic,
            *function,
            arguments,
            divisors.contains(&applied(logic, *function, arguments)),
        ));
        let others = calls.iter().filter(|(other, _)| other == function).take(MAX_PAIRED);
        for (_, other) in others.filter(|(_, other)| other != arguments) {
            let is_nonlinear = if *function == Predefined::Power {
                parts.contains(&logic.multiply(arguments[0], arguments[0]))
            } else {
                !divisors.is_empty()
            };
            all.extend(laws_of_two(logic, *function, [arguments, other], is_nonlinear));
        }
    }
    logic.all(all)
}

/// The laws for the calls among `parts` and for those that they lead to in so many `steps`, such as
/// `(n - 1)!` from `n!`. They make a question harder, so they are for a second try.
pub(crate) fn further_laws(logic: &Logic, parts: &BTreeSet<Formula>, steps: usize) -> Formula {
    let mut known = parts.clone();
    for _ in 0..steps {
        let calls = calls(logic, &known);
        let earlier = calls.iter().flat_map(|(function, arguments)| {
            let earlier = earlier_arguments(logic, *function, arguments).into_iter();
            earlier.map(|arguments| logic.call(Function::Predefined(*function), &arguments))
        });
        let new = Vec::from_iter(earlier.filter(|call| !known.contains(call)));
        known.extend(new.into_iter().take(MAX_PAIRED.saturating_sub(calls.len())));
    }
    laws(logic, &known)
}

/// The arguments of the calls that a call's value follows from.
fn earlier_arguments(
    logic: &Logic,
    function: Predefined,
    arguments: &[Formula],
) -> Vec<Vec<Formula>> {
    let with = |place: usize, argument| {
        let mut earlier = arguments.to_vec();
        earlier[place] = argument;
        earlier
    };
    let last = arguments.len() - 1;
    if function != Predefined::Gcd {
        return vec![with(last, logic.subtract(arguments[last], logic.small(1)))];
    }
    // Euclid's steps are undone, the latest first. A formula's number tells when it was made.
    let newer = usize::from(arguments[0] < arguments[last]);
    let node = logic.node(arguments[newer]);
    match (node.head, &node.parts[..]) {
        (Head::IfThenElse, &[_, yes, no]) => vec![with(newer, yes), with(newer, no)],
        (Head::Subtract | Head::Mod | Head::Add, &[old, _]) if logic.literal(old).is_none() => {
            vec![with(newer, old)]
        }
        _ => Vec::new(),
    }
}

/// Each law as its conditions, and what holds under them.
fn laws_from(logic: &Logic, laws: &[(&[Formula], Formula)]) -> Vec<Formula> {
    laws.iter()
        .map(|(conditions, fact)| logic.implies(logic.all(conditions.iter().copied()), *fact))
        .collect()
}

fn laws_of_one(
    logic: &Logic,
    function: Predefined,
    arguments: &[Formula],
    is_divisor: bool,
) -> Vec<Formula> {
    let (a, n) = (arguments[0], arguments[arguments.len() - 1]);
    let value = applied(logic, function, arguments);
    let is = |number, wanted| logic.equal(number, logic.small(wanted));
    let from = |least, number| logic.at_most(logic.small(least), number);
    let gives = |result| logic.equal(value, result);
    let before = |back| {
        applied(
            logic,
            function,
            &[&arguments[..arguments.len() - 1], &[logic.subtract(n, logic.small(back))]].concat(),
        )
    };
    let size = |number| applied(logic, Predefined::Abs, &[number]);
    let divides =
        |number| if is_divisor { is(logic.modulo(number, value), 0) } else { Logic::TRUE };
    match function {
        Predefined::Power => laws_from(
            logic,
            &[
                (&[is(n, 0)], is(value, 1)),
                (&[is(n, 1)], gives(a)),
                (&[from(1, n)], gives(logic.multiply(a, before(1)))),
                (&[from(0, n), is(a, 1)], is(value, 1)),
                (&[from(0, n), from(0, a)], from(0, value)),
                (&[from(0, n), from(1, a)], from(1, value)),
                (&[from(0, n), from(2, a)], logic.less(n, value)),
            ],
        ),
        Predefined::Factorial => laws_from(
            logic,
            &[
                (&[logic.between(0, n, 1)], is(value, 1)),
                (&[from(1, n)], gives(logic.multiply(n, before(1)))),
                (&[from(0, n)], logic.and(from(1, value), logic.at_most(n, value))),
            ],
        ),
        Predefined::Fibonacci => laws_from(
            logic,
            &[
                (&[is(n, 0)], is(value, 0)),
                (&[logic.between(1, n, 2)], is(value, 1)),
                (&[from(2, n)], gives(logic.add(before(1), before(2)))),
                (&[from(1, n)], from(1, value)),
            ],
        ),
        Predefined::Gcd => laws_from(
            logic,
            &[
                (&[is(a, 0)], gives(size(n))),
                (&[logic.or(is(n, 0), logic.equal(a, n))], gives(size(a))),
                (
                    &[logic.not(is(a, 0))],
                    logic.all([from(1, value), logic.at_most(value, size(a)), divides(a)]),
                ),
                (
                    &[logic.not(is(n, 0))],
                    logic.all([from(1, value), logic.at_most(value, size(n)), divides(n)]),
                ),
            ],
        ),
        _ => Vec::new(),
    }
}

fn laws_of_two(
    logic: &Logic,
    function: Predefined,
    [one, other]: [&[Formula]; 2],
    is_nonlinear: bool,
) -> Vec<Formula> {
    let [(a, n, value), (b, m, other)] = [one, other].map(|arguments| {
        (arguments[0], arguments[arguments.len() - 1], applied(logic, function, arguments))
    });
    let equal = |left, right| logic.equal(left, right);
    let from = |least, number| logic.at_most(logic.small(least), number);
    let twice = |number| logic.add(number, number);
    let grows = logic.at_most(other, value);
    match function {
        Predefined::Power if !is_nonlinear => laws_from(
            logic,
            &[(&[from(1, a), equal(a, b), from(0, m), logic.at_most(m, n)], grows)],
        ),
        // These two are what exponentiation by squaring rests on.
        Predefined::Power => laws_from(
            logic,
            &[
                (
                    &[from(0, m), equal(b, logic.multiply(a, a)), equal(n, twice(m))],
                    equal(value, other),
                ),
                (
                    &[
                        from(0, m),
                        equal(b, logic.multiply(a, a)),
                        equal(n, logic.add(twice(m), logic.small(1))),
                    ],
                    equal(value, logic.multiply(a, other)),
                ),
            ],
        ),
        Predefined::Factorial | Predefined::Fibonacci => {
            laws_from(logic, &[(&[from(0, m), logic.at_most(m, n)], grows)])
        }
        Predefined::Gcd => {
            // One argument stays, and the other changes in a way that keeps the common divisors.
            let follows = |kept, old, new| {
                let remainder = is_nonlinear.then(|| {
                    logic.and(
                        logic.not(equal(kept, Logic::ZERO)),
                        equal(new, logic.modulo(old, kept)),
                    )
                });
                let half = logic.and(logic.not(is_even(logic, kept)), equal(old, twice(new)));
                logic.any(
                    [
                        equal(new, old),
                        equal(new, logic.negate(old)),
                        equal(new, logic.subtract(old, kept)),
                        half,
                    ]
                    .into_iter()
                    .chain(remainder),
                )
            };
            let orders = [(a, n), (n, a)].into_iter().flat_map(|(kept, old)| {
                [(b, m), (m, b)]
                    .map(|(same, new)| logic.and(equal(kept, same), follows(kept, old, new)))
            });
            laws_from(
                logic,
                &[
                    (&[logic.any(orders)], equal(value, other)),
                    (&[equal(a, twice(b)), equal(n, twice(m))], equal(value, twice(other))),
                ],
            )
        }
        _ => Vec::new(),
    }
}

#[test]
fn each_law_is_true_of_the_values() {
    use crate::proving::{Budget, Work};
    let budget =
        Budget::new(Work(u64::MAX), std::time::Duration::from_secs(3600), Default::default());
    let logic = &Logic::new(&budget);
    for function in
        [Predefined::Power, Predefined::Factorial, Predefined::Fibonacci, Predefined::Gcd]
    {
        let numbers = || [-4, -3, -2, -1, 0, 1, 2, 3, 4, 6, 9].map(|number| logic.small(number));
        let pairs = numbers()
            .into_iter()
            .flat_map(|a| numbers().map(|b| [a, b][2 - function.arity()..].to_vec()));
        let calls = BTreeSet::from_iter(pairs);
        for one in &calls {
            // On numerals every law folds to a truth value, unless it speaks of a call that has no value.
            let pairs = calls.iter().flat_map(|other| {
                [true, false]
                    .map(|is_nonlinear| laws_of_two(logic, function, [one, other], is_nonlinear))
                    .concat()
            });
            let broken = laws_of_one(logic, function, one, true)
                .into_iter()
                .chain(pairs)
                .position(|law| law != Logic::TRUE);
            assert_eq!(
                broken,
                None,
                "{function:?} {:?}",
                Vec::from_iter(one.iter().map(|&argument| logic.literal(argument)))
            );
        }
    }
}
