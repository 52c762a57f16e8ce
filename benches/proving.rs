//! How many of `programs/loops.txt` are decided, beside Z3's Horn-clause engine alone, and how soon a
//! classroom triple is answered. Fails if a target is missed or a verdict is wrong.

use std::collections::BTreeMap;
use std::io::Write;
use std::process::{Command, Stdio};
use std::time::Instant;

use anyhow::{Context, Result, ensure};

const SECONDS: f64 = 10.0;
const TRIPLES: [&str; 6] = [
    "sum-invariant",
    "factorial-lemma",
    "swap-triple",
    "fibonacci-invariant",
    "division",
    "weak-invariant",
];
/// Loosest first.
const OPERATORS: [&[&str]; 5] =
    [&["or"], &["and"], &["=", "!=", "<", "<=", ">", ">="], &["+", "-"], &["*"]];

/// Writes the Horn clauses of a program of the set. It shares nothing with whilst.
#[derive(Default)]
struct Encoder<'a> {
    /// Last first.
    tokens: Vec<&'a str>,
    heap: BTreeMap<&'a str, String>,
    path: Vec<String>,
    unknowns: Vec<String>,
    clauses: String,
}

impl<'a> Encoder<'a> {
    fn take(&mut self, wanted: &[&str]) -> Option<&'a str> {
        self.tokens.pop_if(|token| wanted.contains(token))
    }

    fn unknown(&mut self) -> String {
        self.unknowns.push_mut(format!("u{}", self.unknowns.len())).clone()
    }

    fn forget_all(&mut self) {
        self.path.clear();
        self.heap = self.heap.clone().into_keys().map(|name| (name, self.unknown())).collect();
    }

    fn expression(&mut self, level: usize) -> Option<String> {
        let Some(operators) = OPERATORS.get(level) else {
            return match self.tokens.pop()? {
                "(" => self.expression(0).filter(|_| self.take(&[")"]).is_some()),
                word => {
                    Some(self.heap.get(word).cloned().unwrap_or_else(|| format!("(+ 0 {word})")))
                }
            };
        };
        let mut left = self.expression(level + 1)?;
        while let Some(operator) = self.take(operators) {
            let operator = if operator == "!=" { "distinct" } else { operator };
            left = format!("({operator} {left} {})", self.expression(level + 1)?);
        }
        Some(left)
    }

    fn invariant(&self) -> String {
        format!("(inv {})", Vec::from_iter(self.heap.values().cloned()).join(" "))
    }

    fn conclude(&mut self, conclusion: &str) {
        let bound: String = self.unknowns.iter().map(|name| format!("({name} Int)")).collect();
        self.clauses += &format!(
            "(assert (forall ({bound}) (=> (and true {}) {conclusion})))\n",
            self.path.join(" ")
        );
    }

    fn statements(&mut self) -> Option<()> {
        self.statement()?;
        if self.take(&[";"]).is_some() { self.statements() } else { Some(()) }
    }

    fn statement(&mut self) -> Option<()> {
        match self.tokens.pop()? {
            "(" => self.statements().and_then(|()| self.take(&[")"]).map(drop))?,
            "?" => self.expression(0).map(|test| self.path.push(test))?,
            "read" => {
                let value = self.unknown();
                self.heap.insert(self.tokens.pop()?, value);
            }
            "assert" => {
                self.expression(0).map(|claim| self.path.push(format!("(not {claim})")))?;
                self.conclude("false");
            }
            "if" => {
                let (guard, before) = (self.expression(0)?, self.heap.clone());
                self.take(&["then"]).and_then(|_| self.statement())?;
                let yes = std::mem::replace(&mut self.heap, before);
                self.take(&["else"]).map_or(Some(()), |_| self.statement())?;
                for (no, yes) in
                    self.heap.values_mut().zip(yes.values()).filter(|(no, yes)| no != yes)
                {
                    *no = format!("(ite {guard} {yes} {no})");
                }
            }
            "while" => {
                self.conclude(&self.invariant());
                self.forget_all();
                let (at_head, guard, heap) =
                    (self.invariant(), self.expression(0)?, self.heap.clone());
                self.path = vec![at_head.clone(), guard.clone()];
                self.take(&["do"]).and_then(|_| self.statement())?;
                self.conclude(&self.invariant());
                (self.heap, self.path) = (heap, vec![at_head, format!("(not {guard})")]);
            }
            name => {
                let value = self.take(&[":="]).and_then(|_| self.expression(0))?;
                self.heap.insert(name, value);
            }
        }
        Some(())
    }
}

