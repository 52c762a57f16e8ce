//! Does what the README, the tutorial and the lessons tell their reader to, on the real binary.
#![cfg(unix)]

use crate::common::terminal::{Terminal, command};
use crate::common::{BINARY, save, share, whilst};

const TUTORIAL: &str = include_str!("../docs/tutorial.md");

/// The fenced blocks of one language.
fn blocks<'a>(page: &'a str, language: &str) -> Vec<&'a str> {
    let fenced = page.split("```").skip(1).step_by(2);
    fenced.filter_map(|block| block.strip_prefix(language)?.strip_prefix('\n')).collect()
}

/// The arguments of a command, where `first.while` is the page's own program.
fn arguments(line: &str, page: &str, folder: &std::path::Path) -> Vec<String> {
    let words = shlex::split(line).unwrap().into_iter();
    let saved = |word: String| match word == "first.while" {
        true => save(folder, &word, blocks(page, "while")[0]),
        false => word,
    };
    words.map(saved).collect()
}

fn quoted(cell: &str) -> impl Iterator<Item = &str> {
    cell.split('`').skip(1).step_by(2)
}

fn bytes_of(key: &str) -> &str {
    match key {
        "Enter" => "\r",
        "Esc" => "\x1b",
        "Home" => "\x1b[H",
        "Delete" => "\x1b[3~",
        "Ctrl-R" => "\x12",
        "↑" => "\x1b[A",
        "↓" => "\x1b[B",
        "→" => "\x1b[C",
        "←" => "\x1b[D",
        typed => typed,
    }
}

fn follow(lesson: &str, width: u16, height: u16) {
    let folder = tempfile::tempdir().unwrap();
    let start = lesson.lines().find_map(|line| line.strip_prefix("whilst")).unwrap();
    let arguments = arguments(start, lesson, folder.path());
    let arguments = Vec::from_iter(arguments.iter().map(String::as_str));
    let mut terminal = Terminal::of_size(command(BINARY, &arguments), width, height);
    terminal.shows("whilst");
    for row in lesson.lines().filter(|line| line.starts_with("| `")) {
        let cells: Vec<_> = row.split(" | ").collect();
        quoted(cells[0]).for_each(|key| _ = terminal.send(bytes_of(key)));
        assert!(quoted(cells[1]).count() > 0, "{row}");
        terminal.until(|screen| quoted(cells[1]).all(|text| screen.contents().contains(text)));
    }
}

#[test]
fn each_lesson_shows_what_it_says_at_both_sizes() {
    let lessons: Vec<_> = include_str!("../docs/demo.md")
        .split("\n## ")
        .filter(|part| part.contains("| press |"))
        .chain([TUTORIAL])
        .collect();
    assert!(lessons.len() >= 5);
    // A lesson that plays its steps mostly waits, so they all run side by side.
    std::thread::scope(|scope| {
        lessons.iter().for_each(|lesson| _ = scope.spawn(|| follow(lesson, 80, 24)));
        share(&lessons).for_each(|lesson| _ = scope.spawn(|| follow(lesson, 160, 45)));
    });
}

/// An output that ends in `…` is only the start of what is printed.
#[test]
fn each_command_prints_what_its_page_shows() {
    let folder = tempfile::tempdir().unwrap();
    for page in [include_str!("../README.md"), TUTORIAL, include_str!("../docs/symbols.md")] {
        assert!(!blocks(page, "console").is_empty());
        for block in blocks(page, "console") {
            let (line, shown) = block.split_once('\n').unwrap();
            let arguments = arguments(line.strip_prefix("$ whilst").unwrap(), page, folder.path());
            let out = whilst(&Vec::from_iter(arguments.iter().map(String::as_str))).out;
            assert!(
                shown.strip_suffix("…\n").map_or(out == shown, |start| out.starts_with(start)),
                "{out}"
            );
        }
    }
}
