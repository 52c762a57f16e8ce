//! Short names for long statements and expressions, as on a blackboard.

use rustc_hash::FxHashMap;

use crate::render::{Charset, Printer, Style, Text};
use crate::syntax::{ExprId, Sort, Term, Tree};

#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) enum Abbreviated {
    Stmt(Term),
    Expr(ExprId),
}

#[derive(Default)]
pub(crate) struct Names {
    /// Whatever is wider gets a name; `None` gives out no more names.
    pub widest: Option<usize>,
    /// What statements other than loops are called.
    letter: &'static str,
    /// In the order given.
    pub given: Vec<(Abbreviated, String)>,
    index: FxHashMap<Abbreviated, usize>,
    counts: FxHashMap<&'static str, usize>,
}

impl Names {
    pub fn wider_than(widest: Option<usize>, letter: &'static str) -> Names {
        Names { widest, letter, ..Names::default() }
    }

    pub fn of_stmt(&mut self, tree: &Tree, term: &Term, charset: Charset) -> Option<&str> {
        let stem = if term.stmt.is_loop() { "W" } else { self.letter };
        self.name(Abbreviated::Stmt(term.clone()), stem, self.widest, tree, charset)
    }

    /// Expressions are the point of most steps, so they may be much wider.
    pub fn of_expr(&mut self, tree: &Tree, id: ExprId, charset: Charset) -> Option<&str> {
        let stem = if tree[id].sort() == Sort::Number { "a" } else { "P" };
        let widest =
            self.widest.filter(|_| tree[id].operands().next().is_some()).map(|widest| widest + 20);
        self.name(Abbreviated::Expr(id), stem, widest, tree, charset)
    }

    fn name(
        &mut self,
        named: Abbreviated,
        stem: &'static str,
        widest: Option<usize>,
        tree: &Tree,
        charset: Charset,
    ) -> Option<&str> {
        if !self.index.contains_key(&named) {
            let mut text = Text::limited(charset, widest?);
            named.write(&mut Printer::new(tree, &mut text, Style::BRIEF));
            if !text.is_cut() {
                return None;
            }
            let count = self.counts.entry(stem).or_default();
            *count += 1;
            let name = if (stem, *count) == ("W", 1) {
                stem.to_owned()
            } else {
                charset.numbered(stem, *count)
            };
            self.index.insert(named.clone(), self.given.len());
            self.given.push((named.clone(), unlike_variables(name, tree)));
        }
        self.index.get(&named).map(|&position| self.given[position].1.as_str())
    }
}

/// Primes `name` until no variable has it.
pub(crate) fn unlike_variables(mut name: String, tree: &Tree) -> String {
    while tree.global(&name).is_some() {
        name.push('\'');
    }
    name
}

impl Abbreviated {
    pub fn write(&self, printer: &mut Printer<'_>) {
        match self {
            Abbreviated::Stmt(term) => printer.definition(term),
            Abbreviated::Expr(id) => printer.expr(*id),
        }
    }
}
