//! Carries out commands.

use super::command::verb_named;
use super::table::Verb;
use crate::analysis::{
    GeneratedTest, PathSearch, RuleTest, Search, SearchLimits, TestPlan, USUAL_ROUNDS,
};
use crate::debugger::export::Export;
use crate::debugger::history::script::Edit;
use crate::debugger::job::Job;
use crate::debugger::snapshot::DerivationTree;
use crate::debugger::stops::StopRequest;
use crate::debugger::stops::query::{Lookup, Query};
use crate::debugger::{
    Change, Command, CommandError, Detail, Direction, Movement, Report, Session,
};
use crate::host::{self, IfExists};
use crate::load::words::suggestion;
use crate::load::{Loaded, Origin, Overrides, RuleSource, samples};
use crate::proving::PathSolver;
use crate::render::{Audience, report, rule_book, words};
use crate::semantics::{Machine, derive_expression};
use crate::syntax::{Assignments, Location, Scope, Sort, VarId};
use crate::value::Value;

fn shown(detail: Detail) -> Report {
    Report { detail, ..Report::default() }
}

impl Session {
    /// Carries out `command`, and returns its report. `None` means that a job has started: call
    /// `work` until it is done.
    pub fn execute(&mut self, command: Command) -> Result<Option<Report>, CommandError> {
        self.job = None;
        self.here.pins.take();
        let message = match command {
            Command::Move(movement) => return Ok(self.begin(movement)),
            Command::Watch(text) => self.toggle(&StopRequest::Watch(text))?,
            Command::BreakLine { line, condition } => {
                self.toggle(&StopRequest::Line(line, condition))?
            }
            Command::BreakRule(name) => {
                self.toggle(&StopRequest::of_rule(self.machine(), &name)?)?
            }
            Command::BreakProcedure { name, condition } => {
                self.toggle(&StopRequest::Procedure(name, condition))?
            }
            Command::Display(text) => {
                let message = self.display(&text)?;
                let detail = self.print(&text).map(|report| report.detail).unwrap_or_default();
                return Ok(Some(Report { detail, ..message.into() }));
            }
            Command::Undisplay(which) => self.undisplay(&which)?,
            Command::Mark(name) => self.mark(&name)?,
            Command::GotoMark(name) => return Ok(self.begin(Movement::Goto(self.marked(&name)?))),
            Command::Table => {
                self.toggle_table()?;
                self.look_ahead();
                return Ok(Some(shown(if self.table_loop.is_some() {
                    Detail::Table
                } else {
                    Detail::None
                })));
            }
            Command::Rules(name) => {
                return Ok(Some(shown(Detail::Rules(self.rule_book(&name)?))));
            }
            Command::Help(name) => {
                match (self.rule_book(&name), verb_named(&name).map(Verb::entry)) {
                    (Ok(rules), _) => return Ok(Some(shown(Detail::Rules(rules)))),
                    (_, Ok(Some(entry))) => format!("{}: {}", entry.usage(), entry.help),
                    (Err(no_rule), _) => {
                        return Err(no_rule.replacen("rule", "command or rule", 1).into());
                    }
                }
            }
            Command::Derive(text) => {
                return self.derive(&text).map(|found| Some(shown(Detail::Derivation(found))));
            }
            Command::Delete(number) => {
                self.stops_seen.clear();
                self.stops.delete(&self.loaded.machine, number)?
            }
            Command::Stops => {
                let message = words::count(self.stops.list.len(), "stop");
                return Ok(Some(Report {
                    detail: Detail::Stops(self.stops.listing(self.machine())),
                    ..message.into()
                }));
            }
            Command::Origin(name) => return Ok(Some(self.origin(&self.location(&name)?))),
            Command::Print(text) => return self.print(&text).map(Some),
            Command::Set { name, value } => {
                return Ok(Some(Change::Edited.saying(self.set(&name, &value)?)));
            }
            Command::Symbol(text) => return self.symbol(&text).map(Some),
            Command::Assume(text) => return self.assume(&text).map(Some),
            Command::Example => return self.example(),
            Command::Undo => {
                let (step, script) =
                    self.undo.pop().ok_or_else(|| "there is no `set` to undo".to_owned())?;
                // After an earlier undo, that step may have to be computed again.
                self.rewrite(script, step.min(self.history.frontier));
                let message = format!("Took back the set at step {step}");
                return Ok(self.return_to(step, Change::Moved.saying(message)));
            }
            Command::Input(values) => {
                let change = if self.wants_input() { Change::Answered } else { Change::Edited };
                return Ok(Some(change.saying(self.supply(&values)?)));
            }
            Command::Choose(choice) => return self.choose(choice),
            Command::Outcomes => {
                let (machine, mut state) = (self.machine(), self.here.run.state.clone());
                state.heap.forget_findings_before(self.step());
                let observed = machine.globals().iter().map(|&var| var.into()).collect();
                self.job = Some(if state.heap.has_symbols() {
                    let solver = PathSolver::new(self.setup.solver_config.clone());
                    Job::Paths(Box::new((
                        PathSearch::new(state, observed, USUAL_ROUNDS, None),
                        solver,
                    )))
                } else {
                    Job::Outcomes(Box::new(Search::new(
                        machine,
                        state,
                        observed,
                        SearchLimits::default(),
                    )))
                });
                return Ok(None);
            }
            Command::Follow(row) => return Ok(self.follow(row)),
            Command::Replay(wanted) => return self.replay(wanted).map(Some),
            Command::Quiz(action) => return Ok(Some(self.take_quiz(action))),
            Command::Build(action) => return self.build(action).map(Some),
            Command::Prove(options) => return Ok(self.begin_proof(&options).map(|()| None)?),
            Command::Test(key) => {
                let key = key.as_ref().map(RuleSource::load).transpose()?;
                let subject = RuleTest::new(self.machine().semantics.clone(), key);
                self.job = Some(Job::Test(Box::new(GeneratedTest::new(subject, TestPlan::USUAL))));
                return Ok(None);
            }
            Command::Semantics(rule_set) => {
                return Ok(Some(Change::Restarted.saying(self.switch(rule_set)?)));
            }
            Command::Reload => {
                self.open(self.setup.origin.as_saved())?;
                let name = self.machine().source().name();
                return Ok(Some(Change::Reloaded.saying(format!("Reloaded {name}"))));
            }
            Command::Export { path, overwrites } => {
                let if_exists = if overwrites { IfExists::Replace } else { IfExists::Refuse };
                self.job = Some(Job::Export(Box::new(Export::new(self, path, if_exists)?)));
                return Ok(None);
            }
            Command::SelectCall(outward) => {
                return Ok(Some(Change::Edited.saying(self.select_call(outward)?)));
            }
            Command::Backtrace => return Ok(Some(shown(Detail::Backtrace(self.backtrace())))),
            Command::Open(path) => {
                let sample = samples::find(&path.to_string_lossy())
                    .ok()
                    .filter(|_| host::file_kind(&path).is_none());
                self.open_another(sample.map_or(Origin::File(path), |sample| sample.origin()))?;
                let name = self.machine().source().name();
                return Ok(Some(Change::Opened.saying(format!("Opened {name}"))));
            }
            Command::Layout(_) => return Err("`layout` needs the full-screen debugger".into()),
            Command::Search(_) => return Err("`search` needs the full-screen debugger".into()),
            Command::Share => return Ok(Some(shown(Detail::Link(self.link()?)))),
            Command::Screen(verb) => {
                return Err(format!("`{}` needs the full-screen debugger", verb.name()).into());
            }
        };
        Ok(Some(message.into()))
    }

