//! Random programs whose heaps are bounded, against running every heap. These need Z3.

use std::cell::RefCell;
use std::collections::{BTreeMap, BTreeSet};

use proptest::prelude::*;
use proptest::sample::{Index, select};

use super::equivalence::prove_same;
use super::*;
use crate::analysis::{Comparison, Fixed, Trial};
use crate::load::Loaded;
use crate::render::{Charset, Signs, outline_lines};
use crate::semantics::{BatchRun, Ending, FaultKind, FindingKind, Numbers, Output, Run, Schedule};
use crate::stack::on_large_stack;
use crate::testing::{for_all, load, solver_with};
use crate::value::Value;

const DEFINITIONS: &str =
    "define half(k) = k / 2; define down(k) = if k <= 0 then 1 else k + down(k - 1);";

/// One of `shapes`, with a `part` in the place of its `A`.
fn shaped(shapes: &'static [&str], part: BoxedStrategy<String>) -> impl Strategy<Value = String> {
    (select(shapes), part).prop_map(|(shape, part)| shape.replace('A', &part))
}

fn number() -> BoxedStrategy<String> {
    let leaf = select(&["x", "x", "y", "y", "z", "0", "1", "2", "3", "v[x]", "v[1]"][..])
        .prop_map(String::from);
    let tree = leaf.prop_recursive(2, 4, 2, |inner| {
        let operator = select(&["+", "+", "-", "-", "*", "/", "%"][..]);
        prop_oneof![
            10 => (inner.clone(), operator, inner.clone()).prop_map(|(a, op, b)| format!("({a} {op} {b})")),
            4 => (inner.clone(), select(&["/", "%"][..])).prop_map(|(a, op)| format!("({a} {op} 2)")),
            1 => (select(&["half", "down"][..]), inner.clone()).prop_map(|(name, a)| format!("{name}({a} % 4)")),
            2 => shaped(&["abs(A)", "(A % 4)!", "(A)^(y % 3)", "(A)²"], inner.clone()),
            2 => shaped(&["fib(A % 5)", "gcd(A, y)", "min(A, z)", "max(x, A)"], inner.clone()),
            1 => (inner.clone(), inner).prop_map(|(a, b)| format!("(if y then {a} else {b})")),
        ]
    });
    tree.boxed()
}

fn condition() -> BoxedStrategy<String> {
    let comparison = (number(), select(&["<", "<=", "=", "!=", ">", ">="][..]), number());
    let leaf = prop_oneof![
        8 => comparison.prop_map(|(a, op, b)| format!("{a} {op} {b}")),
        1 => Just("x".to_owned()),
        2 => shaped(&["even(A)", "odd(A)", "0 <= A < 2", "(x > 0 <-> A = 1)"], number()),
    ];
    let tree = leaf.prop_recursive(2, 3, 2, |inner| {
        prop_oneof![
            6 => (inner.clone(), select(&["and", "or", "->"][..]), inner.clone()).prop_map(|(p, op, q)| format!("({p} {op} {q})")),
            2 => inner.clone().prop_map(|p| format!("(y != 0 and x / y < 1 or {p})")),
            1 => inner.clone().prop_map(|p| format!("(not ({p}))")),
            1 => inner.clone().prop_map(|p| format!("(forall k. x <= k and k < 2 -> k != y or {p})")),
            1 => inner.prop_map(|p| format!("(exists k. y < k and k <= 3 and (x % k = 1 or {p}))")),
        ]
    });
    tree.boxed()
}

