//! Carries what is known forward through the program, into the invariants of its loops.

use super::Outliner;
use crate::proving::symbolic::StateVar;
use crate::proving::symbolic::loops::changed_by;
use crate::syntax::{Annotation, Expr, ExprId, Operator, Sort, Stmt, Term, Tree};

impl Outliner<'_> {
    /// Adds to each loop's invariant the facts that the loop leaves alone, because an outline must
    /// state them. `known` holds before `term`, and is updated to hold after it.
    pub fn add_frames(&mut self, term: &Term, known: &mut Vec<ExprId>) {
        let claims = |tree: &Tree, annotations: &[Annotation]| {
            Vec::from_iter(
                annotations.iter().flat_map(|annotation| tree.conjuncts(annotation.formula)),
            )
        };
        for term in term.suffixes() {
            known.extend(
                term.attached.iter().flat_map(|attached| claims(&self.tree, &attached.before)),
            );
            if let Stmt::Seq(first, _) = &term.stmt {
                self.add_frames(first, known);
                continue;
            }
            let (changed, mut inside) = (changed_by(term), known.clone());
            known.retain(|&fact| {
                !self.tree.mentions(fact).any(|var| changed.contains(&StateVar::Var(var)))
            });
            if term.stmt.is_loop() {
                self.extra.entry(term.span).or_default().extend(known.iter());
                inside = self
                    .invariants(term)
                    .into_iter()
                    .flat_map(|invariant| self.tree.conjuncts(invariant))
                    .collect();
            }
            let guard = if let Stmt::If(p, ..) | Stmt::While(p, _) = term.stmt {
                Some([p, self.tree.negation(p)])
            } else {
                None
            };
            for (place, body) in term.stmt.bodies().enumerate() {
                let taken = guard.into_iter().flat_map(|guards| self.tree.conjuncts(guards[place]));
                self.add_frames(body, &mut inside.iter().copied().chain(taken).collect());
            }
            match term.stmt {
                Stmt::Test(p) | Stmt::Assert(p) => known.extend(self.tree.conjuncts(p)),
                Stmt::While(..) => {
                    *known = inside.into_iter().chain(guard.map(|guards| guards[1])).collect()
                }
                Stmt::Assign(x, a)
                    if self.tree[a].sort() == Sort::Number
                        && self.tree.mentions(a).all(|var| var != x) =>
                {
                    let variable = self.tree.build(Expr::Var(x));
                    known.push(self.tree.binary(Operator::Equal, variable, a));
                }
                _ => {}
            }
        }
    }
}
