//! The programs of `samples/`, built into the binary.

use std::sync::Arc;

use super::Origin;
use super::words::suggestion;
use crate::syntax::{Source, printable};

pub(crate) struct Topic {
    pub title: &'static str,
    pub samples: &'static [Sample],
}

pub(crate) struct Sample {
    file: &'static str,
    pub text: &'static str,
}

#[derive(Debug, thiserror::Error)]
#[error("there is no sample `{name}`{hint} (`whilst samples` lists them)")]
pub(crate) struct NoSuchSample {
    name: String,
    hint: String,
}

macro_rules! topics {
    ($($title:literal: $($file:literal),+;)*) => {
        &[$(Topic {
            title: $title,
            samples: &[$(Sample { file: $file, text: include_str!(concat!("../../samples/", $file)) }),+],
        }),*]
    };
}

pub(crate) const TOPICS: &[Topic] = topics! {
    "First steps": "factorial.while", "gcd.while", "collatz.while", "fibonacci.while", "diverge.while", "sum.while";
    "More of the language": "digits.while", "average.while", "coin.while", "bubble-sort.while", "sieve.while",
        "gcd-recursive.while", "hanoi.while", "static-scope.while", "sum-invariant.while";
    "Hennessy's While": "two-assignments.while", "c1.while", "lp.while", "block.while", "block-restore.while",
        "block-nested.while", "abort.while", "below-zero.while";
    "IMP": "imp-factorial.while", "imp-sum.while", "imp-forever.while";
    "Fine steps, WHILE3ADDR": "fine-condition.while", "fine-factorial.while", "wrap.while", "multiply-add.while",
        "three-address.w3a";
    "Logic and equivalence": "add-twice.while", "swap.while", "swap-temp.while", "swap-asserted.while", "prime.while",
        "goldbach.while";
    "Proofs": "swap-triple.while", "division.while", "factorial-lemma.while", "fibonacci-invariant.while",
        "weak-invariant.while";
    "Symbols": "two-increments.while", "symbolic-swap.while", "loop-meaning.while";
    "Statements of your own": "counted-loop.while", "exceptions.while", "break.while",
        "simultaneous.while";
    "Threads": "race.while", "race-two-variables.while", "lost-update.while", "d1.while", "d2.while",
        "two-locks.while", "peterson.while", "peterson-broken.while";
};

/// The rule-set files that samples name, which are built in as well.
pub(crate) const RULE_FILES: [(&str, &str); 4] = [
    ("counted-loop.toml", include_str!("../../samples/counted-loop.toml")),
    ("exceptions.toml", include_str!("../../samples/exceptions.toml")),
    ("break.toml", include_str!("../../samples/break.toml")),
    ("simultaneous.toml", include_str!("../../samples/simultaneous.toml")),
];

/// The text of a sample's rule-set file, if `path` has its name and there is no such file.
pub(crate) fn rule_file(path: &std::path::Path) -> Option<&'static str> {
    let (_, text) =
        RULE_FILES.iter().find(|(name, _)| path.file_name().is_some_and(|own| own == *name))?;
    crate::host::file_kind(path).is_none().then_some(text)
}

pub(crate) fn all() -> impl Iterator<Item = &'static Sample> {
    TOPICS.iter().flat_map(|topic| topic.samples)
}

/// Finds a sample by its name, or by the name of its file.
pub(crate) fn find(name: &str) -> Result<&'static Sample, NoSuchSample> {
    let found = all().find(|sample| {
        [sample.name(), sample.file].iter().any(|known| known.eq_ignore_ascii_case(name))
    });
    found.ok_or_else(|| NoSuchSample {
        name: printable(name),
        hint: suggestion(name, all().map(Sample::name)),
    })
}

impl Sample {
    pub fn name(&self) -> &'static str {
        self.file.split('.').next().unwrap_or(self.file)
    }

    /// The comment on its first line.
    pub fn description(&self) -> &'static str {
        self.text.lines().next().unwrap_or_default().trim_start_matches("// ")
    }

    pub fn origin(&self) -> Origin {
        Origin::Text(Arc::new(Source::new(self.file, self.text)))
    }
}
