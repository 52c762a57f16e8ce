//! A program made ready to run under one set of rules.

use super::evaluate::memo::Memo;
use super::{Heap, Numbers, Rule, Rules, Settings, State, Tier, Unset};
use crate::syntax::{
    Assignments, Diagnostic, Expr, ParsedProgram, Source, Span, Stmt, Tree, VarId,
};

#[derive(Debug)]
pub(crate) struct Machine {
    pub program: ParsedProgram,
    pub settings: Settings,
    pub unset: Unset,
    /// Every rule that a step might use.
    pub rules: Rules,
    /// `None` switches the fast tier off, which changes no result.
    pub tier: Option<Tier>,
    /// With no global set.
    empty: Heap,
    pub(super) memo: Memo,
}

impl Machine {
    pub fn new(program: ParsedProgram, settings: Settings) -> Result<Machine, Diagnostic> {
        let tree = &program.tree;
        for (id, expr) in tree.exprs() {
            if let Expr::Numeral(value) = expr
                && !settings.numbers.admits(value)
            {
                let message = settings.numbers.out_of_range(value);
                return Err(Diagnostic::error(tree.expr_span(id), message));
            }
        }
        let usual =
            program.listing.as_ref().map_or(settings.rule_set.default_unset(), |_| Unset::Stuck);
        let mut empty = Heap::new(tree);
        for term in program.terms() {
            if let Stmt::Block(local, initial, _) = term.stmt {
                empty.write(local, tree[initial].literal(), 0);
            }
        }
        let mut machine = Machine {
            unset: settings.unset.unwrap_or(usual),
            rules: Rules::empty(),
            tier: Some(Tier::default()),
            memo: Memo::default(),
            program,
            settings,
            empty,
        };
        machine.rules = machine.rules_in(machine.program.terms());
        if settings.numbers == Numbers::Nat {
            machine.rules |= Rule::Abort;
        }
        Ok(machine)
    }

    /// The first configuration. Names that the program has not declared are left out.
    pub fn start(&self, initial: &Assignments) -> State {
        let mut heap = self.empty.clone();
        for (name, value) in initial {
            if let Some(var) = self.tree().global(name) {
                heap.write(var, Some(value.clone()), 0);
            }
        }
        State { program: self.thread(&self.program.root, &mut heap), heap }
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

    /// By name.
    pub fn globals(&self) -> &[VarId] {
        self.empty.globals()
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
        self.program.listing.is_some()
    }

    pub fn has_threads(&self) -> bool {
        self.rules.contains(Rule::InLeft)
    }

    pub fn can_abort(&self) -> bool {
        self.rules.contains(Rule::Abort)
    }

    pub fn line_of(&self, span: Span) -> usize {
        self.source().line_of(span.start())
    }
}
