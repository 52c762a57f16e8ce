//! Cuts an answer into its parts, in the order written. What is left over is prose.

use super::answer::{Coverage, Steps, Written};
use super::extent::{ExtentFinder, Found, Likelihood};
use super::grammar::{Production, length, prefix};
use super::heap::{self, Base};
use super::vocabulary::{is_brief, key, tokens};
use crate::grading::labels::LabelPosition;
use crate::syntax::is_keyword;
use crate::value::Value;

pub(super) enum Fragment<'a> {
    Configuration(Written<'a>),
    /// A heap with no program beside it.
    Heap(&'a str, Coverage),
    /// `⟨x + 1, s⟩ ⇓ 3`
    Evaluation(Written<'a>, Value),
    Arrow(Steps),
    /// The `⇓` of `⟨S, s⟩ ⇓ s'`.
    BigStep,
    /// Dots, for steps that are left out.
    Omission,
    Label(&'a str),
    NamedHeap(&'a str, &'a str),
    NamedPhrase(&'a str, &'a str),
    /// A word of prose.
    Word,
    /// A statement on a row of its own, with no heap.
    Statement,
    Unreadable(&'static str),
}

/// What comes just before the place being read, on its row.
#[derive(Clone, Copy, PartialEq)]
enum After {
    /// Nothing, or numbering.
    Margin,
    Arrow,
    /// A configuration or a label.
    Part,
    Bracket,
    Square,
    /// `by`, `rule` and the like.
    Connective,
    Sign,
    Word,
}

const CONNECTIVES: &str = "by rule rules using via axiom";
const JOINERS: &str = "and then with since because as on in inside under applied applies";

fn is_among(words: &str, word: &str) -> bool {
    words.split(' ').any(|known| known.eq_ignore_ascii_case(word))
}

pub(super) struct Scanner<'a, 'f> {
    finder: &'f ExtentFinder<'f>,
    text: &'a str,
    after: After,
    /// Whether the last part, labels aside, is an arrow.
    awaits_target: bool,
    /// The fragments, each with where it starts and ends.
    parts: Vec<(Fragment<'a>, usize, usize)>,
}

pub(super) fn scan<'a>(
    text: &'a str,
    finder: &ExtentFinder<'_>,
) -> Vec<(Fragment<'a>, usize, usize)> {
    /// A failed attempt to read a fragment is charged as this many bytes of work.
    const PROSE_COST: usize = 100;
    let allowed = finder.work.get() + (4 * text.len()).max(50_000_000);
    let mut scanner =
        Scanner { finder, text, after: After::Margin, awaits_target: false, parts: Vec::new() };
    let mut offset = 0;
    loop {
        let rest = text[offset..].trim_start_matches([' ', '\n']);
        if text[offset..text.len() - rest.len()].contains('\n') {
            scanner.after = After::Margin;
        }
        offset = text.len() - rest.len();
        if rest.is_empty() {
            return scanner.parts;
        } else if finder.work.get() > allowed {
            scanner.parts.push((
                Fragment::Unreadable("there is too much here that is no trace"),
                offset,
                offset,
            ));
            return scanner.parts;
        }
        offset += match scanner.part(rest) {
            Some((part, length)) => scanner.push(part, offset, length),
            None => {
                finder.work.set(
                    finder.work.get()
                        + PROSE_COST * usize::from(!rest.starts_with(|c: char| c.is_ascii_digit())),
                );
                scanner.prose(offset)
            }
        };
    }
}

impl<'a> Scanner<'a, '_> {
    fn push(&mut self, part: Fragment<'a>, offset: usize, length: usize) -> usize {
        (self.after, self.awaits_target) = match part {
            Fragment::Arrow(_) | Fragment::BigStep => (After::Arrow, true),
            Fragment::Label(_) | Fragment::Omission => (After::Part, self.awaits_target),
            Fragment::Word => (After::Word, self.awaits_target),
            _ => (After::Part, false),
        };
        self.parts.push((part, offset, offset + length));
        length
    }

    fn part(&mut self, rest: &'a str) -> Found<Fragment<'a>> {
        if let Some(name) =
            self.finder.rule_names.unusual_at(rest).filter(|_| self.after != After::Word)
        {
            return Some((Fragment::Label(&rest[..name]), name));
        } else if !rest.starts_with(|c: char| c.is_ascii_alphanumeric())
            && let Some(found) = arrow(rest)
        {
            return Some(found);
        } else if rest.starts_with(|c: char| c.is_ascii_digit()) || rest.starts_with("(*") {
            return None;
        } else if let Some(found) = denotation(rest) {
            return Some(found);
        }
        // "The state [x ↦ 1]" is no update of a heap called `state`.
        let is_noun = |name: &str| {
            !is_brief(name)
                && name != "st"
                && rest.strip_prefix(name).is_some_and(|next| next.starts_with([' ', ',']))
        };
        let heap = self.finder.heap(rest).filter(|heap| !matches!(heap.base, Base::Named(name) if heap.name().is_none() &&  is_noun(name)));
        // In `⟨b := 1 > 0, {}⟩`, the `>` closes no heap.
        let ends_in_comparison = |heap: &heap::WrittenHeap<'_>| {
            let next =
                tokens(rest[heap.text.len()..].trim_start_matches(' ')).next().unwrap_or_default();
            heap.text.ends_with('>')
                && (next.starts_with(|c: char| c.is_ascii_digit() || "=-(".contains(c))
                    || self.finder.vocabulary.variable(next).is_some())
        };
        let is_listed = heap.as_ref().is_some_and(|heap| {
            heap.base == Base::Empty && !ends_in_comparison(heap) || heap.text.starts_with('(')
        });
        // `(x := 1, <>)` and `(x = 1, y = 2)` start alike, and only one of them is read whole as a heap.
        let configuration = |(written, end)| configuration(written, rest, end);
        if !is_listed && let Some(found) = self.finder.bracketed(rest) {
            return Some(configuration(found));
        }
        let likelihood = heap.as_ref().map_or(Likelihood::No, |heap| self.finder.likelihood(heap));
        let is_due = self.awaits_target
            || self.after == After::Margin && self.finder.vocabulary.is_heap_first;
        let is_plausible = |heap: &&heap::WrittenHeap<'_>| {
            likelihood >= Likelihood::Likely || is_due && heap.name().is_none()
        };

        if let Some(found) =
            heap.as_ref().filter(is_plausible).and_then(|heap| self.finder.after_heap(heap, rest))
        {
            return Some(configuration(found));
        } else if let Some(found) = self.definition(rest) {
            return Some(found);
        } else if self.finder.starts_statement(rest)
            && let Some(found) = self.finder.before_heap(rest)
        {
            return Some(configuration(found));
        }
        let heap = heap?;
        let next = rest[heap.text.len()..].trim_start_matches(' ');
        let is_target = self.awaits_target
            && self.after != After::Word
            && match heap.name() {
                Some(name) => {
                    let is_alone = next.starts_with(['\n', '.', ',', '[', '(', '/', '#'])
                        || next.starts_with("where");
                    let is_whole = length(Production::maybe_phrase, rest) <= Some(name.len());
                    likelihood >= Likelihood::Likely && is_whole && !next.starts_with('=')
                        || is_alone && is_brief(name) && !self.finder.rule_names.is_known(name)
                }
                None => true,
            };
        // A raised dot and `[]` are also bullets.
        let is_bullet = heap.bindings.is_empty()
            && !["{", "∅"].iter().any(|empty| heap.text.starts_with(empty));
        let extent = if heap.base == Base::Loose
            || heap.text.starts_with('(')
            || self.after == After::Part && heap.text.starts_with('[')
        {
            Coverage::Some
        } else {
            Coverage::All
        };
        (is_target || heap.is_evident() && !is_bullet)
            .then(|| (Fragment::Heap(heap.text, extent), heap.text.len()))
    }

    fn definition(&self, rest: &'a str) -> Found<Fragment<'a>> {
        let head = prefix(Production::maybe_definition, rest)?;
        let (body, start) = (&rest[head.as_str().len()..], head.as_str().len());
        let parts: Vec<_> = head.into_inner().collect();
        let part =
            |wanted| parts.iter().find(|part| part.as_rule() == wanted).map(|part| part.as_str());
        let name = part(Production::symbol)?;
        let is_introduced = part(Production::introduction).is_some();
        let is_apt = is_introduced
            || is_brief(name)
            || self.finder.vocabulary.suggests_heap(name)
            || part(Production::spoken).is_none();
        let is_heap = |heap: &heap::WrittenHeap<'_>| {
            self.finder.likelihood(heap) >= Likelihood::Likely
                && !(heap.name().is_some() && self.finder.vocabulary.variable(name).is_some())
                && !body[heap.text.len()..].trim_start_matches(' ').starts_with(';')
                    | heap.is_evident()
                || heap.base == Base::Loose && self.finder.vocabulary.suggests_heap(name)
        };
        // `{x := 1}` may also be a statement, and then its name is not that of a heap.
        if let Some(heap) = self.finder.heap(body).filter(is_heap).filter(|_| is_apt) {
            let is_configuration = self.finder.after_heap(&heap, body).is_some();
            return (!is_configuration)
                .then(|| (Fragment::NamedHeap(name, heap.text), start + heap.text.len()));
        } else if !is_apt
            || self.finder.vocabulary.variable(name).is_some()
            || self.finder.bracketed(body).is_some()
        {
            return None;
        }
        let phrase = &body[..self.finder.statement(body)];
        let is_phrase = phrase.contains(char::is_alphabetic)
            && (self.finder.is_code(phrase)
                || is_introduced && self.finder.starts_statement(phrase));
        let is_configuration =
            || self.finder.before_heap(body).is_some_and(|(_, length)| length <= phrase.len());
        (is_phrase && !is_keyword(name) && !is_configuration())
            .then(|| (Fragment::NamedPhrase(name, phrase), start + phrase.len()))
    }

    /// Takes a word or a sign that is no part of a configuration, and returns its length.
    fn prose(&mut self, offset: usize) -> usize {
        let rest = &self.text[offset..];
        let first = rest.chars().next().unwrap_or(' ');
        let comment = || {
            length(Production::maybe_comment, rest).or_else(|| {
                length(Production::maybe_line_comment, rest).filter(|_| self.after == After::Margin)
            })
        };
        if "/#(-%".contains(first)
            && let Some(end) = comment()
        {
            self.comment(offset, end);
            return end;
        } else if let Some(end) =
            (first == '"').then(|| length(Production::maybe_quoted, rest)).flatten()
            && self.text[..offset].trim_end().ends_with("prints")
        {
            return end;
        } else if ".…⋯⋮·".contains(first)
            && let Some(end) = length(Production::maybe_dots, rest)
        {
            let next = rest[end..].trim_start_matches(' ');
            let is_alone = matches!(self.after, After::Margin | After::Arrow)
                && (next.starts_with('\n') || arrow(next).is_some());
            return if is_alone { self.push(Fragment::Omission, offset, end) } else { end };
        } else if matches!(self.after, After::Margin | After::Arrow)
            && !first.is_ascii_digit()
            && self.finder.starts_statement(rest)
        {
            let statement = &rest[..self.finder.statement(rest)];
            if (statement.contains([';', '≔', '←']) || statement.contains(":="))
                && self.finder.is_code(statement)
            {
                return self.push(Fragment::Statement, offset, statement.len());
            }
        }
        if let Some(end) = length(Production::maybe_phrase, rest) {
            return self.word(offset, end);
        }
        let cause = match first {
            '⟨' | '⟩' => "this is not a configuration, such as ⟨x := 1, {y ↦ 2}⟩",
            '<' if self.finder.starts_statement(&rest[1..]) && !rest[1..].starts_with(' ') => {
                "this is not a configuration, such as <x := 1, {y = 2}>"
            }
            '↦' => "this is not a heap, such as {x ↦ 1, y ↦ 2}",
            '|' if rest.starts_with("|->") => "this is not a heap, such as {x ↦ 1, y ↦ 2}",
            '⇓' if self.after == After::Part => {
                return self.push(Fragment::BigStep, offset, first.len_utf8());
            }
            '⇓' if heap::result(&rest[first.len_utf8()..]).is_some() => {
                "this is not a side condition, such as ⟨x > 0, s⟩ ⇓ true"
            }
            _ => "",
        };
        if !cause.is_empty() {
            return self.push(Fragment::Unreadable(cause), offset, first.len_utf8());
        }
        self.after = match first {
            '[' => After::Square,
            '(' | '{' => After::Bracket,
            '^' | '_' => self.after,
            _ if self.after == After::Margin => After::Margin,
            _ => After::Sign,
        };
        // A long rule or number is one sign.
        let is_same = |next: char| {
            next == first && "-=~_.".contains(first)
                || next.is_ascii_digit() && first.is_ascii_digit()
        };
        (rest.len() - rest.trim_start_matches(is_same).len()).max(first.len_utf8())
    }

    fn word(&mut self, offset: usize, end: usize) -> usize {
        let (rest, names) = (&self.text[offset..], self.finder.rule_names);
        let qualified = length(Production::maybe_qualifier, &rest[end..]).map(|more| end + more);
        let end = qualified.filter(|&longer| names.is_known(&rest[..longer])).unwrap_or(end);
        let (word, next) = (&rest[..end], rest[end..].trim_start_matches(' '));
        if is_among(CONNECTIVES, word) || self.after == After::Part && is_among(JOINERS, word) {
            self.after = After::Connective;
            return end;
        }
        let next_word = &next[..next.len() - next.trim_start_matches(char::is_alphabetic).len()];
        let is_before_part = arrow(next).is_some() || is_among(CONNECTIVES, next_word);
        let is_closed = is_before_part
            || is_among(JOINERS, next_word)
            || next.starts_with(|c| "\n)]},.:|/+-⟨<([{".contains(c)) && !next.starts_with(":=")
            || names.is_known(next_word);
        let is_statement = word.chars().all(|c| c.is_ascii_lowercase()) && is_keyword(word);
        let setting = match self.after {
            After::Arrow if self.text[..offset].ends_with(['^', '_']) || word.starts_with('_') => {
                LabelPosition::Bracketed
            }
            _ if self.finder.vocabulary.variable(word).is_some() && !is_before_part
                || self.finder.defined.heaps.contains(&key(word)) =>
            {
                LabelPosition::Variable
            }
            After::Square if next.starts_with([']', ',']) => LabelPosition::Bracketed,
            After::Margin | After::Sign | After::Arrow if is_statement && !is_before_part => {
                LabelPosition::InSentence
            }
            After::Word if !is_among(CONNECTIVES, next_word) => LabelPosition::InSentence,
            After::Arrow | After::Connective => LabelPosition::Apart,
            _ if is_closed => LabelPosition::Apart,
            _ => LabelPosition::InSentence,
        };
        self.push(
            if names.looks_like_one(word, setting) {
                Fragment::Label(word)
            } else {
                Fragment::Word
            },
            offset,
            end,
        )
    }

    /// Reads a comment. Only its labels count, and none do if it holds a step that was commented
    /// out.
    fn comment(&mut self, start: usize, length: usize) {
        let text = &self.text[start..start + length];
        if text.contains(['⟨', '↦', '"']) || text.contains(", {") {
            return;
        }
        let (mut offset, awaits_target) = (0, self.awaits_target);
        self.after = After::Sign;
        while let Some(found) = text[offset..].find(char::is_alphabetic) {
            let end = self::length(Production::maybe_phrase, &text[offset + found..]);
            offset += found
                + end.map_or_else(
                    || text[offset + found..].ceil_char_boundary(1),
                    |end| self.word(start + offset + found, end),
                );
            offset = offset.min(text.len());
        }
        self.awaits_target = awaits_target;
    }
}

/// What `text` starts with, given that `written` fills it up to `end`: a result may follow.
fn configuration<'a>(written: Written<'a>, text: &str, end: usize) -> (Fragment<'a>, usize) {
    let result = text[end..].trim_start().strip_prefix(['⇓', '↓']);
    match result.zip(result.and_then(heap::result)) {
        Some((after, (value, length))) => {
            (Fragment::Evaluation(written, value), text.len() - after.len() + length)
        }
        None => (Fragment::Configuration(written), end),
    }
}

/// `B⟦x > 0⟧s = tt`
fn denotation(text: &str) -> Found<Fragment<'_>> {
    let head =
        text.starts_with(['A', 'B', 'ℬ']).then(|| prefix(Production::maybe_denotation, text))??;
    let (end, mut parts) = (head.as_str().len(), head.into_inner().map(|part| part.as_str()));
    let (value, length) = heap::result(&text[end..])?;
    Some((Fragment::Evaluation(Written::new(parts.next(), parts.next()?), value), end + length))
}

/// Whether `text` is the rest of Markdown's `*…*` around a configuration.
fn is_emphasised(text: &str) -> bool {
    let row = text[..text.floor_char_boundary(4000)].split('\n').next().unwrap_or_default();
    !row.starts_with(' ') && [">*", "⟩*", ")*", "}*", "]*"].iter().any(|close| row.contains(close))
}

fn arrow(text: &str) -> Found<Fragment<'static>> {
    let pair = prefix(Production::maybe_arrow, text)?;
    let length = pair.as_str().len();
    if pair.as_str().ends_with(" *") && is_emphasised(&text[length..]) {
        return Some((Fragment::Arrow(Steps::exactly(1)), length));
    }
    let steps = match pair.into_inner().next() {
        None => Steps::exactly(1),
        Some(count) if count.as_rule() == Production::any_number => Steps::ANY,
        Some(count) if count.as_rule() == Production::some => Steps { least: 1, ..Steps::ANY },
        Some(count) => Steps::exactly(key(count.as_str()).parse().unwrap_or(u64::MAX)),
    };
    Some((Fragment::Arrow(steps), length))
}
