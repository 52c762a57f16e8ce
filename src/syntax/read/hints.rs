//! Names the cause, and the fix, when text cannot be read.

use super::functions::Functions;
use super::grammar::{Production, is_blank, prefix, skip_blanks};
use super::keywords::Keywords;
use crate::syntax::{Diagnostic, Parsed, Span, nearest};

const AS_PROC: &str = "write `proc f(val n, res r) is r := ... end` and `call f(2; x)`, or for an \
                       expression `define f(n) = ...`";

/// The words that start a construct of other languages, its name, and the nearest way to write it.
const LACKING: &[(&[&str], &str, &str)] = &[
    (
        &["function", "func", "fun", "fn", "def", "void", "return"],
        "functions with `return`",
        AS_PROC,
    ),
    (&["foreach"], "loops over a collection", "write `for i := 1 to n do S`"),
    (
        &["try", "catch", "throw", "raise"],
        "`try` and exceptions",
        "check with `if` first, or end the run with `abort`",
    ),
    (&["let"], "other forms of `let`", "write `let x := a in ... end`, or just `x := a`"),
    (&["program"], "other forms of header", "write `program name;`, or no header at all"),
    (&["array"], "declarations of arrays", "just use it, as in `a[0] := 1` or `a := [1, 2, 3]`"),
    (&["string"], "variables that hold text", ONLY_INTEGERS),
    (
        &["float", "real", "double", "char"],
        "types other than integers",
        "use an integer variable; it needs no declaration",
    ),
    (
        &["break", "continue", "exit"],
        "jumps out of a loop",
        "set a variable, and test it in the loop's condition",
    ),
    (
        &["goto"],
        "`goto` statements",
        "use `while`, or number every line (`1: goto 3`) to write WHILE3ADDR",
    ),
    (&["switch", "case"], "`switch` statements", "write `if ... then ... else if ...`"),
];

const SEPARATORS: (&str, &str) = (
    "an integer is written with digits only",
    "leave out separators; there are no decimal numbers",
);
const TRAILING_COMMENT: &str = "for a comment after code, write `//`";

const ONLY_INTEGERS: &str = "every value is an integer; `print \"x is \", x` prints text";

fn lacking(span: Span, construct: &str, fix: &str) -> Diagnostic {
    Diagnostic::error(span, format!("{construct} are not in the language")).help(fix)
}

fn word_at(code: &str, offset: usize) -> Option<&str> {
    prefix(Production::maybe_word, &code[offset..]).map(|pair| pair.as_str())
}

/// The word, numeral or character at `offset`.
fn token_at(code: &str, offset: usize) -> Span {
    let digits = code[offset..].bytes().take_while(u8::is_ascii_digit).count();
    let character = code[offset..].chars().next().map_or(0, char::len_utf8);
    Span::new(offset, offset + word_at(code, offset).map_or(character.max(digits), str::len))
}

/// "expected X, found Y". At the end of the text it points just past the last thing written.
pub(crate) fn expected(code: &str, offset: usize, what: &str) -> Diagnostic {
    let span = token_at(code, skip_blanks(code, offset));
    let last_written = code[..span.start()].trim_end_matches(is_blank).len();
    if span.range().is_empty() {
        return Diagnostic::error(
            Span::at(last_written),
            format!("expected {what}, but the text ends here"),
        );
    }
    let error =
        Diagnostic::error(span, format!("expected {what}, found `{:.40}`", &code[span.range()]));
    match code[span.range()].chars().next() {
        Some('\u{2400}'..='\u{2421}') => error
            .help("that is a control character, perhaps from a terminal's colour codes; delete it"),
        Some('�') => error.help(
            "that is a byte or character that cannot be shown; delete it, and save the file as \
             UTF-8",
        ),
        _ => error,
    }
}

/// Verifiers write `*` or `nondet` for a value that is chosen anew each time.
pub(crate) const FOR_ANY_VALUE: &str =
    "for a new value each time, write `read x`; for a free choice, write `S1 or S2`";

