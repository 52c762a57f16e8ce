//! The letters in the statements and expressions of a rule.

use super::{Diagnostic, Expr, ExprId, Letter, Parsed, Span, Stmt, Term, Tree, VarId};

const LETTERS: &str = "the letters are S, a, b, x, n and m, each with optional digits";
const MAX_PATTERN_DEPTH: usize = 8;

/// An error has no place, since the caller knows where in its file the text is.
pub(super) fn refusal(message: impl Into<String>, help: impl Into<String>) -> Diagnostic {
    Diagnostic::error(Span::default(), message).help(help)
}

fn depth(term: &Term) -> usize {
    1 + term.stmt.bodies().map(depth).max().unwrap_or(0)
}

impl Tree {
    /// Each letter of a statement with its kind, once for each time that it occurs.
    pub fn letters_of(&self, term: &Term) -> Parsed<Vec<(VarId, Letter)>> {
        let mut letters = Vec::new();
        for part in term.subterms() {
            let wanted = if part.letter().is_some() { Letter::Statement } else { Letter::Variable };
            for var in part.stmt.targets() {
                letters.push(self.letter(var, |kind| kind == wanted)?);
            }
            for expr in part.stmt.expressions() {
                letters.extend(self.letters_in(expr)?);
            }
        }
        Ok(letters)
    }

    pub fn letters_in(&self, expr: ExprId) -> Parsed<Vec<(VarId, Letter)>> {
        let letters = self.subexpressions(expr).filter_map(|part| match self[part] {
            Expr::Var(var) => Some(self.letter(var, |kind| kind != Letter::Statement)),
            Expr::Numeral(_) | Expr::Truth(_) | Expr::Not(_) | Expr::Binary(..) => None,
            Expr::Cell(..)
            | Expr::Input(_)
            | Expr::Quantified(..)
            | Expr::Apply(_)
            | Expr::Conditional(..) => Some(Err(refusal(
                "an expression of a rule has only letters, numerals and operators",
                LETTERS,
            ))),
        });
        letters.collect()
    }

    fn letter(&self, var: VarId, fits: impl Fn(Letter) -> bool) -> Parsed<(VarId, Letter)> {
        let name = &self[var].name;
        let message = match Letter::in_rule(name) {
            Some(kind) if fits(kind) => return Ok((var, kind)),
            Some(_) => format!("`{name}` is the wrong kind of letter for its place"),
            None => format!("nothing binds `{name:.40}`: it is not a letter"),
        };
        Err(refusal(message, LETTERS))
    }

    /// Whether two statements of a rule have the same words and letters.
    pub fn is_written_alike(&self, one: &Term, other: &Term) -> bool {
        let mut expressions = one.stmt.expressions().zip(other.stmt.expressions());
        let mut bodies = one.stmt.bodies().zip(other.stmt.bodies());
        one.stmt.has_form_of(&other.stmt)
            && one.stmt.targets().eq(other.stmt.targets())
            && expressions.all(|(one, other)| self.reads_as(one, other))
            && bodies.all(|(one, other)| self.is_written_alike(one, other))
    }

    /// The letters that `pattern` binds, when it is the statement that a rule is for.
    pub fn bound_by(&self, pattern: &Term) -> Parsed<Vec<VarId>> {
        if pattern.subterms().any(|part| matches!(part.stmt, Stmt::Par(..))) {
            return Err(refusal(
                "a rule cannot look inside `par`",
                "each thread has its own steps; write a rule for the statement in it",
            ));
        } else if depth(pattern) > MAX_PATTERN_DEPTH {
            return Err(refusal(
                format!("a pattern is at most {MAX_PATTERN_DEPTH} statements deep"),
                "let a letter S stand for the rest",
            ));
        }
        let mut bound = Vec::new();
        for (letter, kind) in self.letters_of(pattern)? {
            if bound.contains(&letter) && !matches!(kind, Letter::Variable | Letter::Numeral) {
                return Err(refusal(
                    format!("`{}` stands for two parts", self[letter].name),
                    "give them different digits, as in S1 and S2",
                ));
            }
            bound.push(letter);
        }
        Ok(bound)
    }

    /// The letters that `term` needs, when it is a statement that a rule builds.
    pub fn needed_by(&self, term: &Term) -> Parsed<Vec<(VarId, Letter)>> {
        if term.subterms().any(|part| matches!(part.stmt, Stmt::Block(..))) {
            return Err(refusal(
                "a rule cannot declare a local",
                "keep the old value as a numeral n, and put it back with `x := n`",
            ));
        }
        self.letters_of(term)
    }
}
