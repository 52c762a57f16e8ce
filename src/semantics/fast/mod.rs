//! The fast tier.
//!
//! A loop or a call goes in; it is compiled to register code and run, and the heap and the number
//! of steps that the rules would have taken come out. It changes no result. It declines any
//! construct that it does not know. On overflow, a fault or a stop it gives up: it runs the stretch
//! again to an earlier round, and leaves the rest to the rewriter. Read this file first, then
//! `code.rs` and `compile.rs`.

mod annotations;
mod calls;
mod code;
mod compile;
mod execute;
mod expressions;
pub(crate) mod tier;
mod tree_expr;

use self::code::{Assumptions, Code, WatchState};
use self::execute::{Exit, Registers};
use self::tier::{FastTier, Loop, Permit, StopConditions};
use super::{
    Bound, Evaluator, ExternalExpr, FindingKind, Focus, Frame, Heap, Machine, Observer, Run,
    Schedule, Unset,
};
use crate::syntax::{Sort, Stmt, Term, VarId};
use crate::value::Value;

/// This many compiled steps cost one unit of effort, or twice as many where expressions take steps.
const STEPS_PER_EFFORT: u64 = 8;
/// The longest stretch. It bounds the output that is buffered, and the work that giving up wastes.
const LONGEST_STRETCH: u64 = 1 << 23;
/// Fewer steps than this do not repay setting up the registers.
const WORTH_ENTERING: u64 = 24;
const LONGEST_REST: u32 = 512;
const VERSIONS_KEPT: usize = 8;

impl Run {
    /// Runs a stretch of compiled steps, if a loop or a call is in focus. Returns whether it took
    /// any.
    pub fn run_fast(&mut self, machine: &Machine, bound: Bound, observer: &impl Observer) -> bool {
        let start = self.step;
        self.try_stretch(machine, bound, observer);
        self.step > start
    }

    /// The statement in focus, if it is of a kind that is compiled.
    fn compilable(&self, machine: &Machine) -> Option<&Term> {
        let term = self.state.program.term().filter(|_| !self.state.heap.has_symbols())?;
        // Code is cached by span, which all the terms that one rule of a file builds have in common.
        let is_compilable = if term.stmt.is_loop() {
            !machine.is_extended || term.is_source()
        } else {
            // Whatever is due at the end of a call is left to the rewriter.
            let around = || self.state.program.context.innermost();
            matches!(term.stmt, Stmt::Call(_))
                && term.is_source()
                && !matches!(around(), Some(Frame::After(_) | Frame::Custom(..)))
        };
        is_compilable.then_some(term)
    }

    fn try_stretch(
        &mut self,
        machine: &Machine,
        bound: Bound,
        observer: &impl Observer,
    ) -> Option<()> {
        let term = self.compilable(machine)?;
        if self.step < self.rewrite_until || bound.step - self.step <= WORTH_ENTERING {
            return None;
        }
        // Compiled code works a variant out anew, but a thread or an edit may have changed it since.
        let measured = term.attached.iter().flat_map(|attached| attached.measured.iter().flatten());
        for (variant, before) in term.variants().iter().zip(measured) {
            let now = Evaluator::new(machine, &self.state.heap).value(variant.formula).ok()?;
            (now == *before).then_some(())?;
        }
        let plain = machine.tier.as_ref()?;
        let Permit { tier, avoided, marked } = observer.permit(self)?;
        // Inside a call `avoided` does not show that the marked configuration is missed, because a
        // local may be unset unseen. The context has to show it.
        let context = &self.state.program.context;
        let may_pass_mark = marked.is_some_and(|marked| marked.context.may_be_inside(context));
        if may_pass_mark && !term.stmt.is_loop() {
            return None;
        }
        let may_call = !may_pass_mark || avoided.is_some() || context.calls() == 0;

        let FastTier { stops, loops } = tier.unwrap_or(plain);
        let mut loops = loops.lock().ok()?;
        let known = loops.entry(term.span).or_insert_with(|| {
            let code = compile::compile(machine, stops, term, Assumptions::default())?;
            Some(Loop { versions: vec![code], resting: 0, next_rest: 1 })
        });
        let known = known.as_mut()?;
        if known.resting > 0 {
            known.resting -= 1;
            return None;
        }
        let has_paid = match known.version(machine, stops, term, &self.state.heap) {
            Some(code) if code.has_calls => {
                may_call && self.stretch_with_calls(machine, code, bound, avoided)
            }
            Some(code) => self.stretch(machine, code, bound, avoided.filter(|_| !code.is_call)),
            None => false,
        };
        (known.resting, known.next_rest) = match has_paid {
            true => (0, 1),
            false => (known.next_rest, LONGEST_REST.min(2 * known.next_rest)),
        };
        Some(())
    }

