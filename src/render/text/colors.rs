//! How each ink looks in a terminal. Only the terminal's own palette is used. Words are in its
//! default colour, in magenta or in red, which alone are legible on both white and black.

use anstyle::{AnsiColor, Style};

use crate::render::{Ink, Text};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Colors {
    Off,
    On,
}

#[derive(Clone, Copy)]
pub(crate) enum Hue {
    Red,
    Green,
    Magenta,
    Cyan,
}

#[derive(Clone, Copy)]
pub(crate) enum Weight {
    Faint,
    Normal,
    Bold,
}

impl Ink {
    pub fn look(self) -> (Option<Hue>, Weight) {
        match self {
            Ink::Symbol | Ink::Name | Ink::Number | Ink::Prose => (None, Weight::Normal),
            Ink::Keyword | Ink::Meta => (None, Weight::Bold),
            Ink::Rule | Ink::Accent => (Some(Hue::Magenta), Weight::Bold),
            Ink::Good => (Some(Hue::Green), Weight::Bold),
            Ink::Lane(lane) => {
                (Some([Hue::Cyan, Hue::Magenta, Hue::Green, Hue::Red][lane % 4]), Weight::Bold)
            }
            Ink::Bad => (Some(Hue::Red), Weight::Bold),
            Ink::Faint => (None, Weight::Faint),
        }
    }
}

impl Colors {
    /// The text, with escape sequences if colours are on.
    pub fn paint(self, text: &Text) -> String {
        if self == Colors::Off {
            return text.to_string();
        }
        let painted = text.pieces().map(|(piece, ink, _)| {
            let (hue, weight) = ink.look();
            let style = Style::new().fg_color(hue.map(|hue| match hue {
                Hue::Red => AnsiColor::Red.into(),
                Hue::Green => AnsiColor::Green.into(),
                Hue::Magenta => AnsiColor::Magenta.into(),
                Hue::Cyan => AnsiColor::Cyan.into(),
            }));
            let style = match weight {
                Weight::Faint => style.dimmed(),
                Weight::Normal => style,
                Weight::Bold => style.bold(),
            };
            format!("{style}{piece}{style:#}")
        });
        painted.collect()
    }
}
