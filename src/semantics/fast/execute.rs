//! Runs register code, and hands the result back to the run.

use super::code::{Code, CompiledFrame, Opcode, Operation, RareOpcode, ResumePoint};
use crate::semantics::{
    ArrayCache, Frame, MAX_CALLS, MAX_CELLS, Machine, Printed, Run, predefined,
};
use crate::syntax::VarId;
use crate::value::Value;

/// The number of registers. A `u8` can name no more, so no access needs a bounds check.
const COUNT: usize = 256;

pub(super) struct Registers {
    values: [i64; COUNT],
    /// The step of the last write, counted from the stretch's start; negative if that unset it.
    stamps: [i64; COUNT],
    /// For each register, a value that it must not get here, because the cycle detector has to see
    /// that step.
    avoided: [i64; COUNT],
    printed: Vec<i64>,
    arrays: Vec<ArrayCache>,
    /// What an unset cell reads as, if anything.
    unset: Option<i64>,

    first_step: u64,
    /// Saved values with their stamps.
    saved: Vec<(i64, i64)>,
    /// For each open call, where it returns to, and the steps on the straight way there.
    returns: Vec<(usize, i32)>,
    most_calls: usize,
    /// In a loop that has calls: the code hands back at the first round that starts after so many steps.
    pub goal: i64,
    /// And the steps before the last round that has started.
    pub last_round: i64,
}

pub(super) enum Exit<'a> {
    /// The code stopped after this many steps: at the start of a round, or else at the loop itself.
    At(Option<&'a ResumePoint>, u64),
    /// The code gave up after about this many steps.
    GaveUp(u64),
}

impl Registers {
    /// Loads the registers from `run`. Returns `None` for a `for` loop whose bounds are not
    /// numerals yet.
    pub fn load(
        machine: &Machine,
        code: &Code,
        run: &Run,
        avoided: Option<(VarId, i64)>,
    ) -> Option<Registers> {
        let room = MAX_CELLS.saturating_sub(run.state.heap.cell_count()) / code.arrays.len().max(1);
        let mut registers = Registers {
            values: [0; COUNT],
            stamps: [0; COUNT],
            avoided: [i64::MIN; COUNT],
            printed: Vec::new(),
            arrays: code.arrays.iter().map(|&array| run.state.heap.cache(array, room)).collect(),
            unset: machine.behaviour.unset.value().and_then(Value::to_small),

            first_step: run.step,
            saved: Vec::new(),
            returns: Vec::new(),
            goal: 0,
            last_round: 0,
            most_calls: MAX_CALLS - run.state.program.context.calls(),
        };
        let term = run.state.program.term()?;
        for (&register, bound) in code.bounds.iter().flatten().zip(term.stmt.expressions()) {
            registers.values[usize::from(register)] =
                machine.known(bound, &term.progress)?.to_small()?;
        }
        for &(constant, register) in &code.constants {
            registers.values[usize::from(register)] = constant;
        }
        for &(var, register) in &code.variables {
            if let Some(&Value::Small(number)) = run.state.heap.get(var) {
                registers.values[usize::from(register)] = number;
            }
            if let Some((_, number)) = avoided.filter(|&(witness, _)| witness == var) {
                registers.avoided[usize::from(register)] = number;
            }
        }
        Some(registers)
    }

