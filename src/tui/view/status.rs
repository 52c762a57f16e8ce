//! The top line, the message line and the hint bar.

use ratatui::layout::Rect;

use super::path::side_line;
use crate::debugger::snapshot::{EndingKind, NextStep, RunEnding, Status};
use crate::debugger::{Layout, Verb};
use crate::render::{Ink, Text, words};
use crate::syntax::printable;
use crate::tui::scene::{Pane, hint_bar, owned};
use crate::tui::state::app::App;

const MAX_MESSAGE_LINES: usize = 3;
const MAX_SIDES: usize = 4;

/// For a program with more lines, the hint bar offers the layouts.
const SHORT_PROGRAM: usize = 14;

impl App {
    pub fn header(&self, status: &Status, width: usize) -> Text {
        let charset = self.charset();
        let mut right = Text::new(charset);
        right.push(Ink::Meta, &format!("step {}", status.step));
        if let Some(quiz) = &status.quiz {
            right.push(Ink::Accent, &format!("  score {}/{}", quiz.score.right, quiz.score.asked));
        }
        if let Some(stop) = &status.stopped_by {
            // The expression is shortened, never its value.
            let (what, values) = stop.split_at(stop.rfind(": ").unwrap_or(stop.len()));
            let [what, values] = [what, values].map(|part| Text::of(charset, Ink::Bad, part));
            let room = (width * 3 / 5).saturating_sub(right.width() + values.width()).max(8);
            right.symbol("  ").append(&what.cut_to(room)).append(&values);
        }
        let mut rules = Text::of(charset, Ink::Keyword, &status.rule_set);
        if let Some(numbers) = status.numbers {
            rules.symbol(" ").push(Ink::Keyword, numbers);
        }
        if status.is_draft {
            rules.push(Ink::Bad, "  not saved");
        }
        if status.warnings > 0 {
            rules.push(Ink::Bad, &format!("  {}", words::count(status.warnings, "warning")));
        }

        let (room, name) = (width.saturating_sub(right.width() + 2), &status.name);
        let mut line = Text::limited(charset, room);
        if room >= 12 + name.chars().count() + rules.width() {
            line.push(Ink::Accent, " whilst ");
        }
        let name = Text::of(charset, Ink::Prose, name)
            .cut_to(room.saturating_sub(rules.width() + 3).max(8));
        line.symbol(" ").append(&name).symbol("  ").append(&rules);
        let mut header = Text::new(charset);
        header.append(&line).pad_to(width.saturating_sub(right.width() + 1)).append(&right);
        header
    }

    /// The lines under the panes. There is always at least one.
    pub fn message(&self, status: &Status, screen: Rect) -> Vec<Text> {
        let ending =
            status.ending.as_ref().map(|ending| self.ending_line(ending, status.sizes.lanes > 0));
        let mut parts = match (&status.progress, &self.pending.overwrite) {
            (Some(progress), _) => vec![(Ink::Accent, progress.clone())],
            (_, Some(path)) => vec![(
                Ink::Bad,
                format!("{} exists. Overwrite it?", printable(&path.to_string_lossy())),
            )],
            _ if !self.prompt.candidates.is_empty() => {
                vec![(Ink::Prose, self.prompt.candidates.join("  "))]
            }
            _ => self.notice.clone().into_iter().chain(ending).collect(),
        };
        if status.exercise.is_some() {
            let notice = self.notice.iter().flat_map(|(ink, words)| {
                self.text(*ink, &format!(" {words}")).wrapped(screen.width.into(), 3)
            });
            let lines = Vec::from_iter(notice.take(MAX_MESSAGE_LINES));
            return if lines.is_empty() { vec![Text::new(self.charset())] } else { lines };
        }
        let rule_area = self.panes(status, screen, 1).rule;
        let wants_sentence = !App::has_room_for_sentence(rule_area) && !self.is_asking();
        let sentence =
            status.taken.as_ref().filter(|_| wants_sentence).map(|taken| match self.view.layout {
                Layout::Rule => taken.sentence.clone(),
                Layout::Source | Layout::Tree => format!("{}: {}", taken.rule, taken.sentence),
            });
        let width = usize::from(screen.width);
        let line = |(ink, words): (Ink, String)| self.text(ink, &format!(" {words}"));
        if parts.is_empty() {
            // One line exactly, so that the panes keep still while stepping.
            return vec![
                line((Ink::Prose, sentence.unwrap_or_else(|| next_step_line(status))))
                    .cut_to(width),
            ];
        } else if status.quiz.is_some() {
            parts.extend(sentence.map(|sentence| (Ink::Prose, sentence)));
        }
        let is_open = status.ending.as_ref().is_some_and(|end| end.kind == EndingKind::OpenGuard);
        let sides = status.path.iter().filter(|_| is_open).flat_map(|path| &path.sides);
        parts
            .into_iter()
            .flat_map(|part| line(part).wrapped(width, 3))
            .take(MAX_MESSAGE_LINES)
            .chain(sides.take(MAX_SIDES).map(|side| side_line(side, self.charset()).cut_to(width)))
            .collect()
    }

