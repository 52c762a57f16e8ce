//! The program as it was written, with the places of the run in it.

use serde::Serialize;

use super::{LONGEST_TEXT, Window, window};
use crate::debugger::Session;
use crate::render::proof_report::mark;
use crate::render::{Ink, Text, brief_reason, source_line};
use crate::semantics::{Rule, SiteKind};

#[derive(Serialize)]
#[cfg_attr(feature = "browser", derive(tsify::Tsify))]
pub(crate) struct SourceLine {
    pub number: usize,
    /// With the next redex marked.
    pub text: Text,
    pub has_breakpoint: bool,
    pub place: Option<Place>,
    /// The worst that `prove` has said of the line.
    pub verdict: Option<Text>,
}

/// What the run has to do with a line.
#[derive(Clone, Copy, Serialize)]
#[cfg_attr(feature = "browser", derive(tsify::Tsify))]
#[serde(tag = "kind", rename_all = "snake_case")]
pub(crate) enum Place {
    Thread { lane: usize },
    Next,
    JustRun,
}

impl Session {
    pub(super) fn source_lines(&self, Window { around, rows }: Window<usize>) -> Vec<SourceLine> {
        if rows == 0 {
            return Vec::new();
        }
        let program = &self.machine().program;
        let (count, next, just_run) =
            (program.source.line_count(), self.next_line(), self.line_just_run());
        let first =
            1 + window(around.or(next).or(just_run).unwrap_or(1).saturating_sub(1), count, rows);
        let (marked, threads) = (self.next_span(), self.thread_lines());
        let line = |number: usize| SourceLine {
            number,
            text: source_line(program, number, marked, self.setup.charset, LONGEST_TEXT),
            has_breakpoint: self.stops.breaks_on(number),
            place: match threads.iter().find(|(line, _)| *line == number) {
                Some(&(_, lane)) => Some(Place::Thread { lane }),
                None if Some(number) == next => Some(Place::Next),
                None => (Some(number) == just_run).then_some(Place::JustRun),
            },
            verdict: self.verdict_on(number),
        };
        (first..=count).take(rows).map(line).collect()
    }

    fn verdict_on(&self, line: usize) -> Option<Text> {
        let proof = self.proof.as_ref()?;
        let own = proof
            .obligations
            .iter()
            .filter(|checked| !checked.is_found && self.machine().line_of(checked.span) == line);
        let (ink, sign, word) =
            mark(own.map(|checked| &checked.status).max_by_key(|status| status.severity())?);
        let mut text = Text::of(self.setup.charset, ink, sign);
        text.push(if ink == Ink::Bad { ink } else { Ink::Faint }, &format!(" {word}"));
        if let Some(reason) = proof.reason.as_ref().filter(|_| word == "unknown") {
            text.push(Ink::Faint, &format!(": {}", brief_reason(reason)));
        }
        Some(text)
    }

    /// The line of the last statement that took a step. A step that only drops a `skip` is passed
    /// over.
    fn line_just_run(&self) -> Option<usize> {
        let mut last = self.here.run.last.clone()?;
        if last.rule == Rule::SeqSkip {
            last = self.history.seek(self.step() - 1, None).last?;
        }
        (last.site.kind == SiteKind::Statement).then(|| self.machine().line_of(last.site.span))
    }

    /// Where each thread is, as a line and its lane. It is empty outside every `par`.
    fn thread_lines(&self) -> Vec<(usize, usize)> {
        const MAX_THREADS_MARKED: usize = 64;
        let (machine, program) = (self.machine(), &self.here.run.state.program);
        let threads =
            program.all().filter(|thread| thread.term().is_some()).take(MAX_THREADS_MARKED);
        let spans = threads.map(|thread| thread.site(machine.behaviour).span);
        spans.filter_map(|span| Some((machine.line_of(span), self.lanes.at(span)?))).collect()
    }
}