    /// Runs `code` once. Returns false if the stretch was too short to pay, unless `bound` cut it
    /// short.
    fn stretch(
        &mut self,
        machine: &Machine,
        code: &Code,
        bound: Bound,
        avoided: Option<(VarId, i64)>,
    ) -> bool {
        let (pace, wanted) = self.pace_and_length(machine, code, bound);
        let mut budget = wanted.min(bound.step - self.step - 1);
        let (start, mut least) = (self.step, 0);
        while budget > code.longest_path {
            let Some(mut registers) = Registers::load(machine, code, self, avoided) else {
                return true;
            };
            match registers.run(code, budget) {
                Exit::At(point, steps) => {
                    self.effects.effort += steps / pace + WORTH_ENTERING;
                    registers.hand_back(machine, code, point, steps, self);
                    if code.is_call {
                        self.finish_call(machine);
                    }
                    return code.is_call
                        || steps >= WORTH_ENTERING.max(least)
                        || budget < wanted && least == 0;
                }
                Exit::GaveUp(steps) => {
                    self.effects.effort += steps / pace;
                    // The calls inside it may still fit.
                    if code.is_call {
                        return false;
                    }
                    self.rewrite_until = start + steps;
                    budget = steps.saturating_sub(code.longest_path).min(budget - 1);
                    least = 4 * code.longest_path;
                }
            }
        }
        least == 0
    }

    /// The steps for a unit of effort, and the length of a stretch that uses up the effort of `bound`.
    fn pace_and_length(&self, machine: &Machine, code: &Code, bound: Bound) -> (u64, u64) {
        let pace = STEPS_PER_EFFORT << u8::from(machine.behaviour.steps_in_expressions());
        let effort = (bound.effort - self.effects.effort).saturating_mul(pace);
        (pace, effort.min(LONGEST_STRETCH) + 3 * code.longest_path)
    }

    /// Like `stretch`, for a loop whose rounds may be of any length. If the code gives up, it runs once
    /// more, to the start of the last round that it had come to.
    fn stretch_with_calls(
        &mut self,
        machine: &Machine,
        code: &Code,
        bound: Bound,
        avoided: Option<(VarId, i64)>,
    ) -> bool {
        let (pace, wanted) = self.pace_and_length(machine, code, bound);
        let budget = (2 * wanted).min(bound.step - self.step - 1);
        let mut goal = wanted.min(budget.saturating_sub(2 * code.longest_path)) as i64;
        for _ in 0..2 {
            let Some(mut registers) = Registers::load(machine, code, self, avoided) else {
                return true;
            };
            registers.goal = goal;
            let exit = registers.run(code, budget);
            let (Exit::At(_, steps) | Exit::GaveUp(steps)) = exit;
            self.effects.effort += steps / pace + WORTH_ENTERING;
            if let Exit::At(point, steps) = exit {
                registers.hand_back(machine, code, point, steps, self);
                return steps >= WORTH_ENTERING.max(2 * code.longest_path) || budget < wanted;
            }
            goal = registers.last_round;
            if goal == 0 {
                break;
            }
        }
        false
    }

    /// With bare states, a call's last step also finishes what is around it, as a `skip` would.
    fn finish_call(&mut self, machine: &Machine) {
        self.state.program.focus = Focus::Term(Term::skip());
        if machine.behaviour.has_bare_states() {
            self.step -= 1;
            self.step_by(machine, &Schedule::default(), None).ok();
        }
    }
}

impl Loop {
    /// The code that is right for `heap`.
    fn version(
        &mut self,
        machine: &Machine,
        stops: &StopConditions,
        term: &Term,
        heap: &Heap,
    ) -> Option<&Code> {
        let is_small = |var: VarId| matches!(heap.get(var), Some(Value::Small(_)));
        let is_readable = |var| {
            is_small(var) || heap.get(var).is_none() && machine.behaviour.unset == Unset::Zero
        };
        let first = self.versions.first()?;
        let watch_state = |probe: &ExternalExpr| {
            let is_plain = probe.reads().all(is_small) && tree_expr::is_plain(probe);
            match is_plain.then(|| probe.value(machine, heap, &mut 0)) {
                Some(Ok(value)) if probe.sort() == Sort::Condition => {
                    WatchState::Truth(value.is_positive())
                }
                Some(Ok(Value::Small(number))) => WatchState::Number(number),
                _ => WatchState::Writes,
            }
        };
        let assumptions = Assumptions {
            unreadable: first
                .variables
                .iter()
                .map(|&(var, _)| var)
                .filter(|&var| !is_readable(var))
                .collect(),
            watches: stops.watches.iter().map(watch_state).collect(),
            unchecked: first
                .annotations
                .iter()
                .filter(|annotation| !machine.checks(annotation, heap))
                .map(|annotation| annotation.span)
                .collect(),
            has_seen_negative: heap.findings(FindingKind::NegativeGuard).next().is_some(),
        };
        if let Some(position) =
            self.versions.iter().position(|code| code.assumptions == assumptions)
        {
            return self.versions.get(position);
        }
        self.versions.truncate(VERSIONS_KEPT - 1);
        self.versions.insert(0, compile::compile(machine, stops, term, assumptions)?);
        self.versions.first()
    }
}
