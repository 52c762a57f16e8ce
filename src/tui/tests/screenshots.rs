//! The pictures in `screenshots/`, made from the real rendering.

use std::fmt::Write;
use std::path::Path;

use ratatui::buffer::{Buffer, Cell};
use ratatui::style::{Color, Modifier};

use super::Driver;

const CELL: (usize, usize) = (10, 20);
const MARGIN: usize = 12;
const PAPER: &str = "#fdfdf8";

/// Each with its sample and the keys. With several groups of keys, it is a recording.
const SHOTS: [(&str, &str, &[&str], u16, u16); 13] = [
    (
        "recording",
        "sum-invariant",
        &["", "s", "3s", "s", "s", "s", "s", "S", "S", ":display s = i", "\r", "T", "c", "g"],
        80,
        24,
    ),
    ("stepping", "factorial", &["9s"], 100, 30),
    ("watch", "factorial", &[":watch y\rccccC↓↓"], 80, 24),
    ("derivation", "factorial", &["9sd"], 100, 30),
    ("threads", "two-locks", &["ss"], 100, 30),
    ("three-address", "three-address", &["7s"], 80, 24),
    ("invariant", "sum-invariant", &[":display s = i\r14sT"], 80, 24),
    ("lost-update", "lost-update", &["t0t1t0t1t0t1"], 80, 24),
    ("sort", "bubble-sort", &["s↓22s"], 80, 24),
    ("calls", "gcd-recursive", &["7s"], 80, 24),
    ("hanoi", "hanoi", &[":break 5\rcsc"], 80, 24),
    ("building", "two-assignments", &["B321\rL2 = 1\r2"], 80, 24),
    ("tree", "factorial", &[":semantics nielson\rLL4s"], 80, 24),
];
const SECONDS_A_FRAME: f64 = 1.5;

fn ink(cell: &Cell) -> &'static str {
    match cell.fg {
        _ if cell.modifier.contains(Modifier::DIM) => "#8c8c8c",
        Color::Red => "#c01c28",
        Color::Green => "#1a7f37",
        Color::Magenta => "#8f2fae",
        Color::Cyan => "#0a7b91",
        _ => "#1f2328",
    }
}

/// Lines and bars are drawn as shapes, since fonts leave gaps between them.
fn shape(symbol: &str, x: usize, y: usize) -> Option<String> {
    let (width, height) = CELL;
    let (middle, centre) = (y + height / 2, x + width / 2);
    let block = |x, y, width, height| format!("M{x} {y}h{width}v{height}h-{width}z");
    let bar = "▁▂▃▄▅▆▇█"
        .chars()
        .position(|bar| symbol.starts_with(bar))
        .map(|eighths| height * (eighths + 1) / 8);
    let arms = [
        ("─┐┘┤┬┴┼", block(x, middle, width / 2 + 1, 1)),
        ("─┌└├┬┴┼", block(centre, middle, width / 2, 1)),
        ("│└┘├┤┴┼", block(centre, y, 1, height / 2)),
        ("│┌┐├┤┬┼", block(centre, middle, 1, height / 2)),
        ("━", block(x, middle - 1, width, 3)),
    ];
    let lines: String = arms
        .into_iter()
        .filter(|(symbols, _)| symbols.contains(symbol))
        .map(|(_, path)| path)
        .collect();
    bar.map(|bar| block(x, y + height - bar, width, bar)).or((!lines.is_empty()).then_some(lines))
}

