//! `display` and `undisplay`, and the list of pins at the present step.

use crate::debugger::Session;
use crate::debugger::pins::{Pin, PinKind, Pinned, Reading};
use crate::debugger::stops::query::{Lookup, Query};
use crate::debugger::stops::{StopRequest, Trigger};
use crate::render::words;
use crate::semantics::FindingKind;
use crate::syntax::{Annotation, Scope, VarId};

impl Session {
    pub fn display(&mut self, text: &str) -> Result<String, String> {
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
    pub fn undisplay(&mut self, which: &str) -> Result<String, String> {
        let spelling =
            Query::new(self.machine(), which, Lookup::Anywhere).map(|query| query.spelling());
        let before = self.displays.list.len();
        self.displays.list.retain(|(number, text)| {
            !which.is_empty() && number.to_string() != which && spelling.as_ref() != Ok(text)
        });
        match before - self.displays.list.len() {
            0 if !which.is_empty() => Err(format!("there is no display {which:.40}")),
            removed => Ok(format!("Removed {}", words::count(removed, "display"))),
        }
    }

    /// The displayed and watched expressions, with their names looked up among `locals`.
    pub fn typed_pins(&self, locals: &[VarId]) -> Vec<Pin> {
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
            let formula = Query::new(self.machine(), text, Lookup::InScope(locals))
                .ok()
                .map(Box::new)
                .map(Pinned::Typed);
            Pin { kind, text: text.clone(), formula }
        };
        displayed.chain(watched).map(pin).collect()
    }

    /// The variables of the annotations that the last step has found false.
    pub fn blamed_variables(&self) -> impl Iterator<Item = VarId> {
        let failed = self
            .here
            .heap
            .findings(FindingKind::FalseAnnotation)
            .filter(|finding| finding.step == self.step());
        let program = &self.machine().program;
        let annotations = failed.flat_map(|finding| {
            program.annotations.iter().find(|(annotation, _)| annotation.span == finding.span)
        });
        annotations.flat_map(|(annotation, _)| program.tree.mentions(annotation.formula))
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

/// Of more annotations than this, those nearest to the next step are shown.
const MAX_ANNOTATIONS: usize = 4;
