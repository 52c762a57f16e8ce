//! The tree that a student's answers make, with a mark on each node that they settle.
//!
//! As in marking a written tree, a node is judged by its own premises, so a slip is marked once.

use crate::grading::tree::reasons::{Flaw, Wording};
use crate::semantics::{
    Attempt, BigResult, Derivation, Environment, Evaluation, Goal, Judgment, Machine, Need, Rule,
    Rules, Setback, Work,
};
use crate::syntax::{Assignments, ExprId, Sort};
use crate::value::Value;

#[derive(Clone)]
pub(super) enum Answer {
    /// The rules that have the name that was picked.
    Rule(Rules),
    /// `None` is `abort`.
    Value(Option<Value>),
    Result(BigResult<Assignments>),
}

/// What an open node needs next.
pub(super) enum Wanted {
    Rule(Goal),
    /// With the right one.
    Value(ExprId, Option<Value>),
    Result {
        rule: Option<Rule>,
        before: BigResult,
        right: BigResult,
    },
}

pub(super) struct Board {
    pub derivation: Derivation,
    /// For each node, `None` while it is open, and else whether it is right or why not.
    pub marks: Vec<Option<Result<(), String>>>,
    /// `None` once the root has its result.
    pub wanted: Option<(usize, Wanted)>,
    /// The verdict on the last answer, if it settled anything.
    pub latest: Option<Result<(), String>>,
}

/// A node that has no result yet.
struct Open<'m> {
    node: usize,
    goal: Goal,
    picked: Rules,
    /// Rules that share a name are tried side by side. There are none until a rule is picked.
    attempts: Vec<Attempt<'m>>,
    /// The result of its last premise, or else the heap that it starts from.
    before: BigResult,
}

struct Builder<'m> {
    machine: &'m Machine,
    board: Board,
    answers: std::slice::Iter<'m, Answer>,
    open: Vec<Open<'m>>,
    work: Work,
}

impl Board {
    pub fn of(machine: &Machine, goal: &Goal, answers: &[Answer]) -> Board {
        let derivation = Derivation { is_growing: true, ..Derivation::default() };
        let board = Board { derivation, marks: Vec::new(), wanted: None, latest: None };
        let work = Work { is_shown: true, ..Work::default() };
        let mut builder =
            Builder { machine, board, answers: answers.iter(), open: Vec::new(), work };
        builder.open_goal(goal.clone());
        while let Some(top) = builder.open.pop().filter(|_| builder.board.wanted.is_none()) {
            builder.advance(top);
        }
        builder.board
    }
}

impl<'m> Builder<'m> {
    fn add(&mut self, judgment: Judgment) -> usize {
        self.board.marks.push(None);
        self.board.derivation.add(self.open.last().map(|parent| parent.node), None, judgment)
    }

    fn open_goal(&mut self, goal: Goal) {
        let (node, before) = (
            self.add(Judgment::of(self.machine, &goal, None)),
            BigResult::Heap(goal.environment.clone()),
        );
        self.open.push(Open { node, goal, picked: Rules::empty(), attempts: Vec::new(), before });
    }

