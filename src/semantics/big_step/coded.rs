//! The big-step rules that data cannot say: those with locals, arrays, input, output or a direction.
//!
//! They have one shape. Each evaluates all of its statement's expressions, and may then run one body.

use super::{BigResult, Environment, Goal, Need, Setback, Work};
use crate::semantics::{Condition, FaultKind, Machine, NumberNeeded, Printed, Rule, Slot};
use crate::syntax::{Call, ExprId, Location, Stmt, Term};
use crate::value::Value;

#[derive(Clone)]
pub(super) struct Coded {
    exprs: Vec<ExprId>,
    values: Vec<Value>,
    has_aborted: bool,
    /// The locals that a call has hidden.
    hidden: Vec<Slot>,
    body_result: Option<BigResult>,
}

/// The rules that `stmt` has, if they are coded.
pub(super) fn rules_of(machine: &Machine, stmt: &Stmt) -> Option<&'static [Rule]> {
    Some(match stmt {
        Stmt::Store(..) | Stmt::Fill(..) if machine.can_abort() => {
            &[Rule::AssignSucceeds, Rule::AssignAborts]
        }
        Stmt::Store(..) | Stmt::Fill(..) => &[Rule::BigAssign],
        Stmt::Read(..) => &[Rule::BigRead],
        Stmt::Print(_) | Stmt::PrintText(_) | Stmt::Expression(_) => &[Rule::BigPrint],
        Stmt::For(..) => &[Rule::BigForTrue, Rule::BigForFalse, Rule::ForAborts],
        Stmt::Block(..) => &[Rule::BigBlock],
        Stmt::Call(_) => &[Rule::BigCall],
        Stmt::Skip | Stmt::Assign(..) | Stmt::Seq(..) | Stmt::If(..) | Stmt::While(..) => {
            return None;
        }
        Stmt::Repeat(..) | Stmt::Choice(..) | Stmt::Test(_) | Stmt::Assert(_) | Stmt::Abort => {
            return None;
        }
        Stmt::Custom(_) | Stmt::Par(..) | Stmt::Await(..) => return None,
        Stmt::Inside(..) | Stmt::Finished | Stmt::At(..) => return None,
    })
}

impl Coded {
    pub fn new(term: &Term) -> Coded {
        let (exprs, values, hidden) = (term.stmt.expressions().collect(), Vec::new(), Vec::new());
        Coded { exprs, values, has_aborted: false, hidden, body_result: None }
    }

    pub fn take_value(&mut self, value: Option<Value>) {
        self.has_aborted = value.is_none();
        self.values.extend(value);
    }

    pub fn take_result(&mut self, result: &BigResult) {
        self.body_result = Some(result.clone());
    }

