//! The statements and expressions that a tree has in it, as terms of the program's machine.
//!
//! Most are what a rule asks for, and only need to be recognised. One that is not is copied into
//! the machine, so that its node can still be judged by its own premises.

use std::cell::RefCell;
use std::rc::Rc;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::render::canonical_text;
use crate::semantics::Machine;
use crate::syntax::{
    Callee, Expr, ExprId, ParameterMode, ParsedProgram, Scope, Source, Span, Stmt, Term, VarId,
};

const MAX_REMEMBERED: usize = 20_000;

/// A statement that has been read by itself. An expression is read as the statement `?(a)`.
pub(super) struct Phrase {
    program: ParsedProgram,
    canonical: String,
}

/// Reads phrases, and remembers them, because a class writes the same few again and again.
pub(super) struct Phrases {
    /// The declarations without which a call, a function or an array would be read otherwise.
    prelude: String,
    known: RefCell<FxHashMap<String, Result<Rc<Phrase>, String>>>,
}

pub(super) fn as_statement(expr: ExprId) -> Term {
    Term::derived(Stmt::Test(expr), Span::default())
}

impl Phrases {
    pub fn new(machine: &Machine) -> Phrases {
        let (tree, mut prelude) = (machine.tree(), String::new());
        for definition in &tree.definitions {
            prelude.extend([&machine.source().text()[definition.span.range()], ";\n"]);
        }
        for &array in machine.globals().iter().filter(|&&var| tree.is_array(var)) {
            prelude += &format!("int {}[1];\n", machine.name(array));
        }
        let procedures =
            machine.program.procedures.iter().map(|procedure| (&procedure.name, procedure));
        for (name, procedure) in std::collections::BTreeMap::from_iter(procedures) {
            let parameters = procedure.parameters.iter().map(|&(var, mode)| {
                format!(
                    "{} {}",
                    if mode == ParameterMode::Value { "val" } else { "res" },
                    machine.name(var)
                )
            });
            prelude +=
                &format!("proc {name}({}) is skip end;\n", Vec::from_iter(parameters).join(", "));
        }
        Phrases { prelude, known: RefCell::default() }
    }

    pub fn statement(&self, machine: &Machine, text: &str) -> Result<Rc<Phrase>, String> {
        if let Some(known) = self.known.borrow().get(text) {
            return known.clone();
        }
        let source = Arc::new(Source::new("", &format!("{}{text}", self.prelude)));
        let read = match ParsedProgram::read(&source, &machine.program.extension) {
            Ok(program)
                if program.annotations.is_empty() && !program.root.span.range().is_empty() =>
            {
                Ok(Rc::new(Phrase {
                    canonical: canonical_text(&program.tree, &program.root),
                    program,
                }))
            }
            Ok(_) => Err("a judgment holds statements, and nothing else".to_owned()),
            Err(error) => Err(error.message),
        };
        let mut known = self.known.borrow_mut();
        if known.len() < MAX_REMEMBERED && text.len() < 4000 {
            known.insert(text.to_owned(), read.clone());
        }
        read
    }

    pub fn expression(&self, machine: &Machine, text: &str) -> Result<Rc<Phrase>, String> {
        let phrase = self.statement(machine, &format!("?({text})"))?;
        Some(phrase)
            .filter(|phrase| matches!(phrase.program.root.stmt, Stmt::Test(_)))
            .ok_or_else(|| "this is no expression".to_owned())
    }
}

impl Phrase {
    /// Whether it is the statement whose canonical text is `wanted`. Where it is not clear how far
    /// a body reaches, the student is taken to mean the right thing.
    pub fn is(&self, wanted: &str) -> bool {
        let bare = |text: &str| text.replace(['(', ')'], "");
        let is_unclear = || {
            self.program
                .warnings
                .iter()
                .any(|warning| warning.help.iter().any(|help| help.contains("bracket")))
        };
        self.canonical == wanted || is_unclear() && bare(&self.canonical) == bare(wanted)
    }

    /// How many statements it has in a row, however they are grouped.
    pub fn length(&self) -> usize {
        in_a_row(&self.program.root).len()
    }

    pub fn has_variables(&self) -> bool {
        self.program.reads().next().is_some()
    }

    /// A copy for `machine`, in the scope of `locals`. `None` if it has a name that the program lacks,
    /// or declares one.
    pub fn term(&self, machine: &Machine, locals: &[VarId]) -> Option<Term> {
        Copier { from: &self.program, machine, locals }.statement(&self.program.root)
    }
}

/// The statements of a sequence, however it is grouped.
pub(super) fn in_a_row(term: &Term) -> Vec<&Term> {
    let (mut found, mut pending) = (Vec::new(), vec![term]);
    while let Some(term) = pending.pop() {
        match &term.stmt {
            Stmt::Seq(first, rest) => pending.extend([rest, first]),
            _ => found.push(term),
        }
    }
    found
}

pub(super) fn sequence(whole: &Term, statements: &[&Term]) -> Term {
    let statements = statements.iter().rev().map(|&statement| statement.clone());
    statements.reduce(|rest, first| whole.seq(&first, &rest)).unwrap_or_else(Term::skip)
}

struct Copier<'a> {
    from: &'a ParsedProgram,
    machine: &'a Machine,
    locals: &'a [VarId],
}

impl Copier<'_> {
    fn variable(&self, var: VarId) -> Option<VarId> {
        let own = Some(&self.from.tree[var]).filter(|own| own.scope == Scope::Global)?;
        let local =
            self.locals.iter().copied().rfind(|&local| self.machine.name(local) == own.name);
        let is_alike =
            |&found: &VarId| self.machine.tree().is_array(found) == self.from.tree.is_array(var);
        local.or_else(|| self.machine.tree().global(&own.name)).filter(is_alike)
    }

    fn expression(&self, expr: ExprId) -> Option<ExprId> {
        let (own, tree) = (&self.from.tree[expr], self.machine.tree());
        let mut operands = own
            .operands()
            .map(|operand| self.expression(operand))
            .collect::<Option<Vec<_>>>()?
            .into_iter();
        let mut copy = own.with_operands(|old| operands.next().unwrap_or(old));
        match &mut copy {
            Expr::Var(var) | Expr::Cell(var, _) => *var = self.variable(*var)?,
            Expr::Numeral(value) if !self.machine.behaviour.numbers.admits(value) => return None,
            Expr::Apply(call) => {
                call.name = tree.interned(&self.from.tree[call.name].name)?;
                if matches!(call.callee, Callee::Defined(number) if number >= tree.definitions.len())
                {
                    return None;
                }
            }
            Expr::Quantified(..) => return None,
            _ => {}
        }
        tree.grow(copy, Span::default(), 0)
    }

    fn statement(&self, term: &Term) -> Option<Term> {
        let mut stmt = match &term.stmt {
            Stmt::Seq(..) => {
                let copies = in_a_row(term)
                    .into_iter()
                    .map(|part| self.statement(part))
                    .collect::<Option<Vec<_>>>()?;
                return Some(sequence(&Term::skip(), &Vec::from_iter(&copies)));
            }
            Stmt::Call(_) | Stmt::At(..) => return None,
            other => other.clone(),
        };
        let (vars, exprs, bodies) = stmt.parts_mut();
        for var in vars {
            *var = self.variable(*var)?;
        }
        for expr in exprs {
            *expr = self.expression(*expr)?;
        }
        for body in bodies {
            *body = self.statement(body)?;
        }
        Some(Term::derived(stmt, Span::default()))
    }
}
