//! A proof outline, as a program with annotations.

use crate::proving::{Consequence, Item, Outline, ProofVerdict};
use crate::render::{Ink, Printer, Signs, Style, Text};

use crate::syntax::{ExprId, ParsedProgram, Piece, Progress, Stmt, Term, printable};

const INDENT: usize = 2;

struct OutlineWriter<'a> {
    outline: &'a Outline,
    signs: Signs<'a>,
    verdict: ProofVerdict,
    /// The lines, each with its indentation.
    lines: Vec<(usize, Text)>,
}

/// Each line, with the number of columns that it is indented by.
pub(crate) fn outline_lines(
    program: &ParsedProgram,
    outline: &Outline,
    verdict: ProofVerdict,
    signs: Signs<'_>,
) -> Vec<(usize, Text)> {
    let mut sheet = OutlineWriter { outline, signs, verdict, lines: Vec::new() };
    for (comment, _) in
        program.comment_lines().filter(|(comment, _)| comment.starts_with("whilst:"))
    {
        sheet.line(0, |printer| {
            _ = printer.text.push(Ink::Faint, &format!("// {}", printable(comment)))
        });
    }
    for definition in &outline.tree.definitions {
        sheet.line(0, |printer| {
            printer.word("define ").text.push(Ink::Meta, &definition.name);
            for (place, &parameter) in definition.parameters.iter().enumerate() {
                printer.symbol(if place == 0 { "(" } else { ", " }).variable(parameter);
            }
            printer
                .symbol(if definition.parameters.is_empty() { " = " } else { ") = " })
                .expr(definition.body);
            printer.symbol(";");
        });
    }

    sheet.block(&outline.items, 0);
    sheet.lines
}

impl OutlineWriter<'_> {
    fn line(&mut self, depth: usize, write: impl FnOnce(&mut Printer<'_>)) {
        let mut text = Text::new(self.signs.charset);
        write(
            &mut Printer::new(&self.outline.tree, &mut text, Style::EXACT).with_signs(self.signs),
        );
        self.lines.push((INDENT * depth, text));
    }

    fn block(&mut self, items: &[Item], depth: usize) {
        let last = items.iter().rposition(|item| matches!(item, Item::Statement(..)));
        for (place, item) in items.iter().enumerate() {
            match *item {
                Item::Statement(ref term, invariant, ref bodies) => {
                    let suffix = if Some(place) == last { "" } else { ";" };
                    self.statement(term, invariant, bodies, depth, suffix)
                }
                Item::Claim(claim, consequence) => {
                    let remark = match (consequence, self.verdict) {
                        (None, _) => "",
                        (Some(Consequence::Follows), _) => "  // by consequence",
                        (Some(_), ProofVerdict::Proved) => {
                            "  // by consequence, with what is known from earlier"
                        }
                        (Some(Consequence::DoesNotFollow), _) => "  // DOES NOT FOLLOW",
                        (Some(Consequence::Undecided), _) => "  // not known to follow",
                    };
                    self.line(depth, |printer| {
                        printer.symbol("{ ").expr(claim);
                        printer.symbol(" }").text.push(Ink::Faint, remark);
                    });
                }
            }
        }
    }

    /// Writes a statement. Every body that no keyword ends gets brackets, since it has several
    /// lines.
    fn statement(
        &mut self,
        term: &Term,
        invariant: Option<ExprId>,
        bodies: &[Vec<Item>],
        depth: usize,
        suffix: &str,
    ) {
        let (mut pieces, mut bodies, mut is_open) = (term.stmt.pieces(), bodies.iter(), false);
        if let Some(invariant) = invariant {
            let mut clause = vec![Piece::Word(" invariant "), Piece::Expr(invariant)];
            for (place, variant) in term.variants().iter().enumerate() {
                clause.extend([
                    Piece::Word(if place == 0 { " variant " } else { ", " }),
                    Piece::Expr(variant.formula),
                ]);
            }
            match term.stmt {
                Stmt::Repeat(..) => {
                    self.line(depth, |printer| _ = printer.line(&clause, &Progress::default()))
                }
                // The other loops end in `do` and a body.
                _ => pieces.insert_from_slice(pieces.len() - 2, &clause),
            }
        }
        let mut parts = Vec::from_iter(pieces.split_inclusive(|piece| piece.body().is_some()));
        if matches!(pieces.last(), Some(Piece::Body(_))) {
            parts.push(&[]);
        }
        for part in parts {
            let body = part.last().filter(|piece| piece.body().is_some());
            let words = &part[..part.len() - usize::from(body.is_some())];
            let opens = matches!(body, Some(Piece::Body(_)));
            self.line(depth, |printer| {
                let gap = if words.is_empty() { "" } else { " " };
                if is_open {
                    printer.symbol(")").symbol(gap);
                }
                printer.line(words, &Progress::default());
                if opens {
                    printer.symbol(gap).symbol("(");
                }
                printer.symbol(if body.is_none() { suffix } else { "" });
            });
            is_open = opens;
            if let Some(items) = body.and_then(|_| bodies.next()) {
                self.block(items, depth + 1);
            }
        }
    }
}
