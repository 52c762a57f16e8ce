//! Whether a written configuration is a real one.

use std::cell::{OnceCell, RefCell};
use std::collections::BTreeSet;
use std::rc::Rc;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::RuleSetGrader;
use super::read::plain::typeset;
use super::read::tidy::tidy;
use super::read::vocabulary::tokens;
use crate::analysis::are_equal;
use crate::render::{Charset, Notation, Style, Text, canonical_text, exact, latex};
use crate::semantics::{Effects, Ending, Heap, Machine, State, Unset};
use crate::syntax::{Assignments, Location, ParsedProgram, Source, Term};
use crate::value::Value;

pub(super) const OTHER_FORM: &str =
    "a value here is written in another form than the rules give, and may be equal to it";

/// The canonical texts of a written statement.
struct Spellings {
    /// One text for each way in which its layout can be read.
    spellings: Vec<String>,
    is_ambiguous: bool,
    error: Option<String>,
}

/// A cache of the statements that have been read, because a class writes the same few again and
/// again.
#[derive(Default)]
pub(super) struct Readings(RefCell<FxHashMap<String, Rc<Spellings>>>);

pub(super) struct TargetConfiguration<'a> {
    machine: &'a Machine,
    marker: &'a RuleSetGrader,
    program: Option<String>,
    reading: OnceCell<Rc<Spellings>>,
    /// The written heap, or `None` if it binds a variable that the program lacks.
    heap: Option<Vec<(Location, Value)>>,
}

impl Readings {
    fn of(
        &self,
        text: &str,
        ParsedProgram { tree, extension, .. }: &ParsedProgram,
    ) -> Rc<Spellings> {
        const MAX_REMEMBERED: usize = 20_000;
        const LONGEST_REMEMBERED: usize = 4000;
        if let Some(known) = self.0.borrow().get(text) {
            return Rc::clone(known);
        }
        let mut reading = Spellings { spellings: Vec::new(), is_ambiguous: false, error: None };
        let layouts = [Some(text.replace('\n', " ")), text.contains('\n').then(|| text.to_owned())];
        // By itself, `a := [1]` would be read as giving a number its value.
        let arrays = BTreeSet::from_iter(
            tokens(text).filter(|word| tree.global(word).is_some_and(|var| tree.is_array(var))),
        );
        let declarations =
            String::from_iter(arrays.iter().map(|array| format!("int {array}[1];\n")));
        for layout in layouts.into_iter().flatten() {
            match ParsedProgram::read(
                &Arc::new(Source::new("", &format!("{declarations}{layout}"))),
                extension,
            ) {
                Ok(program)
                    if program.annotations.is_empty() && !program.root.span.range().is_empty() =>
                {
                    reading.is_ambiguous |= !program.warnings.is_empty();
                    reading.spellings.push(canonical_text(&program.tree, &program.root));
                }
                Ok(_) => {
                    reading.error =
                        Some("a configuration holds statements, and nothing else".to_owned())
                }
                Err(error) => reading.error = Some(error.message),
            }
        }
        let (reading, mut all) = (Rc::new(reading), self.0.borrow_mut());
        if all.len() < MAX_REMEMBERED && text.len() < LONGEST_REMEMBERED {
            all.insert(text.to_owned(), Rc::clone(&reading));
        }
        reading
    }
}

fn without_spaces(text: &str) -> impl Iterator<Item = &str> {
    tokens(text).filter(|token| !token.trim().is_empty())
}

/// `heap` by name, as an answer lists it.
pub(super) fn listed(machine: &Machine, heap: &Heap) -> Assignments {
    heap.store().map(|(location, value)| (machine.label(&location), value.clone())).collect()
}

/// `heap` without the bindings that make no difference under this rule set.
pub(super) fn essential(machine: &Machine, mut heap: Assignments) -> Assignments {
    heap.retain(|_, value| counts(machine, value));
    heap
}

/// Whether `written` may say what `real` does, on the path of `heap`, though not in the same normal form.
pub(super) fn may_agree(
    machine: &Machine,
    heap: &Heap,
    real: &Assignments,
    written: &Assignments,
) -> bool {
    let unset = machine.behaviour.unset.value();
    let is_alike = |name: &String| {
        let (one, other) = (real.get(name).or(unset), written.get(name).or(unset));
        one.zip(other).is_some_and(|(one, other)| are_equal(heap.path(), one, other) != Some(false))
    };
    heap.has_symbols() && real.keys().chain(written.keys()).all(is_alike)
}

fn counts(machine: &Machine, value: &Value) -> bool {
    machine.behaviour.unset == Unset::Stuck || *value != Value::ZERO
}

