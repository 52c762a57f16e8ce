//! Reads a big-step rule from its premises and its conclusion. docs/own-rules.md has the format.
//!
//! Claims are read in the order in which they are derived, so that a letter is known to be bound
//! before it is used.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::templates::{read_letters_expression, read_letters_statement};
use crate::syntax::big_step_rule::{
    BigStepRule, Claim, HeapPattern, PartKind, PartPattern, Premise, ResultForm, ResultPattern,
};
use crate::syntax::form::{is_word_character, tokens};
use crate::syntax::letters::refusal;
use crate::syntax::template::{JudgmentForms, JudgmentParts, Template};
use crate::syntax::{
    Diagnostic, Expr, ExprId, Form, Letter, Operator, Parsed, Sort, Term, Tree, VarId,
};

const HEAPS: &str = "a heap is E, s or σ, with digits or primes, and updates as in E1[x ↦ n]";

/// What the rules of one file may be written with.
pub(crate) struct RuleLanguage<'a> {
    pub forms: &'a [Arc<Form>],
    pub results: &'a [ResultForm],
    pub judgments: &'a JudgmentForms,
}

/// Whether a lone letter that is new gets its meaning in this place.
#[derive(Clone, Copy, PartialEq)]
enum Place {
    Binds,
    Uses,
}

struct Reader<'a> {
    language: &'a RuleLanguage<'a>,
    tree: Tree,
    bound: FxHashSet<VarId>,
    premises: Vec<(Premise, usize)>,
    /// The number of the claim that is being read.
    claim: usize,
}

fn stem(name: &str) -> &str {
    name.trim_end_matches(|c: char| c.is_ascii_digit() || c == '\'')
}

fn is_heap_letter(name: &str) -> bool {
    matches!(stem(name), "E" | "s" | "σ" | "st" | "H")
}

/// The letter of `E[x ↦ n][y ↦ m]`, and each variable with its value.
fn heap_parts(text: &str) -> Option<(&str, Vec<(&str, &str)>)> {
    let (letter, rest) = text.split_at(text.find('[').unwrap_or(text.len()));
    let groups = rest.split_terminator(']').map(|group| group.trim_start().strip_prefix('['));
    let groups =
        groups.collect::<Option<Vec<_>>>().filter(|_| rest.is_empty() || rest.ends_with(']'))?;
    let updates = groups.into_iter().flat_map(|group| group.split(',')).map(|update| {
        let parts =
            ["↦", "|->", "->", "→", ":="].into_iter().find_map(|sign| update.split_once(sign));
        parts.map(|(variable, value)| (variable.trim(), value.trim()))
    });
    is_heap_letter(letter.trim()).then_some((letter.trim(), updates.collect::<Option<_>>()?))
}

/// Reads one of a file's `results`.
pub(crate) fn read_result_form(text: &str) -> Parsed<ResultForm> {
    let (mut words, mut parts) = (vec![String::new()], Vec::new());
    for token in tokens(text.trim()) {
        let is_value = Letter::in_rule(token) == Some(Letter::Numeral);
        if is_value || is_heap_letter(token) {
            parts.push(if is_value { PartKind::Value } else { PartKind::Heap });
            words.push(String::new());
        } else if let Some(last) = words.last_mut() {
            *last += token;
        }
    }
    if words.iter().all(|words| words.trim().is_empty()) || stem(text.trim()) == "r" {
        return Err(refusal(
            "a result needs a word of its own",
            "write it as `exc(n, E)`, or as `error`",
        ));
    }
    Ok(ResultForm { template: Template { words }, parts })
}

/// `claims` are the premises and then the conclusion. An error has the number of its claim.
pub(crate) fn read_big_step_rule(
    claims: &[String],
    language: &RuleLanguage<'_>,
) -> Result<BigStepRule, (usize, Diagnostic)> {
    let (tree, bound, premises) = Default::default();
    let mut reader = Reader { language, tree, bound, premises, claim: 0 };
    let plain = |text: &String| {
        let lowered = |c: char| char::from_digit((c as u32).wrapping_sub('₀' as u32), 10);
        let text = String::from_iter(text.chars().map(|c| lowered(c).unwrap_or(c)));
        text.replace(['′', '’'], "'").replace('″', "''")
    };
    let claims = Vec::from_iter(claims.iter().map(plain));
    let (conclusion, premises) =
        claims.split_last().map_or(("", &[][..]), |(last, rest)| (last, rest));
    let in_conclusion = |error| (premises.len(), error);

    let (parts, subject, heap) = reader.goal(conclusion).map_err(in_conclusion)?;
    let mut written = Vec::new();
    for (number, text) in premises.iter().enumerate() {
        written.push(reader.premise(text, &subject).map_err(|error| (number, error))?);
        reader.claim += 1;
    }
    let result = reader.result(parts.result, Place::Uses).map_err(in_conclusion)?;
    written.push(claim(None, parts));
    Ok(BigStepRule {
        tree: reader.tree,
        subject,
        heap,
        premises: reader.premises,
        result,
        claims: written,
    })
}

