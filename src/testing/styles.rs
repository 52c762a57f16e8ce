//! Writes one program in the ways that different courses would.

use super::naive::{A, S};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Dress {
    /// Round brackets, one statement a line.
    Lines,
    Braces,
    BeginEnd,
    UpperCase,
    OdFi,
    DoEnd,
    Indented,
    /// Labels, and symbols as in a PDF.
    Typeset,
    /// No `then`, `else` or `do`.
    Bare,
}

pub const DRESSES: [Dress; 9] = [
    Dress::Lines,
    Dress::Braces,
    Dress::BeginEnd,
    Dress::UpperCase,
    Dress::OdFi,
    Dress::DoEnd,
    Dress::Indented,
    Dress::Typeset,
    Dress::Bare,
];

fn expression(expr: &A, dress: Dress) -> String {
    let canonical_text = |plain: &str| {
        let (typeset, braces) = match plain {
            "and" => ("∧", "&&"),
            "or" => ("∨", "||"),
            "not " => ("¬", "!"),
            "->" => ("→", "->"),
            "=" => ("=", "=="),
            "!=" => ("≠", "<>"),
            "<=" => ("≤", "<="),
            "-" => ("−", "-"),
            "*" => ("×", "*"),
            "%" => ("mod", "%"),
            "true" => ("⊤", "tt"),
            "false" => ("⊥", "ff"),
            other => (other, other),
        };
        match dress {
            Dress::Typeset => typeset.to_owned(),
            Dress::Braces => braces.to_owned(),
            Dress::UpperCase => plain.to_uppercase(),
            _ => plain.to_owned(),
        }
    };
    match expr {
        A::Num(number) => number.to_string(),
        A::Bool(truth) => canonical_text(&truth.to_string()),
        A::Var("not") => "(not)".to_owned(),
        A::Var(name) => (*name).to_owned(),
        A::Cell(index) => format!("v[{}]", expression(index, dress)),
        A::Not(inner) => format!("({}{})", canonical_text("not "), expression(inner, dress)),
        A::Op(operator, left, right) => format!(
            "({} {} {})",
            expression(left, dress),
            canonical_text(operator),
            expression(right, dress)
        ),
    }
}

