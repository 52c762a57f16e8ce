//! Cuts a written judgment into its parts, by a template of the notation.
//!
//! A part may hold the very signs that stand between the parts, as the comma in `⟨x, y := 1, 2, E⟩`.
//! So every way to cut the text is offered, and the caller takes one whose parts it can read.

use smallvec::SmallVec;

/// A text that can be cut in more ways than this is not a judgment.
const MAX_CUTS: usize = 64;
const OPENING: &[&str] = &["⟨", "〈", "〈", "<"];
const CLOSING: &[&str] = &["⟩", "〉", "〉", ">"];
const ARROWS: &[&str] = &["⇓", "==>", "=>", "⇒", "⟹", "-->", "->", "→", "⟶", "↓"];

/// The notations that are read under every rule set.
const USUAL_JUDGMENTS: [&str; 3] = [
    "⟨{program}, {heap}⟩ ⇓ {result}",
    "({program}, {heap}) ⇓ {result}",
    "{program}, {heap} ⇓ {result}",
];

pub(crate) type Cut<'t> = SmallVec<[&'t str; 3]>;

/// Text with holes in it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Template {
    /// What stands before, between and after the holes.
    pub words: Vec<String>,
}

/// The ways in which a big-step judgment may be written.
#[derive(Clone, Debug)]
pub(crate) struct JudgmentForms(Vec<(Template, [usize; 3])>);

/// The parts of ⟨S, E⟩ ⇓ E', or of ⟨a, E⟩ ⇓ n.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct JudgmentParts<'t> {
    pub subject: &'t str,
    pub heap: &'t str,
    pub result: &'t str,
}

/// What follows `words` at the start of `text`, in any spacing and any spelling of their signs.
fn after<'t>(text: &'t str, words: &str) -> Option<&'t str> {
    words.chars().filter(|sign| !sign.is_whitespace()).try_fold(text, |text, sign| {
        let text = text.trim_start();
        let spellings = match sign {
            '⟨' => OPENING,
            '⟩' => CLOSING,
            '⇓' | '⇒' | '→' | '⟹' | '⟶' | '↓' => ARROWS,
            '⊢' => &["⊢", "|-"],
            '⟦' => &["⟦", "[["],
            '⟧' => &["⟧", "]]"],
            _ => return text.strip_prefix(sign),
        };
        spellings.iter().find_map(|spelling| text.strip_prefix(spelling))
    })
}

/// The places in `text` that are outside every bracket and quotation, up to its end or to a bracket
/// that it did not open.
pub(crate) fn outer_places(text: &str) -> impl Iterator<Item = usize> {
    let (mut depth, mut is_quoted) = (0, false);
    let places = text.char_indices().chain([(text.len(), ' ')]).map_while(move |(at, sign)| {
        let place = (depth >= 0).then_some((depth == 0 && !is_quoted).then_some(at));
        match sign {
            '"' => is_quoted = !is_quoted,
            _ if is_quoted => {}
            '(' | '[' | '{' | '⟨' | '⟦' => depth += 1,
            ')' | ']' | '}' | '⟩' | '⟧' => depth -= 1,
            _ => {}
        }
        place
    });
    places.flatten()
}

impl Template {
    /// The template, and which of `holes` each of its holes is.
    pub fn of(mut text: &str, holes: &[&str]) -> (Template, Vec<usize>) {
        let (mut words, mut order) = (Vec::new(), Vec::new());
        let first_hole = |text: &str| {
            let found = holes.iter().enumerate();
            found.filter_map(|(number, hole)| Some((text.find(hole)?, number))).min()
        };
        while let Some((at, number)) = first_hole(text) {
            words.push(text[..at].to_owned());
            order.push(number);
            text = &text[at + holes[number].len()..];
        }
        words.push(text.to_owned());
        (Template { words }, order)
    }

