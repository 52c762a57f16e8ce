//! A loop as a function of the heap, of which only two things are known: that it equals its own
//! unfolding, and what two loops that run in step have in common.

use super::SymbolicState;
use super::executor::{Executor, LoopSummary, LoopTreatment};
use super::loops::{Round, changed_by};
use crate::proving::solver::logic::{Logic, Type};
use crate::syntax::{Stmt, Term};

impl Executor<'_> {
    pub fn summarise(&mut self, term: &Term, mut state: SymbolicState) -> SymbolicState {
        if let Stmt::Repeat(body, _) = &term.stmt {
            state = self.statement(body, state);
        }
        let after = self.summary(term, &state);
        after.provided(self.encoder.logic, state.path)
    }

    /// The runs that come round and those that leave, after one round from where a summary starts.
    pub fn one_round(&mut self, term: &Term, state: SymbolicState) -> [SymbolicState; 2] {
        let Round { again, exit } = self.round_from_test(term, state);
        [again, exit]
    }

    fn summary(&mut self, term: &Term, state: &SymbolicState) -> SymbolicState {
        let (encoder, logic) = (self.encoder, self.encoder.logic);
        let before = SymbolicState { path: Logic::TRUE, ..state.clone() };
        let mut changed = changed_by(term);
        changed.retain(|key| before.values.contains_key(key));
        let mut after = SymbolicState { path: logic.unknown(Type::Bool), ..before.clone() };
        changed.iter().for_each(|&key| encoder.forget(&mut after, key));
        if let Stmt::While(guard, _) | Stmt::Repeat(_, guard) = term.stmt {
            let mut translator = encoder.translator(&after.values);
            let truth = translator.truth(guard);
            after.path = logic.and(
                after.path,
                if matches!(term.stmt, Stmt::While(..)) { logic.not(truth) } else { truth },
            );
        }
        let LoopTreatment::Summarise(summaries) = &mut self.treatment else { return after };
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
        let unfolded = SymbolicState::merged(logic, exit.path, exit, rest);
        let agree =
            logic.all(changed.iter().map(|&key| logic.equal(after.get(key), unfolded.get(key))));
        if let LoopTreatment::Summarise(summaries) = &mut self.treatment {
            summaries.unfoldings = unfoldings;
            let fact =
                logic.and(logic.equal(after.path, unfolded.path), logic.implies(after.path, agree));
            summaries.facts.push(logic.implies(encoder.is_real(state), fact));
        }
        after
    }
}
