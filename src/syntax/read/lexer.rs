//! The one pass over a text before pest. It blanks out comments, limits the depth of brackets, and
//! notes the names that the text declares. `scan.rs` also asks it what a phrase starts with.

use logos::Logos;

use super::comments::comment_at;
use super::functions::Functions;
use super::grammar::{Production, is_blank, prefix};
use crate::syntax::{Diagnostic, MAX_NESTING, Parsed, Source, Span};

#[derive(Logos, Clone, Copy, Debug, PartialEq)]
#[logos(skip r"[ \t]+")]
pub(super) enum Token {
    /// A name, a keyword or a numeral.
    #[regex(r"[\p{Alphabetic}\p{N}_'′’]+")]
    Word,
    #[token("\n")]
    LineBreak,
    #[token(";")]
    Semicolon,
    #[regex(r"[(\[{]")]
    Open,
    #[regex(r"[)\]}]")]
    Close,
    /// It starts a comment, or may do so.
    #[regex(r"//|/\*|\(\*|\{-|--|#|%")]
    CommentSign,
    #[regex("[\"“„]")]
    Quote,
    #[regex("[≜≝]")]
    Defines,
    #[regex(":=|≔|←|<- ")]
    Becomes,
}

/// A text that is ready for pest.
pub(crate) struct Lexed {
    /// The source with spaces in place of comments, and of the text between quotes. Every other
    /// byte is where it was.
    pub code: String,
    pub comments: Vec<Span>,
    pub functions: Functions,
    /// Whether it assigns with `:=` or an arrow, and so has no need to assign with `=`.
    pub has_assignment_sign: bool,
    /// The first bracket that is nested too deep for the grammar, which recurses into them.
    too_deep: Option<Span>,
}

impl Lexed {
    pub fn check_bracket_depth(&self) -> Parsed<()> {
        self.too_deep.map_or(Ok(()), |bracket| Err(Diagnostic::too_deep(bracket)))
    }

    /// Copies `text` up to `span`, and then puts spaces for all of that but its line breaks.
    fn blank(&mut self, text: &str, span: Span) {
        self.code.push_str(&text[self.code.len()..span.start()]);
        let blanks = text[span.range()].bytes().map(|byte| if byte == b'\n' { '\n' } else { ' ' });
        self.code.extend(blanks);
    }
}

pub(crate) fn lex(source: &Source) -> Parsed<Lexed> {
    let text = source.text();
    let mut lexed = Lexed {
        code: String::with_capacity(text.len()),
        comments: Vec::new(),
        functions: Functions::default(),
        has_assignment_sign: false,
        too_deep: None,
    };
    let (mut lexer, mut depth, mut starts_line) = (Token::lexer(text), 0usize, true);
    // The last token if it is a word, and the last word before a `(`.
    let (mut last_word, mut applied) = (None::<&str>, None::<&str>);
    while let Some(token) = lexer.next() {
        let (start, spelling) = (lexer.span().start, lexer.slice());
        let mut token = token.ok();
        match token {
            Some(Token::CommentSign) => {
                lexed.code.push_str(&text[lexed.code.len()..start]);
                if let Some(comment) = comment_at(&lexed.code, &text[start..], starts_line)? {
                    // After code the `#` stays, so that a message can say how else it might be read.
                    let kept = usize::from(spelling == "#" && !starts_line);
                    lexed.blank(text, Span::new(start + kept, comment.end()));
                    lexed.comments.push(comment);
                    lexer.bump(comment.end() - lexer.span().end);
                    starts_line = false;
                    continue;
                }
                token = spelling.starts_with(['(', '{']).then_some(Token::Open);
            }
            Some(Token::Quote)
                if let Some(quoted) = prefix(Production::maybe_text, &text[start..]) =>
            {
                // Quoted text is blanked too, so that its brackets and words count for nothing.
                let length = quoted.as_str().len();
                lexed.code.push_str(&text[lexed.code.len()..start]);
                lexed.code.push_str(&format!("\"{}\"", " ".repeat(length - 2)));
                lexer.bump(length - spelling.len());
            }
            None if spelling.chars().all(is_blank) => continue,
            _ => {}
        }
        match token {
            Some(Token::LineBreak) => {
                starts_line = true;
                continue;
            }
            Some(Token::Word) => {
                last_word.iter().for_each(|keyword| lexed.functions.declare(keyword, spelling))
            }
            Some(Token::Defines) => {
                lexed.functions.defined.extend(last_word.or(applied).map(String::from))
            }
            Some(Token::Open) => (depth, applied) = (depth + 1, last_word),
            Some(Token::Close) => depth = depth.saturating_sub(1),
            Some(Token::Becomes) => lexed.has_assignment_sign = true,
            _ => {}
        }
        if depth > MAX_NESTING {
            lexed.too_deep.get_or_insert(Span::new(start, start + 1));
        }
        (last_word, starts_line) = ((token == Some(Token::Word)).then_some(spelling), false);
    }
    lexed.code.push_str(&text[lexed.code.len()..]);
    Ok(lexed)
}

/// The token that `code` starts with, and its spelling.
pub(super) fn first_token(code: &str) -> Option<(Token, &str)> {
    let mut lexer = Token::lexer(code);
    Some((lexer.next()?.ok()?, lexer.slice()))
}
