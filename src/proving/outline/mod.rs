//! Proof outlines, as written in class.
//!
//! A program and its proof go in, and the program with an assertion before and after each statement
//! comes out. The assertions are weakest preconditions, worked out backward. Read this file first.

mod frames;
mod naturals;

use rustc_hash::FxHashMap;

use super::examples::decide;
use super::solver::Satisfiability;
use super::solver::logic::Logic;
use super::symbolic::loops::changed_by;
use super::symbolic::statements::beyond_formulas;
use super::symbolic::{StateVar, Theory};
use super::{Budget, Problem, ProofResult, ProofVerdict, Solver};
use crate::syntax::{
    Annotation, Expr, ExprId, Operator, Property, Role, Scope, Sort, Span, Stmt, Term, Tree, VarId,
};

/// The largest assertion that is written, in parts. Each `if` can double its size.
const LARGEST_CLAIM: usize = 600;

/// Whether an assertion follows from the one right above it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Consequence {
    Follows,
    DoesNotFollow,
    Undecided,
}

pub(crate) enum Item {
    /// An assertion. If another comes right before it, it says whether it follows from that one.
    Claim(ExprId, Option<Consequence>),
    /// A statement, with its invariant if it is a loop, and the outline of each of its bodies.
    Statement(Term, Option<ExprId>, Vec<Vec<Item>>),
}

pub(crate) struct Outline {
    pub tree: Tree,
    pub items: Vec<Item>,
}

#[derive(Debug, thiserror::Error)]
pub(crate) enum NoOutline {
    #[error("there is no outline for a program with procedures, threads or jumps")]
    Construct,
    #[error("there is no outline, because a loop has no invariant")]
    NoInvariant,
    #[error("there is no outline, because its assertions would be too long to read")]
    TooLarge,
    #[error(
        "there is no outline, because a definition reads a variable that changes; make that a parameter"
    )]
    Definition,
    #[error("there is no outline, because a `for` loop changes its own counter or bounds")]
    Counter,
    #[error(
        "there is no outline, because an assertion cannot speak of what --input gives to `read`"
    )]
    Input,
}

struct Outliner<'a> {
    problem: &'a Problem,
    theory: &'a Theory,
    solver: &'a mut Solver,
    budget: &'a Budget,
    tree: Tree,
    /// What each loop has beside the invariants that are written, by its span.
    extra: FxHashMap<Span, Vec<ExprId>>,
    /// How many assertions do not follow from the one above.
    gaps: usize,
}

/// The items of a block from some point to its end, last first, and the assertion at that point.
struct Tail {
    items: Vec<Item>,
    claim: ExprId,
}

impl Tail {
    fn ending_in(claim: ExprId) -> Tail {
        Tail { items: Vec::new(), claim }
    }

    fn finish(mut self) -> Vec<Item> {
        self.items.push(Item::Claim(self.claim, None));
        self.items.reverse();
        self.items
    }
}

pub(crate) fn outline(
    problem: &Problem,
    proof: &ProofResult,
    solver: &mut Solver,
    budget: &Budget,
) -> Result<Outline, NoOutline> {
    let program = &problem.machine.program;
    if beyond_formulas(program).is_some() {
        return Err(NoOutline::Construct);
    } else if problem.fixed.input.is_some()
        && program.terms().any(|term| term.stmt.has(Property::TakesInput))
    {
        return Err(NoOutline::Input);
    } else if proof.verdict() != ProofVerdict::Proved
        && program.terms().any(|term| term.stmt.is_loop() && term.invariants().is_empty())
    {
        return Err(NoOutline::NoInvariant);
    }
    let found = proof.found.iter().filter(|(term, _)| term.invariants().is_empty());
    let theory = &Theory::of(&problem.machine, solver, &budget.share(0.2));
    let extra = found.map(|(term, facts)| (term.span, facts.clone())).collect();
    let mut outliner =
        Outliner { problem, theory, solver, budget, tree: proof.tree.clone(), extra, gaps: 0 };
    outliner.tree.rename_locals_apart();
    let mut items = outliner.whole()?;
    if let gaps @ 1.. = std::mem::take(&mut outliner.gaps) {
        outliner.add_frames(&program.root, &mut Vec::new());
        items = outliner.whole().ok().filter(|_| outliner.gaps < gaps).unwrap_or(items);
    }
    outliner.make_readable(&mut items);
    Ok(Outline { tree: outliner.tree, items })
}

