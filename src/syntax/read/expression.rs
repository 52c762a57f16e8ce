//! Builds expressions: precedence by pest's Pratt parser, then the check of sorts. What each
//! operator builds is in `operators.rs`.

use std::cell::RefCell;
use std::cmp::Ordering;
use std::sync::{Arc, LazyLock};

use pest::pratt_parser::{Assoc, Op, PrattParser};

use super::grammar::{
    Pair, Production, child, children, name_of, prefix, skip_blanks, span_of, words,
};
use super::scan::Dialect;
use crate::syntax::{
    Application, Callee, Definition, Diagnostic, Expr, ExprId, MAX_NESTING, Parsed, Predefined,
    Sort, Source, Span, Tree, VarId, hints,
};
use crate::value::Value;

/// The operators' precedence, loosest first.
static PRECEDENCE: LazyLock<PrattParser<Production>> = LazyLock::new(|| {
    let left = |rule| Op::infix(rule, Assoc::Left);
    let order = left(Production::less)
        | left(Production::at_most)
        | left(Production::greater)
        | left(Production::at_least);
    PrattParser::new()
        .op(Op::prefix(Production::forall) | Op::prefix(Production::exists))
        .op(left(Production::iff))
        .op(Op::infix(Production::implies, Assoc::Right))
        .op(left(Production::or) | left(Production::bar))
        .op(left(Production::and))
        .op(Op::prefix(Production::not))
        .op(order | left(Production::equal) | left(Production::unequal) | left(Production::divides))
        .op(left(Production::add) | left(Production::subtract))
        .op(left(Production::multiply) | left(Production::divide) | left(Production::remainder))
        .op(Op::prefix(Production::negate))
        .op(Op::infix(Production::beside, Assoc::Right))
        .op(Op::infix(Production::power, Assoc::Right))
        .op(Op::postfix(Production::factorial)
            | Op::postfix(Production::superscript)
            | Op::postfix(Production::exponent))
});

/// The Pratt parser recurses on prefixes and `->` before any depth is known, so they are counted
/// first. The margin admits a shallow expression that has many of them side by side.
const MAX_RECURSIVE_OPERATORS: usize = 4 * MAX_NESTING;

/// Builds the expressions of pairs that were parsed from offset `base` of `code`.
pub(crate) struct Builder<'a> {
    source: &'a Source,
    pub(super) code: &'a str,
    base: usize,
    /// It is needed only for annotations.
    dialect: Option<Dialect<'a>>,
    pub(super) tree: RefCell<&'a mut Tree>,
}

