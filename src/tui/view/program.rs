//! The Residual program and Source panes.

use ratatui::layout::Rect;

use crate::debugger::snapshot::window;
use crate::render::proof_report::mark;
use crate::render::{
    Ink, Marker, Printer, Style, Text, ThreadMarkers, brief_reason, indented, source_line,
};
use crate::semantics::{Ending, Rule, SiteKind, ThreadId};
use crate::syntax::{Span, Stmt, Term};
use crate::tui::scene::{Panel, Row, Target, inside};
use crate::tui::state::app::App;

const TITLE: &str = "Residual program";

impl App {
    pub fn residual_panel(&mut self, area: Rect) -> Panel {
        let (machine, (width, height)) = (self.session.machine(), inside(area));
        let term = machine.residual(&self.session.here.run.state);
        if let Some((listing, counter)) = machine.program.listing.as_ref().zip(term.counter()) {
            let listing = &listing.lines;
            self.view.furthest_scroll = listing.len();
            return Panel::new(area, TITLE, self.listing_rows(listing, counter, height))
                .noting(format!("pc = {counter}"));
        }
        if term.is_finished() {
            return Panel::new(
                area,
                TITLE,
                [self.text(Ink::Faint, "  none: the run has finished")],
            );
        }
        // One more page is built than is shown, to know whether scrolling further is possible.
        let wanted = (
            width,
            height + 1 + self.selection.scroll + if self.selection.scroll > 0 { height } else { 0 },
        );
        let (lines, redex) = indented(machine.tree(), &term, self.signs(), wanted, self);
        let top = (redex + height.div_ceil(2))
            .saturating_sub(height)
            .min(lines.len().saturating_sub(height));
        self.view.furthest_scroll = (lines.len() + 1).saturating_sub(top + height);
        let next = self
            .session
            .here
            .next
            .as_ref()
            .map(|_| format!("▶ is step {}", self.session.step() + 1));
        let more =
            (lines.len() > top + self.selection.scroll + height).then(|| "↓ more".to_owned());
        let note = Vec::from_iter(next.into_iter().chain(more)).join("  ");
        Panel::new(area, TITLE, lines.into_iter().skip(top + self.selection.scroll)).noting(note)
    }
}

impl ThreadMarkers for App {
    fn lane(&self, whole: Span, side: &Term, is_right: bool) -> Option<usize> {
        let lanes = &self.session.lanes;
        lanes.at(side.span).filter(|_| is_right).or_else(|| lanes.beside(whole, is_right))
    }

