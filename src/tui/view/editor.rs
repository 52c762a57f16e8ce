//! The screen of the built-in editor.

use ratatui::layout::{Position, Rect};

use super::layout::body;
use crate::debugger::snapshot::window;
use crate::render::{Charset, Ink, Text, source_line};
use crate::syntax::{Span, printable};
use crate::tui::scene::{Panel, Row, Scene, Target, hint_bar, inside, owned};
use crate::tui::state::editor::{Editor, EditorQuestion};

impl Editor {
    pub fn scene(&self, area: Rect, charset: Charset, can_leave: bool) -> Scene {
        let mut scene = Scene { area, ..Scene::default() };
        let mut message = self.message(charset, area.width.into());
        message.truncate(usize::from(area.height / 4).max(1));
        let pane = body(area, message.len() as u16);
        self.add_text(&mut scene, pane, charset);
        (pane.bottom()..).zip(message).for_each(|(y, line)| scene.put(0, y, line));
        let mut header = Text::of(charset, Ink::Accent, " whilst  ");
        header
            .push(Ink::Prose, &printable(&self.name()))
            .push(Ink::Bad, if self.is_unsaved() { "  not saved" } else { "" });
        scene.put(0, 0, header);
        let hints: &[_] = match &self.question {
            None if can_leave => &[
                ("Ctrl-R", "run"),
                ("Ctrl-S", "save"),
                ("Ctrl-Z", "undo"),
                ("Ctrl-Q", "quit"),
                ("Esc", "back"),
            ],
            None => {
                &[("Ctrl-R", "run"), ("Ctrl-S", "save"), ("Ctrl-Z", "undo"), ("Ctrl-Q", "quit")]
            }
            Some(EditorQuestion::Quit) => &[("s", "save"), ("d", "discard"), ("Esc", "go on")],
            Some(EditorQuestion::Overwrite(..)) => {
                &[("y", "overwrite"), ("n", "another name"), ("Esc", "cancel")]
            }
            Some(EditorQuestion::Lossy(..)) => {
                &[("y", "save"), ("n", "another name"), ("Esc", "cancel")]
            }
            Some(EditorQuestion::Name(..)) => &[("Enter", "save"), ("Esc", "cancel")],
        };
        let hints: Vec<_> = owned(hints);
        scene.put(0, area.height.saturating_sub(1), hint_bar(&hints, charset, area.width.into()));
        scene.cursor = scene.cursor.filter(|_| self.question.is_none());
        scene
    }

    fn offset_of(&self, (row, column): (usize, usize)) -> usize {
        let line = self.program.source.line_span(row + 1);
        let characters = self.program.source.text()[line.range()].char_indices();
        characters.map(|(at, _)| line.start() + at).nth(column).unwrap_or(line.end())
    }

    fn add_text(&self, scene: &mut Scene, pane: Rect, charset: Charset) {
        let (source, (width, height), cursor) =
            (&self.program.source, inside(pane), self.area.cursor());
        let (count, row) = (self.area.lines().len(), cursor.0);
        let selection = self
            .area
            .selection_range()
            .map(|(start, end)| Span::new(self.offset_of(start), self.offset_of(end)));
        let wrong = self.error.as_ref().map(|error| error.span);
        let (digits, first) = (count.to_string().len().max(2), window(row, count, height));
        let before = Span::new(source.line_span(row + 1).start(), self.offset_of((row, cursor.1)));
        let column = columns_of(&source.text()[before.range()], charset);
        let room = width.saturating_sub(digits + 3).max(1);
        let scroll = (column + 1).saturating_sub(room).next_multiple_of(8).min(column);
        let rows = (first + 1..=count).map(|line| {
            let is_wrong = wrong.is_some_and(|span| source.line_of(span.start()) == line);
            let mut text = Text::of(charset, Ink::Bad, if is_wrong { "✗" } else { " " });
            text.push(Ink::Faint, &format!("{line:>digits$}  "));
            // Wide enough that the line is never shifted to show what is marked.
            let whole = source_line(
                &self.program,
                line,
                selection.or(wrong),
                charset,
                (2 * (scroll + room)).max(4000),
            );
            let target = Some(Target::EditorRow { row: line - 1, left: digits + 4, scroll });
            Row { target, ..text.append(&whole.scrolled(scroll)).clone().into() }
        });
        scene.panels.push(Panel::new(pane, "Program", rows));
        let (x, y) = (digits + 4 + column - scroll, 1 + row.saturating_sub(first));
        scene.cursor = Some(Position { x: pane.x + x as u16, y: pane.y + y as u16 });
    }

    /// Two lines at least, so that the text keeps still as errors come and go.
    fn message(&self, charset: Charset, width: usize) -> Vec<Text> {
        let line = |ink, words: &str| {
            Text::of(charset, ink, &format!(" {}", printable(words))).wrapped(width, 3)
        };
        let mut lines =
            self.notice.as_deref().map(|notice| line(Ink::Meta, notice)).unwrap_or_default();
        match (&self.question, self.error.as_ref().or(self.program.warnings.first())) {
            (Some(EditorQuestion::Quit), _) => {
                lines.extend(line(Ink::Bad, "This text is not saved. Save it before quitting?"))
            }
            (Some(EditorQuestion::Overwrite(path, _)), _) => {
                let state =
                    if Some(path) == self.path.as_ref() { "has changed on disk" } else { "exists" };
                lines.extend(line(Ink::Bad, &format!("{} {state}. Overwrite it?", path.display())));
            }
            (Some(EditorQuestion::Lossy(number, _)), _) => lines.extend(line(
                Ink::Bad,
                &format!(
                    "The file is not all UTF-8, and saving line {number} changes bytes that you \
                     did not type over. Save it even so?"
                ),
            )),
            (Some(EditorQuestion::Name(input, _)), _) => {
                lines.extend(line(Ink::Meta, &format!("Save as: {}_", input.value())))
            }
            (None, Some(problem)) => {
                let sign = if self.error.is_some() { "✗" } else { "warning:" };
                let number = self.program.source.line_of(problem.span.start());
                lines.extend(line(Ink::Bad, &format!("{sign} line {number}: {}", problem.message)));
                lines.extend(
                    problem.help.iter().flat_map(|help| line(Ink::Prose, &format!("  {help}"))),
                );
            }
            (None, None) if self.area.is_empty() => lines.extend(line(
                Ink::Prose,
                "Type a program, such as:  x := 3; while x > 0 do x := x - 1",
            )),
            (None, None) => lines.push(Text::verdict(charset, true, "Ctrl-R runs it").indented()),
        }
        lines.resize(lines.len().max(2), Text::new(charset));
        lines
    }
}

fn columns_of(text: &str, charset: Charset) -> usize {
    let mut parts = text.split('\t').map(|part| Text::of(charset, Ink::Prose, part).width());
    let first = parts.next().unwrap_or(0);
    parts.fold(first, |column, width| crate::syntax::next_tab_stop(column) + width)
}
