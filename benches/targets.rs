//! Measures the targets of docs/performance.md, as ratios within one run.
//! A peer that is not installed (python3, lua5.4, spin) is left out. Memory is read from Linux's /proc.

#[allow(dead_code, clippy::unwrap_used)]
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

fn output(program: &str, arguments: &[&str]) -> Result<String> {
    Ok(String::from_utf8(Command::new(program).args(arguments).output()?.stdout)?)
}

/// How many times as fast as `peer` a program of `benches/programs/` runs, with history on.
fn beside(name: &str, (peer, ending): (&str, &str), flags: &[&str]) {
    let path = |ending| format!("{}/benches/programs/{name}.{ending}", env!("CARGO_MANIFEST_DIR"));
    let (ours, theirs) = (path("while"), path(ending));
    let arguments =
        [&["debug", &ours, "--batch", "-x", "continue", "-x", "print r"], flags].concat();
    let measure = || {
        let (ran, expected) = (output(BINARY, &arguments)?, output(peer, &[&theirs])?);
        ensure!(ran.lines().last() == Some(expected.trim()), "the results differ");
        ratio(|| process(peer, &[&theirs]), || process(BINARY, &arguments))
    };
    report(&format!("times as fast as {peer}: {name} {}", flags.join(" ")), measure());
}

fn speed() {
    const LUA: (&str, &str) = ("lua5.4", "lua");
    for name in ["sum", "collatz", "gcd", "primes", "digits"] {
        for rule_set in ["classic", "fine", "nielson", "sf"] {
            beside(name, LUA, &["--semantics", rule_set]);
        }
    }
    beside("sum", LUA, &["--watch", "r < 0"]);
    for name in ["invariant", "calls", "sieve"] {
        beside(name, LUA, &[]);
    }
    beside("fibonacci", ("python3", "py"), &[]);
    for tier in ["on", "off"] {
        let switch = format!("WHILST_FAST_TIER={tier}");
        let rounds = format!("n={ROUNDS}");
        let run = || {
            process(
                "env",
                &[&switch, BINARY, "debug", "-e", SUM, "--set", &rounds, "--batch", "-x", "end"],
            )
        };
        let steps = (0..3).map(|_| Ok(5.0 * ROUNDS as f64 / run()? / 1e6));
        report(&format!("million steps a second, with the fast tier {tier}"), median(steps));
    }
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
    let step: u64 = top
        .split("step ")
        .nth(1)
        .and_then(|rest| rest.split(' ').next())
        .context("no step")?
        .parse()?;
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
        "a billion steps, with the table",
        &[&sum("n=200000000")[..], &["-x", "table"]].concat(),
        "Table",
    )?;
    let racing =
        format!("{SUM}; (for j := 1 to 60 do x := x + 1) par (for k := 1 to 60 do x := x - 1)");
    on_screen(
        "a billion steps, with the lanes",
        &["-e", &racing, "--set", "n=200000000", "-x", "end"],
        "terminated",
    )?;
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
    let deep = "proc down(val n) is if n > 0 then call down(n - 1) end; call down(50000)";
    on_screen("50,000 open calls", &["-e", deep, "-x", "goto 100000"], "step 100000")?;
    for layout in ["source", "tree"] {
        let billion = [&sum("n=200000000")[..], &["--layout", layout]].concat();
        on_screen(&format!("a billion steps, in the layout {layout}"), &billion, "terminated")?;
        on_screen(
            &format!("50,000 open calls, in the layout {layout}"),
            &["-e", deep, "-x", "goto 100000", "--layout", layout],
            "step 100000",
        )?;
    }
    let filling = "for pass := 1 to 10 do for i := 1 to 1000000 do a[i] := pass + i";
    on_screen("a million cells, ten times over", &["-e", filling, "-x", "end"], "terminated")?;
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

/// The seconds to explore `threads` that each increment `x` so many times, through a copy.
fn explore(threads: usize, rounds: usize) -> Result<f64> {
    let thread = |k| format!("({})", format!("t{k} := x; x := t{k} + 1;").repeat(rounds));
    let program = Vec::from_iter((0..threads).map(thread)).join(" par ");
    process(BINARY, &["explore", "-e", &program, "--observe", "x"])
}