fn statement() -> BoxedStrategy<String> {
    let name = || select(&["x", "y", "z"][..]);
    let leaf = prop_oneof![
        20 => (name(), number()).prop_map(|(x, a)| format!("{x} := {a}")),
        2 => (name(), condition()).prop_map(|(x, p)| format!("{x} := ({p})")),
        3 => (number(), number()).prop_map(|(i, a)| format!("v[{i}] := {a}")),
        2 => condition().prop_map(|p| format!("?({p})")),
        1 => (condition(), condition()).prop_map(|(p, q)| format!("(skip {{{p} or {q}}})")),
        1 => condition().prop_map(|p| format!("assert {p}")),
        1 => number().prop_map(|a| format!("print {a}")),
        1 => name().prop_map(|x| format!("read {x}")),
    ];
    let tree = leaf.prop_recursive(3, 7, 2, move |inner| {
        let invariant = || prop_oneof![4 => Just(String::new()), 1 => number().prop_map(|a| format!("variant {a}")), 1 => condition().prop_map(|p| format!("invariant (z >= 0 or {p})"))];
        prop_oneof![
            8 => (inner.clone(), inner.clone()).prop_map(|(s, t)| format!("{s}; {t}")),
            4 => (condition(), inner.clone(), inner.clone()).prop_map(|(p, s, t)| format!("(if {p} then ({s}) else ({t}))")),
            2 => (name(), number(), inner.clone()).prop_map(|(x, a, s)| format!("begin loc {x} := {a}; {s} end")),
            1 => (inner.clone(), inner.clone()).prop_map(|(s, t)| format!("(({s}) [] ({t}))")),
            1 => (name(), invariant(), inner.clone()).prop_map(|(x, i, s)| format!("(while {x} < 2 {i} do ({s}; {x} := {x} + 1))")),
            1 => (name(), inner.clone()).prop_map(|(x, s)| format!("repeat {s}; {x} := {x} + 1 until {x} > 1")),
            1 => (name(), select(&["y to 1", "2 downto x"][..]), invariant(), inner).prop_map(|(x, range, i, s)| format!("(for {x} := {range} {i} do ({s}))")),
        ]
    });
    tree.boxed()
}

/// What goes before a statement: its rules, and what bounds its heap.
fn opening() -> impl Strategy<Value = String> {
    let numbers = select(&["int", "int", "int", "nat", "u32", "monus"][..]);
    (select(&["classic", "sf", "nielson", "fine", "cornell"][..]), numbers).prop_map(|(rules, numbers)| {
        let low = if numbers == "int" { -2 } else { 0 };
        let bounds = format!("{low} <= x and x <= 2 and {low} <= y and y <= 2 and z = 1");
        format!("// whilst: --semantics {rules} --numbers {numbers} --unset zero\n{DEFINITIONS}\n?({bounds}); v := [1, 2]; a := x; b := y;\n")
    })
}

fn fixed() -> Fixed {
    Fixed { input: Some([2, 0, 1].map(Value::Small).to_vec()), ..Fixed::default() }
}

#[derive(Debug, Default, PartialEq)]
struct Runs {
    /// Each final heap as a condition, with the output.
    finals: BTreeSet<(String, String)>,
    goes_wrong: bool,
}

impl Runs {
    /// Follows every choice. `None` if that takes too long.
    fn add(&mut self, loaded: &Loaded, trial: &Trial) -> Option<()> {
        let machine = &*loaded.machine;
        let mut pending =
            vec![Run::new(machine.start(&trial.initial, &trial.input), Output::keeping_all())];
        for _ in 0..2000 {
            let Some(run) = pending.pop() else { return Some(()) };
            self.goes_wrong |=
                run.state.heap.findings(FindingKind::FalseAnnotation).next().is_some();
            run.state.heap.store().all(|(_, value)| value.bits() < 60).then_some(())?;
            for side in 0..run.moves(machine).len().max(1) {
                let mut next = run.clone();
                match next.step_by(machine, &Schedule::default(), Some(side)).map(drop) {
                    Ok(()) => pending.push(next),
                    Err(Ending::Terminated) => {
                        let value = |name| {
                            run.state.heap.get(machine.tree().global(name).unwrap()).unwrap()
                        };
                        let heap = ["a", "b", "x", "y", "z"]
                            .map(|name| format!("{name} = {}", value(name)));
                        self.finals.insert((
                            heap.join(" and "),
                            format!("{:?}", run.effects.output.latest()),
                        ));
                    }
                    Err(Ending::Failed(fault))
                        if [FaultKind::DivisionByZero, FaultKind::FalseAssertion]
                            .contains(&fault.kind)
                            || matches!(fault.kind, FaultKind::NegativeArgument(_)) =>
                    {
                        self.goes_wrong = true
                    }
                    Err(Ending::Failed(fault)) if fault.kind != FaultKind::NoInput => return None,
                    Err(_) => {}
                }
            }
        }
        None
    }