fn svg(frames: &[Buffer]) -> String {
    let (columns, rows) = (usize::from(frames[0].area.width), usize::from(frames[0].area.height));
    let (width, height) = (columns * CELL.0 + 2 * MARGIN, rows * CELL.1 + 2 * MARGIN);
    let mut svg = format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width}\" height=\"{height}\" viewBox=\"0 0 {width} {height}\" \
         font-family=\"DejaVu Sans Mono, Menlo, Consolas, monospace\" font-size=\"16.6\">\n\
         <rect width=\"100%\" height=\"100%\" rx=\"8\" fill=\"{PAPER}\"/>\n"
    );
    if let [only] = frames {
        return svg + &cells(only) + "</svg>\n";
    }
    // A viewer that cannot animate shows the last frame but one.
    let (share, length) = (100.0 / frames.len() as f64, SECONDS_A_FRAME * frames.len() as f64);
    writeln!(svg, "<style>g{{animation:turn {length}s step-end infinite}}@keyframes turn{{0%{{opacity:1}}{share:.3}%,100%{{opacity:0}}}}</style>").unwrap();
    for (number, frame) in frames.iter().enumerate() {
        let delay = SECONDS_A_FRAME * number as f64 - length;
        let opacity = u8::from(number + 2 == frames.len());
        writeln!(
            svg,
            "<g opacity=\"{opacity}\" style=\"animation-delay:{delay}s\">\n{}</g>",
            cells(frame)
        )
        .unwrap();
    }
    svg + "</svg>\n"
}

fn cells(buffer: &Buffer) -> String {
    let mut svg = String::new();
    for (row, cells) in buffer.content.chunks(buffer.area.width.into()).enumerate() {
        let (mut x, y) = (MARGIN, MARGIN + row * CELL.1);
        let is_shape = |cell: &Cell| shape(cell.symbol(), 0, 0).is_some();
        // Every word is placed by itself, so that the grid holds in any font.
        let is_letter = |cell: &Cell| cell.symbol().is_ascii() && cell.symbol() != " ";
        for run in cells.chunk_by(|a, b| {
            a.style() == b.style() && (is_shape(a) && is_shape(b) || is_letter(a) && is_letter(b))
        }) {
            let (first, run_width, mut fill) = (&run[0], run.len() * CELL.0, ink(&run[0]));
            if first.modifier.contains(Modifier::REVERSED) {
                write!(
                    svg,
                    "<path d=\"M{x} {y}h{run_width}v{}h-{run_width}z\" fill=\"{fill}\"/>",
                    CELL.1
                )
                .unwrap();
                fill = PAPER;
            }
            let text = run
                .iter()
                .map(Cell::symbol)
                .collect::<String>()
                .replace('&', "&amp;")
                .replace('<', "&lt;");
            if is_shape(first) {
                let path: String = run
                    .iter()
                    .zip((x..).step_by(CELL.0))
                    .filter_map(|(cell, x)| shape(cell.symbol(), x, y))
                    .collect();
                write!(svg, "<path d=\"{path}\" fill=\"{fill}\"/>").unwrap();
            } else if text != " " {
                let weight = if first.modifier.contains(Modifier::BOLD) {
                    " font-weight=\"bold\""
                } else {
                    ""
                };
                write!(
                    svg,
                    "<text x=\"{x}\" y=\"{}\" fill=\"{fill}\"{weight}>{text}</text>",
                    y + CELL.1 * 3 / 4
                )
                .unwrap();
            }
            x += run_width;
        }
        svg.push('\n');
    }
    svg
}

#[test]
fn are_current() {
    for (name, sample, keys, width, height) in SHOTS {
        let path = Path::new(env!("CARGO_MANIFEST_DIR")).join(format!("screenshots/{name}.svg"));
        let mut driver = Driver::new(sample, width, height);
        let picture = svg(&Vec::from_iter(keys.iter().map(|keys| driver.keys(keys).buffer())));
        if std::env::var_os("UPDATE_SCREENSHOTS").is_some() {
            std::fs::write(&path, &picture).unwrap();
        }
        let is_current = std::fs::read_to_string(&path).is_ok_and(|saved| saved == picture);
        assert!(
            is_current,
            "{name}.svg is out of date: run `UPDATE_SCREENSHOTS=1 cargo test --lib screenshots`"
        );
    }
}
