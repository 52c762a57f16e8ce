//! Tests a claim about all programs, on programs that are made up for it.
//!
//! A *subject* says which programs to make up, and which *sides* should agree on each. Out comes a
//! verdict, with the smallest case found on which they do not. Read this file first. `rules.rs`
//! and `laws.rs` are the two subjects.

mod generator;
mod laws;
mod rules;
mod side;

use rustc_hash::FxHashSet;

use self::generator::{Generator, Phrase};
pub(crate) use self::laws::{Law, has_letters};
pub(crate) use self::rules::{Gap, RuleTest};
use self::side::Results;
pub(crate) use self::side::{Side, Steps};
use crate::semantics::Rules;
use crate::syntax::Assignments;
use crate::value::Value;

const HEAPS_FOR_A_PROGRAM: usize = 8;
/// With fewer runs decided than this, agreement says too little.
const ENOUGH_DECIDED: usize = 200;
const QUICK_STEPS: u64 = 100;
/// Where only one side has ended, the others get this many steps.
const PATIENT_STEPS: u64 = 10_000;
const MAX_SHRINKS: usize = 2000;

/// Which programs a test makes up, and how many runs it tries.
#[derive(Clone, Copy)]
pub(crate) struct TestPlan {
    pub seed: u64,
    pub runs: usize,
}

impl TestPlan {
    pub const USUAL: TestPlan = TestPlan { seed: 0, runs: 10_000 };

    /// A small language has few programs, so the test also ends after making up this many.
    fn max_cases(self) -> usize {
        self.runs - self.runs / 5 * 2
    }
}

pub(crate) trait Subject {
    fn generator(&self, seed: u64) -> Generator;
    /// The phrases that make one case.
    fn invent(&self, generator: &mut Generator, depth: usize) -> Vec<Phrase>;
    /// The sides for a case, of which each must agree with the first. `None` if it cannot be read.
    fn sides(&self, case: &[Phrase]) -> Option<Vec<Side>>;
}

/// A program and a heap, with two sides that were run on them.
#[derive(Clone)]
pub(crate) struct Exhibit {
    pub sides: [Side; 2],
    pub initial: Assignments,
    case: Vec<Phrase>,
}

#[derive(Clone, Default)]
pub(crate) struct Tested {
    pub tried: usize,
    /// The runs on which every side came to an end.
    pub decided: usize,
    pub counterexample: Option<Exhibit>,
    /// A run on which one side has a result, and the other does not end.
    pub doubt: Option<Exhibit>,
    /// A run on which the second side has two results.
    pub ambiguity: Option<Exhibit>,
    /// For each side, the rules that it used.
    pub used: Vec<Rules>,
    pub is_interrupted: bool,
}

pub(crate) struct GeneratedTest<S> {
    pub subject: S,
    plan: TestPlan,
    generator: Generator,
    cases: usize,
    seen: FxHashSet<Vec<Phrase>>,
    tested: Tested,
}

impl Tested {
    pub fn is_conclusive(&self) -> bool {
        self.doubt.is_none() && self.decided >= ENOUGH_DECIDED && !self.is_interrupted
    }
}

/// The results of each side. Those that are cut short beside one that is not get `most_steps`.
fn run(sides: &[Side], initial: &Assignments, most_steps: u64) -> Vec<Results> {
    let mut all = Vec::from_iter(sides.iter().map(|side| side.results(initial, QUICK_STEPS)));
    if most_steps > QUICK_STEPS && all.iter().any(Results::has_ended) {
        for (side, results) in sides.iter().zip(&mut all).filter(|(_, results)| results.is_cut) {
            *results = side.results(initial, most_steps);
        }
    }
    all
}

impl<S: Subject> GeneratedTest<S> {
    pub fn new(subject: S, plan: TestPlan) -> GeneratedTest<S> {
        let generator = subject.generator(plan.seed);
        GeneratedTest {
            subject,
            plan,
            generator,
            cases: 0,
            seen: FxHashSet::default(),
            tested: Tested::default(),
        }
    }

    pub fn tried(&self) -> usize {
        self.tested.tried
    }