/// Whether verifiers use this name for such a value.
pub(crate) fn is_name_of_choice(name: &str) -> bool {
    const NAMES: [&str; 7] = ["unknown", "random", "rand", "havoc", "nd", "any", "arbitrary"];
    let name = name.to_lowercase();
    name.contains("nondet") || NAMES.contains(&name.as_str())
}

pub(crate) fn any_value(span: Span) -> Diagnostic {
    Diagnostic::error(span, "there is no sign for an arbitrary value").help(FOR_ANY_VALUE)
}

pub(crate) fn power_or_and(span: Span) -> Diagnostic {
    Diagnostic::error(span, "this `^` could be a power, or mean \"and\"")
        .help("for a power, leave out the spaces, as in `2^n`; to join two conditions, write `and`")
}

pub(crate) fn hash(offset: usize) -> Diagnostic {
    Diagnostic::error(
        Span::new(offset, offset + 1),
        "this `#` could mean \"not equal\", or start a comment",
    )
    .help("write `!=` for the one, and `//` for the other")
}

/// The error for a name directly before the `(` at `bracket`, which looks like a call.
pub(crate) fn call(code: &str, bracket: usize) -> Diagnostic {
    let start = code[..bracket].trim_end_matches(char::is_alphanumeric).len();
    let span = Span::new(start, bracket);
    if is_name_of_choice(&code[span.range()]) {
        let message =
            format!("there is no function `{:.40}` for an arbitrary value", &code[span.range()]);
        return Diagnostic::error(span, message).help(FOR_ANY_VALUE);
    }
    input(code, span).unwrap_or_else(|| {
        let message = format!(
            "`{:.40}` is not defined, so it cannot be applied in an expression",
            &code[span.range()]
        );
        Diagnostic::error(span, message)
            .help(format!("functions with `return` are not in the language; {AS_PROC}"))
            .help("to multiply, write `*`")
    })
}

fn input(code: &str, span: Span) -> Option<Diagnostic> {
    let word = code[span.range()].to_ascii_lowercase();
    matches!(word.as_str(), "read" | "input" | "readln" | "scanf").then(|| {
        Diagnostic::error(span, format!("`{word}` cannot be used like this"))
            .help("input goes straight into a variable: write `read x`")
    })
}

pub(crate) fn check_numeral(span: Span, after: &str) -> Parsed<()> {
    let mut following = after.chars();
    let (message, help) = match (following.next(), following.next()) {
        (Some('.'), Some('0'..='9')) | (Some('e' | 'E'), Some('0'..='9')) => (
            "this is a decimal number, but every value is an integer",
            "use whole numbers, scaled if need be: 150 for 1.50",
        ),
        (Some('_' | '\''), Some('0'..='9')) => SEPARATORS,
        (Some('x' | 'b'), Some('0'..='9' | 'a'..='f' | 'A'..='F')) => {
            ("an integer is written in base ten", "convert it to base ten")
        }
        _ => return Ok(()),
    };
    Err(Diagnostic::error(Span::new(span.start(), span.end() + 1), message).help(help))
}

/// Refuses `a -- b`, which could subtract a negation or be `a` and a comment.
pub(crate) fn check_double_dash(code: &str, second: Span) -> Parsed<()> {
    if !code[..second.start()].ends_with('-') || !code[second.start()..].starts_with("- ") {
        return Ok(());
    }
    Err(Diagnostic::error(
        Span::new(second.start() - 1, second.end()),
        "this `--` can be read in two ways",
    )
    .help(TRAILING_COMMENT)
    .help("to subtract a negation, write `a - (-b)`"))
}

fn string(code: &str, offset: usize) -> Option<Diagnostic> {
    let error = |message| Diagnostic::error(token_at(code, offset), message);
    match code[offset..].chars().next()? {
        '"' if prefix(Production::text, &code[offset..]).is_some() => {
            Some(error("strings can only be printed").help(ONLY_INTEGERS))
        }
        '"' | '“' | '„' => {
            Some(error("this string is not closed on its line").help("end it with `\"`"))
        }
        '\'' | '‘' => Some(error("strings go in double quotes").help(ONLY_INTEGERS)),
        _ => None,
    }
}

