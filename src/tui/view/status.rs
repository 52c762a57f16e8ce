//! The top line, the message line and the hint bar.

use ratatui::layout::Rect;

use crate::debugger::{Layout, Verb};
use crate::render::{Audience, Ink, Text, words};
use crate::semantics::{Choice, Ending, Numbers, Rule};
use crate::syntax::printable;
use crate::tui::scene::{Pane, hint_bar, owned};
use crate::tui::state::app::App;

const MAX_MESSAGE_LINES: usize = 3;

/// For a program with more lines, the hint bar offers the layouts.
const SHORT_PROGRAM: usize = 14;

impl App {
    pub fn header(&self, width: usize) -> Text {
        let (machine, charset) = (self.session.machine(), self.charset());
        let mut right = Text::new(charset);
        right.push(Ink::Meta, &format!("step {}", self.session.step()));
        if let Some(quiz) = self.session.quiz_state() {
            right.push(Ink::Accent, &format!("  score {}/{}", quiz.score.right, quiz.score.asked));
        }
        if let Some(stop) = &self.session.here.stopped_by {
            // The expression is shortened, never its value.
            let (what, values) = stop.split_at(stop.rfind(": ").unwrap_or(stop.len()));
            let [what, values] = [what, values].map(|part| Text::of(charset, Ink::Bad, part));
            let room = (width * 3 / 5).saturating_sub(right.width() + values.width()).max(8);
            right.symbol("  ").append(&what.cut_to(room)).append(&values);
        }
        let mut rules = Text::of(
            charset,
            Ink::Keyword,
            if machine.is_listing() { "WHILE3ADDR" } else { &machine.semantics.name },
        );
        if machine.behaviour.numbers != Numbers::Int {
            rules.symbol(" ").push(Ink::Keyword, machine.behaviour.numbers.name());
        }
        if self.session.setup.origin.is_draft() {
            rules.push(Ink::Bad, "  not saved");
        }
        let warnings = self.session.warnings().count() + self.session.loaded.remarks.len();
        if warnings > 0 {
            rules.push(Ink::Bad, &format!("  {}", words::count(warnings, "warning")));
        }
        let room = width.saturating_sub(right.width() + 2);
        let name = machine.source().name().rsplit(['/', '\\']).next().unwrap_or_default();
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
    pub fn message(&self, screen: Rect) -> Vec<Text> {
        let (machine, here) = (self.session.machine(), &self.session.here);
        let ending = here.ending.as_ref().map(|ending| {
            if ending.wants_input() {
                let how = if self.prompt.is_open() {
                    "Type a number, and Enter"
                } else {
                    "→ asks for it"
                };
                return (Ink::Accent, format!("The program waits for input. {how}."));
            }
            let sentence = words::ending(machine, ending, &here.run, Audience::Debugger);
            if *ending == Ending::Terminated {
                let unset = self.session.unset_inputs().next();
                let remark = unset.map_or_else(String::new, |var| {
                    format!("; {} was given no value", machine.name(var))
                });
                (Ink::Meta, format!("✓ {sentence}{remark}"))
            } else if self.session.has_other_step() {
                (Ink::Bad, format!("✗ this thread is {sentence}. Another can move: t chooses it."))
            } else {
                (Ink::Bad, format!("✗ {sentence}"))
            }
        });
        let mut parts = match (self.session.progress(), &self.pending.overwrite) {
            (Some(progress), _) => vec![(Ink::Accent, progress)],
            (_, Some(path)) => vec![(
                Ink::Bad,
                format!("{} exists. Overwrite it?", printable(&path.to_string_lossy())),
            )],
            _ if !self.prompt.candidates.is_empty() => {
                vec![(Ink::Prose, self.prompt.candidates.join("  "))]
            }
            _ => self.notice.clone().into_iter().chain(ending).collect(),
        };
        let rule_area = self.panes(screen, 1).rule;
        let wants_sentence = !App::has_room_for_sentence(rule_area) && !self.is_asking();
        let rule = here
            .run
            .last
            .as_ref()
            .filter(|_| self.view.layout != Layout::Rule)
            .map(|step| format!("{}: ", self.signs().name(step.rule)));
        let sentence = wants_sentence
            .then(|| self.session.sentence())
            .flatten()
            .map(|sentence| rule.unwrap_or_default() + &sentence);
        let width = usize::from(screen.width);
        let line = |(ink, words): (Ink, String)| self.text(ink, &format!(" {words}"));
        if parts.is_empty() {
            // One line exactly, so that the panes keep still while stepping.
            return vec![
                line((Ink::Prose, sentence.unwrap_or_else(|| self.next_step_line()))).cut_to(width),
            ];
        } else if self.session.has_quiz() {
            parts.extend(sentence.map(|sentence| (Ink::Prose, sentence)));
        }
        parts
            .into_iter()
            .flat_map(|part| line(part).wrapped(width, 3))
            .take(MAX_MESSAGE_LINES)
            .collect()
    }

    /// The line that names the next step's rule.
    fn next_step_line(&self) -> String {
        let (machine, here) = (self.session.machine(), &self.session.here);
        let Some((taken, _)) = here.next.as_ref().filter(|_| !self.session.has_quiz()) else {
            return String::new();
        };
        let rule = self.signs().name(taken.rule);
        let place = match taken.rule {
            Rule::SeqSkip | Rule::LeftDone | Rule::RightDone | Rule::BothDone => String::new(),
            Rule::Skip if taken.redex.span.range().is_empty() => String::new(),
            _ if taken.site.span.range().is_empty() => String::new(),
            _ => format!(", line {}", machine.line_of(taken.site.span)),
        };
        match here.moves.iter().position(|candidate| candidate.thread == taken.thread) {
            Some(choice) if here.moves.len() > 1 => format!(
                "Next: move {choice} ({rule}{place}), or choose one of {} with t",
                here.moves.len()
            ),
            _ => format!("Next: {rule}{place}"),
        }
    }

    /// The command line with its cursor, or the hints.
    pub fn footer(&self, width: usize) -> (Text, Option<u16>) {
        let Some(input) = &self.prompt.input else {
            return (hint_bar(&self.hints(), self.charset(), width), None);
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

    fn hints(&self) -> Vec<(String, &'static str)> {
        if self.session.is_working() {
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
        } else if let Some(quiz) = self.session.quiz_state() {
            return super::quiz::hints(&quiz);
        } else if let Some(count) = self.pending.count {
            return vec![
                (count.to_string(), "then"),
                ("s".to_owned(), "step"),
                ("S".to_owned(), "back"),
                ("g".to_owned(), "go to"),
                ("Esc".to_owned(), "cancel"),
            ];
        }
        let (here, has_past) = (&self.session.here, self.session.step() > 0);
        let has_future = here.next.is_some() || self.session.wants_input();
        let has_variable = self.view.focus == Pane::Heap && self.selection.variable.is_some();
        let is_long = self.session.machine().source().line_count() > SHORT_PROGRAM;
        let candidates = [
            (self.view.is_zoomed, Verb::Zoom, "all panes"),
            (has_future, Verb::Step, "step"),
            (has_past, Verb::Back, "back"),
            (self.input_to_set().is_some(), Verb::Open, "give a value"),
            (here.moves.len() > 1, Verb::Choose, "choose"),
            (self.selection.step.is_some(), Verb::Open, "go there"),
            (self.session.has_table(), Verb::Table, "close the table"),
            (has_future && self.charted().is_some(), Verb::Play, "play"),
            (has_past && self.charted().is_some(), Verb::ReversePlay, "play back"),
            (self.view.focus == Pane::Source, Verb::Break, "break"),
            (has_variable, Verb::Watch, "watch"),
            (has_future, Verb::Continue, "continue"),
            (has_past && !self.session.stops.is_empty(), Verb::ReverseContinue, "reverse"),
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