    /// Runs `code` for at most `budget` steps, which must be more than its longest path.
    #[inline(never)]
    pub fn run<'a>(&mut self, code: &'a Code, budget: u64) -> Exit<'a> {
        let limit = budget as i64 - if code.has_calls { 0 } else { 2 * code.longest_path as i64 };
        let operations = code.operations.as_slice();
        // The length is a power of two, and masking spares each fetch its check.
        let Some(last) = operations.len().checked_sub(1) else { return Exit::GaveUp(0) };
        let (mut address, mut count) = (0, 0i64);
        // Each arm reads its own fields. That keeps the dispatch short enough to be copied into each.
        let steps = 'dispatch: loop {
            let mut operation = &operations[address & last];
            let Operation { opcode, to, a, b, target, steps, gain } = operation;
            address += 1;
            macro_rules! write {
                (|$left:ident, $right:pat_param| $result:expr) => {{
                    let Operation { to, a, b, steps, .. } = operation;
                    let $left = self.values[usize::from(*a)];
                    let $right = self.values[usize::from(*b)];
                    match $result {
                        Some(value) if value != self.avoided[usize::from(*to)] => {
                            self.values[usize::from(*to)] = value;
                            self.stamps[usize::from(*to)] = count + i64::from(*steps);
                        }
                        _ => {
                            std::hint::cold_path();
                            break 'dispatch *steps;
                        }
                    }
                }};
            }
            // Some processors mispredict a dispatch that leads back to its own arm, as in
            // `s := s + i; i := i + 1`. So equal operations in a row are done without one.
            macro_rules! write_each {
                ($opcode:ident, $($function:tt)*) => {
                    loop {
                        write!($($function)*);
                        operation = &operations[address & last];
                        if !matches!(operation.opcode, Opcode::$opcode) {
                            break;
                        }
                        address += 1;
                    }
                };
            }
            macro_rules! jump {
                () => {{
                    (address, count) = (usize::from(*target), count + i64::from(*gain));
                    if count > limit {
                        std::hint::cold_path();
                        if let Some(exit) = resume(code, address, count) {
                            return exit;
                        }
                    }
                }};
            }
            macro_rules! jump_if {
                ($relation:tt) => {
                    if self.values[usize::from(*a)] $relation self.values[usize::from(*b)] {
                        jump!()
                    }
                };
            }
            let mask = || (1i64 << (b & 63)) - 1;
            // Rounds a negative number toward zero when it is shifted.
            let bias = |number: i64| (number >> 63) & mask();
            match opcode {
                Opcode::Add => write_each!(Add, |m, n| m.checked_add(n)),
                Opcode::Subtract => write_each!(Subtract, |m, n| m.checked_sub(n)),
                Opcode::Multiply => write!(|m, n| m.checked_mul(n)),
                Opcode::Divide => write!(|m, n| m.checked_div(n)),
                Opcode::Remainder => write!(|m, n| m.checked_rem(n)),
                Opcode::DivideByPower => write!(|m, _| Some((m + bias(m)) >> (b & 63))),
                Opcode::RemainderByPower => write!(|m, _| Some(((m + bias(m)) & mask()) - bias(m))),
                Opcode::SubtractToZero => write!(|m, n| Some((m - n).max(0))),
                Opcode::Load => write!(|index, _| self.cell(*b, index)),
                Opcode::Store => {
                    let index = self.values[usize::from(*a)];
                    let number = self.values[usize::from(*to)];
                    if !self.store(*b, index, number, count + i64::from(*steps)) {
                        break *steps;
                    }
                }
                Opcode::Less => jump_if!(<),
                Opcode::AtMost => jump_if!(<=),
                Opcode::Equal => jump_if!(==),
                Opcode::Unequal => jump_if!(!=),
                Opcode::CountOn => {
                    if self.values[usize::from(*a)] != self.values[usize::from(*b)] {
                        write!(|m, n| Some(if m < n { m + 1 } else { m - 1 }));
                        self.values[usize::from(*a)] = self.values[usize::from(*to)];
                        jump!()
                    }
                }
                Opcode::Other(other) => match other {
                    RareOpcode::SubtractNatural => write!(|m, n| (m >= n).then(|| m - n)),
                    RareOpcode::Wrap32 => write!(|m, _| Some(m & i64::from(u32::MAX))),
                    RareOpcode::Unset => {
                        self.stamps[usize::from(*to)] = -(count + i64::from(*steps))
                    }
                    RareOpcode::Print => self.printed.push(self.values[usize::from(*a)]),
                    RareOpcode::Need if self.stamps[usize::from(*a)] > 0 => {}
                    RareOpcode::Push => self
                        .saved
                        .push((self.values[usize::from(*a)], self.stamps[usize::from(*a)])),
                    RareOpcode::Pop => {
                        (self.values[usize::from(*to)], self.stamps[usize::from(*to)]) =
                            self.saved.pop().unwrap_or_default();
                    }
                    RareOpcode::Enter if self.returns.len() < self.most_calls => {
                        self.returns.push((address + 1, *steps))
                    }
                    RareOpcode::Return if let Some((back, there)) = self.returns.pop() => {
                        (address, count) = (back, count + i64::from(*steps - there));
                    }
                    RareOpcode::Apply => write!(|m, n| applied(code, *target, m, n)),
                    RareOpcode::Round | RareOpcode::LastRound
                        if count + i64::from(*steps) > budget as i64 =>
                    {
                        break *steps;
                    }
                    RareOpcode::Round => {
                        self.last_round = count + i64::from(*steps);
                        if self.last_round >= self.goal
                            && let Some(exit) = hand_back_at(code, address - 1, count)
                        {
                            return exit;
                        }
                    }
                    RareOpcode::LastRound => {
                        return Exit::At(
                            code.resume_points.first(),
                            (count + i64::from(*steps)) as u64,
                        );
                    }
                    RareOpcode::Leave if count + i64::from(*steps) > budget as i64 => break *steps,
                    RareOpcode::Need
                    | RareOpcode::Enter
                    | RareOpcode::Return
                    | RareOpcode::GiveUp => break *steps,
                    RareOpcode::Leave => {
                        let clock = code.clock.map(|clock| self.stamps[usize::from(clock)]);
                        return Exit::At(None, clock.unwrap_or(count + i64::from(*steps)) as u64);
                    }
                },
            }
        };
        Exit::GaveUp((count + i64::from(steps)).max(0) as u64)
    }

    #[inline]
    fn cell(&mut self, array: u8, index: i64) -> Option<i64> {
        self.arrays.get_mut(usize::from(array))?.get(index, self.unset)
    }

    #[inline]
    fn store(&mut self, array: u8, index: i64, number: i64, steps: i64) -> bool {
        let cache = self.arrays.get_mut(usize::from(array));
        cache.and_then(|cache| cache.set(index, number, self.first_step + steps as u64)).is_some()
    }

    /// The rewriter's frame for a compiled one. The last round of a `for` loop has none.
    fn frame(&self, frame: &CompiledFrame) -> Option<Frame> {
        match frame {
            CompiledFrame::Fixed(frame) => Some(frame.clone()),
            CompiledFrame::Measured(term, variant) if variant.is_empty() => {
                Some(Frame::Round(term.clone()))
            }
            CompiledFrame::Measured(term, variant) => {
                let values = variant
                    .iter()
                    .map(|&register| Value::Small(self.values[usize::from(register)]));
                Some(Frame::Round(
                    term.clone().annotated(|attached| attached.measured = Some(values.collect())),
                ))
            }
            CompiledFrame::Counting(term, bounds) => {
                let [count, last] = bounds.map(|register| self.values[usize::from(register)]);
                let next =
                    (count != last).then(|| if count < last { count + 1 } else { count - 1 })?;
                Some(Frame::Round(term.counting_on(Value::Small(next), Value::Small(last))))
            }
        }
    }

    pub fn hand_back(
        &mut self,
        machine: &Machine,
        code: &Code,
        resume_point: Option<&ResumePoint>,
        steps: u64,
        run: &mut Run,
    ) {
        if steps == 0 {
            return;
        }
        let heap = &mut run.state.heap;
        for &(var, register) in &code.variables {
            let value = self.values[usize::from(register)];
            let stamp = self.stamps[usize::from(register)];
            if stamp != 0 {
                heap.write(
                    var,
                    (stamp > 0).then_some(Value::Small(value)),
                    run.step + stamp.unsigned_abs(),
                );
            }
        }
        code.arrays
            .iter()
            .zip(self.arrays.drain(..))
            .for_each(|(&array, cache)| heap.put_back(array, cache));
        if let Some(ResumePoint { frames, body, .. }) = resume_point {
            frames
                .iter()
                .filter_map(|frame| self.frame(frame))
                .for_each(|frame| run.state.program.context.push(frame));
            run.state.program.continue_as(&machine.thread(body, heap, run.step + steps));
        }
        self.printed
            .iter()
            .for_each(|&number| run.effects.output.push(Printed::Number(Value::Small(number))));
        run.effects.effort += self.printed.len() as u64;
        (run.step, run.last) = (run.step + steps, None);
    }
}

#[inline(never)]
fn resume(code: &Code, address: usize, count: i64) -> Option<Exit<'_>> {
    if code.is_call || code.has_calls {
        return Some(Exit::GaveUp(count as u64));
    }
    hand_back_at(code, address, count)
}

#[inline(never)]
fn applied(code: &Code, number: u16, first: i64, last: i64) -> Option<i64> {
    let function = *code.functions.get(usize::from(number))?;
    predefined::apply(function, &[first, last].map(Value::Small), 64).ok()?.to_small()
}

#[cold]
fn hand_back_at(code: &Code, address: usize, count: i64) -> Option<Exit<'_>> {
    let place = code.resume_points.iter().find(|place| place.address == address)?;
    Some(Exit::At(Some(place), (count + i64::from(place.steps)) as u64))
}