pub(crate) fn missing_operand(code: &str, offset: usize) -> Diagnostic {
    let offset = skip_blanks(code, offset);
    let before = code[..offset].trim_end_matches(is_blank);
    let error = expected(code, offset, "a number, a variable or a condition");
    let pair = (before.chars().next_back(), code[offset..].chars().next());
    match pair {
        _ if let Some(error) = string(code, offset) => error,
        (Some(last), Some('*' | '⋆' | '?')) if last.is_alphabetic() || "(=".contains(last) => {
            any_value(token_at(code, offset))
        }
        _ if ["…", "⋯", "..", ". ."].iter().any(|dots| code[offset..].starts_with(dots)) => {
            Diagnostic::error(error.span, "dots cannot stand for the terms that are left out").help(
                "write `n!`, or a definition such as `define sum(n) = if n <= 0 then 0 else n + sum(n - 1)`",
            )
        }
        (_, Some('.')) => error.help("every value is an integer: there are no decimal numbers"),
        (Some('='), Some('{')) => {
            error.help("the cells of an array go in square brackets: `[1, 2]`")
        }

        (Some('='), Some('<')) => error.help("write `<=`"),

        (Some('~'), Some('=')) => error.help("write `!=` for \"not equal\""),
        // The operand is missing from the earlier line; the next statement is not at fault.
        _ if code[before.len()..offset].contains('\n') && offset < code.len() => Diagnostic::error(
            Span::at(before.len()),
            "expected a number, a variable or a condition, but the line ends here",
        ),
        _ => error,
    }
}

/// The error for a bracket at `opening` that should have been closed at `offset`.
pub(crate) fn unclosed(code: &str, opening: usize, offset: usize) -> Diagnostic {
    let offset = skip_blanks(code, offset);
    let (open, close) = match code.as_bytes().get(opening) {
        Some(b'[') => ('[', ']'),
        Some(b'{') => ('{', '}'),
        Some(b'|') => ('|', '|'),
        _ => ('(', ')'),
    };
    match code[offset..].chars().next() {
        Some('#') => hash(offset),
        Some(',') if let Some(error) = separator(code, offset) => error,
        Some('(') if code[..offset].ends_with(char::is_alphabetic) => call(code, offset),
        _ => expected(code, offset, &format!("`{close}` to close the `{open}`"))
            .related(token_at(code, opening), "opened here"),
    }
}

/// The error for an annotation that has a whole condition up to `end`, and then something else.
pub(crate) fn unfinished_annotation(code: &str, opening: usize, end: usize) -> Diagnostic {
    let error = unclosed(code, opening, end);
    let help = match code[end..].trim_start_matches(' ').chars().next() {
        _ if !error.help.is_empty() => return error,
        Some(',' | ';') => "join two conditions with `and`",

        Some(next) if next.is_alphanumeric() => "is `*` or `and` missing before it?",
        _ => return error,
    };
    error.help(help)
}

/// The error for a comma at `offset`, if it stands between two digits.
fn separator(code: &str, offset: usize) -> Option<Diagnostic> {
    let around = code.as_bytes().get(offset.checked_sub(1)?..offset + 2)?;
    matches!(around, [b'0'..=b'9', b',', b'0'..=b'9'])
        .then(|| Diagnostic::error(token_at(code, offset), SEPARATORS.0).help(SEPARATORS.1))
}

