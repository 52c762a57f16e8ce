//! Pages that take the whole screen: help, derivations, lists and errors.

use ratatui::layout::Rect;

use crate::analysis::Exploration;
use crate::load::{LoadError, RuleSource};
use crate::proving::ProofVerdict;
use crate::render::Text;
use crate::semantics::{Derivation, Machine, Rule};
use crate::syntax::VarId;
use crate::tui::scene::inside;

pub(crate) enum Content {
    Help,
    StepDerivation,
    BigStepDerivation,
    Expression(Box<(Machine, Derivation)>),
    /// Rules in their general form. An empty list means the whole rule book.
    Rules(Vec<Rule>),
    Variable(VarId),
    Stops(Vec<String>),
    Backtrace(Vec<String>),
    Outcomes(Exploration),
    /// The result of `prove`: the number of its obligations, and its verdict.
    Proof(usize, ProofVerdict),
    /// The rule sets to choose from, each with its title.
    RuleSets(Vec<(RuleSource, String)>),
    Warnings,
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
            Content::Outcomes(found) => found.routes().count(),
            Content::Proof(obligations, _) => *obligations,
            Content::RuleSets(sources) => sources.len(),
            _ => 0,
        }
    }
}
