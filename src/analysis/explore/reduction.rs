//! Partial-order reduction. A step that no other thread can observe is taken at once, without
//! branching, and dead variables are forgotten. No outcome, cycle or false annotation is lost.

use fixedbitset::FixedBitSet;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::liveness::Liveness;
use super::state_set::{pack, unpack};
use crate::semantics::{
    Action, Effects, Frame, Heap, Machine, Move, Numbers, Rule, State, Thread, ThreadId, Unset,
};
use crate::syntax::{Expr, Property, Span, Stmt, Term, VarId};
use crate::value::Value;

pub(crate) struct Reduction {
    /// The variables that another thread, or a run that ends abruptly, can see.
    visible: FixedBitSet,
    kinds: FxHashMap<Span, StepKind>,
    liveness: Liveness,
    /// The *controls*: each distinct residual program of a stored state, with the positions in the heap
    /// of its live variables.
    controls: Vec<(Thread, FixedBitSet)>,
    /// Programs that read alike are told apart by what their variants were at the last test.
    numbers: FxHashMap<(Thread, Vec<Value>), usize>,
    has_variants: bool,
    pub has_loops: bool,
}

/// A callback for each step. It gets the thread, and the state before the step if there was a
/// choice.
type StepCallback<'a> = &'a mut dyn FnMut(ThreadId, Option<State>);

#[derive(Clone, Copy, PartialEq)]
enum StepKind {
    /// The step commutes with every step of every other thread.
    Private,
    /// The step may be taken at once only if no other thread is left.
    Shared,
    /// An `await`, an `or` or a jump back, which is never taken at once. Every cycle has a jump
    /// back, so a spinning thread cannot starve the others, and the search sees the cycle.
    Barrier,
}

impl Reduction {
    pub fn new(machine: &Machine, observed: &[VarId]) -> Reduction {
        let mut visible = shared_variables(machine);
        // A run that ends abruptly shows how far each thread has got.
        if can_end_abruptly(machine) {
            visible.extend(observed.iter().map(|var| var.index()));
        }
        // A call may read and write anything.
        if machine.has_procedures() {
            visible.insert_range(..);
        }
        Reduction {
            visible,
            kinds: FxHashMap::default(),
            liveness: Liveness::new(machine, observed),
            controls: Vec::new(),
            numbers: FxHashMap::default(),
            has_variants: machine.program.terms().any(|term| !term.variants().is_empty()),
            has_loops: machine.is_extended
                || machine
                    .program
                    .terms()
                    .any(|term| term.stmt.has(Property::Loops | Property::Jumps)),
        }
    }

    pub fn control(&self, number: usize) -> Thread {
        self.controls[number].0.clone()
    }

    /// An estimate of the memory that the controls take, in bytes.
    pub fn memory(&self) -> usize {
        let threads = self.controls.last().map_or(0, |(program, _)| program.count());
        self.controls.len() * (200 + 150 * threads.min(8) + self.visible.len() / 8)
    }

    fn kind(&mut self, machine: &Machine, mover: &Thread) -> StepKind {
        // A rule of the file may apply to any statement, and read or write anything.
        if machine.is_extended {
            return StepKind::Barrier;
        }
        let Some(term) = mover.term() else { return StepKind::Private };
        let kind = match mover.context.innermost() {
            _ if term.is_skip() && machine.behaviour.has_bare_states() => StepKind::Private,
            _ if !term.is_skip() && !term.is_source() => self.kind_of_term(machine, term),
            _ if !term.is_skip() => match self.kinds.get(&term.span) {
                Some(&known) => known,
                None => {
                    let kind = self.kind_of_term(machine, term);
                    *self.kinds.entry(term.span).or_insert(kind)
                }
            },
            Some(Frame::Round(_) | Frame::Custom(..)) => StepKind::Barrier,
            Some(Frame::Block(local, ..)) if self.visible[local.index()] => StepKind::Shared,
            Some(Frame::Before(_) | Frame::Block(..) | Frame::Call(..) | Frame::After(_))
            | None => StepKind::Private,
        };
        // Any step in a call may be the one that copies its results out.
        if kind == StepKind::Private && mover.context.calls() > 0 { StepKind::Shared } else { kind }
    }

