//! Executes statements symbolically, once for all runs, and collects what must be proved on the
//! way.

use super::executor::{
    Execution, Executor, FreeChoice, LoopTreatment, Point, Restart, VerificationCondition,
};
use super::expressions::{FaultEffect, Translator};
use super::{Encoder, StateVar, SymbolicState};
use crate::proving::ObligationKind;
use crate::proving::solver::logic::{Formula, Function, Logic, Type};
use crate::syntax::{
    Annotation, ExprId, ParsedProgram, PrintItem, Property, Role, Span, Stmt, Term, VarId,
};
use crate::value::Value;

/// The first statement that formulas cannot describe.
pub(crate) fn beyond_formulas(program: &ParsedProgram) -> Option<&Term> {
    let beyond = Property::Concurrent | Property::Calls | Property::Instruction;
    program
        .extended_statement()
        .or_else(|| program.root.subterms().find(|term| term.stmt.has(beyond)))
}

impl<'a> Executor<'a> {
    pub fn new(
        encoder: Encoder<'a>,
        annotated: Option<&'a ParsedProgram>,
        treatment: LoopTreatment<'a>,
    ) -> Executor<'a> {
        Executor {
            encoder,
            annotated,
            treatment,
            is_as_written: false,
            counting: Vec::new(),
            execution: Execution::default(),
        }
    }

    pub fn note_restart(&mut self, point: Point, claims: Vec<ExprId>, state: &SymbolicState) {
        let restart = Restart {
            point,
            claims,
            state: state.clone(),
            counting: self.counting_in(state),
            reads_before: self.execution.reads.len(),
            choices_before: self.execution.choices.len(),
        };
        self.execution.restarts.push(restart);
    }

    /// The runs of `state` that get to the end of `term`.
    pub fn statement(&mut self, mut term: &Term, mut state: SymbolicState) -> SymbolicState {
        let mut afterwards = Vec::new();
        // A loop walks the sequence, which is too deep for recursion.
        while !self.encoder.logic.gives_up() {
            if let Some(attached) = &term.attached {
                self.pass_annotations(&attached.before, &mut state);
                afterwards.push(&attached.after);
            }
            let Stmt::Seq(first, rest) = &term.stmt else {
                state = self.single(term, state);
                break;
            };
            (state, term) = (self.statement(first, state), rest);
        }
        afterwards
            .into_iter()
            .rev()
            .for_each(|annotations| self.pass_annotations(annotations, &mut state));
        state
    }

    fn single(&mut self, term: &Term, mut state: SymbolicState) -> SymbolicState {
        let (logic, span) = (self.encoder.logic, term.span);
        match term.stmt {
            Stmt::Skip => {}
            Stmt::Abort => {
                self.execution.stopped.push(std::mem::replace(&mut state.path, Logic::FALSE))
            }
            Stmt::Assign(x, a) => {
                let value = self.number(a, &mut state);
                state.set(StateVar::Var(x), value);
            }
            Stmt::Store(a, i, e) => {
                let (index, value) = (self.number(i, &mut state), self.number(e, &mut state));
                store(logic, &mut state, a, index, value);
            }
            Stmt::Fill(a, ref cells) => {
                let values =
                    Vec::from_iter(cells.iter().map(|&cell| self.number(cell, &mut state)));
                state.set(StateVar::Var(a), logic.array(values, 0));
                if state.values.contains_key(&StateVar::IsSet(a)) {
                    state.set(
                        StateVar::IsSet(a),
                        logic.array(cells.iter().map(|_| logic.small(1)), 0),
                    );
                }
            }
            Stmt::Read(x, i) => {
                let index = i.map(|i| self.number(i, &mut state));
                let value = self.read(span, &mut state);
                match index {
                    Some(index) => store(logic, &mut state, x, index, value),
                    None => state.set(StateVar::Var(x), value),
                }
            }
            Stmt::Print(_) => self.print(term, &mut state),
            Stmt::PrintText(ref items) => {
                state.set(
                    StateVar::Output,
                    logic.call(
                        Function::PrintText,
                        &[state.get(StateVar::Output), logic.number(template(items))],
                    ),
                );
                self.print(term, &mut state);
            }
            Stmt::Test(p) => {
                let holds = self.truth(p, &mut state);
                self.execution.stopped.push(logic.and(state.path, logic.not(holds)));
                return state.provided(logic, holds);
            }
            Stmt::Assert(p) => {
                let holds = self.truth(p, &mut state);
                self.demand(ObligationKind::Assertion, span, holds, &mut state);
            }
            Stmt::If(p, ref yes, ref no) => {
                let guard = self.truth(p, &mut state);
                return self.branch(guard, yes, no, &state);
            }
            Stmt::Choice(ref left, ref right) => {
                let takes_right = logic.unknown(Type::Bool);
                self.execution.choices.push(free_choice(&state, takes_right));
                return self.branch(logic.not(takes_right), left, right, &state);
            }
            Stmt::Block(x, a, ref body) => {
                let value = self.number(a, &mut state);
                state.set(StateVar::Var(x), value);
                state = self.statement(body, state);
                state.values.remove(&StateVar::Var(x));
            }
            Stmt::While(..) | Stmt::Repeat(..) | Stmt::For(..) => {
                return self.repetition(term, state);
            }
            Stmt::Seq(..) => return self.statement(term, state),
            Stmt::Par(..) | Stmt::Await(..) | Stmt::Call(_) | Stmt::At(..) => logic.abandon(),
            Stmt::Custom(_) | Stmt::Inside(..) | Stmt::Expression(_) | Stmt::Finished => {
                logic.abandon()
            }
        }
        state
    }

    fn branch(
        &mut self,
        guard: Formula,
        yes: &Term,
        no: &Term,
        state: &SymbolicState,
    ) -> SymbolicState {
        let logic = self.encoder.logic;
        let [when_true, when_false] =
            [guard, logic.not(guard)].map(|guard| state.provided(logic, guard));
        let paths = (when_true.path, when_false.path);
        let (yes, no) = (self.statement(yes, when_true), self.statement(no, when_false));
        let loses_no_run =
            paths == (yes.path, no.path) && yes.get(StateVar::Restart) == no.get(StateVar::Restart);
        let merged = self.merged(guard, yes, no);
        if loses_no_run { SymbolicState { path: state.path, ..merged } } else { merged }
    }

    /// Adds the numbers that `term` prints to the output.
    fn print(&mut self, term: &Term, state: &mut SymbolicState) {
        for a in term.stmt.expressions() {
            let arguments = [state.get(StateVar::Output), self.number(a, state)];
            state.set(StateVar::Output, self.encoder.logic.call(Function::Print, &arguments));
        }
    }

    fn read(&mut self, span: Span, state: &mut SymbolicState) -> Formula {
        let (logic, consumed) = (self.encoder.logic, state.get(StateVar::Consumed));
        let value = if self.encoder.supply.is_followed {
            state.set(StateVar::Consumed, logic.add(consumed, logic.small(1)));
            self.evaluate(state, |translator| translator.input(consumed, span))
        } else {
            let value = logic.unknown(Type::Int);
            state.path = logic.and(state.path, self.encoder.admits(value));
            value
        };
        self.execution.reads.push(free_choice(state, value));
        value
    }

    pub fn number(&mut self, expr: ExprId, state: &mut SymbolicState) -> Formula {
        self.evaluate(state, |translator| translator.number(expr))
    }

    pub fn truth(&mut self, guard: ExprId, state: &mut SymbolicState) -> Formula {
        self.evaluate(state, |translator| translator.truth(guard))
    }

    /// Evaluates expressions, and removes the runs that fault from the state.
    fn evaluate(
        &mut self,
        state: &mut SymbolicState,
        part: impl FnOnce(&mut Translator<'_>) -> Formula,
    ) -> Formula {
        let (logic, mut translator) = (self.encoder.logic, self.encoder.translator(&state.values));
        let value = part(&mut translator);
        for fault in &translator.faults {
            let kind = match fault.effect {
                FaultEffect::DivisionByZero => ObligationKind::Division,
                FaultEffect::NoValue | FaultEffect::Doubt => ObligationKind::Defined,
                FaultEffect::Stop => {
                    self.execution.stopped.push(logic.and(state.path, fault.when));
                    continue;
                }
            };
            self.add_obligation(kind, fault.span, state.path, fault.when);
        }
        self.execution.undecided.extend((translator.undecidable > 0).then_some(state.path));
        state.path = logic.and(state.path, translator.alive);
        value
    }

    pub fn add_obligation(
        &mut self,
        kind: ObligationKind,
        span: Span,
        path: Formula,
        is_broken: Formula,
    ) -> &mut VerificationCondition {
        let (relies_on, loops_before) =
            (self.execution.obligations.len(), self.execution.loops.len());
        self.execution.obligations.push_mut(VerificationCondition {
            kind,
            span,
            path,
            fails: self.encoder.logic.and(path, is_broken),
            restart: Logic::ZERO,
            relies_on,
            loops_before,
            owner: None,
            is_found: false,
        })
    }

    /// `holds` must be proved here, and may be used from here on.
    pub fn demand(
        &mut self,
        kind: ObligationKind,
        span: Span,
        holds: Formula,
        state: &mut SymbolicState,
    ) -> &mut VerificationCondition {
        let (logic, path) = (self.encoder.logic, state.path);
        state.path = logic.and(path, holds);
        let obligation = self.add_obligation(kind, span, path, logic.not(holds));
        obligation.restart = state.get(StateVar::Restart);
        obligation
    }

    fn pass_annotations(&mut self, annotations: &[Annotation], state: &mut SymbolicState) {
        let Some(program) = self.annotated else { return };
        // Several `ensures` are one claim, in parts.
        let is_one = |one: &Annotation, next: &Annotation| {
            [one, next].iter().all(|part| part.written_as == Role::Postcondition)
        };
        for claims in annotations.chunk_by(is_one) {
            let passed = self.execution.obligations.len();
            for &Annotation { formula, span, .. } in claims {
                let kind = match program.role_at(span) {
                    Role::Postcondition => ObligationKind::Postcondition,
                    Role::Assertion | Role::Invariant | Role::Variant => ObligationKind::Assertion,
                    // It was assumed at the start.
                    Role::Precondition => continue,
                };
                self.demand(kind, span, self.encoder.holds(formula, state), state);
            }
            if self.execution.obligations.len() > passed {
                self.restart_after(claims, state);
            }
        }
    }
}

fn free_choice(state: &SymbolicState, value: Formula) -> FreeChoice {
    FreeChoice { path: state.path, value, restart: state.get(StateVar::Restart) }
}

/// A number whose digits are the bytes of the text. A byte that UTF-8 lacks marks each gap for a number.
fn template(items: &[PrintItem]) -> Value {
    let bytes = items.iter().flat_map(|item| match item {
        PrintItem::Text(text) => text.as_bytes(),
        PrintItem::Number(_) => &[0xFF],
    });
    let digits = Vec::from_iter([1].iter().chain(bytes).copied());
    Value::from(dashu_int::IBig::from(dashu_int::UBig::from_be_bytes(&digits)))
}

fn store(logic: &Logic, state: &mut SymbolicState, array: VarId, index: Formula, value: Formula) {
    for (key, value) in [(StateVar::Var(array), value), (StateVar::IsSet(array), logic.small(1))] {
        if let Some(&cells) = state.values.get(&key) {
            state.set(key, logic.store(cells, index, value));
        }
    }
}
