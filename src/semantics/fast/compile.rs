//! Compiles the statements of a loop, counting for each the steps that the rules take.

use super::code::{
    Assumptions, Code, CompiledFrame, Opcode, Operation, RareOpcode, Register, ResumePoint,
    WatchState, ZERO,
};
use super::tier::StopConditions;
use super::tree_expr::{TreeExpr, is_plain};
use crate::semantics::{ExternalExpr, Frame, Machine};
use crate::syntax::{Counting, ExprId, Property, Stmt, Term, VarId};

/// The deepest nesting that is compiled, because each resume point has its own copy of the frames.
const DEEPEST: usize = 64;

#[derive(Clone, Copy)]
pub(super) struct Label(usize);

/// Compiles one loop or call. Any method may return `None`, which declines it.
pub(super) struct Compiler<'a> {
    pub machine: &'a Machine,
    pub stops: &'a StopConditions,
    pub code: Code,
    /// Whether a procedure's body is being compiled, where the run cannot be handed back.
    pub is_in_procedure: bool,
    /// A variable, and the register that is read in its place.
    pub stand_in: Option<(VarId, Register)>,
    /// The steps on the straight way from the top to here.
    pub steps: i32,
    /// The address of each label, and the steps on the straight way to it.
    labels: Vec<(usize, i32)>,
    jumps: Vec<(usize, Label)>,
    pub give_up: Label,
    pub frames: Vec<CompiledFrame>,
    /// The procedures that are called, each with the label of its entry.
    pub procedures: Vec<(usize, Label)>,
    /// Temporaries count up from 0, and start again with each statement.
    pub temporaries: usize,
    most_temporaries: usize,
    /// The other registers count down from the top.
    lowest_fixed: usize,
}

pub(super) fn compile(
    machine: &Machine,
    stops: &StopConditions,
    term: &Term,
    assumptions: Assumptions,
) -> Option<Code> {
    let crosses = |inner| term.span.contains(inner) && term.span != inner;
    if stops.boundary.is_some_and(crosses) || stops.has_rule_of(machine, term) {
        return None;
    }
    let mut compiler = Compiler {
        machine,
        stops,
        code: Code {
            assumptions,
            has_calls: term.stmt.is_loop()
                && term.subterms().any(|inner| inner.stmt.has(Property::Calls)),
            ..Code::default()
        },
        is_in_procedure: false,
        stand_in: None,
        steps: 0,
        labels: vec![(0, 0)],
        jumps: Vec::new(),
        give_up: Label(0),
        frames: Vec::new(),
        procedures: Vec::new(),
        temporaries: 0,
        most_temporaries: 0,
        lowest_fixed: usize::from(ZERO),
    };
    // The stops' variables always get registers, so that every version of the code has the same
    // layout.
    let probes = stops.watches.iter().chain(stops.breaks.iter().flat_map(|(_, probe)| probe));
    probes.flat_map(ExternalExpr::reads).try_for_each(|var| compiler.variable(var).map(drop))?;
    compiler.outermost(term)?;
    compiler.called_procedures()?;
    compiler.finish()
}

impl<'a> Compiler<'a> {
    fn finish(mut self) -> Option<Code> {
        self.code.longest_path += u64::from(self.steps.unsigned_abs());
        self.place(self.give_up);
        self.emit(Opcode::Other(RareOpcode::GiveUp), 0, 0, 0);
        for (address, Label(label)) in self.jumps {
            let (jump, (target, steps)) = (&mut self.code.operations[address], self.labels[label]);
            (jump.target, jump.gain) = (target.try_into().ok()?, jump.steps - steps);
        }
        let (length, last) = (self.code.operations.len(), *self.code.operations.last()?);
        self.code.operations.resize(length.next_power_of_two(), last);
        (self.most_temporaries <= self.lowest_fixed).then_some(self.code)
    }

    pub fn emit(&mut self, opcode: Opcode, to: Register, a: Register, b: Register) {
        let steps = self.steps;
        self.code.operations.push(Operation { opcode, to, a, b, target: 0, steps, gain: 0 });
    }

    pub fn copy(&mut self, to: Register, from: Register) {
        self.emit(Opcode::Add, to, from, ZERO);
    }

    pub fn label(&mut self) -> Label {
        self.labels.push((0, 0));
        Label(self.labels.len() - 1)
    }

    pub fn place(&mut self, Label(label): Label) {
        self.labels[label] = (self.code.operations.len(), self.steps);
    }

    pub fn jump_if(&mut self, opcode: Opcode, a: Register, b: Register, label: Label) {
        self.jumps.push((self.code.operations.len(), label));
        self.emit(opcode, 0, a, b);
    }

