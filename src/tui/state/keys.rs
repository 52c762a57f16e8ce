//! From the terminal's key events to the keys of the command table.

use crossterm::event::{Event, KeyCode, KeyEvent, KeyEventKind, KeyModifiers};

use crate::debugger::Key;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Press {
    Key(Key),
    /// Ctrl-C
    Interrupt,
    /// Ctrl-Z
    Suspend,
    /// Any other key. Only a line that is being typed has a use for it.
    Other,
}

/// Classifies a key event. Returns `None` for any other event.
pub(crate) fn press(event: &Event) -> Option<Press> {
    let Event::Key(KeyEvent {
        code,
        modifiers,
        kind: KeyEventKind::Press | KeyEventKind::Repeat,
        ..
    }) = *event
    else {
        return None;
    };
    // AltGr arrives as Ctrl and Alt together, and types an ordinary character.
    let is_control =
        modifiers.contains(KeyModifiers::CONTROL) && !modifiers.contains(KeyModifiers::ALT);
    if modifiers.contains(KeyModifiers::ALT) && !modifiers.contains(KeyModifiers::CONTROL) {
        return Some(Press::Other);
    }
    Some(Press::Key(match code {
        KeyCode::Char('c') if is_control => return Some(Press::Interrupt),
        KeyCode::Char('z') if is_control => return Some(Press::Suspend),
        KeyCode::Char('j' | 'm') if is_control => Key::Enter,
        KeyCode::Char('h') if is_control => Key::Backspace,
        KeyCode::Char(character) if !is_control => Key::Char(character),
        KeyCode::Left => Key::Left,
        KeyCode::Right => Key::Right,
        KeyCode::Up => Key::Up,
        KeyCode::Down => Key::Down,
        KeyCode::PageUp => Key::PageUp,
        KeyCode::PageDown => Key::PageDown,
        KeyCode::Home => Key::Home,
        KeyCode::End => Key::End,
        KeyCode::Backspace => Key::Backspace,
        KeyCode::Tab => Key::Tab,
        KeyCode::Enter => Key::Enter,
        KeyCode::Esc => Key::Esc,
        _ => return Some(Press::Other),
    }))
}
