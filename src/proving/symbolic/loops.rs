//! Loops: one round of each kind, and a whole loop by its invariants or by unrolling.

use std::collections::{BTreeMap, BTreeSet};

use super::statements::{Treatment, Walker};
use super::{Holder, World};
use crate::proving::Duty;
use crate::proving::solver::logic::{Formula, Function, Logic};
use crate::syntax::{Annotation, ExprId, Role, Span, Stmt, Term, Tree, VarId};

/// Invariants that the program does not state, by the number of their loop.
pub(in crate::proving) type Invariants = BTreeMap<usize, Vec<ExprId>>;

/// A loop that has been replaced by its invariants. Its worlds are as an invariant sees them.
#[derive(Clone)]
pub(in crate::proving) struct CutLoop {
    pub term: Term,
    /// The numbers that an invariant can name.
    pub variables: Vec<VarId>,
    /// Stands in the path of `head` for whatever else is true there.
    pub placeholder: Formula,
    /// At the start of any round.
    pub head: World,
    /// On getting to the loop, and on coming round.
    pub visits: [World; 2],
}

/// The runs that come round, and those that leave the loop.
pub(super) struct Round {
    pub again: World,
    pub exit: World,
}

/// What a round of the loop may change.
pub(in crate::proving) fn changed_by(term: &Term) -> BTreeSet<Holder> {
    let mut changed =
        BTreeSet::from_iter(matches!(term.stmt, Stmt::For(..)).then_some(Holder::Next));
    for inner in term.subterms() {
        changed.extend(inner.stmt.targets().flat_map(|var| [Holder::Var(var), Holder::IsSet(var)]));
        changed.extend(matches!(inner.stmt, Stmt::Read(..)).then_some(Holder::Consumed));
        changed
            .extend(matches!(inner.stmt, Stmt::Print(_) | Stmt::Say(_)).then_some(Holder::Output));
    }
    changed
}

/// The variables of `world`, without those that a local hides.
pub(in crate::proving) fn visible(tree: &Tree, world: &World) -> Vec<VarId> {
    // A local is numbered after what it hides.
    let by_name = BTreeMap::from_iter(world.variables().map(|var| (&tree[var].name, var)));
    by_name.into_values().collect()
}

/// The invariant of a `for` loop sees the counter at the value that it is about to get.
fn as_invariants_see(term: &Term, world: &World) -> World {
    let mut seen = world.clone();
    if let Stmt::For(counting, _) = term.stmt {
        seen.set(Holder::Var(counting.counter), world.get(Holder::Next));
    }
    seen
}

