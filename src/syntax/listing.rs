//! A WHILE3ADDR program, which is a list of numbered instructions, and its reader.

use std::collections::BTreeMap;

use smallvec::{SmallVec, smallvec};

use super::instruction::{Address, InstructionKind};
use super::read::expression::Builder;
use super::read::grammar::{Pair, Production, child, name_of, prefix, skip_blanks};
use super::read::scope::Resolver;
use super::term::{Node, Piece, Stmt, Term};
use super::{Diagnostic, Expr, ExprId, Operator, Parsed, Source, Span, Tree, hints};
use crate::value::Value;

#[derive(Clone, Debug)]
pub(crate) struct Listing {
    /// The instructions that are written, in the order of their numbers.
    pub lines: Vec<Term>,
    /// The term for every address that control can reach, even one that has no instruction.
    terms: BTreeMap<Address, Term>,
}

#[derive(Clone, Copy, Debug)]
struct Instruction {
    address: Address,
    kind: InstructionKind,
    span: Span,
}

const FORMS: &str = "instructions are `x := n`, `x := y`, `x := y op z`, `goto N`, \
    `if x < 0 goto N`, `if x = 0 goto N`, `print x`, `nop` and `halt`";

pub(super) fn starts_with_address(code: &str) -> bool {
    prefix(Production::address, &code[skip_blanks(code, 0)..]).is_some()
}

pub(super) fn read(source: &Source, code: &str, tree: &mut Tree) -> Parsed<Listing> {
    let mut listing = BTreeMap::new();
    let mut offset = skip_blanks(code, 0);
    while offset < code.len() {
        if code[offset..].starts_with([';', '#']) {
            offset = skip_blanks(code, offset + 1);
            continue;
        }
        let Some(pair) = prefix(Production::instruction, &code[offset..]) else {
            return Err(
                hints::expected(code, offset, "an instruction number such as `1:`").help(FORMS)
            );
        };
        let instruction = instruction(pair, code, &mut Builder::new(source, code, offset, tree))?;
        if let Some(earlier) = listing.insert(instruction.address, instruction) {
            let message = format!("the number {} is repeated", instruction.address);
            return Err(Diagnostic::error(instruction.span, message)
                .related(earlier.span, "first used here"));
        }
        offset = skip_blanks(code, instruction.span.end());
    }
    let mut resolver = Resolver::new(tree);
    let term = |&Instruction { address, kind, span }: &Instruction| {
        (address, Term::source(Stmt::At(address, Some(kind)), span))
    };
    let mut terms: BTreeMap<_, _> = listing.values().map(term).collect();
    let lines: Vec<_> = terms.values().cloned().collect();
    for Node { stmt, span, .. } in lines.iter().map(|line| &**line) {
        stmt.targets().try_for_each(|var| resolver.variable(var, *span).map(drop))?;
        stmt.expressions().try_for_each(|expr| resolver.expression(expr))?;
    }
    let past_end = listing.last_key_value().map_or(0, |(last, _)| last + 1);
    for &Instruction { address, kind, span } in listing.values() {
        for target in kind.successors(address) {
            let halts = (target == past_end).then_some(InstructionKind::Halt);
            terms.entry(target).or_insert_with(|| Term::derived(Stmt::At(target, halts), span));
        }
    }
    Ok(Listing { lines, terms })
}

impl Listing {
    pub fn at(&self, address: Address) -> Term {
        let end = || Term::derived(Stmt::At(address, Some(InstructionKind::Halt)), Span::default());
        self.terms.get(&address).cloned().unwrap_or_else(end)
    }

    pub fn start(&self) -> Term {
        self.lines.first().cloned().unwrap_or_else(|| self.at(0))
    }
}

impl Term {
    /// WHILE3ADDR's program counter.
    pub fn counter(&self) -> Option<Address> {
        if let Stmt::At(address, _) = self.stmt { Some(address) } else { None }
    }
}

