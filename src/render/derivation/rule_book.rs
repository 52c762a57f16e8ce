//! The rules in their general form, under a rule set's names and in its notation.

use serde::Serialize;

use super::signs::{Signs, fill};
use super::{DerivationFigure, DrawnInference};
use crate::render::{Charset, Ink, Printer, Style, Text, exact, page};
use crate::semantics::{Behaviour, Chapter, Rule, Rules, Semantics, Sign};
use crate::syntax::{Claim, CustomRule, ExprId, RuleEffect, Sort};

const CHAPTERS: [(Chapter, &str); 8] = [
    (Chapter::Custom, "Rules of this file"),
    (Chapter::Statements, "Small steps"),
    (Chapter::Congruences, "Steps inside"),
    (Chapter::ExpressionSteps, "Steps of expressions"),
    (Chapter::BigSteps, "Big steps"),
    (Chapter::Values, "Values of expressions"),
    (Chapter::Aborts, "Big steps of a program that can abort"),
    (Chapter::Instructions, "WHILE3ADDR"),
];

/// The rules that a rule set has, under their headings.
pub(crate) fn chapters(semantics: &Semantics) -> Vec<(&'static str, Vec<Rule>)> {
    let replaced = semantics.replaced_rules();
    let is_listed = |rule: &Rule| {
        semantics.has(*rule)
            && !replaced.contains(*rule)
            && (rule.general().is_none()
                || !rule.row().sentence.is_empty()
                || rule.row().chapter == Chapter::Aborts
                || semantics.names.contains_key(rule))
    };
    let chapters = CHAPTERS.into_iter().map(|(chapter, title)| {
        let chapter_of =
            |rule: Rule| if rule.is_custom() { Chapter::Custom } else { rule.row().chapter };
        let rules = Rule::built_in()
            .chain(semantics.custom_rules.iter().chain(&semantics.big_step_rules).copied())
            .filter(|&rule| chapter_of(rule) == chapter)
            .filter(is_listed);
        (title, rules.collect::<Vec<_>>())
    });
    chapters.filter(|(_, rules)| !rules.is_empty()).collect()
}

/// The premises and then the conclusion of `rule`, in the rule set's notation.
pub(crate) fn written(signs: Signs<'_>, rule: Rule) -> Vec<Text> {
    let Some(own) = signs.semantics.big_step(rule) else {
        return claims(signs.semantics, rule).iter().map(|claim| judgment(signs, claim)).collect();
    };
    let written = own.claims.iter().map(|claim| match claim {
        Claim::Condition(text) => phrase(signs, text),
        Claim::Judgment { sort, subject, heap: before, result } => {
            let sign = match sort {
                None => Sign::BigStep,
                Some(Sort::Number) => Sign::Number,
                Some(Sort::Condition) => Sign::Condition,
            };
            let [before, result] =
                [before, result].map(|text| heap(signs, &text.replace("|->", "↦")));
            signs.big_step(sign, &phrase(signs, subject), &before, &result)
        }
    });
    written.collect()
}

pub(crate) fn figure(semantics: &Semantics, rule: Rule, charset: Charset) -> DerivationFigure {
    let signs = Signs::new(semantics, charset);
    let mut conditions = written(signs, rule);
    let conclusion = conditions.pop().unwrap_or_else(|| Text::new(charset));
    let only = DrawnInference {
        rule: Some(signs.label(rule)),
        conclusion,
        premises: Vec::new(),
        conditions,
    };
    DerivationFigure { inferences: vec![only], legend: Vec::new() }
}

/// Some rules in their general form, under their headings.
#[derive(Serialize)]
#[cfg_attr(feature = "browser", derive(tsify::Tsify))]
pub(crate) struct RuleBook {
    pub chapters: Vec<BookChapter>,
}

#[derive(Serialize)]
#[cfg_attr(feature = "browser", derive(tsify::Tsify))]
pub(crate) struct BookChapter {
    /// Empty if the book has only the rules that were asked for.
    pub title: &'static str,
    pub rules: Vec<BookRule>,
}

#[derive(Serialize)]
#[cfg_attr(feature = "browser", derive(tsify::Tsify))]
pub(crate) struct BookRule {
    pub figure: DerivationFigure,
    pub is_just_used: bool,
    #[serde(skip)]
    rule: Rule,
}

impl RuleBook {
    /// The book of `rules`, or the whole book if that is empty.
    pub fn new(
        semantics: &Semantics,
        rules: &[Rule],
        used: Option<Rule>,
        charset: Charset,
    ) -> RuleBook {
        let chapter = |(title, rules): (&'static str, Vec<Rule>)| {
            let used = used.filter(|rule| rules.contains(rule)).or(used.and_then(Rule::general));
            let entry = |rule| BookRule {
                figure: figure(semantics, rule, charset),
                is_just_used: Some(rule) == used,
                rule,
            };
            BookChapter { title, rules: rules.into_iter().map(entry).collect() }
        };
        let listed =
            if rules.is_empty() { chapters(semantics) } else { vec![("", rules.to_vec())] };
        RuleBook { chapters: listed.into_iter().map(chapter).collect() }
    }