#[derive(Clone, Copy)]
pub(super) struct Built {
    pub id: ExprId,
    /// The span with the expression's brackets, if it has any.
    pub span: Span,
    pub depth: usize,
    pub form: Form,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Form {
    Digits,
    /// One comparison or a chain of them, with its last operand, and the way that its signs point.
    Comparison {
        last: ExprId,
        caret: Option<Span>,
        direction: Option<Ordering>,
    },
    /// `a | b` or a chain of such, with its last operand.
    Divides {
        last: ExprId,
    },
    /// Arithmetic that has this `^`, with spaces round it and in no bracket.
    Caret(Span),
    Other,
}

impl Form {
    pub fn caret(self) -> Option<Span> {
        if let Form::Caret(span) = self { Some(span) } else { None }
    }
}

impl<'a> Builder<'a> {
    pub fn new(source: &'a Source, code: &'a str, base: usize, tree: &'a mut Tree) -> Builder<'a> {
        Builder { source, code, base, dialect: None, tree: RefCell::new(tree) }
    }

    pub fn in_dialect(self, dialect: Dialect<'a>) -> Builder<'a> {
        Builder { dialect: Some(dialect), ..self }
    }

    pub fn tree(&mut self) -> &mut Tree {
        self.tree.get_mut()
    }

    pub fn span(&self, pair: &Pair<'_>) -> Span {
        span_of(pair, self.base)
    }

    pub fn number(&self, pair: Pair<'_>) -> Parsed<ExprId> {
        self.expect(self.stored(pair)?, Sort::Number)
    }

    /// What a variable can be given: a number, or a condition as 1 or 0.
    pub fn value(&self, pair: Pair<'_>) -> Parsed<ExprId> {
        self.stored(pair).map(|built| built.id)
    }

    fn stored(&self, pair: Pair<'_>) -> Parsed<Built> {
        let built = self.formula(pair, 0)?;
        let (before, after) = self.code.split_at(built.span.end());
        if after.starts_with('(') && before.ends_with(char::is_alphabetic) {
            return Err(hints::call(self.code, built.span.end()));
        }
        Ok(built)
    }

    /// A condition, or a number that stands for "greater than 0".
    pub fn guard(&self, pair: Pair<'_>) -> Parsed<ExprId> {
        let after = skip_blanks(self.code, self.span(&pair).end());
        let guard = self.formula(pair, 0).map(|built| {
            self.read_truth_word(built.id);
            built.id
        });
        let is_condition = guard.as_ref().is_ok_and(|&id| self.sort(id) == Sort::Condition);
        if self.code[after..].starts_with('#') && !is_condition {
            return Err(hints::hash(after));
        }
        guard
    }

    pub fn expected_after(&self, pair: &Pair<'_>, what: &str) -> Diagnostic {
        hints::expected(self.code, self.span(pair).end(), what)
    }

    /// Refuses a function declaration such as `int f(...)`.
    pub fn check_plain_name(&self, declared: &Pair<'_>) -> Parsed<()> {
        let end = self.span(declared).end();
        if self.code[end..].starts_with('(') { Err(hints::call(self.code, end)) } else { Ok(()) }
    }

    /// What stands between the quotes, with its escapes read.
    pub fn text(&self, quoted: &Pair<'_>) -> Arc<str> {
        let mut inside = self.source.text()[self.span(quoted).range()].chars();
        inside.next().and(inside.next_back());
        let mut text = String::new();
        while let Some(character) = inside.next() {
            match (character, (character == '\\').then(|| inside.next()).flatten()) {
                (_, Some('n')) => text.push('\n'),
                (_, Some(escaped @ ('"' | '\\'))) => text.push(escaped),
                (_, other) => text.extend([character].into_iter().chain(other)),
            }
        }
        text.into()
    }

    pub fn name(&self, pair: &Pair<'_>) -> VarId {
        self.tree.borrow_mut().intern(name_of(pair))
    }

    pub fn array(&self, name: &Pair<'_>) -> VarId {
        let var = self.name(name);
        self.tree.borrow_mut().mark_array(var, self.span(name));
        var
    }

    /// The variable of a name or a cell that is assigned to, and the cell's index.
    pub fn location(&self, pair: Pair<'_>) -> Parsed<(VarId, Option<ExprId>)> {
        let Some(array) = child(&pair, Production::name) else {
            return Ok((self.name(&pair), None));
        };
        let cell = self.target(pair)?;
        Ok((self.name(&array), self.tree.borrow()[cell].operands().next()))
    }

    /// A name or a cell that is assigned to, as an expression that reads it.
    pub fn target(&self, pair: Pair<'_>) -> Parsed<ExprId> {
        self.operand(pair, 0).map(|built| built.id)
    }

    /// The cells of `[e, e]`, if that is all of `numeric`.
    pub fn cells(&self, numeric: &Pair<'_>) -> Parsed<Option<Vec<ExprId>>> {
        let mut parts = numeric.clone().into_inner();
        let (Some(list), None) = (parts.next(), parts.next()) else { return Ok(None) };
        if !list.as_str().starts_with('[') || child(&list, Production::label).is_some() {
            return Ok(None);
        }
        let cells = children(&list, Production::formula).map(|cell| self.value(cell));
        let cells = cells.collect::<Result<_, _>>()?;
        self.check_closed(list).map(|()| Some(cells))
    }

    pub(super) fn is_plain_number(&self, id: ExprId) -> bool {
        self.sort(id) == Sort::Number && !matches!(self.tree.borrow()[id], Expr::Apply(_))
    }

    pub(super) fn sort(&self, id: ExprId) -> Sort {
        self.tree.borrow()[id].sort()
    }

    pub(super) fn formula(&self, pair: Pair<'_>, outer_operators: usize) -> Parsed<Built> {
        use Production::{beside, exists, forall, implies, negate, not, power};
        if pair.as_rule() == Production::conditional {
            return self.conditional(&pair, outer_operators);
        }
        let (span, parts) = (self.span(&pair), self.with_products(pair)?);
        let recurses =
            |rule| matches!(rule, negate | not | forall | exists | implies | power | beside);
        let operators = outer_operators + parts.iter().filter(|p| recurses(p.as_rule())).count();
        if operators > MAX_RECURSIVE_OPERATORS {
            return Err(Diagnostic::too_deep(span));
        }
        // Wording an error can take a pass over the text, and only the first is shown.
        let mut first_error: Option<Diagnostic> = None;
        PRECEDENCE
            .map_primary(|operand| match &first_error {
                Some(error) => Err(error.clone()),
                None => self
                    .operand(operand, operators)
                    .inspect_err(|error| first_error = Some(error.clone())),
            })
            .map_prefix(|operator, operand| self.prefix(operator, operand?))
            .map_postfix(|operand, operator| self.postfix(operand?, operator, operators))
            .map_infix(|left, operator, right| self.infix(left?, &operator, right?))
            .parse(self.with_divides(parts).into_iter())
    }

    /// The parts of `formula`, where `n(n + 1)` has become a product unless n is a function. A letter
    /// is a factor only if the text also has it without a bracket.
    fn with_products<'i>(&self, formula: Pair<'i>) -> Parsed<Vec<Pair<'i>>> {
        let written = formula.into_inner();
        let mut parts = Vec::with_capacity(written.len());
        for part in written {
            let inner = (part.as_rule() == Production::application)
                .then(|| Vec::from_iter(part.clone().into_inner()));
            let is_defined = |name: &str| {
                self.dialect.is_some_and(|dialect| dialect.lexed.functions.defined.contains(name))
            };
            match inner.as_deref() {
                Some([sign, letter, bracket])
                    if sign.as_rule() == Production::beside && !is_defined(letter.as_str()) =>
                {
                    let is_bare = |(at, word): (usize, &str)| {
                        word == letter.as_str() && !self.code[at + 1..].starts_with('(')
                    };
                    if !words(self.code).any(is_bare) {
                        return Err(hints::call(self.code, self.span(letter).end()));
                    }
                    parts.extend([letter, sign, bracket].map(Pair::clone));
                }
                _ => parts.push(part),
            }
        }
        Ok(parts)
    }

