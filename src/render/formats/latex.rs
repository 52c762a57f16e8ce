//! LaTeX for pdflatex. Every character of the user's is escaped, so none is a command.

use std::io::{self, Write};

use unicode_normalization::UnicodeNormalization;

use crate::render::derivation::figure::Pieces;
use crate::render::{Charset, DerivationFigure, Ink, Level, Text, rule_book, unscripted};
use crate::semantics::Semantics;

/// About how many characters fit a line. A fragment may land on a page with wide margins.
pub(crate) fn width(extent: Extent) -> usize {
    if extent == Extent::Standalone { 125 } else { 80 }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Extent {
    Fragment,
    Standalone,
}

const PREAMBLE: &str = r"\documentclass{article}
\usepackage[a4paper,margin=18mm]{geometry}
\usepackage{amssymb,bussproofs,graphicx}
\setlength{\parindent}{0pt}
% Centres a tree, and shrinks it if it is wider than the page.
\newsavebox{\treebox}
\newcommand{\fitted}[1]{\sbox{\treebox}{#1}\par\nobreak\medskip
  \centerline{\ifdim\wd\treebox>\linewidth\resizebox{\linewidth}{!}{\usebox{\treebox}}\else\usebox{\treebox}\fi}\bigskip}
\begin{document}
\small";

/// Each sign with its LaTeX. Longer spellings come before their prefixes.
#[rustfmt::skip]
const SYMBOLS: &[(&str, &str)] = &[
    (":=", ":="), ("<=", r"\leq"), (">=", r"\geq"), ("!=", r"\neq"), ("!->", r"\mathbin{!}\to"),
    ("-->a", r"\longrightarrow_a"), ("-->b", r"\longrightarrow_b"), ("-->", r"\longrightarrow"),
    ("=>", r"\Rightarrow"), ("⇒*", r"\Rightarrow^*"), ("⇒", r"\Rightarrow"),
    ("⟹", r"\Longrightarrow"), ("⟶", r"\longrightarrow"), ("↪", r"\hookrightarrow"),
    ("↓", r"\downarrow"), ("⟦", r"[\![\,"), ("⟧", r"\,]\!]"), ("∅", r"\emptyset"), ("·", r"\cdot"),
    ("->", r"\to"), ("→a", r"\to_a"), ("→b", r"\to_b"), ("→*", r"\to^*"), ("→", r"\to"),
    ("⇝", r"\leadsto"), ("⟨", r"\langle"), ("⟩", r"\rangle"), ("↦", r"\mapsto"),
    ("⇓", r"\Downarrow"), ("⊢", r"\vdash"), ("≤", r"\leq"), ("≥", r"\geq"), ("≠", r"\neq"),
    ("✗", r"\times"), ("✓", r"\checkmark"), ("…", r"\ldots"), ("¬", r"\neg"), ("∧", r"\wedge"),
    ("∨", r"\vee"), ("∀", r"\forall"), ("∃", r"\exists"), ("×", r"\times"), ("−", "-"),
    ("{", r"\{"), ("}", r"\}"), ("<", "<"), (">", ">"), ("|", "|"), ("\\", r"\backslash"),
    ("*", "*"), ("~", r"\sim"), ("^", r"\wedge"), ("'", "'"),
];

/// From α to ω.
const GREEK: &str = "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi \
    mathit{o} pi rho varsigma sigma tau upsilon phi chi psi omega";

/// From Α to Ω, with a gap where a final sigma would be.
const CAPITAL_GREEK: &str =
    "A B Gamma Delta E Z H Theta I K Lambda M N Xi O Pi P ? Sigma T Upsilon Phi X Psi Omega";

/// The letter that a command such as `\sigma` prints.
pub(crate) fn greek(command: &str) -> Option<char> {
    let find = |names: &'static str, first: char| {
        (first..).zip(names.split(' ')).find(|(_, name)| *name == command && name.len() > 1)
    };
    find(GREEK, 'α').or_else(|| find(CAPITAL_GREEK, 'Α')).map(|(letter, _)| letter)
}

/// A letter with accents, put together from its parts.
fn accented(character: char) -> Option<String> {
    const MARKS: &str = "\u{300}\u{301}\u{302}\u{303}\u{304}\u{306}\u{307}\u{308}\u{30A}\u{30B}\u{30C}\u{323}\u{326}\u{327}\u{331}";
    const COMMANDS: &str = "`'^~=u.\"rHvdccb";
    let mut parts = character.nfd();
    let letter = parts.next().filter(|&letter| letter != character && letter.is_alphabetic())?;
    parts.try_fold(escape(&letter.to_string(), Ink::Name), |base, mark| match mark {
        // The usual fonts have no ogonek, but a turned comma is much like one.
        '\u{328}' => Some(format!(r"\mbox{{{base}\llap{{\lower1.5ex\hbox{{`}}}}}}")),
        _ => Some(format!(
            "\\{}{{{base}}}",
            COMMANDS.chars().nth(MARKS.chars().position(|known| known == mark)?)?
        )),
    })
}

pub(crate) fn begin(out: &mut dyn Write, extent: Extent, packages: &str) -> io::Result<()> {
    match extent {
        Extent::Standalone => writeln!(out, "{PREAMBLE}"),
        Extent::Fragment => writeln!(out, r"% Needs \usepackage{{{packages}}}"),
    }
}

pub(crate) fn end(out: &mut dyn Write, extent: Extent) -> io::Result<()> {
    if extent == Extent::Standalone { writeln!(out, r"\end{{document}}") } else { Ok(()) }
}

/// A paragraph whose later lines hang.
pub(crate) fn hanging(out: &mut dyn Write, indent: &str, content: &str) -> io::Result<()> {
    writeln!(out, r"{{\raggedright\noindent\hangindent={indent} {content}\par}}")
}

pub(crate) fn escape(mut text: &str, ink: Ink) -> String {
    // A long number or name may break at the end of a line.
    const UNBROKEN: usize = 24;
    let (mut escaped, mut run) = (String::new(), 0);
    while let Some(character) = text.chars().next() {
        if let Some((exponent, rest)) =
            exponent(text).filter(|_| matches!(ink, Ink::Number | Ink::Prose))
        {
            escaped.push_str(&format!("${{}}^{{{exponent}}}$"));
            text = rest;
            continue;
        }
        if let Some((symbol, math)) = SYMBOLS.iter().find(|(symbol, _)| text.starts_with(symbol)) {
            escaped.push_str(&format!("${{{math}}}$"));
            text = &text[symbol.len()..];
            continue;
        }
        text = &text[character.len_utf8()..];
        run = if character == ' ' { 0 } else { run + 1 };
        match character {
            '-' if matches!(ink, Ink::Symbol | Ink::Number) => escaped.push_str("${-}$"),
            '#' | '$' | '%' | '&' | '_' => escaped.extend(['\\', character]),
            '`' => {}
            '"' => escaped.push_str(r"\texttt{\char34}"),
            ' ' => escaped.push_str(r"\ "),

            _ if let Some((_, level)) = unscripted(character) => {
                // Scripts in a row stand over one another, as in a book.
                let scripts = std::iter::once(character).chain(text.chars()).map_while(unscripted);
                let scripts: Vec<_> = scripts.collect();
                let at = |wanted| {
                    scripts
                        .iter()
                        .filter(|(_, level)| *level == wanted)
                        .map(|(plain, _)| plain)
                        .collect::<String>()
                };
                escaped.push_str(&match scripts[..] {
                    [(digit @ '0'..='9', _)] if level == Level::Lowered => {
                        format!("${{}}_{digit}$")
                    }
                    _ => format!(
                        r"${{}}^{{\mathrm{{{}}}}}_{{\mathrm{{{}}}}}$",
                        at(Level::Raised),
                        at(Level::Lowered)
                    ),
                });
                text = text.trim_start_matches(|next| unscripted(next).is_some());
            }
            'α'..='ω'
                if let Some(name) = GREEK.split(' ').nth(character as usize - 'α' as usize) =>
            {
                escaped.push_str(&format!(r"$\{name}$"))
            }
            'Α'..='Ω'
                if let Some(name) =
                    CAPITAL_GREEK.split(' ').nth(character as usize - 'Α' as usize) =>
            {
                escaped.push_str(&if name.len() == 1 {
                    name.to_owned()
                } else {
                    format!(r"$\{name}$")
                })
            }
            _ if is_in_every_font(character) => escaped.push(character),
            _ => escaped.push_str(
                &accented(character).unwrap_or_else(|| format!("[U+{:04X}]", character as u32)),
            ),
        }
        if run > 0 && run % UNBROKEN == 0 {
            escaped.push_str("\\allowbreak%\n");
        }
    }
    escaped
}

/// The exponent in a value with symbols that `text` starts with, as in `^2` or `^(n - 1)`, and the rest.
fn exponent(text: &str) -> Option<(&str, &str)> {
    let rest = text.strip_prefix('^')?;
    let length = match rest.starts_with('(') {
        true => rest.find(')')? + 1,
        false => rest.find(|c: char| !c.is_ascii_alphanumeric()).unwrap_or(rest.len()),
    };
    let (exponent, rest) = rest.split_at(length);
    let inside = exponent.strip_prefix('(').unwrap_or(exponent);
    let is_plain = inside.chars().all(|c| c.is_ascii_alphanumeric() || " +-*/)".contains(c));
    (is_plain && length > 0).then_some((exponent, rest))
}

/// Whether pdflatex can set the character with no package for its script.
fn is_in_every_font(character: char) -> bool {
    const LATIN: &str = "ĂăĆćČčĎďĚěĞğİıŁłŃńŇňŐőŒœŘřŚśŞşŠšŢţŤťŮůŰűŸŹźŻżŽž";
    character.is_ascii_graphic()
        || matches!(character, 'À'..='ÿ') && !"Ð×Þð÷þ".contains(character)
        || LATIN.contains(character)
}

pub(crate) fn styled(text: &Text) -> String {
    // TeX reads a line at a time, into a buffer of fixed size.
    const LONGEST_LINE: usize = 1000;
    let (mut styled, mut line_start) = (String::new(), 0);
    for (piece, ink, _) in text.pieces() {
        let escaped = escape(piece, ink);
        styled.push_str(&match ink {
            Ink::Keyword => format!(r"\textbf{{{escaped}}}"),
            Ink::Name | Ink::Meta => format!(r"\textit{{{escaped}}}"),
            Ink::Rule => format!(r"\textsf{{\scriptsize {escaped}}}"),
            _ => escaped,
        });
        if styled.len() - line_start > LONGEST_LINE {
            styled.push_str("%\n");
            line_start = styled.len();
        }
    }
    styled
}

pub(crate) fn table_row(out: &mut dyn Write, cells: &[String]) -> io::Result<()> {
    let cells: Vec<_> = cells.iter().map(|cell| escape(cell, Ink::Number)).collect();
    writeln!(out, r"\relax {} \\", cells.join(" & "))
}

pub(crate) fn table_heading(out: &mut dyn Write, cells: &[String]) -> io::Result<()> {
    writeln!(out, "{}", PREAMBLE.replace("graphicx}", "graphicx,longtable}"))?;
    writeln!(out, r"\begin{{longtable}}{{r|{}}}", "c".repeat(cells.len()))?;
    table_row(out, cells)?;
    writeln!(out, r"\hline\endhead")
}

pub(crate) fn table_end(out: &mut dyn Write) -> io::Result<()> {
    writeln!(out, r"\end{{longtable}}").and_then(|()| end(out, Extent::Standalone))
}

pub(crate) fn figure(
    out: &mut dyn Write,
    figure: &DerivationFigure,
    extent: Extent,
) -> io::Result<()> {
    begin(out, extent, "amssymb,bussproofs")?;
    trees(out, figure, extent)?;
    end(out, extent)
}

/// The pieces of a figure and its legend, inside a document.
pub(crate) fn trees(
    out: &mut dyn Write,
    figure: &DerivationFigure,
    extent: Extent,
) -> io::Result<()> {
    let (open, close) = match extent {
        Extent::Fragment => (r"\begin{prooftree}", r"\end{prooftree}"),
        Extent::Standalone => (r"\fitted{%", r"\DisplayProof}"),
    };
    let pieces = Pieces::fitting(figure, width(extent));
    for root in pieces.roots() {
        if let Some(name) = &pieces.names[root] {
            writeln!(out, r"\noindent {}:\par\nopagebreak", styled(name))?;
        }
        writeln!(out, "{open}")?;
        inference(out, &pieces, root)?;
        writeln!(out, "{close}")?;
    }
    if !figure.legend.is_empty() {
        writeln!(out, r"\noindent where\par\nopagebreak")?;
    }
    for entry in &figure.legend {
        hanging(out, "4em", &format!(r"\quad {}", styled(entry)))?;
    }
    Ok(())
}

/// Lines of a program, each with its indentation in columns.
pub(crate) fn listing(
    out: &mut dyn Write,
    lines: &[(usize, Text)],
    extent: Extent,
) -> io::Result<()> {
    begin(out, extent, "amssymb")?;
    for (indentation, line) in lines {
        let indentation = (*indentation).min(24);
        hanging(
            out,
            &format!("{}em", indentation + 3),
            &format!(r"\hspace*{{{indentation}em}}{}", styled(line)),
        )?;
    }
    end(out, extent)
}

pub(crate) fn rule_book(
    out: &mut dyn Write,
    semantics: &Semantics,
    extent: Extent,
) -> io::Result<()> {
    begin(out, extent, "amssymb,bussproofs")?;
    writeln!(out, r"\section*{{{}}}", escape(&semantics.title, Ink::Prose))?;
    for (title, rules) in rule_book::chapters(semantics) {
        writeln!(out, r"\subsection*{{{title}}}")?;
        writeln!(out, r"\begin{{center}}\setlength{{\lineskip}}{{4ex}}")?;
        for rule in rules {
            let figure = rule_book::figure(semantics, rule, Charset::Unicode);
            inference(out, &Pieces::fitting(&figure, usize::MAX), 0)?;
            writeln!(out, r"\DisplayProof\hspace{{2em}}")?;
        }
        writeln!(out, r"\end{{center}}")?;
    }
    end(out, extent)
}

/// Writes one inference and its premises. It recurses only within one piece, whose height is
/// limited.
fn inference(out: &mut dyn Write, pieces: &Pieces<'_>, index: usize) -> io::Result<()> {
    const BY_PREMISES: [&str; 6] = ["Unary", "Unary", "Binary", "Trinary", "Quaternary", "Quinary"];
    let this = &pieces.figure.inferences[index];
    let axiom = |out: &mut dyn Write, content: String| writeln!(out, r"\AxiomC{{{content}}}");
    let Some(rule) = &this.rule else { return axiom(out, styled(&this.conclusion)) };
    // bussproofs takes five premises at most, so any more stand side by side as one.
    let (drawn, listed) = this.premises.split_at(this.premises.len().min(4));
    for &premise in drawn {
        match &pieces.names[premise] {
            Some(name) => axiom(out, styled(name))?,
            None => inference(out, pieces, premise)?,
        }
    }
    let brief = |&premise: &usize| {
        pieces.names[premise].as_ref().unwrap_or(&pieces.figure.inferences[premise].conclusion)
    };
    let extra: Vec<_> = listed.iter().map(brief).chain(&this.conditions).map(styled).collect();
    let has_extra = !extra.is_empty() || drawn.is_empty();
    if has_extra {
        axiom(out, extra.join("\\qquad%\n"))?;
    }
    let arity = BY_PREMISES[drawn.len() + usize::from(has_extra)];
    writeln!(out, r"\RightLabel{{{}}}\{arity}InfC{{{}}}", styled(rule), styled(&this.conclusion))
}
