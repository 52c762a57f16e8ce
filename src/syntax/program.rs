//! A whole program, and the order of the passes that read it.

use std::sync::Arc;

use super::read::comments::{self, Stripped};
use super::read::expression::Builder;
use super::read::grammar::{Production, prefix, skip_blanks, span_of};
use super::read::scope::Resolver;
use super::read::{hints, nesting, phrase};
use super::{Diagnostic, Expr, ExprId, Listing, Scope, Source, Span, Term, Tree, listing};
use crate::stack::on_large_stack;

#[derive(Clone, Debug)]
pub(crate) struct ParsedProgram {
    pub source: Arc<Source>,
    pub tree: Tree,
    /// What runs first: the whole program, or the first instruction of WHILE3ADDR.
    pub root: Term,
    pub listing: Option<Listing>,
    pub comments: Vec<Span>,
    pub warnings: Vec<Diagnostic>,
}

/// What one way of reading a text makes of it.
type Reading = (Term, Option<Listing>, Vec<Diagnostic>);

/// In `x := read` and `x := input`.
pub(crate) const INPUT_WORDS: [&str; 2] = ["read", "input"];

impl ParsedProgram {
    pub fn read(source: &Arc<Source>) -> Result<ParsedProgram, Diagnostic> {
        ParsedProgram::read_with(source, &INPUT_WORDS)
    }

    /// `input_words` are those that have no value from outside.
    pub fn read_with(
        source: &Arc<Source>,
        input_words: &[&str],
    ) -> Result<ParsedProgram, Diagnostic> {
        ParsedProgram::build(source, |code, tree| {
            let is_listing = source.name().to_ascii_lowercase().ends_with(".w3a");
            if is_listing || listing::starts_with_address(code) {
                let listing = listing::read(source, code, tree)?;
                return Ok((listing.start(), Some(listing), Vec::new()));
            }
            let (mut root, warnings) =
                nesting::nest(source, code, &phrase::scan(source, code, tree))?;
            let mut words: Vec<_> =
                input_words.iter().filter_map(|word| tree.interned(word)).collect();
            words.retain(|word| {
                root.subterms().all(|term| term.stmt.targets().all(|var| var != *word))
            });
            let mut resolver = Resolver::new(tree);
            resolver.input_words = words;
            resolver.statement(&mut root)?;
            Ok((root, None, warnings))
        })
    }

    /// Reads a lone expression, held by a program that does nothing else.
    pub fn of_expression(source: &Arc<Source>) -> Result<(ParsedProgram, ExprId), Diagnostic> {
        let mut lone = ExprId::new(0);
        let program = ParsedProgram::build(source, |code, tree| {
            let start = skip_blanks(code, 0);
            let pair = prefix(Production::formula, &code[start..]);
            let pair = pair.ok_or_else(|| hints::missing_operand(code, start))?;
            let end = skip_blanks(code, span_of(&pair, start).end());
            lone = Builder::new(source, code, start, tree).guard(pair)?;
            if end < code.len() {
                return Err(hints::expected(code, end, "an operator"));
            }
            Resolver::new(tree).expression(lone)?;
            Ok((Term::skip(), None, Vec::new()))
        })?;
        Ok((program, lone))
    }

    fn build(
        source: &Arc<Source>,
        mut read: impl FnMut(&str, &mut Tree) -> Result<Reading, Diagnostic> + Send,
    ) -> Result<ParsedProgram, Diagnostic> {
        on_large_stack(|| {
            let stripped = comments::find(source)?;
            stripped.check_bracket_depth()?;
            let Stripped { code, comments } = stripped;
            let mut tree = Tree::default();
            let (root, listing, warnings) = read(&code, &mut tree)?;
            Ok(ParsedProgram {
                source: Arc::clone(source),
                tree,
                root,
                listing,
                comments,
                warnings,
            })
        })
    }

    /// Every statement or instruction, outermost and leftmost first.
    pub fn terms(&self) -> impl Iterator<Item = &Term> {
        let roots =
            self.listing.as_ref().map_or(std::slice::from_ref(&self.root), |all| &all.lines);
        roots.iter().flat_map(Term::subterms)
    }

    /// Whether some input is taken by its position, and so is never used up.
    pub fn indexes_input(&self) -> bool {
        self.tree.exprs().any(|(_, expr)| matches!(expr, Expr::Input(_)))
    }

    /// Makes room in the heap for a variable that the text may not mention.
    pub fn declare(&mut self, name: &str) {
        let (name, index) = super::split_cell(name);
        let var = self.tree.intern(name.to_owned());
        if index.is_some() && self.tree[var].scope != Scope::Global {
            self.tree.mark_array(var, Span::default());
        }
        self.tree.variables[var.index()].scope = Scope::Global;
    }

    /// Makes room for every global of `other`.
    pub fn declare_those_of(&mut self, other: &ParsedProgram) {
        for (_, variable) in
            other.tree.variables().filter(|(_, variable)| variable.scope == Scope::Global)
        {
            self.declare(&format!(
                "{}{}",
                variable.name,
                variable.indexed_at.map_or("", |_| "[0]")
            ));
        }
    }

    pub fn global_names(&self) -> impl Iterator<Item = &str> {
        let globals = self.tree.variables().filter(|(_, variable)| variable.scope == Scope::Global);
        globals.map(|(_, variable)| variable.name.as_str())
    }

    /// The text of each `//` comment that has a line to itself, with its span.
    pub fn comment_lines(&self) -> impl Iterator<Item = (&str, Span)> {
        let text = self.source.text();
        self.comments.iter().filter_map(move |&span| {
            let comment = text[span.range()].strip_prefix("//")?;
            let line = self.source.line_span(self.source.line_of(span.start()));
            text[line.start()..span.start()].trim().is_empty().then_some((comment.trim(), span))
        })
    }
}

/// Reads an expression typed at the debugger. Its variables are numbered in a tree of its own.
pub(crate) fn read_expression(text: &str) -> Result<(Tree, ExprId), Diagnostic> {
    let (program, expr) = ParsedProgram::of_expression(&Arc::new(Source::new("", text)))?;
    Ok((program.tree, expr))
}
