//! The Heap and Output panes.

use ratatui::layout::Rect;

use super::plot::plot;
use crate::debugger::snapshot::Sizes;
use crate::render::{Charset, Ink, Text, words};
use crate::semantics::Printed;
use crate::syntax::{Scope, VarId};
use crate::tui::scene::{Panel, Row, Target, inside, window};
use crate::tui::state::app::App;
use crate::tui::state::variables::{count_variables, heap_variables};
use crate::value::Value;

const WIDEST_NAME: usize = 24;

impl App {
    /// What `var` was before the last step, if that step or an edit wrote it.
    fn old_value(&self, var: VarId) -> Option<Option<&Value>> {
        let here = &self.session.here;
        (here.heap.written_at(var) == here.run.step).then_some(here.before.as_ref()?.heap.get(var))
    }

    /// The width that the Heap pane needs. It is the same at every step, so that the panes keep
    /// still.
    pub fn least_heap_width(&self, sizes: &Sizes) -> u16 {
        (sizes.longest_name.min(WIDEST_NAME)
            + self.charset().convert("◆●  ↦ 1  was 0").chars().count()) as u16
    }

    pub fn heap_panel(&self, area: Rect) -> Panel {
        let (width, height) = inside(area);
        let (machine, open_calls) = (self.session.machine(), self.session.open_calls());
        let mut variables = heap_variables(&self.session, self.selection.variable, height);
        let mut count = count_variables(&self.session, &variables);
        // A call's own variables are in its block, and so are not listed again.
        let innermost = if open_calls > 0 { self.session.call_stack(0..1) } else { Vec::new() };
        count -= variables
            .extract_if(.., |var| innermost.iter().any(|call| call.locals.contains(var)))
            .count();
        let others = height
            - variables.len().min(if open_calls > 0 { height / 3 } else { height.div_ceil(2) });
        let pins = self.pin_rows(width, others.saturating_sub(open_calls.min(2)));
        let calls = self.call_rows(width, others - pins.len());
        let height = height - pins.len() - calls.len();
        let selected = variables.iter().position(|&var| Some(var) == self.selection.variable);
        let room = match height.saturating_sub(variables.len()) {
            0 => (height / 3).max(1).min(height.saturating_sub(1)),
            spare => spare.min(8),
        };
        let detail = selected
            .filter(|_| self.charted().is_none())
            .map(|position| self.detail(variables[position], width, room))
            .unwrap_or_default();
        let listed = height.saturating_sub(detail.len());
        let heap = &self.session.here.run.state.heap;
        let latest = || {
            (0..variables.len())
                .filter(|_| variables.len() > listed)
                .rev()
                .max_by_key(|&position| heap.written_at(variables[position]))
        };
        let first = window(selected.or_else(latest).unwrap_or(0), variables.len(), listed);
        // What the last message is about comes before the variables around the window.
        let wanted = self.selection.variable.into_iter().chain(self.session.blamed_variables());
        let wanted = wanted
            .chain(variables.iter().copied().filter(|&var| self.old_value(var).is_some()))
            .chain(self.session.stops.watched());
        let mut shown = Vec::new();
        for var in
            wanted.filter(|var| variables.contains(var)).chain(variables[first..].iter().copied())
        {
            if shown.len() < listed && !shown.contains(&var) {
                shown.push(var);
            }
        }
        shown.sort_by_key(|var| variables.iter().position(|other| other == var));
        let widest_value = shown
            .iter()
            .filter_map(|&var| self.session.here.heap.get(var))
            .map(|value| value.brief().chars().count())
            .max();
        // A name is cut before a value is.
        let name_room =
            width.saturating_sub(6 + widest_value.unwrap_or(0).clamp(6, 20)).max(width / 4);
        let names: Vec<_> = shown.iter().map(|&var| machine.name(var)).collect();
        let names: Vec<_> =
            names.iter().map(|name| shortened(name, &names, name_room, self.charset())).collect();
        let name_width = names.iter().map(Text::width).max().unwrap_or(0).min(WIDEST_NAME);
        let mut rows: Vec<_> = shown
            .iter()
            .zip(&names)
            .map(|(&var, name)| self.heap_row(var, name, name_width, width))
            .collect();
        if variables.is_empty() && calls.is_empty() {
            rows.push(self.text(Ink::Faint, "  empty").into());
        }
        rows.extend([detail, calls, pins].concat().into_iter().map(Row::from));
        let note = match open_calls {
            _ if shown.len() < count && open_calls == 0 => format!("{} of {count}", shown.len()),
            _ if shown.len() < count => {
                format!("{} of {count}, {}", shown.len(), words::count(open_calls, "call"))
            }
            0 => String::new(),
            _ => words::count(open_calls, "open call"),
        };
        Panel::new(area, "Heap", rows).noting(note)
    }

