//! The rows of the Heap pane for pinned expressions.

use crate::debugger::{Pin, PinKind, Reading};
use crate::render::{Ink, Text};
use crate::syntax::{Role, Sort};
use crate::tui::state::app::App;

impl App {
    /// The rows of at most `most` pins. Annotations are dropped first, except invariants and those
    /// that have failed or are due.
    pub fn pin_rows(&self, width: usize, most: usize) -> Vec<Text> {
        let mut pins: Vec<_> = self.session.pins().iter().enumerate().collect();
        let has_ended = self.session.here.next.is_none();
        pins.sort_by_key(|(_, (pin, _))| match pin.kind {
            PinKind::Annotation(Role::Postcondition, _) if has_ended => false,
            kind => matches!(kind, PinKind::Annotation(role, false) if role != Role::Invariant),
        });
        pins.truncate(most);
        pins.sort_by_key(|&(position, _)| position);
        pins.into_iter().map(|(_, (pin, reading))| self.pin_row(pin, reading, width)).collect()
    }

    /// The row of one pin. The expression may be shortened, but never its value.
    fn pin_row(&self, pin: &Pin, reading: &Reading, width: usize) -> Text {
        let charset = self.charset();
        let mut text =
            Text::of(charset, Ink::Bad, if pin.kind == PinKind::Watched { "◆" } else { " " });
        let (sign, value) = match (reading, pin.kind) {
            (Some((value, Sort::Number)), _) => {
                ((Ink::Prose, "  "), format!(" = {}", value.brief()))
            }
            (Some((value, _)), _) if value.is_positive() => ((Ink::Good, "✓ "), String::new()),
            // An annotation may be false between the places where it is due.
            (Some(_), PinKind::Annotation(_, false)) => ((Ink::Faint, "✗ "), String::new()),
            (Some(_), _) => ((Ink::Bad, "✗ "), String::new()),
            (None, _) => ((Ink::Faint, "? "), String::new()),
        };
        let value = Text::of(charset, Ink::Number, &value);
        text.push(sign.0, sign.1).append(
            &Text::of(charset, Ink::Prose, &pin.text)
                .cut_to(width.saturating_sub(3 + value.width()).max(2)),
        );
        let (ink, label) = match pin.kind {
            PinKind::Annotation(_, true) => (Ink::Bad, "failed ".to_owned()),
            PinKind::Annotation(Role::Precondition, _) => (Ink::Faint, "pre ".to_owned()),
            PinKind::Annotation(Role::Postcondition, _) => (Ink::Faint, "post ".to_owned()),
            PinKind::Annotation(Role::Invariant, _) if sign.0 == Ink::Faint => {
                (Ink::Faint, "not due ".to_owned())
            }
            PinKind::Annotation(Role::Invariant, _) => (Ink::Faint, "inv ".to_owned()),
            PinKind::Annotation(Role::Variant, _) => (Ink::Faint, "variant ".to_owned()),
            PinKind::Displayed(number) => (Ink::Faint, format!("{number} ")),
            PinKind::Annotation(Role::Assertion, _) | PinKind::Watched => {
                (Ink::Faint, String::new())
            }
        };
        if text.append(&value).width() + label.len() < width {
            text.pad_to(width - label.len()).push(ink, &label);
        }
        text
    }
}
