//! Which big-step rules a program has: its file's, and the built-in ones that those leave.

use std::sync::LazyLock;

use super::attempt::Definition;
use super::coded::{self, Coded};
use super::patterns::Letters;
use super::{Attempt, Goal};
use crate::semantics::{
    Behaviour, Chapter, Environment, Machine, RoundPremises, Rule, Rules, Semantics,
};
use crate::syntax::{BigStepRule, JudgmentForms, RuleLanguage, Stmt, Term, read_big_step_rule};

/// The rules that are data. Their definitions are their rows in the table of rules.
const DATA: [Rule; 24] = {
    use Rule::*;
    [
        BigSkip,
        BigAssign,
        BigSeq,
        BigIfTrue,
        BigIfFalse,
        BigWhileTrue,
        BigWhileFalse,
        BigRepeatTrue,
        BigRepeatFalse,
        BigOrLeft,
        BigOrRight,
        BigAssert,
        BigAbort,
        BigTest,
        TestFails,
        TestAborts,
        AssertAborts,
        AssignSucceeds,
        AssignAborts,
        SeqSucceeds,
        SeqAborts,
        RepeatAborts,
        RepeatGuardAborts,
        IfAborts,
    ]
};

/// Each rule with the one that takes its place in a program that can abort.
const UNDER_ABORT: [(Rule, Rule); 4] = [
    (Rule::BigAssign, Rule::AssignSucceeds),
    (Rule::BigSeq, Rule::SeqSucceeds),
    (Rule::BigWhileTrue, Rule::Unwind),
    (Rule::BigWhileFalse, Rule::Unwind),
];

fn read_table(rounds: RoundPremises) -> Vec<(Rule, BigStepRule)> {
    let language = RuleLanguage { forms: &[], results: &[], judgments: &JudgmentForms::new(&[]) };
    let read = |rule: Rule| {
        // The table has the notes' P for a condition, where a rule has b.
        let form = rule.form(Behaviour { rounds, ..Behaviour::default() });
        let claims = Vec::from_iter(form.iter().map(|claim| claim.replace('P', "b")));
        Some((rule, read_big_step_rule(&claims, &language).ok()?.handing_on()))
    };
    DATA.into_iter().chain([Rule::Unwind]).filter_map(read).collect()
}

fn built_in(rounds: RoundPremises) -> &'static [(Rule, BigStepRule)] {
    type Table = LazyLock<Vec<(Rule, BigStepRule)>>;
    static BODY_AND_LOOP: Table = LazyLock::new(|| read_table(RoundPremises::BodyAndLoop));
    static SEQUENCE: Table = LazyLock::new(|| read_table(RoundPremises::Sequence));
    match rounds {
        RoundPremises::BodyAndLoop => &BODY_AND_LOOP,
        RoundPremises::Sequence => &SEQUENCE,
    }
}

impl Semantics {
    /// The built-in big-step rules that a rule of the file replaces, by having the name of one.
    pub fn replaced_rules(&self) -> Rules {
        let is_replaced = |rule: &Rule| {
            let names = [self.rule_name(*rule), rule.general().unwrap_or(*rule).row().name];
            matches!(rule.row().chapter, Chapter::BigSteps | Chapter::Aborts)
                && self.big_step_rules.iter().any(|&own| names.contains(&self.rule_name(own)))
        };
        Rules::all()
            .iter()
            .filter(|_| !self.big_step_rules.is_empty())
            .filter(is_replaced)
            .collect()
    }
}

impl Machine {
    /// The built-in big-step rules that this program does not have.
    pub(in crate::semantics) fn absent_big_step_rules(&self) -> Rules {
        let mut absent = self.semantics.replaced_rules();
        if !self.can_abort() {
            return absent
                | Rules::from_iter(
                    DATA.into_iter().filter(|rule| rule.row().chapter == Chapter::Aborts),
                )
                | Rule::Unwind;
        }
        let unneeded = UNDER_ABORT.iter().filter(|(plain, _)| absent.contains(*plain));
        absent |= Rules::from_iter(unneeded.map(|(_, special)| *special));
        let superseded = UNDER_ABORT.iter().filter(|(_, special)| !absent.contains(*special));
        absent | Rules::from_iter(superseded.map(|(plain, _)| *plain))
    }

    /// An attempt for each rule whose conclusion fits `goal`, those of the file first.
    pub fn attempts(&self, goal: &Goal) -> Vec<Attempt<'_>> {
        let own =
            self.semantics.big_step_rules.iter().copied().zip(&self.program.extension.big_steps);
        let table = built_in(self.behaviour.rounds).iter().map(|(id, rule)| (*id, rule));
        let data = own.chain(table.filter(|(id, _)| !self.absent_rules.contains(*id)));
        let mut attempts = Vec::from_iter(data.filter_map(|(id, rule)| {
            Some(Attempt::new(Some(id), Definition::Data(rule, Letters::bind(self, rule, goal)?)))
        }));
        if let Some(rules) = coded::rules_of(self, &goal.term.stmt) {
            let rule = Some(rules[0]).filter(|_| !matches!(goal.term.stmt, Stmt::For(..)));
            attempts.push(Attempt::new(rule, Definition::Coded(Coded::new(&goal.term))));
        }
        attempts
    }

    /// Every big-step rule that this program's trees could name.
    pub fn big_step_rules_offered(&self) -> Rules {
        let is_big = |rule: &Rule| {
            matches!(rule.row().chapter, Chapter::BigSteps | Chapter::Values | Chapter::Aborts)
        };
        (Rules::from_iter(Rules::all().iter().filter(is_big)) - self.absent_rules)
            | Rules::from_iter(self.semantics.big_step_rules.iter().copied())
    }

    /// The rules that an attempt at `goal` may turn out to be.
    pub fn rules_for(&self, goal: &Goal) -> Rules {
        let coded = coded::rules_of(self, &goal.term.stmt).into_iter().flatten().copied();
        let coded = coded.filter(|&rule| self.can_abort() || rule.row().chapter != Chapter::Aborts);
        self.attempts(goal).iter().filter_map(|attempt| attempt.rule).chain(coded).collect()
    }

    /// The rules for the statements of this program, and for those that its loops unfold to.
    pub fn big_step_rules_in_use(&self) -> Rules {
        const MAX_STATEMENTS: usize = 2000;
        let environment = Environment::new(self.empty.clone(), Vec::new());
        let goal = |term: &Term| Goal { term: term.clone(), environment: environment.clone() };
        let own = Rules::from_iter(
            self.program.terms().take(MAX_STATEMENTS).flat_map(|term| self.rules_for(&goal(term))),
        );
        let unfolded = Rule::BigIfTrue
            | Rule::BigIfFalse
            | Rule::BigSkip
            | Rule::SeqSucceeds
            | Rule::SeqAborts;
        if own.contains(Rule::Unwind) { own | (unfolded - self.absent_rules) } else { own }
    }

    /// Whether a coded rule has turned out to be one that the file replaces for this statement.
    pub fn is_replaced(&self, rule: Rule, stmt: &Stmt) -> bool {
        self.absent_rules.contains(rule) && self.program.extension.has_big_steps(stmt)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_row_of_the_table_reads_as_a_rule() {
        for rounds in [RoundPremises::BodyAndLoop, RoundPremises::Sequence] {
            assert_eq!(built_in(rounds).len(), DATA.len() + 1);
        }
    }
}
