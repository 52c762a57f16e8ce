//! Lints: warnings about text that has only one reading, but that its author may well have meant
//! differently.

use rustc_hash::{FxHashMap, FxHashSet};

use super::read::misleading::MAX_WARNINGS;
use super::{
    Diagnostic, Expr, ExprId, ParsedProgram, Role, Scope, Sort, Span, Stmt, VarId, Variable, hints,
    nearest,
};
use crate::value::Value;

const DEREFERENCE: &str = "in Cambridge's L1, `!l` reads a location; here, write just the name";

impl ParsedProgram {
    pub fn lints(&self) -> Vec<Diagnostic> {
        let mut found = Vec::new();
        let mut others = Vec::new();
        // Each search walks the whole program, so it is made only if it can find something.
        if self.tree.exprs().any(|(_, expr)| expr.is_connective() || matches!(expr, Expr::Not(_))) {
            let claims = self.annotations.iter().map(|(annotation, _)| annotation.formula);
            let wholes = self.terms().flat_map(|term| term.stmt.expressions()).chain(claims);
            let parts = wholes.flat_map(|whole| self.tree.subexpressions(whole));
            found.extend(parts.filter_map(|part| self.odd_connective(part)).take(MAX_WARNINGS));
            others.extend(self.negated_numbers());
        }
        if self.terms().any(|term| matches!(term.stmt, Stmt::For(..))) {
            others.extend(self.assigned_counters());
        }
        if self.tree.variables().any(|(_, variable)| hints::is_name_of_choice(&variable.name)) {
            others.extend(self.supposed_choices());
        }
        found.extend(others.into_iter().chain(self.supposed_products()).take(MAX_WARNINGS));
        if let Some(first) = self.procedures.first().filter(|_| self.root.span.range().is_empty()) {
            found.push(
                Diagnostic::warning(
                    first.span,
                    "this program only declares procedures, so it does nothing",
                )
                .help(format!("add a call, as in `call {:.40}(...)`", first.name)),
            );
        }
        found
    }

    /// The operand of a `!` that is written directly before a name.
    fn after_exclamation(&self, expr: ExprId) -> Option<ExprId> {
        let Expr::Not(inner) = self.tree[expr] else { return None };
        let text = self.source.text()[self.tree.expr_span(expr).range()].strip_prefix('!')?;
        text.starts_with(char::is_alphabetic).then_some(inner)
    }

    fn odd_connective(&self, expr: ExprId) -> Option<Diagnostic> {
        let (tree, span) = (&self.tree, self.tree.expr_span(expr));
        if let Some(inner) =
            self.after_exclamation(expr).filter(|&inner| matches!(tree[inner], Expr::Binary(..)))
        {
            let message = format!(
                "`!` is `not`, so this is read as `not ({})`",
                self.source.excerpt(tree.expr_span(inner))
            );
            return Some(Diagnostic::warning(span, message).help(DEREFERENCE));
        }
        let joins = tree[expr].is_connective();
        let numeral =
            tree[expr].operands().find(|&side| joins && matches!(tree[side], Expr::Numeral(_)))?;
        let warning = Diagnostic::warning(
            tree.expr_span(numeral),
            "this number is used as a condition by itself",
        );
        Some(warning.help("compare it with something: `x = 1 or x = 2`, not `x = 1 or 2`"))
    }

    /// `x := !l`, where nothing shows that l holds a truth value.
    fn negated_numbers(&self) -> Vec<Diagnostic> {
        let assignments = || {
            self.terms().filter_map(|term| {
                if let Stmt::Assign(var, value) = term.stmt { Some((var, value)) } else { None }
            })
        };
        let mut is_flag = FxHashMap::default();
        for (var, value) in assignments() {
            let is_truth = self.tree[value].sort() == Sort::Condition
                || matches!(self.tree[value], Expr::Numeral(Value::Small(0 | 1)));
            *is_flag.entry(var).or_insert(true) &= is_truth;
        }
        let negations = assignments().filter(|&(_, value)| {
            let negated =
                self.after_exclamation(value).and_then(|inner| self.tree[inner].variable());
            negated.is_some_and(|var| is_flag.get(&var) != Some(&true))
        });
        let warn = |(_, value)| {
            Diagnostic::warning(self.tree.expr_span(value), "`!` is `not`, so this is 1 or 0")
                .help(DEREFERENCE)
        };
        negations.take(MAX_WARNINGS).map(warn).collect()
    }

    /// `while (nondet)`: a variable that nothing assigns, under a name that verifiers give to a choice.
    fn supposed_choices(&self) -> Vec<Diagnostic> {
        let is_choice = |&(var, _): &(VarId, Span)| {
            self.tree[var].scope == Scope::Global && hints::is_name_of_choice(&self.tree[var].name)
        };
        let mut reads = Vec::from_iter(self.reads().filter(is_choice));
        if !reads.is_empty() {
            let mut known = FxHashSet::from_iter(self.given_values());
            reads.retain(|&(var, _)| known.insert(var));
        }
        let warn = |(var, span): (VarId, Span)| {
            let message = format!(
                "`{:.40}` is a variable, so it has one value in a whole run",
                self.tree[var].name
            );
            Diagnostic::warning(span, message).help(hints::FOR_ANY_VALUE)
        };
        reads.into_iter().map(warn).collect()
    }

