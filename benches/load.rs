//! Reading takes linear time, however the program is nested, and also when it has an error.

use std::time::Instant;

use whilst::{Options, Program};

const DEPTH: usize = 900;
const SAMPLES: usize = 15;

fn load(what: &str, text: &str, is_legal: bool) {
    let mut times = [(); SAMPLES].map(|()| {
        let start = Instant::now();
        assert_eq!(Program::parse(text, &Options::default()).is_ok(), is_legal, "{what}");
        start.elapsed()
    });
    times.sort();
    println!("{:>10.1?} {:>10.1?}  {what}", times[SAMPLES / 2], times[0]);
}

fn main() {
    println!("{:>10} {:>10}", "median", "fastest");
    for count in [20_000, 200_000] {
        load(&format!("{count} statements"), &"x := x + 1;\n".repeat(count), true);
    }
    for count in [2_000, 20_000] {
        let rounds = "if x < 1 then { call p } else { x := 2 };\n".repeat(count);
        let text = format!("proc p is skip end;\n{rounds}");
        load(&format!("{count} ifs with braces and calls"), &text, true);
    }
    for (innermost, remark) in [("1", ""), ("", ", with an error at the innermost point")] {
        let brackets = format!("x := {}{innermost}{}", "(".repeat(DEPTH), ")".repeat(DEPTH));
        let ifs = format!("{}x := {innermost}", "if x < 1 then ".repeat(DEPTH));
        for (what, text) in [("brackets", brackets), ("ifs", ifs)] {
            load(&format!("{DEPTH} nested {what}{remark}"), &text, !innermost.is_empty());
        }
    }
}
