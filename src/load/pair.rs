//! Loads two programs that are to be compared.

use std::sync::Arc;

use super::{LoadError, Loaded, Origin, Overrides, prepare};
use crate::analysis::{Comparison, Law};
use crate::syntax::{Expr, ParsedProgram, Source};

/// The law that two texts with letters state. `None` if they have no letters.
pub(crate) fn prepare_law(
    origins: &[Origin; 2],
    overrides: &Overrides,
) -> Result<Option<Law>, LoadError> {
    let sources = [origins[0].source()?, origins[1].source()?];
    // Any mistake in the texts, and their rule sets, are found in their simplest instances.
    let simplest = sources.each_ref().map(|source| {
        Origin::Draft(Arc::new(
            Source::new(source.name(), &Law::simplest(source.text())).read_from(source.path()),
        ))
    });
    let pair = prepare_pair(simplest, overrides, None)?;
    let (machine, texts) = (&pair[0].machine, sources.each_ref().map(|source| source.text()));
    let named = machine
        .globals()
        .iter()
        .filter(|&&var| !machine.tree().is_array(var))
        .map(|&var| machine.name(var));
    let law = Law::new(texts, pair.each_ref().map(|loaded| &loaded.machine.semantics), named);
    Ok(Some(law).filter(|law| !law.has_no_letters()))
}

/// Each gets the other's variables too, so that their heaps can be compared.
pub(crate) fn prepare_pair(
    origins: [Origin; 2],
    overrides: &Overrides,
    max_steps: Option<u64>,
) -> Result<[Loaded; 2], LoadError> {
    let (mut left, mut right) = (origins[0].program(overrides)?, origins[1].program(overrides)?);
    let share = |from: &ParsedProgram, to: &mut ParsedProgram| to.declare_those_of(from);
    let clashes = |name: &&str| {
        let [one, other] = [&left, &right]
            .map(|program| program.tree.global(name).map(|var| program.tree.is_array(var)));
        other.is_some() && one != other
    };
    if let Some(name) = left.global_names().find(clashes) {
        return Err(LoadError::Clash(name.to_owned()));
    }
    for program in [&mut left, &mut right] {
        program.keep_initial_values(|var, _| Some(Expr::Var(var)));
    }
    share(&right, &mut left);
    share(&left, &mut right);
    let left = prepare(left, overrides)?.for_any_heap();
    share(&left.machine.program, &mut right);
    let right = prepare(right, overrides)?.for_any_heap();
    // A variable that only the second program's own defaults set must exist in the first as well.
    let mut first = left.machine.program.clone();
    share(&right.machine.program, &mut first);
    let mut pair = [prepare(first, overrides)?.for_any_heap(), right];
    for machine in pair.iter_mut().filter_map(|loaded| Arc::get_mut(&mut loaded.machine)) {
        machine.effort_limit = machine.effort_limit.min(Comparison::effort_limit(max_steps));
    }
    Ok(pair)
}
