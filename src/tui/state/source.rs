//! Brings a line of the source into view: layouts, searching, and the line that `origin` has found.

use super::app::App;
use crate::debugger::Layout;
use crate::render::Ink;
use crate::semantics::Choice;
use crate::tui::scene::Pane;

impl App {
    pub fn set_layout(&mut self, layout: Layout) {
        self.view.layout = layout;
        self.view.focus = if layout == Layout::Tree { Pane::Trace } else { Pane::Heap };
        self.view.is_zoomed = false;
    }

    pub fn next_layout(&mut self) {
        let mut layouts = Layout::OPTIONS.iter().map(|&(layout, _)| layout).cycle();
        let next = layouts.find(|&layout| layout == self.view.layout).and(layouts.next());
        self.set_layout(next.unwrap_or_default());
    }

    /// Selects the next line that has `text`, in either case, going round at the end.
    pub fn search(&mut self, text: &str) {
        let (source, wanted) = (self.session.machine().source(), text.to_lowercase());
        let lines = (1..)
            .zip(source.text().lines())
            .filter(|(_, line)| line.to_lowercase().contains(&wanted));
        let lines: Vec<usize> = lines.map(|(number, _)| number).collect();
        let place = lines.iter().position(|&line| Some(line) > self.selection.line).unwrap_or(0);
        let Some(&line) = lines.get(place) else {
            return self.say(Ink::Bad, &format!("No line has `{text:.40}`"));
        };
        self.show_line(line);
        self.view.focus = Pane::Source;
        self.say(
            Ink::Prose,
            &format!("Line {line}, match {} of {}. / and ↑ search again", place + 1, lines.len()),
        );
    }

    /// After `origin`: shows the line of the step that has been found, and names it in the message.
    pub fn show_origin(&mut self, line: usize) {
        self.notice.iter_mut().for_each(|(_, message)| *message += &format!(", on line {line}"));
        self.show_line(line);
    }

    fn show_line(&mut self, line: usize) {
        if self.view.layout == Layout::Tree {
            self.set_layout(Layout::Source);
        }
        self.view.shows_source |= !self.is_source_visible();
        self.selection.line = Some(line);
    }
}
