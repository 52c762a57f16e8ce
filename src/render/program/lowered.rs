//! A lowered program as a WHILE3ADDR file.

use std::io::{self, Write};

use crate::analysis::{Line, Lowered, ZeroTest};
use crate::render::{Charset, Printer, Style, Text, words};
use crate::semantics::{Machine, Unset};
use crate::syntax::Assignments;
use crate::value::Value;

const WIDEST_COMMENT: usize = 100;

pub(crate) fn write(
    out: &mut dyn Write,
    machine: &Machine,
    lowered: &Lowered,
    (initial, input): (&Assignments, &[Value]),
    charset: Charset,
) -> io::Result<()> {
    // Setting variables to 0 instead would overwrite those given with `--set`.
    let unset = (machine.behaviour.unset == Unset::Zero).then(|| " --unset zero".to_owned());
    let defaults: String = unset
        .into_iter()
        .chain(initial.iter().map(|(name, value)| format!(" --set {name}={value}")))
        .chain((!input.is_empty()).then(|| format!(" --input {}", words::listed(input))))
        .collect();
    if !defaults.is_empty() {
        writeln!(out, "// whilst:{defaults}")?;
    }
    let mut address = 0;
    for line in &lowered.lines {
        let instruction = match line {
            Line::Comment(stmt) => {
                let mut text = Text::limited(charset, WIDEST_COMMENT);
                Printer::new(machine.tree(), &mut text, Style::BRIEF).head(stmt);
                writeln!(out, "// {text}")?;
                continue;
            }
            Line::Const(target, value) => format!("{target} := {value}"),
            Line::Input(target, position) => format!("{target} := input {position}"),
            Line::Copy(target, from) => format!("{target} := {from}"),
            Line::Arith(target, left, operator, right) => {
                format!("{target} := {left} {} {right}", operator.symbol())
            }
            Line::Goto(label) => format!("goto {}", lowered.address(*label)),
            Line::Branch(name, ZeroTest::Less, label) => {
                format!("if {name} < 0 goto {}", lowered.address(*label))
            }
            Line::Branch(name, ZeroTest::Equal, label) => {
                format!("if {name} = 0 goto {}", lowered.address(*label))
            }
            Line::Print(name) => format!("print {name}"),
            Line::Halt => "halt".to_owned(),
        };
        address += 1;
        writeln!(out, "{address}: {instruction}")?;
    }
    Ok(())
}
