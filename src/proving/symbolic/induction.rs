//! Proves lower bounds on a recursive definition, such as `fact(n) >= 1`, by induction on its own
//! recursion: if the calls that it makes are within a bound, so is its value.

use super::{Encoder, Floors, Valuation};
use crate::proving::solver::logic::{Formula, Logic};
use crate::proving::{Budget, Solver, Work};
use crate::syntax::Sort;

/// A bound that is not proved at once is not worth waiting for.
const WORK_FOR_EACH: Work = Work(100_000);
/// So many of a definition's arguments are tried as bounds.
const MAX_ARGUMENTS: usize = 3;

#[derive(Clone, Copy, Debug)]
enum Least {
    Number(i64),
    Argument(usize),
}

/// Where the arguments are at least `floors`, the value is at least `least`.
#[derive(Clone, Debug)]
pub(super) struct LowerBound {
    floors: Floors,
    least: Least,
}

impl LowerBound {
    pub fn holds(&self, encoder: &Encoder<'_>, arguments: &[Formula], value: Formula) -> Formula {
        let logic = encoder.logic;
        let least = match self.least {
            Least::Number(number) => logic.small(number),
            Least::Argument(place) => arguments[place],
        };
        logic.implies(encoder.is_within(&self.floors, arguments), logic.at_most(least, value))
    }
}

impl Encoder<'_> {
    pub(super) fn find_lower_bounds(
        &self,
        definition: usize,
        solver: &mut Solver,
        budget: &Budget,
    ) -> Vec<LowerBound> {
        // Under a quantifier, which calls are made depends on how the engine searches.
        if self.theory.has_quantifiers || self.tree.definitions[definition].sort != Sort::Number {
            return Vec::new();
        }
        let (logic, (arguments, are_real)) = (self.logic, self.any_arguments(definition));
        let mut translator = self.translator(&Valuation::new());
        let value = translator.body_as_number(definition, &arguments);
        let has_value = logic.and(are_real, translator.is_safe());
        let inner =
            self.calls(&logic.parts_of(logic.and(has_value, logic.at_most(Logic::ZERO, value))));
        let places = 0..self.tree.definitions[definition].parameters.len();
        let mut proved: Vec<LowerBound> = Vec::new();
        for least in [0, 1]
            .map(Least::Number)
            .into_iter()
            .chain(places.clone().take(MAX_ARGUMENTS).map(Least::Argument))
        {
            let floors =
                [0, 1].map(|floor| Floors::from_iter(places.clone().map(|place| (place, floor))));
            let mut bounds = [Floors::new()]
                .into_iter()
                .chain(floors)
                .map(|floors| LowerBound { floors, least });
            let found = bounds.find(|bound| {
                let own = inner.iter().filter(|(callee, _)| *callee == definition);
                let hypotheses = own.flat_map(|(_, inner)| {
                    proved
                        .iter()
                        .chain([bound])
                        .map(|known| known.holds(self, inner, self.call(definition, inner)))
                });
                let goal = logic.all(
                    hypotheses.chain([has_value, logic.not(bound.holds(self, &arguments, value))]),
                );
                solver.is_impossible(logic, goal, &budget.within(WORK_FOR_EACH))
            });
            proved.extend(found);
        }
        proved
    }
}