    pub fn need(
        &mut self,
        machine: &Machine,
        goal: &Goal,
        work: &mut Work,
        rule: &mut Option<Rule>,
        conditions: &mut Vec<Condition>,
    ) -> Result<Need, Setback> {
        let Goal { term, environment: before } = goal;
        if self.has_aborted {
            *rule = rules_of(machine, &term.stmt).and_then(|rules| rules.last().copied());
            return Ok(Need::Nothing(BigResult::Aborted(before.clone())));
        } else if let Some(result) = &self.body_result {
            return self.leave(machine, goal, result, work).map(Need::Nothing);
        }
        while let Some(&expr) = self.exprs.get(self.values.len()) {
            // The bounds of a `for` that has come round are numerals, which need no premise.
            let Some(numeral) = term.progress.value_of(expr) else {
                return Ok(Need::Value(expr, before.clone()));
            };
            self.values.push(numeral.clone());
        }

        let (values, now) = (std::mem::take(&mut self.values), work.now);
        let (has_index, first) =
            (matches!(term.stmt, Stmt::Store(..) | Stmt::Read(..)), values.first());
        if has_index && first.is_some_and(Value::is_symbolic) {
            return Err(FaultKind::NeedsNumber(NumberNeeded::Index).at(term.span).into());
        }
        let run =
            |term: &Term, environment| Ok(Need::Result(Goal { term: term.clone(), environment }));
        let after = match (&term.stmt, &values[..]) {
            (&Stmt::Store(var, ..), [index, value]) => before.with(
                machine,
                work,
                Location { var, index: Some(index.clone()) },
                value.clone(),
            ),
            (&Stmt::Fill(var, _), _) => {
                before.changed(work, |contents| contents.heap.fill(var, values, now))
            }
            (&Stmt::Read(var, _), index) => {
                let input = &before.heap().input;
                let value =
                    input.get(input.consumed).ok_or_else(|| FaultKind::NoInput.at(term.span))?;
                let after = before.with(
                    machine,
                    work,
                    Location { var, index: index.first().cloned() },
                    value,
                );
                after.changed(work, |contents| contents.heap.input.consumed += 1)
            }
            (Stmt::Print(_), [value]) => printing(before, Printed::Number(value.clone()), work),
            (Stmt::PrintText(items), _) => printing(before, Printed::line(items, values), work),
            (&Stmt::For(counting, ref body), [m, n]) => {
                let order = machine
                    .on_path(before.heap())
                    .order(counting, m, n)
                    .map_err(|kind| kind.at(term.span))?;
                *rule = Some(if order.is_gt() { Rule::BigForFalse } else { Rule::BigForTrue });
                conditions.push(Condition::bounds(counting, m, order, n));
                if order.is_le() {
                    let rounds =
                        term.seq(body, &term.counting_on(m.plus(counting.stride), n.clone()));
                    let counted = before.with(machine, work, counting.counter.into(), m.clone());
                    return run(if order.is_lt() { &rounds } else { body }, counted);
                }
                before.clone()
            }
            (&Stmt::Block(local, _, ref body), [value]) => {
                return run(body, before.with(machine, work, local.into(), value.clone()));
            }
            (Stmt::Call(call), _) => {
                let procedure = machine.callee(call);
                let inside = before.changed(work, |contents| {
                    self.hidden = machine.bind(&mut contents.heap, call, values, now);
                    contents.locals =
                        procedure.sees.iter().copied().chain(procedure.variables()).collect();
                });
                return run(&procedure.body, inside);
            }
            _ => before.clone(),
        };
        Ok(Need::Nothing(BigResult::Heap(after)))
    }

    /// The statement's result, given that of its body.
    fn leave(
        &self,
        machine: &Machine,
        goal: &Goal,
        result: &BigResult,
        work: &mut Work,
    ) -> Result<BigResult, Setback> {
        match (&goal.term.stmt, result) {
            (Stmt::For(..), _) => Ok(result.clone()),
            // The others change their body's heap, so they cannot hand on a result of another kind.
            (_, BigResult::Named(..)) => Err(Setback::Unmet),
            (Stmt::Call(call), _) => {
                let has_results = matches!(result, BigResult::Heap(_));
                Ok(result.map(|inside| {
                    self.returned(machine, call, (inside, &goal.environment), has_results, work)
                }))
            }
            _ => Ok(result.map(|inside| inside.back_in(&goal.environment, work))),
        }
    }

    fn returned(
        &self,
        machine: &Machine,
        call: &Call,
        (inside, outside): (&Environment, &Environment),
        has_results: bool,
        work: &mut Work,
    ) -> Environment {
        let now = work.now;
        inside.changed(work, |contents| {
            let results = machine.unbind(&mut contents.heap, call, &self.hidden);
            for (target, value) in results.into_iter().filter(|_| has_results) {
                contents.heap.write(target, value, now);
            }
            contents.locals = outside.locals().to_vec();
        })
    }
}

fn printing(before: &Environment, printed: Printed, work: &mut Work) -> Environment {
    // A tree does not show output.
    if work.is_shown {
        return before.clone();
    }
    let place = work.printed.len();
    work.printed.push((before.last_printed(), printed));
    before.changed(work, |contents| contents.last_printed = Some(place))
}