    pub fn is_done(&self) -> bool {
        self.tested.counterexample.is_some()
            || self.tested.tried >= self.plan.runs
            || self.cases >= self.plan.max_cases()
    }

    /// Makes up one case, and runs it on a few heaps. The cases start small, and grow.
    pub fn work(&mut self) {
        self.cases += 1;
        let depth = 1 + self.cases % (self.cases / 100 + 1).min(3);
        let case = self.subject.invent(&mut self.generator, depth);
        let Some(sides) =
            self.seen.insert(case.clone()).then(|| self.subject.sides(&case)).flatten()
        else {
            return;
        };
        let mut heaps = FxHashSet::default();
        for _ in 0..HEAPS_FOR_A_PROGRAM {
            let initial = self.generator.heap(&sides[0].machine);
            if self.tested.counterexample.is_none() && heaps.insert(initial.clone()) {
                self.try_one(&case, &sides, &initial);
            }
        }
    }

    fn try_one(&mut self, case: &[Phrase], sides: &[Side], initial: &Assignments) {
        let tested = &mut self.tested;
        // One doubt settles that the verdict is not `same`, and long runs are slow.
        let all = run(sides, initial, if tested.doubt.is_none() { PATIENT_STEPS } else { 0 });
        tested.tried += 1;
        tested.decided += usize::from(all.iter().all(Results::is_complete));
        tested.used.resize(sides.len(), Rules::empty());
        for (number, results) in all.iter().enumerate() {
            let exhibit = || {
                let sides = [sides[0].clone(), sides[number].clone()];
                Exhibit { sides, initial: initial.clone(), case: case.to_vec() }
            };
            tested.used[number] |= results.used;
            if results.differs_from(&all[0]) {
                tested.counterexample.get_or_insert_with(exhibit);
            } else if results.is_cut && all[0].has_ended() || all[0].is_cut && results.has_ended() {
                tested.doubt.get_or_insert_with(exhibit);
            }
            if results.count() > 1 && sides[number].is_tested {
                tested.ambiguity.get_or_insert_with(exhibit);
            }
        }
    }

    /// Runs the whole test.
    pub fn complete(mut self) -> (S, Tested) {
        while !self.is_done() {
            self.work();
        }
        let tested = self.finish();
        (self.subject, tested)
    }

    /// Shrinks what has been found.
    pub fn finish(&self) -> Tested {
        let Tested { counterexample, ambiguity, .. } = self.tested.clone();
        Tested {
            counterexample: counterexample
                .map(|found| self.shrink(found, |first, other| other.differs_from(first))),
            ambiguity: ambiguity.map(|found| self.shrink(found, |_, other| other.count() > 1)),
            is_interrupted: !self.is_done(),
            ..self.tested.clone()
        }
    }

    /// Simplifies one phrase or one value at a time, for as long as the results still `show` it.
    fn shrink(&self, mut best: Exhibit, show: fn(&Results, &Results) -> bool) -> Exhibit {
        let mut tries = 0..MAX_SHRINKS;
        loop {
            let Exhibit { sides: [_, side], initial, case } = &best;
            let shown = |(case, values): (Vec<Phrase>, &Assignments)| {
                let all = self.subject.sides(&case)?;
                let other = all.iter().rfind(|other| other.is_like(side))?;
                let sides = [all[0].clone(), other.clone()];
                let value = |name: &str| values.get(name).cloned().unwrap_or(Value::ZERO);
                let initial = side::variables(&other.machine)
                    .map(|name| (name.to_owned(), value(name)))
                    .collect();
                let results = run(&sides, &initial, PATIENT_STEPS / 10);
                show(&results[0], &results[1]).then_some(Exhibit { sides, initial, case })
            };
            let heaps = Vec::from_iter(generator::simpler_heaps(initial));
            let simpler = generator::simpler_cases(case).map(|case| (case, initial));
            let variants = simpler.chain(heaps.iter().map(|heap| (case.clone(), heap)));
            let smaller = variants.zip(&mut tries).find_map(|(variant, _)| shown(variant));
            match smaller {
                Some(smaller) => best = smaller,
                None => return best,
            }
        }
    }
}
