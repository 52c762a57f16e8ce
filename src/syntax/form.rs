//! The form of a statement that a rule-set file adds, such as `loop a times S`.

use std::sync::Arc;

use smallvec::SmallVec;

use super::{ExprId, Piece, Term, VarId};

const MAX_HOLES: usize = 8;

/// What a letter of a form or a rule stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Letter {
    /// `S`
    Statement,
    /// `a`
    Number,
    /// `b`
    Condition,
    /// `x`
    Variable,
    /// `n` or `m`, which only rules have
    Numeral,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Part {
    /// Words and signs, with the spaces that they are printed with.
    Words(String),
    /// A place for an expression or a variable.
    Hole(Letter),
    /// A place for statements, up to the next word.
    Sequence,
    /// A place for one statement, or a bracket.
    Body,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Form {
    /// As the file has it. It is empty for a statement's letter in a rule.
    pub text: String,
    pub parts: Vec<Part>,
}

/// A statement of a form.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Custom {
    pub form: Arc<Form>,
    /// One for each part that is not words.
    pub fillers: Vec<Filler>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Filler {
    Stmt(Term),
    Expr(ExprId),
    Var(VarId),
}

impl Letter {
    /// The kind of a name such as `S`, `a1` or `n`.
    pub fn of(name: &str) -> Option<Letter> {
        Some(match name.trim_end_matches(|c: char| c.is_ascii_digit()) {
            "S" => Letter::Statement,
            "a" => Letter::Number,
            "b" => Letter::Condition,
            "x" => Letter::Variable,
            "n" | "m" => Letter::Numeral,
            _ => return None,
        })
    }

    /// The kind of a name in a rule, where a value may also be `v` or `t`, and have primes.
    pub fn in_rule(name: &str) -> Option<Letter> {
        match name.trim_end_matches(|c: char| c.is_ascii_digit() || c == '\'') {
            "n" | "m" | "v" | "t" => Some(Letter::Numeral),
            _ => Letter::of(name),
        }
    }
}

impl Part {
    /// The words and the letters of `text`. Each statement's letter is a body.
    pub fn list(text: &str) -> Vec<Part> {
        let mut parts = Vec::new();
        for token in tokens(text) {
            match (Letter::of(token).filter(|&letter| letter != Letter::Numeral), parts.last_mut())
            {
                (Some(Letter::Statement), _) => parts.push(Part::Body),
                (Some(letter), _) => parts.push(Part::Hole(letter)),
                (None, Some(Part::Words(words))) => *words += token,
                (None, _) => parts.push(Part::Words(token.to_owned())),
            }
        }
        parts
    }

    /// The sign that these words start with, if an expression could take it for an operator.
    pub fn leading_operator(&self) -> Option<&str> {
        let Part::Words(words) = self else { return None };
        let words = words.trim_start();
        // This is asked at every step, and most forms go on with a word.
        let is_operator = !words.starts_with(char::is_alphabetic)
            && words.starts_with(|c| "+-*/%^<=>|&→⇒".contains(c));
        is_operator.then(|| tokens(words).next())?
    }
}

pub(crate) fn is_word_character(character: char) -> bool {
    character.is_alphanumeric() || matches!(character, '_' | '\'')
}

/// Words, runs of signs, and runs of white space.
pub(crate) fn tokens(mut text: &str) -> impl Iterator<Item = &str> {
    let class = |c: char| (is_word_character(c), c.is_whitespace());
    std::iter::from_fn(move || {
        let first = class(text.chars().next()?);
        let (token, rest) = text.split_at(text.find(|c| class(c) != first).unwrap_or(text.len()));
        text = rest;
        Some(token)
    })
}

impl Form {
    /// Reads a form. `starts_statement` says whether a word can start one. An error is a sentence.
    pub fn read(text: &str, starts_statement: impl Fn(&str) -> bool) -> Result<Form, String> {
        let text = Vec::from_iter(text.split_whitespace()).join(" ");
        let mut parts = Part::list(&text);
        check(&text, &parts)?;
        for place in 1..parts.len() {
            if let (Part::Body, Part::Words(words)) = (&parts[place - 1], &parts[place])
                && !tokens(words.trim()).next().is_some_and(&starts_statement)
            {
                parts[place - 1] = Part::Sequence;
            }
        }
        Ok(Form { text, parts })
    }

    /// The form of a statement's letter, whose one part is the letter's name.
    pub fn of_letter() -> Form {
        Form { text: String::new(), parts: vec![Part::Hole(Letter::Variable)] }
    }

    /// The stretches of the form between its statements.
    pub fn segments(&self) -> impl Iterator<Item = &[Part]> {
        self.parts.split(|part| matches!(part, Part::Sequence | Part::Body))
    }

    pub fn words(&self) -> impl Iterator<Item = &str> {
        tokens(&self.text)
            .filter(|token| token.starts_with(is_word_character) && Letter::of(token).is_none())
    }

    /// Whether some text could be either. A number and a condition are written alike.
    pub fn reads_like(&self, other: &Form) -> bool {
        let shape = |form: &Form| {
            let tokens = tokens(&form.text).filter(|token| *token != " ");
            Vec::from_iter(tokens.map(|token| match Letter::of(token) {
                Some(Letter::Statement) => "S".to_owned(),
                Some(Letter::Number | Letter::Condition | Letter::Variable) => "a".to_owned(),
                Some(Letter::Numeral) | None => token.to_lowercase(),
            }))
        };
        shape(self) == shape(other)
    }
}

/// Refuses a form that could not be read back.
fn check(text: &str, parts: &[Part]) -> Result<(), String> {
    let is_blank = |part: &Part| matches!(part, Part::Words(words) if words.trim().is_empty());
    let visible = Vec::from_iter(parts.iter().filter(|part| !is_blank(part)));
    let is_words = |part: &&Part| matches!(part, Part::Words(_));
    let is_variable = |part: &Part| *part == Part::Hole(Letter::Variable);
    let starts_well = match visible.first() {
        Some(Part::Words(words)) => words.starts_with(char::is_alphabetic),
        first => first.is_some_and(|first| is_variable(first)) && visible.iter().any(is_words),
    };
    let runs_together = visible.windows(2).any(|pair| match pair {
        [Part::Body, Part::Words(words)] => words.trim_start().starts_with(';'),
        [first, second] => {
            !is_words(first) && !is_words(second) && !is_variable(first) && **second != Part::Body
                || **first == Part::Body && !is_words(second)
        }
        _ => false,
    });
    Err(match () {
        () if !starts_well => {
            "a form starts with a word, or with a variable as in `x1, x2 := a1, a2`".to_owned()
        }
        () if runs_together => {
            "two of its parts need a word between them, and `;` will not do".to_owned()
        }
        () if visible.iter().filter(|part| !is_words(part)).count() > MAX_HOLES => {
            format!("a form has at most {MAX_HOLES} letters")
        }
        () if ["//", "/*", "(*", "{-", "#", "\""].iter().any(|sign| text.contains(sign)) => {
            "a form cannot have a sign that starts a comment or a text".to_owned()
        }
        () => return Ok(()),
    })
}

impl Custom {
    pub fn pieces(&self) -> SmallVec<[Piece<'_>; 8]> {
        let mut fillers = self.fillers.iter();
        let parts = &self.form.parts;
        let pieces = parts.iter().enumerate().filter_map(|(place, part)| {
            let meets_operator = || parts.get(place + 1).and_then(Part::leading_operator).is_some();
            Some(match part {
                Part::Words(words) => Piece::Word(words),
                Part::Hole(_) | Part::Sequence | Part::Body => match fillers.next()? {
                    Filler::Stmt(term) if *part == Part::Sequence => Piece::Enclosed(term),
                    Filler::Stmt(term) => Piece::Body(term),
                    Filler::Expr(expr) if meets_operator() => Piece::Atom(*expr),
                    Filler::Expr(expr) => Piece::Expr(*expr),
                    Filler::Var(var) => Piece::Var(*var),
                },
            })
        });
        pieces.collect()
    }
}
