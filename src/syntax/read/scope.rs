//! Gives each local and quantified variable a slot of its own, and points its uses at it.

use crate::syntax::{Expr, ExprId, Scope, Stmt, StmtId, Tree, VarId};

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

    pub fn statement(&mut self, stmt: StmtId) {
        for id in self.tree.sequence(stmt).collect::<Vec<_>>() {
            if let Some(expr) = self.tree[id].expression() {
                self.expression(expr);
            }
            match self.tree[id] {
                Stmt::Assign(name, value) => {
                    self.tree.stmts[id.index()].0 = Stmt::Assign(self.variable(name), value);
                }
                Stmt::Block(name, value, body) => {
                    let var = self.bind(name, Scope::Local, |this| this.statement(body));
                    self.tree.stmts[id.index()].0 = Stmt::Block(var, value, body);
                }
                Stmt::Seq(..) => self.statement(id),
                Stmt::While(_, body) | Stmt::Await(_, body) => self.statement(body),
                Stmt::If(_, first, second) | Stmt::Par(first, second) => {
                    self.statement(first);
                    self.statement(second);
                }
                Stmt::Skip | Stmt::Abort | Stmt::Print(_) | Stmt::Test(_) | Stmt::Assert(_) => {}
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
            _ => return self.tree[id].operands().for_each(|operand| self.expression(operand)),
        };
    }
}
