//! The trace table that students draw by hand: a row for each test of one loop.

use std::collections::{BTreeMap, BTreeSet};

use super::history::History;
use super::pins::{Pin, PinKind};
use super::stops::locals_around;
use super::stops::matcher::{Destination, Goal, Matcher};
use super::{Direction, Session};
use crate::render::{report, words};
use crate::semantics::{Bound, Machine, Pause, Run, ThreadId};
use crate::syntax::{Role, Scope, Sort, Stmt, Term, VarId};

const MAX_VARIABLES: usize = 12;
/// The most effort spent on each side of the middle row, so that a key stays quick where tests are
/// rare.
const SEARCH_EFFORT: u64 = 1 << 22;

#[derive(Clone)]
pub(crate) struct LoopTable {
    repetition: Term,
    variables: Vec<VarId>,
    /// The guard, the invariants, the variant, and then the pinned expressions.
    pins: Vec<Pin>,
}

/// A cache of the table's rows. It has every row from step `first` to step `last`.
#[derive(Default)]
pub(crate) struct KnownRows {
    made_for: (u64, Vec<String>, usize),
    first: u64,
    last: u64,
    rows: BTreeMap<u64, Vec<String>>,
}

impl Session {
    /// Opens the table of the innermost or nearest loop, or closes the table if it is open.
    pub fn toggle_table(&mut self) -> Result<(), String> {
        if self.table_loop.take().is_none() {
            self.table_loop = Some(self.nearest_loop().ok_or("this program has no loop")?);
        }
        Ok(())
    }

    pub fn nearest_loop(&self) -> Option<Term> {
        let loops = || self.machine().program.terms().filter(|term| term.stmt.is_loop());
        let place =
            self.here.next.as_ref().map_or(usize::MAX, |(taken, _)| taken.site.span.start());
        match self.innermost_loop(Direction::Forward) {
            Some(span) => loops().find(|term| term.span == span && term.is_source()),
            None => loops()
                .find(|term| term.span.start() >= place)
                .or_else(|| loops().min_by_key(|term| usize::MAX - term.span.end())),
        }
        .cloned()
    }

    pub fn has_table(&self) -> bool {
        self.table_loop.is_some()
    }

    pub fn table(&self) -> Option<LoopTable> {
        self.table_loop.as_ref().map(|repetition| self.table_of(repetition))
    }

    pub fn table_of(&self, repetition: &Term) -> LoopTable {
        let (machine, tree) = (self.machine(), self.machine().tree());
        let locals = locals_around(machine, repetition.span);
        let terms = || repetition.subterms().take(1000);
        let read =
            terms().flat_map(|term| term.stmt.expressions()).flat_map(|expr| tree.mentions(expr));
        let mut seen = BTreeSet::new();
        let variables = terms().flat_map(|term| term.stmt.targets()).chain(read);
        let variables = variables.filter(|&var| {
            (tree[var].scope == Scope::Global || locals.contains(&var)) && seen.insert(var)
        });
        let guard =
            repetition.stmt.expressions().filter(|_| !matches!(repetition.stmt, Stmt::For(..)));
        let formulas =
            guard.chain(repetition.invariants().iter().map(|invariant| invariant.formula));
        let written = formulas.map(|formula| {
            Pin::written(machine, PinKind::Annotation(Role::Invariant, false), formula)
        });
        let variants = repetition.variants().iter().map(|variant| {
            Pin::written(machine, PinKind::Annotation(Role::Variant, false), variant.formula)
        });
        LoopTable {
            repetition: repetition.clone(),
            variables: variables.take(MAX_VARIABLES).collect(),
            pins: written.chain(variants).chain(self.typed_pins(&locals)).collect(),
        }
    }
}

impl LoopTable {
    pub fn line(&self, machine: &Machine) -> usize {
        machine.line_of(self.repetition.span)
    }

    /// The column headings. The first column has the step numbers.
    pub fn heading(&self, machine: &Machine) -> Vec<String> {
        let names = self.variables.iter().map(|&var| machine.name(var).to_owned());
        std::iter::once("step".to_owned())
            .chain(names)
            .chain(self.pins.iter().map(|pin| pin.text.clone()))
            .collect()
    }

