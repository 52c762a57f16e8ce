//! What LaTeX source prints, as plain text.

use std::sync::LazyLock;

use rustc_hash::FxHashMap;

use crate::render::latex::greek;

/// Ends a printed row, but no line of the source.
pub(crate) const ROW_BREAK: char = '\u{B}';
/// Ends a line of the source, but no printed row.
pub(crate) const LINE_BREAK: char = '\u{C}';
/// Stands for an inference, which has no place in a trace.
pub(crate) const INFERENCE: char = '╪';

const MAX_DEPTH: usize = 50;

/// Each text, with the commands that print it.
#[rustfmt::skip]
const SYMBOLS: &[(&str, &str)] = &[
    ("⟨", "langle lang"), ("⟩", "rangle rang"), ("↦", "mapsto longmapsto"),
    ("→", "to rightarrow longrightarrow hookrightarrow textrightarrow"),
    ("⇒", "Rightarrow Longrightarrow implies"), ("⇝", "leadsto rightsquigarrow"),
    ("→*", "twoheadrightarrow"), ("↛", "nrightarrow nRightarrow"), ("\u{338}", "not"),
    ("←", "leftarrow gets"), (":=", "coloneqq coloneq"), (":", "colon"),
    ("⇓", "Downarrow downarrow"), ("⊢", "vdash"), ("≤", "le leq leqslant"),
    ("≥", "ge geq geqslant"), ("≠", "ne neq"), ("<", "lt textless"), (">", "gt textgreater"),
    ("¬", "neg lnot"), ("∧", "wedge land"), ("∨", "vee lor"), ("∀", "forall"), ("∃", "exists"),
    ("⊤", "top"), ("⊥", "bot"), ("×", "times"), ("*", "ast star"), ("÷", "div"),
    (" mod ", "bmod mod"), ("·", "cdot bullet"), ("…", "dots ldots cdots vdots"),
    ("∅", "emptyset varnothing"), ("∪", "cup"), ("⊕", "oplus"), ("≜", "triangleq equiv defeq"),
    ("∥", "parallel"), ("|", "mid vert"), ("{", "lbrace"), ("}", "rbrace"), ("[", "lbrack"),
    ("]", "rbrack"), ("'", "prime"), ("~", "sim"), ("\\", "backslash textbackslash"),
    ("\u{B}", "par newline item medskip bigskip smallskip linebreak"),
    (" ", "quad qquad hfill enspace space"), ("╪", "frac dfrac infer inferrule AxiomC"), ( "",
    "text textbf textit textsf texttt textrm textsc textnormal emph mbox ensuremath operatorname underline",
    ), ( "",
    "mathbf mathit mathsf mathtt mathrm mathsc mathcal mathbin mathrel mathord boldsymbol bm bf it tt sf sc rm",
    ), ( "",
    "left right big Big bigl bigr Bigl Bigr displaystyle small scriptsize footnotesize tiny llap",
    ), ("", "noindent raggedright centering allowbreak nonumber notag relax hline maketitle"),
];
/// Commands whose arguments print nothing, with how many they take.
const SILENT: &[(usize, &str)] = &[
    (
        1,
        "documentclass usepackage label ref eqref hspace vspace phantom newsavebox color textcolor end",
    ),
    (2, "setlength"),
];

fn is_among(names: &str, name: &str) -> bool {
    names.split(' ').any(|known| known == name)
}

fn symbol(name: &str) -> Option<&'static str> {
    static BY_NAME: LazyLock<FxHashMap<&str, &str>> = LazyLock::new(|| {
        let entries =
            |&(text, names): &(_, &'static str)| names.split(' ').map(move |name| (name, text));
        SYMBOLS.iter().flat_map(entries).collect()
    });
    BY_NAME.get(name).copied()
}

/// The name of the command that `text` starts with, after its backslash, and the rest.
fn command_name(text: &str) -> (&str, &str) {
    let letters = text.len() - text.trim_start_matches(|c: char| c.is_ascii_alphabetic()).len();
    text.split_at(if letters > 0 { letters } else { text.ceil_char_boundary(1) })
}

