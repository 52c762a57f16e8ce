//! What the tests take from their surroundings: the programs that some need, and how hard to look.

use std::io::Write;

/// Whether `name` is installed. `.ci/run` installs every tool, and so allows none to be missing.
pub fn has_tool(name: &str) -> bool {
    let is_there = std::process::Command::new(name).arg("--version").output().is_ok();
    assert!(is_there || std::env::var_os("WHILST_TEST_ALL_TOOLS").is_none(), "{name} is missing");
    if !is_there {
        // This bypasses the test harness, which hides what a passing test prints.
        let test = std::thread::current().name().unwrap_or_default().to_owned();
        writeln!(std::io::stderr(), "SKIPPED {test}: {name} is not installed").ok();
    }
    is_there
}

/// How many times the usual work the tests do. `.ci/run` runs them at 1 and at 10.
pub fn factor() -> usize {
    std::env::var("WHILST_TEST_FACTOR").map_or(1, |factor| factor.parse().unwrap())
}

/// Whether searches get their whole budgets, and sweeps are whole.
pub fn is_full_run() -> bool {
    factor() > 1
}

/// Of a sweep over many combinations, every fifth one, or in a full run all of them.
pub fn share<T>(all: impl IntoIterator<Item = T>) -> impl Iterator<Item = T> {
    all.into_iter().step_by(if is_full_run() { 1 } else { 5 })
}
