//! `equiv --letters`: two programs with letters in them, which stand for any phrase.

use super::generator::{Generator, Phrase};
use super::rules::is_auxiliary;
use super::side::{self, Side, Steps};
use super::{Subject, Tested};
use crate::semantics::Semantics;
use crate::syntax::{Letter, Source, lex, tokens};

pub(crate) struct Law {
    /// Without their comments.
    texts: [String; 2],
    letters: Vec<(String, Letter)>,
    semantics: Vec<Semantics>,
    variables: Vec<String>,
}

fn code_of(text: &str) -> String {
    lex(&Source::new("", text)).map_or_else(|_| text.to_owned(), |lexed| lexed.code.to_string())
}

fn letter(token: &str) -> Option<Letter> {
    Letter::of(token).filter(|&kind| kind != Letter::Numeral)
}

/// Whether `text` has the letter of a statement, which no program without letters is likely to.
pub(crate) fn has_letters(text: &str) -> bool {
    tokens(&code_of(text)).any(|token| letter(token) == Some(Letter::Statement))
}

impl Law {
    /// `text` with each letter replaced by the simplest phrase of its kind.
    pub fn simplest(text: &str) -> String {
        let code = code_of(text);
        // A comment may be the `// whilst:` line, and so stays.
        let mut at = 0;
        let filled = tokens(&code).map(|token| {
            let written = text.get(at..at + token.len()).unwrap_or(token);
            at += token.len();
            letter(token)
                .and_then(|kind| Phrase::simplest(kind).next())
                .map_or_else(|| written.to_owned(), |phrase| phrase.enclosed())
        });
        filled.collect()
    }

    /// Each text has its own rule set. `named` are the variables that the texts have beside their letters.
    pub fn new<'t>(
        texts: [&str; 2],
        semantics: [&Semantics; 2],
        named: impl Iterator<Item = &'t str>,
    ) -> Law {
        let texts = texts.map(code_of);
        let mut letters = Vec::from_iter(
            texts
                .iter()
                .flat_map(|text| tokens(text))
                .filter_map(|token| Some((token.to_owned(), letter(token)?))),
        );
        letters.sort_by(|one, other| one.0.cmp(&other.0));
        letters.dedup();
        let mut variables = Vec::new();
        for name in ["x"].into_iter().chain(named).chain(["y", "z"]).map(String::from) {
            variables.extend((!variables.contains(&name)).then_some(name));
        }
        Law { texts, letters, semantics: semantics.map(Semantics::clone).into(), variables }
    }

    pub fn has_no_letters(&self) -> bool {
        self.letters.is_empty()
    }

    pub fn verdict(tested: &Tested) -> &'static str {
        match tested.counterexample {
            Some(_) => "different",
            None if tested.is_conclusive() => "same",
            None => "unknown",
        }
    }
}

impl Subject for Law {
    fn generator(&self, seed: u64) -> Generator {
        let [own, other] = [0, 1].map(|side| &self.semantics[side].extension);
        let forms = own.forms.iter().filter(|form| own == other && !is_auxiliary(own, form));
        let is_natural = |semantics: &&Semantics| semantics.behaviour.numbers != Default::default();
        let numbers =
            self.semantics.iter().find(is_natural).map(|semantics| semantics.behaviour.numbers);
        Generator::new(
            seed,
            self.variables.clone(),
            forms.map(|form| form.parts.clone()).collect(),
            numbers.unwrap_or_default(),
        )
    }

    fn invent(&self, generator: &mut Generator, depth: usize) -> Vec<Phrase> {
        let depth_of = |kind| if kind == Letter::Statement { depth - 1 } else { 1 };
        self.letters.iter().map(|&(_, kind)| generator.phrase(kind, depth_of(kind))).collect()
    }

    fn sides(&self, case: &[Phrase]) -> Option<Vec<Side>> {
        let filling = |token: &str| {
            let place = self.letters.iter().position(|(name, _)| name == token);
            place.map_or_else(|| token.to_owned(), |place| case[place].enclosed())
        };
        let read = |side: usize| {
            side::read(
                &String::from_iter(tokens(&self.texts[side]).map(filling)),
                &self.semantics[side],
            )
        };
        let (mut left, mut right) = (read(0)?, read(1)?);
        left.declare_those_of(&right);
        right.declare_those_of(&left);
        let sides = [left, right].into_iter().zip(&self.semantics).zip([false, true]).map(
            |((program, semantics), is_tested)| {
                Some(Side {
                    machine: side::machine(program, semantics)?,
                    steps: Steps::Small,
                    is_tested,
                })
            },
        );
        sides.collect()
    }
}
