//! Puts the parts of an answer together: which arrow leads where, and which step a label names.

use std::cell::Cell;

use rustc_hash::FxHashMap;

use super::answer::{Answer, Claim, Coverage, Moment, RuleLabel, Steps, Written};
use super::extent::{Defined, ExtentFinder};
use super::latex::INFERENCE;
use super::plain::Plain;
use super::scan::{Fragment, scan};
use super::unread::{self, AfterHeap};
use super::vocabulary::{Vocabulary, key, tokens};
use super::{endings, heap};
use crate::grading::labels::{RuleNames, is_distinctive};

/// After one of these, the words beside a rule's name say why it applies.
const REASONS: [&str; 5] = ["since", "because", "as", "with", "then"];

pub(crate) fn read<'a>(
    plain: &'a Plain,
    vocabulary: &Vocabulary,
    rule_names: &RuleNames,
) -> Answer<'a> {
    if let Some(offset) = plain.text.find(INFERENCE) {
        let claim = Claim::Unreadable("this is a derivation, and only a trace can be checked");
        return Answer { claims: vec![(claim, plain.line_of(offset))], ..Answer::default() };
    }
    let scan_knowing = |defined: &Defined| {
        scan(&plain.text, &ExtentFinder { vocabulary, rule_names, defined, work: Cell::new(0) })
    };
    let (mut defined, mut parts) = (Defined::default(), scan_knowing(&Defined::default()));
    for (part, ..) in &parts {
        match part {
            Fragment::NamedHeap(name, _) => _ = defined.heaps.insert(key(name)),
            Fragment::NamedPhrase(name, _) => _ = defined.statements.insert(key(name)),
            _ => {}
        }
    }
    // A name may be used before it is defined, and what it names decides how that use is read.
    if defined.heaps.len() + defined.statements.len() > 0 {
        parts = scan_knowing(&defined);
    }
    let mut rows = FxHashMap::<usize, AnswerRow>::default();
    for (part, start, end) in &parts {
        match part {
            Fragment::Word => rows.entry(plain.row_of(*start)).or_default().words += 1,
            Fragment::Configuration(_)
            | Fragment::Heap(..)
            | Fragment::Arrow(_)
            | Fragment::BigStep => [start, end]
                .into_iter()
                .for_each(|&at| rows.entry(plain.row_of(at)).or_default().has_step = true),
            _ => {}
        }
    }
    let finder = ExtentFinder { vocabulary, rule_names, defined: &defined, work: Cell::new(0) };
    let mut assembler = Assembler {
        plain,
        passed_over: String::new(),
        rows,
        answer: Answer::default(),
        has_arrows: has_arrows(&parts),
        before: None,
        arrow: None,
        labels: Vec::new(),
        waiting: Vec::new(),
        labels_lead: false,
        has_stepped: false,
        has_small_step: false,
        big_step: None,
    };
    let mut parts = parts.into_iter().peekable();
    let (mut last_word_row, mut read_until) = (None, 0);
    let (mut closing_words, mut closing_parts, mut closing_text) = (Vec::new(), Vec::new(), 0);
    while let Some((part, start, end)) = parts.next() {
        let row = plain.row_of(start);
        let next_on_row = parts.peek().filter(|next| plain.row_of(next.1) == row);
        let word_after =
            next_on_row.filter(|next| matches!(next.0, Fragment::Word)).map(|next| next.1);
        let follows_word = last_word_row == Some(row);
        last_word_row = matches!(part, Fragment::Word).then_some(row);
        // As in "the guard is true => the body runs".
        let is_in_sentence = follows_word && word_after.is_some();
        match part {
            Fragment::Word => closing_words.push(start),
            Fragment::Configuration(_) | Fragment::Arrow(_) => {
                closing_words.clear();
                closing_parts.clear();
                closing_text = end;
            }
            _ => closing_parts.push(start..end),
        }
        if matches!(part, Fragment::Word) || matches!(part, Fragment::Arrow(_)) && is_in_sentence {
            continue;
        }
        assembler.passed_over += plain.text.get(read_until..start).unwrap_or_default();
        read_until = end;
        let ends_in_heap = match &part {
            Fragment::Configuration(written) => plain.text[..end].ends_with(written.heap),
            other => matches!(other, Fragment::Heap(..) | Fragment::NamedHeap(..)),
        };
        let what_follows_heap = if ends_in_heap {
            finder.what_follows_heap(&plain.text[end..])
        } else {
            AfterHeap::Unrelated
        };
        if what_follows_heap != AfterHeap::Unrelated {
            assembler.doubt(start);
            assembler.answer.doubtful_heaps.extend(if let Fragment::NamedHeap(name, _) = part {
                Some(key(name))
            } else {
                None
            });
        }
        match part {
            Fragment::Label(name) => {
                let gap = word_after.map(|next| &plain.text[end..next]);
                let leads_words =
                    gap.is_some_and(|gap| !tokens(gap).any(|word| REASONS.contains(&word)));
                assembler.label(name, start, follows_word || leads_words);
            }
            Fragment::Heap(..) if assembler.may_end_big_step(vocabulary) => {
                assembler.doubt(start);
                assembler.take(part, start, end, follows_word);
            }
            _ => assembler.take(part, start, end, follows_word),
        }
        if what_follows_heap == AfterHeap::UnreadUpdate {
            assembler.claim(Claim::Unreadable("this is not an update, such as s[x ↦ 1]"), end);
        }
    }
    assembler.passed_over += &plain.text[read_until..];
    let mut answer = assembler.finish();
    let conclusions = closing_words.into_iter().filter_map(|start| {
        Some((conclusion(&plain.text, start, vocabulary)?, plain.line_of(start)))
    });
    answer.claims.extend(conclusions);
    // A label, a definition, or a variable such as `finished`, is no word of a sentence.
    let is_prose = |start: usize| {
        let word = &plain.text[start..];
        let word = &word[..word.find(|c: char| !c.is_alphanumeric()).unwrap_or(word.len())];
        vocabulary.variable(word).is_none()
            && closing_parts.iter().all(|part| !part.contains(&start))
    };
    let endings = endings::claims(&plain.text[closing_text..]).into_iter();
    let endings = endings.map(|(claim, offset)| (claim, closing_text + offset));
    answer.claims.extend(
        endings
            .filter(|&(_, start)| is_prose(start))
            .map(|(claim, start)| (claim, plain.line_of(start))),
    );
    answer
}

