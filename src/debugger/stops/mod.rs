//! Watches and breakpoints.
//!
//! What the user typed goes in, and a trigger tied to the program comes out. A stop keeps its text,
//! so that it survives a reload. Read this file first, and then `matcher.rs`, which tests each
//! configuration against the stops.

pub(crate) mod matcher;
pub(crate) mod query;
pub(crate) mod starts;

use self::query::{Lookup, Query, locals_named};
use self::starts::StatementStart;
use crate::load::words::suggestion;
use crate::render::{Charset, Signs};
use crate::semantics::{Machine, Rule, Rules};
use crate::syntax::{Scope, Source, Span, Stmt, VarId};

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum StopRequest {
    Watch(String),
    Line(usize, Option<String>),
    Procedure(String, Option<String>),
    Rule(Rule),
}

#[derive(Clone, Debug)]
pub(crate) enum Trigger {
    /// A global, or every local of one name.
    Variables(Vec<VarId>),
    Expression(Query),
    /// The statements that start on a line.
    Line(Vec<StatementStart>, Option<Query>),
    /// The procedures of one name, each with the condition as read in its scope.
    Entry(Vec<(usize, Option<Query>)>),
    /// The rules that go by one name.
    Rules(Rules),
}

pub(crate) struct StopPoint {
    pub number: usize,
    pub request: StopRequest,
    /// An error if, after a reload, the program no longer has what it refers to.
    pub trigger: Result<Trigger, String>,
}

#[derive(Default)]
pub(crate) struct Stops {
    pub(crate) list: Vec<StopPoint>,
    numbers_given: usize,
}

impl StopRequest {
    pub fn of_rule(machine: &Machine, name: &str) -> Result<StopRequest, String> {
        // A rule that this program never uses is allowed: it just never stops.
        let rules = || machine.small_step_rules().iter();
        let signs = Signs::new(&machine.semantics, Charset::Unicode);
        rules()
            .find(|&rule| {
                machine.rule_name(rule).eq_ignore_ascii_case(name) || signs.name(rule) == name
            })
            .map(StopRequest::Rule)
            .ok_or_else(|| {
                format!(
                    "there is no rule `{name:.40}` here{}",
                    suggestion(name, rules().map(|rule| machine.rule_name(rule)))
                )
            })
    }

    /// Ties the request to the program. Returns it in its standard spelling, with its trigger.
    fn resolve(&self, machine: &Machine) -> Result<(StopRequest, Trigger), String> {
        match self {
            StopRequest::Rule(rule) => {
                let is_namesake =
                    |other: &Rule| machine.rule_name(*other) == machine.rule_name(*rule);
                let rules = machine.small_step_rules().iter().filter(is_namesake);
                Ok((self.clone(), Trigger::Rules(rules.collect())))
            }
            StopRequest::Procedure(name, condition) => {
                let procedures = machine.program.procedures.iter();
                let entries = procedures
                    .clone()
                    .enumerate()
                    .filter(|(_, procedure)| procedure.name == *name)
                    .map(|(number, procedure)| {
                        let locals: Vec<_> =
                            procedure.sees.iter().copied().chain(procedure.variables()).collect();
                        Ok((
                            number,
                            condition
                                .as_ref()
                                .map(|text| Query::new(machine, text, Lookup::InScope(&locals)))
                                .transpose()?,
                        ))
                    });
                let entries = entries.collect::<Result<Vec<_>, String>>()?;
                let hint = suggestion(name, procedures.map(|procedure| procedure.name.as_str()));
                let (_, query) = entries.first().ok_or_else(|| {
                    format!("`{name:.40}` is neither a line number nor a procedure{hint}")
                })?;
                Ok((
                    StopRequest::Procedure(name.clone(), query.as_ref().map(Query::spelling)),
                    Trigger::Entry(entries),
                ))
            }
            StopRequest::Watch(text) => {
                let query = Query::new(machine, text, Lookup::Anywhere)?;
                let request = StopRequest::Watch(query.spelling());
                Ok((
                    request,
                    match query.as_variable() {
                        Some(var) if machine.tree()[var].scope != Scope::Local => {
                            Trigger::Variables(vec![var])
                        }
                        Some(var) => {
                            Trigger::Variables(locals_named(machine, machine.name(var)).collect())
                        }
                        None => Trigger::Expression(query),
                    },
                ))
            }
            StopRequest::Line(line, condition) => {
                let starts = statements_on(machine, *line)?;
                let locals = locals_around(machine, starts[0].whole);
                let query = condition
                    .as_ref()
                    .map(|text| Query::new(machine, text, Lookup::InScope(&locals)))
                    .transpose()?;
                Ok((
                    StopRequest::Line(*line, query.as_ref().map(Query::spelling)),
                    Trigger::Line(starts, query),
                ))
            }
        }
    }

    pub fn describe(&self, machine: &Machine) -> String {
        match self {
            StopRequest::Watch(text) => format!("watch {text}"),
            StopRequest::Line(line, None) => format!("break {line}"),
            StopRequest::Line(line, Some(condition)) => format!("break {line} if {condition}"),
            StopRequest::Procedure(name, None) => format!("break {name}"),
            StopRequest::Procedure(name, Some(condition)) => format!("break {name} if {condition}"),
            StopRequest::Rule(rule) => format!("break rule {}", machine.rule_name(*rule)),
        }
    }
}