impl InstructionKind {
    /// Where control can go from `address`.
    pub fn successors(self, address: Address) -> impl Iterator<Item = Address> {
        let (jump, falls_through) = match self {
            Self::Goto(target) => (Some(target), false),
            Self::Branch(_, target) => (Some(target), true),
            Self::Assign(..) | Self::Print(_) | Self::Nop => (None, true),
            Self::Halt => (None, false),
        };
        jump.into_iter().chain(falls_through.then_some(address + 1))
    }
    pub fn pieces<'a>(self) -> SmallVec<[Piece<'a>; 8]> {
        use Piece::{Expr, Target, Var, Word};
        match self {
            Self::Assign(x, a) => smallvec![Var(x), Word(" := "), Expr(a)],
            Self::Goto(target) => smallvec![Word("goto "), Target(target)],
            Self::Branch(p, target) => {
                smallvec![Word("if "), Expr(p), Word(" goto "), Target(target)]
            }
            Self::Print(a) => smallvec![Word("print "), Expr(a)],
            Self::Nop => smallvec![Word("nop")],
            Self::Halt => smallvec![Word("halt")],
        }
    }
}

fn instruction(pair: Pair<'_>, code: &str, builder: &mut Builder<'_>) -> Parsed<Instruction> {
    let span = builder.span(&pair);
    let malformed = || Diagnostic::error(span, "this is not a WHILE3ADDR instruction").help(FORMS);
    let address_in = |holder: Option<Pair<'_>>| {
        let numeral =
            holder.and_then(|holder| child(&holder, Production::numeral)).ok_or_else(malformed)?;
        // The largest address is refused, so that the address after the last instruction exists.
        let address = numeral.as_str().parse().ok().filter(|&address| address < Address::MAX);
        address.ok_or_else(|| Diagnostic::error(span, "this instruction number is too large"))
    };
    let mut parts = pair.into_inner();
    let address = address_in(parts.next())?;
    let body = parts.next().ok_or_else(malformed)?;
    let number =
        child(&body, Production::numeric).map(|numeric| builder.number(numeric)).transpose()?;
    let guard =
        child(&body, Production::formula).map(|formula| builder.guard(formula)).transpose()?;
    let kind = match (body.as_rule(), child(&body, Production::name), number.or(guard)) {
        (Production::store, Some(name), Some(value)) => {
            InstructionKind::Assign(builder.tree().intern(name_of(&name)), value)
        }
        (Production::branch, _, Some(guard)) => {
            InstructionKind::Branch(guard, address_in(child(&body, Production::goto))?)
        }
        (Production::print, _, Some(value)) => InstructionKind::Print(value),
        (Production::goto, ..) => InstructionKind::Goto(address_in(Some(body))?),
        (Production::nop, ..) => InstructionKind::Nop,
        (Production::halt, ..) => InstructionKind::Halt,
        _ => return Err(hints::expected(code, span.end(), "an instruction").help(FORMS)),
    };
    if is_simple(kind, builder.tree()) {
        Ok(Instruction { address, kind, span })
    } else {
        Err(malformed())
    }
}

fn is_simple(kind: InstructionKind, tree: &Tree) -> bool {
    let is_operand = |expr: ExprId| matches!(tree[expr], Expr::Var(_) | Expr::Numeral(_));
    match kind {
        InstructionKind::Assign(_, value) => {
            !matches!(tree[value], Expr::Cell(..) | Expr::Conditional(..))
                && tree[value].operands().all(is_operand)
        }
        InstructionKind::Print(value) => is_operand(value),
        InstructionKind::Branch(guard, _) => matches!(
            tree[guard],
            Expr::Binary(Operator::Less | Operator::Equal, left, right)
                if is_operand(left) && tree[right] == Expr::Numeral(Value::ZERO)
        ),
        InstructionKind::Goto(_) | InstructionKind::Nop | InstructionKind::Halt => true,
    }
}
