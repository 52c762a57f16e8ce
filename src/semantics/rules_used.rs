//! Which rules a program may use.

use super::rule_set::rule::{Chapter, Rules};
use super::{Machine, Rule};
use crate::syntax::{BigStepRule, Expr, InstructionKind, Operator, RuleEffect, Stmt, Term};

impl Machine {
    /// The rules of this program's language, whether it uses them or not.
    pub fn small_step_rules(&self) -> Rules {
        let is_of_language = |rule: &Rule| match rule.row().chapter {
            Chapter::Statements | Chapter::Congruences | Chapter::ExpressionSteps => {
                !self.is_listing()
            }
            Chapter::Instructions => self.is_listing(),
            Chapter::Custom => false,
            Chapter::BigSteps | Chapter::Values | Chapter::Aborts => false,
        };
        Rules::all()
            .iter()
            .filter(is_of_language)
            .filter(|rule| rule.applies(self.behaviour))
            .chain(self.small_steps_of_file())
            .collect()
    }

    /// The rules of the rule-set file that can name a small step.
    fn small_steps_of_file(&self) -> impl Iterator<Item = Rule> {
        let extension = &self.program.extension;
        let big_steps = self.semantics.big_step_rules.iter().zip(&extension.big_steps);
        let whole = big_steps.filter(|(_, rule)| extension.has_only_big_steps(&rule.subject.stmt));
        self.semantics.custom_rules.iter().chain(whole.map(|(id, _)| id)).copied()
    }

    /// The rules of the rule-set file, and the built-in ones for whatever those can build.
    pub fn rules_of_extension(&self) -> Rules {
        let big_steps = &self.program.extension.big_steps;
        let results = self.program.extension.rules.iter().filter_map(|rule| match &rule.effect {
            RuleEffect::Rewrite { to, .. } => to.as_ref(),
            RuleEffect::Inside(_) => None,
        });
        let built = results
            .chain(big_steps.iter().flat_map(BigStepRule::statements))
            .flat_map(Term::subterms)
            .flat_map(|term| self.rules_of_statement(&term.stmt));
        let built = built.chain(big_steps.iter().any(BigStepRule::aborts).then_some(Rule::Abort));
        let in_expressions = self.small_step_rules().iter().filter(|rule| {
            rule.row().chapter != Chapter::Statements && !Rule::STRUCTURAL.contains(rule)
        });
        let built_in = built.chain([Rule::Skip]).filter(|rule| rule.applies(self.behaviour));
        built_in.chain(in_expressions).chain(self.small_steps_of_file()).collect()
    }
    fn rules_of_statement(&self, stmt: &Stmt) -> Rules {
        use Rule::*;
        let (behaviour, tree) = (self.behaviour, self.tree());
        match *stmt {
            Stmt::Custom(_) => self.small_steps_of_file().collect(),
            Stmt::Finished
            | Stmt::Expression(_)
            | Stmt::At(_, None | Some(InstructionKind::Halt)) => Rules::empty(),
            Stmt::Skip => Skip.into(),
            Stmt::Assign(..) => Assign.into(),
            Stmt::Store(..) => Store.into(),
            Stmt::Fill(..) => Fill.into(),
            Stmt::Seq(..) => SeqSkip | InSeq,
            Stmt::If(..) => IfTrue | IfFalse,
            Stmt::While(..) if behaviour.unfolds_loops() => {
                Unfold | IfTrue | IfFalse | SeqSkip | InSeq | Skip
            }
            Stmt::While(..) => WhileTrue | WhileFalse | SeqSkip | InSeq,
            Stmt::Repeat(..) => Repeat | IfTrue | IfFalse | SeqSkip | InSeq | Skip,
            Stmt::For(..) => ForTrue | ForFalse | SeqSkip | InSeq,
            Stmt::Choice(..) => OrLeft | OrRight,
            Stmt::Print(_) => Print.into(),
            Stmt::PrintText(_) => PrintText.into(),
            Stmt::Read(..) => Read.into(),
            Stmt::Test(_) => Test | Abort,
            Stmt::Assert(_) => Assert.into(),
            Stmt::Abort => Abort.into(),
            Stmt::Block(_, a, _) if tree[a].literal().is_some() => BlockEnd | InBlock,
            Stmt::Block(..) => BlockInit | BlockEnd | InBlock,
            Stmt::Par(..) => LeftDone | RightDone | BothDone | InLeft | InRight,
            Stmt::Await(..) => Await.into(),
            Stmt::Call(_) | Stmt::Inside(..) => Call | InCall | Return,
            Stmt::At(_, Some(InstructionKind::Assign(_, a))) => Rule::of_store(&tree[a]).into(),
            Stmt::At(_, Some(InstructionKind::Goto(_))) => StepGoto.into(),
            Stmt::At(_, Some(InstructionKind::Branch(..))) => StepIfTrue | StepIfFalse,
            Stmt::At(_, Some(InstructionKind::Print(_))) => StepPrint.into(),
            Stmt::At(_, Some(InstructionKind::Nop)) => StepNop.into(),
        }
    }

    /// Every rule that a step of one of `terms` might use, apart from the steps of their bodies.
    pub fn rules_in<'a>(&self, terms: impl Iterator<Item = &'a Term>) -> Rules {
        use Rule::*;
        let (behaviour, tree) = (self.behaviour, self.tree());
        let of_expression = |expr: &Expr| match *expr {
            Expr::Numeral(_) | Expr::Truth(_) => Rules::empty(),
            Expr::Var(_) | Expr::Input(_) => Var.into(),
            Expr::Cell(..) => Var | InIndex,
            Expr::Not(_) => NotTrue | NotFalse | InNot,
            Expr::Binary(Operator::And, ..) if behaviour.short_circuits() => {
                AndLeft | AndRight | AndTrue | AndFalse | FalseAnd
            }
            Expr::Binary(Operator::And, ..) => {
                AndLeft | AndRight | AndTrue | AndFalse | InRightOperand | Op
            }
            Expr::Binary(Operator::Or | Operator::Implies, ..) => {
                InLeftOperand | InRightOperand | Op | ShortCircuit
            }
            Expr::Binary(operator, ..) => Rule::of_operator(operator)
                .into_iter()
                .chain(Rule::of_comparison(operator).into_iter().flatten())
                .collect(),
            Expr::Quantified(..) => Quantifier.into(),
            Expr::Apply(_) => Apply.into(),
            Expr::Conditional(..) => Conditional.into(),
        };
        let mut rules = Rules::empty();
        for stmt in terms.map(|term| &term.stmt) {
            let own = self.rules_of_statement(stmt);
            rules |= own;
            // A loop's guard is reduced in the `if` that the loop becomes.
            if self.reduces_expressions_of(stmt) || own.contains(IfTrue) {
                for part in stmt.expressions().flat_map(|expr| tree.subexpressions(expr)) {
                    let own = of_expression(&tree[part]);
                    rules |= if own.is_empty() { own } else { own | Rule::around_expression(stmt) };
                }
            }
        }
        rules.iter().filter(|rule| rule.applies(behaviour) || rule.is_custom()).collect()
    }
}
