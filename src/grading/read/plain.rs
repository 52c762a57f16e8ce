//! An answer as plain rows of text, whether it came from Word, Markdown, HTML, LaTeX or JSON.

use std::collections::BTreeMap;

use serde::Deserialize;
use unicode_normalization::UnicodeNormalization;

use super::html;
use super::latex::{self, LINE_BREAK, ROW_BREAK};
use super::own_notation::OwnNotation;
use crate::semantics::Semantics;
use crate::syntax::printable;

pub(in crate::grading) struct Plain {
    pub text: String,
    /// Where each row starts in `text`, and the line of the answer that it comes from.
    rows: Vec<(usize, usize)>,
}

impl Plain {
    /// The rows of `answer`, or `None` if it is LaTeX whose macros never end.
    pub fn of(answer: &str, semantics: &Semantics) -> Option<Plain> {
        let is_json = answer.lines().next().and_then(from_json).is_some();
        let shown = (!is_json && html::is_html(answer)).then(|| html::to_text(answer));
        let answer = shown.as_deref().unwrap_or(answer);
        let typeset =
            if !is_json && latex::is_latex(answer) { Some(latex::to_text(answer)?) } else { None };
        let notation = OwnNotation::of(semantics);
        let (mut plain, mut line) = (Plain { text: String::new(), rows: Vec::new() }, 1);
        for row in typeset.as_deref().unwrap_or(answer).split_inclusive(['\n', ROW_BREAK]) {
            plain.rows.push((plain.text.len(), line));
            line += row.matches(['\n', LINE_BREAK]).count();
            plain.text += &match is_json.then(|| from_json(row)).flatten() {
                Some(row) => tidy(&row),
                None => notation.iter().fold(tidy(row), |row, notation| notation.translate(&row)),
            };
            plain.text.push('\n');
        }
        Some(plain)
    }

    pub fn row_of(&self, offset: usize) -> usize {
        self.rows.partition_point(|&(start, _)| start <= offset).saturating_sub(1)
    }

    pub fn line_of(&self, offset: usize) -> usize {
        self.rows.get(self.row_of(offset)).map_or(1, |&(_, line)| line)
    }
}

/// What is left of LaTeX source for one row.
pub(in crate::grading) fn typeset(source: &str) -> String {
    tidy(&latex::to_text(source).unwrap_or_default())
}

/// Normalises one row: signs that word processors spell in several ways get one spelling.
pub(in crate::grading) fn tidy(row: &str) -> String {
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

/// A line of `whilst trace --format json`, as it would be written by hand.
fn from_json(row: &str) -> Option<String> {
    #[derive(Deserialize)]
    struct Line {
        step: Option<u64>,
        rule: Option<String>,
        #[serde(default)]
        context: Vec<String>,
        program: Option<String>,
        pc: Option<u64>,
        store: BTreeMap<String, String>,
    }
    let Line { step, rule, context, program, pc, store } = serde_json::from_str(row).ok()?;
    let bindings: Vec<_> = store.iter().map(|(name, value)| format!("{name} ↦ {value}")).collect();
    let heap = format!("{{{}}}", bindings.join(", "));
    let labels: String = rule.iter().chain(&context).map(|name| format!("[{name}] ")).collect();
    let arrow = match step {
        None => "finally ",
        Some(0) => "",
        Some(_) => "→ ",
    };
    Some(printable(&match pc.map(|pc| pc.to_string()).or(program) {
        Some(control) => format!("{labels}{arrow}⟨{control}, {heap}⟩"),
        None => format!("{labels}{arrow}{heap}"),
    }))
}
