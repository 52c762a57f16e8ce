//! Pages that take the whole screen: help, derivations, lists and errors.

use ratatui::layout::Rect;

use crate::debugger::snapshot::DerivationTree;
use crate::debugger::{NoTree, OutcomeList, ProofSummary, Warning};
use crate::load::{LoadError, RuleSource};
use crate::render::Text;
use crate::render::generated::TestReport;
use crate::render::rule_book::RuleBook;
use crate::tui::scene::inside;

pub(crate) enum Content {
    Help,
    StepDerivation,
    BigStepDerivation(Result<DerivationTree, NoTree>),
    Expression(DerivationTree),
    Rules(RuleBook),
    /// The selected variable, with all of its value.
    Variable {
        name: String,
        value: Option<String>,
    },
    Stops(Vec<String>),
    Backtrace(Vec<String>),
    Outcomes(OutcomeList),
    Proof(ProofSummary),
    Test(TestReport),
    /// The rule sets to choose from, each with its title.
    RuleSets(Vec<(RuleSource, String)>),
    Warnings(Vec<Warning>),
    Link(String),
    LoadError(LoadError),
}

pub(crate) struct Overlay {
    pub content: Content,
    /// The first line shown, or in a list the one selected.
    pub position: usize,
    pub lines: Vec<Text>,
    /// What the names in a long derivation stand for. Those in view stay under it.
    pub legend: Vec<Text>,
    /// The area and step that `lines` were made for.
    pub made_for: Option<(Rect, u64)>,
}

impl From<Content> for Overlay {
    fn from(content: Content) -> Overlay {
        Overlay { content, position: 0, lines: Vec::new(), legend: Vec::new(), made_for: None }
    }
}

impl Overlay {
    pub fn height(&self) -> usize {
        self.made_for.map_or(1, |(area, _)| (inside(area).1 - self.legend_rows(area)).max(1))
    }

    pub fn legend_rows(&self, area: Rect) -> usize {
        let height = inside(area).1;
        if self.legend.is_empty() || self.lines.len() <= height {
            0
        } else {
            (1 + self.legend.len()).min(height / 3)
        }
    }

    pub fn last_position(&self) -> usize {
        match self.choices() {
            0 => self.lines.len().saturating_sub(self.height()),
            choices => choices - 1,
        }
    }

    /// How many of the first lines can be selected.
    pub fn choices(&self) -> usize {
        match &self.content {
            Content::Outcomes(found) => found.rows.len(),
            Content::Proof(proof) => proof.obligations.len(),
            Content::RuleSets(sources) => sources.len(),
            _ => 0,
        }
    }
}
