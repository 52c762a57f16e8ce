//! What a run with symbols starts from: the variables that are named by a symbol, and the assumptions.

use std::collections::BTreeSet;

use super::LoadError;
use crate::semantics::{Choice, Numbers, Substitution, definedness};
use crate::syntax::{Assignments, ParsedProgram, printable};
use crate::value::{PathCondition, Proposition, Value};

/// Gives each variable that has the name of a symbol, and no value, that symbol. Returns the first
/// path condition, or `None` if there are no symbols.
pub(super) fn start_with_symbols(
    program: &ParsedProgram,
    numbers: Numbers,
    initial: &mut Assignments,
    assumptions: &[Proposition],
    remarks: &mut Vec<String>,
) -> Result<Option<PathCondition>, LoadError> {
    let refuse = |flag: &str, cause: String| LoadError::BadFlag { flag: flag.to_owned(), cause };
    let mut symbols =
        BTreeSet::from_iter(initial.values().flat_map(Value::symbols).map(String::from));
    // In an assumption, a variable that is no symbol stands for its initial value.
    let variables = initial.iter().filter(|(name, _)| !symbols.contains(*name));
    let variables =
        Substitution(variables.map(|(name, value)| (name.clone(), value.clone())).collect());
    let assumed = variables.proposition(&Proposition::all(assumptions.iter().cloned()));
    let assumed = assumed
        .map_err(|_| refuse("--assume", "it has no value in the initial heap".to_owned()))?;

    let is_number =
        |name: &str| program.tree.global(name).is_some_and(|var| !program.tree.is_array(var));
    for name in assumed.symbols() {
        if symbols.insert(name.to_owned()) && !is_number(name) {
            remarks.push(format!("--assume: no variable holds the symbol `{}`", printable(name)));
        }
    }
    for name in symbols.iter().filter(|name| is_number(name)) {
        initial.entry(name.clone()).or_insert_with(|| Value::symbol(name));
    }
    let polynomials = initial.values().filter_map(Value::polynomial).chain(assumed.polynomials());
    let path = PathCondition::default()
        .and(&Proposition::all([definedness(polynomials), assumed.clone()]));
    let path = path.ok_or_else(|| refuse("--assume", "no initial heap meets it".to_owned()))?;
    match symbols.first() {
        None => Ok(None),
        Some(name) if program.listing.is_some() => Err(refuse(
            "--set",
            format!("`{}` is a symbol, and WHILE3ADDR takes only numbers", printable(name)),
        )),
        Some(name) if numbers != Numbers::Int => Err(refuse(
            "--set",
            format!(
                "`{}` is a symbol, and symbols need `--numbers int`, not `{}`",
                printable(name),
                numbers.name()
            ),
        )),
        Some(_) => Ok(Some(path)),
    }
}