    /// The next answer. If there is none, the board waits for what `wanted` says.
    fn answer(&mut self, node: usize, wanted: impl FnOnce() -> Wanted) -> Option<&'m Answer> {
        let answer = self.answers.next();
        match answer {
            Some(_) => self.board.latest = None,
            None => self.board.wanted = Some((node, wanted())),
        }
        answer
    }

    fn mark(&mut self, node: usize, flaw: Option<Flaw>) {
        let rule = self.board.derivation.nodes[node].rule;
        let mark = flaw.map_or(Ok(()), |flaw| Err(Wording(self.machine).flaw(rule, &flaw)));
        if !matches!(self.board.latest, Some(Err(_))) {
            self.board.latest = Some(mark.clone());
        }
        self.board.marks[node] = Some(mark);
    }

    /// Takes each attempt at the top goal a step on, and keeps those that can go on. If none can,
    /// the rule was the wrong one, and is asked for again.
    fn step<T>(
        &mut self,
        mut step: impl FnMut(&mut Attempt<'m>, &Goal, &mut Work) -> Result<T, Setback>,
    ) -> Option<T> {
        let (top, mut first, mut flaw) = (self.open.last_mut()?, None, None);
        top.attempts.retain_mut(|attempt| {
            let taken = step(attempt, &top.goal, &mut self.work);
            let goes_on = taken.is_ok();
            let claim = attempt.place().map(|(_, claim)| claim);
            match taken {
                Ok(found) => _ = first.get_or_insert(found),
                Err(setback) => _ = flaw.get_or_insert(Flaw::Setback(setback, claim)),
            }
            goes_on
        });
        if let (node, None) = (top.node, &first) {
            self.mark(node, flaw);
        }
        first
    }

    fn advance(&mut self, top: Open<'m>) -> Option<()> {
        if top.attempts.is_empty() {
            return self.pick_rule(top);
        }
        let machine = self.machine;
        self.open.push(top);
        match self.step(|attempt, goal, work| attempt.need(machine, goal, work))? {
            Need::Result(goal) => self.open_goal(goal),
            Need::Value(expr, environment) => self.fill_in_value(expr, &environment)?,
            Need::Nothing(right) => self.fill_in_result(right)?,
        }
        Some(())
    }

    fn pick_rule(&mut self, mut top: Open<'m>) -> Option<()> {
        let &Answer::Rule(picked) = self.answer(top.node, || Wanted::Rule(top.goal.clone()))?
        else {
            return None;
        };
        let fitting = picked & self.machine.rules_for(&top.goal);
        // The premises of a rule that was picked before are the last nodes.
        self.board.derivation.nodes.truncate(top.node + 1);
        self.board.marks.truncate(top.node);
        self.board.marks.push(None);
        let node = &mut self.board.derivation.nodes[top.node];
        (node.rule, node.premises) = (fitting.iter().chain(picked).next(), Vec::new());
        let mut attempts = self.machine.attempts(&top.goal);
        attempts.retain(|attempt| {
            !fitting.is_empty()
                && (attempt.place().is_none()
                    || attempt.rule.is_some_and(|rule| picked.contains(rule)))
        });
        if attempts.is_empty() {
            self.mark(top.node, Some(Flaw::OtherStatement));
        }
        (top.picked, top.attempts, top.before) =
            (picked, attempts, BigResult::Heap(top.goal.environment.clone()));
        self.open.push(top);
        Some(())
    }

    fn fill_in_value(&mut self, expr: ExprId, environment: &Environment) -> Option<()> {
        let machine = self.machine;
        let right = match machine.value_or_abort(expr, environment.heap(), &mut 0) {
            // After a slip, the student's own heap may leave a guard open.
            Ok(Some(open))
                if open.is_symbolic() && machine.tree()[expr].sort() == Sort::Condition =>
            {
                let kind = machine.on_path(environment.heap()).open(open.positivity());
                return self
                    .step(|_, _, _| Err(Setback::Stuck(*kind.at(machine.tree().expr_span(expr)))));
            }
            Ok(right) => right,
            Err(fault) => return self.step(|_, _, _| Err(Setback::Stuck(fault))),
        };
        let judgment =
            |result| Judgment::Evaluates { expr, heap: environment.bindings(machine), result };
        let node = self.add(judgment(Evaluation::Fails));
        let Answer::Value(value) = self.answer(node, || Wanted::Value(expr, right.clone()))? else {
            return None;
        };
        self.board.derivation.nodes[node].conclusion =
            judgment(value.clone().map_or(Evaluation::Aborts, Evaluation::Value));
        self.mark(node, (*value != right).then_some(Flaw::Value(expr, right)));
        self.step(|attempt, _, work| attempt.take_value(machine, expr, value.clone(), work))
    }

    fn fill_in_result(&mut self, right: BigResult) -> Option<()> {
        let (machine, mut top) = (self.machine, self.open.pop()?);
        let Attempt { rule, conditions, .. } = top.attempts.drain(..).next()?;
        // A coded rule is known only now, as when the bounds of a `for` decide it.
        if rule.is_some_and(|rule| !top.picked.contains(rule)) {
            self.mark(top.node, Some(Flaw::Setback(Setback::Unmet, None)));
            self.open.push(top);
            return Some(());
        }
        self.board.derivation.nodes[top.node].conditions = conditions;
        let Answer::Result(given) = self.answer(top.node, || Wanted::Result {
            rule,
            before: top.before.clone(),
            right: right.clone(),
        })?
        else {
            return None;
        };
        let scope = right.heaps().next().unwrap_or(&top.goal.environment);
        let result = given.map(|heap| scope.rebound(machine, heap));
        self.board.derivation.nodes[top.node].conclusion =
            Judgment::of(machine, &top.goal, Some(&result));
        self.mark(
            top.node,
            (!right.is_like(&result, |right, given| right == given)).then_some(Flaw::Result(right)),
        );
        self.open.last_mut()?.before = result.clone();
        self.step(|attempt, _, work| attempt.take_result(&result, work))
    }
}
