//! Compiles calls, with every procedure that they can reach. A call runs whole or not at all.

use super::code::{CompiledFrame, Opcode, RareOpcode, Register, ZERO};
use super::compile::Compiler;
use crate::syntax::{Argument, Call, Term, VarId};

impl Compiler<'_> {
    pub fn whole_call(&mut self, term: &Term, call: &Call) -> Option<()> {
        self.code.is_call = true;
        self.call(term, call)?;
        self.emit(Opcode::Other(RareOpcode::Leave), 0, 0, 0);
        Some(())
    }

    /// The bodies of the procedures that have been called so far, and of those that they call.
    pub fn called_procedures(&mut self) -> Option<()> {
        self.is_in_procedure = true;
        let mut done = 0;
        while let Some(&(procedure, entry)) = self.procedures.get(done) {
            let body = &self.machine.program.procedures[procedure].body;
            (!self.stops.has_rule_of(self.machine, body)).then_some(())?;
            self.place(entry);
            self.statement(body)?;
            self.emit(Opcode::Other(RareOpcode::Return), 0, 0, 0);
            done += 1;
        }
        Some(())
    }

    pub fn call(&mut self, term: &Term, call: &Call) -> Option<()> {
        (self.stops.allows_calls(self.machine) && term.is_source()).then_some(())?;
        let (machine, procedure) = (self.machine, self.machine.callee(call));
        let mut given = Vec::new();
        for argument in &call.arguments {
            let temporary = self.temporary()?;
            match *argument {
                Argument::Value(value) => self.compute(self.own(value), temporary)?,
                Argument::Result(var) => {
                    self.readable(var).map(|from| self.copy(temporary, from))?
                }
            }
            given.push(temporary);
        }
        self.steps += 1;
        // A recursive call would also overwrite the bounds of the loops around it.
        let mut saved: Vec<Register> =
            procedure.slots().map(|var| self.variable(var)).collect::<Option<_>>()?;
        saved.extend(self.frames.iter().filter(|_| self.is_in_procedure).flat_map(|frame| {
            match frame {
                CompiledFrame::Counting(_, bounds) => &bounds[..],
                CompiledFrame::Measured(_, variant) => variant,
                CompiledFrame::Fixed(_) => &[],
            }
        }));
        saved
            .iter()
            .for_each(|&register| self.emit(Opcode::Other(RareOpcode::Push), 0, register, 0));
        given.resize(procedure.variables().count(), ZERO);
        given.into_iter().zip(&saved).for_each(|(from, &to)| self.copy(to, from));
        for &local in &procedure.locals {
            if let Some(resting) = machine.empty.get(local) {
                let (to, from) = (self.variable(local)?, self.constant(resting.to_small()?)?);
                self.copy(to, from);
            }
        }
        let known = self
            .procedures
            .iter()
            .find(|(number, _)| *number == call.procedure)
            .map(|&(_, entry)| entry);
        let entry = known.unwrap_or_else(|| self.label());
        self.procedures.extend(known.is_none().then_some((call.procedure, entry)));
        self.emit(Opcode::Other(RareOpcode::Enter), 0, 0, 0);
        self.jump(entry);
        self.steps += i32::from(!machine.behaviour.has_bare_states());
        self.copy_out(procedure.results(call).collect(), &saved)
    }

    fn copy_out(&mut self, results: Vec<(VarId, VarId)>, saved: &[Register]) -> Option<()> {
        let mut copies = Vec::new();
        for (parameter, target) in results {
            let (temporary, from) = (self.temporary()?, self.variable(parameter)?);
            self.copy(temporary, from);
            copies.push((target, temporary));
        }
        saved
            .iter()
            .rev()
            .for_each(|&register| self.emit(Opcode::Other(RareOpcode::Pop), register, 0, 0));
        for (target, from) in copies {
            let to = self.variable(target)?;
            self.copy(to, from);
            self.after_writing(target)?;
        }
        Some(())
    }
}
