//! The real binary in a pseudo-terminal.
#![cfg(unix)]

use std::io::Read;
use std::process::Command;
use std::time::Duration;

use portable_pty::{PtySize, native_pty_system};

use crate::common::terminal::{Terminal, command};
use crate::common::{BINARY, save};

const RIGHT: &str = "\x1b[C";
const DOWN: &str = "\x1b[B";
const PAGE_UP: &str = "\x1b[5~";

fn open(arguments: &[&str]) -> Terminal {
    let mut terminal = Terminal::start(command(BINARY, arguments));
    terminal.shows("Residual program");
    terminal
}

fn signal(terminal: &Terminal, name: &str) {
    let line = format!("kill -{name} {}", terminal.child.process_id().unwrap());
    assert!(Command::new("sh").args(["-c", &line]).status().unwrap().success());
}

fn is_restored(screen: &vt100::Screen) -> bool {
    !screen.alternate_screen()
        && !screen.hide_cursor()
        && screen.mouse_protocol_mode() == vt100::MouseProtocolMode::None
}

fn is_cooked(terminal: &Terminal) -> bool {
    format!("{:?}", terminal.master.get_termios().unwrap().local_flags).contains("ICANON")
}

#[test]
fn a_lecturer_steps_rewinds_and_follows_a_watch_both_ways() {
    let mut terminal = open(&["--sample", "factorial"]);
    terminal
        .send(RIGHT)
        .at_step(1)
        .send("G")
        .shows("terminated after 23 steps")
        .send(PAGE_UP)
        .at_step(22);
    terminal
        .send("g")
        .at_step(0)
        .send(":watch y\r")
        .send("c")
        .at_step(1)
        .send("c")
        .shows("watch y: 1 → 5");
    terminal.send("c").at_step(9).send("C").at_step(4).send("\x1b");
    terminal.settle(Duration::from_millis(300));
    assert!(terminal.is_quiet(Duration::from_millis(500)) && !is_cooked(&terminal));
    terminal.send("q").until(is_restored);
    assert!(terminal.exit().success() && is_cooked(&terminal));
}

#[test]
fn an_endless_run_shows_progress_and_ctrl_c_first_pauses_it() {
    let mut terminal = open(&["--sample", "lp"]);
    terminal.send("c").shows("Running: ").send("\x03").shows("Paused").send("g").at_step(0);
    assert!(terminal.send("\x03").until(is_restored).exit().success());
}

#[test]
fn a_long_run_goes_on_and_can_be_paused_after_a_key_that_is_not_known() {
    let mut terminal = open(&["--sample", "lp"]);
    terminal.send("c\x1b[999~").shows("Running: ").send(" ").shows("Paused");
}

#[test]
fn sigterm_restores_the_terminal() {
    let mut terminal = open(&["--sample", "lp", "--mouse", "-x", "continue"]);
    signal(&terminal, "TERM");
    assert!(!terminal.until(is_restored).exit().success() && is_cooked(&terminal));
}

#[test]
fn ctrl_z_suspends_and_fg_resumes() {
    let mut shell = command("bash", &["--norc", "-i"]);
    shell.env("HISTFILE", "/dev/null");
    let mut terminal = Terminal::start(shell);
    terminal.send(&format!("'{BINARY}' --sample gcd -x step\r")).at_step(1);
    terminal.send("\x1a").until(is_restored).shows("Stopped");
    terminal
        .send("fg\r")
        .shows("Residual program")
        .send("s")
        .at_step(2)
        .send("q")
        .until(is_restored);
}

#[test]
fn a_closed_terminal_ends_the_process_even_without_sighup() {
    for is_controlling in [true, false] {
        let pair = native_pty_system().openpty(PtySize::default()).unwrap();
        let mut debugger = command(BINARY, &["--sample", "gcd"]);
        debugger.set_controlling_tty(is_controlling);
        let mut child = pair.slave.spawn_command(debugger).unwrap();
        pair.master.try_clone_reader().unwrap().read_exact(&mut [0; 200]).unwrap();
        drop(pair);
        let has_ended = (0..600).any(|_| {
            std::thread::sleep(Duration::from_millis(50));
            child.try_wait().unwrap().is_some()
        });
        child.kill().ok();
        assert!(has_ended);
    }
}

