//! Carries out commands.

use crate::analysis::{Route, Search, SearchLimits};
use crate::debugger::export::{Export, check_target};
use crate::debugger::session::Job;
use crate::debugger::stops::Request;
use crate::debugger::stops::query::{Lookup, Query};
use crate::debugger::{Command, CommandError, Detail, Direction, Movement, Report, Session};
use crate::load::{Loaded, Overrides, RuleSource, prepare};
use crate::render::words;

use crate::syntax::VarId;

impl Session {
    /// The report, or `None` if a job has been started: then call `work` until it is done.
    pub fn execute(&mut self, command: Command) -> Result<Option<Report>, CommandError> {
        self.job = None;
        let message = match command {
            Command::Move(movement) => return Ok(self.begin(movement)),
            Command::Watch(text) => self.toggle(&Request::Watch(text))?,
            Command::BreakLine { line, condition } => {
                self.toggle(&Request::Line(line, condition))?
            }
            Command::BreakRule(name) => self.toggle(&Request::of_rule(self.machine(), &name)?)?,
            Command::Delete(number) => {
                self.stops_seen.clear();
                self.stops.delete(&self.loaded.machine, number)?
            }
            Command::Stops => {
                let message = words::count(self.stops.list.len() as u64, "stop");
                return Ok(Some(Report {
                    detail: Detail::Stops(self.stops.listing(self.machine())),
                    ..message.into()
                }));
            }
            Command::Origin(name) => self.origin(self.variable(&name)?),
            Command::Print(text) => return self.print(&text).map(Some),
            Command::Set { name, value } => self.set(&name, &value)?,
            Command::Undo => {
                let (step, script) =
                    self.undo.pop().ok_or_else(|| "there is no `set` to undo".to_owned())?;
                // After an earlier undo, that step may have to be computed again.
                let computed = step.min(self.history.frontier);
                self.rewrite(script, computed);
                if computed < step {
                    return Ok(self.begin(Movement::Goto(step)));
                }
                format!("Took back the set at step {step}")
            }
            Command::Choose(choice) => return self.choose(choice),
            Command::Outcomes => {
                let (machine, state) = (self.machine(), self.here.run.state.clone());
                self.job = Some(Job::Outcomes(Search::new(
                    machine,
                    state,
                    machine.globals().to_vec(),
                    SearchLimits::default(),
                )));
                return Ok(None);
            }
            Command::Semantics(rule_set) => self.switch(rule_set)?,
            Command::Reload => {
                self.restart(prepare(self.setup.origin.program()?, &self.setup.overrides)?);
                format!("Reloaded {}", self.machine().source().name())
            }
            Command::Export { path, overwrites } => {
                check_target(&path, self.setup.origin.path(), overwrites)?;
                let export = Export::new(
                    &self.history,
                    path,
                    self.step(),
                    self.here.ending.clone(),
                    self.setup.charset,
                )?;
                self.job = Some(Job::Export(export));
                return Ok(None);
            }
            Command::Screen(verb) => {
                return Err(format!("`{}` needs the full-screen debugger", verb.name()).into());
            }
        };
        Ok(Some(message.into()))
    }

    fn toggle(&mut self, request: &Request) -> Result<String, String> {
        self.stops_seen.clear();
        self.stops.toggle(&self.loaded.machine, request)
    }

    /// The locals of the blocks that have been entered.
    pub fn locals(&self) -> Vec<VarId> {
        self.here.run.state.program.locals()
    }

    fn variable(&self, name: &str) -> Result<VarId, String> {
        Lookup::InScope(&self.locals()).find(self.machine(), name)
    }

    /// Goes to the step that last wrote `var`.
    pub fn origin(&mut self, var: VarId) -> String {
        let step = self.here.run.state.heap.written_at(var);
        self.land(step);
        let name = self.machine().name(var);
        match step {
            _ if self.history.is_edited(var, step) => {
                format!("{name} was set by hand here")
            }
            0 => format!("No step has written {name}"),
            _ => format!("This step wrote {name}"),
        }
    }

    fn print(&self, text: &str) -> Result<Report, CommandError> {
        let query = Query::new(self.machine(), text, Lookup::InScope(&self.locals()))?;
        let value = query.answer(self.machine(), &self.here.run.state.heap)?;
        let message = format!("{} is {}", query.spelling(), words::value(&value, query.sort()));
        Ok(Report { detail: Detail::Value(value, query.sort()), ..message.into() })
    }

    fn set(&mut self, name: &str, text: &str) -> Result<String, CommandError> {
        let (var, step) = (self.variable(name)?, self.step());
        let query = Query::new(self.machine(), text, Lookup::InScope(&self.locals()))?;

        let value = query.answer(self.machine(), &self.here.run.state.heap)?;
        let message = format!(
            "What if {name} ↦ {}? The steps ahead start from here; `undo` takes it back",
            value.brief()
        );
        let mut script = self.history.script.until(step);
        script.edits.entry(step).or_default().push((var, value));
        let old = self.rewrite(script, step);
        self.undo.push((step, old));
        Ok(message)
    }

    fn choose(&mut self, choice: usize) -> Result<Option<Report>, CommandError> {
        let available = self.here.run.moves(self.machine()).len();
        match available {
            0 => return Err("there is no move from here".to_owned().into()),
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
        if choice != self.history.planned_move(&self.here.run, available) {
            self.plan(&[(0, choice)]);
        }
        Ok(self.begin(Movement::Step(Direction::Forward, 1)))
    }

    /// Takes a route that `outcomes` has found from here.
    pub fn follow(&mut self, route: &Route) -> Option<Report> {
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
            return Err("WHILE3ADDR has only one set of rules".to_owned().into());
        }
        let overrides = Overrides { rule_set: Some(rule_set), ..self.setup.overrides.clone() };
        let loaded = prepare(self.machine().program.clone(), &overrides)?;
        self.setup.overrides = overrides;
        self.restart(Loaded { remarks: self.loaded.remarks.clone(), ..loaded });
        Ok(format!("Restarted under {}", self.machine().semantics.name))
    }
}
