//! The Source pane.

use ratatui::layout::Rect;

use crate::debugger::snapshot::{Place, Snapshot, SourceLine};
use crate::render::{Ink, Text};
use crate::tui::scene::{Panel, Row, Target, inside};
use crate::tui::state::app::App;

impl App {
    pub fn source_panel(&self, snapshot: &Snapshot, area: Rect) -> Panel {
        let digits = snapshot.status.sizes.source_lines.to_string().len();
        let row = |line: &SourceLine| {
            let mut text = self.text(Ink::Bad, if line.has_breakpoint { "◆" } else { " " });
            text.push(Ink::Faint, &format!("{:>digits$} ", line.number));
            match line.place {
                Some(Place::Thread { lane }) => {
                    text.push(Ink::Meta, &(lane % 10).to_string()).push(Ink::Lane(lane), "▶")
                }
                Some(Place::Next) => text.push(Ink::Accent, "▶ "),
                Some(Place::JustRun) => text.push(Ink::Prose, "✓ "),
                None => text.symbol("  "),
            };
            let mut verdict = Text::new(self.charset());
            line.verdict.iter().for_each(|words| _ = verdict.symbol("  ").append(words));
            let room = inside(area).0.saturating_sub(text.width() + verdict.width());
            text.append(&with_mark_in_view(&line.text, room)).append(&verdict);
            let is_selected = self.selection.line == Some(line.number);
            Row { text, is_selected, target: Some(Target::Line(line.number)) }
        };
        Panel::new(area, "Source", snapshot.source.iter().map(row))
    }
}

/// Cuts `text` to `width`, at the front if its marked part would otherwise be lost.
fn with_mark_in_view(text: &Text, width: usize) -> Text {
    let mut before = Text::new(text.charset);
    for (piece, ink, is_marked) in text.pieces() {
        if is_marked && before.width() > width * 3 / 4 {
            return Text::of(text.charset, Ink::Faint, "…")
                .append(&text.scrolled(before.width()))
                .cut_to(width);
        } else if is_marked {
            break;
        }
        before.push(ink, piece);
    }
    text.cut_to(width)
}
