//! `explore`: a breadth-first search of every interleaving, which works a slice at a time.
//!
//! A start state goes in, and each outcome comes out with a schedule that leads to it. Read this
//! file first. `reduction.rs` has the partial-order reduction, `state_set.rs` packs the states that
//! were seen, and `witness.rs` turns paths into schedules.

pub(crate) mod graph;
pub(crate) mod liveness;
pub(crate) mod reduction;
pub(crate) mod state_set;
pub(crate) mod witness;

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use self::reduction::Reduction;
use self::state_set::{StateId, StateSet};
use self::witness::{FalseAnnotation, Route, Witness, WitnessBuilder};
use crate::semantics::{
    Effects, Ending, Evaluator, Fallible, Fault, FaultKind, FindingKind, Heap, Machine, Move,
    Outcome, Rule, Slot, State, Thread,
};
use crate::syntax::{Location, Span, Stmt, Term, VarId};
use crate::value::Value;

#[derive(Clone, Copy, Debug)]
pub(crate) struct SearchLimits {
    pub states: usize,
    pub bytes: usize,
}

impl Default for SearchLimits {
    fn default() -> SearchLimits {
        // With small states, the limit on states should be reached before the limit on memory.
        SearchLimits { states: 20_000_000, bytes: 1250 << 20 }
    }
}

const SAMPLED_RUNS: u64 = 100;
const SAMPLE_EFFORT: u64 = 200_000;

/// A move that only assigns, and then comes to the residual program `next` whatever the heap is.
#[derive(Clone)]
struct Shortcut {
    redex: Term,
    next: usize,
}

/// The shortcut of each move of a residual program. It is empty until that has been expanded.
/// Rebuilding the rest of the program is most of a step's cost, and these avoid it.
type Shortcuts = Vec<Option<Shortcut>>;

/// Why a search is incomplete.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Cut {
    States,
    Memory,
    /// The schedules of the outcomes found would take too much memory.
    Schedules,
    Interrupted,
    /// Some run ended as `limit`.
    Run(Fault),
}

/// What an outcome is told apart by: the observed variables, and the cells of observed arrays that
/// are set.
pub(crate) type Observation = Vec<(String, Option<Value>)>;

#[derive(Default)]
pub(crate) struct Exploration {
    /// Whether each outcome is that of a path over symbols.
    pub is_by_paths: bool,
    /// How many of those paths may be impossible.
    pub doubtful: usize,
    pub cut: Option<Cut>,
    pub states: usize,
    pub can_diverge: bool,
    pub outcomes: Vec<Witness>,
    /// The annotations that can be false, in the order of the text.
    pub false_annotations: Vec<FalseAnnotation>,
}

pub(crate) struct Search {
    origin: State,
    observed: Vec<Location>,
    limits: SearchLimits,
    reduction: Reduction,
    states: StateSet,
    /// For each state, the state that it was first reached from, and its distance from the start.
    arrivals: Vec<(StateId, u32)>,
    /// The successors of all expanded states, one state after another. They are kept only if the
    /// program can loop.
    edges: Vec<StateId>,
    edge_ends: Vec<u32>,
    expanded: usize,
    pub(crate) outcomes: BTreeMap<(Outcome, Observation), StateId>,
    /// Each annotation that can be false, with the first state that has a move to make it so.
    /// There is no such state if it is false before the first stored one.
    false_annotations: FxHashMap<Span, Option<StateId>>,
    /// The memory that the outcomes' schedules will take. It counts toward the limit, because an
    /// endless search can find endlessly many outcomes.
    witness_bytes: usize,
    pub(crate) cut: Option<Cut>,
    /// Set if some run is stuck only because whilst cannot decide its next step.
    pub(crate) undecided: Option<FaultKind>,
    is_stopped: bool,
    effects: Effects,
    /// For each residual program, what is known of its moves.
    shortcuts: Vec<Shortcuts>,
    packed: Vec<u8>,
}

