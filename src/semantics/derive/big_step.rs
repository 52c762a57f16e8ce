//! The big-step rules, which build their derivation as they go.

use crate::semantics::{
    BatchRun, Bindings, Condition, Configuration, Cycle, Derivation, Ending, Fault, FaultKind,
    Finish, Heap, Judgment, Machine, Output, RoundPremises, Rule, Run, Schedule, State,
};
use crate::syntax::{Call, Counting, ExprId, Location, Stmt, Term, VarId};
use crate::value::Value;

/// Every judgment holds a copy of the heap, so the total number of bindings is limited too.
const MAX_BINDINGS: usize = 20_000_000;
/// Nested calls in the program are nested calls here, so their depth is limited.
const MAX_DEPTH: usize = crate::stack::depth_limit(20_000, 600);
/// How much work is spent on telling an endless run from a long one.
const DIVERGENCE_CHECK: u64 = 20_000_000;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum DeriveError {
    Concurrent,
    Listing,
    /// A rule of the rule-set file bears on the program.
    Custom,
    Diverges(Cycle),
    TooLarge {
        max_nodes: usize,
    },
    /// Few enough nodes, but too much arithmetic, too many variables, or too deep.
    TooCostly,
}

pub(super) enum DeriveStop {
    Fails(Fault),
    Refused(DeriveError),
}

pub(super) struct Deriver<'a> {
    pub machine: &'a Machine,
    pub heap: Heap,
    pub bindings: Bindings,
    /// The locals in scope, the innermost last.
    locals: Vec<VarId>,
    pub derivation: Derivation,
    max_nodes: usize,
    /// How a statement that does not abort finishes.
    success: Finish,
    bindings_made: usize,
    depth: usize,
    pub effort: u64,
    /// Says which side of each `or` is taken.
    schedule: Schedule,
    choices_made: u64,
}

/// What is left of a rule once its earlier premises hold.
enum Rest {
    Done(Finish),
    /// A last premise whose result is the conclusion's. It is derived by a loop, so that a long
    /// `while` needs no deep stack.
    Tail(Term),
}

pub(crate) fn derive_program(
    machine: &Machine,
    start: &State,
    schedule: &Schedule,
    max_nodes: usize,
) -> Result<Derivation, DeriveError> {
    if machine.is_listing() {
        return Err(DeriveError::Listing);
    } else if machine.is_extended {
        return Err(DeriveError::Custom);
    } else if machine.has_threads() || machine.rules.contains(Rule::Await) {
        return Err(DeriveError::Concurrent);
    }
    let mut deriver = Deriver::at(machine, start, max_nodes);
    deriver.schedule = schedule.clone();
    deriver.success = if machine.can_abort() { Finish::Skip } else { Finish::Plain };
    let result = deriver.execute(machine.program.root.clone(), None);
    deriver.conclude(result).map_err(|error| {
        let mut batch =
            BatchRun::new(machine, schedule, Run::new(start.clone(), Output::keeping(0)), None);
        batch.work(DIVERGENCE_CHECK);
        match batch.ending {
            Some(Ending::Diverges(cycle)) => DeriveError::Diverges(cycle),
            _ => error,
        }
    })
}

pub(crate) fn derive_expression(
    machine: &Machine,
    start: &State,
    expr: ExprId,
    max_nodes: usize,
) -> Result<Derivation, DeriveError> {
    let mut deriver = Deriver::at(machine, start, max_nodes);
    let result = deriver.evaluate(expr, None);
    deriver.conclude(result)
}

impl<'a> Deriver<'a> {
    fn at(machine: &'a Machine, start: &State, max_nodes: usize) -> Deriver<'a> {
        let bindings = Bindings::of(&start.heap, usize::MAX);
        Deriver::new(machine, start.heap.clone(), bindings, Derivation::default(), max_nodes)
    }

    pub fn new(
        machine: &'a Machine,
        heap: Heap,
        bindings: Bindings,
        derivation: Derivation,
        max_nodes: usize,
    ) -> Deriver<'a> {
        Deriver {
            machine,
            heap,
            bindings,
            derivation,
            max_nodes,
            locals: Vec::new(),
            success: Finish::Plain,
            bindings_made: 0,
            depth: 0,
            effort: 0,
            schedule: Schedule::default(),
            choices_made: 0,
        }
    }