    fn toggle(&mut self, request: &StopRequest) -> Result<String, String> {
        self.stops_seen.clear();
        self.stops.toggle(&self.loaded.machine, request)
    }

    /// The locals in scope.
    pub fn locals(&self) -> Vec<VarId> {
        self.machine().locals(&self.here.run.state.program, self.here.thread)
    }

    /// The locals in scope in the selected call.
    fn visible_locals(&self) -> Vec<VarId> {
        self.here
            .selected_call
            .as_ref()
            .map_or_else(|| self.locals(), |call| [&call.sees[..], &call.locals].concat())
    }

    fn query(&self, text: &str) -> Result<Query, String> {
        Query::new(self.machine(), text, Lookup::InScope(&self.visible_locals()))
    }

    /// Reads a variable, an array, or a cell whose index is any expression.
    fn location(&self, text: &str) -> Result<Location, String> {
        let (name, index) = text.strip_suffix(']').and_then(|cell| cell.split_once('[')).unzip();
        let var = Lookup::InScope(&self.visible_locals())
            .find(self.machine(), name.unwrap_or(text).trim())?;
        if index.is_some() && !self.machine().tree().is_array(var) {
            return Err(format!("`{}` is a number, not an array", self.machine().name(var)));
        }
        let index =
            index.map(|index| self.query(index)?.answer(self.machine(), self.visible_heap()));
        match index.transpose()? {
            Some(index) if index.is_symbolic() => {
                Err(format!("the index is {index}, which has a symbol in it"))
            }
            index => Ok(Location { var, index }),
        }
    }

