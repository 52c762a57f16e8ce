//! Printing and reading are inverses, and no text makes the reader panic.

use std::sync::Arc;

use proptest::prelude::*;
use proptest::sample::{Index, select};

use super::generate::{AWKWARD_NAMES, CONCURRENT, Features, program};
use super::naive::S;
use super::styles::{DRESSES, Dress, declared};
use super::{for_all, mutated, read};
use crate::load::{Overrides, RuleSource, prepare, rule_sets, samples};
use crate::render::diagnostic::snippet;
use crate::render::{Charset, Colors, Notation, Style, exact};
use crate::stack::on_large_stack;
use crate::syntax::{Expr, ParsedProgram, Source, Term, Tree, decode};

pub fn reprinted(text: &str) -> String {
    let program = read(text);
    exact(&program.tree, &program.root)
}

/// The tree with every bracket in place, written without the printer.
fn structure(program: &ParsedProgram) -> String {
    fn of_expr(tree: &Tree, expr: &Expr) -> String {
        let label = match expr {
            Expr::Var(var) => tree[*var].name.clone(),
            Expr::Binary(operator, ..) => operator.symbol().to_owned(),
            Expr::Cell(..) => "[]".to_owned(),
            Expr::Not(_) => "¬".to_owned(),
            other => format!("{other:?}"),
        };
        format!(
            "({label}{})",
            expr.operands().map(|operand| of_expr(tree, &tree[operand])).collect::<String>()
        )
    }
    fn of_term(tree: &Tree, term: &Term) -> String {
        let stmt = &term.stmt;
        let names: Vec<_> = stmt.targets().map(|var| &tree[var].name).collect();
        let exprs: String = stmt.expressions().map(|expr| of_expr(tree, &tree[expr])).collect();
        let bodies: String = stmt.bodies().map(|body| of_term(tree, body)).collect();
        format!("[{:?} {names:?} {exprs} {bodies}]", std::mem::discriminant(stmt))
    }
    of_term(&program.tree, &program.root)
}

#[test]
fn printing_then_reading_is_the_identity_and_gives_no_warning() {
    for_all(
        40,
        program(Features { names: AWKWARD_NAMES, any_numerals: true, ..CONCURRENT }),
        |program| {
            let text = declared(&program, &S::Skip, Dress::Lines);
            let again =
                read(&format!("int v[3]; proc p(val x, res y) is skip end; {}", reprinted(&text)));
            assert_eq!(structure(&again), structure(&read(&text)), "{}", again.source.text());
            assert!(
                again.warnings.iter().all(|warning| warning.message.contains("counter")),
                "{:?}",
                again.warnings
            );
        },
    );
}

#[test]
fn a_program_reads_the_same_in_every_style() {
    for_all(12, program(Features { any_numerals: true, ..CONCURRENT }), |program| {
        let expected = structure(&read(&declared(&program, &S::Skip, Dress::Lines)));
        for dress in DRESSES {
            let text = declared(&program, &S::Skip, dress);
            assert_eq!(structure(&read(&text)), expected, "{dress:?}:\n{text}");
        }
    });
}

#[test]
fn scattered_white_space_keeps_the_meaning_or_gets_a_warning() {
    let gaps = prop::collection::vec(
        select(&[" ", " ", "  ", "\n", "\n ", "\n   ", "\t", "\n\t", " \n      "][..]),
        400,
    );
    let differed = std::cell::Cell::new(0);
    for_all(30, (program(Features { is_rich: false, ..CONCURRENT }), gaps), |(program, gaps)| {
        // A line that starts with `% ` is a comment.
        let rest = reprinted(&declared(&program, &S::Skip, Dress::Lines)).replace(" % ", " mod ");
        let text = format!("if x > 0 then skip else while y > 0 do y := 0 ; {rest}");
        let scattered: String =
            text.split(' ').zip(gaps.iter().cycle()).flat_map(|(word, gap)| [word, gap]).collect();
        let again = read(&scattered);
        let differs = structure(&again) != structure(&read(&text));
        assert!(
            !differs || again.warnings.iter().any(|warning| !warning.message.contains("counter")),
            "{scattered}"
        );
        differed.set(differed.get() + u32::from(differs));
    });
    assert!(differed.get() > 0, "no layout changed a meaning");
}

