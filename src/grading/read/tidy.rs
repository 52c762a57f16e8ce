//! Gives one spelling to signs that word processors and terminals spell in several ways.

use unicode_normalization::UnicodeNormalization;

use super::latex::{LINE_BREAK, ROW_BREAK};

/// Normalises one row: signs that word processors spell in several ways get one spelling.
pub(crate) fn tidy(row: &str) -> String {
    let (mut tidied, mut rest) = (String::with_capacity(row.len()), row);
    while let Some(character) = rest.chars().next() {
        rest = &rest[character.len_utf8()..];
        match character {
            '\n'
            | ROW_BREAK
            | LINE_BREAK
            | '`'
            | '\u{AD}'
            | '\u{200B}'
            | '\u{2060}'..='\u{2064}'
            | '\u{FE0F}'
            | '\u{FEFF}' => {}
            '*' if rest.starts_with('*') && !tidied.ends_with('(') => rest = &rest[1..],
            '\\' if rest.starts_with(['*', '_', '[', ']', '<', '>', '{', '}']) => {}
            // The colours of a terminal.
            '␛' => {
                rest = rest
                    .trim_start_matches(|c: char| "[;".contains(c) || c.is_ascii_digit())
                    .strip_prefix('m')
                    .unwrap_or(rest)
            }
            '^' if rest.starts_with('\'') => {}
            '^' | '_' if let Some((script, after)) = braced(rest) => {
                let is_prime = script.starts_with('\'');
                tidied.extend((!script.is_empty() && !is_prime).then_some(character));
                tidied.push_str(&tidy(script));
                let ends_word = character == '^' && after.starts_with(char::is_alphanumeric);
                tidied.extend(ends_word.then_some(' '));
                rest = after;
            }
            ' '..='~' => tidied.push(character),
            '\u{2329}' | '\u{3008}' | '‹' | '«' | '⟪' | '❬' | '⧼' | '\u{F0E1}' => {
                tidied.push('⟨')
            }
            '\u{232A}' | '\u{3009}' | '›' | '»' | '⟫' | '❭' | '⧽' | '\u{F0F1}' => {
                tidied.push('⟩')
            }
            // Word takes its arrows from fonts of symbols.
            '\u{F0E0}' | '\u{F0AE}' | '🡪' | '🡒' => tidied.push('→'),
            '\u{F0E8}' | '\u{F0DE}' | '🡺' => tidied.push('⇒'),
            '⟼' => tidied.push('↦'),
            // A stroke through the sign before it, or in LaTeX through the sign after it.
            '\u{338}' => {
                let is_struck = |sign: char| "→⟶⇒⟹=".contains(sign);
                let sign = match rest.trim_start().chars().next().filter(|&sign| is_struck(sign)) {
                    Some(sign) => {
                        rest = &rest.trim_start()[sign.len_utf8()..];
                        Some(sign)
                    }
                    None => tidied.ends_with(is_struck).then(|| tidied.pop()).flatten(),
                };
                tidied.push(if sign == Some('=') { '≠' } else { '↛' });
            }
            '↠' => tidied.push_str("→*"),
            '⋅' | '∙' => tidied.push('·'),
            '“' | '”' | '„' => tidied.push('"'),
            '′' | '’' => tidied.push('\''),
            '″' => tidied.push_str("''"),
            // The letters of an equation editor, and those of full width.
            '\u{1D400}'..='\u{1D7FF}' | 'ℎ' | '\u{FF01}'..='\u{FF5E}' | 'ﬀ'..='ﬄ' => {
                tidied.extend(character.nfkc())
            }
            _ if character.is_whitespace() => tidied.push(' '),
            _ => tidied.push(character),
        }
    }
    tidied
}

/// A short script in braces, and what follows it.
fn braced(text: &str) -> Option<(&str, &str)> {
    let inside = text.strip_prefix('{')?;
    let end = inside[..inside.floor_char_boundary(60)].find('}')?;
    Some((inside[..end].trim(), &inside[end + 1..]))
}
