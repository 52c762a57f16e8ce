//! Rules from a file, against the built-in ones and against a search that has no shortcuts.

use std::cell::Cell;
use std::collections::{BTreeSet, HashSet};

use proptest::prelude::*;
use proptest::sample::{Index, select};

use super::{for_all, run_to_end, setup, store};
use crate::analysis::{Search, SearchLimits};
use crate::debugger::{Command, Session};
use crate::load::{Loaded, Origin, Overrides, RuleSource, samples};
use crate::render::{canonical_text, exact};
use crate::semantics::{Effects, Outcome, Schedule, State};

const AGAIN: &str = r#"
statements = ["redo S till b", "either S1 orelse S2 end"]
rule = [
    { name = "REDO", from = "redo S till b", to = "S; if b then skip else redo S till b" },
    { name = "LEFT", from = "either S1 orelse S2 end", to = "S1" },
    { name = "RIGHT", from = "either S1 orelse S2 end", to = "S2" },
]"#;

/// `text` under a rule-set file that has `rules` after its version.
fn under(rules: &str, text: &str) -> (crate::debugger::Setup, Loaded) {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, format!("version = 1\n{rules}")).unwrap();
    let rule_set = Some(RuleSource::File(file.path().to_owned()));
    setup(Origin::text("test", text).unwrap(), Overrides { rule_set, ..Overrides::default() })
}

fn behaviours() -> impl Strategy<Value = String> {
    let switches = [
        "final = 'state'",
        "expressions = 'steps'",
        "while = 'unfold'",
        "connectives = 'short-circuit'",
        "par-ends = 'both'",
        "numbers = 'monus'",
    ];
    proptest::sample::subsequence(switches.to_vec(), 0..=6)
        .prop_map(|lines| format!("\n[behaviour]\n{}", lines.join("\n")))
}

/// Programs over few values. In each of `shapes`, S and T are statements and P is a guard.
fn programs(
    leaves: &'static [&'static str],
    shapes: &'static [&'static str],
) -> impl Strategy<Value = String> {
    let usual = &["x := (y + 1) % 3", "y := (x + y + 2) % 3", "x := 0", "y := 2 - x", "skip"];
    let around = &[
        "(S; T)",
        "(S; T)",
        "(S par T)",
        "(if P then S else T)",
        "(while P do S)",
        "begin loc x := y; S end",
    ];
    let guard = || select(&["x = 1", "x < y", "not (y = 0) and x != 2", "x + y > 1"][..]);
    select([usual, leaves].concat()).prop_map(String::from).prop_recursive(4, 12, 2, move |inner| {
        let parts = (select([around, shapes, shapes].concat()), inner.clone(), inner, guard());
        parts.prop_map(|(shape, s, t, p)| shape.replace('P', p).replace('T', &t).replace('S', &s))
    })
}

#[test]
fn repeat_and_or_as_rules_of_a_file_take_the_built_in_steps() {
    let texts = programs(&[], &["(redo S till P)", "(either (S) orelse (T) END)"]);
    let walk = prop::collection::vec(
        select(&["step", "step", "step 4", "choose 1", "choose 2", "back", "back 3"][..]),
        30,
    );
    let steps = Cell::new(0);
    for_all(15, (texts, behaviours(), walk), |(text, behaviour, walk)| {
        let respelt =
            [("redo", "repeat"), ("till", "until"), ("either", ""), ("orelse", "[]"), ("END", "")];
        let built_in =
            respelt.iter().fold(text.clone(), |text, (own, usual)| text.replace(own, usual));
        let mut sessions =
            [under(&format!("{AGAIN}{behaviour}"), &text), under(&behaviour, &built_in)]
                .map(|(setup, loaded)| Session::new(setup, loaded));
        for line in walk {
            let [own, usual] = sessions.each_mut().map(|session| {
                let is_taken = session.complete(Command::parse(line).unwrap()).is_ok();
                let (machine, run) = (session.machine(), &session.here.run);
                let program = exact(machine.tree(), &machine.residual(&run.state))
                    .replace("redo", "repeat")
                    .replace("till", "until");
                let words = program
                    .split([' ', '(', ')', ';'])
                    .filter(|word| !["", "either", "orelse", "or", "[]", "end"].contains(word));
                (
                    is_taken,
                    run.step,
                    run.moves(machine).len(),
                    store(machine, run),
                    Vec::from_iter(words).join(" "),
                )
            });
            assert_eq!(own, usual, "{line}");
            steps.set(steps.get() + own.1);
        }
    });
    assert!(steps.get() > 1000, "{steps:?}");
}