/// Either way, whatever is shown must be safe for a terminal.
fn survives(bytes: &[u8]) {
    let Ok(text) = decode(bytes, usize::MAX) else { return };
    let source = Arc::new(Source::new("test", &text));
    let shown = match ParsedProgram::read(&source, &Default::default()) {
        Err(error) => snippet(&source, &error, Charset::Unicode, Colors::Off),
        Ok(program) => prepare(program, &Overrides::default()).map_or_else(
            |error| error.to_string(),
            // Starting checks annotations, whose definitions may recurse as deep as the product allows.
            |loaded| {
                on_large_stack(|| {
                    exact(loaded.machine.tree(), &loaded.machine.residual(&loaded.start()))
                })
            },
        ),
    };
    assert!(
        !shown.is_empty() && !shown.contains(|c: char| c.is_control() && c != '\n'),
        "{shown:?}"
    );
}

const FRAGMENTS: &[&str] = &[
    "if ",
    " then ",
    " else ",
    "while ",
    " do ",
    " od",
    " fi",
    "begin ",
    "loc ",
    " end",
    "(",
    ")",
    "{",
    "}",
    "[",
    "]^1",
    ";",
    "\n",
    "\n  ",
    "\t",
    " := ",
    "=",
    "<-",
    "-",
    "−",
    "not ",
    "¬",
    "∀",
    "x",
    "ö",
    "1",
    "1:",
    ".",
    ",",
    "#",
    "//",
    "/*",
    "*)",
    " par ",
    "await ",
    "?",
    "\u{1b}",
    "\r",
    "goto ",
    "int ",
    "\"",
    "'",
    "\u{301}",
    "字",
    "// whilst: --",
    "repeat ",
    " until ",
    "for ",
    " to ",
    " or ",
    "||",
    "read ",
    "print \"",
    "a[",
    "]",
    "[]",
    "proc p",
    " is ",
    "call p",
    "(val a, res b)",
    "define f(n) = ",
    "f(",
    " ≜ ",
    "inv ",
    "pre ",
    "post ",
    "{x = 1}",
    "var ",
    "let ",
    " in ",
    "elif ",
    "cobegin ",
    " coend",
    "++",
    "for (",
    "program p",
    "end.",
    " # 0",
    "“",
    "input 0",
];

#[test]
fn arbitrary_text_never_panics() {
    for_all(150, prop::collection::vec(select(FRAGMENTS), 0..12), |fragments| {
        survives(fragments.concat().as_bytes())
    });
    for_all(30, prop::collection::vec(any::<u8>(), 0..40), |bytes| survives(&bytes));
}

#[test]
fn mutated_samples_never_panic() {
    let texts: Vec<_> = samples::all().map(|sample| sample.text).collect();
    let mutations = prop::collection::vec((any::<Index>(), 0..6usize, select(FRAGMENTS)), 1..4);
    for_all(120, (select(texts), mutations), |(text, mutations)| {
        survives(mutated(text, mutations).as_bytes());
    });
}

#[test]
fn mutated_rule_sets_never_panic() {
    let pieces = [
        "\"",
        "=",
        "[",
        "]",
        "\n",
        "{program}",
        "{heap}",
        "{bindings}",
        "version = ",
        "extends = ",
        "'",
        "\\u0000",
        "[names]",
        "字",
        "\u{1b}",
        "{",
        ".",
        "9",
        "",
    ];
    let mutations =
        prop::collection::vec((any::<Index>(), 0..9usize, select(pieces.to_vec())), 1..4);
    let starter = |name| rule_sets::starter(&RuleSource::BuiltIn(name).load().unwrap()).join("\n");
    let folder = tempfile::tempdir().unwrap();
    let texts = Vec::from_iter(rule_sets::names().map(starter));
    for_all(15, (select(texts), mutations), |(text, mutations)| {
        let path = folder.path().join("mutant.toml");
        std::fs::write(&path, mutated(&text, mutations)).unwrap();
        let overrides =
            Overrides { rule_set: Some(RuleSource::File(path)), ..Overrides::default() };
        let shown = prepare(read("x := 1; y := x"), &overrides).map_or_else(
            |error| error.to_string(),
            |loaded| {
                Notation::of_trace(&loaded.machine, Charset::Unicode, Style::EXACT)
                    .state(&loaded.start())
                    .to_string()
            },
        );
        assert!(
            !shown.is_empty() && !shown.contains(|c: char| c.is_control() && c != '\n'),
            "{shown:?}"
        );
    });
}
