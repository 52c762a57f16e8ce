//! Writes a program on one line, so that it reads back as the same program without a warning.

use super::names::Names;
use crate::render::{Charset, Ink, Text};
use crate::semantics::{Progress, Term};
use crate::syntax::{
    Expr, ExprId, Instruction, InstructionKind, Operator, OperatorKind, Quantifier,
};
use crate::syntax::{Sort, Stmt, StmtId, Tree, VarId};
use crate::value::Value;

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
enum Surroundings {
    /// Between brackets or keywords that end it.
    Whole,
    /// Before a `;`.
    First,
    Body {
        is_followed: bool,
    },
    Thread,
}

#[derive(Clone, Copy, PartialEq)]
enum Shape {
    If,
    While,
    Par,
    Seq,
}

pub(crate) struct Printer<'a> {
    tree: &'a Tree,
    pub text: &'a mut Text,
    style: Style,
    names: Option<&'a mut Names>,
}

/// The spelling by which programs are compared. How a sequence is bracketed does not count.
pub(crate) fn spell(tree: &Tree, term: &Term) -> String {
    one_line(tree, term, Style { is_flat: true, ..Style::EXACT })
}

/// The spelling that reads back as the same term.
pub(crate) fn exact(tree: &Tree, term: &Term) -> String {
    one_line(tree, term, Style::EXACT)
}

fn one_line(tree: &Tree, term: &Term, style: Style) -> String {
    let mut text = Text::new(Charset::Unicode);
    Printer::new(tree, &mut text, style).term(term);
    text.to_string()
}

