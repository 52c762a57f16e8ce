//! The graph of configurations, for Graphviz.

use std::io::{self, Write};

use crate::analysis::Graph;
use crate::render::{Charset, Notation, Style};
use crate::semantics::{Machine, Outcome, Rule};

const LABEL_WIDTH: usize = 44;

pub(crate) fn write(
    out: &mut dyn Write,
    machine: &Machine,
    graph: &Graph,
    charset: Charset,
) -> io::Result<()> {
    let mut notation = Notation::of_trace(machine, charset, Style::BRIEF);
    notation.limit = 10 * LABEL_WIDTH;
    writeln!(out, "digraph configurations {{")?;
    writeln!(
        out,
        "  node [shape=box, style=rounded, fontname=\"monospace\"];\n  edge [fontsize=10];"
    )?;
    for (index, (state, outcome)) in graph.nodes.iter().enumerate() {
        let mut lines: Vec<_> = notation
            .state(state)
            .wrapped(LABEL_WIDTH, 0)
            .iter()
            .map(|line| escape(line.as_str()))
            .collect();
        lines.extend(outcome.map(|outcome| outcome.name().to_owned()));
        let look = match outcome {
            Some(Outcome::Terminated) => ", peripheries=2",
            Some(_) => ", peripheries=2, color=red",
            None if index == 0 => ", penwidth=2",
            None => "",
        };
        writeln!(out, "  n{index} [label=\"{}\"{look}];", lines.join("\\n"))?;
    }
    for (from, to, rules) in &graph.edges {
        // The other congruences would only clutter the picture; these tell who moved.
        let telling = rules.iter().filter(|&&rule| {
            !rule.is_congruence(machine.behaviour)
                || matches!(rule, Rule::InLeft | Rule::InRight | Rule::LeftDone | Rule::RightDone)
        });
        let names: Vec<_> =
            telling.map(|&rule| escape(&charset.convert(&notation.signs.name(rule)))).collect();
        writeln!(out, "  n{from} -> n{to} [label=\" {}\"];", names.join("\\n "))?;
    }
    writeln!(out, "}}")
}

fn escape(text: &str) -> String {
    text.replace('\\', "\\\\").replace('"', "\\\"").replace('&', "&amp;")
}
