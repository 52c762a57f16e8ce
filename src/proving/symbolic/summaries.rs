//! A loop as a function of the heap, of which only two things are known: that it equals its own
//! unfolding, and what two loops that run in step have in common.

use super::World;
use super::loops::{Round, changed_by};
use super::statements::{Treatment, Walker};
use crate::proving::solver::logic::{Formula, Logic, Type};
use crate::syntax::{Stmt, Term};

/// One run of a whole loop. That of a `repeat` starts at its first test.
#[derive(Clone)]
pub(in crate::proving) struct LoopSummary {
    pub term: Term,
    pub before: World,
    /// Its path says whether the loop terminates.
    pub after: World,
}

#[derive(Default)]
pub(in crate::proving) struct Summaries {
    /// How many more times a loop is unfolded.
    pub unfoldings: usize,
    pub made: Vec<LoopSummary>,
    /// True of all the summaries made.
    pub facts: Vec<Formula>,
}

impl Walker<'_> {
    pub(super) fn summarise(&mut self, term: &Term, mut world: World) -> World {
        if let Stmt::Repeat(body, _) = &term.stmt {
            world = self.statement(body, world);
        }
        let after = self.summary(term, &world);
        after.provided(self.encoder.logic, world.path)
    }

    /// The runs that come round and those that leave, after one round from where a summary starts.
    pub fn one_round(&mut self, term: &Term, world: World) -> [World; 2] {
        let Round { again, exit } = self.round_from_test(term, world);
        [again, exit]
    }

    fn summary(&mut self, term: &Term, world: &World) -> World {
        let (encoder, logic) = (self.encoder, self.encoder.logic);
        let before = World { path: Logic::TRUE, ..world.clone() };
        let mut changed = changed_by(term);
        changed.retain(|holder| before.holders.contains_key(holder));
        let mut after = World { path: logic.unknown(Type::Bool), ..before.clone() };
        changed.iter().for_each(|&holder| encoder.forget(&mut after, holder));
        if let Stmt::While(guard, _) | Stmt::Repeat(_, guard) = term.stmt {
            let mut translator = encoder.translator(&after.holders);
            let truth = translator.truth(guard);
            after.path = logic.and(
                after.path,
                if matches!(term.stmt, Stmt::While(..)) { logic.not(truth) } else { truth },
            );
        }
        let Treatment::Summarise(summaries) = &mut self.treatment else { return after };
        summaries.made.push(LoopSummary {
            term: term.clone(),
            before: before.clone(),
            after: after.clone(),
        });
        let unfoldings = summaries.unfoldings;
        if unfoldings == 0 {
            return after;
        }
        summaries.unfoldings -= 1;
        let [again, exit] = self.one_round(term, before);
        let rest = self.summary(term, &again).provided(logic, again.path);
        let unfolded = World::merged(logic, exit.path, exit, rest);
        let agree = logic.all(
            changed.iter().map(|&holder| logic.equal(after.get(holder), unfolded.get(holder))),
        );
        if let Treatment::Summarise(summaries) = &mut self.treatment {
            summaries.unfoldings = unfoldings;
            let fact =
                logic.and(logic.equal(after.path, unfolded.path), logic.implies(after.path, agree));
            summaries.facts.push(logic.implies(encoder.is_real(world), fact));
        }
        after
    }
}
