//! Pages that take the whole screen: help, derivations, lists and errors.

use ratatui::layout::Rect;

use super::app::App;
use crate::analysis::Exploration;
use crate::debugger::{Key, Verb};
use crate::load::LoadError;
use crate::render::Text;
use crate::syntax::VarId;
use crate::tui::scene::inside;

pub(crate) enum Content {
    Help,
    StepDerivation,
    BigStepDerivation,
    Variable(VarId),
    Stops(Vec<String>),
    Outcomes(Exploration),
    Warnings,
    LoadError(LoadError),
}

pub(crate) struct Overlay {
    pub content: Content,
    /// The first line shown, or in a list the one selected.
    pub position: usize,
    pub lines: Vec<Text>,
    /// The area and step that `lines` were made for.
    pub made_for: Option<(Rect, u64)>,
}

impl Overlay {
    pub fn new(content: Content) -> Overlay {
        Overlay { content, position: 0, lines: Vec::new(), made_for: None }
    }

    pub fn height(&self) -> usize {
        self.made_for.map_or(1, |(area, _)| inside(area).1.max(1))
    }

    pub fn last_position(&self) -> usize {
        match &self.content {
            Content::Outcomes(found) => found.outcomes.len().saturating_sub(1),
            _ => self.lines.len().saturating_sub(self.height()),
        }
    }
}

impl App {
    /// Opens the last step's derivation, and from there the big-step one.
    pub fn open_derivation(&mut self) {
        let is_on_step = self.overlay.as_ref().map_or(self.session.step() == 0, |overlay| {
            matches!(overlay.content, Content::StepDerivation)
        });
        // The big-step tree would give away the answers of a quiz.
        let content = if is_on_step && self.quiz.is_none() {
            Content::BigStepDerivation
        } else {
            Content::StepDerivation
        };
        self.overlay = Some(Overlay::new(content));
    }

    /// Returns whether the key was one for the overlay.
    pub fn overlay_takes(&mut self, key: Key) -> bool {
        let Some(overlay) = &mut self.overlay else { return false };
        let (page, position) = (overlay.height().saturating_sub(1).max(1), overlay.position);
        let wanted = match (key, &overlay.content) {
            (Key::Up | Key::Char('k'), _) => position.saturating_sub(1),
            (Key::Down | Key::Char('j'), _) => position + 1,
            // A clicker's keys step, as long as there is nothing to scroll.
            (Key::PageUp | Key::PageDown | Key::Char(' '), Content::StepDerivation)
                if overlay.last_position() == 0 =>
            {
                return self.quiz.is_some();
            }
            (Key::Left | Key::Right | Key::Char('s' | 'S'), Content::StepDerivation) => {
                return self.quiz.is_some();
            }
            (Key::PageUp | Key::Backspace, _) => position.saturating_sub(page),
            (Key::PageDown | Key::Char(' '), _) => position + page,
            (Key::Home | Key::Char('g'), _) => 0,
            (Key::End | Key::Char('G'), _) => usize::MAX,
            (Key::Char('d') | Key::Tab, Content::StepDerivation | Content::BigStepDerivation) => {
                self.open_derivation();
                return true;
            }
            (Key::Enter, Content::Outcomes(found))
                if let Some(witness) = found.outcomes.get(position) =>
            {
                let report = self.session.follow(&witness.route);
                (self.overlay, self.stopped_by) = (None, None);
                self.accept(Ok(report));
                return true;
            }
            (Key::Esc | Key::Enter | Key::Char('q' | '?'), _) => {
                self.overlay = None;
                return true;
            }
            _ => {
                let passes =
                    matches!(Verb::of_key(key), Some(Verb::Prompt | Verb::Edit | Verb::Reload));
                self.overlay.take_if(|_| passes);
                return !passes;
            }
        };
        overlay.position = wanted.min(overlay.last_position());
        true
    }
}