    fn of_every_heap(loaded: &Loaded) -> Option<Runs> {
        let mut runs = Runs::default();
        let low = if loaded.machine.behaviour.numbers == Numbers::Int { -2 } else { 0 };
        for (x, y) in (low..=2).flat_map(|x| (low..=2).map(move |y| (x, y))) {
            let initial = [("x", x), ("y", y), ("z", 1)]
                .map(|(name, value)| (name.to_owned(), Value::Small(value)));
            runs.add(
                loaded,
                &Trial { initial: initial.into(), input: fixed().input?, schedule: Vec::new() },
            )?;
        }
        Some(runs)
    }
}

/// Effort only decides between a verdict and `unknown`, which every property here allows. The floors
/// on the counts show that the properties bite.
const EFFORT: f64 = 0.08;

#[test]
fn no_verdict_contradicts_running_every_heap() {
    let Some(solver_config) = solver_with(EFFORT) else { return };
    let tally = RefCell::new(BTreeMap::<ProofVerdict, u32>::new());
    for_all(
        24,
        (opening(), statement(), proptest::option::weighted(0.3, any::<Index>())),
        |(opening, body, dropped)| {
            on_large_stack(|| {
                let runs =
                    Runs::of_every_heap(&load(&format!("{opening}{body}"), &Default::default()))?;
                // The strongest postcondition, or one that is false of just one run.
                let mut finals = Vec::from_iter(BTreeSet::from_iter(
                    runs.finals.iter().map(|(heap, _)| heap.as_str()),
                ));
                let is_wrong = dropped
                    .filter(|_| !finals.is_empty())
                    .map(|index| finals.remove(index.index(finals.len())))
                    .is_some()
                    || runs.goes_wrong;
                let text = format!(
                    "{opening}{body}\n{{{}}}",
                    [&["false"], &finals[..]].concat().join(" or ")
                );
                let loaded = load(&text, &Default::default());
                let (mut solver, budget) = solver_config.start(Default::default());
                let proof = prove(
                    &Problem::new(&loaded.machine, fixed(), &loaded.initial).unwrap(),
                    &mut solver,
                    &budget,
                );
                assert_ne!(
                    proof.verdict(),
                    if is_wrong { ProofVerdict::Proved } else { ProofVerdict::Refuted },
                    "{text}"
                );
                if let Some(refutation) = proof.refutation() {
                    let mut replayed = Runs::default();
                    replayed.add(&loaded, &refutation.trial);
                    assert!(replayed.goes_wrong, "{text}\n{:?}", refutation.trial);
                }
                Some(proof.verdict())
            })
            .into_iter()
            .for_each(|verdict| *tally.borrow_mut().entry(verdict).or_default() += 1);
        },
    );
    let tally = tally.into_inner();
    println!("{tally:?}");
    assert!(tally[&ProofVerdict::Proved] >= 5 && tally[&ProofVerdict::Refuted] >= 5, "{tally:?}");
}

