//! Reads one line of a trace that a student, or `whilst trace`, wrote.

use std::sync::Arc;

use super::Spell;
use crate::semantics::{Semantics, Sign};

use crate::syntax::{Address, Assignments, Binding, ParsedProgram, Source, read_heap};

const ARROWS: [&str; 7] = ["→", "⟶", "->", "⇝", "~>", "⇒", "=>"];
const BRACKETS: [(char, char); 5] =
    [('⟨', '⟩'), ('<', '>'), ('\u{2329}', '\u{232A}'), ('\u{3008}', '\u{3009}'), ('(', ')')];
const SUPERSCRIPTS: &str = "⁰¹²³⁴⁵⁶⁷⁸⁹";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Arrow {
    Steps(u64),
    Star,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum Control {
    /// The residual program, spelled.
    Program(String),
    Counter(Address),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Written {
    pub control: Control,
    pub heap: Assignments,
}

/// The arrow, if there is one, and the configuration. An error is in words for the student.
pub(super) fn read_line(
    semantics: &Semantics,
    line: &str,
    spell: Spell,
) -> Result<(Option<Arrow>, Written), String> {
    let line = without_label(line.trim());
    let (arrow, rest) = match [semantics.sign(Sign::Step)]
        .iter()
        .chain(&ARROWS)
        .find_map(|arrow| line.strip_prefix(arrow))
    {
        Some(rest) => read_count(rest).map(|(arrow, rest)| (Some(arrow), rest))?,
        None => (None, line),
    };
    let shape = || "expected a configuration such as ⟨x := 1, {y ↦ 2}⟩".to_owned();
    let (control, heap) = split_by(semantics, rest.trim()).ok_or_else(shape)?;
    let mut assignments = Assignments::new();
    for binding in read_heap(&heap).map_err(|error| error.to_string())? {
        if let Binding::One(name, _) = &binding
            && assignments.contains_key(name)
        {
            return Err(format!("the heap lists `{name}` twice"));
        }
        binding.apply_to(&mut assignments);
    }
    Ok((arrow, Written { control: read_control(control.trim(), spell)?, heap: assignments }))
}

/// Drops the step number and rule name that `whilst trace` puts first.
fn without_label(line: &str) -> &str {
    let rest = line.trim_start_matches(|c: char| c.is_ascii_digit());
    if rest.len() == line.len() {
        return line;
    }
    let rest = rest.trim_start_matches(['.', ':', ')']).trim_start();
    match rest.starts_with(|c: char| c.is_ascii_alphabetic()) && !line.starts_with("0 ") {
        true => rest.trim_start_matches(|c: char| !c.is_whitespace()).trim_start(),
        false => rest,
    }
}

fn read_count(text: &str) -> Result<(Arrow, &str), String> {
    let text = text.trim_start();
    let (count, rest) = match text.strip_prefix("^{").and_then(|braced| braced.split_once('}')) {
        Some(braced) => braced,
        None => {
            let text = text.strip_prefix('^').unwrap_or(text);
            let is_count =
                |c: char| c.is_ascii_digit() || "*∗".contains(c) || SUPERSCRIPTS.contains(c);
            text.split_at(text.len() - text.trim_start_matches(is_count).len())
        }
    };
    let plain = |c| {
        SUPERSCRIPTS
            .chars()
            .zip('0'..='9')
            .find(|&(raised, _)| raised == c)
            .map_or(c, |(_, digit)| digit)
    };
    let arrow = match count.chars().map(plain).collect::<String>().trim() {
        "" => Arrow::Steps(1),
        "*" | "∗" => Arrow::Star,
        digits => Arrow::Steps(
            digits.parse().map_err(|_| "expected a number of steps or `*` after the arrow")?,
        ),
    };
    Ok((arrow, rest))
}

/// The program and the plain bindings of a configuration, in the rule set's notation if it fits.
fn split_by<'a>(semantics: &Semantics, text: &'a str) -> Option<(&'a str, String)> {
    let bindings = |heap: &str| {
        let (open, close) = semantics.sign(Sign::Heap).split_once("{bindings}")?;
        let inside = if heap == semantics.sign(Sign::EmptyHeap) {
            ""
        } else {
            heap.strip_prefix(open)?.strip_suffix(close)?
        };
        Some(inside.replace("!->", "↦")).filter(|inside| read_heap(inside).is_ok())
    };
    let template =
        semantics.sign(Sign::Configuration).replace("{program}", "\0").replace("{heap}", "\0");
    let in_notation = || {
        let [open, middle, close] = template.split('\0').collect::<Vec<_>>()[..] else {
            return None;
        };
        let inside = text.strip_prefix(open)?.strip_suffix(close)?;
        inside.match_indices(middle).find_map(|(at, _)| {
            let (first, second) = (&inside[..at], &inside[at + middle.len()..]);
            bindings(second).map(|heap| (first, heap)).or_else(|| Some((second, bindings(first)?)))
        })
    };
    let bare = || bindings(text).map(|heap| ("", heap));
    bare()
        .or_else(in_notation)
        .or_else(|| split(text).map(|(control, heap)| (control, heap.to_owned())))
}

/// The control part and the heap of `⟨S, E⟩`, `⟨E, n⟩` or `H ; s`.
fn split(text: &str) -> Option<(&str, &str)> {
    let Some(&(open, close)) = BRACKETS.iter().find(|(open, _)| text.starts_with(*open)) else {
        let (heap, program) = text.split_once(';')?;
        return Some((program, heap.trim().trim_start_matches(['·', '.', ',', ' '])));
    };
    // A rule's name may follow the closing bracket.
    let inside = text.get(open.len_utf8()..text.rfind(close)?)?.trim();
    let (first, last) = inside.rsplit_once(',')?;
    if last.trim().parse::<Address>().is_ok() {
        return Some((last, first.trim()));
    }
    let (program, heap) = inside.split_at(inside.rfind(['{', '[', '∅'])?);
    Some((program.trim_end().strip_suffix(',')?, heap))
}

fn read_control(text: &str, spell: Spell) -> Result<Control, String> {
    if text.is_empty() {
        return Ok(Control::Program(String::new()));
    } else if let Ok(address) = text.parse() {
        return Ok(Control::Counter(address));
    }
    let program =
        ParsedProgram::read(&Arc::new(Source::new("", text))).map_err(|error| error.message)?;
    match program.listing {
        None => Ok(Control::Program(spell(&program.tree, &program.root))),
        Some(_) => Err("write a WHILE3ADDR configuration as ⟨{x ↦ 1}, 3⟩".to_owned()),
    }
}
