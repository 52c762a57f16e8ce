//! Judges each node by its own premises, so that a slip is marked once.
//!
//! Every rule that fits a node's statement is tried, and its premises are answered from the nodes
//! above. The walk goes from the root up, because a node's place says which locals are in scope.

use std::cell::Cell;

use super::claims::{Claim, NamedHeap, WrittenValue};
use super::phrases::{Phrase, as_statement, in_a_row, sequence};
use super::reasons::{Flaw, Wording};
use super::written::WrittenNode;
use super::{NodeGrade, TreeGrader};
use crate::analysis::are_equal;
use crate::grading::GradeVerdict;
use crate::grading::compare::{OTHER_FORM, may_agree};
use crate::render::canonical_text;
use crate::semantics::{Attempt, BigResult, Environment, Goal, Machine, Need, Rule, Setback, Work};
use crate::syntax::{ExprId, Property, Sort, Stmt, Term};
use crate::value::Value;

/// Premises that are alike can be matched in several ways, and this bounds the search.
const MAX_BRANCHES: usize = 500;

pub(super) struct Checker<'a> {
    pub grader: &'a TreeGrader,
    pub machine: &'a Machine,
    pub nodes: &'a [WrittenNode],
    pub claims: &'a [Claim],
    /// `None` for a side condition, and for a node that has not been reached.
    pub grades: Vec<Option<NodeGrade>>,
    /// What each statement's node comes to, with the variables that its text cannot show.
    pub results: Vec<Option<BigResult>>,
    /// Whether the present node has met two values with symbols that differ, and may still be equal.
    pub has_near_miss: Cell<bool>,
    /// The line of the first node that may take input, but that no rule could be followed through.
    /// A heap does not show the input, so from there on it is not known what `read` gets.
    pub input_lost_at: Option<usize>,
}

/// A rule that is being tried on a node.
#[derive(Clone)]
struct Branch<'m> {
    attempt: Attempt<'m>,
    goal: Goal,
    /// The node's premises that it has not asked for.
    unused: Vec<usize>,
    /// The expressions that it has asked for.
    evaluated: Vec<(ExprId, Environment)>,
}

/// How a rule has fared on a node.
struct Trial {
    rule: Option<Rule>,
    /// How many premises it met, and one more for reaching its conclusion.
    progress: usize,
    flaw: Option<Flaw>,
    result: Option<BigResult>,
}

impl<'a> Checker<'a> {
    pub fn check_root(&mut self, root: usize, goal: &Goal) {
        self.check(root, Some(&goal.term), &goal.environment);
        let is_right = match &self.claims[root] {
            Claim::Executes { statement, heap, .. } => {
                statement.is(&self.canonical(&goal.term)) && self.has_heap(&goal.environment, heap)
            }
            _ => false,
        };
        let is_read = !matches!(self.claims[root], Claim::Unreadable(_) | Claim::Holds(..));
        if is_read
            && !is_right
            && self.grades[root].as_ref().is_some_and(|grade| grade.is_understood)
        {
            let reason = self.wording().flaw(None, &Flaw::Root(goal.clone()));
            self.grades[root] = Some(self.allowing_near_miss(NodeGrade::new(
                self.nodes[root].line,
                GradeVerdict::Wrong,
                reason,
            )));
        }
    }

