//! Expressions and variables. They live in arenas, and statements refer to them by number.

use std::ops::Index;
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};
use serde::{Deserialize, Serialize};
use smallvec::{SmallVec, smallvec};

use super::grown::GrownExprs;
use super::{Span, cell_name};
use crate::value::{Operator, OperatorKind, Predefined, Sort, Value};

/// Declares an index into one of the arenas.
macro_rules! id_type {
    ($(#[$doc:meta])* $name:ident) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
        pub(crate) struct $name(u32);

        impl $name {
            pub const fn new(index: usize) -> $name {
                $name(index as u32)
            }

            pub const fn index(self) -> usize {
                self.0 as usize
            }
        }
    };
}

id_type!(ExprId);
id_type!(
    /// A variable, and its slot in the heap. Each binder has its own, whatever its name.
    #[derive(Deserialize, Serialize)]
    VarId
);

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Expr {
    /// `42`, `-3`
    Numeral(Value),
    /// `true`, `false`
    Truth(bool),
    /// `x`
    Var(VarId),
    /// `a[i]`
    Cell(VarId, ExprId),
    /// `input 0`
    Input(usize),
    /// `not P`
    Not(ExprId),
    /// `a + a`, `a < a`, `P and P`
    Binary(Operator, ExprId, ExprId),
    /// `forall x. P`, `exists x. P`
    Quantified(Quantifier, VarId, ExprId),
    /// `even(a)`, or a name that is defined without parameters
    Apply(Box<Application>),
    /// `if P then a else b`
    Conditional([ExprId; 3], Sort),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Application {
    pub name: VarId,
    pub callee: Callee,
    pub sort: Sort,
    pub arguments: Vec<ExprId>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Callee {
    /// The definition at this place among the program's.
    Defined(usize),
    Predefined(Predefined),
}

/// `even(a) ≜ ∃b. 2 * b = a`
#[derive(Clone, Debug)]
pub(crate) struct Definition {
    pub name: String,
    pub span: Span,
    pub parameters: Vec<VarId>,
    pub body: ExprId,
    pub sort: Sort,
    /// How deep its body nests.
    pub depth: usize,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Quantifier {
    Forall,
    Exists,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Scope {
    Global,
    Local,
    Quantified,
    /// A logical variable, which only annotations mention.
    Logical,
    /// A global that nothing refers to: its name occurs only under a binder, or as `tt` or `ff`.
    Unused,
}

#[derive(Clone, Debug)]
pub(crate) struct Variable {
    pub name: String,
    pub scope: Scope,
    /// Where the text first shows it to be an array.
    pub indexed_at: Option<Span>,
}

/// A variable, a whole array, or one cell.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Location {
    pub var: VarId,
    pub index: Option<Value>,
}

impl Location {
    /// `None` if the index has symbols, and so does not say which cell it is.
    pub fn cell(array: VarId, index: Value) -> Option<Location> {
        (!index.is_symbolic()).then_some(Location { var: array, index: Some(index) })
    }
}

impl From<VarId> for Location {
    fn from(var: VarId) -> Location {
        Location { var, index: None }
    }
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Tree {
    pub(super) exprs: Vec<(Expr, Span)>,
    grown: Arc<GrownExprs>,
    pub(super) variables: Vec<Variable>,
    globals: FxHashMap<String, VarId>,
    /// The zeros that stand for the values which declarations leave out.
    pub(super) placeholders: FxHashSet<ExprId>,
    pub definitions: Vec<Definition>,
    /// Each global x of which an annotation says `old(x)`, with the logical variable of that name.
    pub initial_values: Vec<(VarId, VarId)>,
    /// The globals that any definition mentions.
    pub read_by_definitions: Vec<VarId>,
}

impl Expr {
    pub fn sort(&self) -> Sort {
        match self {
            Expr::Apply(application) => application.sort,
            Expr::Conditional(_, sort) => *sort,
            Expr::Numeral(_) | Expr::Var(_) | Expr::Cell(..) | Expr::Input(_) => Sort::Number,
            Expr::Binary(operator, ..) if operator.kind() == OperatorKind::Arithmetic => {
                Sort::Number
            }
            Expr::Truth(_) | Expr::Not(_) | Expr::Binary(..) | Expr::Quantified(..) => {
                Sort::Condition
            }
        }
    }

    /// The predefined function that it applies, with the arguments.
    pub fn predefined(&self) -> Option<(Predefined, &[ExprId])> {
        let Expr::Apply(application) = self else { return None };
        let Callee::Predefined(function) = application.callee else { return None };
        Some((function, &application.arguments))
    }

    /// The value of a numeral, `true` or `false`.
    pub fn literal(&self) -> Option<Value> {
        match self {
            Expr::Numeral(value) => Some(value.clone()),
            Expr::Truth(truth) => Some(Value::from(*truth)),
            _ => None,
        }
    }

    pub fn is_connective(&self) -> bool {
        matches!(self, Expr::Binary(operator, ..) if operator.kind() == OperatorKind::Connective)
    }

    /// The variable or array that it reads itself.
    pub fn variable(&self) -> Option<VarId> {
        if let Expr::Var(var) | Expr::Cell(var, _) = *self { Some(var) } else { None }
    }

    pub fn operands(&self) -> smallvec::IntoIter<[ExprId; 4]> {
        let operands: SmallVec<_> = match *self {
            Expr::Binary(_, left, right) => smallvec![left, right],
            Expr::Apply(ref application) => SmallVec::from_slice(&application.arguments),
            Expr::Conditional(parts, _) => SmallVec::from_slice(&parts),
            Expr::Not(inner) | Expr::Quantified(_, _, inner) | Expr::Cell(_, inner) => {
                smallvec![inner]
            }
            Expr::Numeral(_) | Expr::Truth(_) | Expr::Var(_) | Expr::Input(_) => smallvec![],
        };
        operands.into_iter()
    }
}

impl Tree {
    pub fn of_one_variable() -> (Tree, ExprId) {
        let mut tree = Tree::default();
        let var = tree.add_variable(String::new(), Scope::Global);
        let root = tree.add_expr(Expr::Var(var), Span::default());
        (tree, root)
    }
    pub fn add_expr(&mut self, expr: Expr, span: Span) -> ExprId {
        self.exprs.push((expr, span));
        ExprId::new(self.exprs.len() - 1)
    }

    pub fn add_variable(&mut self, name: String, scope: Scope) -> VarId {
        self.variables.push(Variable { name, scope, indexed_at: None });
        VarId::new(self.variables.len() - 1)
    }

    /// The global with this name. It counts as unused until scopes are resolved.
    pub fn intern(&mut self, name: String) -> VarId {
        if let Some(&known) = self.globals.get(&name) {
            return known;
        }
        let var = self.add_variable(name.clone(), Scope::Unused);
        self.globals.insert(name, var);
        var
    }

    /// The logical variable `old(x)` of the global `var`.
    pub fn initial_value_of(&mut self, var: VarId) -> VarId {
        let old = self.intern(format!("old({})", self[var].name));
        if std::mem::replace(&mut self.variables[old.index()].scope, Scope::Logical)
            != Scope::Logical
        {
            self.initial_values.push((var, old));
        }
        old
    }

    pub fn is_initial_value(&self, var: VarId) -> bool {
        self.initial_values.iter().any(|&(_, old)| old == var)
    }

    pub fn mark_array(&mut self, var: VarId, span: Span) {
        self.variables[var.index()].indexed_at.get_or_insert(span);
    }

    pub fn is_array(&self, var: VarId) -> bool {
        self[var].indexed_at.is_some()
    }

    /// The global with a name such as `x`, `a` or `a[3]`.
    pub fn location(&self, name: &str) -> Option<Location> {
        let (name, index) = super::split_cell(name);
        let var = self.global(name).filter(|&var| index.is_none() || self.is_array(var))?;
        Some(Location { var, index })
    }

    pub fn label(&self, Location { var, index }: &Location) -> String {
        let name = &self[*var].name;
        index.as_ref().map_or_else(|| name.clone(), |index| cell_name(name, index))
    }

    pub fn interned(&self, name: &str) -> Option<VarId> {
        self.globals.get(name).copied()
    }

    pub fn logical(&self, name: &str) -> Option<VarId> {
        self.interned(name).filter(|&var| self[var].scope == Scope::Logical)
    }

    /// The parts that `and` joins.
    pub fn conjuncts(&self, formula: ExprId) -> Vec<ExprId> {
        match self[formula] {
            Expr::Binary(Operator::And, left, right) => {
                [self.conjuncts(left), self.conjuncts(right)].concat()
            }
            _ => vec![formula],
        }
    }

    pub fn global(&self, name: &str) -> Option<VarId> {
        self.interned(name).filter(|&var| self[var].scope == Scope::Global)
    }

    pub fn variables(&self) -> impl ExactSizeIterator<Item = (VarId, &Variable)> {
        self.variables.iter().enumerate().map(|(index, variable)| (VarId::new(index), variable))
    }

    pub fn exprs(&self) -> impl ExactSizeIterator<Item = (ExprId, &Expr)> {
        self.exprs.iter().enumerate().map(|(index, (expr, _))| (ExprId::new(index), expr))
    }

    pub fn expr_span(&self, expr: ExprId) -> Span {
        self.entry(expr).1
    }

    fn entry(&self, id: ExprId) -> &(Expr, Span) {
        self.exprs.get(id.index()).unwrap_or_else(|| self.grown.get(id))
    }

    /// Adds an expression during a run. See [`GrownExprs::add`].
    pub fn grow(&self, expr: Expr, span: Span, occurrence: usize) -> Option<ExprId> {
        self.grown.add(expr, span, occurrence)
    }

    /// `expr` and everything inside it, outermost and leftmost first.
    pub fn subexpressions(&self, expr: ExprId) -> impl Iterator<Item = ExprId> {
        self.parts_where(expr, |_| true)
    }

    /// Like `subexpressions`, but a part that is not `wanted` is left out with all inside it.
    pub fn parts_where(
        &self,
        expr: ExprId,
        wanted: impl Fn(ExprId) -> bool,
    ) -> impl Iterator<Item = ExprId> {
        let mut pending: SmallVec<[ExprId; 8]> = smallvec![expr];
        std::iter::from_fn(move || {
            let current = std::iter::from_fn(|| pending.pop()).find(|&part| wanted(part))?;
            match self[current] {
                Expr::Numeral(_) | Expr::Var(_) => {}
                Expr::Binary(_, left, right) => pending.extend_from_slice(&[right, left]),
                ref other => pending.extend(other.operands().rev()),
            }
            Some(current)
        })
    }

    /// The variables that `expr` mentions, quantified ones included, and those that definitions may.
    pub fn mentions(&self, expr: ExprId) -> impl Iterator<Item = VarId> {
        self.subexpressions(expr).flat_map(|part| self.read_by(part))
    }

    /// What `expr` may read, apart from its operands.
    pub fn read_by(&self, expr: ExprId) -> impl Iterator<Item = VarId> {
        let indirect = if matches!(self[expr], Expr::Apply(_)) && self[expr].predefined().is_none()
        {
            &self.read_by_definitions[..]
        } else {
            &[]
        };
        self[expr].variable().into_iter().chain(indirect.iter().copied())
    }
}

impl Index<ExprId> for Tree {
    type Output = Expr;
    fn index(&self, id: ExprId) -> &Expr {
        &self.entry(id).0
    }
}

impl Index<VarId> for Tree {
    type Output = Variable;
    fn index(&self, id: VarId) -> &Variable {
        &self.variables[id.index()]
    }
}
