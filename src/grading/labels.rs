//! Rule names as students write them: which words are one, and which rules they name.

use std::cell::RefCell;
use std::collections::BTreeSet;
use std::sync::LazyLock;

use rustc_hash::FxHashMap;

use super::read::tidy::tidy;
use crate::load::rule_sets;
use crate::render::{Charset, Signs, unscripted};
use crate::semantics::{Chapter, Machine, Rule, Rules, Semantics};

/// Each part of a name, with what else is written for it.
const SYNONYMS: [&[&str]; 8] = [
    &["ass", "assign", "assignment", "asgn", "assgn", "asn"],
    &["seq", "sequence", "sequencing"],
    &["comp", "composition"],
    &["if", "cond", "conditional"],
    &["t", "tt", "true"],
    &["f", "ff", "false"],
    &["l", "left"],
    &["r", "right"],
];
/// Parts that many names share.
const FAMILIES: [&str; 9] = ["s", "b", "e", "cs", "small", "big", "step", "sos", "ns"];
/// Words that stand beside a step without naming its rule.
const REMARKS: &str = "qed done end final stuck terminal terminated terminates halt halts start initial step steps stop finished result answer \
    ok note aborted diverges deadlock cycle again true false state heap store program configuration config so then thus hence finally therefore";
/// No rule set allows a longer name.
const LONGEST: usize = 160;

/// Where a word stands.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum LabelPosition {
    InSentence,
    /// In the margin, on an arrow, after `by`, or alone after a configuration.
    Apart,
    /// Where nothing but a label stands.
    Bracketed,
    /// Where the answer or the program uses the word as a name.
    Variable,
}

/// The names of one rule set.
pub(super) struct RuleNames {
    /// Each rule with the parts of its name.
    own: Vec<(Rule, Vec<String>)>,
    applicable: Rules,

    /// Names with spaces or signs in them, the longest first.
    unusual: Vec<String>,
    known: RefCell<FxHashMap<String, (bool, Rules)>>,
}

/// `comp²ₛₒₛ` as `comp`, `2` and `sos`.
fn parts(name: &str) -> Vec<String> {
    let (mut parts, mut kind) = (Vec::<String>::new(), None);
    for character in name.chars() {
        let (plain, level) =
            unscripted(character).map_or((character, None), |(plain, level)| (plain, Some(level)));
        let this = plain.is_alphanumeric().then_some((plain.is_numeric(), level));
        match parts.last_mut() {
            _ if this.is_none() => {}
            Some(last) if this == kind => last.extend(plain.to_lowercase()),
            _ => parts.push(plain.to_lowercase().collect()),
        }
        kind = this;
    }
    // A name of signs alone.
    parts.extend(parts.is_empty().then(|| name.to_owned()));
    parts
}

fn usual(part: &str) -> &str {
    SYNONYMS.iter().find(|words| words.contains(&part)).map_or(part, |words| words[0])
}

fn is_same(label: &[String], name: &[String]) -> bool {
    label.iter().flat_map(|part| part.bytes()).eq(name.iter().flat_map(|part| part.bytes()))
        || label.len() == name.len() && is_short_for(label, name)
}

/// Whether `label` abbreviates `name`, as `S-SEQ.S` does `S-SEQ.SKIP`, and `comp2` does
/// `comp2_sos`.
fn is_short_for(label: &[String], name: &[String]) -> bool {
    let Some(stem) = name.iter().find(|part| !FAMILIES.contains(&part.as_str())) else {
        return false;
    };
    let mut unused: Vec<_> = name.iter().map(|part| usual(part)).collect();
    label.iter().any(|part| usual(part) == usual(stem))
        && label.iter().enumerate().all(|(index, part)| {
            let is_initial = index > 0 && index + 1 == label.len() && part.len() == 1;
            let found = unused.iter().position(|&known| {
                known == usual(part)
                    || is_initial
                        && known.starts_with(part.as_str())
                        && known != usual(stem)
                        && !FAMILIES.contains(&known)
            });
            found.map(|position| unused.remove(position)).is_some()
        })
}

