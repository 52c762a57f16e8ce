//! Runs the real binary.

#[cfg(unix)]
pub mod terminal;
mod tools;

use std::path::{Path, PathBuf};
use std::time::Duration;

use serde_json::Value;

pub use self::tools::{factor, has_tool, is_full_run, share};

pub const BINARY: &str = env!("CARGO_BIN_EXE_whilst");

#[derive(Debug)]
pub struct Ran {
    pub status: i32,
    pub out: String,
    pub err: String,
}

pub fn whilst(arguments: &[&str]) -> Ran {
    piped(arguments, b"")
}

/// The flags that give a proof its usual effort and all the time that it needs, so that no verdict
/// depends on the speed of the machine.
fn ample_time(arguments: &[&str]) -> &'static [&'static str] {
    let has = |flag| arguments.iter().any(|argument| argument.starts_with(flag));
    match arguments {
        _ if has("--timeout") => &[],
        ["prove" | "equiv", ..] if has("--effort") => &["--timeout=280"],
        ["prove" | "equiv", ..] => &["--timeout=280", "--effort=1"],
        _ => &[],
    }
}

/// The flag that gives a search a tenth of its usual budget, except in a full run.
fn smaller_budget(arguments: &[&str]) -> Option<&'static str> {
    let has = |flag| arguments.iter().any(|argument| argument.starts_with(flag));
    match arguments {
        _ if is_full_run() || has("--runs") || has("--max-steps") => None,
        _ if has("--test") || has("--letters") => Some("--runs=1000"),
        ["equiv", ..] => Some("--max-steps=20000"),
        _ => None,
    }
}

pub fn piped(arguments: &[&str], input: &[u8]) -> Ran {
    let mut command = assert_cmd::Command::new(BINARY);
    let output = command
        .args(arguments)
        .args(ample_time(arguments))
        .args(smaller_budget(arguments))
        .write_stdin(input)
        .timeout(Duration::from_secs(300))
        .output()
        .unwrap();
    let [out, err] = [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
    let status = output.status.code().unwrap_or_else(|| panic!("{arguments:?} was killed: {err}"));
    Ran { status, out, err }
}

/// Each line of the output, under `--format json`.
pub fn json_lines(arguments: &[&str]) -> Vec<Value> {
    let ran = whilst(&[arguments, &["--format", "json"]].concat());
    assert!(ran.status < 2 && !ran.out.is_empty(), "{arguments:?}: {}", ran.err);
    ran.out.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
}

pub fn json(arguments: &[&str]) -> Value {
    json_lines(arguments).pop().unwrap()
}

/// `{x ↦ 1, y ↦ 2}`
pub fn heap(store: &Value) -> String {
    let entries = store
        .as_object()
        .unwrap()
        .iter()
        .map(|(name, value)| format!("{name} ↦ {}", value.as_str().unwrap()));
    format!("{{{}}}", entries.collect::<Vec<_>>().join(", "))
}

pub fn save(folder: &Path, name: &str, contents: impl AsRef<[u8]>) -> String {
    let path = folder.join(name);
    std::fs::write(&path, contents).unwrap();
    path.to_str().unwrap().to_owned()
}

pub fn sample_files() -> Vec<PathBuf> {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("samples");
    let paths = std::fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    let mut files =
        Vec::from_iter(paths.filter(|path| path.extension().is_none_or(|ending| ending != "toml")));
    files.sort();
    files
}