fn claim(sort: Option<Sort>, JudgmentParts { subject, heap, result }: JudgmentParts<'_>) -> Claim {
    let [subject, heap, result] = [subject, heap, result].map(str::to_owned);
    Claim::Judgment { sort, subject, heap, result }
}

impl Reader<'_> {
    /// The parts of `text`, if it is a judgment.
    fn parts<'t>(&self, text: &'t str) -> Parsed<Option<JudgmentParts<'t>>> {
        let cuts = Vec::from_iter(self.language.judgments.cuts(text));
        match (cuts.iter().find(|parts| heap_parts(parts.heap).is_some()), cuts.first()) {
            (Some(&parts), _) => Ok(Some(parts)),
            (None, Some(parts)) => Err(refusal(format!("`{}` is not a heap", parts.heap), HEAPS)),
            (None, None) if text.contains(['⇓', '⟨', '⟩']) => Err(not_a_judgment()),
            (None, None) => Ok(None),
        }
    }

    /// Reads `text` as an expression, if it is one and has only letters in it.
    fn as_expression(&mut self, text: &str) -> Option<ExprId> {
        let expr = read_letters_expression(text, &mut self.tree).ok()?;
        self.tree.letters_in(expr).is_ok().then_some(expr)
    }

    fn goal<'t>(&mut self, text: &'t str) -> Parsed<(JudgmentParts<'t>, Term, VarId)> {
        let parts = self.parts(text)?.ok_or_else(not_a_judgment)?;
        if self.as_expression(parts.subject).is_some() {
            return Err(refusal(
                "this concludes about an expression",
                "a file's rules are for statements",
            ));
        }
        let subject = read_letters_statement(parts.subject, self.language.forms, &mut self.tree)?;
        if subject.letter().is_some() {
            return Err(refusal(
                "this would apply to every statement",
                "write the statement that the rule is for",
            ));
        } else if !is_heap_letter(parts.heap) {
            return Err(refusal(
                "a conclusion starts from a heap's letter alone",
                "put the update in a premise",
            ));
        }
        let heap = self.tree.intern(parts.heap.to_owned());
        self.bound.extend(self.tree.bound_by(&subject)?.into_iter().chain([heap]));
        Ok((parts, subject, heap))
    }

    fn premise(&mut self, text: &str, subject: &Term) -> Parsed<Claim> {
        let Some(parts) = self.parts(text)? else {
            let premise = self.condition(text)?;
            self.premises.push((premise, self.claim));
            return Ok(Claim::Condition(text.to_owned()));
        };
        let heap = self.heap(parts.heap, Place::Uses)?;
        let (premise, sort) = if let Some(expr) = self.as_expression(parts.subject) {
            self.check_bound(self.tree.letters_in(expr)?)?;
            let value = match parts.result {
                "abort" => None,
                "tt" | "True" => Some(self.value("true", Place::Uses)?),
                "ff" | "False" => Some(self.value("false", Place::Uses)?),
                other => Some(self.value(other, Place::Binds)?),
            };
            let is_guard = Letter::of(parts.subject) == Some(Letter::Condition);
            let sort = if is_guard { Sort::Condition } else { self.tree[expr].sort() };
            (Premise::Evaluates { expr, heap, value }, Some(sort))
        } else {
            let term = read_letters_statement(parts.subject, self.language.forms, &mut self.tree)?;
            // A loop that comes round is then the goal's own statement, which need not be built.
            let term =
                if self.tree.is_written_alike(&term, subject) { subject.clone() } else { term };
            self.check_bound(self.tree.needed_by(&term)?)?;
            let result = self.result(parts.result, Place::Binds)?;
            (Premise::Executes { term, heap, result }, None)
        };
        self.premises.push((premise, self.claim));
        Ok(claim(sort, parts))
    }

    fn condition(&mut self, text: &str) -> Parsed<Premise> {
        let expr = self.expression(text)?;
        if let Expr::Binary(operator @ (Operator::Equal | Operator::Unequal), left, right) =
            self.tree[expr]
        {
            let kind = |side: ExprId| Letter::in_rule(&self.tree[self.tree[side].variable()?].name);
            if [left, right].map(kind) == [Some(Letter::Variable); 2] {
                self.check_bound(self.tree.letters_in(expr)?)?;
                return Ok(Premise::Holds(expr));
            }
            for (new, value) in [(left, right), (right, left)] {
                if let Some(letter) = self.new_numeral(new).filter(|_| operator == Operator::Equal)
                {
                    self.check_values(value)?;
                    self.bound.insert(letter);
                    return Ok(Premise::Defines(letter, value));
                }
            }
        }
        self.check_values(expr).map(|()| Premise::Holds(expr))
    }

    fn new_numeral(&self, expr: ExprId) -> Option<VarId> {
        let is_new = |letter: &VarId| {
            !self.bound.contains(letter)
                && Letter::in_rule(&self.tree[*letter].name) == Some(Letter::Numeral)
        };
        self.tree[expr].variable().filter(is_new)
    }

    fn value(&mut self, text: &str, place: Place) -> Parsed<ExprId> {
        let expr = self.expression(text)?;
        self.bound.extend(self.new_numeral(expr).filter(|_| place == Place::Binds));
        self.check_values(expr).map(|()| expr)
    }

    /// Reads an expression. Each E(x) in it becomes a premise, and a letter that has its value.
    fn expression(&mut self, text: &str) -> Parsed<ExprId> {
        let (mut plain, mut rest) = (String::new(), text);
        while let Some((before, after)) = rest.split_once('(') {
            let (start, heap) = before.split_at(before.trim_end_matches(is_word_character).len());
            let Some((variable, after)) = after.split_once(')').filter(|_| is_heap_letter(heap))
            else {
                plain.extend([before, "("]);
                rest = after;
                continue;
            };
            let name = format!("n000{}", self.premises.len());
            let (heap, variable) = (self.known(heap)?, self.variable(variable.trim())?);
            let value = self.tree.intern(name.clone());
            self.bound.insert(value);
            self.premises.push((Premise::Looks { heap, variable, value }, self.claim));
            plain.extend([start, &name]);
            rest = after;
        }
        read_letters_expression(&(plain + rest), &mut self.tree)
    }

    fn heap(&mut self, text: &str, place: Place) -> Parsed<HeapPattern> {
        let not_a_heap = || refusal(format!("`{text}` is not a heap"), HEAPS);
        let (name, updates) = heap_parts(text).ok_or_else(not_a_heap)?;
        let letter = self.letter(name, if updates.is_empty() { place } else { Place::Uses })?;
        let updates = updates.into_iter().map(|(variable, value)| {
            Ok((self.variable(variable)?, self.value(value, Place::Uses)?))
        });
        Ok(HeapPattern { letter, updates: updates.collect::<Parsed<_>>()? })
    }

    fn result(&mut self, text: &str, place: Place) -> Parsed<ResultPattern> {
        if stem(text) == "r" {
            return self.letter(text, place).map(ResultPattern::Any);
        }
        for (number, form) in self.language.results.iter().enumerate() {
            let Some(parts) = form.template.cuts(text).into_iter().next() else { continue };
            let parts = form.parts.iter().zip(parts).map(|(kind, part)| match kind {
                PartKind::Value => self.value(part, place).map(PartPattern::Value),
                PartKind::Heap => self.heap(part, place).map(PartPattern::Heap),
            });
            return Ok(ResultPattern::Named(number, parts.collect::<Parsed<_>>()?));
        }
        // Where a program can abort, a result is a configuration.
        let inner = text.trim_start_matches(['⟨', '<']).trim_end_matches(['⟩', '>']);
        match inner.split_once(',').map(|(program, heap)| (stem(program.trim()), heap.trim())) {
            Some(("abort", heap)) => self.heap(heap, place).map(ResultPattern::Aborted),
            Some(("skip" | "S", heap)) => self.heap(heap, place).map(ResultPattern::Heap),
            _ if heap_parts(text).is_some() => self.heap(text, place).map(ResultPattern::Heap),
            _ => Err(refusal(
                format!("`{text}` is not a result"),
                r#"a result is a heap, `r`, or has a form that is listed as in `results = ["exc(n, E)"]`"#,
            )),
        }
    }

    fn letter(&mut self, name: &str, place: Place) -> Parsed<VarId> {
        let letter = self.tree.intern(name.to_owned());
        self.bound.extend((place == Place::Binds).then_some(letter));
        self.known(name)
    }

    fn known(&self, name: &str) -> Parsed<VarId> {
        self.tree.interned(name).filter(|letter| self.bound.contains(letter)).ok_or_else(|| {
            refusal(
                format!("nothing binds `{name}`"),
                "a letter gets its meaning on the left of the conclusion, or as the result of an earlier premise",
            )
        })
    }

    fn variable(&self, name: &str) -> Parsed<VarId> {
        match Letter::in_rule(name) {
            Some(Letter::Variable) => self.known(name),
            _ => Err(refusal(
                format!("`{name}` is not a variable's letter"),
                "write x, with optional digits",
            )),
        }
    }

    fn check_bound(&self, letters: Vec<(VarId, Letter)>) -> Parsed<()> {
        letters
            .into_iter()
            .try_for_each(|(letter, _)| self.known(&self.tree[letter].name).map(drop))
    }

    /// Outside a judgment there is no heap in which an expression or a variable would have a value.
    fn check_values(&self, expr: ExprId) -> Parsed<()> {
        let letters = self.tree.letters_in(expr)?;
        let Some(&(letter, kind)) = letters.iter().find(|(_, kind)| *kind != Letter::Numeral)
        else {
            return self.check_bound(letters);
        };
        let name = &self.tree[letter].name;
        let help = match kind {
            Letter::Variable => format!("write E({name})"),
            Letter::Condition => format!("write the premise ⟨{name}, E⟩ ⇓ true"),
            _ => format!("add the premise ⟨{name}, E⟩ ⇓ n, and write n here"),
        };
        Err(refusal(format!("`{name}` has no value without a heap"), help))
    }
}

fn not_a_judgment() -> Diagnostic {
    refusal("this is not a judgment", "write it as ⟨S, E⟩ ⇓ E1, or as <S, E> => E1")
}