/// Whether it is no word of English, as `S-ASS`, `seq1` and `WhileTrue` are not.
pub(super) fn is_distinctive(word: &str) -> bool {
    let is_camel = word
        .chars()
        .zip(word.chars().skip(1))
        .any(|(first, second)| first.is_lowercase() && second.is_uppercase());
    is_camel || !word.contains(' ') && parts(word).len() > 1
}

fn names(semantics: &Semantics) -> Vec<(Rule, Vec<String>)> {
    Rules::all()
        .iter()
        .filter(|&rule| !semantics.rule_name(rule).is_empty())
        .map(|rule| (rule, parts(semantics.rule_name(rule))))
        .collect()
}

/// The names of small-step rules in every built-in rule set, since a student may have read another
/// book.
static FAMILIAR: LazyLock<BTreeSet<Vec<String>>> = LazyLock::new(|| {
    let is_small = |rule: &Rule| {
        matches!(
            rule.row().chapter,
            Chapter::Statements | Chapter::Congruences | Chapter::ExpressionSteps
        )
    };
    let all = rule_sets::built_in().iter().flat_map(names);
    all.filter(|(rule, _)| is_small(rule)).map(|(_, parts)| parts).collect()
});

/// The names of the big-step rules that one program has.
pub(super) struct BigStepNames {
    /// Those of its rule set, and then those that other books have for the same rules.
    books: [Vec<(Rule, Vec<String>)>; 2],
    known: RefCell<FxHashMap<String, Rules>>,
}

impl BigStepNames {
    pub fn of(machine: &Machine) -> BigStepNames {
        let offered = machine.big_step_rules_offered();
        let of_book = |book| names(book).into_iter().filter(|(rule, _)| offered.contains(*rule));
        let books = [
            of_book(&machine.semantics).collect(),
            rule_sets::built_in().iter().flat_map(of_book).collect(),
        ];
        BigStepNames { books, known: RefCell::default() }
    }

    /// The rules that `label` may mean.
    pub fn rules(&self, label: &str) -> Rules {
        if label.len() > LONGEST {
            return Rules::empty();
        }
        *self.known.borrow_mut().entry(label.to_owned()).or_insert_with(|| {
            let label = parts(label);
            let readings =
                self.books.iter().flat_map(|book| [is_same, is_short_for].map(|test| (book, test)));
            let mut found = readings.map(|(book, test)| {
                Rules::from_iter(
                    book.iter().filter(|(_, name)| test(&label, name)).map(|(rule, _)| *rule),
                )
            });
            found.find(|rules| !rules.is_empty()).unwrap_or_default()
        })
    }

    /// Whether `word` is meant as a rule's name, rather than as a condition or a subtree.
    pub fn looks_like_one(&self, word: &str) -> bool {
        let is_plain = word.chars().all(|c| c.is_alphanumeric() || "-_.^ ".contains(c));
        is_plain
            && (!self.rules(word).is_empty()
                || word.chars().filter(|c| c.is_alphabetic()).count() > 2 && is_distinctive(word))
    }
}

impl RuleNames {
    pub fn of(machine: &Machine) -> RuleNames {
        let shown = [Charset::Unicode, Charset::Ascii]
            .map(|charset| Signs::new(&machine.semantics, charset));
        let all = machine.small_step_rules().iter().flat_map(|rule| {
            shown.map(|signs| (rule, tidy(&signs.charset.convert(&signs.name(rule)))))
        });
        let is_word = |name: &str| {
            name.starts_with(char::is_alphabetic)
                && name.ends_with(char::is_alphanumeric)
                && name.chars().all(|c| c.is_alphanumeric() || "-_.".contains(c))
        };
        let mut unusual: Vec<_> =
            all.filter(|(_, name)| !is_word(name) && !name.is_empty()).collect();
        unusual.sort_by_key(|(_, name)| usize::MAX - name.len());
        let mut own = names(&machine.semantics);
        own.extend(unusual.iter().map(|(rule, name)| (*rule, parts(name))));
        RuleNames {
            own,
            applicable: machine.small_step_rules(),
            unusual: unusual.into_iter().map(|(_, name)| name).collect(),
            known: RefCell::default(),
        }
    }

