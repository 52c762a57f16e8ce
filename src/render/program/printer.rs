//! Writes a program on one line, so that it reads back as the same program without a warning.

use std::borrow::Cow;
use std::mem::discriminant;

use super::names::Names;
use crate::render::{Charset, Ink, Signs, Text};
use crate::syntax::{
    Expr, ExprId, Operator, OperatorKind, Piece, Predefined, Progress, Quantifier, Scope, Sort,
    Stmt, Term, Tree, VarId,
};
use crate::value::{Tightness, Value};

#[derive(Clone, Copy, Debug)]
pub(crate) struct Style {
    /// Shortens huge numbers.
    pub is_brief: bool,
    /// Leaves out the brackets of `(S1; S2); S3`.
    pub is_flat: bool,
}

impl Style {
    pub const EXACT: Style = Style { is_brief: false, is_flat: false };
    pub const BRIEF: Style = Style { is_brief: true, is_flat: false };
}

/// Where a statement stands, which decides its brackets.
#[derive(Clone, Copy, PartialEq)]
enum Placement {
    /// Between brackets or keywords that end it.
    Whole,
    /// Before a `;`.
    First,
    Body {
        is_followed: bool,
    },
    /// Beside `par`, or before a keyword that goes on with the statement around it.
    Inner,
}

pub(crate) struct Printer<'a> {
    tree: &'a Tree,
    pub text: &'a mut Text,
    style: Style,
    names: Option<&'a mut Names>,
    /// The rule set's signs. Without them, operators have their plain spelling.
    signs: Option<Signs<'a>>,
}

/// The canonical text of a term, by which programs are compared. The bracketing of sequences is
/// left out.
pub(crate) fn canonical_text(tree: &Tree, term: &Term) -> String {
    one_line(tree, term, Style { is_flat: true, ..Style::EXACT })
}

/// The spelling that reads back as the same term.
pub(crate) fn exact(tree: &Tree, term: &Term) -> String {
    one_line(tree, term, Style::EXACT)
}

/// `text` in quotes, with the escapes that `print` reads.
pub(crate) fn quoted(text: &str) -> String {
    format!(
        "\"{}\"",
        text.replace('\\', "\\\\").replace('"', "\\\"").replace('\n', "\\n").replace('\t', " ")
    )
}

fn one_line(tree: &Tree, term: &Term, style: Style) -> String {
    let mut text = Text::new(Charset::Unicode);
    Printer::new(tree, &mut text, style).term(term);
    text.to_string()
}