#[test]
fn explore_finds_what_a_plain_search_does_in_programs_that_throw() {
    let exceptions = samples::RULE_FILES[1].1.replace("version = 1", "");
    let (compared, uncaught) = (Cell::new(0), Cell::new(0));
    for_all(
        20,
        (programs(&["throw", "throw"], &["try S catch T end"]), behaviours()),
        |(text, behaviour)| {
            let (_, loaded) =
                under(&format!("{exceptions}{behaviour}"), &format!("x := 0; y := 0; {text}"));
            let Some(expected) = endings(&loaded) else { return };
            let machine = &*loaded.machine;
            let observed = vec![machine.tree().location("y").unwrap()];
            let mut search =
                Search::new(machine, loaded.start(), observed, SearchLimits::default());
            search.work(machine, u64::MAX);
            let found = search.finish(machine).outcomes.into_iter().map(|witness| {
                let (ending, run) =
                    run_to_end(&loaded, &Schedule::Listed(witness.route.schedule()), 10_000);
                assert_eq!(ending.outcome(), witness.ending.outcome());
                (ending.outcome() == Outcome::Terminated, y_in(&loaded, &run.state.heap))
            });
            assert_eq!(BTreeSet::from_iter(found), expected);
            compared.set(compared.get() + 1);
            uncaught.set(
                uncaught.get() + u32::from(expected.iter().any(|(terminates, _)| !terminates)),
            );
        },
    );
    assert!(compared.get() > 15 && uncaught.get() > 2, "{compared:?} {uncaught:?}");
}

/// Each move as the program and the store that it leads to.
fn moves_as_text(loaded: &Loaded, state: &State) -> Vec<(String, Vec<String>)> {
    let (machine, effects) = (&*loaded.machine, &mut Effects::silent());
    let moves = machine.moves(state, 0, effects);
    let successors = moves.iter().filter_map(|next| machine.successor(state, next, effects).ok());
    Vec::from_iter(successors.map(|(_, after)| {
        let store = after
            .heap
            .store()
            .map(|(location, value)| format!("{}={value}", machine.label(&location)));
        (canonical_text(machine.tree(), &machine.residual(&after)), store.collect())
    }))
}

#[test]
fn each_configuration_has_the_same_moves_when_it_is_printed_and_read_back() {
    let rules = r#"
statements = ["both S end", "twice S end", "redo S till b"]
rule = [
    { name = "BOTH", from = "both S end", to = "S par S" },
    { name = "TWICE", from = "twice S end", to = "S; S" },
    { name = "REDO", from = "redo S till b", to = "S; if b then skip else redo S till b" },
]"#;
    let shapes =
        &["both S end", "both begin loc x := y; S end end", "twice S end", "(redo S till P)"];
    let compared = Cell::new(0);
    for_all(
        6,
        (programs(&[], shapes), prop::collection::vec(any::<Index>(), 16)),
        |(text, walk)| {
            let loaded = under(rules, &format!("// whilst: --set x=1,y=2\n{text}")).1;
            let (machine, mut state) = (&*loaded.machine, loaded.start());
            for choice in walk {
                let store = state
                    .heap
                    .store()
                    .map(|(location, value)| format!("{}={value}", machine.label(&location)));
                let program = exact(machine.tree(), &machine.residual(&state));
                let again = under(
                    rules,
                    &format!("// whilst: --set {}\n{program}", Vec::from_iter(store).join(",")),
                )
                .1;
                assert_eq!(
                    moves_as_text(&loaded, &state),
                    moves_as_text(&again, &again.start()),
                    "{program}"
                );
                compared.set(compared.get() + 1);
                let moves = machine.moves(&state, 0, &mut Effects::silent());
                if moves.is_empty() {
                    break;
                }
                machine.apply(&mut state, choice.get(&moves), 0, &mut Effects::silent()).unwrap();
            }
        },
    );
    assert!(compared.get() > 30, "{compared:?}");
}

fn y_in(loaded: &Loaded, heap: &crate::semantics::Heap) -> String {
    heap.get(loaded.machine.tree().global("y").unwrap()).unwrap().to_string()
}

/// For each way to end, whether it terminates, and its y. `None` if there are too many states.
fn endings(loaded: &Loaded) -> Option<BTreeSet<(bool, String)>> {
    let (machine, mut effects) = (&*loaded.machine, Effects::silent());
    let (mut found, mut seen, mut pending) =
        (BTreeSet::new(), HashSet::new(), vec![loaded.start()]);
    while let Some(state) = pending.pop() {
        if !seen.insert(state.clone()) {
            continue;
        }
        let moves = machine.moves(&state, 0, &mut effects);
        found.extend(moves.is_empty().then(|| (true, y_in(loaded, &state.heap))));
        for next in moves.iter() {
            let mut successor = state.clone();
            match machine.apply(&mut successor, next, 0, &mut effects) {
                Ok(_) => pending.push(successor),
                Err(_) => _ = found.insert((false, y_in(loaded, &state.heap))),
            }
        }
        (seen.len() < 2000).then_some(())?;
    }
    Some(found)
}

#[test]
fn a_term_that_grows_without_end_meets_a_limit() {
    for to in [
        "grow a S; S",
        "S; grow a (S; S)",
        "grow (a + a) S",
        "grow a S par grow a S",
        "grow a (grow a S)",
        "if true then grow a (S; skip) else skip",
    ] {
        let rules = format!(
            "statements = ['grow a S']\nrule = [{{ name = 'GROW', from = 'grow a S', to = '{to}' }}]"
        );
        let ending = crate::stack::on_large_stack(|| {
            run_to_end(&under(&rules, "grow 1 skip").1, &Schedule::default(), 1_000_000).0
        });
        assert!(
            matches!(&ending, crate::semantics::Ending::Failed(_))
                && ending.outcome() == Outcome::Limit,
            "{to}: {ending:?}"
        );
    }
}