    /// Moves the rules that a program uses to a first chapter.
    pub fn starting_with(mut self, in_use: Rules) -> RuleBook {
        let general = in_use | Rules::from_iter(in_use.iter().filter_map(Rule::general));
        let moved = self
            .chapters
            .iter_mut()
            .flat_map(|chapter| chapter.rules.extract_if(.., |entry| general.contains(entry.rule)));
        let first = BookChapter { title: "Rules that this program uses", rules: moved.collect() };
        self.chapters.insert(0, first);
        self.chapters.retain(|chapter| !chapter.rules.is_empty());
        self
    }

    /// The lines of the book, and the number of the one where the rule just used starts.
    pub fn pages(&self, charset: Charset, width: usize) -> (Vec<Text>, usize) {
        let (mut lines, mut start, blank) = (Vec::new(), 0, Text::new(charset));
        for BookChapter { title, rules } in &self.chapters {
            if !title.is_empty() {
                lines.extend([Text::of(charset, Ink::Meta, title), blank.clone()]);
            }
            for BookRule { figure, is_just_used, .. } in rules {
                let mut drawn = figure.clone();
                if let Some(name) = drawn.inferences[0].rule.as_mut().filter(|_| *is_just_used) {
                    *name = name.marked(true).push(Ink::Accent, " ◀ just used").clone();
                    start = lines.len();
                }
                lines.extend(page(&drawn, width).into_iter().chain([blank.clone()]));
            }
        }
        lines.pop();
        (lines, start)
    }
}

pub(crate) fn conclusion(semantics: &Semantics, rule: Rule) -> String {
    figure(semantics, rule, Charset::Unicode).inferences[0].conclusion.to_string()
}

/// Words, and each other character by itself.
fn tokens(text: &str) -> impl Iterator<Item = &str> {
    let mut rest = text;
    std::iter::from_fn(move || {
        let word = rest.find(|c: char| !c.is_alphanumeric() && c != '\'').unwrap_or(rest.len());
        let length = ["<=", "->", ":="]
            .iter()
            .find(|sign| rest.starts_with(**sign))
            .map_or(word, |sign| sign.len());
        let (token, after) = rest.split_at(length.max(rest.ceil_char_boundary(1)));
        rest = after;
        (!token.is_empty()).then_some(token)
    })
}

fn substitute(text: &str, pairs: &[(&str, &str)]) -> String {
    tokens(text)
        .map(|token| pairs.iter().find(|(old, _)| *old == token).map_or(token, |(_, new)| new))
        .collect()
}

/// The premises and the conclusion of `rule` under this behaviour. The table has only its most
/// general form.
fn claims(semantics: &Semantics, rule: Rule) -> Vec<String> {
    if let Some(custom) = semantics.custom(rule) {
        return custom_claims(custom, semantics.behaviour);
    }
    let (behaviour, form) = (semantics.behaviour, rule.form(semantics.behaviour));
    let Some((&conclusion, premises)) = form.split_last() else { return Vec::new() };
    let keeps_guard = matches!(rule, Rule::WhileTrue | Rule::WhileFalse | Rule::Await);
    let is_reduced = behaviour.steps_in_expressions()
        && rule.row().chapter == Chapter::Statements
        && !keeps_guard;
    let (mut pairs, mut kept) = (Vec::new(), Vec::new());
    for premise in premises {
        match (premise.split_once(", E ⇓ "), premise.split_once(", E")) {
            (Some((expression, value)), _) if is_reduced => pairs.push((expression, value)),
            (_, Some((inner, rest))) if rest.contains("→ done") && !behaviour.has_bare_states() => {
                pairs.extend([(inner, "skip"), ("E'", "E"), ("m", "n")])
            }
            _ => kept.push(*premise),
        }
    }
    pairs.push(("done", if behaviour.has_bare_states() { "" } else { "skip" }));
    kept.into_iter().chain([conclusion]).map(|claim| substitute(claim, &pairs)).collect()
}

