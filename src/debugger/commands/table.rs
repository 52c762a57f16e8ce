//! The one table behind keys, commands, completion, help and the reference in the docs.

use serde::Serialize;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[cfg_attr(feature = "browser", derive(tsify::Tsify))]
pub(crate) enum Verb {
    Step,
    Back,
    Next,
    ReverseNext,
    Finish,
    ReverseFinish,
    Continue,
    ReverseContinue,
    Start,
    End,
    Goto,
    Play,
    ReversePlay,
    Mark,
    Display,
    Undisplay,
    Table,
    Rules,
    Zoom,
    Type,
    Faster,
    Slower,
    Watch,
    Break,
    Stops,
    Delete,
    Origin,
    Print,
    Set,
    Undo,
    Input,
    Choose,
    Symbol,
    Assume,
    Example,
    Outcomes,
    Prove,
    Test,
    Semantics,
    Derive,
    Source,
    Warnings,
    Reload,
    Edit,
    Quiz,
    Build,
    Export,
    Share,
    Layout,
    Search,
    OpenProgram,
    Caller,
    Callee,
    Backtrace,
    Focus,
    Up,
    Down,
    Open,
    Prompt,
    Cancel,
    Help,
    Quit,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Key {
    Char(char),
    Left,
    Right,
    Up,
    Down,
    PageUp,
    PageDown,
    Home,
    End,
    Backspace,
    Tab,
    Enter,
    Esc,
}

pub(crate) struct Entry {
    pub verb: Verb,
    pub keys: &'static [Key],
    /// The command's name, and then its short names. Empty if there is only a key.
    pub names: &'static [&'static str],
    pub arguments: &'static str,
    pub help: &'static str,
}

macro_rules! table {
    ($($title:literal { $($verb:ident [$($key:expr),*] [$($name:literal),*] $arguments:literal $help:literal;)* })*) => {{
        use Key::*;
        &[$(($title, &[$(Entry {
            verb: Verb::$verb, keys: &[$($key),*], names: &[$($name),*], arguments: $arguments, help: $help,
        }),*])),*]
    }};
}

