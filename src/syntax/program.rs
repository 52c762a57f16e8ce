//! A whole program, and the order of the passes that read it.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::read::expression::Builder;
use super::read::grammar::{Production, skip_blanks, span_of};
use super::read::lexer::{Lexed, lex};
use super::read::scope::Resolver;
use super::read::truths::OrBars;
use super::read::{braces, hints, readings, scan};
use super::{
    Annotation, Definition, Diagnostic, Expr, ExprId, Extension, Listing, Parsed, Procedure, Role,
    Scope, Sort, Source, Span, Stmt, Term, Tree, VarId, listing,
};
use crate::stack::on_large_stack;

#[derive(Clone, Debug)]
pub(crate) struct ParsedProgram {
    pub source: Arc<Source>,
    /// What it was read with.
    pub extension: Arc<Extension>,
    pub tree: Tree,
    /// What runs first: the whole program, or the first instruction of WHILE3ADDR.
    pub root: Term,
    pub listing: Option<Listing>,
    pub procedures: Vec<Procedure>,
    /// Every annotation with its role, in the order of the text.
    pub annotations: Vec<(Annotation, Role)>,
    pub comments: Vec<Span>,
    pub warnings: Vec<Diagnostic>,
}

/// The words that take input in `x := read` and `x := input`.
const INPUT_WORDS: [&str; 2] = ["read", "input"];

/// The names that have a meaning of their own, unless the program or `--set` makes them variables.
pub(crate) const PREDEFINED_NAMES: [&str; 4] = [INPUT_WORDS[0], INPUT_WORDS[1], "T", "F"];

impl ParsedProgram {
    pub fn read(source: &Arc<Source>, extension: &Arc<Extension>) -> Parsed<ParsedProgram> {
        ParsedProgram::read_with(source, extension, &[])
    }

    /// Reads a program. `variables` are those of `PREDEFINED_NAMES` that the user has set.
    pub fn read_with(
        source: &Arc<Source>,
        extension: &Arc<Extension>,
        variables: &[&str],
    ) -> Parsed<ParsedProgram> {
        ParsedProgram::build(source, |mut lexed, program| {
            program.extension = Arc::clone(extension);
            let is_listing = source.name().to_ascii_lowercase().ends_with(".w3a");
            if !is_listing && !listing::starts_with_address(&lexed.code) {
                if extension.has_dereference {
                    lexed.code = without_dereferences(&lexed.code);
                }
                return program.read_with_bars(&lexed, variables);
            }
            let listing = listing::read(source, &lexed.code, &mut program.tree)?;
            (program.root, program.listing) = (listing.start(), Some(listing));
            Ok(())
        })
    }

    /// Whether a bar divides is known only once names are resolved, and it changes the precedence.
    /// So a text with a bar beside a truth value is read a second time.
    fn read_with_bars(&mut self, lexed: &Lexed, variables: &[&str]) -> Parsed<()> {
        let mut bars = OrBars::default();
        self.read_statements(lexed, variables, &bars)?;
        if self.find_or_bars(&lexed.code, &mut bars) {
            self.tree = Tree::default();
            self.read_statements(lexed, variables, &bars)?;
        }
        self.warnings.extend(bars.warnings);
        Ok(())
    }

    fn read_statements(&mut self, lexed: &Lexed, variables: &[&str], bars: &OrBars) -> Parsed<()> {
        let (code, forms) = (&lexed.code, &self.extension.forms);
        let dialect = scan::Dialect { lexed, forms, has_letters: false, or_bars: &bars.offsets };
        let (phrases, warnings) = scan::scan(&self.source, &mut self.tree, dialect);
        let nested = readings::nest(&self.source, code, &phrases).map_err(|error| {
            braces::annotation_error(&self.source, dialect, &phrases, &error).unwrap_or(error)
        })?;
        self.root = nested.root.unwrap_or_else(Term::skip);
        (self.procedures, self.warnings) =
            (nested.procedures, [warnings, nested.warnings].concat());
        let input_words = INPUT_WORDS.iter().filter(|word| !variables.contains(word));
        let mut words = Vec::from_iter(input_words.filter_map(|word| self.tree.interned(word)));
        words.retain(|&word| self.given_values().all(|var| var != word));
        self.annotations = self.list_annotations();
        for (letter, truth) in [("T", true), ("F", false)] {
            if !variables.contains(&letter) {
                self.read_truth_letter(letter, truth);
            }
        }
        let logical = self.logical_names();
        let mut resolver = Resolver::new(&mut self.tree);
        (resolver.input_words, resolver.logical) = (words, logical);
        resolver.define()?;
        resolver.declare(std::mem::take(&mut self.procedures))?;
        resolver.statement(&mut self.root)?;
        resolver.procedures_in(Span::new(0, code.len()))?;
        self.procedures = resolver.procedures;
        if let Some((variant, _)) = self.annotations.iter().find(|&&(annotation, role)| {
            role == Role::Variant && self.tree[annotation.formula].sort() != Sort::Number
        }) {
            return Err(Diagnostic::error(
                variant.span,
                "a variant is a number, but this is a condition",
            )
            .help("write what gets smaller, as in `variant n - i`"));
        }
        self.warnings.extend(self.lints());
        Ok(())
    }

    fn logical_names(&self) -> FxHashSet<VarId> {
        let mentioned = self
            .annotations
            .iter()
            .flat_map(|(annotation, _)| self.tree.mentions(annotation.formula));
        let mut names: FxHashSet<_> = mentioned.collect();
        if !names.is_empty() {
            self.given_values()
                .chain(self.reads().map(|(var, _)| var))
                .for_each(|var| _ = names.remove(&var));
        }
        names
    }

