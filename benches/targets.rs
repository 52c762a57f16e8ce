//! Measures the targets of docs/performance.md, as ratios within one run.
//! A peer that is not installed (python3, lua5.4, spin) is left out. Memory is read from Linux's /proc.

#[path = "../tests/common/terminal.rs"]
mod terminal;

use std::process::{Command, Stdio};
use std::time::Instant;

use anyhow::{Context, Result, ensure};
use terminal::{Terminal, command};
use whilst::{Debugger, Options, Program};

const BINARY: &str = env!("CARGO_BIN_EXE_whilst");
const SUM: &str = "i := 0; s := 0; while i < n do (s := s + i; i := i + 1)";
/// The sum loop takes five steps a round.
const ROUNDS: u64 = 20_000_000;

fn median(samples: impl Iterator<Item = Result<f64>>) -> Result<f64> {
    let mut samples = samples.collect::<Result<Vec<_>>>()?;
    samples.sort_by(f64::total_cmp);
    samples.get(samples.len() / 2).copied().context("no samples")
}

fn seconds(work: impl FnOnce() -> Result<()>) -> Result<f64> {
    let start = Instant::now();
    work().map(|()| start.elapsed().as_secs_f64())
}

fn process(program: &str, arguments: &[&str]) -> Result<f64> {
    seconds(|| {
        ensure!(
            Command::new(program).args(arguments).stdout(Stdio::null()).status()?.success(),
            "{program} failed"
        );
        Ok(())
    })
}

/// The two take turns, so that a change in the machine's load hits both.
fn ratio(
    mut first: impl FnMut() -> Result<f64>,
    mut second: impl FnMut() -> Result<f64>,
) -> Result<f64> {
    median((0..7).map(|_| Ok(first()? / second()?)))
}

fn report(what: &str, figure: Result<f64>) {
    match figure {
        Ok(figure) => println!("{figure:>12.3}  {what}"),
        Err(error) => println!("{:>12}  {what}: {error}", "left out"),
    }
}

fn sum_with(first: &str) -> Result<f64> {
    // A watch on a variable that nothing writes would cost nothing, so there is one that is written last.
    let (program, rounds) = (format!("{SUM}; last := 1"), format!("n={ROUNDS}"));
    process(
        BINARY,
        &["debug", "-e", &program, "--set", &rounds, "--batch", "-x", first, "-x", "continue"],
    )
}

fn speed() {
    let ours = || sum_with("start");
    let python =
        format!("def f(n):\n i = s = 0\n while i < n:\n  s = s + i\n  i = i + 1\nf({ROUNDS})");
    let lua = format!("local n, i, s = {ROUNDS}, 0, 0 while i < n do s = s + i i = i + 1 end");
    report(
        "million steps a second, with history",
        median((0..7).map(|_| Ok(5.0 * ROUNDS as f64 / ours()? / 1e6))),
    );
    report(
        "times as fast as CPython",
        ratio(|| process("/usr/bin/python3", &["-c", &python]), ours),
    );
    report("times as fast as Lua", ratio(|| process("lua5.4", &["-e", &lua]), ours));
    report("times as long with a watch that is not hit", ratio(|| sum_with("watch last"), ours));
    report(
        "times as long with a condition to evaluate each round",
        ratio(|| sum_with("watch s < 0"), ours),
    );
}

fn seeking(rounds: u64) -> Result<()> {
    const JUMPS: u64 = 2000;
    let mut debugger =
        Debugger::new(&Program::parse(SUM, &Options::default().set("n", rounds as i64))?);
    let mut time = |lines: Vec<String>| {
        seconds(|| Ok(lines.iter().try_for_each(|line| debugger.command(line).map(drop))?))
    };
    let (forward, steps) = (time(vec!["continue".into()])?, 5 * rounds);
    let scattered = (1..=JUMPS)
        .map(|jump| format!("goto {}", jump.wrapping_mul(0x9E37_79B9_7F4A_7C15) % steps));
    let jump = time(scattered.collect())? / JUMPS as f64;
    report(
        &format!("forward steps for a jump, at {steps} steps"),
        Ok(jump / forward * steps as f64),
    );
    let searches = std::iter::once("watch n").chain(["end", "reverse-continue"].repeat(10));
    report(
        "forward runs for ten searches back",
        Ok(time(searches.map(String::from).collect())? / forward),
    );
    Ok(())
}

