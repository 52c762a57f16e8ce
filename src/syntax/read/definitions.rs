//! Finds definitions, and ties each application to its definition.

use rustc_hash::FxHashSet;

use super::grammar::{Production, is_blank, prefix, words};
use super::hints;
use super::scope::Resolver;
use crate::syntax::{
    Application, Callee, Definition, Diagnostic, Expr, ExprId, Parsed, Predefined, Scope, Sort,
    Span, VarId,
};

/// `old(x)` is written as an application, but is the value that x starts with.
const OLD: &str = "old";

pub(super) const PROC_WORDS: &[&str] = &["proc", "procedure"];

/// Each name that directly follows one of `keywords`, with its offset.
pub(super) fn names_after<'a>(
    code: &'a str,
    keywords: &[&str],
) -> impl Iterator<Item = (usize, &'a str)> {
    let pairs = words(code).zip(words(code).skip(1));
    let declarations = pairs.filter(|((at, word), (next, _))| {
        keywords.iter().any(|keyword| word.eq_ignore_ascii_case(keyword))
            && code[at + word.len()..*next].chars().all(is_blank)
    });
    declarations.map(|(_, name)| name)
}

/// The names that `code` defines.
pub(crate) fn names(code: &str) -> impl Iterator<Item = &str> {
    let heads = code.split_inclusive(['≜', '≝']).filter_map(|part| part.strip_suffix(['≜', '≝']));
    let by_sign = heads.filter_map(|head| {
        let head = head.trim_end();
        let name = if head.ends_with(')') { &head[..head.rfind('(')?] } else { head };
        words(name).last()
    });
    names_after(code, &["define"]).chain(by_sign).map(|(_, name)| name)
}

/// Marks the `(` of each application, which the grammar could not tell from `if x(y := 1)`.
pub(crate) fn mark_applications<'a>(code: &str, defined: impl Iterator<Item = &'a str>) -> String {
    let defined: FxHashSet<_> = defined.collect();
    let procedures: FxHashSet<_> = names_after(code, PROC_WORDS).map(|(_, name)| name).collect();
    let header = names_after(code, &["program"]).next().map(|(offset, _)| offset);
    let mut marked = code.to_owned();
    for (offset, name) in words(code) {
        let is_predefined = (Predefined::named(name).is_some() || name == OLD)
            && !procedures.contains(name)
            && header != Some(offset);
        if !is_predefined && !defined.contains(name) {
            continue;
        }
        let next = code.len() - code[offset + name.len()..].trim_start_matches(' ').len();
        let is_body = || {
            !defined.contains(name) && prefix(Production::maybe_body_ahead, &code[next..]).is_some()
        };
        if code[next..].starts_with('(') && !is_body() {
            marked.replace_range(next..=next, "\u{1}");
        } else if let end = offset + name.len()
            && end < next
            && code[next..].starts_with(char::is_alphanumeric)
        {
            marked.replace_range(end..=end, "\u{3}");
        }
    }
    marked
}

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