    fn wording(&self) -> Wording<'a> {
        Wording(self.machine)
    }

    fn canonical(&self, term: &Term) -> String {
        canonical_text(self.machine.tree(), term)
    }

    fn has_heap(&self, environment: &Environment, heap: &NamedHeap) -> bool {
        let agrees = environment.agrees_with(self.machine, heap);
        if !agrees && environment.heap().has_symbols() {
            let real = environment.named(self.machine);
            self.has_near_miss
                .update(|was| was || may_agree(self.machine, environment.heap(), &real, heap));
        }
        agrees
    }

    /// `grade`, unless it is `wrong` only because of how a value is written.
    fn allowing_near_miss(&self, grade: NodeGrade) -> NodeGrade {
        match self.has_near_miss.get() && grade.verdict == GradeVerdict::Wrong {
            true => NodeGrade::new(grade.line, GradeVerdict::Unreadable, OTHER_FORM.to_owned()),
            false => grade,
        }
    }

    /// The statement and the heap that a node is about. `asked` is what its parent's rule wants there.
    fn goal(
        &self,
        phrase: &Phrase,
        heap: &NamedHeap,
        asked: Option<&Term>,
        scope: &Environment,
    ) -> Result<Goal, String> {
        let known = asked.filter(|asked| phrase.is(&self.canonical(asked))).cloned();
        let term = known.or_else(|| phrase.term(self.machine, scope.locals()));
        let term =
            term.ok_or("this is no part of the program, and has a name that whilst cannot place")?;
        let environment = scope.rebound(self.machine, heap);
        if !self.has_heap(&environment, heap) {
            return Err("its heap has a local that is not in scope here".to_owned());
        }
        Ok(Goal { term, environment })
    }

    /// Judges a node and all above it, unless that has been done.
    fn check(&mut self, node: usize, asked: Option<&Term>, scope: &Environment) {
        if self.grades[node].is_some() {
            return;
        }
        let (written, claims) = (&self.nodes[node], self.claims);
        let below = self.has_near_miss.take();
        let judged = match &claims[node] {
            Claim::Executes { statement, heap, result } => self
                .goal(statement, heap, asked, scope)
                .map(|goal| (self.statement(node, &goal, result), goal.environment)),
            Claim::Evaluates { expression, heap, value } => self
                .goal(expression, heap, asked, scope)
                .map(|goal| (self.expression(node, &goal, value), goal.environment)),
            Claim::Holds(..) => Err("a condition stands where a judgment should".to_owned()),
            Claim::Unreadable(reason) => Err(reason.clone()),
        };
        let scope = judged.as_ref().map_or(scope, |(_, environment)| environment).clone();
        let mut grade = match judged {
            Ok((found, _)) => self.allowing_near_miss(
                self.graded(node, found.or_else(|| self.false_condition(node, &scope))),
            ),
            Err(reason) => NodeGrade {
                is_understood: false,
                ..NodeGrade::new(written.line, GradeVerdict::Unreadable, reason)
            },
        };
        for &premise in written
            .premises
            .iter()
            .filter(|&&premise| !self.is_condition(premise))
            .collect::<Vec<_>>()
        {
            self.check(premise, None, &scope);
            let doubt = self.grades[premise].as_ref().and_then(|above| {
                above.doubt.or((above.verdict == GradeVerdict::Unreadable).then_some(above.line))
            });
            grade.doubt = grade.doubt.or(doubt);
        }
        if let (GradeVerdict::Wrong, Some(line)) = (grade.verdict, grade.doubt) {
            (grade.verdict, grade.reason) = (
                GradeVerdict::Unreadable,
                format!("it rests on line {line}, which cannot be read"),
            );
        }
        self.grades[node] = Some(grade);
        self.has_near_miss.set(below);
    }

    fn is_condition(&self, node: usize) -> bool {
        matches!(self.claims[node], Claim::Holds(..)) && self.nodes[node].premises.is_empty()
    }

    fn graded(&self, node: usize, found: Option<(Option<Rule>, Flaw)>) -> NodeGrade {
        let line = self.nodes[node].line;
        found.map_or_else(
            || NodeGrade::new(line, GradeVerdict::Correct, String::new()),
            |(rule, flaw)| {
                let verdict =
                    if flaw.is_certain() { GradeVerdict::Wrong } else { GradeVerdict::Unreadable };
                NodeGrade::new(line, verdict, self.wording().flaw(rule, &flaw))
            },
        )
    }

    /// The first of a node's side conditions that does not hold.
    fn false_condition(&self, node: usize, scope: &Environment) -> Option<(Option<Rule>, Flaw)> {
        self.nodes[node].premises.iter().filter(|&&premise| self.is_condition(premise)).find_map(
            |&premise| {
                let Claim::Holds(phrase, claim) = &self.claims[premise] else { return None };
                let on_path = scope.heap().path().zip(claim.as_ref());
                if on_path.is_some_and(|(path, claim)| path.decide(claim) == Some(true)) {
                    return None;
                }
                let expr = phrase
                    .as_ref()
                    .and_then(|phrase| phrase.term(self.machine, scope.locals()))
                    .and_then(|term| term.stmt.expressions().next());
                let truth = expr.and_then(|expr| {
                    self.machine.value_or_abort(expr, scope.heap(), &mut 0).ok()?
                });
                let text = self.nodes[premise].text.clone();
                match truth.map(|truth| truth.is_positive()) {
                    Some(true) => None,
                    // With a variable in it, it may be about another heap than the one that the node starts from.
                    Some(false)
                        if phrase.as_ref().is_some_and(|phrase| !phrase.has_variables()) =>
                    {
                        Some((None, Flaw::FalseCondition(text)))
                    }
                    _ => Some((None, Flaw::UnclearCondition(text))),
                }
            },
        )
    }

    /// What is wrong with the name on a node that is an instance of one of `rules`.
    fn misnamed(&self, node: usize, rules: &[Rule]) -> Option<(Option<Rule>, Flaw)> {
        let label = self.nodes[node].label.as_ref()?;
        let named = self.grader.rule_names.rules(label);
        let flaw = if named.is_empty() {
            Flaw::UnknownName(label.clone())
        } else {
            Flaw::Name(label.clone())
        };
        rules.iter().all(|&rule| !named.contains(rule)).then(|| (rules.first().copied(), flaw))
    }

    /// The value that a node claims for `expr`. A truth value for a number stands for one like it.
    fn claimed(
        &self,
        expr: ExprId,
        written: &WrittenValue,
        actual: Option<&Value>,
        scope: &Environment,
    ) -> Option<Value> {
        let is_number = self.machine.tree()[expr].sort() == Sort::Number;
        match (written, actual) {
            (WrittenValue::Truth(truth), Some(actual))
                if is_number
                    && self.machine.on_path(scope.heap()).is_true(actual) == Ok(*truth) =>
            {
                Some(actual.clone())
            }
            (WrittenValue::Truth(truth), _) => Some(Value::from(*truth)),
            (WrittenValue::Number(number), _) => Some(number.clone()),
            (WrittenValue::Abort, _) => None,
        }
    }

    /// The value that `premise` claims for `expr` in `environment`, if it is about just that.
    fn value_by(
        &mut self,
        premise: usize,
        expr: ExprId,
        environment: &Environment,
    ) -> Option<Option<Value>> {
        let Claim::Evaluates { expression, heap, value } = &self.claims[premise] else {
            return None;
        };
        let asked = as_statement(expr);
        (expression.is(&self.canonical(&asked)) && self.has_heap(environment, heap))
            .then_some(())?;
        self.check(premise, Some(&asked), environment);
        let actual = self.machine.value_or_abort(expr, environment.heap(), &mut 0).ok().flatten();
        Some(self.claimed(expr, value, actual.as_ref(), environment))
    }

    /// The part of `whole` that `premise` is about, and the value that it claims for that.
    fn part_by(
        &mut self,
        premise: usize,
        whole: ExprId,
        environment: &Environment,
        taken: &[(ExprId, Option<Value>)],
    ) -> Option<(ExprId, Option<Value>)> {
        let tree = self.machine.tree();
        let parts = tree[whole]
            .operands()
            .chain(tree.subexpressions(whole).take(200).filter(|&part| part != whole));
        let mut parts = Vec::from_iter(parts);
        parts.sort_by_key(|part| taken.iter().any(|(known, _)| known == part));
        parts.into_iter().find_map(|part| Some((part, self.value_by(premise, part, environment)?)))
    }

    fn expression(
        &mut self,
        node: usize,
        goal: &Goal,
        written: &WrittenValue,
    ) -> Option<(Option<Rule>, Flaw)> {
        let (expr, environment) = (goal.term.stmt.expressions().next()?, &goal.environment);
        let mut known = Vec::new();
        for &premise in &self.nodes[node].premises {
            if !self.is_condition(premise) {
                match self.part_by(premise, expr, environment, &known) {
                    Some(part) => known.push(part),
                    None => {
                        return Some((
                            None,
                            Flaw::NoPart(self.nodes[premise].line, expr, environment.clone()),
                        ));
                    }
                }
            }
        }
        match self.machine.value_from(expr, environment, &known) {
            (rule, Err(fault)) => Some((rule, Flaw::Setback(Setback::Stuck(fault), None))),
            (rule, Ok(Some(open)))
                if open.is_symbolic()
                    && matches!(written, WrittenValue::Truth(_))
                    && self.machine.on_path(environment.heap()).truth(&open).is_symbolic() =>
            {
                Some((
                    rule,
                    Flaw::OpenGuard(
                        self.machine.on_path(environment.heap()).truth(&open).positivity(),
                    ),
                ))
            }
            (rule, Ok(value))
                if value != self.claimed(expr, written, value.as_ref(), environment) =>
            {
                if let (Some(value), WrittenValue::Number(written)) = (&value, written) {
                    self.has_near_miss
                        .set(are_equal(environment.heap().path(), value, written) != Some(false));
                }
                Some((rule, Flaw::Value(expr, value)))
            }
            (rule, Ok(_)) => self.misnamed(node, &Vec::from_iter(rule)),
        }
    }

    /// The ways to read a sequence as two, that the node's premises suggest.
    fn groupings(&self, node: usize, goal: &Goal) -> Vec<Goal> {
        let statements = in_a_row(&goal.term);
        let lengths =
            self.nodes[node].premises.iter().filter_map(|&premise| match &self.claims[premise] {
                Claim::Executes { statement, .. } => {
                    Some(statement.length()).filter(|&length| length < statements.len())
                }
                _ => None,
            });
        let regrouped = lengths.filter(|_| statements.len() > 2).take(4).map(|length| {
            let [first, rest] = [&statements[..length], &statements[length..]]
                .map(|part| sequence(&goal.term, part));
            Goal { term: goal.term.seq(&first, &rest), environment: goal.environment.clone() }
        });
        regrouped.chain([goal.clone()]).collect()
    }

    fn statement(
        &mut self,
        node: usize,
        goal: &Goal,
        written: &BigResult<NamedHeap>,
    ) -> Option<(Option<Rule>, Flaw)> {
        let stmt = &goal.term.stmt;
        if matches!(stmt, Stmt::Par(..) | Stmt::Await(..))
            || goal.term.is_custom() && self.machine.program.extension.has_only_small_steps(stmt)
        {
            return Some((None, Flaw::NoBigSteps));
        }
        let unused = Vec::from_iter(
            self.nodes[node]
                .premises
                .iter()
                .copied()
                .filter(|&premise| !self.is_condition(premise)),
        );
        let mut pending = Vec::new();
        for goal in self.groupings(node, goal).into_iter().rev() {
            let attempts = self.machine.attempts(&goal).into_iter().rev();
            pending.extend(attempts.map(|attempt| Branch {
                attempt,
                goal: goal.clone(),
                unused: unused.clone(),
                evaluated: Vec::new(),
            }));
        }
        let mut trials = Vec::new();
        for _ in 0..MAX_BRANCHES {
            let Some(branch) = pending.pop() else { break };
            trials.extend(self.advance(branch, written, &mut pending));
        }
        let named = self.nodes[node]
            .label
            .as_ref()
            .map(|label| self.grader.rule_names.rules(label))
            .unwrap_or_default();
        let is_named = |trial: &Trial| trial.rule.is_some_and(|rule| named.contains(rule));
        trials.sort_by_key(|trial| {
            std::cmp::Reverse((trial.flaw.is_none(), is_named(trial), trial.progress))
        });
        self.results[node] = trials.iter().find_map(|trial| trial.result.clone());
        if let (Stmt::Read(..), Some(line)) = (stmt, self.input_lost_at)
            && trials.iter().all(|trial| trial.flaw.is_some())
        {
            return Some((None, Flaw::UnknownInput(line)));
        }
        let takes_input = |term: &Term| term.stmt.has(Property::TakesInput | Property::Calls);
        if self.results[node].is_none() && goal.term.subterms().any(takes_input) {
            self.input_lost_at.get_or_insert(self.nodes[node].line);
        }
        let fitting = Vec::from_iter(
            trials.iter().filter(|trial| trial.flaw.is_none()).filter_map(|trial| trial.rule),
        );
        // What could not be decided for one rule may be what makes the node right.
        let undecided = trials
            .iter()
            .position(|trial| trial.flaw.as_ref().is_some_and(|flaw| !flaw.is_certain()));
        match trials.into_iter().nth(undecided.unwrap_or(0)) {
            _ if !fitting.is_empty() => self.misnamed(node, &fitting),
            _ if !pending.is_empty() => Some((None, Flaw::TooManyWays)),
            Some(Trial { rule, flaw, .. }) => flaw.map(|flaw| (rule, flaw)),
            None => Some((None, Flaw::NoRule)),
        }
    }

    /// Answers the next need of a rule from the node's premises. Returns how it has fared, if it is over.
    fn advance(
        &mut self,
        mut branch: Branch<'a>,
        written: &BigResult<NamedHeap>,
        pending: &mut Vec<Branch<'a>>,
    ) -> Option<Trial> {
        // Only for a tree that is shown does a rule ask for the value of a numeral.
        let (machine, work) = (self.machine, &mut Work { is_shown: true, ..Work::default() });
        let failed = |attempt: &Attempt<'_>, flaw| {
            Some(Trial {
                rule: attempt.rule,
                progress: attempt.met,
                flaw: Some(flaw),
                result: None,
            })
        };
        let unmet = |attempt: &Attempt<'_>, setback| {
            failed(attempt, Flaw::Setback(setback, attempt.place().map(|(_, claim)| claim)))
        };
        match branch.attempt.need(machine, &branch.goal, work) {
            Err(setback) => return unmet(&branch.attempt, setback),
            Ok(Need::Value(expr, environment)) => {
                let given = (0..branch.unused.len()).find_map(|place| {
                    Some((place, self.value_by(branch.unused[place], expr, &environment)?))
                });
                let value = match given {
                    Some((place, value)) => Ok((branch.unused.remove(place), value).1),
                    None => machine
                        .value_or_abort(expr, environment.heap(), &mut 0)
                        .map_err(Setback::Stuck),
                };
                branch.evaluated.push((expr, environment));
                match value.and_then(|value| branch.attempt.take_value(machine, expr, value, work))
                {
                    Ok(()) => pending.push(branch),
                    Err(setback) => return unmet(&branch.attempt, setback),
                }
            }
            Ok(Need::Result(asked)) => {
                let (wanted, claims) = (self.canonical(&asked.term), self.claims);
                let alike = Vec::from_iter(branch.unused.iter().enumerate().filter_map(
                    |(place, &premise)| match &claims[premise] {
                        Claim::Executes { statement, heap, result } if statement.is(&wanted) => {
                            Some((place, premise, heap, result))
                        }
                        _ => None,
                    },
                ));
                let mut outcome = failed(
                    &branch.attempt,
                    if alike.is_empty() {
                        Flaw::Missing(asked.clone())
                    } else {
                        Flaw::Start(asked.clone())
                    },
                );
                for &(place, premise, heap, result) in alike.iter().rev() {
                    if self.has_heap(&asked.environment, heap) || alike.len() == 1 {
                        self.check(premise, Some(&asked.term), &asked.environment);
                    }
                    if !self.has_heap(&asked.environment, heap) {
                        continue;
                    }
                    let (result, mut next) =
                        (self.carried(premise, result, &asked.environment), branch.clone());
                    next.unused.remove(place);
                    outcome = next
                        .attempt
                        .take_result(&result, work)
                        .err()
                        .and_then(|setback| unmet(&next.attempt, setback));
                    pending.extend(outcome.is_none().then_some(next));
                }
                return outcome;
            }
            Ok(Need::Nothing(result)) => {
                let extra = branch.unused.iter().copied().find(|&premise| {
                    // The value of a part of an expression may stand beside the rule's own premises.
                    !branch.evaluated.iter().any(|(expr, environment)| {
                        self.part_by(premise, *expr, environment, &[]).is_some()
                    })
                });
                let is_replaced = branch
                    .attempt
                    .rule
                    .is_some_and(|rule| machine.is_replaced(rule, &branch.goal.term.stmt));
                let flaw = match extra {
                    _ if is_replaced => return None,
                    Some(premise) => {
                        Some(Flaw::Extra(self.nodes[premise].line, branch.evaluated.pop()))
                    }
                    None => (!result.is_like(written, |found, heap| self.has_heap(found, heap)))
                        .then(|| Flaw::Result(result.clone())),
                };
                return Some(Trial {
                    rule: branch.attempt.rule,
                    progress: branch.attempt.met + 1,
                    flaw,
                    result: Some(result),
                });
            }
        }
        None
    }

    /// The result that `premise` claims. What its text cannot show is as its own rule leaves it.
    fn carried(
        &self,
        premise: usize,
        written: &BigResult<NamedHeap>,
        start: &Environment,
    ) -> BigResult {
        let base = self.results[premise]
            .as_ref()
            .and_then(|result| result.heaps().next())
            .unwrap_or(start);
        written.map(|heap| base.rebound(self.machine, heap))
    }
}
