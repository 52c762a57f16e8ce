//! WHILE3ADDR: numbered instructions.

use std::collections::BTreeMap;

use pest::iterators::Pair;

use super::read::expression::Builder;
use super::read::grammar::{Production, name_of, prefix, skip_blanks};
use super::read::phrase::child;
use super::read::scope::Resolver;
use super::{Diagnostic, Expr, ExprId, Operator, Source, Span, Tree, VarId, hints};
use crate::value::Value;

pub(crate) type Address = u64;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Instruction {
    pub address: Address,
    pub kind: InstructionKind,
    pub span: Span,
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum InstructionKind {
    /// `x := n`, `x := y` or `x := y op z`
    Assign(VarId, ExprId),
    /// `goto N`
    Goto(Address),
    /// `if x < 0 goto N` or `if x = 0 goto N`
    Branch(ExprId, Address),
    /// `print x`
    Print(ExprId),
    /// `nop`
    Nop,
    /// `halt`
    Halt,
}

const FORMS: &str = "instructions are `x := n`, `x := y`, `x := y op z`, `goto N`, \
    `if x < 0 goto N`, `if x = 0 goto N`, `print x`, `nop` and `halt`";

pub(super) fn starts_with_address(code: &str) -> bool {
    prefix(Production::address, &code[skip_blanks(code, 0)..]).is_some()
}

/// The instructions in the order of their numbers.
pub(super) fn read(
    source: &Source,
    code: &str,
    tree: &mut Tree,
) -> Result<Vec<Instruction>, Diagnostic> {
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
    for instruction in listing.values() {
        if let InstructionKind::Assign(var, _) = instruction.kind {
            resolver.variable(var);
        }
        instruction.kind.expression().into_iter().for_each(|expr| resolver.expression(expr));
    }
    Ok(listing.into_values().collect())
}

impl InstructionKind {
    pub fn expression(self) -> Option<ExprId> {
        match self {
            Self::Assign(_, expr) | Self::Branch(expr, _) | Self::Print(expr) => Some(expr),
            Self::Goto(_) | Self::Nop | Self::Halt => None,
        }
    }
}

fn instruction(
    pair: Pair<'_, Production>,
    code: &str,
    builder: &mut Builder<'_>,
) -> Result<Instruction, Diagnostic> {
    let span = builder.span(&pair);
    let malformed = || Diagnostic::error(span, "this is not a WHILE3ADDR instruction").help(FORMS);
    let address_in = |holder: Option<Pair<'_, Production>>| {
        let numeral =
            holder.and_then(|holder| child(&holder, Production::numeral)).ok_or_else(malformed)?;
        // One below the largest, so that the number after the last instruction exists.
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
        InstructionKind::Assign(_, value) => tree[value].operands().all(is_operand),
        InstructionKind::Print(value) => is_operand(value),
        InstructionKind::Branch(guard, _) => matches!(
            tree[guard],
            Expr::Binary(Operator::Less | Operator::Equal, left, right)
                if is_operand(left) && tree[right] == Expr::Numeral(Value::ZERO)
        ),
        InstructionKind::Goto(_) | InstructionKind::Nop | InstructionKind::Halt => true,
    }
}
