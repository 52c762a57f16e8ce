//! Live-variable analysis: which variables the rest of a program may read before it writes them.

use fixedbitset::FixedBitSet;
use rustc_hash::FxHashMap;

use crate::semantics::{Focus, Frame, Machine, Thread};
use crate::syntax::{InstructionKind, Stmt, Term, VarId};

/// Beyond this many statements times variables, the summaries are not worth their memory.
const MAX_TABLE_BITS: usize = 1 << 26;

/// What running a statement does to the set of live variables.
#[derive(Clone)]
struct Summary {
    /// The variables that may be read before they are written.
    reads: FixedBitSet,
    /// The variables that some run of the statement does not overwrite.
    survivors: FixedBitSet,
}

/// The live variables of residual programs. The search may forget a variable that is live in no
/// thread.
pub(super) struct Liveness {
    observed: FixedBitSet,
    summaries: FxHashMap<Term, Summary>,
    /// The live variables at each instruction of WHILE3ADDR.
    at_counter: FxHashMap<Term, FixedBitSet>,
    is_tracked: bool,
}

impl Summary {
    fn before(&self, mut live: FixedBitSet) -> FixedBitSet {
        live.intersect_with(&self.survivors);
        live.union_with(&self.reads);
        live
    }

    fn then(&self, later: Summary) -> Summary {
        Summary { reads: self.before(later.reads), survivors: &self.survivors & &later.survivors }
    }
}

impl Liveness {
    pub fn new(machine: &Machine, observed: &[VarId]) -> Liveness {
        let count = machine.tree().variables().len();
        let mut liveness = Liveness {
            observed: FixedBitSet::with_capacity(count),
            summaries: FxHashMap::default(),
            at_counter: FxHashMap::default(),
            // A call may read anything, and a rule of the file may go on anywhere.
            is_tracked: !machine.has_procedures()
                && !machine.is_extended
                && machine.program.terms().count().saturating_mul(count) <= MAX_TABLE_BITS,
        };
        liveness.observed.extend(observed.iter().map(|var| var.index()));
        // The search also looks for false annotations, so it never forgets their variables.
        let claims = machine.program.annotations.iter().map(|(annotation, _)| annotation.formula);
        liveness
            .observed
            .extend(claims.flat_map(|claim| machine.tree().mentions(claim)).map(VarId::index));
        while liveness.is_tracked && liveness.spread_through_listing(machine) {}
        liveness
    }

    pub fn of(&mut self, machine: &Machine, program: &Thread) -> FixedBitSet {
        let nothing = self.set(false);
        match program.term() {
            _ if !self.is_tracked => self.set(true),
            Some(term) if term.counter().is_some() => {
                self.at_counter.get(term).unwrap_or(&nothing) | &self.observed
            }
            _ => &self.before(machine, program, nothing) | &self.observed,
        }
    }

    fn set(&self, is_full: bool) -> FixedBitSet {
        let mut set = FixedBitSet::with_capacity(self.observed.len());
        set.set_range(.., is_full);
        set
    }

    fn before(&mut self, machine: &Machine, thread: &Thread, mut live: FixedBitSet) -> FixedBitSet {
        for frame in thread.context.frames().collect::<Vec<_>>().into_iter().rev() {
            match frame {
                Frame::Before(rest) | Frame::Round(rest) => {
                    live = self.summary(machine, rest).before(live)
                }
                Frame::Block(local, ..) => live.remove(local.index()),
                Frame::Call(..) | Frame::Custom(..) => live.insert_range(..),
                Frame::After(_) => {}
            }
        }
        match &thread.focus {
            Focus::Term(term) => self.summary(machine, term).before(live),
            Focus::Par(fork) => {
                &self.before(machine, &fork.left, live.clone())
                    | &self.before(machine, &fork.right, live)
            }
        }
    }

    fn summary(&mut self, machine: &Machine, term: &Term) -> Summary {
        if let Some(known) = self.summaries.get(term) {
            return known.clone();
        }
        let nothing = Summary { reads: self.set(false), survivors: self.set(true) };
        let mut own = nothing.clone();
        for expr in term.stmt.expressions() {
            own.reads.extend(term.progress.unread(machine.tree(), expr).map(VarId::index));
        }
        let summary = match &term.stmt {
            Stmt::Seq(..) => return self.sequence(machine, term),
            Stmt::Custom(_) => Summary { reads: self.set(true), ..own },
            Stmt::Abort => Summary { survivors: self.set(false), ..own },
            Stmt::Assign(var, _) | Stmt::At(_, Some(InstructionKind::Assign(var, _))) => {
                own.survivors.remove(var.index());
                own
            }
            Stmt::Block(local, initial, body) => {
                own.survivors.set(local.index(), machine.tree()[*initial].literal().is_some());
                let mut whole = own.then(self.summary(machine, body));
                whole.survivors.remove(local.index());
                whole
            }
            // These go on at the next statement, so the summary of their bodies is all there is to them.
            other @ (Stmt::Skip
            | Stmt::Finished
            | Stmt::Expression(_)
            | Stmt::Store(..)
            | Stmt::Fill(..)
            | Stmt::Read(..)
            | Stmt::Print(_)
            | Stmt::PrintText(_)
            | Stmt::Test(_)
            | Stmt::Assert(_)
            | Stmt::If(..)
            | Stmt::Choice(..)
            | Stmt::While(..)
            | Stmt::Repeat(..)
            | Stmt::For(..)
            | Stmt::Par(..)
            | Stmt::Await(..)
            | Stmt::Call(_)
            | Stmt::Inside(..)
            | Stmt::At(..)) => {
                // Any one body runs, or for a loop perhaps none.
                let mut either = nothing;
                either.survivors.set_range(.., other.is_loop() || other.bodies().next().is_none());
                for body in other.bodies().map(|body| self.summary(machine, body)) {
                    either.reads.union_with(&body.reads);
                    either.survivors.union_with(&body.survivors);
                }
                own.then(either)
            }
        };
        // Only source statements are cached: there is a half-reduced statement for every value.
        if term.is_source() {
            self.summaries.insert(term.clone(), summary.clone());
        }
        summary
    }

    /// Summarises a sequence from its end. It uses a loop, because a long sequence is too deep for
    /// recursion.
    fn sequence(&mut self, machine: &Machine, mut term: &Term) -> Summary {
        let mut earlier = Vec::new();
        while let Stmt::Seq(first, rest) = &term.stmt
            && !self.summaries.contains_key(term)
        {
            earlier.push((term, first));
            term = rest;
        }
        let last = self.summary(machine, term);
        earlier.into_iter().rfold(last, |rest, (whole, first)| {
            let summary = self.summary(machine, first).then(rest);
            self.summaries.insert(whole.clone(), summary.clone());
            summary
        })
    }

    /// One round of the fixed-point iteration for WHILE3ADDR. Returns whether anything changed.
    fn spread_through_listing(&mut self, machine: &Machine) -> bool {
        let Some(listing) = &machine.program.listing else { return false };
        let mut has_changed = false;
        for line in listing.lines.iter().rev() {
            let Stmt::At(address, Some(instruction)) = line.stmt else { continue };
            let mut live = self.set(false);
            let successors = instruction.successors(address).map(|next| listing.at(next));
            successors
                .filter_map(|next| self.at_counter.get(&next))
                .for_each(|after| live |= after);
            let live = self.summary(machine, line).before(live);
            has_changed |= self.at_counter.insert(line.clone(), live.clone()) != Some(live);
        }
        has_changed
    }
}
