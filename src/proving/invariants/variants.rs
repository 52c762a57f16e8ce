//! Guesses variants from a loop's guard and the variables that it changes. Nothing here is trusted.

use crate::proving::symbolic::StateVar;
use crate::proving::symbolic::executor::CutLoop;
use crate::proving::symbolic::loops::changed_by;
use crate::syntax::{Expr, ExprId, Operator, OperatorKind, Predefined, Sort, Stmt, Tree};

const MAX_VARIABLES: usize = 5;
const MAX_COMPARISONS: usize = 6;

/// Pairs of a greater and a lesser number, whose gap may close as `condition` stays true.
fn gaps(tree: &mut Tree, condition: ExprId) -> Vec<(ExprId, ExprId)> {
    let one = tree.numeral(1);
    match tree[condition] {
        Expr::Binary(Operator::Less, lesser, greater)
        | Expr::Binary(Operator::Greater, greater, lesser) => vec![(greater, lesser)],
        Expr::Binary(Operator::AtMost, lesser, greater)
        | Expr::Binary(Operator::AtLeast, greater, lesser) => {
            vec![(greater, lesser), (tree.binary(Operator::Add, greater, one), lesser)]
        }
        Expr::Binary(Operator::Unequal, left, right) => vec![(left, right), (right, left)],
        Expr::Binary(operator, left, right) if operator.kind() == OperatorKind::Connective => {
            [gaps(tree, left), gaps(tree, right)].concat()
        }
        Expr::Not(inner) => match tree[inner] {
            Expr::Binary(Operator::And | Operator::Or, left, right) => {
                [left, right].into_iter().flat_map(|side| gaps_unless(tree, side)).collect()
            }
            _ => gaps_unless(tree, inner),
        },
        ref other if other.sort() == Sort::Number => vec![(condition, tree.numeral(0))],
        _ => Vec::new(),
    }
}

fn gaps_unless(tree: &mut Tree, condition: ExprId) -> Vec<(ExprId, ExprId)> {
    let opposite = tree.negation(condition);
    let is_plain = tree[opposite] != Expr::Not(condition)
        || matches!(tree[condition], Expr::Binary(Operator::And | Operator::Or, ..));
    if is_plain { gaps(tree, opposite) } else { Vec::new() }
}

/// Numbers that a round may make smaller, the plainest first.
pub(crate) fn candidates(tree: &mut Tree, cut: &CutLoop) -> Vec<ExprId> {
    let mut pairs = match cut.term.stmt {
        Stmt::While(guard, _) => gaps(tree, guard),
        Stmt::Repeat(_, guard) => gaps_unless(tree, guard),
        _ => Vec::new(),
    };
    pairs.truncate(MAX_COMPARISONS);
    let (changed, of_guard, zero) = (changed_by(&cut.term), pairs.len(), tree.numeral(0));
    let (moving, fixed): (Vec<_>, Vec<_>) =
        cut.variables.iter().partition(|&&var| changed.contains(&StateVar::Var(var)));
    let [moving, fixed] = [moving, fixed].map(|vars| {
        Vec::from_iter(vars.into_iter().take(MAX_VARIABLES).map(|var| tree.build(Expr::Var(var))))
    });
    pairs.extend(moving.iter().map(|&variable| (variable, zero)));
    for (place, &one) in moving.iter().enumerate() {
        pairs.extend(
            moving[..place].iter().map(|&other| (tree.binary(Operator::Add, other, one), zero)),
        );
    }
    pairs.extend(moving.iter().flat_map(|&lesser| {
        fixed
            .iter()
            .chain(&moving)
            .filter(move |&&greater| greater != lesser)
            .map(move |&greater| (greater, lesser))
    }));

    let gap = |tree: &mut Tree, (greater, lesser)| {
        if tree.reads_as(lesser, zero) {
            greater
        } else {
            tree.binary(Operator::Subtract, greater, lesser)
        }
    };
    let plain = Vec::from_iter(pairs.iter().map(|&pair| gap(tree, pair)));
    // These are never negative, and have a value on the naturals too.
    let clipped = Vec::from_iter(pairs.iter().zip(&plain).take(of_guard + moving.len()).map(
        |(&(greater, lesser), &gap)| {
            let is_open = tree.binary(Operator::Less, lesser, greater);
            tree.build(Expr::Conditional([is_open, gap, zero], Sort::Number))
        },
    ));
    let sizes = Vec::from_iter(plain[..of_guard].iter().map(|&gap| {
        let size = tree.applied(Predefined::Abs, vec![gap]);
        tree.build(size)
    }));
    let sums = [&plain, &clipped].map(|gaps| {
        gaps[..of_guard].iter().copied().reduce(|sum, gap| tree.binary(Operator::Add, sum, gap))
    });
    let mut all: Vec<ExprId> = Vec::new();
    let (first, rest) = plain.split_at(of_guard + moving.len());
    for candidate in
        [first, sums[0].as_slice(), &sizes, &clipped, sums[1].as_slice(), rest].concat()
    {
        all.extend(all.iter().all(|&other| !tree.reads_as(candidate, other)).then_some(candidate));
    }
    all
}