    fn ending_line(
        &self,
        RunEnding { kind, sentence, unset_input, .. }: &RunEnding,
        has_threads: bool,
    ) -> (Ink, String) {
        match (kind, unset_input) {
            (EndingKind::WantsInput, _) => {
                let how = if self.prompt.is_open() {
                    "Type a number, and Enter"
                } else {
                    "→ asks for it"
                };
                (Ink::Accent, format!("The program waits for input. {how}."))
            }
            (EndingKind::OpenGuard, _) => (Ink::Accent, format!("? {sentence}")),
            (EndingKind::Terminated, None) => (Ink::Meta, format!("✓ {sentence}")),
            (EndingKind::Terminated, Some(name)) => {
                (Ink::Meta, format!("✓ {sentence}; {name} was given no value"))
            }
            (EndingKind::OneMoveStuck, _) if !has_threads => {
                (Ink::Bad, format!("✗ {sentence}. There is another move: t chooses it."))
            }
            (EndingKind::OneMoveStuck, _) => {
                (Ink::Bad, format!("✗ this thread is {sentence}. Another can move: t chooses it."))
            }
            (EndingKind::StepLimit, _) => (Ink::Bad, format!("✗ {sentence} (see --max-steps)")),
            (EndingKind::Failed, _) => (Ink::Bad, format!("✗ {sentence}")),
        }
    }

    /// The command line with its cursor, or the hints.
    pub fn footer(&self, status: &Status, width: usize) -> (Text, Option<u16>) {
        let Some(input) = &self.prompt.input else {
            return (hint_bar(&self.hints(status), self.charset(), width), None);
        };
        let scroll = input.visual_scroll(width.saturating_sub(3));
        let visible: String = input.value().chars().skip(scroll).collect();
        let line = self.text(Ink::Accent, " :").push(Ink::Prose, &printable(&visible)).clone();
        (
            line,
            Some((input.visual_cursor().saturating_sub(scroll) + 2).min(width.saturating_sub(1))
                as u16),
        )
    }

