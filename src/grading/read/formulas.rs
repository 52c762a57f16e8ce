//! Finds the values with symbols in written heaps, and puts corners around them: `{x ↦ ⌜a + 1⌝}`.
//!
//! The grammar takes a formula only between corners. So `{x = y}` stays prose in an answer about a
//! run without symbols.

use std::collections::BTreeSet;
use std::iter::once;
use std::ops::Range;

use crate::semantics::{Heap, read_assumption, read_value};
use crate::syntax::outer_places;
use crate::value::{Proposition, Value};

/// A value with more bytes than this is not looked for, so that a long row takes linear time.
const LONGEST: usize = 12_000;
/// These make a binding wherever they stand.
const MAPS_TO: [&str; 7] = ["↦", "|->", "|-->", "|→", "!->", "!→", "7→"];
/// These make one only in a list of bindings, in one of the brackets beside them.
const IN_BRACKETS: [(&str, &str); 7] = [
    (":=", "{[<⟨("),
    ("≔", "{[<⟨("),
    ("←", "["),
    ("->", "{[<⟨("),
    ("→", "{[<⟨("),
    ("=", "{["),
    (":", "{["),
];

/// The symbols that an answer may use.
#[derive(Clone, Default)]
pub(crate) struct Formulas(BTreeSet<String>);

impl Formulas {
    pub fn of(start: &Heap) -> Formulas {
        let assumed = start.path().map(|path| path.proposition());
        let names =
            start.symbols().into_iter().chain(assumed.iter().flat_map(Proposition::symbols));
        Formulas(names.map(String::from).collect())
    }

    /// The value that `text` spells, if it has symbols in it and no other names.
    pub fn value(&self, text: &str) -> Option<Value> {
        let is_named = |word: &str| self.0.contains(word.trim_start_matches(char::is_numeric));
        let mut words =
            text.split(|c: char| !c.is_alphanumeric() && !"_'".contains(c) || "²³".contains(c));
        let value = words.any(is_named).then(|| read_value(text).ok())??;
        let is_known = value.symbols().all(|name| self.0.contains(name));
        is_known.then_some(value)
    }

    /// The same for a side condition.
    pub fn condition(&self, text: &str) -> Option<Proposition> {
        let claim = (!self.0.is_empty()).then(|| read_assumption(text).ok())??;
        let is_known = claim.symbols().into_iter().all(|name| self.0.contains(name));
        is_known.then_some(claim)
    }

    pub fn marked(&self, row: &str) -> String {
        let mut ranges = Vec::new();
        for (at, sign) in row.char_indices().filter(|_| !self.0.is_empty()) {
            if let Some(maps) = MAPS_TO.iter().find(|maps| row[at..].starts_with(**maps)) {
                ranges.extend(values_at(row, at + maps.len()).0);
            } else if "{[<⟨(".contains(sign) {
                ranges.extend(listed_values(row, at, sign).unwrap_or_default());
            }
        }
        ranges.sort_by_key(|range| range.start);
        let (mut marked, mut done) = (String::new(), 0);
        for range in ranges {
            if range.start >= done && self.value(&row[range.clone()]).is_some() {
                marked.extend([&row[done..range.start], " ⌜", row[range.clone()].trim(), "⌝"]);
                done = range.start + row[range].trim_end().len();
            }
        }
        marked + &row[done..]
    }
}

/// Where the value that starts at `start` ends.
fn end_of_value(row: &str, start: usize) -> usize {
    let rest = &row[start..row.floor_char_boundary(start + LONGEST)];
    let mut depth = 0usize;
    let ends = |&(at, sign): &(usize, char)| {
        let is_end = depth == 0
            && (",;)]}⟩>→⇒⇓\n".contains(sign)
                || ["->", "=>", " //"].iter().any(|own| rest[at..].starts_with(own)));
        depth = (depth + usize::from(sign == '(')).saturating_sub(usize::from(sign == ')'));
        is_end
    };
    start + rest.char_indices().find(ends).map_or(rest.len(), |(at, _)| at)
}

/// The value at `start`, or each cell of the array there, and where that ends.
fn values_at(row: &str, start: usize) -> (Vec<Range<usize>>, usize) {
    let Some(cells) = row[start..].trim_start().strip_prefix('[') else {
        let end = end_of_value(row, start);
        return (once(start..end).collect(), end);
    };
    let (mut ranges, mut at) = (Vec::new(), row.len() - cells.len());
    loop {
        let end = end_of_value(row, at);
        ranges.push(at..end);
        if !row[end..].starts_with(',') || end > start + LONGEST {
            return (ranges, end + usize::from(row[end..].starts_with(']')));
        }
        at = end + 1;
    }
}

/// The values in the `bracket` at `open`, if all that it has are bindings, or it is `[a + 1/x]`.
fn listed_values(row: &str, open: usize, bracket: char) -> Option<Vec<Range<usize>>> {
    let is_name = |c: char| c.is_alphanumeric() || "_'′\"".contains(c);
    let (mut ranges, mut at) = (Vec::new(), open + bracket.len_utf8());
    // `(x := n)` and `do {x := n}` are statements, and `s(x := n)` is a heap.
    let is_body =
        ["do", "then", "else", ";", ")"].iter().any(|word| row[..open].trim_end().ends_with(word));
    let is_update = row[..open].ends_with(|c: char| is_name(c) || ")>⟩".contains(c));
    let inside = &row[at..end_of_value(row, at)];
    if let Some(slash) = outer_places(inside).filter(|&own| inside[own..].starts_with('/')).last()
        && bracket == '['
        && !inside.contains(['=', '↦', ':'])
    {
        return Some(once(at..at + slash).collect());
    }
    loop {
        let target = row[at..].trim_start().strip_prefix(is_name)?.trim_start_matches(is_name);
        let after_cell = target.strip_prefix('[').and_then(|index| {
            index.trim_start_matches(|c: char| c.is_ascii_digit() || c == '-').strip_prefix(']')
        });
        let rest = after_cell.unwrap_or(target).trim_start();
        let (sign, brackets) = IN_BRACKETS.iter().find(|(sign, _)| rest.starts_with(sign))?;
        let is_statement = !sign.ends_with(['>', '→'])
            && (bracket == '(' && !is_update || bracket == '{' && is_body);
        (brackets.contains(bracket) && !is_statement).then_some(())?;
        let (values, end) = values_at(row, row.len() - rest.len() + sign.len());
        ranges.extend(values);
        match row[end..].trim_start().chars().next()? {
            ')' | ']' | '}' | '⟩' | '>' => return Some(ranges),
            ',' => at = row.len() - row[end..].trim_start().len() + 1,
            _ => return None,
        }
    }
}