impl<'a> Printer<'a> {
    pub fn new(tree: &'a Tree, text: &'a mut Text, style: Style) -> Printer<'a> {
        Printer { tree, text, style, names: None }
    }

    pub(crate) fn abbreviating(self, names: &'a mut Names) -> Printer<'a> {
        Printer { names: Some(names), ..self }
    }

    pub(crate) fn keyword(&mut self, word: &str) -> &mut Self {
        self.text.push(Ink::Keyword, word);
        self
    }

    pub(crate) fn symbol(&mut self, symbol: &str) -> &mut Self {
        self.text.symbol(symbol);
        self
    }

    pub fn variable(&mut self, var: VarId) -> &mut Self {
        self.text.push(Ink::Name, &self.tree[var].name);
        self
    }

    pub fn value(&mut self, value: &Value, sort: Sort) -> &mut Self {
        match sort {
            Sort::Condition => {
                self.text.push(Ink::Keyword, if value.is_positive() { "true" } else { "false" })
            }
            Sort::Number if self.style.is_brief => self.text.push(Ink::Number, &value.brief()),
            Sort::Number => self.text.push(Ink::Number, &value.to_string()),
        };
        self
    }

    pub fn term(&mut self, term: &Term) {
        self.term_in(term, Surroundings::Whole);
    }

    fn bracketed(
        &mut self,
        shape: Shape,
        place: Surroundings,
        write: impl FnOnce(&mut Self, bool),
    ) {
        let needs_brackets = match (place, shape) {
            (Surroundings::Whole, _) => false,
            (Surroundings::First, Shape::Seq) => !self.style.is_flat,
            // `else S1; S2` reads back correctly, but a student could take S2 for part of the branch.
            (Surroundings::First | Surroundings::Body { is_followed: true }, Shape::If) => true,
            (_, Shape::Seq | Shape::Par) | (Surroundings::Thread, _) => true,
            _ => false,
        };
        let is_followed =
            matches!(place, Surroundings::First | Surroundings::Body { is_followed: true });
        self.symbol(if needs_brackets { "(" } else { "" });
        write(self, is_followed && !needs_brackets);
        self.symbol(if needs_brackets { ")" } else { "" });
    }

    fn term_in(&mut self, term: &Term, place: Surroundings) {
        match term {
            _ if self.text.is_cut() => {}
            Term::Skip => _ = self.keyword("skip"),
            Term::Abort => _ = self.keyword("abort"),
            Term::Next(_, inner) => self.term_in(inner, place),
            // A loop goes by its name wherever it stands; anything else shows the part that moves.
            Term::Stmt(id, _) if matches!(self.tree[*id], Stmt::While(..)) => self.stmt(*id, place),
            Term::Stmt(id, progress) => self.expanded(*id, progress, place),
            Term::Unfolded(id, progress) => self.bracketed(Shape::If, place, |this, _| {
                let Stmt::While(_, body) = this.tree[*id] else { return };
                this.head(*id, progress, true).symbol(" (").stmt(body, Surroundings::First);
                this.symbol("; ").stmt(*id, Surroundings::Whole);
                this.symbol(") ").keyword("else").symbol(" ").keyword("skip");
            }),
            Term::Seq(first, rest) => self.bracketed(Shape::Seq, place, |this, is_followed| {
                this.term_in(first, Surroundings::First);
                this.symbol("; ").rest(*rest, is_followed);
            }),
            Term::Block(var, value, body) => {
                self.block_opening(*var).value(value, Sort::Number).symbol("; ").term(body);
                self.symbol(" ").keyword("end");
            }
            Term::Par(left, right) => self.bracketed(Shape::Par, place, |this, _| {
                this.term_in(left, Surroundings::Thread);
                let is_chain = matches!(**right, Term::Par(..));
                this.symbol(" ").keyword("par").symbol(" ");
                this.term_in(
                    right,
                    if is_chain { Surroundings::Whole } else { Surroundings::Thread },
                );
            }),
            Term::Instruction(_, Some(instruction)) => self.instruction(instruction),
            Term::Instruction(_, None) => _ = self.keyword("halt"),
        }
    }

    /// Writes the abbreviation of a statement, if it is to have one.
    fn named(&mut self, id: StmtId) -> bool {
        let name =
            self.names.as_mut().and_then(|names| names.of_stmt(self.tree, id, self.text.charset));
        name.map(|name| self.text.push(Ink::Meta, name)).is_some()
    }

    fn stmt(&mut self, id: StmtId, place: Surroundings) {
        if !self.text.is_cut() && !self.named(id) {
            self.expanded(id, &Progress::default(), place);
        }
    }

    /// What follows a `;`.
    fn rest(&mut self, mut id: StmtId, is_followed: bool) {
        while !self.text.is_cut() && !self.named(id) {
            let Stmt::Seq(first, rest) = self.tree[id] else {
                return self.expanded(id, &Progress::default(), Surroundings::Body { is_followed });
            };
            self.stmt(first, Surroundings::First);
            self.symbol("; ");
            id = rest;
        }
    }

    /// A statement with its outermost construct written out.
    pub(crate) fn definition(&mut self, id: StmtId) {
        self.expanded(id, &Progress::default(), Surroundings::Whole);
    }

    fn expanded(&mut self, id: StmtId, progress: &Progress, place: Surroundings) {
        match self.tree[id] {
            Stmt::Seq(first, rest) => self.bracketed(Shape::Seq, place, |this, is_followed| {
                this.stmt(first, Surroundings::First);
                this.symbol("; ").rest(rest, is_followed);
            }),
            Stmt::Par(left, right) => self.bracketed(Shape::Par, place, |this, _| {
                this.stmt(left, Surroundings::Thread);
                let is_chain = matches!(this.tree[right], Stmt::Par(..));
                this.symbol(" ")
                    .keyword("par")
                    .symbol(" ")
                    .stmt(right, if is_chain { Surroundings::Whole } else { Surroundings::Thread });
            }),
            Stmt::If(_, yes, no) => self.bracketed(Shape::If, place, |this, is_followed| {
                this.head(id, progress, false).symbol(" ").stmt(yes, Surroundings::Thread);
                this.symbol(" ")
                    .keyword("else")
                    .symbol(" ")
                    .stmt(no, Surroundings::Body { is_followed });
            }),
            Stmt::While(_, body) => self.bracketed(Shape::While, place, |this, is_followed| {
                this.head(id, progress, false).symbol(" ");
                // `while P do S1; S2` reads differently in different courses.
                if !is_followed {
                    this.stmt(body, Surroundings::Body { is_followed });
                } else if !this.named(body) {
                    this.symbol("(").definition(body);
                    this.symbol(")");
                }
            }),
            Stmt::Block(_, _, body) | Stmt::Await(_, body) => {
                self.head(id, progress, false).symbol(" ").stmt(body, Surroundings::Whole);
                self.symbol(" ").keyword("end");
            }
            _ => _ = self.head(id, progress, false),
        }
    }

    pub(crate) fn block_opening(&mut self, var: VarId) -> &mut Self {
        self.keyword("begin loc").symbol(" ").variable(var).symbol(" := ")
    }

    /// A simple statement, or what comes before the first body of a compound one.
    pub(crate) fn head(&mut self, id: StmtId, progress: &Progress, is_unfolded: bool) -> &mut Self {
        let (opening, guard, closing) = match self.tree[id] {
            Stmt::Skip => return self.keyword("skip"),
            Stmt::Abort => return self.keyword("abort"),
            Stmt::Seq(..) | Stmt::Par(..) => return self,
            Stmt::Assign(var, value) => {
                return self.variable(var).symbol(" := ").operand(value, progress, 0);
            }
            Stmt::Block(var, value, _) => {
                return self.block_opening(var).operand(value, progress, 0).symbol(";");
            }
            Stmt::Print(value) => {
                return self.keyword("print").symbol(" ").operand(value, progress, 0);
            }
            Stmt::Assert(guard) => {
                return self.keyword("assert").symbol(" ").operand(guard, progress, 0);
            }
            Stmt::Test(guard) => return self.symbol("?").operand(guard, progress, ATOM),
            Stmt::While(guard, _) if !is_unfolded => ("while", guard, "do"),
            Stmt::While(guard, _) | Stmt::If(guard, ..) => ("if", guard, "then"),
            Stmt::Await(guard, _) => ("await", guard, "protect"),
        };
        self.keyword(opening).symbol(" ").operand(guard, progress, 0).symbol(" ").keyword(closing)
    }

    pub fn instruction(&mut self, instruction: &Instruction) {
        let goto = |this: &mut Self, target: u64| {
            _ = this.keyword("goto").symbol(" ").text.push(Ink::Number, &target.to_string())
        };
        match instruction.kind {
            InstructionKind::Assign(var, value) => self.variable(var).symbol(" := ").expr(value),
            InstructionKind::Print(value) => self.keyword("print").symbol(" ").expr(value),
            InstructionKind::Goto(target) => goto(self, target),
            InstructionKind::Branch(guard, target) => {
                self.keyword("if").symbol(" ").expr(guard);
                goto(self.symbol(" "), target);
            }
            InstructionKind::Nop => _ = self.keyword("nop"),
            InstructionKind::Halt => _ = self.keyword("halt"),
        }
    }

    /// An expression with its outermost operator written out.
    pub fn expr(&mut self, id: ExprId) {
        self.operator(id, &Progress::default());
    }

    /// An expression, in brackets unless it binds at least as tightly as `tightness`.
    pub(crate) fn operand(&mut self, id: ExprId, progress: &Progress, tightness: u8) -> &mut Self {
        let expr = &self.tree[id];
        let is_untouched = progress.redex.is_none() && progress.values.is_empty();
        if self.text.is_cut() {
            return self;
        } else if let Some(value) = progress.value_of(id) {
            return self.value(value, expr.sort());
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
            Expr::Var(var) => self.variable(var),
            Expr::Not(inner) => {
                let tightness = if matches!(self.tree[inner], Expr::Not(_)) { 0 } else { ATOM };
                self.keyword("not").symbol(" ").operand(inner, progress, tightness)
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

    pub(crate) fn infix(&mut self, operator: Operator) -> &mut Self {
        let ink = if matches!(operator, Operator::And | Operator::Or) {
            Ink::Keyword
        } else {
            Ink::Symbol
        };
        self.text.symbol(" ").push(ink, operator.symbol()).symbol(" ");
        self
    }
}

const ATOM: u8 = 8;

fn tightness_of(expr: &Expr) -> u8 {
    match *expr {
        Expr::Quantified(..) => 0,
        Expr::Binary(Operator::Implies, ..) => 1,
        Expr::Binary(Operator::Or, ..) => 2,
        Expr::Binary(Operator::And, ..) => 3,
        Expr::Not(_) => 4,
        Expr::Binary(operator, ..) if operator.kind() == OperatorKind::Comparison => 5,
        Expr::Binary(Operator::Add | Operator::Subtract, ..) => 6,
        Expr::Binary(..) => 7,
        Expr::Numeral(_) | Expr::Truth(_) | Expr::Var(_) => ATOM,
    }
}
