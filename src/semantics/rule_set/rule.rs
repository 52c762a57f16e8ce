//! Every rule: its key in a rule-set file, its usual name, its general form and its sentence.
//!
//! The form of a statement's big-step rule is also its definition, which `big_step/rules.rs` reads.

use enumset::{EnumSet, EnumSetType};

use super::behaviour::{Behaviour, RoundPremises};
use crate::syntax::{Expr, Operator, Stmt};

pub(crate) type Rules = EnumSet<Rule>;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Chapter {
    Statements,
    /// Rules that only carry a step inside a larger statement or expression.
    Congruences,
    ExpressionSteps,
    /// Rules of a rule-set file, apart from its congruences.
    Custom,
    Instructions,
    BigSteps,
    Values,
    Aborts,
}

pub(crate) struct RuleRow {
    pub chapter: Chapter,
    pub key: &'static str,
    /// Its name where a rule set gives it none. Empty for a special case of another rule.
    pub name: &'static str,
    /// The premises and then the conclusion. `done` is `skip`, or a bare state.
    pub form: &'static [&'static str],
    /// A template for the sentence that says what a step did.
    pub sentence: &'static str,
}

macro_rules! rules {
    ($($chapter:ident { $($rule:ident $key:literal $name:literal $(of $general:ident)? $(if $applies:expr =>)?
        [$($claim:literal),+] $($sentence:literal)?;)* })* ; $($slots:ident [$($slot:ident)*])*) => {
        #[derive(Debug, EnumSetType, Hash, PartialOrd, Ord)]
        #[enumset(repr = "array")]
        pub(crate) enum Rule { $($($rule,)*)* $($($slot,)*)* }

        impl Rule {
            pub fn row(self) -> RuleRow {
                match self {$($(Rule::$rule => RuleRow {
                    chapter: Chapter::$chapter, key: $key, name: $name,
                    form: &[$($claim),+], sentence: concat!($($sentence)?),
                },)*)*
                $($(Rule::$slot)|* => RuleRow { chapter: Chapter::$slots, key: "", name: "", form: &[], sentence: "" },)*}
            }

            /// The rule of which this is a special case.
            pub fn general(self) -> Option<Rule> {
                match self {$($(Rule::$rule => None$(.or(Some(Rule::$general)))?,)*)* $($(Rule::$slot)|* => None,)*}
            }

            /// Whether the rule exists under this behaviour.
            pub fn applies(self, behaviour: Behaviour) -> bool {
                match self {$($(Rule::$rule => true $(&& ($applies as Applies)(behaviour))?,)*)* $($(Rule::$slot)|* => false,)*}
            }
        }
    };
}

type Applies = fn(Behaviour) -> bool;
const STEPS: Applies = Behaviour::steps_in_expressions;
const WHOLE: Applies = |rules| !rules.steps_in_expressions();
const TESTS: Applies = |rules| !rules.unfolds_loops();
const EITHER: Applies = |rules| !rules.joins_both();
const LAZY: Applies = |rules| rules.steps_in_expressions() && rules.short_circuits();

