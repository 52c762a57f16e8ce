//! An annotation that is typed as on an exercise sheet has the value that a mathematician gives it.
//! Each text is made together with its value, so nothing here depends on the reader.

use proptest::prelude::*;
use proptest::sample::select;

use super::{for_all, load};

/// A text, and its value where `a`, `k` and `n` are 2, 1 and 3.
type Written = (String, i128);

fn atom() -> impl Strategy<Value = Written> {
    select(&[("a", 2), ("k", 1), ("n", 3), ("(n+1)", 4), ("(n-k)", 2), ("(a + n)", 5)][..])
        .prop_map(|(text, value)| (text.to_owned(), value))
}

fn factor() -> impl Strategy<Value = Written> {
    (atom(), 0..7).prop_map(|((text, value), sign)| match sign {
        0 => (format!("{text}^2"), value.pow(2)),
        1 => (format!("{text}²"), value.pow(2)),
        2 => (format!("{text}^{{k+2}}"), value.pow(3)),
        3 => (format!("{text}^(k+1)"), value.pow(2)),
        4 => (format!("{text}!"), (1..=value).product()),
        _ => (text, value),
    })
}

/// Factors side by side. A letter after a letter or a bracket gets a `*`, as `an` is one name.
fn product() -> impl Strategy<Value = Written> {
    let coefficient = select(&[("", 1), ("2", 2), ("12", 12)][..]);
    (coefficient, prop::collection::vec(factor(), 1..4)).prop_map(|((text, value), factors)| {
        factors.into_iter().fold((text.to_owned(), value), |(text, value), (next, factor)| {
            let needs_sign = next.starts_with(char::is_alphabetic)
                && text.ends_with(|last: char| last.is_ascii_alphabetic() || last == ')');
            (format!("{text}{}{next}", if needs_sign { "*" } else { "" }), value * factor)
        })
    })
}

fn number() -> impl Strategy<Value = Written> {
    (product(), product(), 0..4).prop_map(|((left, a), (right, b), shape)| match shape {
        0 => (format!("{left} + {right}"), a + b),
        1 => (format!("{left} - {right}"), a - b),
        2 => (format!("|{left} - {right}|"), (a - b).abs()),
        _ => (left, a),
    })
}

fn holds(claim: &str) -> Option<bool> {
    let text = format!("// whilst: --set a=2,k=1,n=3\nx := a + k + n {{{claim}}}");
    let loaded = load(&text, &Default::default());
    let (annotation, _) = loaded.machine.program.annotations[0];
    loaded.machine.holds(annotation.formula, &loaded.start().heap, &mut 0)
}

#[test]
fn a_product_without_signs_has_its_usual_value() {
    for_all(300, number(), |(text, value)| {
        assert_eq!(holds(&format!("{text} = {value}")), Some(true), "{text} = {value}");
    });
}

#[test]
fn a_bar_between_numbers_divides() {
    for_all(200, (product(), number(), 0..3), |((left, a), (right, b), context)| {
        let divides = b % a == 0;
        let (text, truth) = match context {
            0 => (format!("k > 0 and {left} | {right}"), divides),
            1 => (format!("not {left} | {right}"), !divides),
            _ => (format!("k > 1 | ({left} | {right})"), divides),
        };
        assert_eq!(holds(&text), Some(truth), "{text}");
    });
}