/// Whether `text` uses a command that we know, other than in a text that a program prints.
pub(crate) fn is_latex(text: &str) -> bool {
    let lines = text.lines().filter(|line| line.contains('\\'));
    let mut commands =
        lines.flat_map(|line| line.split('"').take(1)).flat_map(|code| code.split('\\').skip(1));
    commands.any(
        |rest| matches!(command_name(rest).0, name if name == "begin" || symbol(name).is_some()),
    )
}

/// Something of a tree's structure, which prints nothing.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Mark {
    Open,
    Close,
    /// A wide space, which parts two premises.
    Gap,
    Tree(TreeCommand),
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum TreeCommand {
    /// Its premises and then its conclusion are its arguments.
    Fraction,
    /// `\infer`, whose arguments depend on the package.
    Infer,
    Axiom,
    /// With how many of the trees before it are its premises.
    Inference(usize),
    Label,
    /// The end of a tree of axioms and inferences.
    Display,
}

/// Printed text, with its marks and their offsets.
pub(crate) struct Typeset {
    pub text: String,
    pub marks: Vec<(usize, Mark)>,
}

fn mark_of(name: &str, rest: &str) -> Option<Mark> {
    Some(Mark::Tree(match name {
        "quad" | "qquad" | "hspace" | "hfill" | "and" | "hskip" => return Some(Mark::Gap),
        "frac" | "dfrac" | "cfrac" | "tfrac" | "inferrule" | "inference" => TreeCommand::Fraction,
        "infer" => TreeCommand::Infer,
        "AxiomC" | "AXC" | "hypo" | "Hypo" => TreeCommand::Axiom,
        "UnaryInfC" | "UIC" => TreeCommand::Inference(1),
        "BinaryInfC" | "BIC" => TreeCommand::Inference(2),
        "TrinaryInfC" | "TIC" => TreeCommand::Inference(3),
        "QuaternaryInfC" => TreeCommand::Inference(4),
        "QuinaryInfC" => TreeCommand::Inference(5),
        "RightLabel" | "LeftLabel" | "RL" | "LL" => TreeCommand::Label,
        "DisplayProof" | "DP" => TreeCommand::Display,
        "end" if rest.starts_with("{prooftree") => TreeCommand::Display,
        _ => return None,
    }))
}

/// Like `to_text`, and it also keeps the groups and the commands that make up trees.
pub(crate) fn with_marks(source: &str) -> Option<Typeset> {
    let mut typesetter = Typesetter { marks: Some(Vec::new()), ..Typesetter::of(source) };
    typesetter.set(source, 0)?;
    Some(Typeset { text: typesetter.text, marks: typesetter.marks? })
}

/// The text that LaTeX `source` prints, or `None` if its macros never end.
pub(super) fn to_text(source: &str) -> Option<String> {
    let mut typesetter = Typesetter::of(source);
    typesetter.set(source, 0).map(|()| typesetter.text)
}

#[derive(Default)]
struct Typesetter {
    text: String,
    /// Each with its number of arguments.
    macros: FxHashMap<String, (usize, String)>,
    /// How many more bytes may be read.
    fuel: usize,
    /// `None` if only the text is wanted.
    marks: Option<Vec<(usize, Mark)>>,
}

impl Typesetter {
    fn of(source: &str) -> Typesetter {
        Typesetter { fuel: 8 * source.len() + (1 << 20), ..Typesetter::default() }
    }

    fn mark(&mut self, mark: Mark) {
        self.marks.iter_mut().for_each(|marks| marks.push((self.text.len(), mark)));
    }

    fn follows_tree_command(&self) -> bool {
        matches!(self.marks.as_deref(), Some([.., (at, Mark::Tree(_))]) if *at == self.text.len())
    }