impl Walker<'_> {
    pub(super) fn repetition(&mut self, term: &Term, mut world: World) -> World {
        let logic = self.encoder.logic;
        let outer_bounds = [Holder::Next, Holder::Last]
            .map(|holder| (holder, world.holders.get(&holder).copied()));
        if let Stmt::For(counting, _) = term.stmt {
            let first = self.number(counting.first, &mut world);
            let last = self.number(counting.last, &mut world);
            world.holders.extend([(Holder::Next, first), (Holder::Last, last)]);
        }
        let entry = self.arrive(term, self.walk.loops.len(), Duty::Entry, &world);
        let has_rounds = self.counts_up_to(term, world.get(Holder::Next), world.get(Holder::Last));
        let entering = world.provided(logic, has_rounds);
        let exit = match self.treatment {
            Treatment::Cut(_) => self.cut(term, entry, entering),
            Treatment::Unroll(rounds) => self.unroll(term, rounds, entering),
            Treatment::Summarise(_) => self.summarise(term, entering),
        };
        let mut after =
            World::merged(logic, has_rounds, exit, world.provided(logic, logic.not(has_rounds)));
        for (holder, value) in outer_bounds {
            after.holders.remove(&holder);
            after.holders.extend(value.map(|value| (holder, value)));
        }
        after
    }

    /// Whether a `for` loop that is at `from` gets to `to`. Any other loop does.
    fn counts_up_to(&self, term: &Term, from: Formula, to: Formula) -> Formula {
        let Stmt::For(counting, _) = term.stmt else { return Logic::TRUE };
        if counting.stride > 0 {
            self.encoder.logic.at_most(from, to)
        } else {
            self.encoder.logic.at_most(to, from)
        }
    }

    pub(super) fn round(&mut self, term: &Term, mut world: World) -> Round {
        let logic = self.encoder.logic;
        let goes_on = match term.stmt {
            Stmt::Repeat(ref body, guard) => {
                world = self.statement(body, world);
                logic.not(self.truth(guard, &mut world))
            }
            Stmt::For(counting, ref body) => {
                let next = world.get(Holder::Next);
                world.set(Holder::Var(counting.counter), next);
                world = self.statement(body, world);
                world.set(Holder::Next, logic.add(next, logic.small(counting.stride)));
                self.counts_up_to(term, world.get(Holder::Next), world.get(Holder::Last))
            }
            _ => return self.round_from_test(term, world),
        };
        Round {
            again: world.provided(logic, goes_on),
            exit: world.provided(logic, logic.not(goes_on)),
        }
    }

    /// A round of `while`, or of `repeat` from its test on.
    pub(super) fn round_from_test(&mut self, term: &Term, mut world: World) -> Round {
        let logic = self.encoder.logic;
        let (goes_on, body) = match term.stmt {
            Stmt::While(guard, ref body) => (self.truth(guard, &mut world), body),
            Stmt::Repeat(ref body, guard) => (logic.not(self.truth(guard, &mut world)), body),
            _ => return self.round(term, world),
        };
        Round {
            again: self.statement(body, world.provided(logic, goes_on)),
            exit: world.provided(logic, logic.not(goes_on)),
        }
    }

    /// The invariants of loop `number`, and whether each is a found one.
    fn invariants(&self, term: &Term, number: usize) -> Vec<(Annotation, bool)> {
        let written = term.invariants().iter().filter(|_| self.annotated.is_some());
        let found =
            if let Treatment::Cut(found) = self.treatment { found.get(&number) } else { None };
        let span = Span::at(term.span.start());
        let found = found
            .into_iter()
            .flatten()
            .map(|&formula| (Annotation { formula, span, written_as: Role::Invariant }, true));
        written.map(|&annotation| (annotation, false)).chain(found).collect()
    }

    /// Demands the invariants at the head of a loop. Returns the world as they see it.
    fn arrive(&mut self, term: &Term, number: usize, duty: Duty, world: &World) -> World {
        let seen = as_invariants_see(term, world);
        for (Annotation { formula, span, .. }, is_found) in self.invariants(term, number) {
            // Each is demanded without the others, so that each can be blamed alone.
            let obligation =
                self.demand(duty, span, self.encoder.holds(formula, &seen), &mut seen.clone());
            (obligation.owner, obligation.is_found) = (Some(number), is_found);
        }
        seen
    }

    fn cut(&mut self, term: &Term, entry: World, mut world: World) -> World {
        let (encoder, logic, number) = (self.encoder, self.encoder.logic, self.walk.loops.len());
        let (first, first_inside) = (world.get(Holder::Next), self.walk.obligations.len());
        for holder in changed_by(term) {
            if world.holders.contains_key(&holder) {
                encoder.forget(&mut world, holder);
            }
        }
        let (next, seen) = (world.get(Holder::Next), as_invariants_see(term, &world));
        let mut variables = visible(encoder.tree, &seen);
        variables.retain(|&var| !encoder.tree.is_array(var));
        let values = Vec::from_iter(variables.iter().map(|&var| seen.get(Holder::Var(var))));
        let placeholder = logic.call(Function::Invariant(number), &values);
        let invariants = self
            .invariants(term, number)
            .into_iter()
            .map(|(invariant, _)| encoder.holds(invariant.formula, &seen));
        let in_range = [
            self.counts_up_to(term, first, next),
            self.counts_up_to(term, next, world.get(Holder::Last)),
        ];
        world.path =
            logic.all([world.path, placeholder].into_iter().chain(in_range).chain(invariants));
        let (head, visits) = (World { path: world.path, ..seen }, [entry.clone(), entry]);
        self.walk.loops.push(CutLoop { term: term.clone(), variables, placeholder, head, visits });

        let Round { again, exit } = self.round(term, world);
        self.walk.loops[number].visits[1] = self.arrive(term, number, Duty::Kept, &again);
        let count = self.walk.obligations.len();
        self.walk.obligations[first_inside..]
            .iter_mut()
            .for_each(|obligation| obligation.relies_on = count);
        exit
    }

    fn unroll(&mut self, term: &Term, rounds: usize, mut world: World) -> World {
        let logic = self.encoder.logic;
        let mut exits = world.provided(self.encoder.logic, Logic::FALSE);
        for _ in 0..=rounds {
            if world.path == Logic::FALSE || logic.gives_up() {
                break;
            }
            let Round { again, exit } = self.round(term, world);
            (exits, world) = (World::merged(logic, exit.path, exit, exits), again);
            self.arrive(term, 0, Duty::Kept, &world);
        }
        exits
    }
}