pub fn write(program: &S, dress: Dress) -> String {
    let (expr, part) = (|expr| expression(expr, dress), |part: &S| write(part, dress));
    let word = |keyword: &str| {
        if dress == Dress::UpperCase { keyword.to_uppercase() } else { keyword.to_owned() }
    };
    let indent = |part: &S| format!("\n{}", write(part, dress)).replace('\n', "\n\t");
    let group = |inner: &S| match dress {
        Dress::Braces => format!("{{ {}; }}", part(inner)),
        Dress::BeginEnd => format!("begin {} end", part(inner)),
        Dress::Indented => format!("({}\n)", indent(inner)),
        _ => format!("({})", part(inner)),
    };
    // An indented body must not start with a bracket, which would be the whole body.
    let body = |inner: &S| {
        if part(inner).starts_with('(') { format!(" {}", group(inner)) } else { indent(inner) }
    };
    match (program, dress) {
        (S::Done, _) => String::new(),
        (S::Skip, _) => word("skip"),
        (S::Abort, _) => word("abort"),
        (S::Assign(name, value), Dress::Braces) => format!("{name} = {}", expr(value)),
        (S::Assign(name, value), Dress::Typeset) => format!("[{name}\u{A0}← {}]^1", expr(value)),
        (S::Assign(name, value), Dress::Bare) => format!("{name} <- {}", expr(value)),
        (S::Assign(name, value), _) => format!("{name} := {}", expr(value)),
        (S::Print(value), _) => format!(
            "{} {}",
            word(if dress == Dress::OdFi { "write" } else { "print" }),
            expr(value)
        ),
        (S::Test(guard), _) => format!("?{}", expr(guard)),
        (S::Assert(guard), Dress::Braces) => format!("assert {{ {} }}", expr(guard)),
        (S::Assert(guard), _) => format!("{} {}", word("assert"), expr(guard)),
        (S::Seq(first, second), _) => {
            let first = if matches!(**first, S::Seq(..)) { group(first) } else { part(first) };
            let separator = match dress {
                Dress::Indented | Dress::DoEnd => "\n",
                Dress::Lines => ";\n",
                Dress::OdFi => "; (* then *) ",
                _ => "; ",
            };
            format!("{first}{separator}{}", part(second))
        }
        (S::If(guard, yes, no), Dress::OdFi) => {
            format!("if {} then {} else {} fi", expr(guard), part(yes), part(no))
        }
        (S::If(guard, yes, no), Dress::DoEnd) => {
            format!("if {} then\n{}\nelse\n{}\nend", expr(guard), part(yes), part(no))
        }
        (S::If(guard, yes, no), Dress::Indented) => {
            format!("if {} then{}\nelse{}", expr(guard), body(yes), body(no))
        }
        (S::If(guard, yes, no), Dress::Braces) => {
            format!("if ({}) {} else {}", expr(guard), group(yes), group(no))
        }
        (S::If(guard, yes, no), Dress::Bare) => {
            format!("if {} {} {}", expr(guard), group(yes), group(no))
        }
        (S::If(guard, yes, no), _) => format!(
            "{} {} {} {} {} {}",
            word("if"),
            expr(guard),
            word("then"),
            group(yes),
            word("else"),
            group(no)
        ),
        (S::While(guard, inner), Dress::OdFi) => {
            format!("while {} do {} od", expr(guard), part(inner))
        }
        (S::While(guard, inner), Dress::DoEnd) => {
            format!("while {} do\n{}\nend", expr(guard), part(inner))
        }
        (S::While(guard, inner), Dress::Indented) => {
            format!("while {} do{}", expr(guard), body(inner))
        }
        (S::While(guard, inner), Dress::Braces | Dress::Bare) => {
            format!("while ({}) {}", expr(guard), group(inner))
        }
        (S::While(guard, inner), _) => {
            format!("{} {} {} {}", word("while"), expr(guard), word("do"), group(inner))
        }
        (S::Block(name, value, inner), _) => format!(
            "{} {name} := {};{}\n{}",
            word("begin loc"),
            expr(value),
            indent(inner),
            word("end")
        ),
        (S::Await(guard, inner), _) => format!(
            "{} {} {}{}\n{}",
            word("await"),
            expr(guard),
            word("protect"),
            indent(inner),
            word("end")
        ),
        (S::Repeat(inner, guard), _) => {
            format!("{}{}\n{} {}", word("repeat"), indent(inner), word("until"), expr(guard))
        }
        (S::For(name, first, last, stride, inner), _) => {
            let body = match dress {
                Dress::OdFi => format!(" {} od", part(inner)),
                Dress::DoEnd => format!("\n{}\nend", part(inner)),
                Dress::Indented => body(inner),
                _ => format!(" {}", group(inner)),
            };
            let to = word(if *stride > 0 { "to" } else { "downto" });
            format!(
                "{} {name} := {} {to} {} {}{body}",
                word("for"),
                expr(first),
                expr(last),
                word("do")
            )
        }
        (S::Or(left, right), Dress::Braces) => format!("{} [] {}", group(left), group(right)),
        (S::Or(left, right), _) => format!("{} {} {}", group(left), word("or"), group(right)),
        (S::Store(index, value), _) => format!("v[{}] := {}", expr(index), expr(value)),
        (S::Fill(cells), _) => {
            format!("v := [{}]", cells.iter().map(expr).collect::<Vec<_>>().join(", "))
        }
        (S::Read(name), Dress::Braces) => format!("{name} = read()"),
        (S::Read(name), _) => format!("{} {name}", word("read")),
        (S::PrintText, _) => r#"print "a \"text\"""#.to_owned(),
        (S::Call(value, name), Dress::Bare) => format!("p({}, {name})", expr(value)),
        (S::Call(value, name), _) => format!("{} p({}; {name})", word("call"), expr(value)),
        (S::Inside(..), _) => panic!("an open call does not read back"),
        (S::Par(left, right), Dress::Braces) => format!("{} || {}", group(left), group(right)),
        (S::Par(left, right), Dress::Typeset) => format!("{} ∥ {}", group(left), group(right)),
        (S::Par(left, right), _) => format!("{} {} {}", group(left), word("par"), group(right)),
    }
}

/// The program, after the declarations of the array and the procedure.
pub fn declared(program: &S, procedure: &S, dress: Dress) -> String {
    let program = write(program, dress);
    // Without a procedure, `explore` has more to reduce.
    let calls = program.contains("p(");
    let procedure =
        calls.then(|| format!("proc p(val x, res y) is\n{}\nend;\n", write(procedure, dress)));
    format!("int v[3];\n{}{program}", procedure.unwrap_or_default())
}