    /// Reads as "divides" each bar that has no comparison between it and the next connective, on
    /// either side. That has to be settled first, because the two meanings differ in precedence.
    fn with_divides<'i>(&self, mut parts: Vec<Pair<'i>>) -> Vec<Pair<'i>> {
        use Production::*;
        for place in 0..parts.len() {
            let is_arithmetic = |part: &&Pair<'_>| {
                !matches!(
                    part.as_rule(),
                    iff | implies | bar | divides | or | and | not | forall | exists
                )
            };
            let compares = |part: &Pair<'_>| {
                matches!(part.as_rule(), equal | unequal | at_most | at_least | less | greater)
            };
            let starts_condition =
                |part: &Pair<'_>| matches!(part.as_rule(), not | forall | exists);
            if parts[place].as_rule() == bar
                && self.dialect.is_none_or(|dialect| {
                    !dialect.or_bars.contains(&self.span(&parts[place]).start())
                })
                && !parts[..place].iter().rev().take_while(is_arithmetic).any(compares)
                && !parts[place + 1..].iter().take_while(is_arithmetic).any(compares)
                && !parts.get(place + 1).is_some_and(starts_condition)
                && let Some(sign) = prefix(divides, parts[place].as_str())
            {
                parts[place] = sign;
            }
        }
        parts
    }

    /// Builds a chain of conditionals, from the last `else` back.
    fn conditional(&self, pair: &Pair<'_>, operators: usize) -> Parsed<Built> {
        let parts = children(pair, Production::formula).map(|part| self.formula(part, operators));
        let (mut parts, span) = (parts.collect::<Result<Vec<_>, _>>()?, self.span(pair));
        while let [.., guard, yes, no] = parts[..] {
            self.read_truth_word(guard.id);
            let expr = Expr::Conditional([guard.id, yes.id, no.id], self.sort(yes.id));
            parts.truncate(parts.len() - 3);
            parts.push(self.add(expr, span, guard.depth.max(yes.depth).max(no.depth) + 1)?);
        }
        parts.pop().ok_or_else(|| hints::missing_operand(self.code, span.start()))
    }

    pub fn define(&self, pair: &Pair<'_>) -> Parsed<()> {
        let mut names = children(pair, Production::name);
        let (Some(name), Some(body)) = (names.next(), pair.clone().into_inner().next_back()) else {
            return Err(self.expected_after(pair, "a definition"));
        };
        let (name, parameters) = (name_of(&name), names.map(|name| self.name(&name)).collect());
        let Built { id: body, depth, .. } = self.formula(body, 0)?;
        let definition = Definition {
            name,
            span: self.span(pair),
            parameters,
            body,
            sort: self.sort(body),
            depth,
        };
        self.tree.borrow_mut().definitions.push(definition);
        Ok(())
    }

    pub(super) fn operand(&self, pair: Pair<'_>, operators: usize) -> Parsed<Built> {
        let span = self.span(&pair);
        let after = &self.code[span.end()..];
        match pair.as_rule() {
            Production::numeral if let Some(value) = Value::parse(pair.as_str()) => {
                hints::check_numeral(span, after)?;
                Ok(Built { form: Form::Digits, ..self.add(Expr::Numeral(value), span, 0)? })
            }
            Production::coefficient if let Some(value) = Value::parse(pair.as_str()) => {
                self.add(Expr::Numeral(value), span, 0)
            }
            Production::truth => self.add(Expr::Truth(true), span, 0),
            Production::falsity => self.add(Expr::Truth(false), span, 0),
            Production::input if let Some(position) = child(&pair, Production::numeral) => {
                self.add(Expr::Input(position.as_str().parse().unwrap_or(usize::MAX)), span, 0)
            }
            Production::argument if let Some(inner) = pair.clone().into_inner().next() => {
                self.operand(inner, operators)
            }
            Production::application if let Some(name) = child(&pair, Production::name) => {
                let operands = child(&pair, Production::operands);
                let listed = operands
                    .iter()
                    .flat_map(|operands| operands.clone().into_inner())
                    .filter(|part| part.as_rule() != Production::missing)
                    .map(|part| self.formula(part, operators));
                let built = listed
                    .chain(
                        children(&pair, Production::argument)
                            .map(|part| self.operand(part, operators)),
                    )
                    .collect::<Parsed<Vec<_>>>()?;
                operands.map_or(Ok(()), |operands| self.check_closed(operands))?;
                let arguments = built.iter().map(|argument| argument.id).collect();
                let application = Application {
                    name: self.name(&name),
                    callee: Callee::Defined(0),
                    sort: Sort::Number,
                    arguments,
                };
                let depth = built.iter().map(|argument| argument.depth).max().unwrap_or(0);
                self.add(Expr::Apply(Box::new(application)), span, depth + 1)
            }
            Production::absolute if let Some(inside) = child(&pair, Production::magnitude) => {
                let inner = self.formula(inside, operators)?;
                self.check_closed(pair)?;
                self.apply(Predefined::Abs, &[inner], span)
            }
            Production::name => self.add(Expr::Var(self.name(&pair)), span, 0),
            Production::cell
                if let Some(name) = child(&pair, Production::name)
                    && let Some(index) = child(&pair, Production::index)
                    && let Some(inside) = child(&index, Production::formula) =>
            {
                let (array, inner) = (self.array(&name), self.formula(inside, operators)?);
                self.check_closed(index)?;
                self.add(
                    Expr::Cell(array, self.expect(inner, Sort::Number)?),
                    span,
                    inner.depth + 1,
                )
            }
            Production::operands
                if pair
                    .clone()
                    .into_inner()
                    .filter(|part| part.as_rule() != Production::missing)
                    .count()
                    != 1 =>
            {
                Err(hints::call(self.code, span.start()))
            }
            Production::bracketed if children(&pair, Production::formula).count() > 1 => {
                Err(Diagnostic::error(span, "a list of cells can only be assigned to an array")
                    .help("write `a := [1, 2, 3]`, and then `a[0]`"))
            }
            Production::bracketed | Production::operands
                if let Some(inside) = pair.clone().into_inner().next() =>
            {
                let inner = self.formula(inside, operators)?;
                self.check_closed(pair)?;
                Ok(Built { span, form: Form::Other, ..inner })
            }
            _ => Err(hints::missing_operand(self.code, span.start())),
        }
    }

    /// Fails if the grammar found the closing bracket of `pair` missing.
    pub fn check_closed(&self, pair: Pair<'_>) -> Parsed<()> {
        let start = self.span(&pair).start();
        match pair.into_inner().next_back() {
            Some(last) if last.as_rule() == Production::missing => {
                let opening = start + self.code[start..].find(['(', '[', '{', '|']).unwrap_or(0);
                Err(hints::unclosed(self.code, opening, self.span(&last).start()))
            }
            _ => Ok(()),
        }
    }

    pub(super) fn add(&self, expr: Expr, span: Span, depth: usize) -> Parsed<Built> {
        if depth > MAX_NESTING {
            return Err(Diagnostic::too_deep(Span::at(span.end())));
        }
        let id = self.tree.borrow_mut().add_expr(expr, span);
        Ok(Built { id, span, depth, form: Form::Other })
    }

    pub(super) fn expect(&self, built: Built, wanted: Sort) -> Parsed<ExprId> {
        if wanted == Sort::Condition {
            self.read_truth_word(built.id);
        }
        // A variable may hold a truth value, and a residual shows it as the numeral that it is.
        let is_atom = !matches!(self.tree.borrow()[built.id], Expr::Binary(..));
        if self.sort(built.id) == wanted || wanted == Sort::Condition && is_atom {
            return Ok(built.id);
        }
        let text = self.source.excerpt(built.span);
        Err(match wanted {
            Sort::Number if text.starts_with('!') => {
                Diagnostic::error(built.span, "`!` is `not`, but a number belongs here")
                    .help("to read a variable, write just its name")
            }
            Sort::Number => {
                Diagnostic::error(built.span, "this is a condition, but a number belongs here")
                    .help(format!("`t := {text}` gives a variable the number 1 or 0"))
            }
            Sort::Condition => {
                Diagnostic::error(built.span, "this is a number, but a condition belongs here")
                    .help(format!("compare it with something, as in `{text} > 0`"))
            }
        })
    }

    /// `tt`, `ff`, `TRUE` and `False` are variables, except where a condition stands.
    fn read_truth_word(&self, id: ExprId) {
        let mut tree = self.tree.borrow_mut();
        let Expr::Var(var) = tree[id] else { return };
        let truth = match tree[var].name.to_ascii_lowercase().as_str() {
            "tt" | "true" => true,
            "ff" | "false" => false,
            _ => return,
        };
        tree.exprs[id.index()].0 = Expr::Truth(truth);
    }
}
