//! Every sample is built in, and gives the result that `samples.txt` states.

use std::path::{Path, PathBuf};

use libtest_mimic::Trial;
use serde_json::Value;

use crate::common::{has_tool, heap, json, sample_files, whilst};
use crate::{read, trial};

pub fn cases() -> Vec<Trial> {
    let results = read("samples.txt");
    let trial_of = |path: PathBuf| {
        let name = path.file_stem().unwrap().to_str().unwrap().to_owned();
        trial(format!("samples: {name}"), false, move || {
            check_listing(&name, &path);
            let mut cases = results.split("\n## ");
            check_results(&name, cases.find(|case| case.lines().next() == Some(&name)).unwrap());
        })
    };
    sample_files().into_iter().map(trial_of).collect()
}

fn check_listing(name: &str, path: &Path) {
    let text = std::fs::read_to_string(path).unwrap();
    assert_eq!(whilst(&["samples", name]).out, text);
    let description = text.lines().next().unwrap().strip_prefix("// ").unwrap();
    assert!(whilst(&["samples"]).out.contains(description));
    let lowered = whilst(&["lower", "--sample", name]);
    let is_refused = ["cannot be lowered", "already"].iter().any(|why| lowered.err.contains(why));
    assert_eq!(lowered.status, if is_refused { 2 } else { 0 }, "{lowered:?}");
    assert!(is_refused != lowered.out.ends_with("halt\n") && !lowered.err.contains("warning"));
}

fn check_results(name: &str, case: &str) {
    let stated = |label| Vec::from_iter(case.lines().filter_map(|line| line.strip_prefix(label)));
    for verdict in stated("verdict: ").into_iter().filter(|_| has_tool("z3")) {
        assert_eq!(json(&["prove", "--sample", name])["verdict"], verdict);
    }
    if let [stated] = stated("result: ")[..] {
        let limit = if stated == "limit" { "100000" } else { "0" };
        let result = json(&["run", "--sample", name, "--max-steps", limit]);
        let actual = format!("{} after {} steps", summary(&result), result["steps"]);
        assert!(actual.starts_with(stated), "{actual}");
    } else {
        let found = json(&["explore", "--sample", name]);
        let outcomes = found["outcomes"].as_array().unwrap().iter().map(summary);
        assert_eq!(Vec::from_iter(outcomes), stated("outcome: "));
    }
}

fn summary(result: &Value) -> String {
    format!("{} {}", result["outcome"].as_str().unwrap(), heap(&result["store"]))
}