impl<'a> TargetConfiguration<'a> {
    pub fn new(
        marker: &'a RuleSetGrader,
        program: Option<String>,
        heap: Assignments,
    ) -> TargetConfiguration<'a> {
        let machine = &*marker.loaded.machine;
        let located = essential(machine, heap)
            .into_iter()
            .map(|(name, value)| Some((machine.tree().location(&name)?, value)));
        TargetConfiguration {
            machine,
            marker,
            program,
            reading: OnceCell::new(),
            heap: located.collect(),
        }
    }

    pub fn has_heap(&self, heap: &Heap) -> bool {
        self.heap.as_ref().is_some_and(|written| {
            written.iter().all(|(location, value)| heap.read(location) == Some(value))
                && heap
                    .store()
                    .filter(|(_, value)| counts(self.machine, value))
                    .take(written.len() + 1)
                    .count()
                    == written.len()
        })
    }

    /// Whether this is the configuration `state`. The cost of comparing is added to `effort`.
    pub fn is(&self, state: &State, effort: &mut u64) -> bool {
        self.has_heap(&state.heap) && self.has_program(state, effort)
    }

    fn has_program(&self, state: &State, effort: &mut u64) -> bool {
        let Some(written) = &self.program else {
            return self.machine.finished(state, &Effects::silent()) == Some(Ending::Terminated);
        };
        let term = self.machine.residual(state);
        let is_shown = |shown: &str| without_spaces(shown).eq(without_spaces(written));
        let shown = self.shown(&term, Charset::Unicode);
        *effort += 200 + 20 * shown.as_str().len() as u64;
        if is_shown(shown.as_str()) || term.counter().is_some() || term.is_finished() {
            return is_shown(shown.as_str()) && !term.is_finished();
        }
        // Open calls are printed in a form that does not read back, so the texts are compared
        // directly too.
        let otherwise = || {
            [
                self.shown(&term, Charset::Ascii).to_string(),
                shown.to_string(),
                exact(self.machine.tree(), &term),
            ]
            .map(|text| tidy(&text))
        };
        self.reading(written).spellings.contains(&canonical_text(self.machine.tree(), &term))
            || otherwise().iter().any(|shown| is_shown(shown))
            || without_spaces(&typeset(&latex::styled(&shown)))
                .map(|token| self.marker.vocabulary.variable(token).unwrap_or(token))
                .eq(without_spaces(written))
    }

    /// Whether its statement is a part of that of `state`, as that of a premise is.
    pub fn is_part_of(&self, state: &State) -> bool {
        let whole = canonical_text(self.machine.tree(), &self.machine.residual(state));
        let mut spellings =
            self.program.iter().flat_map(|written| &self.reading(written).spellings);
        spellings.any(|part| *part != whole && whole.contains(part.as_str()))
    }

    fn shown(&self, term: &Term, charset: Charset) -> Text {
        Notation::of_trace(self.machine, charset, Style::EXACT).control(term)
    }

    fn reading(&self, written: &str) -> &Spellings {
        self.reading.get_or_init(|| self.marker.readings.of(written, &self.machine.program))
    }

    /// Whether this may be `state`, with some value that has symbols written in another way.
    pub fn may_be(&self, state: &State) -> bool {
        let (machine, heap) = (self.machine, &state.heap);
        let Some(bindings) = self.heap.as_ref().filter(|_| heap.has_symbols()) else {
            return false;
        };
        let written = bindings.iter().map(|(place, value)| (machine.label(place), value.clone()));
        let has_formula = |term: &Term| {
            let parts = term.subterms().flat_map(|part| part.stmt.expressions());
            let mut parts = parts.flat_map(|expr| machine.tree().subexpressions(expr));
            parts.any(|part| machine.tree()[part].literal().is_some_and(|own| own.is_symbolic()))
        };
        may_agree(machine, heap, &listed(machine, heap), &written.collect())
            && (self.has_program(state, &mut 0) || has_formula(&machine.residual(state)))
    }

    /// A reason why this may be one of `expected` after all, so that a person has to look.
    pub fn doubt<'s>(&self, expected: impl Iterator<Item = &'s State>) -> Option<String> {
        let written = self.program.as_ref()?;
        if self.machine.is_listing() {
            return Value::parse(written)
                .is_none()
                .then(|| "write a WHILE3ADDR configuration as ⟨{x ↦ 1}, 3⟩".to_owned());
        }
        let reading = self.reading(written);
        let bare = |text: &str, is_left_out: fn(&str) -> bool| {
            without_spaces(text).filter(|token| !is_left_out(token)).collect::<String>()
        };
        let is_bracket = |token: &str| "()".contains(token);
        let is_number = |token: &str| token == "-" || Value::parse(token).is_some();
        let mut terms = expected
            .take(100)
            .map(|state| (self.machine.residual(state), self.has_heap(&state.heap)));
        match (reading.spellings.first(), &reading.error) {
            (None, Some(error)) => {
                let differs_in_numbers = terms.any(|(term, _)| {
                    bare(self.shown(&term, Charset::Unicode).as_str(), is_number)
                        == bare(written, is_number)
                });
                (!differs_in_numbers).then(|| format!("in its statement, {error}"))
            }
            (Some(spelling), _) if reading.is_ambiguous => {
                let fits = terms.any(|(term, has_heap)| {
                    has_heap
                        && bare(&canonical_text(self.machine.tree(), &term), is_bracket)
                            == bare(spelling, is_bracket)
                });
                fits.then(|| "without brackets, it is not clear how far a body reaches".to_owned())
            }
            _ => None,
        }
    }
}
