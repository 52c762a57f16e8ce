//! The rows of an answer in plain text, and the two layouts that have one judgment to a row:
//! numbered lines, and an outline.

use rustc_hash::FxHashMap;

use super::written::{
    Refusal, WrittenNode, WrittenTree, arrows, balance, continues, has_arrow, has_judgment,
};
use crate::grading::read::tidy::tidy;
use crate::syntax::outer_places;

/// Words after a judgment that name no rule.
const FILLERS: &str = "by rule rules on from and using with via the to of applied line lines axiom expression \
                       evaluation definition arithmetic premise premises - – —";
const REASONS: [&str; 5] = [" by ", " from ", " using ", " via ", "//"];
const BULLETS: [char; 12] = [' ', '-', '*', '•', '·', '+', '|', '│', '├', '└', '─', '`'];

pub(super) struct Row {
    pub text: String,
    pub line: usize,
}

fn indentation(text: &str) -> usize {
    text.chars().take_while(|sign| BULLETS.contains(sign)).count()
}

/// Takes the definitions out of `rows`, and leaves blank rows in their place.
pub(super) fn take_definitions(rows: &mut [Row], tree: &mut WrittenTree<'_>) {
    let mut at = 0;
    while at < rows.len() {
        let (first, mut text) = (at, tidy(&rows[at].text));
        at += 1;
        if !tree.is_definition(&text) {
            continue;
        }
        let (mut open, margin) = (balance(&text), indentation(&text));
        while let Some(next) =
            rows.get(at).map(|row| tidy(&row.text)).filter(|next| !next.trim().is_empty())
        {
            let hangs = indentation(&next) > margin
                && !tree.is_definition(&next)
                && !super::bars::has_bar(&next);
            let is_above_bar = rows.get(at + 1).is_some_and(|row| super::bars::has_bar(&row.text));
            if open <= 0 && (!hangs || has_judgment(&next) || is_above_bar) {
                break;
            }
            open += balance(&next);
            text.extend([" ", next.trim()]);
            at += 1;
        }
        tree.define(&text, rows[first].line);
        rows[first..at].iter_mut().for_each(|row| row.text.clear());
    }
}

/// The number that a row starts with, as in `(3)`, `3.` or `3)`, and the rest.
fn numbered(text: &str) -> Option<(usize, &str)> {
    let text = text.trim_start_matches(BULLETS);
    let inner = text.trim_start_matches(['(', '[']);
    let (digits, rest) = inner.split_at(inner.find(|c: char| !c.is_ascii_digit())?);
    Some((digits.parse().ok()?, rest.strip_prefix([')', ']', '.', ':'])?))
}

/// A judgment, and the words after it that say why it holds.
fn split_reason(text: &str) -> (&str, &str) {
    let result = arrows(text).last().unwrap_or(0);
    let starts_reason = |&at: &usize| {
        let (before, rest) = text.split_at(at);
        let bracketed = rest
            .strip_prefix(" [")
            .or(rest.strip_prefix(" ("))
            .and_then(|inside| inside.split([']', ')']).next());
        let is_label = bracketed.is_some_and(|label| {
            !label.contains(['↦', '>', '→', '=', '/', '{', '←']) && has_arrow(before)
        });
        (REASONS.iter().any(|word| rest.starts_with(word)) || rest.starts_with("  ") || is_label)
            && !continues(before, rest)
    };
    text.split_at(
        outer_places(text).filter(|&at| at > result).find(starts_reason).unwrap_or(text.len()),
    )
}

/// The rule that a reason names, and the lines that it cites.
pub(super) fn read_reason(reason: &str) -> (Option<String>, Vec<usize>) {
    let words = reason.split(|c: char| c.is_whitespace() || ",;:()[]/&✓✗".contains(c));
    let words = words.map(|word| word.trim_matches('.')).filter(|word| !word.is_empty());
    let (mut name, mut cited) = (Vec::new(), Vec::new());
    for word in
        words.filter(|word| !FILLERS.split(' ').any(|filler| filler.eq_ignore_ascii_case(word)))
    {
        let (first, last) = word.split_once(['-', '–']).unwrap_or((word, word));
        match (first.parse::<usize>(), last.parse::<usize>()) {
            (Ok(first), Ok(last)) => cited.extend((first..=last).take(20)),
            _ => name.push(word),
        }
    }
    ((!name.is_empty()).then(|| name.join(" ")), cited)
}