    /// Each variable that a statement or a definition reads, with the place.
    pub fn reads(&self) -> impl Iterator<Item = (VarId, Span)> {
        let bodies = self.tree.definitions.iter().map(|definition| definition.body);
        let wholes = self.terms().flat_map(|term| term.stmt.expressions()).chain(bodies);
        let parts = wholes.flat_map(|whole| self.tree.subexpressions(whole));
        parts.filter_map(|part| Some((self.tree[part].variable()?, self.tree.expr_span(part))))
    }

    /// The variables that the program gives a value somewhere, with repeats.
    pub fn given_values(&self) -> impl Iterator<Item = VarId> {
        let parameters = self.procedures.iter().flat_map(|procedure| &procedure.parameters);
        self.terms().flat_map(|term| term.stmt.targets()).chain(parameters.map(|&(var, _)| var))
    }

    /// Reads a lone expression, as a program that does nothing else.
    pub fn of_expression(
        source: &Arc<Source>,
        definitions: &[Definition],
    ) -> Parsed<(ParsedProgram, ExprId)> {
        let mut lone = ExprId::new(0);
        let program = ParsedProgram::build(source, |lexed, ParsedProgram { tree, root, .. }| {
            let Lexed { code, mut functions, .. } = lexed;
            functions.defined.extend(definitions.iter().map(|definition| definition.name.clone()));
            let (code, start) = (&code, skip_blanks(&code, 0));
            let pair = functions.read(Production::formula, &code[start..]);
            let pair = pair.ok_or_else(|| hints::missing_operand(code, start))?;
            let end = skip_blanks(code, span_of(&pair, start).end());
            lone = Builder::new(source, code, start, tree).guard(pair)?;
            if end < code.len() {
                return Err(hints::expected(code, end, "an operator"));
            }
            *root = Term::source(Stmt::Expression(lone), tree.expr_span(lone));
            let mut resolver = Resolver::new(tree);
            resolver.borrow_definitions(definitions);
            resolver.expression(lone)
        })?;
        Ok((program, lone))
    }

    /// A program with no statements, which is enough to colour its text.
    pub fn unread(source: &Arc<Source>, comments: Vec<Span>) -> ParsedProgram {
        ParsedProgram {
            source: Arc::clone(source),
            extension: Arc::default(),
            tree: Tree::default(),
            root: Term::skip(),
            listing: None,
            procedures: Vec::new(),
            annotations: Vec::new(),
            comments,
            warnings: Vec::new(),
        }
    }

    fn build(
        source: &Arc<Source>,
        mut read: impl FnMut(Lexed, &mut ParsedProgram) -> Parsed<()> + Send,
    ) -> Parsed<ParsedProgram> {
        on_large_stack(|| {
            let mut lexed = lex(source)?;
            lexed.check_bracket_depth()?;
            let mut program = ParsedProgram::unread(source, std::mem::take(&mut lexed.comments));
            read(lexed, &mut program).map(|()| program)
        })
    }

    /// Every statement or instruction, outermost and leftmost first. Those of procedures come last.
    pub fn terms(&self) -> impl Iterator<Item = &Term> {
        let roots =
            self.listing.as_ref().map_or(std::slice::from_ref(&self.root), |all| &all.lines);
        roots
            .iter()
            .chain(self.procedures.iter().map(|procedure| &procedure.body))
            .flat_map(Term::subterms)
    }

    /// Makes a declaration such as `int x;` keep the initial value of x, if it is the first write
    /// to x and is in no loop. `initial` gives that value as a numeral, or as the variable itself.
    pub fn keep_initial_values(&mut self, initial: impl Fn(VarId, &str) -> Option<Expr>) {
        let (mut assigned, mut looping) = (FxHashSet::default(), Span::default());
        for term in self.root.subterms().take(if self.tree.placeholders.is_empty() {
            0
        } else {
            usize::MAX
        }) {
            if term.stmt.is_loop() && !looping.contains(term.span) {
                looping = term.span;
            } else if let Stmt::Assign(var, zero) = term.stmt
                && self.tree.placeholders.contains(&zero)
                && self.tree[var].scope == Scope::Global
                && !(assigned.contains(&var) || looping.contains(term.span))
                && let Some(value) = initial(var, &self.tree[var].name)
            {
                self.tree.exprs[zero.index()].0 = value;
            }
            assigned.extend(term.stmt.targets());
        }
    }

    /// A statement that the rules of the file bear on, if any of them can apply in this program.
    pub fn extended_statement(&self) -> Option<&Term> {
        let custom = self
            .terms()
            .take(if self.extension.forms.is_empty() { 0 } else { usize::MAX })
            .find(|term| term.is_custom());
        custom.or(Some(&self.root)
            .filter(|_| self.listing.is_none() && self.extension.changes_built_in()))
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
pub(crate) fn read_expression(text: &str, definitions: &[Definition]) -> Parsed<(Tree, ExprId)> {
    let (program, expr) =
        ParsedProgram::of_expression(&Arc::new(Source::new("", text)), definitions)?;
    Ok((program.tree, expr))
}

/// Blanks each `!` that stands directly before a name, as Cambridge's L1 reads a location.
fn without_dereferences(code: &str) -> String {
    let next = code.chars().skip(1).chain([' ']);
    code.chars()
        .zip(next)
        .map(
            |(this, next)| {
                if this == '!' && (next.is_alphabetic() || next == '_') { ' ' } else { this }
            },
        )
        .collect()
}
