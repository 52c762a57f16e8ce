//! Reads the heads of procedures and their calls, and ties each call to its procedure.

use std::sync::Arc;

use super::expression::Builder;
use super::grammar::{Pair, Production, child, name_of};
use super::scope::Resolver;
use crate::syntax::{
    Argument, Call, Diagnostic, Expr, ParameterMode, Parsed, Procedure, Scope, Span, Stmt, Term,
    nearest,
};

/// Reads the head of a procedure. Its body is found later, by nesting.
pub(super) fn head(pair: &Pair<'_>, builder: &Builder<'_>) -> Parsed<Procedure> {
    if child(pair, Production::missing).is_some() {
        let error = builder.expected_after(pair, "parameters and then `is` or `begin`");
        return Err(error.help("write `proc p(val a, res r) is ... end`"));
    }
    let (mut parameters, mut mode) = (Vec::new(), ParameterMode::Value);
    for part in child(pair, Production::parameters).into_iter().flat_map(Pair::into_inner) {
        match part.as_rule() {
            Production::by_value => mode = ParameterMode::Value,
            Production::by_result | Production::semicolon => mode = ParameterMode::Result,
            _ => parameters.push((builder.name(&part), mode)),
        }
    }
    let mut names: Vec<_> = parameters.iter().map(|&(name, _)| name).collect();
    names.sort();
    let span = builder.span(pair);
    if names.windows(2).any(|pair| pair[0] == pair[1]) {
        return Err(Diagnostic::error(span, "two of these parameters have the same name")
            .help("separate parameters with commas; they have no types"));
    }
    Ok(Procedure {
        name: child(pair, Production::name).map(|name| name_of(&name)).unwrap_or_default(),
        span,
        visible_in: span,
        parameters,
        own: child(pair, Production::begin).map(|_| Vec::new()),
        locals: Vec::new(),
        sees: Vec::new(),
        body: Term::skip(),
    })
}

/// Reads a call. Which arguments are results is decided later, when the procedure is known.
pub(super) fn call(pair: &Pair<'_>, builder: &Builder<'_>) -> Parsed<Stmt> {
    let name = child(pair, Production::name).map(|name| name_of(&name)).unwrap_or_default();
    let mut call = Call { name, procedure: 0, arguments: Vec::new(), results_from: None };
    if let Some(arguments) = child(pair, Production::arguments) {
        for part in arguments.clone().into_inner() {
            match part.as_rule() {
                Production::formula => call.arguments.push(Argument::Value(builder.value(part)?)),
                Production::semicolon => call.results_from = Some(call.arguments.len()),
                _ => builder.check_closed(arguments.clone())?,
            }
        }
    }
    Ok(Stmt::Call(Arc::new(call)))
}

impl Resolver<'_> {
    pub fn declare(&mut self, procedures: Vec<Procedure>) -> Parsed<()> {
        self.procedures = procedures;
        self.procedures
            .sort_by_key(|procedure| (procedure.visible_in.start(), procedure.span.start()));
        for (number, procedure) in self.procedures.iter().enumerate() {
            let namesakes = self.namesakes.entry(procedure.name.clone()).or_default();
            if let Some(earlier) = namesakes.last().map(|&earlier| &self.procedures[earlier])
                && earlier.visible_in == procedure.visible_in
            {
                let message = format!("the procedure `{:.40}` is declared twice", procedure.name);
                return Err(
                    Diagnostic::error(procedure.span, message).related(earlier.span, "first here")
                );
            }
            namesakes.push(number);
            self.unresolved.insert(procedure.span.start(), number);
        }
        Ok(())
    }

    /// Resolves the procedures that are declared in `span` and are still in scope.
    pub fn procedures_in(&mut self, span: Span) -> Parsed<()> {
        while let Some((&start, &number)) = self.unresolved.range(span.range()).next() {
            self.unresolved.remove(&start);
            self.procedure(number)?;
        }
        Ok(())
    }

    fn procedure(&mut self, number: usize) -> Parsed<()> {
        let procedure = &mut self.procedures[number];
        let mut body = std::mem::replace(&mut procedure.body, Term::skip());
        let span = procedure.span;
        let names: Vec<_> = procedure.parameters.iter().map(|&(name, _)| name).collect();
        let closed_off = procedure
            .own
            .as_ref()
            .map(|_| (std::mem::take(&mut self.meaning), self.owner.replace(number)));
        procedure.sees = self.meaning.values().copied().collect();
        procedure.sees.sort();
        let outer = self.within.replace(number);
        let vars = self.bind(&names, Scope::Local, |this| {
            this.statement(&mut body).and_then(|()| this.procedures_in(span))
        })?;
        self.within = outer;
        if let Some(outside) = closed_off {
            (self.meaning, self.owner) = outside;
        }
        let procedure = &mut self.procedures[number];
        procedure.parameters.iter_mut().zip(vars).for_each(|((name, _), var)| *name = var);
        procedure.body = body;
        Ok(())
    }

    fn callee(&self, name: &str, span: Span) -> Parsed<usize> {
        let namesakes = self.namesakes.get(name).map_or(&[][..], Vec::as_slice);
        let scope = |&number: &usize| self.procedures[number].visible_in;
        let begun =
            &namesakes[..namesakes.partition_point(|number| scope(number).start() <= span.start())];
        begun.iter().copied().rfind(|number| scope(number).contains(span)).ok_or_else(|| {
            let error = Diagnostic::error(span, format!("there is no procedure `{name:.40}` here"));
            match (
                namesakes.first(),
                nearest(name, self.procedures.iter().map(|other| other.name.as_str())),
            ) {
                (Some(&hidden), _) => error.related(
                    self.procedures[hidden].span,
                    "this one is visible only in its own sequence",
                ),
                (None, Some(meant)) => error.help(format!("did you mean `{meant}`?")),
                (None, None) => {
                    error.help(format!("declare it: `proc {name:.40}(val a, res r) is ... end`"))
                }
            }
        })
    }

    pub fn call(&mut self, call: &mut Call, span: Span) -> Parsed<()> {
        call.procedure = self.callee(&call.name, span)?;
        let Procedure { parameters, span: declared, .. } = &self.procedures[call.procedure];
        let (modes, declared): (Vec<_>, _) =
            (parameters.iter().map(|&(_, mode)| mode).collect(), *declared);
        let refuse = |message: String| {
            Diagnostic::error(span, message).related(declared, "it is declared here")
        };
        let values = modes.iter().filter(|&&mode| mode == ParameterMode::Value).count();
        if modes.len() != call.arguments.len()
            || call.results_from.is_some_and(|given| given != values)
        {
            let (name, plural) = (&call.name, if modes.len() == 1 { "" } else { "s" });
            let kinds = format!("{values} by value, and {} for results", modes.len() - values);
            return Err(refuse(format!(
                "`{name:.40}` takes {} argument{plural}: {kinds}",
                modes.len()
            )));
        }
        call.results_from =
            modes[..values].iter().all(|&mode| mode == ParameterMode::Value).then_some(values);
        for (argument, mode) in call.arguments.iter_mut().zip(modes) {
            match (*argument, mode) {
                (Argument::Value(expr), ParameterMode::Value) => self.expression(expr)?,
                (Argument::Value(expr), ParameterMode::Result)
                    if let Expr::Var(name) = self.tree[expr] =>
                {
                    *argument = Argument::Result(self.variable(name, span)?);
                }
                _ => {
                    return Err(refuse(
                        "the argument for a result must be a plain variable".to_owned(),
                    ));
                }
            }
        }
        Ok(())
    }
}