rules! {
    Statements {
        Assign "assign" "S-ASS" ["a, E ⇓ n", "x := a, E → done, E[x ↦ n]"]
            "{computed}{name} gets the value {result}.";
        Store "assign-cell" "" of Assign ["a1, E ⇓ m", "a2, E ⇓ n", "x[a1] := a2, E → done, E[x[m] ↦ n]"]
            "{computed}{name} gets the value {result}.";
        Fill "assign-array" "" of Assign ["a0, E ⇓ n0", "a1, E ⇓ n1", "x := [a0, a1], E → done, E[x ↦ [n0, n1]]"]
            "The array {name} gets these cells, counting from 0, and no others.";
        Skip "skip" "S-SKIP" if Behaviour::has_bare_states => ["skip, E → done, E"]
            "skip does nothing, and finishes.";
        SeqSkip "seq-done" "S-SEQ.SKIP" ["S1, E → done, E'", "S1; S2, E → S2, E'"]
            "The first statement has finished, so its skip is dropped.";
        IfTrue "if-true" "S-COND.T" ["P, E ⇓ true", "if P then S1 else S2, E → S1, E"]
            "{guard}, so the then branch is taken.";
        IfFalse "if-false" "S-COND.F" ["P, E ⇓ false", "if P then S1 else S2, E → S2, E"]
            "{guard}, so the else branch is taken.";
        WhileTrue "while-true" "S-WHILE.T" if TESTS => ["P, E ⇓ true", "while P do S, E → S; while P do S, E"]
            "{guard}, so the body runs, and then the loop again.";
        WhileFalse "while-false" "S-WHILE.F" if TESTS => ["P, E ⇓ false", "while P do S, E → done, E"]
            "{guard}, so the loop ends.";
        Unfold "while" "WHILE" if Behaviour::unfolds_loops =>
            ["while P do S, E → if P then (S; while P do S) else skip, E"]
            "The loop unfolds to an if, which tests its guard.";
        Repeat "repeat" "S-REPEAT" ["repeat S until P, E → S; if P then skip else (repeat S until P), E"]
            "The body runs once, and then an if tests whether to stop.";
        ForTrue "for-true" "S-FOR.T"
            ["a1, E ⇓ m", "a2, E ⇓ n", "m ≤ n", "for x := a1 to a2 do S, E → S; for x := m + 1 to n do S, E[x ↦ m]"]
            "The counter {name} becomes {stored}, and the body runs.";
        ForFalse "for-false" "S-FOR.F" ["a1, E ⇓ m", "a2, E ⇓ n", "m > n", "for x := a1 to a2 do S, E → done, E"]
            "The first bound is past the last, so the body does not run.";
        OrLeft "or-left" "S-OR.L" ["S1 or S2, E → S1, E"] "Either side may run, and the left one is chosen.";
        OrRight "or-right" "S-OR.R" ["S1 or S2, E → S2, E"] "Either side may run, and the right one is chosen.";
        Read "read" "S-READ" ["n is the next input", "read x, E → done, E[x ↦ n]"]
            "The next input is {stored}, and {name} gets it.";
        Print "print" "S-PRINT" ["a, E ⇓ n", "print a, E → done, E"] "The value of {code} joins the output.";
        PrintText "print-text" "" of Print ["print \"text\", E → done, E"] "The text joins the output.";
        Test "test" "S-TEST" ["P, E ⇓ true", "?P, E → done, E"] "{guard}, so the test passes.";
        Assert "assert" "S-ASSERT" ["P, E ⇓ true", "assert P, E → done, E"] "{guard}, so the assertion holds.";
        Abort "abort" "S-ABORT" ["the next step in S aborts", "S, E → abort, E"] "The run aborts: {cause}.";
        BlockInit "block-init" "S-BLOCK.INIT" if WHOLE =>
            ["a, E ⇓ n", "begin loc x := a; S end, E → begin loc x := n; S end, E"]
            "{code} is {result}, so the local {name} starts as {result}.";
        BlockEnd "block-done" "S-BLOCK.END" ["S1, E[x ↦ n] → done, E'[x ↦ m]", "begin loc x := n; S1 end, E → done, E'"]
            "The block has finished, and its local {name} is gone.";
        Call "call" "S-CALL" ["a, E ⇓ n", "proc p(val x, res r) is S", "call p(a; y), E → p(x ↦ n, r ↦ E(y)) is S end, E"]
            "{callee} is called: its parameters get their values, and its body starts.";
        Return "return" "S-RETURN" ["S1, E[r ↦ n] → done, E'[r ↦ m]", "p(r ↦ n) is S1 end, E → done, E'[y ↦ m]"]
            "The call of {callee} returns{copied}.";
        LeftDone "par-left-done" "S-LPARS" if EITHER => ["S1, E → done, E'", "S1 par S2, E → S2, E'"]
            "The left thread has finished, so only the right one remains.";
        RightDone "par-right-done" "S-RPARS" if EITHER => ["S2, E → done, E'", "S1 par S2, E → S1, E'"]
            "The right thread has finished, so only the left one remains.";
        BothDone "par-done" "S-PAR.DONE" if Behaviour::joins_both => ["skip par skip, E → skip, E"]
            "Both threads have finished.";
        Await "await" "B-AWAIT" ["P, E ⇓ true", "S, E →* done, E'", "await P protect S end, E → done, E'"]
            "{guard}, so the whole body runs in one step.";
    }
    ExpressionSteps {
        Var "variable" "small-var" if STEPS => ["E(x) = n", "x, E →a n"] "{code} is looked up: it is {result}.";
        Op "operator" "small-op" if STEPS => ["n1 op n2 = n", "n1 op n2, E →a n"] "{code} reduces to {result}.";
        Add "plus" "" of Op if STEPS => ["n1 + n2 = n", "n1 + n2, E →a n"];
        Subtract "minus" "" of Op if STEPS => ["n1 - n2 = n", "n1 - n2, E →a n"];
        Multiply "times" "" of Op if STEPS => ["n1 * n2 = n", "n1 * n2, E →a n"];
        Equal "equal" "" of Op if STEPS => ["(n1 = n2) = t", "n1 = n2, E →b t"];
        AtMost "at-most" "" of Op if STEPS => ["(n1 <= n2) = t", "n1 <= n2, E →b t"];
        EqualTrue "equal-true" "" of Equal if STEPS => ["n1 = n2", "n1 = n2, E →b true"];
        EqualFalse "equal-false" "" of Equal if STEPS => ["n1 ≠ n2", "n1 = n2, E →b false"];
        AtMostTrue "at-most-true" "" of AtMost if STEPS => ["n1 ≤ n2", "n1 <= n2, E →b true"];
        AtMostFalse "at-most-false" "" of AtMost if STEPS => ["n1 > n2", "n1 <= n2, E →b false"];
        LessTrue "less-true" "" of Op if STEPS => ["n1 < n2", "n1 < n2, E →b true"];
        LessFalse "less-false" "" of Op if STEPS => ["n1 ≥ n2", "n1 < n2, E →b false"];
        GreaterTrue "greater-true" "" of Op if STEPS => ["n1 > n2", "n1 > n2, E →b true"];
        GreaterFalse "greater-false" "" of Op if STEPS => ["n1 ≤ n2", "n1 > n2, E →b false"];
        AtLeastTrue "at-least-true" "" of Op if STEPS => ["n1 ≥ n2", "n1 >= n2, E →b true"];
        AtLeastFalse "at-least-false" "" of Op if STEPS => ["n1 < n2", "n1 >= n2, E →b false"];
        UnequalTrue "unequal-true" "" of Op if STEPS => ["n1 ≠ n2", "n1 != n2, E →b true"];
        UnequalFalse "unequal-false" "" of Op if STEPS => ["n1 = n2", "n1 != n2, E →b false"];
        AndTrue "and-true-true" "" of Op if STEPS => ["true and true, E →b true"];
        AndFalse "and-true-false" "" of Op if STEPS => ["true and false, E →b false"];
        ShortCircuit "short-circuit" "small-short-circuit" if LAZY => ["t1 settles op as t", "t1 op P, E →b t"]
            "The left side settles {code}: it is {result}.";
        FalseAnd "and-false" "" of ShortCircuit if LAZY => ["false and P, E →b false"];
        Not "not" "small-not" if STEPS => ["t' is the opposite of t", "not t, E →b t'"] "{code} reduces to {result}.";
        NotTrue "not-true" "" of Not if STEPS => ["not true, E →b false"];
        NotFalse "not-false" "" of Not if STEPS => ["not false, E →b true"];
        Apply "definition" "small-definition" if STEPS => ["f(a), E ⇓ n", "f(a), E →a n"] "{code} is {result}, by its definition.";
        Conditional "conditional" "" of Op if STEPS => ["if P then a1 else a2, E ⇓ n", "if P then a1 else a2, E →a n"];
        Quantifier "quantifier" "small-quantifier" if STEPS => ["forall x. P, E ⇓ t", "forall x. P, E →b t"]
            "{code} reduces to {result}.";
    }
    Congruences {
        InSeq "seq-step" "S-SEQ.LEFT" ["S1, E → S1', E'", "S1; S2, E → S1'; S2, E'"];
        InBlock "block-step" "S-BLOCK.BODY"
            ["S, E[x ↦ n] → S', E'[x ↦ m]", "begin loc x := n; S end, E → begin loc x := m; S' end, E'"];
        InCall "call-step" "S-CALL.BODY" ["S, E[x ↦ n] → S', E'[x ↦ m]", "p(x ↦ n) is S end, E → p(x ↦ m) is S' end, E'"];
        InLeft "par-left-step" "S-LPAR" ["S1, E → S1', E'", "S1 par S2, E → S1' par S2, E'"];
        InRight "par-right-step" "S-RPAR" ["S2, E → S2', E'", "S1 par S2, E → S1 par S2', E'"];
        InAssign "assign-step" "small-assign-congruence" if STEPS => ["a, E →a a'", "x := a, E → x := a', E"];
        InIf "if-step" "small-if-congruence" if STEPS =>
            ["P, E →b P'", "if P then S1 else S2, E → if P' then S1 else S2, E"];
        InStatement "other-step" "small-congruence" if STEPS => ["a, E →a a'", "print a, E → print a', E"];
        InLeftOperand "operator-left" "small-op-left" if STEPS => ["a1, E →a a1'", "a1 op a2, E →a a1' op a2"];
        InRightOperand "operator-right" "small-op-right" if STEPS => ["a2, E →a a2'", "n1 op a2, E →a n1 op a2'"];
        AddLeft "plus-left" "" of InLeftOperand if STEPS => ["a1, E →a a1'", "a1 + a2, E →a a1' + a2"];
        AddRight "plus-right" "" of InRightOperand if STEPS => ["a2, E →a a2'", "n1 + a2, E →a n1 + a2'"];
        SubtractLeft "minus-left" "" of InLeftOperand if STEPS => ["a1, E →a a1'", "a1 - a2, E →a a1' - a2"];
        SubtractRight "minus-right" "" of InRightOperand if STEPS => ["a2, E →a a2'", "n1 - a2, E →a n1 - a2'"];
        MultiplyLeft "times-left" "" of InLeftOperand if STEPS => ["a1, E →a a1'", "a1 * a2, E →a a1' * a2"];
        MultiplyRight "times-right" "" of InRightOperand if STEPS => ["a2, E →a a2'", "n1 * a2, E →a n1 * a2'"];
        EqualLeft "equal-left" "" of InLeftOperand if STEPS => ["a1, E →a a1'", "a1 = a2, E →b a1' = a2"];
        EqualRight "equal-right" "" of InRightOperand if STEPS => ["a2, E →a a2'", "n1 = a2, E →b n1 = a2'"];
        AtMostLeft "at-most-left" "" of InLeftOperand if STEPS => ["a1, E →a a1'", "a1 <= a2, E →b a1' <= a2"];
        AtMostRight "at-most-right" "" of InRightOperand if STEPS => ["a2, E →a a2'", "n1 <= a2, E →b n1 <= a2'"];
        AndLeft "and-left" "" of InLeftOperand if STEPS => ["P1, E →b P1'", "P1 and P2, E →b P1' and P2"];
        AndRight "and-right" "" of InRightOperand if STEPS => ["P2, E →b P2'", "true and P2, E →b true and P2'"];
        InIndex "index-step" "small-index-congruence" if STEPS => ["a, E →a a'", "x[a], E →a x[a']"];
        InNot "not-step" "small-not-congruence" if STEPS => ["P, E →b P'", "not P, E →b not P'"];
    }
    Instructions {
        StepConst "instruction-const" "step-const" ["P[n] = x := m", "P ⊢ ⟨E, n⟩ ⇝ ⟨E[x ↦ m], n + 1⟩"]
            "{computed}{name} gets the value {result}.";
        StepCopy "instruction-copy" "step-copy" ["P[n] = x := y", "P ⊢ ⟨E, n⟩ ⇝ ⟨E[x ↦ E(y)], n + 1⟩"]
            "{computed}{name} gets the value {result}.";
        StepArith "instruction-arith" "step-arith"
            ["P[n] = x := y op z", "E(y) op E(z) = m", "P ⊢ ⟨E, n⟩ ⇝ ⟨E[x ↦ m], n + 1⟩"]
            "{computed}{name} gets the value {result}.";
        StepGoto "instruction-goto" "step-goto" ["P[n] = goto m", "P ⊢ ⟨E, n⟩ ⇝ ⟨E, m⟩"] "Control jumps to {address}.";
        StepIfTrue "instruction-if-true" "step-iftrue"
            ["P[n] = if x op 0 goto m", "E(x) op 0 = true", "P ⊢ ⟨E, n⟩ ⇝ ⟨E, m⟩"]
            "{guard}, so control jumps to {address}.";
        StepIfFalse "instruction-if-false" "step-iffalse"
            ["P[n] = if x op 0 goto m", "E(x) op 0 = false", "P ⊢ ⟨E, n⟩ ⇝ ⟨E, n + 1⟩"]
            "{guard}, so control goes on to {address}.";
        StepPrint "instruction-print" "step-print" ["P[n] = print x", "P ⊢ ⟨E, n⟩ ⇝ ⟨E, n + 1⟩"]
            "The value of {code} joins the output.";
        StepNop "instruction-nop" "step-nop" ["P[n] = nop", "P ⊢ ⟨E, n⟩ ⇝ ⟨E, n + 1⟩"]
            "Nothing changes, and control goes on to {address}.";
    }
    BigSteps {
        BigSkip "big-skip" "B-SKIP" ["skip, E ⇓ E"];
        BigAssign "big-assign" "B-ASSIGN" ["a, E ⇓ n", "x := a, E ⇓ E[x ↦ n]"];
        BigSeq "big-seq" "B-SEQ" ["S1, E ⇓ E'", "S2, E' ⇓ E''", "S1; S2, E ⇓ E''"];
        BigIfTrue "big-if-true" "B-IF.T" ["P, E ⇓ true", "S1, E ⇓ E'", "if P then S1 else S2, E ⇓ E'"];
        BigIfFalse "big-if-false" "B-IF.F" ["P, E ⇓ false", "S2, E ⇓ E'", "if P then S1 else S2, E ⇓ E'"];
        BigWhileTrue "big-while-true" "B-WHILE.T"
            ["P, E ⇓ true", "S, E ⇓ E'", "while P do S, E' ⇓ E''", "while P do S, E ⇓ E''"];
        BigWhileFalse "big-while-false" "B-WHILE.F" ["P, E ⇓ false", "while P do S, E ⇓ E"];
        BigRepeatTrue "big-repeat-true" "B-REPEAT.T" ["S, E ⇓ E'", "P, E' ⇓ true", "repeat S until P, E ⇓ E'"];
        BigRepeatFalse "big-repeat-false" "B-REPEAT.F"
            ["S, E ⇓ E'", "P, E' ⇓ false", "repeat S until P, E' ⇓ E''", "repeat S until P, E ⇓ E''"];
        BigForTrue "big-for-true" "B-FOR.T" ["a1, E ⇓ m", "a2, E ⇓ n", "m ≤ n",
            "S; for x := m + 1 to n do S, E[x ↦ m] ⇓ E'", "for x := a1 to a2 do S, E ⇓ E'"];
        BigForFalse "big-for-false" "B-FOR.F" ["a1, E ⇓ m", "a2, E ⇓ n", "m > n", "for x := a1 to a2 do S, E ⇓ E"];
        BigOrLeft "big-or-left" "B-CHOICE.L" ["S1, E ⇓ E'", "S1 or S2, E ⇓ E'"];
        BigOrRight "big-or-right" "B-CHOICE.R" ["S2, E ⇓ E'", "S1 or S2, E ⇓ E'"];
        BigBlock "big-block" "B-BLOCK" ["a, E ⇓ n", "S, E[x ↦ n] ⇓ E'", "begin loc x := a; S end, E ⇓ E'[x ↦ E(x)]"];
        BigCall "big-call" "B-CALL" ["a, E ⇓ n", "proc p(val x, res r) is S", "S, E[x ↦ n] ⇓ E'", "call p(a; y), E ⇓ E'[y ↦ E'(r)]"];
        BigRead "big-read" "B-READ" ["n is the next input", "read x, E ⇓ E[x ↦ n]"];
        BigPrint "big-print" "B-PRINT" ["a, E ⇓ n", "print a, E ⇓ E"];
        BigAssert "big-assert" "B-ASSERT" ["P, E ⇓ true", "assert P, E ⇓ E"];
    }
    Values {
        BigNumeral "big-numeral" "B-NUM" ["n, E ⇓ n"];
        BigVar "big-variable" "B-LOC" ["E(x) = n", "x, E ⇓ n"];
        BigAdd "big-plus" "B-ADD" ["a1, E ⇓ n1", "a2, E ⇓ n2", "n1 + n2 = n", "a1 + a2, E ⇓ n"];
        BigSubtract "big-minus" "B-MINUS" ["a1, E ⇓ n1", "a2, E ⇓ n2", "n1 - n2 = n", "a1 - a2, E ⇓ n"];
        BigMultiply "big-times" "B-MULT" ["a1, E ⇓ n1", "a2, E ⇓ n2", "n1 * n2 = n", "a1 * a2, E ⇓ n"];
        BigDivide "big-divide" "B-DIV" ["a1, E ⇓ n1", "a2, E ⇓ n2", "n1 / n2 = n", "a1 / a2, E ⇓ n"];
        BigRemainder "big-remainder" "B-MOD" ["a1, E ⇓ n1", "a2, E ⇓ n2", "n1 % n2 = n", "a1 % a2, E ⇓ n"];
        BigTrue "big-true" "B-TRUE" ["true, E ⇓ true"];
        BigFalse "big-false" "B-FALSE" ["false, E ⇓ false"];
        BigCompare "big-compare" "B-CMP" ["a1, E ⇓ n1", "a2, E ⇓ n2", "(n1 op n2) = t", "a1 op a2, E ⇓ t"];
        BigNot "big-not" "B-NOT" ["P, E ⇓ t", "not P, E ⇓ not t"];
        BigAnd "big-and" "B-AND" ["P1, E ⇓ t1", "P2, E ⇓ t2", "P1 and P2, E ⇓ t1 and t2"];
        BigOr "big-or" "B-OR" ["P1, E ⇓ t1", "P2, E ⇓ t2", "P1 or P2, E ⇓ t1 or t2"];
        BigImplies "big-implies" "B-IMPLIES" ["P1, E ⇓ t1", "P2, E ⇓ t2", "P1 -> P2, E ⇓ t1 -> t2"];
        BigShortCircuit "big-short-circuit" "B-SHORT" if Behaviour::short_circuits =>
            ["P1, E ⇓ t1", "t1 settles op as t", "P1 op P2, E ⇓ t"];
        BigApply "big-definition" "B-DEF" ["f(x) is defined as a2", "a1, E ⇓ m", "a2, E[x ↦ m] ⇓ n", "f(a1), E ⇓ n"];
        BigConditional "big-conditional" "B-CASE" ["P, E ⇓ true", "a1, E ⇓ n", "if P then a1 else a2, E ⇓ n"];
        BigQuantifier "big-quantifier" "B-QUANT" ["P, E[x ↦ n] ⇓ true", "for every n", "forall x. P, E ⇓ true"];
    }
    Aborts {
        BigAbort "big-abort" "B-ABORT" ["abort, E ⇓ abort, E"];
        BigTest "big-test" "B-TEST" ["P, E ⇓ true", "?P, E ⇓ skip, E"];
        TestFails "big-test-fails" "" of BigTest ["P, E ⇓ false", "?P, E ⇓ abort, E"];
        TestAborts "big-test-aborts" "" of BigTest ["P, E ⇓ abort", "?P, E ⇓ abort, E"];
        AssertAborts "big-assert-aborts" "" of BigAssert ["P, E ⇓ abort", "assert P, E ⇓ abort, E"];
        MinusAborts "big-minus-aborts" "B-MINUS.ABORT" ["a1, E ⇓ n1", "a2, E ⇓ n2", "n1 < n2", "a1 - a2, E ⇓ abort"];
        LeftAborts "big-left-aborts" "B-PROP.L" ["a1, E ⇓ abort", "a1 op a2, E ⇓ abort"];
        RightAborts "big-right-aborts" "B-PROP.R" ["a1, E ⇓ n1", "a2, E ⇓ abort", "a1 op a2, E ⇓ abort"];
        AssignSucceeds "big-assign-succeeds" "B-ASSIGN.S" ["a, E ⇓ n", "x := a, E ⇓ skip, E[x ↦ n]"];
        AssignAborts "big-assign-aborts" "B-ASSIGN.A" ["a, E ⇓ abort", "x := a, E ⇓ abort, E"];
        SeqSucceeds "big-seq-succeeds" "B-SEQ.S" ["S1, E ⇓ skip, E'", "S2, E' ⇓ S, E''", "S1; S2, E ⇓ S, E''"];
        SeqAborts "big-seq-aborts" "B-SEQ.A" ["S1, E ⇓ abort, E'", "S1; S2, E ⇓ abort, E'"];
        RepeatAborts "big-repeat-aborts" "B-REPEAT.A" ["S, E ⇓ abort, E'", "repeat S until P, E ⇓ abort, E'"];
        RepeatGuardAborts "big-repeat-guard-aborts" "" of RepeatAborts
            ["S, E ⇓ skip, E'", "P, E' ⇓ abort", "repeat S until P, E ⇓ abort, E'"];
        ForAborts "big-for-aborts" "B-FOR.A" ["a bound aborts", "for x := a1 to a2 do S, E ⇓ abort, E"];
        IfAborts "big-if-aborts" "B-IF.A" ["P, E ⇓ abort", "if P then S1 else S2, E ⇓ abort, E"];
        Unwind "big-while" "B-WHILE.UN"
            ["if P then (S; while P do S) else skip, E ⇓ S', E'", "while P do S, E ⇓ S', E'"];
    };
    // The rules of a file are known by these, which have no row of their own.
    Custom [C1 C2 C3 C4 C5 C6 C7 C8 C9 C10 C11 C12 C13 C14 C15 C16 C17 C18 C19 C20 C21 C22 C23 C24 C25 C26 C27 C28 C29 C30 C31 C32 C33 C34 C35 C36 C37 C38 C39 C40]
    Congruences [In1 In2 In3 In4 In5 In6 In7 In8 In9 In10 In11 In12]
}

