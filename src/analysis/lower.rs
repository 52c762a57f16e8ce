//! Translates WHILE to strict WHILE3ADDR.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::semantics::{Behaviour, Choice, Guards, Machine, Numbers};
use crate::syntax::{
    Counting, Diagnostic, Expr, ExprId, Operator, OperatorKind, Sort, Span, Stmt, Term, Tree, VarId,
};
use crate::value::Value;

type Name = String;

/// Stands for an instruction number that may not be known yet.
#[derive(Clone, Copy, Debug)]
pub(crate) struct JumpTarget(usize);

#[derive(Clone, Debug)]
pub(crate) enum Line {
    /// The source statement that the following instructions come from.
    Comment(Term),
    Const(Name, Value),
    Copy(Name, Name),
    Input(Name, usize),
    Arith(Name, Name, Operator, Name),
    Goto(JumpTarget),
    Branch(Name, ZeroTest, JumpTarget),
    Print(Name),
    Halt,
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum ZeroTest {
    Less,
    Equal,
}

#[derive(Default)]
pub(crate) struct Lowered {
    pub lines: Vec<Line>,
    addresses: Vec<usize>,
}

impl Lowered {
    /// Instructions are numbered from 1.
    pub fn address(&self, label: JumpTarget) -> usize {
        self.addresses[label.0]
    }
}

/// A compiled condition: it has the truth value `means` exactly when the variable `name` passes
/// `test`.
struct GuardTest {
    name: Name,
    test: ZeroTest,
    means: bool,
}

struct Lowerer<'a> {
    tree: &'a Tree,
    behaviour: Behaviour,
    lowered: Lowered,
    instructions: usize,
    taken_names: FxHashSet<Name>,
    locals: FxHashMap<VarId, Name>,
    /// How many names have been made up for locals and bounds.
    made_up: usize,
    /// The number of the last temporary. Each statement starts again from 0.
    temporaries: usize,
}

pub(crate) fn lower(machine: &Machine) -> Result<Lowered, Diagnostic> {
    let numbers = machine.behaviour.numbers;
    if machine.is_listing() {
        return Err(already_lowered());
    } else if let Some(term) = machine.program.extended_statement() {
        return Err(refuse_custom(term));
    } else if numbers != Numbers::Int {
        let message = format!("a program cannot be lowered under `--numbers {}`", numbers.name());
        return Err(Diagnostic::error(Span::at(0), message)
            .help("WHILE3ADDR compares by subtracting, which needs negative numbers"));
    }
    let tree = machine.tree();
    let taken_names = tree.variables().map(|(_, variable)| variable.name.clone()).collect();
    let mut lowerer = Lowerer {
        tree,
        behaviour: machine.behaviour,
        lowered: Lowered::default(),
        instructions: 0,
        taken_names,
        locals: FxHashMap::default(),
        made_up: 0,
        temporaries: 0,
    };
    lowerer.sequence(&machine.program.root)?;
    lowerer.emit(Line::Halt);
    Ok(lowerer.lowered)
}

fn already_lowered() -> Diagnostic {
    Diagnostic::error(Span::at(0), "this is a WHILE3ADDR program already")
}

fn refuse_custom(term: &Term) -> Diagnostic {
    refuse(term.span, &term.describe_extension(), "such rule")
}

fn refuse(span: Span, construct: &str, missing: &str) -> Diagnostic {
    Diagnostic::error(span, format!("{construct} cannot be lowered: WHILE3ADDR has no {missing}"))
}

