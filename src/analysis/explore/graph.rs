//! The full graph of configurations of a small program, with nothing reduced or forgotten.

use rustc_hash::FxHashMap;

use crate::analysis::CanonicalText;
use crate::semantics::{Effects, Machine, Outcome, Rule, State};
use crate::syntax::Term;

#[derive(Default)]
pub(crate) struct Graph {
    /// Each configuration, with the outcome of a run that can end there. The first is the start.
    pub nodes: Vec<(State, Option<Outcome>)>,
    /// From, to, and the rules of the step, outermost first.
    pub edges: Vec<(usize, usize, Vec<Rule>)>,
}

/// `None` if there are more than `max_states` configurations.
pub(crate) fn graph(
    machine: &Machine,
    start: State,
    max_states: usize,
    canonical_text: CanonicalText,
) -> Option<Graph> {
    // Two places in the source can leave the same residual program, so nodes are compared by their
    // text.
    let identity = |state: &State| {
        let store: Vec<_> = state.heap.store().map(|(var, value)| (var, value.clone())).collect();
        let address = state.program.term().and_then(Term::counter);
        (
            canonical_text(machine.tree(), &machine.residual(state)),
            address,
            store,
            state.heap.input.consumed,
        )
    };
    let mut numbers = FxHashMap::from_iter([(identity(&start), 0)]);
    let mut graph = Graph { nodes: vec![(start, None)], edges: Vec::new() };
    let mut effects = Effects::silent();
    let mut from = 0;
    while let Some((state, _)) = graph.nodes.get(from).cloned() {
        if graph.nodes.len() > max_states {
            return None;
        }
        let moves = machine.moves(&state, 0, &mut effects);
        if moves.is_empty() {
            graph.nodes[from].1 = Some(machine.ending_without_moves(&state, &effects).outcome());
        }
        for next in &moves {
            match machine.successor(&state, next, &mut effects) {
                Err(fault) => graph.nodes[from].1 = Some(fault.kind.outcome()),
                Ok((taken, successor)) => {
                    let to = *numbers.entry(identity(&successor)).or_insert(graph.nodes.len());
                    if to == graph.nodes.len() {
                        graph.nodes.push((successor, None));
                    }
                    let mut rules = machine.congruences(&state.program, &taken);
                    rules.push(taken.rule);
                    graph.edges.push((from, to, rules));
                }
            }
        }
        from += 1;
    }
    Some(graph)
}
