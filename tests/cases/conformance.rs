//! The cases in the `.jsonl` files, which a separate, model-written reference implementation computed.

use libtest_mimic::Trial;
use serde_json::Value;

use crate::common::{is_full_run, json, json_lines, save, whilst};
use crate::{read, trial};

fn strings(list: &Value) -> Vec<&str> {
    list.as_array().into_iter().flatten().map(|word| word.as_str().unwrap()).collect()
}

/// Compares every expected field, so that a misspelt one fails. `apart` are checked elsewhere.
fn assert_fields(got: &Value, expected: &Value, apart: &[&str], name: &Value) {
    for (key, wanted) in expected.as_object().unwrap() {
        if !apart.contains(&key.as_str()) {
            assert_eq!(got.get(key), Some(wanted), "{name}: {key}");
        }
    }
}

fn assert_only(expected: &Value, keys: &[&str], name: &Value) {
    assert_fields(&Value::Null, expected, keys, name);
}

fn rules_in(node: &Value) -> Vec<&str> {
    let premises = node["premises"].as_array().unwrap().iter().flat_map(rules_in);
    node["rule"].as_str().into_iter().chain(premises).collect()
}

/// A variable that is 0 counts as unset.
fn outcomes(result: &Value) -> Vec<String> {
    let describe = |found: &Value| {
        let store = found["store"].as_object().unwrap().iter().filter(|(_, value)| *value != "0");
        format!("{} {:?}", found["outcome"], store.collect::<Vec<_>>())
    };
    let mut outcomes: Vec<_> =
        result["outcomes"].as_array().unwrap().iter().map(describe).collect();
    outcomes.sort();
    outcomes
}