    fn hints(&self, status: &Status) -> Vec<(String, &'static str)> {
        if status.progress.is_some() {
            return owned(&[("any key", "pauses")]);
        } else if self.play.due.is_some() {
            return vec![
                (format!("Playing {}", self.pace_in_words()), ""),
                ("+ -".to_owned(), "speed"),
                ("any key".to_owned(), "pauses"),
            ];
        } else if self.pending.overwrite.is_some() {
            return owned(&[("y", "overwrite"), ("n", "keep the file")]);
        } else if let Some(overlay) = self.overlay() {
            return overlay.hints();
        } else if let Some(quiz) = &status.quiz {
            return super::quiz::hints(quiz);
        } else if let Some(exercise) = &status.exercise {
            return super::exercise::hints(exercise);
        } else if let Some(count) = self.pending.count {
            return vec![
                (count.to_string(), "then"),
                ("s".to_owned(), "step"),
                ("S".to_owned(), "back"),
                ("g".to_owned(), "go to"),
                ("Esc".to_owned(), "cancel"),
            ];
        }
        let (has_past, has_future) = (status.allows(Verb::Back), status.allows(Verb::Step));
        let has_variable = self.view.focus == Pane::Heap && self.selection.variable.is_some();
        let is_long = status.sizes.source_lines > SHORT_PROGRAM;
        let candidates = [
            (self.view.is_zoomed, Verb::Zoom, "all panes"),
            (has_future, Verb::Step, "step"),
            (has_past, Verb::Back, "back"),
            (
                self.view.layout == Layout::Tree && status.allows(Verb::Build),
                Verb::Quiz,
                "build it yourself",
            ),
            (self.input_to_set().is_some(), Verb::Open, "give a value"),
            (self.input_to_set().is_some() && status.allows(Verb::Symbol), Verb::Symbol, "symbol"),
            (status.allows(Verb::Choose), Verb::Choose, "choose"),
            (
                status.allows(Verb::Example),
                Verb::Example,
                if status.path.is_some() { "example" } else { "symbols" },
            ),
            (self.selection.step.is_some(), Verb::Open, "go there"),
            (status.has_table, Verb::Table, "close the table"),
            (has_future && self.charted().is_some(), Verb::Play, "play"),
            (has_past && self.charted().is_some(), Verb::ReversePlay, "play back"),
            (self.view.focus == Pane::Source, Verb::Break, "break"),
            (has_variable, Verb::Watch, "watch"),
            (has_future, Verb::Continue, "continue"),
            (has_past && !status.stops.is_empty(), Verb::ReverseContinue, "reverse"),
            (has_variable, Verb::Origin, "origin"),
            (!has_future && has_past, Verb::Start, "start"),
            (true, Verb::Type, "edit"),
            (self.view.layout != Layout::Rule || is_long, Verb::Layout, "layout"),
            (
                !self.view.is_wide && self.view.layout == Layout::Rule && !is_long,
                Verb::Source,
                if self.view.shows_source { "residual" } else { "source" },
            ),
            (true, Verb::Quit, "quit"),
            (true, Verb::Prompt, "command"),
            (!has_variable, Verb::Watch, "watch"),
            (self.selection.variable.is_none(), Verb::Down, "select"),
            (true, Verb::Derive, "derivation"),
            (self.view.layout == Layout::Rule && !is_long, Verb::Layout, "layout"),
            (true, Verb::Rules, "rules"),
            (true, Verb::Focus, "focus"),
            (true, Verb::Semantics, "rule set"),
            (has_future && self.charted().is_none(), Verb::Play, "play"),
            (has_future, Verb::Quiz, "quiz"),
            (true, Verb::Help, "help"),
        ];
        let applying = candidates.into_iter().filter(|(applies, ..)| *applies);
        applying
            .filter_map(|(_, verb, action)| Some((verb.entry()?.keys.first()?.to_string(), action)))
            .collect()
    }
}

fn next_step_line(status: &Status) -> String {
    let Some(NextStep { rule, line, choice }) = &status.next else { return String::new() };
    let place = line.map_or_else(String::new, |line| format!(", line {line}"));
    let mut sides = status.path.iter().flat_map(|path| &path.sides);
    match choice {
        Some(choice) if let Some(side) = sides.find(|side| side.choice == *choice) => {
            format!("Next: move {choice} ({rule}, if {}), or choose another with t", side.condition)
        }
        Some(choice) => {
            format!("Next: move {choice} ({rule}{place}), or choose one of {} with t", status.moves)
        }
        None => format!("Next: {rule}{place}"),
    }
}