    fn marker(&self, thread: ThreadId) -> Marker {
        let (machine, here) = (self.session.machine(), &self.session.here);
        let (program, mover) = (&here.run.state.program, here.run.state.program.get(thread));
        let first = here.moves.iter().position(|candidate| candidate.thread == thread);
        // A question is about one thread, so only that one is marked.
        let asked = self.session.asked_thread();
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

impl App {
    fn listing_rows(&self, listing: &[Term], counter: u64, height: usize) -> Vec<Text> {
        let address = |line: &Term| line.counter().unwrap_or(0);
        let digits = listing.last().map_or(0, address).max(counter).to_string().len();
        let row = |address: u64, instruction: Option<&Term>| {
            let mut text = self.text(Ink::Accent, if address == counter { "▶ " } else { "  " });
            text.push(Ink::Faint, &format!("{address:>digits$}: ")).is_marking = address == counter;
            match instruction {
                Some(instruction) => {
                    Printer::new(self.session.machine().tree(), &mut text, Style::BRIEF)
                        .term(instruction)
                }
                None => _ = text.push(Ink::Prose, "(no instruction)"),
            }
            text
        };
        let found = listing.binary_search_by_key(&counter, address);
        let (Ok(position) | Err(position)) = found;
        let count = listing.len() + usize::from(found.is_err());
        let first = (window(position, count, height) + self.selection.scroll).min(count - 1);
        let rows = (first..count.min(first + height)).map(|index| match found {
            Err(gap) if index == gap => row(counter, None),
            Err(gap) if index > gap => row(address(&listing[index - 1]), listing.get(index - 1)),
            _ => row(address(&listing[index]), listing.get(index)),
        });
        rows.collect()
    }

    /// The line of the last statement that took a step. A step that only drops a `skip` is passed
    /// over.
    fn line_just_run(&self) -> Option<usize> {
        let mut last = self.session.here.run.last.clone()?;
        if last.rule == Rule::SeqSkip {
            last = self.session.history.seek(self.session.step() - 1, None).last?;
        }
        (last.site.kind == SiteKind::Statement)
            .then(|| self.session.machine().line_of(last.site.span))
    }

    /// The worst that `prove` has said of a line.
    fn verdict_on(&self, line: usize) -> Text {
        let obligations = self.session.proof.iter().flat_map(|proof| &proof.obligations);
        let own = obligations.filter(|checked| {
            !checked.is_found && self.session.machine().line_of(checked.span) == line
        });
        let mut text = Text::new(self.charset());
        if let Some((ink, sign, word)) =
            own.map(|checked| &checked.status).max_by_key(|status| status.severity()).map(mark)
        {
            text.symbol("  ")
                .push(ink, sign)
                .push(if ink == Ink::Bad { ink } else { Ink::Faint }, &format!(" {word}"));
            let reason = self
                .session
                .proof
                .as_ref()
                .and_then(|proof| proof.reason.as_ref())
                .filter(|_| word == "unknown");
            reason.iter().for_each(|reason| {
                _ = text.push(Ink::Faint, &format!(": {}", brief_reason(reason)))
            });
        }
        text
    }

    /// Where each thread is, as a line and its lane. It is empty outside every `par`.
    fn thread_lines(&self) -> Vec<(usize, usize)> {
        const MAX_THREADS_MARKED: usize = 64;
        let (machine, program) = (self.session.machine(), &self.session.here.run.state.program);
        let threads =
            program.all().filter(|thread| thread.term().is_some()).take(MAX_THREADS_MARKED);
        let spans = threads.map(|thread| thread.site(machine.behaviour).span);
        spans
            .filter_map(|span| Some((machine.line_of(span), self.session.lanes.at(span)?)))
            .collect()
    }

    pub fn source_panel(&self, area: Rect) -> Panel {
        let (program, (width, height)) = (&self.session.machine().program, inside(area));
        let (count, next, just_run) =
            (program.source.line_count(), self.session.next_line(), self.line_just_run());
        let first =
            1 + window(self.selection.line.or(next).or(just_run).unwrap_or(1) - 1, count, height);
        let (digits, marked) = (count.to_string().len(), self.session.next_span());
        let threads = self.thread_lines();
        let rows = (first..=count).map(|line| {
            let mut text =
                self.text(Ink::Bad, if self.session.stops.breaks_on(line) { "◆" } else { " " });
            text.push(Ink::Faint, &format!("{line:>digits$} "));
            match line {
                _ if let Some(&(_, lane)) = threads.iter().find(|(at, _)| *at == line) => {
                    text.push(Ink::Meta, &(lane % 10).to_string()).push(Ink::Lane(lane), "▶")
                }
                _ if Some(line) == next => text.push(Ink::Accent, "▶ "),
                _ if Some(line) == just_run => text.push(Ink::Prose, "✓ "),
                _ => text.symbol("  "),
            };
            let verdict = self.verdict_on(line);
            let room = width.saturating_sub(text.width() + verdict.width());
            text.append(&source_line(program, line, marked, self.charset(), room)).append(&verdict);
            Row {
                text,
                is_selected: self.selection.line == Some(line),
                target: Some(Target::Line(line)),
            }
        });
        Panel::new(area, "Source", rows)
    }
}