#[test]
fn no_verdict_on_termination_contradicts_running_every_heap() {
    let Some(solver_config) = solver_with(EFFORT) else { return };
    let guard = select(
        &[
            "x != 0",
            "x < y",
            "x != y",
            "x > 0 and y > 0",
            "x > 0 or y > 0",
            "x <= 2",
            "x",
            "not (x = 2)",
        ][..],
    );
    let update = || {
        select(
            &[
                "x := x - 1",
                "x := x + 1",
                "x := x - 2",
                "x := x / 2",
                "y := y - 1",
                "x := x - y",
                "y := x",
                "x := 2 - x",
                "?(x < 9)",
                "skip",
            ][..],
        )
    };
    let shape = select(
        &[
            "while P do (S; T)",
            "while P do S",
            "repeat S; T until not (P)",
            "while P do if odd(y) then S else T",
            "while P do (S; while y > 0 do T)",
        ][..],
    );
    let tally = RefCell::new(BTreeMap::<ProofVerdict, u32>::new());
    for_all(12, (opening(), shape, guard, update(), update()), |(opening, shape, guard, s, t)| {
        let text = opening + &shape.replace('P', guard).replace('S', s).replace('T', t);
        let loaded = load(&text, &Default::default());
        let ends = |initial: &_| {
            let start = Run::new(loaded.machine.start(initial, &[]), Output::keeping(0));
            let schedule = Schedule::default();
            let mut batch = BatchRun::new(&loaded.machine, &schedule, start, Some(3000));
            batch.work(u64::MAX);
            !matches!(batch.ending, Some(Ending::Diverges(_) | Ending::StepLimit))
        };
        let mut problem = Problem::new(&loaded.machine, Fixed::default(), &loaded.initial).unwrap();
        problem.is_total = true;
        let (mut solver, budget) = solver_config.start(Default::default());
        let proof = on_large_stack(|| prove(&problem, &mut solver, &budget));
        let numbers = loaded.machine.behaviour.numbers;
        let low = if numbers == Numbers::Int { -2 } else { 0 };
        // Under `u32` a run may count through every number before it ends.
        for (x, y) in (low..=2)
            .flat_map(|x| (low..=2).map(move |y| (x, y)))
            .filter(|_| numbers != Numbers::U32)
        {
            let initial = [("x", x), ("y", y), ("z", 1)]
                .map(|(name, value)| (name.to_owned(), Value::Small(value)));
            assert!(
                proof.verdict() != ProofVerdict::Proved || ends(&initial.into()),
                "{text}\n{x} {y}"
            );
        }
        assert!(
            proof.refutation().is_none_or(|refutation| !ends(&refutation.trial.initial)),
            "{text}"
        );
        *tally.borrow_mut().entry(proof.verdict()).or_default() += 1;
    });
    let tally = tally.into_inner();
    assert!(tally[&ProofVerdict::Proved] >= 1 && tally[&ProofVerdict::Refuted] >= 1, "{tally:?}");
}

/// A right program, with `@` wherever a claim may stand and the spellings that it may have there.
const CLAIMED: (&str, [&[&str]; 6]) = (
    "{true} @ x = 1;\n@ y := 1; @\nwhile y < 3 @ do (y := y + 1 @);\nif y > 0 then x := 1 else skip\n@",
    [
        &["{Z}", "{{ Z }}", "({Z} skip);"],
        &["{Z}", "assert Z;", "{{ Z }}"],
        &["{Z} skip;", "skip {Z};"],
        &["invariant Z", "{Z}", "inv Z"],
        &["{Z}", "; {Z} skip", "; assert Z"],
        &["{Z}", "{{ Z }}", "post Z", "ensures Z"],
    ],
);

