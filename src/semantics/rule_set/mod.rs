//! A rule set: how the rules behave, what they are called, and how judgments are written.
//!
//! These are only data, which `load` reads from TOML. Read `behaviour.rs` first, for the choices on
//! which textbooks differ. `rule.rs` is the table of all rules.

pub(crate) mod behaviour;
pub(crate) mod rule;

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::sync::Arc;

use self::behaviour::Behaviour;
use self::rule::{Rule, Rules};
use crate::syntax::{BigStepRule, CustomRule, Extension, JudgmentForms};

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Semantics {
    pub name: String,
    pub title: String,
    /// The file that it was read from, and that file's text.
    pub file: Option<(PathBuf, String)>,
    pub behaviour: Behaviour,
    /// The forms and rules that its file adds.
    pub extension: Arc<Extension>,
    /// What each of those rules is known by.
    pub custom_rules: Vec<Rule>,
    /// What each of its big-step rules is known by.
    pub big_step_rules: Vec<Rule>,
    /// The names that the rule set gives. They are interned, because the library returns them as
    /// `&'static str`.
    pub names: BTreeMap<Rule, &'static str>,
    pub notation: BTreeMap<Sign, &'static str>,
}

/// What a rule-set file may write for a sign.
#[derive(Clone, Copy)]
pub(crate) enum Shape {
    /// Any text that has each of these placeholders once.
    Template(&'static [&'static str]),
    OneOf(&'static [&'static str]),
    /// Any text, or none.
    Optional,
}

macro_rules! signs {
    ($($sign:ident $key:literal $shape:ident $([$($word:literal),*])? $help:literal;)*) => {
        /// A part of the notation.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
        pub(crate) enum Sign { $($sign),* }

        /// Each sign with its key, its shape and what it is for.
        pub(crate) const SIGNS: &[(Sign, &str, Shape, &str)] =
            &[$((Sign::$sign, $key, Shape::$shape $((&[$($word),*]))?, $help)),*];
    };
}

signs! {
    Step "step" Template [] "the arrow of a small step";
    NumberStep "number-step" Template [] "the arrow of a step in a number";
    ConditionStep "condition-step" Template [] "the arrow of a step in a condition";
    Configuration "configuration" Template ["{program}", "{heap}"] "a configuration";
    BigStep "big-step" Template ["{program}", "{heap}", "{result}"] "a statement's big step";
    Number "number" Template ["{expression}", "{heap}", "{value}"] "the value of a number";
    Condition "condition" Template ["{expression}", "{heap}", "{value}"] "the value of a condition";
    Heap "heap" Template ["{bindings}"] "a whole heap";
    EmptyHeap "empty-heap" Template [] "a heap with nothing set";
    Update "update" Template ["{heap}", "{bindings}"] "a heap with changes";
    Binding "binding" Template ["{variable}", "{value}"] "one variable in a heap";
    Separator "separator" Template [] "what stands between two bindings";
    HeapLetter "heap-letter" Template [] "the name of a heap";
    StatementLetter "statement-letter" Template [] "the name of a statement";
    Label "label" Template ["{name}"] "a rule's name beside its line";
    Scripts "names" OneOf ["plain", "scripts"] "scripts shows comp1_sos as comp¹ₛₒₛ";
    Sequences "sequences" OneOf ["bracketed", "flat"] "flat leaves out the brackets of (S1; S2); S3 in a trace";
    Answer "answer" Optional "the variable that is reported as a run's answer";
    Read "read" OneOf ["{variable}", "!{variable}"] "how a program reads a variable";
    Assign "assign" OneOf [":=", "←", "<-", "="] "the sign in programs";
    ExpressionStep "expression-step" OneOf ["expression", "configuration"] "what the step of an expression ends in";
    Not "not" OneOf ["not", "¬", "!", "~"] "the sign in programs";
    And "and" OneOf ["and", "∧", "&&", "&", "/\\"] "the sign in programs";
    Or "or" OneOf ["or", "∨", "||", "|", "\\/"] "the sign in programs";
    AtMost "at-most" OneOf ["<=", "≤"] "the sign in programs";
    AtLeast "at-least" OneOf [">=", "≥"] "the sign in programs";
    Unequal "unequal" OneOf ["!=", "≠", "<>"] "the sign in programs";
    Times "times" OneOf ["*", "×", "·"] "the sign in programs";
}

impl Semantics {
    /// The name of `rule`. A special case without a name of its own has that of its general rule.
    pub fn rule_name(&self, rule: Rule) -> &'static str {
        match (self.names.get(&rule), rule.general()) {
            (Some(name), _) => name,
            (None, Some(general)) => self.rule_name(general),
            (None, None) => rule.row().name,
        }
    }

    /// The first rule of each name among `rules`.
    pub fn distinct(&self, rules: Rules) -> Vec<Rule> {
        let mut distinct: Vec<Rule> = Vec::new();
        for rule in rules {
            if distinct.iter().all(|&other| self.rule_name(other) != self.rule_name(rule)) {
                distinct.push(rule);
            }
        }
        distinct
    }

    /// Whether the rule set has `rule`.
    pub fn has(&self, rule: Rule) -> bool {
        rule.applies(self.behaviour)
            || self.custom_rules.contains(&rule)
            || self.big_step_rules.contains(&rule)
    }

    /// The big-step rule of the file that is known as `rule`.
    pub fn big_step(&self, rule: Rule) -> Option<&BigStepRule> {
        self.extension.big_steps.get(self.big_step_rules.iter().position(|&own| own == rule)?)
    }

    /// The ways in which a big-step judgment may be written under this rule set.
    pub fn judgment_forms(&self) -> JudgmentForms {
        JudgmentForms::new(
            &[Sign::BigStep, Sign::Number, Sign::Condition].map(|sign| self.sign(sign)),
        )
    }

    /// The rule of the file that is known as `rule`.
    pub fn custom(&self, rule: Rule) -> Option<&CustomRule> {
        self.extension.rules.get(self.custom_rules.iter().position(|&own| own == rule)?)
    }

    pub fn sign(&self, sign: Sign) -> &'static str {
        self.notation.get(&sign).copied().unwrap_or_default()
    }
}