#[test]
fn saving_reloads_keeps_watches_and_survives_an_error() {
    let folder = tempfile::tempdir().unwrap();
    let file = save(folder.path(), "live.while", "x := 1; y := 2");
    let mut terminal = open(&[&file, "--watch", "y"]);
    std::fs::rename(save(folder.path(), "new", "y := 77; x := 1"), &file).unwrap();
    terminal.shows("Reloaded").send("c").shows("watch y: unset → 77");
    save(folder.path(), "live.while", "y := ;");
    terminal
        .shows("the old run is kept")
        .shows("expected a number")
        .send("q")
        .shows("y ↦ 77")
        .at_step(1);
    assert_eq!(std::fs::read_to_string(&file).unwrap(), "y := ;");
}

#[test]
fn the_editor_gets_the_keyboard_and_its_changes_are_loaded() {
    let folder = tempfile::tempdir().unwrap();
    let file = save(folder.path(), "it's $HOME.while", "x := 1");
    let script = save(folder.path(), "editor", r#"echo editing; read line; echo "$line" > "$1""#);
    let mut debugger = command(BINARY, &[&file]);
    debugger.env("EDITOR", format!("sh '{script}'"));
    let mut terminal = Terminal::start(debugger);
    terminal
        .at_step(0)
        .send("e")
        .shows("editing")
        .send("edited := 5\r")
        .shows("Reloaded")
        .send("s")
        .shows("edited ↦ 5");
}

#[test]
fn the_picker_opens_a_sample_and_play_runs_it() {
    let mut terminal = Terminal::start(command(BINARY, &[]));
    terminal
        .shows("New program")
        .send(DOWN)
        .shows("The factorial of x")
        .send(DOWN)
        .shows("Euclid")
        .send("\r")
        .shows("gcd.while");
    terminal.send("++++p").shows("terminated after");
}

#[test]
fn a_piped_program_still_gets_keys_and_no_color_uses_none() {
    let mut shell = command("sh", &["-c", &format!("echo 'x := 41 + 1' | '{BINARY}' -")]);
    shell.env("NO_COLOR", "1");
    let mut terminal = Terminal::start(shell);
    let screen = terminal.at_step(0).shows("? help").parser.screen().clone();
    let cells = || {
        (0..24)
            .flat_map(|row| (0..80).map(move |column| (row, column)))
            .filter_map(|(row, column)| screen.cell(row, column))
    };
    assert!(
        cells().all(|cell| cell.fgcolor() == vt100::Color::Default)
            && screen.cell(2, 3).unwrap().inverse()
    );
    terminal.send("s").shows("x ↦ 42");
}

#[test]
fn ctrl_c_ends_a_search_with_what_it_has_found() {
    let mut terminal = Terminal::start(command(BINARY, &["explore", "--sample", "lp"]));
    terminal.shows("exploring: ").send("\x03").shows("incomplete");
    assert_eq!(terminal.exit().exit_code(), 1);
}

#[test]
fn saving_a_rule_set_reloads_it_and_a_broken_one_leaves_the_run() {
    let folder = tempfile::tempdir().unwrap();
    let rules = |name: &str| {
        save(folder.path(), "mine.toml", format!("version = 1\n[names]\nassign = {name}"))
    };
    let mut terminal = open(&["--sample", "gcd"]);
    terminal.send(&format!(":semantics {}\r", rules("'First'"))).shows("Restarted under mine.toml");
    rules("'Second'");
    terminal.shows("Reloaded").send("2s").shows("Second");
    rules("Third");
    terminal
        .shows("the old run is kept")
        .shows("mine.toml:3")
        .send("\x1b")
        .shows("Second")
        .at_step(2);
}

#[test]
fn ctrl_z_with_no_shell_above_says_so_and_goes_on() {
    open(&["--sample", "gcd"]).send("\x1a").shows("no shell to suspend to").send("s").at_step(1);
}

#[test]
fn a_paste_opens_the_editor_and_a_signal_keeps_its_text() {
    let folder = tempfile::tempdir().unwrap();
    let mut debugger = command(BINARY, &["--sample", "gcd"]);
    debugger.env("TMPDIR", folder.path());
    let mut terminal = Terminal::start(debugger);
    terminal
        .until(|screen| screen.bracketed_paste())
        .send("\x1b[200~q := 7;\rprint q\x1b[201~")
        .shows("2  print q");
    signal(&terminal, "TERM");
    terminal
        .shows("The text that was not saved")
        .until(|screen| is_restored(screen) && !screen.bracketed_paste())
        .exit();
    let kept = std::fs::read_dir(folder.path()).unwrap().next().unwrap().unwrap().path();
    assert_eq!(std::fs::read_to_string(kept).unwrap(), "q := 7;\nprint q\n");
}

#[test]
fn a_new_file_is_written_only_on_request_and_never_over_a_change() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("new.while");
    let on_disk = || std::fs::read_to_string(&path).ok();
    let mut terminal = Terminal::start(command(BINARY, &[path.to_str().unwrap()]));
    terminal.shows("Type a program").send("x := 4\x12").shows("Residual").send("s").shows("x ↦ 4");
    assert_eq!(on_disk(), None);
    terminal.send("i\x13").shows("Saved");
    assert_eq!(on_disk().unwrap(), "x := 4\n");

    save(folder.path(), "new.while", "theirs := 1");
    terminal.send("2\x11").shows("Save it before quitting?").send("s").shows("has changed on disk");
    assert_eq!(on_disk().unwrap(), "theirs := 1");
    assert!(terminal.send("y").exit().success());
    assert_eq!(on_disk().unwrap(), "x := 42\n");
}

