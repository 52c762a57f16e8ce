//! The conditions in a program's own text, as material for invariants.

use crate::syntax::{
    Expr, ExprId, Operator, OperatorKind, ParsedProgram, Role, Sort, Stmt, Tree, VarId,
};

const MAX_CONDITIONS: usize = 24;

/// `formula`, and the parts that its connectives join.
fn parts(tree: &Tree, formula: ExprId) -> Vec<ExprId> {
    match tree[formula] {
        Expr::Not(inner) => parts(tree, inner),
        Expr::Binary(operator, left, right) if operator.kind() == OperatorKind::Connective => {
            let whole = (operator != Operator::And).then_some(formula);
            [parts(tree, left), parts(tree, right), Vec::from_iter(whole)].concat()
        }
        _ => vec![formula],
    }
}

/// For each loop that counts toward a variable: that variable, and the counter.
fn counters(program: &ParsedProgram) -> Vec<(VarId, VarId)> {
    let tree = &program.tree;
    let counter = |stmt: &Stmt| match *stmt {
        Stmt::For(counting, _) => Some((tree[counting.last].variable()?, counting.counter)),
        Stmt::While(guard, ref body) | Stmt::Repeat(ref body, guard) => {
            let Expr::Binary(_, left, right) = tree[tree.conjuncts(guard)[0]] else { return None };
            let (Expr::Var(left), Expr::Var(right)) = (&tree[left], &tree[right]) else {
                return None;
            };
            let counts_left =
                body.subterms().flat_map(|term| term.stmt.targets()).any(|var| var == *left);
            Some(if counts_left { (*right, *left) } else { (*left, *right) })
        }
        _ => None,
    };
    program.terms().filter_map(|term| counter(&term.stmt)).take(MAX_CONDITIONS).collect()
}

/// Guards and claims. A claim about `n` is also tried for the counter that runs up to `n`.
pub(crate) fn of(program: &mut ParsedProgram) -> Vec<ExprId> {
    let is_goal = |role: Role| matches!(role, Role::Postcondition | Role::Assertion);
    let annotated = program
        .annotations
        .iter()
        .filter(|(_, role)| is_goal(*role))
        .map(|(annotation, _)| annotation.formula);
    let asserted = program
        .terms()
        .filter_map(|term| if let Stmt::Assert(p) = term.stmt { Some(p) } else { None });
    let claims = Vec::from_iter(annotated.chain(asserted).take(MAX_CONDITIONS));
    let guards = program.terms().flat_map(|term| match term.stmt {
        Stmt::While(p, _) | Stmt::Repeat(_, p) | Stmt::If(p, ..) => Some(p),
        _ => None,
    });
    let wholes = Vec::from_iter(claims.iter().copied().chain(guards.take(MAX_CONDITIONS)));
    let mut all = Vec::from_iter(
        wholes.into_iter().flat_map(|whole| parts(&program.tree, whole)).take(4 * MAX_CONDITIONS),
    );
    for (limit, counter) in counters(program) {
        let tree = &mut program.tree;
        let (counter, one) = (tree.build(Expr::Var(counter)), tree.numeral(1));
        let before = tree.binary(Operator::Subtract, counter, one);
        for claim in Vec::from_iter(
            claims.iter().flat_map(|&claim| tree.conjuncts(claim)).take(MAX_CONDITIONS),
        ) {
            // Bounds and equations say the plain ones better.
            let is_plain = tree.subexpressions(claim).all(|part| {
                matches!(tree[part], Expr::Var(_) | Expr::Numeral(_) | Expr::Binary(..))
            });
            if !is_plain && tree[claim].sort() == Sort::Condition {
                all.extend([counter, before].map(|value| tree.substituted(claim, limit, value)));
            }
        }
    }
    // A written invariant of one loop may name the function that another loop computes.
    let invariants = program.annotations.iter().filter(|(_, role)| *role == Role::Invariant);
    let applies = |&part: &ExprId| {
        program.tree.subexpressions(part).any(|inner| matches!(program.tree[inner], Expr::Apply(_)))
    };
    all.extend(
        invariants
            .flat_map(|(annotation, _)| parts(&program.tree, annotation.formula))
            .filter(applies)
            .take(MAX_CONDITIONS),
    );
    let mut distinct: Vec<ExprId> = Vec::new();
    for condition in all {
        let is_new = !distinct.iter().any(|&other| program.tree.reads_as(condition, other));
        if distinct.len() < MAX_CONDITIONS
            && is_new
            && program.tree.mentions(condition).next().is_some()
        {
            distinct.push(condition);
        }
    }
    distinct
}
