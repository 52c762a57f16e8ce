//! The events that the screen reacts to, whatever their source, and the keys of the command table.

use ratatui::layout::Position;
use tui_input::InputRequest;

use crate::debugger::Key;

pub(crate) use ratatui_textarea::{Input as KeyEvent, Key as KeyCode};

#[derive(Clone, Debug)]
pub(crate) enum Event {
    Key(KeyEvent),
    Paste(String),
    Mouse(MouseAction, Position),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum MouseAction {
    Click,
    ScrollUp,
    ScrollDown,
}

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
    let &Event::Key(KeyEvent { key, ctrl, alt, .. }) = event else { return None };
    if alt && !ctrl {
        return Some(Press::Other);
    }
    // AltGr arrives as Ctrl and Alt together, and types an ordinary character.
    let is_control = ctrl && !alt;
    Some(Press::Key(match key {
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

/// Applies a key to a line that is being typed, with the bindings of Readline.
pub(crate) fn edit_line(line: &mut tui_input::Input, KeyEvent { key, ctrl, alt, .. }: &KeyEvent) {
    use KeyCode::{Backspace, Char, Delete, End, Home, Left, Right};
    line.handle(match (key, ctrl, alt) {
        (&Char(character), ..) if ctrl == alt => InputRequest::InsertChar(character),
        (Char('w'), true, _) | (Backspace, _, true) => InputRequest::DeletePrevWord,
        (Backspace, ..) | (Char('h'), true, _) => InputRequest::DeletePrevChar,
        (Delete, true, _) => InputRequest::DeleteNextWord,
        (Delete, ..) => InputRequest::DeleteNextChar,
        (Left, true, _) => InputRequest::GoToPrevWord,
        (Right, true, _) => InputRequest::GoToNextWord,
        (Left, ..) | (Char('b'), true, _) => InputRequest::GoToPrevChar,
        (Right, ..) | (Char('f'), true, _) => InputRequest::GoToNextChar,
        (Home, ..) | (Char('a'), true, _) => InputRequest::GoToStart,
        (End, ..) | (Char('e'), true, _) => InputRequest::GoToEnd,
        (Char('u'), true, _) => InputRequest::DeleteLine,
        (Char('k'), true, _) => InputRequest::DeleteTillEnd,
        (Char('y'), true, _) => InputRequest::Yank,
        _ => return,
    });
}