/// The rows that are not blank, with each one that is broken in two joined again.
fn joined(rows: &[Row], is_rest: impl Fn(&str, &str) -> bool) -> Vec<Row> {
    let mut whole: Vec<Row> = Vec::new();
    for row in rows.iter().filter(|row| !row.text.trim().is_empty()) {
        let text = tidy(&row.text);
        match whole.last_mut() {
            Some(last) if is_rest(&last.text, &text) => last.text.extend([" ", text.trim()]),
            _ => whole.push(Row { text, line: row.line }),
        }
    }
    whole
}

pub(super) fn is_numbered(rows: &[Row]) -> bool {
    let first = rows.iter().find(|row| numbered(&row.text).is_some() || has_arrow(&row.text));
    first.is_some_and(|row| numbered(&row.text).is_some())
}

pub(super) fn read_numbered(rows: &[Row], tree: &mut WrittenTree<'_>) -> Result<(), Refusal> {
    let is_rest = |text: &str, next: &str| {
        let is_reason = REASONS.iter().any(|word| next.trim_start().starts_with(word.trim_start()));
        numbered(text).is_some()
            && numbered(next).is_none()
            && (is_reason || continues(text, next) || !has_arrow(text))
    };
    let (mut by_number, mut citations) = (FxHashMap::default(), Vec::new());
    for Row { text, line } in joined(rows, is_rest) {
        let Some((number, text)) = numbered(&text) else {
            if has_arrow(&text) {
                return Err(("this line has no number".to_owned(), Some(line)));
            }
            continue;
        };
        let (text, reason) = split_reason(text.trim());
        let (label, cited) = read_reason(reason);
        let node =
            tree.add(WrittenNode { text: text.to_owned(), line, label, premises: Vec::new() })?;
        if by_number.insert(number, node).is_some() {
            return Err((format!("two lines have the number {number}"), Some(line)));
        }
        citations.push((node, cited));
    }
    let mut is_cited = vec![false; tree.nodes.len()];
    for (node, cited) in citations {
        for number in cited {
            let missing = || (format!("there is no line ({number})"), Some(tree.nodes[node].line));
            let premise = *by_number.get(&number).ok_or_else(missing)?;
            tree.nodes[node].premises.push(premise);
            is_cited[premise] = true;
        }
    }
    (0..is_cited.len()).filter(|&node| !is_cited[node]).for_each(|root| tree.add_root(root));
    Ok(())
}

/// Reads an outline, which has each conclusion above its premises and those indented.
pub(super) fn read_outline(rows: &[Row], tree: &mut WrittenTree<'_>) -> Result<(), Refusal> {
    let is_rest =
        |text: &str, next: &str| WrittenTree::heading_of(text).is_none() && continues(text, next);
    let mut open: Vec<(usize, usize)> = Vec::new();
    for Row { text, line } in joined(rows, is_rest) {
        let indented = indentation(&text);
        // A bullet has a space after it, and the minus of `-1 < 0` has none.
        let bullets = text.len() - text.trim_start_matches(BULLETS).len();
        let text = text
            [text[..bullets].rfind([' ', '─']).map_or(0, |at| text.ceil_char_boundary(at + 1))..]
            .trim();
        while open.pop_if(|(outer, _)| *outer >= indented).is_some() {}
        if tree.take_heading(text) {
            open.clear();
            continue;
        } else if open.is_empty() && !has_arrow(text) {
            continue;
        }
        // `derive` puts the rule first, and side conditions last.
        let leading = ["  ", ": ", "] "].iter().filter_map(|gap| text.split_once(gap));
        let (label, text) = leading
            .into_iter()
            .find(|(name, _)| !name.contains(' ') && (tree.words.is_rule)(name))
            .unwrap_or(("", text));
        let mut parts = text.trim().split("  as ");
        let (text, reason) = split_reason(parts.next().unwrap_or_default());
        let conditions = parts.map(|text| {
            tree.add(WrittenNode { text: text.to_owned(), line, ..WrittenNode::default() })
        });
        let (premises, label) =
            (conditions.collect::<Result<_, _>>()?, read_reason(&format!("{label} {reason}")).0);
        let node = tree.add(WrittenNode { text: text.to_owned(), line, label, premises })?;
        match open.last() {
            Some(&(_, parent)) => tree.nodes[parent].premises.push(node),
            None => tree.add_root(node),
        }
        open.push((indented, node));
    }
    Ok(())
}