/// The premises and the conclusion of a file's rule, written as the table's are.
fn custom_claims(rule: &CustomRule, behaviour: Behaviour) -> Vec<String> {
    let (tree, from) = (&rule.tree, exact(&rule.tree, &rule.from));
    let (condition, lets, sets, to) = match &rule.effect {
        RuleEffect::Rewrite { condition, lets, sets, to } => (condition, lets, sets, to),
        RuleEffect::Inside(place) => {
            let body = rule
                .from
                .stmt
                .bodies()
                .nth(*place)
                .map(|body| exact(tree, body))
                .unwrap_or_default();
            let to = substitute(&from, &[(&body, &format!("{body}'"))]);
            return vec![format!("{body}, E → {body}', E'"), format!("{from}, E → {to}, E'")];
        }
    };
    let evaluates = |expr: ExprId, value: &str| {
        let mut text = Text::new(Charset::Unicode);
        Printer::new(tree, &mut text, Style::EXACT).expr(expr);
        format!("{text}, E ⇓ {value}")
    };
    let mut claims = Vec::from_iter(condition.map(|condition| evaluates(condition, "true")));
    claims.extend(lets.iter().map(|&(letter, expr)| evaluates(expr, &tree[letter].name)));
    let mut heap = "E".to_owned();
    for (number, &(letter, expr)) in (1..).zip(sets) {
        claims.push(evaluates(expr, &format!("v{number}")));
        heap += &format!("[{} ↦ v{number}]", tree[letter].name);
    }
    let done = if behaviour.has_bare_states() { "" } else { "skip" };
    claims.push(format!(
        "{from}, E → {}, {heap}",
        to.as_ref().map_or(done.to_owned(), |to| exact(tree, to))
    ));
    claims
}

/// A statement, an expression or a side condition.
fn phrase(signs: Signs<'_>, text: &str) -> Text {
    let mut line = Text::new(signs.charset);
    for token in tokens(text) {
        let (letter, rest) = token.split_at(token.ceil_char_boundary(1));
        let (number, primes) = rest.split_at(rest.trim_end_matches('\'').len());
        let stem = match letter {
            "S" => signs.semantics.sign(Sign::StatementLetter),
            "E" => signs.semantics.sign(Sign::HeapLetter),
            other => other,
        };
        match number.parse() {
            _ if !letter.starts_with(char::is_alphabetic) => line.symbol(signs.spelling(token)),
            Ok(number) => line.push(Ink::Name, &(signs.charset.numbered(stem, number) + primes)),
            _ if number.is_empty() => line.push(Ink::Name, &format!("{stem}{primes}")),
            _ if !signs.spelling(token).starts_with(char::is_alphabetic) => {
                line.symbol(signs.spelling(token))
            }
            _ if crate::syntax::is_keyword(token) || signs.semantics.extension.has_word(token) => {
                line.push(Ink::Keyword, token)
            }
            _ => line.push(Ink::Prose, token),
        };
    }
    line
}

/// `E'[x ↦ n]`
fn heap(signs: Signs<'_>, text: &str) -> Text {
    let update = text.strip_suffix(']').and_then(|text| {
        text.rsplit_once('[').filter(|(_, change)| !change.contains(']')).or(text.split_once('['))
    });
    let Some((base, (variable, value))) =
        update.and_then(|(base, change)| Some((base, change.split_once(" ↦ ")?)))
    else {
        return phrase(signs, text);
    };
    let binding = signs.fill(
        Sign::Binding,
        &[("{variable}", &phrase(signs, variable)), ("{value}", &phrase(signs, value))],
    );
    signs.fill(Sign::Update, &[("{heap}", &heap(signs, base)), ("{bindings}", &binding)])
}

fn parts(signs: Signs<'_>, text: &str) -> Option<(Text, Text)> {
    let comma = text.find(", E")?;
    Some((phrase(signs, &text[..comma]), heap(signs, &text[comma + 2..])))
}

fn judgment(signs: Signs<'_>, claim: &str) -> Text {
    let arrows = [
        (" → ", Sign::Step),
        (" →* ", Sign::Step),
        (" →a ", Sign::NumberStep),
        (" →b ", Sign::ConditionStep),
        (" ⇓ ", Sign::BigStep),
    ];
    let split = arrows.into_iter().find_map(|(arrow, sign)| {
        let (left, right) = claim.split_once(arrow)?;
        Some((parts(signs, left)?, arrow, sign, right))
    });
    let Some(((subject, before), arrow, sign, right)) = split else { return phrase(signs, claim) };
    let is_of_expression = matches!(sign, Sign::NumberStep | Sign::ConditionStep);
    let result = match parts(signs, right) {
        None if is_of_expression
            && signs.semantics.sign(Sign::ExpressionStep) == "configuration" =>
        {
            signs.configuration(&phrase(signs, right), &before)
        }
        Some((program, after)) => signs.configuration(&program, &after),
        None => heap(signs, right),
    };
    if sign != Sign::BigStep {
        let arrow = format!(
            "{{from}} {}{} {{to}}",
            signs.semantics.sign(sign),
            if arrow.contains('*') { "*" } else { "" }
        );
        return fill(
            signs.charset,
            &arrow,
            &[("{from}", &signs.configuration(&subject, &before)), ("{to}", &result)],
        );
    }
    let is_condition =
        right.starts_with(['t', 'f']) || right.starts_with("not") || claim.starts_with('P');
    let sign = match right {
        _ if right.starts_with('E') || right.contains(", E") => Sign::BigStep,
        _ if is_condition => Sign::Condition,
        _ => Sign::Number,
    };
    signs.big_step(sign, &subject, &before, &result)
}
