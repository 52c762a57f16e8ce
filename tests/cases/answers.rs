//! Written answers for `grade`.

use libtest_mimic::Trial;
use serde_json::Value;

use crate::common::piped;
use crate::{read, trial};

/// Each is named by the line of `answers.txt` that gives its verdict.
pub fn cases() -> Vec<Trial> {
    let (text, mut trials) = (read("answers.txt"), Vec::new());
    for section in text.split("\n@ ").skip(1) {
        let mut answers = section.split("\n= ");
        let question = answers.next().unwrap();
        for answer in answers {
            let line = text[..answer.as_ptr().addr() - text.as_ptr().addr()].lines().count();
            let (expected, answer) = answer.split_once('\n').unwrap();
            let name = format!("answers: line {line}, {expected}");
            trials.push(trial(name, false, move || check(question, expected, answer)));
        }
    }
    trials
}

fn check(question: &str, expected: &str, answer: &str) {
    let question = shlex::split(question).unwrap();
    let (expected, words) = expected.split_once(" : ").unwrap_or((expected, ""));
    let grade = graded(&Vec::from_iter(question.iter().map(String::as_str)), answer.as_bytes());
    let found = format!("{} {}", grade["verdict"].as_str().unwrap(), grade["line"]);
    assert_eq!(found.replace(" null", ""), expected, "{grade}");
    assert!(grade["reason"].as_str().unwrap_or("").contains(words), "{grade}");
}

fn graded(question: &[&str], answer: &[u8]) -> Value {
    let ran = piped(&[&["grade"], question, &["-", "--format", "json"]].concat(), answer);
    let grade: Value = serde_json::from_str(&ran.out).unwrap_or_else(|_| panic!("{ran:?}"));
    assert_eq!(ran.status, i32::from(grade["verdict"] != "correct"));
    grade
}
