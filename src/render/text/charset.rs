//! The symbols of the notation, and their stand-ins under `--ascii`.

use std::borrow::Cow;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Charset {
    #[default]
    Unicode,
    Ascii,
}

impl Charset {
    /// Replaces symbols by their ASCII stand-ins. Letters are left alone, because they may be part
    /// of a name.
    pub fn convert(self, text: &str) -> Cow<'_, str> {
        if self == Charset::Unicode || text.is_ascii() {
            return Cow::Borrowed(text);
        }
        // A subscript on an arrow is a sign, where one on a name is a letter.
        let text = text.replace("→₁", "->1");
        let mut converted = String::with_capacity(text.len());
        for character in text.chars() {
            match stand_in(character) {
                Some(ascii) => converted.push_str(ascii),
                None => converted.push(character),
            }
        }
        Cow::Owned(converted)
    }

    /// `stem` with `number` as its subscript.
    pub fn numbered(self, stem: &str, number: usize) -> String {
        let lower =
            |digit: char| digit.to_digit(10).and_then(|digit| char::from_u32('₀' as u32 + digit));
        let digits = number.to_string();
        match self {
            Charset::Unicode => stem.chars().chain(digits.chars().filter_map(lower)).collect(),
            Charset::Ascii => format!("{stem}{digits}"),
        }
    }
}

fn stand_in(symbol: char) -> Option<&'static str> {
    Some(match symbol {
        '⟨' | '◀' => "<",
        '⟩' | '▶' => ">",
        '↦' => "|->",
        '→' => "->",
        '←' => "<-",
        '↑' | '▲' => "^",
        '↓' => "v",
        '⇓' | '⇒' => "=>",
        '⇝' => "~>",
        '⟶' => "-->",
        '⟹' => "==>",
        '⟦' => "[[",
        '⟧' => "]]",
        '∅' => "{}",
        '⊢' => "|-",
        '…' => "...",
        '≤' | '⩽' => "<=",
        '≥' | '⩾' => ">=",
        '≠' => "!=",
        '≔' => ":=",
        '≜' => "=def",
        '¬' => "!",
        '∧' => "/\\",
        '∨' => "\\/",
        '∀' => "forall ",
        '∃' => "exists ",
        '⊤' => "true",
        '⊥' => "false",
        '∥' | '‖' => "par",
        '×' | '●' | '∗' | '⋅' => "*",
        '·' => ".",
        '↻' => "@",
        '◆' => "#",
        '◇' | '○' => "o",
        '✓' => "+",
        '✗' => "x",
        '−' | '–' | '─' => "-",
        '━' => "=",
        '┄' => ".",
        '│' | '┃' => "|",
        '┌' | '┐' | '└' | '┘' | '├' | '┤' | '┬' | '┴' | '┼' => "+",
        '▁' => "_",
        '▂' | '▃' => ".",
        '▄' | '▅' => "o",
        '▆' | '▇' | '█' => "#",
        '\u{A0}' => " ",
        '�' | '\u{2400}'..='\u{2421}' => "?",
        _ => return None,
    })
}