/// The entries, under their headings.
pub(crate) const TABLE: &[(&str, &[Entry])] = table! {
    "Move" {
        Step [Right, Char(' '), Char('s'), PageDown] ["step", "s", "si"] "[N]" "one transition";
        Back [Left, Backspace, Char('S'), PageUp] ["back", "reverse-step", "rs", "rsi"] "[N]" "one transition back";
        Next [Char('n')] ["next", "n"] "[N]" "to the next statement, over a call";
        ReverseNext [Char('N')] ["reverse-next", "rn"] "[N]" "to the previous one";
        Finish [Char('f')] ["finish", "fin"] "" "out of the innermost loop or call";
        ReverseFinish [Char('F')] ["reverse-finish", "rf"] "" "to its start";
        Continue [Char('c')] ["continue", "c", "cont"] "[N]" "to the next stop";
        ReverseContinue [Char('C')] ["reverse-continue", "rc"] "[N]" "to the previous stop";
        Start [Home, Char('g')] ["start"] "" "to step 0, ignoring stops";
        End [End, Char('G')] ["end"] "" "to the end, ignoring stops";
        Goto [] ["goto"] "N|NAME" "to step N or a mark; also 250g";
        Mark [Char('M')] ["mark"] "[NAME]" "give this step a name";
        Play [Char('p')] ["play"] "" "step by itself, pausing at stops";
        ReversePlay [Char('P')] ["reverse-play"] "" "the same, backward";
        Faster [Char('+'), Char('=')] [] "" "play faster";
        Slower [Char('-')] [] "" "play slower";
    }
    "Stop" {
        Watch [Char('w')] ["watch", "w"] "EXPR" "stop if it changes or turns true";
        Break [Char('b')] ["break", "b"] "LINE [if P]" "or a procedure, or: rule NAME";
        Stops [] ["stops", "info", "i"] "" "list watches and breakpoints";
        Delete [] ["delete", "d"] "[N]" "remove stop N, or all";
    }
    "Ask" {
        Origin [Char('o')] ["origin"] "x" "to the step that last wrote x";
        Print [] ["print", "p"] "EXPR" "evaluate in this heap";
        Caller [] ["up"] "[N]" "look at the caller's variables";
        Callee [] ["down"] "[N]" "and back toward the innermost";
        Backtrace [] ["backtrace", "bt"] "" "list the open calls";
        Display [] ["display"] "EXPR" "keep it in view, with its value";
        Undisplay [] ["undisplay"] "[N]" "remove display N, or all";
        Set [] ["set"] "x = EXPR" "what if: change the heap here";
        Undo [] ["undo"] "" "take the last set back";
        Input [] ["input"] "NUMBERS" "what read takes from here on";
        Choose [Char('t')] ["choose"] "N" "take move N of several";
        Outcomes [] ["outcomes"] "" "list what can still happen";
        Prove [] ["prove"] "[HOW]" "its claims; total, as-written";
        Test [] ["test"] "[KEY]" "the file's rules, or against KEY";
        Semantics [Char('m')] ["semantics"] "NAME" "restart under it, or FILE.toml";
        Quiz [Char('z')] ["quiz"] "" "predict each step, for a score";
        Build [Char('B')] ["build"] "[WHAT]" "make the big-step tree yourself";
    }
    "Symbols" {
        Symbol [Char('a')] ["symbol"] "[x [= n]]" "for x, or for every input";
        Assume [] ["assume"] "[P]" "restart knowing P, or nothing";
        Example [Char('x')] ["example"] "" "this path on numbers, and back";
    }
    "Look" {
        Derive [Char('d')] ["derive"] "[EXPR]" "the derivation, full screen";
        Table [Char('T')] ["table"] "" "a row for each test of the loop";
        Rules [Char('R')] ["rules"] "[NAME]" "the rule book, or one rule";
        Source [Char('v')] ["source", "list", "l"] "" "source or residual program";
        Layout [Char('L')] ["layout"] "[NAME]" "rule, source or tree";
        Search [Char('/')] ["search"] "TEXT" "the next line that has it";
        Warnings [] ["warnings"] "" "show the program's warnings";
        Focus [Tab] [] "" "focus the next pane";
        Zoom [Char('Z')] ["zoom"] "" "give it the whole screen";
        Up [Up, Char('k')] [] "" "select the row above";
        Down [Down, Char('j')] [] "" "select the row below";
        Open [Enter] [] "" "go to the selected row";
    }
    "Files and the rest" {
        OpenProgram [Char('O')] ["open"] "[FILE]" "another program, or the samples";
        Reload [Char('r')] ["reload"] "" "read the file again";
        Type [Char('i')] ["type"] "" "change it in the built-in editor";
        Edit [Char('e')] ["edit"] "" "open it in $VISUAL or $EDITOR";
        Export [] ["export"] "FILE" "as .txt, .json, .tex or .csv";
        Share [] ["share"] "" "a link to this program and step";
        Prompt [Char(':')] [] "" "command line; Tab completes";
        Cancel [Esc] [] "" "close or pause; never quits";
        Help [Char('?')] ["help", "h"] "[NAME]" "this list, or one topic";
        Quit [Char('q')] ["quit", "q", "exit"] "" "leave";
    }
};

pub(crate) fn entries() -> impl Iterator<Item = &'static Entry> {
    TABLE.iter().flat_map(|(_, entries)| *entries)
}

impl Verb {
    pub fn of_key(key: Key) -> Option<Verb> {
        entries().find(|entry| entry.keys.contains(&key)).map(|entry| entry.verb)
    }

    pub fn entry(self) -> Option<&'static Entry> {
        entries().find(|entry| entry.verb == self)
    }

    pub fn name(self) -> &'static str {
        self.entry().and_then(|entry| entry.names.first().copied()).unwrap_or_default()
    }
}

impl Entry {
    /// The command with its arguments.
    pub fn usage(&self) -> String {
        format!("{} {}", self.verb.name(), self.arguments).trim().to_owned()
    }
}

impl std::fmt::Display for Key {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Key::Char(' ') => write!(formatter, "Space"),
            Key::Char(character) => write!(formatter, "{character}"),
            Key::Left => write!(formatter, "←"),
            Key::Right => write!(formatter, "→"),
            Key::Up => write!(formatter, "↑"),
            Key::Down => write!(formatter, "↓"),
            named => write!(formatter, "{named:?}"),
        }
    }
}
