//! Random programs and settings.

use std::path::PathBuf;

use dashu_int::IBig;
use proptest::prelude::*;
use proptest::sample::select;

use super::naive::{A, Heap, Rules, S, seq};
use super::styles::{self, Dress};
use crate::load::{Overrides, RuleSource};
use crate::semantics::{Choice, Numbers, Unset};
use crate::syntax::Binding;
use crate::value::Value;

pub const NAMES: &[&str] = &["x", "y", "z", "t1"];
/// Keywords that are also names, and names that are not ASCII.
pub const AWKWARD_NAMES: &[&str] = &[
    "x", "not", "or", "end", "par", "print", "IF", "mod", "loc", "x'", "größe", "L₁", "od", "int",
    "begin",
];

#[derive(Clone, Copy)]
pub struct Features {
    pub names: &'static [&'static str],
    /// Negative numerals, and those at the edge of 64 bits.
    pub any_numerals: bool,
    pub aborts: bool,
    pub threads: bool,
    /// Keeps every value below 3, so that there are finitely many states.
    pub is_finite: bool,
}

pub const SEQUENTIAL: Features =
    Features { names: NAMES, any_numerals: false, aborts: true, threads: false, is_finite: false };
pub const CONCURRENT: Features = Features { threads: true, ..SEQUENTIAL };

/// A program with everything that its run depends on.
#[derive(Clone)]
pub struct Case {
    pub program: S,
    pub rules: Rules,
    pub heap: Heap,
}

impl Case {
    pub fn text(&self) -> String {
        styles::write(&self.program, Dress::Lines)
    }

    pub fn overrides(&self) -> Overrides {
        Overrides {
            rule_set: Some(RuleSource::File(rule_file(self.rules))),
            input: None,
            numbers: Numbers::named(self.rules.numbers),
            unset: Some(if self.rules.unset_is_zero { Unset::Zero } else { Unset::Stuck }),
            set: self
                .heap
                .iter()
                .map(|(name, value)| Binding::One((*name).to_owned(), Value::from(value.clone())))
                .collect(),
        }
    }
}

/// A rule-set file with these behaviours, made once for all tests.
fn rule_file(rules: Rules) -> PathBuf {
    let lines = [
        (rules.bare, "final = 'state'\n"),
        (rules.steps, "expressions = 'steps'\n"),
        (rules.unfold, "while = 'unfold'\n"),
        (rules.lazy, "connectives = 'short-circuit'\n"),
        (rules.both, "par-ends = 'both'\n"),
        (rules.nonzero, "guards = 'nonzero'\n"),
    ];
    let number = lines.iter().fold(0, |number, (is_on, _)| 2 * number + usize::from(*is_on));
    let folder = std::env::current_exe().unwrap().with_file_name("rule-sets");
    let path = folder.join(format!("{number}.toml"));
    if !path.exists() {
        let text: String =
            lines.iter().filter(|(is_on, _)| *is_on).map(|(_, line)| *line).collect();
        std::fs::create_dir_all(&folder).unwrap();
        let file = tempfile::NamedTempFile::new_in(&folder).unwrap();
        std::fs::write(&file, format!("version = 1\n[behaviour]\n{text}")).unwrap();
        file.persist(&path).unwrap();
    }
    path
}

impl std::fmt::Debug for Case {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(formatter, "{:?} {:?}\n{}\n", self.rules, self.heap, self.text())
    }
}

fn op(operator: &'static str, left: A, right: A) -> A {
    A::Op(operator, Box::new(left), Box::new(right))
}

fn num(number: i64) -> A {
    A::Num(number.into())
}

fn arithmetic(features: Features) -> BoxedStrategy<A> {
    let rare = if features.any_numerals {
        vec![-1, -7, i64::MAX, i64::MIN, 1 << 40]
    } else {
        vec![4_294_967_295, 65_536]
    };
    let numeral = prop_oneof![6 => 0..4i64, 1 => select(rare)].prop_map(num);
    let leaf = prop_oneof![numeral.clone(), select(features.names).prop_map(A::Var)];
    let operators = select(&["+", "+", "+", "+", "-", "-", "/", "%"][..]);
    leaf.prop_recursive(2, 4, 2, move |inner| {
        prop_oneof![
            4 => (operators.clone(), inner.clone(), inner.clone()).prop_map(|(operator, left, right)| op(operator, left, right)),
            // Squaring in a loop would outgrow any test.
            1 => (inner, numeral.clone()).prop_map(|(left, right)| op("*", left, right)),
        ]
    })
    .boxed()
}

fn guard(features: Features) -> BoxedStrategy<A> {
    let comparison = (
        select(&["<", "<=", "=", "!=", ">", ">="][..]),
        arithmetic(features),
        arithmetic(features),
    );
    let leaf = prop_oneof![5 => comparison.prop_map(|(operator, left, right)| op(operator, left, right)), 1 => any::<bool>().prop_map(A::Bool)];
    let condition = leaf.prop_recursive(2, 3, 2, |inner| {
        prop_oneof![
            inner.clone().prop_map(|inner| A::Not(Box::new(inner))),
            (select(&["and", "or", "->"][..]), inner.clone(), inner)
                .prop_map(|(operator, left, right)| op(operator, left, right)),
        ]
    });
    prop_oneof![8 => condition, 1 => arithmetic(features)].boxed()
}