impl Shortcut {
    /// The next residual program, and what is written. `None` leaves a fault to the rules.
    fn take(
        &self,
        machine: &Machine,
        heap: &Heap,
        effects: &mut Effects,
    ) -> Option<(usize, VarId, Value)> {
        let Stmt::Assign(var, expr) = self.redex.stmt else { return None };
        let mut evaluator = Evaluator::new(machine, heap).after(&self.redex.progress);
        let value = evaluator.whole_value(expr).ok();
        effects.effort += evaluator.effort;
        Some((self.next, var, value?))
    }
}

impl Search {
    pub fn new(
        machine: &Machine,
        mut origin: State,
        observed: Vec<Location>,
        limits: SearchLimits,
    ) -> Search {
        let mut search = Search {
            reduction: Reduction::new(
                machine,
                &Vec::from_iter(observed.iter().map(|location| location.var)),
            ),
            origin: origin.clone(),
            observed,
            limits: SearchLimits { states: limits.states.min(StateId::MAX as usize / 2), ..limits },
            states: StateSet::default(),
            arrivals: Vec::new(),
            edges: Vec::new(),
            edge_ends: Vec::new(),
            expanded: 0,
            outcomes: BTreeMap::new(),
            false_annotations: FxHashMap::default(),
            witness_bytes: 0,
            cut: None,
            undecided: None,
            is_stopped: false,
            effects: Effects::silent(),
            shortcuts: Vec::new(),
            packed: Vec::new(),
        };
        search.reduction.take_local_steps(machine, &mut origin, &mut search.effects, None);
        let control = search.reduction.number(machine, &origin.program);
        search.note_false_annotations(&origin.heap, None);
        search.arrive(machine, control, &origin.heap, (0, 0));
        search
    }

    pub fn states(&self) -> usize {
        self.states.len()
    }

    /// The effort so far.
    pub fn cost(&self) -> u64 {
        self.effects.effort
    }

    pub fn is_done(&self) -> bool {
        self.is_stopped || self.expanded == self.states.len()
    }

    pub fn stop(&mut self, cut: Cut) {
        if !self.is_done() {
            (self.cut, self.is_stopped) = (Some(cut), true);
        }
    }

    /// Expands states until about `cost` in effort is spent.
    pub fn work(&mut self, machine: &Machine, cost: u64) {
        let until = self.cost().saturating_add(cost);
        let (mut state, mut successor) = (self.origin.clone(), self.origin.clone());
        while !self.is_done() && self.cost() < until {
            if self.states.len() > self.limits.states {
                return self.stop(Cut::States);
            }
            let tables = size_of_val(self.arrivals.as_slice())
                + 4 * (self.edges.len() + self.edge_ends.len());
            if self.states.memory() + self.reduction.memory() + tables + self.witness_bytes
                > self.limits.bytes
            {
                let is_outcomes = 2 * self.witness_bytes > self.limits.bytes;
                return self.stop(if is_outcomes { Cut::Schedules } else { Cut::Memory });
            }
            let id = self.expanded as StateId;
            self.expanded += 1;
            let control = self.reduction.unpack(self.states.packed(id), &mut state.heap);
            if !self.expand_by_shortcuts(machine, id, control, &mut state.heap) {
                state.program = self.reduction.control(control);
                self.expand(machine, id, (control, &state), &mut successor);
            }
            self.edge_ends.extend(self.reduction.has_loops.then_some(self.edges.len() as u32));
        }
    }

    /// Expands a state without its residual program, if every move has a shortcut and a value.
    fn expand_by_shortcuts(
        &mut self,
        machine: &Machine,
        id: StateId,
        control: usize,
        heap: &mut Heap,
    ) -> bool {
        let mut successors = SmallVec::<[(usize, VarId, Value); 8]>::new();
        for shortcut in self.shortcuts.get(control).into_iter().flatten() {
            let Some(successor) =
                shortcut.as_ref().and_then(|known| known.take(machine, heap, &mut self.effects))
            else {
                return false;
            };
            successors.push(successor);
        }
        let is_expanded = !successors.is_empty();
        for (next, var, value) in successors {
            let old = heap.exchange(var, Slot::new(Some(value), 0));
            self.follow(machine, id, next, heap);
            heap.exchange(var, old);
        }
        is_expanded
    }

