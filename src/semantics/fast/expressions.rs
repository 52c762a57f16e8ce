//! Compiles expressions: numbers into registers, and conditions into jumps.

use super::code::{Opcode, RareOpcode, Register, ZERO};
use super::compile::{Compiler, Label};
use super::tree_expr::TreeExpr;
use crate::semantics::{Guards, Numbers};
use crate::syntax::{Expr, Operator, OperatorKind, Sort, VarId};
use crate::value::Value;

impl Compiler<'_> {
    /// A register that holds the value.
    pub fn operand(&mut self, formula: TreeExpr<'_>) -> Option<Register> {
        if let Some(number) = formula.number() {
            return self.constant(number);
        } else if let Expr::Var(var) = *formula.expr() {
            self.steps += formula.steps;
            return self.readable(formula.slot(var));
        }
        let register = self.temporary()?;
        self.compute(formula, register).map(|()| register)
    }

    pub fn readable(&mut self, var: VarId) -> Option<Register> {
        if let Some((_, register)) = self.stand_in.filter(|&(counter, _)| counter == var) {
            return Some(register);
        }
        let register = self.variable(var)?;
        if self.code.assumptions.unreadable.contains(&var) {
            self.emit(Opcode::Other(RareOpcode::Need), 0, register, 0);
        }
        Some(register)
    }

    /// Compiles `formula` into the register `to`. Only the last operation writes it, so `to` may
    /// also be an operand.
    pub fn compute(&mut self, formula: TreeExpr<'_>, to: Register) -> Option<()> {
        let in_use = self.temporaries;
        let source = match *formula.expr() {
            Expr::Numeral(Value::Small(_)) | Expr::Truth(_) | Expr::Var(_) => {
                self.operand(formula)?
            }
            Expr::Binary(operator, left, right) if operator.kind() == OperatorKind::Arithmetic => {
                self.arithmetic(operator, formula.part(left), formula.part(right), to)?;
                self.temporaries = in_use;
                return Some(());
            }
            Expr::Cell(array, index) => {
                let array = self.array(formula.slot(array))?;
                let index = self.operand(formula.part(index))?;
                self.steps += formula.steps;
                self.emit(Opcode::Load, to, index, array);
                self.temporaries = in_use;
                return Some(());
            }
            ref expr
                if let Some((function, arguments)) = expr.predefined()
                    && formula.can_compile() =>
            {
                let registers = arguments
                    .iter()
                    .map(|&argument| self.operand(formula.part(argument).whole()))
                    .collect::<Option<Vec<_>>>()?;
                let (result, number) =
                    (self.temporary()?, self.code.functions.len().try_into().ok()?);
                self.code.functions.push(function);
                self.steps += formula.steps;
                self.emit(
                    Opcode::Other(RareOpcode::Apply),
                    result,
                    *registers.first()?,
                    *registers.last()?,
                );
                self.code.operations.last_mut()?.target = number;
                if self.machine.behaviour.numbers == Numbers::U32 {
                    self.emit(Opcode::Other(RareOpcode::Wrap32), result, result, 0);
                }
                result
            }
            Expr::Binary(..) | Expr::Not(_) => {
                let (truth, known) = (self.temporary()?, self.label());
                let one = self.constant(1)?;
                self.copy(truth, ZERO);
                self.branch(formula, false, known)?;
                self.copy(truth, one);
                self.place(known);
                truth
            }
            _ => return None,
        };
        self.copy(to, source);
        self.temporaries = in_use;
        Some(())
    }

    fn arithmetic(
        &mut self,
        operator: Operator,
        left: TreeExpr<'_>,
        right: TreeExpr<'_>,
        to: Register,
    ) -> Option<()> {
        let numbers = self.machine.behaviour.numbers;
        let (a, b) = (self.operand(left)?, self.operand(right)?);
        let power =
            right.number().filter(|&n| n > 0 && n.count_ones() == 1).map(|n| n.ilog2() as u8);
        let (opcode, b) = match (operator, power) {
            (Operator::Add, _) => (Opcode::Add, b),
            (Operator::Subtract, _) if numbers == Numbers::Nat => {
                (Opcode::Other(RareOpcode::SubtractNatural), b)
            }
            (Operator::Subtract, _) if numbers == Numbers::Monus => (Opcode::SubtractToZero, b),
            (Operator::Subtract, _) => (Opcode::Subtract, b),
            (Operator::Multiply, _) => (Opcode::Multiply, b),
            (Operator::Divide, Some(power)) => (Opcode::DivideByPower, power),
            (Operator::Divide, None) => (Opcode::Divide, b),
            (Operator::Remainder, Some(power)) => (Opcode::RemainderByPower, power),
            (Operator::Remainder, None) => (Opcode::Remainder, b),
            _ => return None,
        };
        self.steps += left.steps;
        if numbers == Numbers::U32 {
            let wide = self.temporary()?;
            self.emit(opcode, wide, a, b);
            self.emit(Opcode::Other(RareOpcode::Wrap32), to, wide, 0);
        } else {
            self.emit(opcode, to, a, b);
        }
        Some(())
    }

    /// Jumps to `label` if the guard has the value `truth`.
    pub fn branch(&mut self, guard: TreeExpr<'_>, truth: bool, label: Label) -> Option<()> {
        let in_use = self.temporaries;
        match *guard.expr() {
            Expr::Not(inner) => {
                self.steps += guard.steps;
                self.branch(guard.part(inner), !truth, label)?;
            }
            Expr::Binary(connective, left, right)
                if connective.kind() == OperatorKind::Connective =>
            {
                self.steps += guard.steps;
                self.connect(connective, guard.part(left), guard.part(right), truth, label)?;
            }
            Expr::Binary(comparison, left, right) if guard.expr().sort() == Sort::Condition => {
                let (a, b) = (self.operand(guard.part(left))?, self.operand(guard.part(right))?);
                self.steps += guard.steps;
                self.compare(comparison, a, b, truth, label)?;
            }
            _ => {
                let number = self.operand(guard)?;
                let is_positive = self.machine.behaviour.guards == Guards::Positive;
                if is_positive && !self.code.assumptions.has_seen_negative {
                    self.jump_if(Opcode::Less, number, ZERO, self.give_up);
                }
                self.compare(
                    if is_positive { Operator::Greater } else { Operator::Unequal },
                    number,
                    ZERO,
                    truth,
                    label,
                )?;
            }
        }
        self.temporaries = in_use;
        Some(())
    }

    fn compare(
        &mut self,
        comparison: Operator,
        a: Register,
        b: Register,
        truth: bool,
        label: Label,
    ) -> Option<()> {
        let (opcode, a, b) = match (comparison, truth) {
            (Operator::Less, true) | (Operator::AtLeast, false) => (Opcode::Less, a, b),
            (Operator::AtMost, true) | (Operator::Greater, false) => (Opcode::AtMost, a, b),
            (Operator::Greater, true) | (Operator::AtMost, false) => (Opcode::Less, b, a),
            (Operator::AtLeast, true) | (Operator::Less, false) => (Opcode::AtMost, b, a),
            (Operator::Equal, true) | (Operator::Unequal, false) => (Opcode::Equal, a, b),
            (Operator::Unequal, true) | (Operator::Equal, false) => (Opcode::Unequal, a, b),
            _ => return None,
        };
        self.jump_if(opcode, a, b, label);
        Some(())
    }

    /// Compiles a connective. Under strict rules the right side is skipped only if it cannot fail.
    fn connect(
        &mut self,
        connective: Operator,
        left: TreeExpr<'_>,
        right: TreeExpr<'_>,
        truth: bool,
        label: Label,
    ) -> Option<()> {
        const LONGEST_CODE: usize = 10_000;
        (self.code.operations.len() < LONGEST_CODE).then_some(())?;
        let is_strict = !self.machine.behaviour.short_circuits();
        if is_strict {
            self.steps += right.steps * right.redexes();
        }
        let right = if is_strict { right.whole() } else { right };
        // The value of the left side that settles the result, and where that result leads.
        let (decisive, past) = (connective == Operator::Or, self.label());
        let settled = if (connective != Operator::And) == truth { label } else { past };
        let check = (is_strict && self.can_fail(right)).then(|| self.label());
        self.branch(left, decisive, check.unwrap_or(settled))?;
        self.branch(right, truth, label)?;
        if let Some(check) = check {
            self.jump(past);
            self.place(check);
            self.branch(right, true, settled)?;
            self.jump(settled);
        }
        self.place(past);
        Some(())
    }

    fn can_fail(&self, formula: TreeExpr<'_>) -> bool {
        formula.tree.subexpressions(formula.id).any(|id| match formula.tree[id] {
            Expr::Var(var) => self.code.assumptions.unreadable.contains(&formula.slot(var)),
            Expr::Binary(Operator::Divide | Operator::Remainder, _, divisor) => {
                formula.part(divisor).number().is_none_or(|number| number == 0)
            }
            Expr::Binary(Operator::Subtract, ..) => self.machine.behaviour.numbers == Numbers::Nat,
            Expr::Numeral(_) | Expr::Truth(_) | Expr::Not(_) | Expr::Binary(..) => false,
            _ => true,
        })
    }
}