/// Waits for `ready` on the real screen, and reports the peak memory and the time from key to frame.
fn on_screen(what: &str, arguments: &[&str], ready: &str) -> Result<()> {
    let mut terminal = Terminal::start(command(BINARY, arguments));
    let top = terminal.shows(ready).parser.screen().rows(0, 80).next().unwrap_or_default();
    let step: u64 = top.split_whitespace().next_back().context("no step")?.parse()?;
    let status = std::fs::read_to_string(format!(
        "/proc/{}/status",
        terminal.child.process_id().unwrap_or(0)
    ));
    let peak = status.ok().and_then(|status| {
        status.split("VmHWM:").nth(1)?.split_whitespace().next()?.parse::<f64>().ok()
    });
    report(&format!("MiB at the peak: {what}"), peak.map(|kib| kib / 1024.0).context("no /proc"));
    terminal.send("100S").at_step(step - 100);
    let mut press = |key, step| {
        seconds(|| Ok(_ = terminal.send(key).at_step(step))).map(|seconds| seconds * 1000.0)
    };
    report("ms for a step and its redraw", median((step - 99..step).map(|step| press("s", step))));
    report(
        "ms for a step back and its redraw",
        median((step - 100..step - 1).rev().map(|step| press("S", step))),
    );
    Ok(())
}

fn screens(folder: &std::path::Path) -> Result<()> {
    let sum = |rounds| ["-e", SUM, "--set", rounds, "-x", "continue"];
    on_screen("a small run", &sum("n=100"), "terminated")?;
    on_screen("100 million steps", &sum("n=20000000"), "terminated")?;
    on_screen("a billion steps", &sum("n=200000000"), "terminated")?;
    on_screen(
        "the factorial of 50,000",
        &["--sample", "factorial", "--set", "x=50000", "-x", "end"],
        "terminated",
    )?;
    on_screen(
        "endless output",
        &["-e", "while true do (x := x + 1; print x)", "--max-steps", "300000000", "-x", "end"],
        "limit",
    )?;
    let programs = [
        ("200,000 statements", "x := x + 1;\n".repeat(200_000)),
        ("200,000 variables", (0..200_000).map(|index| format!("v{index} := 1;\n")).collect()),
        ("a million digits", format!("big := {}; n := 100; {SUM}", "7".repeat(1_000_000))),
    ];
    for (what, text) in programs {
        let path = folder.join("large.while");
        std::fs::write(&path, text)?;
        on_screen(what, &[&path.to_string_lossy(), "-x", "end"], "terminated")?;
    }
    Ok(())
}

fn race(folder: &std::path::Path) -> Result<()> {
    let threads: Vec<_> = (0..4)
        .map(|thread| format!("({})", format!("t{thread} := x; x := t{thread} + 1;").repeat(3)))
        .collect();
    let ours =
        median((0..5).map(|_| {
            process(BINARY, &["explore", "-e", &threads.join(" par "), "--observe", "x"])
        }))?;
    report("seconds for a race of 4 threads and 3 rounds", Ok(ours));
    let model = format!(
        "byte x; active [4] proctype racer() {{ byte t; {} end: false }}",
        "t = x; x = t + 1;".repeat(3)
    );
    std::fs::write(folder.join("race.pml"), model)?;
    let script = r#"cd "$0" && spin -a race.pml && cc -O2 -DSAFETY -w -o pan pan.c && ./pan -n"#;
    report(
        "times as fast as SPIN with its compile",
        process("sh", &["-c", script, &folder.to_string_lossy()]).map(|spin| spin / ours),
    );
    Ok(())
}

fn main() -> Result<()> {
    let folder = tempfile::tempdir()?;
    speed();
    seeking(ROUNDS)?;
    seeking(10 * ROUNDS)?;
    screens(folder.path())?;
    race(folder.path())
}
