//! What each key does.

use super::app::{App, PACES, Request, Selection};
use super::keys::{Event, Press, press};
use super::overlay::Content;
use super::picker::Picker;
use super::prompt::Typed;
use crate::debugger::{
    BuildAction, Command, Direction, Key, Layout, Movement, QuizAction, Refuted, Verb,
};
use crate::host::Instant;
use crate::render::Ink;
use crate::syntax::VarId;
use crate::tui::scene::{Pane, Scene};
use crate::tui::state::app::Screen;

impl App {
    /// Handles one event. `scene` is the frame that the user was looking at.
    pub fn handle(&mut self, event: &Event, scene: &Scene) {
        match event {
            _ if matches!(self.screen, Screen::Samples(_)) => return self.pick(event, scene),
            _ if self.typing().is_some() => return self.type_into_editor(event, scene),
            &Event::Mouse(action, at) => return self.handle_mouse(action, at, scene),
            Event::Paste(text) => {
                self.interrupt(Press::Other);
                return self.paste(text);
            }
            _ => {}
        }
        let Some(press) = press(event) else { return };
        let key = match press {
            Press::Suspend => return self.request = Some(Request::Suspend),
            _ if self.interrupt(press) => return,
            _ if self.prompt.is_open() => return self.type_into_prompt(press, event),
            Press::Interrupt => return self.quit(),
            Press::Key(key) => key,
            Press::Other => return,
        };
        self.notice = None;
        if let Some(path) = self.pending.overwrite.take() {
            return match key {
                Key::Char('y' | 'Y') => self.perform(Command::Export { path, overwrites: true }),
                _ => self.say(Ink::Prose, "Nothing was written"),
            };
        }
        if self.overlay_takes(key) || self.quiz_takes(key) || self.exercise_takes(key) {
            return;
        }
        let (count, drops_digit) =
            (self.pending.count.take(), std::mem::take(&mut self.pending.drops_digit));
        match (key, Verb::of_key(key)) {
            (Key::Char('0'..='9'), _) if drops_digit => {}
            (Key::Char(digit), _) if let Some(digit) = digit.to_digit(10) => {
                self.pending.count =
                    Some(count.unwrap_or(0).saturating_mul(10).saturating_add(digit.into()));
            }
            (Key::Esc, _) if count.is_some() => {}
            (_, Some(verb)) => self.act(verb, count),
            (_, None) => {
                self.say(Ink::Prose, &format!("The key {key} does nothing; ? lists the keys"))
            }
        }
    }

    /// Pauses a long run or auto-play. Returns whether the key is used up by that.
    pub fn interrupt(&mut self, press: Press) -> bool {
        let sets_pace = matches!(press, Press::Key(key) if matches!(Verb::of_key(key), Some(Verb::Faster | Verb::Slower)));
        if self.play.due.is_some() && sets_pace
            || self.play.due.is_none() && !self.session.is_working()
        {
            return false;
        }
        self.play.due = None;
        self.queue.clear();
        self.say(Ink::Prose, "Paused");
        let paused = self.session.pause();
        self.accept(paused.map(Some));
        true
    }

    fn type_into_prompt(&mut self, press: Press, event: &Event) {
        self.notice = None;
        if let Typed::Line(line) = self.prompt.handle(press, event, self.session.machine()) {
            match Command::parse(&line) {
                Ok(command) => self.perform(command),
                Err(error) => self.accept(Err(error)),
            }
        }
    }

