//! What a run has shown, beside its result.

use super::words;
use crate::semantics::{FindingKind, Heap, Machine};
use crate::syntax::{Diagnostic, Expr, ExprId, Operator, VarId};
use crate::value::Value;

pub(crate) fn false_annotations<'a>(
    machine: &'a Machine,
    heap: &'a Heap,
) -> impl Iterator<Item = Diagnostic> {
    heap.findings(FindingKind::FalseAnnotation).map(|finding| {
        let role = machine.program.role_at(finding.span);
        let step = words::grouped(finding.step);
        let why = words::lack_of_value(machine, finding.cause);
        Diagnostic::warning(
            finding.span,
            format!("the {} is {} at step {step}{why}", role.name(), role.failure()),
        )
    })
}

/// The first time that the path has left each annotation open.
pub(crate) fn open_annotations(machine: &Machine, heap: &Heap) -> Vec<Diagnostic> {
    let mut warnings = Vec::<Diagnostic>::new();
    for (finding, rest) in machine.open_annotations(heap) {
        let (role, step) =
            (machine.program.role_at(finding.span).name(), words::grouped(finding.step));
        let message =
            format!("the {role} is not known on this path at step {step}: it holds where {rest}");
        if warnings.iter().all(|earlier| earlier.span != finding.span) {
            warnings.push(
                Diagnostic::warning(finding.span, message)
                    .help("`whilst explore` says where it is false"),
            );
        }
    }
    warnings
}

pub(crate) fn negative_guard(machine: &Machine, heap: &Heap) -> Option<Diagnostic> {
    let finding = heap.findings(FindingKind::NegativeGuard).next()?;
    let (step, guard) = (words::grouped(finding.step), machine.source().excerpt(finding.span));
    let message = format!(
        "this guard is negative at step {step}: that is false here, and true in some courses"
    );
    Some(
        Diagnostic::warning(finding.span, message)
            .help(format!("write `{guard} > 0` or `{guard} != 0`")),
    )
}

/// Warns of a loop that waits for a variable to be 0 after it has gone below. This explains many
/// runs that hit a limit.
pub(crate) fn count_past_zero(machine: &Machine, heap: &Heap) -> Option<Diagnostic> {
    let tree = machine.tree();
    let compared_with_zero = |part: ExprId| -> Option<VarId> {
        let Expr::Binary(Operator::Unequal | Operator::Equal, left, right) = tree[part] else {
            return None;
        };
        let zero = Expr::Numeral(Value::ZERO);
        [(left, right), (right, left)]
            .into_iter()
            .find_map(|(one, other)| tree[one].variable().filter(|_| tree[other] == zero))
    };
    let guards = machine
        .program
        .terms()
        .filter(|term| term.stmt.is_loop())
        .flat_map(|term| term.stmt.expressions());
    guards.flat_map(|guard| tree.subexpressions(guard)).find_map(|part| {
        let var = compared_with_zero(part)
            .filter(|&var| heap.get(var).is_some_and(|value| *value < Value::ZERO))?;
        let warning = Diagnostic::warning(
            tree.expr_span(part),
            format!("`{}` has gone past 0", machine.name(var)),
        );
        Some(warning.help("in some courses subtraction stops at 0; `--numbers monus` does that"))
    })
}
