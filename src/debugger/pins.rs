//! What stays in view beside the heap: displayed and watched expressions, and annotations.

use super::Session;
use super::stops::query::{Lookup, Query};
use super::stops::{StopRequest, Trigger};
use crate::render::{Charset, Printer, Style, Text, words};
use crate::semantics::{FindingKind, Heap, Machine};
use crate::syntax::{Annotation, ExprId, Role, Scope, Sort, VarId};
use crate::value::Value;

/// Of more annotations than this, those nearest to the next step are shown.
const MAX_ANNOTATIONS: usize = 4;

#[derive(Default)]
pub(super) struct Displays {
    list: Vec<(usize, String)>,
    numbers_given: usize,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum PinKind {
    Displayed(usize),
    Watched,
    /// An annotation, and whether it has failed where it was due.
    Annotation(Role, bool),
}

#[derive(Clone)]
pub(crate) struct Pin {
    pub kind: PinKind,
    pub text: String,
    /// The expression, or `None` if a name in it is out of scope.
    formula: Option<Pinned>,
}

#[derive(Clone)]
enum Pinned {
    Typed(Query),
    Written(ExprId),
}

/// The value of a pin, or `None` if it has none.
pub(crate) type Reading = Option<(Value, Sort)>;

impl Pin {
    pub(super) fn written(machine: &Machine, kind: PinKind, formula: ExprId) -> Pin {
        let mut text = Text::limited(Charset::Unicode, 200);
        Printer::new(machine.tree(), &mut text, Style::BRIEF).expr(formula);
        Pin { kind, text: text.to_string(), formula: Some(Pinned::Written(formula)) }
    }

    pub fn read(&self, machine: &Machine, heap: &Heap) -> Reading {
        match self.formula.as_ref()? {
            Pinned::Typed(query) => Some((query.answer(machine, heap).ok()?, query.sort())),
            Pinned::Written(formula) => {
                Some((machine.holds(*formula, heap, &mut 0)?.into(), Sort::Condition))
            }
        }
    }
}

impl Session {
    pub(super) fn display(&mut self, text: &str) -> Result<String, String> {
        let query = Query::new(self.machine(), text, Lookup::InScope(&self.locals()))
            .or_else(|_| Query::new(self.machine(), text, Lookup::Anywhere))?;
        if query.as_variable().is_some_and(|var| self.machine().tree().is_array(var)) {
            return Err(format!(
                "`{text}` is an array, which the heap shows; display one cell, as in `{text}[i]`"
            ));
        }
        let (spelling, displays) = (query.spelling(), &mut self.displays);
        let known =
            displays.list.iter().find(|(_, other)| *other == spelling).map(|&(number, _)| number);
        let number = known.unwrap_or_else(|| {
            displays.numbers_given += 1;
            displays.list.push((displays.numbers_given, spelling.clone()));
            displays.numbers_given
        });
        Ok(format!("Display {number}: {spelling}"))
    }

    /// Removes the display with this number or text, or all of them if `which` is empty.
    pub(super) fn undisplay(&mut self, which: &str) -> Result<String, String> {
        let spelling =
            Query::new(self.machine(), which, Lookup::Anywhere).map(|query| query.spelling());
        let before = self.displays.list.len();
        self.displays.list.retain(|(number, text)| {
            !which.is_empty() && number.to_string() != which && spelling.as_ref() != Ok(text)
        });
        match before - self.displays.list.len() {
            0 if !which.is_empty() => Err(format!("there is no display {which:.40}")),
            removed => Ok(format!("Removed {}", words::count(removed as u64, "display"))),
        }
    }

    /// The displayed and watched expressions, with their names looked up among `locals`.
    pub(super) fn typed_pins(&self, locals: &[VarId]) -> Vec<Pin> {
        let displayed =
            self.displays.list.iter().map(|(number, text)| (PinKind::Displayed(*number), text));
        let watched =
            self.stops.list.iter().filter_map(|stop| match (&stop.request, &stop.trigger) {
                (StopRequest::Watch(text), Ok(Trigger::Expression(_))) => {
                    Some((PinKind::Watched, text))
                }
                _ => None,
            });
        let watched =
            watched.filter(|(_, text)| self.displays.list.iter().all(|(_, other)| other != *text));
        let pin = |(kind, text): (PinKind, &String)| {
            let formula =
                Query::new(self.machine(), text, Lookup::InScope(locals)).ok().map(Pinned::Typed);
            Pin { kind, text: text.clone(), formula }
        };
        displayed.chain(watched).map(pin).collect()
    }

    /// The pins with their present values. They are cached, because one may be slow to evaluate.
    pub fn pins(&self) -> &[(Pin, Reading)] {
        self.here.pins.get_or_init(|| {
            let (machine, heap, locals) = (self.machine(), &self.here.heap, self.locals());
            let all = &machine.program.annotations;
            let place =
                self.here.next.as_ref().map_or(usize::MAX, |(taken, _)| taken.site.span.start());
            let nearest = all.partition_point(|(annotation, _)| annotation.span.start() < place);
            let first = nearest
                .saturating_sub(MAX_ANNOTATIONS / 2)
                .min(all.len().saturating_sub(MAX_ANNOTATIONS));
            let is_in_scope =
                |var: VarId| machine.tree()[var].scope != Scope::Local || locals.contains(&var);
            let near = all[first..].iter().take(MAX_ANNOTATIONS);
            let written = near
                .filter(|(annotation, _)| {
                    machine.tree().mentions(annotation.formula).all(is_in_scope)
                })
                .map(|&(Annotation { formula, span, .. }, role)| {
                    let has_failed = heap
                        .findings(FindingKind::FalseAnnotation)
                        .any(|finding| finding.span == span);
                    Pin::written(machine, PinKind::Annotation(role, has_failed), formula)
                });
            let pins = self.typed_pins(&locals).into_iter().chain(written);
            pins.map(|pin| (pin.read(machine, heap), pin))
                .map(|(reading, pin)| (pin, reading))
                .collect()
        })
    }
}