#[test]
fn no_annotation_goes_unnoticed() {
    let Some(solver_config) = solver_with(1.0) else { return };
    let assessed = |claims: &[String]| {
        let text =
            claims.iter().fold(CLAIMED.0.to_owned(), |text, claim| text.replacen('@', claim, 1));
        let loaded = load(&text, &Default::default());
        let problem = Problem::new(&loaded.machine, Fixed::default(), &loaded.initial).unwrap();
        let (mut solver, budget) = solver_config.start(Default::default());
        let proof = on_large_stack(|| prove(&problem, &mut solver, &budget));
        let written = proof.obligations.iter().filter(|checked| !checked.is_found);
        (proof.verdict(), written.count(), text)
    };
    let truths = select(&[("z = z", "z = z + 1"), ("z <= z", "z < z"), ("true", "false")][..]);
    for_all(
        5,
        (CLAIMED.1.map(select), truths, 0..6usize),
        |(spellings, (truth, falsehood), place)| {
            let mut claims = spellings.map(|spelling| spelling.replace('Z', truth));
            let (verdict, obligations, text) = assessed(&claims);
            assert_eq!(verdict, ProofVerdict::Proved, "{text}");
            claims[place] = spellings[place].replace('Z', falsehood);
            let (verdict, _, text) = assessed(&claims);
            assert_eq!(verdict, ProofVerdict::Refuted, "{text}");
            claims[place].clear();
            let (_, fewer, text) = assessed(&claims);
            assert!(fewer < obligations, "{text}");
        },
    );
}

/// The verdict on `text`, and its outline if it has one.
fn outlined(
    text: &str,
    is_as_written: bool,
    solver_config: &SolverConfig,
) -> (ProofVerdict, Option<String>) {
    let loaded = load(text, &Default::default());
    let mut problem = Problem::new(&loaded.machine, Fixed::default(), &loaded.initial).unwrap();
    problem.is_as_written = is_as_written;
    let (mut solver, budget) = solver_config.start(Default::default());
    let proof = prove(&problem, &mut solver, &budget.share(0.6));
    let verdict = proof.verdict();
    let signs = Signs::new(&loaded.machine.semantics, Charset::Unicode);
    let outline = outline(&problem, &proof, &mut solver, &budget).ok().map(|outline| {
        let lines = outline_lines(&loaded.machine.program, &outline, verdict, signs);
        String::from_iter(lines.iter().map(|(_, line)| format!("{line}\n")))
    });
    (verdict, outline)
}

#[test]
fn an_outline_reads_back_and_never_gets_the_opposite_verdict() {
    let Some(solver_config) = solver_with(EFFORT) else { return };
    let same = RefCell::new(0);
    for_all(12, (opening(), statement(), condition()), |(opening, body, claim)| {
        let text = format!("{opening}{body}\n{{{claim} or z >= 0}}");
        let verdicts = on_large_stack(|| {
            let (first, outline) = outlined(&text, false, &solver_config);
            let outline = outline?;
            let is_whole = first == ProofVerdict::Proved && !outline.contains("known from earlier");
            let second = outlined(&outline, is_whole, &solver_config).0;
            assert!(!is_whole || second != ProofVerdict::Weak, "{text}\n\n{outline}");
            let is_decided =
                |verdict| matches!(verdict, ProofVerdict::Proved | ProofVerdict::Refuted);
            assert!(
                first == second || !is_decided(first) || !is_decided(second),
                "{text}\n\n{outline}"
            );
            Some((first, second))
        });
        *same.borrow_mut() += u32::from(verdicts.is_some_and(|(first, second)| first == second));
    });
    assert!(*same.borrow() >= 5, "{same:?}");
}

#[test]
fn a_bare_triple_without_loops_is_as_true_as_written() {
    let Some(solver_config) = solver_with(EFFORT) else { return };
    let is_bare =
        |body: &String| !["while", "repeat", "for ", "{"].iter().any(|word| body.contains(word));
    let proved = RefCell::new(0);
    for_all(
        8,
        (opening(), statement().prop_filter("", is_bare), condition()),
        |(opening, body, claim)| {
            let text = format!("{opening}{body}\n{{{claim} or z >= 0}}");
            let [plain, as_written] = [false, true].map(|is_as_written| {
                on_large_stack(|| outlined(&text, is_as_written, &solver_config).0)
            });
            assert!(plain != ProofVerdict::Proved || as_written <= ProofVerdict::Unknown, "{text}");
            *proved.borrow_mut() += u32::from(as_written == ProofVerdict::Proved);
        },
    );
    assert!(*proved.borrow() >= 2, "{proved:?}");
}