/// The claim of "so finally y = 1", if the word at `start` is its variable.
fn conclusion<'a>(text: &'a str, start: usize, vocabulary: &Vocabulary) -> Option<Claim<'a>> {
    const OF_THE_START: &[&str] =
        &["from", "initial", "initially", "start", "starting", "input", "given", "for", "when"];
    let (variable, value) =
        heap::stated(&text[start..]).filter(|(name, _)| vocabulary.variable(name).is_some())?;
    let before = &text[text.floor_char_boundary(start.saturating_sub(200))..start];
    let sentence = before.rsplit(['.', '\n']).next().unwrap_or_default().to_lowercase();
    let is_operand = sentence.trim_end_matches([' ', '(']).ends_with(|c| "+-−*×/%¬!".contains(c))
        && sentence.contains(char::is_alphanumeric)
        || sentence.contains(['#', '¬'])
        || sentence.contains("//");
    let is_of_start =
        tokens(&sentence).any(|word| OF_THE_START.contains(&word)) || sentence.ends_with('(');
    (!is_operand).then_some(Claim::Concludes(
        variable,
        value,
        if is_of_start { Moment::StartOrEnd } else { Moment::End },
    ))
}

/// Whether some arrow stands after one configuration and before another.
fn has_arrows(parts: &[(Fragment<'_>, usize, usize)]) -> bool {
    let mut parts = parts.iter().map(|(part, ..)| part);
    parts.any(|part| matches!(part, Fragment::Configuration(_)))
        && parts.any(|part| matches!(part, Fragment::Arrow(_) | Fragment::BigStep))
        && parts.any(|part| {
            matches!(
                part,
                Fragment::Configuration(_) | Fragment::Heap(..) | Fragment::NamedHeap(..)
            )
        })
}

#[derive(Clone, Copy, Default)]
struct AnswerRow {
    words: usize,
    has_step: bool,
}

/// The last configuration so far.
#[derive(Clone, Copy)]
struct Before {
    /// Whether its step was not read whole. A `→*` may then have led somewhere else than was meant.
    may_be_misread: bool,
    start: usize,
    last_row: usize,
    /// The claim of the step that led to it, if there is one.
    step: Option<usize>,
}

#[derive(Clone, Copy)]
struct PendingArrow {
    steps: Steps,
    start: usize,
    ends_in_dots: bool,
    /// How much had been passed over before it.
    passed_over: usize,
}

struct Assembler<'a> {
    plain: &'a Plain,
    rows: FxHashMap<usize, AnswerRow>,
    answer: Answer<'a>,
    has_arrows: bool,
    before: Option<Before>,
    /// The text since that configuration which is no part of any claim.
    passed_over: String,
    arrow: Option<PendingArrow>,
    /// The labels of the step to come.
    labels: Vec<RuleLabel<'a>>,
    /// What was said on an arrow, and holds once its step is taken.
    waiting: Vec<(Claim<'a>, usize)>,
    /// Whether a label after a configuration names the step from it, and not the step to it.
    labels_lead: bool,
    has_stepped: bool,
    has_small_step: bool,
    /// Where the first `⇓` stands. It may sum up a trace, but is none by itself.
    big_step: Option<usize>,
}

impl<'a> Assembler<'a> {
    fn doubt(&mut self, offset: usize) {
        self.answer.doubtful_lines.insert(self.plain.line_of(offset));
    }

    fn claim(&mut self, claim: Claim<'a>, offset: usize) {
        if let Claim::Unreadable(_) = claim {
            self.doubt(offset);
        }
        let is_held = self.arrow.is_some() && !matches!(claim, Claim::Unreadable(_));
        (if is_held { &mut self.waiting } else { &mut self.answer.claims })
            .push((claim, self.plain.line_of(offset)));
    }

    fn take(&mut self, part: Fragment<'a>, start: usize, end: usize, follows_word: bool) {
        let is_next = self.before.is_some() && !self.has_arrows && !follows_word;
        let is_target = self.arrow.is_some_and(|arrow| !arrow.ends_in_dots || !follows_word);
        match part {
            Fragment::Configuration(written) => self.configuration(written, start, end),
            Fragment::Heap(heap, extent) if is_target || is_next && extent == Coverage::All => {
                self.configuration(Written::new(None, heap), start, end)
            }
            Fragment::Heap(heap, extent) => {
                if unread::breaks_off(&self.passed_over) {
                    self.doubt(start);
                }
                self.claim(Claim::Heap(heap, extent), start)
            }
            Fragment::NamedHeap(name, heap) => {
                self.answer.heaps.entry(key(name)).or_insert(heap);
                let is_on_arrow = self.arrow.is_some_and(|arrow| {
                    self.plain.row_of(arrow.start) == self.plain.row_of(start)
                });
                if is_on_arrow && !follows_word {
                    self.configuration(Written::new(None, name), start, end);
                }
                self.claim(Claim::Defines(name, heap), start);
            }
            Fragment::NamedPhrase(name, phrase) => {
                if !self
                    .answer
                    .phrases
                    .entry(key(name))
                    .or_insert(phrase)
                    .split_whitespace()
                    .eq(phrase.split_whitespace())
                {
                    self.claim(
                        Claim::Unreadable("this name has been defined as something else"),
                        start,
                    );
                }
            }
            Fragment::Evaluation(written, value) => {
                self.claim(Claim::Evaluates(written, value), start)
            }
            Fragment::Unreadable(cause) => self.claim(Claim::Unreadable(cause), start),
            // Arrows before the first configuration belong to the question.
            Fragment::Arrow(_) if self.before.is_none() => self.doubt(start),
            Fragment::BigStep | Fragment::Omission | Fragment::Statement
                if self.before.is_none() =>
            {
                self.passed_over += &self.plain.text[start..end]
            }
            Fragment::Arrow(steps) => {
                self.has_small_step = true;
                self.arrow(steps, start, false)
            }
            Fragment::BigStep => {
                self.big_step.get_or_insert(start);
                self.arrow(Steps::ANY, start, false)
            }
            Fragment::Omission => self.arrow(Steps::ANY, start, true),
            Fragment::Statement => {
                self.claim(Claim::Unreadable("this statement has no heap beside it"), start)
            }
            Fragment::Label(_) | Fragment::Word => {}
        }
    }

    /// Whether a heap here would end the first step, by the arrow that the rule set has for a big one.
    fn may_end_big_step(&self, vocabulary: &Vocabulary) -> bool {
        let arrow = self.arrow.filter(|_| !self.has_stepped);
        arrow.is_some_and(|arrow| {
            vocabulary.starts_with_big_step_arrow(&self.plain.text[arrow.start..])
        })
    }

    fn arrow(&mut self, steps: Steps, start: usize, is_dots: bool) {
        let arrow = PendingArrow {
            steps,
            start,
            ends_in_dots: is_dots,
            passed_over: self.passed_over.len(),
        };
        let Some(earlier) = self.arrow else {
            self.arrow = Some(arrow);
            return;
        };
        let is_repeated = earlier.steps == steps
            && self.plain.row_of(earlier.start) < self.plain.row_of(start)
            && !self.plain.text[earlier.start..start].contains(char::is_alphanumeric);
        if is_dots || earlier.ends_in_dots {
            self.arrow = Some(PendingArrow { steps: earlier.steps.and(steps), ..arrow });
        } else if !is_repeated {
            self.claim(Claim::Unreadable("no configuration follows this arrow"), earlier.start);
        }
    }

    fn label(&mut self, name: &'a str, start: usize, is_in_remark: bool) {
        let row = self.plain.row_of(start);
        let label = RuleLabel { name, line: self.plain.line_of(start), is_in_remark };
        let AnswerRow { words, has_step } = self.rows.get(&row).copied().unwrap_or_default();
        let Some(before) = self.before else {
            // A heading may well say "Assignment 2".
            if has_step && words < 3 {
                self.labels.push(label);
            } else if is_distinctive(name) {
                self.claim(Claim::Mentions(name), start);
            }
            return;
        };
        let is_trailing = self.arrow.is_none() && (row == before.last_row || !has_step);
        if words >= 3 && !has_step {
            return self.claim(Claim::Mentions(name), start);
        }
        self.labels_lead |= is_trailing && !self.has_stepped;
        let step = before.step.filter(|_| is_trailing && !self.labels_lead);
        match step.and_then(|step| self.answer.claims.get_mut(step)) {
            Some((Claim::Reaches(_, _, labels), _)) => labels.push(label),
            _ => self.labels.push(label),
        }
    }

    fn configuration(&mut self, written: Written<'a>, start: usize, end: usize) {
        let passed_over = std::mem::take(&mut self.passed_over);
        let counts_steps =
            unread::counts_steps(&passed_over) || unread::row_counts_steps(&self.plain.text[end..]);
        let is_doubtful = match (self.arrow, self.before) {
            (Some(arrow), _) => {
                counts_steps || unread::qualifies_arrow(&passed_over[arrow.passed_over..])
            }
            // A configuration without an arrow may be quoted in a sentence, or follow an arrow that
            // is not recognised.
            (None, Some(_)) => counts_steps || unread::says_something(&passed_over),
            (None, None) => unread::may_hide_configuration(&passed_over),
        };
        let is_doubtful = is_doubtful || unread::breaks_off(&passed_over);
        if is_doubtful || self.before.is_some_and(|before| before.may_be_misread) {
            self.doubt(start);
        }
        let implied = (self.before.is_some() && !self.has_arrows).then_some(Steps::exactly(1));
        let steps = self.arrow.take().map(|arrow| arrow.steps).or(implied);
        self.has_stepped |= steps.is_some();
        self.before = Some(Before {
            may_be_misread: is_doubtful && steps.is_some(),
            start,
            last_row: self.plain.row_of(end),
            step: steps.map(|_| self.answer.claims.len()),
        });
        let claim = steps.map_or(Claim::Is(written), |steps| {
            Claim::Reaches(steps, written, std::mem::take(&mut self.labels))
        });
        self.claim(claim, start);
        self.answer.claims.append(&mut self.waiting);
    }

    fn finish(mut self) -> Answer<'a> {
        if let Some(last) =
            self.before.filter(|_| unread::may_hide_configuration(&self.passed_over))
        {
            self.doubt(last.start);
        }
        if let Some(arrow) = self.arrow.take() {
            let is_spare = !self.plain.text[arrow.start..].contains(char::is_alphanumeric);
            if arrow.ends_in_dots {
                self.claim(Claim::GoesOn, arrow.start);
            } else if !is_spare {
                self.claim(Claim::Unreadable("no configuration follows this arrow"), arrow.start);
            }
        }
        self.answer.claims.append(&mut self.waiting);
        if let Some(start) = self.big_step.filter(|_| !self.has_small_step) {
            self.claim(
                Claim::Unreadable("this is a big step, and only a trace can be checked"),
                start,
            );
        }
        let unused = self
            .labels
            .into_iter()
            .map(|RuleLabel { name, line, .. }| (Claim::Mentions(name), line));
        self.answer.claims.extend(unused);
        self.answer
    }
}