/// The statements that start on `line`. It is an error if there are none.
fn statements_on(machine: &Machine, line: usize) -> Result<Vec<StatementStart>, String> {
    let (source, statements) = (machine.source(), starts::of(machine));
    if !(1..=source.line_count()).contains(&line) {
        return Err(format!(
            "there is no line {line}: the program has lines 1 to {}",
            source.line_count()
        ));
    }
    let text = source.line_span(line);
    let starts: Vec<_> = statements
        .iter()
        .copied()
        .filter(|start| text.range().contains(&start.whole.start()))
        .collect();
    if starts.is_empty() {
        let next = statements
            .iter()
            .map(|start| start.whole.start())
            .filter(|&start| start > text.end())
            .min();
        let hint = next.map_or_else(String::new, |start| {
            format!("; the next is on line {}", source.line_of(start))
        });
        return Err(format!("no statement that takes a step starts on line {line}{hint}"));
    }
    Ok(starts)
}

/// The locals in scope at `span`, outermost first.
pub(super) fn locals_around(machine: &Machine, span: Span) -> Vec<VarId> {
    let procedures =
        machine.program.procedures.iter().filter(|procedure| procedure.body.span.contains(span));
    let procedure = procedures.max_by_key(|procedure| procedure.span.start());
    let terms = procedure.map_or(&machine.program.root, |procedure| &procedure.body).subterms();
    let blocks = terms.filter_map(|term| {
        let Stmt::Block(var, _, body) = &term.stmt else { return None };
        body.span.contains(span).then_some(*var)
    });
    let outer = procedure
        .into_iter()
        .flat_map(|procedure| procedure.sees.iter().copied().chain(procedure.variables()));
    outer.chain(blocks).collect()
}

/// The number that line `line` of `old` has in `new`, even if it was edited in place.
fn moved_line(old: &str, new: &str, line: usize) -> Option<usize> {
    let [old, new] = [old, new]
        .map(|text| Vec::from_iter(text.lines().map(|line| line.trim().trim_end_matches(';'))));
    let changes = similar::capture_diff_slices(similar::Algorithm::Myers, &old, &new);
    let (_, from, to) = changes
        .iter()
        .map(|change| change.as_tag_tuple())
        .find(|(_, from, _)| from.contains(&(line - 1)))?;
    let likeness = |&at: &usize| {
        (1000.0
            * strsim::normalized_levenshtein(
                &format!("{:.200}", old[line - 1]),
                &format!("{:.200}", new[at]),
            )) as u32
    };
    let moved = if from.len() == to.len() {
        Some(to.start + line - 1 - from.start)
    } else {
        to.take(100).max_by_key(likeness)
    };
    moved.map(|index| index + 1)
}

impl Stops {
    /// Adds the stop, or removes it if it is there. Returns a message that says which.
    pub fn toggle(&mut self, machine: &Machine, request: &StopRequest) -> Result<String, String> {
        let resolved = request.resolve(machine);
        let standard = resolved.as_ref().map_or(request, |(standard, _)| standard);
        let description = standard.describe(machine);
        if let Some(position) = self.list.iter().position(|stop| stop.request == *standard) {
            return Ok(format!(
                "Removed stop {}: {description}",
                self.list.remove(position).number
            ));
        }
        let (request, trigger) = resolved?;
        self.numbers_given += 1;
        self.list.push(StopPoint { number: self.numbers_given, request, trigger: Ok(trigger) });
        Ok(format!("Stop {}: {description}", self.numbers_given))
    }

    pub fn delete(&mut self, machine: &Machine, number: Option<usize>) -> Result<String, String> {
        let Some(number) = number else {
            self.list.clear();
            return Ok("Removed all stops".to_owned());
        };
        let position = self.list.iter().position(|stop| stop.number == number);
        let removed = self.list.remove(
            position.ok_or_else(|| format!("there is no stop {number}; `stops` lists them"))?,
        );
        Ok(format!("Removed stop {number}: {}", removed.request.describe(machine)))
    }

    /// Ties every stop to a new program. A breakpoint goes along with its line.
    pub fn rebind(&mut self, old: &Source, machine: &Machine) {
        for stop in &mut self.list {
            if let StopRequest::Line(line, _) = &mut stop.request {
                let Some(new) = moved_line(old.text(), machine.source().text(), *line)
                    .filter(|_| stop.trigger.is_ok())
                else {
                    stop.trigger = Err("its line is gone".to_owned());
                    continue;
                };
                *line = new;
            }
            stop.trigger = stop.request.resolve(machine).map(|(_, trigger)| trigger);
        }
    }

    pub fn listing(&self, machine: &Machine) -> Vec<String> {
        let line = |stop: &StopPoint| {
            let problem = stop
                .trigger
                .as_ref()
                .err()
                .map_or_else(String::new, |problem| format!("  (off: {problem})"));
            format!("{}  {}{problem}", stop.number, stop.request.describe(machine))
        };
        self.list.iter().map(line).collect()
    }

    pub fn is_empty(&self) -> bool {
        self.list.is_empty()
    }

    pub fn watched(&self) -> impl Iterator<Item = VarId> {
        let variables = self.list.iter().filter_map(|stop| match &stop.trigger {
            Ok(Trigger::Variables(vars)) => Some(vars),
            _ => None,
        });
        variables.flatten().copied()
    }

    pub fn watches(&self, var: VarId) -> bool {
        self.watched().any(|watched| watched == var)
    }

    pub fn breaks_on(&self, line: usize) -> bool {
        self.list.iter().any(|stop| {
            stop.trigger.is_ok() && matches!(stop.request, StopRequest::Line(at, _) if at == line)
        })
    }
}
