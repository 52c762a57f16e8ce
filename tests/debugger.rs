//! What the debugger offers a class, in batch mode.

use serde_json::{Value, json};

use crate::common::{json_lines, save, whilst};

fn batch(program: &[&str], commands: &[&str]) -> Vec<Value> {
    let commands = commands.iter().flat_map(|command| ["-x", command]);
    json_lines(&[&["debug", "--batch"], program, &Vec::from_iter(commands)].concat())
}

fn steps(lines: &[Value]) -> Vec<u64> {
    lines.iter().map(|line| line["step"].as_u64().unwrap()).collect()
}

#[test]
fn next_steps_over_a_call_and_finish_leaves_it() {
    let text = "proc p(val n) is for i := 1 to 2 do if n > 0 then call p(n - 1); x := n end;\ncall p(1); y := 1";
    let lines = batch(
        &["-e", text],
        &["next", "rn", "break p if n = 0", "c", "finish", "finish", "rf", "finish", "finish"],
    );
    assert_eq!(steps(&lines), [28, 0, 0, 4, 9, 12, 1, 24, 27]);
    assert_eq!(lines[3]["stop"], "break");
}

#[test]
fn a_display_follows_the_steps_and_a_mark_is_a_place() {
    let commands = [
        "s",
        "disp y * 2",
        "mark",
        "end",
        "mark done",
        "goto a",
        "undis 1",
        "goto done",
        "pr y",
        "set y = 1",
        "un",
    ];
    let lines = batch(&["--sample", "factorial"], &commands);
    assert_eq!(steps(&lines), [1, 1, 1, 23, 23, 1, 1, 23, 23, 23, 23]);
    assert_eq!((&lines[3]["displays"], lines[7].get("displays")), (&json!({"y * 2": "240"}), None));
}

#[test]
fn the_table_has_a_row_for_each_test_and_can_be_exported() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("t.csv");
    let lines = batch(
        &["--sample", "sum-invariant", "--set", "n=2"],
        &["display 0 - s", "table", &format!("export {}", path.display())],
    );
    assert_eq!(lines[1]["table"][3], json!(["14", "2", "3", "2", "false", "true", "true", "-3"]));
    let expected =
        "step,i,s,n,i < n,2 * s = i * (i + 1),i <= n,0 - s\n4,0,0,2,true,true,true,0\n9,";
    assert!(std::fs::read_to_string(path).unwrap().starts_with(expected));
    let far = batch(&["--sample", "sum"], &["goto 50000004", "table"]);
    assert!(
        far[1]["table"]
            .as_array()
            .unwrap()
            .iter()
            .any(|row| row[0] == "50000004" && row[2] == "10000000")
    );
}

#[test]
fn rules_and_expressions_are_shown_on_request() {
    let shown = whilst(&[
        "debug",
        "--batch",
        "--sample",
        "factorial",
        "-x",
        "s",
        "-x",
        "help s-ass",
        "-x",
        "derive y + x",
    ])
    .out;
    assert!(
        shown.contains("S-ASS ◀ just used") && shown.contains("⟨y + x, {x ↦ 5, y ↦ 1}⟩ ⇓ 6"),
        "{shown}"
    );
}

#[cfg(unix)]
#[test]
fn export_keeps_a_link_and_permissions_and_writes_no_pdf() {
    use std::os::unix::fs::{PermissionsExt, symlink};
    let folder = tempfile::tempdir().unwrap();
    let (private, link) =
        (save(folder.path(), "private.txt", "old"), folder.path().join("link.txt"));
    std::fs::set_permissions(&private, std::fs::Permissions::from_mode(0o600)).unwrap();
    symlink("private.txt", &link).unwrap();
    batch(&["-e", "x := 1"], &[&format!("export! {}", link.display())]);
    assert!(link.is_symlink() && std::fs::read_to_string(&private).unwrap().contains("x := 1"));
    assert_eq!(std::fs::metadata(&private).unwrap().permissions().mode() & 0o777, 0o600);
    assert_eq!(std::fs::read_dir(folder.path()).unwrap().count(), 2);
    assert!(
        whilst(&["debug", "--batch", "-e", "skip", "-x", "export a.pdf"]).err.contains("pdflatex")
    );
}

#[cfg(unix)]
#[test]
fn a_program_from_a_pipe_is_kept_on_reload() {
    let script =
        format!("'{}' debug --batch <(echo 'x := 7') -x reload -x end", crate::common::BINARY);
    let shown = std::process::Command::new("bash").args(["-c", &script]).output().unwrap().stdout;
    assert!(String::from_utf8(shown).unwrap().contains("x ↦ 7"));
}
