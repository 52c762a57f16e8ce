//! Claims for `prove` and pairs of programs for `equiv`.

use libtest_mimic::Trial;
use serde_json::Value;

use crate::common::json;
use crate::{read, trial};

/// A case is opened by a line `## VERDICT FLAGS: NAME`, and `--` lines divide its programs.
struct Case {
    verdict: &'static str,
    flags: Vec<&'static str>,
    programs: Vec<&'static str>,
}

fn trials(file: &str, check: fn(Case)) -> Vec<Trial> {
    let text = read(&format!("{file}.txt"));
    let trial_of = |case: &'static str| {
        let (heading, programs) = case.split_once('\n').unwrap();
        let mut words = heading.split(':').next().unwrap().split(' ');
        let case = Case {
            verdict: words.next().unwrap(),
            flags: words.collect(),
            programs: programs.split("\n--\n").collect(),
        };
        let needs_z3 = !case.flags.contains(&"--solver=none");
        trial(format!("{file}: {heading}"), needs_z3, move || check(case))
    };
    text.split("\n## ").skip(1).map(trial_of).collect()
}

pub fn claims() -> Vec<Trial> {
    let check = |case: Case| {
        let mut arguments = [vec!["-e", case.programs[0]], case.flags].concat();
        let result = json(&[&["prove"], &arguments[..]].concat());
        assert_eq!(result["verdict"], case.verdict, "{result}");
        assert!(!result["reason"].to_string().contains("--timeout"), "{result}");
        if case.verdict == "refuted" {
            arguments.retain(|flag| *flag != "--total");
            assert_goes_wrong(&arguments, &result);
        }
    };
    ["claims", "exercises"].into_iter().flat_map(|file| trials(file, check)).collect()
}

pub fn pairs() -> Vec<Trial> {
    trials("pairs", |case| {
        let command = ["equiv", "-e", case.programs[0], "-e", case.programs[1]];
        let result = json(&[&command, &case.flags[..]].concat());
        let verdict = if result["proved"] == true { &"proved".into() } else { &result["verdict"] };
        assert_eq!(verdict, case.verdict, "{result}");
        assert!(!result["reason"].to_string().contains("--timeout"), "{result}");
    })
}

/// Runs a program on a counterexample that `prove` has given.
#[track_caller]
pub fn assert_goes_wrong(program: &[&str], proof: &Value) {
    let counterexample = &proof["counterexample"];
    let never_ends = proof["obligations"]
        .as_array()
        .unwrap()
        .iter()
        .any(|one| one["kind"] == "termination" && one["verdict"] == "refuted");
    let bare = |value: &Value| value.to_string().replace('"', "");
    let initial = counterexample["initial"].as_object().unwrap().iter();
    let mut flags =
        Vec::from_iter(initial.map(|(name, value)| format!("--set={name}={}", bare(value))));
    for list in ["input", "schedule"] {
        let items = Vec::from_iter(counterexample[list].as_array().unwrap().iter().map(bare));
        flags.extend((!items.is_empty()).then(|| format!("--{list}={}", items.join(","))));
    }
    flags.extend(never_ends.then(|| "--max-steps=100000".to_owned()));
    let again =
        json(&[&["run"], program, &Vec::from_iter(flags.iter().map(String::as_str))].concat());
    assert!(
        never_ends && (again["outcome"] == "diverges" || again["outcome"] == "limit")
            || again["outcome"] == "stuck"
            || again["failed"].as_array().is_some_and(|failed| !failed.is_empty()),
        "{program:?} {flags:?}: {again}"
    );
}