    fn kind_of_term(&self, machine: &Machine, term: &Term) -> StepKind {
        let (tree, stmt, redex) = (machine.tree(), &term.stmt, machine.redex(term, &mut drop));
        // With bare states no step of its own leads back to a loop's head, so the head is the barrier.
        if stmt.has(Property::Branches | Property::Jumps)
            || stmt.is_loop() && machine.behaviour.has_bare_states()
        {
            return StepKind::Barrier;
        } else if matches!(stmt, Stmt::While(..)) && machine.behaviour.unfolds_loops() {
            return StepKind::Private;
        }
        let can_abort = redex.is_none() && stmt.has(Property::MayAbort)
            || machine.behaviour.numbers == Numbers::Nat && stmt.expressions().next().is_some();
        // The last step in a block's expression also gives the local its value.
        let writes = redex
            .is_none_or(|redex| matches!(*stmt, Stmt::Block(_, initial, _) if initial == redex));
        let mut is_seen = can_abort
            || stmt.has(Property::TakesInput | Property::Calls)
            || writes && stmt.targets().any(|var| self.visible[var.index()]);
        for expr in redex.into_iter().chain(stmt.expressions().filter(|_| redex.is_none())) {
            is_seen |= term.progress.unread(tree, expr).any(|var| self.visible[var.index()]);
        }
        if is_seen { StepKind::Shared } else { StepKind::Private }
    }

    /// Takes steps that need no branching, for as long as there are any. Returns whether they only
    /// dropped `skip`s, and so did not depend on the heap.
    pub fn take_local_steps(
        &mut self,
        machine: &Machine,
        state: &mut State,
        effects: &mut Effects,
        mut seen: Option<StepCallback<'_>>,
    ) -> bool {
        let mut ignores_heap = true;
        while machine.finished(state, effects).is_none() {
            let mut candidates = SmallVec::<[(ThreadId, StepKind); 8]>::new();
            machine.movers(&state.program, 0, &mut |thread, mover| {
                candidates.push((thread, self.kind(machine, mover)))
            });
            let is_alone = candidates.len() == 1;
            let before = (seen.is_some() && !is_alone).then(|| state.clone());
            let taken = candidates.iter().find(|&&(thread, kind)| {
                let is_safe = match kind {
                    StepKind::Private => is_alone || !bears_on_annotation(machine, state, thread),
                    StepKind::Shared => is_alone,
                    StepKind::Barrier => false,
                };
                // A stuck step changes nothing, and is left for the search to report.
                is_safe && {
                    let step =
                        machine.apply(state, &Move { thread, action: Action::Reduce }, 0, effects);
                    ignores_heap &= step.as_ref().is_ok_and(|step| {
                        step.redex.is_skip()
                            && step.wrote.is_none()
                            && step.released.is_empty()
                            && !step.has_checked_annotation
                    });
                    step.is_ok()
                }
            });
            let Some(&(thread, _)) = taken else { break };
            effects.effort += 10 * candidates.len() as u64;
            if let Some(seen) = &mut seen {
                seen(thread, before);
            }
        }
        ignores_heap
    }

    pub fn number(&mut self, machine: &Machine, program: &Thread) -> usize {
        let key = (program.clone(), if self.has_variants { measured(program) } else { Vec::new() });
        self.numbers.get(&key).copied().unwrap_or_else(|| {
            self.numbers.insert(key, self.controls.len());
            let live = self.liveness.of(machine, program);
            let mut positions = FixedBitSet::with_capacity(live.len());
            positions.extend(live.ones().map(|var| machine.empty.position(VarId::new(var))));
            self.controls.push((program.clone(), positions));
            self.controls.len() - 1
        })
    }

