//! Breadth-first search of every interleaving, a slice at a time.

pub(crate) mod graph;
pub(crate) mod liveness;
pub(crate) mod reduction;
pub(crate) mod state_set;
pub(crate) mod witness;

use std::collections::BTreeMap;

use crate::analysis::explore::reduction::Reduction;
use crate::analysis::explore::state_set::{StateId, StateSet, pack};
use crate::analysis::explore::witness::{Tracer, Witness};
use crate::semantics::{Effects, Ending, Fault, Machine, Outcome, State, Unset};
use crate::syntax::VarId;
use crate::value::Value;

#[derive(Clone, Copy, Debug)]
pub(crate) struct SearchLimits {
    pub states: usize,
    pub bytes: usize,
}

impl Default for SearchLimits {
    fn default() -> SearchLimits {
        SearchLimits { states: 20_000_000, bytes: 900 << 20 }
    }
}

/// Why a search is incomplete.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Cut {
    States,
    Memory,
    /// The outcomes found would have too long a list of schedules.
    Schedules,
    Interrupted,
    /// Some run ended as `limit`.
    Run(Fault),
}

/// The values of the observed variables.
pub(crate) type Observation = Vec<Option<Value>>;

pub(crate) struct Exploration {
    pub cut: Option<Cut>,
    pub states: usize,
    pub can_diverge: bool,
    pub outcomes: Vec<Witness>,
}

pub(crate) struct Search {
    origin: State,
    observed: Vec<VarId>,
    limits: SearchLimits,
    reduction: Reduction,
    states: StateSet,
    /// For each state, the one it was first reached from, and how many lie before it.
    arrivals: Vec<(StateId, u32)>,
    /// The successors of each expanded state, in a row. Kept only if a cycle is possible.
    edges: Vec<StateId>,
    edge_ends: Vec<u32>,
    expanded: usize,
    pub(crate) outcomes: BTreeMap<(Outcome, Observation), StateId>,
    /// What the schedules of the outcomes will take. An endless search can find endlessly many.
    witness_bytes: usize,
    pub(crate) cut: Option<Cut>,
    is_stopped: bool,
    effects: Effects,
}

impl Search {
    pub fn new(
        machine: &Machine,
        origin: State,
        observed: Vec<VarId>,
        limits: SearchLimits,
    ) -> Search {
        let mut search = Search {
            reduction: Reduction::new(machine, &observed),
            origin: origin.clone(),
            observed,
            limits: SearchLimits { states: limits.states.min(StateId::MAX as usize / 2), ..limits },
            states: StateSet::default(),
            arrivals: Vec::new(),
            edges: Vec::new(),
            edge_ends: Vec::new(),
            expanded: 0,
            outcomes: BTreeMap::new(),
            witness_bytes: 0,
            cut: None,
            is_stopped: false,
            effects: Effects::silent(),
        };
        search.arrive(machine, &mut origin.clone(), (0, 0), &mut Vec::new());
        search
    }

    pub fn states(&self) -> usize {
        self.states.len()
    }

    /// The work done so far, in ordinary steps.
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

    /// Does about `cost` steps' worth of work.
    pub fn work(&mut self, machine: &Machine, cost: u64) {
        let until = self.cost().saturating_add(cost);
        let (mut state, mut successor, mut packed) =
            (self.origin.clone(), self.origin.clone(), Vec::new());
        while !self.is_done() && self.cost() < until {
            if self.states.len() > self.limits.states {
                return self.stop(Cut::States);
            }
            let tables = size_of_val(self.arrivals.as_slice())
                + 4 * (self.edges.len() + self.edge_ends.len());
            if self.states.memory() + tables + self.witness_bytes > self.limits.bytes {
                let is_outcomes = 2 * self.witness_bytes > self.limits.bytes;
                return self.stop(if is_outcomes { Cut::Schedules } else { Cut::Memory });
            }
            let id = self.expanded as StateId;
            self.expanded += 1;
            self.states.unpack(id, &mut state);
            self.expand(machine, id, &state, &mut successor, &mut packed);
        }
    }

    fn expand(
        &mut self,
        machine: &Machine,
        id: StateId,
        state: &State,
        successor: &mut State,
        packed: &mut Vec<u8>,
    ) {
        let moves = machine.moves(state, 0, &mut self.effects);
        if moves.is_empty() {
            let ending = machine.standstill(state, &self.effects);
            self.record(machine, ending.outcome(), state, id);
        }
        for next in &moves {
            successor.copy_from(state);
            match machine.apply(successor, next, 0, &mut self.effects) {
                Ok(_) => {
                    let reached = self.arrive(
                        machine,
                        successor,
                        (id, self.arrivals[id as usize].1 + 1),
                        packed,
                    );
                    self.edges.extend(self.reduction.has_loops.then_some(reached));
                }
                Err(fault) if fault.kind.outcome() == Outcome::Limit => {
                    self.cut = Some(Cut::Run(*fault))
                }
                Err(_) => self.record(machine, Outcome::Stuck, state, id),
            }
        }
        self.edge_ends.extend(self.reduction.has_loops.then_some(self.edges.len() as u32));
    }

    fn arrive(
        &mut self,
        machine: &Machine,
        state: &mut State,
        arrival: (StateId, u32),
        packed: &mut Vec<u8>,
    ) -> StateId {
        const LOOKUP_COST: u64 = 60;
        self.reduction.hurry(machine, state, &mut self.effects, None);
        pack(&state.threads, self.reduction.essential(machine, state), packed);
        self.effects.effort += LOOKUP_COST + 2 * packed.len() as u64;
        let id = self.states.insert(packed);
        if id as usize == self.arrivals.len() {
            self.arrivals.push(arrival);
        }
        id
    }

    fn record(&mut self, machine: &Machine, outcome: Outcome, state: &State, id: StateId) {
        let key = (outcome, observe(machine, state, &self.observed));
        self.outcomes.entry(key).or_insert_with(|| {
            let hops = self.arrivals[id as usize].1 as usize;
            // A long path is overcharged, which also bounds the time spent replaying them all.
            self.witness_bytes += hops * hops.clamp(32, 256);
            self.witness_bytes += 2 * state.bytes_beside(None);
            id
        });
    }

    /// Whether the states found so far lie on a cycle: some remain after peeling off the sources.
    fn has_cycle(&self) -> bool {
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
        let mut tracer = Tracer::new(machine, &mut self.reduction, &self.states, &self.origin);
        let witnesses = self.outcomes.into_iter().filter_map(|((outcome, observation), id)| {
            let parent = |&id: &StateId| (id != 0).then(|| self.arrivals[id as usize].0);
            let mut path: Vec<StateId> = std::iter::successors(Some(id), parent).collect();
            path.reverse();
            let store = self
                .observed
                .iter()
                .zip(observation)
                .filter_map(|(&var, value)| Some((var, value?)));
            tracer.trace(&path, outcome, store.collect())
        });
        Exploration {
            cut: self.cut,
            states: self.states.len(),
            can_diverge,
            outcomes: witnesses.collect(),
        }
    }
}

pub(crate) fn observe(machine: &Machine, state: &State, observed: &[VarId]) -> Observation {
    let unset = (machine.unset == Unset::Zero).then_some(Value::ZERO);
    observed.iter().map(|&var| state.heap.get(var).or(unset.as_ref()).cloned()).collect()
}

impl Exploration {
    pub fn always_terminates(&self) -> bool {
        let terminates = |witness: &Witness| witness.ending == Ending::Terminated;
        self.cut.is_none() && !self.can_diverge && self.outcomes.iter().all(terminates)
    }
}