fn encoded(text: &str, encoding: &Value) -> Vec<u8> {
    match encoding.as_str() {
        Some("utf-16") => {
            format!("\u{FEFF}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect()
        }
        Some(_) => encoding_rs::WINDOWS_1252.encode(text).0.into_owned(),
        None => text.into(),
    }
}

fn assert_ending(command: &[&str], expected: &Value, name: &Value) -> Value {
    let as_json = whilst(&[command, &["--format", "json"]].concat());
    let last_line = as_json.out.lines().last().unwrap_or_else(|| panic!("{name}: {as_json:?}"));
    let result: Value = serde_json::from_str(last_line).unwrap();
    // The status and the warnings are the same in each format, which a full run checks too.
    let ran = if is_full_run() { whilst(command) } else { as_json };
    let of_steps = ["rules", "stores", "contexts", "reads_back"];
    let apart = [["cycle_length", "warns", "hints", "failed"], of_steps].concat();
    assert_fields(&result, expected, &apart, name);
    assert_eq!(ran.status, i32::from(expected["outcome"] != "terminated"), "{name}");
    let failed = result["failed"].as_array().into_iter().flatten();
    let seen = [
        ("cycle_length", result["cycle"]["length"].clone()),
        ("warns", ran.err.contains("warning").into()),
        ("failed", failed.map(|failure| failure["line"].clone()).collect()),
    ];
    for (key, got) in seen {
        assert!(expected.get(key).is_none_or(|wanted| *wanted == got), "{name}: {key} is {got}");
    }
    assert!(ran.err.contains(expected["hints"].as_str().unwrap_or_default()), "{name}");
    result
}

fn assert_verdict(result: &Value, expected: &Value, name: &Value) {
    let apart = ["warns", "outline", "pastes_back", "fails_on", "never_ends"];
    assert_fields(result, expected, &apart, name);
    assert!(!result["reason"].to_string().contains("--timeout"), "{name}: {result}");
}

fn check(case: &Value) {
    let (folder, name, expected) = (tempfile::tempdir().unwrap(), &case["name"], &case["expect"]);
    let text = |field: &str| case[field].as_str().unwrap_or_default();
    let file = save(
        folder.path(),
        &format!("case{}", text("suffix")),
        encoded(text("program"), &case["encoding"]),
    );
    let other = save(folder.path(), "other", [text("other"), text("answer")].concat());
    let files = case["files"].as_object().into_iter().flatten();
    let files: Vec<_> =
        files.map(|(name, text)| save(folder.path(), name, text.as_str().unwrap())).collect();
    let in_folder = |word| {
        files.iter().find(|path| path.ends_with(&format!("/{word}"))).map_or(word, String::as_str)
    };
    let flags: Vec<_> = strings(&case["flags"]).into_iter().map(in_folder).collect();
    let with = |words: &[&'static str]| [&words[..1], &[&file], &words[1..], &flags].concat();
    match text("kind") {
        "run" => {
            assert_ending(&with(&["run"]), expected, name);
        }
        "trace" => {
            let lines = json_lines(&with(&["trace"]));
            for (list, field) in [("rules", "rule"), ("stores", "store"), ("contexts", "context")] {
                for (wanted, step) in expected[list].as_array().into_iter().flatten().zip(1..) {
                    assert_eq!(&lines[step][field], wanted, "{name}: {field} of step {step}");
                }
            }
            let result = assert_ending(&with(&["run"]), expected, name);
            assert_eq!(lines.last(), Some(&result), "{name}");
        }
        "debug" => {
            let commands =
                strings(&case["commands"]).into_iter().flat_map(|command| ["-x", command]);
            let lines = json_lines(&[with(&["debug", "--batch"]), commands.collect()].concat());
            for (index, wanted) in expected.as_array().unwrap().iter().enumerate() {
                assert_fields(&lines[index], wanted, &[], name);
            }
        }
        "derive" => {
            let root = json(&with(&["derive"]));
            let own_rules =
                Vec::from_iter(rules_in(&root).into_iter().filter(|rule| !rule.starts_with("B-")));
            let conclusion = root["conclusion"].as_str().unwrap();
            let concludes = conclusion.find('⇓').map(|arrow| &conclusion[arrow..]);
            let seen = serde_json::json!({"rules": rules_in(&root), "own_rules": own_rules, "concludes": concludes});
            assert_fields(&seen, expected, &[], name);
        }
        "tree" => {
            if case["answer"].is_null() {
                save(
                    folder.path(),
                    "other",
                    whilst(&[with(&["derive"]), strings(&case["derive_flags"])].concat()).out,
                );
            }
            let mut result = json(&[&["grade", &file, &other, "--tree"], &flags[..]].concat());
            let wrong = result["nodes"]
                .as_array()
                .unwrap()
                .iter()
                .filter(|node| node["verdict"] == "wrong");
            result["wrong_lines"] = wrong.map(|node| node["line"].clone()).collect();
            assert_fields(&result, expected, &[], name);
        }
        "paths" => {
            let heap = case["heap"].as_object().unwrap().iter();
            let set = heap.map(|(name, value)| format!("--set={name}={}", value.as_str().unwrap()));
            let set = Vec::from_iter(set);
            let found =
                json(&[with(&["explore"]), set.iter().map(String::as_str).collect()].concat());
            let ended = found["outcomes"]
                .as_array()
                .unwrap()
                .iter()
                .filter(|row| row["outcome"] != "limit");
            assert_fields(&serde_json::json!({"paths": ended.count()}), expected, &[], name);
        }
        "lemma" => assert_fields(&json(&with(&["derive"])), expected, &[], name),
        "rule_test" => {
            let key = ["--against", in_folder("key.toml")];
            let against = if case["files"]["key.toml"].is_null() { &[][..] } else { &key };
            let result = json(&[&["rules", in_folder("mine.toml"), "--test"], against].concat());
            assert_fields(&result, expected, &[], name);
        }
        "law" => {
            let result = json(&["equiv", &file, &other, "--letters"]);
            assert_fields(&result, expected, &[], name);
            if let [left, right] = strings(&result["counterexample"]["programs"])[..] {
                assert_eq!(
                    json(&["equiv", "-e", left, "-e", right])["verdict"],
                    "different",
                    "{name}"
                );
            }
        }
        "lower" => {
            let lowered = whilst(&["lower", &file]).out;
            let mut result = json(&[vec!["run", "-e", &lowered], strings(&case["flags"])].concat());
            result["store"]
                .as_object_mut()
                .unwrap()
                .retain(|variable, _| expected["store"].get(variable).is_some());
            assert_fields(&result, expected, &[], name);
        }
        "explore" => {
            assert_only(expected, &["outcomes", "can_diverge"], name);
            let result = json(&with(&["explore"]));
            assert_eq!(
                (outcomes(&result), &result["can_diverge"]),
                (outcomes(expected), &expected["can_diverge"]),
                "{name}"
            );
        }
        "ascii" => {
            let command = [&strings(&case["command"]), &[&*file][..], &flags].concat();
            let [unicode, ascii] =
                [&[][..], &["--ascii"]].map(|more| whilst(&[&command, more].concat()).out);
            assert!(ascii.is_ascii() && ascii.contains("|->"), "{name}: {ascii}");
            assert_eq!(ascii.matches("{}").count(), unicode.matches("{}").count(), "{name}");
        }
        "breaches" => {
            let result = json(&with(&["explore"]));
            let lines = result["failed"]
                .as_array()
                .into_iter()
                .flatten()
                .map(|found| found["line"].clone());
            assert_eq!(Value::from_iter(lines), expected["failed"], "{name}");
        }
        kind @ ("equiv" | "grade") => {
            if kind == "grade" && case["answer"].is_null() {
                save(folder.path(), "other", whilst(&with(&["trace"])).out);
            }
            let result =
                json(&[vec![kind, &file, &other], flags, strings(&case["grade_flags"])].concat());
            assert_verdict(&result, expected, name);
        }
        "prove" => {
            let result = json(&[with(&["prove"]), strings(&case["prove_flags"])].concat());
            let weak = result["obligations"]
                .as_array()
                .unwrap()
                .iter()
                .filter(|one| one["verdict"] == "weak");
            let weak = Value::from_iter(weak.map(|one| one["line"].clone()));
            assert!(
                expected.get("fails_on").is_none_or(|lines| *lines == weak),
                "{name}: {result}"
            );
            assert_verdict(&result, expected, name);
            if let Some(warns) = expected["warns"].as_bool() {
                assert_eq!(
                    whilst(&with(&["prove", "--format=json"])).err.contains("warning"),
                    warns,
                    "{name}"
                );
            }
            let verdict_on = |text: &str| {
                json(&[&["prove", "-e", text], &flags[..]].concat())["verdict"].clone()
            };
            if expected["outline"] == true {
                assert_eq!(
                    verdict_on(&whilst(&with(&["prove", "--outline"])).out),
                    result["verdict"],
                    "{name}"
                );
            }
            if expected["pastes_back"] == true {
                let head = format!(
                    " invariant {} do ",
                    result["invariants"][0]["invariant"].as_str().unwrap()
                );
                assert_eq!(
                    verdict_on(&text("program").replacen(" do ", &head, 1)),
                    "proved",
                    "{name}"
                );
            }
            if result["verdict"] == "refuted" {
                crate::verdicts::assert_goes_wrong(&[&[&*file], &flags[..]].concat(), &result);
            }
        }
        kind => {
            assert_only(expected, &["line", "mentions"], name);
            let ran = whilst(&with(&["run"]));
            assert_eq!((kind, ran.status), ("error", 2), "{name}");
            assert!(
                expected
                    .get("line")
                    .is_none_or(|line| ran.err.contains(&format!("{file}:{line}:"))),
                "{name}: {}",
                ran.err
            );
            assert!(
                ran.err.to_lowercase().contains(expected["mentions"].as_str().unwrap_or("error")),
                "{name}: {}",
                ran.err
            );
        }
    }
}

/// A test for each line of the file `GROUP.jsonl`.
pub fn cases(group: &'static str) -> Vec<Trial> {
    let case = |line: &str| {
        let mut case: Value = serde_json::from_str(line).unwrap();
        // A case that takes long has smaller fields under `quick`.
        if let Some(quick) = case["quick"].as_object().filter(|_| !is_full_run()).cloned() {
            case.as_object_mut().unwrap().extend(quick);
        }
        let name = format!("{group}: {}", case["name"].as_str().unwrap());
        let needs_z3 = ["prove", "lemma"].iter().any(|kind| case["kind"] == *kind)
            || case["expect"].get("proved").is_some();
        trial(name, needs_z3, move || check(&case))
    };
    read(&format!("{group}.jsonl")).lines().map(case).collect()
}
