//! Opens the full-screen pages, and handles their keys.

use super::app::App;
use super::overlay::{Content, Overlay};
use crate::debugger::{Change, Command, Key, Refuted, Verb};
use crate::load::{RuleSource, rule_sets};
use crate::tui::state::app::Screen;

impl App {
    /// Opens the last step's derivation, and from there the big-step one.
    pub fn open_derivation(&mut self) {
        let is_on_step = self.overlay().map_or(self.session.step() == 0, |overlay| {
            matches!(overlay.content, Content::StepDerivation)
        });
        // The big-step tree would give away the answers of a quiz.
        let content = if is_on_step && !self.session.has_quiz() {
            Content::BigStepDerivation(self.session.big_step_tree())
        } else {
            Content::StepDerivation
        };
        self.open_overlay(content);
    }

    /// Steps into the run that breaks an obligation, if there is one, with the source in view.
    pub fn replay(&mut self, wanted: Refuted) {
        let result = self.session.execute(Command::Replay(wanted));
        if matches!(&result, Ok(Some(report)) if report.change == Change::Restarted) {
            self.view.shows_source |= !self.view.is_wide;
        }
        self.accept(result);
    }

    /// Opens the list of rule sets with the next one selected, so that `m` and Enter cycle through
    /// them.
    pub fn open_rule_sets(&mut self) {
        let present = &self.session.machine().semantics;
        self.rule_file =
            present.file.as_ref().map(|(path, _)| path.clone()).or(self.rule_file.take());
        let sources = rule_sets::names()
            .map(RuleSource::BuiltIn)
            .chain(self.rule_file.clone().map(RuleSource::File));
        let titled: Vec<_> = sources
            .map(|source| (source.clone(), source.load().map(|set| set.title).unwrap_or_default()))
            .collect();
        let here = rule_sets::names().position(|name| name == present.name);
        let position = here.map_or(0, |here| (here + 1) % titled.len());
        self.open_overlay(Overlay { position, ..Content::RuleSets(titled).into() });
    }

    /// Gives a key to the open page. Returns whether the page used it.
    pub fn overlay_takes(&mut self, key: Key) -> bool {
        let Screen::Overlay(overlay) = &mut self.screen else { return false };
        let (page, position) = (overlay.height().saturating_sub(1).max(1), overlay.position);
        let wanted = match (key, &overlay.content) {
            (Key::Up | Key::Char('k'), _) => position.saturating_sub(1),
            (Key::Down | Key::Char('j'), _) => position + 1,
            // A presenter's remote sends these keys, so they step whenever there is nothing to
            // scroll.
            (Key::PageUp | Key::PageDown | Key::Char(' '), Content::StepDerivation)
                if overlay.last_position() == 0 =>
            {
                return self.session.has_quiz();
            }
            (Key::Left | Key::Right | Key::Char('s' | 'S'), Content::StepDerivation) => {
                return self.session.has_quiz();
            }
            (Key::PageUp | Key::Backspace, _) => position.saturating_sub(page),
            (Key::PageDown | Key::Char(' '), _) => position + page,
            (Key::Home | Key::Char('g'), _) => 0,
            (Key::End | Key::Char('G'), _) => usize::MAX,
            (
                Key::Char('d') | Key::Tab,
                Content::StepDerivation | Content::BigStepDerivation(_),
            ) => {
                self.open_derivation();
                return true;
            }
            (Key::Char('m'), Content::RuleSets(sources)) => (position + 1) % sources.len(),
            (Key::Enter, Content::RuleSets(sources)) => {
                let command = Command::Semantics(sources[position].0.clone());
                self.close_overlay();
                self.perform(command);
                return true;
            }
            (Key::Enter, Content::Outcomes(_)) => {
                self.close_overlay();
                self.perform(Command::Follow(position));
                return true;
            }
            (Key::Enter, Content::Proof(..)) => {
                self.close_overlay();
                self.replay(Refuted::InRow(position));
                return true;
            }
            (Key::Esc | Key::Enter | Key::Char('q' | '?'), _) => {
                self.close_overlay();
                return true;
            }
            _ => {
                let passes = matches!(
                    Verb::of_key(key),
                    Some(Verb::Prompt | Verb::Type | Verb::Edit | Verb::Reload)
                );
                if passes {
                    self.close_overlay();
                }
                return !passes;
            }
        };
        overlay.position = wanted.min(overlay.last_position());
        true
    }
}
