//! Finds the programs that some tests need.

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