/// The error for text at `offset` that starts no phrase.
pub(crate) fn unreadable(code: &str, offset: usize, functions: &Functions) -> Diagnostic {
    let span = token_at(code, offset);
    let before = code[..offset].trim_end_matches(is_blank);
    if let Some(name) = before.strip_suffix('(')
        && name.ends_with(char::is_alphabetic)
        && !Keywords::RESERVED.iter().any(|keyword| name.ends_with(keyword))
    {
        return call(code, name.len());
    }
    if word_at(code, offset).is_some() {
        return stray_word(code, span, functions);
    }
    let error = expected(code, offset, "a statement");
    match code[offset..].chars().next() {
        _ if let Some(error) = string(code, offset) => error,
        Some('^' | '²' | '³') => error.help("there is no power operator: multiply in a loop"),
        Some('-' | '%') => error.help(TRAILING_COMMENT),
        Some(',') => {
            separator(code, offset).unwrap_or_else(|| error.help("separate statements with `;`"))
        }
        Some('[') if before.ends_with(']') => {
            error.help("an array has one index, as in `a[i * n + j]`")
        }
        Some(':') if code[offset..].starts_with(":=") => {
            error.help("only a variable can be assigned to; in a condition, compare with `=`")
        }
        Some(':') if ["then", "do"].iter().any(|word| before.ends_with(word)) => {
            error.help("leave out the `:`")
        }
        Some(':') => error.help("a colon can follow only `else`, or the guard of `if` or `while`"),
        Some('0'..='9') if before.ends_with("repeat") => {
            error.help("to count rounds, write `for i := 1 to n do S`")
        }
        Some('0'..='9') if !before.is_empty() => error.help("is an operator missing before it?"),
        Some(other) if !other.is_ascii() && error.help.is_empty() => {
            error.help(format!("the character U+{:04X} has no meaning here", other as u32))
        }
        _ => error,
    }
}

fn stray_word(code: &str, span: Span, functions: &Functions) -> Diagnostic {
    let word = &code[span.range()];
    let lower = word.to_lowercase();
    let after = code[span.end()..].trim_start_matches([' ', '\t']);
    let shown = format!("{word:.40}");
    if let Some((_, construct, fix)) = LACKING.iter().find(|(words, ..)| words.contains(&&*lower)) {
        return lacking(span, construct, fix);
    }
    if let Some(error) = input(code, span) {
        return error;
    }
    if ["proc", "procedure", "call"].contains(&&*lower) {
        return expected(code, span.end(), "the name of a procedure");
    } else if lower == "for" {
        return Diagnostic::error(span, "this `for` is in neither of the two forms")
            .help("write `for i := 1 to n do S` or `for (i = 0; i < n; i++) S`");
    } else if Keywords::RESERVED.contains(word) {
        return match prefix(Production::assigns, after) {
            Some(_) => Diagnostic::error(
                span,
                format!("`{word}` is reserved, so it cannot name a variable"),
            )
            .help("choose another name"),
            None => expected(code, span.start(), "a statement"),
        };
    }
    if lower == "define" || after.starts_with('(') && functions.is_applied(word, after) {
        return Diagnostic::error(span, "this is neither a statement nor a whole definition").help(
            "write `define f(n) = ...` or `f(n) ≜ ...`, and use it in an expression: `x := f(3)`",
        );
    } else if lower == "loc" {
        return Diagnostic::error(span, "`loc` declares one variable, directly after `begin`")
            .help("write `begin loc x := 0; ... end`, and nest blocks for more variables");
    }
    let error = Diagnostic::error(
        span,
        format!("`{shown}` starts no statement: it is not a keyword, and no `:=` follows it"),
    );
    // A single letter gets no suggestion, because any is close to `if` or `do`.
    let keyword = nearest(word, Keywords::SUGGESTED.iter()).filter(|_| word.chars().count() > 1);
    match after.as_bytes() {
        [b'[', ..] if keyword.is_none() => {
            error.help(format!("set one cell with `{shown}[i] := ...`; an array has one index"))
        }

        [sign @ (b'/' | b'%'), b'=', ..] => {
            error.help(format!("write `{shown} := {shown} {} ...`", char::from(*sign)))
        }
        [b'=', b'=', ..] => error.help("`==` compares; `:=` assigns"),
        [b':', b' ', b'=', ..] => error.help("write `:=` with nothing between the two signs"),
        [b',', ..] => error.help("to assign several at once, write `x, y := 1, 2`"),
        _ if let Some(keyword) = keyword.filter(|&keyword| keyword != lower) => {
            error.help(format!("did you mean `{keyword}`?"))
        }
        [b'(', ..] => {
            Diagnostic::error(span, format!("there is no procedure `{shown}`")).help(AS_PROC)
        }
        _ if code[..span.start()].trim_end_matches(' ').ends_with(char::is_alphanumeric) => {
            error.help("or is an operator such as `*` missing before it?")
        }
        _ => error,
    }
}