    pub fn act(&mut self, verb: Verb, count: Option<u64>) {
        if let Some(movement) = Movement::of(verb, count) {
            return self.perform(Command::Move(movement));
        }
        let amount = isize::try_from(count.unwrap_or(1)).unwrap_or(isize::MAX);
        let name = self.selection.variable.map(|var| self.session.machine().name(var).to_owned());
        match verb {
            Verb::Play | Verb::ReversePlay if self.session.has_quiz() => {
                self.say(Ink::Prose, "Auto-play would answer the quiz; z ends the quiz")
            }
            Verb::Play => {
                (self.play.due, self.play.direction) = (Some(Instant::now()), Direction::Forward)
            }
            Verb::ReversePlay => {
                (self.play.due, self.play.direction) = (Some(Instant::now()), Direction::Backward)
            }
            Verb::Mark => self.perform(Command::Mark(String::new())),
            Verb::Layout => self.next_layout(),
            Verb::OpenProgram => self.screen = Screen::Samples(Picker::default()),
            Verb::Table => self.perform(Command::Table),
            Verb::Rules => self.perform(Command::Rules(String::new())),
            Verb::Zoom => self.view.is_zoomed = !self.view.is_zoomed,
            Verb::Type => self.open_editor(),
            Verb::Edit if self.unsaved().is_some() => {
                self.say(Ink::Prose, "There is text that is not saved: i, and then Ctrl-S")
            }
            Verb::Faster => self.set_pace((self.play.pace + 1).min(PACES.len() - 1)),
            Verb::Slower => self.set_pace(self.play.pace.saturating_sub(1)),
            Verb::Watch if let Some(name) = name => self.perform(Command::Watch(name)),
            Verb::Origin if let Some(var) = self.selection.variable => {
                let report = self.session.origin(&var.into());
                self.accept(Ok(Some(report)));
            }
            Verb::Break
                if let Some(line) = count.map(|line| line as usize).or(self.selected_line()) =>
            {
                self.perform(Command::BreakLine { line, condition: None });
            }
            Verb::Choose => self.choose(count),
            Verb::Symbol => self.perform(Command::Symbol(name.unwrap_or_default())),
            Verb::Example => self.perform(Command::Example),
            Verb::Semantics => self.open_rule_sets(),
            Verb::Reload if !self.session.files().is_empty() => self.perform(Command::Reload),
            Verb::Derive => self.open_derivation(),
            Verb::Source => self.toggle_source(),
            Verb::Warnings => {
                self.open_overlay(Content::Warnings(self.session.warning_list().collect()))
            }
            Verb::Help => self.open_overlay(Content::Help),
            Verb::Reload | Verb::Edit => match self.session.setup.origin.path() {
                None => self.say(
                    Ink::Prose,
                    "This program has no file. i opens it in the built-in editor, which can save \
                     it",
                ),
                Some(path) => self.request = Some(Request::Edit(path.to_owned())),
            },
            Verb::Build => self.perform(Command::Build(BuildAction::Toggle)),
            Verb::Quiz if self.view.layout == Layout::Tree && !self.session.has_quiz() => {
                self.act(Verb::Build, None)
            }
            Verb::Quiz => self.perform(Command::Quiz(QuizAction::Toggle)),
            Verb::Focus => self.focus_next(),
            Verb::Up => self.select_by(-amount),
            Verb::Down => self.select_by(amount),
            Verb::Open => self.open_selection(),
            Verb::Prompt => self.prompt.open(""),
            Verb::Cancel if self.view.is_zoomed => self.view.is_zoomed = false,
            Verb::Cancel if self.selection.step.is_none() && self.session.has_table() => {
                self.perform(Command::Table)
            }
            Verb::Cancel => self.selection = Selection::default(),
            Verb::Quit => self.quit(),
            // With nothing selected, the command line asks for the argument.
            _ => self.prompt.open(&format!("{} ", verb.name())),
        }
    }

    fn set_pace(&mut self, pace: usize) {
        self.play.pace = pace;
        self.play.due = self.play.due.map(|_| Instant::now());
        if self.play.due.is_none() {
            self.say(Ink::Prose, &format!("Auto-play (p) will take {}", self.pace_in_words()));
        }
    }

    pub fn pace_in_words(&self) -> String {
        match PACES[self.play.pace] {
            1000 => "1 step a second".to_owned(),
            pause @ 1000.. => format!("a step every {} seconds", pause / 1000),
            pause => format!("{} steps a second", 1000 / pause),
        }
    }

    fn choose(&mut self, count: Option<u64>) {
        match (count, self.session.status().moves) {
            (Some(choice), _) => self.perform(Command::Choose(choice as usize)),
            (None, 0 | 1) => {
                self.perform(Command::Choose(0));
                self.pending.drops_digit = true;
            }
            (None, 2..=10) => self.prompt.open_for_digit("choose "),
            (None, _) => self.prompt.open("choose "),
        }
    }

    pub fn is_source_visible(&self) -> bool {
        match self.view.layout {
            Layout::Rule => self.view.shows_source || self.view.is_wide,
            Layout::Source => true,
            Layout::Tree => false,
        }
    }

