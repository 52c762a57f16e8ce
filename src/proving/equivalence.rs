//! Compares two programs: by running them, and by proof where there is a solver.

use super::in_step::TwoPrograms;
use super::invariants::guess::GuessKind;
use super::invariants::{InvariantSearch, TargetLoops};
use super::runs::Samples;
use super::solver::logic::{Formula, Logic};
use super::symbolic::executor::{Execution, Executor, Invariants, LoopTreatment};
use super::symbolic::statements::beyond_formulas;
use super::symbolic::{Encoder, InputSource, Theory};
use super::{Budget, Problem, Solver};
use crate::analysis::{Comparison, EquivVerdict, Fixed, Tester, Trial, Trials};
use crate::semantics::Machine;
use crate::syntax::Tree;

/// This many heaps are tested before a proof is tried.
const FIRST_HEAPS: usize = 300;

pub(crate) fn compare(
    comparison: &Comparison<'_>,
    solver: &mut Solver,
    budget: &Budget,
) -> EquivVerdict {
    let trials = Trials::new(&comparison.machines, comparison.fixed, comparison.seed);
    let (mut tester, mut small) =
        (Tester::new(comparison, &trials, budget.deadline()), trials.small());
    tester.try_briefly(small.by_ref().take(FIRST_HEAPS));
    if !tester.has_counterexample()
        && solver.is_working()
        && comparison.machines.into_iter().all(fits_formulas)
    {
        match prove_same(comparison, solver, &budget.share(0.6)) {
            Ok(()) => return tester.verdict(true),
            Err(suspects) => {
                tester.try_briefly(suspects.into_iter().filter_map(|trial| trials.admitted(trial)))
            }
        }
    }
    tester.try_briefly(small);
    tester.try_briefly(trials.others());
    tester.retry_cut_runs();
    tester.settle_limits(|machine, trial| {
        let fixed = Fixed { heap: trial.initial.clone(), ..comparison.fixed.clone() };
        solver.is_working()
            && fits_formulas(machine)
            && never_ends(machine, fixed, solver, &budget.share(0.3)).is_some()
    });
    tester.verdict(false)
}

/// Whether formulas can describe the program. They cannot if reading an unset cell is stuck, since
/// they do not say which cells are set.
fn fits_formulas(machine: &Machine) -> bool {
    beyond_formulas(&machine.program).is_none() && !machine.can_miss_cells()
}

/// Tries to prove the programs the same. The error has some heaps on which they may differ.
pub(super) fn prove_same(
    comparison: &Comparison<'_>,
    solver: &mut Solver,
    budget: &Budget,
) -> Result<(), Vec<Trial>> {
    let [left, right] = comparison.machines;
    let mut theories =
        comparison.machines.map(|machine| Theory::of(machine, solver, &budget.share(0.15)));
    let written = |machine: &Machine| {
        Vec::from_iter(
            machine
                .tree()
                .definitions
                .iter()
                .map(|definition| machine.source().text()[definition.span.range()].to_owned()),
        )
    };
    if written(left) != written(right) || left.behaviour != right.behaviour {
        theories[1].first_number = left.tree().definitions.len();
    }
    let logic = &Logic::new(budget);
    let supply = InputSource {
        is_followed: true,
        ..InputSource::new(logic, comparison.fixed.input.as_deref())
    };
    let encoders = [0, 1].map(|side| {
        let machine = comparison.machines[side];
        Encoder {
            logic,
            tree: machine.tree(),
            behaviour: machine.behaviour,
            theory: &theories[side],
            supply,
        }
    });
    let mut pair = TwoPrograms::new(comparison, encoders);
    if pair.is_proved_same(solver, &budget.share(0.6)) {
        Ok(())
    } else {
        Err(pair.suspects(solver, &budget.share(0.5)))
    }
}

/// Whether the program never terminates on a trial, by a proof of the postcondition `false`.
fn never_ends(machine: &Machine, fixed: Fixed, solver: &mut Solver, budget: &Budget) -> Option<()> {
    let problem = &Problem::new(machine, fixed, &Default::default()).ok()?;
    let theory = &Theory::of(&problem.machine, solver, &budget.share(0.2));
    let logic = &Logic::new(budget);
    let walk_with = |tree: &Tree, found: &Invariants| -> (Formula, Execution) {
        let encoder = problem.encoder(logic, tree, theory);
        let mut executor = Executor::new(encoder, None, LoopTreatment::Cut(found));
        let ends = executor
            .statement(&problem.machine.program.root, encoder.start(&problem.fixed.heap))
            .path;
        (ends, executor.execution)
    };
    let mut tree = problem.machine.tree().clone();
    let (ends, execution) = walk_with(&tree, &Invariants::new());
    let mut invariant_search = InvariantSearch {
        problem,
        logic,
        theory,
        tree: &mut tree,
        solver,
        execution: &execution,
        goals: vec![ends],
        open: TargetLoops::All,
    };
    let found = invariant_search.guess(GuessKind::Linear, &Samples::default(), budget)?;
    let (ends, execution) = walk_with(&tree, &found);
    let violations = execution
        .obligations
        .iter()
        .filter(|obligation| obligation.is_found)
        .map(|obligation| obligation.fails);
    solver.is_impossible(logic, logic.any(violations.chain([ends])), budget).then_some(())
}