    fn conclude<T>(mut self, result: Result<T, DeriveStop>) -> Result<Derivation, DeriveError> {
        match result {
            Ok(_) => {}
            Err(DeriveStop::Fails(fault)) => self.derivation.failure = Some(fault),
            Err(DeriveStop::Refused(error)) => return Err(error),
        }
        Ok(self.derivation)
    }

    pub fn open(
        &mut self,
        parent: Option<usize>,
        conclusion: Judgment,
    ) -> Result<usize, DeriveStop> {
        const MAX_EFFORT: u64 = 1_000_000_000;
        if self.derivation.nodes.len() >= self.max_nodes {
            return Err(DeriveStop::Refused(DeriveError::TooLarge { max_nodes: self.max_nodes }));
        }
        if self.bindings_made > MAX_BINDINGS || self.effort > MAX_EFFORT {
            return Err(DeriveStop::Refused(DeriveError::TooCostly));
        }
        Ok(self.derivation.add(parent, None, conclusion))
    }

    pub fn name(&mut self, node: usize, rule: Rule) {
        self.derivation.nodes[node].rule = Some(rule);
    }

    pub fn note(&mut self, node: usize, condition: Condition) {
        self.derivation.nodes[node].conditions.push(condition);
    }

    pub fn fail(&mut self, node: usize, fault: Fault) -> DeriveStop {
        self.derivation.nodes[node].rule = None;
        self.note(node, Condition::Fails(fault));
        DeriveStop::Fails(fault)
    }

    /// Brings the bindings up to date with the heap and the scope.
    fn rebind(&mut self) {
        let globals = Bindings::of(&self.heap, usize::MAX);
        self.bindings = globals.with_locals(self.machine, &self.heap, &self.locals);
        self.bindings_made += self.bindings.entries.len();
    }

    fn assign(&mut self, location: Location, value: Value) {
        self.bindings_made += value.spilled_bytes() / size_of::<Value>();
        self.heap.assign(&location, value, 0);
        self.rebind();
    }

    fn execute(&mut self, mut term: Term, mut parent: Option<usize>) -> Result<Finish, DeriveStop> {
        self.depth += 1;
        if self.depth > MAX_DEPTH {
            return Err(DeriveStop::Refused(DeriveError::TooCostly));
        }
        let mut waiting = Vec::new();
        let finish = loop {
            let from = Configuration { term: term.clone(), heap: self.bindings.clone() };
            let node = self.open(parent, Judgment::Executes { from, result: None })?;
            waiting.push(node);
            match self.apply(&term, node)? {
                Rest::Done(finish) => break finish,
                Rest::Tail(last) => (term, parent) = (last, Some(node)),
            }
        };
        self.depth -= 1;
        for node in waiting {
            if let Judgment::Executes { result, .. } = &mut self.derivation.nodes[node].conclusion {
                *result = Some((finish, self.bindings.clone()));
            }
        }
        Ok(finish)
    }