    /// Goes to the step that last wrote `location`.
    pub fn origin(&mut self, location: &Location) -> Report {
        let (var, step) = (location.var, self.visible_heap().origin(location));
        self.land(step);
        let name = self.machine().label(location);
        let is_edited = !self.history.edits_at(step).is_empty();
        let taken = self.here.run.last.as_ref().filter(|_| !is_edited);
        let line = taken.map(|taken| self.machine().line_of(taken.site.span));
        let change = line.map_or(Change::Moved, |line| Change::FoundOrigin { line });
        change.saying(match step {
            _ if self.history.is_edited(var, step) => format!("{name} was set by hand here"),
            0 => format!("No step has written {name}"),
            _ => format!("This step wrote {name}"),
        })
    }

    /// All that a variable holds, written out.
    pub fn whole_value(&self, var: VarId) -> Option<String> {
        report::contents(&self.here.heap, var, report::MAX_CELLS_SHOWN)
    }

    fn print(&self, text: &str) -> Result<Report, CommandError> {
        let query = self.query(text)?;
        if let Some(array) = query.as_variable().filter(|&var| self.machine().tree().is_array(var))
        {
            let cells = report::contents(self.visible_heap(), array, report::MAX_CELLS_SHOWN)
                .unwrap_or_else(|| "[]".to_owned());
            let message = format!("{} is {cells}", query.spelling());
            return Ok(Report { detail: Detail::Value(cells), ..message.into() });
        }
        let value = query.answer(self.machine(), self.visible_heap())?;
        let message = format!("{} is {}", query.spelling(), words::value(&value, query.sort()));
        let whole = match query.sort() {
            Sort::Number => value.to_string(),
            Sort::Condition => value.positivity().to_string(),
        };
        Ok(Report { detail: Detail::Value(whole), ..message.into() })
    }

    fn rule_book(&self, name: &str) -> Result<rule_book::RuleBook, String> {
        let (machine, signs) = (self.machine(), self.signs());
        let all =
            || rule_book::chapters(&machine.semantics).into_iter().flat_map(|(_, rules)| rules);
        let named: Vec<_> = all()
            .filter(|&rule| {
                machine.rule_name(rule).eq_ignore_ascii_case(name) || signs.name(rule) == name
            })
            .collect();
        if named.is_empty() && !name.is_empty() {
            let hint = suggestion(name, all().map(|rule| machine.rule_name(rule)));
            return Err(format!("there is no rule `{name:.40}`{hint}"));
        }
        let used = self.here.run.last.as_ref().map(|taken| taken.rule);
        let book = rule_book::RuleBook::new(&machine.semantics, &named, used, self.setup.charset);
        Ok(if named.is_empty() {
            book.starting_with(machine.rules | machine.big_step_rules_in_use())
        } else {
            book
        })
    }

    /// Derives the value of an expression. It becomes the guard of a small program that has this
    /// one's definitions and variables.
    fn derive(&self, text: &str) -> Result<DerivationTree, CommandError> {
        const MAX_NODES: usize = 10_000;
        let (query, machine, heap) = (self.query(text)?, self.machine(), self.visible_heap());
        let definitions = machine
            .tree()
            .definitions
            .iter()
            .map(|definition| &machine.source().text()[definition.span.range()]);
        let mut program = Origin::text(
            "",
            &format!("{};\n?({text}\n)", Vec::from_iter(definitions).join(";\n")),
        )?
        .program(&Default::default())?;
        let held = query
            .0
            .reads()
            .flat_map(|var| heap.contents(&var.into()).take(report::MAX_CELLS_SHOWN));
        let initial: Assignments =
            held.map(|(location, value)| (machine.label(&location), value.clone())).collect();
        let is_whole = query.0.reads().all(|var| {
            heap.array(var).is_none_or(|array| array.length() <= report::MAX_CELLS_SHOWN)
        });
        let expr = program
            .root
            .stmt
            .expressions()
            .next()
            .filter(|_| is_whole)
            .ok_or_else(|| "that reads too large an array to derive".to_owned())?;
        initial.keys().for_each(|name| program.declare(name));
        let alone =
            Machine::new(program, machine.semantics.clone()).map_err(|error| error.message)?;
        let derivation = derive_expression(
            &alone,
            &alone.start_assuming(&initial, &[], heap.path()),
            expr,
            MAX_NODES,
        );
        let derivation =
            derivation.map_err(|error| words::no_derivation(machine, error, Audience::Debugger))?;
        Ok(DerivationTree { machine: alone.into(), ..self.tree_of(derivation) })
    }

