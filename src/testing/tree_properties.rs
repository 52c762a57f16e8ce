//! The marks of written trees, and of built ones.

use std::cell::Cell;

use proptest::sample::Index;

use super::generate::{Case, SEQUENTIAL, case};
use super::{for_all, load, setup};
use crate::debugger::{Command, Session};
use crate::grading::GradeVerdict;
use crate::grading::tree::{TreeGrade, TreeGrader};
use crate::load::{Loaded, Origin};
use crate::render::latex::{self, Extent};
use crate::render::{Abbreviate, Charset, DerivationFigure, Notation, Style, page};
use crate::semantics::{
    BigResult, Derivation, Evaluation, Judgment, Rule, Schedule, derive_program,
};
use crate::syntax::{Stmt, Term};

/// The case with its whole tree, if it has one that a student could write.
fn derived(case: &Case) -> Option<(Loaded, Derivation)> {
    let loaded = load(&case.text(), &case.overrides());
    let derivation =
        derive_program(&loaded.machine, &loaded.start(), &Schedule::default(), 120).ok()?;
    derivation.failure.is_none().then_some((loaded, derivation))
}

fn grade(loaded: &Loaded, answer: &str) -> TreeGrade {
    let goal = loaded.machine.root_goal(&loaded.start()).unwrap();
    TreeGrader::new(loaded.machine.clone(), goal, 10_000).grade(answer)
}

/// As an outline, in which node N is on line N + 1, and as numbered lines.
fn lists(loaded: &Loaded, derivation: &Derivation) -> [String; 2] {
    let mut notation =
        Notation::new(&loaded.machine, Charset::Unicode, Style::EXACT, Abbreviate::NOTHING);
    let (mut depths, mut outline, mut numbered) =
        (vec![0; derivation.nodes.len()], String::new(), String::new());
    for (index, node) in derivation.nodes.iter().enumerate() {
        node.premises.iter().for_each(|&premise| depths[premise] = depths[index] + 1);
        let (judgment, rule) =
            (notation.judgment(&node.conclusion), loaded.machine.rule_name(node.rule.unwrap()));
        outline += &format!("{}{judgment}   [{rule}]\n", "  ".repeat(depths[index]));
        let cited =
            String::from_iter(node.premises.iter().rev().map(|premise| format!(" ({premise})")));
        numbered = format!("({index}) {judgment}   by {rule} on{cited}\n{numbered}");
    }
    [outline, numbered]
}

#[test]
fn whatever_derive_prints_is_correct() {
    let tried = Cell::new(0);
    for_all(24, case(SEQUENTIAL), |case| {
        let Some((loaded, derivation)) = derived(&case) else { return };
        let mut answers = Vec::from(lists(&loaded, &derivation));
        for (charset, width) in [(Charset::Unicode, 100), (Charset::Ascii, 200)] {
            let figure = DerivationFigure::within(&loaded.machine, &derivation, charset, width);
            answers.push(page(&figure, width).iter().map(|line| format!("{line}\n")).collect());
        }
        for extent in [Extent::Fragment, Extent::Standalone] {
            let (figure, mut bytes) = (
                DerivationFigure::within(
                    &loaded.machine,
                    &derivation,
                    Charset::Unicode,
                    latex::width(extent),
                ),
                Vec::new(),
            );
            latex::figure(&mut bytes, &figure, extent).unwrap();
            answers.push(String::from_utf8(bytes).unwrap());
        }
        for answer in answers {
            let grade = grade(&loaded, &answer);
            assert_eq!(grade.summary(), (GradeVerdict::Correct, None, ""), "{answer}");
            tried.update(|tried| tried + 1);
        }
    });
    assert!(tried.get() > 30);
}

#[test]
fn one_change_is_marked_at_its_node_or_at_the_parent() {
    let tried = Cell::new(0);
    for_all(
        70,
        (case(SEQUENTIAL), proptest::arbitrary::any::<Index>(), 0..3),
        |(case, place, kind)| {
            let Some((loaded, mut derivation)) = derived(&case) else { return };
            let index = place.index(derivation.nodes.len());
            let node = &mut derivation.nodes[index];
            match (kind, &mut node.conclusion) {
                (0, _) => {
                    node.rule = Some(if node.rule == Some(Rule::BigOrLeft) {
                        Rule::BigSkip
                    } else {
                        Rule::BigOrLeft
                    })
                }
                (_, Judgment::Evaluates { result: Evaluation::Value(value), .. }) => {
                    *value = (!value.is_positive()).into()
                }
                (1, Judgment::Executes { result: Some(BigResult::Heap(heap)), .. })
                    if !heap.entries.is_empty() =>
                {
                    let (location, value) = heap.entries[place.index(heap.entries.len())].clone();
                    *heap = heap.with(&loaded.machine, location, Some(&value.plus(1)));
                }
                (_, Judgment::Executes { from, .. }) if !from.term.is_skip() => {
                    from.term = Term::derived(Stmt::Skip, from.term.span)
                }
                _ => return,
            }
            // Some books give their rules no names.
            if kind == 0 && loaded.machine.rule_name(Rule::BigOrLeft).is_empty() {
                return;
            }
            let parent = derivation.nodes.iter().position(|node| node.premises.contains(&index));
            let [outline, _] = lists(&loaded, &derivation);
            let grade = grade(&loaded, &outline);
            let wrong = Vec::from_iter(
                grade
                    .grades()
                    .into_iter()
                    .filter(|node| node.verdict == GradeVerdict::Wrong)
                    .map(|node| node.line - 1),
            );
            assert_ne!(grade.summary().0, GradeVerdict::Correct, "{outline}");
            assert!(
                wrong.iter().all(|&node| node == index || Some(node) == parent),
                "{index} {wrong:?}\n{outline}"
            );
            tried.update(|tried| tried + 1);
        },
    );
    assert!(tried.get() > 15);
}

#[test]
fn following_every_hint_builds_a_tree_that_is_correct() {
    for_all(4, case(SEQUENTIAL), |case| {
        let Some((loaded, _)) = derived(&case).filter(|(loaded, _)| !loaded.machine.can_branch())
        else {
            return;
        };
        let (setup, own) = setup(Origin::text("test", &case.text()).unwrap(), case.overrides());
        let mut session = Session::new(setup, own);
        let mut say = |words: &str| {
            session.complete(Command::parse(words).unwrap()).map(|report| report.message)
        };
        while let Ok(hint) = say("build hint") {
            let hint = hint.strip_prefix("Hint: ").unwrap().strip_suffix(" here").unwrap();
            let answer = match (
                hint.strip_suffix(" applies"),
                hint.split_once(" comes to "),
                hint.split_once(" gives "),
            ) {
                (Some(rule), ..) => format!("build rule {rule}"),
                (_, Some((_, value)), _) | (.., Some((_, value))) if value.contains('…') => {
                    return;
                }
                (_, Some((_, value)), _) => format!("build result {value}"),
                (.., Some((_, result))) if result.contains('{') => {
                    let heap = &result[result.find('{').unwrap()..=result.rfind('}').unwrap()];
                    format!(
                        "build result {}{heap}",
                        if result.contains("abort") { "abort " } else { "" }
                    )
                }
                // Only a heap in braces can be typed whole.
                _ => return,
            };
            assert!(matches!(say(&answer).as_deref(), Ok("" | "Right")), "{answer}");
        }
        let mut written = Vec::new();
        session.exercise_tree().unwrap().tree.write(&mut written, false).unwrap();
        let written = String::from_utf8(written).unwrap();
        assert_eq!(grade(&loaded, &written).summary().0, GradeVerdict::Correct, "{written}");
    });
}
