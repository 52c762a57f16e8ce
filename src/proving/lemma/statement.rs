//! What a lemma says: for all symbols that meet the assumptions, the loop takes one heap to another.

use std::collections::BTreeSet;

use crate::semantics::{
    BigResult, Environment, Goal, Heap, Machine, Substitution, Unset, Work, definedness,
    on_integers,
};
use crate::syntax::{Assignments, Operator, Scope, Stmt, VarId, printable};
use crate::value::{PathCondition, Proposition, Value};

pub(crate) struct Lemma<'a> {
    pub machine: &'a Machine,
    /// The heap that the user has given.
    pub(super) given: Heap,
    /// That heap with a value for each variable that the loop assigns, since a round leaves one there.
    pub(super) start: Heap,
    pub assumed: PathCondition,
    pub(super) claimed: Vec<(VarId, Value)>,
    /// What each variable that the loop assigns, and the claim leaves out, is called at the end.
    unclaimed: Vec<(VarId, Value)>,
    pub measure: Value,
    pub symbols: Vec<String>,
}

/// A symbol that is named after `stem`, and is not among `taken` yet.
fn fresh(stem: &str, taken: &mut BTreeSet<String>) -> Value {
    let mut name = stem.to_owned();
    while !taken.insert(name.clone()) {
        name.push('\'');
    }
    Value::symbol(&name)
}

impl<'a> Lemma<'a> {
    /// An error is a sentence that says what is not supported.
    pub fn new(
        machine: &'a Machine,
        given: Heap,
        claim: &Assignments,
        measure: Value,
    ) -> Result<Lemma<'a>, String> {
        check_program(machine)?;
        let (tree, assumed) = (machine.tree(), given.path().cloned().unwrap_or_default());
        let assumptions = assumed.proposition();
        let mut names = BTreeSet::from_iter(
            (&given.symbols() | &assumptions.symbols()).into_iter().map(String::from),
        );
        let mentioned = Vec::from_iter(claim.values().chain([&measure]).flat_map(Value::symbols));
        if let Some(unknown) = mentioned.into_iter().find(|name| !names.contains(*name)) {
            return Err(format!(
                "`{}` is no symbol of the initial heap; a claim and its measure speak of those, as in `y = m * n!` after `--set y=m,x=n`",
                printable(unknown)
            ));
        }
        let variable = |name: &String| {
            tree.global(name)
                .ok_or_else(|| format!("the program has no variable `{}`", printable(name)))
        };
        let claimed = claim.iter().map(|(name, value)| Ok((variable(name)?, value.clone())));
        let claimed = claimed.collect::<Result<Vec<_>, String>>()?;

        let assigned = BTreeSet::from_iter(
            machine.program.given_values().filter(|&var| tree[var].scope == Scope::Global),
        );
        let (mut start, inputs) = (given.clone(), machine.program.inputs());
        for &var in assigned.iter().filter(|&&var| given.get(var).is_none()) {
            // Where reading it would be stuck, a derivation that exists has not read it, and it stays unset.
            let value = (machine.behaviour.unset == Unset::Zero).then(|| {
                if inputs.contains(&var) {
                    Value::ZERO
                } else {
                    fresh(machine.name(var), &mut names)
                }
            });
            start.write(var, value, 0);
        }
        let symbols = Vec::from_iter(names.iter().cloned());
        let unclaimed =
            assigned.into_iter().filter(|var| claimed.iter().all(|(own, _)| own != var));
        let unclaimed = unclaimed
            .map(|var| (var, fresh(&format!("{}'", machine.name(var)), &mut names)))
            .collect();
        Ok(Lemma { machine, given, start, assumed, claimed, unclaimed, measure, symbols })
    }

    /// The goal of the loop on `path`, with `known` values in the place of some symbols.
    pub(super) fn goal(&self, path: &PathCondition, known: &Substitution) -> Option<Goal> {
        let mut heap = self.start.clone();
        for (location, value) in self.start.store() {
            heap.assign(&location, known.value(value).ok()?, 0);
        }
        heap.set_path(path.clone());
        Some(Goal {
            term: self.machine.program.root.clone(),
            environment: Environment::new(heap, Vec::new()),
        })
    }

    /// The result that the lemma gives for the loop from `before`, which is its `instance`.
    pub(super) fn result(
        &self,
        before: &Environment,
        instance: &Substitution,
    ) -> Option<BigResult> {
        let mut after = before.clone();
        for (var, value) in self.claimed.iter().chain(&self.unclaimed) {
            after = after.with(
                self.machine,
                &mut Work::default(),
                (*var).into(),
                instance.value(value).ok()?,
            );
        }
        Some(BigResult::Heap(after))
    }

    /// What has to hold for the claim and the measure to have values.
    pub(super) fn definedness(&self) -> Proposition {
        let values = self.claimed.iter().map(|(_, value)| value).chain([&self.measure]);
        definedness(values.filter_map(Value::polynomial))
    }

    /// A guess at the symbols for which the lemma starts from `heap`. It has still to be checked.
    pub(super) fn instance_for(&self, heap: &Heap) -> Substitution {
        let mut found = Substitution::default();
        while let Some((name, value)) = self
            .start
            .store()
            .find_map(|(location, pattern)| solve_for_one(pattern, heap.read(&location)?, &found))
        {
            found.0.insert(name, value);
        }
        found.0.retain(|name, value| *value != Value::symbol(name));
        found
    }
}

/// Solves `pattern = value` for the one symbol of `pattern` that is not `found` yet, as if it were linear.
fn solve_for_one(pattern: &Value, value: &Value, found: &Substitution) -> Option<(String, Value)> {
    let [name] = Vec::from_iter(pattern.symbols().filter(|name| !found.0.contains_key(*name)))[..]
    else {
        return None;
    };
    let at = |number: i64| {
        let mut instance = found.clone();
        instance.0.insert(name.to_owned(), Value::Small(number));
        instance.value(pattern).ok()
    };
    let offset = at(0)?;
    let slope = on_integers(Operator::Subtract, &at(1)?, &offset)
        .ok()
        .filter(|slope| !slope.is_symbolic())?;
    let solution = on_integers(
        Operator::Divide,
        &on_integers(Operator::Subtract, value, &offset).ok()?,
        &slope,
    );
    Some((name.to_owned(), solution.ok()?))
}

fn check_program(machine: &Machine) -> Result<(), String> {
    let cause = match () {
        () if !matches!(machine.program.root.stmt, Stmt::While(..) | Stmt::Repeat(..)) => {
            "the program must be one `while` or `repeat` loop; give what comes before it with --set"
        }
        () if machine.can_branch() => "`or`, threads and a file's own statements are not supported",
        () if machine.takes_input => "a loop that reads input is not supported",
        () if machine.globals().iter().any(|&var| machine.tree().is_array(var)) => {
            "arrays are not supported"
        }
        () => return Ok(()),
    };
    Err(cause.to_owned())
}