    pub fn jump(&mut self, label: Label) {
        self.jump_if(Opcode::Equal, 0, 0, label);
    }

    pub fn temporary(&mut self) -> Option<Register> {
        self.temporaries += 1;
        self.most_temporaries = self.most_temporaries.max(self.temporaries);
        (self.temporaries - 1).try_into().ok()
    }

    pub fn fixed(&mut self) -> Option<Register> {
        self.lowest_fixed = self.lowest_fixed.checked_sub(1)?;
        self.lowest_fixed.try_into().ok()
    }

    pub fn variable(&mut self, var: VarId) -> Option<Register> {
        if let Some(&(_, register)) = self.code.variables.iter().find(|(known, _)| *known == var) {
            return Some(register);
        }
        let register = self.fixed()?;
        self.code.variables.push((var, register));
        Some(register)
    }

    pub fn array(&mut self, var: VarId) -> Option<u8> {
        if !self.code.arrays.contains(&var) {
            self.code.arrays.push(var);
        }
        self.code.arrays.iter().position(|&known| known == var)?.try_into().ok()
    }

    pub fn constant(&mut self, number: i64) -> Option<Register> {
        if number == 0 {
            return Some(ZERO);
        }
        if let Some(&(_, register)) = self.code.constants.iter().find(|(known, _)| *known == number)
        {
            return Some(register);
        }
        let register = self.fixed()?;
        self.code.constants.push((number, register));
        Some(register)
    }