impl Lowerer<'_> {
    fn emit(&mut self, line: Line) {
        self.instructions += 1;
        self.lowered.lines.push(line);
    }

    /// A label for the next instruction, until it is placed elsewhere.
    fn label(&mut self) -> JumpTarget {
        self.lowered.addresses.push(self.instructions + 1);
        JumpTarget(self.lowered.addresses.len() - 1)
    }

    fn place(&mut self, label: JumpTarget) {
        self.lowered.addresses[label.0] = self.instructions + 1;
    }

    fn temporary(&mut self) -> Name {
        loop {
            self.temporaries += 1;
            let name = format!("t{}", self.temporaries);
            if !self.taken_names.contains(&name) {
                return name;
            }
        }
    }

    fn name(&self, var: VarId) -> Name {
        self.locals.get(&var).unwrap_or(&self.tree[var].name).clone()
    }

    fn declare_local(&mut self, var: VarId) -> Name {
        let name = self.fresh(self.tree[var].name.trim_end_matches('\''));
        self.locals.insert(var, name.clone());
        name
    }

    fn fresh(&mut self, stem: &str) -> Name {
        self.made_up += 1;
        let candidates = (self.made_up..).map(|number| format!("{stem}_{number}"));
        let name = candidates
            .into_iter()
            .find(|name| !self.taken_names.contains(name))
            .unwrap_or_default();
        self.taken_names.insert(name.clone());
        name
    }

    fn sequence(&mut self, term: &Term) -> Result<(), Diagnostic> {
        term.sequence().try_for_each(|item| self.statement(item))
    }

    fn statement(&mut self, term: &Term) -> Result<(), Diagnostic> {
        let span = term.span;
        self.temporaries = 0;
        if !matches!(term.stmt, Stmt::Seq(..)) && !span.range().is_empty() {
            self.lowered.lines.push(Line::Comment(term.clone()));
        }
        match term.stmt {
            Stmt::Skip | Stmt::Finished => {}
            Stmt::Custom(_) => return Err(refuse_custom(term)),
            Stmt::At(..) => return Err(already_lowered()),
            Stmt::Seq(..) => self.sequence(term)?,
            Stmt::Assign(var, value) => self.store(value, Some(self.name(var))).map(drop)?,
            Stmt::Print(value) | Stmt::Expression(value) => {
                self.operand(value).map(|name| self.emit(Line::Print(name)))?
            }
            Stmt::Block(var, value, ref body) => {
                let local = self.declare_local(var);
                self.store(value, Some(local))?;
                self.sequence(body)?;
            }
            Stmt::If(guard, ref yes, ref no) => {
                let (GuardTest { name, test, means }, target, end) =
                    (self.probe(guard)?, self.label(), self.label());
                let (jumped_to, fallen_into) = if means { (yes, no) } else { (no, yes) };
                self.emit(Line::Branch(name, test, target));
                self.sequence(fallen_into)?;
                self.emit(Line::Goto(end));
                self.place(target);
                self.sequence(jumped_to)?;
                self.place(end);
            }
            Stmt::While(guard, ref body) => {
                let (head, end) = (self.label(), self.label());
                self.jump_if(guard, false, end)?;
                self.sequence(body)?;
                self.emit(Line::Goto(head));
                self.place(end);
            }
            Stmt::Repeat(ref body, guard) => {
                let head = self.label();
                self.sequence(body)?;
                self.jump_if(guard, false, head)?;
            }
            Stmt::For(counting, ref body) => self.count(counting, body)?,
            Stmt::Store(..) | Stmt::Fill(..) => return Err(refuse(span, "an array", "arrays")),
            Stmt::PrintText(_) => return Err(refuse(span, "printed text", "text")),
            Stmt::Read(..) => {
                return Err(refuse(span, "`read`", "way to use input up; it has `x := input 0`"));
            }
            Stmt::Call(_) | Stmt::Inside(..) => return Err(refuse(span, "a call", "procedures")),
            Stmt::Choice(..) => return Err(refuse(span, "`or`", "way to choose")),
            // A division by zero is stuck, as a false assertion is.
            Stmt::Assert(guard) => {
                let holds = self.label();
                self.jump_if(guard, true, holds)?;
                let zero = self.constant(0);
                self.emit(Line::Arith(zero.clone(), zero.clone(), Operator::Divide, zero));
                self.place(holds);
            }
            Stmt::Abort => return Err(refuse(span, "`abort`", "way to abort")),
            Stmt::Test(_) => return Err(refuse(span, "a test `?P`", "way to abort")),
            Stmt::Par(..) => return Err(refuse(span, "`par`", "threads")),
            Stmt::Await(..) => return Err(refuse(span, "`await`", "threads")),
        }
        Ok(())
    }

    /// Lowers a `for` loop. The bounds get variables of their own, because the body may change the
    /// counter.
    fn count(&mut self, counting: Counting, body: &Term) -> Result<(), Diagnostic> {
        let [next, last] = ["next", "last"].map(|stem| self.fresh(stem));
        self.store(counting.first, Some(next.clone()))?;
        self.store(counting.last, Some(last.clone()))?;
        let (head, end) = (self.label(), self.label());
        let (high, low) = if counting.stride > 0 { (&last, &next) } else { (&next, &last) };
        let remaining = self.arith(None, high.clone(), Operator::Subtract, low.clone());
        self.emit(Line::Branch(remaining, ZeroTest::Less, end));
        self.emit(Line::Copy(self.name(counting.counter), next.clone()));
        self.sequence(body)?;
        let stride = self.constant(counting.stride);
        self.arith(Some(next.clone()), next, Operator::Add, stride);
        self.emit(Line::Goto(head));
        self.place(end);
        Ok(())
    }

    fn no_definitions(&self, expr: ExprId) -> Diagnostic {
        refuse(
            self.tree.expr_span(expr),
            "a definition or an `if` in an expression",
            "such expressions",
        )
    }

    fn constant(&mut self, number: i64) -> Name {
        let name = self.temporary();
        self.emit(Line::Const(name.clone(), Value::Small(number)));
        name
    }

    fn arith(&mut self, target: Option<Name>, left: Name, operator: Operator, right: Name) -> Name {
        let target = target.unwrap_or_else(|| self.temporary());
        self.emit(Line::Arith(target.clone(), left, operator, right));
        target
    }

    fn operand(&mut self, expr: ExprId) -> Result<Name, Diagnostic> {
        match self.tree[expr] {
            Expr::Var(var) => Ok(self.name(var)),
            _ => self.store(expr, None),
        }
    }

    /// Computes a number into `target` or a temporary. Only the last instruction writes it.
    fn store(&mut self, expr: ExprId, target: Option<Name>) -> Result<Name, Diagnostic> {
        if self.tree[expr].sort() == Sort::Condition {
            let flag = self.flag(expr, true)?;
            target.iter().for_each(|target| self.emit(Line::Copy(target.clone(), flag.clone())));
            return Ok(target.unwrap_or(flag));
        } else if let Expr::Binary(operator, left, right) = self.tree[expr] {
            let (left, right) = (self.operand(left)?, self.operand(right)?);
            if operator != Operator::Remainder {
                return Ok(self.arith(target, left, operator, right));
            }
            let quotient = self.arith(None, left.clone(), Operator::Divide, right.clone());
            let multiple = self.arith(Some(quotient.clone()), quotient, Operator::Multiply, right);
            return Ok(self.arith(target, left, Operator::Subtract, multiple));
        }
        let target = target.unwrap_or_else(|| self.temporary());
        self.emit(match &self.tree[expr] {
            Expr::Var(var) => Line::Copy(target.clone(), self.name(*var)),
            Expr::Input(position) => Line::Input(target.clone(), *position),
            Expr::Apply(_) | Expr::Conditional(..) => return Err(self.no_definitions(expr)),
            Expr::Cell(..) => return Err(refuse(self.tree.expr_span(expr), "an array", "arrays")),
            literal => Line::Const(target.clone(), literal.literal().unwrap_or(Value::ZERO)),
        });
        Ok(target)
    }

    fn jump_if(
        &mut self,
        guard: ExprId,
        truth: bool,
        target: JumpTarget,
    ) -> Result<(), Diagnostic> {
        let GuardTest { name, test, means } = self.probe(guard)?;
        if means == truth {
            self.emit(Line::Branch(name, test, target));
        } else {
            let past = self.label();
            self.emit(Line::Branch(name, test, past));
            self.emit(Line::Goto(target));
            self.place(past);
        }
        Ok(())
    }

    /// A temporary that is 1 if `guard` has the value `truth`, and otherwise 0.
    fn flag(&mut self, guard: ExprId, truth: bool) -> Result<Name, Diagnostic> {
        let (GuardTest { name, test, means }, done) = (self.probe(guard)?, self.label());
        let flag = self.constant(i64::from(means == truth));
        self.emit(Line::Branch(name, test, done));
        self.emit(Line::Const(flag.clone(), Value::from(means != truth)));
        self.place(done);
        Ok(flag)
    }

    fn probe(&mut self, guard: ExprId) -> Result<GuardTest, Diagnostic> {
        match self.tree[guard] {
            Expr::Truth(means) => {
                Ok(GuardTest { name: self.constant(0), test: ZeroTest::Equal, means })
            }
            Expr::Not(inner) => {
                self.probe(inner).map(|probe| GuardTest { means: !probe.means, ..probe })
            }
            Expr::Apply(_) | Expr::Conditional(..) => Err(self.no_definitions(guard)),
            Expr::Quantified(..) => {
                Err(refuse(self.tree.expr_span(guard), "a quantifier", "quantifiers"))
            }
            Expr::Binary(operator, left, right)
                if operator.kind() == OperatorKind::Connective
                    && self.behaviour.short_circuits() =>
            {
                let name = self.constant(i64::from(operator != Operator::And));
                let settled = self.label();
                self.jump_if(left, operator == Operator::Or, settled)?;
                let right = self.flag(right, true)?;
                self.emit(Line::Copy(name.clone(), right));
                self.place(settled);
                Ok(GuardTest { name, test: ZeroTest::Equal, means: false })
            }
            // Strict connectives evaluate both sides, because the right one may be stuck.
            Expr::Binary(operator, left, right) if operator.kind() == OperatorKind::Connective => {
                let left = self.flag(left, operator != Operator::Implies)?;
                let right = self.flag(right, true)?;
                let combine =
                    if operator == Operator::And { Operator::Multiply } else { Operator::Add };
                Ok(GuardTest {
                    name: self.arith(None, left, combine, right),
                    test: ZeroTest::Equal,
                    means: false,
                })
            }
            ref comparison @ Expr::Binary(operator, left, right)
                if comparison.sort() == Sort::Condition =>
            {
                let is_reversed = matches!(operator, Operator::Greater | Operator::AtMost);
                let (left, right) = if is_reversed { (right, left) } else { (left, right) };
                let mut name = self.operand(left)?;
                if self.tree[right] != Expr::Numeral(Value::ZERO) {
                    let right = self.operand(right)?;
                    name = self.arith(None, name, Operator::Subtract, right);
                }
                let test = if matches!(operator, Operator::Equal | Operator::Unequal) {
                    ZeroTest::Equal
                } else {
                    ZeroTest::Less
                };
                Ok(GuardTest {
                    name,
                    test,
                    means: matches!(operator, Operator::Less | Operator::Greater | Operator::Equal),
                })
            }
            _ if self.behaviour.guards == Guards::Nonzero => {
                Ok(GuardTest { name: self.operand(guard)?, test: ZeroTest::Equal, means: false })
            }
            _ => {
                let (number, zero) = (self.operand(guard)?, self.constant(0));
                Ok(GuardTest {
                    name: self.arith(None, zero, Operator::Subtract, number),
                    test: ZeroTest::Less,
                    means: true,
                })
            }
        }
    }
}