#[test]
fn an_error_at_launch_opens_the_editor_on_it() {
    let mut terminal = Terminal::start(command(BINARY, &["-e", "x := 1; y := * 2"]));
    terminal.shows("✗ line 1").send("3 \x12").shows("Residual").send("G").shows("y ↦ 6");
}

#[test]
fn reloading_survives_a_new_link_and_a_new_folder() {
    let root = tempfile::tempdir().unwrap();
    let (folder, link) = (root.path().join("week"), root.path().join("now.while"));
    let make = |name: &str, text: &str| {
        std::fs::create_dir_all(&folder).unwrap();
        save(&folder, name, text)
    };
    let point_at = |target: String| {
        std::os::unix::fs::symlink(target, root.path().join("next")).unwrap();
        std::fs::rename(root.path().join("next"), &link).unwrap();
    };
    point_at(make("a.while", "first := 1"));
    let mut terminal = open(&[link.to_str().unwrap()]);
    point_at(make("b.while", "second := 1"));
    terminal.shows("second := 1");
    make("b.while", "third := 1");
    terminal.shows("third := 1");
    std::fs::remove_dir_all(&folder).unwrap();
    terminal.shows("the old run is kept");
    for text in ["fourth := 1", "fifth := 1"] {
        make("b.while", text);
        terminal.shows(text);
    }
}

#[test]
fn a_plain_terminal_gets_ascii_and_a_missing_editor_is_named() {
    let folder = tempfile::tempdir().unwrap();
    let mut debugger = command(BINARY, &[&save(folder.path(), "p.while", "x := 1")]);
    debugger.env("TERM", "vt100");
    debugger.env("EDITOR", "nosuch");
    let mut terminal = Terminal::start(debugger);
    terminal.at_step(0).send("s").shows("x |-> 1").send("e").shows("`nosuch` was not found");
    assert!(terminal.parser.screen().contents().is_ascii());
}

#[test]
fn saving_keeps_the_bytes_of_comments_in_any_encoding_or_asks() {
    let folder = tempfile::tempdir().unwrap();
    let shift_jis = b"// \x93\xFA\x96\x7B\x8C\xEA\x81\x42\n";
    let file = save(folder.path(), "p.while", [&b"x := 1\n"[..], shift_jis].concat());
    let mut terminal = open(&[&file]);
    terminal.send("i").shows("Ctrl-S").send("y\x13").shows("Saved");
    let saved = [&b"yx := 1\n"[..], shift_jis].concat();
    assert_eq!(std::fs::read(&file).unwrap(), saved);
    terminal.send(DOWN).send("/\x13").shows("saving line 2 changes bytes");
    assert_eq!(std::fs::read(&file).unwrap(), saved);
}

#[test]
fn a_save_from_elsewhere_reaches_the_open_editor_and_the_run() {
    let folder = tempfile::tempdir().unwrap();
    let file = save(folder.path(), "p.while", "first := 1");
    let mut terminal = open(&[&file]);
    terminal.send("i").shows("Ctrl-S");
    save(folder.path(), "p.while", "second := 1");
    terminal.shows("second := 1").shows("Ctrl-S").send("\x12").shows("Residual");
    save(folder.path(), "p.while", "third := 1");
    terminal.shows("third := 1");
}

