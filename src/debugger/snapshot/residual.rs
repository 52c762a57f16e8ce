//! The residual program, with a marker where each thread moves next.

use serde::Serialize;

use super::{Viewport, window};
use crate::debugger::Session;
use crate::render::{Column, Ink, Marker, Printer, Style, Text, ThreadMarkers, indented};
use crate::semantics::{Effects, Ending, Move, ThreadId};
use crate::syntax::{Span, Stmt, Term};

#[derive(Serialize)]
#[cfg_attr(feature = "browser", derive(tsify::Tsify))]
#[serde(tag = "kind", rename_all = "snake_case")]
pub(crate) enum Residual {
    /// The run has ended in a bare state.
    Finished,
    Program(Column),
    /// The instructions of WHILE3ADDR around the program counter.
    Listing {
        counter: u64,
        last_address: u64,
        length: usize,
        lines: Vec<ListingLine>,
    },
}

#[derive(Serialize)]
#[cfg_attr(feature = "browser", derive(tsify::Tsify))]
pub(crate) struct ListingLine {
    pub address: u64,
    pub text: Text,
}

/// One of the moves that can be chosen.
#[derive(Serialize)]
#[cfg_attr(feature = "browser", derive(tsify::Tsify))]
pub(crate) struct MoveEntry {
    pub lane: Option<usize>,
    /// `None` if the move is stuck.
    pub rule: Option<String>,
    pub line: usize,
}

impl Session {
    pub(super) fn move_entries(&self, most: usize) -> Vec<MoveEntry> {
        let (machine, state, moves) = (self.machine(), &self.here.run.state, &self.here.moves);
        let entry = |candidate: &Move| {
            let step = machine.successor(state, candidate, &mut Effects::silent()).ok();
            let span = state.program.get(candidate.thread).site(machine.behaviour).span;
            MoveEntry {
                lane: step.as_ref().and_then(|(step, _)| self.lanes.of_step(state, step)),
                rule: step.map(|(step, _)| self.signs().name(step.rule)),
                line: machine.line_of(span),
            }
        };
        moves.iter().take(if moves.len() > 1 { most } else { 0 }).map(entry).collect()
    }

    pub(super) fn residual(&self, viewport: &Viewport) -> Residual {
        let machine = self.machine();
        let term = machine.residual(&self.here.run.state);
        match machine.program.listing.as_ref().zip(term.counter()) {
            Some((listing, counter)) => self.listing(&listing.lines, counter, viewport),
            None if term.is_finished() => Residual::Finished,
            None => Residual::Program(indented(
                machine.tree(),
                &term,
                self.signs(),
                viewport.residual_lines,
                self,
            )),
        }
    }

    fn listing(&self, listing: &[Term], counter: u64, viewport: &Viewport) -> Residual {
        let address = |line: &Term| line.counter().unwrap_or(0);
        let line = |address: u64, instruction: Option<&Term>| {
            let mut text = Text::new(self.setup.charset);
            text.is_marking = address == counter;
            match instruction {
                Some(instruction) => {
                    Printer::new(self.machine().tree(), &mut text, Style::BRIEF).term(instruction)
                }
                None => _ = text.push(Ink::Prose, "(no instruction)"),
            }
            ListingLine { address, text }
        };
        let (found, rows) =
            (listing.binary_search_by_key(&counter, address), viewport.listing_lines);
        let (Ok(position) | Err(position)) = found;
        let count = listing.len() + usize::from(found.is_err());
        let first =
            window(position, count, rows).saturating_add(viewport.listing_scroll).min(count - 1);
        let lines = (first..count).take(rows).map(|index| match found {
            Err(gap) if index == gap => line(counter, None),
            Err(gap) if index > gap => line(address(&listing[index - 1]), listing.get(index - 1)),
            _ => line(address(&listing[index]), listing.get(index)),
        });
        Residual::Listing {
            counter,
            last_address: listing.last().map_or(0, address),
            length: listing.len(),
            lines: lines.collect(),
        }
    }
}

impl ThreadMarkers for Session {
    fn lane(&self, whole: Span, side: &Term, is_right: bool) -> Option<usize> {
        let lanes = &self.lanes;
        lanes.at(side.span).filter(|_| is_right).or_else(|| lanes.beside(whole, is_right))
    }

    fn marker(&self, thread: ThreadId) -> Marker {
        let (machine, here) = (self.machine(), &self.here);
        let (program, mover) = (&here.run.state.program, here.run.state.program.get(thread));
        let first = here.moves.iter().position(|candidate| candidate.thread == thread);
        // A question is about one thread, so only that one is marked.
        let asked = self.question().map(|question| question.thread);
        match first {
            _ if asked == Some(thread) => Marker::Next,
            Some(_) if asked.is_some() => Marker::Idle,
            Some(first) if program.count() > 1 || here.moves.len() > 1 => Marker::Moves {
                first,
                count: here.moves.iter().filter(|candidate| candidate.thread == thread).count(),
            },
            None if mover.term().is_some_and(|term| matches!(term.stmt, Stmt::Await(..)))
                && (machine.can_branch() || here.ending == Some(Ending::Deadlock)) =>
            {
                Marker::Waiting
            }
            _ if mover.is_skip() && !machine.behaviour.has_bare_states()
                || matches!(here.ending, Some(Ending::Aborted(_))) =>
            {
                Marker::Idle
            }
            _ => Marker::Next,
        }
    }
}