impl<'a> Printer<'a> {
    pub fn new(tree: &'a Tree, text: &'a mut Text, style: Style) -> Printer<'a> {
        Printer { tree, text, style, names: None, signs: None }
    }

    pub fn with_signs(self, signs: Signs<'a>) -> Printer<'a> {
        Printer { signs: Some(signs), ..self }
    }

    fn spelling(&self, plain: &'static str) -> &'static str {
        self.signs.map_or(plain, |signs| signs.spelling(plain))
    }

    pub fn abbreviating(self, names: &'a mut Names) -> Printer<'a> {
        Printer { names: Some(names), ..self }
    }

    pub fn keyword(&mut self, word: &str) -> &mut Self {
        self.text.push(Ink::Keyword, word);
        self
    }

    pub fn symbol(&mut self, symbol: &str) -> &mut Self {
        self.text.symbol(symbol);
        self
    }

    pub fn variable(&mut self, var: VarId) -> &mut Self {
        self.text.push(Ink::Name, &self.tree[var].name);
        self
    }

    pub fn value(&mut self, value: &Value, sort: Sort) -> &mut Self {
        match sort {
            Sort::Condition if value.is_symbolic() => {
                self.text.push(Ink::Number, &value.positivity().to_string())
            }
            Sort::Condition => {
                self.text.push(Ink::Keyword, if value.is_positive() { "true" } else { "false" })
            }
            Sort::Number if self.style.is_brief => self.text.push(Ink::Number, &value.brief()),
            Sort::Number => self.text.push(Ink::Number, &value.to_string()),
        };
        self
    }

    /// A number as an operand of `operator`. One with symbols gets brackets wherever it is not plain.
    pub fn value_beside(&mut self, value: &Value, operator: Operator) -> &mut Self {
        let is_arithmetic = operator.kind() == OperatorKind::Arithmetic;
        self.value_within(value, Sort::Number, if is_arithmetic { POWER } else { 0 })
    }

    /// A value, in brackets if it has symbols and binds less tightly than `tightness`.
    fn value_within(&mut self, value: &Value, sort: Sort, tightness: u8) -> &mut Self {
        let needs_brackets = tightness_of_value(value, sort) < tightness;
        self.symbol(if needs_brackets { "(" } else { "" }).value(value, sort);
        self.symbol(if needs_brackets { ")" } else { "" })
    }

    /// Writes a whole program. A loop is written by its abbreviation; any other statement shows the
    /// part that moves.
    pub fn term(&mut self, term: &Term) {
        if !((term.stmt.is_loop() || !term.is_source()) && self.named(term)) {
            self.definition(term);
        }
    }

    /// A statement with its outermost construct written out.
    pub fn definition(&mut self, term: &Term) {
        self.expanded(term, Placement::Whole);
    }

    /// Writes the abbreviation of a statement, if it is to have one.
    fn named(&mut self, term: &Term) -> bool {
        let is_untouched =
            term.is_source() || term.stmt.is_loop() && term.progress.values.is_empty();
        let name = self.names.as_mut().and_then(|names| match is_untouched {
            true => names.of_stmt(self.tree, term, self.text.charset),
            false => names.of_twin(self.tree, term),
        });
        name.map(|name| self.text.push(Ink::Meta, name)).is_some()
    }

    fn stmt(&mut self, term: &Term, place: Placement) {
        if !self.text.is_cut() && !self.named(term) {
            self.expanded(term, place);
        }
    }

    fn expanded(&mut self, term: &Term, place: Placement) {
        use Placement::{Body, First, Inner, Whole};
        let pieces = term.stmt.pieces();
        let is_infix = matches!(pieces.first(), Some(Piece::Body(_)));
        let open_bodies = pieces.iter().filter(|piece| matches!(piece, Piece::Body(_))).count();
        let is_followed = matches!(place, First | Body { is_followed: true });
        let needs_brackets = match place {
            Whole => false,
            First if matches!(term.stmt, Stmt::Seq(..)) => !self.style.is_flat,
            Inner => open_bodies > 0,
            // `else S1; S2` reads back correctly, but a student could take S2 for part of the branch.
            First | Body { .. } => is_infix || is_followed && open_bodies > 1,
        };
        let is_followed = is_followed && !needs_brackets;
        self.symbol(if needs_brackets { "(" } else { "" });
        if let Stmt::Seq(first, rest) = &term.stmt {
            self.stmt(first, First);
            self.symbol("; ").rest(rest, is_followed);
        } else {
            for (index, &piece) in pieces.iter().enumerate() {
                match piece {
                    Piece::Body(body) if index + 1 < pieces.len() => self.stmt(body, Inner),
                    Piece::Body(body) if is_infix => {
                        let is_chain = discriminant(&body.stmt) == discriminant(&term.stmt);
                        self.stmt(body, if is_chain { Whole } else { Inner });
                    }
                    // `while P do S1; S2` reads differently in different courses.
                    Piece::Body(body) if is_followed && !self.named(body) => {
                        self.symbol("(").definition(body);
                        self.symbol(")");
                    }
                    Piece::Body(_) if is_followed => {}
                    Piece::Body(body) => self.stmt(body, Body { is_followed }),
                    other => self.piece(other, &term.progress),
                }
            }
        }
        self.symbol(if needs_brackets { ")" } else { "" });
    }

    /// What follows a `;`.
    fn rest(&mut self, mut term: &Term, is_followed: bool) {
        while !self.text.is_cut() && !self.named(term) {
            let Stmt::Seq(first, rest) = &term.stmt else {
                return self.expanded(term, Placement::Body { is_followed });
            };
            self.stmt(first, Placement::First);
            self.symbol("; ");
            term = rest;
        }
    }

    pub fn piece(&mut self, piece: Piece<'_>, progress: &Progress) {
        match piece {
            Piece::Word(word) => _ = self.word(word),
            Piece::Var(var) => _ = self.variable(var),
            Piece::Expr(expr) => _ = self.operand(expr, progress, 0),
            Piece::Atom(expr) => _ = self.operand(expr, progress, ATOM),
            Piece::Quoted(text) => _ = self.text.push(Ink::Prose, &quoted(text)),
            Piece::Callee(name) => _ = self.text.push(Ink::Meta, name),
            Piece::Held(var, Some(value)) => {
                _ = self.variable(var).symbol(" ↦ ").value(value, Sort::Number)
            }
            Piece::Held(var, None) => _ = self.variable(var),
            Piece::Target(address) => _ = self.text.push(Ink::Number, &address.to_string()),
            Piece::Enclosed(body) | Piece::Body(body) => self.stmt(body, Placement::Whole),
        }
    }

    /// A keyword or a sign, with the spaces around it.
    pub fn word(&mut self, word: &str) -> &mut Self {
        let word = &match self.spelling(":=") {
            ":=" => Cow::Borrowed(word),
            sign => Cow::Owned(word.replace(":=", sign)),
        };
        let is_space = |c: char| !c.is_alphabetic();
        let (before, rest) = word.split_at(word.len() - word.trim_start_matches(is_space).len());
        let (keyword, after) = rest.split_at(rest.trim_end_matches(is_space).len());
        self.symbol(before);
        if !keyword.is_empty() {
            self.keyword(keyword).symbol(after);
        }
        self
    }

    /// `pieces` of a statement that fill a line, without the spaces at its ends.
    pub fn line(&mut self, pieces: &[Piece<'_>], progress: &Progress) -> &mut Self {
        for (index, &piece) in pieces.iter().enumerate() {
            let Piece::Word(word) = piece else {
                self.piece(piece, progress);
                continue;
            };
            let word = if index == 0 { word.trim_start() } else { word };
            self.word(if index + 1 == pieces.len() { word.trim_end() } else { word });
        }
        self
    }

    /// A simple statement, or what comes before the first body of a compound one.
    pub fn head(&mut self, term: &Term) -> &mut Self {
        let pieces = term.stmt.pieces();
        self.line(
            pieces.split(|piece| piece.body().is_some()).next().unwrap_or_default(),
            &term.progress,
        )
    }

    /// An expression with its outermost operator written out.
    pub fn expr(&mut self, id: ExprId) {
        self.operator(id, &Progress::default());
    }

    /// Writes an expression, in brackets unless it binds at least as tightly as `tightness`.
    pub fn operand(&mut self, id: ExprId, progress: &Progress, tightness: u8) -> &mut Self {
        let expr = &self.tree[id];
        let is_untouched = progress.redex.is_none() && progress.values.is_empty();
        if self.text.is_cut() {
            return self;
        } else if let Some(value) = progress.value_of(id) {
            return self.value_within(value, expr.sort(), tightness);
        } else if let Some(names) = self.names.as_mut().filter(|_| is_untouched)
            && let Some(name) = names.of_expr(self.tree, id, self.text.charset)
        {
            self.text.push(Ink::Meta, name);
            return self;
        }
        // A variable called `not` would take what follows as its operand.
        let is_not =
            matches!(*expr, Expr::Var(var) if self.tree[var].name.eq_ignore_ascii_case("not"));
        let needs_brackets = is_not || tightness_of(expr) < tightness;
        let was_marking = self.symbol(if needs_brackets { "(" } else { "" }).text.is_marking;
        self.text.is_marking |= progress.redex == Some(id);
        self.operator(id, progress);
        self.text.is_marking = was_marking;
        self.symbol(if needs_brackets { ")" } else { "" })
    }

    fn operator(&mut self, id: ExprId, progress: &Progress) {
        let expr = &self.tree[id];
        match *expr {
            Expr::Numeral(ref value) => self.value(value, Sort::Number),
            Expr::Truth(truth) => self.value(&truth.into(), Sort::Condition),
            Expr::Var(var) => {
                let is_location = matches!(self.tree[var].scope, Scope::Global | Scope::Local);
                self.symbol(if is_location && self.signs.is_some_and(Signs::has_dereference) {
                    "!"
                } else {
                    ""
                })
                .variable(var)
            }
            _ if let Some((Predefined::Iff, &[left, right])) = expr.predefined() => {
                self.operand(left, progress, 1).symbol(" <-> ").operand(right, progress, 1)
            }
            _ if let Some((Predefined::Divides, &[left, right])) = expr.predefined() => {
                self.operand(left, progress, 6).symbol(" | ").operand(right, progress, 6)
            }
            _ if let Some((Predefined::Power, &[base, exponent])) = expr.predefined() => {
                self.base(base, progress).symbol("^").operand(exponent, progress, POWER)
            }
            _ if let Some((Predefined::Factorial, &[number])) = expr.predefined() => {
                self.base(number, progress).symbol("!")
            }
            Expr::Apply(ref application) => {
                self.text.push(Ink::Meta, &self.tree[application.name].name);
                for (index, &argument) in application.arguments.iter().enumerate() {
                    self.symbol(if index == 0 { "(" } else { ", " }).operand(argument, progress, 0);
                }
                self.symbol(if application.arguments.is_empty() { "" } else { ")" })
            }
            Expr::Conditional([guard, yes, no], _) => {
                self.word("(if ")
                    .operand(guard, progress, 0)
                    .word(" then ")
                    .operand(yes, progress, 0);
                self.word(" else ").operand(no, progress, 0).symbol(")")
            }
            Expr::Input(position) => self.word("input ").symbol(&position.to_string()),
            Expr::Cell(old, index)
                if let Some(&(array, _)) =
                    self.tree.initial_values.iter().find(|(_, other)| *other == old) =>
            {
                self.symbol("old(")
                    .variable(array)
                    .symbol("[")
                    .operand(index, progress, 0)
                    .symbol("])")
            }
            Expr::Cell(array, index) => {
                self.variable(array).symbol("[").operand(index, progress, 0).symbol("]")
            }
            Expr::Not(inner) => {
                let tightness = if matches!(self.tree[inner], Expr::Not(_)) { 0 } else { ATOM };
                let not = self.spelling("not");
                self.word(not)
                    .symbol(if not == "not" { " " } else { "" })
                    .operand(inner, progress, tightness)
            }
            Expr::Binary(operator, left, right) => {
                let (own, groups_right) = (tightness_of(expr), operator == Operator::Implies);
                self.operand(left, progress, own + u8::from(groups_right)).infix(operator);
                self.operand(right, progress, own + u8::from(!groups_right))
            }
            Expr::Quantified(quantifier, var, body) => {
                self.keyword(if quantifier == Quantifier::Forall { "forall" } else { "exists" });
                self.symbol(" ").variable(var).symbol(". ").operand(body, progress, 0)
            }
        };
    }

    /// What stands before `^` or `!`. A negative number needs brackets there, as `-2^2` is -4.
    fn base(&mut self, id: ExprId, progress: &Progress) -> &mut Self {
        if self.tree[id].literal().is_some_and(|value| value < Value::ZERO) {
            return self.symbol("(").operand(id, progress, 0).symbol(")");
        }
        self.operand(id, progress, ATOM)
    }

    pub fn infix(&mut self, operator: Operator) -> &mut Self {
        let sign = self.spelling(operator.symbol());
        self.symbol(" ").word(sign).symbol(" ")
    }
}

const POWER: u8 = 8;
const ATOM: u8 = 9;

fn tightness_of(expr: &Expr) -> u8 {
    match *expr {
        Expr::Quantified(..) => 0,
        _ if matches!(expr.predefined(), Some((Predefined::Iff, _))) => 0,
        _ if matches!(expr.predefined(), Some((Predefined::Power | Predefined::Factorial, _))) => {
            POWER
        }
        _ if matches!(expr.predefined(), Some((Predefined::Divides, _))) => 5,
        Expr::Binary(Operator::Implies, ..) => 1,
        Expr::Binary(Operator::Or, ..) => 2,
        Expr::Binary(Operator::And, ..) => 3,
        Expr::Not(_) => 4,
        Expr::Binary(operator, ..) if operator.kind() == OperatorKind::Comparison => 5,
        Expr::Binary(Operator::Add | Operator::Subtract, ..) => 6,
        Expr::Binary(..) => 7,
        Expr::Numeral(ref value) => tightness_of_value(value, Sort::Number),
        Expr::Truth(_) | Expr::Var(_) | Expr::Cell(..) | Expr::Input(_) => ATOM,
        Expr::Apply(_) | Expr::Conditional(..) => ATOM,
    }
}

fn tightness_of_value(value: &Value, sort: Sort) -> u8 {
    match value.tightness() {
        _ if !value.is_symbolic() => ATOM,
        _ if sort == Sort::Condition => 0,
        Tightness::Sum => 6,
        Tightness::Product => 7,
        Tightness::Power => POWER,
        Tightness::Atom => ATOM,
    }
}
