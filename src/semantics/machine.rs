//! A program made ready to run under one set of rules, and its configurations.

use super::evaluate::memo::Memo;
use super::{Code, Heap, Numbers, Op, PointId, Rule, Rules, Settings, ThreadId, Unset, compile};
use crate::stack::on_large_stack;
use crate::syntax::{
    Assignments, Body, Diagnostic, Expr, ParsedProgram, Scope, Source, Stmt, Tree, VarId,
};
use crate::value::Value;

#[derive(Debug)]
pub(crate) struct Machine {
    pub program: ParsedProgram,
    pub settings: Settings,
    pub unset: Unset,
    pub code: Code,
    /// Sorted by name.
    pub globals: Vec<VarId>,
    /// Every rule that a step might use.
    pub rules: Rules,
    pub(super) memo: Memo,
}

/// A configuration ⟨S, E⟩: the point that each thread is at, and the heap.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct State {
    pub threads: Vec<PointId>,
    pub heap: Heap,
}

impl Machine {
    pub fn new(program: ParsedProgram, settings: Settings) -> Result<Machine, Diagnostic> {
        let tree = &program.tree;
        for (id, expr) in tree.exprs() {
            if let Expr::Numeral(value) = expr
                && !settings.numbers.admits(value)
            {
                return Err(Diagnostic::error(
                    tree.expr_span(id),
                    settings.numbers.out_of_range(value),
                ));
            }
        }
        let unset = settings.unset.unwrap_or(match program.body {
            Body::While(_) => settings.rule_set.default_unset(),
            Body::Listing(_) => Unset::Stuck,
        });
        let mut globals: Vec<_> = tree.variables().map(|(var, _)| var).collect();
        globals.retain(|&var| tree[var].scope == Scope::Global);
        globals.sort_by_key(|&var| &tree[var].name);
        let code = on_large_stack(|| compile::compile(&program, settings));
        let rules = if settings.numbers == Numbers::Nat {
            code.rules().with(Rule::Abort)
        } else {
            code.rules()
        };
        Ok(Machine { program, settings, unset, code, globals, rules, memo: Memo::default() })
    }

    /// The first configuration. Names that the program has not declared are left out.
    pub fn start(&self, initial: &Assignments) -> State {
        let mut heap = Heap::new(self.code.slot_count);
        for op in &self.code.ops {
            if let Op::BlockEnd { var, numeral, .. } = op {
                heap.write(*var, numeral.clone(), 0);
            }
        }
        for (name, value) in initial {
            if let Some(var) = self.tree().global(name) {
                heap.write(var, Some(value.clone()), 0);
            }
        }
        State { threads: self.code.entries.clone(), heap }
    }

    #[inline]
    pub fn tree(&self) -> &Tree {
        &self.program.tree
    }

    pub fn source(&self) -> &Source {
        &self.program.source
    }

    pub fn name(&self, var: VarId) -> &str {
        &self.tree()[var].name
    }

    pub fn rule_name(&self, rule: Rule) -> &'static str {
        rule.name(self.settings.rule_set)
    }

    /// The length of the longest name that a step of this program can go by.
    pub fn widest_rule_name(&self) -> usize {
        let working = self.rules.iter().filter(|rule| !rule.is_congruence());
        working.map(|rule| self.rule_name(rule).len()).max().unwrap_or(0)
    }

    pub fn is_listing(&self) -> bool {
        matches!(self.program.body, Body::Listing(_))
    }

    pub fn has_threads(&self) -> bool {
        self.rules.contains(Rule::InLeft)
    }

    pub fn can_abort(&self) -> bool {
        self.settings.numbers == Numbers::Nat
            || self.tree().stmts().any(|(_, stmt)| matches!(stmt, Stmt::Abort | Stmt::Test(_)))
    }

    pub fn line_of(&self, point: PointId) -> usize {
        self.source().line_of(self.code.site(point).span.start())
    }

    /// The globals that are set, by name.
    pub fn store<'a>(&'a self, heap: &'a Heap) -> impl Iterator<Item = (VarId, &'a Value)> {
        self.globals.iter().filter_map(|&var| Some((var, heap.get(var)?)))
    }
}

impl State {
    #[inline]
    pub fn point(&self, thread: ThreadId) -> PointId {
        self.threads[thread.index()]
    }

    #[inline]
    pub fn main(&self) -> PointId {
        self.point(ThreadId::MAIN)
    }

    /// As `clone`, without allocating. Both must be of the same program.
    pub fn copy_from(&mut self, other: &State) {
        self.threads.clone_from(&other.threads);
        self.heap.copy_from(&other.heap);
    }

    /// The memory that a copy takes, if it shares big numbers with `other`.
    pub fn bytes_beside(&self, other: Option<&State>) -> usize {
        let is_shared = |index: usize, value: &Value| match (
            value,
            other.and_then(|o| o.heap.get(VarId::new(index))),
        ) {
            (Value::Big(ours), Some(Value::Big(theirs))) => std::sync::Arc::ptr_eq(ours, theirs),
            _ => false,
        };
        let own = self
            .heap
            .values()
            .enumerate()
            .filter_map(|(index, value)| value.filter(|v| !is_shared(index, v)));
        size_of_val(self.threads.as_slice())
            + self.heap.inline_bytes()
            + own.map(Value::spilled_bytes).sum::<usize>()
    }
}
