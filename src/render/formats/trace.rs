//! Writes a trace one configuration at a time. The text form is what `whilst grade` reads.

use std::io::{self, Write};

use super::latex::{self, Extent};
use crate::render::{Audience, Charset, Colors, Ink, Notation, Style, Text, json, quoted, words};
use crate::semantics::{Ending, Machine, Printed, Run, Thread};
use crate::syntax::Location;
use crate::value::{PathCondition, Value};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum TraceFormat {
    Text(Charset, Colors),
    Json,
    Latex(Extent),
}

pub(crate) struct TraceWriter {
    format: TraceFormat,
    /// The program before the step to come, whose frames are that step's congruences.
    previous: Option<Thread>,
    printed: u64,
    /// The path condition so far.
    path: PathCondition,
}

impl TraceWriter {
    pub fn begin(out: &mut dyn Write, format: TraceFormat) -> io::Result<TraceWriter> {
        if let TraceFormat::Latex(extent) = format {
            latex::begin(out, extent, "amssymb")?;
        }
        Ok(TraceWriter { format, previous: None, printed: 0, path: PathCondition::default() })
    }

    /// Writes one configuration. `edits` are what the debugger's `set` changed in it.
    pub fn step(
        &mut self,
        out: &mut dyn Write,
        machine: &Machine,
        run: &Run,
        edits: &[(Location, Value)],
    ) -> io::Result<()> {
        let (charset, colors) = match self.format {
            TraceFormat::Json => {
                let before = self.previous.replace(run.state.program.clone());
                let context = before
                    .zip(run.last.as_ref())
                    .map(|(before, step)| machine.congruences(&before, step));
                return json::step(out, machine, run, &context.unwrap_or_default(), edits);
            }
            TraceFormat::Text(charset, colors) => (charset, colors),
            TraceFormat::Latex(_) => (Charset::Unicode, Colors::Off),
        };
        let mut notation = Notation::of_trace(machine, charset, Style::EXACT);
        let configuration = notation.state(&run.state);
        let arrow = Text::of(charset, Ink::Symbol, notation.arrow());
        let mut rule = Text::of(
            charset,
            Ink::Rule,
            &run.last.as_ref().map_or_else(String::new, |taken| notation.signs.name(taken.rule)),
        );
        let remark = self.remark(machine, run, edits);
        if let TraceFormat::Latex(_) = self.format {
            let arrow = if run.step > 0 { latex::styled(&arrow) } else { String::new() };
            let label = format!(
                r"\makebox[2.5em][r]{{\scriptsize {}}}\ \makebox[6.5em][l]{{{}}}\makebox[1.5em][l]{{{arrow}}}",
                run.step,
                latex::styled(&rule)
            );
            let remark = remark.map_or_else(String::new, |remark| {
                format!(r"\quad ({})", latex::escape(&remark, Ink::Prose))
            });
            return latex::hanging(
                out,
                "12em",
                &format!("{label}{}{remark}", latex::styled(&configuration)),
            );
        }
        let arrow = if run.step > 0 { arrow.to_string() } else { " ".repeat(arrow.width()) };
        let remark = remark.map_or_else(String::new, |remark| format!("  // {remark}"));
        writeln!(
            out,
            "{:>4}  {} {arrow} {}{remark}",
            run.step,
            colors.paint(rule.pad_to(notation.signs.widest(machine.rules))),
            colors.paint(&configuration)
        )
    }

    fn remark(
        &mut self,
        machine: &Machine,
        run: &Run,
        edits: &[(Location, Value)],
    ) -> Option<String> {
        let output = &run.effects.output;
        let new = (output.count() - std::mem::replace(&mut self.printed, output.count())) as usize;
        let printed = output.last(new).map(|item| match item {
            Printed::Number(value) => format!("prints {value}"),
            Printed::Text(text) => format!("prints {}", quoted(text)),
        });
        let edits = edits
            .iter()
            .map(|(var, value)| format!("set {} = {value} by hand", machine.label(var)));
        let path = run.state.heap.path().filter(|&path| *path != self.path);
        let assumed = path.map(|path| {
            format!("assuming {}", path.since(&std::mem::replace(&mut self.path, path.clone())))
        });
        Some(printed.chain(edits).chain(assumed).collect::<Vec<_>>().join(", "))
            .filter(|remark| !remark.is_empty())
    }

    pub fn finish(
        &self,
        out: &mut dyn Write,
        machine: &Machine,
        run: &Run,
        ending: &Ending,
        output: &mut dyn Iterator<Item = Printed>,
    ) -> io::Result<()> {
        let sentence = words::ending(machine, ending, run, Audience::CommandLine);
        match self.format {
            TraceFormat::Json => json::ending(out, machine, run, ending, output),
            TraceFormat::Text(charset, _) => writeln!(out, "// {}", charset.convert(&sentence)),
            TraceFormat::Latex(extent) => {
                writeln!(out, r"\medskip")?;
                latex::hanging(out, "0em", &latex::escape(&sentence, Ink::Prose))?;
                latex::end(out, extent)
            }
        }
    }
}
