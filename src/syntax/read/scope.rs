//! Gives each local and quantified variable a slot of its own, and points its uses at it.

use std::collections::BTreeMap;
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::syntax::{
    Diagnostic, Expr, ExprId, Parsed, Procedure, Scope, Span, Stmt, Term, Tree, VarId,
};

pub(crate) struct Resolver<'a> {
    pub(super) tree: &'a mut Tree,
    /// The slot of each name that a binder has taken over here.
    pub(super) meaning: FxHashMap<VarId, VarId>,
    /// `x := read` takes input, if nothing gives the word a value.
    pub input_words: Vec<VarId>,
    /// The names that only annotations mention.
    pub logical: FxHashSet<VarId>,
    pub(super) defined: FxHashMap<String, usize>,
    /// Whether the expression at hand is an annotation or an `assert`.
    pub(super) is_in_claim: bool,
    pub procedures: Vec<Procedure>,
    pub(super) namesakes: FxHashMap<String, Vec<usize>>,
    /// The procedures whose bodies are still to do, by where they start.
    pub(super) unresolved: BTreeMap<usize, usize>,
    /// The innermost procedure around here, and the innermost that has variables of its own.
    pub(super) within: Option<usize>,
    pub(super) owner: Option<usize>,
}

impl<'a> Resolver<'a> {
    pub fn new(tree: &'a mut Tree) -> Resolver<'a> {
        Resolver {
            tree,
            meaning: FxHashMap::default(),
            input_words: Vec::new(),
            logical: FxHashSet::default(),
            defined: FxHashMap::default(),
            is_in_claim: false,
            procedures: Vec::new(),
            namesakes: FxHashMap::default(),
            unresolved: BTreeMap::new(),
            within: None,
            owner: None,
        }
    }

    fn lookup(&mut self, name: VarId) -> VarId {
        if let Some(&var) = self.meaning.get(&name) {
            return var;
        } else if self.logical.contains(&name) && !self.tree.is_array(name) {
            self.tree.variables[name.index()].scope = Scope::Logical;
            return name;
        }
        let owner = self.owner.filter(|_| !self.tree.is_array(name));
        let Some(own) = owner.and_then(|owner| self.procedures[owner].own.as_mut()) else {
            self.tree.variables[name.index()].scope = Scope::Global;
            return name;
        };
        let var = self.tree.add_variable(self.tree[name].name.clone(), Scope::Local);
        own.push(var);
        self.meaning.insert(name, var);
        var
    }

    /// Resolves a name that must hold one number, and not an array.
    pub fn variable(&mut self, name: VarId, span: Span) -> Parsed<VarId> {
        if self.is_constant(name) {
            let message =
                format!("`{:.40}` is a definition, so it cannot be assigned", self.tree[name].name);
            return Err(Diagnostic::error(span, message));
        }
        let var = self.lookup(name);
        let Some(indexed) = self.tree[var].indexed_at else { return Ok(var) };
        let name = &self.tree[name].name;
        let (first, second) =
            if indexed.start() < span.start() { (indexed, span) } else { (span, indexed) };
        Err(Diagnostic::error(
            second,
            format!("`{name:.40}` is used both as an array and as a number"),
        )
        .related(first, "it is first used here")
        .help(format!("name one cell, as in `{name:.40}[0]`, or choose another name")))
    }

    fn array(&mut self, name: VarId, span: Span) -> Parsed<VarId> {
        if self.meaning.contains_key(&name) {
            let message = format!("`{:.40}` is a number here, not an array", self.tree[name].name);
            return Err(
                Diagnostic::error(span, message).help("arrays are global; rename the local")
            );
        }
        self.tree.variables[name.index()].scope = Scope::Global;
        Ok(name)
    }

    /// Gives each of `names` a new slot, for as long as `inside` takes.
    pub fn bind(
        &mut self,
        names: &[VarId],
        scope: Scope,
        inside: impl FnOnce(&mut Self) -> Parsed<()>,
    ) -> Parsed<Vec<VarId>> {
        let fresh = |&name: &VarId| self.tree.add_variable(self.tree[name].name.clone(), scope);
        let vars: Vec<_> = names.iter().map(fresh).collect();
        let hide = |(&name, &var)| (name, self.meaning.insert(name, var));
        let hidden: Vec<_> = names.iter().zip(&vars).map(hide).collect();
        inside(self)?;
        for (name, outer) in hidden.into_iter().rev() {
            self.meaning.remove(&name);
            self.meaning.extend(outer.map(|outer| (name, outer)));
        }
        Ok(vars)
    }

    pub fn statement(&mut self, mut term: &mut Term) -> Parsed<()> {
        loop {
            self.is_in_claim = true;
            term.attached
                .iter()
                .flat_map(|attached| attached.all())
                .try_for_each(|claim| self.expression(claim.formula))?;
            self.is_in_claim = false;
            if !matches!(term.stmt, Stmt::Seq(..)) {
                break;
            }
            let Stmt::Seq(first, rest) = term.stmt_mut() else { return Ok(()) };
            self.statement(first)?;
            term = rest;
        }
        let span = term.span;
        // Around a number's one value, square brackets only group.
        if let Stmt::Fill(name, ref cells) = term.stmt
            && let [only] = **cells
            && (!self.tree.is_array(name) || self.meaning.contains_key(&name))
        {
            *term.stmt_mut() = Stmt::Assign(name, only);
        }
        let is_input =
            |value| matches!(self.tree[value], Expr::Var(word) if self.input_words.contains(&word));
        match term.stmt {
            Stmt::Assign(x, value) if is_input(value) => *term.stmt_mut() = Stmt::Read(x, None),
            Stmt::Store(a, i, value) if is_input(value) => {
                *term.stmt_mut() = Stmt::Read(a, Some(i))
            }
            _ => {}
        }
        if let Stmt::Call(call) = term.stmt_mut() {
            return self.call(Arc::make_mut(call), span);
        }
        self.is_in_claim = matches!(term.stmt, Stmt::Assert(_));
        term.stmt.expressions().try_for_each(|expr| self.expression(expr))?;
        self.is_in_claim = false;
        let declares = matches!(term.stmt, Stmt::Block(..));
        let is_array =
            matches!(term.stmt, Stmt::Store(..) | Stmt::Fill(..) | Stmt::Read(_, Some(_)));
        let (mut vars, _, bodies) = term.stmt_mut().parts_mut();
        let var = vars.pop();
        for var in vars {
            *var = self.variable(*var, span)?;
        }
        let inside = |this: &mut Self| bodies.into_iter().try_for_each(|body| this.statement(body));
        match var {
            Some(var) if declares => {
                let inside = |this: &mut Self| inside(this).and_then(|()| this.procedures_in(span));
                *var = self.bind(&[*var], Scope::Local, inside)?[0];
                self.within
                    .into_iter()
                    .for_each(|number| self.procedures[number].locals.push(*var));
                return Ok(());
            }
            Some(var) if is_array => *var = self.array(*var, span)?,
            Some(var) => *var = self.variable(*var, span)?,
            None => {}
        }
        inside(self)
    }

    pub fn expression(&mut self, id: ExprId) -> Parsed<()> {
        let span = self.tree.expr_span(id);
        self.tree.exprs[id.index()].0 = match self.tree[id] {
            Expr::Var(name) if self.is_constant(name) => self.application(name, &[], span)?,
            ref expr @ Expr::Apply(_) if let Some((function, operands)) = expr.predefined() => {
                let operands = operands.to_vec();
                return self.signed_application(function, &operands, span);
            }
            Expr::Apply(ref applied) => {
                self.application(applied.name, &applied.arguments.clone(), span)?
            }
            Expr::Conditional(parts, _) => self.conditional(parts)?,
            Expr::Var(name) => Expr::Var(self.variable(name, span)?),
            Expr::Cell(name, index) => {
                return self.array(name, span).and_then(|_| self.expression(index));
            }
            Expr::Quantified(quantifier, name, body) => {
                let var = self.bind(&[name], Scope::Quantified, |this| this.expression(body))?[0];
                Expr::Quantified(quantifier, var, body)
            }
            Expr::Numeral(_)
            | Expr::Truth(_)
            | Expr::Input(_)
            | Expr::Not(_)
            | Expr::Binary(..) => {
                return self.tree[id].operands().try_for_each(|operand| self.expression(operand));
            }
        };
        Ok(())
    }
}