    fn apply(&mut self, term: &Term, node: usize) -> Result<Rest, DeriveStop> {
        let can_abort = self.success == Finish::Skip;
        let succeeded = match term.stmt {
            Stmt::Par(..) | Stmt::Await(..) => {
                return Err(DeriveStop::Refused(DeriveError::Concurrent));
            }
            Stmt::Custom(_) => return Err(DeriveStop::Refused(DeriveError::Custom)),
            Stmt::At(..) => return Err(DeriveStop::Refused(DeriveError::Listing)),
            Stmt::Call(ref call) => return self.call(term, call, node).map(Rest::Done),
            Stmt::Inside(_, ref body) => return Ok(Rest::Tail(body.clone())),
            Stmt::Skip | Stmt::Finished => {
                self.name(node, Rule::BigSkip);
                true
            }
            Stmt::Seq(ref first, ref rest) => return self.sequence(first, rest, node),
            Stmt::If(guard, ref yes, ref no) => return self.conditional(guard, yes, no, node),
            Stmt::While(guard, ref body) if can_abort => {
                self.name(node, Rule::Unwind);
                return Ok(Rest::Tail(term.branch(guard, term.seq(body, term), Term::skip())));
            }
            Stmt::While(guard, ref body) => return self.repetition(term, guard, body, node),
            Stmt::Repeat(ref body, guard) => {
                let has_run = self.execute(body.clone(), Some(node))? != Finish::Abort;
                let holds = if has_run { self.guard(guard, node)? } else { None };
                let by_guard =
                    |holds| if holds { Rule::BigRepeatTrue } else { Rule::BigRepeatFalse };
                self.name(node, holds.map_or(Rule::RepeatAborts, by_guard));
                if holds == Some(false) {
                    return Ok(Rest::Tail(term.clone()));
                }
                holds.is_some()
            }
            Stmt::For(counting, ref body) => return self.count(term, counting, body, node),
            Stmt::Choice(ref left, ref right) => {
                let wanted = self.schedule.pick(self.choices_made, 2).unwrap_or(0);
                self.choices_made += 1;
                let sides = [(Rule::BigOrLeft, left), (Rule::BigOrRight, right)];
                let Some(&(rule, side)) = sides.get(wanted) else {
                    let fault = FaultKind::NoSuchMove { wanted, available: 2 }.at(term.span);
                    return Err(self.fail(node, *fault));
                };
                self.name(node, rule);
                return Ok(Rest::Tail(side.clone()));
            }
            Stmt::Block(var, value, ref body) => {
                return self.block(var, value, body, node).map(Rest::Done);
            }
            Stmt::Abort => {
                self.name(node, Rule::BigAbort);
                false
            }
            Stmt::Assign(var, _) | Stmt::Store(var, ..) | Stmt::Fill(var, _) => {
                self.name(node, if can_abort { Rule::AssignSucceeds } else { Rule::BigAssign });
                let Some(mut values) = self.premises(term, node)? else {
                    self.name(node, Rule::AssignAborts);
                    return Ok(Rest::Done(Finish::Abort));
                };
                if matches!(term.stmt, Stmt::Fill(..)) {
                    self.heap.fill(var, values, 0);
                    self.rebind();
                } else if let Some(value) = values.pop() {
                    self.assign(Location { var, index: values.pop() }, value);
                }
                true
            }
            Stmt::Read(var, _) => {
                self.name(node, Rule::BigRead);
                let Some(mut index) = self.premises(term, node)? else {
                    return Ok(Rest::Done(Finish::Abort));
                };
                let Some(value) = self.heap.input.take() else {
                    return Err(self.fail(node, *FaultKind::NoInput.at(term.span)));
                };
                self.assign(Location { var, index: index.pop() }, value);
                true
            }
            Stmt::Print(_) | Stmt::PrintText(_) | Stmt::Expression(_) => {
                self.name(node, Rule::BigPrint);
                self.premises(term, node)?.is_some()
            }
            Stmt::Test(guard) => {
                self.name(node, Rule::BigTest);
                self.guard(guard, node)? == Some(true)
            }
            Stmt::Assert(guard) => {
                self.name(node, Rule::BigAssert);
                let holds = self.guard(guard, node)?;
                if holds == Some(false) {
                    return Err(self.fail(node, *FaultKind::FalseAssertion.at(term.span)));
                }
                holds.is_some()
            }
        };
        Ok(Rest::Done(if succeeded { self.success } else { Finish::Abort }))
    }

    fn sequence(&mut self, first: &Term, rest: &Term, node: usize) -> Result<Rest, DeriveStop> {
        self.name(
            node,
            if self.success == Finish::Plain { Rule::BigSeq } else { Rule::SeqSucceeds },
        );
        if self.execute(first.clone(), Some(node))? == Finish::Abort {
            self.name(node, Rule::SeqAborts);
            return Ok(Rest::Done(Finish::Abort));
        }
        Ok(Rest::Tail(rest.clone()))
    }

