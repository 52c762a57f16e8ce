//! A program made ready to run under one set of rules.

use super::evaluate::memo::Memo;
use super::evaluate::quantifier::MAX_EFFORT;
use super::{
    Behaviour, FastTier, Heap, Input, Numbers, OpenGuards, Rule, Rules, Semantics, State, Unset,
};
use crate::syntax::{
    Assignments, Diagnostic, Expr, Location, ParsedProgram, Source, Span, Stmt, Tree, VarId,
};
use crate::value::{PathCondition, Value};

#[derive(Debug)]
pub(crate) struct Machine {
    pub program: ParsedProgram,
    pub semantics: Semantics,
    /// A copy of the behaviour of `semantics`, which nearly every step reads.
    pub behaviour: Behaviour,
    /// Every rule that a step might use.
    pub rules: Rules,
    /// The built-in big-step rules that no tree may use.
    pub absent_rules: Rules,
    /// `None` switches the fast tier off, which changes no result.
    pub tier: Option<FastTier>,
    pub takes_input: bool,
    pub(super) has_logical_variables: bool,
    /// Whether a rule of the rule-set file can apply in this program.
    pub is_extended: bool,
    /// How many statements around the focus those rules look at.
    pub(super) custom_reach: usize,
    /// Whether one of those rules starts threads, which may then be copies of one block.
    pub(super) copies_into_threads: bool,
    /// The effort after which the evaluator gives up on a quantifier or a definition.
    pub effort_limit: u64,
    /// The heap in which no global is set.
    pub(crate) empty: Heap,
    pub(super) memo: Memo,
    pub open_guards: OpenGuards,
}

impl Machine {
    pub fn new(program: ParsedProgram, semantics: Semantics) -> Result<Machine, Diagnostic> {
        let (tree, behaviour) = (&program.tree, semantics.behaviour);
        for (id, expr) in tree.exprs() {
            if let Expr::Numeral(value) = expr
                && !behaviour.numbers.admits(value)
            {
                let message = behaviour.numbers.out_of_range(value);
                return Err(Diagnostic::error(tree.expr_span(id), message));
            }
        }
        let mut empty = Heap::new(tree);
        for term in program.terms() {
            if let Stmt::Block(local, initial, _) = term.stmt {
                empty.write(local, tree[initial].literal(), 0);
            }
        }
        let has_logical_variables =
            tree.variables().any(|(_, variable)| variable.scope == crate::syntax::Scope::Logical);
        let mut machine = Machine {
            behaviour,
            rules: Rules::empty(),
            absent_rules: Rules::empty(),
            tier: Some(FastTier::default()),
            takes_input: false,
            has_logical_variables,
            is_extended: program.extended_statement().is_some(),
            custom_reach: 0,
            copies_into_threads: false,
            effort_limit: MAX_EFFORT,
            memo: Memo::default(),
            open_guards: OpenGuards::default(),
            program,
            semantics,
            empty,
        };
        machine.rules = machine.rules_in(machine.program.terms());
        if machine.is_extended {
            machine.custom_reach = machine.reach_of_custom_rules();
            machine.rules |= machine.rules_of_extension();
            machine.copies_into_threads = machine.program.extension.starts_threads();
            if machine.copies_into_threads || machine.custom_rules_touch_loops() {
                machine.tier = None;
            }
        }
        machine.takes_input = machine.rules.contains(Rule::Read) || machine.program.indexes_input();
        if behaviour.numbers == Numbers::Nat {
            machine.rules |= Rule::Abort;
        }
        machine.absent_rules = machine.absent_big_step_rules();
        Ok(machine)
    }

    /// The first configuration. Names that the program has not declared are left out.
    pub fn start(&self, initial: &Assignments, input: &[Value]) -> State {
        self.start_assuming(initial, input, None)
    }

    /// Like `start`, with what is known of the symbols.
    pub fn start_assuming(
        &self,
        initial: &Assignments,
        input: &[Value],
        assumed: Option<&PathCondition>,
    ) -> State {
        let mut heap = self.empty.clone();
        if assumed.is_some() || initial.values().any(Value::is_symbolic) {
            heap.set_path(assumed.cloned().unwrap_or_default());
        }
        if self.takes_input {
            heap.input = Input::of(input);
        }
        for (name, value) in initial {
            if let Some(location) = self.tree().location(name) {
                heap.assign(&location, value.clone(), 0);
            }
        }
        self.bind_logical_variables(&mut heap);
        State { program: self.thread(&self.program.root, &mut heap, 0), heap }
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

    pub fn label(&self, location: &Location) -> String {
        self.tree().label(location)
    }

    /// The globals, sorted by name.
    pub fn globals(&self) -> &[VarId] {
        self.empty.globals()
    }

    pub fn rule_name(&self, rule: Rule) -> &'static str {
        self.semantics.rule_name(rule)
    }

    pub fn is_listing(&self) -> bool {
        self.program.listing.is_some()
    }

    pub fn has_threads(&self) -> bool {
        self.rules.contains(Rule::InLeft)
    }

    /// Whether some configuration may have several moves.
    pub fn can_branch(&self) -> bool {
        self.has_threads() || self.rules.contains(Rule::OrLeft) || self.is_extended
    }

    pub fn can_abort(&self) -> bool {
        self.rules.contains(Rule::Abort)
    }

    pub fn can_print(&self) -> bool {
        !self.rules.is_disjoint(Rule::Print | Rule::PrintText | Rule::StepPrint)
    }

    /// Whether a run may be stuck on a cell of a global array that nothing has set.
    pub fn can_miss_cells(&self) -> bool {
        self.behaviour.unset == Unset::Stuck
            && self.globals().iter().any(|&var| self.tree().is_array(var))
    }

    pub fn line_of(&self, span: Span) -> usize {
        self.source().line_of(span.start())
    }
}