    /// Packs a state into a few bytes, leaving out the values of dead variables.
    pub fn pack(&self, machine: &Machine, number: usize, heap: &Heap, packed: &mut Vec<u8>) {
        let blank = machine.behaviour.unset.value().and_then(Value::to_small);
        pack(number, heap, &self.controls[number].1, blank, packed);
    }

    /// Unpacks a state into `heap`, and returns the number of its control.
    pub fn unpack(&self, packed: &[u8], heap: &mut Heap) -> usize {
        unpack(packed, |number| &self.controls[number].1, heap)
    }
}

/// The values that the loops under way in `program` have kept of their variants.
fn measured(program: &Thread) -> Vec<Value> {
    let (mut pending, mut values) = (Vec::new(), Vec::new());
    for thread in program.all() {
        pending.extend(thread.term());
        pending.extend(thread.context.frames().filter_map(|frame| match frame {
            Frame::Before(rest) | Frame::Round(rest) | Frame::Custom(rest, ..) => Some(rest),
            Frame::Block(..) | Frame::Call(..) | Frame::After(_) => None,
        }));
    }
    while let Some(term) = pending.pop() {
        values.extend(
            term.attached.iter().flat_map(|attached| attached.measured.iter().flatten()).cloned(),
        );
        pending.extend(term.stmt.bodies().filter(|_| !term.is_source()));
    }
    values
}

/// Whether the next step of `thread` checks an annotation, or ends the thread: the last thread to
/// end checks what follows the `par`. Other threads can tell when either happens.
fn bears_on_annotation(machine: &Machine, state: &State, thread: ThreadId) -> bool {
    let next = Move { thread, action: Action::Reduce };
    !machine.program.annotations.is_empty()
        && machine
            .successor(state, &next, &mut Effects::silent())
            .is_ok_and(|(step, _)| step.has_checked_annotation || step.threads_after == 0)
}

/// The variables that two sides of `par` use, and that some side writes.
fn shared_variables(machine: &Machine) -> FixedBitSet {
    let count = machine.tree().variables().len();
    let mut first_user = vec![None; count];
    let [mut contended, mut written] = [0, 1].map(|_| FixedBitSet::with_capacity(count));
    // Each entry is a statement, the innermost side of a `par` around it, and whether it is inside
    // an `await`.
    let mut pending = vec![(&machine.program.root, None::<Span>, false)];
    while let Some((term, side, is_atomic)) = pending.pop() {
        let forks = matches!(term.stmt, Stmt::Par(..)) && !is_atomic;
        let is_atomic = is_atomic || matches!(term.stmt, Stmt::Await(..));
        let side_of = |body: &Term| if forks { Some(body.span) } else { side };
        pending.extend(term.stmt.bodies().map(|body| (body, side_of(body), is_atomic)));
        let Some(side) = side else { continue };
        written.extend(term.stmt.targets().map(VarId::index));
        let claims = term
            .attached
            .iter()
            .flat_map(|attached| attached.all())
            .map(|annotation| annotation.formula);
        let read =
            term.stmt.expressions().chain(claims).flat_map(|expr| machine.tree().mentions(expr));
        for var in read.chain(term.stmt.targets()) {
            if *first_user[var.index()].get_or_insert(side) != side {
                contended.insert(var.index());
            }
        }
    }
    contended.intersect_with(&written);
    contended
}

fn can_end_abruptly(machine: &Machine) -> bool {
    let is_partial = |expr: &Expr| match expr {
        Expr::Binary(operator, ..) => operator.is_partial(),
        Expr::Quantified(..) | Expr::Apply(_) => true,
        Expr::Numeral(_) | Expr::Truth(_) | Expr::Not(_) | Expr::Conditional(..) => false,
        // These fail only under `--unset stuck` or without input, which are checked below.
        Expr::Var(_) | Expr::Cell(..) | Expr::Input(_) => false,
    };
    machine.behaviour.unset == Unset::Stuck
        || machine.takes_input
        || machine.rules.contains(Rule::Abort)
        || machine.rules.contains(Rule::Assert)
        || machine.tree().exprs().any(|(_, expr)| is_partial(expr))
}