/// The operators whose steps can have names of their own: on the left, on the right, and itself.
const BY_OPERATOR: [(Operator, [Rule; 3]); 6] = [
    (Operator::Add, [Rule::AddLeft, Rule::AddRight, Rule::Add]),
    (Operator::Subtract, [Rule::SubtractLeft, Rule::SubtractRight, Rule::Subtract]),
    (Operator::Multiply, [Rule::MultiplyLeft, Rule::MultiplyRight, Rule::Multiply]),
    (Operator::Equal, [Rule::EqualLeft, Rule::EqualRight, Rule::Equal]),
    (Operator::AtMost, [Rule::AtMostLeft, Rule::AtMostRight, Rule::AtMost]),
    (Operator::And, [Rule::AndLeft, Rule::AndRight, Rule::Op]),
];

impl Rule {
    /// The congruences of built-in statements that have bodies.
    pub const STRUCTURAL: [Rule; 5] =
        [Rule::InSeq, Rule::InBlock, Rule::InCall, Rule::InLeft, Rule::InRight];

    /// Whether it stands for a rule of a rule-set file.
    pub fn is_custom(self) -> bool {
        self.row().key.is_empty()
    }

    /// Those that a rule-set file can name in `[names]`.
    pub fn built_in() -> impl Iterator<Item = Rule> {
        Rules::all().iter().filter(|rule| !rule.is_custom())
    }