    fn set(&mut self, mut rest: &str, depth: usize) -> Option<()> {
        self.fuel = self.fuel.checked_sub(rest.len() + 1).filter(|_| depth < MAX_DEPTH)?;
        while let Some(character) = rest.chars().next() {
            rest = &rest[character.len_utf8()..];
            match character {
                '\\' => self.command(&mut rest, depth + 1)?,
                '%' if let Some(next) = rest.strip_prefix('\n') => {
                    self.text.push(LINE_BREAK);
                    rest = next;
                }
                '%' => rest = &rest[rest.find('\n').unwrap_or(rest.len())..],
                '^' | '_' if rest.starts_with('{') => {
                    let script = self.argument(&mut rest);
                    self.set_between(&format!("{character}{{"), &script, "}", depth + 1)?;
                }
                // Those who forget to escape the braces of a heap still mean one.
                '{' if rest.starts_with('}')
                    && !self.follows_tree_command()
                    && self.text.trim_end().ends_with([',', '⟨', '='])
                    && !rest[1..].starts_with(['^', '_']) =>
                {
                    self.text.push('∅');
                    rest = &rest[1..];
                }
                '{' => self.mark(Mark::Open),
                '}' => self.mark(Mark::Close),
                '$' => {}
                '&' => {
                    self.mark(Mark::Gap);
                    self.text.push(' ')
                }
                '~' => self.text.push(' '),
                '[' if let Some((letter, next)) = code_point(rest) => {
                    self.text.push(letter);
                    rest = next;
                }
                _ => self.text.push(character),
            }
        }
        Some(())
    }

    fn set_between(&mut self, open: &str, source: &str, close: &str, depth: usize) -> Option<()> {
        self.text.push_str(open);
        self.set(source, depth).map(|()| self.text.push_str(close))
    }

    /// Takes a group or a single token, and puts it on one line.
    fn argument(&mut self, rest: &mut &str) -> String {
        let start = rest.trim_start();
        let (argument, after) = match start.chars().next() {
            Some('{') => group(&start[1..]),
            Some('\\') => start.split_at(1 + command_name(&start[1..]).0.len()),
            _ => start.split_at(start.ceil_char_boundary(1)),
        };
        self.text.extend(rest[..rest.len() - after.len()].matches('\n').map(|_| LINE_BREAK));
        *rest = after;
        argument.replace("%\n", "").replace('\n', " ")
    }

    /// A macro may wrap a whole tree, whose nodes are to keep their own lines.
    fn macro_argument(&mut self, rest: &mut &str) -> String {
        match rest.strip_prefix('{').filter(|_| self.marks.is_some()).map(group) {
            Some((argument, after)) => {
                *rest = after;
                argument.to_owned()
            }
            None => self.argument(rest),
        }
    }

    fn command(&mut self, rest: &mut &str, depth: usize) -> Option<()> {
        let name;
        (name, *rest) = command_name(rest);
        if let Some((count, body)) = self.macros.get(name).cloned() {
            let arguments: Vec<_> = (0..count).map(|_| self.macro_argument(rest)).collect();
            let mut parts = body.split('#');
            let mut expanded = parts.next().unwrap_or_default().to_owned();
            for part in parts {
                let number = part.get(..1).and_then(|digit| digit.parse::<usize>().ok());
                let argument = number.and_then(|number| arguments.get(number.checked_sub(1)?));
                expanded.extend(
                    argument
                        .map_or(["#", part, "", ""], |argument| ["{", argument, "}", &part[1..]]),
                );
                self.fuel.checked_sub(expanded.len())?;
            }
            return self.set(&expanded, depth);
        }
        if let Some(mark) = self.marks.as_ref().and_then(|_| mark_of(name, rest)) {
            self.mark(mark);
            if !is_among("hspace end", name) {
                self.text.extend((mark == Mark::Gap).then_some(' '));
                return Some(());
            }
        }
        match name {
            "\\" => {
                option_if(rest, |length| {
                    length.ends_with(['t', 'm', 'x'])
                        && length.starts_with(|c: char| c.is_ascii_digit())
                });
                self.text.push(ROW_BREAK)
            }
            "," | ";" | ":" | " " | "(" | ")" => self.text.push(' '),
            "[" | "]" => self.text.push(ROW_BREAK),
            "!" | "'" | "`" | "\"" | "^" | "~" | "." => {}
            "|" => self.text.push('∥'),
            "char" if let Some(next) = rest.strip_prefix("34") => {
                self.text.push('"');
                *rest = next;
            }
            "newcommand" | "renewcommand" | "providecommand" | "def" => self.define(rest),
            "begin" => self.begin(rest),
            "hangindent" => {
                *rest = rest.trim_start_matches(|c: char| c == '=' || c.is_ascii_alphanumeric())
            }
            "makebox" | "tag" | "intertext" => {
                while option_if(rest, |_| true).is_some() {}
                let content = self.argument(rest);
                let (open, close) = if name == "tag" { (" (", ")") } else { (" ", " ") };
                self.set_between(open, &content, close, depth)?;
            }
            "xrightarrow" | "xRightarrow" | "xmapsto" => {
                let below = option_if(rest, |_| true)
                    .map_or_else(String::new, |below| format!("[{below}]"));
                let above = self.argument(rest);
                self.set_between("→[", &format!("{above}]{below}"), " ", depth)?;
            }
            "overset" | "underset" | "stackrel" => {
                let [label, sign] = [(); 2].map(|()| self.argument(rest));
                let source = if sign == "=" { sign } else { format!("{}[{label}] ", sign.trim()) };
                self.set(&source, depth)?;
            }
            _ if let Some(&(count, _)) = SILENT.iter().find(|(_, names)| is_among(names, name)) => {
                option_if(rest, |_| true);
                (0..count).for_each(|_| _ = self.argument(rest));
            }
            _ if let Some(text) = symbol(name) => self.text.push_str(text),
            _ if let Some(letter) = greek(name) => self.text.push(letter),
            "u" | "v" | "r" | "H" | "d" | "c" | "b" | "=" if rest.starts_with('{') => {}
            // Such as `\skip`, from a course's own style file.
            _ if name.len() > 1 => self.text.extend([" ", name, " "]),
            _ => self.text.push_str(name),
        }
        Some(())
    }

