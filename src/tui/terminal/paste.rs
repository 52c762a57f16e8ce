//! Recognises a paste on Windows, where the console reports it as separate keys.

use std::collections::BTreeSet;

use crate::tui::state::keys::{Event, KeyCode, KeyEvent};

/// Fewer different keys than this may be a held key, or keys typed during a slow step.
const FEWEST_DIFFERENT_KEYS: usize = 4;

/// Joins events that arrived all at once into one paste, if they spell a text.
pub(super) fn join_paste(burst: Vec<Event>) -> Vec<Event> {
    match burst.iter().map(typed).collect::<Option<String>>() {
        Some(text) if BTreeSet::from_iter(text.chars()).len() >= FEWEST_DIFFERENT_KEYS => {
            vec![Event::Paste(text)]
        }
        _ => burst,
    }
}

pub(super) fn typed(event: &Event) -> Option<char> {
    match *event {
        Event::Key(KeyEvent { key: KeyCode::Char(character), ctrl, alt, .. }) if ctrl == alt => {
            Some(character)
        }
        Event::Key(KeyEvent { key: KeyCode::Enter, .. }) => Some('\n'),
        Event::Key(KeyEvent { key: KeyCode::Tab, .. }) => Some('\t'),
        _ => None,
    }
}

#[test]
fn only_a_burst_of_varied_text_is_a_paste() {
    let key = |key| Event::Key(KeyEvent { key, ..KeyEvent::default() });
    let keys =
        |text: &str| Vec::from_iter(text.chars().map(|character| key(KeyCode::Char(character))));
    let program = [keys("q := 1"), vec![key(KeyCode::Enter)]].concat();
    assert!(matches!(&join_paste(program)[..], [Event::Paste(text)] if text == "q := 1\n"));
    assert_eq!(join_paste(keys("ssssssb")).len(), 7);
    assert_eq!(join_paste([keys("12sd"), vec![key(KeyCode::Left)]].concat()).len(), 5);
}
