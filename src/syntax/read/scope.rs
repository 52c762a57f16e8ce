//! Gives each local and quantified variable a slot of its own, and points its uses at it.

use crate::syntax::{Expr, ExprId, Scope, Stmt, Term, Tree, VarId};

pub(crate) struct Resolver<'a> {
    tree: &'a mut Tree,
    /// For each name, by its global's index, the variable that it means here.
    meaning: Vec<VarId>,
}

impl<'a> Resolver<'a> {
    pub fn new(tree: &'a mut Tree) -> Resolver<'a> {
        let meaning = tree.variables().map(|(var, _)| var).collect();
        Resolver { tree, meaning }
    }

    pub fn variable(&mut self, name: VarId) -> VarId {
        let var = self.meaning[name.index()];
        if var == name {
            self.tree.variables[var.index()].scope = Scope::Global;
        }
        var
    }

    fn bind(&mut self, name: VarId, scope: Scope, inside: impl FnOnce(&mut Self)) -> VarId {
        let var = self.tree.add_variable(self.tree[name].name.clone(), scope);
        let outer = std::mem::replace(&mut self.meaning[name.index()], var);
        inside(self);
        self.meaning[name.index()] = outer;
        var
    }

    pub fn statement(&mut self, mut term: &mut Term) {
        while matches!(term.stmt, Stmt::Seq(..)) {
            let Stmt::Seq(first, rest) = term.stmt_mut() else { return };
            self.statement(first);
            term = rest;
        }
        term.stmt.expressions().for_each(|expr| self.expression(expr));
        let declares = matches!(term.stmt, Stmt::Block(..));
        let (var, bodies) = term.stmt_mut().parts_mut();
        let inside = |this: &mut Self| bodies.into_iter().for_each(|body| this.statement(body));
        match var {
            Some(var) if declares => *var = self.bind(*var, Scope::Local, inside),
            _ => {
                var.into_iter().for_each(|var| *var = self.variable(*var));
                inside(self);
            }
        }
    }

    pub fn expression(&mut self, id: ExprId) {
        self.tree.exprs[id.index()].0 = match self.tree[id] {
            Expr::Var(name) => Expr::Var(self.variable(name)),
            Expr::Quantified(quantifier, name, body) => {
                let var = self.bind(name, Scope::Quantified, |this| this.expression(body));
                Expr::Quantified(quantifier, var, body)
            }
            Expr::Numeral(_) | Expr::Truth(_) | Expr::Not(_) | Expr::Binary(..) => {
                return self.tree[id].operands().for_each(|operand| self.expression(operand));
            }
        };
    }
}
