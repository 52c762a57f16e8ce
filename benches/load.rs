//! Reading takes linear time, however the program is nested, and also when it has an error.

use divan::Bencher;
use whilst::{Options, Program};

const DEPTH: usize = 900;
/// What stands at the innermost point: a value, or nothing, which is an error.
const INNERMOST: [&str; 2] = ["1", ""];

fn main() {
    divan::main();
}

fn load(bencher: Bencher<'_, '_>, text: &str, is_legal: bool) {
    bencher.bench(|| assert_eq!(Program::parse(text, &Options::default()).is_ok(), is_legal));
}

#[divan::bench(args = [20_000, 200_000], sample_count = 15)]
fn statements(bencher: Bencher<'_, '_>, count: usize) {
    load(bencher, &"x := x + 1;\n".repeat(count), true);
}

#[divan::bench(args = [2_000, 20_000], sample_count = 15)]
fn braces_and_calls(bencher: Bencher<'_, '_>, count: usize) {
    let rounds = "if x < 1 then { call p } else { x := 2 };\n".repeat(count);
    load(bencher, &format!("proc p is skip end;\n{rounds}"), true);
}

#[divan::bench(args = INNERMOST)]
fn nested_brackets(bencher: Bencher<'_, '_>, innermost: &str) {
    load(
        bencher,
        &format!("x := {}{innermost}{}", "(".repeat(DEPTH), ")".repeat(DEPTH)),
        !innermost.is_empty(),
    );
}

#[divan::bench(args = INNERMOST)]
fn nested_ifs(bencher: Bencher<'_, '_>, innermost: &str) {
    load(
        bencher,
        &format!("{}x := {innermost}", "if x < 1 then ".repeat(DEPTH)),
        !innermost.is_empty(),
    );
}
