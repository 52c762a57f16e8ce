//! What is printed says the same in every charset.

use std::cell::Cell;

use super::generate::{SEQUENTIAL, case};
use super::{for_all, load};
use crate::render::{Charset, DerivationFigure, Text, unscripted};
use crate::semantics::{Schedule, derive_program};

fn lines(proof: &DerivationFigure) -> impl Iterator<Item = &Text> {
    let judgments = proof
        .inferences
        .iter()
        .flat_map(|inference| inference.conditions.iter().chain([&inference.conclusion]));
    judgments.chain(&proof.legend)
}

#[test]
fn a_derivation_in_ascii_is_the_unicode_one_sign_for_sign() {
    // So wide that both charsets have room for the same abbreviations.
    const WIDTH: usize = 100_000;
    let named = Cell::new(0);
    for_all(15, case(SEQUENTIAL), |case| {
        let loaded = load(&case.text(), &case.overrides());
        let Ok(derivation) =
            derive_program(&loaded.machine, &loaded.start(), &Schedule::default(), 300)
        else {
            return;
        };
        let [unicode, ascii] = [Charset::Unicode, Charset::Ascii]
            .map(|charset| DerivationFigure::within(&loaded.machine, &derivation, charset, WIDTH));
        assert_eq!(lines(&unicode).count(), lines(&ascii).count());
        for (unicode, ascii) in lines(&unicode).zip(lines(&ascii)) {
            let level = |sign| unscripted(sign).map_or(sign, |(plain, _)| plain);
            let expected = String::from_iter(unicode.as_str().chars().map(level));
            assert!(
                ascii.is_cut() || Charset::Ascii.convert(&expected) == ascii.as_str(),
                "{unicode}\n{ascii}"
            );
        }
        named.set(named.get() + u32::from(!unicode.legend.is_empty()));
    });
    assert!(named.get() > 3, "{named:?} derivations have names");
}
