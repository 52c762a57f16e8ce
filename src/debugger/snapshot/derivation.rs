//! The derivation of the last step, or of the premise that fails.

use std::sync::Arc;

use serde::{Serialize, Serializer};

use crate::debugger::Session;
use crate::render::latex::{self, Extent};
use crate::render::page;
use crate::render::{Charset, DerivationFigure, words};
use crate::semantics::{Derivation, Ending, Machine, derive_failure, derive_step};
use std::io::{self, Write};

/// A derivation that is not typeset yet, because the room decides what is abbreviated. It is
/// serialised as its figure, abbreviated as on a page of a book.
#[derive(Clone)]
pub(crate) struct DerivationTree {
    pub machine: Arc<Machine>,
    pub derivation: Arc<Derivation>,
    pub charset: Charset,
}

#[derive(Serialize)]
#[cfg_attr(feature = "browser", derive(tsify::Tsify))]
pub(crate) struct StepDerivation {
    pub tree: DerivationTree,
    /// The congruences around the rule, innermost first, each with how often it repeats.
    pub congruences: Vec<(String, usize)>,
}

/// Why the next step cannot be taken.
#[derive(Serialize)]
#[cfg_attr(feature = "browser", derive(tsify::Tsify))]
pub(crate) struct Failure {
    pub cause: String,
    /// The premise that fails, as far as it can be derived.
    pub premise: Option<DerivationTree>,
}

impl DerivationTree {
    /// As a file that `grade --tree` reads: text, or a document for pdflatex.
    pub fn write(&self, out: &mut dyn Write, is_latex: bool) -> io::Result<()> {
        const TEXT_WIDTH: usize = 100;
        match is_latex {
            true => {
                let figure = DerivationFigure::within(
                    &self.machine,
                    &self.derivation,
                    Charset::Unicode,
                    latex::width(Extent::Standalone),
                );
                latex::figure(out, &figure, Extent::Standalone)
            }
            false => page(&self.figure(TEXT_WIDTH), TEXT_WIDTH)
                .iter()
                .try_for_each(|line| writeln!(out, "{line}")),
        }
    }

    pub fn figure(&self, width: usize) -> DerivationFigure {
        DerivationFigure::within(&self.machine, &self.derivation, self.charset, width)
    }
}

impl Serialize for DerivationTree {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        const LINE_OF_A_BOOK: usize = 100;
        let DerivationTree { machine, derivation, charset } = self;
        DerivationFigure::with_legend_cut(
            machine,
            derivation,
            *charset,
            LINE_OF_A_BOOK,
            super::LONGEST_TEXT,
        )
        .serialize(serializer)
    }
}

impl Session {
    pub(in crate::debugger) fn tree_of(&self, derivation: Derivation) -> DerivationTree {
        let machine = Arc::clone(&self.loaded.machine);
        DerivationTree { machine, derivation: Arc::new(derivation), charset: self.setup.charset }
    }

    pub(super) fn step_derivation(&self, most: usize) -> Option<StepDerivation> {
        const MAX_CONGRUENCES: usize = 8;
        let (before, taken, after) = self.here.transition()?;
        let derivation = derive_step(self.machine(), before, taken, after, most);
        let rules = derivation.congruences(self.machine().behaviour);
        let names = Vec::from_iter(rules.map(|rule| self.signs().name(rule)));
        let runs = names.chunk_by(PartialEq::eq).rev().take(MAX_CONGRUENCES);
        let congruences = runs.map(|same| (same[0].clone(), same.len())).collect();
        Some(StepDerivation { tree: self.tree_of(derivation), congruences })
    }

    pub(super) fn failure(&self, most: usize) -> Option<Failure> {
        let Some(Ending::Failed(fault)) =
            self.here.ending.as_ref().filter(|_| !self.wants_input() && !self.wants_side())
        else {
            return None;
        };
        let premise = derive_failure(self.machine(), &self.here.run.state, fault, most);
        Some(Failure {
            cause: words::cause(self.machine(), fault),
            premise: premise.map(|premise| self.tree_of(premise)),
        })
    }
}