    /// The rules for a comparison that is true, and for one that is false.
    pub fn of_comparison(operator: Operator) -> Option<[Rule; 2]> {
        Some(match operator {
            Operator::Equal => [Rule::EqualTrue, Rule::EqualFalse],
            Operator::AtMost => [Rule::AtMostTrue, Rule::AtMostFalse],
            Operator::Less => [Rule::LessTrue, Rule::LessFalse],
            Operator::Greater => [Rule::GreaterTrue, Rule::GreaterFalse],
            Operator::AtLeast => [Rule::AtLeastTrue, Rule::AtLeastFalse],
            Operator::Unequal => [Rule::UnequalTrue, Rule::UnequalFalse],
            _ => return None,
        })
    }

    /// Whether the rule only carries a step inside a larger term. With bare states, the rules that
    /// drop a `skip` do that too.
    pub fn is_congruence(self, behaviour: Behaviour) -> bool {
        self.row().chapter == Chapter::Congruences
            || behaviour.has_bare_states()
                && Rules::all().iter().any(|goes_on| goes_on.finishing() == Some(self))
    }

    /// The rule in the place of this congruence, once the statement inside has finished.
    pub fn finishing(self) -> Option<Rule> {
        let pairs = [
            (Rule::InSeq, Rule::SeqSkip),
            (Rule::InBlock, Rule::BlockEnd),
            (Rule::InCall, Rule::Return),
            (Rule::InLeft, Rule::LeftDone),
            (Rule::InRight, Rule::RightDone),
        ];
        pairs.into_iter().find(|(goes_on, _)| *goes_on == self).map(|(_, finishes)| finishes)
    }

