//! Matches the left side of a rule against a statement.

use crate::semantics::{BigResult, Fallible, FaultKind, Heap, Machine, NumberNeeded};
use crate::syntax::{Expr, ExprId, Letter, Piece, Progress, Sort, Term, Tree, VarId};
use crate::value::Value;

/// What a letter stands for.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(in crate::semantics) enum Binding {
    Stmt(Term),
    Expr(ExprId),
    Value(Value, Sort),
    Var(VarId),
    /// Only a big-step rule has letters for heaps and results.
    Result(BigResult),
}

/// By the numbers of the letters.
pub(in crate::semantics) type Bindings = Vec<Option<Binding>>;

/// What the letter of an expression stands for, where the expression is a numeral.
#[derive(Clone, Copy, PartialEq)]
pub(in crate::semantics) enum Numerals {
    AsValues,
    /// A big-step tree has a premise about the very expression of the program.
    AsWritten,
    /// As values, where one with symbols might be equal to any other.
    Loosely,
}

struct Matcher<'a> {
    numerals: Numerals,
    machine: &'a Machine,
    letters: &'a Tree,
    bindings: Bindings,
}

impl Machine {
    /// What the `letters` of `pattern` stand for, if it fits `subject`.
    pub(in crate::semantics) fn bind_letters(
        &self,
        letters: &Tree,
        pattern: &Term,
        subject: &Term,
        numerals: Numerals,
    ) -> Option<Bindings> {
        pattern.stmt.has_form_of(&subject.stmt).then_some(())?;
        let mut matcher = Matcher {
            numerals,
            machine: self,
            letters,
            bindings: vec![None; letters.variables().len()],
        };
        matcher.statement(pattern, subject).map(|()| matcher.bindings)
    }

    /// Fails if `pattern` does not fit `subject` as it stands, but would for some values of its symbols.
    pub(in crate::semantics) fn check_mismatch(
        &self,
        letters: &Tree,
        pattern: &Term,
        subject: &Term,
        heap: &Heap,
    ) -> Fallible<()> {
        let fits = |numerals| self.bind_letters(letters, pattern, subject, numerals).is_some();
        match heap.has_symbols() && fits(Numerals::Loosely) && !fits(Numerals::AsValues) {
            true => Err(FaultKind::NeedsNumber(NumberNeeded::Pattern).at(subject.span)),
            false => Ok(()),
        }
    }
}

impl Binding {
    pub fn variable(&self) -> Option<VarId> {
        if let Binding::Var(var) = *self { Some(var) } else { None }
    }
}

impl Matcher<'_> {
    /// A letter that occurs twice must stand for the same thing.
    fn bind(&mut self, letter: VarId, binding: Binding) -> Option<()> {
        let earlier = self.bindings[letter.index()].get_or_insert_with(|| binding.clone());
        let is_loose = matches!((&*earlier, &binding), (Binding::Value(one, _), Binding::Value(other, _))
            if self.numerals == Numerals::Loosely && (one.is_symbolic() || other.is_symbolic()));
        (is_loose || *earlier == binding).then_some(())
    }

    /// Statements are compared as they are written, piece by piece.
    fn statement(&mut self, pattern: &Term, subject: &Term) -> Option<()> {
        if let Some(letter) = pattern.letter() {
            return self.bind(letter, Binding::Stmt(subject.clone()));
        }
        pattern.stmt.has_form_of(&subject.stmt).then_some(())?;
        let (wanted, found) = (pattern.stmt.pieces(), subject.stmt.pieces());
        (wanted.len() == found.len()).then_some(())?;
        wanted.into_iter().zip(found).try_for_each(|pair| match pair {
            (Piece::Word(one), Piece::Word(other)) | (Piece::Quoted(one), Piece::Quoted(other)) => {
                (one == other).then_some(())
            }
            (Piece::Var(letter), Piece::Var(var)) => self.bind(letter, Binding::Var(var)),
            (Piece::Expr(one) | Piece::Atom(one), Piece::Expr(other) | Piece::Atom(other)) => {
                self.expression(one, other, &subject.progress)
            }
            (one, other) => self.statement(one.body()?, other.body()?),
        })
    }

    fn expression(&mut self, pattern: ExprId, subject: ExprId, progress: &Progress) -> Option<()> {
        let (wanted, found) = (&self.letters[pattern], &self.machine.tree()[subject]);
        let value = self.machine.known(subject, progress);
        match (wanted, found) {
            (&Expr::Var(letter), _) => {
                let binding = match (Letter::in_rule(&self.letters[letter].name)?, value, found) {
                    (Letter::Variable, None, &Expr::Var(var)) => Binding::Var(var),
                    (Letter::Numeral, Some(value), _) if found.sort() == Sort::Number => {
                        Binding::Value(value, Sort::Number)
                    }
                    (Letter::Number | Letter::Condition, Some(value), _)
                        if self.numerals != Numerals::AsWritten
                            || progress.value_of(subject).is_some() =>
                    {
                        Binding::Value(value, found.sort())
                    }
                    (Letter::Number | Letter::Condition, ..) => {
                        Binding::Expr(self.machine.with_progress(subject, progress)?)
                    }
                    _ => return None,
                };
                self.bind(letter, binding)
            }
            (Expr::Numeral(_), _)
                if self.numerals == Numerals::Loosely
                    && value.as_ref().is_some_and(Value::is_symbolic) =>
            {
                Some(())
            }
            _ if value.is_some() => {
                (wanted.literal() == value && wanted.sort() == found.sort()).then_some(())
            }
            (&Expr::Not(one), &Expr::Not(other)) => self.expression(one, other, progress),
            (&Expr::Binary(operator, one_left, one_right), &Expr::Binary(other, left, right))
                if operator == other =>
            {
                self.expression(one_left, left, progress)?;
                self.expression(one_right, right, progress)
            }
            _ => None,
        }
    }
}
