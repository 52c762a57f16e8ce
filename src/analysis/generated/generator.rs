//! Makes up small statements, expressions and heaps, and simpler ones from those.
//!
//! Every expression has a value on every heap, and most loops end within a few rounds.

use std::fmt;

use rand_core::{Rng, SeedableRng};
use rand_pcg::Pcg32;

use super::side::variables;
use crate::semantics::{Machine, Numbers};
use crate::syntax::{Assignments, Letter, Part};
use crate::value::Value;

/// A statement, an expression or a variable, as text with smaller phrases in it.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Phrase {
    kind: Letter,
    items: Vec<Item>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
enum Item {
    Words(String),
    Phrase(Phrase),
}

pub(crate) struct Generator {
    random: Pcg32,
    variables: Vec<String>,
    /// The statements to use beside the usual ones.
    forms: Vec<Vec<Part>>,
    numbers: Numbers,
}

impl Phrase {
    fn words(kind: Letter, words: impl Into<String>) -> Phrase {
        Phrase { kind, items: vec![Item::Words(words.into())] }
    }

    /// The phrases of a kind that shrinking tries first, the simplest first.
    pub fn simplest(kind: Letter) -> impl Iterator<Item = Phrase> {
        let texts: &[&str] = match kind {
            Letter::Statement => &["skip", "x := 0", "x := 1", "x := x + 1"],
            Letter::Condition => &["true", "false", "x = 0", "x < 2"],
            Letter::Number | Letter::Numeral => &["0", "1", "2", "x"],
            Letter::Variable => &["x", "y"],
        };
        texts.iter().map(move |text| Phrase::words(kind, *text))
    }

    /// As it is written inside a larger phrase.
    pub fn enclosed(&self) -> String {
        let text = self.to_string();
        if text.contains(' ') { format!("({text})") } else { text }
    }

    fn parts(&self) -> impl Iterator<Item = (usize, &Phrase)> {
        self.items.iter().enumerate().filter_map(|(place, item)| match item {
            Item::Phrase(part) => Some((place, part)),
            Item::Words(_) => None,
        })
    }

    fn size(&self) -> (usize, String) {
        let text = self.to_string();
        (text.len(), text)
    }

    /// Phrases of the same kind that are shorter: a simple one, a part, or this with a simpler part.
    fn simpler(&self) -> Vec<Phrase> {
        let own_parts =
            self.parts().filter(|(_, part)| part.kind == self.kind).map(|(_, part)| part.clone());
        let changed = self.parts().flat_map(|(place, part)| {
            part.simpler().into_iter().map(move |simpler| {
                let mut whole = self.clone();
                whole.items[place] = Item::Phrase(simpler);
                whole
            })
        });
        let size = self.size();
        Phrase::simplest(self.kind)
            .chain(own_parts)
            .chain(changed)
            .filter(|other| other.size() < size)
            .collect()
    }
}

impl fmt::Display for Phrase {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.items.iter().try_for_each(|item| match item {
            Item::Words(words) => formatter.write_str(words),
            Item::Phrase(part) => formatter.write_str(&part.enclosed()),
        })
    }
}

pub(super) fn simpler_cases(case: &[Phrase]) -> impl Iterator<Item = Vec<Phrase>> {
    case.iter().enumerate().flat_map(move |(place, phrase)| {
        phrase
            .simpler()
            .into_iter()
            .map(move |simpler| [&case[..place], &[simpler], &case[place + 1..]].concat())
    })
}

pub(super) fn simpler_heaps(heap: &Assignments) -> impl Iterator<Item = Assignments> {
    heap.iter().flat_map(move |(name, value)| {
        let smaller =
            (0..3).map(Value::Small).filter(move |other| other < value || *value < Value::ZERO);
        smaller
            .map(move |smaller| heap.clone().into_iter().chain([(name.clone(), smaller)]).collect())
    })
}

impl Generator {
    pub fn new(
        seed: u64,
        variables: Vec<String>,
        forms: Vec<Vec<Part>>,
        numbers: Numbers,
    ) -> Generator {
        Generator { random: Pcg32::seed_from_u64(seed), variables, forms, numbers }
    }

    fn below(&mut self, limit: usize) -> usize {
        self.random.next_u32() as usize % limit.max(1)
    }