    pub fn own(&self, expr: ExprId) -> TreeExpr<'a> {
        TreeExpr::of_program(self.machine, expr)
    }

    /// Compiles the outermost loop. The rewriter takes the step that ends it: a `while` leaves
    /// before its last test, a `for` before its last round, and a `repeat` gives up.
    fn outermost(&mut self, term: &Term) -> Option<()> {
        let (guard, body) = match term.stmt {
            Stmt::While(guard, ref body) => (guard, body),
            Stmt::For(counting, ref body) => {
                let bounds = [self.fixed()?, self.fixed()?];
                self.code.bounds = Some(bounds);
                self.arrive(term)?;
                self.check_invariants(term, Some(bounds[0]))?;
                self.count(term, counting, body, bounds)?;
                self.jump(self.give_up);
                return Some(());
            }
            Stmt::Call(ref call) => {
                return self.whole_call(term, call);
            }
            _ => {
                self.bare_statement(term)?;
                self.jump(self.give_up);
                return Some(());
            }
        };
        let (behaviour, tree) = (self.machine.behaviour, self.machine.tree());
        let is_connective = |part: ExprId| tree[part].is_connective();
        if behaviour.short_circuits() && tree.subexpressions(guard).any(is_connective) {
            self.code.clock = Some(self.fixed()?);
        }
        let test_steps = self.repetition(term, guard, body)?;
        self.steps -= test_steps;
        self.emit(Opcode::Other(RareOpcode::Leave), 0, 0, 0);
        self.steps += test_steps;
        Some(())
    }

    pub fn statement(&mut self, term: &Term) -> Option<()> {
        match &term.attached {
            Some(attached) => self.annotated(term, attached),
            None => self.bare_statement(term),
        }
    }

    /// A statement, without the annotations before and after it.
    pub fn bare_statement(&mut self, term: &Term) -> Option<()> {
        self.temporaries = 0;
        if !term.stmt.is_loop() {
            self.arrive(term)?;
        }
        let behaviour = self.machine.behaviour;
        let skip_steps = i32::from(behaviour.has_bare_states());
        match term.stmt {
            Stmt::Skip => self.steps += skip_steps,
            Stmt::Assign(var, value) => {
                self.steps += 1;
                self.assign(var, value)?;
            }
            Stmt::Seq(..) => {
                let mut rest = term;
                while let Stmt::Seq(first, second) = &rest.stmt
                    && rest.attached.is_none()
                {
                    self.inside(CompiledFrame::Fixed(Frame::Before(second.clone())), first)?;
                    rest = second;
                }
                self.statement(rest)?;
            }
            Stmt::If(guard, ref yes, ref no) => {
                let (otherwise, end) = (self.label(), self.label());
                self.steps += 1;
                self.branch(self.own(guard), false, otherwise)?;
                self.statement(yes)?;
                if no.is_skip()
                    && no.attached.is_none()
                    && self.stops.breaks.iter().all(|(span, _)| *span != no.span)
                {
                    // The jump itself counts the `skip`, so the first branch need not jump over it.
                    self.labels[otherwise.0] =
                        (self.code.operations.len(), self.steps - skip_steps);
                    self.code.longest_path += 1;
                    return Some(());
                }
                self.jump(end);
                self.place(otherwise);
                self.statement(no)?;
                self.place(end);
            }
            Stmt::While(guard, ref body) => {
                self.repetition(term, guard, body)?;
                self.steps += skip_steps * i32::from(behaviour.unfolds_loops());
            }
            Stmt::Repeat(ref body, guard) => {
                let (round, end) = (self.label(), self.label());
                let rest = CompiledFrame::Fixed(Frame::Round(term.branch(
                    guard,
                    Term::skip(),
                    term.clone(),
                )));
                self.check_invariants(term, None)?;
                self.arrive(term)?;
                self.steps += 1;
                self.round(round, rest, body)?;
                (self.temporaries, self.steps) = (0, self.steps + 1);
                self.branch(self.own(guard), true, end)?;
                self.check_invariants(term, None)?;
                self.arrive(term)?;
                self.steps += 1;
                self.jump(round);
                self.place(end);
                self.steps += skip_steps;
            }
            Stmt::For(counting, ref body) => {
                let bounds = [self.fixed()?, self.fixed()?];
                self.arrive(term)?;
                self.compute(self.own(counting.first), bounds[0])?;
                self.compute(self.own(counting.last), bounds[1])?;
                self.check_invariants(term, Some(bounds[0]))?;
                self.count(term, counting, body, bounds)?;
            }
            Stmt::Store(var, index, value) => {
                self.steps += 1;
                let index = self.operand(self.own(index))?;
                let value = self.operand(self.own(value))?;
                let array = self.array(var)?;
                self.emit(Opcode::Store, value, index, array);
                self.after_writing(var)?;
            }
            Stmt::Call(ref call) => self.call(term, call)?,
            Stmt::Print(value) => {
                self.steps += 1;
                let register = self.operand(self.own(value))?;
                self.emit(Opcode::Other(RareOpcode::Print), 0, register, 0);
            }
            Stmt::Test(guard) | Stmt::Assert(guard) => {
                self.steps += 1;
                self.branch(self.own(guard), false, self.give_up)?;
            }
            Stmt::Abort => self.jump(self.give_up),
            Stmt::Block(var, initial, ref body) => {
                let is_numeral = self.machine.tree()[initial].literal().is_some();
                if !is_numeral {
                    self.steps += i32::from(!behaviour.steps_in_expressions());
                    self.assign(var, initial)?;
                }
                self.inside(CompiledFrame::Fixed(Frame::Block(var, initial, term.span)), body)?;
                if is_numeral {
                    return self.assign(var, initial);
                }
                let register = self.variable(var)?;
                self.emit(Opcode::Other(RareOpcode::Unset), register, 0, 0);
            }
            // Whatever is not known is declined, so a new construct needs nothing here.
            _ => return None,
        }
        Some(())
    }

    /// Compiles `body` inside `frame`, and counts the step that drops its final `skip`.
    fn inside(&mut self, frame: CompiledFrame, body: &Term) -> Option<()> {
        self.frames.push(frame);
        (self.frames.len() <= DEEPEST).then_some(())?;
        self.statement(body)?;
        self.frames.pop();
        self.steps += i32::from(!self.machine.behaviour.has_bare_states());
        Some(())
    }

    fn is_outermost(&self) -> bool {
        self.frames.is_empty() && !self.is_in_procedure
    }

    fn assign(&mut self, var: VarId, value: ExprId) -> Option<()> {
        let register = self.variable(var)?;
        self.compute(self.own(value), register)?;
        self.after_writing(var)
    }

    /// Emits code that gives up if writing `var` has changed a watch.
    pub fn after_writing(&mut self, var: VarId) -> Option<()> {
        let watches = self.stops.watches.iter().zip(self.code.assumptions.watches.clone());
        for (probe, watch_state) in
            watches.filter(|(probe, _)| probe.reads().any(|read| read == var))
        {
            match watch_state {
                WatchState::Truth(truth) => {
                    self.branch(TreeExpr::of_probe(probe), !truth, self.give_up)?
                }
                WatchState::Number(old) => {
                    let new = self.operand(TreeExpr::of_probe(probe))?;
                    let old = self.constant(old)?;
                    self.jump_if(Opcode::Unequal, new, old, self.give_up);
                }
                WatchState::Writes => self.jump(self.give_up),
            }
        }
        Some(())
    }

    /// Emits code that gives up if `term` has a breakpoint whose condition holds.
    fn arrive(&mut self, term: &Term) -> Option<()> {
        for (_, condition) in self.stops.breaks.iter().filter(|(span, _)| *span == term.span) {
            match condition.as_ref().filter(|probe| is_plain(probe)) {
                Some(probe) => self.branch(TreeExpr::of_probe(probe), true, self.give_up)?,
                None => self.jump(self.give_up),
            }
        }
        Some(())
    }

    fn test(&mut self, term: &Term, guard: ExprId, truth: bool, label: Label) -> Option<()> {
        self.check_invariants(term, None)?;
        self.temporaries = 0;
        self.arrive(term)?;
        if let Some(clock) = self.code.clock.filter(|_| self.is_outermost()) {
            self.copy(clock, clock);
        }
        let unfolds = self.machine.behaviour.unfolds_loops();
        self.steps += 1 + i32::from(unfolds);
        self.branch(if unfolds { self.own(guard) } else { self.own(guard).whole() }, truth, label)
    }

    /// Compiles a `while`, and returns the steps of one test. The guard stands both before and
    /// after the body, so that a round takes one jump.
    fn repetition(&mut self, term: &Term, guard: ExprId, body: &Term) -> Option<i32> {
        let (round, end) = (self.label(), self.label());
        let variant = self.variant_registers(term)?;
        self.measure(term, &variant, false)?;
        self.test(term, guard, false, end)?;
        self.round(round, CompiledFrame::Measured(term.clone(), variant.clone()), body)?;
        self.measure(term, &variant, true)?;
        let before = self.steps;
        self.test(term, guard, true, round)?;
        self.place(end);
        Some(self.steps - before)
    }

    /// The body of a loop, at whose start the run can be handed back.
    fn round(&mut self, start: Label, rest: CompiledFrame, body: &Term) -> Option<()> {
        self.place(start);
        let frames = self.frames.iter().chain([&rest]).cloned().collect();
        let (address, steps) = (self.code.operations.len(), self.steps);
        self.code.resume_points.extend((!self.is_in_procedure).then(|| ResumePoint {
            address,
            steps,
            frames,
            body: body.clone(),
        }));
        if self.code.has_calls && !self.is_in_procedure {
            self.emit(Opcode::Other(RareOpcode::Round), 0, 0, 0);
        }
        self.inside(rest, body)
    }

    /// A `for` loop whose bounds are in registers.
    fn count(
        &mut self,
        term: &Term,
        counting: Counting,
        body: &Term,
        [first, last]: [Register; 2],
    ) -> Option<()> {
        let (round, end, counter) = (self.label(), self.label(), self.variable(counting.counter)?);
        let stride = self.constant(counting.stride)?;
        let dropped = i32::from(!self.machine.behaviour.has_bare_states());
        let (high, low) = if counting.stride > 0 { (last, first) } else { (first, last) };
        let may_assign = |inner: &Term| {
            inner.stmt.has(Property::Calls)
                || inner.stmt.targets().any(|var| var == counting.counter)
        };
        let next = if body.subterms().any(may_assign) { first } else { counter };
        let is_outermost = self.is_outermost();
        self.steps += 1;
        self.jump_if(Opcode::Less, high, low, end);
        self.copy(counter, first);
        self.after_writing(counting.counter)?;
        self.round(round, CompiledFrame::Counting(term.clone(), [next, last]), body)?;
        let has_checks = !(term.invariants().is_empty()
            && self.stops.breaks.is_empty()
            && self.stops.watches.is_empty());
        if !is_outermost && !has_checks {
            self.steps += 1;
            self.jumps.push((self.code.operations.len(), round));
            self.emit(Opcode::CountOn, counter, next, last);
            // The last round has no loop after it, and so no `skip` to drop.
            self.steps -= 1 + dropped;
            self.code.longest_path += 2;
            self.place(end);
            return Some(());
        }
        self.steps -= dropped;
        self.jump_if(Opcode::Equal, next, last, end);
        (self.temporaries, self.steps) = (0, self.steps + dropped);
        self.arrive(term)?;
        self.steps += 1;
        self.emit(Opcode::Add, next, next, stride);
        self.check_invariants(term, Some(next))?;
        if next != counter {
            self.copy(counter, next);
        }
        self.after_writing(counting.counter)?;
        if is_outermost {
            self.jump_if(Opcode::Unequal, next, last, round);
            self.emit(Opcode::Other(RareOpcode::LastRound), 0, 0, 0);
        } else {
            self.jump(round);
        }
        self.place(end);
        Some(())
    }
}
