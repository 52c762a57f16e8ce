//! The pages that take the whole screen.

use ratatui::layout::Rect;

use super::help::help;
use super::plot::plot;
use crate::debugger::Session;
use crate::load::RuleSource;
use crate::render::diagnostic::snippet;
use crate::render::{Colors, Ink, Proof, Text, page, report, words};
use crate::semantics::{derive_program, derive_step};
use crate::syntax::printable;
use crate::tui::scene::{Panel, Row, inside, window};
use crate::tui::state::overlay::{Content, Overlay};

const MAX_NODES: usize = 10_000;

impl Overlay {
    pub(super) fn lay_out(&mut self, session: &Session, area: Rect) {
        if self.made_for.replace((area, session.step())) != Some((area, session.step())) {
            let (width, height) = inside(area);
            self.lines = self.content.lines(session, width.saturating_sub(2), height);
            self.position = self.position.min(self.last_position());
        }
    }

    pub(super) fn panel(&self, area: Rect) -> Panel {
        let (height, count) = (inside(area).1, self.lines.len());
        let selected = (self.choices() > 0).then_some(self.position);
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

    pub(super) fn hints(&self) -> Vec<(String, &'static str)> {
        let own: &[_] = match self.content {
            Content::StepDerivation => &[("← →", "step"), ("d", "big-step derivation")],
            Content::BigStepDerivation => &[("d", "this step's derivation")],
            Content::Outcomes(_) => &[("↑↓", "select"), ("Enter", "follow")],
            Content::RuleSets(_) => &[("↑↓", "select"), ("Enter", "restart under it")],
            Content::LoadError(_) => &[("e", "edit"), ("r", "reload")],
            _ => &[],
        };
        let scrolls = (self.lines.len() > self.height() && self.choices() == 0)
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
            Content::RuleSets(_) => "Rule sets",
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
                let start = session.history.seek(0, None).state;
                match derive_program(machine, &start, &session.setup.schedule, MAX_NODES) {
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
            Content::RuleSets(sources) => {
                let row = |(source, title): &(RuleSource, String)| {
                    let word = printable(&source.word());
                    let mut line = Text::of(
                        charset,
                        Ink::Accent,
                        if word.ends_with(&machine.semantics.name) { "● " } else { "  " },
                    );
                    line.push(Ink::Meta, &word).pad_to(10).push(Ink::Prose, &format!("  {title}"));
                    line
                };
                sources
                    .iter()
                    .map(row)
                    .chain(prose(Ink::Faint, "\n:semantics FILE.toml takes one of your own."))
                    .collect()
            }
            Content::Warnings => {
                let placed = session
                    .loaded
                    .warnings()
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
