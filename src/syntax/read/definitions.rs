//! Ties each application to its definition.

use super::hints;
use super::scope::Resolver;
use crate::syntax::{
    Application, Callee, Definition, Diagnostic, Expr, ExprId, Parsed, Predefined, Scope, Sort,
    Span, VarId,
};

/// `old(x)` is written as an application, but is the value that x starts with.
pub(super) const OLD: &str = "old";

impl Resolver<'_> {
    /// Resolves the tree's own definitions. They see no locals, wherever they stand.
    pub fn define(&mut self) -> Parsed<()> {
        let definitions = self.tree.definitions.clone();
        for (number, Definition { name, span, .. }) in definitions.iter().enumerate() {
            if let Some(earlier) = self.defined.insert(name.clone(), number) {
                let error = Diagnostic::error(*span, format!("`{name:.40}` is defined twice"));
                return Err(error.related(definitions[earlier].span, "first here"));
            }
        }
        for (number, Definition { parameters, body, .. }) in definitions.iter().enumerate() {
            let vars = self.bind(parameters, Scope::Quantified, |this| this.expression(*body))?;
            let sort = self.tree[*body].sort();
            let resolved = &mut self.tree.definitions[number];
            (resolved.parameters, resolved.sort) = (vars, sort);
        }
        let mentioned =
            definitions.iter().flat_map(|definition| self.tree.mentions(definition.body));
        let mut reads: Vec<_> =
            mentioned.filter(|&var| self.tree[var].scope == Scope::Global).collect();
        reads.sort();
        reads.dedup();
        self.tree.read_by_definitions = reads;
        Ok(())
    }

    /// Makes the program's definitions known to an expression from outside the program.
    pub fn borrow_definitions(&mut self, definitions: &[Definition]) {
        self.tree.definitions = definitions.to_vec();
        self.defined =
            definitions.iter().map(|definition| definition.name.clone()).zip(0..).collect();
    }

    /// Whether `name` is a definition without parameters, which is used as a variable is.
    pub fn is_constant(&self, name: VarId) -> bool {
        let number =
            self.defined.get(&self.tree[name].name).filter(|_| !self.meaning.contains_key(&name));
        number.is_some_and(|&number| self.tree.definitions[number].parameters.is_empty())
    }

    pub fn application(&mut self, name: VarId, arguments: &[ExprId], span: Span) -> Parsed<Expr> {
        let shown = &self.tree[name].name;
        if let (OLD, &[inner], None) = (shown.as_str(), arguments, self.defined.get(OLD)) {
            return self.initial_value(inner, span);
        }
        let undefined = || Diagnostic::error(span, format!("`{shown:.40}` is not defined"));
        let predefined = || Predefined::named(shown).map(Callee::Predefined);
        let callee = self
            .defined
            .get(shown)
            .map(|&number| Callee::Defined(number))
            .or_else(predefined)
            .ok_or_else(undefined)?;
        let (arity, sort) = match callee {
            Callee::Defined(number) => {
                (self.tree.definitions[number].parameters.len(), self.tree.definitions[number].sort)
            }
            Callee::Predefined(function) => (function.arity(), function.sort()),
        };
        if arity != arguments.len() {
            let plural = if arity == 1 { "" } else { "s" };
            return Err(Diagnostic::error(
                span,
                format!("`{shown:.40}` takes {arity} argument{plural}"),
            ));
        }
        arguments.iter().try_for_each(|&argument| self.expression(argument))?;
        Ok(Expr::Apply(Box::new(Application { name, callee, sort, arguments: arguments.to_vec() })))
    }

    /// `old(e)`, which is `e` with a logical variable for the initial value of each global.
    fn initial_value(&mut self, expr: ExprId, span: Span) -> Parsed<Expr> {
        if !self.is_in_claim {
            let message = "only an annotation or an `assert` can speak of `old` values";
            return Err(Diagnostic::error(span, message));
        }
        self.expression(expr)?;
        for part in Vec::from_iter(self.tree.subexpressions(expr)) {
            let reads_state = self
                .tree
                .read_by(part)
                .any(|var| matches!(self.tree[var].scope, Scope::Global | Scope::Local));
            match self.tree[part] {
                Expr::Var(var) if self.tree[var].scope == Scope::Global => {
                    self.tree.exprs[part.index()].0 = Expr::Var(self.tree.initial_value_of(var))
                }
                Expr::Cell(array, index) if self.tree[array].scope == Scope::Global => {
                    let old = self.tree.initial_value_of(array);
                    self.tree.mark_array(old, span);
                    self.tree.exprs[part.index()].0 = Expr::Cell(old, index);
                }
                _ if reads_state => {
                    let message = "`old` is not for a local, or a definition that reads a variable";
                    return Err(Diagnostic::error(span, message)
                        .help("name the value in the precondition, as in `{x = first}`"));
                }
                _ => {}
            }
        }
        Ok(self.tree[expr].clone())
    }

    /// Resolves the operands of a function that is written as a sign.
    pub fn signed_application(
        &mut self,
        function: Predefined,
        operands: &[ExprId],
        span: Span,
    ) -> Parsed<()> {
        operands.iter().try_for_each(|&operand| self.expression(operand))?;
        // An application has its sort only now, and `even(x) ^ y > 0` is no power.
        if function == Predefined::Power
            && operands.iter().any(|&operand| self.tree[operand].sort() == Sort::Condition)
        {
            return Err(hints::power_or_and(span));
        }
        Ok(())
    }

    /// Gives a conditional its sort. A branch may be an application, whose sort is known only now.
    pub fn conditional(&mut self, parts: [ExprId; 3]) -> Parsed<Expr> {
        parts.into_iter().try_for_each(|part| self.expression(part))?;
        let is_condition =
            parts[1..].iter().any(|&branch| self.tree[branch].sort() == Sort::Condition);
        Ok(Expr::Conditional(parts, if is_condition { Sort::Condition } else { Sort::Number }))
    }
}
