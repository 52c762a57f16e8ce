//! Reads values and assumptions, in which every name is a symbol.

use crate::semantics::evaluate::predefined;
use crate::semantics::{FaultKind, MAX_BITS, on_integers};
use crate::syntax::{
    Binding, Expr, ExprId, Operator, Predefined, Sort, Tree, printable, read_expression,
    read_heap_with,
};
use crate::value::{Proposition, Value};

/// Whoever writes one of these means the number, and not a symbol.
const NUMBER_WORDS: [&str; 11] =
    ["zero", "one", "two", "three", "four", "five", "six", "seven", "eight", "nine", "ten"];

/// Reads a heap such as `x=3,y=n+1`. An error is a sentence.
pub(crate) fn read_symbolic_heap(text: &str) -> Result<Vec<Binding>, String> {
    read_heap_with(text, read_value)
}

pub(crate) fn read_value(text: &str) -> Result<Value, String> {
    if let Some(number) =
        NUMBER_WORDS.iter().position(|word| word.eq_ignore_ascii_case(text.trim()))
    {
        return Err(format!("write `{}` in digits, as `{number}`", text.trim()));
    }
    match read(text)? {
        (value, Sort::Number) => Ok(value),
        (_, Sort::Condition) => {
            Err(format!("`{:.60}` is a condition, and not a number", printable(text)))
        }
    }
}

/// Reads a condition, or several with commas between them.
pub(crate) fn read_assumption(text: &str) -> Result<Proposition, String> {
    let commas = crate::syntax::outer_places(text).filter(|&at| text[at..].starts_with(','));
    let mut start = 0;
    let parts = commas.chain([text.len()]).map(|end| {
        let part = text[std::mem::replace(&mut start, end + 1)..end].trim();
        match read(part)? {
            (value, Sort::Condition) => Ok(value.positivity()),
            (_, Sort::Number) => {
                Err(format!("`{:.60}` is no condition, as `n >= 1` is", printable(part)))
            }
        }
    });
    parts.collect::<Result<Vec<_>, _>>().map(Proposition::all)
}

fn read(text: &str) -> Result<(Value, Sort), String> {
    let refused = |cause: &str| format!("in `{:.60}`, {cause}", printable(text.trim()));
    let (tree, root) =
        read_expression(&with_products(text), &[]).map_err(|error| refused(&error.message))?;
    let value = value_of(&tree, root).map_err(|kind| match kind {
        FaultKind::NoRule => {
            refused("only numbers, symbols, operators and the predefined functions may stand")
        }
        kind if kind.is_lack_of_value() => refused("something has no value"),
        _ => refused("the value is too large"),
    })?;
    Ok((value, tree[root].sort()))
}

/// Writes out the products in `2n` and `n(n + 1)(n + 2)`. `1e6` and `0x10` are no such products.
fn with_products(text: &str) -> String {
    let is_word = |c: char| c.is_alphanumeric() || "_'".contains(c);
    let mut whole = String::new();
    for piece in text.split_inclusive(|c: char| !is_word(c)) {
        let (word, sign) = piece.split_at(piece.trim_end_matches(|c: char| !is_word(c)).len());
        let (number, name) =
            word.split_at(word.len() - word.trim_start_matches(|c: char| c.is_ascii_digit()).len());
        let is_product = !number.is_empty()
            && name.starts_with(char::is_alphabetic)
            && !name.contains(|c: char| c.is_ascii_digit());
        let is_factor = match word {
            "" => whole.ends_with(')'),
            _ => !number.is_empty() || name.chars().count() == 1,
        };
        let times = |is_needed: bool| if is_needed { "*" } else { "" };
        whole.extend([number, times(is_product), name, times(is_factor && sign == "("), sign]);
    }
    whole
}

fn value_of(tree: &Tree, expr: ExprId) -> Result<Value, FaultKind> {
    let value = |part| value_of(tree, part);
    match tree[expr] {
        Expr::Var(var) => Ok(Value::symbol(&tree[var].name)),
        Expr::Not(inner) => Ok(value(inner)?.positivity().negated().into()),
        Expr::Binary(operator, left, right) => on_integers(operator, &value(left)?, &value(right)?),
        Expr::Conditional([guard, yes, no], _) => {
            let (truth, no) = (Value::from(value(guard)?.positivity()), value(no)?);
            let gain = on_integers(Operator::Subtract, &value(yes)?, &no)?;
            on_integers(Operator::Add, &no, &on_integers(Operator::Multiply, &truth, &gain)?)
        }
        ref other if let Some((function, arguments)) = other.predefined() => {
            let arguments = arguments.iter().map(|&argument| match function {
                Predefined::Iff => value(argument).map(|truth| truth.positivity().into()),
                _ => value(argument),
            });
            predefined::apply(function, &arguments.collect::<Result<Vec<_>, _>>()?, MAX_BITS)
        }
        ref other => other.literal().ok_or(FaultKind::NoRule),
    }
}
