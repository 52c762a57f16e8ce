//! The small-step rules and what each rule set calls them.

use enumset::{EnumSet, EnumSetType};

use super::{Machine, RuleSet};
use crate::syntax::{Expr, InstructionKind, Stmt, Term};

pub(crate) type Rules = EnumSet<Rule>;

/// Declares the rules from one table: a name for `classic`, `imp` and `fine`, or one for all.
macro_rules! rules {
    ($($rule:ident: $($name:literal),+;)*) => {
        #[derive(Debug, EnumSetType)]
        pub(crate) enum Rule { $($rule),* }

        impl Rule {


            pub fn name(self, rule_set: RuleSet) -> &'static str {
                let names: &[&str] = match self { $(Rule::$rule => &[$($name),+]),* };
                names.get(rule_set as usize).unwrap_or(&names[0])
            }
        }
    };
}

rules! {
    Assign: "S-ASS", "ASSIGN", "small-assign";
    SeqSkip: "S-SEQ.SKIP", "SEQ1", "small-seq";
    IfTrue: "S-COND.T", "IF1", "small-iftrue";
    IfFalse: "S-COND.F", "IF2", "small-iffalse";
    WhileTrue: "S-WHILE.T";
    WhileFalse: "S-WHILE.F";
    Unfold: "WHILE", "WHILE", "small-while";
    Var: "small-var";
    Op: "small-op";
    Not: "small-not";
    Quantifier: "small-quantifier";
    Print: "S-PRINT";
    Test: "S-TEST";
    Assert: "S-ASSERT";
    Abort: "S-ABORT";
    BlockInit: "S-BLOCK.INIT";
    BlockEnd: "S-BLOCK.END";
    LeftDone: "S-LPARS";
    RightDone: "S-RPARS";
    Await: "B-AWAIT";
    StepConst: "step-const";
    StepCopy: "step-copy";
    StepArith: "step-arith";
    StepGoto: "step-goto";
    StepIfTrue: "step-iftrue";
    StepIfFalse: "step-iffalse";
    StepPrint: "step-print";
    StepNop: "step-nop";
    InSeq: "S-SEQ.LEFT", "SEQ2", "small-seq-congruence";
    InBlock: "S-BLOCK.BODY";
    InLeft: "S-LPAR";
    InRight: "S-RPAR";
    InLeftOperand: "small-op-left";
    InRightOperand: "small-op-right";
    InNot: "small-not-congruence";
    InAssign: "small-assign-congruence";
    InIf: "small-if-congruence";
    InStatement: "small-congruence";
}

impl Rule {
    /// Whether WHILE has this rule under `rule_set`.
    pub fn belongs_to(self, rule_set: RuleSet) -> bool {
        use Rule::*;
        match self {
            WhileTrue | WhileFalse => !rule_set.unfolds_loops(),
            Unfold => rule_set.unfolds_loops(),
            Var | Op | Not | Quantifier | InLeftOperand | InRightOperand | InNot | InAssign
            | InIf | InStatement => rule_set.steps_in_expressions(),
            Assign | SeqSkip | IfTrue | IfFalse | Print | Test | Assert | Abort | BlockInit => true,
            BlockEnd | LeftDone | RightDone | Await | InSeq | InBlock | InLeft | InRight => true,
            StepConst | StepCopy | StepArith | StepGoto | StepIfTrue | StepIfFalse => false,
            StepPrint | StepNop => false,
        }
    }

    /// Whether it is a rule of WHILE3ADDR.
    pub fn is_for_listings(self) -> bool {
        (Rule::StepConst as u8..=Rule::StepNop as u8).contains(&(self as u8))
    }

    /// Whether the rule only carries a step inside a larger term.
    pub fn is_congruence(self) -> bool {
        self as u8 >= Rule::InSeq as u8
    }

    /// The rule of WHILE3ADDR that stores `value`.
    pub(super) fn of_store(value: &Expr) -> Rule {
        match value {
            Expr::Numeral(_) | Expr::Truth(_) => Rule::StepConst,
            Expr::Var(_) => Rule::StepCopy,
            Expr::Not(_) | Expr::Binary(..) | Expr::Quantified(..) => Rule::StepArith,
        }
    }

    /// The congruence for a step inside an expression of `stmt`.
    pub(super) fn around_expression(stmt: &Stmt) -> Rule {
        if matches!(stmt, Stmt::Assign(..)) {
            Rule::InAssign
        } else if matches!(stmt, Stmt::If(..)) || stmt.is_loop() {
            Rule::InIf
        } else {
            Rule::InStatement
        }
    }
}

impl Machine {
    /// Every rule that a step of one of `terms` might use, apart from the steps of their bodies.
    pub fn rules_in<'a>(&self, terms: impl Iterator<Item = &'a Term>) -> Rules {
        use Rule::*;
        let (rule_set, tree) = (self.settings.rule_set, self.tree());
        let of_statement = |stmt: &Stmt| match *stmt {
            Stmt::Skip | Stmt::At(_, None | Some(InstructionKind::Halt)) => Rules::empty(),
            Stmt::Assign(..) => Assign.into(),
            Stmt::Seq(..) => SeqSkip | InSeq,
            Stmt::If(..) => IfTrue | IfFalse,
            Stmt::While(..) if rule_set.unfolds_loops() => {
                Unfold | IfTrue | IfFalse | SeqSkip | InSeq
            }
            Stmt::While(..) => WhileTrue | WhileFalse | SeqSkip | InSeq,
            Stmt::Print(_) => Print.into(),
            Stmt::Test(_) => Test | Abort,
            Stmt::Assert(_) => Assert.into(),
            Stmt::Abort => Abort.into(),
            Stmt::Block(_, a, _) if tree[a].literal().is_some() => BlockEnd | InBlock,
            Stmt::Block(..) => BlockInit | BlockEnd | InBlock,
            Stmt::Par(..) => LeftDone | RightDone | InLeft | InRight,
            Stmt::Await(..) => Await.into(),
            Stmt::At(_, Some(InstructionKind::Assign(_, a))) => Rule::of_store(&tree[a]).into(),
            Stmt::At(_, Some(InstructionKind::Goto(_))) => StepGoto.into(),
            Stmt::At(_, Some(InstructionKind::Branch(..))) => StepIfTrue | StepIfFalse,
            Stmt::At(_, Some(InstructionKind::Print(_))) => StepPrint.into(),
            Stmt::At(_, Some(InstructionKind::Nop)) => StepNop.into(),
        };
        let of_expression = |stmt: &Stmt, expr: &Expr| match expr {
            Expr::Numeral(_) | Expr::Truth(_) => Rules::empty(),
            Expr::Var(_) => Var | Rule::around_expression(stmt),
            Expr::Not(_) => Not | InNot | Rule::around_expression(stmt),
            Expr::Binary(..) => Op | InLeftOperand | InRightOperand | Rule::around_expression(stmt),
            Expr::Quantified(..) => Quantifier | Rule::around_expression(stmt),
        };
        let mut rules = Rules::empty();

        for stmt in terms.map(|term| &term.stmt) {
            rules |= of_statement(stmt);
            if rule_set.steps_in_expressions() && !matches!(stmt, Stmt::Await(..) | Stmt::At(..)) {
                let parts = stmt.expressions().flat_map(|expr| tree.subexpressions(expr));
                parts.for_each(|part| rules |= of_expression(stmt, &tree[part]));
                rules -= BlockInit;
            }
        }
        rules
    }
}