    /// The location of this name, if it may be changed by hand.
    pub(super) fn settable(&self, name: &str) -> Result<Location, CommandError> {
        let (location, machine) = (self.location(name)?, self.machine());
        if self.selected_depth() > 0 && machine.tree()[location.var].scope == Scope::Local {
            return Err(format!("`{name}` belongs to a call that is waiting; only the innermost call's variables can be set").into());
        } else if self.here.heap.get(location.var) != self.here.run.state.heap.get(location.var) {
            return Err(
                format!("`{name}` belongs to a call in one thread, and cannot be set").into()
            );
        }
        Ok(location)
    }

    fn set(&mut self, name: &str, text: &str) -> Result<String, CommandError> {
        let (location, step, machine) = (self.settable(name)?, self.step(), self.machine());
        let evaluate = |text| self.query(text)?.answer(machine, self.visible_heap());
        let (edit, shown) = if location.index.is_none() && machine.tree().is_array(location.var) {
            let cells = text.strip_prefix('[').and_then(|text| text.strip_suffix(']'));
            let cells = cells.ok_or_else(|| {
                format!("`{name}` is an array; set `{name}[0]`, or give it `[1, 2, 3]`")
            })?;
            let values = cells.split(',').map(evaluate);
            (Edit::Fill(location.var, values.collect::<Result<_, _>>()?), text.to_owned())
        } else {
            let value = evaluate(text)?;
            (Edit::Set(location.clone(), value.clone()), value.brief().into_owned())
        };
        let name = machine.label(&location);
        let message = match step {
            0 => format!("{name} starts as {shown}, also after an edit; `undo` takes it back"),
            _ => format!(
                "What if {name} ↦ {shown}? The steps ahead start from here; `undo` takes it back"
            ),
        };
        self.edit(vec![edit]);
        Ok(message)
    }

    /// Changes the heap at this step, and the future with it.
    pub(super) fn edit(&mut self, edits: Vec<Edit>) {
        let step = self.step();
        let mut script = self.history.script.until(step);
        edits.into_iter().for_each(|edit| script.add(step, edit));
        let old = self.rewrite(script, step);
        self.undo.push((step, old));
    }

    /// Replaces the input that has not been read yet, and the future with it.
    fn supply(&mut self, values: &[Value]) -> Result<String, String> {
        let (machine, input) = (self.machine(), &self.here.run.state.heap.input);
        if !machine.takes_input {
            return Err("this program reads no input".to_owned());
        }
        machine.behaviour.numbers.check(values)?;
        // Input that is taken by position may have been read already, so it can only be appended
        // to.
        input.supply(
            if machine.program.indexes_input() { usize::MAX } else { input.consumed },
            values,
        );
        self.plan(&[]);
        Ok(format!("The input goes on with {}", words::listed(values)))
    }

    fn choose(&mut self, choice: usize) -> Result<Option<Report>, CommandError> {
        let available = self.here.run.moves(self.machine()).len();
        match available {
            0 => return Err("there is no move from here".into()),
            _ if choice < available => {}
            1 => return Err(format!("there is no move {choice}: the only move here is 0").into()),
            _ => {
                return Err(format!(
                    "there is no move {choice}: the moves here are 0 to {}",
                    available - 1
                )
                .into());
            }
        }
        if self.wants_side() || choice != self.history.planned_move(&self.here.run, available) {
            self.plan(&[(0, choice)]);
        }
        Ok(self.begin(Movement::Step(Direction::Forward, 1)))
    }

    /// Takes a route that `outcomes` has found from here.
    fn follow(&mut self, row: usize) -> Option<Report> {
        let found = self.here.outcomes.take();
        let Some(route) = found.as_ref().and_then(|found| found.routes().nth(row)) else {
            return Some(Report::default());
        };
        self.plan(&route.choices);
        self.begin(Movement::Step(Direction::Forward, route.steps))
    }

    /// Replaces the future by these choices, whose steps count from here.
    fn plan(&mut self, choices: &[(u64, usize)]) {
        let here = self.step();
        let mut script = self.history.script.until(here);
        script.choices.extend(choices.iter().map(|&(offset, choice)| (here + offset, choice)));
        self.rewrite(script, here);
        while self.undo.pop_if(|(step, _)| *step > here).is_some() {}
    }

    fn switch(&mut self, rule_set: RuleSource) -> Result<String, CommandError> {
        if self.machine().is_listing() {
            return Err("WHILE3ADDR has only one set of rules".into());
        }
        let overrides = Overrides { rule_set: Some(rule_set), ..self.setup.overrides.clone() };
        let loaded = self.prepare_again(self.machine().program.clone(), &overrides)?;
        self.setup.overrides = overrides;
        self.restart(Loaded { remarks: self.loaded.remarks.clone(), ..loaded });
        Ok(format!("Restarted under {}", self.machine().semantics.name))
    }
}
