//! An expression typed at the debugger, tied to the program's variables.

use crate::load::suggestion;
use crate::render::{Charset, Printer, Style, Text};
use crate::semantics::{Evaluator, Fault, FaultKind, Heap, Machine};
use crate::syntax::{Expr, ExprId, Scope, Sort, Tree, VarId, read_expression};
use crate::value::Value;

#[derive(Clone, Debug)]
pub(crate) struct Query {
    tree: Tree,
    root: ExprId,
    /// For each variable of `tree`, the program's.
    slots: Vec<Option<VarId>>,
}

/// Which variable a name means where a local and a global share it.
#[derive(Clone, Copy)]
pub(crate) enum Lookup<'a> {
    /// The last of these locals that has the name, or else the global.
    InScope(&'a [VarId]),
    /// The global, or else any local: for what must hold over the whole run.
    Anywhere,
}

impl Lookup<'_> {
    pub fn find(self, machine: &Machine, name: &str) -> Result<VarId, String> {
        let tree = machine.tree();
        let any_local = || locals_named(machine, name).next();
        let found = match self {
            Lookup::InScope(locals) => {
                locals.iter().copied().rfind(|&var| tree[var].name == name).or(tree.global(name))
            }
            Lookup::Anywhere => tree.global(name).or_else(any_local),
        };
        found.ok_or_else(|| match any_local() {
            Some(_) => format!("the local `{name}` is not in scope here"),
            None => {
                let known = tree
                    .variables()
                    .filter(|(_, variable)| matches!(variable.scope, Scope::Global | Scope::Local));
                format!(
                    "the program has no variable `{name:.40}`{}",
                    suggestion(name, known.map(|(_, variable)| variable.name.as_str()))
                )
            }
        })
    }
}

pub(crate) fn locals_named<'a>(
    machine: &'a Machine,
    name: &'a str,
) -> impl Iterator<Item = VarId> + 'a {
    let locals = machine
        .tree()
        .variables()
        .filter(move |(_, variable)| variable.scope == Scope::Local && variable.name == name);
    locals.map(|(var, _)| var)
}

impl Query {
    pub fn new(machine: &Machine, text: &str, lookup: Lookup<'_>) -> Result<Query, String> {
        let (tree, root) = read_expression(text)
            .map_err(|error| [vec![error.message], error.help].concat().join("; "))?;
        let numbers = machine.settings.numbers;
        if let Some(refused) =
            tree.exprs().filter_map(|(_, expr)| expr.literal()).find(|value| !numbers.admits(value))
        {
            return Err(numbers.out_of_range(&refused));
        }
        let slots = tree.variables().map(|(_, variable)| {
            (variable.scope == Scope::Global)
                .then(|| lookup.find(machine, &variable.name))
                .transpose()
        });
        let slots = slots.collect::<Result<_, _>>()?;
        Ok(Query { tree, root, slots })
    }

    pub fn sort(&self) -> Sort {
        self.tree[self.root].sort()
    }

    pub fn reads(&self) -> impl Iterator<Item = VarId> {
        self.slots.iter().flatten().copied()
    }

    /// The variable, if that is all there is to it.
    pub fn as_variable(&self) -> Option<VarId> {
        match self.tree[self.root] {
            Expr::Var(var) => self.slots[var.index()],
            _ => None,
        }
    }

    /// In one spelling, so that typing it again in another is recognised.
    pub fn spelling(&self) -> String {
        let mut text = Text::new(Charset::Unicode);
        Printer::new(&self.tree, &mut text, Style::EXACT).expr(self.root);
        text.to_string()
    }

    pub fn value(
        &self,
        machine: &Machine,
        heap: &Heap,
        effort: &mut u64,
    ) -> Result<Value, Box<Fault>> {
        let mut evaluator = Evaluator::new(machine, heap).for_tree(&self.tree, &self.slots);
        let value = evaluator.value(self.root);
        *effort += evaluator.effort;
        value
    }

    /// The value, or why there is none.
    pub fn answer(&self, machine: &Machine, heap: &Heap) -> Result<Value, String> {
        self.value(machine, heap, &mut 0).map_err(|fault| match fault.kind {
            FaultKind::Unset(var) => format!("the variable `{}` is unset", machine.name(var)),
            FaultKind::DivisionByZero => "that divides by zero".to_owned(),
            FaultKind::BelowZero => "that subtracts below zero".to_owned(),
            FaultKind::NumberTooLarge => "that number is too large".to_owned(),
            _ => "that formula is undecided".to_owned(),
        })
    }
}
