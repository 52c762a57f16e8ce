//! Pages that take the whole screen: help, derivations, lists and errors.

use ratatui::layout::Rect;

use super::app::App;
use crate::analysis::Exploration;
use crate::debugger::{Key, Session, Verb};
use crate::load::LoadError;
use crate::render::diagnostic::snippet;
use crate::render::{Colors, Ink, Proof, Text, page, report, words};
use crate::semantics::{derive_program, derive_step};
use crate::syntax::VarId;
use crate::tui::scene::{Panel, Row, inside, window};
use crate::tui::view::help::help;
use crate::tui::view::plot;

const MAX_NODES: usize = 10_000;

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
    position: usize,
    lines: Vec<Text>,
    /// The area and step that `lines` were made for.
    made_for: Option<(Rect, u64)>,
}

impl Overlay {
    pub fn new(content: Content) -> Overlay {
        Overlay { content, position: 0, lines: Vec::new(), made_for: None }
    }

    pub fn lay_out(&mut self, session: &Session, area: Rect) {
        if self.made_for.replace((area, session.step())) != Some((area, session.step())) {
            let (width, height) = inside(area);
            self.lines = self.content.lines(session, width.saturating_sub(2), height);
            self.position = self.position.min(self.last_position());
        }
    }

    fn height(&self) -> usize {
        self.made_for.map_or(1, |(area, _)| inside(area).1.max(1))
    }

    fn last_position(&self) -> usize {
        match &self.content {
            Content::Outcomes(found) => found.outcomes.len().saturating_sub(1),
            _ => self.lines.len().saturating_sub(self.height()),
        }
    }

    pub fn panel(&self, area: Rect) -> Panel {
        let (height, count) = (inside(area).1, self.lines.len());
        let selected =
            matches!(&self.content, Content::Outcomes(found) if !found.outcomes.is_empty())
                .then_some(self.position);
        let first = selected.map_or(self.position, |selected| window(selected, count, height));
        let rows = self.lines.iter().enumerate().skip(first).map(|(index, line)| Row {
            is_selected: selected == Some(index),
            ..Text::of(line.charset, Ink::Symbol, " ").append(line).clone().into()
        });
        let note = if count > height {
            format!("lines {} to {} of {count}", first + 1, (first + height).min(count))
        } else {
            String::new()
        };
        Panel::new(area, self.content.title(), rows).noting(note)
    }

    pub fn hints(&self) -> Vec<(String, &'static str)> {
        let own: &[_] = match self.content {
            Content::StepDerivation => &[("← →", "step"), ("d", "big-step derivation")],
            Content::BigStepDerivation => &[("d", "this step's derivation")],
            Content::Outcomes(_) => &[("↑↓", "select"), ("Enter", "follow")],
            Content::LoadError(_) => &[("e", "edit"), ("r", "reload")],
            _ => &[],
        };
        let scrolls = (self.lines.len() > self.height()
            && !matches!(self.content, Content::Outcomes(_)))
        .then_some(&("↑↓ Space", "scroll"));
        own.iter()
            .chain(scrolls)
            .chain(&[("Esc", "close")])
            .map(|&(key, action)| (key.to_owned(), action))
            .collect()
    }
}

impl Content {
    fn title(&self) -> &'static str {
        match self {
            Content::Help => "Help",
            Content::StepDerivation => "Derivation of this step",
            Content::BigStepDerivation => "Big-step derivation",
            Content::Variable(_) => "Variable",
            Content::Stops(_) => "Stops",
            Content::Outcomes(_) => "Outcomes from here",
            Content::Warnings => "Warnings",
            Content::LoadError(_) => "Not reloaded: the old run is kept",
        }
    }

    fn lines(&self, session: &Session, width: usize, height: usize) -> Vec<Text> {
        let (machine, charset) = (session.machine(), session.setup.charset);
        let prose = |ink, text: &str| {
            text.split('\n')
                .flat_map(|line| Text::of(charset, ink, line).wrapped(width, 2))
                .collect::<Vec<_>>()
        };
        let tree = |derivation| page(&Proof::within(machine, &derivation, charset, width), width);
        match self {
            Content::Help => help(charset, width),
            Content::StepDerivation => match session.here.transition().zip(session.sentence()) {
                None => prose(Ink::Prose, "No step has been taken yet."),
                Some(((before, taken, after), sentence)) => [
                    prose(Ink::Prose, &format!("{sentence}\n")),
                    tree(derive_step(machine, before, taken, after, MAX_NODES)),
                ]
                .concat(),
            },
            Content::BigStepDerivation => {
                match derive_program(machine, &session.history.seek(0, None).state, MAX_NODES) {
                    Ok(derivation) => tree(derivation),
                    Err(error) => prose(Ink::Prose, &words::no_derivation(machine, error)),
                }
            }
            Content::Variable(var) => {
                let value = session
                    .here
                    .run
                    .state
                    .heap
                    .get(*var)
                    .map_or_else(|| "unset".to_owned(), ToString::to_string);
                let digits = value
                    .as_bytes()
                    .chunks(width.max(1))
                    .map(|row| Text::of(charset, Ink::Number, &String::from_utf8_lossy(row)));
                let mut lines = plot(session, *var, width, (height / 2).min(10));
                lines.extend(
                    prose(Ink::Prose, &format!("\n{} ↦", machine.name(*var)))
                        .into_iter()
                        .chain(digits),
                );
                lines
            }
            Content::Stops(lines) => prose(
                Ink::Prose,
                &format!("{}\n\n:delete N removes one, and :delete all of them.", lines.join("\n")),
            ),
            Content::Outcomes(found) => {
                let outcomes = found.outcomes.iter().map(|witness| {
                    let mut line = Text::limited(charset, width);
                    line.push(Ink::Meta, witness.ending.outcome().name()).pad_to(11);
                    report::outcome_heap(machine, witness, &mut line);
                    line.push(
                        Ink::Faint,
                        &format!("  in {}", words::count(witness.route.steps, "step")),
                    );
                    line
                });
                outcomes
                    .chain(prose(
                        Ink::Prose,
                        &format!("\n{}", report::search_summary(machine, found).join("\n")),
                    ))
                    .collect()
            }
            Content::Warnings => {
                let placed = machine
                    .program
                    .warnings
                    .iter()
                    .map(|warning| snippet(machine.source(), warning, charset, Colors::Off));
                let all: Vec<_> = placed
                    .chain(session.loaded.remarks.iter().map(|remark| format!("warning: {remark}")))
                    .collect();
                prose(
                    Ink::Prose,
                    &if all.is_empty() { "There are none.".to_owned() } else { all.join("\n\n") },
                )
            }
            Content::LoadError(error) => prose(Ink::Prose, &error.to_string()),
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
