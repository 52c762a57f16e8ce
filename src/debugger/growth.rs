//! The big-step tree as far as the run has got: goals open with `?`, and results fill in later.

use std::ops::RangeInclusive;

use super::Session;
use super::big_step::TreeView;
use super::snapshot::DerivationTree;
use crate::semantics::{Condition, Derivation, Judgment, SiteKind, Step};
use crate::syntax::{Stmt, Term};

/// In a larger tree, a subtree is cut down to its conclusion some steps after it is whole.
const SHOWN_WHOLE: usize = 150;
const STEPS_KEPT: u64 = 6;

/// The tree of the whole run, and when each part of it appears.
pub(super) struct Growth {
    whole: DerivationTree,
    /// For each node, the step at which it is a goal, the one that picks its rule, and the one that
    /// gives its result.
    times: Vec<[u64; 3]>,
    /// For each step from 0 on, the node that it belongs to.
    places: Vec<usize>,
}

/// The node of each step that works on a statement. A run meets the nodes in the order of the tree.
fn own_steps(session: &Session, whole: &Derivation) -> Vec<Option<usize>> {
    let (mut run, mut next, nodes) = (session.history.seek(0, None), 0, &whole.nodes);
    let mut place = |step: &Step| {
        let is_its = |&node: &usize| match &nodes[node].conclusion {
            Judgment::Executes { from, .. } => {
                from.term.span == step.site.span
                    && from.term.is_at_start()
                    && !matches!(from.term.stmt, Stmt::Seq(..))
            }
            _ => false,
        };
        if !step.redex.is_at_start() {
            return (0..next).rfind(is_its);
        }
        let node = (next..nodes.len()).find(is_its)?;
        // A statement that has only big-step rules takes one step for its whole subtree.
        let is_whole = session.machine().semantics.big_step_rules.contains(&step.rule);
        let last_above = std::iter::successors(Some(node), |&node| {
            nodes[node].premises.last().copied().filter(|_| is_whole)
        });
        next = last_above.last()? + 1;
        Some(node)
    };
    let steps = (1..=session.history.last_step().unwrap_or(0)).map(|number| {
        session.history.replay_to(&mut run, number);
        run.last
            .as_deref()
            .filter(|step| step.site.kind == SiteKind::Statement)
            .and_then(&mut place)
    });
    [None].into_iter().chain(steps).collect()
}

impl Growth {
    pub fn of(session: &Session, whole: DerivationTree) -> Growth {
        let (nodes, own) = (&whole.derivation.nodes, own_steps(session, &whole.derivation));
        let mut spans: Vec<Option<RangeInclusive<u64>>> = vec![None; nodes.len()];
        let widen = |span: &mut Option<RangeInclusive<u64>>, more: RangeInclusive<u64>| {
            *span = Some(span.take().map_or(more.clone(), |own| {
                *own.start().min(more.start())..=*own.end().max(more.end())
            }));
        };
        (0..).zip(&own).for_each(|(step, node)| {
            node.iter().for_each(|&node| widen(&mut spans[node], step..=step))
        });
        for (node, inference) in nodes.iter().enumerate().rev() {
            for above in Vec::from_iter(
                inference.premises.iter().filter_map(|&premise| spans[premise].clone()),
            ) {
                widen(&mut spans[node], above);
            }
        }
        // What takes no step of its own, as a guard or a `skip`, is whole as soon as it appears.
        let from = |appears: u64, span: &Option<RangeInclusive<u64>>| {
            span.as_ref().map_or([appears; 3], |span| {
                [appears, appears.max(*span.start()), appears.max(*span.end())]
            })
        };
        let mut times = vec![from(0, &spans[0]); nodes.len()];
        for (node, inference) in nodes.iter().enumerate() {
            let mut now = times[node][1];
            for &premise in &inference.premises {
                times[premise] = from(now, &spans[premise]);
                now = times[premise][2];
            }
        }
        // A step that only drops a `skip` stays with the statement that has finished.
        let mut places = Vec::new();
        for node in own {
            places.push(node.or(places.last().copied()).unwrap_or(0));
        }
        Growth { whole, times, places }
    }

    pub fn at(&self, step: u64) -> TreeView {
        let whole = &*self.whole.derivation;
        let place = self.places.get(step as usize).or(self.places.last()).copied();
        let (mut grown, mut here) =
            (Derivation { is_growing: true, ..Derivation::default() }, None);
        let mut pending = vec![(0, None)];
        while let Some((index, parent)) = pending.pop() {
            let (node, [_, picked, closes]) = (&whole.nodes[index], self.times[index]);
            let (mut conclusion, is_statement) =
                (node.conclusion.clone(), matches!(node.conclusion, Judgment::Executes { .. }));
            if let Judgment::Executes { result, .. } = &mut conclusion {
                result.take_if(|_| step < closes);
            }
            let is_derived = is_statement && picked <= step;
            let copy = grown.add(parent, node.rule.filter(|_| is_derived), conclusion);
            here = here.or((Some(index) == place).then_some(copy));
            if is_derived
                && whole.nodes.len() > SHOWN_WHOLE
                && closes + STEPS_KEPT < step
                && !node.premises.is_empty()
                && parent.is_some()
            {
                grown.nodes[copy].conditions.push(Condition::Omitted);
            } else if is_derived {
                // A side condition may be about the heap that a premise ends in.
                let may_be_late =
                    |term: &Term| matches!(term.stmt, Stmt::Repeat(..) | Stmt::Custom(_));
                if step >= closes
                    || matches!(&node.conclusion, Judgment::Executes { from, .. } if !may_be_late(&from.term))
                {
                    grown.nodes[copy].conditions.clone_from(&node.conditions);
                }
                let shown =
                    node.premises.iter().rev().filter(|&&premise| self.times[premise][0] <= step);
                pending.extend(shown.map(|&premise| (premise, Some(copy))));
            }
        }
        TreeView {
            tree: DerivationTree { derivation: grown.into(), ..self.whole.clone() },
            here,
            marks: Vec::new(),
        }
    }
}
