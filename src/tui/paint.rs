//! Paints a scene into ratatui's buffer.

use ratatui::buffer::Buffer;
use ratatui::layout::{Position, Rect};
use ratatui::style::{Color, Modifier, Style};
use ratatui::symbols::border;
use ratatui::symbols::merge::MergeStrategy;
use ratatui::widgets::{Block, Widget};

use super::scene::{Panel, Scene, inside};
use crate::render::{Charset, Colors, Hue, Ink, Text, Weight};

const ASCII_BORDER: border::Set<'_> = border::Set {
    top_left: "+",
    top_right: "+",
    bottom_left: "+",
    bottom_right: "+",
    vertical_left: "|",
    vertical_right: "|",
    horizontal_top: "-",
    horizontal_bottom: "-",
};

pub(crate) fn paint(scene: &Scene, appearance: Appearance, buffer: &mut Buffer) {
    let panels =
        || scene.panels.iter().filter(|panel| panel.area.width > 1 && panel.area.height > 1);
    // Neighbours share a border, so all borders come before any title.
    for panel in panels() {
        let block =
            Block::bordered().border_style(Modifier::DIM).merge_borders(MergeStrategy::Exact);
        let block = if appearance.charset == Charset::Ascii {
            block.border_set(ASCII_BORDER)
        } else {
            block
        };
        block.render(panel.area, buffer);
    }
    panels().for_each(|panel| contents(panel, appearance, buffer));
    for (position, text) in &scene.lines {
        write(
            text,
            *position,
            usize::from(scene.area.width.saturating_sub(position.x)),
            appearance.colors,
            buffer,
        );
    }
}

fn contents(panel: &Panel, Appearance { charset, colors, .. }: Appearance, buffer: &mut Buffer) {
    let ((width, _), left) = (inside(panel.area), panel.area.x + 1);
    let mut title = match panel.has_focus {
        true => Text::of(charset, Ink::Accent, &format!("[{}]", panel.title)),
        false => Text::of(charset, Ink::Meta, &format!(" {} ", panel.title)),
    };
    if !panel.note.is_empty() && title.width() + 8 < width {
        title.push(Ink::Prose, &format!(" {} ", panel.note));
    }
    write(&title, Position { x: left, y: panel.area.y }, width, colors, buffer);
    for (y, row) in (panel.area.y + 1..).zip(&panel.rows) {
        if row.is_selected {
            write(&row.text.in_ink(Ink::Prose), Position { x: left, y }, width, colors, buffer);
            buffer.set_style(Rect::new(left, y, width as u16, 1), Modifier::REVERSED);
        } else {
            write(&row.text, Position { x: left, y }, width, colors, buffer);
        }
    }
}

fn write(
    text: &Text,
    Position { mut x, y }: Position,
    width: usize,
    colors: Colors,
    buffer: &mut Buffer,
) {
    let end = usize::from(x) + width;
    for (piece, ink, is_marked) in text.cut_to(width).pieces() {
        if buffer.area.contains(Position { x, y }) {
            x = buffer
                .set_stringn(
                    x,
                    y,
                    piece,
                    end.saturating_sub(x.into()),
                    style(ink, is_marked, colors),
                )
                .0;
        }
    }
}

/// With colours off no colour is ever set, since crossterm would then wipe bold and reverse too.
fn style(ink: Ink, is_marked: bool, colors: Colors) -> Style {
    if is_marked {
        return Style::reset().add_modifier(Modifier::REVERSED | Modifier::BOLD);
    }
    let (hue, weight) = ink.look();
    let color = match hue.filter(|_| colors == Colors::On) {
        None => Color::Reset,
        Some(Hue::Red) => Color::Red,
        Some(Hue::Green) => Color::Green,
        Some(Hue::Magenta) => Color::Magenta,
        Some(Hue::Cyan) => Color::Cyan,
    };
    Style::reset().fg(color).add_modifier(match weight {
        Weight::Faint => Modifier::DIM,
        Weight::Normal => Modifier::empty(),
        Weight::Bold => Modifier::BOLD,
    })
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Appearance {
    pub charset: Charset,
    pub colors: Colors,
    pub uses_mouse: bool,
}
