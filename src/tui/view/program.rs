//! The Source pane.

use ratatui::layout::Rect;

use crate::debugger::snapshot::window;
use crate::render::proof_report::mark;
use crate::render::{Ink, Text, brief_reason, source_line};
use crate::semantics::{Rule, SiteKind};
use crate::tui::scene::{Panel, Row, Target, inside};
use crate::tui::state::app::App;

impl App {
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