    fn conditional(
        &mut self,
        guard: ExprId,
        yes: &Term,
        no: &Term,
        node: usize,
    ) -> Result<Rest, DeriveStop> {
        let holds = self.guard(guard, node)?;
        self.name(
            node,
            holds.map_or(
                Rule::IfAborts,
                |holds| if holds { Rule::BigIfTrue } else { Rule::BigIfFalse },
            ),
        );
        Ok(holds.map_or(Rest::Done(Finish::Abort), |holds| {
            Rest::Tail(if holds { yes } else { no }.clone())
        }))
    }

    fn repetition(
        &mut self,
        term: &Term,
        guard: ExprId,
        body: &Term,
        node: usize,
    ) -> Result<Rest, DeriveStop> {
        let holds = self.guard(guard, node)? == Some(true);
        self.name(node, if holds { Rule::BigWhileTrue } else { Rule::BigWhileFalse });
        if !holds {
            return Ok(Rest::Done(self.success));
        }
        if self.machine.behaviour.rounds == RoundPremises::Sequence {
            return Ok(Rest::Tail(term.seq(body, term)));
        }
        self.execute(body.clone(), Some(node))?;
        Ok(Rest::Tail(term.clone()))
    }

    /// Derives the values of all the expressions of `term`. Returns `None` if one aborts.
    fn premises(&mut self, term: &Term, node: usize) -> Result<Option<Vec<Value>>, DeriveStop> {
        let values = term.stmt.expressions().map(|expr| match term.progress.value_of(expr) {
            Some(numeral) => Ok(Some(numeral.clone())),
            None => self.premise(expr, node),
        });
        values.collect()
    }

    fn count(
        &mut self,
        term: &Term,
        counting: Counting,
        body: &Term,
        node: usize,
    ) -> Result<Rest, DeriveStop> {
        let Some(Ok([m, n])) = self.premises(term, node)?.map(<[Value; 2]>::try_from) else {
            self.name(node, Rule::ForAborts);
            return Ok(Rest::Done(Finish::Abort));
        };
        let order = counting.compare(&m, &n);
        self.name(node, if order.is_gt() { Rule::BigForFalse } else { Rule::BigForTrue });
        self.note(node, Condition::Bounds(m.clone(), n.clone()));
        if order.is_gt() {
            return Ok(Rest::Done(self.success));
        }
        let rest = term.counting_on(m.plus(counting.stride), n);
        self.assign(counting.counter.into(), m);
        Ok(Rest::Tail(if order.is_lt() { term.seq(body, &rest) } else { body.clone() }))
    }

    fn call(&mut self, term: &Term, call: &Call, node: usize) -> Result<Finish, DeriveStop> {
        self.name(node, Rule::BigCall);
        let Some(values) = self.premises(term, node)? else { return Ok(Finish::Abort) };
        let (machine, procedure) = (self.machine, self.machine.callee(call));
        let hidden = machine.bind(&mut self.heap, call, values, 0);
        let scope = procedure.sees.iter().copied().chain(procedure.variables()).collect();
        let outer = std::mem::replace(&mut self.locals, scope);
        self.rebind();
        let finish = self.execute(procedure.body.clone(), Some(node))?;
        for (target, value) in machine.unbind(&mut self.heap, call, &hidden) {
            if finish != Finish::Abort {
                self.heap.write(target, value, 0);
            }
        }
        self.locals = outer;
        self.rebind();
        Ok(finish)
    }

    fn block(
        &mut self,
        var: VarId,
        value: ExprId,
        body: &Term,
        node: usize,
    ) -> Result<Finish, DeriveStop> {
        self.name(node, Rule::BigBlock);
        let Some(value) = self.premise(value, node)? else { return Ok(Finish::Abort) };
        self.locals.push(var);
        self.assign(var.into(), value);
        let finish = self.execute(body.clone(), Some(node))?;
        self.locals.pop();
        self.rebind();
        Ok(finish)
    }
}
