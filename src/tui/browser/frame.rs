//! Writes a scene as escape sequences, for the terminal emulator in the page.

use anstyle::{AnsiColor, Effects, Style};
use ratatui::buffer::{Buffer, Cell};
use ratatui::style::{Color, Modifier};

use crate::render::{Charset, Colors};
use crate::tui::paint::{Appearance, paint};
use crate::tui::scene::Scene;

/// What turns the screen `shown` into `scene`. Afterwards `shown` is the new screen.
pub(super) fn changes(scene: &Scene, shown: &mut Buffer) -> String {
    let mut buffer = Buffer::empty(scene.area);
    paint(
        scene,
        Appearance { charset: Charset::Unicode, colors: Colors::On, uses_mouse: true },
        &mut buffer,
    );
    let mut sequences = "\x1b[?25l".to_owned();
    if shown.area != buffer.area {
        sequences += "\x1b[2J";
        *shown = Buffer::empty(buffer.area);
    }
    for (x, y, cell) in shown.diff(&buffer) {
        let style = style_of(cell);
        sequences += &format!("\x1b[{};{}H{style}{}{style:#}", y + 1, x + 1, cell.symbol());
    }
    if let Some(cursor) = scene.cursor {
        sequences += &format!("\x1b[{};{}H\x1b[?25h", cursor.y + 1, cursor.x + 1);
    }
    *shown = buffer;
    sequences
}

fn style_of(cell: &Cell) -> Style {
    let color = match cell.fg {
        Color::Red => Some(AnsiColor::Red),
        Color::Green => Some(AnsiColor::Green),
        Color::Magenta => Some(AnsiColor::Magenta),
        Color::Cyan => Some(AnsiColor::Cyan),
        _ => None,
    };
    let effects = Effects::new()
        .set(Effects::BOLD, cell.modifier.contains(Modifier::BOLD))
        .set(Effects::DIMMED, cell.modifier.contains(Modifier::DIM))
        .set(Effects::INVERT, cell.modifier.contains(Modifier::REVERSED));
    Style::new().fg_color(color.map(Into::into)).effects(effects)
}
