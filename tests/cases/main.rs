//! The cases in the files of this folder, each as a test with a name of its own.
#![cfg(test)]

mod answers;
#[expect(dead_code, unused_imports, reason = "the other tests of the binary use the rest")]
#[path = "../common/mod.rs"]
mod common;
mod conformance;
mod samples;
mod verdicts;

use std::path::Path;
use std::process::ExitCode;
use std::sync::LazyLock;

use libtest_mimic::{Arguments, Trial};

const GROUPS: &[&str] = &[
    "big-steps",
    "classroom",
    "concurrency",
    "core",
    "debugger",
    "extending",
    "grading",
    "hoare",
    "language",
    "meaning",
    "proving",
    "reading",
    "rules",
    "symbols",
    "textbooks",
    "trees",
    "truth",
];

fn main() -> ExitCode {
    let groups = GROUPS.iter().flat_map(|group| conformance::cases(group));
    // The answers are all quick. With them last, no core waits at the end for one long case.
    let others = [verdicts::claims(), verdicts::pairs(), samples::cases(), answers::cases()];
    let trials = groups.chain(others.into_iter().flatten()).collect();
    libtest_mimic::run(&Arguments::from_args(), trials).exit_code()
}

fn read(file: &str) -> &'static str {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/cases");
    std::fs::read_to_string(folder.join(file)).unwrap().leak()
}

/// A test that fails by panicking. It is listed as ignored if it needs Z3 and there is none.
fn trial(name: String, needs_z3: bool, check: impl FnOnce() + Send + 'static) -> Trial {
    static HAS_Z3: LazyLock<bool> = LazyLock::new(|| common::has_tool("z3"));
    let run = move || {
        check();
        Ok(())
    };
    Trial::test(name, run).with_ignored_flag(needs_z3 && !*HAS_Z3)
}
