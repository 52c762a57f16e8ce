//! Loops: one round of each kind, and a whole loop by its invariants or by unrolling.

use std::collections::{BTreeMap, BTreeSet};

use super::as_written::is_cut_in_its_body;
use super::executor::{CountingLoop, CutLoop, Executor, LoopTreatment, Point};
use super::{Encoder, StateVar, SymbolicState};
use crate::proving::ObligationKind;
use crate::proving::solver::logic::{Formula, Function, Logic};
use crate::syntax::{Annotation, ExprId, Property, Role, Span, Stmt, Term, Tree, VarId};

/// The runs that come round, and those that leave the loop.
pub(crate) struct Round {
    pub again: SymbolicState,
    pub exit: SymbolicState,
}

/// What a round of the loop may change.
pub(crate) fn changed_by(term: &Term) -> BTreeSet<StateVar> {
    let mut changed =
        BTreeSet::from_iter(matches!(term.stmt, Stmt::For(..)).then_some(StateVar::Next));
    for inner in term.subterms() {
        changed.extend(
            inner.stmt.targets().flat_map(|var| [StateVar::Var(var), StateVar::IsSet(var)]),
        );
        changed.extend(inner.stmt.has(Property::TakesInput).then_some(StateVar::Consumed));
        changed.extend(inner.stmt.has(Property::Prints).then_some(StateVar::Output));
    }
    changed
}

/// The variables of a state, without those that a local hides.
pub(crate) fn visible(tree: &Tree, state: &SymbolicState) -> Vec<VarId> {
    // A local is numbered after what it hides.
    let by_name = BTreeMap::from_iter(state.variables().map(|var| (&tree[var].name, var)));
    by_name.into_values().collect()
}

/// The invariant of a `for` loop sees the counter at the value that it is about to get.
fn as_invariants_see(term: &Term, state: &SymbolicState) -> SymbolicState {
    let mut seen = state.clone();
    if let Stmt::For(counting, _) = term.stmt {
        seen.set(StateVar::Var(counting.counter), state.get(StateVar::Next));
    }
    seen
}

fn counting_loop(term: &Term, state: &SymbolicState) -> CountingLoop {
    let [first, current, last] =
        [StateVar::First, StateVar::Next, StateVar::Last].map(|key| state.get(key));
    CountingLoop { term: term.clone(), first, current, last }
}

impl Encoder<'_> {
    /// The runs on which `variant` is negative as a round of `term` starts, and those on which that
    /// round does not make it smaller. `start` and `end` are the states before and after the round.
    pub fn variant_failures(
        &self,
        term: &Term,
        variant: &[ExprId],
        start: &SymbolicState,
        end: &SymbolicState,
    ) -> [Formula; 2] {
        let (logic, [is_bounded, is_smaller]) =
            (self.logic, self.variant_holds(variant, start, end));
        let has_round = if let Stmt::While(guard, _) = term.stmt {
            self.translator(&start.values).truth(guard)
        } else {
            Logic::TRUE
        };
        [
            logic.all([start.path, has_round, logic.not(is_bounded)]),
            logic.and(end.path, logic.not(is_smaller)),
        ]
    }
}

