//! The rows of the Heap pane for pinned expressions.

use crate::debugger::snapshot::{PinEntry, PinSource, PinValue};
use crate::render::{Charset, Ink, Text};
use crate::syntax::Role;

/// The rows of at most `most` pins, in their order.
pub(super) fn pin_rows(
    pins: &[PinEntry],
    charset: Charset,
    width: usize,
    most: usize,
) -> Vec<Text> {
    let mut pins: Vec<_> = pins.iter().enumerate().collect();
    pins.sort_by_key(|(_, pin)| !pin.is_essential);
    pins.truncate(most);
    pins.sort_by_key(|&(position, _)| position);
    pins.into_iter().map(|(_, pin)| pin_row(pin, charset, width)).collect()
}

/// The row of one pin. The expression may be shortened, but never its value.
fn pin_row(pin: &PinEntry, charset: Charset, width: usize) -> Text {
    let mut text =
        Text::of(charset, Ink::Bad, if pin.source == PinSource::Watch { "◆" } else { " " });
    let (ink, sign, value) = match &pin.value {
        PinValue::Number { value } => (Ink::Prose, "  ", format!(" = {}", value.brief())),
        PinValue::True => (Ink::Good, "✓ ", String::new()),
        PinValue::NotDue => (Ink::Faint, "✗ ", String::new()),
        PinValue::False => (Ink::Bad, "✗ ", String::new()),
        PinValue::Open | PinValue::Unknown => (Ink::Faint, "? ", String::new()),
    };
    let value = Text::of(charset, Ink::Number, &value);
    let room = width.saturating_sub(3 + value.width()).max(2);
    text.push(ink, sign).append(&Text::of(charset, Ink::Prose, &pin.text).cut_to(room));
    let (ink, label) = match pin.source {
        PinSource::Annotation { has_failed: true, .. } => (Ink::Bad, "failed ".to_owned()),
        PinSource::Annotation { role, .. } => (
            Ink::Faint,
            match role {
                Role::Precondition => "pre ",
                Role::Postcondition => "post ",
                Role::Invariant if ink == Ink::Faint => "not due ",
                Role::Invariant => "inv ",
                Role::Variant => "variant ",
                Role::Assertion => "",
            }
            .to_owned(),
        ),
        PinSource::Display { number } => (Ink::Faint, format!("{number} ")),
        PinSource::Watch => (Ink::Faint, String::new()),
    };
    if text.append(&value).width() + label.len() < width {
        text.pad_to(width - label.len()).push(ink, &label);
    }
    text
}