    /// Each way in which `text` fills the holes.
    pub fn cuts<'t>(&self, text: &'t str) -> Vec<Cut<'t>> {
        let (mut found, mut tries) = (Vec::new(), MAX_CUTS);
        if let Some((first, rest)) = self.words.split_first()
            && let Some(text) = after(text, first)
        {
            cut(text, rest, &mut Cut::new(), &mut found, &mut tries);
        }
        found
    }
}

fn cut<'t>(
    text: &'t str,
    words: &[String],
    parts: &mut Cut<'t>,
    found: &mut Vec<Cut<'t>>,
    tries: &mut usize,
) {
    let Some((next, later)) = words.split_first() else {
        return found.extend(text.trim().is_empty().then(|| parts.clone()));
    };
    let (text, is_blank) = (text.trim_start(), next.trim().is_empty());
    if is_blank && later.is_empty() {
        return found.extend(
            (!text.is_empty()).then(|| parts.iter().copied().chain([text.trim_end()]).collect()),
        );
    }
    for at in outer_places(text).filter(|&at| at > 0) {
        let is_at_space = text[at..].starts_with(char::is_whitespace);
        let Some(rest) = after(&text[at..], next).filter(|_| is_at_space == is_blank) else {
            continue;
        };
        let Some(left) = tries.checked_sub(1) else { return };
        *tries = left;
        parts.push(text[..at].trim_end());
        cut(rest, later, parts, found, tries);
        parts.pop();
    }
}

impl JudgmentForms {
    /// The templates of a rule set, and then the usual ones.
    pub fn new(own: &[&str]) -> JudgmentForms {
        let mut forms = Vec::new();
        for text in own.iter().chain(&USUAL_JUDGMENTS) {
            // Its arrow may be written as one sign.
            let text = text
                .replace("=>", "⇒")
                .replace("{expression}", "{program}")
                .replace("{value}", "{result}");
            let (template, order) = Template::of(&text, &["{program}", "{heap}", "{result}"]);
            let place = |part| order.iter().position(|&hole| hole == part);
            if let [Some(subject), Some(heap), Some(result)] = [0, 1, 2].map(place) {
                let form = (template, [subject, heap, result]);
                forms.extend((!forms.contains(&form)).then_some(form));
            }
        }
        JudgmentForms(forms)
    }

    /// Each way to read `text` as a judgment, the likeliest first.
    pub fn cuts<'t>(&self, text: &'t str) -> impl Iterator<Item = JudgmentParts<'t>> {
        self.0.iter().flat_map(move |(template, places)| {
            template.cuts(text).into_iter().map(|parts| {
                let [subject, heap, result] = places.map(|place| parts[place]);
                JudgmentParts { subject, heap, result }
            })
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn has_cut(own: &[&str], text: &str, [subject, heap, result]: [&str; 3]) -> bool {
        JudgmentForms::new(own).cuts(text).any(|cut| cut == JudgmentParts { subject, heap, result })
    }

    #[test]
    fn a_part_may_hold_the_signs_of_the_template() {
        assert!(has_cut(&[], "⟨x, y := 1, 2, E⟩ ⇓ E1", ["x, y := 1, 2", "E", "E1"]));
        assert!(has_cut(
            &[],
            "<x > 0,{x |-> 1, y |-> 2}> => true",
            ["x > 0", "{x |-> 1, y |-> 2}", "true"]
        ));
        assert!(has_cut(&[], r#"⟨print ")", E⟩ → E"#, [r#"print ")""#, "E", "E"]));
    }

    #[test]
    fn a_rule_set_may_order_the_parts_otherwise() {
        assert!(has_cut(
            &["{heap} =[ {program} ]=> {result}"],
            "st =[ a[0] := 1 ]=> st'",
            ["a[0] := 1", "st", "st'"]
        ));
        assert!(has_cut(
            &["B⟦{expression}⟧{heap} = {value}"],
            "B[[x = 1]] s = tt",
            ["x = 1", "s", "tt"]
        ));
        assert!(JudgmentForms::new(&[]).cuts("n > 0").next().is_none());
    }
}