    fn one_of<'t>(&mut self, options: &[&'t str]) -> &'t str {
        options[self.below(options.len())]
    }

    /// The first variables are the likeliest, so that a body often changes what its guard reads.
    fn variable(&mut self) -> String {
        let count = self.variables.len();
        let place = self.below(count).min(self.below(count + 1));
        self.variables[place].clone()
    }

    /// A subtraction of natural numbers may have no value.
    fn plus_or_minus(&mut self) -> &'static str {
        if self.numbers == Numbers::Nat { "+" } else { self.one_of(&["+", "-"]) }
    }

    pub fn heap(&mut self, machine: &Machine) -> Assignments {
        let least = if self.numbers == Numbers::Int { -1 } else { 0 };
        variables(machine)
            .map(|name| (name.to_owned(), Value::Small(least + self.below(5) as i64)))
            .collect()
    }

    fn filled(&mut self, kind: Letter, parts: &[Part], depth: usize) -> Phrase {
        let items = parts.iter().map(|part| match part {
            Part::Words(words) => Item::Words(words.clone()),
            Part::Hole(letter) => Item::Phrase(self.phrase(*letter, depth.min(1))),
            Part::Sequence | Part::Body => {
                let depth = depth - self.below(4).saturating_sub(2).min(depth);
                Item::Phrase(self.phrase(Letter::Statement, depth))
            }
        });
        Phrase { kind, items: items.collect() }
    }

    /// A statement that has one of the forms at its top, or somewhere inside.
    pub fn around_forms(&mut self, depth: usize) -> Phrase {
        const TRIES: usize = 20;
        let has_form = |forms: &[Vec<Part>], phrase: &Phrase| {
            let text = phrase.to_string();
            let is_there =
                |part: &Part| !matches!(part, Part::Words(words) if !text.contains(words.as_str()));
            forms.iter().any(|form| form.iter().all(is_there))
        };
        let mut phrase = self.statement(depth);
        for _ in 0..TRIES {
            if has_form(&self.forms, &phrase) {
                break;
            }
            phrase = self.statement(depth);
        }
        phrase
    }

    pub fn phrase(&mut self, kind: Letter, depth: usize) -> Phrase {
        let form = match (kind, self.below(if depth == 0 { 4 } else { 6 })) {
            (Letter::Statement, _) => return self.statement(depth),
            (Letter::Variable, _) | (Letter::Number, 0 | 1) => {
                return Phrase::words(kind, self.variable());
            }
            (Letter::Numeral, _) | (Letter::Number, 2 | 3) => {
                return Phrase::words(kind, self.below(4).to_string());
            }
            (Letter::Number, _) => format!("a {} a", self.plus_or_minus()),
            (Letter::Condition, 4) => {
                self.one_of(&["true", "false", "not b", "b and b"]).to_owned()
            }
            (Letter::Condition, _) => {
                format!("x {} a", self.one_of(&["<", "<", ">", ">", "=", "<=", "!="]))
            }
        };
        self.filled(kind, &Part::list(&form), 0)
    }

    fn statement(&mut self, depth: usize) -> Phrase {
        let is_leaf =
            |form: &Vec<Part>| !form.iter().any(|part| matches!(part, Part::Sequence | Part::Body));
        let forms =
            Vec::from_iter(self.forms.iter().filter(|form| depth > 0 || is_leaf(form)).cloned());
        if !forms.is_empty() && self.below(10) < 4 {
            let form = &forms[self.below(forms.len())];
            // A form without a body would end most programs early, so it is often put inside another.
            if depth == 0 || !is_leaf(form) || self.below(3) == 0 {
                return self.filled(Letter::Statement, form, depth.saturating_sub(1));
            }
        }
        let form = match (depth, self.below(10)) {
            (0, 0) => "skip",
            (0, 1..5) => "x := a",
            (0, _) => {
                let (variable, sign) = (self.variable(), self.plus_or_minus());
                return Phrase::words(
                    Letter::Statement,
                    format!("{variable} := {variable} {sign} 1"),
                );
            }
            (_, 0..5) => "S; S",
            (_, 5 | 6) => "if b then S else S",
            (_, 7) => "while b do S",
            _ => "while i < 2 do (i := i + 1; S)",
        };
        self.filled(
            Letter::Statement,
            &Part::list(form),
            depth.saturating_sub(1).max(usize::from(form == "x := a")),
        )
    }
}