    /// The length of a name at the start of `text` that would not be read as one word.
    pub fn unusual_at(&self, text: &str) -> Option<usize> {
        let is_whole = |name: &&String| {
            text.strip_prefix(name.as_str())
                .is_some_and(|rest| rest.starts_with([' ', ']', ')', ',', '\n']))
        };
        self.unusual.iter().find(is_whole).map(String::len)
    }

    /// Whether `word` names a rule in any rule set, and which in this one.
    fn look_up(&self, word: &str) -> (bool, Rules) {
        const MAX_REMEMBERED: usize = 100_000;
        if word.is_empty() || word.len() > LONGEST {
            return (false, Rules::empty());
        } else if let Some(&known) = self.known.borrow().get(word) {
            return known;
        }
        let label = parts(word);
        let matching = |test: fn(&[String], &[String]) -> bool| -> Rules {
            self.own.iter().filter(|(_, name)| test(&label, name)).map(|(rule, _)| *rule).collect()
        };
        let by_key = || {
            self.applicable
                .iter()
                .filter(|rule| {
                    rule.row().chapter == Chapter::Statements
                        && is_same(&label, &parts(rule.row().key))
                })
                .collect()
        };
        let dropped_skip = || {
            if word.eq_ignore_ascii_case("skip") { Rule::SeqSkip.into() } else { Rules::empty() }
        };
        let same = matching(is_same);
        let readings: [&dyn Fn() -> Rules; 5] = [
            &|| same & self.applicable,
            &|| matching(is_short_for) & self.applicable,
            &by_key,
            &dropped_skip,
            &|| same,
        ];
        let rules = readings
            .iter()
            .map(|reading| reading())
            .find(|rules| !rules.is_empty())
            .unwrap_or_default();
        let found = (
            !rules.is_empty()
                || FAMILIAR.iter().any(|name| is_same(&label, name) || is_short_for(&label, name)),
            rules,
        );
        let mut known = self.known.borrow_mut();
        if known.len() < MAX_REMEMBERED {
            known.insert(word.to_owned(), found);
        }
        found
    }

    pub fn is_known(&self, word: &str) -> bool {
        self.look_up(word).0
    }

    /// The rules of this rule set that `label` may mean.
    pub fn rules(&self, label: &str) -> Rules {
        self.look_up(label).1
    }

    /// Whether `label` can be meant as nothing but a rule's name.
    pub fn is_deliberate(&self, label: &str) -> bool {
        is_distinctive(label)
            || self
                .own
                .iter()
                .any(|(rule, name)| self.applicable.contains(*rule) && is_same(&parts(label), name))
    }

    /// Whether `word` has to be checked as a label, even if no rule has that name.
    pub fn looks_like_one(&self, word: &str, setting: LabelPosition) -> bool {
        let is_remark = || REMARKS.split(' ').any(|remark| remark.eq_ignore_ascii_case(word));
        let is_of_family = || {
            let parts = parts(word);
            let is_shared = |part: &String| FAMILIES.contains(&part.as_str());
            let has_stem = parts.iter().any(|part| {
                part.len() > 2 && !is_shared(part) && !["steps", "mail"].contains(&part.as_str())
            });
            parts.len() > 1
                && has_stem
                && (parts.first().is_some_and(is_shared) && !word.starts_with(['s', 'e', 'b'])
                    || word.starts_with("small-")
                    || word.ends_with("sos"))
        };
        let is_capitals = word.matches(char::is_numeric).count() < 2
            && word.chars().filter(char::is_ascii_uppercase).count() > 2
            && !word.contains(char::is_lowercase);
        match setting {
            LabelPosition::Variable => false,
            LabelPosition::InSentence => {
                is_distinctive(word) && (self.is_known(word) || is_of_family())
            }
            LabelPosition::Apart => {
                self.is_known(word) || !is_remark() && (is_of_family() || is_capitals)
            }
            LabelPosition::Bracketed => {
                self.is_known(word)
                    || !is_remark() && word.chars().filter(|c| c.is_alphabetic()).count() > 2
            }
        }
    }
}
