//! `symbol`, `assume` and `example`.

use std::collections::BTreeSet;

use crate::analysis::{Feasibility, Trial};
use crate::debugger::history::script::{Edit, Script};
use crate::debugger::session::SHORT_RUN;
use crate::debugger::{Change, CommandError, Report, Session};
use crate::load::{Loaded, Overrides};
use crate::semantics::{
    Move, Numbers, Substitution, definedness, read_assumption, read_symbolic_heap,
};
use crate::syntax::{Binding, Scope};
use crate::value::{Proposition, Value};

/// The run with symbols that `example` has left, and comes back to.
pub(in crate::debugger) struct SymbolicRun {
    loaded: Loaded,
    script: Script,
    step: u64,
}

impl Session {
    pub fn takes_symbols(&self) -> bool {
        !self.machine().is_listing() && self.machine().behaviour.numbers == Numbers::Int
    }

    /// Gives each of `names` a letter that stands for nothing yet.
    fn with_fresh_symbols<'a>(&self, names: impl Iterator<Item = &'a str>) -> Vec<Binding> {
        let start = &self.history.checkpoints.at_or_before(0).state.heap;
        let variables = self.machine().tree().variables().map(|(_, own)| own.name.as_str());
        let mut taken = BTreeSet::from_iter(variables);
        taken.extend(start.symbols().into_iter().chain(self.here.heap.symbols()));
        let letters = "abcdkmnpqrstuvw".chars().map(String::from);
        let letters = letters.chain((1..).map(|number| format!("a{number}")));
        let fresh = letters.filter(|letter| !taken.contains(letter.as_str()));
        let bind =
            |(name, letter): (&str, String)| Binding::One(name.into(), Value::symbol(&letter));
        names.zip(fresh).map(bind).collect()
    }

    /// The bindings that `symbol` asks for: `x = n + 1`, just `x`, or with no text every input.
    fn symbol_bindings(&self, text: &str) -> Result<Vec<Binding>, String> {
        let machine = self.machine();
        if text.contains(['=', '↦']) {
            return read_symbolic_heap(&text.replace(":=", "="));
        } else if !text.is_empty() {
            return Ok(self.with_fresh_symbols(text.split(',').map(str::trim)));
        }
        let inputs = self.inputs.iter().filter(|&&var| !machine.tree().is_array(var));
        Some(self.with_fresh_symbols(inputs.map(|&var| machine.name(var))))
            .filter(|bindings| !bindings.is_empty())
            .ok_or_else(|| "this program has no input; name a variable, as in `symbol x`".into())
    }

    /// Like `set`, but the names in the value are symbols. For an input it starts the run again.
    pub(super) fn symbol(&mut self, text: &str) -> Result<Report, CommandError> {
        if !self.takes_symbols() {
            return Err("symbols need the numbers `int`, and a program in WHILE".into());
        }
        let (bindings, mut edits) = (self.symbol_bindings(text)?, Vec::new());
        for binding in &bindings {
            let (Binding::One(name, _) | Binding::All(name, _)) = binding;
            let location = self.settable(name)?;
            let is_array = location.index.is_none() && self.machine().tree().is_array(location.var);
            edits.push(match (binding, is_array) {
                (Binding::One(_, value), false) => Edit::Set(location, value.clone()),
                (Binding::All(_, values), true) => Edit::Fill(location.var, values.clone()),
                (_, true) => {
                    return Err(format!("`{name}` is an array; write `{name} = [a, b]`").into());
                }
                (_, false) => return Err(format!("`{name}` is a number, not an array").into()),
            });
        }
        let shown = Vec::from_iter(bindings.iter().map(Binding::to_string)).join(", ");
        let is_initial = |edit: &Edit| {
            self.machine().tree()[edit.var()].scope == Scope::Global
                && (self.step() == 0 || self.wants_value(edit.var()))
        };
        if text.is_empty() || edits.iter().all(is_initial) {
            self.restart_with(self.setup.overrides.clone(), bindings)?;
            return Ok(Change::Restarted.saying(format!("Started with {shown}")));
        }
        let needed = definedness(edits.iter().flat_map(Edit::values).filter_map(Value::polynomial));
        if self.path().cloned().unwrap_or_default().decide(&needed) != Some(true) {
            return Err(format!("that has a value only if {needed}").into());
        }
        self.edit(edits);
        let message =
            format!("What if {shown}? The steps ahead start from here; `undo` takes it back");
        Ok(Change::Edited.saying(message))
    }

    /// Starts again with one more assumption, or with none if `text` is empty.
    pub(super) fn assume(&mut self, text: &str) -> Result<Report, CommandError> {
        let known = self.loaded.assumed.iter().flat_map(|path| path.facts()).cloned();
        let assume = match text {
            "" => Vec::new(),
            _ => known.chain([read_assumption(text)?]).collect(),
        };
        let overrides = Overrides { assume: Some(assume), ..self.setup.overrides.clone() };
        self.restart_with(overrides, Vec::new())?;
        let path = self.loaded.assumed.as_ref().filter(|path| !path.facts().is_empty());
        let assumed =
            path.map_or_else(|| "nothing".to_owned(), |own| own.proposition().to_string());
        Ok(Change::Restarted.saying(format!("Started again, assuming {assumed}")))
    }

    /// Opens this path as an ordinary run, on values that make an annotation false if there are
    /// any. From such a run it goes back to the symbols.
    pub(super) fn example(&mut self) -> Result<Option<Report>, CommandError> {
        if let Some(SymbolicRun { loaded, script, step }) = self.symbolic_run.take() {
            self.restart(loaded);
            self.rewrite(script, 0);
            return Ok(self.return_to(step, Change::Restarted.saying("Back with the symbols")));
        } else if self.path().is_none() {
            return Err("this run has no symbols; `symbol` gives some to its inputs".into());
        } else if self.history.script.edits_after_start() {
            return Err("this run was changed by hand, so no initial heap leads here".into());
        }
        let breach = self.doubts().find_map(|(finding, example)| Some((*finding, example?)));
        let example = match &breach {
            Some((_, example)) => example.clone(),
            None => match self.examine(&Proposition::TRUE) {
                Feasibility::Possible(example) => example,
                Feasibility::Impossible => return Err("no values take this path".into()),
                Feasibility::Unknown => return Err("no values were found for this path".into()),
            },
        };
        let (trial, example) = self.trial_for(example).ok_or("a value is too large")?;
        let (loaded, script, step) =
            (self.loaded.clone(), self.history.script.clone(), self.step());
        self.restart_on(&trial)?;
        self.symbolic_run = Some(SymbolicRun { loaded, script, step });
        let target = breach.as_ref().map_or(step, |(finding, _)| finding.step);
        let failure = breach.map_or_else(String::new, |(finding, _)| {
            format!(", where line {} is false", self.machine().line_of(finding.span))
        });
        let message = format!("The run for {example}{failure}; `example` goes back");
        Ok(self.return_to(target, Change::Restarted.saying(message)))
    }

    /// The ordinary run that `example` makes of this one, and the value of every symbol in it.
    fn trial_for(&self, mut example: Substitution) -> Option<(Trial, Substitution)> {
        let (machine, mut run) = (self.machine(), self.history.seek(0, None));
        for (name, number) in run.state.heap.symbols().into_iter().zip(2..) {
            example.0.entry(name.to_owned()).or_insert(Value::Small(number));
        }
        let mut trial = Trial { input: self.here.heap.input.all(), ..Trial::default() };
        let logical = example.0.iter().filter(|(name, _)| machine.tree().logical(name).is_some());
        trial.initial.extend(logical.map(|(name, value)| (name.clone(), value.clone())));
        for (location, value) in run.state.heap.store() {
            trial.initial.insert(machine.label(&location), example.value(value).ok()?);
        }
        // The ordinary run has only those moves whose assumptions the values meet.
        let is_left = |next: &&Move| {
            next.assumption()
                .is_none_or(|own| !own.is_given_up() && example.satisfies(&own.path.proposition()))
        };
        let steps = if machine.can_branch() { self.step().min(SHORT_RUN) } else { 0 };
        for step in 1..=steps {
            let moves = run.moves(machine);
            let earlier = moves.iter().take(self.history.planned_move(&run, moves.len()));
            let is_choice = moves.iter().filter(is_left).count() > 1;
            trial.schedule.extend(is_choice.then(|| earlier.filter(is_left).count()));
            self.history.replay_to(&mut run, step);
        }
        Some((trial, example))
    }
}
