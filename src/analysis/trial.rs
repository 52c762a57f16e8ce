//! A *trial* is what a run starts from: a heap, input and a schedule. This makes trials in the
//! search for a counterexample, and shrinks one that fails.

use dashu_int::IBig;

use super::test_heaps::{ValuePools, is_small, size, weight};
use crate::semantics::Machine;
use crate::syntax::{Assignments, Expr, cell_name};
use crate::value::Value;

/// This many cells of each array are given values.
const CELLS_TRIED: i64 = 4;
/// This many first numbers of the input are varied in the same way as variables.
const INPUTS_TRIED: usize = 2;
const INPUT_LENGTH: usize = 200;

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Trial {
    pub initial: Assignments,
    pub input: Vec<Value>,
    pub schedule: Vec<usize>,
}

/// What is the same in every trial.
#[derive(Clone, Debug, Default)]
pub(crate) struct Fixed {
    pub heap: Assignments,
    pub input: Option<Vec<Value>>,
}

/// Makes trials for programs that have the same variables.
pub(crate) struct Trials<'a> {
    machines: Vec<&'a Machine>,
    fixed: &'a Fixed,
    free: Vec<String>,
    varies_input: bool,
    pools: ValuePools,
    seed: u64,
}

impl Trial {
    /// A key that orders trials from the easiest to follow to the hardest.
    pub fn complexity(&self) -> impl Ord + use<> {
        let lengths = self.input.len() + self.schedule.len();
        (
            lengths,
            weight(self.initial.values().chain(&self.input)),
            self.schedule.iter().sum::<usize>(),
        )
    }
}

impl<'a> Trials<'a> {
    pub fn new(machines: &[&'a Machine], fixed: &'a Fixed, seed: u64) -> Trials<'a> {
        let names = machines.iter().take(1).flat_map(|machine| {
            machine.globals().iter().flat_map(|&var| match machine.tree().is_array(var) {
                true => (0..CELLS_TRIED)
                    .map(|index| cell_name(machine.name(var), &Value::Small(index)))
                    .collect(),
                false => vec![machine.name(var).to_owned()],
            })
        });
        let exprs = machines.iter().flat_map(|machine| machine.tree().exprs());
        Trials {
            machines: machines.to_vec(),
            fixed,
            free: names.filter(|name| !fixed.heap.contains_key(name)).collect(),
            varies_input: fixed.input.is_none()
                && machines.iter().any(|machine| machine.takes_input),
            pools: ValuePools::new(exprs.filter_map(|(_, expr)| {
                matches!(expr, Expr::Numeral(_)).then(|| expr.literal())?
            })),
            seed,
        }
    }

    fn width(&self) -> usize {
        self.free.len() + if self.varies_input { INPUTS_TRIED } else { 0 }
    }

    pub fn small(&self) -> impl Iterator<Item = Trial> {
        self.pools
            .small_heaps(self.width(), self.seed)
            .zip(0..)
            .filter_map(|(values, number)| self.trial(values, number))
    }

    pub fn others(&self) -> impl Iterator<Item = Trial> {
        self.pools
            .other_heaps(self.width(), self.seed)
            .zip(0..)
            .filter_map(|(values, number)| self.trial(values, number))
    }

    fn admits(&self, value: &Value) -> bool {
        self.machines.iter().all(|machine| machine.behaviour.numbers.admits(value))
    }

    fn trial(&self, values: Vec<Value>, number: u64) -> Option<Trial> {
        let admitted =
            |value: Value| [size(&value).0, value].into_iter().rfind(|value| self.admits(value));
        let mut values = values.into_iter().map(admitted).collect::<Option<Vec<_>>>()?;
        let mut input = values.split_off(self.free.len());
        if self.varies_input {
            input.extend(
                self.pools
                    .input(INPUT_LENGTH, self.seed.wrapping_add(number))
                    .into_iter()
                    .filter_map(admitted),
            );
        }
        let initial = self.free.iter().cloned().zip(values).collect();
        Some(self.completed(Trial { initial, input, schedule: Vec::new() }))
    }

    /// Adds the fixed values to `trial`, and 0 for each variable that still has none.
    pub fn completed(&self, mut trial: Trial) -> Trial {
        trial.initial.extend(self.fixed.heap.clone());
        for name in &self.free {
            trial.initial.entry(name.clone()).or_insert(Value::ZERO);
        }
        Trial { input: self.fixed.input.clone().unwrap_or(trial.input), ..trial }
    }

