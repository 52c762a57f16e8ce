//! A rule-set file may choose any notation. This turns it into one that the grammar knows.

use super::formulas::Formulas;
use super::grammar::{Production, length};
use super::tidy::tidy;
use crate::render::Charset;
use crate::semantics::{Semantics, Sign};
use crate::syntax::split_cell;
use crate::value::Value;

pub(crate) struct OwnNotation {
    arrow: String,
    configuration: Template,
    heap: Template,
    empty_heap: String,
    binding: Template,
    separator: String,
    formulas: Formulas,
}

/// The text around and between the placeholders.
struct Template {
    open: String,
    middle: String,
    close: String,
    /// Whether the placeholder that was named second comes first.
    is_reversed: bool,
}

/// A row with more places to try than this is left to the grammar.
const MAX_ATTEMPTS: usize = 200;

impl Template {
    fn new(text: &str, [first, second]: [&str; 2]) -> Template {
        let marked = text.replace(first, "\0").replace(second, "\0");
        let mut parts: Vec<_> =
            marked.split('\0').map(|part| tidy(part).trim().to_owned()).collect();
        let close = parts.pop().unwrap_or_default();
        let mut parts = parts.into_iter();
        let (open, middle) = (parts.next().unwrap_or_default(), parts.next().unwrap_or_default());
        let middle = if middle.is_empty() { " ".to_owned() } else { middle };
        Template { open, middle, close, is_reversed: text.find(second) < text.find(first) }
    }

    fn inside<'a>(&self, text: &'a str) -> Option<&'a str> {
        text.trim().strip_prefix(&self.open)?.strip_suffix(&self.close)
    }

    /// Each way in which `inside` could fill the two placeholders, those at either end first.
    fn splits<'a>(&self, inside: &'a str) -> impl Iterator<Item = (&'a str, &'a str)> {
        let [forward, backward]: [Vec<_>; 2] = [
            inside.match_indices(&self.middle).take(MAX_ATTEMPTS).collect(),
            inside.rmatch_indices(&self.middle).take(MAX_ATTEMPTS).collect(),
        ];
        forward.into_iter().chain(backward).map(move |(at, middle)| {
            let (first, second) = (inside[..at].trim(), inside[at + middle.len()..].trim());
            if self.is_reversed { (second, first) } else { (first, second) }
        })
    }
}

impl OwnNotation {
    /// The notation of `semantics` in each character set. Built-in rule sets need none, because the
    /// grammar knows theirs.
    pub fn of(semantics: &Semantics, formulas: &Formulas) -> Vec<OwnNotation> {
        let in_charset = |charset: Charset| {
            let sign = |sign| charset.convert(semantics.sign(sign));
            let word = |of| tidy(&sign(of)).trim().to_owned();
            OwnNotation {
                formulas: formulas.clone(),
                arrow: word(Sign::Step),
                configuration: Template::new(&sign(Sign::Configuration), ["{program}", "{heap}"]),
                heap: Template::new(&sign(Sign::Heap), ["{bindings}"; 2]),
                empty_heap: word(Sign::EmptyHeap),
                binding: Template::new(&sign(Sign::Binding), ["{variable}", "{value}"]),
                separator: Some(word(Sign::Separator))
                    .filter(|text| !text.is_empty())
                    .unwrap_or_else(|| " ".to_owned()),
            }
        };
        semantics
            .file
            .iter()
            .flat_map(|_| [Charset::Unicode, Charset::Ascii])
            .map(in_charset)
            .collect()
    }

    pub fn translate(&self, row: &str) -> String {
        let row = row.trim_start();
        let is_known = length(Production::maybe_arrow, &self.arrow) == Some(self.arrow.len());
        let stands_alone = |&(at, arrow): &(usize, &str)| {
            (at == 0 || row[..at].ends_with(' '))
                && !row[at + arrow.len()..].starts_with(|next: char| {
                    next.is_ascii_punctuation() && !"*+^([{<".contains(next)
                })
        };
        let (mut translated, mut start) = (String::new(), 0);
        if let Some((at, arrow)) = row.match_indices(&self.arrow).find(stands_alone) {
            translated = self.with_configuration(&row[..at]) + if is_known { arrow } else { "→" };
            start = at + arrow.len();
        }
        translated + &self.with_configuration(&row[start..])
    }

    /// Rewrites the longest stretch of `text` that is a configuration or a heap.
    /// The number of the row, or the count of an arrow, may come first.
    fn with_configuration(&self, text: &str) -> String {
        let margin = text.len() - text.trim_start_matches(|c: char| c.is_ascii_digit()).len();
        let starts = [if text[margin..].starts_with(' ') { margin } else { 0 }, 0];
        let remarks = text
            .rmatch_indices(" //")
            .chain(text.rmatch_indices(" ("))
            .chain(text.rmatch_indices(" ["));
        let ends = std::iter::once(text.len()).chain(remarks.map(|(at, _)| at).take(4));
        let mut stretches = ends.flat_map(|end| starts.map(|start| start..end));
        let rewritten = stretches.find_map(|range| {
            let stretch = text.get(range.clone())?;
            let usual = self.usual_heap(stretch).or_else(|| {
                let mut splits = self.configuration.splits(self.configuration.inside(stretch)?);
                splits.find_map(|(program, heap)| {
                    Some(format!("⟨{program}, {}⟩", self.usual_heap(heap)?))
                })
            })?;
            Some(format!("{} {usual} {}", &text[..range.start], &text[range.end..]))
        });
        rewritten.unwrap_or_else(|| text.to_owned())
    }

    pub fn usual_heap(&self, text: &str) -> Option<String> {
        if text.trim() == self.empty_heap {
            return Some("{}".to_owned());
        }
        let is_variable = |text: &str| {
            length(Production::maybe_variable, split_cell(text).0) == Some(split_cell(text).0.len())
        };
        let binding = |text: &str| {
            let mut splits = self.binding.splits(self.binding.inside(text)?);
            splits.find_map(|(name, value)| {
                let value = Value::parse(value).or_else(|| self.formulas.value(value))?;
                is_variable(name).then(|| format!("{name} ↦ {value}"))
            })
        };
        // A separator may also occur inside a binding, so pieces are joined until they make one.
        let (mut bindings, mut pending) = (Vec::new(), Vec::new());
        for piece in self.heap.inside(text)?.split(&self.separator) {
            pending.push(piece);
            match binding(&pending.join(&self.separator)) {
                Some(usual) => {
                    bindings.push(usual);
                    pending.clear();
                }
                None if pending.len() > 4 => return None,
                None => {}
            }
        }
        pending.is_empty().then(|| format!("{{{}}}", bindings.join(", ")))
    }
}
