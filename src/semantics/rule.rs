//! The small-step rules and what each rule set calls them.

use super::RuleSet;

/// Declares the rules from one table: a name for `classic`, `imp` and `fine`, or one for all.
macro_rules! rules {
    ($($rule:ident: $($name:literal),+;)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub(crate) enum Rule { $($rule),* }

        impl Rule {
            pub const ALL: &[Rule] = &[$(Rule::$rule),*];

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
            _ => !self.is_for_listings(),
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
}

/// A set of rules.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Rules(u64);

impl Rules {
    pub const NONE: Rules = Rules(0);

    #[inline]
    pub fn with(self, rule: Rule) -> Rules {
        Rules(self.0 | 1 << rule as u8)
    }

    #[inline]
    pub fn union(self, other: Rules) -> Rules {
        Rules(self.0 | other.0)
    }

    #[inline]
    pub fn meets(self, other: Rules) -> bool {
        self.0 & other.0 != 0
    }

    pub fn contains(self, rule: Rule) -> bool {
        self.meets(Rules::NONE.with(rule))
    }

    pub fn iter(self) -> impl Iterator<Item = Rule> {
        Rule::ALL.iter().copied().filter(move |&rule| self.contains(rule))
    }
}

impl FromIterator<Rule> for Rules {
    fn from_iter<I: IntoIterator<Item = Rule>>(rules: I) -> Rules {
        rules.into_iter().fold(Rules::NONE, Rules::with)
    }
}