    /// `{y = qz}`, where q and z are variables of the program.
    fn supposed_products(&self) -> Vec<Diagnostic> {
        let is_variable = |letter: char| {
            self.tree
                .interned(&letter.to_string())
                .is_some_and(|var| self.tree[var].scope != Scope::Unused)
        };
        let is_product = |var: VarId| {
            let Variable { name, scope, .. } = &self.tree[var];
            *scope == Scope::Logical
                && name.chars().nth(1).is_some()
                && name.chars().all(is_variable)
        };
        let mut seen = FxHashSet::default();
        let parts = self
            .annotations
            .iter()
            .flat_map(|(annotation, _)| self.tree.subexpressions(annotation.formula));
        let warnings = parts.filter_map(|part| {
            let name = &self.tree
                [self.tree[part].variable().filter(|&var| is_product(var) && seen.insert(var))?]
            .name;
            let product = Vec::from_iter(name.chars().map(String::from)).join(" * ");
            let warning = Diagnostic::warning(
                self.tree.expr_span(part),
                format!("`{name:.40}` is one name, so it is a logical variable"),
            );
            Some(warning.help(format!("for a product, write `{product:.80}`")))
        });
        warnings.collect()
    }

    fn assigned_counters(&self) -> Vec<Diagnostic> {
        let (mut loops, mut found) = (FxHashMap::<VarId, Span>::default(), Vec::new());
        for term in self.terms() {
            let in_loop =
                |var: &VarId| loops.get(var).is_some_and(|whole| whole.contains(term.span));
            if let Some(counter) = term.stmt.targets().find(in_loop) {
                let message = format!(
                    "this assigns `{}`, the counter of a `for` loop around it",
                    self.tree[counter].name
                );
                let help = "the loop counts on regardless: each round sets the counter again";
                found.extend(
                    (found.len() < MAX_WARNINGS)
                        .then(|| Diagnostic::warning(term.span, message).help(help)),
                );
            } else if let Stmt::For(counting, _) = term.stmt {
                loops.insert(counting.counter, term.span);
            }
        }
        found
    }

    /// Warnings for `prove`: comments that look like annotations, and a program that claims
    /// nothing.
    pub fn missed_claims(&self, is_total: bool) -> Vec<Diagnostic> {
        let commented =
            self.comments.iter().filter(|span| starts_as_claim(&self.source.text()[span.range()]));
        let mut found = Vec::from_iter(commented.take(MAX_WARNINGS).map(|&span| {
            Diagnostic::warning(span, "this is a comment, so it is neither assumed nor checked")
                .help("without the comment sign, write `{P}`, `pre P`, `post P` or `invariant P`")
        }));
        let has_claim = is_total
            || self.annotations.iter().any(|&(_, role)| role != Role::Precondition)
            || self.terms().any(|term| matches!(term.stmt, Stmt::Assert(_)));
        found.extend((!has_claim).then(|| {
            Diagnostic::warning(
                Span::at(self.root.span.end()),
                "there is no postcondition, invariant or `assert` to prove",
            )
            .help("write the claim at the end, as in `{y > 0}` or `post y > 0`")
        }));
        found
    }

    /// A warning for each global that is read, but that neither the program nor `is_given` gives a
    /// value.
    pub fn unassigned_reads(&self, is_given: impl Fn(&str) -> bool) -> Vec<Diagnostic> {
        let mut known: FxHashSet<_> = self.given_values().collect();
        let assigned: Vec<_> = self
            .tree
            .variables()
            .filter(|(var, _)| known.contains(var))
            .map(|(_, variable)| variable.name.as_str())
            .collect();
        let unassigned = self.reads().filter(|&(var, _)| {
            self.tree[var].scope == Scope::Global
                && known.insert(var)
                && !is_given(&self.tree[var].name)
        });
        let warn = |(var, span): (VarId, Span)| {
            let name = &self.tree[var].name;
            let given = format!(
                "`--set {name:.40}={}`",
                if self.tree.is_array(var) { "[1,2]" } else { "5" }
            );
            // Short names get no suggestion, because any single letter is close to any other.
            let help = match nearest(name, assigned.iter().copied())
                .filter(|_| name.chars().count() > 2)
            {
                Some(meant) => format!("did you mean `{meant}`? Or give it a value with {given}"),
                None => format!("give it a value with {given}"),
            };
            Diagnostic::warning(span, format!("`{name:.40}` is never assigned, so it reads as 0"))
                .help(help)
        };
        unassigned.take(MAX_WARNINGS).map(warn).collect()
    }
}

/// Whether a comment looks like an annotation, as `#post m == n` and `(* {x = 1} *)` do. Prose
/// without a comparison does not.
fn starts_as_claim(comment: &str) -> bool {
    #[rustfmt::skip]
    const WORDS: [&str; 13] = [
        "pre", "post", "precondition", "postcondition", "requires", "require", "ensures", "ensure",
        "inv", "invariant", "loop", "assert", "assume",
    ];
    let comment = comment.strip_prefix("{-").unwrap_or(comment);
    let mut lines = comment
        .lines()
        .map(|line| line.trim_start_matches(|c: char| c.is_whitespace() || "/(*#-%@!".contains(c)));
    lines.any(|line| {
        let line = line.to_lowercase();
        let word = line.split(|c: char| !c.is_alphabetic()).next().unwrap_or_default();
        let is_keyword = WORDS.contains(&word) && (word != "loop" || line.contains("invariant"));
        (is_keyword || line.starts_with('{'))
            && (line.contains(['=', '<', '>', '≤', '≥', '≠']) || line.contains("false"))
    })
}