    /// Adds the edge from state `id` to the state with this residual program and heap.
    fn follow(&mut self, machine: &Machine, id: StateId, control: usize, heap: &Heap) {
        let reached = self.arrive(machine, control, heap, (id, self.arrivals[id as usize].1 + 1));
        self.edges.extend(self.reduction.has_loops.then_some(reached));
    }

    fn expand(
        &mut self,
        machine: &Machine,
        id: StateId,
        from: (usize, &State),
        successor: &mut State,
    ) {
        let (control, state) = from;
        let moves = machine.moves(state, 0, &mut self.effects);
        // The moves of an `await` depend on the heap, and so do those of a file's rules.
        let has_fixed_moves = !machine.is_extended
            && state
                .program
                .all()
                .filter_map(Thread::term)
                .all(|term| !matches!(term.stmt, Stmt::Await(..)));
        self.shortcuts.resize(self.shortcuts.len().max(control + 1), Vec::new());
        self.shortcuts[control].resize(if has_fixed_moves { moves.len() } else { 0 }, None);
        if moves.is_empty() {
            let ending = machine.ending_without_moves(state, &self.effects);
            self.record(machine, ending.outcome(), state, id);
        }
        for (place, next) in moves.iter().enumerate() {
            match self.take(machine, from, (place, next), successor) {
                Ok(control) => {
                    self.note_false_annotations(&successor.heap, Some(id));
                    self.follow(machine, id, control, &successor.heap);
                }
                Err(fault) if fault.kind.outcome() == Outcome::Limit => {
                    self.cut = Some(Cut::Run(*fault))
                }
                Err(fault) => {
                    self.undecided =
                        self.undecided.or(fault.kind.is_undecided().then_some(fault.kind));
                    self.record(machine, Outcome::Stuck, state, id)
                }
            }
        }
    }

    /// Takes a move, and then the steps that need no branching. Returns the number of the new
    /// residual program, and leaves the new heap in `successor`.
    fn take(
        &mut self,
        machine: &Machine,
        (control, state): (usize, &State),
        (place, next): (usize, &Move),
        successor: &mut State,
    ) -> Fallible<usize> {
        successor.heap.clone_from(&state.heap);
        let shortcut = self.shortcuts[control].get(place).and_then(Option::as_ref);
        if let Some((next, var, value)) =
            shortcut.and_then(|known| known.take(machine, &state.heap, &mut self.effects))
        {
            successor.heap.write(var, Some(value), 0);
            return Ok(next);
        }
        successor.program = state.program.clone();
        let step = machine.apply(successor, next, 0, &mut self.effects)?;
        let ignores_heap =
            self.reduction.take_local_steps(machine, successor, &mut self.effects, None);
        let reached = self.reduction.number(machine, &successor.program);
        let is_plain =
            step.rule == Rule::Assign && step.released.is_empty() && !machine.has_procedures();
        if ignores_heap
            && is_plain
            && !step.has_checked_annotation
            && let Some(unknown) = self.shortcuts[control].get_mut(place)
        {
            *unknown = Some(Shortcut { redex: step.redex, next: reached });
        }
        Ok(reached)
    }

    fn arrive(
        &mut self,
        machine: &Machine,
        control: usize,
        heap: &Heap,
        arrival: (StateId, u32),
    ) -> StateId {
        const LOOKUP_COST: u64 = 60;
        self.reduction.pack(machine, control, heap, &mut self.packed);
        self.effects.effort += LOOKUP_COST + 2 * self.packed.len() as u64;
        let id = self.states.insert(&self.packed);
        if id as usize == self.arrivals.len() {
            self.arrivals.push(arrival);
        }
        id
    }

    fn note_false_annotations(&mut self, heap: &Heap, from: Option<StateId>) {
        for finding in heap.findings(FindingKind::FalseAnnotation) {
            self.false_annotations.entry(finding.span).or_insert(from);
        }
    }

    fn record(&mut self, machine: &Machine, outcome: Outcome, state: &State, id: StateId) {
        let key = (outcome, observe(machine, &state.heap, &self.observed));
        self.outcomes.entry(key).or_insert_with(|| {
            let hops = self.arrivals[id as usize].1 as usize;
            // A long path is overcharged, which also bounds the time spent replaying them all.
            self.witness_bytes += hops * hops.clamp(32, 256);
            self.witness_bytes += 2 * state.bytes_beside(None);
            id
        });
    }

