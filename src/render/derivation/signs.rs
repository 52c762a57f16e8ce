//! A rule set's notation: its templates filled in, its operators, and its rules' names.

use crate::render::{Charset, Ink, Text};
use crate::semantics::{Rule, Semantics, Sign};

/// Each plain character with its raised and its lowered form.
const RAISED: (&str, &str) = ("0123456789tf", "⁰¹²³⁴⁵⁶⁷⁸⁹ᵗᶠ");
const LOWERED: (&str, &str) = ("0123456789aehklmnopstx", "₀₁₂₃₄₅₆₇₈₉ₐₑₕₖₗₘₙₒₚₛₜₓ");

#[derive(Clone, Copy)]
pub(crate) struct Signs<'a> {
    pub semantics: &'a Semantics,
    pub charset: Charset,
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Level {
    Raised,
    Lowered,
}

/// The plain character of a superscript or a subscript.
pub(crate) fn unscripted(character: char) -> Option<(char, Level)> {
    if character.is_ascii() {
        return None;
    }
    [(RAISED, Level::Raised), (LOWERED, Level::Lowered)].into_iter().find_map(
        |((plain, shifted), level)| {
            plain
                .chars()
                .zip(shifted.chars())
                .find(|(_, shifted)| *shifted == character)
                .map(|(plain, _)| (plain, level))
        },
    )
}

fn scripted(text: &str, (plain, shifted): (&str, &str)) -> Option<String> {
    text.chars().map(|character| shifted.chars().nth(plain.find(character)?)).collect()
}

/// `comp1_sos` as comp¹ₛₒₛ, and `if_tt_ns` as ifᵗᵗₙₛ.
fn with_scripts(name: &str) -> Option<String> {
    let (front, lowered) = name.rsplit_once('_')?;
    let digits = front.trim_end_matches(|c: char| c.is_ascii_digit()).len();
    let (stem, raised) = front.split_once('_').unwrap_or_else(|| front.split_at(digits));
    Some(format!("{stem}{}{}", scripted(raised, RAISED)?, scripted(lowered, LOWERED)?))
}

/// Fills the placeholders of `template`, which are names in braces. What is filled in is never
/// searched for placeholders itself.
pub(crate) fn fill(charset: Charset, template: &str, parts: &[(&str, &Text)]) -> Text {
    let (mut text, mut written) = (Text::new(charset), 0);
    for (at, _) in template.match_indices('{') {
        if let Some((hole, part)) = parts.iter().find(|(hole, _)| template[at..].starts_with(hole))
        {
            text.symbol(&template[written..at]).append(part);
            written = at + hole.len();
        }
    }
    text.symbol(&template[written..]);
    text
}

/// Writes a configuration. If the program has finished, that is the bare heap.
pub(crate) fn configuration(template: &str, program: &Text, heap: &Text) -> Text {
    match program.as_str() {
        "" => heap.clone(),
        _ => fill(heap.charset, template, &[("{program}", program), ("{heap}", heap)]),
    }
}

impl<'a> Signs<'a> {
    pub fn new(semantics: &'a Semantics, charset: Charset) -> Signs<'a> {
        Signs { semantics, charset }
    }

    pub fn fill(self, sign: Sign, parts: &[(&str, &Text)]) -> Text {
        fill(self.charset, self.semantics.sign(sign), parts)
    }

    pub fn configuration(self, program: &Text, heap: &Text) -> Text {
        configuration(self.semantics.sign(Sign::Configuration), program, heap)
    }

    /// The big step of a statement, or the value of a number or a condition.
    pub fn big_step(self, sign: Sign, subject: &Text, heap: &Text, result: &Text) -> Text {
        let (what, outcome) = if sign == Sign::BigStep {
            ("{program}", "{result}")
        } else {
            ("{expression}", "{value}")
        };
        self.fill(sign, &[(what, subject), ("{heap}", heap), (outcome, result)])
    }

    /// How an operator is written, given its plain spelling.
    pub fn spelling(self, plain: &str) -> &str {
        self.semantics.sign(match plain {
            ":=" => Sign::Assign,
            // There `!` reads a location.
            "not" if self.has_dereference() && self.semantics.sign(Sign::Not) == "!" => {
                return plain;
            }
            "not" => Sign::Not,
            "and" => Sign::And,
            "or" => Sign::Or,
            "<=" => Sign::AtMost,
            ">=" => Sign::AtLeast,
            "!=" => Sign::Unequal,
            // The ASCII stand-in for a raised dot is a full stop.
            "*" if self.charset == Charset::Unicode => Sign::Times,
            _ => return plain,
        })
    }

    pub fn has_dereference(self) -> bool {
        self.semantics.extension.has_dereference
    }

    /// A rule's name as it is shown.
    pub fn name(self, rule: Rule) -> String {
        let name = self.semantics.rule_name(rule);
        let has_scripts =
            self.charset == Charset::Unicode && self.semantics.sign(Sign::Scripts) == "scripts";
        has_scripts.then(|| with_scripts(name)).flatten().unwrap_or_else(|| name.to_owned())
    }

    /// The name beside the line of an inference.
    pub fn label(self, rule: Rule) -> Text {
        let name = Text::of(self.charset, Ink::Rule, &self.name(rule));
        if name.width() == 0 {
            return name;
        }
        self.fill(Sign::Label, &[("{name}", &name)]).in_ink(Ink::Rule)
    }

    /// The width of the longest name that one of `rules` goes by, if it takes a step of its own.
    pub fn widest(self, rules: impl IntoIterator<Item = Rule>) -> usize {
        let working =
            rules.into_iter().filter(|rule| !rule.is_congruence(self.semantics.behaviour));
        working
            .map(|rule| Text::of(self.charset, Ink::Rule, &self.name(rule)).width())
            .max()
            .unwrap_or(0)
    }
}
