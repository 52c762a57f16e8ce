//! A big-step rule as data. The built-in ones and those of a rule-set file have this one form.

use super::template::Template;
use super::{ExprId, Sort, Term, Tree, VarId};

/// Its statements and expressions have letters in them, which are the variables of `tree`.
#[derive(Debug)]
pub(crate) struct BigStepRule {
    pub tree: Tree,
    /// The statement and the heap of the conclusion, which bind their letters.
    pub subject: Term,
    pub heap: VarId,
    /// In the order in which they are derived. Each has the number of the claim that it comes from.
    pub premises: Vec<(Premise, usize)>,
    pub result: ResultPattern,
    /// The premises and then the conclusion, as they were written.
    pub claims: Vec<Claim>,
}

#[derive(Debug)]
pub(crate) enum Premise {
    /// ⟨a, E⟩ ⇓ n. The value is `None` for `abort`.
    Evaluates { expr: ExprId, heap: HeapPattern, value: Option<ExprId> },
    /// ⟨S, E⟩ ⇓ E'
    Executes { term: Term, heap: HeapPattern, result: ResultPattern },
    /// n > 0
    Holds(ExprId),
    /// m = n - 1
    Defines(VarId, ExprId),
    /// E(x) = n. Wherever a rule writes E(x), it has this premise and a new letter.
    Looks { heap: VarId, variable: VarId, value: VarId },
}

/// E[x ↦ n]
#[derive(Debug)]
pub(crate) struct HeapPattern {
    pub letter: VarId,
    pub updates: Vec<(VarId, ExprId)>,
}

#[derive(Debug)]
pub(crate) enum ResultPattern {
    /// r
    Any(VarId),
    Heap(HeapPattern),
    Aborted(HeapPattern),
    /// One of the file's `results`, by its number.
    Named(usize, Vec<PartPattern>),
}

#[derive(Debug)]
pub(crate) enum PartPattern {
    Value(ExprId),
    Heap(HeapPattern),
}

/// A premise or a conclusion, as the rule book needs it.
#[derive(Debug)]
pub(crate) enum Claim {
    /// `sort` is that of an expression, and `None` for a statement.
    Judgment {
        sort: Option<Sort>,
        subject: String,
        heap: String,
        result: String,
    },
    Condition(String),
}

/// One of a file's `results`, such as `exc(n, E)`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct ResultForm {
    pub template: Template,
    pub parts: Vec<PartKind>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum PartKind {
    Value,
    Heap,
}

impl BigStepRule {
    /// The statements that its premises run.
    pub fn statements(&self) -> impl Iterator<Item = &Term> {
        self.premises.iter().filter_map(|(premise, _)| match premise {
            Premise::Executes { term, .. } => Some(term),
            _ => None,
        })
    }

    pub fn aborts(&self) -> bool {
        matches!(self.result, ResultPattern::Aborted(_))
    }

    /// If the conclusion has the heap of the last premise unchanged, lets any result take its place.
    pub fn handing_on(mut self) -> BigStepRule {
        if let Some((Premise::Executes { result, .. }, _)) = self.premises.last_mut()
            && let (ResultPattern::Heap(last), ResultPattern::Heap(own)) = (&*result, &self.result)
            && last.letter == own.letter
            && own.updates.is_empty()
        {
            let letter = own.letter;
            (*result, self.result) = (ResultPattern::Any(letter), ResultPattern::Any(letter));
        }
        self
    }
}