    fn selected_line(&self) -> Option<usize> {
        self.selection.line.or(self.session.next_line()).filter(|_| self.is_source_visible())
    }

    fn toggle_source(&mut self) {
        self.view.shows_source = self.view.shows_source && self.view.layout == Layout::Rule
            || self.view.layout == Layout::Source;
        self.view.layout = Layout::Rule;
        self.view.shows_source = !self.view.shows_source;
        self.view.focus = if self.view.shows_source { Pane::Source } else { Pane::Heap };
        self.selection.line = None;
    }

    fn focus_next(&mut self) {
        self.view.focus = match self.view.focus {
            _ if self.view.layout == Layout::Tree => Pane::Trace,
            Pane::Heap if self.view.layout == Layout::Source && !self.session.has_table() => {
                Pane::Source
            }
            Pane::Source if self.view.layout == Layout::Source => Pane::Heap,
            Pane::Heap => Pane::Trace,
            Pane::Trace if self.is_source_visible() => Pane::Source,
            Pane::Trace => Pane::Residual,
            Pane::Source if self.view.is_wide => Pane::Residual,
            Pane::Source | Pane::Residual => Pane::Heap,
        };
        (self.selection.line, self.selection.step) = (None, None);
    }

    pub fn select_by(&mut self, rows: isize) {
        match self.view.focus {
            Pane::Residual => {
                self.selection.scroll =
                    self.selection.scroll.saturating_add_signed(rows).min(self.view.furthest_scroll)
            }
            Pane::Source => {
                let line = self.selected_line().unwrap_or(1).saturating_add_signed(rows);
                self.selection.line =
                    Some(line.clamp(1, self.session.machine().source().line_count().max(1)));
            }
            Pane::Trace if !self.view.table_steps.is_empty() => {
                let steps = &self.view.table_steps;
                let from = self.selection.step.unwrap_or(self.session.step());
                let wanted =
                    steps.partition_point(|&step| step <= from).saturating_add_signed(rows);
                self.selection.step = Some(steps[wanted.clamp(1, steps.len()) - 1]);
            }
            Pane::Trace => {
                let step = self
                    .selection
                    .step
                    .unwrap_or(self.session.step())
                    .saturating_add_signed(rows as i64);
                self.selection.step = Some(step.min(self.session.last_visible_step()));
            }
            Pane::Heap => {
                let variables =
                    self.session.variables_near(self.selection.variable, rows.unsigned_abs());
                let last = variables.len().saturating_sub(1);
                let position =
                    match variables.iter().position(|&var| Some(var) == self.selection.variable) {
                        Some(position) => position.saturating_add_signed(rows),
                        None if rows > 0 => rows.unsigned_abs() - 1,
                        None => variables.len().saturating_add_signed(rows),
                    };
                self.selection.variable = variables.get(position.min(last)).copied();
            }
        }
    }

    /// The selected variable, if it is an array.
    pub fn charted(&self) -> Option<VarId> {
        self.selection.variable.filter(|&var| self.session.machine().tree().is_array(var))
    }

    /// The input that Enter asks a value for: the selected one, or else the first that has none.
    pub fn input_to_set(&self) -> Option<VarId> {
        let wanted = self.selection.variable;
        // Once the program has written it, Enter shows that value instead.
        let offered = match wanted {
            Some(var) => self.session.wants_value(var).then_some(var),
            None => self.session.unset_inputs().next(),
        };
        offered.filter(|_| self.view.focus == Pane::Heap)
    }

    fn open_selection(&mut self) {
        match (self.view.focus, self.selection.step, self.selection.variable) {
            (Pane::Trace, Some(step), _) => self.perform(Command::Move(Movement::Goto(step))),
            (Pane::Source, ..) if let Some(selected) = self.selected_line() => {
                self.replay(Refuted::OnLine(selected))
            }
            (Pane::Heap, ..) if let Some(var) = self.input_to_set() => {
                self.perform(Command::Move(Movement::Goto(0)));
                let bracket = if self.session.machine().tree().is_array(var) { "[" } else { "" };
                self.prompt.open(&format!("set {} = {bracket}", self.session.machine().name(var)));
            }
            (Pane::Heap, _, Some(var)) => {
                let name = self.session.machine().name(var).to_owned();
                self.open_overlay(Content::Variable { name, value: self.session.whole_value(var) })
            }
            _ => {}
        }
    }
}