#[test]
fn a_text_that_runs_unsaved_says_so_and_its_file_still_reloads() {
    let folder = tempfile::tempdir().unwrap();
    let file = save(folder.path(), "p.while", "first := 1");
    let is_saved = |screen: &vt100::Screen| !screen.contents().contains("not saved");
    let mut terminal = open(&[&file]);
    terminal.send("imy\x12").shows("Residual").shows("myfirst").shows("not saved");
    terminal.send("r").shows("Reloaded").until(is_saved);
    terminal.send("i").shows("myfirst").send("\x12").shows("Residual").shows("not saved");
    save(folder.path(), "p.while", "second := 1");
    terminal.shows("second := 1").until(is_saved).send("i").shows("myfirst");
}

#[test]
fn saving_and_exporting_keep_a_hard_link() {
    let folder = tempfile::tempdir().unwrap();
    let [program, trace] =
        [("p.while", "x := 1\n".to_owned()), ("t.txt", "old ".repeat(999))].map(|(name, text)| {
            let file = save(folder.path(), name, text);
            std::fs::hard_link(&file, format!("{file}.link")).unwrap();
            file
        });
    let linked = |file: &str| std::fs::read_to_string(format!("{file}.link")).unwrap();
    let mut terminal = open(&[&program]);
    terminal
        .send(&format!("G:export! {trace}\r"))
        .shows("t.txt")
        .until(|screen| screen.contents().contains("? help"));
    terminal.send("i").shows("Ctrl-S").send("y\x13").shows("Saved");
    assert_eq!(linked(&program), "yx := 1\n");
    assert!(linked(&trace).contains("x ↦ 1") && !linked(&trace).contains("old"));
}

#[test]
#[cfg(target_os = "linux")]
fn only_the_files_own_folder_is_watched_and_not_for_reading() {
    const OPENED_OR_READ: u32 = 0x20 | 0x10 | 0x1;
    let folder = tempfile::tempdir().unwrap();
    let terminal = open(&[&save(folder.path(), "p.while", "x := 1")]);
    let descriptors = format!("/proc/{}/fdinfo", terminal.child.process_id().unwrap());
    let infos = std::fs::read_dir(descriptors)
        .unwrap()
        .flat_map(|entry| std::fs::read_to_string(entry.unwrap().path()));
    let infos = String::from_iter(infos);
    let masks = infos.split(' ').filter_map(|field| field.strip_prefix("mask:"));
    let read =
        Vec::from_iter(masks.map(|mask| u32::from_str_radix(mask, 16).unwrap() & OPENED_OR_READ));
    assert_eq!(read, [0]);
}

#[test]
#[cfg(target_os = "linux")]
fn a_sigint_that_the_parent_ignores_stays_ignored() {
    const SIGINT: u64 = 1 << 1;
    for (arguments, shown) in [("explore --sample lp", "exploring: "), ("--sample gcd", "Residual")]
    {
        let line = format!("trap '' INT; exec '{BINARY}' {arguments}");
        let mut terminal = Terminal::start(command("sh", &["-c", &line]));
        let process = terminal.shows(shown).child.process_id().unwrap();
        let status = std::fs::read_to_string(format!("/proc/{process}/status")).unwrap();
        let ignored = status.lines().find_map(|line| line.strip_prefix("SigIgn:")).unwrap();
        assert_eq!(u64::from_str_radix(ignored.trim(), 16).unwrap() & SIGINT, SIGINT);
    }
}

#[test]
fn a_typed_program_is_indented_asks_for_its_input_and_keeps_it_after_an_edit() {
    let mut terminal = Terminal::start(command(BINARY, &[]));
    terminal
        .shows("New program")
        .send("\ry := 1;\rwhile x > 1 do\ry := y * x;\rx := x - 1")
        .shows("4    x := x - 1");
    terminal.send("\x12").shows("Enter give a value").send("\r5\rG").shows("y ↦ 120");
    // Ctrl-Home, a word too many, and Ctrl-Z.
    terminal.send("i\x1b[1;5Hz := 7; wrong\x1a\x12G").shows("z ↦ 7").shows("y ↦ 120");
}