    fn define(&mut self, rest: &mut &str) {
        *rest = rest.trim_start_matches('*');
        let name = self.argument(rest).trim_start_matches('\\').to_owned();
        let listed =
            rest.len() - rest.trim_start_matches(|c: char| c == '#' || c.is_ascii_digit()).len();
        *rest = &rest[listed..];
        let count =
            option_if(rest, |_| true).and_then(|count| count.parse().ok()).unwrap_or(listed / 2);
        let body = self.argument(rest);
        self.macros.insert(name, (count.min(9), body));
    }

    fn begin(&mut self, rest: &mut &str) {
        match self.argument(rest).as_str() {
            "array" | "tabular" | "longtable" | "alignat" | "alignat*" => _ = self.argument(rest),
            "verbatim" | "lstlisting" => {
                let literal;
                (literal, *rest) = rest.split_at(rest.find("\\end{").unwrap_or(rest.len()));
                self.text.push_str(literal);
            }
            _ => {}
        }
    }
}

/// What comes before the brace that closes an open group, and what comes after it.
fn group(text: &str) -> (&str, &str) {
    let (mut depth, mut is_escaped) = (0usize, false);
    for (offset, byte) in text.bytes().enumerate() {
        match byte {
            _ if is_escaped => {}
            b'}' if depth == 0 => return (&text[..offset], &text[offset + 1..]),
            b'}' => depth -= 1,
            b'{' => depth += 1,
            _ => {}
        }
        is_escaped = byte == b'\\' && !is_escaped;
    }
    (text, "")
}

/// Takes an argument in square brackets, if there is a short one that is `wanted`.
fn option_if<'a>(rest: &mut &'a str, wanted: impl Fn(&str) -> bool) -> Option<&'a str> {
    let inside = rest.strip_prefix('[')?;
    let end = inside[..inside.floor_char_boundary(80)].find([']', '\n'])?;
    *rest = inside[end..].strip_prefix(']').filter(|_| wanted(&inside[..end]))?;
    Some(&inside[..end])
}

/// `U+4E2D]`, which is how whilst sets a letter that pdflatex lacks.
fn code_point(text: &str) -> Option<(char, &str)> {
    let digits = text.strip_prefix("U+")?;
    let end = digits.bytes().take(7).position(|byte| byte == b']')?;
    Some((char::from_u32(u32::from_str_radix(&digits[..end], 16).ok()?)?, &digits[end + 1..]))
}