impl Outliner<'_> {
    fn whole(&mut self) -> Result<Vec<Item>, NoOutline> {
        let (problem, program) = (self.problem, &self.problem.machine.program);
        let mut tail = Tail::ending_in(self.tree.build(Expr::Truth(true)));
        self.block(&program.root, &mut tail)?;
        let mut given = Vec::from_iter(program.preconditions());
        for (location, value) in problem
            .fixed
            .heap
            .iter()
            .filter_map(|(name, value)| Some((program.tree.location(name)?, value)))
        {
            let index = location.index.map(|index| self.tree.build(Expr::Numeral(index)));
            let place = self.tree.build(
                index.map_or(Expr::Var(location.var), |index| Expr::Cell(location.var, index)),
            );
            let value = self.tree.build(Expr::Numeral(value.clone()));
            given.push(self.tree.binary(Operator::Equal, place, value));
        }
        for &(var, old) in &program.tree.initial_values {
            let is_as_at_start = |tree: &mut Tree, index: Option<ExprId>| {
                let place = |var| index.map_or(Expr::Var(var), |index| Expr::Cell(var, index));
                let [now, then] = [var, old].map(|var| tree.build(place(var)));
                tree.binary(Operator::Equal, now, then)
            };
            given.push(match self.tree.is_array(var) {
                true => self
                    .tree
                    .for_all_values_of(var, |tree, index| is_as_at_start(tree, Some(index))),
                false => is_as_at_start(&mut self.tree, None),
            });
        }
        let precondition = self.tree.conjunction(given);
        self.derive_from(precondition, &mut tail);
        Ok(tail.finish())
    }

    fn make_readable(&mut self, items: &mut [Item]) {
        let truth_test = self.problem.machine.behaviour.truth_test();
        for item in items {
            match item {
                Item::Claim(claim, _) => *claim = self.tree.readable(*claim, truth_test),
                Item::Statement(_, invariant, bodies) => {
                    *invariant = invariant.map(|claim| self.tree.readable(claim, truth_test));
                    bodies.iter_mut().for_each(|body| self.make_readable(body));
                }
            }
        }
    }

    fn consequence(&mut self, premise: ExprId, conclusion: ExprId) -> Consequence {
        let logic = &Logic::new(self.budget);
        let encoder = self.problem.encoder(logic, &self.tree, self.theory);
        let mut state = encoder.start(&Default::default());
        encoder.forget_all(&mut state);
        let locals = self.tree.variables().filter(|(_, variable)| variable.scope == Scope::Local);
        locals.for_each(|(local, _)| encoder.forget(&mut state, StateVar::Var(local)));
        let goal = logic.all([
            state.path,
            encoder.holds(premise, &state),
            logic.not(encoder.holds(conclusion, &state)),
        ]);
        match decide(encoder, self.solver, goal, &self.budget.share(0.2)) {
            Satisfiability::Impossible => Consequence::Follows,
            Satisfiability::Possible(_) => Consequence::DoesNotFollow,
            Satisfiability::Unknown => Consequence::Undecided,
        }
    }

    /// The rule of consequence.
    fn derive_from(&mut self, stronger: ExprId, tail: &mut Tail) {
        if !self.tree.reads_as(stronger, tail.claim)
            && (self.tree[tail.claim] != Expr::Truth(true) || !tail.items.is_empty())
        {
            let consequence = self.consequence(stronger, tail.claim);
            self.gaps += usize::from(consequence != Consequence::Follows);
            tail.items.push(Item::Claim(tail.claim, Some(consequence)));
        }
        tail.claim = stronger;
    }

    /// Passes annotations backward. Each replaces the assertion that is needed after it, if it
    /// implies that one.
    fn annotations(&mut self, annotations: &[Annotation], tail: &mut Tail) {
        let program = &self.problem.machine.program;
        let claimed = annotations
            .iter()
            .filter(|annotation| program.role_at(annotation.span) != Role::Precondition);
        let claimed = Vec::from_iter(claimed.map(|annotation| annotation.formula));
        if !claimed.is_empty() {
            let claimed = self.tree.conjunction(claimed);
            match self.consequence(claimed, tail.claim) {
                Consequence::Follows => self.derive_from(claimed, tail),
                _ => tail.claim = self.tree.conjunction([claimed, tail.claim]),
            }
        }
    }

    fn block(&mut self, term: &Term, tail: &mut Tail) -> Result<(), NoOutline> {
        let spine = Vec::from_iter(term.suffixes());
        spine
            .iter()
            .filter_map(|term| term.attached.as_ref())
            .for_each(|attached| self.annotations(&attached.after, tail));
        for term in spine.into_iter().rev() {
            match &term.stmt {
                Stmt::Seq(first, _) => self.block(first, tail)?,
                _ => {
                    let (precondition, bodies) = self.statement(term, tail)?;
                    let (precondition, invariant) = match term.stmt.is_loop() {
                        true => (precondition, Some(self.tree.conjunction(self.invariants(term)))),
                        false => (self.unless_aborted(term.stmt.expressions(), precondition), None),
                    };
                    if self.tree.subexpressions(precondition).nth(LARGEST_CLAIM).is_some() {
                        return Err(NoOutline::TooLarge);
                    }
                    tail.items.extend([
                        Item::Claim(tail.claim, None),
                        Item::Statement(term.clone(), invariant, bodies),
                    ]);
                    tail.claim = precondition;
                }
            }
            term.attached.iter().for_each(|attached| self.annotations(&attached.before, tail));
        }
        Ok(())
    }

    fn body(&mut self, term: &Term, postcondition: ExprId) -> Result<Tail, NoOutline> {
        let mut tail = Tail::ending_in(postcondition);
        self.block(term, &mut tail).map(|()| tail)
    }

    fn body_between(
        &mut self,
        precondition: ExprId,
        term: &Term,
        postcondition: ExprId,
    ) -> Result<Vec<Vec<Item>>, NoOutline> {
        let mut tail = self.body(term, postcondition)?;
        self.derive_from(precondition, &mut tail);
        Ok(vec![tail.finish()])
    }

    fn by_cases(&mut self, guard: ExprId, yes: ExprId, no: ExprId) -> ExprId {
        let tree = &mut self.tree;
        let opposite = tree.negation(guard);
        let cases = [tree.implication(guard, yes), tree.implication(opposite, no)];
        if tree.reads_as(yes, no) { yes } else { tree.conjunction(cases) }
    }

    /// The precondition of a statement that is no sequence, and the outlines of its bodies.
    fn statement(
        &mut self,
        term: &Term,
        tail: &mut Tail,
    ) -> Result<(ExprId, Vec<Vec<Item>>), NoOutline> {
        let (tree, post) = (&mut self.tree, tail.claim);
        let is_applied = tree
            .subexpressions(post)
            .any(|part| matches!(tree[part], Expr::Apply(_)) && tree[part].predefined().is_none());
        if is_applied && term.stmt.targets().any(|var| tree.read_by_definitions.contains(&var)) {
            return Err(NoOutline::Definition);
        }
        let precondition = match term.stmt {
            Stmt::Skip | Stmt::Print(_) | Stmt::PrintText(_) => post,
            Stmt::Abort => tree.build(Expr::Truth(true)),
            Stmt::Assign(x, a) => tree.substituted(post, x, a),
            Stmt::Store(a, i, e) => stored(tree, post, a, &[(i, e)], None),
            Stmt::Fill(a, ref cells) => {
                let cells = Vec::from_iter(
                    cells.iter().enumerate().map(|(index, &cell)| (tree.numeral(index), cell)),
                );
                let zero = tree.numeral(0);
                stored(tree, post, a, &cells, Some(zero))
            }
            Stmt::Read(x, None) => {
                tree.for_all_values_of(x, |tree, value| tree.substituted(post, x, value))
            }
            Stmt::Read(a, Some(i)) => {
                tree.for_all_values_of(a, |tree, value| stored(tree, post, a, &[(i, value)], None))
            }
            Stmt::Test(p) => tree.implication(p, post),
            Stmt::Assert(p) => tree.conjunction([p, post]),
            Stmt::If(_, ref left, ref right) | Stmt::Choice(ref left, ref right) => {
                let (left, right) = (self.body(left, post)?, self.body(right, post)?);
                let precondition = match term.stmt.expressions().next() {
                    Some(guard) => self.by_cases(guard, left.claim, right.claim),
                    None => self.tree.conjunction([left.claim, right.claim]),
                };
                return Ok((precondition, vec![left.finish(), right.finish()]));
            }
            Stmt::Block(x, a, ref body) => {
                let body = self.body(body, post)?;
                return Ok((self.tree.substituted(body.claim, x, a), vec![body.finish()]));
            }
            Stmt::While(..) | Stmt::Repeat(..) | Stmt::For(..) => {
                return self.repetition(term, tail);
            }
            Stmt::Seq(..) | Stmt::Par(..) | Stmt::Await(..) | Stmt::Call(_) | Stmt::Custom(_) => {
                return Err(NoOutline::Construct);
            }
            Stmt::At(..) | Stmt::Inside(..) | Stmt::Expression(_) | Stmt::Finished => {
                return Err(NoOutline::Construct);
            }
        };
        Ok((precondition, Vec::new()))
    }

    fn invariants(&self, term: &Term) -> Vec<ExprId> {
        let written = term.invariants().iter().map(|annotation| annotation.formula);
        written.chain(self.extra.get(&term.span).into_iter().flatten().copied()).collect()
    }

    fn repetition(
        &mut self,
        term: &Term,
        tail: &mut Tail,
    ) -> Result<(ExprId, Vec<Vec<Item>>), NoOutline> {
        let invariant = self.tree.conjunction(self.invariants(term));
        let tree = &mut self.tree;
        match term.stmt {
            Stmt::While(guard, ref body) => {
                let is_over = tree.negation(guard);
                let [inside, after] =
                    [guard, is_over].map(|known| tree.conjunction([invariant, known]));
                self.derive_from(after, tail);
                Ok((invariant, self.body_between(inside, body, invariant)?))
            }
            Stmt::Repeat(ref body, guard) => {
                let at_test = self.by_cases(guard, tail.claim, invariant);
                let at_test = self.unless_aborted([guard], at_test);
                Ok((invariant, self.body_between(invariant, body, at_test)?))
            }
            Stmt::For(counting, ref body) => {
                let is_bound = |var| tree.mentions(counting.last).any(|other| other == var);
                let is_fixed = |var| var == counting.counter || is_bound(var);
                let changes_it =
                    |key: &StateVar| matches!(*key, StateVar::Var(var) if is_fixed(var));
                if is_bound(counting.counter) || changed_by(body).iter().any(changes_it) {
                    return Err(NoOutline::Counter);
                }
                let (counter, one) = (tree.build(Expr::Var(counting.counter)), tree.numeral(1));
                let [step, before, up_to] = match counting.stride > 0 {
                    true => [Operator::Add, Operator::Less, Operator::AtMost],
                    false => [Operator::Subtract, Operator::Greater, Operator::AtLeast],
                };
                let next = tree.binary(step, counter, one);
                let [at_first, at_next] = [counting.first, next]
                    .map(|value| tree.substituted(invariant, counting.counter, value));
                let is_empty = tree.binary(before, counting.last, counting.first);
                let goes_on = tree.binary(before, counter, counting.last);
                let mut inside = vec![invariant, tree.binary(up_to, counter, counting.last)];
                if !tree
                    .mentions(counting.first)
                    .any(|var| changed_by(term).contains(&StateVar::Var(var)))
                {
                    inside.insert(1, tree.binary(up_to, counting.first, counter));
                }
                let inside = tree.conjunction(inside);
                let if_empty = tree.implication(is_empty, tail.claim);
                let precondition = tree.conjunction([at_first, if_empty]);
                let after_round = self.by_cases(goes_on, at_next, tail.claim);
                let precondition =
                    self.unless_aborted([counting.first, counting.last], precondition);
                Ok((precondition, self.body_between(inside, body, after_round)?))
            }
            _ => Err(NoOutline::Construct),
        }
    }
}

/// `claim` about the array that has these cells, and has `rest` or is unchanged elsewhere.
fn stored(
    tree: &mut Tree,
    claim: ExprId,
    array: VarId,
    cells: &[(ExprId, ExprId)],
    rest: Option<ExprId>,
) -> ExprId {
    tree.rewritten(claim, &|tree, part| {
        let Expr::Cell(var, index) = tree[part] else { return None };
        let choose = |otherwise, &(place, value): &(ExprId, ExprId)| match tree[place]
            .literal()
            .zip(tree[index].literal())
        {
            _ if tree.reads_as(place, index) => value,
            Some(_) => otherwise,
            None => {
                let is_there = tree.binary(Operator::Equal, index, place);
                tree.build(Expr::Conditional([is_there, value, otherwise], Sort::Number))
            }
        };
        (var == array).then(|| cells.iter().rev().fold(rest.unwrap_or(part), choose))
    })
}
