//! An answer as plain rows of text, whether it came from Word, Markdown, HTML, LaTeX or JSON.

use std::collections::BTreeMap;

use serde::Deserialize;

use super::formulas::Formulas;
use super::html;
use super::latex::{self, LINE_BREAK, ROW_BREAK};
use super::own_notation::OwnNotation;
use super::tidy::tidy;
use crate::semantics::Semantics;
use crate::syntax::printable;

pub(crate) struct Plain {
    pub text: String,
    /// Where each row starts in `text`, and the line of the answer that it comes from.
    rows: Vec<(usize, usize)>,
}

/// The first line that has text which is struck out in a way whose extent is not read.
pub(crate) fn struck_line(answer: &str) -> Option<usize> {
    const SIGNS: [&str; 6] =
        ["line-through", "\\sout", "\\cancel", "\\xcancel", "\\st{", "\u{336}"];
    // Tildes also make an arrow, `~~>`, and the fence around a block of code.
    let has_tildes = |line: &str| {
        let mut runs = line.split_inclusive(|c| c != '~');
        runs.any(|run| run.matches('~').count() == 2 && !run.ends_with('>'))
    };
    // In LaTeX a tilde is a space.
    let reads_tildes = answer.contains("~~") && !latex::is_latex(answer);
    let is_struck = |code: &str| reads_tildes && has_tildes(code);
    let position = answer.lines().position(|line| {
        SIGNS.iter().any(|sign| line.contains(sign)) || line.split('"').step_by(2).any(is_struck)
    });
    position.map(|position| position + 1)
}

impl Plain {
    /// The rows of `answer`, or `None` if it is LaTeX whose macros never end.
    pub fn of(answer: &str, semantics: &Semantics, formulas: &Formulas) -> Option<Plain> {
        let is_json = answer.lines().next().and_then(from_json).is_some();
        let shown = (!is_json && html::is_html(answer)).then(|| html::to_text(answer));
        let answer = shown.as_deref().unwrap_or(answer);
        let typeset =
            if !is_json && latex::is_latex(answer) { Some(latex::to_text(answer)?) } else { None };
        let notation = OwnNotation::of(semantics, formulas);
        let (mut plain, mut line) = (Plain { text: String::new(), rows: Vec::new() }, 1);
        for row in typeset.as_deref().unwrap_or(answer).split_inclusive(['\n', ROW_BREAK]) {
            plain.rows.push((plain.text.len(), line));
            line += row.matches(['\n', LINE_BREAK]).count();
            let row = match is_json.then(|| from_json(row)).flatten() {
                Some(row) => tidy(&row),
                None => notation.iter().fold(tidy(row), |row, notation| notation.translate(&row)),
            };
            plain.text += &formulas.marked(&row);
            plain.text.push('\n');
        }
        Some(plain)
    }

    pub fn row_of(&self, offset: usize) -> usize {
        self.rows.partition_point(|&(start, _)| start <= offset).saturating_sub(1)
    }

    pub fn line_of(&self, offset: usize) -> usize {
        self.rows.get(self.row_of(offset)).map_or(1, |&(_, line)| line)
    }
}

/// What is left of LaTeX source for one row.
pub(crate) fn typeset(source: &str) -> String {
    tidy(&latex::to_text(source).unwrap_or_default())
}

/// A line of `whilst trace --format json`, as it would be written by hand.
fn from_json(row: &str) -> Option<String> {
    #[derive(Deserialize)]
    struct Line {
        step: Option<u64>,
        rule: Option<String>,
        #[serde(default)]
        context: Vec<String>,
        program: Option<String>,
        pc: Option<u64>,
        store: BTreeMap<String, String>,
    }
    let Line { step, rule, context, program, pc, store } = serde_json::from_str(row).ok()?;
    let bindings: Vec<_> = store.iter().map(|(name, value)| format!("{name} ↦ {value}")).collect();
    let heap = format!("{{{}}}", bindings.join(", "));
    let labels: String = rule.iter().chain(&context).map(|name| format!("[{name}] ")).collect();
    let arrow = match step {
        None => "finally ",
        Some(0) => "",
        Some(_) => "→ ",
    };
    Some(printable(&match pc.map(|pc| pc.to_string()).or(program) {
        Some(control) => format!("{labels}{arrow}⟨{control}, {heap}⟩"),
        None => format!("{labels}{arrow}{heap}"),
    }))
}