fn race(folder: &std::path::Path) -> Result<()> {
    report("seconds for a race of 6 threads and 2 rounds", explore(6, 2));
    let ours = median((0..5).map(|_| explore(4, 3)))?;
    report("seconds for a race of 4 threads and 3 rounds", Ok(ours));
    let model = format!(
        "byte x; active [4] proctype racer() {{ byte t; {} end: false }}",
        "t = x; x = t + 1;".repeat(3)
    );
    std::fs::write(folder.join("race.pml"), model)?;
    let in_folder = |script: &str| {
        process("sh", &["-c", &format!(r#"cd "$0" && {script}"#), &folder.to_string_lossy()])
    };
    let search = in_folder("spin -a race.pml && cc -O2 -DSAFETY -w -o pan pan.c")
        .and_then(|_| in_folder("./pan -n"));
    report("times as fast as SPIN's search alone", search.map(|spin| spin / ours));
    Ok(())
}

/// Each student spaces the trace differently, and every third has a wrong value near the end.
fn class(folder: &std::path::Path) -> Result<()> {
    let question = ["-e", SUM, "--set", "n=9"];
    let trace = output(BINARY, &[&["trace"], &question[..]].concat())?;
    let answers = folder.join("class");
    std::fs::create_dir(&answers)?;
    for student in 0..500 {
        let spaced = trace.replace(
            " := ",
            &format!("{}:={}", " ".repeat(student % 5), " ".repeat(student / 5 % 5)),
        );
        let spaced =
            spaced.replace("s + i", ["s + i", "(s + i)", "s+i", "(s) + i"][student / 25 % 4]);
        std::fs::write(
            answers.join(student.to_string()),
            spaced.replace("s ↦ 36", if student % 3 == 0 { "s ↦ 37" } else { "s ↦ 36" }),
        )?;
    }
    let grade = |answer: &std::path::Path, flags: &[&str], summary: &str| {
        seconds(|| {
            let table = output(
                BINARY,
                &[&["grade"], &question[..], flags, &[&answer.to_string_lossy()]].concat(),
            )?;
            ensure!(table.contains(summary), "the verdicts differ");
            Ok(())
        })
    };
    report(
        "seconds to grade 500 answers of 50 steps",
        median((0..5).map(|_| grade(&answers, &[], "333 correct, 167 wrong"))),
    );
    let (long, flags) = (folder.join("long"), ["--set", "n=100000"]);
    std::fs::write(
        &long,
        output(BINARY, &[&["trace", "--max-steps", "0"], &question[..], &flags].concat())?,
    )?;
    report(
        &format!("seconds to grade a trace of {} MiB", long.metadata()?.len() >> 20),
        grade(&long, &flags, "correct:"),
    );
    Ok(())
}

/// Every third student has a wrong heap. Ten times the answers should take ten times as long.
fn class_of_trees(folder: &std::path::Path) -> Result<()> {
    let question = ["-e", SUM, "--set", "n=3"];
    let tree = output(BINARY, &[&["derive"], &question[..]].concat())?;
    let nodes = output(BINARY, &[&["derive", "--flat"], &question[..]].concat())?.lines().count();
    for students in [500_usize, 5000] {
        let answers = folder.join(format!("trees{students}"));
        std::fs::create_dir(&answers)?;
        for student in 0..students {
            let own = tree.replace("s ↦ 3", if student % 3 == 0 { "s ↦ 4" } else { "s ↦ 3" });
            std::fs::write(answers.join(student.to_string()), own)?;
        }
        let (path, summary) =
            (answers.to_string_lossy(), format!(" {} wrong", students.div_ceil(3)));
        let grade = || {
            seconds(|| {
                let table =
                    output(BINARY, &[&["grade", "--tree"], &question[..], &[&path]].concat())?;
                ensure!(table.contains(&summary), "the verdicts differ");
                Ok(())
            })
        };
        let what = format!("seconds to grade {students} trees of {nodes} nodes");
        report(&what, median((0..3).map(|_| grade())));
    }
    Ok(())
}

/// Each sample's test tries 10,000 runs.
fn rule_tests() {
    for name in ["counted-loop", "exceptions", "break", "simultaneous"] {
        let test = || process(BINARY, &["rules", &format!("{name}.toml"), "--test"]);
        report(&format!("seconds to test the rules of {name}"), median((0..5).map(|_| test())));
    }
}

fn main() -> Result<()> {
    let folder = tempfile::tempdir()?;
    let parts: Vec<_> = std::env::args().skip(1).filter(|word| !word.starts_with('-')).collect();
    let is_wanted = |part: &str| parts.is_empty() || parts.iter().any(|wanted| wanted == part);
    is_wanted("speed").then(speed);
    is_wanted("seek").then(|| seeking(ROUNDS).and_then(|()| seeking(10 * ROUNDS))).transpose()?;
    is_wanted("screen").then(|| screens(folder.path())).transpose()?;
    is_wanted("grade").then(|| class(folder.path())).transpose()?;
    is_wanted("trees").then(|| class_of_trees(folder.path())).transpose()?;
    is_wanted("rules").then(rule_tests);
    is_wanted("explore").then(|| race(folder.path())).transpose()?;
    Ok(())
}
