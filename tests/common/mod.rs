//! Runs the real binary.

#[cfg(unix)]
pub mod terminal;
mod tools;

use std::io::{Write, read_to_string};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::Duration;

use serde_json::Value;
use wait_timeout::ChildExt;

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

/// The limits that a command gets where its test sets none. A proof has all the time that it needs,
/// so that no verdict depends on the machine. Only a full run has the usual budgets.
fn limits(arguments: &[&str]) -> Vec<&'static str> {
    let has = |flag| arguments.iter().any(|argument| argument.starts_with(flag));
    let mut limits = Vec::new();
    let is_proof = matches!(arguments, ["prove" | "equiv", ..]) || has("--induction");
    if is_proof && !has("--timeout") {
        let effort = if is_full_run() { "--effort=1" } else { "--effort=0.2" };
        limits.push("--timeout=280");
        limits.extend((!has("--effort")).then_some(effort));
    }
    limits.extend(match arguments {
        _ if is_full_run() || has("--runs") || has("--max-steps") => None,
        _ if has("--test") || has("--letters") => Some("--runs=600"),
        ["equiv", ..] => Some("--max-steps=4000"),
        _ => None,
    });
    limits
}

pub fn piped(arguments: &[&str], input: &[u8]) -> Ran {
    let mut command = Command::new(BINARY);
    command.args(arguments).args(limits(arguments));
    command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
    let mut child = command.spawn().unwrap();
    let (mut stdin, stdout, stderr) =
        (child.stdin.take().unwrap(), child.stdout.take().unwrap(), child.stderr.take().unwrap());
    let (status, [out, err]) = std::thread::scope(|scope| {
        // A command need not read its input.
        scope.spawn(move || stdin.write_all(input).ok());
        let readers =
            [scope.spawn(|| read_to_string(stdout)), scope.spawn(|| read_to_string(stderr))];
        if child.wait_timeout(Duration::from_secs(300)).unwrap().is_none() {
            child.kill().unwrap();
        }
        (child.wait().unwrap(), readers.map(|reader| reader.join().unwrap().unwrap()))
    });
    let status = status.code().unwrap_or_else(|| panic!("{arguments:?} was killed: {err}"));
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
