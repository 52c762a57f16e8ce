//! Random programs and settings.

use std::path::PathBuf;

use dashu_int::IBig;
use proptest::prelude::*;
use proptest::sample::select;

use super::naive::{A, Heap, INPUT, Rules, S, seq};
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
    /// Threads and `or`.
    pub threads: bool,
    /// Arrays, input, text and calls, which WHILE3ADDR lacks.
    pub is_rich: bool,
    /// Keeps every value below 3, so that there are finitely many states.
    pub is_finite: bool,
}

pub const SEQUENTIAL: Features = Features {
    names: NAMES,
    any_numerals: false,
    aborts: true,
    threads: false,
    is_rich: true,
    is_finite: false,
};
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
        styles::declared(&self.program, self.rules.procedure, Dress::Lines)
    }

    pub fn overrides(&self) -> Overrides {
        Overrides {
            rule_set: Some(RuleSource::File(rule_file(self.rules))),
            input: Some(INPUT.map(Value::Small).to_vec()),
            assume: None,
            numbers: Numbers::named(self.rules.numbers),
            unset: Some(if self.rules.unset_is_zero { Unset::Zero } else { Unset::Stuck }),
            set: self
                .heap
                .iter()
                .map(|(name, value)| Binding::One(name.clone(), Value::from(value.clone())))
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
    let variable = select(features.names).prop_map(A::Var);
    let cell = prop_oneof![numeral.clone(), variable.clone()]
        .prop_map(move |index| if features.is_rich { A::Cell(Box::new(index)) } else { index });
    let leaf = prop_oneof![6 => numeral.clone(), 6 => variable, 1 => cell];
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
    let leaf = prop_oneof![5 => comparison.prop_map(|(operator, left, right)| op(operator, left, right)), 1 => any::<bool>().prop_map(A::Bool), 1 => Just(A::Var("x"))];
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
    let value = prop_oneof![12 => arithmetic(features).prop_map(bounded), 1 => (arithmetic(features), arithmetic(features)).prop_map(|(left, right)| op("<", left, right))];
    (select(features.names), value).prop_map(|(name, value)| S::Assign(name, value)).boxed()
}

fn rich_statement(features: Features) -> BoxedStrategy<S> {
    let small = || arithmetic(features).prop_map(|value| op("%", value, num(3)));
    prop_oneof![
        8 => (small(), small()).prop_map(|(index, value)| S::Store(index, value)),
        1 => prop::collection::vec(small(), 0..3).prop_map(S::Fill),
        1 => select(features.names).prop_map(S::Read),
        1 => Just(S::PrintText),
        4 => (prop_oneof![small(), Just(num(if features.is_finite { 2 } else { 5 }))], select(features.names)).prop_map(|(value, name)| S::Call(value, name)),
    ]
    .boxed()
}

/// A body that calls itself with a smaller `x`, unless its statements see to it that it does not.
pub fn procedure(features: Features) -> impl Strategy<Value = S> {
    let part = || assignment(Features { names: &["x", "y", "y", "g"], ..features });
    (part(), part(), select(&["x", "y", "g"][..]), 0..4).prop_map(
        move |(before, after, target, shape)| {
            let call = S::Call(op("-", A::Var("x"), num(1)), target);
            let inner = match shape {
                0 if features.threads => S::Par(Box::new(call), Box::new(after)),
                1 => S::Block("y", num(1), Box::new(seq(call, after))),
                2 if !features.is_finite => S::For("g", num(1), num(2), 1, Box::new(call)),
                2 => call,
                _ => seq(call, after),
            };
            S::If(op(">", A::Var("x"), num(0)), Box::new(inner), Box::new(before))
        },
    )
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
        (10 * u32::from(features.is_rich), rich_statement(features)),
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
            (
                1,
                (inner.clone(), guard(features))
                    .prop_map(|(body, guard)| S::Repeat(Box::new(body), guard))
                    .boxed(),
            ),
            (
                2,
                (
                    select(features.names),
                    arithmetic(features),
                    arithmetic(features),
                    select(&[1, 1, -1][..]),
                    inner.clone(),
                )
                    .prop_map(|(name, first, last, stride, body)| {
                        let [first, last] = [first, last].map(|bound| op("%", bound, num(5)));
                        S::For(name, first, last, stride, Box::new(body))
                    })
                    .boxed(),
            ),
            (threads, both(S::Or, inner.clone())),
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
    (case(SEQUENTIAL), program(features), 0..4, 1..40i64, 0..4i64).prop_map(
        |(mut case, outer, shape, rounds, kind)| {
            let counting = |name, rounds: i64, body| {
                let count = S::Assign(name, op("+", A::Var(name), num(1)));
                let guard = op("<", A::Var(name), num(rounds));
                let repetition = match (kind + rounds) % 4 {
                    0 => S::For(name, num(1), num(rounds), 1, Box::new(body)),
                    1 => S::Repeat(Box::new(seq(body, count)), A::Not(Box::new(guard))),
                    _ => S::While(guard, Box::new(seq(body, count))),
                };
                seq(S::Assign(name, num(0)), repetition)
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

/// The text and the settings of a `looping_case`, or of loops with annotations, variants and calls.
pub fn looping_program() -> impl Strategy<Value = (String, Overrides)> {
    let claim = || {
        select(
            &[
                "x >= 0",
                "x != 37",
                "y < 60",
                "x + y != N + 50",
                "M > 0",
                "100 / (30 - x) < 999",
                "i != 7 or x < 20",
                "v[1] < 9",
                "gcd(x, 6) < 6 or y < 40",
                "j < 3",
                "forall k. 0 <= k < 2 -> k != x - 44",
            ][..],
        )
    };
    let variant = || {
        select(
            &[
                "",
                "",
                "variant 99 - C",
                "variant 5 - C",
                "variant 99 - C / 2, 9 - C % 2",
                "variant abs(C - 6)",
                "variant 999 - x",
            ][..],
        )
    };
    let leaf = select(
        &[
            "x := x + 1",
            "x := x + 1",
            "y := y + x % 3",
            "v[x % 2] := v[x % 2] + 1",
            "skip",
            "call p(x % 4; y)",
            "call p(1; z)",
            "call q",
            "z := max(x, y) + 2^(x % 70)",
            "if even(x) and odd(y) then y := y + 1",
        ][..],
    );
    let counted = move |counter: &'static str, body: BoxedStrategy<String>| {
        let shape = select(
            &[
                "C := 0; while C < 9 invariant P V do (S; C := C + 1)",
                "C := 0; while C < 9 V do (S; C := C + 1)",
                "for C := 1 to 9 invariant P do (S)",
                "C := 0; invariant P repeat S; C := C + 1 until C > 8",
            ][..],
        );
        (shape, claim(), variant(), body).prop_map(move |(shape, claim, variant, body)| {
            format!(
                "({})",
                shape
                    .replace('V', variant)
                    .replace('C', counter)
                    .replace('P', claim)
                    .replace('S', &body)
            )
        })
    };
    let statement = leaf.prop_map(String::from).prop_recursive(2, 5, 2, move |inner| {
        prop_oneof![
            3 => (inner.clone(), inner.clone()).prop_map(|(s, t)| format!("{s}; {t}")),
            2 => (inner.clone(), claim()).prop_map(|(s, p)| format!("({s} {{{p}}})")),
            1 => (claim(), inner.clone()).prop_map(|(p, s)| format!("({{{p}}} {s})")),
            1 => (inner.clone(), claim()).prop_map(|(s, p)| format!("(if x % 3 = 0 then ({s}) else (skip {{{p}}}))")),
            1 => inner.prop_map(|s| format!("begin loc z := x; {s} end")),
        ]
    });
    let statement = statement.boxed();
    let inner = prop_oneof![
        statement.clone(),
        (counted("j", statement.clone()), statement).prop_map(|(s, t)| format!("{s}; {t}"))
    ];
    let in_procedure = counted("h", Just("g := g + 1".to_owned()).boxed());
    let annotated = (counted("i", inner.boxed()), in_procedure, claim(), case(SEQUENTIAL)).prop_map(|(body, in_procedure, claim, case)| {
        let procedures = format!("proc p(val n, res r) is if n > 0 then (call p(n - 1; r); x := x + 1 {{{claim}}}); r := r + 1 end;\nproc q() is {in_procedure} end;");
        let start = "{x = N} x := 0; y := 0; z := 0; g := 0; i := 0; j := 0; v := [0, 0];";
        (format!("{start}\n{procedures}\nfor t1 := 1 to 4 do {body}"), case.overrides())
    });
    prop_oneof![2 => looping_case().prop_map(|case| (case.text(), case.overrides())), 1 => annotated]
}

pub fn case(features: Features) -> impl Strategy<Value = Case> {
    select(&["int", "int", "int", "int", "nat", "u32", "monus"][..]).prop_flat_map(move |numbers| {
        let features =
            Features { any_numerals: numbers == "int" && !features.is_finite, ..features };
        let heap = proptest::collection::btree_map(
            select(features.names).prop_map(String::from),
            (0..3i64).prop_map(IBig::from),
            1..=4,
        );
        (
            program(features),
            procedure(features),
            any::<[bool; 6]>(),
            proptest::bool::weighted(0.75),
            heap,
        )
            .prop_map(
                move |(
                    program,
                    procedure,
                    [bare, steps, unfold, lazy, both, nonzero],
                    unset_is_zero,
                    heap,
                )| {
                    Case {
                        program,
                        rules: Rules {
                            procedure: Box::leak(Box::new(procedure)),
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
