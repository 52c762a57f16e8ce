//! Reads what a student types for the result of a goal.

use crate::grading::Formulas;
use crate::semantics::{BigResult, Environment, Machine, ResultPart, Sign};
use crate::syntax::{Assignments, Binding, ExprId, PartKind, Sort, read_heap_with, split_cell};
use crate::value::Value;

fn bindings(formulas: &Formulas, text: &str) -> Result<Vec<Binding>, String> {
    read_heap_with(text, |own| {
        Value::parse(own.trim()).or_else(|| formulas.value(own)).ok_or_else(String::new)
    })
}

fn number(formulas: &Formulas, text: &str) -> Result<Value, String> {
    match bindings(formulas, &format!("x = {text}")).as_deref() {
        Ok([Binding::One(_, value)]) => Ok(value.clone()),
        _ => Err(format!("`{text:.40}` is not a number")),
    }
}

/// The value of an expression, or `None` for `abort`.
pub(super) fn value(
    machine: &Machine,
    formulas: &Formulas,
    expr: ExprId,
    text: &str,
) -> Result<Option<Value>, String> {
    match (text.to_lowercase().as_str(), machine.tree()[expr].sort()) {
        ("abort", _) => Ok(None),
        ("true" | "tt" | "t", Sort::Condition) => Ok(Some(true.into())),
        ("false" | "ff" | "f", Sort::Condition) => Ok(Some(false.into())),
        (_, Sort::Condition) => Err("a condition is `true` or `false`".to_owned()),
        (_, Sort::Number) => number(formulas, text).map(Some),
    }
}

/// `x = 1, y = 2` or `E[x ↦ 1]`, which change `before`, or a whole heap in braces.
fn heap(
    machine: &Machine,
    formulas: &Formulas,
    before: Option<&Environment>,
    text: &str,
) -> Result<Assignments, String> {
    let changed = before.filter(|_| !text.starts_with('{'));
    let mut heap = changed.map(|before| before.named(machine)).unwrap_or_default();
    let letters = ["E", machine.semantics.sign(Sign::HeapLetter)];
    let updates = letters.iter().find_map(|letter| {
        text.strip_prefix(letter)
            .filter(|rest| rest.is_empty() || rest.ends_with(']') && rest.starts_with('['))
    });
    let changes = updates.map_or_else(|| text.to_owned(), |updates| updates.replace("][", ", "));
    if !changes.is_empty() {
        let bindings = bindings(formulas, &changes)
            .map_err(|_| "type what changes, as in `x = 1, y = 2`, or nothing if nothing does")?;
        bindings.into_iter().for_each(|binding| binding.apply_to(&mut heap));
    }
    let is_known = |name: &&String| {
        machine.tree().variables().any(|(_, variable)| variable.name == split_cell(name).0)
    };
    match heap.keys().find(|name| !is_known(name)) {
        Some(name) => Err(format!("the program has no variable `{name:.40}`")),
        None => Ok(heap),
    }
}

/// A result, as a change to `before`. With no change it is of the same kind too.
pub(super) fn result(
    machine: &Machine,
    formulas: &Formulas,
    before: &BigResult,
    text: &str,
) -> Result<BigResult<Assignments>, String> {
    let changed = |text: &str| heap(machine, formulas, before.heaps().next(), text.trim());
    if text.is_empty() {
        return Ok(before.map(|environment| environment.named(machine)));
    } else if let Some(changes) =
        text.strip_prefix("abort").filter(|rest| rest.is_empty() || rest.starts_with([' ', ',']))
    {
        return changed(changes.trim_start_matches(',')).map(BigResult::Aborted);
    }
    for (form_number, form) in machine.program.extension.results.iter().enumerate() {
        let Some(parts) = form.template.cuts(text).into_iter().next() else { continue };
        let parts = form.parts.iter().zip(parts).map(|(kind, part)| match kind {
            PartKind::Heap => changed(part).map(ResultPart::Heap),
            PartKind::Value => number(formulas, part).map(ResultPart::Value),
        });
        return Ok(BigResult::Named(form_number, parts.collect::<Result<_, _>>()?));
    }
    changed(text).map(BigResult::Heap)
}