    /// The column of the loop's guard. `false` is no failure there, so it is not shown in red.
    pub fn guard_column(&self) -> Option<usize> {
        (!matches!(self.repetition.stmt, Stmt::For(..))).then_some(1 + self.variables.len())
    }

    pub fn matcher(&self, history: &History) -> Matcher {
        Matcher::new(&history.machine, Goal::Place(Destination::Test(self.repetition.clone())))
    }

    /// The row for `run`, which must be at a test of the loop.
    pub fn row(&self, history: &History, run: &Run, most_cells: usize) -> Vec<String> {
        let (machine, program) = (&*history.machine, &run.state.program);
        let is_there = |&id: &ThreadId| {
            program.get(id).term().is_some_and(|term| term.span == self.repetition.span)
        };
        let id = (0..program.count()).map(ThreadId).find(is_there).unwrap_or(ThreadId(0));
        let seen = machine.view(&run.state, id);
        let ahead = program.get(id).term().and_then(|term| machine.before_test(term, &seen));
        let heap = ahead.as_ref().unwrap_or(&seen);
        let variables = self.variables.iter().map(|&var| match heap.get(var) {
            Some(value) => value.brief().into_owned(),
            None => report::contents(heap, var, most_cells).unwrap_or_default(),
        });
        let pins = self.pins.iter().map(|pin| {
            pin.read(machine, heap)
                .map_or_else(String::new, |(value, sort): (_, Sort)| words::value(&value, sort))
        });
        std::iter::once(run.step.to_string()).chain(variables).chain(pins).collect()
    }
}

impl KnownRows {
    /// Returns up to `count` rows, none past step `end`. The row for `middle` is a third of the way
    /// from the bottom.
    pub fn around(
        &mut self,
        session: &Session,
        table: &LoopTable,
        (middle, end): (u64, u64),
        count: usize,
    ) -> Vec<(u64, Vec<String>)> {
        let made_for =
            (session.revision, table.heading(session.machine()), table.repetition.span.start());
        if self.made_for != made_for
            || middle + 1 < self.first
            || middle > self.last.saturating_add(1)
            || self.rows.len() > 100 * count
        {
            *self = KnownRows { made_for, first: middle + 1, last: middle, rows: BTreeMap::new() };
        }
        let history = &session.history;
        let (mut reach, mut spent) = (16 * count as u64, 0);
        while self.first > 0 && self.rows.range(..=middle).count() < count && spent < SEARCH_EFFORT
        {
            let (from, to) = (self.first.saturating_sub(reach), self.first - 1);
            spent += self.scan(table, history, history.seek(from, None), to, usize::MAX).1;
            (self.first, reach) = (from, reach.saturating_mul(2));
        }
        let missing = (count + 1).saturating_sub(self.rows.range(middle..).count());
        if missing > 0 && self.last < end {
            let start = history.seek(self.last, Some(&session.here.run));
            self.last = self.scan(table, history, start, end, missing + 1).0;
        }
        let rows = || self.rows.range(..=end).map(|(&step, row)| (step, row));
        let until = (self.rows.range(..=middle).count() + count / 3).max(count).min(rows().count());
        rows()
            .take(until)
            .skip(until.saturating_sub(count))
            .map(|(step, row)| (step, row.clone()))
            .collect()
    }

    /// Finds up to `wanted` rows from `run` to step `to`. Returns how far it got, and the effort.
    fn scan(
        &mut self,
        table: &LoopTable,
        history: &History,
        mut run: Run,
        to: u64,
        mut wanted: usize,
    ) -> (u64, u64) {
        const CELLS_SHOWN: usize = 12;
        let (mut matcher, start) = (table.matcher(history), run.effects.effort);
        let bound = Bound::after(&run, if wanted == usize::MAX { u64::MAX } else { SEARCH_EFFORT })
            .not_past(to);
        loop {
            if matcher.arrival(history, &run).is_some() {
                self.rows.entry(run.step).or_insert_with(|| table.row(history, &run, CELLS_SHOWN));
                wanted -= 1;
            }
            if wanted == 0
                || bound.is_reached(&run)
                || matches!(history.replay(&mut run, bound, &mut matcher), Pause::Ended(_))
            {
                return (run.step, run.effects.effort - start);
            }
        }
    }
}
