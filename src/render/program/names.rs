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
    /// Anything wider than this gets a name. With `None`, no more names are given.
    pub widest: Option<usize>,
    /// What statements other than loops are called.
    letter: &'static str,
    /// The names, in the order given.
    pub given: Vec<(Abbreviated, String)>,
    index: FxHashMap<Abbreviated, usize>,
    /// The statements among them, by where they end in the source.
    by_end: FxHashMap<usize, Vec<usize>>,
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

    /// The name of a statement with the same text as `term`. A step copies the statement that it
    /// brings into focus, and the copy keeps the name.
    pub fn of_twin(&self, tree: &Tree, term: &Term) -> Option<&str> {
        const COMPARED: usize = 300;
        let spelled = |term: &Term| {
            let mut text = Text::limited(Charset::Unicode, COMPARED);
            Printer::new(tree, &mut text, Style { is_flat: true, ..Style::BRIEF }).definition(term);
            text.to_string()
        };
        let mut candidates =
            self.by_end.get(&term.span.end())?.iter().map(|&position| &self.given[position]);
        let own = spelled(term);
        candidates
            .find(|(named, _)| matches!(named, Abbreviated::Stmt(other) if spelled(other) == own))
            .map(|(_, name)| name.as_str())
    }

    /// The name of an expression, if it is wide enough. Expressions may be much wider than
    /// statements, since they are the point of most steps.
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
            let mut text = Text::limited(Charset::Unicode, widest?);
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
            if let Abbreviated::Stmt(term) = &named {
                let twins = self.by_end.entry(term.span.end()).or_default();
                twins.extend((twins.len() < 8).then_some(self.given.len()));
            }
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
