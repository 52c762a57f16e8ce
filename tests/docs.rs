//! Gives the lessons of docs/demo.md, key by key, on the real binary.
#![cfg(unix)]

use crate::common::terminal::{Terminal, command};

fn quoted(cell: &str) -> impl Iterator<Item = &str> {
    cell.split('`').skip(1).step_by(2)
}

fn bytes_of(key: &str) -> &str {
    match key {
        "Enter" => "\r",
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

#[test]
fn each_lesson_shows_what_it_says_at_both_sizes() {
    let lessons: Vec<_> = include_str!("../docs/demo.md")
        .split("\n## ")
        .filter(|part| part.contains("| press |"))
        .collect();
    assert!(lessons.len() >= 5);
    for (lesson, (width, height)) in
        lessons.iter().flat_map(|lesson| [(lesson, (80, 24)), (lesson, (160, 45))])
    {
        let start = lesson.lines().find_map(|line| line.strip_prefix("whilst")).unwrap();
        let arguments: Vec<_> = start.split_whitespace().collect();
        let mut terminal =
            Terminal::of_size(command(crate::common::BINARY, &arguments), width, height);
        terminal.shows("whilst");
        for row in lesson.lines().filter(|line| line.starts_with("| `")) {
            let cells: Vec<_> = row.split(" | ").collect();
            quoted(cells[0]).for_each(|key| _ = terminal.send(bytes_of(key)));
            assert!(quoted(cells[1]).count() > 0, "{row}");
            terminal.until(|screen| quoted(cells[1]).all(|text| screen.contents().contains(text)));
        }
    }
}