    /// The template of the rule's sentence. A special case without one has that of its general
    /// rule.
    pub fn sentence(self) -> &'static str {
        let own = self.row().sentence;
        self.general().filter(|_| own.is_empty()).map_or(own, Rule::sentence)
    }

    pub fn form(self, behaviour: Behaviour) -> &'static [&'static str] {
        if self == Rule::BigWhileTrue && behaviour.rounds == RoundPremises::Sequence {
            return &["P, E ⇓ true", "S; while P do S, E ⇓ E'", "while P do S, E ⇓ E'"];
        }
        self.row().form
    }

    /// The rules for a step on the left of `operator`, on its right, and of the operator itself.
    pub fn of_operator(operator: Operator) -> [Rule; 3] {
        let own = BY_OPERATOR.into_iter().find(|(known, _)| *known == operator);
        own.map_or([Rule::InLeftOperand, Rule::InRightOperand, Rule::Op], |(_, rules)| rules)
    }

    /// The rule of WHILE3ADDR that stores `value`.
    pub fn of_store(value: &Expr) -> Rule {
        match value {
            Expr::Numeral(_) | Expr::Truth(_) => Rule::StepConst,
            Expr::Var(_) | Expr::Cell(..) | Expr::Input(_) => Rule::StepCopy,
            Expr::Not(_)
            | Expr::Binary(..)
            | Expr::Quantified(..)
            | Expr::Apply(_)
            | Expr::Conditional(..) => Rule::StepArith,
        }
    }

    /// The congruence for a step inside an expression of `stmt`.
    pub fn around_expression(stmt: &Stmt) -> Rule {
        if matches!(stmt, Stmt::Assign(..) | Stmt::Store(..) | Stmt::Fill(..)) {
            Rule::InAssign
        } else if matches!(stmt, Stmt::If(..) | Stmt::While(..) | Stmt::Repeat(..)) {
            Rule::InIf
        } else {
            Rule::InStatement
        }
    }
}
