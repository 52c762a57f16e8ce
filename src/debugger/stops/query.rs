//! An expression typed at the debugger, tied to the program's variables.

use crate::load::words::suggestion;
use crate::render::{Charset, Printer, Style, Text};
use crate::semantics::{ExternalExpr, FaultKind, Heap, Machine};
use crate::syntax::{Expr, Scope, Sort, VarId, Variable, read_expression};
use crate::value::Value;

#[derive(Clone, Debug)]
pub(crate) struct Query(pub ExternalExpr);

/// Which variable a name means where a local and a global share it.
#[derive(Clone, Copy)]
pub(crate) enum Lookup<'a> {
    /// The last of these locals that has the name, or else the global.
    InScope(&'a [VarId]),
    /// The global, or else any local. A watch uses this, because it lasts for the whole run.
    Anywhere,
}

impl Lookup<'_> {
    pub fn find(self, machine: &Machine, name: &str) -> Result<VarId, String> {
        let tree = machine.tree();
        let any_local = || locals_named(machine, name).next();
        let global = tree.global(name).or(tree.logical(name));
        let found = match self {
            Lookup::InScope(locals) => {
                locals.iter().copied().rfind(|&var| tree[var].name == name).or(global)
            }
            Lookup::Anywhere => global.or_else(any_local),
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
        let (tree, root) = read_expression(text, &machine.tree().definitions)
            .map_err(|error| [vec![error.message], error.help].concat().join("; "))?;
        let numbers = machine.behaviour.numbers;
        if let Some(refused) =
            tree.exprs().filter_map(|(_, expr)| expr.literal()).find(|value| !numbers.admits(value))
        {
            return Err(numbers.out_of_range(&refused));
        }
        let is_lone = matches!(tree[root], Expr::Var(_));
        let slots = tree.variables().map(|(own, Variable { name, scope, .. })| {
            let slot = (*scope == Scope::Global).then(|| lookup.find(machine, name)).transpose()?;
            match slot.map(|var| (machine.tree().is_array(var), tree.is_array(own))) {
                Some((true, false)) if !is_lone => {
                    Err(format!("`{name}` is an array; name one cell, as in `{name}[0]`"))
                }
                Some((false, true)) => Err(format!("`{name}` is a number, not an array")),
                _ => Ok(slot),
            }
        });
        let mut slots: Vec<_> = slots.collect::<Result<_, _>>()?;
        if tree.exprs().any(|(_, expr)| matches!(expr, Expr::Apply(_))) {
            slots.extend(machine.tree().read_by_definitions.iter().copied().map(Some));
        }
        Ok(Query(ExternalExpr { tree, root, slots }))
    }

    pub fn sort(&self) -> Sort {
        self.0.sort()
    }

    /// The variable, if the expression is just a variable.
    pub fn as_variable(&self) -> Option<VarId> {
        let Expr::Var(var) = self.0.tree[self.0.root] else { return None };
        self.0.slots[var.index()]
    }

    /// The expression in a standard spelling, so that it is recognised however it is typed again.
    pub fn spelling(&self) -> String {
        let mut text = Text::new(Charset::Unicode);
        Printer::new(&self.0.tree, &mut text, Style::EXACT).expr(self.0.root);
        text.to_string()
    }

    /// The value, or why there is none.
    pub fn answer(&self, machine: &Machine, heap: &Heap) -> Result<Value, String> {
        if let Some(array) = self.as_variable().filter(|&var| machine.tree().is_array(var)) {
            return Err(format!(
                "`{0}` is an array; name one cell, as in `{0}[0]`",
                machine.name(array)
            ));
        }
        self.0.value(machine, heap, &mut 0).map_err(|fault| match fault.kind {
            FaultKind::UnsetCell(array, _) => {
                format!("that cell of `{}` is unset", machine.name(array))
            }
            FaultKind::Unset(var) => format!("the variable `{}` is unset", machine.name(var)),
            FaultKind::NegativeArgument(_) => {
                "that has no value, because an argument is negative".to_owned()
            }
            FaultKind::DivisionByZero => "that divides by zero".to_owned(),
            FaultKind::BelowZero => "that subtracts below zero".to_owned(),
            FaultKind::NumberTooLarge => "that number is too large".to_owned(),
            FaultKind::DefinitionTooCostly => {
                "that definition recurses too deep, or too long".to_owned()
            }
            FaultKind::OpenGuard(guard) => {
                format!("that depends on whether {}", machine.open_guards.get(guard))
            }
            FaultKind::ValueTooLarge => "that value is too large".to_owned(),
            FaultKind::NeedsNumber(_) => "that needs a number where it has a symbol".to_owned(),
            _ => "that formula is undecided".to_owned(),
        })
    }
}