    /// Whether the graph so far has a cycle. By Kahn's algorithm, it has one if states remain after
    /// all sources are removed.
    pub fn has_cycle(&self) -> bool {
        if !self.reduction.has_loops {
            return false;
        }
        let mut incoming = vec![0u32; self.states.len()];
        self.edges.iter().for_each(|&target| incoming[target as usize] += 1);
        let mut sources = Vec::from_iter((incoming[0] == 0).then_some(0usize));
        while let Some(source) = sources.pop() {
            let Some(&end) = self.edge_ends.get(source) else { continue };
            let start = source.checked_sub(1).map_or(0, |previous| self.edge_ends[previous]);
            for &target in &self.edges[start as usize..end as usize] {
                incoming[target as usize] -= 1;
                sources.extend((incoming[target as usize] == 0).then_some(target as usize));
            }
        }
        incoming.iter().any(|&count| count > 0)
    }

    pub fn finish(mut self, machine: &Machine) -> Exploration {
        let can_diverge = self.has_cycle();
        let mut builder =
            WitnessBuilder::new(machine, &mut self.reduction, &self.states, &self.origin);
        let path_to = |id: Option<StateId>| {
            let parent = |&id: &StateId| (id != 0).then(|| self.arrivals[id as usize].0);
            let mut path: Vec<StateId> = std::iter::successors(id, parent).collect();
            path.reverse();
            path
        };
        let mut false_annotations =
            Vec::from_iter(self.false_annotations.iter().filter_map(|(&span, &from)| {
                builder.trace_false_annotation(&path_to(from), span, &self.observed)
            }));
        false_annotations.sort_by_key(|found| found.span.start());
        let witnesses = self.outcomes.into_iter().filter_map(|(key, id)| {
            builder.trace(&path_to(Some(id)), key.0, &self.observed).map(|witness| (key, witness))
        });
        let mut witnesses: BTreeMap<_, _> = witnesses.collect();
        // A breadth-first search that is cut short may not have seen any run end, so some random
        // runs are added.
        let is_cut_short = matches!(self.cut, Some(Cut::States | Cut::Memory | Cut::Interrupted));
        for seed in (0..SAMPLED_RUNS).filter(|_| is_cut_short && machine.can_branch()) {
            if let Some((end, witness)) =
                witness::sample(machine, &self.origin, seed, SAMPLE_EFFORT, &self.observed)
            {
                witnesses
                    .entry((witness.ending.outcome(), observe(machine, &end.heap, &self.observed)))
                    .or_insert(witness);
            }
        }
        Exploration {
            cut: self.cut,
            states: self.states.len(),
            can_diverge,
            outcomes: witnesses.into_values().collect(),
            false_annotations,
            ..Exploration::default()
        }
    }
}

pub(crate) fn observe(machine: &Machine, heap: &Heap, observed: &[Location]) -> Observation {
    let unset = machine.behaviour.unset.value();
    let mut observation = Vec::new();
    for location in observed {
        if location.index.is_none() && machine.tree().is_array(location.var) {
            let cells = heap.contents(location).filter(|&(_, value)| Some(value) != unset);
            observation
                .extend(cells.map(|(cell, value)| (machine.label(&cell), Some(value.clone()))));
        } else {
            observation.push((machine.label(location), heap.read(location).or(unset).cloned()));
        }
    }
    observation
}

impl Exploration {
    /// The routes to each annotation that can be false, and then to each outcome.
    pub fn routes(&self) -> impl Iterator<Item = &Route> {
        let to_annotations = self.false_annotations.iter().map(|found| &found.route);
        to_annotations.chain(self.outcomes.iter().map(|witness| &witness.route))
    }
    pub fn always_terminates(&self) -> bool {
        let terminates = |witness: &Witness| witness.ending == Ending::Terminated;
        self.cut.is_none() && !self.can_diverge && self.outcomes.iter().all(terminates)
    }
}
