//! The timeline, on the lower border of the Trace pane: the position, the stops and the marks.

use ratatui::layout::Rect;

use crate::debugger::snapshot::Timeline;
use crate::render::Ink;
use crate::tui::scene::Scene;
use crate::tui::state::app::App;

impl App {
    /// Draws the timeline. Its end is dotted until the run is known to end.
    pub fn add_timeline(&self, scene: &mut Scene, timeline: &Timeline, here: u64, border: Rect) {
        let (known, is_open) = (timeline.known, !timeline.is_whole);
        let (last, label) = if is_open {
            (known.saturating_add(10.max(known / 4)), " … ".to_owned())
        } else {
            (known, format!(" {known} "))
        };
        let label = self.text(Ink::Prose, &label);
        let Some(cells) =
            usize::from(border.width).checked_sub(label.width() + 1).filter(|&cells| cells > 1)
        else {
            return;
        };
        let cell_of =
            |step: u64| (u128::from(step) * (cells as u128 - 1) / u128::from(last.max(1))) as usize;
        let mut signs = vec![(Ink::Faint, '┄'); cells];
        signs[..=if is_open { cell_of(known) } else { cells - 1 }].fill((Ink::Faint, '─'));
        signs[..cell_of(here)].fill((Ink::Accent, '━'));
        for &step in &timeline.stops {
            signs[cell_of(step)] = (Ink::Bad, '◆');
        }
        signs[cell_of(here)] = (Ink::Accent, '●');
        let mut text = self.text(Ink::Symbol, " ");
        for &(ref name, step) in &timeline.marks {
            // A mark that shares the position's cell is drawn beside it.
            let cell = if cell_of(step) == cell_of(here) {
                cell_of(step).checked_sub(1).unwrap_or(1)
            } else {
                cell_of(step)
            };
            signs[cell] = (Ink::Meta, name.chars().next().filter(char::is_ascii).unwrap_or('*'));
        }
        signs.into_iter().for_each(|(ink, sign)| _ = text.push(ink, sign.encode_utf8(&mut [0; 4])));
        scene.put(border.x, border.y, text.append(&label).clone());
        scene.timeline = Some((Rect { x: border.x + 1, width: cells as u16, ..border }, last));
    }
}