fn assignment(features: Features) -> BoxedStrategy<S> {
    let bounded = move |value| if features.is_finite { op("%", value, num(3)) } else { value };
    (select(features.names), arithmetic(features))
        .prop_map(move |(name, value)| S::Assign(name, bounded(value)))
        .boxed()
}

fn both(make: fn(Box<S>, Box<S>) -> S, part: BoxedStrategy<S>) -> BoxedStrategy<S> {
    (part.clone(), part)
        .prop_map(move |(left, right)| make(Box::new(left), Box::new(right)))
        .boxed()
}

/// For the body of `await`. It is never stuck: two ways to be so would be two moves.
fn protected(features: Features) -> BoxedStrategy<S> {
    let constant = (select(features.names), 0..3i64)
        .prop_map(|(name, value)| S::Assign(name, num(value)))
        .boxed();
    let simple = prop_oneof![8 => constant.clone(), 1 => Just(S::Abort)].boxed();
    prop_oneof![2 => assignment(features), 1 => both(S::Seq, simple.clone()), 1 => both(S::Par, constant)].boxed()
}

pub fn program(features: Features) -> BoxedStrategy<S> {
    let (aborts, threads) = (u32::from(features.aborts), u32::from(features.threads));
    let weighted = |options: Vec<(u32, BoxedStrategy<S>)>| {
        proptest::strategy::Union::new_weighted(
            options.into_iter().filter(|(weight, _)| *weight > 0).collect(),
        )
    };
    let leaf = weighted(vec![
        (30, assignment(features)),
        (3, Just(S::Skip).boxed()),
        (4, arithmetic(features).prop_map(S::Print).boxed()),
        (1, guard(features).prop_map(S::Assert).boxed()),
        (aborts, guard(features).prop_map(S::Test).boxed()),
        (aborts, Just(S::Abort).boxed()),
        (
            5 * threads,
            (guard(features), protected(features))
                .prop_map(|(guard, body)| S::Await(guard, Box::new(body)))
                .boxed(),
        ),
    ]);
    let statement = leaf.prop_recursive(3, 10, 2, move |inner| {
        let counted = |(name, body): (&'static str, S)| {
            let count = S::Assign(name, op("+", A::Var(name), num(1)));
            S::While(op("<", A::Var(name), num(3)), Box::new(seq(body, count)))
        };
        weighted(vec![
            (5, both(S::Seq, inner.clone())),
            (
                2,
                (guard(features), inner.clone(), inner.clone())
                    .prop_map(|(guard, yes, no)| S::If(guard, Box::new(yes), Box::new(no)))
                    .boxed(),
            ),
            (2, (select(features.names), inner.clone()).prop_map(counted).boxed()),
            (
                1,
                (guard(features), inner.clone())
                    .prop_map(|(guard, body)| S::While(guard, Box::new(body)))
                    .boxed(),
            ),
            (
                2,
                (select(features.names), arithmetic(features), inner.clone())
                    .prop_map(|(name, value, body)| S::Block(name, value, Box::new(body)))
                    .boxed(),
            ),
            (3 * threads, both(S::Par, inner)),
        ])
    });
    let statement = statement.boxed();
    weighted(vec![
        (1, statement.clone()),
        (2, both(S::Seq, statement.clone())),
        (4 * threads, both(S::Par, statement)),
    ])
    .boxed()
}

/// Loops that run long enough for the fast tier, around any statements.
pub fn looping_case() -> impl Strategy<Value = Case> {
    let features = Features { aborts: false, ..SEQUENTIAL };
    (case(SEQUENTIAL), program(features), 0..4, 1..40i64).prop_map(
        |(mut case, outer, shape, rounds)| {
            let counting = |name, rounds, body| {
                let count = S::Assign(name, op("+", A::Var(name), num(1)));
                let guard = op("<", A::Var(name), num(rounds));
                seq(S::Assign(name, num(0)), S::While(guard, Box::new(seq(body, count))))
            };
            let inner = counting("j", rounds, case.program);
            case.program = match shape {
                0 => inner,
                // This one overflows 64 bits on the way.
                2 => counting(
                    "i",
                    60,
                    seq(S::Assign("big", op("+", op("*", A::Var("big"), num(9)), num(1))), outer),
                ),
                1 => counting("i", 9, seq(inner, outer)),
                _ => S::While(A::Bool(true), Box::new(seq(outer, inner))),
            };
            case
        },
    )
}

pub fn case(features: Features) -> impl Strategy<Value = Case> {
    select(&["int", "int", "int", "int", "nat", "u32", "monus"][..]).prop_flat_map(move |numbers| {
        let features =
            Features { any_numerals: numbers == "int" && !features.is_finite, ..features };
        let heap = proptest::collection::btree_map(
            select(features.names),
            (0..3i64).prop_map(IBig::from),
            1..=4,
        );
        (program(features), any::<[bool; 6]>(), proptest::bool::weighted(0.75), heap).prop_map(
            move |(program, [bare, steps, unfold, lazy, both, nonzero], unset_is_zero, heap)| {
                Case {
                    program,
                    rules: Rules {
                        bare,
                        steps,
                        unfold,
                        lazy,
                        both,
                        nonzero,
                        numbers,
                        unset_is_zero,
                    },
                    heap,
                }
            },
        )
    })
}