/// The heap of a `weak` is checked from outside, as the start of a program of just that step.
#[test]
fn a_step_that_does_not_follow_fails_in_a_run_from_its_heap() {
    let Some(solver_config) = solver_with(EFFORT) else { return };
    let is_step = |body: &String| {
        !["while", "repeat", "for ", "{", "read"].iter().any(|word| body.contains(word))
    };
    let weak = RefCell::new(0);
    for_all(
        8,
        (condition(), statement().prop_filter("", is_step), condition()),
        |(before, step, after)| {
            // No run gets past the `abort`, so nothing is refuted.
            let step = format!("{DEFINITIONS} skip {{{before}}}\n{step}\n{{{after}}}");
            let loaded = load(&format!("abort; {step}"), &Default::default());
            let mut problem =
                Problem::new(&loaded.machine, Fixed::default(), &loaded.initial).unwrap();
            problem.is_as_written = true;
            let (mut solver, budget) = solver_config.start(Default::default());
            for checked in on_large_stack(|| prove(&problem, &mut solver, &budget)).obligations {
                let super::ObligationStatus::DoesNotFollow(initial) = checked.status else {
                    continue;
                };
                let mut runs = Runs::default();
                runs.add(
                    &load(&format!("{step}; a, b, x, y, z := 0, 0, 0, 0, 0"), &Default::default()),
                    &Trial { initial, ..Trial::default() },
                );
                assert!(runs.goes_wrong, "{step}");
                *weak.borrow_mut() += 1;
            }
        },
    );
    assert!(*weak.borrow() >= 2, "{weak:?}");
}

#[test]
fn programs_that_are_proved_the_same_end_alike_from_every_heap() {
    const SLIPS: [(&str, &str); 9] = [
        ("x", "y"),
        ("y", "(y + 0)"),
        ("1", "2"),
        ("+", "-"),
        ("<", "<="),
        ("/", "%"),
        ("and", "or"),
        ("z", "x"),
        ("2", "(1 + 1)"),
    ];
    let Some(solver_config) = solver_with(EFFORT) else { return };
    let tally = RefCell::new(BTreeMap::<(bool, bool), u32>::new());
    for_all(20, (opening(), statement(), any::<Index>()), |(opening, body, place)| {
        let mut words = Vec::from_iter(body.split(' '));
        let is_target =
            |at: usize| words.get(at + 1) == Some(&":=") || at > 0 && words[at - 1] == "read";
        let slips = (0..words.len())
            .filter(|&at| !is_target(at))
            .filter_map(|at| Some((at, SLIPS.iter().find(|(old, _)| *old == words[at])?.1)));
        let slips = Vec::from_iter(slips);
        let Some(&(at, new)) = (!slips.is_empty()).then(|| place.get(&slips)) else { return };
        words[at] = new;
        let texts = [body.clone(), words.join(" ")].map(|body| format!("{opening}{body}"));
        let seen = on_large_stack(|| {
            let [left, right] = texts.each_ref().map(|text| load(text, &Default::default()));
            let is_same = Runs::of_every_heap(&left)?.finals == Runs::of_every_heap(&right)?.finals;
            let observed = &["a", "b", "x", "y", "z"].map(String::from);
            let comparison = Comparison {
                machines: [&left.machine, &right.machine],
                fixed: &fixed(),
                observed,
                max_steps: None,
                max_states: None,
                seed: 0,
            };
            let (mut solver, budget) = solver_config.start(Default::default());
            let is_proved = prove_same(&comparison, &mut solver, &budget).is_ok();
            assert!(is_same || !is_proved, "{}\n{}", texts[0], texts[1]);
            Some((is_same, is_proved))
        });
        seen.into_iter().for_each(|seen| *tally.borrow_mut().entry(seen).or_default() += 1);
    });
    let tally = tally.into_inner();
    println!("{tally:?}");
    assert!(tally[&(true, true)] >= 3 && tally[&(false, false)] >= 3, "{tally:?}");
}
