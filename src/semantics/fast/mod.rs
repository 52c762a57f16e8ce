//! The fast tier: runs whole rounds of a loop, or a whole call, as register code, and counts the steps that the rules
//! would have taken. It changes no result, and the product is whole without it.
//!
//! It declines a loop with anything in it that it does not know. On overflow, a fault or a stop it
//! gives up: it runs the stretch again to a round before that, and leaves the rest to the rewriter.

mod calls;
mod code;
mod compile;
mod execute;
mod expressions;

use std::sync::Mutex;

use rustc_hash::FxHashMap;

use self::code::{Assumptions, Code, WatchState};
use self::execute::{Exit, Registers};
use super::{
    Bound, ExternalExpr, FindingKind, Focus, Heap, Machine, Observer, Rules, Run, Schedule, Thread,
    Unset,
};
use crate::syntax::{Sort, Span, Stmt, Term, VarId};
use crate::value::Value;

/// So many steps here cost one unit of effort, and twice as many where expressions take steps.
const STEPS_PER_EFFORT: u64 = 8;
/// Bounds what is printed before it is handed on, and what giving up wastes.
const LONGEST_STRETCH: u64 = 1 << 23;
/// Fewer steps than this do not repay setting up the registers.
const WORTH_ENTERING: u64 = 24;
const LONGEST_REST: u32 = 512;
const VERSIONS_KEPT: usize = 8;

/// The stops that must not be run past.
#[derive(Debug, Default)]
pub(crate) struct StopConditions {
    /// Any change of these values.
    pub watches: Vec<ExternalExpr>,
    /// Arriving at the statement with this span, if the condition holds.
    pub breaks: Vec<(Span, Option<ExternalExpr>)>,
    /// A step that uses one of these.
    pub rules: Rules,
    /// Entering or leaving the loop with this span.
    pub boundary: Option<Span>,
}

/// The loops that have been compiled for one lookout.
#[derive(Debug, Default)]
pub(crate) struct FastTier {
    stop_conditions: StopConditions,
    /// `None` for a loop that is declined.
    loops: Mutex<FxHashMap<Span, Option<Loop>>>,
}

/// An observer's leave to take steps that it does not see.
#[derive(Default)]
pub(crate) struct Permit<'a> {
    /// `None` if there is nothing to look out for.
    pub tier: Option<&'a FastTier>,
    /// This variable must not get this value unseen.
    pub avoided: Option<(VarId, i64)>,
    /// This program must not be passed unseen. A call heeds this in the place of `avoided`.
    pub marked: Option<&'a Thread>,
}

#[derive(Debug)]
struct Loop {
    /// One for each state of its variables that it has been entered in. Never empty.
    versions: Vec<Code>,
    /// After a stretch that did not pay, so many rounds are left to the rewriter.
    resting: u32,
    next_rest: u32,
}

impl StopConditions {
    fn is_empty(&self) -> bool {
        self.watches.is_empty()
            && self.breaks.is_empty()
            && self.rules.is_empty()
            && self.boundary.is_none()
    }
}

impl FastTier {
    pub fn new(stop_conditions: StopConditions) -> FastTier {
        FastTier { stop_conditions, loops: Mutex::default() }
    }
}

impl Run {
    /// Takes a stretch of steps, if a loop is in focus and that pays. Returns whether it took any.
    pub(super) fn run_fast(
        &mut self,
        machine: &Machine,
        bound: Bound,
        observer: &impl Observer,
    ) -> bool {
        if let Some(term) = self.state.program.term().filter(|term| {
            term.stmt.is_loop() || matches!(term.stmt, Stmt::Call(_)) && term.is_source()
        }) && self.step >= self.rewrite_until
            && bound.step - self.step > WORTH_ENTERING
            && let Some(plain) = &machine.tier
            && let Some(Permit { tier, avoided, marked }) = observer.permit(self)
            && (term.stmt.is_loop()
                || marked.is_none_or(|marked| {
                    !marked.context.may_be_inside(&self.state.program.context)
                }))
            && let FastTier { stop_conditions, loops } = tier.unwrap_or(plain)
            && let Ok(mut loops) = loops.lock()
            && let Some(known) = loops.entry(term.span).or_insert_with(|| {
                let code =
                    compile::compile(machine, stop_conditions, term, Assumptions::default())?;
                Some(Loop { versions: vec![code], resting: 0, next_rest: 1 })
            })
        {
            if known.resting > 0 {
                known.resting -= 1;
                return false;
            }
            let start = self.step;
            let has_paid = (known.version(machine, stop_conditions, term, &self.state.heap))
                .is_some_and(|code| {
                    self.stretch(machine, code, bound, avoided.filter(|_| !code.is_call))
                });
            (known.resting, known.next_rest) = match has_paid {
                true => (0, 1),
                false => (known.next_rest, LONGEST_REST.min(2 * known.next_rest)),
            };
            return self.step > start;
        }
        false
    }

    /// Returns whether trying was worth it, or the bound was at fault.
    fn stretch(
        &mut self,
        machine: &Machine,
        code: &Code,
        bound: Bound,
        avoided: Option<(VarId, i64)>,
    ) -> bool {
        let pace = STEPS_PER_EFFORT << u8::from(machine.behaviour.steps_in_expressions());
        let effort = (bound.effort - self.effects.effort).saturating_mul(pace);
        let wanted = effort.min(LONGEST_STRETCH) + 3 * code.longest_path;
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
        stop_conditions: &StopConditions,
        term: &Term,
        heap: &Heap,
    ) -> Option<&Code> {
        let is_small = |var: VarId| matches!(heap.get(var), Some(Value::Small(_)));
        let is_readable = |var| {
            is_small(var) || heap.get(var).is_none() && machine.behaviour.unset == Unset::Zero
        };
        let first = self.versions.first()?;
        let watch_state = |probe: &ExternalExpr| {
            let is_plain = probe.reads().all(is_small) && expressions::is_plain(probe);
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
            watches: stop_conditions.watches.iter().map(watch_state).collect(),
            has_seen_negative: heap.findings(FindingKind::NegativeGuard).next().is_some(),
        };
        if let Some(position) =
            self.versions.iter().position(|code| code.assumptions == assumptions)
        {
            return self.versions.get(position);
        }
        self.versions.truncate(VERSIONS_KEPT - 1);
        self.versions.insert(0, compile::compile(machine, stop_conditions, term, assumptions)?);
        self.versions.first()
    }
}