impl Executor<'_> {
    pub fn repetition(&mut self, term: &Term, mut state: SymbolicState) -> SymbolicState {
        let logic = self.encoder.logic;
        let outer_bounds = [StateVar::First, StateVar::Next, StateVar::Last]
            .map(|key| (key, state.values.get(&key).copied()));
        if let Stmt::For(counting, _) = term.stmt {
            let first = self.number(counting.first, &mut state);
            let last = self.number(counting.last, &mut state);
            state.values.extend([
                (StateVar::First, first),
                (StateVar::Next, first),
                (StateVar::Last, last),
            ]);
        }
        let invariants = self.invariants(term, self.execution.loops.len());
        let entry = self.arrive(
            term,
            (self.execution.loops.len(), &invariants),
            ObligationKind::Entry,
            &state,
        );
        let has_rounds =
            self.counts_up_to(term, state.get(StateVar::Next), state.get(StateVar::Last));
        let entering = state.provided(logic, has_rounds);
        let exit = match self.treatment {
            _ if self.is_as_written && is_cut_in_its_body(term) => {
                self.rounds_between_annotations(term, entering)
            }
            LoopTreatment::Cut(_) => self.cut(term, &invariants, entry, entering),
            LoopTreatment::Unroll(rounds) => self.unroll(term, &invariants, rounds, entering),
            LoopTreatment::Summarise(_) => self.summarise(term, entering),
        };
        let mut after = self.merged(has_rounds, exit, state.provided(logic, logic.not(has_rounds)));
        for (key, value) in outer_bounds {
            after.values.remove(&key);
            after.values.extend(value.map(|value| (key, value)));
        }
        after
    }

    /// Whether a `for` loop that is at `from` gets to `to`. Any other loop does.
    pub fn counts_up_to(&self, term: &Term, from: Formula, to: Formula) -> Formula {
        let Stmt::For(counting, _) = term.stmt else { return Logic::TRUE };
        if counting.stride > 0 {
            self.encoder.logic.at_most(from, to)
        } else {
            self.encoder.logic.at_most(to, from)
        }
    }

    pub fn round(&mut self, term: &Term, mut state: SymbolicState) -> Round {
        let logic = self.encoder.logic;
        let goes_on = match term.stmt {
            Stmt::Repeat(ref body, guard) => {
                state = self.statement(body, state);
                logic.not(self.truth(guard, &mut state))
            }
            Stmt::For(counting, ref body) => {
                let round = counting_loop(term, &state);
                state.set(StateVar::Var(counting.counter), round.current);
                self.counting.push(round.clone());
                state = self.statement(body, state);
                self.counting.pop();
                let CountingLoop { first, current, last, .. } = self.recovered(&round, &state);
                let next = logic.add(current, logic.small(counting.stride));
                state.values.extend([
                    (StateVar::First, first),
                    (StateVar::Next, next),
                    (StateVar::Last, last),
                ]);
                self.counts_up_to(term, next, last)
            }
            _ => return self.round_from_test(term, state),
        };
        Round {
            again: state.provided(logic, goes_on),
            exit: state.provided(logic, logic.not(goes_on)),
        }
    }

    /// A round, with the obligations of the loop's variant, if it has one.
    fn measured_round(&mut self, term: &Term, number: usize, state: SymbolicState) -> Round {
        let start = as_invariants_see(term, &state);
        let round = self.round(term, state);
        if let Some(first) = term.variants().first().filter(|_| self.annotated.is_some()) {
            let variant = Vec::from_iter(term.variants().iter().map(|part| part.formula));
            for fails in self.encoder.variant_failures(
                term,
                &variant,
                &start,
                &as_invariants_see(term, &round.again),
            ) {
                self.add_obligation(ObligationKind::Variant, first.span, Logic::TRUE, fails)
                    .owner = Some(number);
            }
        }
        round
    }

    /// A round of `while`, or of `repeat` from its test on.
    pub fn round_from_test(&mut self, term: &Term, mut state: SymbolicState) -> Round {
        let logic = self.encoder.logic;
        let (goes_on, body) = match term.stmt {
            Stmt::While(guard, ref body) => (self.truth(guard, &mut state), body),
            Stmt::Repeat(ref body, guard) => (logic.not(self.truth(guard, &mut state)), body),
            _ => return self.round(term, state),
        };
        Round {
            again: self.statement(body, state.provided(logic, goes_on)),
            exit: state.provided(logic, logic.not(goes_on)),
        }
    }

    /// The invariants of loop `number`, and whether each is a found one.
    fn invariants(&self, term: &Term, number: usize) -> Vec<(Annotation, bool)> {
        let written = term.invariants().iter().filter(|_| self.annotated.is_some());
        let found =
            if let LoopTreatment::Cut(found) = self.treatment { found.get(&number) } else { None };
        let span = Span::at(term.span.start());
        let found = found
            .into_iter()
            .flatten()
            .map(|&formula| (Annotation { formula, span, written_as: Role::Invariant }, true));
        written.copied().map(|annotation| (annotation, false)).chain(found).collect()
    }

    /// Demands the invariants at the head of a loop. Returns the state as they see it.
    fn arrive(
        &mut self,
        term: &Term,
        (number, invariants): (usize, &[(Annotation, bool)]),
        kind: ObligationKind,
        state: &SymbolicState,
    ) -> SymbolicState {
        let seen = as_invariants_see(term, state);
        for &(Annotation { formula, span, .. }, is_found) in invariants {
            // Each is demanded without the others, so that each can be blamed alone.
            let obligation =
                self.demand(kind, span, self.encoder.holds(formula, &seen), &mut seen.clone());
            (obligation.owner, obligation.is_found) = (Some(number), is_found);
        }
        seen
    }

    fn cut(
        &mut self,
        term: &Term,
        invariants: &[(Annotation, bool)],
        entry: SymbolicState,
        mut state: SymbolicState,
    ) -> SymbolicState {
        let (encoder, logic, number) =
            (self.encoder, self.encoder.logic, self.execution.loops.len());
        let (first_inside, is_for) =
            (self.execution.obligations.len(), matches!(term.stmt, Stmt::For(..)));
        if self.is_as_written {
            self.forget_outline(&mut state);
        }
        if is_for {
            let CountingLoop { first, last, .. } =
                self.recovered(&counting_loop(term, &state), &state);
            state.values.extend([(StateVar::First, first), (StateVar::Last, last)]);
        }
        for key in changed_by(term) {
            if state.values.contains_key(&key) {
                encoder.forget(&mut state, key);
            }
        }
        let (next, seen) = (state.get(StateVar::Next), as_invariants_see(term, &state));
        let mut variables = visible(encoder.tree, &seen);
        variables.retain(|&var| !encoder.tree.is_array(var));
        let values = Vec::from_iter(variables.iter().map(|&var| seen.get(StateVar::Var(var))));
        let placeholder = logic.call(Function::Invariant(number), &values);
        let assumed =
            invariants.iter().map(|(invariant, _)| encoder.holds(invariant.formula, &seen));
        let in_range = [
            self.counts_up_to(term, state.get(StateVar::First), next),
            self.counts_up_to(term, next, state.get(StateVar::Last)),
        ];
        state.path =
            logic.all([state.path, placeholder].into_iter().chain(in_range).chain(assumed));
        let (head, visits) = (SymbolicState { path: state.path, ..seen }, [entry.clone(), entry]);
        let claims = term.invariants().iter().map(|invariant| invariant.formula).collect();
        self.counting.extend(is_for.then(|| counting_loop(term, &head)));
        self.note_restart(Point::Head(term.span), claims, &head);
        self.counting.pop_if(|_| is_for);
        self.execution.loops.push(CutLoop {
            term: term.clone(),
            variables,
            placeholder,
            head,
            visits,
        });

        let Round { again, exit } = self.measured_round(term, number, state);
        self.execution.loops[number].visits[1] =
            self.arrive(term, (number, invariants), ObligationKind::Kept, &again);
        let count = self.execution.obligations.len();
        self.execution.obligations[first_inside..]
            .iter_mut()
            .for_each(|obligation| obligation.relies_on = count);
        exit
    }

    fn unroll(
        &mut self,
        term: &Term,
        invariants: &[(Annotation, bool)],
        rounds: usize,
        mut state: SymbolicState,
    ) -> SymbolicState {
        let logic = self.encoder.logic;
        let mut exits = state.provided(self.encoder.logic, Logic::FALSE);
        for _ in 0..=rounds {
            if state.path == Logic::FALSE || logic.gives_up() {
                break;
            }
            let Round { again, exit } = self.measured_round(term, 0, state);
            (exits, state) = (SymbolicState::merged(logic, exit.path, exit, exits), again);
            self.arrive(term, (0, invariants), ObligationKind::Kept, &state);
        }
        exits
    }
}
