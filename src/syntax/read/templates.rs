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
use crate::syntax::letters::refusal;
use crate::syntax::{Diagnostic, ExprId, Form, Parsed, Source, Stmt, Term, Tree};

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
    let mut read = || {
        let lexed = &lex(&source)?;
        let dialect = Dialect { lexed, forms, has_letters: true, or_bars: &Default::default() };
        let (phrases, _) = scan(&source, tree, dialect);
        Ok(readings::nest(&source, &lexed.code, &phrases)?.root.unwrap_or_else(Term::skip))
    };
    let term = read().map_err(|error: Diagnostic| {
        let forms = Vec::from_iter(forms.iter().map(|form| format!("`{}`", form.text)));
        let known = if forms.is_empty() { "none".to_owned() } else { forms.join(", ") };
        let help = format!("a new statement needs its form in `statements`, which has {known}");
        refusal(error.message, help)
    })?;
    let is_refused = |term: &Term| {
        matches!(
            term.stmt,
            Stmt::Call(_) | Stmt::Store(..) | Stmt::Fill(..) | Stmt::Read(_, Some(_))
        ) || term.attached.is_some()
    };
    if term.subterms().any(is_refused) {
        let message = "a rule cannot spell out a call, an array or an annotation";
        return Err(refusal(message, "let a letter S stand for it"));
    }
    Ok(term)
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