    fn heap_row(&self, var: VarId, name: &Text, name_width: usize, width: usize) -> Row {
        let (machine, heap, charset) =
            (self.session.machine(), &self.session.here.heap, self.charset());
        let (old, written_at) = (self.old_value(var), heap.written_at(var));
        let is_edited = self.session.history.is_edited(var, self.session.step());
        let mut text =
            Text::of(charset, Ink::Bad, if self.session.stops.watches(var) { "◆" } else { " " });
        text.push(Ink::Accent, if old.is_some() || is_edited { "● " } else { "  " });

        text.append(&name.marked(self.charted() == Some(var))).pad_to(3 + name_width);
        match heap.get(var) {
            Some(value) => {
                let room = width.saturating_sub(text.symbol(" ↦ ").width());
                text.push(
                    if old.is_some() { Ink::Accent } else { Ink::Number },
                    &fitting(value, room),
                )
            }
            None if heap.array(var).is_some_and(|array| array.length() > 0) => {
                let room = width.saturating_sub(text.symbol(" ↦ ").width());
                text.append(&self.array_row(var, room))
            }
            None => text.push(Ink::Faint, "   unset"),
        };
        let is_local = machine.tree()[var].scope == Scope::Local;
        // Across a call or a return, the slot of a local held another variable before.
        let is_other_variable = is_local
            && self.session.here.run.last.as_ref().is_some_and(|step| step.callee.is_some());
        let was =
            old.filter(|_| !machine.tree().is_array(var) && !is_other_variable).map(
                |old| match old {
                    None => "new".to_owned(),
                    Some(_) if old == heap.get(var) => "again".to_owned(),
                    Some(old) => format!("was {}", old.brief()),
                },
            );
        for remark in
            [is_local.then(|| "local".to_owned()), is_edited.then(|| "set".to_owned()), was]
                .into_iter()
                .flatten()
        {
            if text.width() + 2 + remark.chars().count().min(12) <= width {
                text.push(Ink::Prose, &format!("  {remark}"));
            }
        }
        let when = format!("step {written_at} ");
        if written_at > 0 && !is_local && text.width() + when.len() < width {
            text.pad_to(width - when.len()).push(Ink::Faint, &when);
        }
        Row {
            text,
            // The whole row in reverse would hide the cell that is marked.
            is_selected: self.selection.variable == Some(var) && self.charted().is_none(),
            target: Some(Target::Variable(var)),
        }
    }

    /// The rows under the selected variable: its whole value if that was shortened, and its plot.
    fn detail(&self, var: VarId, width: usize, height: usize) -> Vec<Text> {
        let mut lines = Vec::new();
        if let Some(value) = self
            .session
            .here
            .run
            .state
            .heap
            .get(var)
            .filter(|value| value.bits() > 64 && height > 1)
        {
            // A digit holds a little more than three bits.
            let fits = value.bits() * 10 / 33 + 2 <= width * (height - 1);
            let (ink, whole) = if fits {
                (Ink::Number, value.to_string())
            } else {
                (Ink::Faint, " Enter shows every digit".to_owned())
            };
            lines.extend(self.text(ink, &whole).wrapped(width, 0).into_iter().take(height - 1));
        }
        let plotted = plot(&self.session, var, width.saturating_sub(2), height - lines.len());
        lines.extend(plotted.iter().map(|line| line.indented()));
        lines
    }

    pub fn output_panel(&self, area: Rect) -> Panel {
        let (output, (width, height)) = (&self.session.here.run.effects.output, inside(area));
        let line = |ink, words: &str| self.text(ink, &format!(" {}", words.replace('\t', " ")));
        let rows = output.last(height).flat_map(|item| match item {
            Printed::Number(value) => {
                vec![line(Ink::Number, &fitting(value, width.saturating_sub(1)))]
            }
            Printed::Text(text) => {
                text.lines().flat_map(|text| line(Ink::Prose, text).wrapped(width, 1)).collect()
            }
        });
        let mut rows: Vec<_> = rows.collect();
        rows.drain(..rows.len().saturating_sub(height));
        let note = if output.count() > height as u64 {
            words::grouped(output.count())
        } else {
            String::new()
        };
        Panel::new(area, "Output", rows).noting(note)
    }
}

/// Shortens `name` to `width` columns, keeping the part in which it differs from similar names.
fn shortened(name: &str, others: &[&str], width: usize, charset: Charset) -> Text {
    let whole = Text::of(charset, Ink::Name, name);
    let shared = |other: &&str| {
        name.chars().zip(other.chars()).take_while(|(one, other)| one == other).count()
    };
    let alike = others.iter().filter(|other| **other != name).map(shared).max().unwrap_or(0);
    if whole.width() <= width || alike + 2 < width {
        return whole.cut_to(width.max(1));
    }
    let tail: String =
        name.chars().skip(alike.min(name.chars().count().saturating_sub(width / 2))).collect();
    let head = whole.cut_to(width.saturating_sub(tail.chars().count()).max(width / 3));
    Text::limited(charset, width).append(&head).push(Ink::Name, &tail).clone()
}

/// The value in at most `width` columns, keeping the count of digits for as long as possible.
fn fitting(value: &Value, width: usize) -> String {
    let brief = value.brief();
    if brief.chars().count() <= width {
        return brief.into_owned();
    }
    let digits = brief.split_once(' ').map_or_else(
        || format!("({} digits)", brief.trim_start_matches('-').len()),
        |(_, count)| count.to_owned(),
    );
    match width.checked_sub(digits.len() + 2).filter(|&room| room >= 2) {
        Some(room) => format!("{:.room$}… {digits}", brief.split('…').next().unwrap_or_default()),
        None if digits.len() <= width => digits,
        None => brief.into_owned(),
    }
}