    /// Completes `trial`, and pads its input with zeros. Returns `None` if it has a number that
    /// some program's rule set lacks.
    pub fn admitted(&self, mut trial: Trial) -> Option<Trial> {
        trial.input.extend(std::iter::repeat_n(
            Value::ZERO,
            if self.varies_input { INPUT_LENGTH } else { 0 },
        ));
        trial
            .initial
            .values()
            .chain(&trial.input)
            .all(|value| self.admits(value))
            .then(|| self.completed(trial))
    }

    /// Makes schedule number `number`. Some schedules nearly always take the same side.
    pub fn schedule(&self, number: u64) -> Vec<usize> {
        let draws = self.pools.input(INPUT_LENGTH, self.seed.wrapping_sub(number)).into_iter();
        draws.map(|draw| usize::from((draw == Value::ZERO) == number.is_multiple_of(2))).collect()
    }

    pub fn is_small(&self, trial: &Trial) -> bool {
        let chosen = trial.initial.iter().filter(|(name, _)| !self.fixed.heap.contains_key(*name));
        let input = trial.input.iter().take(if self.varies_input { INPUTS_TRIED } else { 0 });
        chosen.map(|(_, value)| value).chain(input).all(is_small)
    }

    /// Shrinks `best`, one part at a time, for as long as `may_go_on` allows. `retry` returns a
    /// trial if it still shows the fault, and may adjust it.
    pub fn shrink(
        &self,
        mut best: Trial,
        mut retry: impl FnMut(Trial) -> Option<Trial>,
        may_go_on: &dyn Fn() -> bool,
    ) -> Trial {
        let (mut part, mut has_shrunk) = (0, false);
        while may_go_on() {
            let Some(variants) = self.variants(&best, part) else {
                if !std::mem::take(&mut has_shrunk) {
                    break;
                }
                part = 0;
                continue;
            };
            let is_smaller = |trial: &Trial| trial.complexity() < best.complexity();
            let mut variants = variants.take_while(|_| may_go_on()).filter(is_smaller);
            let smaller = variants.find_map(|variant| retry(variant).filter(is_smaller));
            drop(variants);
            match smaller {
                Some(smaller) => (best, has_shrunk) = (smaller, true),
                None => part += 1,
            }
        }
        best
    }

    /// Trials that differ in one part: the lengths, a variable, or a number of the input.
    fn variants<'t>(
        &'t self,
        trial: &'t Trial,
        part: usize,
    ) -> Option<Box<dyn Iterator<Item = Trial> + 't>> {
        let changed = |change: &dyn Fn(&mut Trial)| {
            let mut variant = trial.clone();
            change(&mut variant);
            self.completed(variant)
        };
        let Some(part) = part.checked_sub(1) else {
            let inputs = shorter(&trial.input)
                .map(move |input| changed(&|variant| variant.input.clone_from(&input)));
            let schedules =
                shorter(&trial.schedule).map(|schedule| Trial { schedule, ..trial.clone() });
            return Some(Box::new(inputs.chain(schedules)));
        };
        let value = trial.initial.values().chain(&trial.input).nth(part)?;
        Some(Box::new(nearer_zero(value).filter(|value| self.admits(value)).map(move |value| {
            changed(&|variant| {
                let place = variant.initial.values_mut().chain(&mut variant.input).nth(part);
                place.into_iter().for_each(|place| place.clone_from(&value));
            })
        })))
    }
}

/// Shorter versions of `list`: without a tail, or without one of its first items.
fn shorter<T: Clone>(list: &[T]) -> impl Iterator<Item = Vec<T>> {
    let cuts =
        std::iter::successors(Some(list.len()), |cut| Some(cut / 2)).take_while(|&cut| cut > 0);
    let gaps = (0..list.len().min(8)).map(|gap| [&list[..gap], &list[gap + 1..]].concat());
    cuts.map(|cut| list[..list.len() - cut].to_vec()).chain(gaps)
}

fn nearer_zero(value: &Value) -> impl Iterator<Item = Value> {
    let whole = value.to_big().into_owned();
    let halved = (1..=value.bits().min(80))
        .map(move |shift| Value::from(&whole - &whole / (IBig::ONE << shift)));
    let step = value.plus(if value.is_positive() { -1 } else { 1 });
    (0..=10).chain([-1]).map(Value::Small).chain([value.negated()]).chain(halved).chain([step])
}