fn horn_clauses(program: &str) -> Option<String> {
    const KEYWORDS: [&str; 9] =
        ["while", "do", "if", "then", "else", "read", "assert", "and", "or"];
    let spaced = ["(", ")", ";"]
        .iter()
        .fold(program.to_owned(), |text, sign| text.replace(sign, &format!(" {sign} ")));
    let tokens = Vec::from_iter(spaced.split_whitespace().rev());
    let names = tokens
        .iter()
        .filter(|token| token.starts_with(char::is_alphabetic) && !KEYWORDS.contains(token));
    let mut encoder = Encoder {
        heap: names.map(|&name| (name, String::new())).collect(),
        tokens,
        ..Encoder::default()
    };
    encoder.forget_all();
    encoder.statements().filter(|()| encoder.tokens.is_empty())?;
    let types = "Int ".repeat(encoder.heap.len());
    Some(format!(
        "(set-logic HORN)(declare-fun inv ({types}) Bool)\n{}(check-sat)",
        encoder.clauses
    ))
}

/// The first word that the command prints, and the seconds that it takes.
fn first_word(command: &mut Command, input: &str) -> Result<(String, f64)> {
    let started = Instant::now();
    let mut child =
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().context("is z3 installed?")?;
    child.stdin.take().context("no pipe")?.write_all(input.as_bytes())?;
    let output = String::from_utf8(child.wait_with_output()?.stdout)?;
    Ok((
        output.split([':', '\n']).next().unwrap_or_default().to_owned(),
        started.elapsed().as_secs_f64(),
    ))
}

fn main() -> Result<()> {
    let whilst = || Command::new(env!("CARGO_BIN_EXE_whilst"));
    let problems =
        include_str!("programs/loops.txt").lines().filter(|line| !line.starts_with("//"));
    let problems = Vec::from_iter(problems.filter_map(|line| line.split_once(": ")));
    let (mut times, mut by_z3) = (Vec::new(), 0);
    for &(right, program) in &problems {
        let (ours, seconds) = first_word(whilst().args(["prove", "-"]), program)?;
        let clauses = horn_clauses(program).with_context(|| format!("cannot encode {program}"))?;
        let theirs =
            match first_word(Command::new("z3").args(["-in", &format!("-T:{SECONDS}")]), &clauses)?
                .0
                .as_str()
            {
                "sat" => "proved",
                "unsat" => "refuted",
                "timeout" | "unknown" => "unknown",
                other => anyhow::bail!("z3 says {other} of {program}"),
            };
        ensure!(
            [&*ours, theirs].iter().all(|verdict| [right, "unknown"].contains(verdict)),
            "{ours} and {theirs}: {program}"
        );
        by_z3 += usize::from(theirs == right);
        match ours == right && seconds <= SECONDS {
            true => times.push(seconds),
            false => println!("undecided: {program}"),
        }
    }
    times.sort_by(f64::total_cmp);
    println!("of {}, whilst decides {} and Z3 alone {by_z3}", problems.len(), times.len());
    ensure!(100 * times.len() >= 98 * problems.len(), "the target is 98 in 100");
    println!(
        "whilst takes {:.2} s at the median, and {:.2} s at most",
        times[times.len() / 2],
        times[times.len() - 1]
    );
    for name in TRIPLES {
        let (verdict, seconds) = first_word(whilst().args(["prove", "--sample", name]), "")?;
        println!("{name}: {verdict} in {seconds:.2} s");
        ensure!(
            ["proved", "weak"].contains(&&*verdict) && seconds <= 0.5,
            "the target is an answer in half a second"
        );
    }
    Ok(())
}
