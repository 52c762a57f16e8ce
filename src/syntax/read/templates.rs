//! Reads the parts of a rule-set file that are written in the language: its forms, and the
//! statements and expressions of its rules, which have letters in them.

use std::sync::Arc;

use super::expression::Builder;
use super::grammar::{Production, prefix, skip_blanks, span_of};
use super::keywords::starts_statement;
use super::lexer::lex;
use super::scan::{Dialect, scan};
use super::{hints, readings};
use crate::syntax::form::tokens;
use crate::syntax::{ExprId, Form, Parsed, Source, Term, Tree};

/// An error has the number of the form that is wrong, and a sentence.
pub(crate) fn read_forms(texts: &[&str]) -> Result<Vec<Arc<Form>>, (usize, String)> {
    let is_head = |word: &str| texts.iter().any(|text| tokens(text.trim()).next() == Some(word));
    let mut forms: Vec<Arc<Form>> = Vec::new();
    for (number, text) in texts.iter().enumerate() {
        let form = Form::read(text, |word| starts_statement(word) || is_head(word))
            .map_err(|cause| (number, cause))?;
        if let Some(earlier) = forms.iter().find(|earlier| earlier.reads_like(&form)) {
            return Err((number, format!("this form cannot be told from `{}`", earlier.text)));
        }
        forms.push(Arc::new(form));
    }
    Ok(forms)
}

/// Each letter becomes a variable of `tree`.
pub(crate) fn read_letters_statement(
    text: &str,
    forms: &[Arc<Form>],
    tree: &mut Tree,
) -> Parsed<Term> {
    let source = Source::new("", text);
    let lexed = &lex(&source)?;
    let dialect = Dialect { lexed, forms, has_letters: true, or_bars: &Default::default() };
    let (phrases, _) = scan(&source, tree, dialect);
    Ok(readings::nest(&source, &lexed.code, &phrases)?.root.unwrap_or_else(Term::skip))
}

pub(crate) fn read_letters_expression(text: &str, tree: &mut Tree) -> Parsed<ExprId> {
    let source = Source::new("", text);
    let (code, start) = (source.text(), skip_blanks(source.text(), 0));
    let pair = prefix(Production::formula, &code[start..])
        .ok_or_else(|| hints::missing_operand(code, start))?;
    let end = skip_blanks(code, span_of(&pair, start).end());
    let expr = Builder::new(&source, code, start, tree).guard(pair)?;
    if end < code.len() { Err(hints::expected(code, end, "an operator")) } else { Ok(expr) }
}
